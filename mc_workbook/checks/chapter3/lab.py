"""Checks for chapter 3's lab, a reserve against the DAX's losses."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray
from scipy import special, stats

from helpers import datasets
from helpers.estimates import Estimate
from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise

N = 10_000


def _dax_returns() -> NDArray:
    return 100 * np.diff(np.log(datasets.load("eu_stock_markets")["dax_close_points"].to_numpy()))


def _other_returns(n: int, rng: Generator) -> NDArray:
    """With a mean that is large enough to tell a gain from a loss."""
    return rng.normal(0.8, np.where(rng.random(n) < 0.2, 3, 1))


def _calm_and_wild(v: float, q: float, p: float, power: float = 0.5) -> NDArray:
    gap = np.power((q / 3 - v**2) / (p * (1 - p)), power)
    return np.sqrt([v - p * gap, v + (1 - p) * gap])


@exercise(
    "lab-dax-fit",
    hints=[
        "calm⁴ is (v − pg)². Multiply out both squares, and the terms in vg cancel.",
        "You should be left with v² + p(1 − p)g² = q/3. Solve it for g.",
        "The equations give variances, and the step asks for standard deviations.",
    ],
)
def fit(attempt: Attempt) -> str:
    for returns, p in ((_dax_returns(), 0.1), (_other_returns(5000, attempt.rng), 0.15)):
        mean, *sds = attempt.parts(attempt.evaluate(returns, p), "mean", "calm", "wild")
        attempt.expect_close(mean, returns.mean(), what="mean", rtol=1e-3)
        v, q = stats.moment(returns, [2, 4])
        exact = _calm_and_wild(v, q, p)
        mistakes = {
            "That is a variance. Return its root.": exact**2,
            "Are calm and wild the other way round?": exact[::-1],
            "A normal's fourth moment is 3σ⁴: is the 3 missing?": _calm_and_wild(v, 3 * q, p),
            "The equation gives g²: take its root.": _calm_and_wild(v, q, p, power=1),
            "Subtract the mean before you take the powers.": _calm_and_wild(
                np.mean(returns**2), np.mean(returns**4), p
            ),
        }
        for i, name in enumerate(("calm", "wild")):
            each = {message: pair[i] for message, pair in mistakes.items()}
            attempt.expect_close(sds[i], exact[i], what=f"`{name}`", rtol=5e-3, mistakes=each)
    return "Your mixture has the data's mean, variance and fourth moment."


def _normals(centre: float, variances: ArrayLike, weights: ArrayLike) -> Callable[..., NDArray]:
    return lambda x: special.ndtr(np.divide.outer(x - centre, np.sqrt(variances))) @ weights


@exercise(
    "lab-dax-losses",
    hints=[
        "Make a table with n rows and `days` columns. Every entry needs its own label.",
        "np.where turns the labels into standard deviations, and rng.normal takes a table of them.",
        "Add along each row, and change the sign.",
    ],
)
def losses(attempt: Attempt) -> str:
    for mean, calm, wild, p, days in (
        (0.5, 0.6, 3.0, 0.3, 4),
        (0.8, 0.5, 4.0, 0.2, 1),
        (0.065, 0.74, 2.38, 0.1, 5),  # the DAX
    ):
        x, k = attempt.sample(mean, calm, wild, p, days, N, shape=N), np.arange(days + 1)
        centre, chances = -days * mean, stats.binom.pmf(k, days, p)  # of k wild days
        variances = k * wild**2 + (days - k) * calm**2
        both, weights = np.array([wild, calm]) ** 2, np.array([p, 1 - p])
        mistakes = {
            "These are returns. A loss is minus a return.": _normals(-centre, variances, chances),
            "Is a whole stretch calm or wild? Each day needs its own label.": _normals(
                centre, days * both, weights
            ),
            "Is one day multiplied by `days`? Add separate days.": _normals(
                centre, days**2 * both, weights
            ),
            "Does the chance p go to the calm days?": _normals(centre, variances, chances[::-1]),
            "Is each day a weighted average of two draws? It is one or the other.": stats.norm(
                centre, np.sqrt(days * both @ weights**2)
            ),
            "These have mean 0: where is `mean`?": _normals(0, variances, chances),
        }
        attempt.expect_law(x, _normals(centre, variances, chances), mistakes=mistakes)
    return "A sum of mixtures, with a label for every day."


@exercise(
    "lab-dax-tails",
    hints=[
        "The share of x above one level is np.mean(x > level). Make a list, with one a level.",
        'Call ax.plot(levels, shares, label="...") for each array, and end with ax.legend().',
    ],
)
def tails(attempt: Attempt) -> str:
    rng = attempt.rng
    dax = rng.normal(-0.065, 1.03, N), rng.normal(-0.065, rng.choice([0.74] * 9 + [2.38], N))
    other = -_other_returns(300, rng), rng.normal(0, 3, 500), rng.laplace(1, 2, 800)
    for samples, levels in (
        ((-_dax_returns(), *dax), np.linspace(0.5, 6, 12)),
        (other, np.array([0.2, 1.0, 2.5])),
    ):
        drawing = attempt.draw(*samples, levels)
        if len(drawing.curves) < 3:
            attempt.fail(f"Draw three lines, one for each array. We found {len(drawing.curves)}.")
        for x, name in zip(samples, ("real", "normal", "mixed"), strict=True):
            shares = np.mean(x > levels[:, None], axis=1)
            mistakes = {
                "These are counts. The arrays differ in length, so draw shares.": len(x) * shares,
                "That is the share below the level.": 1 - shares,
                "That is in per cent. Draw the share itself.": 100 * shares,
                "The arrays hold losses already: keep their sign.": np.mean(
                    -x > levels[:, None], 1
                ),
                "Large gains are not losses: drop the abs.": np.mean(abs(x) > levels[:, None], 1),
            }
            what = f"line for `{name}`"
            attempt.expect_curve(drawing, levels, shares, what=what, mistakes=mistakes)
        if drawing.scales[1] != "log":
            attempt.fail('Your lines are right, but the tails are lost. Use ax.set_yscale("log").')
        attempt.expect_labels(drawing, legend=3)
    return "Three tails, on an axis that tells rare from very rare."


@exercise(
    "lab-dax-reserve",
    hints=[
        "If a share `risk` of the losses lie above the reserve, what share lie below it?",
        "np.split gives a list of 20 arrays. Make a list of their 20 quantiles, for estimate.",
    ],
)
def reserve(attempt: Attempt) -> str:
    # There are several definitions of a quantile, and they differ more in a small batch.
    for x, risk, rtol in (
        (-_other_returns(100_000, attempt.rng), 0.01, 0.02),
        (-_dax_returns()[:1840], 0.1, 0.08),
    ):
        result = attempt.evaluate(x, risk)
        if not isinstance(result, Estimate):
            attempt.fail("Your result has no standard error. Return estimate(...) of 20 reserves.")
        cuts = [np.quantile(b, 1 - risk, axis=1) for b in (x.reshape(20, -1), x.reshape(-1, 20).T)]
        values = [*(cut.mean() for cut in cuts), np.quantile(x, 1 - risk)]
        value = min(values, key=lambda v: abs(v - result.value))
        low = np.quantile(x.reshape(20, -1), risk, axis=1).mean()
        mistakes = {
            "That is the amount that a share `risk` lie below. We want them above it.": low,
            "These are losses already: keep their sign.": -low,
            "That supposes a normal law. Take the quantile of the losses themselves.": (
                stats.norm(x.mean(), x.std()).isf(risk)
            ),
            "That is the mean loss. Take each batch's quantile.": x.mean(),
        }
        attempt.expect_close(result.value, value, what="reserve", rtol=rtol, mistakes=mistakes)
        se = min((stats.sem(cut) for cut in cuts), key=lambda se: abs(se - result.se))
        errors = {"That is the spread of one batch's reserve. Leave it to estimate.": se * 20**0.5}
        attempt.expect_close(result.se, se, what="standard error", rtol=0.25, mistakes=errors)
    return "The right reserve, with a standard error from its batches."
