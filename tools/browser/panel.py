"""A live panel in the browser."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Literal

from playwright.sync_api import expect

from tools.browser import PATIENCE

if TYPE_CHECKING:
    from tools.browser.notebook import Notebook


class Panel:
    """The live panel in one cell, which must be on the screen."""

    def __init__(self, notebook: "Notebook", cell: int) -> None:
        self.notebook = notebook
        self.box = notebook.cell(cell).locator(".mc-panel")
        self.picture = self.box.locator(".mc-picture")
        self.sentence = self.box.locator(".mc-sentence")
        self.handles = self.box.locator(".noUi-handle")  # one for each slider
        self.picture.wait_for()
        self._wait_for_picture()
        self.box.scroll_into_view_if_needed()

    def _wait_for_picture(self) -> None:
        expect(self.picture).to_have_js_property("complete", True, timeout=PATIENCE * 1000)

    def pixels(self) -> str:
        """The picture now on show, as text that is equal for equal pictures."""
        self._wait_for_picture()
        return str(
            self.picture.evaluate(
                """image => {
                    const canvas = document.createElement('canvas');
                    [canvas.width, canvas.height] = [image.naturalWidth, image.naturalHeight];
                    canvas.getContext('2d').drawImage(image, 0, 0);
                    return canvas.toDataURL();
                }"""
            )
        )

    @contextmanager
    def new_picture(self, *, seconds: float = PATIENCE) -> Iterator[None]:
        """On leaving the block, wait until what was done in it has brought a new picture."""
        before = self.picture.get_attribute("src") or ""
        yield
        expect(self.picture).not_to_have_attribute("src", before, timeout=seconds * 1000)
        self.wait_until_still()

    def wait_until_still(self) -> None:
        """Wait for the last frame: the page holds a move back while the kernel draws another."""
        shown = None
        while shown != (shown := self.picture.get_attribute("src")):
            self.notebook.wait_until_idle()
            self.notebook.wait_until_idle()
            self.notebook.settle()
        self._wait_for_picture()

    def drag(self, slider: int = 0, *, to: float | Literal["far"] = "far", steps: int = 3) -> None:
        """Drag a slider to a fraction of its track, by default to the end farther from it."""
        handle = self.handles.nth(slider)
        handle.scroll_into_view_if_needed()
        track = self.box.locator(".noUi-base").nth(slider).bounding_box()
        grip = handle.bounding_box()
        if track is None or grip is None:
            raise RuntimeError(f"Slider {slider} is not on the screen.")
        x, y = grip["x"] + grip["width"] / 2, grip["y"] + grip["height"] / 2
        if to == "far":
            to = float(x < track["x"] + track["width"] / 2)
        mouse = self.notebook.page.mouse
        mouse.move(x, y)
        mouse.down()
        mouse.move(track["x"] + to * track["width"], y, steps=steps)
        mouse.up()

    def reset(self) -> None:
        self.box.get_by_role("button", name="Reset").click()
        self.wait_until_still()
