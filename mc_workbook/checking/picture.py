"""The picture in a verdict. It avoids `helpers.plots`, whose import would restyle Matplotlib."""

import io

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from helpers._laws import Law
from helpers._style import SAMPLE, SETTINGS, THEORY, legend_above

_FIGURE = "the answer's drawing"


def new_axes() -> Axes:
    """Axes for an answer to draw on. They are pyplot's current ones, so plt.plot works too."""
    import matplotlib.pyplot as plt

    plt.close(_FIGURE)
    return plt.figure(_FIGURE, figsize=(6.4, 3.2), layout="constrained").subplots()


def png_of(ax: Axes) -> bytes:
    figure, file = ax.get_figure(root=True), io.BytesIO()
    assert figure
    figure.set_size_inches(6.4, 3.2)  # the answer may have asked for any size
    figure.savefig(file, format="png", dpi=110)
    return file.getvalue()


def sample_beside_law(x: NDArray, law: Law) -> bytes:
    """A PNG of the sample's distribution function, and the law's."""
    levels = [0.01, 0.97]
    ends = [*np.quantile(x, levels), *(law.quantile(levels) if law.has("quantile") else [])]
    low, high = min(ends), max(ends)
    margin = 0.05 * (high - low) or max(1, abs(low))
    grid = np.linspace(low - margin, high + margin, 700)
    file = io.BytesIO()
    with mpl.rc_context(SETTINGS):
        figure = Figure((6.4, 2.6), dpi=130, layout="constrained")
        ax = figure.subplots()
        ax.plot(grid, law.cdf(grid), color=THEORY, lw=1.2, label="theory")
        ax.plot(grid, np.sort(x).searchsorted(grid, "right") / len(x), color=SAMPLE, label="sample")
        ax.set(xlim=grid[[0, -1]], ylim=(-0.02, 1.02), xlabel="x", ylabel="share at or below x")
        legend_above(ax)
        figure.savefig(file, format="png")
    return file.getvalue()
