"""Time real key presses and drags, from the event to the new picture in the page."""

import time
from pathlib import Path

from tools.benchmark.plain_page import PlainPage

PACE_MS = 250
JUMP = 5  # the stops that Page Up moves a slider: more than are ever drawn ahead

_SCRIPT = Path(__file__).with_name("stopwatch.js").read_text(encoding="utf-8")


class Stopwatch:
    """The controls in one cell's output, by number."""

    def __init__(self, page: PlainPage, cell: int) -> None:
        self.page = page
        page.to_front()
        page.evaluate(f"nb().content.scrollToItem({cell}, 'center').catch(() => null)")
        output = f"nb().content.widgets[{cell}].outputArea.node"
        page.wait_for(f"{output}.querySelector('.noUi-handle, select')")
        time.sleep(0.7)  # for the maths that scrolled into view
        self.count = page.evaluate(f"{_SCRIPT}; watchOutput({output}); watch.controls.length")

    def steps(self, control: int, presses: int) -> list[float]:
        """Milliseconds for each of some arrow keys, half of them out and half back."""
        behind, ahead, is_menu = self._take(control)
        back, forth = ("ArrowUp", "ArrowDown") if is_menu else ("ArrowLeft", "ArrowRight")
        out, home = (forth, back) if ahead >= behind else (back, forth)
        reach = min(presses // 2, max(ahead, behind))
        keys = ([out] * reach + [home] * reach) * (presses // (2 * reach))
        return [ms for key in keys if (ms := self._press(key))]

    def jumps(self, control: int) -> list[float]:
        """The same for a jump out and a jump back, if there is room. Neither frame is in store."""
        behind, ahead, is_menu = self._take(control)
        if is_menu or max(ahead, behind) < JUMP:
            return []
        times = []
        for key in ("PageUp", "PageDown")[:: 1 if ahead >= behind else -1]:
            self._empty_the_stores()
            times.append(self._press(key))
        return [ms for ms in times if ms]

    def drag(self, seconds: float) -> tuple[float, float]:
        """Frames a second as the first slider is dragged over new ground, and straight back."""
        self.page.to_front()
        track, grip = self.page.evaluate(
            """[watch.controls[0].closest('.noUi-base'), watch.controls[0]]
                .map(node => node.getBoundingClientRect().toJSON())"""
        )
        x, y = grip["x"] + grip["width"] / 2, grip["y"] + grip["height"] / 2
        far = track["x"] + 0.95 * track["width"]
        self.page.mouse("mouseMoved", x, y, held=False)
        self._empty_the_stores()
        self.page.mouse("mousePressed", x, y)
        rates = []
        for start, end in ((x, far), (far, x)):
            self.page.evaluate("watch.frames = 0")
            began = time.perf_counter()
            while (share := (time.perf_counter() - began) / seconds) < 1:
                self.page.mouse("mouseMoved", start + share * (end - start), y)  # one a refresh
            rates.append(self.page.evaluate("watch.frames") / seconds)
        self.page.mouse("mouseMoved", x, y)
        self.page.mouse("mouseReleased", x, y)
        self.page.mouse("mouseMoved", 0, 0, held=False)
        time.sleep(1)
        return rates[0], rates[1]

    def _take(self, control: int) -> tuple[int, int, bool]:
        self.page.to_front()
        node = f"watch.controls[{control}]"
        room = self.page.evaluate(f"{node}.focus(), [...watch.room({node}), !!{node}.options]")
        time.sleep(PACE_MS / 1000)
        return room[0], room[1], room[2]

    def _empty_the_stores(self) -> None:
        self.page.run_code("pass")
        time.sleep(0.6)  # the neighbours are drawn again

    def _press(self, key: str) -> float | None:
        self.page.press(key)
        return self.page.evaluate(f"watch.delay({PACE_MS})")
