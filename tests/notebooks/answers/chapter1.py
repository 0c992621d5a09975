"""Answers to chapter 1: right ones unlike the solutions, and mistakes with their diagnoses."""

import math

import numpy as np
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


def birthdays_after_a_pilot(people, goal, rng):
    def parties(n):
        return [int(len(set(days)) < people) for days in rng.integers(1, 366, (n, people)).tolist()]

    return estimate(parties(int(1.2 * np.var(parties(2000)) / goal**2)))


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


def critical(fit=lambda x: x.mean(axis=1, keepdims=True), level=0.95, cdf=stats.expon.cdf):
    def value(n, replications, rng):
        x = np.sort(-7 * np.log(1 - rng.random((replications, n))))
        u, steps = cdf(x / fit(x)), np.linspace(0, 1, n + 1)
        distances = np.maximum(steps[1:] - u, u - steps[:-1]).max(axis=1)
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


RIGHT = {
    "raffle-without-replacement": lambda t, k, rng: sorted(np.argsort(rng.random(t))[:k] + 1),
    "reseeding-bug": dice_by_turn(lambda seed, turn: [seed, turn]),
    "birthdays-to-a-goal": birthdays_after_a_pilot,
    "predict-an-lcg": lambda x1, x2, x3, m: (x3 + (x3 - x2) ** 2 * pow(x2 - x1, m - 2, m)) % m,
    "prize-wheel-chi-square": wheel(),
    "ks-with-a-fitted-mean": critical(),
    "test-of-triples": serial(16),
}

WRONG = {
    "raffle-without-replacement": [
        (lambda t, k, rng: rng.integers(1, t + 1, k), "with replacement"),
        (lambda t, k, rng: rng.choice(t, k, replace=False), "numbered from 1"),
        (lambda t, k, rng: rng.choice(np.arange(1, t), k, replace=False), "upper end"),
        (lambda t, k, rng: (rng.integers(t) + np.arange(k)) % t + 1, "every set of winners"),
        (lambda t, k, rng: rng.choice(49, k, replace=False) + 1, "only 12 were sold"),
    ],
    "reseeding-bug": [
        (dice_by_turn(lambda seed, turn: seed), "rewound"),
        (dice_by_turn(lambda seed, turn: None), "made from `seed`"),
        (dice_by_turn(lambda seed, turn: turn), "ignored"),
        (dice_by_turn(lambda seed, turn: seed + turn), "overlap"),
        (dice_by_turn(lambda seed, turn: seed * turn), "Multiplying"),
        (lambda dice, n, seed: default_rng(seed).integers(1, 6, (n, dice)).max(1), "upper end"),
        (lambda dice, n, seed: default_rng(seed).integers(1, 7, n), "single throws"),
    ],
    "birthdays-to-a-goal": [
        (birthdays(size=lambda goal: 1 / goal), "more parties"),
        (birthdays(size=lambda goal: 10_000), "more than twice"),
        (birthdays(event=lambda days: (days[:, 1:] == days[:, :1]).any(1)), "only with one guest"),
        (birthdays(event=lambda days: (np.diff(days) == 0).any(1)), "without sorting"),
        (birthdays(event=lambda days: matches(days) == 0), "all the birthdays differ"),
        (birthdays(event=matches), "number of matches"),
        (lambda people, goal, rng: birthdays()(people, goal, rng).value, "no standard error"),
        (birthdays_by_formula, "not a share"),
        (lambda people, goal, rng: estimate(rng.random(2501) < 0.5073), "for each guest"),
        (birthdays(event=lambda days: matches(days % 49) > 0), "365 days"),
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
    ],
    "prize-wheel-chi-square": [
        (wheel(lambda x2, k: x2), "X² itself"),
        (wheel(lambda x2, k: stats.chi2.cdf(x2, k - 1)), "upper tail"),
        (wheel(stats.chi2.sf), "not k"),
        (wheel(divisor=lambda seen, expected: seen), "not the observed"),
        (lambda prizes, chances: stats.chisquare(np.bincount(prizes)).pvalue, "not equal"),
        (wheel_of_prizes_seen, "never came up"),
        (wheel(lambda x2, k: stats.chi2.sf(x2, 99)), "not the spins"),
        (wheel_counted_by(lambda prizes, k: np.bincount(prizes)), "differ in length"),
        (wheel_counted_by(lambda prizes, k: np.histogram(prizes, k)[0]), "out of line"),
    ],
    "ks-with-a-fitted-mean": [
        (critical(fit=lambda x: 7), "refitted in every sample"),
        (critical(fit=np.mean), "refitted in every sample"),
        (critical(level=0.05), "other end"),
        (critical(level=0.99), "Which quantile"),
        (lambda n, replications, rng: critical()(replications, n, rng), "on its side"),
        (critical(cdf=lambda x: x), "through its fitted F"),
        (lambda n, replications, rng: 1.09 / np.sqrt(n), "drew nothing"),
    ],
    "test-of-triples": [
        (serial(10, dimensions=1), "three numbers together"),
        (serial(3), "cells small enough"),
        (serial(15, finish=lambda x2, cells: x2), "not a probability"),
        (serial(15, finish=lambda x2, cells: stats.chi2.cdf(x2, cells - 1)), "wrong tail"),
        (serial(15, finish=lambda x2, cells: stats.chi2.sf(x2, 14)), "degrees of freedom"),
        (lambda u: 0.0, "honest"),
        (by_randus_equation, "other planes"),
    ],
}
