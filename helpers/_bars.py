"""Where a histogram's bars go. They must never show a pattern that the counts lack."""

import math

import numpy as np

from helpers._arguments import Floats
from helpers._laws import Law

MOST_BINS = 10_000
_MOST_SINGLE = 1000  # Bars of one value each. More would be thinner than a pixel.

# The edges; and, if each bar is one value and so shows a probability, the values and a bar's width.
Bars = tuple[Floats, Floats | None, float]


def place_bars(x: Floats, law: Law | None, low: float, high: float, bins: int, fixed: bool) -> Bars:
    """Bars from about `low` to `high`. Unless those are `fixed`, a long tail may be left out."""
    whole = len(x) > 0 and np.abs(x - x.round()).max() < 1e-9 and (np.ptp(x) > 0.5 or x[0] % 1 == 0)
    if law and law.table is not None and (np.ptp(law.table) > 200 or (law.table % 1).any()):
        values = np.r_[law.table, np.unique(x)[: _MOST_SINGLE + 1]]
        values = np.unique(values[(low <= values) & (values <= high)])
        values = values[np.diff(values, prepend=-np.inf) > 1e-6 * (high - low)]
        if 0 < len(values) <= _MOST_SINGLE:
            gap = max(np.diff(values).min(initial=high - low), (high - low) / 200)
            edges = np.r_[values[0] - gap / 2, (values[1:] + values[:-1]) / 2, values[-1] + gap / 2]
            return edges, values, 0.8 * gap
    elif law.discrete if law else whole:
        most, offset = (_MOST_SINGLE, law.offset) if law else (200, 0)
        if law and not fixed and high - low > most and np.mean(x <= low + 100) > 0.5:
            high = low + min(100, max(20, np.quantile(x, 0.9) - low))
        first, last = math.ceil(low - offset), math.floor(high - offset)
        if 0 <= last - first <= most:
            values = np.arange(first, last + 1.0) + offset
            return np.append(values - 0.5, values[-1] + 0.5), values, 0.8
    step = _step(x, bool(whole))
    if step < (high - low) / bins / 1000 or step > high - low:
        return np.linspace(low, high, bins + 1), None, 0
    # Values on a grid: every bar takes the same number of its points.
    first, last = math.ceil((low - x[0]) / step - 1e-6), math.floor((high - x[0]) / step + 1e-6)
    cuts = np.r_[first : last + 1 : math.ceil((last + 1 - first) / bins), last + 1]
    return x[0] + step * (cuts - 0.5), None, 0


def _step(x: Floats, whole: bool) -> float:
    """The spacing of a grid that holds all the values, as rounding or counting gives. Else 0."""
    if whole and np.abs(x).max() < 2**53:
        return float(np.gcd.reduce((x - x[0]).round().astype(int)))
    some = np.sort(x[:: len(x) // 1000 + 1])
    gaps = np.diff(some)
    gaps = gaps[gaps > 1e-6 * np.ptp(some)] if len(gaps) else gaps
    if not 0 < len(gaps) < 0.9 * len(some) - 1:  # With few ties, no grid shows.
        return 0
    step = np.ptp(some) / round(np.ptp(some) / gaps.min())
    cells = (x - x[0]) / step
    return step if np.abs(cells - cells.round()).max() < 0.02 else 0
