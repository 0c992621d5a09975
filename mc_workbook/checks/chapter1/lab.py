"""Checks for chapter 1's lab, on the order of Old Faithful's waits."""

from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from helpers import datasets
from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise
from mc_workbook.checks.chapter1.practice import equally_likely
from mc_workbook.checks.points import cloud

FEW = np.array([58, 81, 77, 49, 90, 65, 72, 53, 86, 61, 95, 70])


def _geyser() -> NDArray:
    return datasets.load("old_faithful_1985")["waiting_before_min"].to_numpy()


def _typical(errors: NDArray) -> NDArray:
    return np.sqrt(np.mean(errors**2, axis=-1))


def _errors(later: NDArray, short: NDArray) -> NDArray:
    """Each wait less the mean of its group. A table has a record in each row."""
    means = [np.mean(later, axis=-1, where=group, keepdims=True) for group in (short, ~short)]
    return later - np.where(short, *means)


def _saving(later: NDArray, short: NDArray) -> NDArray:
    return later.std(axis=-1) - _typical(_errors(later, short))


@exercise(
    "lab-geyser-pairs",
    hints=[
        "waits[:-1] leaves out the last wait. What leaves out the first?",
        'ax.plot(x, y, "o") draws points, and ax.set(xlabel="...", ylabel="...") labels the axes.',
    ],
)
def pairs(attempt: Attempt) -> str:
    def heights(x: NDArray, y: NDArray) -> NDArray:
        return y[np.lexsort((y, x))]

    for waits in (_geyser(), FEW):
        drawing = attempt.draw(waits)
        x, y = cloud(attempt, drawing, len(waits) - 1, "pair of successive waits")
        earlier, later = waits[:-1], waits[1:]
        mistakes = {
            "The axes are swapped: the earlier wait goes across.": [
                np.sort(later),
                heights(later, earlier),
            ],
            "The waits are sorted, which destroys their order in time.": [
                np.sort(waits)[:-1],
                np.sort(waits)[1:],
            ],
        }
        right = np.array([np.sort(earlier), heights(earlier, later)])
        if not np.allclose([x, y], right):
            named = [f" {m}" for m, made in mistakes.items() if np.allclose([x, y], made)]
            attempt.fail(f"Your points are not the pairs (one wait, the next).{''.join(named)}")
        attempt.expect_labels(drawing)
    return "Every pair is there. Which corner is empty?"


@exercise(
    "lab-geyser-saving",
    hints=[
        "waits[:-1] < cut is a mask that says which of waits[1:] came after a short wait.",
        "Make an array of his forecasts, with np.where or a loop, and subtract it from waits[1:].",
    ],
)
def saving(attempt: Attempt) -> str:
    for waits, cut in ((_geyser(), 70), (FEW, 65), (_geyser(), 60)):
        later, short = waits[1:], waits[:-1] < cut
        hers, his = later - later.mean(), _errors(later, short)
        mistakes = {
            "He peeks: group each wait by the one before it, not by itself.": (
                _saving(later, later < cut)
            ),
            "Take the square root of each mean square.": np.mean(hers**2 - his**2),
            "That uses the mean absolute error. Square, average, and take the root.": (
                np.mean(abs(hers) - abs(his))
            ),
            "A wait equal to `cut` is long.": _saving(later, waits[:-1] <= cut),
            "Her forecast is the mean of waits[1:], without the first wait.": (
                _typical(later - waits.mean()) - _typical(his)
            ),
            "She is scored on waits[1:] too, without the first wait.": waits.std() - _typical(his),
        }
        got = attempt.evaluate(waits, cut)
        attempt.expect_close(got, _saving(later, short), what="saving", mistakes=mistakes)
    return "Right. But would he have saved as much by luck?"


@exercise(
    "lab-geyser-shuffles",
    hints=[
        "One shuffle and one call of minutes_saved give one entry of the result.",
        "Shuffle afresh each time, and let minutes_saved find the groups and their means again.",
    ],
)
def shuffles(attempt: Attempt) -> str:
    def savings(records: NDArray, cut: float) -> NDArray:
        return _saving(records[:, 1:], records[:, :-1] < cut).round(6)

    m, six, cut = 1500, FEW[:6], 75  # few enough to list every order
    result = attempt.call(six, cut, m)
    if isinstance(result, list | np.ndarray) and np.isnan(np.array(result, float)).any():
        attempt.fail(
            "Some savings are NaN, as when a group is empty. No shuffle of these waits empties a "
            "group: are you drawing with replacement?"
        )
    got = attempt.array(result, shape=m).round(6)
    if np.ptp(got) == 0:
        attempt.fail(f"All {m:,} savings are equal. Is each one made from a new shuffle?")
    if got.min() < 0:
        attempt.fail(
            f"One saving is {got.min():.3g}, but a group's own mean never forecasts it worse than "
            "another number does. Does step 2 pass? Then fit the means again in every shuffle."
        )
    kept = _saving(np.array(list(permutations(six[1:]))), np.tile(six[:-1] < cut, (120, 1)))
    mistakes = {
        "You shuffle waits[1:] and keep the groups. Shuffle the whole record.": (
            equally_likely(kept.round(6))
        )
    }
    law = equally_likely(savings(np.array(list(permutations(six))), cut))
    attempt.expect_law(got, law, what="list of savings", mistakes=mistakes)

    waits = _geyser()
    got = attempt.sample(waits, 70, m, shape=m)
    ours = savings(attempt.rng.permuted(np.tile(waits, (m, 1)), axis=1), 70)
    se = ours.std() * np.sqrt(2 / m)
    attempt.expect_close(got.mean(), ours.mean(), what="mean saving", se=se)
    return "These are the savings that luck alone gives."


@exercise(
    "lab-geyser-notice",
    hints=[
        "Use the mask of step 2 to split waits[1:] into its two groups.",
        "np.quantile(x, 0.1) is the value that has a tenth of x below it.",
    ],
)
def notice(attempt: Attempt) -> str:
    def times(values: NDArray, short: NDArray, level: float) -> list[float]:
        return [np.quantile(values[group], level) for group in (short, ~short)]

    for waits, cut, risk in ((_geyser(), 70, 0.1), (FEW, 65, 0.25), (_geyser(), 60, 0.05)):
        later, short = waits[1:], waits[:-1] < cut
        mistakes = {
            "By those times most eruptions are over. You want the other end.": (
                times(later, short, 1 - risk)
            ),
            "Group each wait by the one before it, not by itself.": times(later, later < cut, risk),
            "Those come from the earlier waits. The board is about the next.": (
                times(waits[:-1], short, risk)
            ),
            "np.percentile counts in hundredths: use np.quantile.": times(later, short, risk / 100),
            "A wait equal to `cut` is long.": times(later, waits[:-1] <= cut, risk),
        }
        got, right = attempt.evaluate(waits, cut, risk), times(later, short, risk)
        attempt.expect_close(got, right, what="pair of times", mistakes=mistakes)
    return "The board is ready. Now try it on the geyser."
