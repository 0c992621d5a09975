"""Tests of fit: chi-square, Kolmogorov–Smirnov, and a test of triples."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

from helpers.generators import lcg
from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.calling import Failed
from mc_workbook.checking.fit import Like
from mc_workbook.checking.registry import exercise
from mc_workbook.checks.chapter1.naming import first_made, within_noise


def _chi_square_p(observed: NDArray, expected: NDArray | float, df: int) -> float:
    with np.errstate(divide="ignore"):
        return float(special.chdtrc(df, np.sum((observed - expected) ** 2 / expected)))


def _wheel_mistakes(prizes: NDArray, chances: NDArray) -> dict[str, float]:
    n, k = len(prizes), len(chances)
    observed, expected = np.bincount(prizes, minlength=k), n * chances
    statistic, won = np.sum((observed - expected) ** 2 / expected), observed > 0
    seen, due = observed[won], expected[won]

    def p(counts: NDArray = observed, due: NDArray | float = expected, df: int = k - 1) -> float:
        return _chi_square_p(counts, due, df)

    return {
        "That is X² itself. How often is it exceeded?": statistic,
        "That is the chance of a smaller X². Use the upper tail, sf.": 1 - p(),
        "That is the density at X². Use the upper tail, sf.": stats.chi2.pdf(statistic, k - 1),
        "With k prizes there are k − 1 degrees of freedom, not k.": p(df=k),
        "Nothing was fitted, so k prizes have k − 1 degrees of freedom, not k − 2.": p(df=k - 2),
        "X² is tiny for your degrees of freedom. They come from the prizes, not the spins.": p(
            df=n - 1
        ),
        "Divide each square by the expected count, not the observed one.": p(expected, observed),
        "X² compares counts, and you compare shares.": p(observed / n, chances),
        "X² is huge. Is each expected count the number of spins times its chance?": p(due=chances),
        "The claimed chances are not equal: are they used?": p(due=n / k),
        "The claimed chances are not equal. Are they used, with a count for every prize?": (
            stats.chisquare(np.bincount(prizes)).pvalue
        ),
        "Are your counts sorted by size? Keep them in the order of the prizes.": p(
            np.sort(observed)[::-1]
        ),
        "A prize that never came up still adds to X².": p(seen, due, len(seen) - 1),
        "A prize that never came up still adds its term to X².": p(seen, due),
        "A prize that never came up still has its chance, and adds to X².": p(
            seen, due * n / due.sum(), len(seen) - 1
        ),
        "A prize that never came up still adds a degree of freedom.": p(df=len(seen) - 1),
        "A prize that never came up need not be the last. Put its 0 in its own place.": p(
            np.pad(seen, (0, k - len(seen)))
        ),
        "Your counts are out of line with the chances: np.histogram's bins span only the prizes "
        "that came up.": p(np.histogram(prizes, k)[0]),
    }


@exercise(
    "prize-wheel-chi-square",
    hints=[
        "First count each prize. np.bincount does that, and has an argument minlength.",
        "The chapter's chi_square gives X². How many degrees of freedom has it, and which tail?",
    ],
)
def wheel(attempt: Attempt) -> str:
    # Few spins, so that most mistakes give p-values that can be told from 0 and from each other.
    for counts, claimed in (
        ([27, 9, 12, 6], [0.4, 0.3, 0.2, 0.1]),
        ([33, 22, 12, 8, 0], [0.4, 0.25, 0.15, 0.12, 0.08]),
        ([14, 0, 27, 23, 16], [0.15, 0.075, 0.35, 0.225, 0.2]),
    ):
        prizes = attempt.rng.permutation(np.repeat(np.arange(len(counts)), counts))
        chances = np.array(claimed)
        try:
            got = attempt.evaluate(prizes, chances)
        except Failed as failure:
            if 0 not in counts or "broadcast" not in str(failure):
                raise
            raise Failed(
                "Two arrays differ in length, now that a prize never came up. You need one count "
                f"for each prize, with a 0 for that one.\n{failure}"
            ) from None
        p = stats.chisquare(counts, len(prizes) * chances).pvalue
        mistakes = _wheel_mistakes(prizes, chances)
        attempt.expect_close(got, p, what="p-value", rtol=1e-3, mistakes=mistakes)
    return "Your p-values agree with SciPy's, even when a prize never comes up."


def _gaps(u: NDArray) -> tuple[NDArray, NDArray]:
    """How far the top of each step is above the uniform law's line, and its foot below it."""
    n = u.shape[1]
    return np.arange(1, n + 1) / n - u, u - np.arange(n) / n


def _distances(u: NDArray) -> NDArray:
    """The Kolmogorov–Smirnov distance of each row, once sorted, from the uniform law."""
    return np.maximum(*_gaps(u)).max(axis=1)


def _fitted(x: NDArray) -> NDArray:
    return -np.expm1(-x / x.mean(axis=1, keepdims=True))


@exercise(
    "ks-with-a-fitted-mean",
    hints=[
        "Stretching a sample stretches its fitted curve too, so any true mean will do.",
        "Give each simulated sample its own mean: x.mean(axis=1, keepdims=True) for a table.",
        "Pass each sample through its fitted F. Which distance do only 5% of samples exceed?",
    ],
)
def fitted_mean(attempt: Attempt) -> str:
    replications, ours = 4000, 20_000

    def critical(distances: NDArray, level: float = 0.95) -> tuple[float, float]:
        """A quantile's error is that of a share, times the slope of the quantile function."""
        step = 0.4 * min(level, 1 - level)
        below, value, above = np.quantile(distances, [level - step, level, level + step])
        share = math.sqrt(level * (1 - level) * (1 / replications + 1 / ours))
        return value, (above - below) / (2 * step) * share

    for n in (5, 30):  # a slip at the steps shows only while they are tall
        value = attempt.number(attempt.call(n, replications), what="critical value")
        attempt.expect_draws(least=n * replications)
        unsorted = attempt.rng.exponential(size=(ours, n))
        x = np.sort(unsorted)
        mean, u = x.mean(axis=1, keepdims=True), _fitted(x)
        (above, below), distances = _gaps(u), _distances(u)
        z = np.sort(attempt.rng.normal(size=(ours, n)))
        z = (z - z.mean(axis=1, keepdims=True)) / z.std(axis=1, ddof=1, keepdims=True)
        wrong = {
            "That is the table's value. Is the mean refitted in every sample?": -np.expm1(-x),
            "Is each sample passed through its fitted F before ks_distance?": x,
            "Dividing by the mean is half of it. Now pass the result through 1 − exp(−x).": x
            / mean,
            "Do you multiply by the mean? It is a scale, so divide.": -np.expm1(-x * mean),
            "Is each sample sorted before it is set beside the steps?": _fitted(unsorted),
            "Are your samples uniform? Draw exponential waits.": _fitted(-np.expm1(-x)),
            "That is the value for a fitted normal. Fit an exponential.": special.ndtr(z),
        }
        mistakes = {m: critical(_distances(table)) for m, table in wrong.items()} | {
            "That is exceeded 95% of the time. You want the other end.": critical(distances, 0.05),
            "That is the 0.975 quantile. Only large distances count against the fit, so all 5% "
            "go in one tail.": critical(distances, 0.975),
            "That is the 0.9 quantile, for a test at the 10% level.": critical(distances, 0.9),
            "That is the 0.99 quantile, for a test at the 1% level.": critical(distances, 0.99),
            "That is the mean distance. Which do only 5% exceed?": (
                distances.mean(),
                critical(distances, 0.5)[1],
            ),
            "Do you measure the gap only at the top of each step? It has two ends.": (
                critical(above.max(axis=1))
            ),
            "Do you measure only at the top of each step, i/n? Its foot, (i − 1)/n, counts too.": (
                critical(abs(above).max(axis=1))
            ),
            "Do you measure the gap only at the foot of each step? It has two ends.": (
                critical(below.max(axis=1))
            ),
            f"That suits samples of {replications:,} values. Your table may be on its side.": (
                1 / math.sqrt(replications),
                0.2 / math.sqrt(replications),
            ),
        }
        exceeded = f"About {np.mean(distances > value):.1%} of samples exceed that, and 5% should."
        right, se = critical(distances)
        named = within_noise(value, mistakes) | {exceeded: value}
        attempt.expect_close(value, right, what="critical value", se=se, mistakes=named)
    return "Right, and about a fifth below the table's value, which would be far too lenient."


def _cell_counts(points: NDArray, sides: range = range(2, 41)) -> Iterator[NDArray]:
    """The points' counts in equal cells, for each number of cells a side that one might choose."""
    dimensions = points.shape[1]
    for k in sides:
        cells = (k * points).astype(int) @ k ** np.arange(dimensions)
        yield np.bincount(cells, minlength=k**dimensions)


def _is_serial_test(p: float, points: NDArray) -> bool:
    """Whether p is what a chi-square test of these points gives, with cells of some size."""
    tests = (_chi_square_p(c, c.mean(), len(c) - 1) for c in _cell_counts(points))
    return p < 1 - 1e-6 and any(abs(p - other) < 1e-9 for other in tests)


def _drops_empty_cells(p: float, u: NDArray) -> bool:
    for counts in _cell_counts(u.reshape(-1, 3), range(13, 31)):
        full = counts[counts > 0]
        for expected, cells in ((full, full), (counts, full), (counts, counts)):
            other = _chi_square_p(full, expected.mean(), len(cells) - 1)
            if len(full) < len(counts) and 1e-6 < p < 1 - 1e-6 and abs(p - other) < 1e-9:
                return True
    return False


@exercise(
    "test-of-triples",
    hints=[
        "Reshape the numbers into 20,000 triples. If they are good, every cell is equally likely.",
        "Which test compares counts in cells with their expected values?",
        "RANDU's planes are 0.09 apart. Make the cells smaller, but expect about 5 in each.",
    ],
)
def triples(attempt: Attempt) -> str:
    n, tests = 60_000, 200

    def p_value(u: NDArray) -> float:
        p = attempt.number(attempt.evaluate(u), what="p-value")
        if not 0 <= p <= 1:
            attempt.fail(f"You returned {p:.4g}, which is not a probability. We need the p-value.")
        return p

    first = attempt.rng.random(n)
    good = [p_value(first), *(p_value(attempt.rng.random(n)) for _ in range(tests - 1))]
    dishonest = "An honest test's p-values are uniform."
    if _drops_empty_cells(good[0], first):
        dishonest = "You leave out the empty cells. Each is a count of 0, and adds to X²."
    mistakes: dict[str, Like | bool] = {
        "They are all 0, and an honest test's are uniform. For chi-square, the expected counts add "
        "up to the number of triples, and the degrees of freedom are the cells less 1.": Like(
            lambda rng: np.zeros(1000)
        ),
        "They are all 1, and an honest test's are uniform. For chi-square, use the counts of all "
        "the cells, empty or not, and take the degrees of freedom from the cells.": Like(
            lambda rng: np.ones(1000)
        ),
        dishonest: True,
    }
    what = "list of p-values for good uniforms"
    attempt.expect_law(good, stats.uniform(), what=what, mistakes=mistakes)
    # The mean is quicker than the whole law to show a lean to one side.
    mean, se, what = np.mean(good), math.sqrt(1 / 12 / tests), "mean p-value for good uniforms"
    attempt.expect_close(mean, 0.5, what=what, se=se, mistakes={dishonest: mean})

    seed = 2 * int(attempt.rng.integers(2**30)) + 1
    for a, seen in (
        (65539, "RANDU passes your test"),
        (2**16 - 3, "You catch RANDU, but a generator with other planes passes"),
    ):
        u = lcg(n, seed=seed, a=a, c=0, m=2**31) / 2**31
        if (p := p_value(u)) < 0.001:
            continue
        groupings = {
            "Make your cells small enough to fit in the gaps.": u.reshape(-1, 3),
            "Your triples lie far apart in the stream. Take neighbours: u.reshape(-1, 3).": (
                u.reshape(3, -1).T
            ),
            "You test pairs. Look at three numbers together.": u.reshape(-1, 2),
            "You test single numbers. Look at three numbers together.": u.reshape(-1, 1),
        }
        made = {m: _is_serial_test(p, points) for m, points in groupings.items()} | {
            "So near 1 is as rare as so near 0. Is that the wrong tail?": p > 1 - 1e-9,
            "The test must find gaps anywhere in the cube of three neighbouring numbers.": True,
        }
        attempt.fail(f"{seen}, with p = {p:.3g}.{first_made(made)}")
    return "Your test is fair to good uniforms, and it catches RANDU and a relative."
