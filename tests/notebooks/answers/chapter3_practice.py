"""Answers to the exercises of chapter 3's `practice` and `lab` checks."""

import numpy as np
from scipy import optimize, stats

from helpers import estimate, plots


def applications(desks=lambda ratio: round(ratio**2), scale=lambda mean, r: mean / r):
    def sample(mean, sd, n, rng):
        r = desks(mean / sd)
        return -scale(mean, r) * np.log(np.prod(1 - rng.random((r, n)), axis=0))

    return sample


def rain(share):
    return lambda winter, summer, shape, n, rng: share(
        lambda r: rng.standard_gamma(r, n), winter, summer, shape
    )


def share_of(x, y):
    return 1 / (1 + y / x)


def orders(law=np.convolve, scale=lambda n: n, join=np.add, labels=True):
    def draw(ax, morning, afternoon, n, rng):
        days = join(*(rng.choice(len(p), n, p=p) for p in (morning, afternoon)))
        totals = np.arange(len(morning) + len(afternoon) - 1)
        shares = np.bincount(days, minlength=len(totals)) / scale(n)
        ax.bar(totals - 0.2, shares, 0.4, label="simulated")
        ax.plot(totals, law(morning, afternoon), "k.-", label="exact")
        if labels:
            ax.set(xlabel="orders", ylabel="share")
        ax.legend()

    return draw


def orders_with_our_histogram(ax, morning, afternoon, n, rng):
    exact = np.convolve(morning, afternoon)
    law = stats.rv_discrete(values=(np.arange(len(exact)), exact))
    plots.histogram(ax, sum(rng.choice(len(p), n, p=p) for p in (morning, afternoon)), law)


def orders_as_two_bar_charts(ax, morning, afternoon, n, rng):
    exact = np.convolve(morning, afternoon)
    totals = np.arange(len(exact))
    ax.bar(totals - 0.2, exact, 0.4, label="exact")
    ax.bar(totals + 0.2, rng.multinomial(n, exact) / n, 0.4, label="simulated")
    ax.set(xlabel="orders", ylabel="share")
    ax.legend()


def lengths_from_one_uniform(value):
    def sample(p, quick, slow, n, rng):
        u = rng.random(n)
        return -np.where(u < p, quick, slow) * np.log(value(u, p))

    return sample


def seeds(stretch=lambda mean, s: -mean * np.log1p(-s) / s**0.5, low=-1, edge=1):
    def sample(mean, n, rng):
        v = np.empty((0, 2))
        while len(v) < n:
            new = rng.uniform(low, 1, (n - len(v), 2))
            v = np.vstack([v, new[(new**2).sum(axis=1) < edge]])
        return v * stretch(mean, (v**2).sum(axis=1, keepdims=True))

    return sample


def seeds_by_angle(mean, n, rng):
    places = mean * -np.log(rng.random(n)) * np.exp(2j * np.pi * rng.random(n))
    return np.column_stack([places.real, places.imag])


def seeds_from_one_batch(mean, n, rng):
    v = rng.uniform(-1, 1, (int(1.4 * n), 2))
    s = (v**2).sum(axis=1, keepdims=True)
    return (-mean * np.log(s) * v / s**0.5)[s[:, 0] < 1][:n]


def fit_by_search(returns, p):
    v, q = returns.var(ddof=1), stats.moment(returns, 4)

    def wild(calm):
        return np.sqrt((v - (1 - p) * calm**2) / p)

    calm = optimize.brentq(lambda c: (1 - p) * c**4 + p * wild(c) ** 4 - q / 3, 0, v**0.5)
    return returns.mean(), calm, wild(calm)


def fitted(change):
    return lambda returns, p: change(*fit_by_search(returns, p))


def fit_without_the_three(returns, p):
    v, q = stats.moment(returns, [2, 4])
    g = np.sqrt((q - v**2) / (p * (1 - p)))
    return returns.mean(), np.sqrt(v - p * g), np.sqrt(v + (1 - p) * g)


def losses(wild_days=lambda days, p, n, rng: rng.binomial(days, p, n), sign=-1):
    def sample(mean, calm, wild, p, days, n, rng):
        k = wild_days(days, p, n, rng)
        return sign * rng.normal(days * mean, np.sqrt(k * wild**2 + (days - k) * calm**2))

    return sample


def tails(height=lambda x, levels: stats.ecdf(x).sf.evaluate(levels), scale="log", lines=3):
    def draw(ax, real, normal, mixed, levels):
        for x, name in [(mixed, "mixture"), (normal, "normal"), (real, "real")][:lines]:
            ax.scatter(levels, height(x, levels), label=name)
        ax.set(yscale=scale, xlabel="loss", ylabel="share")
        ax.legend()

    return draw


def reserve(of_batch):
    return lambda x, risk: estimate([of_batch(batch, risk) for batch in x.reshape(20, -1)])


RIGHT = {
    "erlang-from-moments": applications(),
    "winter-rain-share": rain(lambda g, w, s, shape: share_of(g(w * shape), g(s * shape))),
    "draw-orders-convolution": orders(),
    "call-lengths-bug": lengths_from_one_uniform(
        lambda u, p: np.where(u < p, 1 - u / p, (1 - u) / (1 - p))
    ),
    "seeds-by-polar-method": seeds(),
    "lab-dax-fit": fit_by_search,
    "lab-dax-losses": losses(),
    "lab-dax-tails": tails(),
    "lab-dax-reserve": reserve(lambda x, risk: np.sort(x)[int((1 - risk) * len(x))]),
}

UNUSUAL = [
    ("draw-orders-convolution", orders_with_our_histogram),
    ("draw-orders-convolution", orders_as_two_bar_charts),
    ("lab-dax-reserve", lambda x, risk: estimate(np.quantile(x.reshape(-1, 20), 1 - risk, axis=0))),
]

WRONG = {
    "erlang-from-moments": [
        (applications(scale=lambda mean, r: r / mean), "rate used as a scale"),
        (applications(scale=lambda mean, r: mean), "all of them"),
        (applications(lambda ratio: 1), "one exponential"),
        (applications(round), "It is its root"),
        (applications(lambda ratio: int(ratio**2)), "a desk too few"),
        (lambda mean, sd, n, rng: rng.gamma((mean / sd) ** 2, sd**2 / mean, n), "rng.gamma"),
    ],
    "winter-rain-share": [
        (rain(lambda g, w, s, a: share_of(g(s * a), g(w * a))), "summer's share"),
        (rain(lambda g, w, s, a: share_of(g(w), g(s))), "where is `shape`"),
        (rain(lambda g, w, s, a: share_of(w * g(a), s * g(a))), "multiplied by their number"),
        (rain(lambda g, w, s, a: g(w * a) / g(s * a)), "whole year's rain"),
        (rain(lambda g, w, s, a: g(w * a) / (g(w * a) + g(s * a))), "drawn twice"),
        (rain(lambda g, w, s, a: share_of(sum(g(a) for _ in range(w)), g(s * a))), "at most"),
    ],
    "draw-orders-convolution": [
        (orders(scale=lambda n: 1), "These are counts"),
        (orders(law=lambda a, b: np.r_[np.r_[a, 0] + b, 0, 0] / 2), "a mixture, not a sum"),
        (orders(law=lambda a, b: np.r_[a * b[0], a[-1] * b[1:]]), "add them up"),
        (orders(join=np.maximum), "simulated share at"),
        (orders(labels=False), "no label"),
    ],
    "call-lengths-bug": [
        (lengths_from_one_uniform(lambda u, p: 1 - u), "used twice"),
        (lengths_from_one_uniform(lambda u, p: u), "doesn't help"),
        (
            lambda p, a, b, n, rng: np.where(rng.random(n) < p, b, a) * rng.exponential(1, n),
            "hard calls?",
        ),
        (
            lambda p, a, b, n, rng: rng.exponential(1, n) / np.where(rng.random(n) < p, a, b),
            "as rates",
        ),
        (lambda p, a, b, n, rng: (p * a + (1 - p) * b) * rng.exponential(1, n), "means averaged"),
    ],
    "seeds-by-polar-method": [
        (seeds(lambda mean, s: mean * np.sqrt(-2 * np.log(s) / s)), "normal pair's radius"),
        (seeds(lambda mean, s: -mean * np.log(s)), "divide by that"),
        (seeds(lambda mean, s: -mean * np.log(s) / s), "divide by S"),
        (seeds(lambda mean, s: -mean * np.log(s) / s**0.5, edge=2), "outside the disc"),
        (seeds(low=0), "from −1 to 1"),
        (seeds_by_angle, "too few to have rejected"),
        (seeds_from_one_batch, "has shape"),
    ],
    "lab-dax-fit": [
        (fitted(lambda mean, calm, wild: (mean, calm**2, wild**2)), "a variance"),
        (fitted(lambda mean, calm, wild: (mean, wild, calm)), "other way round"),
        (fit_without_the_three, "3 missing"),
        (lambda returns, p: (0.0652, 0.741, 2.38), "Your mean is"),
    ],
    "lab-dax-losses": [
        (losses(sign=1), "These are returns"),
        (losses(lambda days, p, n, rng: days * (rng.random(n) < p)), "its own label"),
        (losses(lambda days, p, n, rng: rng.binomial(days, 1 - p, n)), "go to the calm days"),
        (lambda m, c, w, p, d, n, rng: d * losses()(m, c, w, p, 1, n, rng), "Add separate days"),
    ],
    "lab-dax-tails": [
        (tails(lambda x, levels: [np.sum(x > level) for level in levels]), "These are counts"),
        (tails(lambda x, levels: stats.ecdf(x).cdf.evaluate(levels)), "share below"),
        (tails(lambda x, levels: stats.ecdf(-x).sf.evaluate(levels)), "keep their sign"),
        (tails(scale="linear"), "set_yscale"),
        (tails(lines=2), "three lines"),
    ],
    "lab-dax-reserve": [
        (reserve(np.quantile), "We want them above"),
        (reserve(lambda x, risk: np.quantile(-x, 1 - risk)), "keep their sign"),
        (reserve(lambda x, risk: stats.norm(x.mean(), x.std()).isf(risk)), "supposes a normal"),
        (lambda x, risk: np.quantile(x, 1 - risk), "no standard error"),
    ],
}
