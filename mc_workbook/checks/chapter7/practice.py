"""Controls, mixes, weights, conditioning and Latin hypercubes, in problems of their own."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special, stats

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise
from mc_workbook.checks.chapter7.budget import N, average, expect_within_budget, variance


def _expect(attempt: Attempt, g: Callable[..., Any], *args: Any, **goal: Any) -> float:
    """These checks predict their mistakes from theory, and not from the points of a run."""
    return expect_within_budget(attempt, g, *args, causes=lambda run: (), **goal)


@exercise(
    "control-variate-bugs",
    hints=[
        "Set the third line beside the formula for the best coefficient. Two things differ.",
        "What is the mean of losses - losses.mean()? So what can the correction do?",
    ],
)
def control_bugs(attempt: Attempt) -> str:
    def judge(share: float, excess: float, usual: float) -> None:
        def payout(losses: ArrayLike) -> NDArray:
            return share * np.maximum(np.subtract(losses, excess), 0)

        # Past the excess, what is left of a loss is a fresh exponential.
        exact = share * usual * math.exp(-excess / usual)
        var_y, cov = 2 * share * usual * exact - exact**2, exact * (usual + excess)

        def se(c: float) -> float:
            return math.sqrt((var_y + 2 * c * cov + (c * usual) ** 2) / N)

        best, slip = -cov / usual**2, -cov / var_y
        se_mistakes = {
            "The correction adds noise. Look at the sign of c, and at what it divides by.": se(
                -slip
            ),
            "The sign of c is right. But it must divide by the variance of the control.": se(slip),
            "The size of c is right, but its sign adds the luck that it should remove.": se(-best),
            "Your c is right. Is the control measured from its known mean? Measured from the "
            "sample's, the corrections add up to 0.": se(best),
            "That is plain sampling's error. Give estimate the corrected values.": se(0),
        }
        _expect(
            attempt,
            payout,
            usual,
            exact=exact,
            se=se(best),
            bias=5 * math.sqrt(var_y) / N,  # from a coefficient fitted to the same draws
            se_mistakes=se_mistakes,
        )

    judge(0.4, 3.0, 5.0)
    judge(0.6, 1.5, 2.0)
    return "All three are mended: the minus sign, the control's variance, and its known mean."


@exercise(
    "mix-independent-runs",
    hints=[
        "The runs are independent. How does section 7.4 weight them? The weights must add to 1.",
        "A mix of independent estimates has variance: the sum of weight² × variance.",
    ],
)
def mix_of_runs(attempt: Attempt) -> str:
    for given in ([[1.52, 1.44, 1.47], [0.05, 0.02, 0.01]], [[30.0, 41.0], [3.0, 7.0]]):
        values, errors = np.array(given)
        value, se = attempt.parts(attempt.evaluate(values, errors), "value", "se")
        precision = errors**-2
        mistakes = {
            "That is the even mix. The better runs should count for more.": values.mean(),
            "Weight by 1 over the variance, and not 1 over the standard error.": (
                np.average(values, weights=1 / errors)
            ),
            "Your weights favour the noisy runs.": np.average(values, weights=errors**2),
            "Your weights don't add to 1.": values @ precision,
        }
        best = np.average(values, weights=precision)
        attempt.expect_close(value, best, what="value", mistakes=mistakes)
        mistakes = {
            "That is the variance: take its root.": 1 / precision.sum(),
            "Errors don't average. Variances add, each times its weight squared.": (
                np.average(errors, weights=precision)
            ),
            "Each variance is multiplied by the square of its weight.": (
                math.sqrt(len(errors) / precision.sum())
            ),
        }
        attempt.expect_close(se, precision.sum() ** -0.5, what="standard error", mistakes=mistakes)
    return "Right. The mix has a smaller error than the best run in it."


@exercise(
    "majority-by-weights",
    hints=[
        "The proposal is flat, so a log weight is yes × log(x) + (asked − yes) × log(1 − x).",
        "Subtracting the largest log weight scales every weight by one constant, which cancels.",
        "Here h is x > 0.5. The error is the root of the sum of (share × (h − value))².",
    ],
)
def majority(attempt: Attempt) -> str:
    n = 4000
    for yes, asked in ((7, 10), (1015, 2000)):
        a, b = yes + 1, asked - yes + 1
        posterior, squared = stats.beta(a, b), stats.beta(2 * a - 1, 2 * b - 1)
        exact, above = posterior.sf(0.5), squared.sf(0.5)
        square = math.exp(special.betaln(2 * a - 1, 2 * b - 1) - 2 * special.betaln(a, b))
        mistakes = {
            "That is the posterior mean of x. We want the chance that x > 1/2.": posterior.mean(),
            "That is the chance under the proposal: the weights are missing.": 0.5,
            "That is the chance of no majority.": 1 - exact,
            "Did you divide by n? Divide by the sum of the weights.": (
                exact / posterior.pdf(yes / asked)
            ),
        }
        se_mistakes = {
            "That is the error of n equal weights. Yours are unequal.": (
                math.sqrt(exact * (1 - exact) / n)
            ),
            "The sum of the weights is random too. Subtract your value from h in each term.": (
                math.sqrt((square * above - exact**2) / n)
            ),
        }
        se = math.sqrt(square * (above * (1 - exact) ** 2 + (1 - above) * exact**2) / n)
        attempt.expect_estimate(
            yes,
            asked,
            n,
            exact=exact,
            se=se,
            bias=square / n,
            mistakes=mistakes,
            se_mistakes=se_mistakes,
        )
    return "Right, even where the weights themselves are too small for the computer."


@exercise(
    "late-by-conditioning",
    hints=[
        "Given the ride, you are late if the wait exceeds limit − ride. How likely is that?",
        "If the ride alone exceeds the limit, that chance is 1. See np.minimum or np.where.",
    ],
)
def late(attempt: Attempt) -> str:
    def judge(ride: Callable[..., Any], wait: float, limit: float) -> float:
        def chance(mean: float, most: float = 0) -> Callable[[float], float]:
            return lambda u: math.exp(min((ride(u) - limit) / mean, most))

        exact, too_long = average(chance(wait)), average(lambda u: float(ride(u) > limit))
        mistakes = {
            "Some of your chances exceed 1. What if the ride alone is too long?": (
                average(chance(wait, math.inf))
            ),
            "Did you use wait as a rate? It is the mean.": average(chance(1 / wait)),
            "That is the chance of being on time.": 1 - exact,
            "A ride that is too long by itself makes you late for certain.": exact - too_long,
        }
        counting = math.sqrt(exact * (1 - exact) / N)
        se_mistakes = {
            "That is the error of counting. Average the chance, given the ride.": counting
        }
        goal = {"exact": exact, "se": math.sqrt(variance(chance(wait)) / N)}
        se = _expect(attempt, ride, wait, limit, mistakes=mistakes, se_mistakes=se_mistakes, **goal)
        return (counting / se) ** 2

    gains = (
        judge(lambda u: 10 + 30 * np.square(u), 8.0, 35.0),
        judge(lambda u: 20 + 25 * np.power(u, 3), 10.0, 40.0),
    )
    return "Your gains over counting were {:.1f} and {:.1f}, from fewer draws.".format(*gains)


@exercise(
    "latin-hypercube-mean",
    hints=[
        "One hypercube has n // 10 points. Each of its d columns needs a permutation of its own.",
        "The points of one hypercube are dependent. The means of the 10 hypercubes are not.",
    ],
)
def latin(attempt: Attempt) -> str:
    def judge(d: int, height: float) -> float:
        def factor(x: ArrayLike) -> NDArray:
            return 1 + height * np.sin(np.multiply(np.pi, x))

        def g(points: ArrayLike) -> NDArray:
            if np.shape(points)[-1:] != (d,):
                raise ValueError(f"g wants rows of {d} inputs, but got shape {np.shape(points)}.")
            return factor(points).prod(axis=-1)

        exact = average(factor) ** d
        plain = math.sqrt((average(lambda x: factor(x) ** 2) ** d - exact**2) / N)
        mistakes = {
            "Your points lie along the diagonal. Shuffle each column on its own.": (
                average(lambda x: factor(x) ** d)
            ),
            "Did you add the 10 means, and not average them?": 10 * exact,
        }
        se_mistakes = {
            "That is plain sampling's error. Put one point in each slice of every column, and take "
            "the error from the 10 means.": plain
        }
        goal = {"exact": exact, "most_se": plain / math.sqrt(10)}
        se = _expect(attempt, g, d, mistakes=mistakes, se_mistakes=se_mistakes, **goal)
        return (plain / se) ** 2

    return f"Gains of about {judge(5, 0.5):.0f} and {judge(3, 0.8):.0f}, with honest errors."
