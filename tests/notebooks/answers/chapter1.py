"""Answers to chapter 1: right ones unlike the solutions, and mistakes with their diagnoses."""

import math

import numpy as np
import pandas as pd
from numpy.random import default_rng
from scipy import stats

from helpers import Estimate, estimate


def dice_by_turn(seed_of_turn):
    return lambda dice, n, seed: [
        default_rng(seed_of_turn(seed, turn)).integers(1, 7, dice).max() for turn in range(n)
    ]


def matches(days):
    return np.sum(np.diff(np.sort(days)) == 0, axis=1)


def birthdays(size=lambda goal: 0.25 / goal**2, event=lambda days: matches(days) > 0):
    def simulate(people, goal, rng):
        return estimate(event(rng.integers(365, size=(math.ceil(size(goal)), people))))

    return simulate


def birthdays_after_a_pilot(people, goal, rng, margin=1.2):
    def parties(n):
        return [int(len(set(days)) < people) for days in rng.integers(1, 366, (n, people)).tolist()]

    return estimate(parties(int(margin * np.var(parties(2000)) / goal**2)))


def birthdays_by_formula(people, goal, rng):
    rng.random(int(0.25 / goal**2))
    return Estimate(1 - math.perm(365, people) / 365**people, goal, int(0.25 / goal**2))


def multiplier(x1, x2, x3, m):
    return (x3 - x2) * pow(x2 - x1, -1, m) % m


def next_in_64_bits(x1, x2, x3, m):
    return (x3 + np.int64(multiplier(x1, x2, x3, m)) * (x3 - x2)) % m


def wheel(finish=lambda x2, k: stats.chi2.sf(x2, k - 1), divisor=lambda seen, expected: expected):
    def p_value(prizes, chances):
        seen = np.array([np.sum(prizes == j) for j in range(len(chances))])
        expected = len(prizes) * chances
        return finish(np.sum((seen - expected) ** 2 / divisor(seen, expected)), len(chances))

    return p_value


def wheel_of_prizes_seen(prizes, chances):
    won, seen = np.unique(prizes, return_counts=True)
    expected = len(prizes) * chances[won]
    return stats.chi2.sf(np.sum((seen - expected) ** 2 / expected), len(won) - 1)


def wheel_counted_by(count):
    def p_value(prizes, chances):
        seen, expected = count(prizes, len(chances)), len(prizes) * chances
        return stats.chi2.sf(np.sum((seen - expected) ** 2 / expected), len(chances) - 1)

    return p_value


def row_means(x):
    return x.mean(axis=1, keepdims=True)


def critical(fit=row_means, level=0.95, cdf=stats.expon.cdf, gap=np.maximum):
    def value(n, replications, rng):
        x = np.sort(-np.log(1 - rng.random((replications, n))))
        u, steps = cdf(x / fit(x)), np.linspace(0, 1, n + 1)
        distances = gap(steps[1:] - u, u - steps[:-1]).max(axis=1)
        return np.sort(distances)[int(level * replications)]

    return value


def serial(k, dimensions=3, finish=lambda x2, cells: stats.chi2.sf(x2, cells - 1)):
    def p_value(u):
        cells = (k * u).astype(int).reshape(-1, dimensions) @ k ** np.arange(dimensions)
        counts = np.bincount(cells, minlength=k**dimensions)
        return finish(np.sum((counts - counts.mean()) ** 2) / counts.mean(), len(counts))

    return p_value


def by_randus_equation(u):
    return serial(10, dimensions=1)((u.reshape(-1, 3) @ [9, -6, 1]) % 1)


def raffle_with_next_free_ticket(tickets, prizes, rng):
    winners = []
    for ticket in rng.integers(tickets, size=prizes):
        while ticket + 1 in winners:
            ticket = (ticket + 1) % tickets
        winners.append(ticket + 1)
    return winners


def dice_scored(score):
    return lambda dice, n, seed: score(default_rng(seed).integers(1, 7, (n, dice)), axis=1)


def stepped(find_a=multiplier, find_c=lambda a, x1, x2, x3: x2 - a * x1):
    def next_state(x1, x2, x3, m):
        a = find_a(x1, x2, x3, m)
        return (a * x3 + find_c(a, x1, x2, x3)) % m

    return next_state


def padded_counts(prizes, k):
    counts = np.unique(prizes, return_counts=True)[1]
    return np.pad(counts, (0, k - len(counts)))


def wheel_by_pandas(prizes, chances):
    counts = pd.Series(prizes).value_counts().reindex(range(len(chances)), fill_value=0)
    return stats.chisquare(counts, len(prizes) * chances).pvalue


def critical_by_loop(n, replications, rng):
    def distance(x):
        return abs(1 - np.exp(-np.sort(x) / x.mean()) - (np.arange(n) + 0.5) / n).max() + 0.5 / n

    return np.percentile([distance(rng.exponential(9, n)) for _ in range(replications)], 95)


def cube(points, k=15):
    return np.histogramdd(points, bins=k, range=[(0, 1)] * 3)[0].ravel()


def without_empty_cells(u):
    counts = cube(u.reshape(-1, 3))
    return stats.chisquare(counts[counts > 0]).pvalue


def by_empty_cells(u, cells=20**3):
    empty, load = np.sum(cube(u.reshape(-1, 3), 20) == 0), len(u) / 3 / cells
    mean = cells * np.exp(-load)
    return stats.norm.sf(empty, mean, np.sqrt(mean * (1 - (1 + load) * np.exp(-load))))


RIGHT = {
    "raffle-without-replacement": lambda t, k, rng: sorted(np.argsort(rng.random(t))[:k] + 1),
    "reseeding-bug": dice_by_turn(lambda seed, turn: [seed, turn]),
    "birthdays-to-a-goal": birthdays_after_a_pilot,
    "predict-an-lcg": lambda x1, x2, x3, m: (x3 + (x3 - x2) ** 2 * pow(x2 - x1, m - 2, m)) % m,
    "prize-wheel-chi-square": wheel(),
    "ks-with-a-fitted-mean": critical(),
    "test-of-triples": serial(16),
}

UNUSUAL = [
    ("raffle-without-replacement", lambda t, k, rng: rng.permutation(t)[:k] + 1.0),
    (
        "raffle-without-replacement",
        lambda t, k, rng: pd.Series(range(1, t + 1)).sample(k, random_state=rng),
    ),
    ("reseeding-bug", dice_scored(lambda throws, axis: pd.DataFrame(throws).max(axis=axis))),
    ("reseeding-bug", lambda dice, n, seed: stats.randint(1, 7).rvs((dice, n), seed).max(axis=0)),
    ("birthdays-to-a-goal", birthdays(size=lambda goal: 0.5 / goal**2)),
    (
        "birthdays-to-a-goal",
        birthdays(lambda goal: 0.25 // goal**2, lambda days: np.float32(matches(days) > 0)),
    ),
    ("predict-an-lcg", stepped(find_c=lambda a, x1, x2, x3: x3 - a * x2)),
    ("predict-an-lcg", lambda *states: np.int64(stepped()(*states))),
    ("prize-wheel-chi-square", wheel_by_pandas),
    ("prize-wheel-chi-square", wheel(lambda x2, k: np.float32(1 - stats.chi2.cdf(x2, k - 1)))),
    ("ks-with-a-fitted-mean", critical_by_loop),
    ("ks-with-a-fitted-mean", critical(cdf=lambda x: stats.expon.cdf(x).astype(np.float32))),
    ("test-of-triples", by_empty_cells),
    (
        "test-of-triples",
        serial(20, finish=lambda x2, cells: stats.norm.sf(x2, cells - 1, np.sqrt(2 * cells))),
    ),
]

WRONG = {
    "raffle-without-replacement": [
        (lambda t, k, rng: rng.integers(1, t + 1, k), "with replacement"),
        (lambda t, k, rng: rng.choice(t, k, replace=False), "numbered from 1"),
        (lambda t, k, rng: rng.choice(np.arange(1, t), k, replace=False), "upper end"),
        (lambda t, k, rng: (rng.integers(t) + np.arange(k)) % t + 1, "every set of winners"),
        (lambda t, k, rng: rng.choice(49, k, replace=False) + 1, "49 balls"),
        (lambda t, k, rng: rng.choice(t + 1, k, replace=False), "holds a 0"),
        (lambda t, k, rng: rng.permutation(k) + 1, "Only the first few"),
        (raffle_with_next_free_ticket, "every set of winners"),
    ],
    "reseeding-bug": [
        (dice_by_turn(lambda seed, turn: seed), "rewound"),
        (dice_by_turn(lambda seed, turn: None), "made from `seed`"),
        (dice_by_turn(lambda seed, turn: turn), "ignored"),
        (dice_by_turn(lambda seed, turn: seed + turn), "overlap"),
        (dice_by_turn(lambda seed, turn: seed * turn), "Multiplying"),
        (lambda dice, n, seed: default_rng(seed).integers(1, 6, (n, dice)).max(1), "upper end"),
        (lambda dice, n, seed: default_rng(seed).integers(1, 7, n), "single throws"),
        (dice_by_turn(lambda seed, turn: 1000 * seed + turn), "1,000 turns apart"),
        (dice_scored(np.sum), "the total"),
        (dice_scored(np.min), "the lowest"),
        (dice_scored(np.argmax), "the place"),
        (dice_scored(lambda throws, axis: throws[:, :2].max(axis)), "two dice"),
    ],
    "birthdays-to-a-goal": [
        (birthdays(size=lambda goal: 1 / goal), "Square the goal"),
        (birthdays(size=lambda goal: 10_000), "How large can"),
        (birthdays(event=lambda days: (days[:, 1:] == days[:, :1]).any(1)), "only with one guest"),
        (birthdays(event=lambda days: (np.diff(days) == 0).any(1)), "without sorting"),
        (birthdays(event=lambda days: matches(days) == 0), "all the birthdays differ"),
        (birthdays(event=matches), "number of matches"),
        (lambda people, goal, rng: birthdays()(people, goal, rng).value, "no standard error"),
        (birthdays_by_formula, "not a share"),
        (
            lambda people, goal, rng: estimate(rng.random(int(0.3 / goal**2)) < 0.5),
            "for each guest",
        ),
        (birthdays(event=lambda days: matches(days % 49) > 0), "365 days"),
        (birthdays(event=lambda days: (np.diff(np.sort(days)) == 0).all(1)), "np.all"),
        (birthdays(event=lambda days: np.diff(np.sort(days)).any(1)), "a gap of 0"),
        (birthdays(event=lambda days: matches(days) == 1), "exactly one"),
        (birthdays(event=lambda days: matches(days) > 1), "One is enough"),
        (birthdays(event=lambda days: matches(days[:, 1:]) > 0), "one guest fewer"),
        (birthdays(event=lambda days: matches(days[:, :6]) > 0), "for 6 guests"),
        (birthdays(event=lambda days: matches(days.T) > 0), "Check your axis"),
        (lambda people, goal, rng: birthdays()(23, goal, rng), "for 23 guests"),
        (birthdays(size=lambda goal: (0.25 / goal) ** 2), "already a square"),
        (birthdays(size=lambda goal: (0.98 / goal) ** 2), "1.96"),
        (lambda *args: birthdays_after_a_pilot(*args, margin=1), "enough for the worst case"),
    ],
    "predict-an-lcg": [
        (lambda x1, x2, x3, m: (x3 + (x3 - x2) ** 2 / (x2 - x1)) % m, "not with /"),
        (lambda x1, x2, x3, m: x3 + multiplier(x1, x2, x3, m) * (x3 - x2), "remainder"),
        (next_in_64_bits, "overflow"),
        (multiplier, "the multiplier"),
        (lambda x1, x2, x3, m: multiplier(x1, x2, x3, m) * x3 % m, "left out c"),
        (lambda x1, x2, x3, m: x3 * x3 * pow(x2, -1, m) % m, "if c were 0"),
        (lambda x1, x2, x3, m: x3 * x2 * pow(x1, -1, m) % m, "if c were 0"),
        (lambda x1, x2, x3, m: (x3 + (x3 - x2) // (x2 - x1) * (x3 - x2)) % m, "// is not"),
        (lambda x1, x2, x3, m: (x3 + multiplier(x3, x2, x1, m) * (x3 - x2)) % m, "upside down"),
        (lambda x1, x2, x3, m: x3, "x3 again"),
        (stepped(find_c=lambda a, x1, x2, x3: a * x1 - x2), "signs in c"),
        (stepped(find_c=lambda a, x1, x2, x3: x3 - a * x1), "two states in a row"),
        (stepped(lambda x1, x2, x3, m: abs(x3 - x2) * pow(abs(x2 - x1), -1, m)), "wrong sign"),
        (stepped(lambda x1, x2, x3, m: (x3 - x2) * (x2 - x1)), "should divide"),
        (stepped(lambda *states: float(multiplier(*states))), "floats round"),
        (lambda *states: float(stepped()(*states)), "floats round"),
    ],
    "prize-wheel-chi-square": [
        (wheel(lambda x2, k: x2), "X² itself"),
        (wheel(lambda x2, k: stats.chi2.cdf(x2, k - 1)), "upper tail"),
        (wheel(stats.chi2.sf), "not k"),
        (wheel(divisor=lambda seen, expected: seen), "not the observed"),
        (lambda prizes, chances: stats.chisquare(np.bincount(prizes)).pvalue, "not equal"),
        (wheel_of_prizes_seen, "never came up"),
        (
            lambda prizes, p: wheel(lambda x2, k: stats.chi2.sf(x2, len(prizes) - 1))(prizes, p),
            "not the spins",
        ),
        (wheel_counted_by(lambda prizes, k: np.bincount(prizes)), "differ in length"),
        (wheel_counted_by(lambda prizes, k: np.histogram(prizes, k)[0]), "out of line"),
        (wheel_counted_by(padded_counts), "need not be the last"),
        (wheel_counted_by(lambda prizes, k: pd.Series(prizes).value_counts()), "sorted by size"),
        (wheel(lambda x2, k: stats.chi2.pdf(x2, k - 1)), "the density"),
        (wheel(lambda x2, k: stats.chi2.sf(x2, k - 2)), "Nothing was fitted"),
        (wheel(divisor=lambda seen, expected: expected * seen.sum()), "compare shares"),
    ],
    "ks-with-a-fitted-mean": [
        (critical(fit=lambda x: 1), "refitted in every sample"),
        (critical(fit=np.mean), "refitted in every sample"),
        (critical(level=0.05), "other end"),
        (critical(level=0.99), "0.99 quantile"),
        (lambda n, replications, rng: critical()(replications, n, rng), "on its side"),
        (critical(cdf=lambda x: x), "half of it"),
        (critical(fit=lambda x: 1, cdf=lambda x: x), "through its fitted F"),
        (lambda n, replications, rng: 1.09 / np.sqrt(n), "drew nothing"),
        (critical(level=0.9), "10% level"),
        (critical(gap=lambda top, foot: abs(top)), "only at the top"),
        (critical(level=0.975), "one tail"),
        (critical(fit=lambda x: 1 / row_means(x)), "so divide"),
        (critical(gap=lambda top, foot: top), "only at the top"),
        (critical(gap=lambda top, foot: foot), "only at the foot"),
    ],
    "test-of-triples": [
        (serial(10, dimensions=1), "three numbers together"),
        (serial(3), "cells small enough"),
        (serial(15, finish=lambda x2, cells: x2), "not a probability"),
        (serial(15, finish=lambda x2, cells: stats.chi2.cdf(x2, cells - 1)), "wrong tail"),
        (serial(15, finish=lambda x2, cells: stats.chi2.sf(x2, 14)), "degrees of freedom"),
        (lambda u: 0.0, "honest"),
        (by_randus_equation, "other planes"),
        (without_empty_cells, "leave out the empty cells"),
        (lambda u: stats.chisquare(cube(u.reshape(3, -1).T)).pvalue, "far apart"),
        (serial(15, dimensions=2), "You test pairs"),
        (serial(15, finish=lambda x2, cells: stats.chi2.sf(x2, 19_999)), "all 1"),
        (lambda u: min(serial(15)(u), serial(8)(u)), "p-values are uniform"),
    ],
}
