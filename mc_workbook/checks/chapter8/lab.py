"""The lab of chapter 8: which interval suits Newcomb's timings of light."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from helpers import datasets
from helpers.estimates import Estimate
from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise


def _newcomb() -> NDArray:
    return datasets.load("newcomb_light")["deviation_from_24800_ns"].to_numpy()


@exercise(
    "lab-newcomb-model",
    hints=[
        "wild = abs(errors) > reach is a mask. Use errors[wild] and errors[~wild].",
        "A root mean square is np.sqrt(np.mean(e**2)). Unlike np.std, it subtracts no mean.",
    ],
)
def model(attempt: Attempt) -> str:
    def fit(errors: NDArray, wild: NDArray) -> list[float]:
        squares = errors**2
        return [wild.mean(), math.sqrt(squares[~wild].mean()), math.sqrt(squares[wild].mean())]

    for data, reach in (
        (_newcomb(), 20),
        (np.array([9.5, 31, 10.4, 8.1, 11, -2, 12.2, 10, 45]), 8),
    ):
        errors, from_mean = data - np.median(data), data - data.mean()
        wild = abs(errors) > reach
        p, sd, wide = fit(errors, wild)
        mistakes = {
            "Measure from the median. The blunders drag the mean.": fit(
                from_mean, abs(from_mean) > reach
            ),
            "A blunder can be too high as well as too low.": fit(errors, errors < -reach),
            "Those are mean squares: take their roots.": [p, sd**2, wide**2],
            "np.std subtracts each group's own mean. The model's errors have mean 0.": (
                [p, errors[~wild].std(), errors[wild].std()]
            ),
            "p is the share of blunders, and not their number.": [wild.sum(), sd, wide],
        }
        got = attempt.parts(attempt.evaluate(data, reach), "p", "sd", "wide")
        attempt.expect_close(got, [p, sd, wide], what="(p, sd, wide)", mistakes=mistakes)
    return "Right. About 3% of Newcomb's errors are blunders, some ten times as wide as the rest."


@exercise(
    "lab-newcomb-interval",
    hints=[
        "Sort each row. The values kept run from column k to column n − k − 1.",
        "np.clip(x, low, high) winsorises, if low and high are columns, such as ordered[:, [k]].",
    ],
)
def interval(attempt: Attempt) -> str:
    rows = attempt.rng.standard_t(2, (3, 9))
    for x, k in ((rows, 2), (_newcomb()[None, :], 13), (rows, 0)):
        n, ordered = x.shape[1], np.sort(x)
        kept, share = ordered[:, k : n - k], 1 - 2 * k / n
        winsorised = x.clip(kept[:, :1], kept[:, -1:])
        se, t = stats.sem(winsorised, axis=1) / share, stats.t.ppf(0.975, n - 2 * k - 1)
        low, high = attempt.parts(attempt.evaluate(x, k), "low", "high")
        low, high = (attempt.array(end, shape=len(x), what="low or high") for end in (low, high))
        mistakes = {
            "Centre it on the trimmed mean, and not the winsorised one.": winsorised.mean(axis=1)
        }
        attempt.expect_close((low + high) / 2, kept.mean(axis=1), what="centre", mistakes=mistakes)
        mistakes = {
            "The factor 1 − 2k/n is missing.": t * se * share,
            "The degrees of freedom are n − 2k − 1.": stats.t.ppf(0.975, n - 1) * se,
            "Does the standard deviation divide by n? Pass ddof=1.": t * se * math.sqrt(1 - 1 / n),
            "Take the standard deviation of all n winsorised values, not of those kept.": (
                t * kept.std(axis=1, ddof=1) / share / math.sqrt(n)
            ),
            "Winsorise before you take the standard deviation.": t * stats.sem(x, axis=1) / share,
        }
        if k == 0:
            mistakes["Mind the slice -k: when k is 0. It is then the whole row."] = 0 * se
        attempt.expect_close((high - low) / 2, t * se, what="half-width", mistakes=mistakes)
    return "That is Tukey and McLaughlin's interval, and for k = 0 the t interval."


def _round_the_mean(x: NDArray) -> tuple[NDArray, NDArray]:
    """Its coverage is that of the mean ± 1. Its far end, which can't matter, varies its width."""
    mean, extra = np.mean(x, axis=1), np.abs(np.asarray(x)[:, 0])
    return mean - 1 - extra * (mean < 0), mean + 1 + extra * (mean >= 0)


@exercise(
    "lab-newcomb-trial",
    hints=[
        "Start from contaminated, in 8.3. Every value has its own chance of being a blunder.",
        "Call interval once, on the whole m × n array. Each row gives a hit or miss, and a width.",
    ],
)
def trial(attempt: Attempt) -> str:
    def covered(p: float, sd: float, wide: float, n: int) -> float:
        j = np.arange(n + 1)
        chances = 1 - 2 * stats.norm.sf(n / np.sqrt(j * wide**2 + (n - j) * sd**2))
        return float(stats.binom.pmf(j, n, p) @ chances)

    m = 10_000
    for (p, sd, wide), n in (((0.03, 5.0, 54.0), 66), ((0.2, 1.5, 6.0), 8)):
        results = attempt.parts(
            attempt.call(_round_the_mean, (p, sd, wide), n, m), "coverage", "width"
        )
        if not all(isinstance(result, Estimate) for result in results):
            attempt.fail("Each of your two results needs a standard error: use estimate(values).")
        (coverage, width), exact = results, covered(p, sd, wide, n)
        mistakes = {
            "That is how often it misses.": 1 - exact,
            "Your samples have no blunders.": covered(0, sd, wide, n),
            "p is the chance of a blunder, and not of an ordinary error.": covered(
                1 - p, sd, wide, n
            ),
            "Each value is a blunder or not on its own, and not a whole row at a time.": (
                (1 - p) * covered(0, sd, wide, n) + p * covered(1, sd, wide, n)
            ),
            "A blunder's sd is wide, and not 10 times sd.": covered(p, sd, 10 * sd, n),
            "Use the model's sd and wide, and not the 1 and 10 of 8.3.": covered(p, 1, 10, n),
        }
        se = math.sqrt(exact * (1 - exact) / m)
        attempt.expect_close(coverage.value, exact, what="coverage", se=se, mistakes=mistakes)
        attempt.expect_close(coverage.se, se, what="coverage's standard error", rtol=0.1)
        extra = math.sqrt(2 / math.pi) * ((1 - p) * sd + p * wide)
        se = math.sqrt(((1 - p) * sd**2 + p * wide**2 - extra**2) / m)
        attempt.expect_close(width.value, 2 + extra, what="mean width", se=1.1 * se)
    return "Right. You can now put any interval on trial under this model."


@exercise(
    "lab-newcomb-picture",
    hints=[
        "[e.value for e in results] and [2 * e.se for e in results] are the heights and reaches.",
        'ax.errorbar(ks, heights, yerr=reaches, fmt="o") draws both, and ax.axhline the goal.',
    ],
)
def picture(attempt: Attempt) -> str:
    for ks, values, errors, goal, name in (
        ([0, 1, 4, 13], [0.91, 0.93, 0.952, 0.948], [0.006, 0.005, 0.004, 0.005], 0.95, "coverage"),
        ([0, 2, 5], [7.5, 4.0, 4.4], [0.3, 0.1, 0.15], 3.2, "width"),
    ):
        results = [Estimate(value, se, 2000) for value, se in zip(values, errors, strict=True)]
        drawing, se = attempt.draw(ks, results, goal, name), np.array(errors)
        attempt.expect_curve(drawing, ks, values, what="set of values")
        bars = {round(x): (high - low) / 2 for x, low, high in drawing.spans}
        if not bars.keys() >= set(ks):
            attempt.fail(
                "Your values are right. Give each an upright bar: see yerr in ax.errorbar."
            )
        mistakes = {"That is 1 standard error either way. Draw 2.": se}
        # 1.96 standard errors will do as well.
        attempt.expect_close(
            [bars[k] for k in ks], 2 * se, what="bar's reach", rtol=0.03, mistakes=mistakes
        )
        if not np.isclose(drawing.levels, goal).any():
            attempt.fail("Your values and bars are right. Add a horizontal line at goal.")
        attempt.expect_labels(drawing)
        if name not in drawing.ylabel:
            attempt.fail(f"The y axis should be labelled with name, which here is {name!r}.")
    return "Right. The numbers here were made up: now draw your own."
