"""Judge several means of one process together."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.fit import STANDARD_ERRORS


def expect_means(
    attempt: Attempt,
    samples: Mapping[str, NDArray],
    exact: ArrayLike,
    mistakes: Mapping[str, ArrayLike],
) -> None:
    """Each named sample has its exact mean. A mistake is named only if it predicts them all."""
    seen = np.array([x.mean() for x in samples.values()])
    # The second term is for a share of 0 or 1, whose sample has no spread.
    se = np.array([x.std() / len(x) ** 0.5 + 1 / len(x) for x in samples.values()])
    predicted = {m: np.asarray(means, float) for m, means in mistakes.items()}
    gaps = {m: np.abs((means - seen) / se).max() for m, means in predicted.items()}
    nearest_first = sorted(gaps, key=lambda m: max(gaps[m], 3))  # chance explains a gap of 3
    for i, what in enumerate(samples):
        # NaN fits nothing, so a mistake that misses here is ruled out at the other settings too.
        fitting = {m: seen[i] if gaps[m] <= STANDARD_ERRORS else np.nan for m in nearest_first}
        attempt.expect_close(seen[i], np.asarray(exact)[i], what=what, se=se[i], mistakes=fitting)
