"""Drive a real JupyterLab in Chromium, for the browser tests, the benchmark and `look`.

    with chromium() as browser, Lab() as lab:
        notebook = lab.open(browser, "02_inverse_and_rejection_sampling.ipynb")
        notebook.run_all()
        panel = notebook.panel(0)
        panel.drag()
        panel.wait_until_still()

Waits end on a condition, never on the clock, so a busy machine is only slower.
"""

import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self
from urllib.parse import quote

import psutil
from playwright.sync_api import (
    Browser,
    Playwright,
    Request,
    ViewportSize,
    sync_playwright,
)

from mc_workbook import STRICT
from tools.browser import PATIENCE, RUN_PATIENCE
from tools.browser.notebook import Notebook

SCREEN = (1280, 720)

_BROWSER_NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"]
BROWSER_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
# Without a graphics card, a spinner takes a whole core.
NO_ANIMATION = """{
    const sheet = new CSSStyleSheet();
    sheet.replaceSync('*, ::before, ::after { animation: none !important }');
    document.adoptedStyleSheets.push(sheet);
}"""


class NoChromium(RuntimeError):
    """No browser was found. The message says how to get one."""


def find_chromium(playwright: Playwright) -> str:
    """The program that MC_CHROMIUM names, or one on PATH, or Playwright's own."""
    setting = os.environ.get("MC_CHROMIUM")
    names = [setting] if setting else [*_BROWSER_NAMES, playwright.chromium.executable_path]
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        cause = f"MC_CHROMIUM is {setting!r}, not a program" if setting else "No Chromium found"
        raise NoChromium(
            f"{cause}. Get one with `{sys.executable} -m playwright install chromium`, "
            "or set MC_CHROMIUM to the path of Chrome, Chromium or Edge."
        )
    return program


@contextmanager
def chromium() -> Iterator[Browser]:
    """A headless Chromium."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=find_chromium(playwright), args=BROWSER_FLAGS, timeout=PATIENCE * 1000
        )
        try:
            yield browser
        finally:
            browser.close()


class Lab:
    """A JupyterLab server on loopback, which neither reads nor writes the user's own settings.

    It serves `folder`, by default a temporary one. The launcher of `python` starts it, unless
    `command` is given: that is run inside the folder, with JupyterLab's flags appended.
    """

    def __init__(
        self,
        folder: Path | None = None,
        *,
        python: str | Path = sys.executable,
        command: Sequence[str | Path] | None = None,
        env: Mapping[str, str] | None = None,
    ) -> None:
        self._home = Path(tempfile.mkdtemp(prefix="mc-lab-"))
        self.folder = (folder or self._home / "work").resolve()
        self.folder.mkdir(parents=True, exist_ok=True)
        launcher = shutil.which("mc-workbook", path=Path(python).parent) or "mc-workbook"
        self._command = command or [launcher, self.folder]
        self._env = dict(env or {})
        self._process: psutil.Popen | None = None
        self._notebooks: list[Notebook] = []
        self.url = self.token = ""
        self.outside_requests: list[str] = []  # what the pages asked of anyone else; all refused

    def __enter__(self) -> Self:
        try:
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        shutil.rmtree(self._home, ignore_errors=True)

    @property
    def log(self) -> str:
        """All that the launcher and the server have printed."""
        return (self._home / "log.txt").read_text(encoding="utf-8", errors="replace")

    def start(self) -> None:
        """Start the server, or start it again after `stop`, and wait until it listens."""
        runtime = self._home / "runtime"
        shutil.rmtree(runtime, ignore_errors=True)
        private = {
            "JUPYTER_CONFIG_DIR": "config",
            "JUPYTER_DATA_DIR": "data",
            "JUPYTER_RUNTIME_DIR": "runtime",
            "JUPYTERLAB_SETTINGS_DIR": "settings",
            "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
            "IPYTHONDIR": "ipython",
        }
        env = os.environ | {name: str(self._home / place) for name, place in private.items()}
        env.pop(STRICT, None)  # panels behave as they do for a student, unless `env` says otherwise
        flags = [
            "--no-browser",
            "--ip=127.0.0.1",
            f"--port={_free_port()}",
            "--expose-app-in-browser",
            "--LabApp.extension_manager=readonly",  # the default one asks a package index
        ]
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            flags.append("--allow-root")
        with (self._home / "log.txt").open("ab") as log:
            self._process = psutil.Popen(
                [*map(str, self._command), *flags],
                cwd=self.folder,
                env=env | self._env,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        deadline = time.monotonic() + RUN_PATIENCE  # a command may install things first
        while self._process.poll() is None and time.monotonic() < deadline:
            for file in runtime.glob("jpserver-*.json"):
                with suppress(ValueError, OSError):  # half written, or not listening yet
                    server = json.loads(file.read_text(encoding="utf-8"))
                    socket.create_connection(("127.0.0.1", server["port"])).close()
                    self.url, self.token = server["url"], server["token"]
                    return
            time.sleep(0.1)
        raise RuntimeError(f"JupyterLab did not start. It printed:\n{self.log}")

    def stop(self) -> None:
        """Close the pages, then end the server and everything that it started."""
        while self._notebooks:
            self._notebooks.pop().page.context.close()
        if self._process is None:
            return
        family = []
        with suppress(psutil.NoSuchProcess):
            family = [*self._process.children(recursive=True), self._process]
        for member in family:
            with suppress(psutil.NoSuchProcess):
                member.kill()  # nothing here is worth a slow, orderly shutdown
        self._process.wait()
        self._process = None

    def open(self, browser: Browser, name: str, *, size: tuple[int, int] = SCREEN) -> Notebook:
        """Open the notebook at `name`, relative to the folder, and wait for its kernel."""
        if not (self.folder / name).is_file():
            raise FileNotFoundError(f"There is no {name} in {self.folder}.")
        viewport: ViewportSize = {"width": size[0], "height": size[1]}
        if self._notebooks and self._notebooks[-1].closed:  # loading JupyterLab again is slow
            notebook = Notebook(self._notebooks.pop().page)
            notebook.page.set_viewport_size(viewport)
            notebook.command("docmanager:open", path=name)
        else:
            context = browser.new_context(viewport=viewport)
            context.set_default_timeout(PATIENCE * 1000)
            context.on("request", self._note_request)
            context.add_init_script(NO_ANIMATION)
            notebook = Notebook(context.new_page())
            workspace = f"w{time.monotonic_ns()}"  # a new one, so that no earlier tab comes back
            notebook.page.goto(
                f"{self.url}lab/workspaces/{workspace}/tree/{quote(name)}?token={self.token}"
            )
        self._notebooks.append(notebook)
        notebook.wait_until_open(name)
        return notebook

    def _note_request(self, request: Request) -> None:
        # The browser's flags refuse these. Intercepting every request would slow the page.
        if not request.url.startswith((self.url, "blob:", "data:")):
            self.outside_requests.append(request.url)


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])
