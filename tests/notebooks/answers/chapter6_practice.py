"""Answers to chapter 6's longer problems and its lab."""

import numpy as np
from scipy import stats

from helpers import Estimate, estimate


def ratio_by_hand(top, bottom, covariance=1, lower=1):
    ratio, cov = top.mean() / bottom.mean(), np.cov(top, bottom)
    variance = cov[0, 0] - 2 * covariance * ratio * cov[0, 1] + lower * ratio**2 * cov[1, 1]
    return Estimate(ratio, np.sqrt(variance / len(top)) / bottom.mean(), len(top))


def as_if_independent(top, bottom):
    return ratio_by_hand(top, bottom, covariance=0)


def as_if_exact(top, bottom):
    return ratio_by_hand(top, bottom, covariance=0, lower=0)


def mean_of_ratios(top, bottom):
    return estimate(top / bottom)


def lamps(finish=ratio_by_hand, in_use=np.minimum):
    def run(limit, planned, breakdown, n, rng):
        lives = rng.exponential(1 / 4, (4, n)).sum(axis=0)
        return finish(planned + (breakdown - planned) * (lives < limit), in_use(lives, limit))

    return run


def planck(shape=3, stretch=1.3, lower=np.expm1, factor=lambda temperature: 1):
    def run(temperature, n, rng):
        law = stats.gamma(shape, scale=stretch * temperature)
        x = law.ppf(rng.random(n))
        return estimate(factor(temperature) * x**3 / lower(x / temperature) / law.pdf(x))

    return run


def rain_picture(width=lambda t, start: t - start, reach=1.96, shaded=False):
    def draw(ax, rate, start, times, u):
        t = times[:, None]
        values = width(t, start) * rate(t - (t - start) * u)
        mean, error = values.mean(axis=1), reach * values.std(axis=1) / len(u) ** 0.5
        if shaded:
            ax.plot(times, mean)
            ax.fill_between(times, mean - error, mean + error)
        else:
            ax.errorbar(times, mean, error, capsize=2)
        ax.set(xlabel="hour", ylabel="mm")

    return draw


def bead(box=8, axes=2, finish=lambda volume, hits: estimate(volume * hits)):
    def run(radius, hole, n, rng):
        points = radius * rng.random((3, n))
        hits = (np.linalg.norm(points, axis=0) < radius) & (
            np.linalg.norm(points[-axes:], axis=0) > hole
        )
        return finish(box * radius**3, hits)

    return run


def medians(power=1, shared=False):
    def run(draw, size, m, rng):
        first = draw(m * size, rng).reshape(size, m)
        second = first if shared else draw(m * size, rng).reshape(size, m)
        a, b = (estimate((x - x.mean()) ** 2) for x in (first.mean(0), np.median(second, axis=0)))
        ratio = (a.value / b.value) ** power
        return Estimate(ratio, ratio * np.hypot(a.se / a.value, b.se / b.value), m)

    return run


def stream(weight=lambda width: width, second=1, overshoot=1):
    def run(depth, south, north, length, n, rng):
        u = rng.random((2, n))
        x = length * u[0]
        width = north(x) - south(x)
        y = north(x) - overshoot * width * (1 - u[second])
        return length * estimate(weight(width) * depth(x, y))

    return run


def t_heights(centre=np.median, power=1, finish=lambda logs, base: np.exp(logs - base)):
    def heights(mus, timings, scale, df):
        def log_h(mu):
            return stats.t.logpdf((timings - mu) / scale**power, df).sum()

        return finish(np.array([log_h(mu) for mu in mus]), log_h(centre(timings)))

    return heights


def weighted(finish=ratio_by_hand):
    def run(g, h, low, high, n, rng):
        mus = high - (high - low) * rng.random(n)
        heights = (high - low) * h(mus)
        return finish(g(mus) * heights, heights)

    return run


def planning(z=2, pilot=2000, finish=np.ceil):
    def plan(g, h, low, high, error, rng):
        return finish(pilot * (z * weighted()(g, h, low, high, 2000, rng).se / error) ** 2)

    return plan


def ratio_picture(finish=ratio_by_hand, reach=2, scale="log"):
    def draw(ax, top, bottom, counts):
        results = [finish(top[:k], bottom[:k]) for k in counts]
        ax.plot(counts, [[r.value + side * reach * r.se for side in (-1, 0, 1)] for r in results])
        ax.set(xscale=scale, xlabel="k", ylabel="ratio")

    return draw


RIGHT = {
    "lamp-cost-per-year": lamps(),
    "glowing-body": planck(),
    "draw-rain-so-far": rain_picture(),
    "bead-volume": bead(),
    "mean-or-median": medians(),
    "stream-volume": stream(),
    "lab-newcomb-heights": t_heights(),
    "lab-newcomb-ratio": weighted(),
    "lab-newcomb-points": planning(),
    "lab-newcomb-running": ratio_picture(),
}

WRONG = {
    "lamp-cost-per-year": [
        (lamps(mean_of_ratios), "own ratio"),
        (lamps(in_use=lambda lives, limit: lives), "in use only"),
        (lamps(as_if_independent), "as independent"),
        (lamps(as_if_exact), "as exact"),
    ],
    "glowing-body": [
        (planck(shape=1, stretch=4), "the goal is at most"),
        (planck(lower=np.exp), "without the −1"),
        (planck(factor=lambda temperature: 1 / 6), "Γ(4)"),
        (planck(factor=lambda temperature: temperature**-4), "temperature of 1"),
    ],
    "draw-rain-so-far": [
        (rain_picture(width=lambda t, start: 1), "mean rate"),
        (rain_picture(width=lambda t, start: t), "not t − start"),
        (rain_picture(reach=1), "not two"),
    ],
    "bead-volume": [
        (bead(box=1), "an eighth"),
        (bead(axes=3), "hollow centre"),
        (bead(finish=lambda volume, hits: estimate(hits)), "share of darts"),
        (bead(finish=lambda v, h: Estimate(v * h.mean(), estimate(h).se, len(h))), "needs it too"),
    ],
    "mean-or-median": [
        (medians(power=-1), "mean to the median"),
        (medians(power=0.5), "standard deviations"),
        (medians(shared=True), "share readings"),
    ],
    "stream-volume": [
        (stream(weight=np.ones_like), "width there"),
        (stream(weight=np.mean), "the narrows"),
        (stream(second=0), "one uniform"),
        (stream(overshoot=2), "dry land"),
    ],
    "lab-newcomb-heights": [
        (t_heights(centre=np.mean), "at the mean"),
        (t_heights(power=0.5), "squared"),
        (t_heights(finish=np.subtract), "the logarithms"),
        (t_heights(finish=lambda logs, base: np.exp(logs) / np.exp(base)), "0/0"),
    ],
    "lab-newcomb-ratio": [
        (weighted(lambda top, bottom: estimate(top)), "upper integral alone"),
        (weighted(mean_of_ratios), "before the data"),
        (weighted(as_if_independent), "as independent"),
        (weighted(as_if_exact), "as exact"),
    ],
    "lab-newcomb-points": [
        (planning(z=1), "use 1.96"),
        (planning(z=1.4), "1.96 squared"),
        (planning(pilot=1), "over 2,000"),
        (planning(finish=float), "whole number"),
    ],
    "lab-newcomb-running": [
        (ratio_picture(mean_of_ratios), "mean of the ratios"),
        (ratio_picture(as_if_independent), "as independent"),
        (ratio_picture(reach=1), "not two"),
        (ratio_picture(scale="linear"), "set_xscale"),
    ],
}
