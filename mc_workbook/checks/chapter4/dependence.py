"""Exercises on conditional laws and copulas."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special, stats

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.fit import Like
from mc_workbook.checking.registry import exercise
from mc_workbook.checks.chapter4.normal import (
    Mistakes,
    N,
    as_sampled,
    covariance,
    expect_normal,
    vetted,
    wrong_factors,
)


@exercise(
    "silent-gauges",
    hints=[
        "With k = len(seen), the block Σ_aa is cov[:k, :k], and Σ_ba is cov[k:, :k].",
        "Work out the conditional mean and covariance of 4.10. Then sample them like any others.",
    ],
)
def gauges(attempt: Attempt) -> str:
    mean = np.array([4.0, 2.5, 6.0, 3.0])
    cov = covariance([0.7, 0.5, 1.5, 1.2], [0.5, 0.7, 0.3, 0.6, 0.65, 0.6])
    for readings in ([5.5, 2.0], [3.1], [3.5, 3.2, 8.0]):
        seen, k = np.array(readings), len(readings)
        result = attempt.call(mean, cov, seen, N)
        if k == 3 and getattr(result, "shape", None) == (N,):  # SciPy flattens a single column
            result = np.asarray(result)[:, None]
        x = attempt.array(result, shape=(N, 4 - k))
        known, cross, before = cov[:k, :k], cov[k:, :k], cov[k:, k:]
        own, gaps, slopes = mean[k:], seen - mean[:k], np.linalg.solve(known, cross.T).T
        explained, shift = slopes @ cross.T, slopes @ gaps
        wrong_slopes = {
            "Is the inverse of Σ_aa missing?": cross,
            "1 / Σ_aa divides entry by entry, which is not the inverse.": cross @ (1 / known),
        }
        covariances = {
            "That is the covariance before the readings, which should shrink it.": before,
            "What the readings explain is subtracted, not added.": before + explained,
            "That is what the readings explain. Take it from Σ_bb.": explained,
            **{m: as_sampled(before - wrong @ cross.T) for m, wrong in wrong_slopes.items()},
            **wrong_factors(before - explained),
        }
        means = {
            "That is the mean before the readings, which should move it.": own,
            "Subtract the seen gauges' own means from their readings.": own + slopes @ seen,
            "That is only the shift. Add the silent gauges' own means.": shift,
            "The shift has the wrong sign: it is readings less means.": own - shift,
            "Your rows have mean 0. Add the conditional mean.": 0 * own,
            "The readings are not the first normals: solve for the Z that gives them.": [
                own + np.linalg.cholesky(cov)[k:, :k] @ z
                for z in (gaps, seen, gaps / np.sqrt(np.diag(known)))
            ],
            **{m: own + wrong @ gaps for m, wrong in wrong_slopes.items()},
        }
        if k == 2:  # only blocks of one size can be confused without an error
            turned = "Your slopes are transposed, or their two factors are in the wrong order."
            others = slopes.T, np.linalg.solve(known, cross), cross.T @ np.linalg.inv(known)
            covariances |= {
                "Σ_ab and Σ_ba are confused: one is the other's transpose.": as_sampled(
                    before - cross.T @ np.linalg.solve(known, cross)
                ),
            }
            means |= {
                turned: [own + wrong @ gaps for wrong in others],
                "The two parts of `mean` are confused: the first k belong to the readings.": [
                    own + slopes @ (seen - own),
                    mean[:k] + shift,
                ],
            }
        expect_normal(
            attempt, x, own + shift, before - explained, covariances=covariances, means=means
        )
    return "The right conditional law, after two readings and after one."


def _scores(lifetimes: NDArray, rates: ArrayLike) -> NDArray:
    """The normals behind exponential lifetimes."""
    return -special.ndtri(np.exp(-lifetimes * rates).clip(1e-300, 1 - 1e-16))


def _wrong_margins(column: NDArray, rate: float, other: float) -> Mistakes:
    def exponential(scale: float, shift: float = 0) -> Callable[[NDArray], NDArray]:
        return lambda t: -np.expm1(-np.maximum(t - shift, 0) / scale)

    mistakes = {
        "Is a rate used as a scale?": exponential(rate),
        "These have rate 1: where are `rates`?": exponential(1),
        "These have the other part's rate: check the order, and your indices.": exponential(
            1 / other
        ),
        "Both parts are in this column. Is reshape used in place of a transpose?": lambda t: (
            (exponential(1 / rate)(t) + exponential(1 / other)(t)) / 2
        ),
        "SciPy's second argument is a shift. Name it: scale=.": exponential(1, 1 / rate),
        "The rate went in as a shift. SciPy wants scale=, and 1 / rate.": exponential(1, rate),
        "These are still uniform: apply the quantile function.": lambda t: t.clip(0, 1),
        "These are still normal: go on to uniforms, and then to lifetimes.": special.ndtr,
        "You apply the exponential's CDF, where its inverse is needed.": Like(
            lambda rng: stats.expon.cdf(rng.random(N), scale=1 / rate)
        ),
        "You apply the normal's density, where its CDF is needed.": Like(
            lambda rng: -np.log1p(-stats.norm.pdf(rng.normal(size=N))) / rate
        ),
    }
    if abs((spread := _scores(column, rate).std()) - 1) > 0.05 and spread > 0:
        message = "The normal that goes into Φ should have variance 1. Check its weights or factor."
        mistakes[message] = lambda t: special.ndtr(_scores(t, rate) / spread)
    return mistakes


@exercise(
    "pump-and-seal",
    hints=[
        "The chance of agreeing is not ρ. Section 4.12 links the two: solve its formula for ρ.",
        "Then go from normals to uniforms, and from uniforms to exponentials as in 2.2.",
    ],
)
def machines(attempt: Attempt) -> str:
    for pair, agree in (([0.25, 1.6], 0.7), ([3.0, 0.5], 0.2)):
        rates = np.array(pair)
        x = attempt.sample(rates, agree, N, shape=(N, 2))
        for column, rate, other, part in zip(x.T, pair, pair[::-1], ("pump", "seal"), strict=True):
            attempt.expect_law(
                column,
                stats.expon(scale=1 / rate),
                what=f"sample of {part} lifetimes",
                mistakes=_wrong_margins(column, rate, other),
            )
        rho, tau, angle = -np.cos(np.pi * agree), 2 * agree - 1, np.pi * agree
        wrong = {
            "Did you use `agree` itself as ρ?": agree,
            # N draws can't tell these three apart.
            "That is near Kendall's tau, τ = 2 · agree − 1, as are sin(τ) and Spearman's formula "
            "2 sin(πτ/6). None of them is ρ.": [tau, np.sin(tau), 2 * np.sin(np.pi * tau / 6)],
            "`agree` is not Kendall's tau: solve the formula again.": np.sin(angle / 2),
            "Draws also agree when both gaps are negative: see 4.12.": -np.cos(2 * angle),
            "Your angle is twice too large: π goes with agree − 1/2, and π/2 with tau.": np.sin(
                np.pi * tau
            ),
            "Is the 1/2 left out, or a cosine used for the sine?": np.sin(angle),
            "π multiplies `agree` alone. Put brackets round agree − 1/2.": np.sin(angle - 0.5),
            "Is π left out?": [tau / 2, np.sin(tau / 2)],
            "That formula turns ρ into `agree`. Solve it for ρ.": 0.5 + np.arcsin(agree) / np.pi,
            "The parts are independent: do the normals have a correlation?": 0,
            "One draw decides both lifetimes: check your indices.": 1,
            "The sign is wrong: in your ρ, or because one part uses u and the other 1 − u.": -rho,
        }
        scores = _scores(x, rates)
        seen = np.asarray(np.corrcoef(scores.T)[0, 1])
        mistakes = vetted(seen, wrong, _correlation_se)
        se = _correlation_se(rho)
        attempt.expect_close(seen, rho, what="copula's ρ", se=se, mistakes=mistakes)
        cov, what = covariance([1, 1], rho), "copula's covariance"
        expect_normal(attempt, scores, np.zeros(2), cov, covariances={}, means={}, what=what)
    return "Exponential margins, joined by the Gaussian copula that agrees as often as asked."


def _correlation_se(rho: NDArray) -> NDArray:
    return (1 - rho**2) / np.sqrt(N)
