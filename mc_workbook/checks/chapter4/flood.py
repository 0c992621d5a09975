"""The exercise that estimates a chance to a set accuracy."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import special

from helpers.estimates import Estimate
from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise
from mc_workbook.checks.chapter4.normal import Mistakes, covariance


def _all_below(levels: NDArray, loadings: NDArray) -> float:
    """For standard normals that share one ingredient: given it, they are independent."""
    shared, weights = special.roots_hermitenorm(80)
    chances = special.ndtr((levels - np.outer(shared, loadings)) / np.sqrt(1 - loadings**2))
    return float(weights @ chances.prod(axis=1) / weights.sum())


def _wrong_floods(mean: NDArray, cov: NDArray, banks: NDArray, loadings: NDArray) -> Mistakes:
    sds, lower = np.sqrt(np.diag(cov)), np.linalg.cholesky(cov)
    levels = (banks - mean) / sds
    each, dry = special.ndtr(-levels), _all_below(levels, loadings)
    every = _all_below(-levels, loadings)
    highest = (banks.max() - mean) / sds
    z = np.random.default_rng(0).standard_normal((100_000, len(mean)))

    def with_factor(wrong: NDArray) -> float:
        return (mean + z @ wrong.T > banks).any(axis=1).mean()

    return {
        "That is for independent rivers.": 1 - (1 - each).prod(),
        "That is the chance that all of them flood.": every,
        "That is the chance of no flood.": dry,
        "That is the chance that some river stays below its bank: check < and >.": 1 - every,
        "That is the share of rivers that flood. Count years.": each.mean(),
        "A year counts once, however many rivers flood in it.": each.sum(),
        "You compare every river with the highest bank. Each has its own.": (
            1 - _all_below(highest, loadings)
        ),
        "You compare the rivers' total or average with the banks'. Take each river alone.": (
            special.ndtr((mean - banks).sum() / np.sqrt(cov.sum()))
        ),
        "Is your Cholesky factor the wrong triangle, or its .T missing?": with_factor(lower.T),
        "Did you multiply by Σ itself, and not by a factor?": with_factor(cov),
    }


def _wrong_errors(p: float, n: int, goal: float) -> dict[str, float]:
    sd = (p * (1 - p)) ** 0.5
    se, unsquared = sd / n**0.5, any(abs(n - share / goal) <= 1 for share in (0.25, 0.5, 1))
    mistakes = {
        "That is the sd of one year. A standard error divides it by √n.": sd,
        "That is the variance of the estimate. Take its root.": se**2,
        "You divide by n, where √n is needed.": sd / n,
        # Predicted at every goal, so that a fixed n which fits one of them is cleared.
        "Your n grows like 1/goal. It should grow like its square.": se if unsquared else math.inf,
    }
    if se > goal:
        mistakes["Your n is too small. How large can p(1 − p) be?"] = se
    return mistakes


@exercise(
    "three-rivers-flood",
    hints=[
        "One row is one year. np.any(..., axis=1) turns each row into one true or false.",
        "How large can p(1 − p) be? Choose n so that even then you meet the goal.",
    ],
)
def flood(attempt: Attempt) -> str:
    # No one n suits both goals. They are loose, because an answer may loop over the years.
    for centres, spreads, heights, storm, goal in (
        ([1.0, 0.6, 2.0], [0.5, 0.4, 2.0], [1.25, 1.05, 3.6], [0.9, 0.8, 0.85], 0.02),
        (
            [1.5, 0.5, 1.0, 2],
            [2.0, 0.3, 0.4, 0.6],
            [4.5, 0.9, 1.7, 2.5],
            [0.8, 0.9, 0.7, 0.8],
            0.05,
        ),
    ):
        mean, sds, banks, loadings = map(np.array, (centres, spreads, heights, storm))
        d, years = len(mean), round(1 / goal**2)
        cov = covariance(sds, np.outer(loadings, loadings)[np.triu_indices(d, 1)])
        exact = 1 - _all_below((banks - mean) / sds, loadings)
        first = attempt.call(mean, cov, banks, goal)
        n, drawn = first.n if isinstance(first, Estimate) else years, attempt.draws.total()
        # Home-made normals can take more than one draw each, so the draws alone must be far over.
        if drawn > 2 * d * years or min(n, drawn // d) > years + 1:
            attempt.fail(
                f"You drew enough numbers for {drawn // d:,} years, and may simulate at most "
                f"{years:,}."
            )
        if n == d and drawn > 10 * d:
            attempt.fail(
                f"Your estimate is made from {d} values, one for each river. It needs one for "
                "each year: check the axis."
            )
        attempt.expect_estimate(
            *(mean, cov, banks, goal),
            exact=exact,
            most_se=1.03 * goal,
            mistakes=_wrong_floods(mean, cov, banks, loadings),
            se_mistakes=_wrong_errors(exact, n, goal),
        )
    return "The right chance, to the accuracy asked for, and within the budget."
