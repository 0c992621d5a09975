"""What the benchmark asks of a notebook's kernel."""

import gc
import time
from typing import Any

import ipywidgets as widgets
import psutil
from matplotlib.figure import Figure

from mc_workbook.panels.decorator import live_panels
from mc_workbook.panels.widget import LivePanel

work: dict[str, list[str]] = {}


def panel(number: int) -> LivePanel:
    return list(live_panels.values())[number]


def go_to_heaviest(number: int) -> dict[str, Any]:
    """Move one control at a time to its costliest end or option, twice round."""

    def cost(setting: dict[str, Any]) -> float:
        panel(number).move(**setting)  # the first frame may have axes to draw
        times = []
        for _ in range(2):
            started = time.perf_counter()
            panel(number).redraw()
            times.append(time.perf_counter() - started)
        return min(times)

    inputs = {name: w for name, w in panel(number).inputs.items() if name != "seed"}
    setting: dict[str, Any] = {}
    for name in [*reversed(inputs), *list(inputs)[1:]]:
        options = {(control := panel(number).panel.controls[name]).start, *control.extremes()}
        setting = max((setting | {name: option} for option in options), key=cost)
    panel(number).move(**setting)
    return setting


def room(number: int) -> list[tuple[str, int, int]]:
    """Each control's name, and how many steps it can go back and forward."""
    return [
        (name, w.index, len(w.options) - 1 - w.index)
        if hasattr(w, "options")
        else (name, round((w.value - w.min) / w.step), round((w.max - w.value) / w.step))
        for name, w in panel(number).inputs.items()
    ]


def start_noting_work(number: int, name: str) -> None:
    """From now on, `work` gets the kind of frame that each move of this control brings."""
    noted: list[str] = []
    work[name] = noted
    canvas = panel(number).panel.canvas
    panel(number).inputs[name].observe(lambda _: noted.append(canvas.work), "value")


def shows_its_position(number: int, readout: str) -> bool:
    """Whether the kernel has the first slider where the page does, and has sent that frame."""
    shown = panel(number).picture.value
    panel(number).redraw()
    first = next(w for w in panel(number).inputs.values() if not isinstance(w, widgets.Dropdown))
    if isinstance(first.value, str):
        agrees = first.value == readout
    else:
        agrees = abs(first.value - float(readout.replace("−", "-"))) < first.step / 2
    return agrees and panel(number).picture.value == shown


def census() -> tuple[int, int, float]:
    """Live widgets, live figures, and the megabytes in use."""
    gc.collect()
    figures = sum(type(thing) is Figure for thing in gc.get_objects())
    return len(widgets.widget._instances), figures, psutil.Process().memory_info().rss / 1e6
