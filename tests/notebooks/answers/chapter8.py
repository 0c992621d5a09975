"""Answers to chapter 8: right ones unlike the solutions, and mistakes with their diagnoses."""

import numpy as np
import pandas as pd
from answers import chapter8_practice
from scipy import stats

from helpers import Estimate, estimate


def waits(loss, axis=1):
    return lambda theta, n, m, rng: estimate(loss((theta * rng.random((m, n))).max(axis), theta))


def waits_with_error(se):
    def mse(theta, n, m, rng):
        losses = (theta * rng.random((m, n)).max(axis=1) - theta) ** 2
        return Estimate(losses.mean(), se(losses, n, m), n)

    return mse


def poll(judge):
    def coverage(p, n, m, rng):
        share = (rng.random((m, n)) < p).mean(axis=1)
        return estimate(judge(share, 1.96 * np.sqrt(share * (1 - share) / n), p, n))

    return coverage


def poll_with(margin):
    return poll(lambda share, half, p, n: abs(share - p) <= margin(half, n))


def poll_by_loop(p, n, m, rng):
    shares = [rng.binomial(n, p) / n for _ in range(m)]
    return estimate([int(abs(s - p) < 1.959964 * (s * (1 - s) / n) ** 0.5) for s in shares])


def accidents(months=None, extreme=np.greater_equal, above=1, below=1):
    def p_value(counts, rate, m, rng):
        null = rng.poisson(rate, (m, months or len(counts))).mean(axis=1)
        return (above + extreme(null, counts.mean()).sum()) / (below + m)

    return p_value


def accidents_by_totals(counts, rate, m, rng):
    totals = stats.poisson.rvs(rate * len(counts), size=m, random_state=rng)
    return np.mean(np.append(totals, sum(counts)) >= sum(counts))


def trial_by_scipy(effect, sd, n, alpha, m, rng):
    changes = stats.norm.rvs(effect, sd, (m, n), random_state=rng).astype(np.float32)
    return estimate(pd.Series(stats.ttest_1samp(changes, 0, axis=1).pvalue) <= alpha)


def trial(
    null=False, power=1, ddof=1, tails=2, df=lambda n: n - 1, fold=abs, known=False, root=0.5
):
    def rejects(effect, sd, n, alpha, m, rng):
        x = (0 if null else effect) + sd**power * rng.standard_normal((n, m))
        t = n**root * x.mean(axis=0) / (sd if known else x.std(axis=0, ddof=ddof))
        return estimate(fold(t) > stats.t.ppf(1 - alpha / tails, df(n)))

    return rejects


def longest(level=lambda a: 1 - a, m=160_000, draw="exponential", below=np.sum):
    def point(n, alpha, rng):
        x = getattr(rng, draw)(size=(n, m))
        return np.sort(x.max(axis=0) / below(x, axis=0))[int(level(alpha) * m)]

    return point


def longest_by_gaps(n, alpha, rng):
    cuts = np.sort(rng.random((int(alpha * (1 - alpha) * 1e6), n - 1)), axis=1)
    return np.percentile(np.diff(cuts, prepend=0, append=1).max(axis=1), 100 * (1 - alpha))


def medians(x, resamples, rng, statistic=np.median, first=0, short=0):
    return statistic(x[rng.integers(first, len(x) - short, (len(x), resamples))], axis=0)


def median_by_scipy(x, resamples, rng):
    found = stats.bootstrap([x], np.median, n_resamples=resamples, method="basic", rng=rng)
    return found.standard_error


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

UNUSUAL = [
    ("longest-wait-mse", waits_with_error(lambda losses, n, m: stats.sem(losses))),
    ("longest-wait-mse", waits(lambda top, theta: pd.Series(np.float32(top - theta)) ** 2)),
    ("poll-coverage", poll_by_loop),
    ("accident-p-value-bugs", accidents_by_totals),
    ("drug-trial-power", trial_by_scipy),
    ("longest-share-critical-value", longest_by_gaps),
    (
        "longest-share-critical-value",
        lambda n, a, rng: pd.Series(rng.dirichlet([1] * n, 250_000).max(axis=1)).quantile(1 - a),
    ),
    ("bootstrap-median-error", median_by_scipy),
    ("peeking-size", peeks(lambda every, daily: pd.DataFrame(daily).any(axis=1))),
]

WRONG = {
    "longest-wait-mse": [
        (waits(lambda top, theta: top - theta), "That is the bias"),
        (waits(lambda top, theta: abs(top - theta)), "mean distance"),
        (waits(lambda top, theta: (top - top.mean()) ** 2), "variance alone"),
        (waits(lambda top, theta: top), "mean of the estimates"),
        (waits(lambda top, theta: (top - theta) ** 2, axis=0), "far fewer than m"),
        (waits(lambda top, theta: top**2), "Subtract θ"),
        (waits(lambda top, theta: (top / theta - theta) ** 2), "on (0, 1)"),
        (lambda t, n, m, rng: estimate(n * (t * rng.beta(1, n, m)) ** 2), "n × MSE"),
        (waits(lambda top, theta: top - theta**2), "Only θ is squared"),
        (waits(lambda top, theta: (top / theta - 1) ** 2), "relative error"),
        (lambda t, n, m, rng: estimate((t * rng.random((m, n)).min(1) - t) ** 2), "shortest wait"),
        (lambda t, n, m, rng: estimate((t * rng.random((m, n)).mean(1) - t) ** 2), "of the mean"),
        (lambda t, n, m, rng: estimate((rng.exponential(t, (m, n)).max(1) - t) ** 2), "uniform"),
        (waits_with_error(lambda losses, n, m: losses.std()), "Divide by √m"),
        (waits_with_error(lambda losses, n, m: losses.std() / n**0.5), "There are m of them"),
        (waits_with_error(lambda losses, n, m: losses.var() / m), "square root"),
        (lambda t, n, m, rng: np.mean((t * rng.beta(1, n, m)) ** 2), "no standard error"),
    ],
    "poll-coverage": [
        (poll(lambda share, half, p, n: abs(share - p) > half), "she misses"),
        (poll(lambda share, half, p, n: (abs(share - p) <= half)[share > 0]), "drop them"),
        (
            poll(lambda share, half, p, n: abs(share - p) <= 1.96 * (p * (1 - p) / n) ** 0.5),
            "true p",
        ),
        (poll(lambda share, half, p, n: share - half <= p), "above the interval"),
        (poll(lambda share, half, p, n: p <= share + half), "below the interval"),
        (poll(lambda share, half, p, n: (share - half < p) | (p < share + half)), "with | and"),
        (poll(lambda share, half, p, n: (share + half < p) & (p < share - half)), "swapped"),
        (poll_with(lambda half, n: half**2 / 1.96), "square root missing"),
        (poll_with(lambda half, n: half * (n / len(half)) ** 0.5), "by m"),
        (poll_with(lambda half, n: half / n**0.5), "n outside"),
        (poll_with(lambda half, n: half * n**0.5), "division by n"),
        (poll_with(lambda half, n: half / 1.96), "1.96 missing"),
        (poll_with(lambda half, n: half * (n / (n - 1)) ** 0.5), "not n − 1"),
        (poll_with(lambda half, n: half / 1.96 * stats.t.ppf(0.975, n - 1)), "not a t point"),
    ],
    "accident-p-value-bugs": [
        (accidents(10, np.greater, 0, 0), "as many months"),
        (accidents(10), "Ties count now"),
        (accidents(extreme=np.greater), "Ties are left out"),
        (accidents(extreme=np.less_equal), "lower tail"),
        (accidents(extreme=np.equal), "Only ties"),
        (accidents(1), "a single month"),
        (accidents(extreme=lambda null, seen: null.mean() >= seen), "Next to nothing"),
        (accidents(above=0, below=0), "never 0"),
        (accidents(below=0), "below the line"),
        (lambda c, rate, m, rng: accidents()(c, c.mean(), m, rng), "own mean"),
        (lambda c, rate, m, rng: 1 + accidents(above=0)(c, rate, m, rng), "brackets"),
        (lambda c, rate, m, rng: stats.poisson.sf(c.sum() - 1, len(c) * rate), "drew nothing"),
        (accidents(extreme=lambda null, seen: 1 + null >= seen, above=0), "outside the sum"),
    ],
    "drug-trial-power": [
        (trial(null=True), "That is the size"),
        (trial(tails=1), "Each gets half"),
        (trial(df=lambda n: 1e6), "the normal's"),
        (trial(power=2), "with the variance"),
        (trial(ddof=0), "ddof=1"),
        (trial(df=lambda n: n), "It has n − 1"),
        (trial(tails=4), "halved twice"),
        (trial(root=0), "√n missing"),
        (trial(root=1), "n in place of √n"),
        (trial(tails=1, fold=np.positive), "one-sided"),
        (lambda e, sd, n, alpha, m, rng: trial()(e, sd, n, 0.05, m, rng), "always 0.05"),
        (lambda e, *rest: trial(fold=lambda t: np.sign(e) * t)(e, *rest), "own direction"),
        (trial(fold=np.positive), "both tails"),
        (trial(known=True), "true sd"),
        (trial(known=True, df=lambda n: 1e6), "the z test"),
    ],
    "longest-share-critical-value": [
        (longest(level=lambda a: a), "lower tail"),
        (longest(level=lambda a: 1 - a / 2), "one tail"),
        (longest(m=10_000), "choose m"),
        (longest(m=47_500), "choose m"),
        (longest(m=47), "did you square it"),
        (longest(level=lambda a: 0.95), "always 0.05"),
        (longest(below=lambda x, axis: x.sum()), "whole array"),
        (longest(below=lambda x, axis: 1), "interval itself"),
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
        (lambda x, b, rng: medians(x, b, rng, short=1).std(), "last salary"),
        (lambda x, b, rng: medians(x, b, rng, first=1).std(), "first salary"),
        (lambda x, b, rng: medians(np.arange(len(x)), b, rng).std(), "medians of positions"),
        (lambda x, b, rng: rng.choice(x, (b, len(x))).std(), "single salaries"),
        (lambda x, b, rng: np.median(rng.choice(x, (b, len(x))), axis=0).std(), "each column"),
        (
            lambda x, b, rng: np.median(rng.permuted(np.tile(x, (b, 1)), axis=1), axis=1).std(),
            "with replacement",
        ),
        (
            lambda x, b, rng: np.median(rng.normal(0, x.std(), (b, len(x))), 1).std(),
            "fitted normal",
        ),
    ],
    "peeking-size": [
        (peeks(lambda every, daily: daily[:, -1]), "one look"),
        (peeks(lambda every, daily: daily.sum(axis=1)), "mean number"),
        (peeks(lambda every, daily: daily.all(axis=1)), "One is enough"),
        (peeks(lambda every, daily: daily.any(axis=0)), "far fewer than m"),
        (peeks(lambda every, daily: daily[:, :-1].any(axis=1)), "last evening"),
        (peeks_dividing_by(lambda days, batch: batch), "one batch"),
        (peeks_dividing_by(lambda days, batch: 1), "the total itself"),
        (
            peeks_dividing_by(lambda days, batch: (batch * np.arange(1, days + 1)) ** 2),
            "the mean so",
        ),
        (lambda days, batch, m, rng: peeks_by_daily_means(batch, days, m, rng), "swapped"),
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

RIGHT |= chapter8_practice.RIGHT
WRONG |= chapter8_practice.WRONG
