"""Answers to chapter 5's longer problems and its lab."""

import numpy as np
from scipy import stats

from helpers import Estimate, estimate, generators


def clinic(extra=0, own=0, floor=0.0, scale=lambda mean: mean):
    def sample(patients, gap, mean_visit, n, rng):
        visits = rng.exponential(scale(mean_visit), (patients + extra, n))
        seen = np.zeros(n)
        for k, visit in enumerate(visits[:-1], 1):
            seen = np.maximum(seen + visit, k * gap - floor)
        return np.maximum(seen - (len(visits) - 1) * gap, 0) + own * visits[-1]

    return sample


def taxi(trips_first=0, extra=0, driving=1):
    def sample(mean_wait, trip, shift, n, rng):
        waited = rng.exponential(mean_wait, (n, 50)).cumsum(axis=1)
        times = waited + driving * trip * (np.arange(50) + trips_first)
        return np.sum(times <= shift, axis=1) + extra

    return sample


def bakery(keep=lambda u, rate, bound: u * bound < rate, extra=0):
    def sample(intensity, bound, stock, rng):
        times, start = [], 0
        while len(times) < stock + extra:
            t = start + np.sort(rng.uniform(0, 20 / bound, rng.poisson(20)))
            times += list(t[keep(rng.random(len(t)), intensity(t), bound)])
            start += 20 / bound
        return times[stock + extra - 1]

    return sample


def bakery_at_the_present_rate(intensity, bound, stock, rng):
    clock = 0
    for _ in range(stock):
        clock += rng.exponential(1 / intensity(clock))
    return clock


def sale_picture(half=0.5, power=0.5, mark=np.mean, line="prices", fixed=False, ylabel="density"):
    def draw(ax, mu, sigma, latest, n, rng):
        t = np.full(n, (1 + latest) / 2) if fixed else 1 + (latest - 1) * rng.random(n)
        prices = rng.lognormal((mu - half * sigma**2) * t, sigma * t**power)
        ax.hist(prices, 50, density=True)
        x = np.geomspace(prices.min(), prices.max(), 80)
        if line == "prices":
            ax.plot(x, stats.gaussian_kde(prices, "silverman")(x))
        elif line == "logs":
            ax.plot(x, stats.gaussian_kde(np.log(prices))(np.log(x)))
        if mark:
            ax.vlines(mark(prices), 0, 1)
        ax.set(xlabel="price", ylabel=ylabel)

    return draw


def peaks(fine=2, coarse=-1, first=3, independent=False):
    def sample(horizon, n, rng):
        paths = generators.brownian_motion(np.arange(1, 65) * horizon / 64, n, rng=rng)
        a, b = fine * paths.max(axis=1), coarse * paths[:, first::4].max(axis=1)
        if independent:
            return Estimate(np.mean(a + b), np.hypot(estimate(a).se, estimate(b).se), n)
        return estimate(a + b)

    return sample


def ladder(down=2, low=0, chance=lambda claim: claim):
    def premium(premiums, claim):
        top, p = len(premiums) - 1, chance(claim)
        k, paid = np.arange(top + 1), premiums
        for _ in range(500):  # the mean premium so many years on, from each level
            paid = p * paid[np.maximum(k - down, low)] + (1 - p) * paid[np.minimum(k + 1, top)]
        return paid[0]

    return premium


def geyser_gaps(shift=1, is_short=lambda minutes: minutes < 3):
    def split(durations, waiting_before):
        pairs = list(zip(durations, waiting_before[shift:], strict=False))
        return [[w for d, w in pairs[::-1] if is_short(d) == kind] for kind in (True, False)]

    return split


def geyser_history(late=0, short=0, finish=np.cumsum):
    def sample(transition, after_short, after_long, k, rng):
        states = generators.markov_chain(transition, 1, k, rng=rng)[late : k + late]
        gaps = np.where(states == short, rng.choice(after_short, k), rng.choice(after_long, k))
        return finish(gaps)

    return sample


def visitors(weight=lambda gaps: gaps, part=lambda u: u):
    def sample(times, n, rng):
        gaps = np.diff(times, prepend=0)
        return rng.choice(gaps, n, p=weight(gaps) / weight(gaps).sum()) * part(rng.random(n))

    return sample


def stop_picture(level=lambda target: target, missing=False, xlabel="minutes"):
    def draw(ax, waits, target):
        ax.ecdf(waits, complementary=missing)
        ax.axhline(target)
        ax.axvline(np.ceil(np.quantile(waits, level(target))))
        ax.set(xlabel=xlabel, ylabel="share")

    return draw


RIGHT = {
    "last-appointment": clinic(),
    "taxi-shift": taxi(),
    "sold-out": bakery(),
    "draw-sale-density": sale_picture(),
    "peak-from-two-grids": peaks(),
    "no-claims-discount": ladder(),
    "lab-geyser-gaps": geyser_gaps(),
    "lab-geyser-history": geyser_history(),
    "lab-geyser-visitors": visitors(),
    "lab-geyser-stop": stop_picture(),
}

WRONG = {
    "last-appointment": [
        (clinic(extra=1), "one step too many"),
        (clinic(own=1), "own visit"),
        (clinic(floor=np.inf), "only at the end"),
        (clinic(scale=lambda mean: 1 / mean), "used as a rate"),
    ],
    "taxi-shift": [
        (taxi(extra=1), "after the end"),
        (taxi(trips_first=1), "finished trips"),
        (taxi(driving=0), "take no time"),
        (lambda w, t, s, n, rng: rng.poisson(s / (w + t), n), "not exponential"),
    ],
    "sold-out": [
        (bakery(lambda u, rate, bound: u < 1), "every candidate"),
        (bakery(lambda u, rate, bound: u * bound > rate), "back to front"),
        (bakery(lambda u, rate, bound: u < rate), "divided by the bound"),
        (bakery(extra=1), "finds no bread"),
        (lambda f, c, k, rng: bakery()(f, c, k, rng) + rng.exponential(1 / c), "more candidate"),
        (bakery_at_the_present_rate, "rate in force"),
    ],
    "draw-sale-density": [
        (sale_picture(half=0), "−σ²/2"),
        (sale_picture(power=1), "square root"),
        (sale_picture(fixed=True), "mean time"),
        (sale_picture(mark=np.median), "median"),
        (sale_picture(mark=None), "no vertical line"),
        (sale_picture(line="logs"), "log price"),
        (sale_picture(line=None), "kernel estimate is missing"),
        (sale_picture(ylabel=""), "no label"),
    ],
    "peak-from-two-grids": [
        (peaks(1, 0), "give alone"),
        (peaks(0.5, 0.5), "both are too low"),
        (peaks(4 / 3, -1 / 3), "has a square root"),
        (peaks(-1, 2), "wrong way round"),
        (peaks(independent=True), "share their paths"),
    ],
    "no-claims-discount": [
        (ladder(down=1), "only one level"),
        (ladder(low=-2), "wraps round"),
        (ladder(down=99), "right down to 0"),
        (ladder(chance=lambda claim: 1 - claim), "swapped"),
        (lambda premiums, claim: premiums.mean(), "equally"),
    ],
    "lab-geyser-gaps": [
        (geyser_gaps(shift=0), "gaps before"),
        (geyser_gaps(is_short=lambda minutes: minutes <= 3), "exactly 3"),
        (geyser_gaps(is_short=lambda minutes: minutes >= 3), "swapped"),
    ],
    "lab-geyser-history": [
        (geyser_history(late=1), "before the chain moves"),
        (geyser_history(short=1), "swapped"),
        (geyser_history(finish=np.array), "Add them up"),
        (geyser_history(finish=lambda gaps: gaps.cumsum() - gaps), "first time is 0"),
    ],
    "lab-geyser-visitors": [
        (visitors(weight=np.ones_like), "picks a moment"),
        (visitors(weight=lambda gaps: np.r_[0, gaps[1:]]), "They start at 0"),
        (visitors(part=np.ones_like), "whole gap"),
        (lambda times, n, rng: rng.choice(times, n), "Subtract the arrival"),
        (visitors(part=np.negative), "which is later"),
    ],
    "lab-geyser-stop": [
        (stop_picture(missing=True), "who miss"),
        (stop_picture(level=lambda target: 1 - target), "should serve them"),
        (stop_picture(level=lambda target: 0.9), "stop for 90%"),
        (stop_picture(xlabel=""), "no label"),
    ],
}
