"""Checks for chapter 2's problems on root finding, Q-Q plots, tables and bounds."""

from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import integrate, stats

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.fit import Like
from mc_workbook.checking.registry import exercise
from mc_workbook.checks.chapter2.samplers import UNIFORMS, N, _draws_and_trials, _expect_cost
from mc_workbook.checks.points import cloud, is_diagonal


def _share_of_calls(s: float, x: NDArray) -> NDArray:
    return np.clip(x / 24 - s * np.sin(np.pi * x / 12) / (2 * np.pi), 0, 1)


def _through_f(s: float, rng: Generator) -> NDArray:
    return 24 * _share_of_calls(s, 24 * rng.random(N))


@exercise(
    "call-hours-by-root-finding",
    hints=[
        "Integrate the density from 0 to x. Check that your F(24) is 1.",
        "For each uniform u, find the root of F(x) − u between 0 and 24.",
    ],
)
def call_hours(attempt: Attempt) -> str:
    n = 4000
    for s in (0.9, 0.5):
        x, cdf = attempt.sample(s, n, shape=n), partial(_share_of_calls, s)
        attempt.expect_draws(only=UNIFORMS, most=n)
        mistakes = {
            "Your desk is busiest at midnight: check the sine's sign.": partial(
                _share_of_calls, -s
            ),
            "The calls are spread evenly over the day: is `s` used?": stats.uniform(0, 24),
            "These are fractions of a day. Return hours.": lambda t, cdf=cdf: cdf(24 * t),
            "The dip at midnight is too shallow. What does the cosine integrate to?": (
                partial(_share_of_calls, s * 2 * np.pi / 24)
            ),
            "Did you apply F, where its inverse is needed?": Like(partial(_through_f, s)),
        }
        attempt.expect_law(x, cdf, mistakes=mistakes)
    return "The right law from one uniform a call, with no formula for the inverse."


@exercise(
    "qq-plot-by-hand",
    hints=[
        "Sort the waits. exponential_quantile takes a rate: which rate has their mean?",
        'ax.plot(x, y, "o") draws points. A perfect match has y = x.',
        'ax.set(xlabel="...", ylabel="...") labels the axes.',
    ],
)
def qq_plot(attempt: Attempt) -> str:
    for waits in (attempt.rng.weibull(0.8, 25) * 40, attempt.rng.exponential(0.25, 300)):
        n, mean, drawing = len(waits), waits.mean(), attempt.draw(waits)
        x, y = cloud(attempt, drawing, n, "wait, at a finite quantile")
        ranks, quantile = np.arange(1, n + 1), stats.expon(scale=mean).ppf
        levels = (ranks - 0.5) / n
        mistakes = {
            "The axes are swapped: the law's quantiles go across.": np.sort(waits),
            "Those are the levels. Pass them through the quantile function.": levels,
            "That law has mean 1. Give it the mean of the waits.": quantile(levels) / mean,
            "The rate is 1 over the mean, and the scale is the mean.": quantile(levels) / mean**2,
            "Your levels are i/(n + 1). Use (i − 1/2)/n.": quantile(ranks / (n + 1)),
            "Your levels are half a step too low. Count i from 1.": quantile((ranks - 1) / n),
        }
        attempt.expect_close(x, quantile(levels), what="list of quantiles", mistakes=mistakes)
        mistakes = {"Sort the waits, so that the smallest meets the first quantile.": waits}
        attempt.expect_close(y, np.sort(waits), what="list of heights", mistakes=mistakes)
        if not any(map(is_diagonal, drawing.curves)):
            attempt.fail("Your points are right. Now add the line y = x, for a perfect match.")
        attempt.expect_labels(drawing)
    return "A true Q-Q plot. Do these waits look exponential to you?"


def _table(weights: NDArray, first: int = 0) -> Any:
    return stats.rv_discrete(values=(first + np.arange(len(weights)), weights / weights.sum()))


@exercise(
    "loyalty-draw-by-rejection",
    hints=[
        "K times a uniform, rounded down, is a whole number from 0 to K − 1.",
        "With flat proposals, the best chance of acceptance is p_k over the largest p_k.",
    ],
)
def loyalty(attempt: Attempt) -> str:
    for size in (4, 9):
        x, trials = _draws_and_trials(attempt, size)
        attempt.expect_draws(only=UNIFORMS)
        k = np.arange(1, size + 1)
        mistakes = {
            "The last customer never wins: do your candidates run from 1 to K?": _table(k[:-1], 1),
            "These are the proposals themselves: is every one accepted?": _table(k**0, 1),
            "New customers win most: is the test the wrong way round?": _table(size - k, 1),
            "The old customers are all alike. Is your bound too small, so that chances exceed 1?": (
                _table(np.minimum(2 * k / (size + 1), 1), 1)
            ),
        }
        attempt.expect_law(x, _table(k, 1), mistakes=mistakes)
        _expect_cost(attempt, trials, 2 * size / (size + 1), {})
    x, trials = _draws_and_trials(attempt, 10**9)
    attempt.expect_law(x, stats.powerlaw(2, scale=1e9), what="sample for a billion customers")
    return "Fewer than two trials a draw, even for a billion customers."


@exercise(
    "repair-times-bug",
    hints=[
        "Print the largest chance that the code computes. Can a chance be that large?",
        "The bound is the peak of f/g. Set the derivative of log(f/g) to 0.",
    ],
)
def repairs(attempt: Attempt) -> str:
    sliced = "The target is sliced off, as in section 2.9. Is c the largest value of f/g?"
    grid = np.linspace(0, 25, 2501)
    for r in (1.5, 2.5):
        x, trials = _draws_and_trials(attempt, r)
        f, g = stats.gamma(r), stats.expon(scale=r)
        best, small = f.pdf([r, r - 1]) / g.pdf([r, r - 1])
        kept = np.minimum(f.pdf(grid) / small, g.pdf(grid))
        area = integrate.cumulative_trapezoid(kept, grid, initial=0)
        mistakes = {
            sliced: partial(np.interp, xp=grid, fp=area / area[-1]),
            "These are nearly the proposals themselves: is c far too small?": g,
            "These follow f times g. Does the chance divide by g?": (
                stats.gamma(r, scale=r / (r + 1))
            ),
        }
        attempt.expect_law(x, f, mistakes=mistakes)
        _expect_cost(attempt, trials, best, {sliced: 1 / area[-1]})
    return "Mended: the envelope now covers the whole target, and touches it."


@exercise(
    "alias-with-one-uniform",
    hints=[
        "With K columns, K times a uniform has a whole part and a fractional part.",
        "The whole part picks the column. What is the law of the fractional part?",
    ],
)
def alias_method(attempt: Attempt) -> str:
    def law(own: NDArray, alias: NDArray) -> Any:
        return _table(own + np.bincount(alias, 1 - own, len(own)))

    for table in (([0.3, 1, 0.6], [1, 1, 1]), ([0.2, 0.4, 1, 0.7, 0.1, 0.5], [3, 2, 2, 2, 5, 2])):
        own, alias = np.array(table[0]), np.array(table[1])
        x, k = attempt.sample(own, alias, N, shape=N), len(own)
        attempt.expect_draws(only=UNIFORMS, most=N)
        mistakes = {
            "The height is the uniform itself, which the column has already narrowed down.": (
                law(np.clip(k * own - np.arange(k), 0, 1), alias)
            ),
            "Is the test the wrong way round? Below own[k] you have k.": law(1 - own, alias),
            "Every column keeps its draws: is the alias used?": law(np.ones(k), alias),
            "The height is K times the uniform. Take the column's number off it.": (
                law(np.clip(own - np.arange(k), 0, 1), alias)
            ),
        }
        attempt.expect_law(x, law(own, alias), mistakes=mistakes)
    return "One uniform picks both the column and the height."
