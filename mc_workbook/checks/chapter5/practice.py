"""Checks for chapter 5's problems on general steps, renewals, grids and the long run."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import integrate, optimize, special, stats

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.drawing import Drawing
from mc_workbook.checking.fit import Like
from mc_workbook.checking.registry import exercise


def nearest_mark(attempt: Attempt, drawing: Drawing, place: float, name: str) -> float:
    """Where the vertical line nearest to `place` stands."""
    marks = [*drawing.marks, *(x for x, _, _ in drawing.spans)]
    if not marks:
        attempt.fail(f"Your picture has no vertical line. Mark {name} with ax.axvline.")
    return min(marks, key=lambda x: abs(x - place))


def _people_ahead(patients: int, visits_a_gap: float) -> NDArray:
    """The law of how many the last patient finds. A busy doctor ends visits at Poisson times."""
    before, after = np.ogrid[:patients, :patients]
    move = stats.poisson.pmf(before + 1 - after, visits_a_gap)
    move[:, 0] = stats.poisson.sf(before[:, 0], visits_a_gap)
    return np.linalg.matrix_power(move, patients - 1)[0]


@exercise(
    "last-appointment",
    hints=[
        "A patient waits 4 minutes, and her visit takes 9. With a gap of 10, how long does the "
        "next one wait? And if her visit takes 2?",
        "Keep an array of n waits, and update it once for each patient after the first.",
        "np.maximum(x, 0) stops the walk from going below 0.",
    ],
)
def last_appointment(attempt: Attempt) -> str:
    n = 10_000
    for patients, gap, visit in ((4, 10.0, 8.0), (2, 0.5, 0.3), (7, 2.0, 3.0)):
        waits = attempt.sample(patients, gap, visit, n, shape=n)
        if waits.min() < -1e-9:
            attempt.fail(f"You have a wait of {waits.min():.3g}. Nobody is seen before they come.")
        laws = [_people_ahead(k, gap / visit) for k in range(1, patients + 2)]
        means = [visit * law @ np.arange(len(law)) for law in laws]
        exact, k = means[-2], patients - 1
        late = special.gammaincc([k + 1, k], k * gap / visit) @ [k * visit, -k * gap]
        mistakes = {
            "Is there one step too many? The first patient doesn't wait.": means[-1],
            "Is the last patient's own visit counted as waiting?": exact + visit,
            "Is the wait raised to 0 only at the end? Idle time can't be saved up.": late,
            "Is each patient's own wait passed on to the next, as well as her visit?": means[1],
            "That is the mean over all the patients. We want the last one.": np.mean(means[:-1]),
            "Is `mean_visit` used as a rate? NumPy wants the mean.": (
                _people_ahead(patients, gap * visit) @ np.arange(patients) / visit
            ),
        }
        attempt.expect_mean(waits, exact, what="mean wait", mistakes=mistakes)
        share, what = laws[-2][0], "share of days with no wait"
        se = np.sqrt(share * (1 - share) / n)
        attempt.expect_close(np.mean(waits < 1e-9), share, what=what, se=se)
    return "The delays build up through the day as they should."


def _fares(mean_wait: float, trip: float, shift: float, extra: int = 0) -> Any:
    k = np.arange(1, 80)  # the k-th pick-up follows k waits and k − 1 trips
    at_least = stats.gamma.cdf(shift - (k - 1) * trip, k, scale=mean_wait)
    return stats.rv_discrete(values=(np.arange(80) + extra, -np.diff(np.r_[1, at_least, 0])))


@exercise(
    "taxi-shift",
    hints=[
        "Keep a clock, and jump from one pick-up to the next. What lies between two of them?",
        "The first pick-up is different: no trip comes before it.",
        "Count a pick-up only after you have compared its time with the end of the shift.",
    ],
)
def taxi(attempt: Attempt) -> str:
    n = 4000
    for wait, trip, shift in ((10.0, 15.0, 100.0), (4.0, 1.0, 3.0)):
        mistakes = {
            "Is the first pick-up after the end counted too?": _fares(wait, trip, shift, 1),
            "Those are the finished trips. The first pick-up needs a wait, and no trip.": (
                _fares(wait, trip, shift - trip)
            ),
            "Do the trips take no time?": stats.poisson(shift / wait),
            "That is a Poisson count, but these gaps are not exponential.": (
                stats.poisson(shift / (wait + trip))
            ),
            "Is `mean_wait` used as a rate? NumPy wants the mean.": _fares(1 / wait, trip, shift),
        }
        counts = attempt.sample(wait, trip, shift, n, shape=n)
        law = _fares(wait, trip, shift)
        attempt.expect_law(counts, law, what="array of counts", mistakes=mistakes)
    return "The right counts, for a long shift and for one that often has no passenger."


def _custom(bound: float, t: Any) -> Any:
    return bound * (0.55 - 0.45 * np.cos(bound * np.asarray(t) / 3))


def _time_of_event(k: int, t: NDArray, rates: NDArray) -> Callable[[NDArray], NDArray]:
    """The CDF of the k-th event's time: by then, the mean-value function is Gamma(k, 1)."""
    expected = integrate.cumulative_trapezoid(rates, t, initial=0)
    return lambda x: special.gammainc(k, np.interp(x, t, expected))


def _at_the_present_rate(bound: float, stock: int, rng: Generator) -> NDArray:
    clocks = np.zeros(4000)
    for _ in range(stock):
        clocks += rng.exponential(1 / _custom(bound, clocks))
    return clocks


def _a_candidate_later(law: Callable, t: NDArray, bound: float, rng: Generator) -> NDArray:
    return np.interp(rng.random(4000), law(t), t) + rng.exponential(1 / bound, 4000)


@exercise(
    "sold-out",
    hints=[
        "Start from thin_by_events. What should end the loop now?",
        "Every candidate moves the clock, but only a kept one buys a loaf.",
    ],
)
def sold_out(attempt: Attempt) -> str:
    for bound, stock in ((2.0, 3), (0.05, 1)):
        t = np.linspace(0, 1000 / bound, 20_000)
        intensity, rates = partial(_custom, bound), _custom(bound, t)
        times = [attempt.number(attempt.call(intensity, bound, stock)) for _ in range(500)]
        law = _time_of_event(stock, t, rates)
        mistakes = {
            "Does the clock move on to one more candidate after the last sale?": (
                Like(partial(_a_candidate_later, law, t, bound))
            ),
            "Does every candidate buy a loaf?": stats.gamma(stock, scale=1 / bound),
            "Is the test for keeping back to front?": _time_of_event(stock, t, bound - rates),
            "That is when the next customer comes, and finds no bread.": (
                _time_of_event(stock + 1, t, rates)
            ),
            "Is the chance of keeping divided by the bound?": (
                _time_of_event(stock, t, bound * np.minimum(rates, 1))
            ),
            "Is `bound` used as a scale? The candidates' mean gap is 1 / bound.": (
                _time_of_event(stock, t, rates / bound**2)
            ),
            "Is each gap drawn at the rate in force when it begins? That misses the rush.": (
                Like(partial(_at_the_present_rate, bound, stock))
            ),
        }
        attempt.expect_law(times, law, what="list of sell-out times", mistakes=mistakes)
    return "The bread runs out when it should, on brisk days and on very slow ones."


@exercise(
    "draw-sale-density",
    hints=[
        "Draw n sale times. Given its time T, a sale needs only B_T, which is √T times a normal.",
        "stats.gaussian_kde(prices) is a function. Call it on an np.linspace of a few hundred "
        "prices, and plot the heights.",
    ],
)
def sale_density(attempt: Attempt) -> str:
    n, evenly = 10_000, (np.arange(200) + 0.5) / 200
    for mu, sigma, latest in ((0.1, 0.4, 3.0), (-0.25, 0.15, 5.0)):
        drawing = attempt.draw(mu, sigma, latest, n, random=True)
        t, drift = 1 + (latest - 1) * evenly, mu - sigma**2 / 2
        given = stats.lognorm(sigma * np.sqrt(t), scale=np.exp(drift * t))
        mean = np.exp(mu * t).mean()
        sd = np.sqrt(np.exp((2 * mu + sigma**2) * t).mean() - mean**2)
        median = optimize.brentq(lambda x, law=given: law.cdf(x).mean() - 0.5, 0.01, 10)
        mistakes = {
            "Is the −σ²/2 missing?": np.exp((mu + sigma**2 / 2) * t).mean(),
            "Is every sale made at the mean time?": np.exp(mu * t.mean()),
            "Is the normal scaled by T, and not by its square root?": (
                np.exp(drift * t + (sigma * t) ** 2 / 2).mean()
            ),
            "Is the normal left unscaled? B_T has variance T.": (
                np.exp(drift * t + sigma**2 / 2).mean()
            ),
            "Do your sale times start at 0, and not at 1?": np.exp(mu * latest * evenly).mean(),
            "That is the median price.": median,
        }
        mark = nearest_mark(attempt, drawing, mean, "the mean price")
        attempt.expect_close(mark, mean, what="mean price", se=sd / n**0.5, mistakes=mistakes)
        x = median * np.array([0.6, 0.8, 1, 1.25, 1.6])
        density = given.pdf(x[:, None]).mean(axis=1)
        se = np.sqrt(density / (2 * np.sqrt(np.pi) * sd * n**0.8))  # at SciPy's width
        tops = [bars[:, 2] for bars in drawing.bars]  # a histogram may stand behind the line
        drawing.curves = [
            c for c in drawing.curves if not any(np.array_equal(c.y, top) for top in tops)
        ]
        mistakes = {"Is that the density of the log price? Smooth the prices.": x * density}
        attempt.expect_curve(
            drawing, x, density, what="kernel estimate", se=se, rtol=0.07, mistakes=mistakes
        )
        attempt.expect_labels(drawing)
    return "The right density. See how the long tail pulls the mean to the right of the peak."


@exercise(
    "peak-from-two-grids",
    hints=[
        "With 64 looks the bias is about −C/8. What is it with 16?",
        "Find a and b, with a + b = 1, for which a × fine + b × coarse has no C in it.",
        "Combine the two for each path, and give estimate the n results.",
    ],
)
def peak(attempt: Attempt) -> str:
    n = 500
    for horizon in (2.5, 0.3):
        exact, sd = np.sqrt(2 * horizon / np.pi), np.sqrt(horizon * (1 - 2 / np.pi))
        fine, coarse = (  # Spitzer's formula for the mean of a walk's highest point
            np.sqrt(horizon / (2 * np.pi * looks * np.arange(1, looks + 1))).sum()
            for looks in (64, 16)
        )
        mistakes = {
            "That is what the 64 looks give alone. Their bias is still there.": fine,
            "That is the average of the two, but both are too low.": (fine + coarse) / 2,
            "Those weights suit a bias like 1/looks. This one has a square root.": (
                (4 * fine - coarse) / 3
            ),
            "Are the fine and coarse values the wrong way round?": 2 * coarse - fine,
            "Are the steps scaled by dt, and not its square root?": exact * (horizon / 64) ** 0.5,
            "Do your paths end at time 1, whatever the horizon?": exact / horizon**0.5,
        }
        shared = "The two grids share their paths, so their variances don't add. Combine by path."
        attempt.expect_estimate(
            horizon, n, exact=exact, bias=0.012 * horizon**0.5, mistakes=mistakes,
            se_mistakes={shared: sd * (5 / n) ** 0.5},
        )  # fmt: skip
        attempt.expect_draws(least=64 * n, most=65 * n)
    return "The bias has fallen from 9% to under 1%, with no more draws."


def _long_run_law(levels: int, claim: float, down: int = 2, lowest: int = 0) -> NDArray:
    k, to = np.arange(levels), np.eye(levels)
    move = claim * to[(k - down).clip(lowest)] + (1 - claim) * to[(k + 1).clip(max=levels - 1)]
    return np.linalg.matrix_power(move, 4096)[0]


@exercise(
    "no-claims-discount",
    hints=[
        "Fill in the transition matrix row by row. Each row has two entries that are not 0.",
        "max(k - 2, 0) and min(k + 1, top) keep her on the ladder.",
        "The stationary law gives her share of years at each level. Weight the premiums by it.",
    ],
)
def discount(attempt: Attempt) -> str:
    for prices, claim in (
        ([500, 420, 350, 300, 200], 0.2),
        ([90, 70, 40], 0.35),
        ([9, 7, 4, 3], 0.1),
    ):
        premiums, levels = np.array(prices, float), len(prices)
        law = _long_run_law(levels, claim)
        mistakes = {
            "Does a claim cost only one level?": _long_run_law(levels, claim, 1) @ premiums,
            "Does a claim send her right down to 0?": _long_run_law(levels, claim, 9) @ premiums,
            "Does a claim at a low level send her to a high one? A negative index wraps round.": (
                _long_run_law(levels, claim, lowest=-2) @ premiums
            ),
            "Are the chances of a claim and of none swapped?": (
                _long_run_law(levels, 1 - claim) @ premiums
            ),
            "That weights all levels equally. Is the matrix transposed, or its law not used?": (
                premiums.mean()
            ),
            "That is her mean level. Weight the premiums.": law @ np.arange(levels),
        }
        got = attempt.evaluate(premiums, claim)
        attempt.expect_close(got, law @ premiums, what="premium", rtol=1e-4, mistakes=mistakes)
    return "The right premium for long ladders and short ones, with nothing simulated."
