"""Answers to chapter 7: right ones unlike the solutions, and mistakes with their diagnoses."""

import numpy as np
import pandas as pd
from answers import chapter7_practice
from scipy import integrate, optimize, stats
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


def regression(draw=None, controls=lambda x, means: x - means, pick=0, root=np.sqrt):
    def answer(finish, means, n, rng):
        x = draw(means, n, rng) if draw else rng.exponential(means, (n, 3))
        y, design = finish(x), np.column_stack([np.ones(n), controls(x, means)])
        fit = np.linalg.lstsq(design, y, rcond=None)[0]
        return Estimate(fit[pick], root((y - design @ fit).var() / n), n)

    return answer


def one_control(coefficient):
    def answer(finish, means, n, rng):
        x = rng.exponential(means, (n, 3))
        y, v = finish(x), x.sum(axis=1)
        return estimate(y + coefficient(y, v) * (v - means.sum()))

    return answer


def tail_from(draw):
    def answer(g, a, n, rng):
        x = draw(a, n, rng)
        return estimate(g(x) * x**2 / a)

    return answer


def two_plans(difference, draw=lambda usual, size, rng: rng.exponential(usual, size)):
    return lambda profit, old, new, usual, n, rng: estimate(
        difference(profit, old, new, draw(usual, n // 2, rng))
    )


def placed(point):
    return lambda g, k, n, rng: within(g(point(np.arange(k)[:, None], rng.random((k, n // k)), k)))


def errors(se):
    return strata(lambda v: Estimate(v.mean(), se(v), v.size))


def replicated(points=lambda size, rng: qmc.Sobol(2, rng=rng).random(size), r=8, report=estimate):
    return lambda g, n, rng: report(np.array([g(points(n // r, rng)).mean() for _ in range(r)]))


def finish_by_sobol(finish, means, n, rng):
    draws = (stats.expon.ppf(qmc.Sobol(3, rng=rng).random(n // 4)) * means for _ in range(4))
    return estimate([finish(x).mean() for x in draws])


def pairs_in_columns(g, a, b, n, rng):
    step = rng.uniform(-1, 1, (n // 2, 1)) * [1, -1]
    return estimate((b - a) * g((a + b) / 2 + step * (b - a) / 2).mean(axis=1))


def strata_by_pandas(g, k, n, rng):
    j = np.arange(n) % k
    values = pd.Series(g((j + rng.random(n, dtype=np.float32)) / k))
    return Estimate(values.mean(), np.sqrt(values.groupby(j).var().mean() / n), n)


def best_by_search(k):
    return optimize.fminbound(lambda r: -np.log(r) - (2 * k + 1) * np.log(2 - r), 0, 2)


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

UNUSUAL = [
    ("antithetic-pairs-bug", pairs_in_columns),
    ("finish-with-controls", finish_by_sobol),
    (
        "tail-by-importance",
        tail_from(lambda a, n, rng: np.sort(stats.pareto.rvs(1, 0, a, n, random_state=rng))),
    ),
    (
        "bakery-common-numbers",
        two_plans(lambda f, old, new, d: np.diff(f(demand=d, stock=[[old], [new]]), axis=0)[0]),
    ),
    ("choose-proposal-rate", best_by_search),
    ("stratified-with-error", strata_by_pandas),
    ("hundredfold-gain", replicated(r=16)),
]

# Each simulation has a mistake with the right mean and no less variance, and one that overspends.
WRONG = {
    "gain-per-second": [
        (lambda s, t, new_s, new_t: s * t / (new_s * new_t), "Square them"),
        (lambda s, t, new_s, new_t: (s / new_s) ** 2, "where are the times"),
        (lambda s, t, new_s, new_t: new_s**2 * new_t / (s**2 * t), "upside down"),
        (lambda s, t, new_s, new_t: (s**2 / t) / (new_s**2 / new_t), "divide by the time"),
        (lambda s, t, new_s, new_t: (s * t / (new_s * new_t)) ** 2, "square the times"),
        (lambda s, t, new_s, new_t: s**2 * t / new_s**2 * new_t, "brackets"),
        (lambda s, t, new_s, new_t: s**2 * t // (new_s**2 * new_t), "// for /"),
        (lambda s, t, new_s, new_t: s**2 * t / (new_s * new_t), "Only the old error"),
        (lambda s, t, new_s, new_t: (s / new_s) ** 2 * t, "time to match"),
    ],
    "antithetic-pairs-bug": [
        (pairs(share=1, report=lambda v: estimate(v.ravel())), "4,000 evaluations"),
        (pairs(share=1), "the budget is 2,000"),
        (pairs(report=lambda v: estimate(v.ravel())), "from the pair means"),
        (lambda g, a, b, n, rng: estimate((b - a) * g(rng.uniform(a, b, n))), "not mirror images"),
        (pairs(mirror=lambda x, a, b: 1 - x), "not 1 − x"),
        (pairs(mirror=lambda x, a, b: b - x), "not b − x"),
        (pairs(report=lambda v: estimate(v.sum(axis=0))), "not halve"),
        (lambda g, a, b, n, rng: pairs()(g, a, b, n, rng) / (b - a), "b − a gone missing"),
        (pairs(report=lambda v: estimate(np.tile(v.mean(axis=0), 2))), "only n/2 pair means"),
        (pairs(share=0.25), "only 1,000 of your"),
        (pairs(mirror=lambda x, a, b: a + b + x), "sign of x"),
        (pairs(mirror=lambda x, a, b: x), "paired with itself"),
        (pairs(report=lambda v: estimate(v[0] + v[1] / 2)), "Bracket their sum"),
        (pairs(report=lambda v: estimate((v[0] - v[1]) / 2)), "subtract"),
        (pairs(report=lambda v: estimate((v[0] + v[1]) // 2)), "// for /"),
        (pairs(report=lambda v: estimate(v.mean(axis=1))), "wrong axis"),
        (pairs(report=lambda v: estimate(v.reshape(-1, 2).mean(axis=1))), "join neighbours"),
        (pairs(report=lambda v: Estimate(v.mean(), v.mean(axis=0).std(), 9)), "single values"),
    ],
    "finish-with-controls": [
        (total_as_control(sign=0), "plain sampling's"),
        (total_as_control(sign=0, times=10), "the budget is 2,000"),
        (total_as_control(sign=1), "wrong sign"),
        (total_as_control(at_sample_mean=True), "read at the sample means"),
        (finish_by_pairs, "gain too little"),
        (lambda f, means, n, rng: estimate(f(rng.exponential(1 / means, (n, 3)))), "as a rate"),
        (regression(lambda means, n, rng: rng.exponential(size=(n, 3))), "have mean 1"),
        (regression(lambda means, n, rng: rng.exponential(size=(n, 1)) * means), "share one draw"),
        (regression(lambda means, n, rng: rng.exponential(means[0], (n, 3))), "in column 1"),
        (regression(lambda means, n, rng: rng.exponential(means, (n, 3)).T), "shape (n, 3)"),
        (regression(controls=lambda x, means: x), "never subtracted"),
        (regression(controls=lambda x, means: x - 1 / means), "1/means"),
        (regression(controls=lambda x, means: (x - means)[:, 2]), "some of the tasks"),
        (regression(controls=lambda x, means: x.max(axis=1) - means.max()), "longest task"),
        (regression(pick=1), "That is a slope"),
        (regression(root=float), "square root"),
        (one_control(lambda y, v: -1), "is 1 in size"),
        (one_control(lambda y, v: -np.cov(y, v)[0, 1] / v.std()), "sd, and not its variance"),
    ],
    "tail-by-importance": [
        (pareto(lambda x, a: a / x), "That is the tail"),
        (pareto(lambda x, a: 1), "leave it out"),
        (pareto(lambda x, a: x**2 / a), "multiply by it"),
        (lambda g, a, n, rng: estimate(g(a * rng.pareto(1, n))), "starts at 0"),
        (pareto(lambda x, a: 1 / x**2), "factor a missing"),
        (pareto(lambda x, a: a / x**2, times=2), "the budget is 2,000"),
        (tail_by_another_substitution, "moved along"),
        (pareto(lambda x, a: 1 - a / x), "distribution function"),
        (pareto(lambda x, a: -a / x**2), "density is negative"),
        (pareto(lambda x, a: a * x**2), "brackets round the density"),
        (pareto(lambda x, a: (a / x) ** 2), "Only x is squared"),
        (tail_from(lambda a, n, rng: a / 1 - rng.random(n)), "brackets round 1 − U"),
        (tail_from(lambda a, n, rng: 1 / rng.random(n)), "scale a is missing"),
        (tail_from(lambda a, n, rng: a * (1 + rng.pareto(a, n))), "shape 1, not a"),
        (pareto(lambda x, a: a / (x * 2)), "A power is"),
        (pareto(lambda x, a: a / x * 2), "A power is"),
    ],
    "bakery-common-numbers": [
        (bakery(common=False), "two separate runs"),
        (bakery(common=False, share=20), "the budget is 2,000"),
        (bakery(report=as_if_separate), "from the daily differences"),
        (bakery(report=lambda old, new: estimate(old - new)), "sign is wrong"),
        (bakery(report=lambda old, new: estimate(new)), "whole profit"),
        (bakery(scale=lambda usual: 1 / usual), "as a rate"),
        (bakery(share=1), "Each day costs two"),
        (bakery(scale=lambda usual: -usual), "minus missing"),
        (bakery(report=lambda old, new: estimate(abs(new - old))), "absolute values"),
        (bakery(report=lambda old, new: estimate((new - old) / 2)), "half of the rise"),
        (bakery(report=lambda old, new: estimate(new - old.mean())), "averaged first"),
        (two_plans(lambda f, old, new, d: f(d, new) - f(d, old)), "arguments are swapped"),
        (two_plans(lambda f, old, new, d: f(old + new, d) - f(old, d)), "stock of 80 and 170"),
        (
            two_plans(
                lambda f, old, new, d: f(new, d) - f(old, d),
                lambda mean, n, rng: rng.poisson(mean, n),
            ),
            "not exponential",
        ),
    ],
    "choose-proposal-rate": [
        (lambda k: 2, "variance is infinite"),
        (lambda k: k + 1, "mean, 1/rate"),
        (lambda k: 1, "no less than plain"),
        (lambda k: 1.9, "no less than plain"),
        (lambda k: 0.5, "but the best gains"),
        (lambda k: -1 / k, "must be positive"),
        (lambda k: 1 / k, "integrand's peak"),
        (lambda k: 1 / k + 1, "brackets"),
        (lambda k: 1 // (k + 1), "rounds it down"),
        (lambda k: RATES[np.argmax(RATES * (2 - RATES) ** (k + 1))], "Did you square"),
        (lambda k: RATES[np.argmin(RATES * (2 - RATES) ** (2 * k + 1))], "for every k"),
        (lambda k: np.argmax(RATES * (2 - RATES) ** (2 * k + 1)), "position in a grid"),
    ],
    "stratified-with-error": [
        (lambda g, k, n, rng: estimate(g(rng.random(n))), "plain sampling"),
        (strata(lambda v: estimate(v.ravel())), "all the values together"),
        (strata(within, times=10), "the budget is 2,000"),
        (strata(lambda v: within(v, divisor=v.shape[1])), "divide by n/k"),
        (strata(lambda v: estimate(v.mean(axis=1))), "between the strata's means"),
        (strata(lambda v: within(v, total=np.sum)), "not average them"),
        (strata(lambda v: Estimate(v.mean(), within(v).se ** 2, v.size)), "square root"),
        (strata(within, shared=True), "its own uniforms"),
        (strata(lambda v: within(v, ddof=0)), "ddof=1"),
        (placed(lambda j, u, k: j + u / k), "brackets round the sum"),
        (placed(lambda j, u, k: j / k + u), "as wide as the whole"),
        (placed(lambda j, u, k: (j + 1 + u) / k), "too far to the right"),
        (placed(lambda j, u, k: u / k), "all in the first"),
        (placed(lambda j, u, k: ((j + u) / k)[:-1]), "last stratum is left out"),
        (placed(lambda j, u, k: j / (k - 1) + u / k), "k + 1 edges"),
        (errors(lambda v: v.std(axis=1, ddof=1).mean() / v.size**0.5), "Average their variances"),
        (errors(lambda v: np.sqrt(v.std(axis=1, ddof=1).mean() / v.size)), "in place of the var"),
        (errors(lambda v: np.sqrt(v.var(axis=0, ddof=1).mean() / v.size)), "check the axis"),
        (errors(lambda v: np.sqrt(v[-1].var(ddof=1) / v.size)), "one stratum's variance"),
    ],
    "hundredfold-gain": [
        (lambda g, n, rng: estimate(g(rng.random((n, 2)))), "plain sampling's"),
        (lambda g, n, rng: estimate(g(rng.random((128 * n, 2)))), "the budget is 2,048"),
        (lambda g, n, rng: estimate(g(qmc.Sobol(2, rng=rng).random(n))), "replications"),
        (lambda g, n, rng: estimate(g(qmc.Sobol(2, scramble=False).random(n))), "rng=rng"),
        (one_scramble_in_parts, "a new qmc.Sobol for each"),
        (square_by_pairs, "gain too little"),
        (claims_a_gain, "really varies"),
        (replicated(lambda size, rng: rng.random((size, 2))), "no more even"),
        (replicated(lambda size, rng: qmc.LatinHypercube(2, rng=rng).random(size)), "A Latin"),
        (
            replicated(lambda size, rng: qmc.Sobol(2, scramble=False, rng=rng).random(size)),
            "repeat the same points",
        ),
        (replicated(report=lambda v: Estimate(v.mean(), v.std(), 8)), "spread of single values"),
        (replicated(report=lambda v: Estimate(v.mean(), v.std() / 2048**0.5, 8)), "by √n"),
        (lambda g, n, rng: estimate([g(rng.random((n // 8, 2))).mean()] * 8), "mean repeated"),
    ],
}

RIGHT |= chapter7_practice.RIGHT
WRONG |= chapter7_practice.WRONG
