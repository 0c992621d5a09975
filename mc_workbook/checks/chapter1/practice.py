"""Checks for chapter 1's problems on coins, periods, power, second-level tests and streams."""

import math
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray
from scipy import special, stats

from helpers.estimates import Estimate
from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.calling import Failed
from mc_workbook.checking.registry import exercise


def equally_likely(outcomes: ArrayLike) -> Any:
    """The law of one of these outcomes, picked at random."""
    values, counts = np.unique(outcomes, return_counts=True)
    return stats.rv_discrete(values=(values, counts / counts.sum()))


@exercise(
    "die-from-coins",
    hints=[
        "Read a row as a binary number. How many values can it have, and how likely is each?",
        "Eight patterns can't be shared equally among six faces. Must every pattern be used?",
    ],
)
def die(attempt: Attempt) -> str:
    rows = 20_000
    for faces, k in ((6, 3), (11, 4), (3, 2)):
        tosses, patterns = attempt.rng.integers(2, size=(rows, k)), np.arange(2**k)
        throws, again = (
            attempt.array(attempt.evaluate(tosses, faces), shape=(None,)) for _ in range(2)
        )
        if not np.array_equal(throws, again):
            attempt.fail("The same tosses gave different throws. Use no other random numbers.")
        if len(throws) < rows / 2:
            attempt.fail(f"{rows:,} rows gave {len(throws):,} throws. You need half as many.")
        unequal = "gives some faces more patterns than others."
        outcomes = {
            f"Taking the remainder {unequal}": patterns % faces + 1,
            f"Scaling the uniform and rounding down {unequal}": patterns * faces // 2**k + 1,
            "The spare patterns all go to the top face.": np.minimum(patterns + 1, faces),
            "The faces are numbered from 1, not from 0.": np.arange(faces),
            "You keep one pattern too many.": np.arange(1, faces + 2),
            "Adding up the tosses makes the middle values likeliest.": np.bitwise_count(patterns),
        }
        mistakes = {message: equally_likely(made) for message, made in outcomes.items()}
        attempt.expect_law(throws, stats.randint(1, faces + 1), what="die", mistakes=mistakes)
    return "A fair die, at the price of a few wasted tosses."


@exercise(
    "shuffle-button",
    hints=[
        "The player is an LCG with c = 0. Which states can it reach, and so how long can it run?",
        "Try a = least, least + 1, … in turn, and find the period of each from the seed 1.",
    ],
)
def shuffle_button(attempt: Attempt) -> str:
    for m, least in ((41, 8), (191, 64), (7, 3), (409, 100), (31, 13)):
        periods = {a: len({pow(a, i, m) for i in range(m)}) for a in range(2, m)}
        full = [a for a in periods if periods[a] == m - 1]
        mistakes = {
            "That is `least` itself. A prime modulus doesn't make every multiplier good.": least,
            "That one plays every song, but is below `least`.": full[0],
            "That one plays every song, but so does a smaller one. Stop at the first.": full[-1],
            "`least` itself is allowed.": min(a for a in full if a > least),
            "That is the period. Return the multiplier that gives it.": m - 1,
        }
        right = min(a for a in full if a >= least)
        try:
            got = attempt.evaluate(m, least)
        except Failed as failure:
            if "returned None" not in str(failure):
                raise
            attempt.fail(
                "Your function returned None. If it has a return line, no multiplier met your "
                "test. There are m − 1 songs: how long can the period be, from song 1?"
            )
        attempt.expect_close(got, right, what="multiplier", mistakes=mistakes)
    return "Every song is played before any comes again."


def chance_of_leaving(band: float, n: int, top: float) -> float:
    """That the ECDF of n uniforms on (0, top) strays this far from x, by Steck's determinant."""
    i = np.arange(n)
    low, high = np.clip([((i + 1) / n - band) / top, (i / n + band) / top], 0, 1)
    powers = i - i[:, None] + 1
    terms = np.maximum(high[:, None] - low, 0) ** np.maximum(powers, 0) * special.rgamma(powers + 1)
    return 1 - math.factorial(n) * np.linalg.det(terms)


@exercise(
    "ks-catch-rate",
    hints=[
        "top * rng.random((tests, n)) has a faulty sample in each row.",
        "ks_distance gives each row's D. The critical value is stats.kstwo.isf(0.05, n).",
    ],
)
def catch_rate(attempt: Attempt) -> str:
    tests = 3000
    for top, n in ((0.7, 10), (0.75, 25)):
        result = attempt.call(top, n, tests)
        if not isinstance(result, Estimate):
            attempt.fail("Your result has no standard error. Return estimate(rejected).")
        if result.n != tests:
            attempt.fail(f"Your estimate averages {result.n:,} values. Give it one for each test.")
        attempt.expect_draws(least=n * tests)
        power = chance_of_leaving(stats.kstwo.isf(0.05, n), n, top)
        mistakes = {
            "That is how often the fault is missed. A large D, or a small p, rejects.": 1 - power,
            "That is how often a good generator is rejected. Is `top` used, only to draw?": 0.05,
            "Nearly every test rejects. Is your critical value the one that 5% exceed?": 1,
            "1.358/√n is the critical value for large n. Use the exact law, stats.kstwo.": (
                chance_of_leaving(1.358 / math.sqrt(n), n, top)
            ),
        }
        se = math.sqrt(power * (1 - power) / tests)
        attempt.expect_close(result.value, power, what="chance", se=se, mistakes=mistakes)
    return "Right. Even so gross a fault often passes a test of a few draws."


@exercise(
    "too-good-to-be-true",
    hints=[
        "Find the chi-square p-value of each row. Its expected counts use its own total.",
        "What law would honest p-values have? ks_p_value tests for that law.",
    ],
)
def too_good(attempt: Attempt) -> str:
    def second_level(p: NDArray) -> float:
        return stats.kstest(p, "uniform").pvalue

    for rows, chances in ((12, np.array([9, 3, 3, 1]) / 16), (30, np.array([1, 2, 1]) / 4)):
        k, totals = len(chances), attempt.rng.integers(150, 600, size=3 * rows)
        counts = attempt.rng.multinomial(totals, chances)
        x2, p = stats.chisquare(counts, np.outer(totals, chances), axis=1)
        counts, x2, p = (values[p > 0.2][:rows] for values in (counts, x2, p))
        mistakes = {
            "That is the KS distance. How often is it exceeded?": stats.kstest(p, "uniform")[0],
            "That is the mean of the p-values. Test whether they are uniform.": p.mean(),
            "With k kinds there are k − 1 degrees of freedom.": second_level(stats.chi2.sf(x2, k)),
            "Does KS get the rows' p-values, with degrees of freedom from the kinds?": 0,
            "That is one test of all the rows added up. Test each row, and then the p-values.": (
                stats.chisquare(counts.sum(axis=0), counts.sum() * chances).pvalue
            ),
            "That is KS's limit for large n. Use the exact law, as ks_p_value does.": (
                stats.kstest(p, "uniform", method="asymp").pvalue
            ),
        }
        got = attempt.evaluate(counts, chances)
        attempt.expect_close(got, second_level(p), what="p-value", rtol=1e-3, mistakes=mistakes)
    return "Right. Experiments that each pass can still fail together."


def _last_of(draws: int, rng: Generator) -> float:
    return float(rng.random(draws)[-1])


@exercise(
    "a-stream-for-each-task",
    hints=[
        "If the tasks share one generator, where in its stream does the second task start?",
        "Make one parent from the seed, and ask it for as many children as there are tasks.",
    ],
)
def streams(attempt: Attempt) -> str:
    def results(draws: list[int], seed: int) -> NDArray:
        tasks = [partial(_last_of, count) for count in draws]
        return attempt.array(attempt.evaluate(tasks, seed), shape=len(draws))

    for n, seed in ((4, 1), (200, 2718)):
        first = results([1] * n, seed)
        if len(set(first)) < n:
            attempt.fail("Tasks that are alike gave the same result. Do they get the same stream?")
        if not np.array_equal(first, results([1] * n, seed)):
            attempt.fail("The same seed gave different results. Is every stream made from `seed`?")
        for other in (seed + 1, 2 * seed, seed + 1000):
            if shared := len(set(first) & set(results([1] * n, other))):
                attempt.fail(
                    f"Seeds {seed} and {other} share {shared} of their {n} results. Don't ignore "
                    "the seed, or do arithmetic on it: let NumPy make the streams from it."
                )
        changed = np.flatnonzero(first != results([5] + [1] * (n - 1), seed))
        if list(changed) == [n - 1]:
            attempt.fail("We changed the first task, and the last result changed. Keep the order.")
        if list(changed) != [0]:
            attempt.fail(
                f"We made the first task take more draws, and {len(changed)} of the {n} results "
                "changed, where only its own should. Does each task have its own generator?"
            )
    return "Each task has its own stream, and one seed repeats them all."
