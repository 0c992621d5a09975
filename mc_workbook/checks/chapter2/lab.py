"""Checks for chapter 2's lab, on spares for an aircraft's air conditioning."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from helpers import datasets
from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.fit import Like
from mc_workbook.checking.registry import exercise
from mc_workbook.checks.chapter2.samplers import UNIFORMS


def _aircraft() -> NDArray:
    return datasets.load("aircondit_failures")["interval_hours"].to_numpy()


def _gamma(shape: float, rate: float) -> Any:
    return stats.gamma(shape, scale=1 / rate)


def _posterior(intervals: NDArray, prior_mean: float) -> Any:
    return _gamma(len(intervals) + 1, intervals.sum() + 1 / prior_mean)


@exercise(
    "lab-spares-posterior",
    hints=[
        "With k intervals that add up to T, the likelihood is λ^k exp(−λT). Where is its peak?",
        "Propose from the prior, whose rate is 1 / prior_mean.",
        "Accept with the chance likelihood / its peak. The prior has no part in that chance.",
    ],
)
def posterior(attempt: Attempt) -> str:
    n = 4000
    for intervals, prior_mean in ((np.array([0.8, 2.5, 1.1]), 0.4), (_aircraft(), 0.02)):
        rates = attempt.sample(intervals, prior_mean, n, shape=n)
        attempt.expect_draws(only=UNIFORMS)
        k, total, prior_rate = len(intervals), intervals.sum(), 1 / prior_mean
        mistakes = {
            "These are the prior's draws: is every one accepted?": _gamma(1, prior_rate),
            "The prior counts twice. It makes the proposals, so leave it out of the chance.": (
                _gamma(k + 1, total + 2 * prior_rate)
            ),
            "`prior_mean` is the prior's mean, not its rate.": _gamma(k + 1, total + prior_mean),
            "Each interval's density has a factor λ in front.": _gamma(1, total + prior_rate),
            "That is the likelihood of one interval. Multiply over them all.": (
                _gamma(2, total / k + prior_rate)
            ),
        }
        attempt.expect_law(rates, _posterior(intervals, prior_mean), mistakes=mistakes)
    return "Your rates follow the posterior."


@exercise(
    "lab-spares-picture",
    hints=[
        "ax.hist has the arguments bins, density and label.",
        "Make a grid with np.linspace, and plot stats.expon.pdf(grid, scale=prior_mean) over it.",
        'Give each a label="...", and end with ax.legend().',
    ],
)
def picture(attempt: Attempt) -> str:
    for law, prior_mean in ((_posterior(_aircraft(), 0.02), 0.02), (_gamma(4, 7), 2.0)):
        rates = law.rvs(3000, random_state=attempt.rng)
        drawing = attempt.draw(rates, prior_mean)
        if not drawing.bars:
            attempt.fail("There is no histogram. Draw one of `rates`, as ax.hist does.")
        left, right, heights = drawing.bars[0].T
        gap = max(left[1] - right[0], 0) if len(left) > 1 else 0  # bars may be drawn apart
        edges = np.r_[left - gap / 2, right[-1] + gap / 2]
        counts = np.histogram(rates, edges)[0]
        if counts.sum() < 0.95 * len(rates):
            attempt.fail(f"Your bars span only {counts.sum():,} of the {len(rates):,} rates.")
        density = counts / len(rates) / np.diff(edges)
        mistakes = {
            "Those are counts. Scale the bars to area 1, with density=True.": counts,
            "Those heights add up to 1. It is the bars' areas that should.": counts / len(rates),
        }
        slack = 0.3 / len(rates) / np.diff(edges).min()  # rounding may lose a value on an edge
        if not np.allclose(heights, density, rtol=0.06, atol=5 * slack):
            named = [f" {m}" for m, made in mistakes.items() if np.allclose(heights, made, 0.5)]
            attempt.fail(f"Your bars are not the density of `rates`.{''.join(named)}")
        x = law.ppf([0.05, 0.3, 0.6, 0.95])
        mistakes = {
            "`prior_mean` is the prior's mean, not its rate.": stats.expon.pdf(
                x, 0, 1 / prior_mean
            ),
            "SciPy's first argument shifts the law. Write scale=prior_mean.": (
                stats.expon.pdf(x, prior_mean)
            ),
            "The density has a factor 1 / prior_mean in front.": np.exp(-x / prior_mean),
        }
        prior = stats.expon.pdf(x, scale=prior_mean)
        drawing.curves = [c for c in drawing.curves if not np.array_equal(c.y, heights)]
        attempt.expect_curve(drawing, x, prior, what="prior", rtol=0.02, mistakes=mistakes)
        attempt.expect_labels(drawing, legend=2)
    return "Twelve intervals have narrowed the prior a great deal."


@exercise(
    "lab-spares-tours",
    hints=[
        "For one rate, keep a clock. Add exponential intervals to it until it passes `hours`.",
        "rng.exponential takes the mean interval, 1 / rate. Does the last interval count?",
    ],
)
def tours(attempt: Attempt) -> str:
    n = 1500
    for pair, hours in (((0.4, 1.6), 3), ((0.012, 0.005), 500)):
        counts = attempt.sample(np.tile(pair, n), hours, shape=2 * n)
        for rate, got in zip(pair, (counts[::2], counts[1::2]), strict=True):
            mistakes = {
                "Do you count the failure that comes after the end?": stats.poisson(
                    rate * hours, 1
                ),
                "The mean interval is 1 / rate, not the rate.": stats.poisson(hours / rate),
                "Each tour has its own rate: don't average or reorder them.": (
                    stats.poisson(np.mean(pair) * hours)
                ),
                "Is one interval used over and over? Draw a new one after each failure.": (
                    _tours_of_one_interval(rate * hours)
                ),
            }
            law = stats.poisson(rate * hours)
            attempt.expect_law(got, law, what="list of counts at one rate", mistakes=mistakes)
    return "Each tour has the right law for its own rate."


def _tours_of_one_interval(mean: float) -> Like:
    return Like(lambda rng: mean // rng.exponential(size=10_000))


@exercise(
    "lab-spares-stock",
    hints=[
        "With s spares, the share of tours that run out is np.mean(counts > s).",
        "Try s = 0, 1, 2, … and stop at the first that is good enough.",
    ],
)
def stock(attempt: Attempt) -> str:
    for counts, risk in (
        (stats.nbinom.rvs(13, 0.4, size=2001, random_state=attempt.rng), 0.05),
        (np.array([4, 0, 17, 2, 9, 2, 30]), 0.2),
        (np.array([3, 12, 1, 7, 25, 0, 5, 18, 9]), 0.42),
    ):
        right = np.quantile(counts, 1 - risk, method="inverted_cdf")
        mistakes = {
            "A tour with just as many failures as spares doesn't run out.": right + 1,
            "With that stock most tours run out. You want the other end.": (
                np.quantile(counts, risk, method="inverted_cdf")
            ),
            "That is the mean count, which many tours exceed.": counts.mean(),
            "np.quantile interpolates between the counts. Find the first stock that is enough.": (
                np.quantile(counts, 1 - risk)
            ),
            "Do you round np.quantile down? It interpolates between the counts.": (
                int(np.quantile(counts, 1 - risk))
            ),
            "With that stock no tour runs out, but fewer spares would do.": counts.max(),
        }
        attempt.expect_close(attempt.evaluate(counts, risk), right, what="stock", mistakes=mistakes)
    return "The smallest stock that keeps the risk down. Now try it on the aircraft."
