"""Exercises on covariance matrices and their factors."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise
from mc_workbook.checks.chapter4.normal import (
    N,
    as_sampled,
    covariance,
    expect_normal,
    vetted,
    wrong_factors,
)

NORMALS = ("standard_normal", "normal")


def _unit_diagonal(matrix: NDArray) -> NDArray:
    return matrix / np.sqrt(np.outer(np.diag(matrix), np.diag(matrix)))


@exercise(
    "correlations-from-factor",
    hints=[
        "Find the covariance matrix first. Where in it are the variances?",
        "np.diag reads a diagonal, and np.outer(s, s) is the table of the products s[i] * s[j].",
    ],
)
def correlations(attempt: Attempt) -> str:
    # Square first: there a transposed factor gives wrong numbers, which say more than a shape.
    for rows in (
        [[2.0, 0.5, 1.0], [-1.0, 3.0, 0.4], [0.3, -2.0, 1.5]],
        [[1.0, 2, 0, -1], [3, -1, 2, 0], [0.5, 0, 0, 4]],
        [[0.3, 0.1], [-0.2, 0.5], [0.0, -0.4], [0.6, 0.2]],
    ):
        factor = np.array(rows)
        cov, sds = factor @ factor.T, np.linalg.norm(factor, axis=1)
        exact, down = _unit_diagonal(cov), sds[:, None]
        mistakes: dict[str, Any] = {
            "That is the covariance. Now take the units out.": cov,
            "Did you divide by variances, and not their roots?": exact / (sds * down),
            "np.corrcoef is for a sample, and a factor is not one.": np.corrcoef(factor),
            "np.corrcoef is for a sample, and a covariance matrix is not one.": np.corrcoef(cov),
            "Entry (i, j) needs both standard deviations, i's and j's.": [
                cov / divisor for divisor in (sds**2, down**2, sds, down)
            ],
            "You divide by one sd, and multiply by the other: check your brackets.": [
                cov / sds * down,
                cov / down * sds,
            ],
            "Every entry is divided by one number, the sum of the variances.": cov / (sds @ sds),
        }
        if factor.shape == cov.shape:
            across, own = np.linalg.norm(factor, axis=0), np.diag(factor)
            mistakes |= {
                "Is the transpose on the wrong side?": _unit_diagonal(factor.T @ factor),
                "Is the transpose missing?": _unit_diagonal(factor @ factor),
                "* multiplies entry by entry. A matrix product is @.": _unit_diagonal(
                    factor * factor.T
                ),
                "Your sds come from the factor's columns. Each coordinate is a row.": (
                    cov / np.outer(across, across)
                ),
                "You scale the factor's columns to length 1. Each coordinate is a row.": (
                    (factor / across) @ (factor / across).T
                ),
                "Your sds come from the factor's diagonal. The variances are on Σ's.": [
                    cov / np.outer(own, own),
                    cov / np.sqrt(np.outer(own, own)),
                ],
            }
        got = attempt.array(attempt.evaluate(factor), shape=cov.shape, what="matrix")
        mistakes = vetted(got, mistakes, lambda _: 0)
        attempt.expect_close(got, exact, what="matrix", mistakes=mistakes)
    return "Right, for a square factor and for a wide one."


@exercise(
    "height-and-arm",
    hints=[
        "Start with two standard normals that have correlation rho, as in 4.2.",
        "Only then stretch and shift each column. np.column_stack sets columns side by side.",
    ],
)
def customers(attempt: Attempt) -> str:
    for centres, spreads, rho in (
        ([172.0, 61.0], [9.0, 4.0], 0.85),
        ([1.5, 0.6], [0.4, 1.6], -0.4),
    ):
        means, sds = np.array(centres), np.array(spreads)
        x = attempt.sample(means, sds, rho, N, shape=(N, 2))
        attempt.expect_draws(only=NORMALS)
        rest, cov = np.sqrt(1 - rho**2), covariance(sds, rho)
        second_rows = {
            "Are your weights ρ and 1 − ρ? It is their squares that add to 1.": [rho, 1 - rho],
            "Is the square root missing from the second weight?": [rho, rest**2],
            "Is ρ squared under the root?": [rho, np.sqrt(1 - rho)],
            "The second normal has weight 1, which makes the variance too large.": [rho, 1],
            "The columns are independent: does the second use the first's normal?": [0, 1],
            "Did you stretch the height before you correlated?": [rho * sds[0], rest],
            "Correlate standard normals first, and stretch only then.": [
                rho * sds[0] / sds[1],
                rest,
            ],
            "The arm's sd stretches only one of its two terms: check your brackets.": [
                [rho, rest / sds[1]],
                [rho / sds[1], rest],
            ],
            "Is one normal used for both ingredients?": [rho + rest, 0],
            "The arm's own normal is missing, or is one draw for all the customers.": [rho, 0],
        }
        mixing = np.linalg.cholesky(covariance([1, 1], rho))
        mistakes = {
            message: [_from_second_row(sds, row) for row in np.reshape(rows, (-1, 2))]
            for message, rows in second_rows.items()
        }
        covariances = {
            **mistakes,
            **wrong_factors(cov),
            "Did you take `sds` for variances?": covariance(np.sqrt(sds), rho),
            "Stretch by the standard deviations, not the variances.": covariance(sds**2, rho),
            "These are still standard: where are `sds`?": covariance([1, 1], rho),
            "The two sds are swapped, or the two columns: height comes first.": cov[::-1, ::-1],
            "Each column holds both heights and arms. Is reshape used in place of a transpose?": (
                np.var(means) + np.mean(sds**2) * np.eye(2)
            ),
            "ρ is used as the covariance. A covariance has the two sds in it too.": covariance(
                sds, rho / sds.prod()
            ),
            "Your factor of the correlations is the wrong way round: check its .T.": (
                np.outer(sds, sds) * (mixing.T @ mixing)
            ),
        }
        shifts = {
            "Add the means.": [0, 0],
            "Stretch first, and then shift.": means * sds,
            "The means go through the factor too. Add them last.": sds * (mixing @ means),
        }
        expect_normal(attempt, x, means, cov, covariances=covariances, means=shifts)
    return "Your customers have the right means, spreads and correlation."


def _from_second_row(sds: NDArray, weights: NDArray) -> NDArray:
    factor = sds[:, None] * np.array([[1, 0], weights])
    return factor @ factor.T


@exercise(
    "sensor-factor-bug",
    hints=[
        "Print the factor of a small matrix, and compare factor @ factor.T with that matrix.",
        "Which triangle does SciPy return? Read help(cholesky).",
    ],
)
def sensors(attempt: Attempt) -> str:
    for centres, cov in (
        ([0.5, -2.0], covariance([1.5, 0.7], 0.8)),
        ([3.0, 0.0, -1.0], covariance([2, 0.5, 1.5], [0.6, -0.4, 0.2])),
    ):
        mean, lower = np.array(centres), np.linalg.cholesky(cov)
        x = attempt.sample(mean, cov, N, shape=(N, len(mean)))
        attempt.expect_draws(only=NORMALS)
        eigenvalues = np.linalg.eigvalsh(cov)
        covariances = {
            **wrong_factors(cov),
            "The variances are Σ's eigenvalues: the eigenvectors are missing, or transposed.": [
                np.diag(eigenvalues),
                np.diag(eigenvalues[::-1]),
            ],
        }
        shifts = {
            "Add the mean.": 0 * mean,
            "The mean goes through the factor too: check your brackets.": lower @ mean,
        }
        expect_normal(attempt, x, mean, cov, covariances=covariances, means=shifts)
    return "Mended: the covariance is right for correlated sensors too."


@exercise(
    "fixed-total-budget",
    hints=[
        "The variance of a sum is the sum of all the entries of Σ. What is it for this total?",
        "That makes Σ singular. The table in 4.8 says which factors can take it.",
    ],
)
def budgets(attempt: Attempt) -> str:
    for total, sd, d in ((90.0, 2.5, 4), (13.0, 0.3, 6), (7.0, 1.5, 2)):
        x, rho = attempt.sample(total, sd, d, N, shape=(N, d)), -1 / (d - 1)
        sds, eye = np.full(d, sd), np.eye(d)
        cov, remainder = covariance(sds, rho), np.vstack([np.eye(d - 1), -np.ones(d - 1)])
        eigenvalues = np.linalg.eigvalsh(cov)
        covariances = {
            "Your departments are independent, so their total varies.": sd**2 * eye,
            "Does the last department just take what is left?": sd**2 * remainder @ remainder.T,
            "Forcing the total shrinks the variances: scale them back.": cov * (d - 1) / d,
            "You scale back too far: the factor for an sd is the root of that for a variance.": (
                cov * d / (d - 1)
            ),
            "Your matrix needs the variance, the square of `sd`.": cov / sd,
            "Is `sd` doubled, and not squared? A power is ** 2.": cov * 2 / sd,
            "Every variance is 1: where is `sd`?": cov / sd**2,
            "That is Σ times Σ. Did you multiply by Σ itself, or leave out a root?": cov @ cov,
            "Is your correlation −1/d? Count the pairs again.": covariance(sds, -1 / d),
            "Only two departments can have correlation −1.": as_sampled(covariance(sds, -1)),
            "Off the diagonal, Σ needs the correlation times sd².": [
                *as_sampled(covariance(sds, rho / sd**2)),
                *as_sampled(covariance(sds, rho / sd)),
            ],
            "Is the covariance added to the diagonal too? That should be sd² alone.": as_sampled(
                sd**2 * (eye + rho)
            ),
            "The variances are Σ's eigenvalues: the eigenvectors are missing, or transposed.": [
                np.diag(eigenvalues),
                np.diag(eigenvalues[::-1]),
            ],
        }
        shifts = {
            "Add each department's mean.": np.zeros(d),
            "Each department has the whole total as its mean. Share it out.": np.full(d, total),
            "The mean is rounded down: is // used for /?": np.full(d, total // d),
        }
        expect_normal(attempt, x, np.full(d, total / d), cov, covariances=covariances, means=shifts)
        if (gap := np.abs(x.sum(axis=1) - total).max()) > 1e-3 * sd:
            attempt.fail(
                f"One of your years misses the total by {gap:.2g}, and the total must be exact. "
                "That leaves no room to round the amounts, or to nudge Σ away from singular."
            )
    return "Every year adds up, and the departments are treated alike."
