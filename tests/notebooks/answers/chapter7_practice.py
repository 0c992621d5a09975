"""Answers to the practice problems, the pictures and the lab of chapter 7."""

import numpy as np
from scipy import special, stats
from scipy.stats import qmc

from helpers import estimate, estimate_ratio


def insured(sign=-1, by_control=True, known=True):
    def answer(payout, usual, n, rng):
        x = -usual * np.log(1 - rng.random(n))
        y = payout(x)
        slope = np.polyfit(x, y, 1)[0] * (1 if by_control else x.var() / y.var())
        return estimate(y + sign * slope * (x - (usual if known else x.mean())))

    return answer


def mix_two_at_a_time(values, errors):
    value, variance = values[0], errors[0] ** 2
    for other, se in zip(values[1:], errors[1:], strict=True):
        c = variance / (variance + se**2)
        value, variance = c * other + (1 - c) * value, (1 - c) * variance
    return value, variance**0.5


def five_columns(reduce=np.mean, swap=False, line=True, names=True):
    def answer(ax, a, n, m, rng):
        u, law = rng.random((n, m) if swap else (m, n)), stats.cauchy
        x, small = np.tan(np.pi * (u - 0.5)), law.pdf(u / a) / a
        ways = [x > a, (abs(x) > a) / 2, 0.5 - a * law.pdf(a * u), small, small]
        for place, values in enumerate(ways, 1):
            dots = reduce(values, axis=1)
            ax.scatter(place + rng.uniform(-0.2, 0.2, len(dots)), dots, label=f"way {place}")
        if line:
            ax.plot([0.5, 5.5], [law.sf(a)] * 2)
        ax.set(xlabel="way", ylabel="estimate")
        if names:
            ax.legend()

    return answer


def price_curves(first=(1, 1), second=(0, 0), shape=2):
    """A curve's pair says whether its times, and its normals, are fresh at each μ."""

    def answer(ax, mus, n, rng):
        for name, fresh in {"one": first, "other": second}.items():
            for_t, for_z = ((n, len(mus) if new else 1) for new in fresh)
            t, z = rng.gamma(shape, 1 / 3, for_t), rng.standard_normal(for_z)
            means = np.exp((mus - 0.005) * t + 0.1 * np.sqrt(t) * z).mean(axis=0)
            ax.plot(mus, means, label=name)
            ax.scatter(mus, means)
        fine = np.linspace(mus[0], mus[-1], 100)
        ax.plot(fine, (1 - fine / 3) ** -2, label="exact")
        ax.set(xlabel="μ", ylabel="price")
        ax.legend()

    return answer


def weighted_poll(report):
    def answer(yes, asked, n, rng):
        x = rng.random(n)
        log_w = special.xlogy(yes, x) + special.xlog1py(asked - yes, -x)
        return report(x, np.exp(log_w - log_w.max()))

    return answer


def trip(chance):
    return lambda ride, wait, limit, n, rng: estimate(
        chance(limit - ride(rng.random(n)), wait, rng)
    )


def hypercubes(points, report=lambda values: estimate(values.mean(axis=1))):
    return lambda g, d, n, rng: report(np.array([g(points(n // 10, d, rng)) for _ in range(10)]))


def library_cube(size, d, rng):
    return qmc.LatinHypercube(d, rng=rng).random(size)


def diagonal(size, d, rng):
    return (rng.permutation(size)[:, None] + rng.random((size, d))) / size


def month_ends(z, sigma, drift=1):
    return np.cumprod(np.exp(sigma * z / 12**0.5 - drift * sigma**2 / 24), axis=1)


def guarantee(combine, times=1):
    def answer(sigma, floor, n, rng):
        levels, t = month_ends(rng.normal(size=(times * n, 12)), sigma), np.arange(1, 13) / 12
        mean, sd = -(sigma**2) / 2 * t.mean(), sigma * np.minimum.outer(t, t).mean() ** 0.5
        d = (np.log(floor) - mean) / sd
        twin = floor * special.ndtr(d) - np.exp(mean + sd**2 / 2) * special.ndtr(d - sd)
        y, v = (np.maximum(floor - a, 0) for a in (levels.mean(1), levels.prod(1) ** (1 / 12)))
        return estimate(combine(y, v, twin))

    return answer


def work(years, logarithmic=True):
    def answer(ax, methods, pilot, targets, rng):
        for name in reversed(methods):
            needed = years(methods[name](pilot, rng), pilot, targets)
            (ax.loglog if logarithmic else ax.plot)(targets, np.ceil(needed), "o", label=name)
        ax.set(xlabel="target", ylabel="years")
        ax.legend()

    return answer


RIGHT = {
    "control-variate-bugs": insured(),
    "mix-independent-runs": mix_two_at_a_time,
    "draw-five-cauchy-ways": five_columns(),
    "draw-common-numbers": price_curves(),
    "majority-by-weights": weighted_poll(lambda x, w: estimate_ratio(w * (x > 0.5), w)),
    "late-by-conditioning": trip(lambda spare, wait, rng: stats.expon.sf(spare, scale=wait)),
    "latin-hypercube-mean": hypercubes(library_cube),
    "lab-guarantee-volatility": lambda c: (260 * np.var(np.log(c[1:] / c[:-1]))) ** 0.5,
    "lab-guarantee-payouts": lambda z, s, floor: (floor - month_ends(z, s).mean(axis=1)).clip(0),
    "lab-guarantee-price": guarantee(lambda y, v, twin: y - v + twin),
    "lab-guarantee-work": work(lambda e, pilot, targets: pilot * e.se**2 / targets**2),
}

WRONG = {
    "control-variate-bugs": [
        (insured(1, by_control=False, known=False), "adds noise"),
        (insured(by_control=False), "variance of the control"),
        (insured(1), "its sign"),
        (insured(known=False), "known mean"),
    ],
    "mix-independent-runs": [
        (lambda v, e: (v.mean(), e.mean()), "even mix"),
        (lambda v, e: (np.average(v, weights=1 / e), e.min()), "1 over the variance"),
        (lambda v, e: (np.average(v, weights=e**-2), 1 / np.sum(e**-2)), "take its root"),
    ],
    "draw-five-cauchy-ways": [
        (five_columns(swap=True), "5 columns of m = 200"),
        (five_columns(np.sum), "a sum"),
        (five_columns(lambda values, axis: values[:, 0]), "only 0 and 1"),
        (five_columns(line=False), "horizontal line"),
        (five_columns(names=False), "legend"),
    ],
    "draw-common-numbers": [
        (price_curves(first=(0, 0)), "Both simulated curves are smooth"),
        (price_curves(second=(0, 1)), "Both simulated curves are jagged"),
        (price_curves(shape=1), "shape 1"),
    ],
    "majority-by-weights": [
        (weighted_poll(lambda x, w: estimate_ratio(w * x, w)), "posterior mean"),
        (weighted_poll(lambda x, w: estimate(w * (x > 0.5))), "sum of the weights"),
        (weighted_poll(lambda x, w: estimate(w * (x > 0.5) / w.mean())), "random too"),
    ],
    "late-by-conditioning": [
        (trip(lambda spare, wait, rng: np.exp(-spare / wait)), "exceed 1"),
        (trip(lambda spare, wait, rng: np.exp(-spare.clip(0) * wait)), "as a rate"),
        (trip(lambda spare, wait, rng: rng.exponential(wait, len(spare)) > spare), "of counting"),
    ],
    "latin-hypercube-mean": [
        (hypercubes(diagonal), "diagonal"),
        (hypercubes(library_cube, lambda values: estimate(values.ravel())), "from the 10 means"),
        (hypercubes(lambda size, d, rng: library_cube(10 * size, d, rng)), "budget"),
    ],
    "lab-guarantee-volatility": [
        (lambda c: np.diff(np.log(c)).std(), "one day"),
        (lambda c: 260 * np.diff(np.log(c)).std(), "Variances add"),
        (lambda c: 260**0.5 * np.diff(c).std(), "logarithms first"),
    ],
    "lab-guarantee-payouts": [
        (lambda z, s, floor: (floor - month_ends(z, s, 0).mean(axis=1)).clip(0), "is missing"),
        (lambda z, s, floor: (floor - month_ends(z, s)[:, -1]).clip(0), "last month"),
        (lambda z, s, floor: floor - month_ends(z, s).mean(axis=1), "never negative"),
    ],
    "lab-guarantee-price": [
        (guarantee(lambda y, v, twin: y), "plain sampling's"),
        (guarantee(lambda y, v, twin: y - v), "mean back"),
        (guarantee(lambda y, v, twin: y + v - twin), "wrong sign"),
        (guarantee(lambda y, v, twin: y, times=100), "may use at most"),
    ],
    "lab-guarantee-work": [
        (work(lambda e, pilot, targets: pilot * e.se / targets), "square the ratio"),
        (work(lambda e, pilot, targets: e.n * (e.se / targets) ** 2), "counts pairs"),
        (work(lambda e, pilot, targets: pilot * (e.se / targets) ** 2, False), "logarithmic"),
    ],
}
