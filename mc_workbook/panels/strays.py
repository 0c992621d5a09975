"""Triangles on the edge of the axes, where data lie beyond it and nothing else would say so."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from helpers._style import BARS

_PLACES = 24  # along an edge; marks that fall on one place are drawn once
_EDGES = {(0, 0): "<", (0, 1): ">", (1, 0): "v", (1, 1): "^"}


def stray_marks(ax: Axes) -> Iterator[Line2D]:
    """For points out of view, bars cut off at the top, and lines that are wholly out of view."""
    if not ax.axison or ax.name != "rectilinear":
        return
    for points, color, each_counts in _watched(ax):
        places = (ax.transData + ax.transAxes.inverted()).transform(points)
        places = places[np.isfinite(places).all(axis=1)]
        for (axis, end), marker in _EDGES.items():
            beyond = places[:, axis] > 1.002 if end else places[:, axis] < -0.002
            if beyond.any() and (each_counts or beyond.all()):
                chosen = places[beyond] if each_counts else places.mean(axis=0, keepdims=True)
                x, y = np.unique(np.round(chosen.clip(0, 1) * _PLACES) / _PLACES, axis=0).T
                mark = Line2D(x, y, ls="none", marker=marker, ms=7, mfc="white", mec=color, mew=1.3)
                mark.set(transform=ax.transAxes, clip_on=False, figure=ax.figure)
                yield mark


def _watched(ax: Axes) -> Iterator[tuple[NDArray, Any, bool]]:
    """Each artist's points and colour, and whether a single point out of view needs a mark."""
    for line in ax.lines:
        if line.get_visible() and line.get_transform() is ax.transData:
            yield np.asarray(line.get_xydata()), line.get_color(), line.get_linestyle() == "None"
    for shape in ax.collections:
        colors: Any = shape.get_facecolor()
        color = colors[0, :3] if len(colors) == 1 else "black"
        if shape.get_gid() == BARS:
            corners = np.asarray(shape.get_paths()[0].vertices)[:-1].reshape(-1, 4, 2)
            tops = corners[:, 1:3].mean(axis=1)
            yield tops[tops[:, 1] > 0], color, True
        elif isinstance(shape, PathCollection) and shape.get_offset_transform() is ax.transData:
            yield np.ma.filled(shape.get_offsets(), np.nan), color, True
