"""What decides how an artist looks in a legend, as a value that can be compared between frames.

It reads every attribute but the data. So a style that nobody thought of costs a redraw of the
axes, and never leaves a stale legend.
"""

from enum import Enum
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colorizer import Colorizer
from matplotlib.colors import Colormap, Normalize
from matplotlib.container import BarContainer, Container
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.patheffects import AbstractPathEffect

_NOT_STYLE = frozenset(
    """_x _y _xy _xorig _yorig _x_filled _path _offsets _x0 _y0 _width _height _center _values
    _edges _baseline _subslice _invalidx _invalidy _stale _axes _parent_figure""".split()  # noqa: SIM905
)


def legend_key(ax: Axes) -> list[Any]:
    handles, labels = ax.get_legend_handles_labels()
    return [(label, _look(handle)) for handle, label in zip(handles, labels, strict=True)]


def _look(value: Any) -> Any:
    if value is None or isinstance(value, str | int | float | np.generic | Enum):
        return value
    if isinstance(value, np.ndarray):  # a legend shows the first colour, and the range of sizes
        return (value[:1].tolist(), value.min(), value.max()) if value.ndim and value.size else None
    if isinstance(value, Container):
        parts = value.get_children()[: 1 if isinstance(value, BarContainer) else None]
        return getattr(value, "has_xerr", None), getattr(value, "has_yerr", None), _look(parts)
    if isinstance(value, list | tuple):
        return [_look(part) for part in value[:8]]
    if isinstance(value, dict):
        return [(name, _look(part)) for name, part in value.items()]
    if isinstance(value, Path):
        return np.asarray(value.vertices).tobytes()
    if isinstance(value, Colormap):
        return value(np.linspace(0, 1, 16)).tobytes()
    if isinstance(value, MarkerStyle):
        return _look([value.get_path(), value.get_alt_path(), value.get_fillstyle()]), (
            value.get_transform().get_matrix().tobytes()
        )
    if isinstance(value, Artist | Colorizer | Normalize | AbstractPathEffect):
        style = {name: part for name, part in vars(value).items() if name not in _NOT_STYLE}
        if type(value).__name__ != "PathCollection":  # whose paths are its markers
            style.pop("_paths", None)
        if getattr(value, "_A", None) is None:  # no colour comes from a colour map
            style.pop("_colorizer", None)
        return type(value).__name__, _look(style)
    return None
