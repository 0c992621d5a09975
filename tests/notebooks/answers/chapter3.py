"""Answers to chapter 3: right ones unlike the solutions, and mistakes with their diagnoses."""

import numpy as np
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
    return [np.flatnonzero(rng.random(200) < p)[quota - 1] + 1 for _ in range(n)]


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

WRONG = {
    "lognormal-repairs": [
        (lambda m, v, n, rng: m * np.exp(rng.normal(0, v, n)), "variance used as"),
        (lambda m, v, n, rng: np.exp(rng.normal(m, v**0.5, n)), "median used as μ"),
        (lambda m, v, n, rng: rng.normal(np.log(m), v**0.5, n), "the logarithms"),
        (lambda m, v, n, rng: m + np.exp(rng.normal(0, v**0.5, n)), "median added"),
        (lambda m, v, n, rng: m * np.exp(rng.normal(-v / 2, v**0.5, n)), "Half of the times"),
        (lambda m, v, n, rng: rng.lognormal(np.log(m), v**0.5, n), "rng.lognormal"),
        (lambda m, v, n, rng: np.exp(rng.normal(m, v, n)), "check both"),
        (lambda m, v, n, rng: m * np.exp(rng.normal(0, np.exp(v / 2), n)), "median is right"),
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
    ],
    "dart-distances": [
        (lambda s, n, rng: 2 * s**2 * waits(n, rng), "squared distances"),
        (lambda s, n, rng: 2 * s * waits(n, rng), "root gone missing"),
        (lambda s, n, rng: s * np.sqrt(waits(n, rng)), "drop the 2"),
        (lambda s, n, rng: np.sqrt(2 * s * waits(n, rng)), "inside the square root"),
        (lambda s, n, rng: s**2 * np.sqrt(2 * waits(n, rng)), "multiply by σ²"),
        (lambda s, n, rng: np.sqrt(2 * waits(n, rng)), "where is sigma"),
        (lambda s, n, rng: s * stats.norm.ppf(rng.random(n)), "one of the two errors"),
        (lambda s, n, rng: s * np.hypot(*stats.norm.ppf(rng.random((2, n)))), "at most"),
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
    ],
    "gauge-mixture-bugs": [
        (gauge(averaged, power=1), "one bell"),
        (gauge(averaged), "still a weighted average"),
        (gauge(either, power=1), "variance passed as a standard deviation"),
        (gauge(swapped), "wrong component"),
        (gauge(swapped, power=1), "and then its spread"),
        (gauge(one_label), "one label"),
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
    ],
    "counts-from-moments": [
        (lambda mean, variance, n, rng: rng.poisson(mean, n), "These are Poisson"),
        (lambda mean, variance, n, rng: rng.normal(mean, variance**0.5, n), "whole numbers"),
        (counts(over=lambda r, p, n, rng: rng.negative_binomial(r, 1 - p, n)), "rate and scale"),
        (counts(over=lambda r, p, n, rng: rng.negative_binomial(r, p, n) + r), "counting trials"),
        (counts(over=lambda r, p, n, rng: rng.poisson(rng.gamma(r, 1 / p - 1), n)), "one mean"),
        (counts(under=lambda k, p, n, rng: rng.binomial(round(k), 1 - p, n)), "binomial's p"),
        (counts(under=lambda k, p, n, rng: rng.binomial(int(k), p, n)), "one too small"),
        (counts(over=lambda r, p, n, rng: rng.negative_binomial(round(r), p, n)), "r rounded"),
        (lambda m, v, n, rng: rng.poisson(rng.gamma(m**2 / v, v / m, n)), "all the variance"),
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
        (lambda sd, k, n, rng: rng.normal(0, sd * k / rng.chisquare(k, n)), "divide by W"),
    ],
}
