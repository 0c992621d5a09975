"""What was released in commit cf29914 keeps working.

`notebooks/` here holds that commit's notebooks, less the bytes of their pictures. nbval runs them
on today's code, and compares what they print. Never edit them.
"""

import importlib
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import helpers
from mc_workbook.checking.registry import all_exercises
from mc_workbook.classroom import command
from tools.notebooks.files import NOTEBOOKS, read

RELEASED = Path(__file__).with_name("notebooks")
NAMES = sorted(path.relative_to(RELEASED).as_posix() for path in RELEASED.rglob("*.ipynb"))
IMPORTS = {
    "_server": "_jupyter_server_extension_points _load_jupyter_server_extension",
    "exercises": "check exercise",
    "exercises.attempt": "Attempt RISK",
    "exercises.calling": "Caller Failed",
    "exercises.chapters.chapter8": "exercise",
    "exercises.registry": "all_exercises check exercise judge_answer",
    "exercises.verdict": "Verdict",
    "launcher": "default_folder edition fill_work_folder main originals parse write_handout",
    "panels": "choice explore sample_size slider steps",
    "panels.canvas": "Canvas",
    "panels.controls": "Control choice sample_size slider steps",
    "panels.panel": "explore",
}


@pytest.mark.parametrize("module", IMPORTS)
def test_old_imports_give_todays_objects(module):
    found = importlib.import_module(f"helpers.{module}")
    for name in IMPORTS[module].split():
        assert getattr(found, name) is getattr(helpers, name, getattr(found, name))


def test_the_old_launcher_runs(tmp_path):
    subprocess.run([sys.executable, "-m", "helpers.launcher", "--handout", tmp_path], check=True)
    assert (tmp_path / "00_start_here.ipynb").is_file()


@pytest.mark.parametrize("name", NAMES)
def test_every_cell_id_and_exercise_id_is_still_in_use(name):
    old, new = read(RELEASED / name).cells, read(NOTEBOOKS / name).cells
    assert {cell.id: cell.cell_type for cell in old}.items() <= {
        cell.id: cell.cell_type for cell in new
    }.items()
    checked = re.findall(r'check\(\s*"([^"]+)"', "\n".join(cell.source for cell in old))
    assert checked and set(checked) <= set(all_exercises())


def test_a_released_work_folder_opens_with_no_false_news(tmp_path, capsys):
    work = tmp_path / "work"
    work.mkdir()
    (work / "00_start_here.ipynb").write_text('{"cells": []}', encoding="utf-8")
    record = {
        "00_start_here.ipynb": "f14282de976cbd64d078ebad2d3f829d04f5a023d85367f5a36aefb16d9968b4"
    }
    (work / ".editions.json").write_text(json.dumps(record), encoding="utf-8")
    command.main([str(work)], project=RELEASED.parent, start=lambda *_: None)
    assert "newer" not in capsys.readouterr().out
