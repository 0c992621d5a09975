"""Checks for chapter 6's lab: a posterior for Newcomb's timings, as ratios of integrals."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from helpers import datasets
from helpers.estimates import estimate_ratio
from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise
from mc_workbook.checks.chapter6.practice import N, expect_band, midpoints, ratio_errors


@cache
def _timings() -> NDArray:
    return datasets.load("newcomb_light")["deviation_from_24800_ns"].to_numpy()


def _log_h(mus: Any, timings: NDArray, scale: float, df: float) -> Any:
    squares = (np.subtract.outer(np.asarray(mus), timings) / scale) ** 2
    return -(df + 1) / 2 * np.log1p(squares / df).sum(axis=-1)


def _posteriors() -> Iterator[tuple[Callable, Callable, float, float]]:
    """g, h, low and high: Newcomb's posterior mean, and a probability under a skewed law."""
    top = _log_h(27, _timings(), 4, 4)
    yield lambda mu: mu, lambda mu: np.exp(_log_h(mu, _timings(), 4, 4) - top), 22, 30
    yield lambda mu: mu > 1.5, lambda mu: 40 * mu**2 * np.exp(-2 * mu), 0.5, 5.5


def _pairs(g: Callable, h: Callable, mus: NDArray) -> tuple[NDArray, NDArray]:
    heights = h(mus)
    return g(mus) * heights, heights


@exercise(
    "lab-newcomb-heights",
    hints=[
        "Write a small function for log h: a sum over the timings, times −(df + 1)/2.",
        "A loop over the timings can add each one's term to the whole array of mus.",
        "The result is np.exp(log_h(mus) - log_h(np.median(timings))).",
    ],
)
def newcomb_heights(attempt: Attempt) -> str:
    many = 5 + 2 * attempt.rng.standard_t(3, 2000)
    for timings, scale, df, reach in ((_timings(), 4.0, 5.0, 1.0), (many, 2.0, 3.0, 0.1)):
        mus = np.median(timings) + reach * np.array([0, -1, -0.4, 0.7, 2])
        logs = stats.t.logpdf(timings, df, mus[:, None], scale).sum(axis=1)
        logs -= logs[0]
        unsquared, whole = _log_h(mus, timings, scale**0.5, df), _log_h(mus, timings, scale, df)
        mistakes = {
            "That is h itself. Divide by its value at the median.": np.exp(whole),
            "Those are the logarithms. Finish with np.exp.": logs,
            "That is h over its value at the mean. Use the median.": (
                np.exp(whole - _log_h(timings.mean(), timings, scale, df))
            ),
            "That is h over its largest value in mus. Use h at the median.": (
                np.exp(logs - logs.max())
            ),
            "Is `scale` squared?": np.exp(unsquared - unsquared[0]),
            "Is the power −df/2? It should be −(df + 1)/2.": np.exp(logs * df / (df + 1)),
        }
        heights = attempt.evaluate(mus, timings, scale, df)
        if timings is many and np.isnan(np.asarray(heights, float)).any():
            attempt.fail(
                "With 2,000 timings your heights are NaN, which is what 0/0 gives. Subtract the "
                "two logarithms first, and take np.exp last."
            )
        attempt.expect_close(heights, np.exp(logs), what="array of heights", mistakes=mistakes)
    return "The right heights, even where h itself is too small for a float."


@exercise(
    "lab-newcomb-ratio",
    hints=[
        "Each integral is the width times a mean, as in 6.6. What happens to the widths?",
        "What is left is a ratio of two means from the same draws: see the end of 6.5.",
    ],
)
def newcomb_ratio(attempt: Attempt) -> str:
    for g, h, low, high in _posteriors():
        mus = low + (high - low) * midpoints(4000)
        top, bottom = _pairs(g, h, mus)
        exact = top.mean() / bottom.mean()
        mistakes = {
            "That is the upper integral alone. Divide by the area under h.": (
                (high - low) * top.mean()
            ),
            "That is the mean of g times h. Divide by the mean of h.": top.mean(),
            "That is the mean of g before the data. Weight each point by h.": g(mus).mean(),
            "The width is in only one of your integrals.": (high - low) * exact,
            "Is g multiplied by h in the upper integral?": g(mus).mean() / bottom.mean(),
        }
        se, se_mistakes = ratio_errors(top, bottom, N)
        attempt.expect_estimate(
            g, h, low, high, N, exact=exact, se=se, mistakes=mistakes, se_mistakes=se_mistakes
        )
    return "The right mean and the right probability, each with the error of a ratio."


@exercise(
    "lab-newcomb-points",
    hints=[
        "Run step 2 with 2,000 points. Its standard error is σ/√2000, for some σ. What is σ²?",
        "Section 6.4 has two formulas for n. Which one is for 95% of runs?",
    ],
)
def newcomb_points(attempt: Attempt) -> str:
    for (g, h, low, high), error in zip(_posteriors(), (0.01, 0.002), strict=True):
        sd, _ = ratio_errors(*_pairs(g, h, low + (high - low) * midpoints(4000)), 1)
        needed = (1.96 * sd / error) ** 2
        asked = np.array([attempt.number(attempt.call(g, h, low, high, error)) for _ in range(30)])
        if np.any(asked % 1):
            attempt.fail(f"You ask for {asked.max():.6g} points. Round up to a whole number.")
        mistakes = {
            "That gives a standard error of `error`. For 95% of runs, use 1.96.": needed / 1.96**2,
            "Is the 1.96 squared?": needed / 1.96,
            "Is the pilot's squared error taken for σ²? It is σ² over 2,000.": needed / 2000 + 0.5,
            "Is `error` squared?": needed * error,
            "Is σ used where σ² belongs?": needed / sd,
        }
        # One pilot is out by under 10%, so the mean of 30 is far inside this allowance.
        what = "n, averaged over 30 pilots,"
        attempt.expect_close(asked.mean(), needed, what=what, rtol=0.15, mistakes=mistakes)
    return "Your pilot asks for the right number of points."


@exercise(
    "lab-newcomb-running",
    hints=[
        "top[:k] and bottom[:k] are the first k points. Which function of 6.5 takes such a pair?",
        "Collect each result's .value and .se in two arrays, and call ax.plot three times.",
    ],
)
def newcomb_running(attempt: Attempt) -> str:
    for (g, h, low, high), n in zip(_posteriors(), (5000, 800), strict=True):
        top, bottom = _pairs(g, h, attempt.rng.uniform(low, high, n))
        counts = np.geomspace(100, n, 25).astype(int)
        drawing, x = attempt.draw(top, bottom, counts), counts[::6]
        results = [estimate_ratio(top[:k], bottom[:k]) for k in x]
        value, se = np.array([(result.value, result.se) for result in results]).T
        tops = top.cumsum()[x - 1] / x
        mistakes = {
            "That is the running mean of `top` alone.": tops,
            "That is the mean of the ratios. Divide one mean by the other.": (
                (top / bottom).cumsum()[x - 1] / x
            ),
            "Is the lower mean taken from the whole run? Use its first k points too.": (
                tops / bottom.mean()
            ),
        }
        attempt.expect_curve(drawing, x, value, what="line of estimates", mistakes=mistakes)
        wrong = [ratio_errors(top[:k], bottom[:k], k - 1)[1] for k in x]
        se_mistakes = {message: np.array([w[message] for w in wrong]) for message in wrong[0]}
        expect_band(attempt, drawing, x, value, se, se_mistakes)
        if drawing.scales[0] != "log":
            attempt.fail('Your numbers are right, but the x axis needs ax.set_xscale("log").')
        attempt.expect_labels(drawing)
    return "The estimate wanders, and the lines close in on it like 1/√k."
