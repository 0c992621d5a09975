"""Find what a reader would see as a fault in a figure: text that collides, or is cut off."""

from itertools import combinations
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure


def layout_faults(figure: Figure) -> list[str]:
    """The faults of a figure that has been drawn on an Agg canvas."""
    canvas = figure.canvas
    assert isinstance(canvas, FigureCanvasAgg)
    renderer = canvas.get_renderer()
    faults, pieces = [], []
    for ax in figure.axes:
        texts: list[Any] = [ax.title, *ax.texts]
        for axis in (a for a in (ax.xaxis, ax.yaxis) if ax.axison and a.get_visible()):
            low, high = sorted(axis.get_view_interval())
            ticks = [*axis.get_major_ticks(), *axis.get_minor_ticks()]
            shown = [tick for tick in ticks if low <= (tick.get_loc() or 0) <= high]
            texts += [axis.label, axis.get_offset_text(), *(tick.label1 for tick in shown)]
        pieces += [
            (repr(text.get_text()), text.get_window_extent(renderer))
            for text in texts
            if text.get_visible() and text.get_text() and text.axes in (None, ax)
        ]
        if legend := ax.get_legend():
            box = legend.get_window_extent(renderer)
            pieces.append((f"the legend {[text.get_text() for text in legend.texts]}", box))
            if box.padded(-2).overlaps(ax.bbox):
                faults.append(f"{pieces[-1][0]} lies on the data")
    page = figure.bbox.padded(1)
    for name, box in pieces:
        if not (page.contains(box.x0, box.y0) and page.contains(box.x1, box.y1)):
            faults.append(f"{name} is cut off")
    for (first, one), (second, other) in combinations(pieces, 2):
        if one.padded(-1.5).overlaps(other.padded(-1.5)):
            faults.append(f"{first} overlaps {second}")
    return faults
