"""Importance sampling: using a proposal, and choosing one."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.fit import Like
from mc_workbook.checking.registry import exercise
from mc_workbook.checks.chapter7.budget import (
    Causes,
    N,
    Run,
    average,
    error_slips,
    expect_within_budget,
    mirror_sum,
    report,
    unspent,
    variance,
    watch,
)


def _wrong_proposals(a: float) -> dict[str, Like]:
    from_zero = "NumPy's pareto starts at 0"
    shape = "The parameter of a pareto function is its shape, and this tail has shape 1"
    laws: dict[str, Callable[[NDArray], NDArray]] = {
        f"{from_zero}, and this law at a.": lambda u: a / u - a,
        f"{from_zero}, and this law at a. It also needs a as its scale.": lambda u: 1 / u - 1,
        f"{from_zero}, and its parameter is the shape, not a.": lambda u: u ** (-1 / a) - 1,
        "Your draws are moved along to start at a, where they should be scaled.": (
            lambda u: a - 1 + 1 / u
        ),
        "Your draws start at 1: the scale a is missing.": lambda u: 1 / u,
        f"{shape}, not a.": lambda u: a * u ** (-1 / a),
        f"{shape}. Here a is the scale.": lambda u: u ** (-1 / a),
        "Your tail is (a/x)². It is the density that falls like 1/x².": lambda u: a / np.sqrt(u),
        "Did you multiply a by the uniform? Solve a/x = u for x.": lambda u: a * u,
        "Your formula is upside down. Solve a/x = u for x.": lambda u: u / a,
        "Did you divide by a? Solve a/x = u for x.": lambda u: 1 / (a * u),
        "Your draws are a − U. Put brackets round 1 − U.": lambda u: a - u,
        "That is the distribution function at U. You need its inverse.": lambda u: 1 - a / u,
        "You give g the uniforms themselves. Turn them into Pareto draws first.": lambda u: u,
        "Your draws are a plus an exponential, whose tail is too light.": lambda u: a - np.log(u),
    }
    return {m: Like(partial(_through, law)) for m, law in laws.items()}


def _through(law: Callable[[NDArray], NDArray], rng: np.random.Generator) -> NDArray:
    return law(rng.random(10 * N))


def _weight_causes(run: Run, a: float) -> Causes:
    x, y = run.x, run.y
    density = a / x**2
    for message, values in {
        "Did you divide by a/x? That is the tail. The density is its slope.": y * x / a,
        "You divide by the distribution function. Its slope is the density.": y / (1 - a / x),
        "That is the mean of g alone. Divide by the density: did you leave it out?": y,
        "Divide by the density: did you multiply by it?": y * density,
        "Is the factor a missing from the density?": y * x**2,
        "Your density has a² in it. Only x is squared.": y * x**2 / a**2,
        "You divide by a and then by x². Put brackets round the density.": y / a / x**2,
        "Your density is negative. Differentiate 1 − a/x, and not a/x.": -y / density,
        "Your density falls like 1/x³. Differentiate 1 − a/x again.": y * x**3 / a,
        "That is the density of the law whose tail is (a/x)².": y * x**3 / (2 * a**2),
        "Your density has shape a, and this law has shape 1.": y * x ** (a + 1) / a,
        "The ratio is upside down: g goes on top.": density / y,
        "Average the ratios. You took a ratio of averages.": y / density.mean(),
        "You divide by the total weight. An integral needs no such scaling: divide by n.": (
            y / density / np.mean(1 / density)
        ),
    }.items():
        yield message, report(values)
    for doubled in (a / (x * 2), a / x * 2):
        yield "Is x² written x * 2? A power is ** 2.", report(y / doubled)
    value, se = report(y / density)
    yield "Your error is that of g's values. Take it from the ratios.", (value, report(y)[1])
    yield from error_slips(value, se, len(y))
    paired = not math.isnan(mirror_sum(a / x))
    yield "Your draws come in antithetic pairs. This exercise asks for independent ones.", paired
    yield unspent(run)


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

        def vet(run: Run) -> None:
            # Several runs' points, to tell apart the wrong laws that lie close together.
            points = np.concatenate([run.x, *(watch(attempt, g, a, N).x for _ in range(2))])
            attempt.expect_law(
                attempt.rng.permutation(points),  # their order is no matter
                stats.pareto(1, scale=a),
                what="sample of points for g",
                mistakes=_wrong_proposals(a),
            )

        expect_within_budget(
            attempt,
            g,
            a,
            exact=average(value),
            se=math.sqrt(variance(value) / N),
            vet=vet,
            causes=partial(_weight_causes, a=a),
        )

    judge(lambda x: 5 / (2 + np.square(x)), 3.0)
    judge(lambda x: np.arctan(x) / np.square(x), 0.6)
    return "Right, with the small error that a matching tail earns."


def _rate_variance(rate: float, k: float) -> float:
    below = rate * (2 - rate) ** (2 * k + 1)
    return math.gamma(2 * k + 1) / below - math.gamma(k + 1) ** 2 if below else math.inf


def _wrong_rates(k: float, least: float) -> dict[str, float]:
    return {
        "Did you return the proposal's mean, 1/rate?": k + 1,
        "That is k, the place where the integrand peaks, and not a rate.": k,
        "That puts the proposal's mean at the integrand's peak, which is near but not best.": 1 / k,
        "That is 1 + 1/k. Are brackets missing below the line?": 1 + 1 / k,
        "That is the best rate for k/2. Did you square x to the power k?": 2 / (k + 2),
        "That is the best rate for 2k. Is k doubled twice, or is the weight left unsquared in "
        "the exponent?": 1 / (2 * k + 1),
        "Is the power of b one too low? The integral has j + 1.": 2 / (2 * k + 1),
        "That is twice the best rate. Check the last step of your algebra.": 2 / (k + 1),
        "That is half of the best rate. Is the target's density squared?": 1 / (2 * k + 2),
        "That is the target itself, so it is plain sampling.": 1,
        "If you meant a fraction, look for a // or an int that rounds it down.": 0,
        "That is the least variance. Return the rate that gives it.": least,
        "That is the least mean square. Return the rate that gives it.": (
            least + math.gamma(k + 1) ** 2
        ),
    }


def _are_positions(rates: dict[float, float]) -> bool:
    """Whether these are the places of the best rates on some evenly spaced grid."""
    best, places = 1 / (np.array(list(rates)) + 1), np.array(list(rates.values()))
    if np.any(places % 1):
        return False
    slope, start = np.polyfit(best, places, 1)
    return bool(slope > 8 and np.abs(start + slope * best - places).max() < 1)


@exercise(
    "choose-proposal-rate",
    hints=[
        "Write the mean square of one value as in 7.11, with x to the power 2k in place of x².",
        "Only its denominator depends on the rate. Maximise the logarithm of that.",
    ],
)
def proposal_rate(attempt: Attempt) -> str:
    powers = (3.0, 1.5, 6.0, 1.0)
    least = {k: _rate_variance(1 / (k + 1), k) for k in powers}
    rates = {k: attempt.number(attempt.evaluate(k), what="rate") for k in powers}
    for k, rate in rates.items():
        plain = _rate_variance(1, k)
        if rate <= 0:
            fault = f"Your rate is {rate:.4g}, but a rate must be positive."
        elif rate >= 2:
            fault = (
                f"At a rate of {rate:.4g} the variance is infinite: from 2 upwards the proposal's "
                "tail is too light, and no interval can be trusted."
            )
        elif (yours := _rate_variance(rate, k)) >= plain:
            fault = (
                f"At a rate of {rate:.4g} the mean is right, but the variance is {yours:.4g}: no "
                f"less than plain sampling's {plain:.4g}."
            )
        elif yours > 1.05 * least[k]:
            fault = (
                f"A rate of {rate:.4g} gains {plain / yours:.3g}, but the best gains "
                f"{plain / least[k]:.3g}."
            )
        else:
            continue
        # A mistake must give the rate at every k. The 3% is for a search on a grid.
        wrong = {j: _wrong_rates(j, least[j]) for j in powers}
        causes = [
            m
            for m in wrong[k]
            if all(math.isclose(rates[j], wrong[j][m], rel_tol=0.03) for j in powers)
        ]
        if _are_positions(rates):
            causes.append(
                "Is that a position in a grid, from argmin or argmax? Return the rate there."
            )
        if len(set(rates.values())) == 1:
            causes.append("You return it for every k, and the best rate depends on k.")
        attempt.evaluate(k)  # so that the verdict shows this call
        attempt.fail(" ".join([fault, *causes[:1]]))
    return "A heavier tail than the target's, and as little variance as an exponential allows."
