"""Checks for chapter 8, Monte Carlo inference.

Many mistakes give shares that lie close together. So each value is judged from one long run at
several settings, which are chosen to pull the mistakes apart.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize, special, stats

from helpers.estimates import Estimate
from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise

LONG = 20_000
SHORT = 100  # Small, because an error is tested on 100 runs, each made perhaps by a loop.


def _expect_value(
    attempt: Attempt, *args: float, exact: float, mistakes: dict[str, Any], sd: float | None = None
) -> None:
    """`answer(*args, m, rng)` estimates `exact`: a share, unless one replication's sd is given."""
    result = attempt.call(*args, LONG)
    if not isinstance(result, Estimate):
        attempt.fail(
            "Your result has no standard error. Return estimate(values), with one value for each "
            "replication."
        )
    # Its n may be only a wrong label, so the value or the error must show how few there were.
    total = result.value * result.n
    few = result.n <= LONG / 10 and (
        math.isclose(total, round(total)) or result.se > 0.1 * abs(result.value)
    )
    too_few = (
        "It comes from far fewer than m values. Each replication should give one: check the size "
        "that you draw, and the axis."
    )
    attempt.expect_close(
        result.value,
        exact,
        what="estimate",
        se=(sd or _share_sd(exact)) / math.sqrt(LONG),
        mistakes={too_few: result.value if few else math.nan, **mistakes},
    )


def _expect_honest_error(
    attempt: Attempt, *args: float, exact: float, n: int, sd: float | None = None
) -> None:
    """The error is that of m replications. `n` is the size that could be taken for m."""
    sd = sd or _share_sd(exact)
    se = sd / math.sqrt(SHORT)
    mistakes = {
        "Is that the spread of one replication? Divide by √m.": sd,
        "Do you divide by the size of one replication? There are m of them.": sd / math.sqrt(n),
        "Do you divide the spread by m, and not by √m?": sd / SHORT,
        "That is the variance of the estimate. Take its square root.": se**2,
        "Is a variance in place of a standard deviation?": sd * se,
    }
    attempt.expect_estimate(*args, SHORT, exact=exact, se=se, se_mistakes=mistakes)


def _share_sd(share: float) -> float:
    return math.sqrt(share * (1 - share))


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
    # A θ below 1 sets apart the mistakes of scale, which are all near 0 at a large one.
    for theta, n in ((20.0, 4), (30.0, 9), (0.4, 2)):
        mean, square = theta * n / (n + 1), theta**2 * n / (n + 2)  # of the longest wait
        bias, mse = mean - theta, square - 2 * theta * mean + theta**2
        sd = math.sqrt(theta**4 / math.comb(n + 4, 4) - mse**2)
        steps = theta / np.arange(1, n + 1)  # the mean gaps between n sorted exponentials
        mistakes = {
            "That is the bias: square each error before you average.": bias,
            "That is the mean distance from θ: square each error.": -bias,
            "That is the squared bias. Square each error first, and then average.": bias**2,
            "That is the variance alone. Measure errors from θ, not from the mean.": mse - bias**2,
            "That is the mean of the estimates, not of their squared errors.": mean,
            "That is n × MSE. Here we want the MSE itself.": n * mse,
            "Subtract θ from each estimate before you square it. If you do, is your estimate the "
            "shortest wait, and not the longest?": square,
            "Only θ is squared. Put brackets round the error.": mean - theta**2,
            "That is a difference of squares. Subtract first, and then square.": square - theta**2,
            "Are your waits on (0, 1)? They should be on (0, θ).": (
                (square - 2 * theta**2 * mean) / theta**2 + theta**2
            ),
            "That is the MSE for θ = 1, or of the relative error.": mse / theta**2,
            "Are your waits exponential? They should be uniform on (0, θ).": (
                steps @ steps + (steps.sum() - theta) ** 2
            ),
            "That is the MSE of a single wait. Take the longest of n.": theta**2 / 3,
            "That is the MSE of the mean wait. Take the longest.": theta**2 * (3 + 1 / n) / 12,
            "That is the MSE of twice the mean wait. Take the longest.": theta**2 / (3 * n),
            "Do you correct the bias? Judge the longest wait as it is.": square / n**2,
        }
        _expect_value(attempt, theta, n, exact=mse, sd=sd, mistakes=mistakes)
    _expect_honest_error(attempt, theta, n, exact=mse, sd=sd, n=n)
    return "That is the mean squared error, with an honest Monte Carlo standard error."


def _coverages(p: float, n: int) -> tuple[float, dict[str, Any]]:
    """The pollster's coverage, and that of each mistake."""
    share, mass = np.arange(n + 1) / n, stats.binom.pmf(np.arange(n + 1), n, p)
    se = np.sqrt(share * (1 - share) / n)

    def within(margin: NDArray | float) -> float:
        return mass @ (abs(share - p) <= margin)

    exact = within(1.96 * se)
    return exact, {
        "That is how often she misses.": 1 - exact,
        "Polls with no supporters are misses. Did you drop them?": exact / (1 - mass[0]),
        "Do you test only one end? p can lie above the interval.": mass @ (share - 1.96 * se <= p),
        "Do you test only one end? p can lie below the interval.": mass @ (p <= share + 1.96 * se),
        "Is the true p in your margin? She has only her own share. Nor can she use the spread "
        "of all m polls.": within(1.96 * math.sqrt(p * (1 - p) / n)),
        "Your margin is far too narrow. Is the square root missing, or do you divide by m and "
        "not n?": within(1.96 * se**2),
        "Is n outside the square root? It belongs inside.": within(1.96 * se / math.sqrt(n)),
        "Is the division by n missing from the margin?": within(1.96 * se * math.sqrt(n)),
        "Is the 1.96 missing from the margin, or is the margin halved?": within(se),
        "Your margin is too narrow. Hers has 1.96, and not 1.645.": within(1.645 * se),
        "Your margin is a little too wide. Hers has 1.96, not 2, and n under the root, not "
        "n − 1.": within(2 * se),
        "Your margin is too wide. Hers has 1.96, not a t point.": (
            within(stats.t.ppf(0.975, n - 1) * se)
        ),
        "Every poll counts as a hit. Do you look for her share in the interval, and not p, or "
        "join the two ends with | and not &?": 1,
        "No poll counts as a hit. Is the count not divided by n, or are the two ends swapped?": 0,
    }


@exercise(
    "poll-coverage",
    hints=[
        "rng.binomial(n, p, m) gives the number of supporters in each of m polls.",
        "The pollster doesn't know p. Each poll has its own share, and so its own margin.",
        "Make one True or False for each poll. A poll with no supporters counts too.",
    ],
)
def poll(attempt: Attempt) -> str:
    # At 0.118, a poll with one supporter just misses, so a slightly wider margin shows. Only a
    # large p often lies below the interval.
    for p, n in ((0.04, 30), (0.118, 25), (0.7, 10)):
        exact, mistakes = _coverages(p, n)
        _expect_value(attempt, p, n, exact=exact, mistakes=mistakes)
    _expect_honest_error(attempt, p, n, exact=exact, n=n)
    return "Right. For a small party, her 95% interval covers far less often than it says."


def _accident_tails(total: int, n: int, rate: float, m: int) -> tuple[float, dict[str, Any]]:
    """The p-value of `total` accidents in n months, and that of each mistake."""

    def at_least(count: float, mean: float = n * rate) -> float:
        return stats.poisson.sf(math.ceil(count) - 1, mean)

    exact, in_ten = at_least(total), 10 * total / n
    wrong_n = "Has each simulated data set as many months as the real one?"
    return exact, {
        "Ties are left out: count the values at least as large.": at_least(total + 1),
        wrong_n: at_least(math.floor(in_ten) + 1, 10 * rate),
        f"Ties count now. {wrong_n}": at_least(in_ten, 10 * rate),
        "Each simulated value is a single month. Average a whole data set.": (
            at_least(total / n, rate)
        ),
        "That is the lower tail, but the alternative is a larger mean.": 1 - at_least(total + 1),
        "That is the share of smaller values. Count those at least as large.": 1 - exact,
        "Only ties are counted. Larger values count too.": exact - at_least(total + 1),
        "Do you draw with the data's own mean? Simulate the null: its mean is rate.": (
            at_least(total, total)
        ),
        "Do you compare simulated totals with the real mean?": at_least(total / n),
        "Do you compare simulated means with the real total?": at_least(total * n),
        "Do you compare the simulated means with rate? Compare them with the data's.": (
            at_least(n * rate)
        ),
        "Next to nothing is counted. Do you average along the wrong axis, or divide a share by m "
        "again?": 0,
        "A 1 is added after the division. Put brackets round 1 + count, and round 1 + m.": (
            1 + exact
        ),
        "Is the 1 added to each simulated mean? Add it to the count, outside the sum.": at_least(
            total - n
        ),
        "m is added, and not divided by. Put brackets round 1 + m.": m * (1 + exact),
    }


@exercise(
    "accident-p-value-bugs",
    hints=[
        "Set the code beside the formula in 8.7, and read the words in bold above it.",
        "How many months does each simulated data set have? What if it ties with the real one?",
        "What does the code return if no simulated data set is as extreme?",
    ],
)
def accidents(attempt: Attempt) -> str:
    def p_value(counts: list[int], rate: float, m: int) -> float:
        return attempt.number(attempt.call(np.array(counts), rate, m), what="p-value")

    m = LONG - 1
    for counts, rate in (([2, 0, 3, 1], 0.8), ([4, 2, 5, 3, 1, 4, 2], 2.5), ([0, 1, 0], 0.7)):
        exact, mistakes = _accident_tails(sum(counts), len(counts), rate, m)
        se = _share_sd(exact) / math.sqrt(m)
        attempt.expect_close(
            p_value(counts, rate, m), exact, what="p-value", se=se, mistakes=mistakes
        )
    # No simulated data set is as extreme as the first, and all are as extreme as the second.
    never_zero = "A p-value is never 0: the real data count as one of the data sets."
    below = "Add 1 below the line as well as above it."
    for counts, m, exact, mistakes in (
        ([40, 35, 52], 99, 1 / 100, {never_zero: 0, below: 1 / 99}),
        ([0, 0, 0], 19, 1, {"Add 1 above the line, whatever the count.": 19 / 20, below: 20 / 19}),
    ):
        attempt.expect_close(p_value(counts, 1.5, m), exact, what="p-value", mistakes=mistakes)
    return "All three are mended: the data's own n, ties counted, and never a p-value of 0."


def _powers(effect: float, sd: float, n: int, alpha: float) -> tuple[float, dict[str, Any]]:
    """The trial's power, and that of each mistake, averaged over the quantiles of S."""
    s = np.sqrt(stats.chi2.ppf(np.arange(0.5, 1000) / 1000, n - 1) / (n - 1))  # in units of sd
    root, delta = math.sqrt(n), effect * math.sqrt(n) / sd

    def bar(tail: float = alpha / 2, df: int = n - 1) -> NDArray:
        return stats.t.isf(tail, df) * s

    def above(bar: Any, delta: float = delta) -> float:
        return np.mean(special.ndtr(delta - bar))

    def beyond(bar: Any, delta: float = delta) -> float:
        return above(bar, delta) + above(bar, -delta)

    right, normal = bar(), stats.norm.isf(alpha / 2)
    return beyond(right), {
        "That is the size. Draw with the effect, and test against 0.": alpha,
        "That is the chance of missing the effect.": 1 - beyond(right),
        "Is all of alpha in each tail? Each gets half.": beyond(bar(alpha)),
        "Is alpha halved twice? A two-sided p-value is compared with all of it.": (
            beyond(bar(alpha / 4))
        ),
        "Is your level always 0.05? Use alpha.": beyond(bar(0.025)),
        "Is your critical value the normal's? Use Student's.": beyond(normal * s),
        "Is your critical value always 1.96? Use Student's, for this alpha.": beyond(1.96 * s),
        "Does your critical value have n degrees of freedom? It has n − 1.": beyond(bar(df=n)),
        "Every trial rejects. Is your critical value the lower one, which is negative?": 1,
        "Did you draw with the variance, where NumPy wants sd?": beyond(right, delta / sd),
        "Did you draw with sd/√n? Each patient's change has sd.": beyond(right, delta * root),
        "Does S divide by n? Pass ddof=1.": beyond(right * math.sqrt(1 - 1 / n)),
        "Is the √n missing from T?": beyond(right * root),
        "Does T have n in place of √n?": beyond(right / root),
        "Is T divided by S and then by √n? Put brackets round S/√n.": beyond(right * n),
        "Does T divide by the variance, and not by S?": beyond(right * s * sd),
        "Does T divide by the true sd, or by that of all the trials together? Each trial has "
        "only its own S.": beyond(right / s),
        "That is the z test. The trial doesn't know sd: use S, and Student's law.": beyond(normal),
        "A fall in pressure is an effect too: use both tails.": above(right),
        "A rise in pressure is an effect too: use both tails.": above(right, -delta),
        "That is a one-sided test. Use both tails, with half of alpha in each.": above(bar(alpha)),
        "Only the effect's own direction is counted. A claim in the other is a claim too.": (
            above(right, abs(delta))
        ),
    }


@exercise(
    "drug-trial-power",
    hints=[
        "Draw the changes with the true effect. The test still compares their mean with 0.",
        "t_statistic gives T for each row. Reject when its absolute value is large.",
        "stats.t.isf(q, n - 1) is the point that has probability q above it.",
    ],
)
def drug_trial(attempt: Attempt) -> str:
    # Three patients show up the degrees of freedom, and a weak effect shows up the far tail.
    for effect, sd, n, alpha in (
        (4.0, 3.0, 5, 0.05),
        (-6.0, 8.0, 12, 0.02),
        (7.0, 2.0, 3, 0.01),
        (0.5, 4.0, 6, 0.2),
    ):
        exact, mistakes = _powers(effect, sd, n, alpha)
        _expect_value(attempt, effect, sd, n, alpha, exact=exact, mistakes=mistakes)
    _expect_honest_error(attempt, effect, sd, n, alpha, exact=exact, n=n)
    return "That is the trial's power, whichever way the drug works."


def _longest_share_point(n: int, tail: float) -> float:
    """The largest of n exponentials is over this share of their sum with chance `tail`."""
    k = np.arange(1, n + 1)
    terms = -((-1.0) ** k) * special.comb(n, k)  # of Fisher's (1929) formula
    return optimize.brentq(lambda g: terms @ np.maximum(1 - k * g, 0) ** (n - 1) - tail, 1 / n, 1)


def _wrong_points(n: int, alpha: float) -> dict[str, float]:
    right, lower = _longest_share_point(n, alpha), _longest_share_point(n, 1 - alpha)
    single = 1 - alpha ** (1 / (n - 1))
    return {
        "That is the lower tail, but large values of G are the evidence.": lower,
        "This test has one tail, and all of alpha belongs in it.": (
            _longest_share_point(n, alpha / 2)
        ),
        "Is your level always 0.05? Use alpha.": _longest_share_point(n, 0.05),
        "np.percentile wants 95 where np.quantile wants 0.95.": (
            _longest_share_point(n, 1 - (1 - alpha) / 100)
        ),
        "That is the mean of G. You want a quantile.": np.mean(1 / np.arange(1, n + 1)),
        "Are your intervals uniform, and not exponential?": (
            1 / (1 + stats.irwinhall.ppf(alpha, n - 1))
        ),
        "Do you divide by the mean? G divides by the row's sum.": n * right,
        "That is for the longest interval itself. Divide it by its row's sum.": (
            -math.log(1 - (1 - alpha) ** (1 / n))
        ),
        "G is upside down: the longest interval goes on top.": 1 / lower,
        "That is for the shortest interval, and not the longest.": single / n,
        "That is for any one interval's share. Take the longest of each row.": single,
        "Does your sum run down a column, or over the whole array? Each row needs its own.": 0,
    }


@exercise(
    "longest-share-critical-value",
    hints=[
        "A share near alpha has standard error √(alpha (1 − alpha) / m). Solve for m.",
        "Compute G for each row of an m × n array of exponentials, of any rate.",
        "You want the value that a share alpha of them exceed: see np.quantile.",
    ],
)
def longest_share(attempt: Attempt) -> str:
    goal = 0.00101  # with room for an m that is rounded down
    for n, alpha in ((12, 0.05), (5, 0.2)):
        point = _random_number(attempt, n, alpha, what="critical value")
        drawn = attempt.draws.total()
        # The gaps between n − 1 uniforms have the law of the shares too.
        gaps = set(attempt.draws) <= {"random", "uniform"} and drawn % (n - 1) == 0
        m = drawn / (n - gaps)
        if (se := _share_sd(alpha) / math.sqrt(m)) > goal:
            unsquared = abs(m - alpha * (1 - alpha) / 0.001) <= 1
            attempt.fail(
                f"You drew enough for {m:,.0f} replications, so the size has a standard error of "
                f"{se:.2g}. The goal is 0.001: "
                + ("did you square it in solving for m?" if unsquared else "choose m from alpha.")
            )
        # How far the point moves when the size moves by one standard error. 1.1: it is skewed.
        low, exact, high = (_longest_share_point(n, alpha + step) for step in (goal, 0, -goal))
        attempt.expect_close(
            point,
            exact,
            what="critical value",
            se=1.1 * (high - low) / 2,
            mistakes=_wrong_points(n, alpha),
        )
    return "Your test has the size it claims, and your m is large enough to be sure of it."


def _resampled_median(pool: NDArray, n: int) -> tuple[float, float, float]:
    """The mean, sd and kurtosis of the median of an odd number n of draws from the pool."""
    # The median is at most the i-th value if over half of the draws are.
    mass = np.diff(stats.binom.sf(n // 2, n, np.linspace(0, 1, len(pool) + 1)))
    mean = mass @ np.sort(pool)
    squares = (np.sort(pool) - mean) ** 2
    return mean, math.sqrt(mass @ squares), mass @ squares**2 / (mass @ squares) ** 2


@exercise(
    "bootstrap-median-error",
    hints=[
        "resample gives a B × n array. You want one median for each row.",
        "The standard error is how much those medians vary. Should it shrink as B grows?",
    ],
)
def bootstrap_median(attempt: Attempt) -> str:
    def survey(n: int, typical: float) -> NDArray:
        ordered = stats.lognorm.ppf(np.arange(0.5, n) / n, 0.9, scale=typical)
        return attempt.rng.permutation(ordered.round())

    resamples, itself = 10_000, "The spread of the medians is itself the standard error."
    # In the last survey, it matters greatly if the first or the last salary is never drawn.
    for salaries in (survey(15, 31_000), survey(41, 2_400), 1e3 * np.array([21, 34, 28, 45, 150])):
        n = len(salaries)
        typical, exact, kurtosis = _resampled_median(salaries, n)
        noise = 1.1 * math.sqrt((kurtosis - 1) / (4 * resamples))  # relative. 1.1: it is skewed
        got = _random_number(attempt, salaries, resamples, what="standard error")
        of_normals = _resampled_median(special.ndtri(np.arange(0.5, 1000) / 1000), n)[1]
        fitted = of_normals * np.array([salaries.std(), salaries.std(ddof=1)])
        predicted = {
            f"Did you divide by √B? {itself}": exact / math.sqrt(resamples),
            f"Did you divide by √n? {itself}": exact / math.sqrt(n),
            "That is the variance: take its root.": exact**2,
            "That is a typical median. The standard error is how much the medians vary.": typical,
            "That is the standard error of the mean, not of the median.": salaries.std() / n**0.5,
            "That is the spread of single salaries. Take each resample's median.": salaries.std(),
            "Those are medians of positions. Use them to pick salaries.": (
                _resampled_median(np.arange(n), n)[1]
            ),
            "Is the last salary never drawn? rng.integers leaves out its upper end.": (
                _resampled_median(salaries[:-1], n)[1]
            ),
            "Is the first salary never drawn? Positions start at 0.": (
                _resampled_median(salaries[1:], n)[1]
            ),
            "Do you draw from a fitted normal law? With no model, resample the salaries.": (
                fitted[np.abs(fitted - got).argmin()]
            ),
        }
        # These differ by factors, so each is matched at its own scale.
        mistakes = {
            message: got if math.isclose(got, value, rel_tol=7 * noise) else math.nan
            for message, value in predicted.items()
        }
        if got < 1e-9 * exact:
            attempt.fail(
                "Your standard error is 0, so your medians are all the same. Draw each resample "
                "afresh, with replacement, and take one median for each resample of n, not for "
                "each column of B."
            )
        attempt.expect_close(got, exact, what="standard error", se=noise * exact, mistakes=mistakes)
    return "That is the bootstrap standard error of a median, which has no handy formula."


_NODES, _WEIGHTS = special.roots_sh_legendre(60)


def _stays(looks: NDArray, low: ArrayLike, high: ArrayLike) -> float:
    """The chance that z is between low and high after each of these numbers of measurements."""
    totals, mass = np.zeros(1), np.ones(1)
    ends = np.multiply(low, np.sqrt(looks)), np.multiply(high, np.sqrt(looks))
    # By quadrature: carry forward the density of the totals that are still inside.
    for step, start, end in zip(np.diff(looks, prepend=0), *ends, strict=True):
        later = start + (end - start) * _NODES
        density = np.exp(-((later[:, None] - totals) ** 2) / (2 * step)) / math.sqrt(
            math.tau * step
        )
        totals, mass = later, (end - start) * _WEIGHTS * (density @ mass)
    return float(mass.sum())


def _peeking_sizes(days: int, batch: int) -> tuple[float, dict[str, Any]]:
    """The chance of a false announcement, and what each mistake makes of it."""
    day = np.arange(1, days + 1)
    evenings = batch * day

    def size(point: Any = 1.96, looks: NDArray = evenings) -> float:
        point = np.minimum(point, 6)  # z never gets that far, and the nodes must stay close
        return 1 - _stays(looks, -point, point)

    return size(), {
        "That is the size of one look, or the share of all evenings that reject. She announces "
        "if any evening rejects.": 0.05,
        "That is the chance that she never announces.": 1 - size(),
        "That is the chance that all evenings reject. One is enough.": (
            2 * _stays(evenings, 1.96, 6)
        ),
        "Are your evenings independent? Each test reuses the earlier days' data.": 1 - 0.95**days,
        "That is the mean number of rejections. Count each experiment once.": 0.05 * days,
        "Do you test after every measurement? She looks once a day.": (
            size(looks=np.arange(1, days * batch + 1))
        ),
        "Do you look after each day's first measurement? She looks after its last.": (
            size(looks=evenings - batch + 1)
        ),
        "Is the last evening left out? Check the range.": size(looks=evenings[:-1]),
        "Are days and batch swapped? Check the axes.": size(looks=np.arange(1, batch + 1)),
        "The test is two-sided: take the absolute value.": 1 - _stays(evenings, -6, 1.96),
        "That is a one-sided 5% test. Hers is two-sided.": 1 - _stays(evenings, -6, 1.645),
        "Is your critical value 1.645? A two-sided test has 2.5% in each tail.": size(1.645),
        "Does z divide by the root of the days so far? Count the measurements so far.": (
            size(1.96 / math.sqrt(batch))
        ),
        "Does z divide by the root of one batch? Count the measurements so far.": (
            size(1.96 / np.sqrt(day))
        ),
        "Does every evening use the final n? Each has only the measurements so far.": (
            size(1.96 * np.sqrt(days / day))
        ),
        "Is your z the total itself? Divide it by the root of the measurements so far.": (
            size(1.96 / np.sqrt(evenings))
        ),
        "Is your z the mean so far? Divide it by its standard error.": size(1.96 * evenings**0.5),
        "Your z is too small by a factor of √batch. A day's total has variance batch.": (
            size(1.96 * math.sqrt(batch))
        ),
    }


@exercise(
    "peeking-size",
    hints=[
        "A row is one whole experiment. np.cumsum along it gives the total so far.",
        "After k measurements, the z statistic is their total over √k. Keep only the evenings.",
        "An experiment is a false alarm if any of its evenings rejects.",
    ],
)
def peeking(attempt: Attempt) -> str:
    # Several mistakes hardly ever announce, except in the smallest experiment.
    for days, batch in ((10, 4), (2, 1), (3, 6)):
        exact, mistakes = _peeking_sizes(days, batch)
        _expect_value(attempt, days, batch, exact=exact, mistakes=mistakes)
    _expect_honest_error(attempt, days, batch, exact=exact, n=days * batch)
    return "Right. Ten looks turn a 5% test into one of about 19%."
