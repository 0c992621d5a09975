"""The reference scene by `explore`, beside the released commit and other ways of drawing it."""

import time
from statistics import median

import nbformat
import psutil

from tools.benchmark.plain_page import PlainBrowser, PlainPage
from tools.benchmark.report import at_least, at_most, heading, row
from tools.benchmark.stopwatch import Stopwatch
from tools.browser.lab import Lab

ROUNDS, PRESSES, IDLE_SECONDS = 6, 6, 10


def open_scene(lab: Lab, browser: PlainBrowser, way: str) -> PlainPage:
    cell = nbformat.v4.new_code_cell(f"from tools.benchmark import scenes\nscenes.by_{way}()")
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = nbformat.v4.new_notebook(cells=[cell], metadata=kernel)
    nbformat.write(notebook, lab.folder / f"{way}.ipynb")
    page = browser.run(lab, f"{way}.ipynb")
    time.sleep(2.5)  # for the widgets' own scripts to load and draw
    return page


def measure(today: Lab, released: Lab, browser: PlainBrowser) -> float:
    """Print the comparison, and return the floor: the yardstick for a step in every panel."""
    pages = {
        "explore": open_scene(today, browser, "explore"),
        "released": open_scene(released, browser, "explore"),
        **{way: open_scene(today, browser, way) for way in ("interact", "bqplot", "label")},
    }
    watches = {way: Stopwatch(page, 0) for way, page in pages.items()}
    steps: dict[str, list[float]] = {way: [] for way in pages}
    jumps: dict[str, list[float]] = {way: [] for way in pages}
    # The ways take turns, so that a slow spell of the machine falls on all. Round 0 warms up.
    for turn in range(ROUNDS + 1):
        for way, watch in watches.items():
            pages[way].run_code("pass")
            steps[way] += watch.steps(0, PRESSES) * (turn > 0)
            jumps[way] += (watch.jumps(0) + watch.jumps(0)) * (turn > 0)
    drags = [{way: watch.drag(1.5) for way, watch in watches.items()} for _ in range(3)]
    step, jump = ({way: median(ms) for way, ms in times.items()} for times in (steps, jumps))
    rates = {way: [median(drag[way][leg] for drag in drags) for leg in (0, 1)] for way in pages}

    heading("The reference scene", "Way", "Step, ms", "Jump, ms", "Frames a second, out", "Back")
    for way in pages:
        row(way, step[way], jump[way], *rates[way])
    at_most("a step, against the floor", step["explore"], step["label"])
    at_most("a jump, against the released commit", jump["explore"], jump["released"])
    at_least("frames a second on the way out", rates["explore"][0], 20)
    at_least("frames a second on the way back", rates["explore"][1], 30)

    heading(f"{IDLE_SECONDS} s with a slider in focus", "Way", "Kernel's time, ms", "Messages")
    for way in ("explore", "released"):
        watches[way].steps(0, 2)
        row(way, *(cost := _idle_cost(pages[way])))
        at_most(f"{way}: messages while nobody moves a control", cost[1], 0)
    for page in pages.values():
        page.close()
    return step["label"]


def _idle_cost(page: PlainPage) -> tuple[float, int]:
    kernel = psutil.Process(page.run_code("import os", "os.getpid()"))
    time.sleep(2)
    page.evaluate("window.heard = 0, void kernel().anyMessage.connect(() => window.heard++)")
    before = sum(kernel.cpu_times()[:2])
    time.sleep(IDLE_SECONDS)
    return 1000 * (sum(kernel.cpu_times()[:2]) - before), page.evaluate("heard")
