"""Checks for chapter 7, variance reduction.

The right mean is never enough here. Each simulation must also keep to a budget of evaluations,
have less variance than plain sampling, and report the standard error that it really has.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import integrate, special

from helpers.estimates import Estimate
from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.calling import Failed
from mc_workbook.checking.registry import exercise

N = 2000
SPARE = 8  # evaluations beyond the budget: SciPy's qmc_quad first tries g at three points


def _expect_within_budget(
    attempt: Attempt,
    g: Callable[..., Any],
    *args: Any,
    n: int = N,
    vet: Callable[[NDArray], None] | None = None,
    **goal: Any,
) -> float:
    """`answer(g, *args, n, rng)` meets `expect_estimate`'s goal from n evaluations of g.

    `vet` sees all the numbers that one run gave to g, and may end the check.
    """
    spent = 0
    given: list[NDArray] = []

    def counted(*inputs: Any, **named: Any) -> Any:
        nonlocal spent
        values = g(*inputs, **named)
        spent += np.size(values)
        return values

    def watched(*inputs: Any, **named: Any) -> Any:
        given.extend(np.array(x).ravel() for x in (*inputs, *named.values()))
        return counted(*inputs, **named)

    attempt.call(counted, *args, n)  # the first call is made twice, so it can't be counted
    spent = 0
    attempt.call(watched, *args, n)
    if spent > n + SPARE:
        attempt.fail(
            f"You made {spent:,} evaluations, and the budget is {n:,}. More work lowers the error "
            "of any method, so it is no gain. Count every call, and keep values that you reuse."
        )
    if vet and spent >= n / 2:
        vet(np.concatenate(given))
    return attempt.expect_estimate(counted, *args, n, **goal)


def _average(g: Callable[..., Any], low: float = 0, high: float = 1) -> float:
    return integrate.quad(g, low, high, limit=200)[0] / (high - low)


def _variance(g: Callable[..., Any], low: float = 0, high: float = 1) -> float:
    mean = _average(g, low, high)
    return _average(lambda x: (g(x) - mean) ** 2, low, high)


@exercise(
    "gain-per-second",
    hints=[
        "The better program has the smaller variance × time.",
        "You are given standard errors. What are the variances?",
    ],
)
def gain_per_second(attempt: Attempt) -> str:
    for old_se, old_time, new_se, new_time in ((0.06, 2.0, 0.012, 7.0), (0.3, 5.0, 0.2, 40.0)):
        errors, times = old_se / new_se, old_time / new_time
        mistakes = {
            "Did you use standard errors in place of variances? Square them.": errors * times,
            "That is the ratio of variances alone: where are the times?": errors**2,
            "That is upside down: the old program's cost goes on top.": 1 / (errors**2 * times),
            "Did you divide by the time? A slow run costs more, so multiply.": errors**2 / times,
            "Did you square the times too? Only the errors are squared.": (errors * times) ** 2,
        }
        got = attempt.evaluate(old_se, old_time, new_se, new_time)
        attempt.expect_close(got, errors**2 * times, what="gain", mistakes=mistakes)
    return "Right, even for a program that has the smaller error and is the worse buy."


@exercise(
    "antithetic-pairs-bug",
    hints=[
        "How many times does the code evaluate g?",
        "estimate() is for independent values. Which things here are independent of one another?",
    ],
)
def antithetic(attempt: Attempt) -> str:
    def judge(g: Callable[..., Any], a: float, b: float) -> None:
        exact, plain = (b - a) * _average(g, a, b), (b - a) * math.sqrt(_variance(g, a, b) / N)
        se = (b - a) * math.sqrt(_variance(lambda x: (g(x) + g(a + b - x)) / 2, a, b) / (N / 2))
        mistakes = {
            "Has the factor b − a gone missing?": exact / (b - a),
            "Did you add the two values of a pair, and not halve the sum?": 2 * exact,
            "On (a, b), the partner of x is a + b − x, and not 1 − x.": (
                (exact + (b - a) * _average(g, 1 - b, 1 - a)) / 2
            ),
            "The partner b − x can fall below a. The mirror image of x is a + b − x.": (
                (exact + (b - a) * _average(g, 0, b - a)) / 2
            ),
        }
        se_mistakes = {
            "That is plain sampling's error. Pair each x with its mirror image, and take the "
            "error from the pair means: the two values of a pair are not independent.": plain,
            "Did you divide by √n? There are only n/2 pair means.": se / math.sqrt(2),
            "Are you using only half of the budget?": se * math.sqrt(2),
        }
        _expect_within_budget(
            attempt, g, a, b, exact=exact, se=se, mistakes=mistakes, se_mistakes=se_mistakes
        )

    judge(lambda x: np.exp(np.divide(x, 3)), 0.5, 3.0)
    judge(lambda x: 1 / np.hypot(2, x), 2.0, 6.0)
    return "Mended: n evaluations, and a standard error from the pair means that shows the gain."


@exercise(
    "finish-with-controls",
    hints=[
        "Each simulated job gives you three numbers whose exact means you know.",
        "rng.exponential(means, (n, 3)) has a row for each job. Use its columns as controls.",
        "Read the fit at the known means, and not at the sample's.",
    ],
)
def finish_with_controls(attempt: Attempt) -> str:
    def finish(lengths: ArrayLike) -> NDArray:
        first, second, third = np.asarray(lengths).T
        return np.maximum(first + second, third)

    def vet(lengths: NDArray) -> None:
        if lengths.mean() < 1:  # every task below has a mean of more than 1
            attempt.fail(
                f"Your tasks last {lengths.mean():.2g} on average, which is far too short. Did you "
                "use the means as rates? NumPy asks for the mean."
            )

    gains = []
    for a, b, c in ((2.0, 3.0, 4.0), (5.0, 1.5, 3.0)):
        # The third task outlasts the others with chance `late`, by a fresh exponential time.
        late, shares = c**2 / ((a + c) * (b + c)), a / (a + c) + b / (b + c)
        exact = a + b + c * late
        variance = a**2 + b**2 + (a + b) ** 2 + 2 * c**2 * late * (1 + shares) - exact**2
        slopes = [1 - late * c / (a + c), 1 - late * c / (b + c), late * (1 + shares)]
        explained = np.sum(np.multiply(slopes, [a, b, c]) ** 2)
        plain, best, wrong_sign = np.sqrt((variance + np.array([0, -1, 3]) * explained) / N)
        se_mistakes = {
            "That is about plain sampling's error. Use all three lengths as controls, and take "
            "the error from the residuals.": plain,
            "Is the fit read at the sample means? That gives the plain average back.": best,
            "Your correction adds noise: does it have the wrong sign?": wrong_sign,
            "Pairs, or one task as a control, gain too little here. Which three means do you "
            "know?": plain / math.sqrt(1.5),
        }
        se = _expect_within_budget(
            attempt,
            finish,
            np.array([a, b, c]),
            exact=exact,
            most_se=plain / math.sqrt(5),
            bias=5 * math.sqrt(variance) / N,  # from slopes fitted to the same draws
            vet=vet,
            se_mistakes=se_mistakes,
        )
        gains.append((plain / se) ** 2)
    return "Your gains on our two jobs were {:.1f} and {:.1f}, with honest errors.".format(*gains)


@exercise(
    "tail-by-importance",
    hints=[
        "Section 2.2 draws this law by inversion.",
        "Each value is g(x) over the proposal's density. Differentiate 1 − a/x to find that.",
    ],
)
def tail_by_importance(attempt: Attempt) -> str:
    def judge(g: Callable[..., Any], a: float) -> None:
        def value(u: float) -> float:
            return g(a / u) * a / u**2

        def vet(x: NDArray) -> None:
            if x.min() < a * (1 - 1e-9):
                attempt.fail(
                    f"You evaluate g at {x.min():.3g}, but this law never falls below a = {a:g}. "
                    "NumPy's pareto starts at 0. Invert the distribution function 1 − a/x."
                )
            share = np.mean(x > 2 * a)
            if abs(share - 0.5) > 3 / math.sqrt(len(x)):  # six standard errors
                attempt.fail(
                    f"{share:.0%} of your draws exceed 2a, where P(X > x) = a/x makes that 50%. "
                    "Invert the distribution function 1 − a/x."
                )

        exact = _average(value)
        mistakes = {
            "Did you divide by a/x? That is the tail. The density is a/x².": _average(
                lambda u: g(a / u) / u
            ),
            "Divide by the density: did you leave it out, or multiply by it?": _average(
                lambda u: g(a / u)
            ),
            "Is the factor a missing from the density?": a * exact,
        }
        se = math.sqrt(_variance(value) / N)
        _expect_within_budget(attempt, g, a, vet=vet, exact=exact, se=se, mistakes=mistakes)

    judge(lambda x: np.arctan(x) / np.square(x), 0.6)
    judge(lambda x: 5 / (2 + np.square(x)), 3.0)
    return "Right, with the small error that a matching tail earns."


@exercise(
    "bakery-common-numbers",
    hints=[
        "Let both plans face the same days.",
        "Each day then costs two evaluations, and gives one difference.",
    ],
)
def bakery(attempt: Attempt) -> str:
    def profit(stock: ArrayLike, demand: ArrayLike) -> NDArray:
        return 4 * np.minimum(stock, demand) - np.asarray(stock)

    def judge(old: float, new: float, usual: float) -> float:
        def day(stock: float) -> Callable[[float], Any]:
            return lambda u: profit(stock, -usual * math.log(u))

        exact = _average(day(new)) - _average(day(old))
        separate = math.sqrt((_variance(day(old)) + _variance(day(new))) / (N / 2))
        first = attempt.call(profit, old, new, usual, N)
        if isinstance(first, Estimate) and math.isclose(first.value, old - new):
            attempt.fail(
                "No extra loaf was ever sold. Did you use `usual` as a rate? NumPy wants the mean."
            )
        mistakes = {
            "That is old minus new: the sign is wrong.": -exact,
            "That is the new plan's whole profit. Subtract the old plan's.": _average(day(new)),
        }
        se_mistakes = {
            "That is the error of two separate runs. Give both plans the same demands, and take "
            "the error from the daily differences.": separate
        }
        goal: dict[str, Any] = {"exact": exact, "most_se": separate / math.sqrt(10)}
        se = _expect_within_budget(
            attempt, profit, old, new, usual, mistakes=mistakes, se_mistakes=se_mistakes, **goal
        )
        return (separate / se) ** 2

    gains = judge(80.0, 90.0, 100.0), judge(70.0, 64.0, 40.0)
    return "Your gains over separate runs were {:.0f} and {:.0f}.".format(*gains)


@exercise(
    "choose-proposal-rate",
    hints=[
        "Write the mean square of one value as in 7.10, with x to the power 2k in place of x².",
        "Only its denominator depends on the rate. Maximise the logarithm of that.",
    ],
)
def proposal_rate(attempt: Attempt) -> str:
    def variance(rate: float, k: float) -> float:
        square = math.gamma(2 * k + 1) / (rate * (2 - rate) ** (2 * k + 1))
        return square - math.gamma(k + 1) ** 2

    for k in (3.0, 1.5, 6.0):
        rate = attempt.number(attempt.evaluate(k), what="rate")
        if rate <= 0:
            attempt.fail(f"Your rate is {rate:.4g}, but a rate must be positive.")
        if rate >= 2:
            swapped = " Did you return the mean, 1/rate?" if abs(rate - k - 1) < 0.1 else ""
            attempt.fail(
                f"At a rate of {rate:.4g} the variance is infinite: from 2 upwards the proposal's "
                f"tail is too light, and no interval can be trusted.{swapped}"
            )
        yours, plain, least = variance(rate, k), variance(1, k), variance(1 / (k + 1), k)
        if yours >= plain:
            attempt.fail(
                f"At a rate of {rate:.4g} the mean is right, but the variance is {yours:.4g}: no "
                f"less than plain sampling's {plain:.4g}. Where is the integrand large?"
            )
        if yours > 1.05 * least:
            attempt.fail(
                f"A rate of {rate:.4g} gains {plain / yours:.3g}, but the best gains "
                f"{plain / least:.3g}. Minimise the mean square of one value."
            )
    return "A heavier tail than the target's, and as little variance as an exponential allows."


@exercise(
    "stratified-with-error",
    hints=[
        "Stratum j, counted from 0, holds the points (j + U)/k. Make an array with a row for each.",
        "Find the sample variance of each row, with ddof=1. The formula needs their average.",
    ],
)
def stratified(attempt: Attempt) -> str:
    def judge(g: Callable[..., Any], k: int, n: int = N) -> None:
        within = np.mean([_variance(g, j / k, (j + 1) / k) for j in range(k)])
        se, exact = math.sqrt(within / n), _average(g)
        se_mistakes = {
            "That is plain sampling's error. Draw within strata, and take the error from the "
            "variances within them.": math.sqrt(_variance(g) / n),
            "Did you divide by n/k, where the formula has n, or add the strata's variances and "
            "not average them?": se * math.sqrt(k),
            "That is the variance of the estimate. Take its square root.": se**2,
            "That formula needs independent strata. Does each get its own uniforms?": se,
            "Did you take the spread between the strata's means? Stratifying removes that.": (
                math.sqrt((_variance(g) - within) / (k - 1))
            ),
            "With few points in a stratum, its variance needs ddof=1.": se * math.sqrt(1 - k / n),
        }
        mistakes = {"Did you add the strata's means, and not average them?": k * exact}
        _expect_within_budget(
            attempt, g, k, n=n, exact=exact, se=se, mistakes=mistakes, se_mistakes=se_mistakes
        )

    judge(lambda x: np.exp(np.multiply(2, x)), 10)
    judge(lambda x: 2 + np.sin(np.multiply(5, x)), 25)
    judge(lambda x: 2 + np.sin(np.multiply(5, x)), 100, n=200)
    return "Right, and your standard error leaves out the variance that stratifying removed."


# The method is free, so no one number marks a mistake. These go by the judge's symptom.
_DESIGN_ADVICE = {
    "drew nothing": "For Sobol points, write qmc.Sobol(d=2, rng=rng).",
    "really varies": "Are your replications independent? Sobol points need a new qmc.Sobol for "
    "each: later points of one scramble fill the gaps left by earlier ones.",
    "the goal is": "Pairs and Latin hypercubes gain too little here. Use a design whose gain "
    "grows with n, in a few large replications.",
}


@exercise(
    "hundredfold-gain",
    hints=[
        "Which designs in the panel of 7.15 have a gain that grows with n?",
        "One even design gives no standard error. Split the budget among independent copies.",
        "Fewer, larger copies gain more. Eight are enough to estimate an error.",
    ],
)
def hundredfold(attempt: Attempt) -> str:
    n = 2048

    def judge(surface: Callable[..., Any]) -> float:
        def g(points: ArrayLike) -> NDArray:
            return surface(*np.asarray(points).T)

        nodes, weights = special.roots_sh_legendre(30)
        values = surface(nodes[:, None], nodes)
        exact = weights @ values @ weights
        plain = math.sqrt(weights @ (values - exact) ** 2 @ weights / n)
        se_mistakes = {
            "That is plain sampling's error. Spread the points more evenly, and take the error "
            "from independent replications, and not from the single values.": plain
        }
        goal = {"exact": exact, "most_se": plain / 10, "bias": plain / 100}  # for fitted controls
        try:
            se = _expect_within_budget(attempt, g, n=n, se_mistakes=se_mistakes, **goal)
        except Failed as failure:
            verdict, _, call = str(failure).partition("\n")
            advice = [text for symptom, text in _DESIGN_ADVICE.items() if symptom in verdict]
            if not advice or "plain sampling's" in verdict:
                raise
            raise Failed(f"{verdict} {advice[0]}\n{call}") from None
        return (plain / se) ** 2

    gains = (
        judge(lambda x, y: 2 + np.sin(2 * x + 2 * y - 1)),
        judge(lambda x, y: np.exp(x + y) / (1 + x * y) + 3 * x * y),
    )
    return "Gains of about {:,.0f} and {:,.0f}, with errors that tell the truth.".format(*gains)
