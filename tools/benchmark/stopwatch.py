"""Time real key presses and drags, from the event to the new picture in the page."""

import ast
import time
from pathlib import Path
from typing import Any

from playwright.sync_api import ElementHandle

from tools.browser.notebook import Notebook

QUIET_MS = 120  # a press ends after this long without a change, so the next isn't timed behind it

_SCRIPT = Path(__file__).with_name("stopwatch.js").read_text(encoding="utf-8").partition("\n")[2]


class Stopwatch:
    def __init__(self, notebook: Notebook, cell: int) -> None:
        self.page = notebook.page
        self.output = notebook.cell(cell).locator(".jp-Cell-outputArea")
        controls = self.output.locator(".noUi-handle, select")
        controls.first.wait_for()
        self.controls = controls.element_handles()  # a locator would search the page at each press
        self.output.evaluate(_SCRIPT)

    def press(self, control: ElementHandle, forward: bool) -> float | None:
        """Milliseconds from one arrow key to the last change, or None if nothing changed."""
        is_menu = control.evaluate("node => (node.focus(), node.tagName === 'SELECT')")
        keys = ("ArrowUp", "ArrowDown") if is_menu else ("ArrowLeft", "ArrowRight")
        self.page.keyboard.press(keys[forward])
        return self.page.evaluate(
            "q => watch.finished(q, 1500).then(last => last ? last - watch.pressed : null)",
            QUIET_MS,
        )

    def drag(self, seconds: float) -> tuple[float, float]:
        """Drag the first slider at 60 moves a second: frames a second, and ms to settle."""
        track = self.output.locator(".noUi-base").first.bounding_box()
        grip = self.output.locator(".noUi-handle").first.bounding_box()
        assert track and grip
        x, y = grip["x"] + grip["width"] / 2, grip["y"] + grip["height"] / 2
        end = track["x"] + track["width"] * (0.9 if x < track["x"] + track["width"] / 2 else 0.1)
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.evaluate("watch.frames = 0, watch.changes = []")
        started = time.perf_counter()
        while (share := (time.perf_counter() - started) / seconds) < 1:
            self.page.mouse.move(x + share * (end - x), y)  # returns at the page's next frame
        self.page.mouse.up()
        frames = self.page.evaluate("watch.frames")
        settle = self.page.evaluate("watch.finished(700, 2000).then(last => last - watch.released)")
        return frames / seconds, max(float(settle), 0.0)


def ask(notebook: Notebook, expression: str, first: str = "") -> Any:
    """The value of a Python expression in the notebook's kernel, after running `first`."""
    reply = notebook.evaluate(
        """nb.sessionContext.session.kernel.requestExecute({
               code: arg[1], silent: true, user_expressions: {answer: `repr(${arg[0]})`}
           }).done.then(reply => reply.content)""",
        [expression, first],
    )
    answer = reply.get("user_expressions", {}).get("answer", reply)
    if answer["status"] != "ok":
        raise RuntimeError(f"The kernel raised {answer['ename']}: {answer['evalue']}")
    return ast.literal_eval(ast.literal_eval(answer["data"]["text/plain"]))
