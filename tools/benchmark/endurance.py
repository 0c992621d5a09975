"""A whole lecture on one panel: 2,000 moves, each to a new frame, and 100 re-runs of its cell."""

import time

from tools.benchmark.peers import open_scene
from tools.benchmark.plain_page import PlainPage, plain_browser
from tools.benchmark.report import at_most, heading, row
from tools.benchmark.stopwatch import Stopwatch
from tools.browser.lab import Lab

QUARTERS, SWEEPS, MOVES, RERUNS = 4, 5, 100, 5
COLUMNS = ("Widgets", "Figures", "Kernel, MB", "Page's heap, MB", "Page's process, MB")


def measure(today: Lab, released: Lab) -> None:
    first, *_, half, _, last = _lecture("today", today)
    _lecture("released", released)
    for i, what in enumerate(COLUMNS[:2]):
        at_most(f"after a lecture: {what}", last[i], first[i])
    at_most("the kernel's memory, against half-way", last[2], 1.05 * half[2])
    at_most("growth of the page's process, MB", last[4] - first[4], 100)


def _lecture(title: str, lab: Lab) -> list[tuple[float, ...]]:
    heading(f"Endurance: {title}", "Moves, re-runs", *COLUMNS)
    counts = []
    with plain_browser() as browser:
        page = open_scene(lab, browser, "explore")
        for sweeps in range(0, QUARTERS * SWEEPS + 1, SWEEPS):
            for _ in range(SWEEPS if sweeps else 0):
                _sweep(page)
            time.sleep(1)
            census = page.run_code("from tools.benchmark import scenes", "scenes.census()")
            counts.append((*census, *page.megabytes()))
            row(f"{sweeps * MOVES:,}, {sweeps * RERUNS}", *counts[-1])
    return counts


def _sweep(page: PlainPage) -> None:
    Stopwatch(page, 0)
    page.evaluate("watch.controls[0].focus()")
    for _ in range(MOVES):
        page.press("ArrowRight")
        page.wait_for("watch.changes.length")
    page.evaluate("nb().content.activeCellIndex = 0, window.watch = null")
    for _ in range(RERUNS):
        page.evaluate("jupyterapp.commands.execute('notebook:run-cell').then(() => null)")
        page.wait_for("document.querySelector('.noUi-handle')")
