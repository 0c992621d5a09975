"""Poisson processes: plain, thinned and compound."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

from helpers.estimates import Estimate
from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.fit import Like
from mc_workbook.checking.registry import exercise
from mc_workbook.checks.chapter5.means import expect_means


def _histories(attempt: Attempt, m: int, *args: float) -> tuple[NDArray, NDArray, int]:
    """Counts, pooled times and numbers drawn, in m histories. The last argument is the horizon."""
    histories, drawn = [], 0
    for _ in range(m):
        result = attempt.call(*args)
        if isinstance(result, tuple) and len(result) == 3 and np.ndim(result[0]):
            attempt.fail("You return three arrays. Return one: the candidates that are kept.")
        times = attempt.array(result, shape=(None,), what="array of times")
        if len(times) and np.asarray(result).dtype == bool:
            attempt.fail("You return True and False. Use them to pick out the times that are kept.")
        drawn += attempt.draws.total()
        histories.append(times)
    # Each history is sorted, so neighbours in the pool would look dependent.
    pooled = attempt.rng.permutation(np.concatenate(histories))
    if not len(pooled):
        attempt.fail(f"All {m:,} of your histories are empty.")
    if fault := _fault_in_times(histories, pooled, args[-1]):
        attempt.fail(fault)
    return np.array([len(times) for times in histories]), pooled, drawn


def _fault_in_times(histories: list[NDArray], pooled: NDArray, horizon: float) -> str:
    """What is impossible about the times. A cause is given only if every history shows it."""
    if pooled.max() > horizon:
        late = pooled[pooled > horizon][0]
        seen = f"You have an event at {late:.4g}, beyond the horizon of {horizon:g}."
        if all(np.sum(times > horizon) == 1 for times in histories):
            return f"{seen} Every history has one. Is a time kept before it has been tested?"
        return seen
    if all(horizon in times for times in histories):
        return "Every history has an event exactly at the horizon. Drop a late one: don't move it."
    if all(0 in times for times in histories):
        return "Every history has an event at 0. The start is not an event."
    if not np.any(pooled % 1):
        return "All of your times are whole numbers. An event can come at any moment."
    if pooled.min() < 0:
        return f"You have an event at {pooled.min():.4g}, before the start."
    for times in histories:
        if len(falls := np.flatnonzero(np.diff(times) < 0)):
            first, second = times[falls[0] :][:2]
            return f"Your times are out of order: {first:.4g} is followed by {second:.4g}."
    for end in (0, horizon):
        if np.sum(pooled == end) > 2:  # single precision can round a time to an end
            return f"You have {np.sum(pooled == end):,} events at exactly {end:g}."
    return ""


def _wrong_counts(rate: float, horizon: float) -> dict[str, Any]:
    mean, size = rate * horizon, 5000

    def changed(change: Callable[[NDArray], NDArray]) -> Like:
        return Like(lambda rng: change(rng.poisson(mean, size)))

    return {
        "Is `rate` used as a scale? NumPy's exponential wants the mean gap.": (
            stats.poisson(horizon / rate)
        ),
        "These are the counts for a rate of 1. Where is `rate`?": stats.poisson(horizon),
        "These are the counts for one unit of time. Where is `horizon`?": stats.poisson(rate),
        "No history is empty, but some should be: that is a valid result.": (
            changed(lambda k: k[k > 0])
        ),
        "Is an event before the horizon dropped too, the first or the last?": (
            changed(lambda k: np.maximum(k - 1, 0))
        ),
        "You keep one event at most. Is the return inside the loop, or the append outside it?": (
            changed(lambda k: np.minimum(k, 1))
        ),
        "Every second event is lost. Does the clock move twice in a round?": (
            changed(lambda k: k // 2)
        ),
        "Is one gap drawn, and used again and again? Draw a new one inside the loop.": (
            Like(lambda rng: mean // rng.exponential(size=size))
        ),
    }


@exercise(
    "call-times-bug",
    hints=[
        "Follow the loop by hand, with a horizon of 1 and gaps of 0.7 and 0.6.",
        "Which comes first: keeping a time, or comparing it with the horizon?",
    ],
)
def call_times(attempt: Attempt) -> str:
    # The busy line is for an answer that draws a fixed number of gaps, and can run out.
    for rate, horizon, m in ((0.4, 2.0, 1000), (3.0, 1.5, 1000), (30.0, 5.0, 60)):
        counts, times, _ = _histories(attempt, m, rate, horizon)
        if np.ptp(counts) == 0:
            attempt.fail(f"Every history has the same count, {counts[0]}. It should be random.")
        law, mistakes = stats.poisson(rate * horizon), _wrong_counts(rate, horizon)
        attempt.expect_law(counts, law, what="list of counts", mistakes=mistakes)
        attempt.expect_law(times, stats.uniform(0, horizon), what="pool of event times")
    return "Mended: nothing beyond the horizon, and an empty array when no call comes."


def _wrong_intensities(t: NDArray, pull: float, delay: float, level: float) -> dict[str, NDArray]:
    """What each mistake makes of the intensity. The bound is the student's own, so where it
    matters it is fitted to `level`, the number of orders a minute that was seen."""
    right, horizon = pull * t * np.exp(-t / delay), t[0] + t[-1]
    peak, upside_down = right.max(), pull * t * np.exp(-t * delay)
    caps = np.linspace(0, peak, 100)
    cap = np.interp(level, np.minimum.outer(caps, right).mean(axis=1), caps)
    return {
        "You keep all the candidates, or nearly. Is the test missing, or do the heights run up to "
        "1 and not up to the bound?": (np.full_like(t, max(level, peak))),
        "These are the dropped candidates: is the test back to front?": (
            max(level + right.mean(), peak) - right
        ),
        "The mean number of candidates is the bound times the horizon. Is the horizon missing?": (
            right / horizon
        ),
        "Is the bound used as the mean gap between candidates? It is their rate.": right / peak**2,
        "Your count is that of all time. Only the orders up to the horizon count.": (
            right / special.gammainc(2, horizon / delay)
        ),
        "Is t multiplied by `delay` in the exponent? It should be divided.": upside_down,
        "Your intensity has exp(−t · delay), and not exp(−t/delay).": np.minimum(upside_down, peak),
        "Is the factor t missing from your intensity?": np.minimum(right / t, peak),
        "Is `pull` missing from your intensity?": right / pull,
        "Orders are missing at the height of the rush. Is your bound below the intensity's peak?": (
            np.minimum(right, cap)
        ),
    }


@exercise(
    "orders-after-an-advert",
    hints=[
        "Thinning needs the largest value of the intensity. Where is its derivative 0?",
        "The intensity rises and then falls, so its peak is at neither end.",
        "thin returns the candidates, their heights, and which of them to keep.",
    ],
)
def orders(attempt: Attempt) -> str:
    m = 500
    for pull, delay, horizon in ((3.0, 4.0, 16.0), (200.0, 0.5, 1.25)):
        counts, times, drawn = _histories(attempt, m, pull, delay, horizon)
        share = special.gammainc(2, horizon / delay)  # the intensity has a Gamma density's shape
        mean, peak = pull * delay**2 * share, pull * delay / np.e
        t = (np.arange(1000) + 0.5) / 1000 * horizon
        wrong = _wrong_intensities(t, pull, delay, counts.mean() / horizon)
        expect_means(
            attempt,
            {"mean number of orders": counts, "mean time of an order": times},
            (mean, 2 * delay * special.gammainc(3, horizon / delay) / share),
            {why: (y.mean() * horizon, t @ y / y.sum()) for why, y in wrong.items()},
        )
        kept = np.less.outer(np.linspace(0, peak, 100), pull * t * np.exp(-t / delay)).mean(axis=1)
        mistakes = {
            "The count should be random: draw it, too.": 0,
            "Is the number of candidates fixed? It should be a Poisson draw.": (
                mean * (1 - mean / (peak * horizon))
            ),
            "Do all the candidates share one height? Each needs its own.": (
                mean + np.var(peak * horizon * kept)
            ),
        }
        what, se = "variance of the number of orders", 1.1 * mean * (2 / m) ** 0.5  # 1.1: skewness
        attempt.expect_close(counts.var(), mean, what=what, se=se, mistakes=mistakes)
        attempt.expect_law(counts, stats.poisson(mean), what="list of counts")
        attempt.expect_law(
            times,
            lambda t, d=delay, s=share: special.gammainc(2, t / d) / s,
            what="pool of order times",
        )
        if drawn > 6.3 * m * mean:
            attempt.fail(
                f"The law is right, but you drew {drawn / counts.sum():.1f} random numbers an "
                "order, and may use 6. Thinning with a bound at the peak needs fewer than 4."
            )
    return "The rush comes at the right time and the right size, within the budget."


_COUNTS = np.arange(1, 100)


def _shortfall(rate: float, cost: float, reserve: float | NDArray, extra: int = 0) -> float:
    """k exponential costs have a Gamma total. Every year has `extra` accidents more."""
    chances = stats.poisson.pmf(_COUNTS - extra, rate)
    return float(chances @ special.gammaincc(_COUNTS, reserve / cost))


def _wrong_shortfalls(rate: float, cost: float, reserve: float) -> dict[str, float]:
    exact, one, some = _shortfall(rate, cost, reserve), np.exp(-reserve / cost), 1 - np.exp(-rate)
    return {
        "That is the chance that the reserve is enough.": 1 - exact,
        "Is `mean_cost` used as a rate? NumPy wants the mean.": _shortfall(rate, 1 / cost, reserve),
        "Your years have 1/rate accidents on average. Are a rate and a mean gap confused?": (
            _shortfall(1 / rate, cost, reserve)
        ),
        "Are `rate` and `mean_cost` swapped?": _shortfall(cost, rate, reserve),
        "Are years with no accident left out? They count too.": exact / some,
        "Every year has one accident too many. Is the first one after the year's end kept?": (
            _shortfall(rate, cost, reserve, extra=1)
        ),
        "Is one cost multiplied by the count? Each accident has its own.": (
            stats.poisson.pmf(_COUNTS, rate) @ one ** (1 / _COUNTS)
        ),
        "Does every accident cost the mean? Draw the costs, too.": (
            stats.poisson.sf(reserve / cost, rate)
        ),
        "That is the chance that one accident exceeds the reserve. Add up each year's costs.": one,
        "Has every year the same number of accidents? Draw the count, too.": (
            special.gammaincc(int(rate), reserve / cost)
        ),
        "Does every year have `rate` accidents? Draw the count, too.": (
            special.gammaincc(rate, reserve / cost)
        ),
        "Only one of a year's accidents is paid for. Is there an = where += belongs?": some * one,
        "You compare a year's largest cost with the reserve. Add the costs up.": (
            1 - np.exp(-rate * one)
        ),
        "You compare a year's mean cost with the reserve. Add the costs up.": (
            _shortfall(rate, cost, reserve * _COUNTS)
        ),
        "You compare the number of accidents with the reserve. Where are their costs?": (
            stats.poisson.sf(reserve, rate)
        ),
        "Nearly every year falls short. Does each total cover one year, and start from 0?": 1,
        "That is the mean cost of a year. Compare each year with the reserve.": rate * cost,
    }


@exercise(
    "ferry-reserve",
    hints=[
        "A year's costs are a compound Poisson total. Compare each total with the reserve.",
        "You don't know p, but how large can p(1 − p) be? Solve for n, and round up.",
    ],
)
def ferry(attempt: Attempt) -> str:
    # No one n suits both goals, and the second chance is near 1/2, where the error is largest.
    for rate, cost, reserve, goal in ((1.5, 2.0, 3.9, 0.015), (3.0, 0.5, 1.2, 0.04)):
        first = attempt.call(rate, cost, reserve, goal)
        if isinstance(first, Estimate) and first.n > np.ceil(goal**-2):
            attempt.fail(
                f"You simulated {first.n:,} years, and may use at most {goal**-2:,.0f}. Work out "
                "n from `goal`."
            )
        exact = _shortfall(rate, cost, reserve)
        years = {
            "That is the standard deviation of one year's result. Return estimate(...).": 1,
            "Your n is 1/goal. The error falls like 1/√n, so square the goal.": 1 / goal,
            "Your n is 1/(4 · goal). The error falls like 1/√n, so square the goal.": 0.25 / goal,
            "Is the 1/4 squared along with the goal? It bounds p(1 − p) itself.": (4 * goal) ** -2,
        }
        # The margin is for a pilot run, which aims at the goal and lands on either side of it.
        attempt.expect_estimate(
            rate, cost, reserve, goal, exact=exact, most_se=1.03 * goal,
            mistakes=_wrong_shortfalls(rate, cost, reserve),
            se_mistakes={why: (exact * (1 - exact) / n) ** 0.5 for why, n in years.items()},
        )  # fmt: skip
    return "The right chance, to the accuracy asked for, within the budget."
