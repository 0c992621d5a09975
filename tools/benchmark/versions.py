"""A JupyterLab whose kernels have this checkout's workbook, or the released one."""

import io
import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tools.browser.lab import Lab
from tools.notebooks.files import ROOT

RELEASED = "cf29914"


def todays_lab() -> Lab:
    return Lab(env={"PYTHONPATH": str(ROOT)})  # the scenes are in `tools`


@contextmanager
def released_lab() -> Iterator[Lab]:
    """The released code and notebooks, on the libraries that this environment has."""
    archive = subprocess.check_output(["git", "archive", "--format=zip", RELEASED], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder:
        with zipfile.ZipFile(io.BytesIO(archive)) as files:
            files.extractall(folder, [n for n in files.namelist() if not n.startswith("tools/")])
        env = {"PYTHONPATH": os.pathsep.join([folder, str(ROOT)])}
        command = [sys.executable, "-m", "jupyterlab"]
        with Lab(Path(folder, "notebooks"), command=command, env=env) as lab:
            yield lab
