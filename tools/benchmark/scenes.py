"""One scene, drawn four ways: a histogram and Q-Q plot of 2,000 Beta(a, 2) draws by rejection.

Each runs in its own kernel. All make the same draws, and show the same 150 or so quantiles.
"""

import gc
from typing import Any

import ipywidgets as widgets
import matplotlib.pyplot as plt
import numpy as np
import psutil
from IPython.display import display
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy import stats

from helpers import explore, plots, slider

N = 2000
GRID, EDGES = np.linspace(0, 1, 241), np.linspace(0, 1, 41)
RANKS = plots._spread(N, 150)


def simulate(a: float) -> tuple[NDArray, Any]:
    law, mode = stats.beta(a, 2), (a - 1) / a
    x, u = np.random.default_rng(1).random((2, 5 * N))
    return x[u < (x / mode) ** (a - 1) * (1 - x) / (1 - mode)][:N], law


def summarise(a: float) -> tuple[NDArray, NDArray, NDArray, NDArray]:
    """Bar heights, the density, and the exact and sample quantiles."""
    x, law = simulate(a)
    heights = np.histogram(x, EDGES, density=True)[0]
    return heights, law.pdf(GRID), law.ppf((RANKS + 0.5) / N), np.sort(x)[RANKS]


def new_slider() -> widgets.FloatSlider:
    return widgets.FloatSlider(3, min=2, max=8, step=0.05, description="a")


def new_figure(a: float) -> None:
    x, law = simulate(a)
    _, (left, right) = plt.subplots(1, 2, figsize=(9, 3.4))
    left.hist(x, EDGES, density=True, label="sample")
    left.plot(GRID, law.pdf(GRID), "k", label="theory")
    right.plot([0, 1], [0, 1], "k", label="perfect match")
    right.plot(law.ppf((RANKS + 0.5) / N), np.sort(x)[RANKS], ".", label="sample")
    left.set(xlim=(0, 1), ylim=(0, 4), xlabel="x", ylabel="density")
    right.set(xlim=(0, 1), ylim=(0, 1), xlabel="exact quantile", ylabel="sample quantile")
    for ax in (left, right):
        ax.legend(loc="upper left")


def by_explore() -> None:
    @explore(a=slider(2, 8, start=3, step=0.05), axes=2)
    def reference(left: Any, right: Any, a: float) -> str:
        x, law = simulate(a)
        plots.histogram(left, x, law, limits=(0, 1), top=4)
        plots.qq(right, x, law, limits=(0, 1))
        return f"The mean is {x.mean():.4f}."


def by_interact() -> None:
    @widgets.interact(a=new_slider())
    def draw(a: float) -> None:
        new_figure(a)
        plt.show()


def by_bqplot() -> None:
    import bqplot as bq

    control = new_slider()
    heights, density, exact, seen = summarise(control.value)
    left, right = (
        {"x": bq.LinearScale(min=0, max=1), "y": bq.LinearScale(min=0, max=top)} for top in (4, 1)
    )
    keyed = {"display_legend": True}
    centres = (EDGES[1:] + EDGES[:-1]) / 2
    bars = bq.Bars(x=centres, y=heights, scales=left, padding=0, labels=["sample"], **keyed)
    curve = bq.Lines(x=GRID, y=density, scales=left, colors=["black"], labels=["theory"], **keyed)
    line = bq.Lines(x=[0, 1], y=[0, 1], scales=right, colors=["black"], labels=["match"], **keyed)
    dots = bq.Scatter(x=exact, y=seen, scales=right, default_size=12, labels=["sample"], **keyed)
    figures = [
        bq.Figure(
            marks=marks,
            axes=[bq.Axis(scale=s["x"], label="x"), bq.Axis(scale=s["y"], orientation="vertical")],
            layout=widgets.Layout(width="450px", height="340px"),
        )
        for marks, s in (([bars, curve], left), ([line, dots], right))
    ]

    def update(change: Any) -> None:
        with dots.hold_sync():
            bars.y, curve.y, dots.x, dots.y = summarise(change.new)

    control.observe(update, "value")
    display(widgets.VBox([control, widgets.HBox(figures)]))


def by_label() -> None:
    control, label = new_slider(), widgets.Label("3").add_class("floor")
    control.observe(lambda change: setattr(label, "value", str(change.new)), "value")
    display(widgets.VBox([control, label]))


def census() -> tuple[int, int, float]:
    """Live widgets, live figures, and the megabytes that this kernel uses."""
    gc.collect()
    kinds = [type(thing) for thing in gc.get_objects()]
    live = sum(issubclass(kind, widgets.Widget) for kind in kinds)
    return live, kinds.count(Figure), psutil.Process().memory_info().rss / 1e6
