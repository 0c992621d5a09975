"""A Chromium page without Playwright, for measuring memory.

Playwright has the page record all that it loads, which keeps a copy of every frame.
"""

import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

import psutil
import websocket
from playwright.sync_api import sync_playwright

from tools.browser import PATIENCE
from tools.browser.lab import BROWSER_FLAGS, SCREEN, find_chromium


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
            self.send("Input.dispatchKeyEvent", type=kind, key=key)

    def megabytes(self) -> tuple[float, float]:
        """The JavaScript heap and the page's whole process, after collecting the garbage."""
        self.send("HeapProfiler.collectGarbage")
        pages = [p for p in self._browser.children(True) if "=renderer" in " ".join(p.cmdline())]
        process = max(page.memory_info().rss for page in pages)
        return self.send("Runtime.getHeapUsage")["usedSize"] / 1e6, process / 1e6


@contextmanager
def plain_page(url: str) -> Iterator[PlainPage]:
    with sync_playwright() as playwright:
        program = find_chromium(playwright)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        flags = ["--headless", "--no-sandbox", "--remote-debugging-port=0", *BROWSER_FLAGS]
        flags += [f"--user-data-dir={profile}", "--window-size={},{}".format(*SCREEN)]
        browser = psutil.Popen([program, *flags], stderr=subprocess.DEVNULL)
        try:
            announced = Path(profile, "DevToolsActivePort")
            while not (announced.is_file() and announced.stat().st_size):
                if browser.poll() is not None:
                    raise RuntimeError(f"{program} stopped as it started.")
                time.sleep(0.1)
            page = PlainPage(browser, int(announced.read_bytes().split()[0]))
            page.send("Emulation.setFocusEmulationEnabled", enabled=True)
            page.send("Page.navigate", url=url)
            yield page
        finally:
            browser.terminate()
            browser.wait()
