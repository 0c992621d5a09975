"""Checks for the primer's drills."""

import numpy as np
from numpy.typing import NDArray
from scipy import special

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise

# The square table comes first: on it, a wrong axis gives wrong values and no error.
_TABLES = (
    np.array([[1, 4, 2], [3, 9, 5], [8, 2, 7]]),
    np.array([[2, 1, 6, 1], [5, 3, 4, 8]]),
)


def _running_means(x: NDArray) -> tuple[NDArray, NDArray, dict[str, NDArray]]:
    """The counts, the right means, and what the likely mistakes give."""
    counts, totals = np.arange(1, len(x) + 1), np.cumsum(x)
    mistakes = {
        "These are running totals. Divide each by the number of values so far.": totals,
        "Each total is divided by the whole length, not by the count so far.": totals / len(x),
        "Your counts start at 2. The first mean is of one value.": totals / (counts + 1),
        "The whole sum is divided by each count. np.cumsum gives the sums so far.": x.sum()
        / counts,
        "These are the values themselves, not their means so far.": x,
    }
    return counts, totals / counts, mistakes


@exercise(
    "primer-running-mean",
    hints=[
        "A mean is a total divided by a count. Make an array of each.",
        "np.cumsum gives the totals. The counts run from 1 to len(x), and np.arange omits its end.",
    ],
)
def running_mean(attempt: Attempt) -> str:
    for x in (np.array([2.0, 4.0, 9.0]), np.array([3, 4, 1, 6, 5]), np.array([7.0])):
        _, means, mistakes = _running_means(x)
        attempt.expect_close(attempt.evaluate(x), means, what="result", mistakes=mistakes)
    return "Each entry is the mean so far."


@exercise(
    "primer-row-ranges",
    hints=[
        "Find every row's largest value, and every row's smallest, and subtract.",
        "The axis that you name disappears. You want the rows to be left.",
    ],
)
def row_ranges(attempt: Attempt) -> str:
    for table in _TABLES:
        high, low = table.max(axis=1), table.min(axis=1)
        mistakes = {
            "The smallest value is that of the whole table: min needs an axis too.": (
                high - table.min()
            ),
            "The largest value is that of the whole table: max needs an axis too.": (
                table.max() - low
            ),
        }
        if len(table) == table.shape[1]:
            mistakes["These are the columns' ranges. For rows, use axis=1."] = np.ptp(table, axis=0)
        attempt.expect_close(attempt.evaluate(table), high - low, what="result", mistakes=mistakes)
    return "One range for each row."


@exercise(
    "primer-distances",
    hints=[
        "A column minus a row has an entry for every pair.",
        "houses[:, None] is the houses as a column. Then drop the signs.",
    ],
)
def distances(attempt: Attempt) -> str:
    for houses, stops in (([1.0, 4.0], [0.0, 3.0, 9.0]), ([5.0, -2.0, 0.5], [1.0, 2.0, 7.0])):
        gaps = np.subtract.outer(houses, stops)
        mistakes = {
            "These are house minus stop. A distance has no sign: use np.abs.": gaps,
            "These are stop minus house. A distance has no sign: use np.abs.": -gaps,
        }
        got = attempt.evaluate(np.array(houses), np.array(stops))
        attempt.expect_close(got, np.abs(gaps), what="table", mistakes=mistakes)
    return "Every house has its distance to every stop."


@exercise(
    "primer-row-shares",
    hints=[
        "Divide the table by its rows' totals.",
        "The totals must be a column, of shape (rows, 1). That is what keepdims=True gives.",
    ],
)
def row_shares(attempt: Attempt) -> str:
    for counts in _TABLES:
        totals = counts.sum(axis=1)
        mistakes = {
            "These are shares of each column's total. A shop is a row: use axis=1.": (
                counts / counts.sum(axis=0)
            ),
            "These are shares of the whole table. Give sum an axis.": counts / counts.sum(),
        }
        if len(counts) == counts.shape[1]:
            mistakes["Row 0's total has divided column 0. Add keepdims=True."] = counts / totals
        right = counts / totals[:, None]
        attempt.expect_close(attempt.evaluate(counts), right, what="table", mistakes=mistakes)
    return "Each row now adds up to 1."


@exercise(
    "primer-mean-between",
    hints=[
        "Join two comparisons with &, and put brackets round each.",
        "x[mask] keeps the values where the mask is true. Average those.",
    ],
)
def mean_between(attempt: Attempt) -> str:
    x = np.array([1.0, 2.0, 2.5, 4.0, 7.0, 11.0, 18.0])
    for low, high in ((2.0, 7.0), (1.0, 11.0), (3.0, 20.0)):
        inside = (x > low) & (x <= high)
        masks = {
            "A value equal to low is counted. It must be above low.": (x >= low) & (x <= high),
            "A value equal to high is left out. It may be at most high.": (x > low) & (x < high),
            "The ends are the wrong way round: low is out, and high is in.": (
                (x >= low) & (x < high)
            ),
            "Every value is counted. Is it | where it should be &?": (x > low) | (x <= high),
        }
        mistakes = {message: x[mask].mean() for message, mask in masks.items()} | {
            "That is the share of values inside: the mean of the mask.": inside.mean(),
            "The values outside count as zeros. Leave them out with x[mask].": (x * inside).mean(),
        }
        got = attempt.evaluate(x, low, high)
        attempt.expect_close(got, x[inside].mean(), what="mean", mistakes=mistakes)
    return "The right values are kept, at both ends."


@exercise(
    "primer-area",
    hints=[
        "Give integrate.quad a lambda that takes x alone. It may use k.",
        "quad returns two numbers, and the area is the first.",
    ],
)
def area(attempt: Attempt) -> str:
    for k, b in ((2, 3.0), (0.5, 1.5)):
        got = attempt.evaluate(k, b)
        if isinstance(got, tuple) and len(got) == 2:
            attempt.fail(
                "You returned two numbers. quad gives an area and its error: keep the first."
            )
        whole = special.gamma(k + 1)
        mistakes = {
            "That is the area from 0 to 1. Where is b?": whole * special.gammainc(k + 1, 1),
            "That is the area from 0 to infinity. Where is b?": whole,
            "That is the area under x**k alone.": b ** (k + 1) / (k + 1),
            "That is the function's height at b, not its area.": b**k * np.exp(-b),
        }
        right = whole * special.gammainc(k + 1, b)
        attempt.expect_close(got, right, what="area", rtol=1e-4, mistakes=mistakes)
    return "Both areas are right."


@exercise(
    "primer-labelled-plot",
    hints=[
        "ax.plot(counts, means) draws the curve, and ax.axhline the level. Give each a label.",
        "The counts are np.arange(1, len(x) + 1). End with two axis labels and the legend.",
    ],
)
def labelled_plot(attempt: Attempt) -> str:
    for x, exact in ((attempt.rng.integers(1, 7, 200), 3.5), (attempt.rng.random(5), 0.5)):
        drawing = attempt.draw(x, exact)
        counts, means, mistakes = _running_means(x)
        attempt.expect_curve(drawing, counts, means, what="running mean", mistakes=mistakes)
        if not np.isclose(drawing.levels, exact).any():
            attempt.fail(f"There is no level line at the height {exact}. ax.axhline draws one.")
        attempt.expect_labels(drawing, legend=2)
    return "The curve, the level and the labels are all there."
