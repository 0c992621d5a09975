"""Answers to the practice problems, the pictures and the lab of chapter 8."""

import numpy as np
from scipy import stats

from helpers import estimate


def repairs(loss, separate=False):
    def answer(usual, n, k, m, rng):
        x = usual * rng.standard_exponential((m, n))
        other = rng.exponential(usual, (m, n)) if separate else x
        trimmed = stats.trim_mean(x, (k + 0.5) / n, axis=1)
        return estimate(loss(trimmed - usual, other.mean(axis=1) - usual))

    return answer


def misses(scale=1, both_sides=True, split=True, line=True):
    def answer(ax, samples, truth):
        low, high = stats.ttest_1samp(samples, 0, axis=1).confidence_interval()
        means, half = (low + high) / 2, scale * (high - low) / 2
        missed = (high < truth) | (both_sides & (low > truth))
        ax.scatter(means, half, label="all")
        if split:
            ax.scatter(means[missed], half[missed], label="misses")
        if line:
            ax.plot([truth, truth], [0, half.max()])
        ax.set(xlabel="mean", ylabel="half-width")
        ax.legend()

    return answer


def inspector(stops):
    def answer(ax, mus, sigma, n, least, m, rng):
        over = rng.binomial(n, stats.norm.sf(500, mus, sigma), (m, len(mus)))
        ax.scatter(mus, stops(over, least, n).mean(axis=0), label="inspector")
        point = stats.norm.isf(0.05, 500, sigma / n**0.5)
        ax.plot(mus, stats.norm.sf(point, mus, sigma / n**0.5), label="z")
        ax.set(xlabel="mean", ylabel="power")
        ax.legend()

    return answer


def lopsided(p_value):
    def answer(marks, m, rng):
        classes = rng.normal(marks.mean(), marks.std(), (len(marks), m))
        return p_value(stats.skew(marks), stats.skew(classes), m)

    return answer


def twice_the_smaller_tail(seen, null, m):
    return 2 * (1 + min(np.sum(null >= seen), np.sum(null <= seen))) / (1 + m)


def count_rule(extra=0, both=True, power=1):
    def answer(n1, n2, k1, k2, ratio, m, rng):
        a, b = (np.sort(abs(rng.normal(0, sd, (m, n)))) for sd, n in ((1, n1), (ratio**power, n2)))
        return estimate(both & (a[:, -k1 - extra] > b[:, -1]) | (b[:, -k2 - extra] > a[:, -1]))

    return answer


def floods(error, parametric=True):
    def answer(counts, B, rng):
        n = len(counts)
        totals = rng.poisson(sum(counts), B) if parametric else rng.choice(counts, (B, n)).sum(1)
        return estimate(error(np.exp(-totals / n), np.exp(-counts.mean())))

    return answer


def trend(extreme=np.greater_equal, added=1, replace=False):
    def answer(counts, m, rng):
        n = len(counts)
        orders = rng.integers(n, size=(m, n)) if replace else rng.random((m, n)).argsort()
        hits = extreme(counts[orders] @ np.arange(n), counts @ np.arange(n))
        return (added + hits.sum()) / (added + m)

    return answer


def by_pseudovalues(km, litres):
    n = len(km)
    without = np.array([np.delete(km, i).sum() / np.delete(litres, i).sum() for i in range(n)])
    pseudovalues = n * km.sum() / litres.sum() - (n - 1) * without
    return pseudovalues.mean(), stats.sem(pseudovalues)


def bulbs(alpha=0.05, goal=lambda wanted: wanted):
    def answer(life, wanted, rng):
        n = 1
        while np.mean(rng.gamma(n, life, 10_000) > stats.gamma.isf(alpha, n)) < goal(wanted):
            n += 1
        return n

    return answer


def bulbs_by_formula(life, wanted, rng):
    rng.random()
    return np.ceil(((1.645 + stats.norm.ppf(wanted)) / (life - 1)) ** 2)


def blunders(centre=np.median, size=lambda e: np.linalg.norm(e) / len(e) ** 0.5, far=abs):
    def answer(data, reach):
        errors = [x - centre(data) for x in data]
        wild, tame = ([e for e in errors if (far(e) > reach) == kind] for kind in (True, False))
        return len(wild) / len(data), size(tame), size(wild)

    return answer


def by_scipy(scale=lambda n, k: 1):
    def answer(x, k):
        n = x.shape[1]
        cut = ((k + 1e-9) / n,) * 2
        low, high = np.transpose([stats.mstats.trimmed_mean_ci(row, cut) for row in x])
        half = scale(n, k) * (high - low) / 2
        return (low + high) / 2 - half, (low + high) / 2 + half

    return answer


def trial(
    wild=lambda p, m, n, rng: rng.binomial(1, p, (m, n)), hit=lambda low, high: low * high < 0
):
    def answer(interval, model, n, m, rng):
        p, sd, wide = model
        low, high = interval(rng.normal(0, sd + (wide - sd) * wild(p, m, n, rng), (m, n)))
        return estimate(hit(low, high)), estimate(high - low)

    return answer


def against_k(reach=1.96, bars=True, line=True):
    def answer(ax, ks, results, goal, name):
        for k, e in zip(ks, results if bars else [], strict=False):
            ax.plot([k, k], [e.value - reach * e.se, e.value + reach * e.se])
        ax.plot(ks, [e.value for e in results], "o")
        if line:
            ax.hlines(goal, min(ks), max(ks))
        ax.set(xlabel="k", ylabel=name)

    return answer


RIGHT = {
    "trimming-skewed-data": repairs(lambda t, p: (t - p) * (t + p)),
    "draw-lognormal-misses": misses(),
    "draw-sign-test-power": inspector(lambda over, least, n: over >= least),
    "skewness-p-value": lopsided(twice_the_smaller_tail),
    "count-five-unequal": count_rule(),
    "parametric-bootstrap-bias": floods(np.subtract),
    "permutation-trend": trend(),
    "jackknife-ratio": by_pseudovalues,
    "bulbs-for-power": bulbs(),
    "lab-newcomb-model": blunders(),
    "lab-newcomb-interval": by_scipy(),
    "lab-newcomb-trial": trial(),
    "lab-newcomb-picture": against_k(),
}

WRONG = {
    "trimming-skewed-data": [
        (repairs(lambda t, p: t**2), "MSE alone"),
        (repairs(lambda t, p: (t - t.mean()) ** 2 - p**2), "leaves out the bias"),
        (repairs(lambda t, p: t**2 - p**2, separate=True), "separate studies"),
    ],
    "draw-lognormal-misses": [
        (misses(scale=2), "whole width"),
        (misses(split=False), "no call drew just those"),
        (misses(line=False), "vertical line"),
    ],
    "draw-sign-test-power": [
        (inspector(lambda over, least, n: over > least), "equal to least"),
        (inspector(lambda over, least, n: over < least), "letting the machine run"),
        (inspector(lambda over, least, n: over / n), "share of jars"),
    ],
    "skewness-p-value": [
        (lopsided(lambda seen, null, m: np.mean(null >= seen)), "upper tail alone"),
        (lopsided(lambda seen, null, m: np.mean(null >= abs(seen))), "one tail"),
        (lopsided(lambda seen, null, m: np.mean(abs(null) >= seen)), "observed skewness"),
        (lopsided(lambda seen, null, m: np.mean(abs(null) >= abs(seen))), "never 0"),
    ],
    "count-five-unequal": [
        (count_rule(extra=1), "equal to its threshold"),
        (count_rule(both=False), "Only the second"),
        (count_rule(power=2), "not the variance"),
    ],
    "parametric-bootstrap-bias": [
        (floods(np.subtract, parametric=False), "resampled the data"),
        (floods(lambda stars, truth: stars), "mean of the estimates"),
        (floods(lambda stars, truth: truth - stars), "minus the truth"),
    ],
    "permutation-trend": [
        (trend(np.greater), "Ties"),
        (trend(replace=True), "with replacement"),
        (lambda counts, m, rng: float(rng.random() < 2), "its own order"),
        (trend(added=0), "never 0"),
    ],
    "jackknife-ratio": [
        (lambda km, fuel: (km.sum() / fuel.sum(), 1), "no correction"),
        (lambda km, fuel: (2 * km.sum() / fuel.sum() - by_pseudovalues(km, fuel)[0], 1), "added"),
        (lambda km, fuel: np.power(by_pseudovalues(km, fuel), [1, 2]).tolist(), "take its root"),
    ],
    "bulbs-for-power": [
        (bulbs_by_formula, "z test's formula"),
        (bulbs(alpha=0.025), "one tail"),
        (bulbs(goal=lambda wanted: 1 - wanted), "chance of missing"),
    ],
    "lab-newcomb-model": [
        (blunders(centre=np.mean), "from the median"),
        (blunders(size=np.std), "own mean"),
        (blunders(far=np.negative), "too high"),
    ],
    "lab-newcomb-interval": [
        (by_scipy(lambda n, k: 1 - 2 * k / n), "is missing"),
        (by_scipy(lambda n, k: (1 - 1 / n) ** 0.5), "ddof=1"),
        (by_scipy(lambda n, k: np.divide(*stats.t.ppf(0.975, [n - 1, n - 2 * k - 1]))), "freedom"),
    ],
    "lab-newcomb-trial": [
        (trial(lambda p, m, n, rng: 0), "no blunders"),
        (trial(lambda p, m, n, rng: rng.random((m, 1)) < p), "whole row"),
        (trial(hit=lambda low, high: low * high > 0), "misses"),
    ],
    "lab-newcomb-picture": [
        (against_k(reach=1), "Draw 2"),
        (against_k(bars=False), "upright bar"),
        (against_k(line=False), "horizontal line"),
    ],
}
