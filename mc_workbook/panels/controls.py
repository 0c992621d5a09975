"""What a panel's arguments can be, as plain data. Nothing here is a widget."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from helpers._arguments import as_count
from helpers.plots import round_up

_SYMBOLS = {"alpha": "α", "beta": "β", "mu": "μ", "rho": "ρ", "sigma": "σ", "theta": "θ"}


@dataclass(frozen=True)
class Control:
    """A control has a position, which stands for an argument of the drawing function."""

    start: Any
    label: str | None

    def title(self, name: str) -> str:
        return self.label or _SYMBOLS.get(name, name.replace("_", " "))

    def as_data(self, name: str) -> dict[str, Any]:
        """What the page's script needs to know."""
        return {"name": name, "title": self.title(name), "start": self.start}

    def argument(self, position: Any) -> Any:
        raise NotImplementedError

    def extremes(self) -> list[Any]:
        """Both ends of a slider, or every option of a menu."""
        raise NotImplementedError


@dataclass(frozen=True)
class Range(Control):
    """A slider whose position is a number."""

    low: float
    high: float
    step: float
    whole: bool

    @property
    def decimals(self) -> int:
        """How many digits after the point the readout needs."""
        written = (f"{value:.15g}" for value in (self.low, self.step, self.start))
        exact = max(0, *(-int(Decimal(text).as_tuple().exponent) for text in written))
        return min(exact, max(3 - math.floor(math.log10(self.step)), 0))  # π is shown as 3.1416

    def as_data(self, name: str) -> dict[str, Any]:
        span = {"low": self.low, "high": self.high, "step": self.step, "decimals": self.decimals}
        return super().as_data(name) | span

    def argument(self, position: Any) -> Any:
        slack = 1e-6 * self.step
        if not (
            isinstance(position, Real)
            and -slack <= float(position) - self.low <= self.high - self.low + slack
        ):
            raise ValueError(f"{position!r} is off the slider, from {self.low} to {self.high}.")
        # The browser adds steps in floating point, and sends 0.30000000000000004 for 0.3.
        return (
            int(float(position)) if self.whole else round(float(position), self.decimals + 6) + 0.0
        )

    def extremes(self) -> list[Any]:
        return [self.low, self.high]


@dataclass(frozen=True)
class Options(Control):
    """A menu, or a slider with stops of its own. Its position is the text that it shows."""

    meanings: Mapping[str, Any]
    is_menu: bool

    def as_data(self, name: str) -> dict[str, Any]:
        numbers = None if self.is_menu else list(map(_as_json_number, self.meanings.values()))
        stops = {"options": list(self.meanings), "menu": self.is_menu, "numbers": numbers}
        return super().as_data(name) | stops

    def argument(self, position: Any) -> Any:
        if position not in self.meanings:
            raise ValueError(f"{position!r} is not among {', '.join(map(repr, self.meanings))}.")
        return self.meanings[position]

    def extremes(self) -> list[Any]:
        names = list(self.meanings)
        return names if self.is_menu else [names[0], names[-1]]


def slider(
    low: float,
    high: float,
    *,
    start: float | None = None,
    step: float | None = None,
    label: str | None = None,
) -> Control:
    """A number from `low` to `high`: a whole one if every argument is an `int`."""
    start = low if start is None else start
    for name, value in {"low": low, "high": high, "start": start}.items():
        if not isinstance(value, Real) or not math.isfinite(value):
            raise ValueError(f"{name} must be a finite number, not {value!r}.")
    if not low < high:
        raise ValueError(f"low ({low}) must be below high ({high}): give the lower end first.")
    if not low <= start <= high:
        raise ValueError(f"start ({start}) is off the slider: choose it from {low} to {high}.")
    whole = all(isinstance(v, Integral) for v in (low, high, start, 1 if step is None else step))
    if step is None:
        step = 1 if whole else round_up((high - low) / 100)
    if not 0 < step <= high - low:
        raise ValueError(f"step ({step}) must be positive and at most high − low ({high - low}).")
    number = int if whole else float
    return Range(number(start), label, number(low), number(high), number(step), whole)


def steps(
    values: Iterable[float], *, start: float | None = None, label: str | None = None
) -> Control:
    """A slider that stops only at `values`: for powers of two, or a scale that isn't even."""
    meanings = {f"{v:,}" if isinstance(v, Integral) else f"{v:g}": v for v in values}
    first = next((text for text, value in meanings.items() if value == start), start)
    return _one_of("values", meanings, first, label, is_menu=False)


def sample_size(
    low: int, high: int, *, start: int | None = None, label: str | None = None
) -> Control:
    """A count from `low` to `high`, through round values on a logarithmic scale."""
    low, high = as_count("low", low, minimum=1), as_count("high", high, minimum=1)
    if not low < high:
        raise ValueError(f"low ({low}) must be below high ({high}): give the lower end first.")
    rounds = {k * 10**p // 10 for p in range(len(str(high))) for k in (10, 15, 20, 30, 50, 70)}
    sizes = sorted({low, high} | {size for size in rounds if low < size < high})
    start = sizes[len(sizes) // 2] if start is None else as_count("start", start)
    if not low <= start <= high:
        raise ValueError(f"start ({start}) is off the slider: choose it from {low} to {high}.")
    return steps(sorted({*sizes, start}), start=start, label=label)


def choice(
    options: Sequence[str] | Mapping[str, Any],
    *,
    start: str | None = None,
    label: str | None = None,
) -> Control:
    """A menu of names. From a dictionary, the drawing function gets the chosen name's value."""
    if isinstance(options, str) or not all(isinstance(name, str) for name in options):
        raise TypeError("options must be a list of names, or a dictionary from names to values.")
    meanings = dict(options) if isinstance(options, Mapping) else {name: name for name in options}
    return _one_of("options", meanings, start, label, is_menu=True)


def _as_json_number(value: float) -> float:
    return float(np.nan_to_num(float(value)))  # a stop may be infinite, and JSON has no such number


def _one_of(
    name: str, meanings: dict[str, Any], start: Any, label: str | None, *, is_menu: bool
) -> Control:
    names = list(meanings)
    if len(names) < 2:
        raise ValueError(f"{name} has {len(names)} distinct entries: a control needs at least 2.")
    if start is not None and start not in names:
        raise ValueError(f"start ({start!r}) is not among the {name}: {', '.join(names)}.")
    return Options(start or names[0], label, meanings, is_menu)
