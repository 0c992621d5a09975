"""The check of the start page's exercise."""

import numpy as np
from scipy import stats

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise


@exercise(
    "larger-of-two-dice",
    hints=["Start from the two lines in roll_totals.", "Arrays have a max method, as well as sum."],
)
def larger_of_two(attempt: Attempt) -> str:
    faces = np.arange(1, 7)
    chances = (2 * faces - 1) / 36
    for n in (10_000, 3000):
        x = attempt.call(n)
        if isinstance(x, np.ndarray | np.number) and x.shape in {(), (2,)}:
            attempt.fail(
                f"We need {n:,} values, one for each roll, and got {x.size}. With a row for each "
                "roll, take the larger along axis=1."
            )
        x = attempt.array(x, shape=n)
        mistakes = {
            "Is this the total, and not the larger?": x.max() > 7,
            "Your dice run from 0 to 5: give rng.integers both ends.": (x.min(), x.max()) == (0, 5),
            "You never roll a 6: rng.integers leaves out its upper end.": x.max() == 5,
            "Your dice can show 0: start them from 1.": x.min() == 0,
            "Is this the smaller of the two?": stats.rv_discrete(values=(faces, chances[::-1])),
            "Is this just one die?": stats.randint(1, 7),
        }
        attempt.expect_law(x, stats.rv_discrete(values=(faces, chances)), mistakes=mistakes)
    return "Your rolls have the right law. You are ready for chapter 1."
