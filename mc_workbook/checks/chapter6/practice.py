"""Checks for chapter 6's problems on ratios, densities, curves, efficiency and regions."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import stats

from helpers.estimates import Estimate
from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.drawing import Curve, Drawing
from mc_workbook.checking.registry import exercise

N = 1000


def midpoints(k: int) -> NDArray:
    return (np.arange(k) + 0.5) / k


def ratio_errors(top: NDArray, bottom: NDArray, n: int) -> tuple[float, dict[str, float]]:
    """The standard error of a ratio of means of n such pairs, and what mistakes would report."""
    ratio, scale = top.mean() / bottom.mean(), bottom.mean() * n**0.5
    se = (top - ratio * bottom).std() / scale
    return se, {
        "That treats the lower mean as exact. It is noisy too: see the delta method in 6.5.": (
            top.std() / scale
        ),
        "That treats the two means as independent. From the same draws they move together: see "
        "the delta method in 6.5.": np.hypot(top.std(), ratio * bottom.std()) / scale,
        "Is the error divided by the lower mean, as the value is?": se * bottom.mean(),
    }


def expect_band(
    attempt: Attempt,
    drawing: Drawing,
    x: NDArray,
    centre: NDArray,
    se: NDArray,
    se_mistakes: Mapping[str, NDArray],
) -> None:
    """Lines, or the ends of error bars, lie two standard errors to each side of `centre`."""
    if drawing.spans:
        places, *ends = np.transpose(drawing.spans)
        drawing.curves += [Curve(places, end) for end in ends]
    wrong = {"That is one standard error from the estimate, and not two.": se / 2, **se_mistakes}
    for name, side in (("upper line", 2), ("lower line", -2)):
        mistakes = {message: centre + side * error for message, error in wrong.items()}
        # The allowance is for 1.96 in place of 2, and n in place of n − 1.
        attempt.expect_curve(
            drawing, x, centre + side * se, what=name, se=0.02 * se, mistakes=mistakes
        )


@exercise(
    "lamp-cost-per-year",
    hints=[
        "Make two arrays: what each lamp costs, and how long it is in use.",
        "np.where chooses the cost. A lamp is in use for its life or for `limit`, whichever is "
        "less: np.minimum.",
        "The cost per year is all the money over all the years. Which function gives its error?",
    ],
)
def lamp_cost(attempt: Attempt) -> str:
    lives = stats.gamma.ppf(midpoints(20_000), 4, scale=1 / 4)
    for limit, planned, breakdown in ((0.8, 2.0, 5.0), (1.6, 30.0, 40.0)):
        costs, years = np.where(lives < limit, breakdown, planned), np.minimum(lives, limit)
        exact = costs.mean() / years.mean()
        mistakes = {
            "That is the mean of each lamp's own ratio. Divide all the money by all the years.": (
                np.mean(costs / years)
            ),
            "That is the cost of a lamp, or the cost over its whole life. A lamp is in use only "
            "until `limit`.": costs.mean(),
            "That is years for each unit of cost.": 1 / exact,
            "Are the two costs swapped?": np.mean(planned + breakdown - costs) / years.mean(),
            "Does a lamp that fails cost `planned` as well?": (
                np.mean(planned + breakdown * (lives < limit)) / years.mean()
            ),
        }
        se, se_mistakes = ratio_errors(costs, years, N)
        attempt.expect_estimate(
            limit, planned, breakdown, N, exact=exact, se=se, mistakes=mistakes,
            se_mistakes=se_mistakes,
        )  # fmt: skip
    return "The right cost, with an error that allows for the noise in both means."


@exercise(
    "glowing-body",
    hints=[
        "For large x the −1 hardly matters. Which law has a density of the shape that is left?",
        "The Gamma density of shape r is proportional to x^(r − 1) exp(−x/scale).",
        "Divide by the whole density, constant included: stats.gamma.pdf(x, r, scale=...).",
    ],
)
def glowing_body(attempt: Attempt) -> str:
    for temperature in (7.0, 0.2):
        exact = (np.pi * temperature) ** 4 / 15
        mistakes = {
            "Is the density's constant missing? It must have area 1.": exact / 6 / temperature**4,
            "Is the Γ(4) = 6 missing from the density's constant?": exact / 6,
            "That is the integral for a temperature of 1. Is a factor T⁴ missing?": np.pi**4 / 15,
            "That is the integral without the −1.": 6 * temperature**4,
            "Is a factor of the temperature missing? A density with a scale is divided by it.": (
                exact / temperature
            ),
        }
        attempt.expect_estimate(temperature, N, exact=exact, most_se=exact / 100, mistakes=mistakes)
        attempt.expect_draws(most=4 * N)
    return "Your density follows the integrand, for a hot body and for a cool one."


def _shower(peak: float, t: Any) -> Any:
    return 0.5 + 6 * np.exp(-((np.asarray(t) - peak) ** 2))


@exercise(
    "draw-rain-so-far",
    hints=[
        "For one time t this is an integral over (start, t), as in 6.6. Use u for its uniforms.",
        "Loop over the times. Each result of estimate has a .value and an .se.",
    ],
)
def rain(attempt: Attempt) -> str:
    for start, peak, half in ((6.0, 9.0, 50), (0.5, 1.0, 200)):
        u = attempt.rng.random(half)
        u = np.concatenate([u, 1 - u])  # so that 1 − u serves as well as u
        rate, times = partial(_shower, peak), start + np.arange(1, 25) / 4
        drawing = attempt.draw(rate, start, times, u)
        x = times[3::5]
        width = x - start
        heights = rate(start + np.outer(width, u))
        value, se = width * heights.mean(axis=1), width * stats.sem(heights, axis=1)
        from_zero = rate(np.outer(x, u)).mean(axis=1)
        mistakes = {
            "That is the mean rate. Over how many hours did it fall?": value / width,
            "Is the width t, and not t − start?": value / width * x,
            "That is the rain since hour 0. The gauge was emptied at `start`.": x * from_zero,
            "Do your points run from 0 to t? They should begin at `start`.": width * from_zero,
            "Your points begin at 0. Add `start` to them.": (
                width * rate(np.outer(width, u)).mean(axis=1)
            ),
        }
        attempt.expect_curve(drawing, x, value, what="line of estimates", mistakes=mistakes)
        se_mistakes = {
            "That uses the standard deviation of one value, and not of the mean.": (
                se * len(u) ** 0.5
            ),
            "You multiplied the value by the width. Its error needs it too.": se / width,
        }
        expect_band(attempt, drawing, x, value, se, se_mistakes)
        attempt.expect_labels(drawing)
    return "A smooth curve from one set of uniforms, and lines that show how far to trust it."


@exercise(
    "bead-volume",
    hints=[
        "Which cube holds the ball, and what is its volume?",
        "Let the hole run along the z axis. How far is the point (x, y, z) from that axis?",
    ],
)
def bead(attempt: Attempt) -> str:
    def left(radius: float, hole: float) -> float:
        return 4 / 3 * np.pi * max(radius**2 - hole**2, 0) ** 1.5

    for radius, hole in ((3.0, 1.4), (0.6, 0.45)):
        exact, box = left(radius, hole), (2 * radius) ** 3
        mistakes = {
            "That is the share of darts that hit. Multiply by the box's volume.": exact / box,
            "That is an eighth of the bead: the box's side is twice the radius.": exact / 8,
            "That is a ball with a hollow centre. The hole goes right through.": (
                left(radius, 0) - left(hole, 0)
            ),
            "That is the part that was drilled out.": left(radius, 0) - exact,
            "That is the whole ball.": left(radius, 0),
            "Is a squared distance compared with `hole` itself?": left(radius, hole**0.5),
        }
        unscaled = "You multiplied the value by the box's volume. Its error needs it too."
        attempt.expect_estimate(
            radius, hole, N, exact=exact, mistakes=mistakes,
            se_mistakes={unscaled: np.sqrt(exact * (box - exact) / N) / box},
        )  # fmt: skip
    return "The right volume for a thick bead and a thin ring, with an honest error."


def _readings(name: str, k: Any, rng: Generator) -> NDArray:
    return getattr(rng, name)(20, 3, k)


@exercise(
    "mean-or-median",
    hints=[
        "draw(m * size, rng).reshape(m, size) has a row for each replication. Make two of those.",
        "Take the mean of each row of one, and np.median(..., axis=1) of the other.",
        "The better estimator has the smaller variance. Which variance goes on top?",
    ],
)
def mean_or_median(attempt: Attempt) -> str:
    m, x = 5000, np.linspace(-15, 15, 6001)
    for name, law, size in (("normal", stats.norm(), 9), ("laplace", stats.laplace(), 15)):
        middle = (size + 1) / 2  # F(median) is Beta(middle, middle)
        weights = stats.beta.pdf(law.cdf(x), middle, middle) * law.pdf(x)
        second, fourth = (np.average(x**power, weights=weights) for power in (2, 4))
        exact = law.var() / size / second
        se = exact * np.sqrt((1 + law.stats("k") / size + fourth / second**2) / m)
        result = attempt.call(partial(_readings, name), size, m)
        if not isinstance(result, Estimate):
            attempt.fail("Your result has no standard error. efficiency returns an Estimate.")
        mistakes = {
            "That is the efficiency of the mean to the median.": 1 / exact,
            "That is a ratio of standard deviations. Use the variances.": exact**0.5,
            "Is the variance on top that of one reading, and not of a mean?": exact * size,
        }
        attempt.expect_close(
            result.value, exact, what="efficiency", se=se * result.value / exact, mistakes=mistakes
        )
        if (drawn := attempt.draws.total()) < 2 * m * size:
            attempt.fail(
                f"You took {drawn:,} readings, and m replications for each estimator need "
                f"{2 * m * size:,}. If they share readings, their variances are not independent."
            )
        attempt.expect_close(result.se, se, what="standard error", rtol=0.35)
    return "The mean wins for normal errors, and the median for these heavier tails."


def _south(x: Any) -> Any:
    return 3 * np.sin(2 * np.asarray(x))


def _north(breadth: float, x: Any) -> Any:
    return _south(x) + breadth * (0.3 + np.asarray(x))


def _depth(breadth: float, length: float, x: Any, y: Any) -> Any:
    x = np.asarray(x)
    across = (y - _south(x)) / (_north(breadth, x) - _south(x))
    if np.any(np.maximum(abs(across - 0.5), abs(x / length - 0.5)) > 0.5 + 1e-9):
        raise ValueError("depth was given a point on dry land. Draw each y between its own banks.")
    return (0.2 + 3 * across**2) / (0.5 + x) ** 2


@exercise(
    "stream-volume",
    hints=[
        "Draw x first. Then stretch a second uniform from south(x) to north(x).",
        "Each value is a depth, times the width of the range of x, times that of its own y.",
    ],
)
def stream(attempt: Attempt) -> str:
    for breadth, length in ((0.1, 6.0), (0.02, 0.8)):
        depth, north = partial(_depth, breadth, length), partial(_north, breadth)
        x, across = length * midpoints(400), midpoints(400)[:, None]
        width = north(x) - _south(x)
        depths = depth(x, _south(x) + width * across)
        exact = length * np.mean(width * depths)
        mistakes = {
            "Is each depth multiplied by the stream's width there?": length * depths.mean(),
            "Is the length missing? It is the width of the range of x.": exact / length,
            "That is the mean depth. Multiply by both widths.": depths.mean(),
            "That is the area times the mean depth, but your points crowd into the narrows. "
            "Give each its own width.": length * width.mean() * depths.mean(),
            "Does one uniform choose both x and y?": length * np.mean(width * depths.diagonal()),
        }
        attempt.expect_estimate(depth, _south, north, length, N, exact=exact, mistakes=mistakes)
        attempt.expect_draws(most=2 * N)
    return "The right volume, and every point landed in the water."
