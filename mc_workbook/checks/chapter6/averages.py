"""Means and chances, estimated by plain simulation."""

import math

from scipy import special, stats

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise
from mc_workbook.checks.chapter6.errors import N, error_slips, expect_n_used


def _excess(gap: float, sd: float) -> float:
    """The mean of max(X, 0), for a normal X with mean `gap`."""
    return gap * special.ndtr(gap / sd) + sd * stats.norm.pdf(gap / sd)


@exercise(
    "mean-overflow",
    hints=[
        "Simulate n peaks, and turn each one into that year's overflow.",
        "np.maximum(x, 0) replaces the negative entries of x by 0. Then call estimate.",
    ],
)
def overflow(attempt: Attempt) -> str:
    for mu, sigma, wall in ((7.0, 3.0, 5.5), (3.0, 0.5, 3.2)):
        gap = mu - wall
        exact, flood = _excess(gap, sigma), special.ndtr(gap / sigma)
        sd = math.sqrt(gap * exact + sigma**2 * flood - exact**2)
        wants_sd = "NumPy's normal takes a standard deviation"
        mistakes = {
            "That is the overflow of the mean peak. Find each year's overflow, then average.": (
                max(gap, 0)
            ),
            "That is the mean peak less the wall. A dry year's overflow is 0, not negative.": gap,
            "That is the mean over flood years only. A dry year counts too, as 0.": exact / flood,
            "That is the chance of an overflow, and not its size.": flood,
            f"{wants_sd}: did you square sigma?": _excess(gap, sigma**2),
            f"{wants_sd}: did you take the root of sigma?": _excess(gap, sigma**0.5),
            "Your peaks have a standard deviation of 1. Where is sigma?": _excess(gap, 1),
            "Are mu and sigma swapped?": _excess(sigma - wall, mu),
            "In a flood year you count the whole peak. Subtract the wall.": exact + wall * flood,
            "That is the mean peak of the flood years. Average every year's overflow.": (
                exact / flood + wall
            ),
            "That is the mean of max(peak, wall). Subtract the wall.": exact + wall,
            "That is the mean height of the river. Where is the wall?": _excess(mu, sigma),
            "That is the room left below the wall. Is the subtraction reversed?": exact - gap,
            "You keep the negative differences. Use np.maximum, and keep the others.": gap - exact,
            "That is the mean distance from the wall. A dry year counts as 0.": 2 * exact - gap,
        }
        se_mistakes = error_slips(sd) | {
            "That is the error of the mean peak. Use the spread of the overflows.": sigma / N**0.5
        }
        attempt.expect_estimate(
            mu, sigma, wall, N, exact=exact, se=sd / N**0.5, mistakes=mistakes,
            se_mistakes=se_mistakes,
        )  # fmt: skip
    expect_n_used(attempt, mu, sigma, wall)
    return "The right mean, with an error bar that matches how much it really varies."


def _bayes(prevalence: float, sensitivity: float, false_alarm: float) -> float:
    both = prevalence * sensitivity
    return both / (both + (1 - prevalence) * false_alarm)


@exercise(
    "ill-given-positive",
    hints=[
        "Make two boolean arrays, ill and positive, each from uniforms of its own.",
        "np.where(ill, sensitivity, false_alarm) is each person's chance of a positive test.",
        "Which people does the question ask about? Give estimate only those.",
    ],
)
def positive_test(attempt: Attempt) -> str:
    for ill, found, alarm in ((0.08, 0.9, 0.15), (0.2, 0.4, 0.25)):
        exact, both = _bayes(ill, found, alarm), ill * found
        positive, sd = both / exact, math.sqrt(exact * (1 - exact))
        mistakes = {
            "That is P(positive | ill). The question is the other way round.": found,
            "That is P(ill and positive). Keep only the people who test positive.": both,
            "That is the chance of a positive test.": positive,
            "That is the share of all people who are ill. Keep only those who test positive.": ill,
            "That is the chance that a person who tests positive is well.": 1 - exact,
            "That is P(ill | negative). Is a comparison, or the choice of people, reversed?": (
                _bayes(ill, 1 - found, 1 - alarm)
            ),
            "That is the share of tests that are right.": both + (1 - ill) * (1 - alarm),
            "You divide all the ill by the positives. Some ill people test negative.": (
                ill / positive
            ),
            "You divide the true positives by the false ones. Divide by all the positives.": (
                exact / (1 - exact)
            ),
            "Is one uniform deciding both the illness and the test?": ill / alarm,
            "Do ill people get false alarms too? Their chance is `sensitivity` alone.": (
                _bayes(ill, found + (1 - found) * alarm, alarm)
            ),
            "Are `sensitivity` and `false_alarm` swapped?": _bayes(ill, alarm, found),
            "Well people test positive with chance `false_alarm`, and not 1 minus it.": (
                _bayes(ill, found, 1 - alarm)
            ),
            "Ill people test positive with chance `sensitivity`, and not 1 minus it.": (
                _bayes(ill, 1 - found, alarm)
            ),
            "Is the comparison with `prevalence` reversed?": _bayes(1 - ill, found, alarm),
        }
        se_mistakes = error_slips(sd, N * positive) | {
            "That is the error for n positives. Of all n people, only those kept count.": (
                sd / N**0.5
            ),
            "Did you divide by the share of positives as if it were exact? Give estimate only "
            "the people who test positive.": math.sqrt(both * (1 - both) / N) / positive,
        }
        attempt.expect_estimate(
            ill, found, alarm, N, exact=exact, se=sd / (N * positive) ** 0.5,
            mistakes=mistakes, se_mistakes=se_mistakes,
        )  # fmt: skip
    expect_n_used(attempt, ill, found, alarm)
    return "The right chance, with an error that counts only the people who tested positive."
