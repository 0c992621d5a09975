"""The exercises of chapter 8 that draw."""

import math

import numpy as np
from scipy import stats

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise


@exercise(
    "draw-lognormal-misses",
    hints=[
        "t_interval gives low and high for every row. The half-width is (high − low) / 2.",
        "hit = covers(low, high, truth) is a mask. Draw means[hit], and then means[~hit].",
    ],
)
def misses(attempt: Attempt) -> str:
    for m, n, sigma in ((300, 30, 1.5), (60, 5, 2.0)):
        samples, truth = attempt.rng.lognormal(0, sigma, (m, n)), math.exp(sigma**2 / 2)
        drawing = attempt.draw(samples, truth)
        means, se = samples.mean(axis=1), stats.sem(samples, axis=1)
        half, heights, sets = stats.t.ppf(0.975, n - 1) * se, np.full(m, np.nan), []
        for curve in drawing.curves:
            dots, rows = np.nonzero(np.isclose(curve.x[:, None], means, rtol=1e-9))
            heights[rows] = curve.y[dots]
            sets.append(set(rows))
        if absent := np.isnan(heights).sum():
            attempt.fail(f"{absent} of the {m} rows have no dot with their mean along the x axis.")
        mistakes = {
            "That is the whole width. Halve it.": 2 * half,
            "That is the standard error. Multiply it by Student's point.": se,
            "Use Student's point, and not 1.96.": 1.96 * se,
            "Does S divide by n? Pass ddof=1.": half * math.sqrt(1 - 1 / n),
        }
        attempt.expect_close(heights, half, what="half-width", rtol=1e-4, mistakes=mistakes)
        if (missed := set(np.flatnonzero(abs(means - truth) > half))) not in sets:
            attempt.fail(
                f"Your dots are right. But {len(missed)} of these intervals miss, and no call "
                "drew just those. An interval can miss on either side."
            )
        if not np.isclose([*drawing.marks, *(span[0] for span in drawing.spans)], truth).any():
            attempt.fail("Your dots are right. Add a vertical line at truth, with ax.axvline.")
        attempt.expect_labels(drawing, legend=2)
    return "The dots rise to the right: a low mean comes with a short interval, and those miss."


@exercise(
    "draw-sign-test-power",
    hints=[
        "For each mu, draw m rows of n jars, and count in each row those over 500.",
        "Her power is the share of rows whose count is at least `least`.",
    ],
)
def sign_test(attempt: Attempt) -> str:
    m = 2000
    for mus, sigma, n, least in (
        (np.arange(498, 515.0), 10.0, 18, 13),
        (np.arange(500, 509.0), 4.0, 8, 7),
    ):
        drawing = attempt.draw(mus, sigma, n, least, m, random=True)
        shift = (mus - 500) / sigma
        delta, over = shift * math.sqrt(n), stats.norm.cdf(shift)
        mistakes = {
            "That is the t test's power. The z test's comes first.": (
                stats.nct.sf(stats.t.isf(0.05, n - 1), n - 1, delta)
            )
        }
        by_z = stats.norm.cdf(delta - stats.norm.isf(0.05))
        attempt.expect_curve(
            drawing, mus, by_z, what="z test's curve", rtol=0.01, mistakes=mistakes
        )
        power = stats.binom.sf(least - 1, n, over)
        mistakes = {
            "A count equal to least stops the machine too.": stats.binom.sf(least, n, over),
            "That is her chance of letting the machine run.": 1 - power,
            "Do you count the jars under 500?": stats.binom.sf(least - 1, n, 1 - over),
            "That is the share of jars over 500. She decides once for each row of n.": over,
            "Compare the jars with 500. She doesn't know mu.": np.full(
                len(mus), stats.binom.sf(least - 1, n, 0.5)
            ),
        }
        se = np.sqrt(power * (1 - power) / m) + 1 / m  # a share near 0 or 1 is skewed
        attempt.expect_curve(
            drawing, mus, power, what="inspector's curve", se=se, mistakes=mistakes
        )
        attempt.expect_labels(drawing, legend=2)
    return "The two tests have about the same size, so the gap is the price of not weighing."
