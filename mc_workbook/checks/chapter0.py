"""The check of the start page's exercise."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.fit import Like
from mc_workbook.checking.registry import exercise


def scored(dice: int, score: Callable[..., NDArray] = np.max, low: int = 1, high: int = 6) -> Like:
    """Rolls of dice whose faces run from `low` to `high`, each reduced to its `score`."""
    return Like(lambda rng: score(rng.integers(low, high + 1, size=(50_000, dice)), axis=1))


def wrong_faces(dice: int) -> dict[str, Like]:
    """The highest of some dice, with either end of rng.integers out by one."""
    return {
        "Your dice run from 0 to 5: give rng.integers both ends.": scored(dice, low=0, high=5),
        "You never roll a 6: rng.integers leaves out its upper end.": scored(dice, high=5),
        "Your dice can show 0: start them from 1.": scored(dice, low=0),
        "Your dice can show 7: they should stop at 6.": scored(dice, high=7),
    }


@exercise(
    "larger-of-two-dice",
    hints=["Start from the two lines in roll_totals.", "Arrays have a max method, as well as sum."],
)
def larger_of_two(attempt: Attempt) -> str:
    faces = np.arange(1, 7)
    law = stats.rv_discrete(values=(faces, (2 * faces - 1) / 36))
    mistakes = wrong_faces(2) | {
        "Is this the total, and not the larger?": scored(2, np.sum),
        "Is this the smaller of the two?": scored(2, np.min),
        "Is this the average of the two?": scored(2, np.mean),
        "Is this just one die, or the same die used twice?": scored(1),
        "Is this the largest of three dice?": scored(3),
        "This says which die is larger, as argmax or > does. We want the number that it shows.": (
            scored(2, np.argmax)
        ),
        "Is this the larger of two totals? roll_totals has already added its dice.": scored(
            4, lambda dice, axis: dice.reshape(-1, 2, 2).sum(axis=2).max(axis=axis)
        ),
        "A tie gives you 0. When the dice are equal, either one is the larger.": scored(
            2, lambda dice, axis: dice.max(axis=axis) * (np.ptp(dice, axis=axis) > 0)
        ),
    }
    for n in (10_000, 3000):
        x = attempt.call(n)
        if isinstance(x, np.ndarray | np.number) and x.shape in {(), (2,), (n, 2)}:
            attempt.fail(
                f"We need {n:,} values, one for each roll, and got {x.size:,}. With a row for each "
                "roll, take the larger along axis=1."
            )
        attempt.expect_law(attempt.array(x, shape=n), law, mistakes=mistakes)
    return "Your rolls have the right law. You are ready for chapter 1."
