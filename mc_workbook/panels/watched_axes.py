"""A stand-in for Matplotlib axes that notices what a frame does to them.

The canvas may reuse its picture of the empty axes only if it knows that they haven't changed.
So each use of the axes is sorted into one of three kinds, and anything else is `Unvouched`.
"""

from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
from matplotlib.axes import Axes

# Adds data, which is drawn in every frame, or only reads.
_DATA = frozenset(
    """plot step stairs scatter fill fill_between fill_betweenx bar barh hist hlines vlines errorbar
    axhline axvline axline axhspan axvspan text annotate arrow quiver eventplot contour contourf
    pcolormesh legend add_artist add_collection add_line add_patch autoscale_view get_lines texts
    transAxes transData get_xaxis_transform get_yaxis_transform""".split()  # noqa: SIM905
)
# Cheap to undo before a frame and to read back after it.
_LABELS = frozenset({"set_xlabel", "set_ylabel", "set_title"})
# Costly, or with no way back. These calls are noted, and made once, when the axes are built.
_SETUP = frozenset(
    """set_xscale set_yscale set_xticks set_yticks set_aspect grid tick_params minorticks_off
    set_axis_off locator_params""".split()  # noqa: SIM905
)

Setup = list[tuple[str, Any, dict[str, Any]]]

# What is noted when a frame gives both ends of an axis.
FIXES: dict[str, Any] = {f"set_{a}lim": (f"set_autoscale{a}_on", (False,), {}) for a in "xy"}


class Unvouched(BaseException):
    """The frame did something whose effect on the empty axes is unknown."""


class WatchedAxes:
    adds_its_own_legend = True
    _axes: Axes
    _setup: Setup
    _doubts: list[str]
    _before_scale: set[str]  # the axes, x or y, that were used in a way that depends on their scale

    def __init__(self, axes: Axes, setup: Setup, doubts: list[str]) -> None:
        self.__dict__.update(_axes=axes, _setup=setup, _doubts=doubts, _before_scale=set())

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return Axes  # so that libraries which ask `isinstance` accept the stand-in

    def __setattr__(self, name: str, value: Any) -> None:
        self._doubt(name)

    def __getattr__(self, name: str) -> Any:
        if name in _SETUP:
            return lambda *args, **kwargs: self._note(name, args, kwargs)
        if name in _LABELS:
            return self._plain_label(name)
        if name in {"bar", "barh", "hist"}:
            return self._plain_bars(name)
        if name in FIXES:
            return lambda *args, **kwargs: self._set_limits(name, args, kwargs)
        if name in {"get_xlim", "get_ylim"} and self._is_current(name[4]):
            self._depend_on_scale(name[4])
            return getattr(self._axes, name)
        if name in _DATA:
            return getattr(self._axes, name)
        return self._doubt(name)

    def set(self, **settings: Any) -> None:
        for name, value in settings.items():
            getattr(self, f"set_{name}")(value)

    def _set_limits(self, name: str, args: tuple, kwargs: dict[str, Any]) -> Any:
        ends = tuple(args[0]) if len(args) == 1 and np.iterable(args[0]) else args
        if kwargs.keys() - {"left", "right", "bottom", "top"}:
            self._doubt(name)
        both_given = len(ends) == 2 and None not in ends and not kwargs
        if not (both_given and 0 < min(ends) < max(ends)):  # these mean the same on a log scale
            self._depend_on_scale(name[4])
        if both_given:
            if FIXES[name] not in self._setup:
                self._setup.append(FIXES[name])
            fixed = not getattr(self._axes, f"get_autoscale{name[4]}_on")()
            if fixed and ends == getattr(self._axes, f"get_{name[4:]}")():
                return ends
        elif not self._is_current(name[4]):
            self._doubt(name)
        return getattr(self._axes, name)(*args, **kwargs)

    def _depend_on_scale(self, axis: str) -> None:
        """Kept axes have their scale from the start, where new ones are linear until it is set."""
        if all(name != f"set_{axis}scale" for name, _, _ in self._setup):
            self._before_scale.add(axis)
            if getattr(self._axes, f"get_{axis}scale")() != "linear":
                self._doubt(f"{axis} limits before the scale")

    def _is_current(self, axis: str) -> bool:
        """Whether this axis's limits are this frame's, and not left over from the last."""
        fitted = getattr(self._axes, f"get_autoscale{axis}_on")()
        return fitted or FIXES[f"set_{axis}lim"] in self._setup

    def _note(self, name: str, args: tuple, kwargs: dict[str, Any]) -> None:
        if name.endswith("scale") and name[4] in self._before_scale:
            self._doubt(name)
        self._setup.append(
            (name, self._plain(args), {k: self._plain(v) for k, v in kwargs.items()})
        )
        ticks = args[0] if args else kwargs.get("ticks", ())
        if name in {"set_xticks", "set_yticks"} and len(ticks):
            # Matplotlib widens the view to show every tick, and must do so in every frame.
            axis = self._axes.xaxis if name == "set_xticks" else self._axes.yaxis
            axis.set_view_interval(min(ticks), max(ticks))

    def _plain_label(self, name: str) -> Callable[..., None]:
        def set_label(*args: Any, **styles: Any) -> None:
            if styles or len(args) != 1:
                self._doubt(name)
            getattr(self._axes, name)(*args)

        return set_label

    def _plain_bars(self, name: str) -> Callable[..., Any]:
        def draw_bars(*args: Any, **kwargs: Any) -> Any:
            if {"log", "tick_label"} & kwargs.keys():
                self._doubt(name)
            return getattr(self._axes, name)(*args, **kwargs)

        return draw_bars

    def _plain(self, value: Any) -> Any:
        """The value as nested tuples of numbers and text, which compare and print exactly."""
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if isinstance(value, list | tuple | range):
            return tuple(map(self._plain, value))
        if value is None or isinstance(value, str | int | float):
            return value
        return self._doubt(type(value).__name__)

    def _doubt(self, name: str) -> NoReturn:
        self._doubts.append(name)
        raise Unvouched(name)
