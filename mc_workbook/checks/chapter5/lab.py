"""Checks for chapter 5's lab: how long to stop at Old Faithful."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import stats

from helpers import datasets
from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.fit import Like
from mc_workbook.checking.registry import exercise
from mc_workbook.checks.chapter5.practice import nearest_mark


@cache
def _record() -> tuple[NDArray, NDArray]:
    record = datasets.load("old_faithful_1985")
    return record["eruption_duration_min"].to_numpy(), record["waiting_before_min"].to_numpy()


def _split(short: NDArray, gaps: NDArray) -> tuple[NDArray, NDArray]:
    return gaps[short], gaps[~short]


@exercise(
    "lab-geyser-gaps",
    hints=[
        "Write out the first three rows. In which row is the gap that follows the first eruption?",
        "durations[:-1] leaves out the last entry, and waiting_before[1:] the first.",
    ],
)
def geyser_gaps(attempt: Attempt) -> str:
    made_up = np.array([2, 2.5, 4, 3, 1, 5, 2]), np.array([90, 41, 47, 70, 66, 35, 84])
    for durations, waits in (_record(), made_up):
        short = durations < 3
        right = _split(short[:-1], waits[1:])
        mistakes = {
            "Those are the gaps before these eruptions. The gap after is in the next row.": (
                _split(short, waits)
            ),
            "Is the shift the wrong way? The gap after an eruption is in the next row.": (
                _split(short[1:], waits[:-1])
            ),
            "Are the two arrays swapped? The short eruptions come first.": right[::-1],
            "An eruption of exactly 3 minutes is long.": _split(durations[:-1] <= 3, waits[1:]),
            "Is the first gap kept? Its eruption is not in the record.": (
                _split(np.roll(short, 1), waits)
            ),
        }
        parts = attempt.parts(attempt.evaluate(durations, waits), "after_short", "after_long")
        for i, kind in enumerate(("short", "long")):
            what = f"gaps after {kind} eruptions"
            gaps = attempt.array(parts[i], shape=(None,), what=f"array of {what}")
            if not len(gaps):
                attempt.fail(f"Your array of {what} is empty.")
            means = {message: wrong[i].mean() for message, wrong in mistakes.items()}
            attempt.expect_close(
                gaps.mean(), right[i].mean(), what=f"mean of the {what}", mistakes=means
            )
            attempt.expect_close(np.sort(gaps), np.sort(right[i]), what=f"sorted array of {what}")
    return "Right. The geyser rests for about 56 minutes after a short eruption, and 81 otherwise."


def _gaps_of_a_history(attempt: Attempt, move: NDArray, kinds: tuple, k: int) -> NDArray:
    times = attempt.sample(move, *kinds, k, shape=k)
    gaps, recorded = np.diff(times, prepend=0).round(6), np.concatenate(kinds)
    if times[0] == 0:
        attempt.fail("Your first time is 0. Leave that eruption out, and return the next k.")
    if k > 2 and np.isin(times, recorded).all():
        attempt.fail("You return the gaps. Add them up to get the times.")
    if len(strange := gaps[~np.isin(gaps, recorded)]):
        attempt.fail(f"You have a gap of {strange[0]:.4g}, which is in neither array.")
    return gaps


@exercise(
    "lab-geyser-history",
    hints=[
        "Keep a state and a clock. For each eruption, pick the gap that suits the state, and then "
        "move the chain.",
        "The next state is 1 with probability transition[state, 1]. Or let sample_chain make all "
        "the states, and use the first k.",
    ],
)
def geyser_history(attempt: Attempt) -> str:
    # No gap is in both arrays, so each shows the kind of eruption that it followed.
    move, k = np.array([[0.8, 0.2], [0.55, 0.45]]), 4000
    kinds = np.array([1.0, 2, 2, 5]), np.array([10.0, 30])
    gaps = _gaps_of_a_history(attempt, move, kinds, k)
    long = gaps >= 10
    for i, kind in enumerate(("short", "long")):
        following, chance = long[1:][long[:-1] == i], move[i, 1]
        if len(following) < 200:
            attempt.fail(
                f"Only {len(following):,} of your {k:,} gaps come from after_{kind}. Does the "
                "state move on after each eruption, by its row of `transition`?"
            )
        mistakes = {
            "That is the chance of a short one. Is a test back to front?": 1 - chance,
            "Are after_short and after_long swapped? State 0 is short.": move[1 - i, 0],
            "The next kind doesn't depend on this one. Use the present state's row.": long.mean(),
        }
        what = f"share of {kind} eruptions that are followed by a long one"
        se = np.sqrt(chance * (1 - chance) / len(following))
        attempt.expect_close(following.mean(), chance, what=what, se=se, mistakes=mistakes)
        values, counts = np.unique(kinds[i], return_counts=True)
        law = stats.rv_discrete(values=(values, counts / counts.sum()))
        attempt.expect_law(gaps[long == i], law, what=f"list of gaps after {kind} eruptions")
    if any(_gaps_of_a_history(attempt, move, kinds, 2)[0] < 10 for _ in range(30)):
        attempt.fail(
            "Your first gap can come from after_short. The eruption at time 0 is long, and its gap "
            "comes before the chain moves."
        )
    durations, waits = _record()
    real, move = _split(durations[:-1] < 3, waits[1:]), np.array([[0, 194], [105, 89]]) / 194
    mean = (105 * real[0].mean() + 194 * real[1].mean()) / 299
    attempt.expect_mean(_gaps_of_a_history(attempt, move, real, k), mean, what="mean gap")
    return "The kinds follow the chain, and each gap suits the eruption before it."


def _wait_cdf(gaps: NDArray, weights: NDArray) -> Callable[[NDArray], NDArray]:
    """The wait of someone who picks a gap by these weights, and then a moment in it."""
    return lambda t: np.divide.outer(t, gaps).clip(0, 1) @ weights / weights.sum()


def _whole_gaps(gaps: NDArray, rng: Generator) -> NDArray:
    return rng.choice(gaps, 4000, p=gaps / gaps.sum())


@exercise(
    "lab-geyser-visitors",
    hints=[
        "Draw the n arrival times first.",
        "times[np.searchsorted(times, arrivals)] is the time of each visitor's next eruption.",
    ],
)
def geyser_visitors(attempt: Attempt) -> str:
    n = 4000
    for gaps in (np.array([14.0, 1, 1, 4]), _record()[1].astype(float)):
        times = gaps.cumsum()
        mistakes = {
            "Does each visitor pick a gap? She picks a moment, so long gaps catch more of them.": (
                _wait_cdf(gaps, np.ones(len(gaps)))
            ),
            "Do your visitors start to arrive at times[0]? They start at 0.": (
                _wait_cdf(gaps[1:], gaps[1:])
            ),
            "That is the whole gap. A visitor waits only for what is left of it.": (
                Like(partial(_whole_gaps, gaps))
            ),
        }
        waits = attempt.sample(times, n, shape=n)
        if waits.min() < 0:
            attempt.fail(
                f"You have a wait of {waits.min():.4g}. Take the arrival from the time of the "
                "next eruption, which is later."
            )
        if np.isin(waits, times).all() and waits.max() > gaps.max():
            attempt.fail("Those are the times of the next eruptions. Subtract the arrival times.")
        attempt.expect_law(waits, _wait_cdf(gaps, gaps), what="array of waits", mistakes=mistakes)
    return "The right waits, with more visitors in the long gaps."


@exercise(
    "lab-geyser-stop",
    hints=[
        "For one stop, the share is np.mean(waits <= stop). Do that for an np.linspace of stops.",
        "np.quantile(waits, target) is where the curve reaches the target.",
    ],
)
def geyser_stop(attempt: Attempt) -> str:
    real = _whole_gaps(_record()[1], attempt.rng) * attempt.rng.random(4000)
    for waits, target in ((real, 0.9), (attempt.rng.triangular(0, 10, 150, 1000), 0.75)):
        drawing = attempt.draw(waits, target)
        shares = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
        mistakes = {
            "That is the share who miss the eruption.": 1 - shares,
            "That is a percentage. Draw a share, from 0 to 1.": 100 * shares,
            "That is a count of visitors. Divide by their number.": len(waits) * shares,
        }
        # The allowance is for a grid of stops, which cuts the corners of the exact staircase.
        attempt.expect_curve(
            drawing, np.quantile(waits, shares), shares, what="curve", se=0.003, rtol=0.01,
            mistakes=mistakes,
        )  # fmt: skip
        stop = np.quantile(waits, target)
        slips = {
            "That stop fails a share `target`. It should serve them.": (
                np.quantile(waits, 1 - target)
            ),
            "That is the stop for 90%. Use `target`.": np.quantile(waits, 0.9),
            "That is the mean wait, which is too short for many visitors.": waits.mean(),
            "That is a share of the longest wait, and not of the visitors.": target * waits.max(),
        }
        mark = nearest_mark(attempt, drawing, stop, "the shortest stop that is enough")
        attempt.expect_close(mark, stop, what="marked stop", se=0.2, mistakes=slips)
        attempt.expect_labels(drawing)
    return "The company can read the chance of any stop off this curve."
