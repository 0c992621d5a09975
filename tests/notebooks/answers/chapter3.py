"""Answers to chapter 3: right ones unlike the solutions, and mistakes with their diagnoses."""

import numpy as np
import pandas as pd
from scipy import optimize, stats


def income(arguments):
    def law(mean, sd):
        variance = np.log(1 + (sd / mean) ** 2)
        return stats.lognorm(*arguments(np.log(mean) - variance / 2, variance**0.5, mean, sd))

    return law


def income_by_search(mean, sd):
    s = optimize.brentq(lambda s: stats.lognorm.std(s) / stats.lognorm.mean(s) - sd / mean, 0.1, 3)
    return stats.lognorm(s, 0, mean / stats.lognorm.mean(s))


def waits(n, rng):
    return -np.log(1 - rng.random(n))


def calls_by_loop(quota, p, n, rng):
    return [np.flatnonzero(rng.random(int(40 / p)) < p)[quota - 1] + 1 for _ in range(n)]


def failures(quota, p, n, rng):
    return np.floor(-waits((n, quota), rng) / np.log(1 - p)).sum(axis=1)


def either(p, first, second, rng):
    return np.where(rng.random(len(first)) < p, first, second)


def gauge(combine, power=0.5):
    return lambda p, bias, variance, n, rng: combine(
        p, rng.normal(bias, variance**power, n), rng.normal(0, 1, n), rng
    )


def averaged(p, first, second, rng):
    return p * first + (1 - p) * second


def swapped(p, first, second, rng):
    return either(p, second, first, rng)


def one_label(p, first, second, rng):
    return first if rng.random() < p else second


def parcel(combine, packing=lambda mean, n, rng: mean * waits(n, rng)):
    return lambda pack, courier, post, p, n, rng: (
        packing(pack, n, rng) + combine(p, courier * waits(n, rng), post * waits(n, rng), rng)
    )


def counts(
    over=lambda r, p, n, rng: rng.negative_binomial(r, p, n),
    under=lambda k, p, n, rng: rng.binomial(round(k), p, n),
):
    def sample(mean, variance, n, rng):
        if variance > mean:
            return over(mean**2 / (variance - mean), mean / variance, n, rng)
        if variance < mean:
            return under(mean**2 / (mean - variance), 1 - variance / mean, n, rng)
        return rng.poisson(mean, n)

    return sample


def student(k, n, rng):
    return rng.normal(size=n) / np.sqrt(rng.chisquare(k, n) / k)


def unit(k):
    return np.sqrt(1 - 2 / k)


def repair(formula):
    return lambda m, v, n, rng: formula(np.log(m), v**0.5, rng.standard_normal(n))


def income_with_s(formula):
    return lambda mean, sd: stats.lognorm(formula(mean, sd))


def income_with_mu(formula):
    return income(lambda mu, s, mean, sd: (s, 0, np.exp(formula(mean, s))))


def dart(formula):
    return lambda sigma, n, rng: formula(sigma, rng.random(n))


def day(finish):
    return lambda q, p, n, rng: finish(np.log(1 - rng.random((n, q))) / np.log(1 - p), q)


def stuck_as(formula):
    return lambda p, bias, v, n, rng: either(
        p, formula(bias, v, rng.normal(size=n)), rng.normal(size=n), rng
    )


def by_a_normal(p, first, second, rng):
    return np.where(rng.normal(size=len(first)) < p, first, second)


def still_weighted(p, first, second, rng):
    return either(p, p * first, (1 - p) * second, rng)


def exact_share(p, first, second, rng):
    return np.where(rng.permutation(len(first)) < p * len(first), first, second)


def journey(total):
    return lambda a, b, c, p, n, rng: total(
        rng.random(n) < p, *(rng.exponential(mean, n) for mean in (a, b, c))
    )


def over(parameters):
    return lambda m, v, n, rng: rng.negative_binomial(*parameters(m, v, m / v), n)


def mixing(w=lambda k, n, rng: rng.chisquare(k, n) / k, power=0.5):
    return lambda sd, k, n, rng: sd * unit(k) * rng.normal(size=n) / w(k, n, rng) ** power


def scaled(factor):
    return lambda sd, k, n, rng: factor(sd, k) * student(k, n, rng)


def by_own_sd(sd, k, n, rng):
    x = student(k, n, rng)
    return sd * x / x.std()


def call_by_call(quota, p, n, rng):
    days = np.zeros(n, int)
    for i in range(n):
        donations = 0
        while donations < quota:
            days[i] += 1
            donations += rng.random() < p
    return days


def grouped(p, first, second, rng):
    count = rng.binomial(len(first), p)
    return np.r_[first[:count], second[count:]]


def gauge_by_scipy(p, bias, variance, n, rng):
    stuck = stats.bernoulli.rvs(p, size=n, random_state=rng)
    return stats.norm.rvs(stuck * bias, variance ** (stuck / 2), random_state=rng)


def heads(k, p, n, rng):
    return (rng.random((n, k)) < p).sum(axis=1)


RIGHT = {
    "lognormal-repairs": lambda median, v, n, rng: [
        np.exp(np.log(median) + v**0.5 * rng.standard_normal()) for _ in range(n)
    ],
    "lognormal-from-moments": income_by_search,
    "dart-distances": lambda sigma, n, rng: stats.chi(2, scale=sigma).ppf(rng.uniform(size=n)),
    "calls-until-quota": calls_by_loop,
    "gauge-mixture-bugs": gauge(either),
    "parcel-sum-and-mixture": parcel(either),
    "counts-from-moments": counts(),
    "returns-by-scale-mixture": lambda sd, k, n, rng: sd * unit(k) * student(k, n, rng),
}

UNUSUAL = [
    ("lognormal-repairs", lambda m, v, n, rng: m * np.exp(v**0.5 * rng.standard_normal(n, "f"))),
    ("lognormal-repairs", lambda m, v, n, rng: pd.Series(np.exp(rng.normal(np.log(m), v**0.5, n)))),
    ("lognormal-from-moments", income(lambda mu, s, mean, sd: np.float32([s, 0, np.exp(mu)]))),
    ("dart-distances", lambda s, n, rng: pd.Series(s * np.sqrt(2 * waits(n + 1, rng)[:n]))),
    ("dart-distances", lambda s, n, rng: [s * (2 * waits(None, rng)) ** 0.5 for _ in range(n)]),
    ("calls-until-quota", lambda q, p, n, rng: stats.nbinom.ppf(rng.random(n), q, p) + q),
    ("calls-until-quota", call_by_call),
    ("gauge-mixture-bugs", gauge(lambda *given: given[-1].permutation(grouped(*given)))),
    ("gauge-mixture-bugs", gauge_by_scipy),
    ("parcel-sum-and-mixture", parcel(exact_share)),
    ("parcel-sum-and-mixture", parcel(either, lambda m, n, rng: stats.expon(0, m).rvs(n, rng))),
    ("counts-from-moments", counts(lambda r, p, n, rng: stats.nbinom(r, p).rvs(n, rng))),
    ("counts-from-moments", counts(under=lambda k, p, n, rng: heads(round(k), p, n, rng))),
    ("returns-by-scale-mixture", mixing(lambda k, n, rng: stats.chi2(k).rvs(n, rng) / k)),
    ("returns-by-scale-mixture", mixing(lambda k, n, rng: rng.gamma(k / 2, 2 / k, 2 * n)[:n])),
]

WRONG = {
    "lognormal-repairs": [
        (lambda m, v, n, rng: m * np.exp(rng.normal(0, v, n)), "variance used as"),
        (lambda m, v, n, rng: np.exp(rng.normal(m, v**0.5, n)), "median used as μ"),
        (lambda m, v, n, rng: rng.normal(np.log(m), v**0.5, n), "the logarithms"),
        (lambda m, v, n, rng: m + np.exp(rng.normal(0, v**0.5, n)), "median added"),
        (lambda m, v, n, rng: m * np.exp(rng.normal(-v / 2, v**0.5, n)), "Half of the times"),
        (lambda m, v, n, rng: rng.lognormal(np.log(m), v**0.5, n), "rng.lognormal"),
        (lambda m, v, n, rng: np.exp(rng.normal(m, v, n)), "check both"),
        (lambda m, v, n, rng: m * np.exp(rng.normal(0, v**1 / 2, n)), "needs brackets"),
        (repair(lambda mu, s, z: np.exp(mu + z)), "variance 1"),
        (repair(lambda mu, s, z: np.exp(s * z)), "median is 1:"),
        (lambda m, v, n, rng: np.exp(rng.normal(np.log10(m), v**0.5, n)), "base 10"),
        (repair(lambda mu, s, z: np.exp(s * (mu + z))), "μ as well as Z"),
        (repair(lambda mu, s, z: np.exp(mu) + s * z), "closed before"),
    ],
    "lognormal-from-moments": [
        (income(lambda mu, s, mean, sd: (s, mu)), "into loc"),
        (income(lambda mu, s, mean, sd: (s, 0, mu)), "passed as the scale"),
        (income(lambda mu, s, mean, sd: (s**2, 0, np.exp(mu))), "That is σ²"),
        (income(lambda mu, s, mean, sd: (sd, 0, mean)), "sd of the incomes"),
        (income(lambda mu, s, mean, sd: (np.log(sd), 0, mean)), "log(sd)"),
        (income(lambda mu, s, mean, sd: (sd / mean, 0, mean)), "Solve exactly"),
        (lambda mean, sd: stats.lognorm(np.log(1 + sd / mean) ** 0.5), "did you square"),
        (income(lambda mu, s, mean, sd: (s, 0, mean)), "where is σ²/2"),
        (income(lambda mu, s, mean, sd: (s, 0, np.exp(mu + s**2))), "taken away"),
        (income(lambda mu, s, mean, sd: (s,)), "no scale"),
        (lambda mean, sd: (mean, sd), "the law itself"),
        (income_with_s(lambda m, sd: np.log(np.sqrt(1 + sd**2 / m**2))), "inside the logarithm"),
        (income_with_s(lambda m, sd: np.log(1 + sd**2 / m) ** 0.5), "not the mean"),
        (income_with_s(lambda m, sd: np.log(1 + m**2 / sd**2) ** 0.5), "upside down"),
        (income_with_s(lambda m, sd: np.log(sd**2 / m**2) ** 0.5), "the 1 go"),
        (income(lambda mu, s, mean, sd: (mu, 0, s)), "That is μ"),
        (lambda mean, sd: stats.lognorm(mean, scale=sd), "That is the mean"),
        (income_with_mu(lambda m, s: np.log(m) - s**2), "not half"),
        (income_with_mu(lambda m, s: np.log(m) - s / 2), "away σ/2"),
        (income_with_mu(lambda m, s: m - s**2 / 2), "starts from the mean"),
    ],
    "dart-distances": [
        (lambda s, n, rng: 2 * s**2 * waits(n, rng), "squared distances"),
        (lambda s, n, rng: 2 * s * waits(n, rng), "root gone missing"),
        (lambda s, n, rng: s * np.sqrt(waits(n, rng)), "drop the 2"),
        (lambda s, n, rng: np.sqrt(2 * s * waits(n, rng)), "inside the square root"),
        (lambda s, n, rng: s**2 * np.sqrt(2 * waits(n, rng)), "multiply by σ²"),
        (lambda s, n, rng: np.sqrt(2 * waits(n, rng)), "where is sigma"),
        (lambda s, n, rng: s * stats.norm.ppf(rng.random(n)), "one of the two errors"),
        (lambda s, n, rng: s * np.hypot(*stats.norm.ppf(rng.random((2, n)))), "only one"),
        (dart(lambda s, u: s * (-2 * np.log(u)) ** 1 / 2), "no brackets"),
        (dart(lambda s, u: s * abs(stats.norm.ppf(u))), "one error alone"),
        (dart(lambda s, u: s * np.hypot(*[stats.norm.ppf(u)] * 2)), "both errors"),
    ],
    "calls-until-quota": [
        (failures, "failures alone"),
        (lambda q, p, n, rng: failures(q, p, n, rng) + 1, "You add 1"),
        (lambda q, p, n, rng: failures(q, 1 - p, n, rng) + q, "swapped"),
        (lambda q, p, n, rng: failures(1, p, n, rng) + 1, "where is the quota"),
        (lambda q, p, n, rng: failures(q, p, n, rng) + 2 * q, "counted twice"),
        (lambda q, p, n, rng: q * (failures(1, p, n, rng) + 1), "multiplied by the quota"),
        (lambda q, p, n, rng: q - waits((n, q), rng).sum(1) / np.log(1 - p), "floor missing"),
        (lambda q, p, n, rng: q + waits((n, q), rng).sum(1) // -np.log(1 - p), "after adding"),
        (lambda q, p, n, rng: rng.negative_binomial(q, p, n) + q, "rng.negative_binomial"),
        (lambda q, p, n, rng: failures(q, p, n, rng) + q - 1, "1 too small"),
        (lambda q, p, n, rng: failures(q, 1 - p, n, rng), "are not counted"),
        (lambda q, p, n, rng: failures(q + 1, p, n, rng) + q + 1, "late"),
        (lambda q, p, n, rng: np.ceil(waits((n, q), rng) / p).sum(1), "exponential"),
        (lambda q, p, n, rng: (rng.random((n, q)) < p).sum(1), "number of donations"),
        (day(lambda w, q: np.cumsum(np.floor(w).sum(1) + q)), "afresh"),
        (day(lambda w, q: np.minimum(np.floor(w).sum(1) + q, 100)), "at or below 100"),
    ],
    "gauge-mixture-bugs": [
        (gauge(averaged, power=1), "one bell"),
        (gauge(averaged), "still a weighted average"),
        (gauge(either, power=1), "variance passed as a standard deviation"),
        (gauge(swapped), "wrong component"),
        (gauge(swapped, power=1), "and then its spread"),
        (gauge(one_label), "label of its own"),
        (gauge(lambda p, first, second, rng: first + second), "Other weights"),
        (stuck_as(lambda b, v, z: b + v**1 / 2 * z), "needs brackets"),
        (stuck_as(lambda b, v, z: b + z), "have sd 1"),
        (stuck_as(lambda b, v, z: (b + z) * v**0.5), "bias is stretched"),
        (gauge(lambda p, first, second, rng: second + either(p, first, 0, rng)), "replace it"),
        (gauge(still_weighted), "still multiply"),
        (gauge(exact_share), "same in every run"),
        (gauge(grouped), "sorted, grouped"),
        (
            lambda p, b, v, n, rng: either(1 - p, rng.normal(size=n), rng.normal(b), rng),
            "size missing",
        ),
    ],
    "parcel-sum-and-mixture": [
        (parcel(swapped), "go by post"),
        (parcel(averaged), "times averaged"),
        (parcel(lambda p, first, second, rng: first + second), "both routes"),
        (parcel(one_label), "its own route"),
        (parcel(either, lambda mean, n, rng: 0), "add the packing"),
        (parcel(either, lambda mean, n, rng: mean), "random too"),
        (lambda a, b, c, p, n, rng: parcel(either)(1 / a, 1 / b, 1 / c, p, n, rng), "as rates"),
        (lambda a, b, c, p, n, rng: parcel(either)(0, a + b, a + c, p, n, rng), "one exponential"),
        (
            lambda a, b, c, p, n, rng: [a, p * b + (1 - p) * c] @ waits((2, n), rng),
            "means averaged",
        ),
        (parcel(by_a_normal), "needs a uniform"),
        (parcel(still_weighted), "still multiply"),
        (journey(lambda quick, a, b, c: np.where(quick, a + b, c)), "Only the courier"),
        (journey(lambda quick, a, b, c: np.where(quick, b, c + a)), "Only the post"),
        (lambda a, b, c, p, n, rng: rng.exponential(a + p * b + (1 - p) * c, n), "overall mean"),
        (parcel(either, lambda mean, n, rng: rng.exponential(mean)), "size missing"),
    ],
    "counts-from-moments": [
        (lambda mean, variance, n, rng: rng.poisson(mean, n), "These are Poisson"),
        (lambda mean, variance, n, rng: rng.normal(mean, variance**0.5, n), "whole numbers"),
        (counts(over=lambda r, p, n, rng: rng.negative_binomial(r, 1 - p, n)), "rate and scale"),
        (counts(over=lambda r, p, n, rng: rng.negative_binomial(r, p, n) + r), "counting trials"),
        (counts(over=lambda r, p, n, rng: rng.poisson(rng.gamma(r, 1 / p - 1), n)), "size missing"),
        (counts(under=lambda k, p, n, rng: rng.binomial(round(k), 1 - p, n)), "binomial's p"),
        (counts(under=lambda k, p, n, rng: rng.binomial(int(k), p, n)), "one too small"),
        (counts(under=lambda k, p, n, rng: heads(int(k), k * p / int(k), n, rng)), "one too small"),
        (counts(over=lambda r, p, n, rng: rng.negative_binomial(round(r), p, n)), "r rounded"),
        (lambda m, v, n, rng: rng.poisson(rng.gamma(m**2 / v, v / m, n)), "all the variance"),
        (counts(over=lambda r, p, n, rng: rng.gamma(r, 1 / p - 1, n)), "Gamma means"),
        (
            counts(over=lambda r, p, n, rng: rng.poisson(rng.gamma(1 / p - 1, r, n))),
            "shape and scale",
        ),
        (counts(over=lambda r, p, n, rng: rng.negative_binomial(np.ceil(r), p, n)), "rounded up"),
        (over(lambda m, v, p: (m**2 / v, p)), "mean · p"),
        (over(lambda m, v, p: (m * (1 - p) / p, p)), "formula for r"),
        (over(lambda m, v, p: (m * (1 - p) / p, 1 - p)), "chance of failure"),
        (counts(under=lambda k, p, n, rng: rng.poisson(k * p, n)), "These are Poisson"),
        (
            counts(under=lambda k, p, n, rng: rng.binomial(round(k * p / (1 - p)), 1 - p, n)),
            "that ratio",
        ),
        (counts(under=lambda k, p, n, rng: rng.binomial(int(np.ceil(k)), p, n)), "one too large"),
        (counts(under=lambda k, p, n, rng: rng.binomial(n, p, n)), "number of days"),
    ],
    "returns-by-scale-mixture": [
        (lambda sd, k, n, rng: sd * student(k, n, rng), "just multiply by sd"),
        (lambda sd, k, n, rng: sd * unit(k) ** 2 * student(k, n, rng), "not by its root"),
        (lambda sd, k, n, rng: sd / unit(k) * student(k, n, rng), "upside down"),
        (
            lambda sd, k, n, rng: rng.normal(0, sd * unit(k) / rng.gamma(k / 2, k / 2, n) ** 0.5),
            "rate passed as its scale",
        ),
        (lambda sd, k, n, rng: rng.normal(0, sd / rng.chisquare(k) ** 0.5, n), "its own variance"),
        (lambda sd, k, n, rng: sd * unit(k) * rng.standard_t(k, n), "rng.standard_t"),
        (mixing(power=1), "divide by W"),
        (by_own_sd, "own sd is exactly"),
        (scaled(lambda sd, k: sd * np.sqrt(k - 2 / k)), "brackets round"),
        (scaled(lambda sd, k: unit(k)), "have sd 1"),
        (scaled(lambda sd, k: 1), "plain t(k)"),
        (mixing(lambda k, n, rng: rng.chisquare(k, n)), "mean k, not"),
        (mixing(lambda k, n, rng: rng.gamma(k / 2, size=n)), "scale missing"),
        (mixing(power=-0.5), "multiply by the root"),
        (mixing(lambda k, n, rng: rng.gamma(k, 2 / k, n)), "shape k"),
        (mixing(lambda k, n, rng: (rng.normal(size=(n, int(k))) ** 2).mean(1)), "rounded down"),
    ],
}
