"""Checks for chapter 6, Monte Carlo integration."""

import math
from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import integrate, special, stats

from helpers.estimates import Estimate
from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.calling import Failed
from mc_workbook.checking.registry import exercise

N = 1000
SD_FOR_SE = "That is the standard deviation of one value. How much does a mean of n vary?"


def _one_estimate(attempt: Attempt, *args: object) -> Estimate:
    result = attempt.call(*args)
    if not isinstance(result, Estimate):
        attempt.fail(
            "Your result has no standard error. Return estimate(values), or Estimate(value, se, n)."
        )
    return result


@exercise(
    "mean-overflow",
    hints=[
        "Simulate n peaks, and turn each one into that year's overflow.",
        "np.maximum(x, 0) replaces the negative entries of x by 0. Then call estimate.",
    ],
)
def overflow(attempt: Attempt) -> str:
    def mean_excess(gap: float, sd: float) -> float:
        return gap * special.ndtr(gap / sd) + sd * stats.norm.pdf(gap / sd)

    for mu, sigma, wall in ((7.0, 3.0, 5.5), (3.0, 0.5, 3.2)):
        gap = mu - wall
        exact, flood = mean_excess(gap, sigma), special.ndtr(gap / sigma)
        sd = math.sqrt(gap * exact + sigma**2 * flood - exact**2)
        mistakes = {
            "That is the overflow of the mean peak. Find each year's overflow, then average.": gap,
            "That is the mean over flood years only. A dry year counts too, as 0.": exact / flood,
            "That is the chance of an overflow, and not its size.": flood,
            "NumPy's normal takes a standard deviation: did you square sigma?": mean_excess(
                gap, sigma**2
            ),
            "In a flood year you count the whole peak. Subtract the wall.": exact + wall * flood,
        }
        se_mistakes = {SD_FOR_SE: sd, "Did you divide by n, and not by its root?": sd / N}
        attempt.expect_estimate(
            mu, sigma, wall, N, exact=exact, se=sd / N**0.5, mistakes=mistakes,
            se_mistakes=se_mistakes,
        )  # fmt: skip
    return "The right mean, with an error bar that matches how much it really varies."


@exercise(
    "tests-without-failure",
    hints=[
        "Put p̂ = 0 into the upper end of Wilson's interval, and simplify.",
        "Set that equal to p, with w = z²/n, and solve for n. Which way must you round?",
        "z depends on the level, with half of the remainder in each tail: see stats.norm.ppf.",
    ],
)
def no_failures(attempt: Attempt) -> str:
    def needed(p: float, z: float) -> int:
        return math.ceil(z**2 * (1 - p) / p)

    # At these settings z to two decimals and z in full ask for the same number of tests.
    for p, level in ((0.01, 0.95), (0.2, 0.99), (0.06, 0.9)):
        z = special.ndtri((1 + level) / 2)
        mistakes = {
            "That is one too few: round up.": needed(p, z) - 1,
            "Your z is one-sided. Leave half of 1 − level in each tail.": needed(
                p, special.ndtri(level)
            ),
            "That is the answer for 95%: does your z follow `level`?": needed(p, 1.96),
            "Did you drop the denominator, 1 + w?": math.ceil(z**2 / p),
            "Did you leave the number unrounded? Tests are whole.": z**2 * (1 - p) / p,
            "Did you forget to square z? In Wilson's interval, w = z²/n.": needed(p, z**0.5),
            "That solves (1 − p)ⁿ = 1 − level, a one-sided bound. Use Wilson's upper end.": (
                math.ceil(math.log(1 - level) / math.log(1 - p))
            ),
        }
        attempt.expect_close(
            attempt.evaluate(p, level), needed(p, z), what="number of tests", mistakes=mistakes
        )
    return "Right. A clean record of n tests supports a claim of about 4/n, and never of 0."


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
        sizes: list[int] = []

        def draw(n: int, rng: Generator, sd: float = sd, sizes: list[int] = sizes) -> NDArray:
            sizes.append(n)
            return 2 + rng.exponential(sd, n)

        needed, runs = round((sd / goal) ** 2), 20
        _one_estimate(attempt, draw, goal)
        sizes.clear()
        counted = np.mean([_one_estimate(attempt, draw, goal).n for _ in range(runs)])
        if (used := sum(sizes) / runs) > 2 * needed + 2000:
            attempt.fail(
                f"You use about {used:,.0f} draws, where {needed:,} reach the goal. Let a pilot "
                "run choose n, and aim at a standard error of `goal`, with no factor of 1.96."
            )
        reported = attempt.expect_estimate(draw, goal, exact=2 + sd, se_mistakes={SD_FOR_SE: sd})
        if reported > 1.1 * goal:
            advice = "Is your pilot too short to judge the variance?"
            if counted < 0.6 * needed:
                advice = "Is your n the variance over the square of the goal?"
            attempt.fail(
                f"Your standard error is typically {reported:.3g}, and the goal is {goal:g}, which "
                f"takes {needed:,} draws. {advice}"
            )
    return "You reached the goal for a wide law and for a narrow one, without waste."


@exercise(
    "ill-given-positive",
    hints=[
        "Make two boolean arrays, ill and positive, each from uniforms of its own.",
        "np.where(ill, sensitivity, false_alarm) is each person's chance of a positive test.",
        "Which people does the question ask about? Give estimate only those.",
    ],
)
def positive_test(attempt: Attempt) -> str:
    for prevalence, sensitivity, false_alarm in ((0.08, 0.9, 0.15), (0.3, 0.6, 0.25)):
        both = prevalence * sensitivity
        positive = both + (1 - prevalence) * false_alarm
        exact = both / positive
        sd = math.sqrt(exact * (1 - exact))
        extra = prevalence * (1 - sensitivity) * false_alarm
        mistakes = {
            "That is P(positive | ill). The question is the other way round.": sensitivity,
            "That is P(ill and positive). Keep only the people who test positive.": both,
            "That is the chance of a positive test.": positive,
            "Is one uniform deciding both the illness and the test?": prevalence / false_alarm,
            "Do ill people get false alarms too? Their chance is `sensitivity` alone.": (
                (both + extra) / (positive + extra)
            ),
        }
        se_mistakes = {
            "Did you count all n people? Only those kept count.": sd / N**0.5,
            "Did you divide by the share of positives as if it were exact? Give estimate only "
            "the people who test positive.": math.sqrt(both * (1 - both) / N) / positive,
        }
        attempt.expect_estimate(
            prevalence, sensitivity, false_alarm, N, exact=exact, se=sd / (N * positive) ** 0.5,
            mistakes=mistakes, se_mistakes=se_mistakes,
        )  # fmt: skip
    return "The right chance, with an error that counts only the people who tested positive."


@exercise(
    "solar-energy-bugs",
    hints=[
        "Try it by hand with a steady 2 kilowatts for 10 hours. What should the energy be?",
        "Would the reported error shrink if n grew?",
        "Whatever multiplies an estimate multiplies its error too.",
    ],
)
def solar(attempt: Attempt) -> str:
    def power(t: NDArray) -> NDArray:
        return 3 * np.sin(np.pi * (t - 6) / 12) ** 2

    for start, stop in ((7.0, 15.0), (9.0, 9.5)):
        width = stop - start
        exact = integrate.quad(power, start, stop)[0]
        sd = math.sqrt(width * integrate.quad(lambda t: power(t) ** 2, start, stop)[0] - exact**2)
        mistakes = {
            "That is the mean power. Over how many hours is it delivered?": exact / width,
            "Did you multiply by stop, and not by the width?": exact / width * stop,
            "You divided by the width. An integral is width times mean height.": exact / width**2,
        }
        se_mistakes = {
            SD_FOR_SE: sd,
            "That is the standard deviation of one height, and not of your estimate.": sd / width,
            "You multiplied the value by the width. Its error needs it too.": sd / width / N**0.5,
        }
        attempt.expect_estimate(
            power, start, stop, N, exact=exact, se=sd / N**0.5, mistakes=mistakes,
            se_mistakes=se_mistakes,
        )  # fmt: skip
    return "Both mended: the width is in the value and in the error, and the error is the mean's."


@exercise(
    "integral-below-b",
    hints=[
        "Put y = −x. What is the integrand in y, and where does y start?",
        "Now it is an integral from some a to infinity, as in 6.7. Keep the factor 1/t².",
    ],
)
def below(attempt: Attempt) -> str:
    def area(b: float, weight: Callable[[float], float] = lambda x: 1) -> float:
        return integrate.quad(lambda x: weight(x) * math.exp(x) / (1 + x**2), -np.inf, b)[0]

    for b in (1.5, -0.7):
        exact = area(b)
        mistakes = {
            "That is the integral below −b. Reflect the limit as well as the integrand.": area(-b),
            "That is the integral below 0: where is b?": area(0),
            "Did you leave out the factor 1/t²?": area(b, lambda x, b=b: (1 + b - x) ** -2),  # type: ignore[misc]
            "The sign is wrong. Turning the limits round cancels the minus in dx.": -exact,
        }
        try:
            attempt.expect_estimate(b, N, exact=exact, mistakes=mistakes)
        except Failed as failure:
            if "NaN or infinity" not in str(failure):
                raise
            attempt.fail(
                "Some of your values are infinite or NaN. Does your x run up to +∞, where exp(x) "
                "overflows? It should run down from b: reflect the integrand and the limit."
            )
        attempt.expect_draws(only=("random", "uniform"), most=N)
    return "Right for b on both sides of 0, with an honest error."


@exercise(
    "plate-mass",
    hints=[
        "The mass is the integral of exp(x) over the disc. Which box holds the disc?",
        "Count points outside as 0, and multiply by the area of the box.",
        "Or keep the points inside. Which area does their mean need?",
    ],
)
def plate(attempt: Attempt) -> str:
    for r in (2.0, 0.3):
        exact, disc, box = 2 * np.pi * r * special.i1(r), np.pi * r**2, 4 * r**2
        height = exact / disc
        kept_sd = disc * math.sqrt(special.i1(2 * r) / r - height**2)
        mistakes = {
            "That is a mean height. Multiply by the area over which you averaged.": height,
            "You kept the points inside, but used the area of the box.": height * box,
            "That is the mass of the whole square: which points miss the plate?": (
                4 * r * math.sinh(r)
            ),
            "That is a quarter of the mass: the box's side is 2r.": exact / 4,
            "Do your points cover only x > 0? The left half is lighter.": (
                2 * np.pi * r * (special.i1(r) + special.modstruve(1, r))
            ),
            "A uniform radius crowds the centre. Is the factor from polar coordinates missing?": (
                np.pi * r * special.iti0k0(r)[0]
            ),
            "Points outside count as 0, so you averaged over the box. Use the box's area.": (
                exact * disc / box
            ),
            "Do you compare x² + y² with r, and not with r²?": (
                2 * np.pi * r**0.5 * special.i1(r**0.5)
            ),
        }
        noisy_area = "If the area comes from the same points, its noise belongs in the error."
        attempt.expect_estimate(
            r, N, exact=exact, mistakes=mistakes,
            se_mistakes={noisy_area: kept_sd / math.sqrt(N * np.pi / 4)},
        )  # fmt: skip
    return "The right mass for a large plate and a small one, with an honest error."


@exercise(
    "audit-an-error-bar",
    hints=[
        "Call method(rng) m times. Each result's .interval() gives a low end and a high end.",
        "Record True or False for each run. What does estimate do with booleans?",
    ],
)
def audit(attempt: Attempt) -> str:
    m, truth, claimed = 3000, 7.0, 0.2
    for real, bias in ((0.4, 0.0), (0.2, 0.25)):
        runs: list[Estimate] = []

        def method(
            rng: Generator, centre: float = truth + bias, sd: float = real, runs: list = runs
        ) -> Estimate:
            runs.append(Estimate(rng.normal(centre, sd), claimed, 10_000))
            return runs[-1]

        _one_estimate(attempt, method, truth, m)
        runs.clear()
        result = _one_estimate(attempt, method, truth, m)
        if len(runs) != m:
            attempt.fail(
                f"You called method {len(runs):,} times for m = {m:,}. Call it once for each run, "
                "and take both ends of the interval from that one result."
            )
        # The runs that the answer saw fix its result, bar a few that 2 in place of 1.96 would move.
        gaps = (np.array([run.value for run in runs]) - truth) / claimed
        share = np.mean(abs(gaps) <= 1.96)
        mistakes = {
            "That is the share of intervals that miss.": 1 - share,
            "That is for one standard error each way. Use .interval().": np.mean(abs(gaps) <= 1),
            "Do you test only one end of the interval?": np.mean(gaps <= 1.96),
            "Do you test just one end of the interval?": np.mean(gaps >= -1.96),
            "Every run covers: do you compare each interval with `exact`?": 1,
            "That is the mean of the estimates. Record whether each interval covers.": truth + bias,
        }
        attempt.expect_close(result.value, share, what="coverage", rtol=0.04, mistakes=mistakes)
        sd = math.sqrt(share * (1 - share))
        attempt.expect_close(
            result.se, sd / m**0.5, what="standard error", rtol=0.05, mistakes={SD_FOR_SE: sd}
        )
    return "You caught both methods: one understates its noise, and the other is biased."


@exercise(
    "tame-the-spike",
    hints=[
        "With uniform draws, is the mean square of the values finite?",
        "Use 6.8. Which density on (0, 1) has the same spike, so that g/f has none?",
        "Normalise x^(−p) to have area 1, and sample it by inversion.",
    ],
)
def spike(attempt: Attempt) -> str:
    for p in (0.85, 0.6):
        errors = [_one_estimate(attempt, p, N).se for _ in range(30)]
        attempt.expect_draws(most=N)
        if max(errors) > 4 * min(errors):
            attempt.fail(
                f"Over 30 runs your standard error ranges from {min(errors):.2g} to "
                f"{max(errors):.2g}. That is the mark of an infinite variance, or a huge one: your "
                "values still have a spike."
            )
        exact = integrate.quad(math.cos, 0, 1, weight="alg", wvar=(-p, 0))[0]
        mistakes = {
            "Did you leave out the constant that gives your density area 1?": exact * (1 - p),
            "The density's constant is upside down: divide g by f.": exact * (1 - p) ** 2,
            "Are your draws still uniform? They must come from the density f.": (
                math.sin(1) / (1 - p)
            ),
            "Did you apply F to the uniforms? Inversion needs its inverse.": (
                integrate.quad(lambda u, p: math.cos(u ** (1 - p)), 0, 1, args=(p,))[0] / (1 - p)
            ),
        }
        attempt.expect_estimate(p, N, exact=exact, most_se=N**-0.5, mistakes=mistakes)
    return "The spike is gone from your values, and the error bar can be trusted."
