"""Two ways of picking the mistake to name, which these checks share."""

import math
from collections.abc import Mapping


def first_made(made: Mapping[str, object]) -> str:
    """The first message whose mistake gives just what was seen, ready to follow a sentence."""
    return next((f" {message}" for message, matches in made.items() if matches), "")


def within_noise(seen: float, mistakes: Mapping[str, tuple[float, float]]) -> dict[str, float]:
    """Mistakes for `expect_close`, nearest first, from each one's value and standard error.

    They crowd together, so the right answer's noise is too wide a net: each is held to its own.
    """
    gaps = {m: abs(seen - value) / (se + 1e-12) for m, (value, se) in mistakes.items()}
    return {m: seen if gaps[m] <= 4 else math.inf for m in sorted(gaps, key=gaps.__getitem__)}
