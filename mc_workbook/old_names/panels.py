"""`helpers.panels` and its modules."""

import sys

from mc_workbook.panels import canvas, controls, encoding, reused_names, watched_axes  # noqa: F401
from mc_workbook.panels import decorator as panel  # noqa: F401
from mc_workbook.panels.controls import choice, sample_size, slider, steps
from mc_workbook.panels.decorator import explore

__all__ = ["choice", "explore", "sample_size", "slider", "steps"]
__path__: list[str] = []

for _name in ("canvas", "controls", "encoding", "panel", "reused_names", "watched_axes"):
    sys.modules[f"{__name__}.{_name}"] = globals()[_name]
