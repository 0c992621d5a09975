"""Answers to chapter 2: right ones unlike the solutions, and mistakes with their diagnoses."""

import numpy as np
import pandas as pd
from scipy import stats


def rejection(propose, chance, count=lambda trials, n: trials, reuse=False):
    def sample(parameter, n, rng):
        v, u = rng.random((2, 60 * n))
        x = propose(v, parameter)
        kept = np.flatnonzero((v if reuse else u) < chance(x, parameter))[:n]
        return x[kept], count(kept[-1] + 1, n)

    return sample


def across(v, r):
    return r * (2 * v - 1)


def around(v, kappa):
    return across(v, np.pi)


def disc(x, r):
    return np.sqrt(1 - (x / r) ** 2)


def wind(x, kappa):
    return np.exp(kappa * np.cos(x)) / np.exp(kappa)


def baskets_by_loop(sizes, counts, n, rng):
    roll = np.repeat(sizes, counts)
    return [roll[int(rng.uniform(0, len(roll)))] for _ in range(n)]


def positions(counts, n, rng):
    return np.searchsorted(np.cumsum(counts) / counts.sum(), rng.random(n))


def tail_by_rayleigh(a, n, rng):
    x = np.sqrt(a**2 - 2 * np.log(1 - rng.random(2 * n)))
    return x[rng.random(2 * n) < a / x][:n]


def tail_by_waiting(a, n, rng):
    z = stats.norm.ppf(rng.random(50 * n))
    return z[z > a][:n]


def tail_by_cdf(a, n, rng):
    return stats.norm.ppf(stats.norm.cdf(a) + rng.random(n) * stats.norm.sf(a))


def tail_by_exponentials(chance, rate=lambda a: a):
    def sample(a, n, rng):
        x = np.empty(0)
        while len(x) < n:
            t = -np.log(1 - rng.random(n)) / rate(a)
            x = np.append(x, a + t[rng.random(n) < chance(t, a)])
        return x[:n]

    return sample


def bell(t, a):
    return np.exp(-(t**2) / 2)


def disc_by_loop(test):
    def sample(r, n, rng):
        draws, trials, accepts = [], 0, test(rng)
        while len(draws) < n:
            x, trials = rng.uniform(-r, r), trials + 1
            draws += [x] if accepts(disc(x, r)) else []
        return draws, trials

    return sample


def in_pandas(sample):
    def converted(*args):
        draws, trials = sample(*args)
        return pd.Series(draws, dtype=np.float32), trials

    return converted


def ratio(x, rate):
    return x * np.exp((rate - 1) * x) / rate


GRID = np.linspace(0, 40, 40_001)


RIGHT = {
    "ramp-by-inversion": lambda b, n, rng: b * rng.random((n, 2)).max(axis=1),
    "pareto-by-inversion": lambda a, b, n, rng: [
        a * np.exp(-np.log1p(-rng.random()) / b) for _ in range(n)
    ],
    "baskets-from-counts": baskets_by_loop,
    "best-rejection-bound": lambda rate: np.max(GRID * np.exp((rate - 1) * GRID) / rate),
    "disc-rejection-bug": rejection(across, disc),
    "wind-by-rejection": rejection(around, wind),
    "normal-tail": tail_by_rayleigh,
}

UNUSUAL = [
    ("ramp-by-inversion", lambda b, n, rng: b * np.sqrt(1 - rng.random(n, dtype=np.float32))),
    ("ramp-by-inversion", lambda b, n, rng: pd.Series(stats.triang.ppf(rng.random(n), 1, 0, b))),
    ("pareto-by-inversion", lambda a, b, n, rng: stats.pareto.isf(rng.random(n), b, scale=a)),
    ("pareto-by-inversion", lambda a, b, n, rng: np.float32(a * rng.uniform(size=n) ** (-1 / b))),
    ("baskets-from-counts", lambda s, c, n, rng: pd.Series(s)[positions(c, n, rng)]),
    (
        "baskets-from-counts",
        lambda s, c, n, rng: s[np.digitize(np.floor(c.sum() * rng.random(n)), c.cumsum())],
    ),
    ("best-rejection-bound", lambda rate: np.float32(ratio(1 / (1 - rate), rate))),
    ("best-rejection-bound", lambda rate: 0.36788 / (rate - rate**2)),
    ("disc-rejection-bug", disc_by_loop(lambda rng: lambda chance: rng.binomial(1, chance))),
    ("disc-rejection-bug", in_pandas(rejection(across, disc))),
    ("wind-by-rejection", in_pandas(rejection(around, wind))),
    ("wind-by-rejection", rejection(lambda v, k: -around(v, k), wind, lambda t, n: float(t))),
    ("normal-tail", lambda a, n, rng: pd.Series(stats.truncnorm.ppf(rng.random(n), a, np.inf))),
    ("normal-tail", lambda a, n, rng: np.float32(tail_by_exponentials(bell)(a, n, rng))),
]

WRONG = {
    "ramp-by-inversion": [
        (lambda b, n, rng: (rng.random(n) / b) ** 2, "apply F"),
        (lambda b, n, rng: b * rng.random(n) ** 2, "square u"),
        (lambda b, n, rng: np.sqrt(rng.random(n)), "where did b go"),
        (lambda b, n, rng: np.sqrt(b * rng.random(n)), "inside the square root"),
        (lambda b, n, rng: rng.random(n) * b**2 / 2, "invert the density"),
        (lambda b, n, rng: b * rng.beta(2, 1, n), "rng.beta"),
        (lambda b, n, rng: b * rng.random(n), "gone missing"),
        (lambda b, n, rng: b * rng.random(n) ** 1 / 2, "brackets"),
        (lambda b, n, rng: np.sqrt(rng.random(n)) / b, "divide by b"),
        (lambda b, n, rng: b * (1 - np.sqrt(rng.random(n))), "slopes down"),
    ],
    "pareto-by-inversion": [
        (lambda a, b, n, rng: a / (1 - rng.random(n)) ** b, "should be 1/b"),
        (lambda a, b, n, rng: a * (1 - rng.random(n)) ** (1 / b), "sign wrong"),
        (lambda a, b, n, rng: (1 - rng.random(n)) ** (-1 / b), "leave out"),
        (lambda a, b, n, rng: (a / (1 - rng.random(n))) ** (1 / b), "inside the power"),
        (lambda a, b, n, rng: a / (1 - rng.random(n)), "where is b"),
        (lambda a, b, n, rng: a / (1 - rng.random(n)) ** 1 / b, "brackets"),
        (lambda a, b, n, rng: a / (1 - rng.random(n) ** (1 / b)), "on u alone"),
        (lambda a, b, n, rng: (a / rng.random(n)) ** b, "Solve for x"),
        (lambda a, b, n, rng: a * rng.pareto(b, n), "start at 0"),
        (lambda a, b, n, rng: a / rng.uniform(0.01, 1, n) ** (1 / b), "cut off"),
    ],
    "baskets-from-counts": [
        (lambda s, c, n, rng: s[np.searchsorted(np.cumsum(c), rng.random(n))], "their total"),
        (lambda s, c, n, rng: positions(c, n, rng), "positions in the table"),
        (lambda s, c, n, rng: s[positions(c, n, rng) - 1], "too early"),
        (lambda s, c, n, rng: positions(c, n, rng) + 1, "counted from 1"),
        (lambda s, c, n, rng: s[np.searchsorted(c.cumsum()[:-1] / n, rng.random(n))], "add up"),
        (lambda s, c, n, rng: s[(len(s) * rng.random(n)).astype(int)], "equally common"),
        (lambda s, c, n, rng: s[np.searchsorted(c[:-1] / c.sum(), rng.random(n))], "cumulative"),
        (lambda s, c, n, rng: np.repeat(s[positions(c, 1, rng)], n), "share the same draws"),
        (
            lambda s, c, n, rng: s[c.cumsum().searchsorted(np.floor(rng.random(n) * c.sum()))],
            "gains one basket",
        ),
        (lambda s, c, n, rng: c[positions(c, n, rng)], "These are the counts"),
        (lambda s, c, n, rng: s[positions(s, n, rng)], "come from the sizes"),
        (lambda s, c, n, rng: s[positions(s * c, n, rng)], "weight each count"),
    ],
    "best-rejection-bound": [
        (lambda rate: np.exp(rate - 1) / rate, "peak of f."),
        (lambda rate: 1 / (1 - rate), "where the ratio peaks"),
        (lambda rate: 1 / (np.e * (1 - rate)), "drop the factor"),
        (lambda rate: np.e * rate * (1 - rate), "1/c"),
        (lambda rate: 1 / np.e, "f alone"),
        (lambda rate: 1 / (rate * (1 - rate)), "gone missing"),
        (lambda rate: 4 / np.e, "1/2 only"),
        (lambda rate: 1 / (np.e * rate), "Divide first"),
        (lambda rate: ratio(2, rate), "at x = 2"),
        (lambda rate: ratio(GRID[GRID <= 10], rate).max(), "at x = 10"),
        (lambda rate: 1 / np.e * rate * (1 - rate), "brackets"),
        (lambda rate: np.e / (rate * (1 - rate)), "you have e"),
        (lambda rate: 1 / (np.e * rate * (1 + rate)), "in the exponent"),
    ],
    "disc-rejection-bug": [
        (rejection(across, disc, reuse=True), "both to propose and to test"),
        (rejection(lambda v, r: across(1 - v, r), disc, reuse=True), "a new uniform"),
        (rejection(across, lambda x, r: 1), "every one accepted"),
        (rejection(across, lambda x, r: disc(x, r) ** 2), "square root"),
        (rejection(lambda v, r: r * v, disc), "No draw is negative"),
        (rejection(across, lambda x, r: 1 - disc(x, r)), "wrong way round"),
        (rejection(across, disc, lambda trials, n: n), "only the accepted"),
        (rejection(across, disc, lambda trials, n: trials - n), "only the rejected"),
        (disc_by_loop(lambda rng: rng.random().__lt__), "outside the loop"),
        (rejection(across, lambda x, r: np.sqrt(1 - x**2)), "r missing"),
        (rejection(across, lambda x, r: r * disc(x, r)), "can exceed 1"),
        (rejection(across, disc, lambda trials, n: 2 * trials), "both uniforms"),
        (rejection(across, disc, lambda trials, n: trials / n), "the total"),
        (lambda r, n, rng: (across(rng.random(n), r)[rng.random(n) < 0.8], n), "after n trials"),
    ],
    "wind-by-rejection": [
        (rejection(around, lambda x, k: np.exp(k * np.cos(x))), "bound too small"),
        (rejection(around, lambda x, k: wind(x, k) / (2 * np.pi)), "2π times too many"),
        (rejection(around, lambda x, k: wind(x, k) / 1.3), "larger than it need be"),
        (rejection(lambda v, k: 2 * np.pi * v, wind), "from 0 to 2π"),
        (rejection(lambda v, k: 2 * v - 1, wind), "stop short"),
        (lambda k, n, rng: tuple(rng.random((3, 2 * n))), "three arrays"),
        (lambda k, n, rng: (around(rng.random(3 * n), k), 3 * n), "only the accepted candidates"),
        (rejection(around, lambda x, k: np.exp(k * (np.sin(x) - 1))), "sin in place of cos"),
        (rejection(around, lambda x, k: np.exp(k * np.cos(x) - 1)), "bound too small"),
        (rejection(around, lambda x, k: wind(x, 1)), "κ = 1"),
        (rejection(around, lambda x, k: wind(k * x, 1)), "inside the cosine"),
        (rejection(around, lambda x, k: np.cos(x)), "exp gone missing"),
        (rejection(around, stats.vonmises.pdf), "density itself"),
        (rejection(around, wind, reuse=True), "both to propose and to test"),
        (rejection(lambda v, k: across(v, 3), wind), "cut off"),
    ],
    "normal-tail": [
        (lambda a, n, rng: a - np.log(1 - rng.random(n)) / a, "where is the test"),
        (lambda a, n, rng: tail_by_rayleigh(a, n, rng) - a, "add a back"),
        (lambda a, n, rng: a + abs(stats.norm.ppf(rng.random(n))), "half-normal"),
        (tail_by_waiting, "at most"),
        (tail_by_cdf, "rounds to exactly 1"),
        (tail_by_exponentials(lambda t, a: np.exp(-(t**2))), "1/2 missing"),
        (tail_by_exponentials(lambda t, a: np.exp(t - a * t - t**2 / 2), lambda a: 1), "keep pace"),
        (tail_by_exponentials(bell, lambda a: 1 / a), "have mean a"),
        (tail_by_exponentials(bell, lambda a: 1), "have rate 1"),
        (tail_by_exponentials(lambda t, a: bell(a + t, a)), "f alone"),
        (tail_by_exponentials(lambda t, a: 1 - bell(t, a)), "wrong way round"),
        (lambda a, n, rng: np.maximum(stats.norm.ppf(rng.random(n)), a), "thrown away"),
    ],
}
