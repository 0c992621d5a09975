"""Explain a frame that failed because a later cell took over a name, as `estimate = 0.5` does."""

import traceback
from collections.abc import Callable
from typing import Any


def kinds_of_names(draw: Callable[..., Any]) -> dict[str, type]:
    """The type of each name in the notebook that defines `draw`, as things stand."""
    return {name: type(value) for name, value in getattr(draw, "__globals__", {}).items()}


def reused_names(error: BaseException, kinds: dict[str, type]) -> str:
    """Advice on a name that the failing code reads and that has changed its type, or ""."""
    for frame, _ in traceback.walk_tb(error.__traceback__):
        if frame.f_globals.get("__name__") != "__main__":
            continue
        for name in frame.f_code.co_names:
            if name in kinds and type(frame.f_globals.get(name)) is not kinds[name]:
                return (
                    f"\nThe name `{name}` has been reused since this panel was made. Give yours "
                    "another name, then choose Run ▸ Run All Cells."
                )
    return ""
