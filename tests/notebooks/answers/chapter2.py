"""Answers to chapter 2: right ones unlike the solutions, and mistakes with their diagnoses."""

import numpy as np
import pandas as pd
from scipy import stats

from helpers import plots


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


def disc_by_retesting(r, n, rng):
    x = across(rng.random(n), r)
    return x, rng.geometric(disc(x, r)).sum()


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
        (lambda rate: np.exp(-(1 + rate) / (1 - rate)) / (1 - rate) / rate, "needs brackets"),
        (lambda rate: stats.gamma.pdf(1, 2) / stats.expon.pdf(1, 1 / rate), "scale=1 / rate"),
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
        (disc_by_retesting, "testing it again"),
        (rejection(across, lambda x, r: np.sqrt(1 - x / r**2)), "squares only r"),
        (rejection(across, lambda x, r: stats.semicircular.pdf(x, 0, r)), "density itself"),
        (rejection(across, disc, lambda trials, n: trials + 1), "Count from 0"),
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
        (rejection(around, wind, lambda trials, n: trials - 1), "Positions count from 0"),
        (rejection(around, wind, lambda trials, n: trials + -trials % 100), "n-th acceptance"),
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
        (tail_by_exponentials(bell, lambda a: (a + np.sqrt(a**2 + 4)) / 2), "rate above a"),
    ],
}


# The lab, and the problems of `checks.chapter2.practice`.
HOURS = np.linspace(0, 24, 2001)


def calls_by_table(depth=lambda s: s, day=24):
    def sample(s, n, rng):
        cdf = HOURS / 24 - depth(s) * np.sin(np.pi * HOURS / 12) / (2 * np.pi)
        return np.interp(rng.random(n), cdf, HOURS) * day / 24

    return sample


def qq(points=lambda q, waits: (q * waits.mean(), np.sort(waits)), line=True, xlabel="theory"):
    def draw(ax, waits):
        ax.scatter(*points(stats.expon.ppf((np.arange(len(waits)) + 0.5) / len(waits)), waits))
        if line:
            ax.axline((0, 0), slope=1)
        ax.set(xlabel=xlabel, ylabel="data")

    return draw


def qq_with_a_line_through_every_quantile(ax, waits):
    expected = -np.log((np.argsort(np.argsort(-waits)) + 0.5) / len(waits)) * waits.mean()
    ax.plot(expected, expected, expected, waits, "x")
    ax.set(xlabel="theory", ylabel="data")


def customer(v, size):
    return np.ceil(v * size)


def repairs(bound):
    def ratio(x, r):
        return x ** (r - 1) * np.exp(x / r - x)

    return rejection(lambda v, r: -r * np.log(1 - v), lambda x, r: ratio(x, r) / bound(ratio, r))


def by_alias(height):
    def sample(own, alias, n, rng):
        u = rng.random(n)
        column = np.floor(len(own) * u).astype(int)
        return np.where(height(u, len(own), rng) < own[column], column, alias[column])

    return sample


def posterior(scale=lambda mean: mean, extra=lambda x, mean: 1, data=lambda intervals: intervals):
    def sample(intervals, prior_mean, n, rng):
        x, seen = -scale(prior_mean) * np.log(1 - rng.random(40 * n)), data(intervals)
        ratio = x * seen.mean()
        chance = (ratio * np.exp(1 - ratio)) ** len(seen) * extra(x, prior_mean)
        return x[rng.random(40 * n) < chance][:n]

    return sample


def rates_picture(prior=lambda x, mean: np.exp(-x / mean) / mean, legend=True, **style):
    def draw(ax, rates, prior_mean):
        _, edges, _ = ax.hist(rates, **{"bins": 25, "density": True, "label": "draws"} | style)
        ax.plot(edges, prior(edges, prior_mean), label="prior")
        ax.set(xlabel="rate", ylabel="density")
        if legend:
            ax.legend()

    return draw


def rates_by_our_histogram(ax, rates, prior_mean):
    plots.histogram(ax, rates, stats.expon(scale=prior_mean))


RIGHT |= {
    "call-hours-by-root-finding": calls_by_table(),
    "qq-plot-by-hand": qq(),
    "loyalty-draw-by-rejection": rejection(customer, lambda k, size: k / size),
    "repair-times-bug": repairs(lambda ratio, r: ratio(GRID, r).max()),
    "alias-with-one-uniform": by_alias(lambda u, k, rng: 1 - k * u % 1),
    "lab-spares-posterior": posterior(),
    "lab-spares-picture": rates_picture(histtype="step"),
    "lab-spares-tours": lambda rates, hours, rng: rng.poisson(rates * hours),
    "lab-spares-stock": lambda counts, risk: np.sort(counts)[::-1][int(risk * len(counts))],
}

UNUSUAL += [
    ("qq-plot-by-hand", qq_with_a_line_through_every_quantile),
    ("lab-spares-picture", rates_picture(rwidth=0.8)),
    ("lab-spares-picture", rates_picture(histtype="stepfilled", bins=100)),
    ("lab-spares-picture", rates_by_our_histogram),
]

WRONG |= {
    "call-hours-by-root-finding": [
        (calls_by_table(lambda s: -s), "busiest at midnight"),
        (calls_by_table(lambda s: 0), "spread evenly"),
        (calls_by_table(lambda s: s * np.pi / 12), "too shallow"),
        (calls_by_table(day=1), "fractions of a day"),
        (
            lambda s, n, rng: 24 * ((u := rng.random(n)) - s * np.sin(2 * np.pi * u) / (2 * np.pi)),
            "apply F",
        ),
    ],
    "qq-plot-by-hand": [
        (qq(lambda q, w: (np.sort(w), q * w.mean())), "swapped"),
        (qq(lambda q, w: (q * w.mean(), w)), "Sort the waits"),
        (qq(lambda q, w: (q, np.sort(w))), "has mean 1"),
        (qq(lambda q, w: (q / w.mean(), np.sort(w))), "1 over the mean"),
        (qq(line=False), "add the line"),
        (qq(xlabel=""), "no label"),
    ],
    "loyalty-draw-by-rejection": [
        (rejection(lambda v, size: np.floor(v * size), lambda k, size: k / size), "never wins"),
        (rejection(customer, lambda k, size: 2 * k / (size + 1)), "bound too small"),
        (rejection(customer, lambda k, size: 1 - k / size), "wrong way round"),
        (rejection(customer, lambda k, size: 2 * k / size / (size + 1)), "larger than"),
    ],
    "repair-times-bug": [
        (repairs(lambda ratio, r: ratio(r - 1, r)), "sliced off"),
        (repairs(lambda ratio, r: 0.01), "far too small"),
        (repairs(lambda ratio, r: 3 * ratio(r, r)), "larger than"),
    ],
    "alias-with-one-uniform": [
        (by_alias(lambda u, k, rng: u), "the uniform itself"),
        (by_alias(lambda u, k, rng: k * u), "number off it"),
        (by_alias(lambda u, k, rng: 0), "is the alias used"),
        (by_alias(lambda u, k, rng: rng.random(len(u))), "at most"),
    ],
    "lab-spares-posterior": [
        (posterior(scale=lambda mean: 1 / mean), "not its rate"),
        (posterior(extra=lambda x, mean: np.exp(-x / mean)), "counts twice"),
        (posterior(data=lambda intervals: intervals.mean(keepdims=True)), "one interval"),
    ],
    "lab-spares-picture": [
        (rates_picture(density=False), "Those are counts"),
        (rates_picture(lambda x, mean: mean * np.exp(-mean * x)), "not its rate"),
        (rates_picture(stats.expon.pdf), "shifts the law"),
        (rates_picture(legend=False), "legend"),
    ],
    "lab-spares-tours": [
        (lambda rates, hours, rng: rng.poisson(rates * hours) + 1, "after the end"),
        (lambda rates, hours, rng: rng.poisson(hours / rates), "not the rate"),
        (lambda rates, hours, rng: rng.poisson(rates.mean() * hours, len(rates)), "its own rate"),
        (lambda rates, hours, rng: hours // rng.exponential(1 / rates), "over and over"),
    ],
    "lab-spares-stock": [
        (lambda counts, risk: np.quantile(counts, 1 - risk), "interpolates"),
        (lambda counts, risk: np.quantile(counts, risk, method="inverted_cdf"), "other end"),
        (lambda counts, risk: int(np.quantile(counts, 1 - risk)), "round np.quantile down"),
        (lambda counts, risk: counts.mean(), "mean count"),
        (lambda counts, risk: min(s for s in range(99) if np.mean(counts >= s) <= risk), "as many"),
    ],
}
