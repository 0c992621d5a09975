"""Judge rows against a multivariate normal law, and match them to known mistakes."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.fit import STANDARD_ERRORS

N = 10_000

# What a mistake produces, or a list of the things that it can produce.
Mistakes = Mapping[str, Any]


def covariance(sds: ArrayLike, correlations: ArrayLike) -> NDArray:
    """From the correlations above the diagonal, row by row."""
    scales = np.outer(np.asarray(sds), np.asarray(sds))
    upper = np.zeros(scales.shape)
    upper[np.triu_indices(len(upper), 1)] = correlations
    return scales * (np.eye(len(upper)) + upper + upper.T)


def as_sampled(matrix: NDArray) -> list[NDArray]:
    """What samplers make of a matrix with negative eigenvalues: they flip them, or zero them."""
    values, vectors = np.linalg.eigh(matrix)
    return [vectors * mended @ vectors.T for mended in (np.abs(values), values.clip(0))]


def _covariance_se(cov: NDArray) -> NDArray:
    return np.sqrt((np.outer(np.diag(cov), np.diag(cov)) + cov**2) / N)


def vetted(seen: NDArray, mistakes: Mistakes, se: Callable[[NDArray], Any]) -> dict[str, NDArray]:
    """Each mistake as `seen` if it fits within its own noise, and as NaN if not.

    The right answer's noise is the wrong yardstick: beside it, all small covariances look alike.
    """

    def fits(made: NDArray) -> bool:
        return bool(np.all(np.abs(seen - made) <= (STANDARD_ERRORS - 1) * se(made) + 1e-6))

    return {
        message: seen if any(map(fits, np.reshape(made, (-1, *seen.shape)))) else seen * np.nan
        for message, made in mistakes.items()
    }


def expect_normal(
    attempt: Attempt,
    x: NDArray,
    mean: NDArray,
    cov: NDArray,
    *,
    covariances: Mistakes,
    means: Mistakes,
    what: str = "covariance",
) -> None:
    """The N rows are independent draws from N(mean, cov), which may be singular."""
    seen = np.atleast_2d(np.cov(x, rowvar=False))
    constant = {"Your rows are all the same. Does each get random draws of its own?": 0 * cov}
    mistakes = vetted(seen, {**covariances, **constant}, _covariance_se)
    attempt.expect_close(seen, cov, what=what, se=_covariance_se(cov), mistakes=mistakes)
    sds = np.sqrt(np.diag(cov))
    se = sds / np.sqrt(N)
    mistakes = vetted(x.mean(axis=0), means, lambda _: se)
    attempt.expect_close(x.mean(axis=0), mean, what="mean", se=se, mistakes=mistakes)

    precision = np.linalg.pinv(cov, 1e-10, hermitian=True)
    attempt.expect_law(
        np.sum((x - mean) @ precision * (x - mean), axis=1),
        stats.chi2(round(np.trace(precision @ cov))),
        what="squared distance D² (section 4.1), which tests for a jointly normal law,",
    )
    attempt.expect_law(x[:, 0], stats.norm(mean[0], sds[0]), what="first column")


def wrong_factors(cov: NDArray) -> Mistakes:
    """The covariances that come of a wrong factor of the right matrix."""
    lower = np.linalg.cholesky(cov)
    return {
        "That is LᵀL, and we want LLᵀ. Which triangle is your factor, and is it transposed?": (
            lower.T @ lower
        ),
        "That is Σ times Σ. Did you multiply by Σ itself, or leave out a root?": cov @ cov,
        "The root of each entry is not the root of the matrix.": (
            np.sqrt(np.abs(cov)) @ np.sqrt(np.abs(cov))
        ),
        "Your columns are independent: the correlations are lost.": [
            np.diag(np.diag(cov)),
            np.diag(np.diag(lower) ** 2),
        ],
    }
