"""Checks for chapter 3's Gamma, Beta, convolution, reused uniform and polar method."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import stats

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.drawing import Curve, Drawing
from mc_workbook.checking.fit import Like
from mc_workbook.checking.registry import exercise
from mc_workbook.checks.chapter3.recipes import UNIFORMS, N, _in_turn, _mixed


@exercise(
    "erlang-from-moments",
    hints=[
        "The total over r desks is Gamma(r, λ). Write down its mean and its standard deviation.",
        "Divide one by the other, and λ cancels. That gives r, and then the mean gives λ.",
        "The number of columns must be a whole number. Use round: int turns 2.999999 into 2.",
    ],
)
def applications(attempt: Attempt) -> str:
    for mean, sd in ((6.0, 3.0), (1.5, 0.5), (5.0, 5.0), (12.0, 6.92820323028)):
        x, r = attempt.sample(mean, sd, N, shape=N), round((mean / sd) ** 2)
        mistakes = {
            "Is the rate used as a scale?": stats.gamma(r, scale=r / mean),
            "Does each desk take `mean`? That is for all of them.": stats.gamma(r, scale=mean),
            "That is one exponential: does each desk get its own draw?": stats.expon(scale=mean),
        }
        if (mean / sd).is_integer():
            too_few = stats.gamma(mean / sd, scale=sd)
            mistakes["Did you take mean / sd for the number of desks? It is its root."] = too_few
        else:  # (mean / sd)² falls a hair short of r
            advice = "Round their number: int cuts 2.999999 down to 2."
            mistakes[f"You have a desk too few. {advice}"] = stats.gamma(r - 1, 0, mean / (r - 1))
            mistakes[f"One desk's time is missing. {advice}"] = stats.gamma(r - 1, 0, mean / r)
        attempt.expect_law(x, stats.gamma(r, scale=mean / r), mistakes=mistakes)
        attempt.expect_draws(only=UNIFORMS)
    return "The right number of desks, each at the right rate: an Erlang law."


@exercise(
    "winter-rain-share",
    hints=[
        "What law does a sum of independent Gammas with one rate have? One draw can be a season.",
        "Write the share with X for winter and Y for summer. What does a change of rate do to it?",
    ],
)
def rain(attempt: Attempt) -> str:
    def at(winter: int, summer: int, shape: float) -> None:
        x, a, b = attempt.sample(winter, summer, shape, N, shape=N), winter * shape, summer * shape
        mistakes = {
            "That is the summer's share.": stats.beta(b, a),
            "That is for storms of shape 1: where is `shape`?": stats.beta(winter, summer),
            "That is for one storm a season. Shapes add.": stats.beta(shape, shape),
            "That is winter over summer. Divide by the whole year's rain.": stats.betaprime(a, b),
            "Is one storm multiplied by their number? Add their shapes.": (
                lambda t: stats.beta.cdf(summer * t / (summer * t + winter * (1 - t)), shape, shape)
            ),
            "Is the winter drawn twice? Top and bottom need the same X.": stats.betaprime(a, a + b),
        }
        attempt.expect_law(x, stats.beta(a, b), mistakes=mistakes)
        attempt.expect_draws(only=("gamma", "standard_gamma"), most=2 * N)

    at(3, 5, 0.4)
    at(4, 1, 2.5)
    return "A Beta law from two Gamma draws, whatever the rate."


def _points_and_bars(drawing: Drawing) -> tuple[list[Curve], list[Curve]]:
    """Bars may stand a little to one side of their whole number, to leave room for others."""
    bars = [Curve(b[:, :2].mean(axis=1).round(), b[:, 2]) for b in drawing.bars]
    return [c for c in drawing.curves if not any(np.array_equal(c.y, b.y) for b in bars)], bars


@exercise(
    "draw-orders-convolution",
    hints=[
        "Simulate n mornings and n afternoons, and add. A total's share is np.mean(days == total).",
        "For the exact law, loop over every pair (i, j), and add its probability to total i + j.",
        'Give each plotting call a label="...", and end with ax.legend().',
    ],
)
def orders(attempt: Attempt) -> str:
    n = 4001  # so that no simulated share equals its probability
    for first, second in (([0.5, 0.3, 0.2], [0.1, 0.2, 0.3, 0.4]), ([0.7, 0.3], [0.2, 0.8])):
        drawing = attempt.draw(np.array(first), np.array(second), n, random=True)
        exact = np.convolve(first, second)
        totals = np.arange(len(exact))
        morning, afternoon = (np.pad(p, (0, len(exact) - len(p))) for p in (first, second))
        pairs = {i + j: p * q for i, p in enumerate(first) for j, q in enumerate(second)}
        laws = {
            "That is a morning or an afternoon: a mixture, not a sum.": (morning + afternoon) / 2,
            "Are the two tables added? Add the orders, and multiply chances.": morning + afternoon,
            "Several pairs give one total: add them up, with +=.": [
                pairs[t] for t in sorted(pairs)
            ],
        }

        def is_exact(curve: Curve, exact: NDArray = exact) -> bool:
            heights = curve.at(np.arange(len(exact)))
            return heights is not None and np.allclose(heights, exact, rtol=1e-6)

        theory, sample = _points_and_bars(drawing)
        if any(map(is_exact, sample)):
            theory, sample = sample, theory
        attempt.expect_curve(
            replace(drawing, curves=theory), totals, exact, what="exact probability", mistakes=laws
        )
        attempt.expect_curve(
            replace(drawing, curves=[c for c in sample or theory if not is_exact(c)]),
            totals,
            exact,
            what="simulated share",
            se=np.sqrt(exact * (1 - exact) / n),
            mistakes={"These are counts. Divide them by n.": n * exact} | laws,
        )
        attempt.expect_labels(drawing, legend=2)
    return "The simulated days follow the convolution."


@exercise(
    "call-lengths-bug",
    hints=[
        "Look only at the simple calls. Which values can their u take?",
        "A mixture draws a label and then a value, independently. How many uniforms is that?",
    ],
)
def lengths(attempt: Attempt) -> str:
    def at(p: float, quick: float, slow: float) -> None:
        x = attempt.sample(p, quick, slow, N, shape=N)
        simple, hard = _in_turn(quick), _in_turn(slow)

        def reused(rng: Generator, flip: bool = False) -> NDArray:
            u = rng.random(N)
            return -np.where(u < p, quick, slow) * np.log(u if flip else 1 - u)

        mistakes = {
            "The simple calls are too short, and the hard ones too long. Is an ingredient used "
            "twice?": Like(reused),
            "Changing 1 − u to u doesn't help: the length still depends on the label's "
            "uniform.": Like(lambda rng: reused(rng, flip=True)),
            "Does the share p go to the hard calls?": _mixed(p, hard, simple),
            "Are the means used as rates?": _mixed(p, _in_turn(1 / quick), _in_turn(1 / slow)),
            "Are the two means averaged? Choose a kind first.": _in_turn(
                p * quick + (1 - p) * slow
            ),
        }
        attempt.expect_law(x, _mixed(p, simple, hard), mistakes=mistakes)
        attempt.expect_draws(only=UNIFORMS)

    at(0.6, 2.0, 15.0)
    at(0.3, 0.5, 4.0)
    return "Mended: the label and the length each have a uniform of their own."


@exercise(
    "seeds-by-polar-method",
    hints=[
        "A kept point gives a direction, (V₁, V₂) / √S, and an independent uniform, S.",
        "Turn S into an exponential distance by inversion, and multiply the direction by it.",
        "Some points are rejected, so go on until n are kept.",
    ],
)
def seeds(attempt: Attempt) -> str:
    def at(mean: float) -> None:
        x, y = attempt.sample(mean, N, shape=(N, 2)).T
        s = attempt.rng.random(N)
        mistakes = {
            "That is the normal pair's radius. Invert the exponential law instead.": (
                stats.rayleigh(scale=mean)
            ),
            "Is the mean used as a rate?": stats.expon(scale=1 / mean),
            "It is S that is uniform, and not its root.": stats.expon(scale=mean / 2),
            "(V₁, V₂) has length √S: divide by that.": Like(lambda _: -mean * np.log(s) * s**0.5),
            "Did you divide by S? The length of (V₁, V₂) is √S.": Like(
                lambda _: -mean * np.log(s) / s**0.5
            ),
            "Are the points outside the disc kept too?": Like(
                lambda rng: mean * abs(np.log((rng.random((N, 2)) ** 2).sum(axis=1)))
            ),
        }
        law = stats.expon(scale=mean)
        attempt.expect_law(np.hypot(x, y), law, what="sample of distances", mistakes=mistakes)
        angles = np.degrees(np.arctan2(y, x)) % 360
        attempt.expect_law(
            angles,
            stats.uniform(0, 360),
            what="sample of directions, in degrees,",
            mistakes={"V₁ and V₂ must run from −1 to 1, and not from 0.": stats.uniform(0, 90)},
        )
        attempt.expect_draws(only=UNIFORMS, most=3 * N + 100)
        if attempt.draws.total() < 2.4 * N:  # rejection takes 2.55 ± 0.012 a seed
            attempt.fail(
                f"You drew {attempt.draws.total() / N:.2f} uniforms a seed, too few to have "
                "rejected any. Take each direction from a point of the square that is in the disc."
            )

    at(5.0)
    at(0.4)
    for n in (1, 2, 3, 7) * 5:  # a fixed number of trials falls short now and then
        attempt.sample(2.0, n, shape=(n, 2))
    return "One kept point gives each seed both its direction and its distance."
