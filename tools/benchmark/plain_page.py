"""A Chromium page without Playwright, for measuring time and memory.

Playwright has the page record all that it loads, which slows and keeps every <img> frame.
"""

import ast
import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

import psutil
import websocket
from playwright.sync_api import sync_playwright

from tools.browser import PATIENCE
from tools.browser.lab import BROWSER_FLAGS, NO_ANIMATION, SCREEN, Lab, find_chromium

_SHORTHANDS = """
window.nb = () => window.jupyterapp?.shell.currentWidget;
window.kernel = () => nb()?.sessionContext?.session?.kernel;
"""
_RUN_ALL = """jupyterapp.commands.execute('notebook:run-all-cells').then(() =>
    !nb().model.toJSON().cells.some(cell => cell.outputs?.some(o => o.output_type === 'error')))"""
_KEY_CODES = {
    "PageUp": 33,
    "PageDown": 34,
    "ArrowLeft": 37,
    "ArrowUp": 38,
    "ArrowRight": 39,
    "ArrowDown": 40,
}


class PlainPage:
    def __init__(self, browser: psutil.Process, port: int) -> None:
        self._browser = browser
        with closing(HTTPConnection("127.0.0.1", port)) as connection:
            connection.request("PUT", "/json/new")
            address = json.load(connection.getresponse())["webSocketDebuggerUrl"]
        self._socket = websocket.create_connection(
            address, PATIENCE, suppress_origin=True, http_no_proxy=["127.0.0.1"]
        )

    def send(self, method: str, **params: Any) -> Any:
        """One command of the Chrome DevTools Protocol."""
        self._socket.send(json.dumps({"id": 1, "method": method, "params": params}))
        while "id" not in (reply := json.loads(self._socket.recv())):
            pass
        if "error" in reply or "exceptionDetails" in reply["result"]:
            raise RuntimeError(f"{method} failed: {reply}")
        return reply["result"]

    def evaluate(self, script: str) -> Any:
        reply = self.send(
            "Runtime.evaluate", expression=script, awaitPromise=True, returnByValue=True
        )
        return reply["result"].get("value")

    def wait_for(self, condition: str) -> None:
        deadline = time.monotonic() + PATIENCE
        while not self.evaluate(f"Boolean({condition})"):
            if time.monotonic() > deadline:
                raise TimeoutError(f"The page never reached {condition}.")
            time.sleep(0.01)

    def press(self, key: str) -> None:
        for kind in ("rawKeyDown", "keyUp"):
            self.send(
                "Input.dispatchKeyEvent", type=kind, key=key, windowsVirtualKeyCode=_KEY_CODES[key]
            )

    def mouse(self, kind: str, x: float, y: float, *, held: bool = True) -> None:
        button = {"button": "left", "buttons": 1, "clickCount": 1} if held else {}
        self.send("Input.dispatchMouseEvent", type=kind, x=x, y=y, **button)

    def to_front(self) -> None:
        self.send("Page.bringToFront")

    def run_code(self, code: str, expression: str = "None") -> Any:
        """Run code in the kernel as a cell would, and give an expression's value afterwards."""
        request = json.dumps({"code": code, "user_expressions": {"value": expression}})
        reply = self.evaluate(f"kernel().requestExecute({request}).done.then(r => r.content)")
        return ast.literal_eval(reply["user_expressions"]["value"]["data"]["text/plain"])

    def close(self) -> None:
        self.evaluate("nb().sessionContext.shutdown().then(() => nb().dispose())")
        self.send("Page.close")
        self._socket.close()

    def megabytes(self) -> tuple[float, float]:
        """The JavaScript heap and the page's whole process, after collecting the garbage."""
        self.send("HeapProfiler.collectGarbage")
        pages = [p for p in self._browser.children(True) if "=renderer" in " ".join(p.cmdline())]
        process = max(page.memory_info().rss for page in pages)
        return self.send("Runtime.getHeapUsage")["usedSize"] / 1e6, process / 1e6


@dataclass
class PlainBrowser:
    process: psutil.Process
    port: int

    def run(self, lab: Lab, name: str) -> PlainPage:
        """Open a notebook in a page of its own, and run all its cells."""
        page = PlainPage(self.process, self.port)
        page.send("Emulation.setFocusEmulationEnabled", enabled=True)
        page.send("Page.enable")
        page.send("Page.addScriptToEvaluateOnNewDocument", source=_SHORTHANDS + NO_ANIMATION)
        workspace = f"w{time.monotonic_ns()}"
        page.send(
            "Page.navigate",
            url=f"{lab.url}lab/workspaces/{workspace}/tree/{name}?token={lab.token}",
        )
        page.wait_for(
            "window.kernel?.()?.status === 'idle' && !document.querySelector('#jupyterlab-splash')"
        )
        if not page.evaluate(_RUN_ALL):
            raise RuntimeError(f"{name} failed. Is the `benchmark` extra installed?")
        return page


@contextmanager
def plain_browser() -> Iterator[PlainBrowser]:
    with sync_playwright() as playwright:
        program = find_chromium(playwright)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        flags = ["--headless", "--no-sandbox", "--remote-debugging-port=0", *BROWSER_FLAGS]
        flags += [f"--user-data-dir={profile}", f"--window-size={SCREEN[0]},{SCREEN[1] + 200}"]
        browser = psutil.Popen([program, *flags], stderr=subprocess.DEVNULL)
        try:
            announced = Path(profile, "DevToolsActivePort")
            while not (announced.is_file() and announced.stat().st_size):
                if browser.poll() is not None:
                    raise RuntimeError(f"{program} stopped as it started.")
                time.sleep(0.1)
            yield PlainBrowser(browser, int(announced.read_bytes().split()[0]))
        finally:
            browser.terminate()
            browser.wait()
