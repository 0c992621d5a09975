"""For checks of a cloud of points, in which one x may have several heights."""

import numpy as np
from numpy.typing import NDArray

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.drawing import Curve, Drawing


def is_diagonal(curve: Curve) -> bool:
    return bool(np.ptp(curve.x) > 0 and np.allclose(curve.x, curve.y, rtol=1e-5))


def cloud(attempt: Attempt, drawing: Drawing, n: int, each: str) -> tuple[NDArray, NDArray]:
    """The x and y of n points, drawn in one call or several, and sorted by x and then by y."""
    others = [curve for curve in drawing.curves if not is_diagonal(curve)]
    singles = [curve for curve in others if len(curve.x) == 1]
    unruled = [curve for curve in others if len(curve.x) > 2]
    groups = (*([curve] for curve in others), singles, unruled, others)
    whole = [group for group in groups if sum(len(curve.x) for curve in group) == n]
    if drawing.curves and not others:
        attempt.fail("Every point lies on the diagonal. Are the same values used across and up?")
    if not whole:
        found = max([len(singles), *(len(curve.x) for curve in others)])
        attempt.fail(f"You drew {found:,} points, where {n:,} are needed: one for each {each}.")
    x, y = np.hstack([[curve.x, curve.y] for curve in whole[0]])
    order = np.lexsort((y, x))
    return x[order], y[order]
