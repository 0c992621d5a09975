"""Answers to chapter 7: right ones unlike the solutions, and mistakes with their diagnoses."""

import numpy as np
from scipy import integrate
from scipy.stats import qmc

from helpers import Estimate, estimate


def pairs_by_loop(g, a, b, n, rng):
    u = rng.random(n // 2)
    there, back = g(a + (b - a) * u), g(b - (b - a) * u)
    return estimate([(b - a) * (p + q) / 2 for p, q in zip(there, back, strict=True)])


def pairs(share=0.5, mirror=lambda x, a, b: a + b - x, report=lambda v: estimate(v.mean(axis=0))):
    def answer(g, a, b, n, rng):
        x = rng.uniform(a, b, int(share * n))
        return report((b - a) * np.array([g(x), g(mirror(x, a, b))]))

    return answer


def total_as_control(sign=-1, times=1, at_sample_mean=False):
    def answer(finish, means, n, rng):
        lengths = -means * np.log(1 - rng.random((times * n, 3)))
        y, v = finish(lengths), lengths.sum(axis=1)
        c = sign * np.cov(y, v)[0, 1] / v.var(ddof=1)
        return estimate(y + c * (v - (v.mean() if at_sample_mean else means.sum())))

    return answer


def finish_by_pairs(finish, means, n, rng):
    u = rng.random((n // 2, 3))
    return estimate((finish(-means * np.log(u)) + finish(-means * np.log(1 - u))) / 2)


def pareto(density, times=1):
    def answer(g, a, n, rng):
        x = a * (1 + rng.pareto(1, times * n))
        return estimate(g(x) / density(x, a))

    return answer


def tail_by_another_substitution(g, a, n, rng):
    t = 1 - rng.random(n)
    return estimate(g(a - 1 + 1 / t) / t**2)


def bakery(share=0.5, common=True, report=lambda old, new: estimate(new - old), scale=float):
    def answer(profit, old, new, usual, n, rng):
        first, second = -scale(usual) * np.log(1 - rng.random((2, int(share * n))))
        return report(profit(old, first), profit(new, first if common else second))

    return answer


def as_if_separate(old, new):
    return Estimate((new - old).mean(), np.hypot(estimate(old).se, estimate(new).se), len(old))


def strata_by_loop(g, k, n, rng):
    parts = [estimate(g(rng.uniform(j / k, (j + 1) / k, n // k))) for j in range(k)]
    return Estimate(sum(p.value for p in parts) / k, np.sqrt(sum(p.se**2 for p in parts)) / k, n)


def strata(report, times=1, shared=False):
    def answer(g, k, n, rng):
        u = rng.random((1 if shared else k, times * n // k))
        return report(g((np.arange(k)[:, None] + u) / k))

    return answer


def within(values, divisor=None, total=np.mean, ddof=1):
    se = np.sqrt(values.var(axis=1, ddof=ddof).mean() / (divisor or values.size))
    return Estimate(total(values.mean(axis=1)), se, values.size)


def two_in_each_cell(g, n, rng):
    cells = np.column_stack(np.divmod(np.arange(n // 2), 32))
    return within(np.column_stack([g((cells + rng.random(cells.shape)) / 32) for _ in range(2)]))


def square_by_pairs(g, n, rng):
    u = rng.random((n // 2, 2))
    return estimate((g(u) + g(1 - u)) / 2)


def by_qmc_quad(g, n, rng):
    points = qmc.Sobol(2, rng=rng)
    found = integrate.qmc_quad(lambda xy: g(xy.T), [0, 0], [1, 1], n_points=n // 8, qrng=points)
    return Estimate(found.integral, found.standard_error, 8)


def one_scramble_in_parts(g, n, rng):
    return estimate(g(qmc.Sobol(2, rng=rng).random(n)).reshape(8, -1).mean(axis=1))


def claims_a_gain(g, n, rng):
    plain = estimate(g(rng.random((n, 2))))
    return Estimate(plain.value, plain.se / 20, n)


RATES = np.linspace(0.01, 1.99, 199)

RIGHT = {
    "gain-per-second": lambda s, t, new_s, new_t: t / (new_t * (new_s / s) ** 2),
    "antithetic-pairs-bug": pairs_by_loop,
    "finish-with-controls": total_as_control(),
    "tail-by-importance": pareto(lambda x, a: a / x**2),
    "bakery-common-numbers": bakery(),
    "choose-proposal-rate": lambda k: RATES[np.argmax(RATES * (2 - RATES) ** (2 * k + 1))],
    "stratified-with-error": strata_by_loop,
    "hundredfold-gain": two_in_each_cell,
}

# Each simulation has a mistake with the right mean and no less variance, and one that overspends.
WRONG = {
    "gain-per-second": [
        (lambda s, t, new_s, new_t: s * t / (new_s * new_t), "Square them"),
        (lambda s, t, new_s, new_t: (s / new_s) ** 2, "where are the times"),
        (lambda s, t, new_s, new_t: new_s**2 * new_t / (s**2 * t), "upside down"),
        (lambda s, t, new_s, new_t: (s**2 / t) / (new_s**2 / new_t), "divide by the time"),
        (lambda s, t, new_s, new_t: (s * t / (new_s * new_t)) ** 2, "square the times"),
    ],
    "antithetic-pairs-bug": [
        (pairs(share=1, report=lambda v: estimate(v.ravel())), "4,000 evaluations"),
        (pairs(share=1), "the budget is 2,000"),
        (pairs(report=lambda v: estimate(v.ravel())), "from the pair means"),
        (lambda g, a, b, n, rng: estimate((b - a) * g(rng.uniform(a, b, n))), "plain sampling's"),
        (pairs(mirror=lambda x, a, b: 1 - x), "not 1 − x"),
        (pairs(mirror=lambda x, a, b: b - x), "can fall below a"),
        (pairs(report=lambda v: estimate(v.sum(axis=0))), "not halve"),
        (pairs(report=lambda v: estimate(v.mean(axis=0) / 2.5)), "factor b − a"),
        (pairs(report=lambda v: estimate(np.tile(v.mean(axis=0), 2))), "only n/2 pair means"),
        (pairs(share=0.25), "half of the budget"),
    ],
    "finish-with-controls": [
        (total_as_control(sign=0), "plain sampling's"),
        (total_as_control(sign=0, times=10), "the budget is 2,000"),
        (total_as_control(sign=1), "wrong sign"),
        (total_as_control(at_sample_mean=True), "read at the sample means"),
        (finish_by_pairs, "gain too little"),
        (lambda f, means, n, rng: estimate(f(rng.exponential(1 / means, (n, 3)))), "as rates"),
    ],
    "tail-by-importance": [
        (pareto(lambda x, a: a / x), "That is the tail"),
        (pareto(lambda x, a: 1), "leave it out"),
        (pareto(lambda x, a: x**2 / a), "multiply by it"),
        (lambda g, a, n, rng: estimate(g(a * rng.pareto(1, n))), "starts at 0"),
        (pareto(lambda x, a: 1 / x**2), "factor a missing"),
        (pareto(lambda x, a: a / x**2, times=2), "the budget is 2,000"),
        (tail_by_another_substitution, "exceed 2a"),
    ],
    "bakery-common-numbers": [
        (bakery(common=False), "two separate runs"),
        (bakery(common=False, share=20), "the budget is 2,000"),
        (bakery(report=as_if_separate), "from the daily differences"),
        (bakery(report=lambda old, new: estimate(old - new)), "sign is wrong"),
        (bakery(report=lambda old, new: estimate(new)), "whole profit"),
        (bakery(scale=lambda usual: 1 / usual), "as a rate"),
    ],
    "choose-proposal-rate": [
        (lambda k: 2, "variance is infinite"),
        (lambda k: k + 1, "the mean, 1/rate"),
        (lambda k: 1, "no less than plain"),
        (lambda k: 1.9, "no less than plain"),
        (lambda k: 0.5, "but the best gains"),
        (lambda k: -1 / k, "must be positive"),
    ],
    "stratified-with-error": [
        (lambda g, k, n, rng: estimate(g(rng.random(n))), "plain sampling's"),
        (strata(lambda v: estimate(v.ravel())), "variances within them"),
        (strata(within, times=10), "the budget is 2,000"),
        (strata(lambda v: within(v, divisor=v.shape[1])), "divide by n/k"),
        (strata(lambda v: estimate(v.mean(axis=1))), "between the strata's means"),
        (strata(lambda v: within(v, total=np.sum)), "not average them"),
        (strata(lambda v: Estimate(v.mean(), within(v).se ** 2, v.size)), "square root"),
        (strata(within, shared=True), "its own uniforms"),
        (strata(lambda v: within(v, ddof=0)), "ddof=1"),
    ],
    "hundredfold-gain": [
        (lambda g, n, rng: estimate(g(rng.random((n, 2)))), "plain sampling's"),
        (lambda g, n, rng: estimate(g(rng.random((128 * n, 2)))), "the budget is 2,048"),
        (lambda g, n, rng: estimate(g(qmc.Sobol(2, rng=rng).random(n))), "replications"),
        (lambda g, n, rng: estimate(g(qmc.Sobol(2, scramble=False).random(n))), "rng=rng"),
        (one_scramble_in_parts, "a new qmc.Sobol for each"),
        (square_by_pairs, "gain too little"),
        (claims_a_gain, "really varies"),
    ],
}
