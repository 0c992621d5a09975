"""Intervals, and how many draws they need."""

import math
from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import special

from helpers.estimates import Estimate
from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise
from mc_workbook.checks.chapter6.errors import error_slips, one_estimate


def _tests(p: float, z: float, whole: Callable[[float], float] = math.ceil) -> float:
    return whole(z**2 * (1 - p) / p)


@exercise(
    "tests-without-failure",
    hints=[
        "Put p̂ = 0 into the upper end of Wilson's interval, and simplify.",
        "Set that equal to p, with w = z²/n, and solve for n. Which way must you round?",
        "z depends on the level, with half of the remainder in each tail: see stats.norm.ppf.",
    ],
)
def no_failures(attempt: Attempt) -> str:
    # At these settings z to two decimals and z in full ask for the same number of tests.
    for p, level in ((0.01, 0.95), (0.2, 0.99), (0.06, 0.9), (0.002, 0.95)):
        z, wilson = special.ndtri((1 + level) / 2), "Use Wilson's upper end."
        mistakes = {
            "That is one too few: round up.": _tests(p, z, math.floor),
            "Did you round to the nearest number? Too few tests won't do: round up.": (
                _tests(p, z, round)
            ),
            "Did you leave the number unrounded? Tests are whole.": _tests(p, z, float),
            "Your z is one-sided. Leave half of 1 − level in each tail.": (
                _tests(p, special.ndtri(level))
            ),
            "That is the answer for 95%: does your z follow `level`?": _tests(p, 1.96),
            "That is the answer for z = 2. Work z out from `level`.": _tests(p, 2),
            "Is `level` itself used as z? Turn it into a normal quantile.": _tests(p, level),
            "Did you use the normal cdf for z? It needs the inverse, ppf.": (
                _tests(p, special.ndtr((1 + level) / 2))
            ),
            "Did you forget to square z? In Wilson's interval, w = z²/n.": _tests(p, z**0.5),
            "Did you drop the denominator, 1 + w?": math.ceil(z**2 / p),
            "That puts the centre of the interval at p. Add its reach, for the upper end.": (
                math.ceil(z**2 * (0.5 - p) / p)
            ),
            "That is the n for which z standard errors equal p, at a share of 1/2. Here p̂ = 0.": (
                math.ceil((z / p) ** 2 / 4)
            ),
            f"That solves (1 − p)ⁿ = 1 − level, a one-sided bound. {wilson}": (
                math.ceil(math.log(1 - level, 1 - p))
            ),
            f"That solves (1 − p)ⁿ = (1 − level)/2, which is another interval. {wilson}": (
                math.ceil(math.log((1 - level) / 2, 1 - p))
            ),
            f"That is the rule of three. {wilson}": math.ceil(3 / p),
            "Your z is from the middle of the normal law. Leave (1 − level)/2 in each tail.": (
                _tests(p, special.ndtri(level / 2))
            ),
            "An end of 0 allows any claim. Is it the lower end, or Wald's interval?": 1,
        }
        attempt.expect_close(
            attempt.evaluate(p, level), _tests(p, z), what="number of tests", mistakes=mistakes
        )
    return "Right. A clean record of n tests supports a claim of about 4/n, and never of 0."


def _rule_for_n(runs: list[list[NDArray]], goal: float) -> str:
    """The rule by which every run went from its first draws, the pilot, to its last ones."""
    first, last = (np.array([len(run[i]) for run in runs]) for i in (0, -1))
    if all(len(run) == 1 for run in runs):
        return "You call draw only once. Let a pilot run choose n."
    if first.min() < 2:
        return ""
    variance = np.array([run[0].var(ddof=1) for run in runs])
    right, formula = variance / goal**2, "n is the variance over the square of the goal."
    for message, n in {
        f"Your rule is right, but a pilot of {first[0]:,} misjudges the variance.": right,
        "Aim at a standard error of `goal`, with no factor of 1.96 or 2.": 3.92 * right,
        f"You use the standard deviation, but {formula}": variance**0.5 / goal**2,
        f"You don't square the goal, but {formula}": variance / goal,
        f"You square nothing, but {formula}": variance**0.5 / goal,
        f"You square the variance, but {formula}": variance * right,
        "You use the pilot's standard error. Use the spread of one value.": right / first,
        "The bound of 1/4 holds only for a share. Use the pilot's variance.": 0.25 / goal**2,
    }.items():
        # The pilot may count towards n. The margin is for ddof, and for rounding.
        if any(np.allclose(size, n, rtol=0.12, atol=3) for size in (last, first + last)):
            return message if n is not right or first[0] < 100 else ""
    return ""


@exercise(
    "pilot-then-run",
    hints=[
        "Call draw twice. The first call is only to learn the variance.",
        "Section 6.4 turns a variance and a goal into n, which must be a whole number.",
        "A pilot of ten values can misjudge the variance badly. You can afford many more.",
    ],
)
def pilot(attempt: Attempt) -> str:
    for sd, goal in ((4.0, 0.05), (0.3, 0.01)):
        calls: list[NDArray] = []

        def draw(n: int, rng: Generator, sd: float = sd, calls: list = calls) -> NDArray:
            values = 2 + rng.exponential(sd, n)
            calls.append(np.array(values).ravel())
            return values

        needed, runs, counted = round((sd / goal) ** 2), [], []
        one_estimate(attempt, draw, goal)
        for _ in range(20):
            calls.clear()
            counted.append(one_estimate(attempt, draw, goal).n)
            runs.append(calls.copy())
        if not all(runs):
            attempt.fail("You never call draw. The values must come from draw(n, rng).")
        used = np.mean([sum(map(len, run)) for run in runs])
        if used > 2 * needed + 2000:
            attempt.fail(
                f"You use about {used:,.0f} draws, where {needed:,} reach the goal. "
                f"{_rule_for_n(runs, goal)}"
            )
        slips = error_slips(sd, float(np.mean(counted)))
        reported = attempt.expect_estimate(draw, goal, exact=2 + sd, se_mistakes=slips)
        if reported > 1.1 * goal:
            cause = _rule_for_n(runs, goal)
            if len(runs[0]) > 1 and set(counted) == {len(runs[0][0])} != {len(runs[0][-1])}:
                cause = "You return the pilot's estimate. Return that of the main run."
            attempt.fail(
                f"Your standard error is typically {reported:.3g}, and the goal is {goal:g}, which "
                f"takes {needed:,} draws. {cause}"
            )
    return "You reached the goal for a wide law and for a narrow one, without waste."


def _wrong_coverages(gaps: NDArray, n: int) -> dict[str, float]:
    """`gaps` holds each run's distance from the truth, in its own standard errors."""

    def within(errors: float) -> float:
        return float(np.mean(abs(gaps) <= errors))

    return {
        "That is the share of intervals that miss.": 1 - within(1.96),
        "That is the number of intervals that cover. Give their share.": within(1.96) * len(gaps),
        "That is a percentage. Give the share, between 0 and 1.": within(1.96) * 100,
        "That is for one standard error each way. Use .interval().": within(1),
        "That is the coverage of the 90% interval.": within(1.645),
        "That is the coverage of the 99% interval.": within(2.576),
        "Do you compare the gap with the interval's whole width? Use half.": within(2 * 1.96),
        "Do you divide the standard error by √n again? Use .interval().": within(1.96 / n**0.5),
        "Do you test only the low end of the interval?": float(np.mean(gaps <= 1.96)),
        "Do you test only the high end of the interval?": float(np.mean(gaps >= -1.96)),
        "Every run covers. Is there an `or` for an `and`, or the run's own value for `exact`?": 1,
        "No run covers. Are the ends swapped, or do you ask whether `exact` is `in` the pair?": 0,
    }


@exercise(
    "audit-an-error-bar",
    hints=[
        "Call method(rng) m times. Each result's .interval() gives a low end and a high end.",
        "Record True or False for each run. What does estimate do with booleans?",
    ],
)
def audit(attempt: Attempt) -> str:
    claimed, n = 0.2, 10_000
    for truth, real, bias, m in ((7.0, 0.4, 0.0, 3000), (-3.0, 0.2, 0.25, 2000)):
        runs: list[Estimate] = []

        def method(
            rng: Generator, centre: float = truth + bias, sd: float = real, runs: list = runs
        ) -> Estimate:
            runs.append(Estimate(rng.normal(centre, sd), claimed, n))
            return runs[-1]

        one_estimate(attempt, method, truth, m)
        runs.clear()
        result = one_estimate(attempt, method, truth, m)
        if len(runs) != m:
            attempt.fail(
                f"You called method {len(runs):,} time{'s' * (len(runs) != 1)} for m = {m:,}. "
                "Call it once for each run, and take both ends of the interval from that result."
            )
        # The runs that the answer saw fix its result, bar a few that 2 in place of 1.96 would move.
        gaps = (np.array([run.value for run in runs]) - truth) / claimed
        share = np.mean(abs(gaps) <= 1.96)
        mistakes = _wrong_coverages(gaps, n) | {
            "That is the mean of the estimates. Record whether each interval covers.": truth + bias
        }
        attempt.expect_close(result.value, share, what="coverage", rtol=0.03, mistakes=mistakes)
        sd = math.sqrt(share * (1 - share))
        mistakes = error_slips(sd, m) | {
            "That is the error for a coverage of 95%. Use the share that you measured.": (
                math.sqrt(0.95 * 0.05 / m)
            ),
            "You divide by the root of the method's own n. Your sample is the m runs.": sd / n**0.5,
            "That is the method's own error. Give the error of the coverage.": claimed,
        }
        attempt.expect_close(
            result.se, sd / m**0.5, what="standard error", rtol=0.05, mistakes=mistakes
        )
    return "You caught both methods: one understates its noise, and the other is biased."
