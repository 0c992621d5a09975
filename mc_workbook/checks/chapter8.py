"""Checks for chapter 8, Monte Carlo inference."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize, special, stats

from helpers.estimates import Estimate
from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise

M = 400  # Small, because each estimate is made 100 times, and perhaps by a loop.
_NOT_AN_ERROR = "Is that the spread of one replication? Divide by √m."


def _nearest_first(mistakes: dict[str, float], seen: float) -> dict[str, float]:
    return dict(sorted(mistakes.items(), key=lambda item: abs(item[1] - seen)))


def _expect_share(attempt: Attempt, *args: float, exact: float, mistakes: dict[str, float]) -> None:
    # Mistakes can lie close together, so a longer run decides which gets the first say.
    if isinstance(pilot := attempt.call(*args, 25 * M), Estimate):
        mistakes = _nearest_first(mistakes, pilot.value)
        if pilot.value == 0:
            named = next((f" {message}" for message, v in mistakes.items() if v < 1e-3), "")
            attempt.fail(f"Your share is 0, where {exact:.4g} is right.{named}")
    sd = math.sqrt(exact * (1 - exact))
    attempt.expect_estimate(
        *args,
        M,
        exact=exact,
        se=sd / math.sqrt(M),
        mistakes=mistakes,
        se_mistakes={_NOT_AN_ERROR: sd},
    )


def _random_number(attempt: Attempt, *args: object, what: str) -> float:
    """The answer's result, if other streams give other ones."""
    results = [attempt.number(attempt.call(*args), what=what) for _ in range(2)]
    if results[0] == results[1] != 0:
        attempt.fail(f"Two different streams both gave {results[0]:.6g}. Use the random draws.")
    return results[0]


@exercise(
    "longest-wait-mse",
    hints=[
        "Draw an m × n array of waits. Each row is one replication, and gives one estimate.",
        "Square each estimate's distance from the true θ, and pass those m numbers to estimate.",
    ],
)
def longest_wait(attempt: Attempt) -> str:
    for theta, n in ((20.0, 4), (30.0, 9)):
        shortfall = stats.beta(1, n, scale=theta)
        mse = shortfall.moment(2)
        sd = math.sqrt(shortfall.moment(4) - mse**2)
        mistakes = {
            "That is the bias: square each error before you average.": -shortfall.mean(),
            "That is the mean distance from θ: square each error.": shortfall.mean(),
            "That is the variance alone. Measure errors from θ, not from the mean.": (
                shortfall.var()
            ),
            "That is the mean of the estimates, not of their squared errors.": (
                theta - shortfall.mean()
            ),
            "That is n × MSE. Here we want the MSE itself.": n * mse,
            "Subtract θ from each estimate before you square it.": (
                stats.beta(n, 1, scale=theta).moment(2)
            ),
            "Are your waits on (0, 1)? They should be on (0, θ).": (
                stats.beta(n, 1, loc=-theta).moment(2)
            ),
            "Did you take the largest of each column? A replication is a row.": (
                stats.beta(1, M, scale=theta).moment(2)
            ),
        }
        attempt.expect_estimate(
            theta,
            n,
            M,
            exact=mse,
            se=sd / math.sqrt(M),
            mistakes=mistakes,
            se_mistakes={_NOT_AN_ERROR: sd},
        )
    return "That is the mean squared error, with an honest Monte Carlo standard error."


@exercise(
    "poll-coverage",
    hints=[
        "rng.binomial(n, p, m) gives the number of supporters in each of m polls.",
        "The pollster doesn't know p. Each poll has its own share, and so its own margin.",
        "Make one True or False for each poll. A poll with no supporters counts too.",
    ],
)
def poll(attempt: Attempt) -> str:
    # At 0.12, a poll with one supporter just misses, so a slightly wider margin shows.
    for p, n in ((0.04, 30), (0.12, 25)):
        share = np.arange(n + 1) / n
        mass, miss = stats.binom.pmf(np.arange(n + 1), n, p), abs(share - p)
        margin = 1.96 * np.sqrt(share * (1 - share) / n)
        exact = mass @ (miss <= margin)
        t_margin = margin / 1.96 * stats.t.ppf(0.975, n - 1) * math.sqrt(n / (n - 1))
        mistakes = {
            "That is how often she misses.": 1 - exact,
            "Polls with no supporters are misses. Did you drop them, or test only one end?": (
                exact / (1 - mass[0])
            ),
            "Is the true p in your margin? She has only her own share.": (
                mass @ (miss <= 1.96 * math.sqrt(p * (1 - p) / n))
            ),
            "Is the square root missing from the margin, or do you divide by m and not n?": (
                mass @ (miss <= margin**2 / 1.96)
            ),
            "Your margin is too wide. Hers has 1.96, not a t point, and n under the root.": (
                mass @ (miss <= t_margin)
            ),
        }
        _expect_share(attempt, p, n, exact=exact, mistakes=mistakes)
    return "Right. For a small party, her 95% interval covers far less often than it says."


@exercise(
    "accident-p-value-bugs",
    hints=[
        "Set the code beside the formula in 8.7, and read the words in bold above it.",
        "How many months does each simulated data set have? What if it ties with the real one?",
        "What does the code return if no simulated data set is as extreme?",
    ],
)
def accidents(attempt: Attempt) -> str:
    m = 19_999
    for counts, rate in (([2, 0, 3, 1], 0.8), ([4, 2, 5, 3, 1, 4, 2], 2.5)):
        total, n = sum(counts), len(counts)
        exact = stats.poisson.sf(total - 1, n * rate)
        wrong_n = "Has each simulated data set as many months as the real one?"
        mistakes = {
            "Ties are left out: count the values at least as large.": (
                stats.poisson.sf(total, n * rate)
            ),
            wrong_n: stats.poisson.sf(math.floor(10 * total / n), 10 * rate),
            f"Ties count now. {wrong_n}": (
                stats.poisson.sf(math.ceil(10 * total / n) - 1, 10 * rate)
            ),
            "That is the lower tail, but the alternative is a larger mean.": (
                stats.poisson.cdf(total, n * rate)
            ),
            "Do you draw with the data's own mean? Simulate the null: its mean is rate.": (
                stats.poisson.sf(total - 1, total)
            ),
        }
        p = attempt.number(attempt.call(np.array(counts), rate, m), what="p-value")
        if p > 1:
            attempt.fail(
                f"Your p-value is {p:.4g}, which is above 1. Put brackets round 1 + count, and "
                "round 1 + m, before you divide."
            )
        se = math.sqrt(exact * (1 - exact) / m)
        attempt.expect_close(p, exact, what="p-value", se=se, mistakes=_nearest_first(mistakes, p))
    for counts, m in (([40, 35, 52], 99), ([0, 0, 0], 19)):
        exact = 1 / (m + 1) if any(counts) else 1
        mistakes = {
            "A p-value is never 0: the real data count as one of the data sets.": 0,
            "Add 1 below the line as well as above it.": exact * (m + 1) / m,
        }
        p = attempt.number(attempt.call(np.array(counts), 1.5, m), what="p-value")
        attempt.expect_close(p, exact, what="p-value", mistakes=mistakes)
    return "All three are mended: the data's own n, ties counted, and never a p-value of 0."


@exercise(
    "drug-trial-power",
    hints=[
        "Draw the changes with the true effect. The test still compares their mean with 0.",
        "t_statistic gives T for each row. Reject when its absolute value is large.",
        "stats.t.isf(q, n - 1) is the point that has probability q above it.",
    ],
)
def drug_trial(attempt: Attempt) -> str:
    def power(point: float, n: int, delta: float) -> float:
        return float(stats.nct.sf(point, n - 1, [delta, -delta]).sum())

    for effect, sd, n, alpha in ((4.0, 3.0, 5, 0.05), (-6.0, 8.0, 12, 0.02)):
        delta, point = effect * math.sqrt(n) / sd, stats.t.isf(alpha / 2, n - 1)
        normal_point, exact = stats.norm.isf(alpha / 2), power(point, n, delta)
        mistakes = {
            "That is the size. Draw with the effect, and test against 0.": alpha,
            "That is the chance of missing the effect.": 1 - exact,
            "Is all of alpha in each tail? Each gets half.": (
                power(stats.t.isf(alpha, n - 1), n, delta)
            ),
            "Is your critical value the normal's? Use Student's.": power(normal_point, n, delta),
            "Did you draw with the variance, where NumPy wants sd?": power(point, n, delta / sd),
            "Does S divide by n? Pass ddof=1.": power(point * math.sqrt(1 - 1 / n), n, delta),
            "Does T divide by the true sd? The trial has only its own S.": (
                stats.norm.sf(point, [delta, -delta]).sum()
            ),
            "That is the z test. The trial doesn't know sd: use S, and Student's law.": (
                stats.norm.sf(normal_point, [delta, -delta]).sum()
            ),
            "A fall in pressure is an effect too: use both tails.": (
                stats.nct.sf(point, n - 1, delta)
            ),
        }
        _expect_share(attempt, effect, sd, n, alpha, exact=exact, mistakes=mistakes)
    return "That is the trial's power, whichever way the drug works."


def _longest_share_tail(g: float, n: int) -> float:
    """Fisher's (1929) chance that the largest of n exponentials is over a share g of their sum."""
    k = np.arange(1, n + 1)
    return float(-np.sum((-1.0) ** k * special.comb(n, k) * np.maximum(1 - k * g, 0) ** (n - 1)))


@exercise(
    "longest-share-critical-value",
    hints=[
        "A share near alpha has standard error √(alpha (1 − alpha) / m). Solve for m.",
        "Compute G for each row of an m × n array of exponentials, of any rate.",
        "You want the value that a share alpha of them exceed: see np.quantile.",
    ],
)
def longest_share(attempt: Attempt) -> str:
    for n, alpha in ((12, 0.05), (5, 0.2)):
        point = _random_number(attempt, n, alpha, what="critical value")
        if not 1 / n < point < 1:
            attempt.fail(
                f"Your critical value is {point:.4g}, but G always lies between 1/n and 1. "
                "Do you divide the largest of each row by that row's sum?"
            )
        m = attempt.draws.total() / n
        if (se := math.sqrt(alpha * (1 - alpha) / m)) > 0.00101:
            attempt.fail(
                f"You drew enough for {m:,.0f} replications, so the size has a standard error of "
                f"{se:.2g}. The goal is 0.001: choose m from alpha."
            )
        exact = optimize.brentq(lambda g, n=n, a=alpha: _longest_share_tail(g, n) - a, 1 / n, 1)
        size = _longest_share_tail(point, n)
        mistakes = {
            "That is the lower tail, but large values of G are the evidence.": 1 - alpha,
            "This test has one tail, and all of alpha belongs in it.": alpha / 2,
        }
        if point < 0.85 * exact:
            too_low = (
                "Your critical value is too low. Has each row n intervals, and are they "
                "exponential? Note too that np.percentile wants 95 where np.quantile wants 0.95."
            )
            # The lower tail is named only if it fits closely, since other faults land near it.
            near_lower_tail = abs(size - (1 - alpha)) < 0.005
            mistakes = mistakes if near_lower_tail else {too_low: size}
        attempt.expect_close(size, alpha, what="test's size", se=0.00101, mistakes=mistakes)
    return "Your test has the size it claims, and your m is large enough to be sure of it."


def _sd_and_kurtosis(values: NDArray, mass: NDArray) -> tuple[float, float]:
    squares = (values - mass @ values) ** 2
    return math.sqrt(mass @ squares), mass @ squares**2 / (mass @ squares) ** 2


@exercise(
    "bootstrap-median-error",
    hints=[
        "resample gives a B × n array. You want one median for each row.",
        "The standard error is how much those medians vary. Should it shrink as B grows?",
    ],
)
def bootstrap_median(attempt: Attempt) -> str:
    resamples = 10_000
    for n, typical in ((15, 31_000), (41, 2_400)):
        ordered = stats.lognorm.ppf((np.arange(n) + 0.5) / n, 0.9, scale=typical).round()
        # A resample's median is at most the i-th value if over half of its draws are.
        mass = np.diff(stats.binom.sf(n // 2, n, np.arange(n + 1) / n))
        exact, kurtosis = _sd_and_kurtosis(ordered, mass)
        salaries = attempt.rng.permutation(ordered)
        got = _random_number(attempt, salaries, resamples, what="standard error")
        mistakes = {
            "Your medians are all the same. Draw with replacement, and take one median for "
            "each resample of n, not for each column of B.": got == 0,
            "Did you divide by √B? The spread of the medians is itself the standard error.": (
                abs(got * math.sqrt(resamples) / exact - 1) < 0.1
            ),
            "Did you divide by √n? The spread of the medians is itself the standard error.": (
                abs(got * math.sqrt(n) / exact - 1) < 0.1
            ),
            "That is the variance: take its root.": abs(got / exact**2 - 1) < 0.2,
            "That is a typical median. The standard error is how much the medians vary.": (
                abs(got / (mass @ ordered) - 1) < 0.05
            ),
            "That is the standard error of the mean, not of the median.": (
                abs(got * math.sqrt(n) / ordered.std() - 1) < 0.06
            ),
        }
        attempt.expect_close(
            got,
            exact,
            what="standard error",
            se=1.1 * exact * math.sqrt((kurtosis - 1) / (4 * resamples)),  # 1.1: it is skewed
            mistakes={message: got for message, made in mistakes.items() if made},
        )
    return "That is the bootstrap standard error of a median, which has no handy formula."


def _ever_rejects(days: int, both_sides: bool = True, point: ArrayLike = 1.959964) -> float:
    """By quadrature: carry forward the density of the totals that have not yet been rejected."""
    nodes, weights = np.polynomial.legendre.leggauss(60)
    totals, mass = np.zeros(1), np.ones(1)
    for high in np.multiply(point, np.sqrt(np.arange(1, days + 1))):
        low = -high if both_sides else -3 * high
        later = (high + low) / 2 + (high - low) / 2 * nodes
        mass = (high - low) / 2 * weights * (stats.norm.pdf(later[:, None] - totals) @ mass)
        totals = later
    return float(1 - mass.sum())


@exercise(
    "peeking-size",
    hints=[
        "A row is one whole experiment. np.cumsum along it gives the total so far.",
        "After k measurements, the z statistic is their total over √k. Keep only the evenings.",
        "An experiment is a false alarm if any of its evenings rejects.",
    ],
)
def peeking(attempt: Attempt) -> str:
    for days, batch in ((10, 4), (3, 6)):
        mistakes = {
            "That is the size of one look. She announces if any evening rejects.": 0.05,
            "Are your evenings independent? Each test reuses the earlier days' data.": (
                1 - 0.95**days
            ),
            "That is the mean number of rejections. Count each experiment once.": 0.05 * days,
            "Do you test after every measurement? She looks once a day.": (
                _ever_rejects(days * batch)
            ),
            "The test is two-sided: take the absolute value.": _ever_rejects(days, False),
            "Does z divide by the root of the days so far? Count the measurements so far.": (
                _ever_rejects(days, point=1.96 / math.sqrt(batch))
            ),
            "Does every evening use the final n? Each has only the measurements so far.": (
                _ever_rejects(days, point=1.96 * np.sqrt(days / np.arange(1, days + 1)))
            ),
        }
        _expect_share(attempt, days, batch, exact=_ever_rejects(days), mistakes=mistakes)
    return "Right. Ten looks turn a 5% test into one of about 19%."
