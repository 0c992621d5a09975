"""Checks for chapter 4, the multivariate normal."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special, stats

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise

N = 10_000
NORMALS = ("standard_normal", "normal")

Mistakes = Mapping[str, ArrayLike] | None


def _covariance(sds: ArrayLike, correlations: ArrayLike) -> NDArray:
    """From the correlations above the diagonal, row by row."""
    scales = np.outer(np.asarray(sds), np.asarray(sds))
    upper = np.zeros(scales.shape)
    upper[np.triu_indices(len(upper), 1)] = correlations
    return scales * (np.eye(len(upper)) + upper + upper.T)


def _expect_normal(
    attempt: Attempt,
    x: NDArray,
    mean: NDArray,
    cov: NDArray,
    *,
    covariances: Mistakes = None,
    means: Mistakes = None,
    what: str = "covariance",
) -> None:
    """The rows are independent draws from N(mean, cov), which may be singular."""
    variances = np.diag(cov)
    se = np.sqrt((np.outer(variances, variances) + cov**2) / len(x))
    attempt.expect_close(np.cov(x, rowvar=False), cov, what=what, se=se, mistakes=covariances)
    se = np.sqrt(variances / len(x))
    attempt.expect_close(x.mean(axis=0), mean, what="mean", se=se, mistakes=means)

    precision = np.linalg.pinv(cov, 1e-10, hermitian=True)
    distances = np.sum((x - mean) @ precision * (x - mean), axis=1)
    attempt.expect_law(
        distances,
        stats.chi2(round(np.trace(precision @ cov))),
        what="sample's squared distance D² (section 4.1)",
        mistakes={"The means and covariances are right. Is the law jointly normal?": True},
    )
    attempt.expect_law(x[:, 0], stats.norm(mean[0], np.sqrt(variances[0])), what="first column")


@exercise(
    "correlations-from-factor",
    hints=[
        "Find the covariance matrix first. Where in it are the variances?",
        "np.diag reads a diagonal, and np.outer(s, s) is the table of the products s[i] * s[j].",
    ],
)
def correlations(attempt: Attempt) -> str:
    for rows in ([[2.0, 0.5], [-1.0, 3.0]], [[1.0, 2, 0, -1], [3, -1, 2, 0], [0.5, 0, 0, 4]]):
        factor = np.array(rows)
        cov, swapped = factor @ factor.T, factor.T @ factor
        sds, swapped_sds = np.linalg.norm(factor, axis=1), np.linalg.norm(factor, axis=0)
        mistakes = {
            "That is the covariance. Now take the units out.": cov,
            "Did you divide by variances, and not their roots?": cov / np.outer(sds, sds) ** 2,
            "np.corrcoef is for a sample, and a factor is not one.": np.corrcoef(factor),
            "Entry (i, j) needs both standard deviations, i's and j's.": cov / sds**2,
        }
        if swapped.shape == cov.shape:
            mistakes["Is the transpose on the wrong side?"] = swapped / np.outer(
                swapped_sds, swapped_sds
            )
        exact = cov / np.outer(sds, sds)
        attempt.expect_close(attempt.evaluate(factor), exact, what="matrix", mistakes=mistakes)
    return "Right, for a square factor and for a wide one."


@exercise(
    "height-and-arm",
    hints=[
        "Start with two standard normals that have correlation rho, as in 4.2.",
        "Only then stretch and shift each column. np.column_stack sets columns side by side.",
    ],
)
def customers(attempt: Attempt) -> str:
    for centres, spreads, rho in (([172.0, 61.0], [9.0, 4.0], 0.7), ([1.5, 0.6], [0.2, 0.5], -0.4)):
        means, sds = np.array(centres), np.array(spreads)
        x = attempt.sample(means, sds, rho, N, shape=(N, 2))
        attempt.expect_draws(only=NORMALS)
        rest = np.sqrt(1 - rho**2)
        second_rows = {
            "Are your weights ρ and 1 − ρ? It is their squares that add to 1.": [rho, 1 - rho],
            "Is the square root missing from the second weight?": [rho, rest**2],
            "The columns are independent: does the second use the first's normal?": [0, 1],
            "Did you stretch the height before you correlated?": [rho * sds[0], rest],
            "Correlate standard normals first, and stretch only then.": [
                rho * sds[0] / sds[1],
                rest,
            ],
            "Is one normal used for both ingredients?": [rho + rest, 0],
        }
        factors = {m: sds[:, None] * np.array([[1, 0], row]) for m, row in second_rows.items()}
        mistakes = {message: factor @ factor.T for message, factor in factors.items()} | {
            "Did you take `sds` for variances?": _covariance(np.sqrt(sds), rho),
            "Stretch by the standard deviations, not the variances.": _covariance(sds**2, rho),
            "These are still standard: where are `sds`?": _covariance([1, 1], rho),
        }
        shifts = {"Add the means.": [0, 0], "Stretch first, and then shift.": means * sds}
        _expect_normal(attempt, x, means, _covariance(sds, rho), covariances=mistakes, means=shifts)
    return "Your customers have the right means, spreads and correlation."


@exercise(
    "sensor-factor-bug",
    hints=[
        "Print the factor of a small matrix, and compare factor @ factor.T with that matrix.",
        "Which triangle does SciPy return? Read help(cholesky).",
    ],
)
def sensors(attempt: Attempt) -> str:
    for centres, cov in (
        ([0.5, -2.0], _covariance([1, 1], 0.8)),
        ([3.0, 0.0, -1.0], _covariance([2, 0.5, 1.5], [0.6, -0.4, 0.2])),
    ):
        mean, lower = np.array(centres), np.linalg.cholesky(cov)
        x = attempt.sample(mean, cov, N, shape=(N, len(mean)))
        attempt.expect_draws(only=NORMALS)
        root = np.sqrt(np.abs(cov))
        mistakes = {
            "That is LᵀL, and we want LLᵀ. Which triangle is your factor?": lower.T @ lower,
            "The root of each entry is not the root of the matrix.": root @ root,
            "Did you multiply by Σ itself, and not by a factor?": cov @ cov,
            "Your sensors are independent: the correlations are lost.": np.diag(np.diag(cov)),
        }
        shifts = {"Add the mean.": np.zeros(len(mean))}
        _expect_normal(attempt, x, mean, cov, covariances=mistakes, means=shifts)
    return "Mended: the covariance is right for correlated sensors too."


def _all_below(levels: NDArray, loadings: NDArray) -> float:
    """For standard normals that share one ingredient: given it, they are independent."""
    shared, weights = special.roots_hermitenorm(80)
    chances = special.ndtr((levels - np.outer(shared, loadings)) / np.sqrt(1 - loadings**2))
    return float(weights @ chances.prod(axis=1) / weights.sum())


@exercise(
    "three-rivers-flood",
    hints=[
        "One row is one year. np.any(..., axis=1) turns each row into one true or false.",
        "How large can p(1 − p) be? Choose n so that even then you meet the goal.",
    ],
)
def flood(attempt: Attempt) -> str:
    for centres, spreads, heights, storm, goal in (
        ([4.0, 2.5, 6.0], [0.8, 0.5, 1.5], [4.4, 3.0, 8.0], [0.9, 0.8, 0.7], 0.02),
        ([3.0, 5.0, 2.0], [1.2, 2.0, 0.4], [4.5, 6.5, 2.7], [0.6, 0.85, 0.5], 0.008),
    ):
        mean, sds, banks, loadings = map(np.array, (centres, spreads, heights, storm))
        cov = _covariance(sds, np.outer(loadings, loadings)[np.triu_indices(3, 1)])
        levels = (banks - mean) / sds
        dry, lower = _all_below(levels, loadings), np.linalg.cholesky(cov)
        swapped = stats.multivariate_normal(mean, lower.T @ lower, seed=0).cdf(banks)
        mistakes = {
            "That is for independent rivers.": 1 - special.ndtr(levels).prod(),
            "That is the chance that all of them flood.": _all_below(-levels, loadings),
            "That is the chance of no flood.": dry,
            "That is the share of rivers that flood. Count years.": special.ndtr(-levels).mean(),
            "A year counts once, however many rivers flood in it.": special.ndtr(-levels).sum(),
            "Is your Cholesky factor the wrong triangle, or its .T missing?": 1 - swapped,
        }
        attempt.expect_estimate(
            mean, cov, banks, goal, exact=1 - dry, most_se=1.03 * goal, mistakes=mistakes
        )
        attempt.expect_draws(most=len(mean) * (1 / goal**2 + 1))
    return "The right chance, to the accuracy asked for, and within the budget."


@exercise(
    "fixed-total-budget",
    hints=[
        "The variance of a sum is the sum of all the entries of Σ. What is it for this total?",
        "That makes Σ singular. The table in 4.8 says which factors can take it.",
    ],
)
def budgets(attempt: Attempt) -> str:
    for total, sd, d in ((90.0, 2.0, 3), (12.0, 0.3, 5)):
        x = attempt.sample(total, sd, d, N, shape=(N, d))
        cov = _covariance(np.full(d, sd), -1 / (d - 1))
        remainder = np.vstack([np.eye(d - 1), -np.ones(d - 1)])
        mistakes = {
            "Your departments are independent, so their total varies.": sd**2 * np.eye(d),
            "Does the last department just take what is left?": sd**2 * remainder @ remainder.T,
            "Forcing the total shrinks the variances: scale them back.": cov * (d - 1) / d,
            "Your matrix needs the variance, the square of `sd`.": cov / sd,
            "Is your correlation −1/d? Count the pairs again.": _covariance([sd] * d, -1 / d),
        }
        shifts = {"Add each department's mean.": np.zeros(d)}
        _expect_normal(attempt, x, np.full(d, total / d), cov, covariances=mistakes, means=shifts)
        if (gap := np.abs(x.sum(axis=1) - total).max()) > 1e-3 * sd:
            attempt.fail(
                f"One of your years misses the total by {gap:.2g}. Did you nudge Σ to make it "
                "positive definite? Use a factor that takes it as it is."
            )
    return "Every year adds up, and the departments are treated alike."


@exercise(
    "normal-log-density",
    hints=[
        "Take the logarithm of the formula in 4.1 on paper. It has three terms.",
        "With Σ = LLᵀ, the root of Σ's determinant is L's. The log of a product is a sum.",
    ],
)
def log_density(attempt: Attempt) -> str:
    for d, sd in ((3, 2.0), (200, 0.01)):
        steps = np.arange(d)
        cov = sd**2 * 0.6 ** np.abs(steps[:, None] - steps)
        mean, gap = np.cos(steps), sd * np.sin(steps + 1.0)
        exact = stats.multivariate_normal(mean, cov).logpdf(mean + gap)
        half_log = np.linalg.slogdet(cov)[1] / 2
        distance = gap @ np.linalg.solve(cov, gap)
        mistakes = {
            "Is the square root missing from the determinant?": exact - half_log,
            "L's determinant is already the root of Σ's: don't halve it.": exact + half_log / 2,
            "Where is the determinant?": exact + half_log,
            "The determinant divides the density: check its sign.": exact + 2 * half_log,
            "Σ isn't triangular, so its diagonal doesn't give its determinant.": (
                exact + half_log - d * np.log(sd)
            ),
            "The exponent has half of D².": exact - distance / 2,
            "Each coordinate brings a factor √(2π).": exact + (d - 1) * np.log(2 * np.pi) / 2,
            "D² needs the inverse of Σ.": exact + (distance - gap @ cov @ gap) / 2,
            "That is the density. We want its logarithm.": np.exp(min(exact, 700)),
        }
        got = attempt.evaluate(mean + gap, mean, cov)
        attempt.expect_close(got, exact, what="log density", mistakes=mistakes)
    return "Right, even where the determinant is too small for a float."


@exercise(
    "silent-gauges",
    hints=[
        "With k = len(seen), the block Σ_aa is cov[:k, :k], and Σ_ba is cov[k:, :k].",
        "Work out the conditional mean and covariance of 4.10. Then sample them like any others.",
    ],
)
def gauges(attempt: Attempt) -> str:
    mean = np.array([4.0, 2.5, 6.0, 3.0])
    cov = _covariance([2, 0.7, 1.5, 1.2], [0.5, 0.7, 0.3, 0.6, 0.65, 0.4])
    for readings in ([7.0, 2.0], [1.5]):
        seen, k = np.array(readings), len(readings)
        x = attempt.sample(mean, cov, seen, N, shape=(N, 4 - k))
        slopes = np.linalg.solve(cov[:k, :k], cov[:k, k:]).T
        explained, shift = slopes @ cov[:k, k:], slopes @ (seen - mean[:k])
        covariances = {
            "That is the covariance before the readings, which should shrink it.": cov[k:, k:],
            "What the readings explain is subtracted, not added.": cov[k:, k:] + explained,
        }
        means = {
            "That is the mean before the readings, which should move it.": mean[k:],
            "Subtract the seen gauges' own means from their readings.": mean[k:] + slopes @ seen,
            "Is the inverse of Σ_aa missing?": mean[k:] + cov[k:, :k] @ (seen - mean[:k]),
            "That is only the shift. Add the silent gauges' own means.": shift,
            "The shift has the wrong sign: it is readings less means.": mean[k:] - shift,
            "The readings are not the first normals: solve for the Z that gives them.": (
                mean[k:] + np.linalg.cholesky(cov)[k:, :k] @ (seen - mean[:k])
            ),
        }
        _expect_normal(
            attempt,
            x,
            mean[k:] + shift,
            cov[k:, k:] - explained,
            covariances=covariances,
            means=means,
        )
    return "The right conditional law, after two readings and after one."


@exercise(
    "pump-and-seal",
    hints=[
        "The chance of agreeing is not ρ. Section 4.12 links the two: solve its formula for ρ.",
        "Then go from normals to uniforms, and from uniforms to exponentials as in 2.2.",
    ],
)
def machines(attempt: Attempt) -> str:
    for pair, agree in (([0.25, 2.0], 0.7), ([3.0, 0.5], 0.35)):
        rates = np.array(pair)
        x = attempt.sample(rates, agree, N, shape=(N, 2))
        for column, rate, part in zip(x.T, rates, ("pump", "seal"), strict=True):
            margins = {
                "Is a rate used as a scale?": stats.expon(scale=rate),
                "These have rate 1: where are `rates`?": stats.expon(),
                "These are still uniform: apply the quantile function.": stats.uniform(),
                "SciPy's second argument is a shift. Name it: scale=.": stats.expon(1 / rate),
            }
            law = stats.expon(scale=1 / rate)
            attempt.expect_law(column, law, what=f"sample of {part} lifetimes", mistakes=margins)
        rho = np.sin(np.pi * (agree - 0.5))
        wrong = {
            "Did you use `agree` itself as ρ?": agree,
            "2 · agree − 1 is Kendall's tau, which is not yet ρ.": 2 * agree - 1,
            "The sine takes π(agree − 1/2): solve the formula again.": np.sin(np.pi * agree / 2),
            "Draws also agree when both gaps are negative: see 4.12.": -np.cos(2 * np.pi * agree),
            "The parts are independent: do the normals have a correlation?": 0,
            "The sign is wrong. Is one part made from u, and the other from 1 − u?": -rho,
        }
        scores = stats.norm.isf(np.exp(-rates * x).clip(1e-300, 1 - 1e-16))
        attempt.expect_close(
            np.corrcoef(scores.T)[0, 1],
            rho,
            what="copula's ρ",
            se=(1 - rho**2) / np.sqrt(N),
            mistakes=wrong,
        )
        _expect_normal(
            attempt, scores, np.zeros(2), _covariance([1, 1], rho), what="copula's covariance"
        )
    return "Exponential margins, joined by the Gaussian copula that agrees as often as asked."
