"""The lab of chapter 7: the price of a guarantee on the average of a share index."""

import math
from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import special, stats

from helpers import datasets
from helpers.estimates import Estimate
from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise


def payout_moments(sigma: float, floor: float) -> tuple[float, float]:
    """The mean and variance of the payout, by quadrature.

    The twelve levels add up to R₁(1 + R₂(1 + …)), where R is a month's growth. So carry the law of
    log R(1 + …) back a month at a time, and average over the first month in closed form.
    """
    s = sigma / math.sqrt(12)
    grid = np.arange(-8 * s, math.log(12) + 8 * sigma, s / 2)
    centres, mass = np.array([-(s**2) / 2]), np.ones(1)
    for _ in range(11):
        mass = stats.norm.pdf(grid[:, None], centres, s) @ mass * s / 2
        centres = np.logaddexp(0, grid) - s**2 / 2
    d = (math.log(12 * floor) - centres) / s
    below, first, second = (
        mass @ (np.exp(j * (centres - math.log(12)) + (j * s) ** 2 / 2) * special.ndtr(d - j * s))
        for j in range(3)
    )
    mean = floor * below - first
    return mean, floor**2 * below - 2 * floor * first + second - mean**2


@exercise(
    "lab-guarantee-volatility",
    hints=[
        "np.diff(np.log(closes)) gives the daily changes in the logarithm.",
        "A year's change is the sum of 260 independent daily ones. It is their variances that add.",
    ],
)
def volatility(attempt: Attempt) -> str:
    markets = datasets.load("eu_stock_markets")
    for closes in (
        markets["dax_close_points"].to_numpy(),
        markets["cac_close_points"].to_numpy()[:520],
    ):
        daily, root = np.diff(np.log(closes)).std(ddof=1), math.sqrt(260)
        mistakes = {
            "That is for one day. A year has 260.": daily,
            "Variances add, so the standard deviation grows like √260.": 260 * daily,
            "That is the variance: take its root.": 260 * daily**2,
            "Take logarithms first, and then differences.": root * np.diff(closes).std(),
            "That is the spread of the logarithms. We want that of their daily changes.": (
                root * np.log(closes).std()
            ),
        }
        got = attempt.evaluate(closes)
        attempt.expect_close(got, root * daily, what="volatility", rtol=0.002, mistakes=mistakes)
    return "Right. The DAX's volatility was about 17% a year."


@exercise(
    "lab-guarantee-payouts",
    hints=[
        "Turn z into monthly changes. np.cumsum with axis=1 gives the logarithms of the levels.",
        "Take np.exp, average each row, and compare with the floor by np.maximum.",
    ],
)
def payouts(attempt: Attempt) -> str:
    for years, sigma, floor in ((40, 0.17, 1.0), (5, 0.4, 1.2)):
        z = attempt.rng.standard_normal((years, 12))
        noise, drift = sigma / math.sqrt(12) * z, -(sigma**2) / 24
        levels = np.exp(np.cumsum(drift + noise, axis=1))
        averages = {
            "The term −σ²/24 is missing.": np.exp(noise.cumsum(axis=1)).mean(axis=1),
            "Each month starts from the last: add up the changes.": np.exp(drift + noise).mean(
                axis=1
            ),
            "That uses the last month alone. Average all twelve levels.": levels[:, -1],
            "Today's level is not part of the average.": (1 + levels.sum(axis=1)) / 13,
            "Average the levels, and not their logarithms.": np.exp(np.log(levels).mean(axis=1)),
        }
        mistakes = {m: np.maximum(floor - average, 0) for m, average in averages.items()}
        shortfall = floor - levels.mean(axis=1)
        mistakes["The bank pays when the average is below the floor."] = np.maximum(-shortfall, 0)
        mistakes["A payout is never negative."] = shortfall
        got = attempt.evaluate(z, sigma, floor)
        attempt.expect_close(got, np.maximum(shortfall, 0), what="payout", mistakes=mistakes)
    return "Right: nothing in a good year, and the shortfall in a bad one."


@exercise(
    "lab-guarantee-price",
    hints=[
        "Which quantity with a known mean is nearly a copy of the payout, year by year?",
        "From the same z, find the payout on the geometric average. Use it as a control (7.3).",
    ],
)
def price(attempt: Attempt) -> str:
    n, gains = 1000, []
    for sigma, floor in ((0.17, 1.0), (0.22, 1.05)):
        exact, variance = payout_moments(sigma, floor)
        plain = math.sqrt(variance / n)
        mean, sd = -(sigma**2) * 13 / 48, sigma * math.sqrt(325 / 864)
        d = (math.log(floor) - mean) / sd
        twin = floor * special.ndtr(d) - math.exp(mean + sd**2 / 2) * special.ndtr(d - sd)
        attempt.call(sigma, floor, n)
        attempt.expect_draws(most=12 * n)
        mistakes = {
            "That is the price for the geometric average. It is only the control.": twin,
            "That is the mean difference from the control. Add the control's mean back.": exact
            - twin,
        }
        t = np.arange(1, 13) / 12
        with_average = (floor - 1) * exact - variance - exact**2  # as y² = y (floor − A)
        explained = with_average**2 / np.expm1(sigma**2 * np.minimum.outer(t, t)).mean()
        se_mistakes = {
            "That is what A leaves as a control. The payout bends at the floor: use a control that "
            "bends there too.": math.sqrt((variance - explained) / n),
            "That is plain sampling's error. Use a control that is nearly a copy "
            "of the payout.": plain,
            "Your correction adds noise: does it have the wrong sign?": 2 * plain,
        }
        se = attempt.expect_estimate(
            sigma,
            floor,
            n,
            exact=exact,
            most_se=plain / 10,
            bias=math.sqrt(variance) / n,
            mistakes=mistakes,
            se_mistakes=se_mistakes,
        )
        gains.append((plain / se) ** 2)
    return "Gains of about {:,.0f} and {:,.0f}, with errors that tell the truth.".format(*gains)


def _method(sd: float, years_a_value: int) -> Callable[[int, Generator], Estimate]:
    def method(n: int, rng: Generator) -> Estimate:
        return Estimate(rng.normal(0.04, sd / math.sqrt(n)), sd / math.sqrt(n), n // years_a_value)

    return method


@exercise(
    "lab-guarantee-work",
    hints=[
        "The standard error falls like 1/√n. To go from se to a target, multiply n by what?",
        'ax.set(xscale="log", yscale="log") makes both axes logarithmic.',
    ],
)
def work_needed(attempt: Attempt) -> str:
    settings: list[tuple[dict[str, tuple[float, int]], int, NDArray]] = [
        (
            {"plain": (0.05, 1), "pairs": (0.03, 2), "control": (0.002, 1)},
            4000,
            np.array([1e-5, 2e-5, 5e-5, 1e-4]),
        ),
        ({"first": (0.9, 1), "second": (0.2, 2)}, 500, np.array([0.001, 0.004, 0.01])),
    ]
    for kinds, pilot, targets in settings:
        methods = {name: _method(*kind) for name, kind in kinds.items()}
        drawing = attempt.draw(methods, pilot, targets, random=True)
        for name, (sd, years_a_value) in kinds.items():
            needed = (sd / targets) ** 2
            mistakes = {
                "To halve an error takes four times the work: square the ratio.": np.sqrt(
                    needed * pilot
                ),
                "That is how many pilot runs it takes. We want years.": needed / pilot,
                "The targets are standard errors, so no 1.96 is needed.": 1.96**2 * needed,
            }
            if years_a_value == 2:
                mistakes["For pairs, an Estimate's n counts pairs. Scale up from pilot."] = (
                    needed / 2
                )
            attempt.expect_curve(
                drawing, targets, needed, what=f"curve for {name!r}", rtol=0.01, mistakes=mistakes
            )
        if drawing.scales != ("log", "log"):
            attempt.fail("Your numbers are right. Make both axes logarithmic, so that all show.")
        attempt.expect_labels(drawing, legend=len(kinds))
    return "Parallel lines: at every accuracy, the gap between two of them is the gain."
