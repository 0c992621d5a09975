"""Answers to chapter 5: right ones unlike the solutions, and mistakes with their diagnoses."""

import numpy as np
import pandas as pd
from answers import chapter5_practice
from scipy import stats

from helpers import Estimate, estimate, generators


def chain(rows, start=0):
    return lambda f, m, days, rng: generators.markov_chain(rows(f, m), start, days, rng=rng)


def lift_rows(fail, mend):
    return [[1 - fail, fail], [mend, 1 - mend]]


def lift_by_spells(fail, mend, days, rng):
    spells = rng.geometric([fail, mend], (days + 1, 2)).ravel()
    return np.repeat(np.arange(len(spells)) % 2 == 1, spells)[: days + 1]


def matches(step=lambda u, win, lose: (u < win) * 1 - (u > 1 - lose), count=None, extra=0):
    def sample(win, lose, lead, n, rng):
        moves = step(rng.random((n, 400)), win, lose)
        ahead = moves.cumsum(axis=1)
        last = np.argmax(abs(ahead) >= lead + extra, axis=1)
        games = last + 1 if count is None else count(moves, last)
        return ahead[np.arange(n), last] > 0, games

    return sample


def decisive(moves, last):
    return abs(moves).cumsum(axis=1)[np.arange(len(last)), last]


def matches_by_formula(win, lose, lead, n, rng):
    chance = 1 / (1 + (lose / win) ** lead)
    return rng.random(n) < chance, np.full(n, lead * (2 * chance - 1) / (win - lose))


def calls(rate, horizon, rng):
    times, clock = [], 0.0
    while clock <= horizon:
        clock += rng.exponential(1 / rate)
        times.append(clock)
    return times


def calls_never_empty(rate, horizon, rng):
    return calls(rate, horizon, rng)[:-1] or calls_never_empty(rate, horizon, rng)


def orders(
    bound=lambda pull, delay, horizon: pull * delay / np.e, keep=np.less, order=np.sort, count=None
):
    def sample(pull, delay, horizon, rng):
        c = bound(pull, delay, horizon)
        t = order(
            rng.uniform(0, horizon, count(c, horizon, rng) if count else rng.poisson(c * horizon))
        )
        return t[keep(rng.uniform(0, c, len(t)), pull * t * np.exp(-t / delay))]

    return sample


def orders_by_library(pull, delay, horizon, rng):
    return generators.thinned_process(
        lambda t: pull * t * np.exp(-t / delay), 0.4 * pull * delay, horizon, rng=rng
    )


def all_that_thin_returns(pull, delay, horizon, rng):
    t, height = np.sort(rng.uniform(0, horizon, 50)), rng.uniform(0, pull * delay, 50)
    return t, height, height < pull * t * np.exp(-t / delay)


def shortfall(total=lambda k, cost, rng: rng.gamma(k, cost), years=lambda goal: 0.5 / goal**2):
    def sample(rate, cost, reserve, goal, rng):
        return estimate(total(rng.poisson(rate, int(years(goal))), cost, rng) > reserve)

    return sample


def fund(steps=lambda dt, t, z: (dt**0.5 * z).cumsum(axis=1), half=0.5, power=1):
    def sample(start, mu, sigma, dates, n, rng):
        motion = steps(np.diff(dates, prepend=0), dates, rng.normal(size=(n, len(dates))))
        return start * np.exp((mu - half * sigma**2) * dates + sigma**power * motion)

    return sample


def fund_by_loop(start, mu, sigma, dates, n, rng):
    columns = [np.full(n, start)]
    for dt in np.diff(dates, prepend=0):
        columns.append(columns[-1] * rng.lognormal((mu - sigma**2 / 2) * dt, sigma * dt**0.5, n))
    return np.transpose(columns[1:])


def stop(looks, bridge=True, half=0.5, power=2, stretch=1, first=0):
    def sample(mu, sigma, floor, horizon, n, rng):
        dt = horizon / looks
        logs = rng.normal((mu - half * sigma**2) * dt, sigma * dt**0.5, (n, looks)).cumsum(axis=1)
        room = np.maximum(np.c_[np.zeros(n), logs] - np.log(floor), 0)
        if not bridge:
            return estimate(room.min(axis=1) == 0)
        touch = np.exp(-2 * room[:, 1:] * room[:, :-1] / (sigma**power * dt * stretch))
        return estimate(
            (rng.random((n, looks)) < touch)[:, first:].any(axis=1) | (room.min(axis=1) == 0)
        )

    return sample


def never_stopped(*args):
    result = stop(1)(*args)
    return Estimate(1 - result.value, result.se, result.n)


def lift_by_steps(step):
    def sample(fail, mend, days, rng):
        path = [False]
        for u, v in rng.random((days, 2)):
            path.append(step(path[-1], u < fail, v < mend))
        return path

    return sample


def lift_with_memory(fail, mend, days, rng):
    spells = 1 + rng.poisson([1 / fail - 1, 1 / mend - 1], (days + 1, 2)).ravel()
    return np.repeat(np.arange(len(spells)) % 2, spells)[: days + 1]


def matches_in_step(go_on=np.any, frozen=True, size=lambda n: n):
    def sample(win, lose, lead, n, rng):
        ahead, games = np.zeros(n), np.zeros(n)
        while go_on(playing := abs(ahead) < lead):
            gains = rng.choice([1, -1, 0], size(n), p=[win, lose, 1 - win - lose])
            ahead += gains * (playing if frozen else 1)
            games += playing
        return pd.Series(ahead >= lead), pd.Series(games)

    return sample


def matches_one_by_one(win, lose, lead, n, rng):
    results = []
    for _ in range(n):
        ahead = games = 0
        while abs(ahead) < lead:
            games += rng.geometric(win + lose)
            ahead += 1 if rng.random() < win / (win + lose) else -1
        results.append((ahead > 0, games))
    return list(zip(*results, strict=True))


def race_to_wins(win, lose, lead, n, rng):
    u = rng.random((n, 100))
    ada, ben = (np.argmax(wins.cumsum(axis=1) == lead, axis=1) for wins in (u < win, u > 1 - lose))
    return ada < ben, np.minimum(ada, ben) + 1


def matches_without_memory(win, lose, lead, n, rng):
    won, games = matches_by_formula(win, lose, lead, n, rng)
    return won, rng.geometric(1 / games)


def from_gaps(gaps):
    def sample(rate, horizon, rng):
        times = np.cumsum(gaps(1 / rate, rng))
        return times[times <= horizon]

    return sample


def orders_by_scattering(pull, delay, horizon, rng):
    count = rng.poisson(pull * delay**2)
    times = stats.gamma.rvs(2, scale=delay, size=count, random_state=rng)
    return sorted(times[times <= horizon].astype(np.float32))


def shortfall_after_pilot(rate, cost, reserve, goal, rng):
    p = shortfall(years=lambda goal: 200)(rate, cost, reserve, goal, rng).value
    return shortfall(years=lambda goal: p * (1 - p) / goal**2 + 1)(rate, cost, reserve, goal, rng)


def each_year(summary):
    return lambda k, cost, rng: np.array([summary(rng.exponential(cost, i)) for i in k])


def fund_by_covariance(start, mu, sigma, dates, n, rng):
    covariance = sigma**2 * np.minimum.outer(dates, dates)
    logs = rng.multivariate_normal((mu - sigma**2 / 2) * dates, covariance, n)
    return pd.DataFrame(start * np.exp(logs), columns=dates, dtype=np.float32)


def fund_from(price):
    def sample(start, mu, sigma, dates, n, rng):
        dt = np.diff(dates, prepend=0)
        return price(start, mu, sigma**2 / 2, dt, rng.normal(0, sigma * dt**0.5, (n, len(dt))))

    return sample


def stop_by_minimum(mu, sigma, floor, horizon, n, rng):
    end = rng.normal((mu - sigma**2 / 2) * horizon, sigma * horizon**0.5, n)
    lowest = (end - np.sqrt(end**2 + 2 * sigma**2 * horizon * rng.exponential(size=n))) / 2
    return estimate(np.exp(lowest) <= floor)


def one_bridge(summary):
    def sample(mu, sigma, floor, horizon, n, rng):
        end = rng.normal((mu - sigma**2 / 2) * horizon, sigma * horizon**0.5, n)
        level = np.log(floor)
        return estimate(summary(np.exp(2 * level * (end - level) / (sigma**2 * horizon))))

    return sample


def shortfall_after_every_accident(rate, cost, reserve, goal, rng):
    counts = rng.poisson(rate, int(0.3 / goal**2))
    totals = rng.exponential(cost, (len(counts), 20)).cumsum(axis=1)
    return estimate(totals[np.arange(20) < counts[:, None]] > reserve)


def orders_without_brackets(pull, delay, horizon, rng):
    t = np.sort(rng.uniform(0, horizon, rng.poisson(pull * delay / np.e * horizon)))
    return t[rng.random(len(t)) < pull * t * np.exp(-t / delay) / pull * delay / np.e]


RIGHT = {
    "lift-as-a-chain": lift_by_spells,
    "chess-match": matches(),
    "call-times-bug": lambda rate, horizon, rng: calls(rate, horizon, rng)[:-1],
    "orders-after-an-advert": orders_by_library,
    "ferry-reserve": shortfall(),
    "fund-on-dates": fund_by_loop,
    "stop-loss": stop(3),
}

UNUSUAL = [
    ("lift-as-a-chain", lift_by_steps(lambda down, fails, mended: not mended if down else fails)),
    ("lift-as-a-chain", lambda *args: pd.Series(chain(lift_rows)(*args), dtype=np.float32)),
    ("chess-match", matches_in_step()),
    ("chess-match", matches_one_by_one),
    ("call-times-bug", from_gaps(lambda mean, rng: rng.exponential(mean, 1000).astype(np.float32))),
    ("call-times-bug", lambda r, h, rng: sorted(rng.uniform(0, h, rng.poisson(r * h)))),
    ("orders-after-an-advert", orders_by_scattering),
    ("orders-after-an-advert", orders(bound=lambda pull, delay, horizon: pull * delay / 2)),
    ("ferry-reserve", shortfall_after_pilot),
    ("ferry-reserve", shortfall(each_year(sum), years=lambda goal: 0.25 / goal**2)),
    ("ferry-reserve", shortfall(years=lambda goal: np.ceil(1 / goal**2))),
    ("fund-on-dates", fund_by_covariance),
    ("fund-on-dates", lambda *args: fund()(*args).tolist()),
    ("stop-loss", stop_by_minimum),
    ("stop-loss", stop(10)),
    ("stop-loss", one_bridge(lambda touch: np.minimum(touch, 1))),
]

WRONG = {
    "lift-as-a-chain": [
        (chain(lambda f, m: lift_rows(m, f)), "swapped"),
        (chain(lambda f, m: [[1 - f, f], [1 - m, m]]), "back to front"),
        (chain(lambda f, m: [[1 - f, f], [1 - f, f]]), "doesn't depend on today"),
        (chain(lift_rows, start=1), "broken on day 0"),
        (lambda f, m, days, rng: chain(lift_rows)(f, m, days - 1, rng), "Day 0 and"),
        (chain(lambda f, m: [[f, 1 - f], [m, 1 - m]]), "Is row 0"),
        (
            lift_by_steps(lambda down, fails, mended: not fails if down else fails),
            "`fail` used in both",
        ),
        (
            lift_by_steps(lambda down, fails, mended: (down or fails) and not mended),
            "fail and be mended",
        ),
        (
            lift_by_steps(lambda down, fails, mended: (down and not mended) or fails),
            "mended and fail",
        ),
        (lift_by_steps(lambda down, fails, mended: down or fails), "stays broken"),
        (lift_with_memory, "lengths of working spells"),
    ],
    "chess-match": [
        (matches(lambda u, win, lose: (u < lose) * 1 - (u > 1 - win)), "Ben's chance"),
        (matches(lambda u, win, lose: np.where(u < win, 1, -1)), "count as losses"),
        (matches(lambda u, win, lose: np.where(u < lose, -1, 1)), "count as wins"),
        (matches(count=decisive), "left out of the count"),
        (matches(count=lambda moves, last: last + 2), "start counted"),
        (matches(count=lambda moves, last: 0 * last + last.max()), "count of its own"),
        (matches(extra=1), "one too many"),
        (matches(lambda u, win, lose: np.select([u < win, u < lose], [1, -1])), "overlap"),
        (
            matches(lambda u, win, lose: np.select([u < win, u[::-1] < lose], [1, -1])),
            "second uniform",
        ),
        (matches_by_formula, "whole numbers"),
        (matches(extra=-1), "lead is one too few"),
        (matches(count=lambda moves, last: last), "last game left out"),
        (matches(count=lambda moves, last: np.cumsum(last + 1)), "start from 0"),
        (matches(lambda u, win, lose: (u < win) * 1 - (u[::-1] < lose)), "both players"),
        (matches(lambda u, win, lose: (u < win) * 1 - (u > win + lose)), "loss and of a draw"),
        (matches_in_step(go_on=np.all), "as soon as one match ends"),
        (matches_in_step(frozen=False), "go on being played"),
        (matches_in_step(size=lambda n: None), "size missing"),
        (lambda *args: matches()(*args)[::-1], "other way round"),
        (race_to_wins, "difference in wins"),
        (matches_without_memory, "array of lengths"),
    ],
    "call-times-bug": [
        (calls, "beyond the horizon"),
        (calls_never_empty, "valid result"),
        (lambda rate, horizon, rng: calls(1 / rate, horizon, rng)[:-1], "as a scale"),
        (lambda rate, horizon, rng: calls(rate, horizon, rng)[:-2], "dropped too"),
        (lambda rate, horizon, rng: [0, *calls(rate, horizon, rng)[:-1]], "start is not an event"),
        (lambda rate, horizon, rng: np.minimum(calls(rate, horizon, rng), horizon), "move it"),
        (
            lambda rate, horizon, rng: np.sort(horizon * rng.random(round(rate * horizon))),
            "same count",
        ),
        (calls, "before it has been tested"),
        (lambda rate, horizon, rng: calls(1, horizon, rng)[:-1], "Where is `rate`"),
        (lambda rate, horizon, rng: calls(rate, horizon, rng)[:-1][:1], "one event at most"),
        (from_gaps(lambda mean, rng: np.full(1000, rng.exponential(mean))), "again and again"),
        (from_gaps(lambda mean, rng: rng.poisson(mean, 1000)), "whole numbers"),
        (from_gaps(lambda mean, rng: rng.exponential(mean, 100)), "same count, 100"),
        (lambda rate, horizon, rng: calls(rate, horizon, rng)[1:], "wrong end"),
    ],
    "orders-after-an-advert": [
        (orders(bound=lambda pull, delay, horizon: pull), "bound below"),
        (orders(bound=lambda pull, delay, horizon: pull * horizon), "may use 6"),
        (orders(keep=lambda height, rate: height >= 0), "all the candidates"),
        (orders(keep=np.greater), "dropped candidates"),
        (orders(order=np.asarray), "out of order"),
        (orders(keep=lambda height, rate: height < 1.5 * rate), "is right.\nWe ran"),
        (all_that_thin_returns, "three arrays"),
        (lambda *args: all_that_thin_returns(*args)[2], "True and False"),
        (
            orders(bound=lambda pull, delay, horizon: pull * horizon * np.exp(-horizon / delay)),
            "bound below",
        ),
        (orders(bound=lambda pull, delay, horizon: delay), "bound below"),
        (orders(keep=lambda height, rate: height / height.max(initial=1e-9) < rate), "up to 1"),
        (orders(count=lambda c, horizon, rng: rng.poisson(c)), "horizon missing"),
        (orders(count=lambda c, horizon, rng: rng.poisson(horizon / c)), "mean gap"),
        (orders(count=lambda c, horizon, rng: round(c * horizon)), "candidates fixed"),
        (orders(keep=lambda height, rate: height[0] < rate), "share one height"),
        (orders_without_brackets, "Put brackets"),
    ],
    "ferry-reserve": [
        (shortfall(years=lambda goal: 100), "the goal is"),
        (shortfall(years=lambda goal: 100_000), "at most 4,444"),
        (shortfall(lambda k, cost, rng: rng.gamma(k, 1 / cost)), "used as a rate"),
        (shortfall(lambda k, cost, rng: rng.gamma(k[k > 0], cost)), "no accident left out"),
        (shortfall(lambda k, cost, rng: k * rng.exponential(cost, len(k))), "its own"),
        (shortfall(lambda k, cost, rng: k * cost), "Draw the costs"),
        (shortfall(lambda k, cost, rng: rng.gamma(k.mean(), cost, len(k))), "Draw the count"),
        (shortfall(lambda k, cost, rng: rng.gamma(k + 1, cost)), "one accident too many"),
        (shortfall(lambda k, cost, rng: rng.exponential(cost, len(k))), "one accident exceeds"),
        (shortfall(lambda k, cost, rng: rng.gamma(k > 0, cost)), "where += belongs"),
        (shortfall(lambda k, cost, rng: rng.gamma(k, cost) / np.maximum(k, 1)), "mean cost with"),
        (shortfall(lambda k, cost, rng: rng.gamma(k, cost).cumsum()), "start from 0"),
        (shortfall(years=lambda goal: 1 / goal), "Your n is 1/goal"),
        (shortfall(years=lambda goal: (4 * goal) ** -2), "1/4 squared"),
        (shortfall(years=lambda goal: 1100), "at most 625"),
        (shortfall_after_every_accident, "after every accident"),
    ],
    "fund-on-dates": [
        (fund(half=0), "σ²/2 missing"),
        (fund(power=2), "σ² used"),
        (fund(lambda dt, t, z: (dt * z).cumsum(axis=1)), "scaled by dt"),
        (fund(lambda dt, t, z: t**0.5 * z), "drawn afresh"),
        (fund(lambda dt, t, z: (t**0.5 * z).cumsum(axis=1)), "scaled by the date"),
        (fund(lambda dt, t, z: (dt**0.5 * z[:, :1]).cumsum(axis=1)), "every step"),
        (lambda start, *rest: fund()(1, *rest), "where is `start`"),
        (lambda start, *rest: fund()(1, *rest) + start - 1, "should multiply"),
        (fund(lambda dt, t, z: dt**0.5 * z), "added up"),
        (fund(lambda dt, t, z: (dt**0.5 * z).cumsum(axis=0)), "down the columns"),
        (fund(lambda dt, t, z: (dt.mean() ** 0.5 * z).cumsum(axis=1)), "evenly spaced"),
        (fund(lambda dt, t, z: t**0.5 * z[:, :1]), "every date"),
        (fund(lambda dt, t, z: 0 * z), "Every history is the same"),
        (fund(half=-0.5), "σ²/2 added"),
        (fund(half=1), "take σ² off"),
        (fund(power=0), "not multiplied by σ"),
        (fund(power=0.5), "under the square root"),
        (fund(lambda dt, t, z: dt**0.5 * z.cumsum(axis=1)), "Scale each step"),
        (
            fund_from(lambda s, mu, half, dt, w: s * np.exp((mu - half) * dt + w)),
            "grows from `start`",
        ),
        (
            fund_from(lambda s, mu, half, dt, w: s * np.exp((mu - half) * dt + w.cumsum(1))),
            "last gap",
        ),
        (
            fund_from(lambda s, mu, half, dt, w: s * ((mu - half) * dt + w).cumsum(1)),
            "exponential missing",
        ),
        (fund_from(lambda s, mu, half, dt, w: s * (1 + mu * dt + w).cumprod(1)), "tiny gaps"),
    ],
    "stop-loss": [
        (stop(1, bridge=False), "dip and recover"),
        (stop(20, bridge=False), "between them"),
        (stop(4, bridge=False), "between them"),
        (stop(500, bridge=False), "at most"),
        (stop(1, half=0), "σ²/2 missing"),
        (stop(4, power=0), "divided by σ"),
        (stop(4, stretch=4), "time between two looks"),
        (never_stopped, "never being stopped"),
        (stop(1, half=-0.5), "σ²/2 added"),
        (stop(1, power=0), "are your distances divided"),
        (stop(3, power=1), "their product"),
        (stop(3, stretch=2), "2 missing"),
        (stop(5, first=1), "start at time 0"),
        (one_bridge(lambda touch: touch), "exceeds 1"),
        (one_bridge(lambda touch: touch * (touch < 1)), "stopped for certain"),
        (stop(4, stretch=4 / 5), "one gap fewer"),
        (lambda *args: stop(1, stretch=args[3] ** -2)(*args), "multiplies by δ"),
    ],
}

RIGHT |= chapter5_practice.RIGHT
WRONG |= chapter5_practice.WRONG
