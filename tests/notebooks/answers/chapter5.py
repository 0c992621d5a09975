"""Answers to chapter 5: right ones unlike the solutions, and mistakes with their diagnoses."""

import numpy as np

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


def orders(bound=lambda pull, delay, horizon: pull * delay / np.e, keep=np.less, order=np.sort):
    def sample(pull, delay, horizon, rng):
        c = bound(pull, delay, horizon)
        t = order(rng.uniform(0, horizon, rng.poisson(c * horizon)))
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


def stop(looks, bridge=True, half=0.5, power=2, stretch=1):
    def sample(mu, sigma, floor, horizon, n, rng):
        dt = horizon / looks
        logs = rng.normal((mu - half * sigma**2) * dt, sigma * dt**0.5, (n, looks)).cumsum(axis=1)
        room = np.maximum(np.c_[np.zeros(n), logs] - np.log(floor), 0)
        if not bridge:
            return estimate(room.min(axis=1) == 0)
        touch = np.exp(-2 * room[:, 1:] * room[:, :-1] / (sigma**power * dt * stretch))
        return estimate((rng.random((n, looks)) < touch).any(axis=1))

    return sample


def never_stopped(*args):
    result = stop(1)(*args)
    return Estimate(1 - result.value, result.se, result.n)


RIGHT = {
    "lift-as-a-chain": lift_by_spells,
    "chess-match": matches(),
    "call-times-bug": lambda rate, horizon, rng: calls(rate, horizon, rng)[:-1],
    "orders-after-an-advert": orders_by_library,
    "ferry-reserve": shortfall(),
    "fund-on-dates": fund_by_loop,
    "stop-loss": stop(3),
}

WRONG = {
    "lift-as-a-chain": [
        (chain(lambda f, m: lift_rows(m, f)), "swapped"),
        (chain(lambda f, m: [[1 - f, f], [1 - m, m]]), "back to front"),
        (chain(lambda f, m: [[1 - f, f], [1 - f, f]]), "doesn't depend on today"),
        (chain(lift_rows, start=1), "broken on day 0"),
        (lambda f, m, days, rng: chain(lift_rows)(f, m, days - 1, rng), "Day 0 and"),
    ],
    "chess-match": [
        (matches(lambda u, win, lose: (u < lose) * 1 - (u > 1 - win)), "Ben's chance"),
        (matches(lambda u, win, lose: np.where(u < win, 1, -1)), "count as losses"),
        (matches(lambda u, win, lose: np.where(u < lose, -1, 1)), "count as wins"),
        (matches(count=decisive), "left out of the count"),
        (matches(count=lambda moves, last: last + 2), "start counted"),
        (matches(count=lambda moves, last: 0 * last + last.max()), "go on counting"),
        (matches(extra=1), "one too many"),
        (matches(lambda u, win, lose: np.select([u < win, u < lose], [1, -1])), "overlap"),
        (
            matches(lambda u, win, lose: np.select([u < win, u[::-1] < lose], [1, -1])),
            "second uniform",
        ),
        (matches_by_formula, "whole numbers"),
    ],
    "call-times-bug": [
        (calls, "beyond the horizon"),
        (calls_never_empty, "valid result"),
        (lambda rate, horizon, rng: calls(1 / rate, horizon, rng)[:-1], "as a scale"),
        (lambda rate, horizon, rng: calls(rate, horizon, rng)[:-2], "dropped too"),
        (lambda rate, horizon, rng: [0, *calls(rate, horizon, rng)[:-1]], "start is not an event"),
        (lambda rate, horizon, rng: np.minimum(calls(rate, horizon, rng), horizon), "move it"),
        (lambda rate, horizon, rng: np.sort(rng.random(round(rate * horizon))), "same count"),
    ],
    "orders-after-an-advert": [
        (orders(bound=lambda pull, delay, horizon: pull), "bound below"),
        (orders(bound=lambda pull, delay, horizon: pull * horizon), "far above the peak"),
        (orders(keep=lambda height, rate: height >= 0), "all the candidates"),
        (orders(keep=np.greater), "dropped candidates"),
        (orders(order=np.asarray), "out of order"),
        (orders(keep=lambda height, rate: height < 1.5 * rate), "Too many are kept"),
        (all_that_thin_returns, "three arrays"),
        (lambda *args: all_that_thin_returns(*args)[2], "True and False"),
    ],
    "ferry-reserve": [
        (shortfall(years=lambda goal: 100), "the goal is"),
        (shortfall(years=lambda goal: 100_000), "at most 4,444"),
        (shortfall(lambda k, cost, rng: rng.gamma(k, 1 / cost)), "used as a rate"),
        (shortfall(lambda k, cost, rng: rng.gamma(k[k > 0], cost)), "no accident left out"),
        (shortfall(lambda k, cost, rng: k * rng.exponential(cost, len(k))), "its own"),
        (shortfall(lambda k, cost, rng: k * cost), "Draw the costs"),
        (shortfall(lambda k, cost, rng: rng.gamma(k.mean(), cost, len(k))), "Draw the count"),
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
    ],
}
