"""The reference scene by `explore`, beside the other ways of drawing it."""

from statistics import median

import nbformat
from playwright.sync_api import Browser

from tools.benchmark.report import at_most, heading, row
from tools.benchmark.stopwatch import Stopwatch
from tools.browser.lab import Lab
from tools.browser.notebook import Notebook
from tools.notebooks.files import ROOT

KERNEL_ENV = {"PYTHONPATH": str(ROOT)}
WAYS = ["explore", "interact", "ipympl", "bqplot", "label"]
ROUNDS, PRESSES = 8, 6


def write_scene(lab: Lab, way: str) -> str:
    """Put a notebook of one cell in the lab's folder, and return its name."""
    cell = nbformat.v4.new_code_cell(f"from tools.benchmark import scenes\nscenes.by_{way}()")
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(
        nbformat.v4.new_notebook(cells=[cell], metadata=kernel), lab.folder / f"{way}.ipynb"
    )
    return f"{way}.ipynb"


def open_scene(lab: Lab, browser: Browser, way: str) -> Notebook:
    notebook = lab.open(browser, write_scene(lab, way))
    notebook.run_all()
    if errors := notebook.errors():
        raise RuntimeError(f"{way} failed; is the `benchmark` extra installed? {errors}")
    notebook.page.wait_for_timeout(2500)  # for the widgets' own scripts to load and draw
    return notebook


def measure(lab: Lab, browser: Browser) -> float:
    """Print the comparison, and return `interact`'s time: the yardstick for every panel."""
    notebooks = {way: open_scene(lab, browser, way) for way in WAYS}
    watches = {way: Stopwatch(notebook, 0) for way, notebook in notebooks.items()}
    times: dict[str, list[float]] = {way: [] for way in WAYS}
    # The ways take turns, so that a slow spell of the machine falls on all. Round 0 warms up.
    for turn in range(ROUNDS + 1):
        for way, watch in watches.items():
            for _ in range(PRESSES):
                if (elapsed := watch.press(watch.controls[0], turn % 2 == 0)) is None:
                    raise RuntimeError(f"The picture by {way} didn't follow its slider.")
                times[way] += [elapsed] * (turn > 0)
    step = {way: median(times[way]) for way in WAYS}
    heading("The reference scene", "Way", "Key to picture, ms", "Frames a second", "Settles, ms")
    for way, watch in watches.items():
        rate, settle = map(median, zip(*(watch.drag(1.5) for _ in range(3)), strict=True))
        row(way, step[way], rate, settle)
        if way == "explore":
            at_most("settling after a drag, in steps", settle / step[way], 2)
    for notebook in notebooks.values():
        notebook.close()
    print(f"\nexplore is {step['interact'] / step['explore']:.1f} times as fast as interact.")
    at_most("explore's time over interact's", step["explore"] / step["interact"], 1 / 7)
    at_most("explore's time over bqplot's", step["explore"] / step["bqplot"], 1)
    return step["interact"]
