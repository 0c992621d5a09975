"""Every control of every panel, at the defaults and at the heaviest setting."""

from collections import defaultdict
from statistics import median
from typing import Any

from playwright.sync_api import Browser

from mc_workbook.contents import LECTURES
from tools.benchmark.report import at_most, heading, row
from tools.benchmark.stopwatch import QUIET_MS, Stopwatch, ask
from tools.browser.lab import Lab
from tools.browser.notebook import Notebook

_IMPORT = "import tools.benchmark.probe as _probe"


def measure(lab: Lab, browser: Browser, usual: float, numbers: str) -> None:
    title = f"Panels: the slowest control, in ms (interact takes {usual:.0f})"
    heading(title, "Panel", "Defaults", "New axes", "Heaviest", "Settles", "Heaviest setting")
    for unit in (unit for unit in LECTURES if unit.label in numbers):
        notebook = lab.open(browser, unit.notebook)
        notebook.run_all()
        if errors := notebook.errors():
            raise RuntimeError(f"{unit.notebook} failed: {errors}")
        ask(notebook, "None", _IMPORT)
        for number in range(len(notebook.panel_cells())):
            _measure_panel(notebook, unit.label, number, usual)
        notebook.close()


def _measure_panel(notebook: Notebook, chapter: str, number: int, usual: float) -> None:
    def probe(call: str) -> Any:
        return ask(notebook, f"_probe.{call}")

    def step_times(presses: int) -> dict[tuple[str, str], float]:
        """The median for each control and each kind of frame, going out and coming back."""
        times = defaultdict(list)
        for i, (name, behind, ahead) in enumerate(probe(f"room({number})")):
            out = [ahead >= behind] * min(presses // 2, max(ahead, behind))
            there_and_back = [*out, *(not move for move in out)]
            moves = there_and_back * (presses // len(there_and_back))
            # The kernel is asked only before and after: its replies would slow the next press.
            probe(f"start_noting_work({number}, {name!r})")
            notebook.page.wait_for_timeout(QUIET_MS)
            steps = [watch.press(watch.controls[i], forward) for forward in moves]
            for elapsed, work in zip(steps, probe(f"work[{name!r}]"), strict=False):
                if elapsed:
                    times[name, work].append(elapsed)
        return {key: median(values) for key, values in times.items()}

    shown = notebook.panel(number)
    notebook.page.wait_for_timeout(700)  # for the maths that scrolled into view
    watch = Stopwatch(notebook, notebook.panel_cells()[number])
    title = f"{chapter} {probe(f'panel({number}).panel.draw.__name__')}"
    defaults = step_times(8)
    settle = median(watch.drag(0.6)[1] for _ in range(3))
    readout = watch.output.locator(".widget-readout").first.inner_text()
    if not probe(f"shows_its_position({number}, {readout!r})"):
        raise RuntimeError(f"After a drag, {title} doesn't show its last position.")
    dragged = watch.output.locator(".noUi-handle").first.element_handle()
    there = [watch.press(dragged, forward) for forward in (False, True, False, True)]
    setting = probe(f"go_to_heaviest({number})")
    shown.wait_until_still()
    heaviest = step_times(4)
    shown.reset()

    cached = max(ms for (_, work), ms in defaults.items() if work == "data")
    redrawn = max((ms for (_, work), ms in defaults.items() if work != "data"), default=0.0)
    where = ", ".join(f"{name} = {value}" for name, value in setting.items())
    row(title, cached, redrawn or "", max(heaviest.values()), settle, where)
    for (name, work), ms in defaults.items():
        at_most(f"{title}, moving {name} ({work})", ms, usual / (4 if work == "data" else 2))
    for (name, work), ms in heaviest.items():
        at_most(f"{title} at its heaviest, moving {name} ({work})", ms, usual / 2)
    at_most(f"{title}, settling", settle, 2 * median([*filter(None, there)] or [cached]))
