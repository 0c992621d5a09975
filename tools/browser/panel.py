"""A live panel in the browser."""

import base64
from typing import TYPE_CHECKING, Literal

from playwright.sync_api import Locator, expect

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
        self.readouts = self.box.locator(".widget-readout")
        self.notice = self.box.locator(".mc-notice")
        self.picture.wait_for()
        self.box.scroll_into_view_if_needed()

    def pixels(self) -> bytes:
        """The picture now on show, as a PNG that is equal for equal pictures."""
        address = self.picture.evaluate(
            """async picture => {
                const bitmap = await createImageBitmap(picture);
                const canvas = document.createElement('canvas');
                [canvas.width, canvas.height] = [bitmap.width, bitmap.height];
                canvas.getContext('2d').drawImage(bitmap, 0, 0);
                return canvas.toDataURL();
            }"""
        )
        return base64.b64decode(address.partition(",")[2])

    def wait_until_still(self) -> None:
        """Wait until the kernel has answered, and the page has nothing more to ask of it."""
        self.notebook.wait_until_idle()
        self.notebook.settle()
        expect(self.box.locator("[aria-busy=true]")).to_have_count(0, timeout=PATIENCE * 1000)
        self.notebook.wait_until_idle()
        self.notebook.settle()

    def type(self, slider: int, text: str, then: str | None = "Enter") -> None:
        """Click a slider's number, and type over it."""
        self.readouts.nth(slider).click()
        keyboard = self.notebook.page.keyboard
        keyboard.press("ControlOrMeta+a")
        keyboard.press("Backspace")
        keyboard.type(text)
        if then:
            keyboard.press(then)

    def button(self, name: str) -> Locator:
        return self.box.get_by_role("button", name=name)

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
        self.button("Reset").click()
        self.wait_until_still()
