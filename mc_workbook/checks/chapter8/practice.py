"""Trimming, tests of shape and spread, resampling and sample size, in problems of their own."""

import math
from itertools import permutations

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise
from mc_workbook.checks.chapter8.studies import _expect_honest_error, _expect_value

M = 400  # Small, because each estimate is made 100 times, and perhaps by a loop.


def _trimming_weights(n: int, k: int) -> NDArray:
    """A trimmed mean of exponentials is this mix of n independent ones: the gaps between ranks."""
    kept = (np.arange(n) >= k) & (np.arange(n) < n - k)
    return kept[::-1].cumsum()[::-1] / (n - 2 * k) / np.arange(n, 0, -1)


def _product_variance(a: NDArray, mean_a: float, b: NDArray, mean_b: float) -> float:
    """Var(AB), where A and B have these means, and these weights on independent exponentials."""
    linear = mean_a * b + mean_b * a
    fourth = 6 * np.sum((a * b) ** 2) + (a @ a) * (b @ b) + (a @ b) ** 2
    return float(linear @ linear + 4 * linear @ (a * b) + fourth)


@exercise(
    "trimming-skewed-data",
    hints=[
        "Draw one m × n array, and give it to both estimators. Measure their errors from usual.",
        "Each row gives one difference of squared errors. Pass those m numbers to estimate.",
    ],
)
def trimming_cost(attempt: Attempt) -> str:
    for usual, n, k in ((3.0, 20, 4), (0.5, 10, 2)):
        trimmed, half, plain = (usual * _trimming_weights(n, j) for j in (k, k // 2, 0))
        bias, variance = trimmed.sum() - usual, trimmed @ trimmed
        exact = bias**2 + variance - usual**2 / n
        mistakes = {
            "That is the mean's MSE minus the trimmed mean's.": -exact,
            "That is the trimmed mean's MSE alone. Subtract the plain mean's.": bias**2 + variance,
            "The truth here is usual, and not 0: subtract it before you square.": exact
            + 2 * usual * bias,
            "That leaves out the bias. Measure each error from usual.": exact - bias**2,
            "Drop k from each end, and not k in all.": (
                (half.sum() - usual) ** 2 + half @ half - usual**2 / n
            ),
        }
        paired = _product_variance(trimmed - plain, bias, trimmed + plain, bias)
        apart = _product_variance(trimmed, bias, trimmed, bias) + _product_variance(
            plain, 0, plain, 0
        )
        se_mistakes = {
            "That is the error of two separate studies. Give both the same samples, and take the "
            "difference within each replication.": math.sqrt(apart / M)
        }
        se = math.sqrt(paired / M)
        attempt.expect_estimate(
            usual, n, k, M, exact=exact, se=se, mistakes=mistakes, se_mistakes=se_mistakes
        )
    return "Right. On lopsided data trimming aims at another centre, and its bias does harm."


@exercise(
    "skewness-p-value",
    hints=[
        "Simulate the null hypothesis: m rows of standard normals, each as long as marks.",
        "The null law is symmetric about 0. See the table of directions in 8.7.",
    ],
)
def skewness_p(attempt: Attempt) -> str:
    m = 19_999
    for n, sign, shape in ((10, -1, 0.6), (16, 1, 0.5)):
        marks = 60 + sign * 10 * stats.lognorm.ppf((np.arange(n) + 0.5) / n, shape)
        marks, skew = attempt.rng.permutation(marks.round(1)), stats.skew(marks.round(1))
        exact = stats.skewtest(marks).pvalue  # D'Agostino's transformation, good to about 0.002
        mistakes = {
            "That is one tail. Skewness of either sign is evidence.": exact / 2,
            "That is the upper tail alone. Take absolute values.": exact / 2
            if sign > 0
            else 1 - exact / 2,
            "Take the absolute value of the observed skewness too.": exact if sign > 0 else 1,
            "That is what N(0, 6/n) gives. Simulate whole classes, and find each one's skewness.": (
                2 * stats.norm.sf(abs(skew) / math.sqrt(6 / n))
            ),
        }
        p = attempt.number(attempt.call(marks, m), what="p-value")
        se = math.sqrt(exact * (1 - exact) / m) + 0.0005
        attempt.expect_close(p, exact, what="p-value", se=se, mistakes=mistakes)
    if attempt.number(attempt.call(np.r_[np.linspace(70, 75, 29), 3], 99), what="p-value") == 0:
        attempt.fail(
            "Your p-value is 0. It is never 0: the real class counts as one of the classes."
        )
    return "Right, and this test has the size that it claims, however small the class."


def _chance_beyond(k: int, n: int, others: int, ratio: float) -> float:
    """That k or more of n absolute normals exceed all the others, of `ratio` times their sd."""
    u, weights = special.roots_sh_legendre(200)
    largest = ratio * stats.halfnorm.ppf(u ** (1 / others))
    return float(stats.binom.sf(k - 1, n, stats.halfnorm.sf(largest)) @ weights)


@exercise(
    "count-five-unequal",
    hints=[
        "The means are known, so the absolute deviations are just abs of the draws.",
        "Start from count_five. Each of its two counts now has a threshold of its own.",
    ],
)
def count_rule(attempt: Attempt) -> str:
    def ways(n1: int, n2: int, k1: int, k2: int, ratio: float) -> NDArray:
        return np.array([_chance_beyond(k1, n1, n2, ratio), _chance_beyond(k2, n2, n1, 1 / ratio)])

    for n1, n2, k1, k2, ratio in ((10, 20, 4, 7, 1.6), (15, 8, 6, 3, 0.6)):
        first, second = ways(n1, n2, k1, k2, ratio)  # both can't happen at once
        a, b = (attempt.rng.normal(0, sd, (30_000, n)) for sd, n in ((1, n1), (ratio, n2)))
        a, b = (np.sort(abs(x - x.mean(axis=1, keepdims=True))) for x in (a, b))
        centred = np.mean((a[:, -k1] > b[:, -1]) | (b[:, -k2] > a[:, -1]))
        mistakes = {
            "Do you centre on the sample means? Here the means are known to be 0.": centred,
            "Only the first sample is counted. Either can make the test reject.": first,
            "Only the second sample is counted. Either can make the test reject.": second,
            "A count equal to its threshold rejects too.": ways(
                n1, n2, k1 + 1, k2 + 1, ratio
            ).sum(),
            "Are k1 and k2 the wrong way round?": ways(n1, n2, k2, k1, ratio).sum(),
            "That is the size. The second sample's sd is ratio.": ways(n1, n2, k1, k2, 1).sum(),
            "NumPy wants the sd, and not the variance.": ways(n1, n2, k1, k2, ratio**2).sum(),
        }
        _expect_value(attempt, n1, n2, k1, k2, ratio, exact=first + second, mistakes=mistakes)
    _expect_honest_error(attempt, n1, n2, k1, k2, ratio, exact=first + second, n=n1)
    return "Right. Set ratio to 1, and you can look for the counts that give a size near 5%."


@exercise(
    "parametric-bootstrap-bias",
    hints=[
        "The fitted law is Poisson with the data's mean. Draw B rows, each as long as counts.",
        "Apply her estimator to each row. What is the fitted law's own chance of no flood?",
    ],
)
def dry_year(attempt: Attempt) -> str:
    for floods in ([0, 0, 1, 0, 5], [1, 0, 0, 0, 0, 4, 0, 1]):
        counts, n, rate = np.array(floods), len(floods), np.mean(floods)
        mean, square = np.exp(n * rate * np.expm1(-np.array([1, 2]) / n))
        truth = math.exp(-rate)
        mistakes = {
            "You resampled the data. A parametric bootstrap draws from the fitted law.": (
                np.exp(-counts / n).mean() ** n - truth
            ),
            "That is the mean of the estimates. Subtract the fitted law's own chance.": mean,
            "The bias is the mean estimate minus the truth.": truth - mean,
            "Measure from the fitted law's chance, and not from the data's share of zeros.": (
                mean - np.mean(counts == 0)
            ),
            "Has each resample as many years as the data?": math.exp(rate * math.expm1(-1)) - truth,
        }
        sd = math.sqrt(square - mean**2)
        se_mistakes = {
            "That is her estimator's standard error. We want the bias's: divide by √B.": sd
        }
        attempt.expect_estimate(
            counts,
            M,
            exact=mean - truth,
            se=sd / math.sqrt(M),
            mistakes=mistakes,
            se_mistakes=se_mistakes,
        )
    return "Right. The curve exp(−x) bends upwards, so she overstates the chance on average."


@exercise(
    "permutation-trend",
    hints=[
        "Keep the years in place, and shuffle the counts: rng.permutation(counts) is one shuffle.",
        "Every replication needs its own shuffle. Then use the formula of 8.7.",
    ],
)
def trend(attempt: Attempt) -> str:
    m = 9999
    for complaints in ([2, 1, 2, 4, 2, 3], [3, 1, 4, 4, 3, 5, 4]):
        counts, years = np.array(complaints), np.arange(len(complaints))
        every, seen = np.array(list(permutations(complaints))) @ years, counts @ years
        exact, with_replacement = np.mean(every >= seen), np.ones(1)
        for year in years:
            with_replacement = np.convolve(
                with_replacement, np.bincount(year * counts) / len(counts)
            )
        mistakes = {
            "Ties are left out: count the shuffles at least as large.": np.mean(every > seen),
            "That is the lower tail, but a rise makes the statistic large.": np.mean(every <= seen),
            "Did you draw with replacement? A shuffle uses each count once.": with_replacement[
                seen:
            ].sum(),
        }
        p = attempt.number(attempt.call(counts, m), what="p-value")
        if p == 1 or math.isclose(p, 1 / (m + 1)):
            attempt.fail(
                f"Your p-value is {p:.4g}, so all {m:,} shuffles fell on one side of the data. Has "
                "each its own order? rng.permuted shuffles each row, and rng.permutation doesn't."
            )
        se = math.sqrt(exact * (1 - exact) / m)
        attempt.expect_close(p, exact, what="p-value", se=se, mistakes=mistakes)
    p = attempt.number(attempt.call(np.arange(3, 18), 99), what="p-value")
    mistakes = {"A p-value is never 0: the real order counts as one of the orders.": 0}
    attempt.expect_close(p, 0.01, what="least p-value", mistakes=mistakes)
    return "Right: a test of trend that assumes no law for the counts."


@exercise(
    "jackknife-ratio",
    hints=[
        "Leave out one whole trip at a time: its distance and its fuel.",
        "The formulas of 8.14 give the bias and the variance. To correct for a bias, subtract it.",
    ],
)
def jackknife_ratio(attempt: Attempt) -> str:
    for trips in ([[120, 45, 300, 18, 75], [11, 5.5, 22, 3, 8]], [[60, 410, 33], [7, 30, 4.5]]):
        km, litres = np.array(trips)
        n, ratio = len(km), km.sum() / litres.sum()
        without = (km.sum() - km) / (litres.sum() - litres)
        bias, se = (n - 1) * (without.mean() - ratio), math.sqrt(n - 1) * without.std()
        value, error = attempt.parts(
            attempt.evaluate(km, litres), "corrected ratio", "standard error"
        )
        mistakes = {
            "That is the ratio with no correction.": ratio,
            "That is the bias. Subtract it from the ratio.": bias,
            "You added the bias. Subtract it.": ratio + bias,
            "The factor n − 1 is missing from the bias.": ratio - bias / (n - 1),
            "That is the mean of the trips' ratios. Divide total by total.": np.mean(km / litres),
        }
        attempt.expect_close(value, ratio - bias, what="corrected ratio", mistakes=mistakes)
        mistakes = {
            "Leave-one-out values lie close together: scale their spread up.": without.std(),
            "Multiply the sum of squares by (n − 1)/n.": se * math.sqrt(n / (n - 1)),
            "That is the variance: take its root.": se**2,
        }
        attempt.expect_close(error, se, what="standard error", mistakes=mistakes)
    return "Right: a bias and a standard error for a ratio, with no calculus."


@exercise(
    "bulbs-for-power",
    hints=[
        "Draw one array of 10,000 × 60 lives, with mean life. Each n uses its first n columns.",
        "Loop over n, and return the first at which the share of rejections reaches wanted.",
    ],
)
def bulbs(attempt: Attempt) -> str:
    def power(n: NDArray | float, life: float, alpha: float = 0.05) -> NDArray:
        return stats.gamma.sf(stats.gamma.isf(alpha, n), n, scale=life)

    sizes = np.arange(1, 100)
    for life, wanted in ((1.5, 0.8), (1.6, 0.9), (1.4, 0.7)):
        n = attempt.number(attempt.call(life, wanted), what="n")
        if n < 1 or n % 1:
            attempt.fail(
                f"Your n is {n:.4g}. Return the number of bulbs, a whole number from 1 up."
            )
        slips = {
            "That is the z test's formula, which assumes normal data of one spread. Simulate.": (
                math.ceil(((stats.norm.isf(0.05) + stats.norm.ppf(wanted)) / (life - 1)) ** 2)
            ),
            "Is wanted your chance of missing the gain? It is the chance of rejecting.": (
                sizes[np.argmax(power(sizes, life) >= 1 - wanted)]
            ),
            "This test has one tail, and all of the 5% belongs in it.": (
                sizes[np.argmax(power(sizes, life, 0.025) >= wanted)]
            ),
        }
        mistakes = {message: power(size, life) for message, size in slips.items()}
        what = "sample's exact power"
        attempt.expect_close(
            power(n, life), wanted, what=what, rtol=0.03 / wanted, mistakes=mistakes
        )
    return "Right: enough bulbs to find the gain, and few to spare."
