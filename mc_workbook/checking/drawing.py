"""What an answer drew, read off its axes as numbers, whichever plotting calls it used."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.container import BarContainer, ErrorbarContainer
from matplotlib.patches import Polygon, StepPatch
from numpy.typing import ArrayLike, NDArray

from helpers._style import BARS


@dataclass(frozen=True)
class Curve:
    """A line, or a set of points, in the order drawn."""

    x: NDArray
    y: NDArray
    label: str = ""

    def at(self, x: ArrayLike) -> NDArray | None:
        """The heights at `x`, by straight lines between its points; None if it doesn't span x."""
        places, order = np.asarray(x, float), np.argsort(self.x, kind="stable")
        slack = 1e-6 * np.ptp(places) + 1e-12
        if self.x.min() > places.min() + slack or self.x.max() < places.max() - slack:
            return None
        return np.interp(places, self.x[order], self.y[order])


@dataclass
class Drawing:
    curves: list[Curve] = field(default_factory=list)  # lines, points, and the tops of bar charts
    bars: list[NDArray] = field(default_factory=list)  # a set each: rows of left, right, height
    spans: list[tuple[float, float, float]] = field(default_factory=list)  # upright: x, low, high
    levels: list[float] = field(default_factory=list)  # the heights of horizontal lines
    marks: list[float] = field(default_factory=list)  # the places of vertical lines
    xlabel: str = ""
    ylabel: str = ""
    scales: tuple[str, str] = ("linear", "linear")
    legend: list[str] = field(default_factory=list)
    ticks: list[str] = field(default_factory=list)  # the words along the x axis

    def __bool__(self) -> bool:
        return bool(self.curves or self.bars or self.spans or self.levels or self.marks)

    @property
    def has_names(self) -> bool:
        """Whether words along the x axis say what each place is, so that it needs no label."""
        return any(re.search(r"[^\W\d_]{2}", tick) and "$" not in tick for tick in self.ticks)

    @classmethod
    def on(cls, ax: Axes) -> "Drawing":
        keys = [key for key in (ax.get_legend(), *ax.figure.legends) if key]
        drawing = cls(
            xlabel=ax.get_xlabel().strip(),
            ylabel=ax.get_ylabel().strip(),
            scales=(ax.get_xscale(), ax.get_yscale()),
            legend=[text.get_text() for key in keys for text in key.get_texts()],
            ticks=[text.get_text() for text in ax.get_xticklabels()],
        )
        drawing._read_lines(ax)
        drawing._read_collections(ax)
        drawing._read_bars(ax)
        return drawing

    def _read_lines(self, ax: Axes) -> None:
        errorbars = [c for c in ax.containers if isinstance(c, ErrorbarContainer)]
        caps = [cap for container in errorbars for cap in container.lines[1]]
        names = {container.lines[0]: container.get_label() for container in errorbars}
        for line in ax.lines:
            xy: Any = line.get_xydata()
            if line in caps or not len(xy):
                continue
            if hasattr(line, "get_slope"):  # from axline, whose points depend on the view
                ends = (line.get_transform() - ax.transData).transform(xy)
                self._add_curve(ends, line.get_label())
            elif line.get_transform() == ax.get_yaxis_transform():
                self.levels.append(float(xy[0, 1]))
            elif line.get_transform() == ax.get_xaxis_transform():
                self.marks.append(float(xy[0, 0]))
            elif line.get_linestyle() == "None":
                self._add_curve(xy, names.get(line, line.get_label()))
            else:
                self._add_line(xy, names.get(line, line.get_label()))

    def _read_collections(self, ax: Axes) -> None:
        for group in ax.collections:
            if isinstance(group, PathCollection):
                self._add_curve(np.ma.filled(group.get_offsets(), np.nan), group.get_label())
            elif isinstance(group, LineCollection):
                for xy in group.get_segments():
                    self._add_line(np.reshape(xy, (-1, 2)), group.get_label())
            elif isinstance(group, PolyCollection) and group.get_gid() == BARS:
                corners = np.asarray(group.get_paths()[0].vertices)[:-1].reshape(-1, 4, 2)
                self.bars.append(np.column_stack([corners[:, 1:3, 0], corners[:, 1, 1]]))

    def _read_bars(self, ax: Axes) -> None:
        for chart in ax.containers:
            if isinstance(chart, BarContainer) and chart.orientation == "vertical" and len(chart):
                bars = np.array([[*b.get_bbox().intervalx, b.get_height()] for b in chart], float)
                self.bars.append(bars)
                tops = np.column_stack([bars[:, :2].mean(axis=1), bars[:, 2]])
                self._add_curve(tops, chart.get_label())
        for patch in ax.patches:
            if isinstance(patch, StepPatch):
                heights, edges, _ = patch.get_data()
                self.bars.append(np.column_stack([edges[:-1], edges[1:], heights]))
            elif isinstance(patch, Polygon):  # the outline that hist draws with a histtype
                start, end = patch.get_xy()[:-1], patch.get_xy()[1:]
                top = (start[:, 1] == end[:, 1]) & (start[:, 0] < end[:, 0])
                if top.any():
                    self.bars.append(np.column_stack([start[top, 0], end[top]]))

    def _add_line(self, xy: NDArray, label: object) -> None:
        """A joined line, in which NaN makes a break."""
        real = np.isfinite(xy).all(axis=1)
        starts = np.flatnonzero(real & ~np.r_[False, real[:-1]])
        stops = np.flatnonzero(real & ~np.r_[real[1:], False]) + 1
        pieces = [xy[start:stop] for start, stop in zip(starts, stops, strict=True)]
        if all(len(piece) == 2 and piece[0, 0] == piece[1, 0] for piece in pieces):
            self.spans += [(p[0, 0], p[:, 1].min(), p[:, 1].max()) for p in pieces]
            return
        if np.ptp(xy[real, 1]) == 0 and real.sum() > 1:
            self.levels.append(float(xy[real, 1][0]))
        self._add_curve(xy, label)

    def _add_curve(self, xy: NDArray, label: object) -> None:
        x, y = xy[np.isfinite(xy).all(axis=1)].T.astype(float)
        if len(x):  # Matplotlib names what has no label "_child0"
            self.curves.append(Curve(x, y, "" if str(label).startswith("_") else str(label or "")))
