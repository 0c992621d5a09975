"""Answers to chapter 8: right ones unlike the solutions, and mistakes with their diagnoses."""

import numpy as np
from scipy import stats

from helpers import Estimate, estimate


def waits(loss, axis=1):
    return lambda theta, n, m, rng: estimate(loss((theta * rng.random((m, n))).max(axis), theta))


def waits_without_root_m(theta, n, m, rng):
    losses = (theta * rng.random((m, n)).max(axis=1) - theta) ** 2
    return Estimate(losses.mean(), losses.std(), m)


def poll(judge):
    def coverage(p, n, m, rng):
        share = (rng.random((m, n)) < p).mean(axis=1)
        return estimate(judge(share, 1.96 * np.sqrt(share * (1 - share) / n), p, n))

    return coverage


def accidents(months=None, extreme=np.greater_equal, above=1, below=1):
    def p_value(counts, rate, m, rng):
        null = rng.poisson(rate, (m, months or len(counts))).mean(axis=1)
        return (above + extreme(null, counts.mean()).sum()) / (below + m)

    return p_value


def trial(null=False, power=1, ddof=1, tails=2, df=lambda n: n - 1, fold=abs, known=False):
    def rejects(effect, sd, n, alpha, m, rng):
        x = (0 if null else effect) + sd**power * rng.standard_normal((n, m))
        t = np.sqrt(n) * x.mean(axis=0) / (sd if known else x.std(axis=0, ddof=ddof))
        return estimate(fold(t) > stats.t.ppf(1 - alpha / tails, df(n)))

    return rejects


def longest(level=lambda a: 1 - a, m=160_000, draw="exponential", below=np.sum):
    def point(n, alpha, rng):
        x = getattr(rng, draw)(size=(n, m))
        return np.sort(x.max(axis=0) / below(x, axis=0))[int(level(alpha) * m)]

    return point


def medians(x, resamples, rng, statistic=np.median):
    return statistic(x[rng.integers(0, len(x), (len(x), resamples))], axis=0)


def peeks(judge, fold=abs):
    def size(days, batch, m, rng):
        x = rng.normal(size=(m, days * batch))
        rejects = fold(x.cumsum(axis=1)) / np.sqrt(np.arange(1, days * batch + 1)) > 1.96
        return estimate(judge(rejects, rejects[:, batch - 1 :: batch]))

    return size


def peeks_dividing_by(count):
    def size(days, batch, m, rng):
        totals = rng.normal(0, batch**0.5, (m, days)).cumsum(axis=1)
        return estimate((abs(totals) > 1.96 * np.sqrt(count(days, batch))).any(axis=1))

    return size


def peeks_by_daily_means(days, batch, m, rng):
    means = rng.normal(0, batch**-0.5, (m, days))
    announced = np.zeros(m, dtype=bool)
    for day in range(1, days + 1):
        announced |= abs(means[:, :day].mean(axis=1)) * np.sqrt(day * batch) > 1.959964
    return estimate(announced)


RIGHT = {
    "longest-wait-mse": lambda theta, n, m, rng: estimate(
        [(theta - theta * u ** (1 / n)) ** 2 for u in rng.random(m)]
    ),
    "poll-coverage": poll(lambda share, half, p, n: (share - half < p) & (p < share + half)),
    "accident-p-value-bugs": accidents(),
    "drug-trial-power": trial(),
    "longest-share-critical-value": longest(),
    "bootstrap-median-error": lambda x, b, rng: medians(x, b, rng).std(),
    "peeking-size": peeks_by_daily_means,
}

WRONG = {
    "longest-wait-mse": [
        (waits(lambda top, theta: top - theta), "That is the bias"),
        (waits(lambda top, theta: abs(top - theta)), "mean distance"),
        (waits(lambda top, theta: (top - top.mean()) ** 2), "variance alone"),
        (waits(lambda top, theta: top), "mean of the estimates"),
        (waits(lambda top, theta: (top - theta) ** 2, axis=0), "each column"),
        (waits(lambda top, theta: top**2), "Subtract θ"),
        (waits(lambda top, theta: (top / theta - theta) ** 2), "on (0, 1)"),
        (lambda t, n, m, rng: estimate(n * (t * rng.beta(1, n, m)) ** 2), "n × MSE"),
        (waits_without_root_m, "Divide by √m"),
    ],
    "poll-coverage": [
        (poll(lambda share, half, p, n: abs(share - p) > half), "she misses"),
        (poll(lambda share, half, p, n: (abs(share - p) <= half)[share > 0]), "drop them"),
        (
            poll(lambda share, half, p, n: abs(share - p) <= 1.96 * (p * (1 - p) / n) ** 0.5),
            "true p",
        ),
        (poll(lambda share, half, p, n: share - half <= p), "only one end"),
        (poll(lambda share, half, p, n: abs(share - p) <= half**2 / 1.96), "square root"),
        (poll(lambda share, half, p, n: abs(share - p) <= half * (n / len(share)) ** 0.5), "by m"),
        (poll(lambda share, half, p, n: abs(share - p) <= 1.075 * half), "not a t point"),
    ],
    "accident-p-value-bugs": [
        (accidents(10, np.greater, 0, 0), "as many months"),
        (accidents(10), "Ties count now"),
        (accidents(extreme=np.greater), "Ties are left out"),
        (accidents(extreme=np.less_equal), "lower tail"),
        (accidents(above=0, below=0), "never 0"),
        (accidents(below=0), "below the line"),
        (lambda c, rate, m, rng: accidents()(c, c.mean(), m, rng), "own mean"),
        (lambda c, rate, m, rng: 1 + accidents(above=0)(c, rate, m, rng), "brackets"),
        (lambda c, rate, m, rng: stats.poisson.sf(c.sum() - 1, len(c) * rate), "drew nothing"),
    ],
    "drug-trial-power": [
        (trial(null=True), "That is the size"),
        (trial(tails=1), "Each gets half"),
        (trial(df=lambda n: 1e6), "the normal's"),
        (trial(power=2), "with the variance"),
        (trial(ddof=0), "ddof=1"),
        (trial(fold=np.positive), "both tails"),
        (trial(known=True), "true sd"),
        (trial(known=True, df=lambda n: 1e6), "the z test"),
    ],
    "longest-share-critical-value": [
        (longest(level=lambda a: a), "lower tail"),
        (longest(level=lambda a: 1 - a / 2), "one tail"),
        (longest(m=10_000), "choose m"),
        (longest(m=47_500), "choose m"),
        (longest(draw="random"), "exponential?"),
        (longest(level=lambda a: (1 - a) / 100), "np.percentile"),
        (longest(below=np.mean), "row's sum"),
    ],
    "bootstrap-median-error": [
        (lambda x, b, rng: medians(x, b, rng).std() / b**0.5, "√B"),
        (lambda x, b, rng: medians(x, b, rng).std() / len(x) ** 0.5, "√n"),
        (lambda x, b, rng: medians(x, b, rng).var(), "the variance"),
        (lambda x, b, rng: medians(x, b, rng, np.mean).std(), "of the mean"),
        (lambda x, b, rng: medians(x, b, rng).mean(), "typical median"),
        (lambda x, b, rng: np.median(rng.choice(x, (b, len(x))), axis=0).std(), "each column"),
        (
            lambda x, b, rng: np.median(rng.permuted(np.tile(x, (b, 1)), axis=1), axis=1).std(),
            "with replacement",
        ),
    ],
    "peeking-size": [
        (peeks(lambda every, daily: daily[:, -1]), "one look"),
        (peeks(lambda every, daily: daily.sum(axis=1)), "mean number"),
        (peeks(lambda every, daily: every.any(axis=1)), "every measurement"),
        (peeks(lambda every, daily: daily.any(axis=1), np.positive), "two-sided"),
        (peeks_dividing_by(lambda days, batch: np.arange(1, days + 1)), "days so far"),
        (peeks_dividing_by(lambda days, batch: days * batch), "final n"),
        (
            lambda days, batch, m, rng: estimate((abs(rng.normal(size=(m, days))) > 1.96).any(1)),
            "independent",
        ),
    ],
}
