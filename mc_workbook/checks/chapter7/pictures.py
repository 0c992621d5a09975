"""The exercises of chapter 7 that draw."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.drawing import Drawing
from mc_workbook.checking.registry import exercise


def _spreads_of_ways(a: float) -> NDArray:
    """The standard deviation of one value, for each of section 7.8's five ways."""
    (u, weights), theta, p = special.roots_sh_legendre(40), stats.cauchy.sf(a), stats.cauchy.pdf
    smooth = np.array([0.5 - a * p(a * u), p(u / a) / a, p(u / a) / a])
    return np.sqrt([theta * (1 - theta), theta * (0.5 - theta), *((smooth - theta) ** 2 @ weights)])


def _columns(attempt: Attempt, drawing: Drawing, m: int) -> NDArray:
    """Five rows of m heights. Dots may be jittered, and level lines are left out."""
    dots = [c for c in drawing.curves if np.ptp(c.y) > 0 or np.ptp(c.x) < 1]
    x = np.concatenate([[], *(np.round(c.x) for c in dots)])
    y = np.concatenate([[], *(c.y for c in dots)])
    places, counts = np.unique(x, return_counts=True)
    if len(places) != 5 or np.any(counts != m):
        attempt.fail(
            f"There should be 5 columns of m = {m} dots, but you drew {len(x):,} dots at "
            f"{len(places)} places along the x axis. Each dot is the mean of n values."
        )
    return np.array([y[x == place] for place in places])


@exercise(
    "draw-five-cauchy-ways",
    hints=[
        "way(rng.random((m, n))) has a row for each estimate. Take the mean of each row.",
        'ax.plot(np.full(m, place), estimates, ".") draws one column, and ax.axhline a level line.',
    ],
)
def five_ways(attempt: Attempt) -> str:
    for a, n, m in ((2.0, 400, 200), (0.8, 100, 150)):
        drawing = attempt.draw(a, n, m, random=True)
        columns, theta = _columns(attempt, drawing, m), stats.cauchy.sf(a)
        if np.isin(columns[0], [0, 1]).all():
            attempt.fail(
                "Your first column holds only 0 and 1. Each dot should be a mean of n values."
            )
        right, errors = np.full(5, theta), _spreads_of_ways(a) / math.sqrt(n)
        mistakes = {
            "Is each dot a sum? It should be a mean.": n * right,
            "That is the answer for a = 2. Use the a that you are given.": np.full(5, 0.1475836),
        }
        se = errors / math.sqrt(m)
        attempt.expect_close(
            columns.mean(axis=1), right, what="columns' centre", se=se, mistakes=mistakes
        )
        mistakes = {
            "A column's dots are all alike. Each estimate needs new uniforms.": np.zeros(5),
        }
        spreads, se = columns.std(axis=1, ddof=1), errors / math.sqrt(2 * (m - 1))
        attempt.expect_close(spreads, errors, what="columns' spread", se=se, mistakes=mistakes)
        if not np.isclose(drawing.levels, theta, rtol=1e-3).any():
            attempt.fail(f"Your dots are right. Add a horizontal line at the exact θ, {theta:.4g}.")
        attempt.expect_labels(drawing, legend=0 if drawing.has_names else 5)
    return "One centre and very different spreads. The last two columns are nearly points."


@exercise(
    "draw-common-numbers",
    hints=[
        "A sale needs a time, rng.gamma(2, 1 / 3, n), and a normal, rng.standard_normal(n).",
        "Loop over mus. Draws made inside the loop are fresh, and draws made before it are common.",
    ],
)
def price_curves(attempt: Attempt) -> str:
    for mus, n in ((np.linspace(0.25, 0.35, 21), 400), (np.linspace(0, 0.5, 16), 2000)):
        drawing = attempt.draw(mus, n, random=True)
        # A curve that is drawn as a line and again as dots counts once.
        drawing.curves = list({c.y.tobytes(): c for c in drawing.curves}.values())
        if len(drawing.curves) < 3:
            attempt.fail(f"There should be 3 different curves, but you drew {len(drawing.curves)}.")
        exact = (3 / (3 - mus)) ** 2
        se = 1.1 * np.sqrt(((3 / (2.99 - 2 * mus)) ** 2 - exact**2) / n)  # 1.1: prices are skewed
        attempt.expect_curve(drawing, mus, exact, what="exact curve", rtol=1e-3)
        mistakes = {"Are your times Gamma(2, 3)? These have shape 1.": 3 / (3 - mus)}
        smooth = 0
        for _ in range(2):
            heights = attempt.expect_curve(
                drawing, mus, exact, what="simulated curve", se=se, mistakes=mistakes
            )
            # In standard errors, second differences are 2.2 if fresh, and under 0.1 if common.
            smooth += np.std(np.diff((heights - exact) / se, 2)) < 0.25
        if smooth != 1:
            attempt.fail(
                "Both simulated curves are smooth. One of them needs new draws at each μ."
                if smooth
                else "Both simulated curves are jagged. For common numbers, draw the times and the "
                "normals once, and use both again at every μ."
            )
        attempt.expect_labels(drawing, legend=3)
    return "The common curve is smooth, and each of its points is no more accurate for that."
