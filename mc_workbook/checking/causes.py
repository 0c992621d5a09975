"""Which mistake to name. A false cause does more harm than none.

Two mistakes can agree at one setting by chance, as r² and 2r do at r = 2. So when some fit at the
setting that failed, the check is run again to its end with no comparison stopping it, and a mistake
is named only if it fits wherever the check predicts it.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

# A distance of 1 is the edge of a fit. A second look is more lenient: there are many of them.
_REFUTED = 1.5


@dataclass
class Suspects:
    """The mistakes that fit what was seen, likeliest first, and what to say if none is left."""

    what: str
    messages: list[str]
    otherwise: str = ""
    cleared: set[str] = field(default_factory=set)

    @classmethod
    def among(
        cls, what: str, distances: Mapping[str, float | bool], otherwise: str = ""
    ) -> "Suspects":
        """A bool says outright whether its mistake was made, and so ranks after any close fit."""
        fits = {
            m: (1 if d else math.inf) if isinstance(d, bool) else d for m, d in distances.items()
        }
        best = min(fits.values(), default=math.inf)
        # Fits that chance can't tell apart keep the order that their check gave them.
        ranked = sorted((m for m in fits if fits[m] <= 1), key=lambda m: fits[m] > best + 0.25)
        return cls(what, ranked, otherwise)

    def hear(self, what: str, distances: Mapping[str, float | bool]) -> None:
        if what == self.what:
            self.cleared |= {m for m, distance in distances.items() if distance > _REFUTED}

    def __str__(self) -> str:
        return next((m for m in self.messages if m not in self.cleared), self.otherwise)


def slips(right: NDArray) -> dict[str, NDArray]:
    """What the commonest slips make of a right value. Each is worded as what was seen."""
    with np.errstate(all="ignore"):
        made = {
            "That is the right value with its sign reversed.": -right,
            "That is twice the right value.": 2 * right,
            "That is half of the right value.": right / 2,
            "That is the square of the right value.": right**2,
            "That is the square root of the right value.": np.sqrt(right),
            "That is 1 over the right value.": 1 / right,
            "That is 1 minus the right value.": 1 - right,
            "That is 1 too many.": right + 1,
            "That is 1 too few.": right - 1,
        }
    if right.ndim == 1:
        made["These are the right values in reverse order."] = right[::-1]
    if right.ndim == 2 and right.shape[0] == right.shape[1]:
        made["This is the transpose of the right matrix: its rows are the columns."] = right.T
    return made
