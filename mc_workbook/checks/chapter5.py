"""Checks for chapter 5, stochastic processes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

from helpers.estimates import Estimate
from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise


@exercise(
    "lift-as-a-chain",
    hints=[
        "Row 0 of the matrix is the law of tomorrow's state, if the lift works today.",
        "Each row sums to 1. From state 1, which column does a repair lead to?",
    ],
)
def lift(attempt: Attempt) -> str:
    days = 20_000
    for fail, mend in ((0.1, 0.35), (0.6, 0.15)):
        path = attempt.array(attempt.call(fail, mend, days), shape=(None,), what="path")
        if len(path) != days + 1:
            attempt.fail(
                f"Your path has {len(path):,} states. Day 0 and {days:,} more make {days + 1:,}."
            )
        if not np.isin(path, (0, 1)).all():
            attempt.fail("Your path has states other than 0 (working) and 1 (broken).")
        for state, chance, other in ((0, fail, mend), (1, mend, fail)):
            left = path[1:][path[:-1] == state] != state
            if len(left) < 500:
                attempt.fail(
                    f"Your lift is in state {state} on only {len(left):,} of {days:,} days. Does "
                    "each day start from the state of the day before?"
                )
            mistakes = {
                "Are `fail` and `mend` swapped, or the rows written as columns?": other,
                "That is the chance of staying. Is a row, or a test, back to front?": 1 - chance,
                "Tomorrow doesn't depend on today: is the present state's row used?": (
                    1 - other if state else fail / (fail + mend)
                ),
            }
            what = f"share of {('working', 'broken')[state]} days that are followed by a change"
            se = np.sqrt(chance * (1 - chance) / len(left))
            attempt.expect_close(left.mean(), chance, what=what, se=se, mistakes=mistakes)
    if any(attempt.sample(0.6, 0.15, 3, shape=4)[0] for _ in range(20)):
        attempt.fail("Your lift is broken on day 0. The path should start with state 0.")
    return "Your lift breaks down and is mended at the right rates."


def _match_exactly(win: float, lose: float, lead: int) -> tuple[float, float]:
    """Ada's chance and the mean length: a gambler's ruin, slowed by the drawn games."""
    chance = 1 / (1 + (lose / win) ** lead)
    return chance, lead * (2 * chance - 1) / (win - lose)


@exercise(
    "chess-match",
    hints=[
        "Follow Ada's wins minus Ben's: a walk from 0, with steps of +1, −1 and 0.",
        "One uniform settles a game. Cut (0, 1) into three stretches, as in 2.3.",
        "In play_games, change the start, the rule for who is still playing, and the gains.",
    ],
)
def chess(attempt: Attempt) -> str:
    n = 4000
    for win, lose, lead in ((0.35, 0.25, 3), (0.2, 0.3, 2)):
        won, games = attempt.parts(attempt.call(win, lose, lead, n), "won", "games")
        won = attempt.array(won, shape=n, what="array of winners")
        games = attempt.array(games, shape=n, what="array of lengths")
        if not np.isin(won, (0, 1)).all():
            attempt.fail("Your first array should hold only True or False: did Ada win the match?")
        if np.any(games % 1):
            attempt.fail("Some of your lengths aren't whole numbers. Count each match's own games.")
        chance, length = _match_exactly(win, lose, lead)
        p = win / (win + lose)
        mistakes = {
            "That is Ben's chance. Is a comparison the wrong way round?": 1 - chance,
            "Do drawn games count as losses?": _match_exactly(win, 1 - win, lead)[0],
            "Do drawn games count as wins?": _match_exactly(1 - lose, lose, lead)[0],
            "Does the match go on until the lead is one too many?": (
                _match_exactly(win, lose, lead + 1)[0]
            ),
            "Does a second uniform decide a loss? Ben then wins too seldom: use one a game.": (
                _match_exactly(win, (1 - win) * lose, lead)[0]
            ),
            "Do the stretches of (0, 1) for a win and for a loss overlap?": 1,
            "Does the match end at `lead` wins? It is the difference in wins that counts.": (
                stats.binom.sf(lead - 1, 2 * lead - 1, p)
            ),
        }
        # Some of these are within the noise of one another, so the nearest comes first.
        mistakes = dict(sorted(mistakes.items(), key=lambda item: abs(item[1] - won.mean())))
        se = np.sqrt(chance * (1 - chance) / n)
        what = "share of matches won by Ada"
        attempt.expect_close(won.mean(), chance, what=what, se=se, mistakes=mistakes)
        mistakes = {
            "Are the drawn games left out of the count?": length * (win + lose),
            "Is the start counted as a game?": length + 1,
            "Is the last game left out?": length - 1,
            "Does the match go on until the lead is one too many?": (
                _match_exactly(win, lose, lead + 1)[1]
            ),
            "Do finished matches go on counting games?": games[0] if np.ptp(games) == 0 else 0,
        }
        attempt.expect_mean(games, length, what="mean number of games", mistakes=mistakes)
    return "Ada wins as often as she should, and the matches last as long."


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
        if np.any(times > args[-1]):
            attempt.fail(
                f"You have an event at {times.max():.4g}, beyond the horizon of {args[-1]:g}. Is "
                "a time kept before it has been tested?"
            )
        if np.any(times == args[-1]):
            attempt.fail("An event is exactly at the horizon. Drop a late one: don't move it.")
        if np.any(times <= 0):
            attempt.fail(f"You have an event at {times.min():.4g}. The start is not an event.")
        if np.any(np.diff(times) < 0):
            attempt.fail("Your times are out of order. Are they gaps, heights, or not yet sorted?")
        histories.append(times)
    # Each history is sorted, so neighbours in the pool would look dependent.
    pooled = attempt.rng.permutation(np.concatenate(histories))
    return np.array([len(times) for times in histories]), pooled, drawn


@exercise(
    "call-times-bug",
    hints=[
        "Follow the loop by hand, with a horizon of 1 and gaps of 0.7 and 0.6.",
        "Which comes first: keeping a time, or comparing it with the horizon?",
    ],
)
def call_times(attempt: Attempt) -> str:
    for rate, horizon in ((0.4, 2.0), (3.0, 1.5)):
        counts, times, _ = _histories(attempt, 1000, rate, horizon)
        mean = rate * horizon
        mistakes: dict[str, Any] = {
            "Every history has the same count, but it should be random.": np.ptp(counts) == 0,
            "Is `rate` used as a scale?": stats.poisson(horizon / rate),
            "No history is empty, but some should be: that is a valid result.": counts.min() > 0,
            "Is an event before the horizon dropped too?": counts.mean() < 0.8 * mean,
        }
        attempt.expect_law(counts, stats.poisson(mean), what="list of counts", mistakes=mistakes)
        attempt.expect_law(times, stats.uniform(0, horizon), what="pool of event times")
    return "Mended: nothing beyond the horizon, and an empty array when no call comes."


@exercise(
    "orders-after-an-advert",
    hints=[
        "Thinning needs the largest value of the intensity. Where is its derivative 0?",
        "The intensity rises and then falls, so its peak is at neither end.",
        "thin returns the candidates, their heights, and which of them to keep.",
    ],
)
def orders(attempt: Attempt) -> str:
    m = 300
    for pull, delay, horizon in ((3.0, 4.0, 16.0), (200.0, 0.5, 1.25)):
        counts, times, drawn = _histories(attempt, m, pull, delay, horizon)
        share = special.gammainc(2, horizon / delay)  # the intensity has a Gamma density's shape
        mean, peak = pull * delay**2 * share, pull * delay / np.e
        mistakes: dict[str, Any] = {
            "These are all the candidates. Keep each with chance intensity/bound.": peak * horizon,
            "These are the dropped candidates: is the test back to front?": peak * horizon - mean,
        }
        if counts.mean() < mean:
            question = "Orders are missing. Is your bound below the intensity's peak?"
        else:
            question = "Too many are kept. Is the chance of keeping the intensity over the bound?"
        mistakes[question] = counts.mean()
        what = "mean number of orders"
        attempt.expect_close(
            counts.mean(), mean, what=what, se=(mean / m) ** 0.5, mistakes=mistakes
        )
        mistakes = {"The count should be random: draw it, too.": np.ptp(counts) == 0}
        attempt.expect_law(counts, stats.poisson(mean), what="list of counts", mistakes=mistakes)
        attempt.expect_law(
            times,
            lambda t, d=delay, s=share: special.gammainc(2, t / d) / s,
            what="pool of order times",
            mistakes={"They are spread evenly, with no rush.": stats.uniform(0, horizon)},
        )
        if drawn > 6.3 * m * mean:
            attempt.fail(
                f"The law is right, but you drew {drawn / counts.sum():.1f} random numbers an "
                "order, and may use 6. Is your bound far above the peak?"
            )
    return "The rush comes at the right time and the right size, within the budget."


def _shortfall(rate: float, mean_cost: float, reserve: float) -> float:
    k = np.arange(1, 100)  # k exponential costs have a Gamma total
    return float(stats.poisson.pmf(k, rate) @ special.gammaincc(k, reserve / mean_cost))


@exercise(
    "ferry-reserve",
    hints=[
        "A year's costs are a compound Poisson total. Compare each total with the reserve.",
        "You don't know p, but how large can p(1 − p) be? Solve for n, and round up.",
    ],
)
def ferry(attempt: Attempt) -> str:
    for rate, cost, reserve, goal in ((1.5, 2.0, 3.9, 0.015), (3.0, 0.5, 2.0, 0.03)):
        first = attempt.call(rate, cost, reserve, goal)
        if isinstance(first, Estimate) and first.n > np.ceil(goal**-2):
            attempt.fail(
                f"You simulated {first.n:,} years, and may use at most {goal**-2:,.0f}. Work out "
                "n from `goal`."
            )
        exact, k = _shortfall(rate, cost, reserve), np.arange(1, 100)
        mistakes = {
            "That is the chance that the reserve is enough.": 1 - exact,
            "Is `mean_cost` used as a rate? NumPy wants the mean.": (
                _shortfall(rate, 1 / cost, reserve)
            ),
            "Are years with no accident left out? They count too.": exact / (1 - np.exp(-rate)),
            "Is one cost multiplied by the count? Each accident has its own.": (
                stats.poisson.pmf(k, rate) @ np.exp(-reserve / (k * cost))
            ),
            "Does every accident cost the mean? Draw the costs, too.": (
                stats.poisson.sf(reserve / cost, rate)
            ),
            "Has every year the same number of accidents? Draw the count, too.": (
                special.gammaincc(rate, reserve / cost)
            ),
            "That is the mean cost of a year. Compare each year with the reserve.": rate * cost,
        }
        # The margin is for a pilot run, which aims at the goal and lands on either side of it.
        attempt.expect_estimate(
            rate, cost, reserve, goal, exact=exact, most_se=1.03 * goal, mistakes=mistakes
        )
    return "The right chance, to the accuracy asked for, within the budget."


@exercise(
    "fund-on-dates",
    hints=[
        "Make Brownian paths at the dates first. Then turn each value into a price.",
        "The gaps between dates differ, and the first runs from time 0.",
        "The chapter's price starts at 1. How does a fund that starts at 50 compare?",
    ],
)
def fund(attempt: Attempt) -> str:
    n = 8000
    for start, mu, sigma, dates in (
        (50.0, 0.2, 0.7, np.array([0.3, 0.4, 2.4, 3.0])),
        (0.5, -0.1, 0.4, np.array([2.0, 2.25, 6.0])),
    ):
        values = attempt.sample(start, mu, sigma, dates, n, shape=(n, len(dates)))
        if values.min() <= 0:
            attempt.fail("Some of your values are 0 or less. Is the exponential missing?")
        logs = np.diff(np.log(values / start), prepend=0)
        drift, gaps = mu - sigma**2 / 2, np.diff(dates, prepend=0)
        for i, (date, dt) in enumerate(zip(dates, gaps, strict=True)):
            mean, sd = drift * dt, sigma * np.sqrt(dt)
            mistakes = {
                "Is the −σ²/2 missing?": stats.norm(mu * dt, sd),
                "Are the steps scaled by dt, and not its square root?": stats.norm(
                    mean, sigma * dt
                ),
                "Is σ² used where σ belongs?": stats.norm(mean, sigma * sd),
                "Your fund starts at 1: where is `start`?": stats.norm(mean - np.log(start), sd),
                "Is each date drawn afresh? It must carry on from the one before.": stats.norm(
                    mean, sigma * np.sqrt(2 * date - dt)
                ),
                "Are the steps not added up, or scaled by the date and not the gap?": stats.norm(
                    mean, sigma * np.sqrt(date)
                ),
                "Are the dates treated as evenly spaced?": stats.norm(
                    mean, sigma * np.sqrt(gaps.mean())
                ),
                "Is one normal draw used for every date?": stats.norm(
                    mean, sigma * (np.sqrt(date) - np.sqrt(date - dt))
                ),
                "Nothing has moved: the first gap runs from time 0.": np.allclose(logs[:, i], 0),
                "Every history is the same. Where is the Brownian motion?": np.ptp(logs[:, i]) == 0,
                "Is `start` added? It should multiply the price.": logs[:, i].std() < sd / 20,
                "Are the steps added down the columns? Each row is one history.": (
                    logs[:, i].std() > 10 * sd
                ),
            }
            what = f"log return from time {date - dt:g} to {date:g}"
            attempt.expect_law(logs[:, i], stats.norm(mean, sd), what=what, mistakes=mistakes)
        z = (logs - drift * gaps) / (sigma * np.sqrt(gaps))
        attempt.expect_mean(
            z[:, 0] * z[:, 1],
            0,
            what="correlation of the first two log returns",
            mistakes={"Is one normal draw used for every step?": 1},
        )
    return "Your fund has the right law on each date, and each date carries on from the last."


def _stop_chance(drift: float, sigma: float, level: float, horizon: float) -> float:
    """The chance that drift · t + sigma · B(t) falls to a negative level by the horizon."""
    below, mirrored = special.ndtr((level + np.r_[-1, 1] * drift * horizon) / sigma / horizon**0.5)
    return below + np.exp(2 * drift * level / sigma**2) * mirrored


@exercise(
    "stop-loss",
    hints=[
        "Take logarithms, and divide by σ. What is left is Brownian motion with a drift.",
        "A floor is a ceiling upside down: only the distances from the level matter.",
        "The bridge's formula is exact for any duration. How few looks do you need?",
    ],
)
def stop_loss(attempt: Attempt) -> str:
    n = 2000
    # A grid and a missing −σ²/2 both stop too few. A calm share comes first, to tell them apart.
    for mu, sigma, floor, horizon in ((-0.01, 0.01, 0.997, 0.25), (0.3, 0.5, 0.7, 2.0)):
        first = attempt.call(mu, sigma, floor, horizon, n)
        attempt.expect_draws(least=n, most=21 * n)  # a grid's time 0 may take a draw too
        if isinstance(first, Estimate) and first.value > 0.985:
            attempt.fail(
                "Nearly all of your paths are stopped, which is far too many. The bridge's formula "
                "is for σ = 1: are your distances divided by σ?"
            )
        drift, level = mu - sigma**2 / 2, np.log(floor)
        exact = _stop_chance(drift, sigma, level, horizon)
        at_end = special.ndtr((level - drift * horizon) / (sigma * horizon**0.5))
        mistakes = {
            "That is the chance of ending below the floor. A path may dip and recover.": at_end,
            "Doubling works only without a drift. Use the bridge.": 2 * at_end,
            "That is the chance of never being stopped.": 1 - exact,
        }
        if sigma > 0.1:
            mistakes["Is the −σ²/2 missing?"] = _stop_chance(mu, sigma, level, horizon)
        if isinstance(first, Estimate):
            runs = [attempt.call(mu, sigma, floor, horizon, n) for _ in range(20)]
            share = np.mean([getattr(run, "value", exact) for run in runs])
            if sigma < 0.1 and at_end + 0.03 < share < exact - 0.03:  # over 8 standard errors
                attempt.fail(
                    f"You stop {share:.1%} of the paths, where {exact:.1%} is right. A grid of "
                    "looks stops too few. What happens between them?"
                )
            question = (
                "Check the bridge's formula. Are the distances those of the log price, divided "
                "by σ? Is δ the time between two looks? Does the first bridge start at time 0?"
            )
            mistakes[question] = share
        most_se = 1.1 * np.sqrt(exact * (1 - exact) / n)
        attempt.expect_estimate(
            mu, sigma, floor, horizon, n, exact=exact, most_se=most_se, mistakes=mistakes
        )
    return "No bias: you caught the dips between your looks as well."
