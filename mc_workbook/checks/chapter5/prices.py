"""Geometric Brownian motion, on given dates and between them."""

from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise
from mc_workbook.checks.chapter5.means import expect_means


def _moments(trend: NDArray, weights: NDArray) -> NDArray:
    """Means, variances and neighbours' covariances of the log returns, if the log of value/start
    is `trend + weights @ z` for standard normals z."""
    steps = np.diff(weights, axis=0, prepend=0)
    covariance = steps @ steps.T
    return np.r_[np.diff(trend, prepend=0), np.diag(covariance), np.diag(covariance, 1)]


def _wrong_funds(start: float, mu: float, sigma: float, t: NDArray) -> dict[str, NDArray]:
    gaps, half, added = np.diff(t, prepend=0), sigma**2 / 2, np.tri(len(t))
    drift, steps, even = mu - half, sigma * np.sqrt(gaps), np.full(len(t), gaps.mean())
    trend, weights, late = drift * t, added * steps, np.r_[0, gaps[1:]]
    trends = {
        "Is the −σ²/2 missing?": mu * t,
        "Is σ²/2 added? It should be taken off.": (mu + half) * t,
        "You take σ² off the drift. It should be σ²/2.": (mu - 2 * half) * t,
        "You take σ/2 off the drift. It should be σ²/2.": (mu - sigma / 2) * t,
        "Only σ²/2 is multiplied by the time. Put brackets round μ − σ²/2.": mu - half * t,
        "Only μ is multiplied by the time. Put brackets round μ − σ²/2.": mu * t - half,
        "Is the drift missing?": 0 * t,
        "The drift is the same on every date. Multiply it by the time.": drift + 0 * t,
        "Each step has a whole year's drift. Multiply it by the gap.": drift * added.sum(axis=1),
        "The drift covers only the last gap. It runs from time 0.": drift * gaps,
        "Each step has the drift of its date. It needs that of its gap.": np.cumsum(trend),
        "Your fund starts at 1: where is `start`?": trend - np.log(start),
        "Is `start` inside the exponential? It should multiply it.": trend + start - np.log(start),
    }
    noises = {
        "Are the steps scaled by dt, and not its square root?": sigma * added * gaps,
        "Every step has the same spread. Scale each by the root of its gap.": sigma * added,
        "Is σ² used where σ belongs, or σ used twice?": sigma * weights,
        "Is σ under the square root? A step's standard deviation is σ√dt.": weights / sigma**0.5,
        "NumPy's normal takes a standard deviation. Did you give it σ²dt?": added * steps**2,
        "The Brownian motion is not multiplied by σ.": weights / sigma,
        "Is each date drawn afresh? It must carry on from the one before.": np.diag(sigma * t**0.5),
        "Are the Brownian steps not added up?": np.diag(steps),
        "Are the steps scaled by the date, and not the gap?": sigma * added * t**0.5,
        "Are the steps scaled as if the dates were evenly spaced?": sigma * added * even**0.5,
        "Is one normal draw used for every date?": sigma * t[:, None] ** 0.5,
        "Is one normal draw used for every step?": np.cumsum(steps)[:, None],
        "Is the sum of the draws scaled? Scale each step, and then add.": added * steps[:, None],
        "No noise comes before the first date. Its gap runs from time 0.": weights * (late > 0),
        "Every history is the same. Where is the Brownian motion?": 0 * weights,
    }
    clocks = {
        "Are the dates treated as evenly spaced?": even,
        "Is the first date used as every gap? The gaps differ.": np.full(len(t), t[0]),
        "Is each step as long as its date? Use the gap since the date before.": t,
        "Is every gap taken to be 1? Use the dates.": np.ones(len(t)),
        "Nothing has moved by the first date: the first gap runs from time 0.": late,
    }
    return {
        **{m: _moments(wrong, weights) for m, wrong in trends.items()},
        **{m: _moments(trend, wrong) for m, wrong in noises.items()},
        **{m: _moments(drift * dt.cumsum(), sigma * added * dt**0.5) for m, dt in clocks.items()},
        "Each step grows from `start`. It must carry on from the date before.": (
            _moments(drift * gaps, np.diag(steps))
        ),
    }


def _misbuilt(values: NDArray, start: float, mu: float, sigma: float, t: NDArray) -> str:
    """A mistake that leaves no lognormal law. It is known by undoing it, to find normal steps."""
    gaps, returns = np.diff(t, prepend=0), partial(np.diff, prepend=0)
    mean, sd = (mu - sigma**2 / 2) * gaps, sigma * np.sqrt(gaps)
    added = "Is `start` added? It should multiply the price."
    with np.errstate(all="ignore"):
        for message, steps, centre in (
            ("Is the exponential missing?", returns(values / start), mean),
            (
                "These are log prices. Is the exponential missing?",
                returns(values - np.log(start)),
                mean,
            ),
            (added, returns(np.log(values - start)), mean),
            (added, returns(np.log(values - start + 1)), mean),
            (
                "Each step multiplies by 1 + μ dt + σ√dt Z, which needs tiny gaps. Use the formula "
                "with the exponential.",
                values / np.insert(values[:, :-1], 0, start, axis=1) - 1,
                mu * gaps,
            ),
            (
                "Are the steps added down the columns? Each row is one history.",
                np.diff(np.log(values), axis=0),
                0,
            ),
        ):
            if np.all(np.abs([steps.mean(axis=0) - centre, steps.std(axis=0) - sd]) < 0.06 * sd):
                return message
    return ""


@exercise(
    "fund-on-dates",
    hints=[
        "Make Brownian paths at the dates first. Then turn each value into a price.",
        "The gaps between dates differ, and the first runs from time 0.",
        "The chapter's price starts at 1. How does a fund that starts at 50 compare?",
    ],
)
def fund(attempt: Attempt) -> str:
    n = 8000
    for start, mu, sigma, dates in (
        (50.0, 0.9, 0.7, np.array([0.3, 0.4, 2.4, 3.0])),
        (0.5, -0.1, 0.4, np.array([2.0, 2.25, 6.0])),
    ):
        values = attempt.sample(start, mu, sigma, dates, n, shape=(n, len(dates)))
        cause = _misbuilt(values, start, mu, sigma, dates)
        if values.min() <= 0:
            attempt.fail(f"Some of your values are 0 or less, and a price never is. {cause}")
        if cause:
            attempt.fail(f"Your values don't have the right law. {cause}")
        logs = np.diff(np.log(values / start), prepend=0).T
        drift, gaps = mu - sigma**2 / 2, np.diff(dates, prepend=0)
        names = [f"log return from time {a:g} to {b:g}" for a, b in pairwise([0, *dates])]
        centred = logs - logs.mean(axis=1, keepdims=True)
        whats = [
            *(f"mean {name}" for name in names),
            *(f"variance of the {name}" for name in names),
            *(f"covariance of the log returns before and after time {t:g}" for t in dates[:-1]),
        ]
        expect_means(
            attempt,
            dict(zip(whats, [*logs, *centred**2, *centred[:-1] * centred[1:]], strict=True)),
            _moments(drift * dates, sigma * np.tri(len(dates)) * np.sqrt(gaps)),
            _wrong_funds(start, mu, sigma, dates),
        )
        for name, x, dt in zip(names, logs, gaps, strict=True):
            attempt.expect_law(x, stats.norm(drift * dt, sigma * np.sqrt(dt)), what=name)
    return "Your fund has the right law on each date, and each date carries on from the last."


def _stop_chance(drift: float, sigma: float, level: float, horizon: float) -> float:
    """The chance that drift · t + sigma · B(t) falls to a negative level by the horizon."""
    below, mirrored = special.ndtr((level + np.r_[-1, 1] * drift * horizon) / sigma / horizon**0.5)
    return below + np.exp(2 * drift * level / sigma**2) * mirrored


def _wrong_bridges(
    drift: float, sigma: float, level: float, horizon: float, looks: int
) -> dict[str, float]:
    """What each slip in the bridge's formula gives, for paths that are seen `looks` times."""
    dt, top = horizon / looks, abs(drift) * horizon + 6 * sigma * horizon**0.5 - level
    room = (np.arange(200) + 0.5) / 200 * top  # heights above the level
    before = np.r_[-level, room]  # row 0 is the step from the start
    moves = stats.norm.pdf(room - before[:, None], drift * dt, sigma * dt**0.5) * top / 200
    right = 2 * np.outer(before, room) / (sigma**2 * dt)
    prices = 2 * np.outer(np.expm1(before), np.expm1(room)) * np.exp(2 * level) / (sigma**2 * dt)
    exponents = {
        "The bridge's formula is for σ = 1: are your distances divided by σ?": right * sigma**2,
        "Each of the two distances must be divided by σ, so their product by σ².": right * sigma,
        "Is the 2 missing from the bridge's formula?": right / 2,
        "The bridge's formula divides by δ, and not by its square root.": right * dt**0.5,
        "Is the division by δ missing from the bridge's formula?": right * dt,
        "Are the bridge's distances those of the price? Use the log price.": prices,
    }
    if looks > 1:
        exponents |= {
            "A grid of looks stops too few. What happens between them?": right * np.inf,
            "Is δ the horizon? It should be the time between two looks.": right / looks,
            "Does the first bridge start at time 0?": np.vstack([right[0] * np.inf, right[1:]]),
        }

    def stopped(exponent: NDArray) -> float:
        safe = moves * -np.expm1(-exponent)
        alive = safe[0]
        for _ in range(looks - 1):
            alive = alive @ safe[1:]
        return 1 - alive.sum()

    return {message: stopped(exponent) for message, exponent in exponents.items()}


@exercise(
    "stop-loss",
    hints=[
        "Take logarithms, and divide by σ. What is left is Brownian motion with a drift.",
        "A floor is a ceiling upside down: only the distances from the level matter.",
        "The bridge's formula is exact for any duration. How few looks do you need?",
    ],
)
def stop_loss(attempt: Attempt) -> str:
    n = 2000
    # A grid and a missing −σ²/2 both stop too few. The calm share tells them apart.
    for mu, sigma, floor, horizon in ((0.3, 0.5, 0.7, 3.0), (-0.1, 0.1, 0.97, 0.25)):
        attempt.call(mu, sigma, floor, horizon, n)
        # A mirrored pair of paths shares its draws, and a grid's time 0 may take a draw too.
        attempt.expect_draws(least=n / 2, most=21 * n)
        normals = sum(count for method, count in attempt.draws.items() if "normal" in method)
        drift, level = mu - sigma**2 / 2, np.log(floor)
        chance = partial(_stop_chance, sigma=sigma, horizon=horizon)
        exact = chance(drift, level=level)
        at_end = special.ndtr((level - drift * horizon) / (sigma * horizon**0.5))
        mistakes = {
            "That is the chance of ending below the floor. A path may dip and recover.": at_end,
            "Doubling works only without a drift. Use the bridge.": 2 * at_end,
            "That is the chance of never being stopped.": 1 - exact,
            "Paths that end below the floor are left out. They are stopped for certain.": (
                exact - at_end
            ),
            "For a path that ends below the floor, the formula exceeds 1. Count it as 1.": (
                np.exp(2 * drift * level / sigma**2)
            ),
            "Is the −σ²/2 missing?": chance(mu, level=level),
            "Is σ²/2 added? It should be taken off.": chance(mu + sigma**2 / 2, level=level),
            "That is the chance with no drift. Where is μ − σ²/2?": chance(0, level=level),
            "Your drift has the wrong sign. Is only part of the path turned upside down?": (
                chance(-drift, level=level)
            ),
            "The path is divided by σ. Is the level, too?": chance(drift, level=level * sigma),
            "The level is divided by σ. Is the drift, too?": chance(drift * sigma, level=level),
            "Is your level floor − 1? For the log price it is log(floor).": (
                chance(drift, level=floor - 1)
            ),
            **_wrong_bridges(drift, sigma, level, horizon, max(round(normals / n), 1)),
        }
        most_se = 1.1 * np.sqrt(exact * (1 - exact) / n)
        attempt.expect_estimate(
            mu, sigma, floor, horizon, n, exact=exact, most_se=most_se, mistakes=mistakes
        )
    return "No bias: you caught the dips between your looks as well."
