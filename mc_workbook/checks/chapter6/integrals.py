"""Integrals over an interval, a tail and a disc, and one with a spike."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import integrate, optimize, special

from helpers.estimates import Estimate
from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.calling import Failed
from mc_workbook.checking.guard import MeteredGenerator
from mc_workbook.checking.registry import exercise
from mc_workbook.checks.chapter6.errors import N, error_slips, expect_n_used, one_estimate


def _midpoints(n: int) -> NDArray:
    """Stand-ins for uniforms: a mean over them is what a simulation tends to."""
    return (np.arange(n) + 0.5) / n


def _power(t: NDArray) -> NDArray:
    return 3 * np.sin(np.pi * (t - 6) / 12) ** 2


@exercise(
    "solar-energy-bugs",
    hints=[
        "Try it by hand with a steady 2 kilowatts for 10 hours. What should the energy be?",
        "Would the reported error shrink if n grew?",
        "Whatever multiplies an estimate multiplies its error too.",
    ],
)
def solar(attempt: Attempt) -> str:
    u = _midpoints(4000)
    for start, stop in ((7.0, 15.0), (9.0, 9.5)):
        width = stop - start
        heights = _power(start + width * u)
        height, sd = heights.mean(), heights.std()
        times = {
            "Your times lie between 0 and 1. Spread them from start to stop.": u,
            "Your times begin at 0. Add start.": width * u,
            "Your times run from start to start + stop. Scale by the width.": start + stop * u,
        }
        mistakes = {
            "That is the mean power. Over how many hours is it delivered?": height,
            "Did you multiply by stop, and not by the width?": height * stop,
            "Did you multiply by start + stop? The width is their difference.": (
                height * (start + stop)
            ),
            "Put brackets round stop − start.": stop - start * height,
            "Only stop multiplies the mean. Put brackets round stop − start.": height * stop
            - start,
            "The width is stop − start, and yours is negative.": -width * height,
            "You divided by the width. An integral is width times mean height.": height / width,
            "You multiplied by the width twice.": height * width**2,
            "That is the sum of the heights. Use their mean, times the width.": height * N,
            "You multiplied the sum of the heights by the width. Use their mean.": height
            * width
            * N,
            "You divided the mean by n again.": height * width / N,
            **{message: width * _power(t).mean() for message, t in times.items()},
        }
        se_mistakes = error_slips(width * sd) | {
            "That is the standard deviation of one height, and not of your estimate.": sd,
            "You multiplied the value by the width. Its error needs it too.": sd / N**0.5,
            "Your error lacks the width, and is divided by n in place of its root.": sd / N,
            "Is the width under the square root? It multiplies the error.": sd * (width / N) ** 0.5,
        }
        attempt.expect_estimate(
            _power, start, stop, N, exact=width * height, se=width * sd / N**0.5,
            mistakes=mistakes, se_mistakes=se_mistakes,
        )  # fmt: skip
    expect_n_used(attempt, _power, start, stop)
    return "Both mended: the width is in the value and in the error, and the error is the mean's."


def _tail(x: NDArray) -> NDArray:
    return np.exp(x) / (1 + x**2)


def _expect_whole_tail(attempt: Attempt, b: float) -> None:
    """What lies beyond a far cut is too small to show in a value. So the answer gets uniforms that
    we know, and fails if spreading them over one finite range gives its very results."""
    n, lengths = 5000, np.geomspace(0.1, 20_000, 40)
    uniforms = [np.random.default_rng(seed).random(n) for seed in range(8)]

    def result(seed: int) -> Estimate:
        return attempt._run((b, n), MeteredGenerator(seed))

    def surplus(length: float, u: NDArray, se: float) -> float:
        return length * _tail(b - length * u).std(ddof=1) / n**0.5 - se

    first = result(0)
    for streams in (uniforms, [1 - u for u in uniforms]):
        # The first result's error gives the range's length, and the values then confirm it.
        known = (streams[0], first.se)
        for i in np.flatnonzero(np.diff([surplus(length, *known) > 0 for length in lengths])):
            length = optimize.brentq(surplus, lengths[i], lengths[i + 1], args=known)
            if all(
                math.isclose(
                    (result(seed) if seed else first).value,
                    length * _tail(b - length * u).mean(),
                    rel_tol=3e-4,
                )
                for seed, u in enumerate(streams)
            ):
                attempt.fail(
                    f"Your points are uniform from about {round(b - length, 1) + 0:g} to b, so the "
                    "tail is cut off. Use a substitution that reaches all the way to −∞."
                )


def _tail_values(b: float, t: NDArray) -> NDArray:
    return _tail(b + 1 - 1 / t) / t**2


def _wrong_tails(b: float, t: NDArray) -> dict[str, float]:
    right, limit = _tail_values(b, t), "At t = 1 your x should be b."
    wrong = {
        "That is the integral below −b. Reflect the limit as well as the integrand.": (
            _tail_values(-b, t)
        ),
        "That is the integral below 0: where is b?": _tail_values(0, t),
        "That is the integral below |b|. Keep the sign of b.": _tail_values(abs(b), t),
        "That is the integral below −|b|. Keep the sign of b.": _tail_values(-abs(b), t),
        f"That is the integral below b − 1. {limit}": _tail_values(b - 1, t),
        f"That is the integral below b − 2. Are brackets missing? {limit}": _tail_values(b - 2, t),
        "Did you leave out the factor 1/t²?": right * t**2,
        "Your factor is 1/t. The slope of 1/t has size 1/t².": right * t,
        "You multiply by t². Divide by it.": right * t**4,
        "The sign is wrong. Turning the limits round cancels the minus in dx.": -right,
        "That is the integral from 0 to 1. Map the uniforms onto the whole range.": _tail(t),
        "Your draws are exponential. Divide by their density.": _tail(b + np.log(t)),
        "The density of your exponential draws is exp(x − b). Is exp(b) missing?": right
        / np.exp(b),
    }
    return {message: float(values.mean()) for message, values in wrong.items()}


@exercise(
    "integral-below-b",
    hints=[
        "Put y = −x. What is the integrand in y, and where does y start?",
        "Now it is an integral from some a to infinity, as in 6.7. Keep the factor 1/t².",
    ],
)
def below(attempt: Attempt) -> str:
    t = _midpoints(4000)
    try:
        for b in (1.5, -0.7):
            one_estimate(attempt, b, N)
            attempt.expect_draws(only=("random", "uniform"), most=N)
            _expect_whole_tail(attempt, b)
            right = _tail_values(b, t)
            attempt.expect_estimate(
                b, N, exact=right.mean(), mistakes=_wrong_tails(b, t),
                se_mistakes=error_slips(right.std()),
            )  # fmt: skip
    except Failed as failure:
        if "NaN or infinity" not in str(failure):  # what `estimate` raises, in the student's code
            raise
        attempt.fail(
            "Some of your values are infinite or NaN. Look at your x: it should run down from b, "
            "and exp(x) overflows above 709."
        )
    expect_n_used(attempt, b)
    return "Right for b on both sides of 0, with an honest error."


def _wrong_masses(r: float, mass: float) -> dict[str, float]:
    u, v = np.meshgrid(_midpoints(200), _midpoints(200))
    x, y, disc, box = r * (2 * u - 1), r * (2 * v - 1), np.pi * r**2, 4 * r**2
    height, square = mass / disc, 4 * r * math.sinh(r)

    def mean(x: NDArray, y: NDArray, limit: float = r**2) -> float:
        return float(np.mean(np.exp(x) * (x**2 + y**2 <= limit)))

    def polar(radius: NDArray) -> float:
        return disc * float(np.exp(radius * np.cos(2 * np.pi * v)).mean())

    right_half = mean(r * u, y)
    return {
        "That is a mean height. Multiply by the area over which you averaged.": height,
        "That is the mean height over the box. Multiply by its area.": mass / box,
        "You kept the points inside, but used the area of the box.": height * box,
        "Points outside count as 0, so you averaged over the box. Use the box's area.": (
            mass * disc / box
        ),
        "That is the mass of the whole square: which points miss the plate?": square,
        "You used the disc's area, but kept the points that miss it.": square * disc / box,
        "That is the mass outside the plate. Is the test reversed?": square - mass,
        "That is the plate's area. Weigh each point by exp(x).": disc,
        "That is a quarter of the mass: the box's side is 2r.": mass / 4,
        "That is half of the mass: the box's area is (2r)², not 2r².": mass / 2,
        "You multiply by the box's side. Use its area.": mass / (2 * r),
        "You multiply by the circumference. Use the area.": height * 2 * np.pi * r,
        "Do your points cover only x > 0? The left half is lighter.": box * right_half,
        "That is the mass of one quarter of the plate, with x > 0.": r**2 * right_half,
        "Your box runs from −1 to 1. It must hold the plate.": 4 * mean(x / r, y / r),
        "Do you compare x² + y² with r, and not with r²?": box * mean(x, y, r),
        "Do you compare x² + y² with 1, and not with r²?": box * mean(x, y, 1),
        "Are x and y the same draws? Each needs its own.": box * mean(x, x),
        "A uniform radius crowds the centre. Is the factor from polar coordinates missing?": (
            polar(r * u)
        ),
        "Is r under the square root? The radius is r√U.": polar(np.sqrt(r * u)),
        "You weigh each point by exp(radius). It should be exp(x).": (
            2 * np.pi * (1 + (r - 1) * math.exp(r))
        ),
    }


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
        squares = np.pi * r * special.i1(2 * r)  # the integral of exp(2x) over the disc
        sd, kept_sd = (math.sqrt(area * squares - exact**2) for area in (box, disc))
        se_mistakes = error_slips(sd) | {
            "If the area comes from the same points, its noise belongs in the error.": (
                kept_sd / math.sqrt(N * np.pi / 4)
            ),
            "You multiplied the value by the area. Its error needs it too.": sd / box / N**0.5,
        }
        attempt.expect_estimate(
            r, N, exact=exact, mistakes=_wrong_masses(r, exact), se_mistakes=se_mistakes
        )
    expect_n_used(attempt, r)
    return "The right mass for a large plate and a small one, with an honest error."


def _wrong_spikes(p: float, exact: float) -> dict[str, float]:
    u, area = _midpoints(4000), 1 / (1 - p)
    draws = {
        "Are your draws still uniform? They must come from the density f.": u,
        "Your draws are U^(1 − p). Did you apply F, and not its inverse, or write 1/1 − p?": (
            u ** (1 - p)
        ),
        "Your draws are U/(1 − p). Put brackets round the whole exponent.": u * area,
        "Your draws are U^(1/p). Integrating x^(−p) gives the power 1 − p.": u ** (1 / p),
        "Your draws are U^(1/(1 + p)). Integrating x^(−p) gives the power 1 − p.": (
            u ** (1 / (1 + p))
        ),
        "Your draws crowd towards 1, and the spike is at 0.": 1 - u**area,
    }
    return {
        "Did you leave out the constant that gives your density area 1?": exact / area,
        "The density's constant is upside down: divide g by f.": exact / area**2,
        "Your density's constant is p. The area under x^(−p) is 1/(1 − p).": exact / area / p,
        "You took the spike away. Add its integral, 1/(1 − p), back.": exact - area,
        **{message: area * float(np.cos(x).mean()) for message, x in draws.items()},
    }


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
        errors = [one_estimate(attempt, p, N).se for _ in range(30)]
        attempt.expect_draws(most=N)
        if max(errors) > 4 * min(errors):
            attempt.fail(
                f"Over 30 runs your standard error ranges from {min(errors):.2g} to "
                f"{max(errors):.2g}. That is the mark of an infinite variance, or a huge one: your "
                "values still have a spike."
            )
        exact = integrate.quad(math.cos, 0, 1, weight="alg", wvar=(-p, 0))[0]
        sd = np.cos(_midpoints(4000) ** (1 / (1 - p))).std() / (1 - p)
        se_mistakes = error_slips(sd) | {
            "You divided the value by 1 − p. Its error needs it too.": sd * (1 - p) / N**0.5
        }
        attempt.expect_estimate(
            p, N, exact=exact, most_se=N**-0.5, mistakes=_wrong_spikes(p, exact),
            se_mistakes=se_mistakes,
        )  # fmt: skip
    expect_n_used(attempt, p)
    return "The spike is gone from your values, and the error bar can be trusted."
