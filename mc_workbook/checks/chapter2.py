"""Checks for chapter 2, inverse and rejection sampling."""

from collections.abc import Callable
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import integrate, optimize, special, stats

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.fit import Like
from mc_workbook.checking.registry import exercise

N = 10_000
UNIFORMS = ("random", "uniform")
# Evenly spread uniforms: a formula turns them into its law, with no noise.
U = (np.arange(2 * N) + 0.5) / (2 * N)

Curve = Callable[[NDArray], Any]


def _samples(made: dict[str, NDArray]) -> dict[str, Like]:
    def like(x: NDArray) -> Like:
        return Like(lambda rng: x)

    return {message: like(x) for message, x in made.items()}


def _accepted(low: float, high: float, chance: Curve, proposal: Curve = np.ones_like) -> Curve:
    """The CDF of what rejection keeps. A chance over 1 acts as 1, and a NaN as 0."""

    def cdf(points: NDArray) -> NDArray:
        x = np.linspace(low, high, 4001)
        density = proposal(x) * np.nan_to_num(1.0 * chance(x)).clip(0, 1)
        area = integrate.cumulative_trapezoid(density, x, initial=0)
        return np.interp(points, x, area / area[-1])

    return cdf


def _expect_ends(attempt: Attempt, x: NDArray, law: Any) -> None:
    """An end can be cut off with too little mass for `expect_law` to miss it."""
    for side, end, share in (("below", x.min(), law.cdf), ("above", x.max(), law.sf)):
        if len(x) * share(end) > 20:  # by chance, e⁻²⁰ of the time
            attempt.fail(
                f"None of your {len(x):,} draws is {side} {end:.4g}, where about "
                f"{len(x) * share(end):.0f} should be. That end of the law is cut off."
            )


@exercise(
    "ramp-by-inversion",
    hints=["Set (x/b)² = u, and solve for x.", "rng.random(n) gives n values of u at once."],
)
def ramp(attempt: Attempt) -> str:
    for b in (3.0, 0.4):
        x, law, root = attempt.sample(b, N, shape=N), stats.powerlaw(2, scale=b), np.sqrt(U)
        made = {
            "Did you apply F, where its inverse is needed?": (U / b) ** 2,
            "Did you apply the density, where the inverse of F is needed?": 2 * U / b**2,
            "Did you square u? To undo a square, take a root.": b * U**2,
            "The shape is right, but it ends at 1: where did b go?": root,
            "Is b inside the square root? It belongs outside.": np.sqrt(b * U),
            "The shape is right, but do you divide by b? Multiply.": root / b,
            "The shape is right, but it ends at b². The root of b² is b.": b**2 * root,
            "These are uniform. Did you invert the density, and not F?": U * b**2 / 2,
            "These are uniform from 0 to b. Has the square root gone missing?": b * U,
            "Python reads u ** 1 / 2 as u / 2: put brackets round 1 / 2.": b * U / 2,
            "Your ramp slopes down. Is 1 − √u in place of √(1 − u)?": b * (1 - root),
        }
        attempt.expect_law(x, law, mistakes=_samples(made))
        _expect_ends(attempt, x, law)
        attempt.expect_draws(only=UNIFORMS)
    return "Your draws climb the ramp, for both values of b that we tried."


@exercise(
    "pareto-by-inversion",
    hints=[
        "You are given P(X > x). The distribution function is 1 minus that.",
        "Set F(x) = u, get (smallest/x)^b alone on one side, and raise both sides to the 1/b.",
    ],
)
def pareto(attempt: Attempt) -> str:
    for smallest, b in ((2.0, 3.0), (500.0, 0.7)):
        x, law = attempt.sample(smallest, b, N, shape=N), stats.pareto(b, scale=smallest)
        root = U ** (1 / b)
        made = {
            "Is your power b, where it should be 1/b?": smallest / U**b,
            "Every claim is below the smallest: is the power's sign wrong?": smallest * root,
            "Do you multiply by a power b? Divide by a power 1/b.": smallest * U**b,
            "That is 1 over each claim: is your fraction upside down?": root / smallest,
            "Your claims start at 1: did you leave out `smallest`?": 1 / root,
            "Your claims start at 0. These are the amounts over `smallest`.": (
                smallest / root - smallest
            ),
            "Is `smallest` inside the power? It belongs outside.": (smallest / U) ** (1 / b),
            "Python reads u ** 1 / b as u / b: put brackets round 1 / b.": smallest / U / b,
            "Is the power on u alone? It belongs on the whole of 1 − u.": smallest / (1 - root),
            "That is the chapter's law, with b = 1: where is b?": smallest / U,
            "Did you put u into P(X > x)? Solve for x instead.": (smallest / U) ** b,
            "Did you apply F, where its inverse is needed?": 1 - (smallest / U) ** b,
        }
        attempt.expect_law(x, law, mistakes=_samples(made))
        _expect_ends(attempt, x, law)
        attempt.expect_draws(only=UNIFORMS)
    return "Your claims follow the Pareto law, even when its mean is infinite."


def _basket_mistakes(sizes: NDArray, counts: NDArray) -> dict[str, NDArray]:
    def search(weights: NDArray, u: NDArray = U) -> NDArray:
        return np.searchsorted(np.cumsum(weights)[:-1], u)

    total = counts.sum()
    p = counts / total
    places = search(p)
    return {
        "All are the first size. Did you divide the counts by their total?": sizes[search(counts)],
        "Nearly all are the last size. Do your probabilities add up to 1, and does the search "
        "stop at the first step that reaches u?": sizes[search(counts / N)],
        "Do you divide the counts by 100? Divide by their total.": sizes[search(counts / 100)],
        "These are positions in the table: look up the size at each.": places,
        "These are positions counted from 1: look up the size at each.": places + 1,
        "These are the counts at each position: look up the size instead.": counts[places],
        "Each draw is one place too early in the table: is there a stray − 1?": sizes[places - 1],
        "Every size is equally common: are the counts used?": sizes[(len(p) * U).astype(int)],
        "Do your probabilities come from the sizes? Take them from the counts.": sizes[
            search(sizes / sizes.sum())
        ],
        "Do you weight each count by its size? A customer has one basket, large or small.": sizes[
            search(sizes * counts / (sizes @ counts))
        ],
        "Do you search the probabilities themselves? Search their cumulative sums.": sizes[
            np.searchsorted(p[:-1], np.random.default_rng(0).permutation(U))
        ],
        "Are the probabilities summed twice? discrete_quantile adds them up itself.": sizes[
            search(np.cumsum(p))
        ],
        "The first size gains one basket, and the last loses one. With whole numbers from 0, a "
        "number equal to a cumulative count belongs to the next size.": sizes[
            search(counts, np.floor(total * U))
        ],
    }


@exercise(
    "baskets-from-counts",
    hints=[
        "Turn the counts into probabilities first.",
        "discrete_quantile returns positions 0, 1, 2, … in the table. Which size is at each?",
    ],
)
def baskets(attempt: Attempt) -> str:
    for table in (
        ([1, 2, 5, 12], [40, 25, 20, 15]),
        ([3, 4, 6, 7, 9], [2, 31, 9, 1, 14]),
        ([2, 3, 5, 8], [3, 0, 2, 1]),  # so few that one basket out of place shows
    ):
        sizes, counts = np.array(table)
        x = attempt.sample(sizes, counts, N, shape=N)
        law = stats.rv_discrete(values=(sizes, counts / counts.sum()))
        attempt.expect_law(x, law, mistakes=_samples(_basket_mistakes(sizes, counts)))
        attempt.expect_draws(only=UNIFORMS)
    return "Your baskets have the shop's own proportions."


@exercise(
    "best-rejection-bound",
    hints=[
        "Write out f(x)/g(x), with g(x) = rate · exp(−rate · x), and simplify it.",
        "Set the derivative of its logarithm to 0. Then put that x back into the ratio.",
    ],
)
def best_bound(attempt: Attempt) -> str:
    def ratio(x: float, rate: float) -> float:
        return stats.gamma.pdf(x, 2) / stats.expon.pdf(x, scale=1 / rate)

    for rate in (0.3, 0.5, 0.85, 0.95):
        peak = optimize.minimize_scalar(lambda x, r=rate: -ratio(x, r), bounds=(0, 50)).x
        c = ratio(peak, rate)
        mistakes = {
            "That is the ratio at the peak of f. The ratio peaks elsewhere.": ratio(1, rate),
            "That is the ratio at x = 2, where it peaks for a rate of 1/2 only.": ratio(2, rate),
            "That is the ratio at the mean of g. It peaks elsewhere.": ratio(1 / rate, rate),
            "That is where the ratio peaks. How high is it there?": peak,
            "Did you drop the factor `rate` from the front of g?": c * rate,
            "Do you multiply by `rate`? It is a factor of g, so it divides the ratio.": c * rate**2,
            "That is the chance of acceptance, 1/c.": 1 / c,
            "At the peak the exponential factor is 1/e. Has it gone missing?": c * np.e,
            "At the peak the exponential factor is 1/e, and you have e.": c * np.e**2,
            "Dividing by g puts +rate·x in the exponent. Have you −rate·x?": (
                1 / (np.e * rate * (1 + rate))
            ),
            "Python reads 1 / a * b as b / a: put brackets round the whole denominator.": (
                rate * (1 - rate) / np.e
            ),
            "That is the bound for a rate of 1/2 only. Keep `rate` in your formula.": 4 / np.e,
            "That is the peak of f over the peak of g. Divide first, then maximise.": (
                1 / (np.e * rate)
            ),
            "That is the peak of f alone. Divide by g before you maximise.": 1 / np.e,
        } | {
            f"That is the ratio at x = {end}, where it is still rising. Does your search stop "
            "there?": ratio(min(end, peak), rate)
            for end in (5, 8, 10, 12, 15)
        }
        attempt.expect_close(attempt.evaluate(rate), c, what="bound", rtol=1e-3, mistakes=mistakes)
    return "Your envelope touches the target, at every rate that we tried."


def _draws_and_trials(attempt: Attempt, parameter: float) -> tuple[NDArray, float]:
    result = attempt.call(parameter, N)
    if isinstance(result, tuple) and [np.ndim(part) for part in result] == [1, 1, 1]:
        attempt.fail("Are these the three arrays of run_trials? Return x[kept] and len(x).")
    draws, trials = attempt.parts(result, "draws", "trials")
    if isinstance(trials, Integral):
        kept = len(attempt.array(draws, shape=(None,), what="sample"))
        if kept == int(trials) > N:
            attempt.fail("You return a value for every trial. Return only the accepted candidates.")
        if kept < int(trials) == N:
            attempt.fail(f"You stop after n trials, with {kept:,} draws. Go on until you have n.")
    return attempt.array(draws, shape=N, what="sample"), attempt.number(trials, what="trial count")


def _expect_cost(attempt: Attempt, trials: float, cost: float, others: dict[str, float]) -> None:
    seen, se = trials / N, np.sqrt(cost * (cost - 1) / N)  # of the mean of N geometric counts
    mistakes = {
        "Do you count only the accepted trials?": 1.0,
        "Do you count only the rejected trials?": cost - 1,
        "Return the total for all n draws, and not one draw's count or an average.": 0.0,
        "Do you count both uniforms of a trial, or is your bound twice the best?": 2 * cost,
    } | others
    if seen > cost and all(abs(seen - value) > 0.04 * value for value in mistakes.values()):
        # The law is right, so there is no third way to have too many.
        mistakes["Either your bound is larger than it need be, or spare trials are counted."] = seen
    attempt.expect_close(seen, cost, what="number of trials a draw", se=se, mistakes=mistakes)
    if attempt.draws.total() < 2 * trials:
        attempt.fail("You report more trials than you ran: each takes two uniforms. Count them.")


def _flat_mistakes(end: float, chance: Curve) -> dict[str, Curve]:
    """What goes wrong with any target, when the candidates are uniform on (−end, end)."""

    def own_uniform(x: NDArray) -> NDArray:
        return (x / end + 1) / 2

    return {
        "These are the proposals themselves: is every one accepted?": _accepted(
            -end, end, np.ones_like
        ),
        "Is one uniform used both to propose and to test?": _accepted(
            -end, end, lambda x: own_uniform(x) < chance(x)
        ),
        "1 − u is no more random than u, once x is known. The test needs a new uniform.": _accepted(
            -end, end, lambda x: 1 - own_uniform(x) < chance(x)
        ),
        "You keep what should be rejected: is the test the wrong way round?": _accepted(
            -end, end, lambda x: 1 - chance(x)
        ),
        "No draw is negative: do your candidates start from 0?": _accepted(0, end, chance),
        "Your candidates stop short, at ±1. Stretch them over the whole range.": _accepted(
            -1, 1, chance
        ),
        "Your candidates cover only the middle half of the range.": _accepted(
            -end / 2, end / 2, chance
        ),
        "Do you keep the uniform that made each candidate? Keep the candidate.": _accepted(
            0, 1, lambda u: chance(end * (2 * u - 1))
        ),
    }


def _disc_mistakes(r: float) -> dict[str, Curve]:
    return {
        "Has the square root gone missing?": _accepted(-r, r, lambda x: 1 - (x / r) ** 2),
        "Is r missing from the test? The chance is √(1 − (x/r)²).": _accepted(
            -r, r, lambda x: np.sqrt(1 - x**2)
        ),
        "√(r² − x²) can exceed 1, so it is not a chance. Divide it by its peak.": _accepted(
            -r, r, lambda x: np.sqrt(r**2 - x**2)
        ),
    } | _flat_mistakes(r, lambda x: np.sqrt(1 - (x / r) ** 2))


@exercise(
    "disc-rejection-bug",
    hints=[
        "Set the code beside the three steps of the algorithm in 2.5.",
        "Once x is known, is anything about the test still random?",
    ],
)
def disc(attempt: Attempt) -> str:
    for r in (3.0, 0.5):
        x, trials = _draws_and_trials(attempt, r)
        law, mistakes = stats.semicircular(scale=r), _disc_mistakes(r)
        if N < trials == attempt.draws.total() - 1:  # a uniform for each candidate, and one more
            once = "Is the test's uniform drawn once, outside the loop? Each trial needs its own."
            mistakes = {once: _accepted(-abs(x).max(), abs(x).max(), np.ones_like)} | mistakes
        attempt.expect_law(x, law, mistakes=mistakes)
        _expect_ends(attempt, x, law)
        _expect_cost(attempt, trials, 4 / np.pi, {})
    return "Mended: the right law, at 4/π trials a draw."


def _wind_mistakes(kappa: float, draws: NDArray) -> dict[str, Curve]:
    def chance(x: NDArray) -> NDArray:
        return np.exp(kappa * (np.cos(x) - 1))

    def around(chance: Curve) -> Curve:
        return _accepted(-np.pi, np.pi, chance)

    # Any bound that is too small flattens the top. Try the one whose spread is nearest the draws'.
    angles = np.linspace(-np.pi, np.pi, 401)
    factors = np.exp(np.linspace(0, 2 * kappa, 100))
    tops = np.minimum(factors[:, None] * chance(angles), 1)
    factor = factors[np.argmin(abs(tops @ abs(angles) / tops.sum(axis=1) - abs(draws).mean()))]
    return _flat_mistakes(np.pi, chance) | {
        "Your candidates run from 0 to 2π. They should cover −π to π.": _accepted(
            0, 2 * np.pi, chance
        ),
        "Your wind blows across the runway. Is sin in place of cos?": around(
            lambda x: chance(x - np.pi / 2)
        ),
        "Your wind blows from behind. Has the exponent the wrong sign?": around(
            lambda x: chance(x - np.pi)
        ),
        "That is the law for κ = 1. Is `kappa` in the exponent?": around(
            lambda x: np.exp(np.cos(x) - 1)
        ),
        "Is `kappa` inside the cosine? It multiplies it.": around(
            lambda x: np.exp(np.cos(kappa * x) - 1)
        ),
        "Your density is the cosine itself. Has exp gone missing?": around(np.cos),
        "The peak is cut flat. Is your bound too small, so that chances exceed 1?": around(
            lambda x: factor * chance(x)
        ),
    }


@exercise(
    "wind-by-rejection",
    hints=[
        "A uniform u becomes a candidate angle as π(2u − 1).",
        "With flat proposals, the best chance of acceptance is the target over its own peak.",
        "The cosine is largest at x = 0. How high is the target there?",
    ],
)
def wind(attempt: Attempt) -> str:
    for kappa in (2.0, 0.6):
        x, trials = _draws_and_trials(attempt, kappa)
        attempt.expect_draws(only=UNIFORMS)
        law, cost = stats.vonmises(kappa), 1 / special.i0e(kappa)
        # SciPy's von Mises CDF goes on past 0 and 1 outside (−π, π).
        attempt.expect_law(
            x, lambda t, law=law: law.cdf(t).clip(0, 1), mistakes=_wind_mistakes(kappa, x)
        )
        _expect_ends(attempt, x, law)
        if (widest := abs(x).max()) > np.pi + 1e-6:
            attempt.fail(f"You have an angle of size {widest:.4g}. All should lie within ±π.")
        others = {
            "That is 2π times too many. The chance is f/(c g): is g = 1/(2π) left out?": (
                2 * np.pi * cost
            ),
            "Is your chance the density itself? Divide it by its peak.": 2 * np.pi,
        }
        _expect_cost(attempt, trials, cost, others)
    return "The right law at the lowest cost, and you never needed the normalising constant."


def _tail_mistakes(a: float) -> dict[str, Any]:
    def bell(t: NDArray) -> NDArray:
        return np.exp(-(t**2) / 2)

    def tested(chance: Curve = bell, rate: float = a) -> Curve:
        """Rejection of a + t, where t is exponential."""
        excess = _accepted(0, min(12 / rate, 20), chance, lambda t: np.exp(-rate * t))
        return lambda x: excess(x - a)

    return {
        "These are exponential proposals: where is the test?": stats.expon(a, 1 / a),
        "These are exponential proposals of rate 1: where is the test?": stats.expon(a),
        "These are the excesses over a: add a back.": stats.truncnorm(a, np.inf, loc=-a),
        "A normal's tail is not a half-normal moved along: it falls faster.": stats.halfnorm(a),
        "These are normals given that they are below a.": stats.truncnorm(-np.inf, a),
        "Do you raise low draws to a? They must be thrown away.": Like(
            lambda rng: np.maximum(special.ndtri(U), a)
        ),
        "Your draws crowd too near a. Is the 1/2 missing from the exponent?": tested(
            lambda t: bell(t) ** 2
        ),
        "Your draws crowd too near a. Is your chance f alone? It must be f/(c g).": tested(
            lambda t: bell(a + t) / bell(np.array(a))
        ),
        "The chance exp(−t²/2) suits proposals of rate a, and yours have mean a.": tested(
            rate=1 / a
        ),
        "The chance exp(−t²/2) suits proposals of rate a, and yours have rate 1.": tested(rate=1),
        "You keep what should be rejected: is the test the wrong way round?": tested(
            lambda t: 1 - bell(t)
        ),
    }


@exercise(
    "normal-tail",
    hints=[
        "Write a draw as a + t, and expand the square in exp(−(a + t)²/2).",
        "One factor is an exponential density in t. Another is never above 1.",
        "Or invert. But F(10) rounds to 1, so look at stats.norm.sf and stats.norm.isf.",
    ],
)
def normal_tail(attempt: Attempt) -> str:
    for a in (2.0, 1.0, 10.0):  # not 1 first, where a rate and a mean are alike
        x, tail = attempt.call(a, N), stats.truncnorm(a, np.inf)
        attempt.expect_draws(only=UNIFORMS)
        cost = attempt.draws.total() / N
        if a == 10 and np.inf in np.ravel(x).tolist():
            attempt.fail(
                "Your draws reach infinity, though lower levels worked. F(10) rounds to exactly "
                "1, so to invert, work with the tail probability 1 − F: SciPy's sf and isf."
            )
        if np.size(x) == N or cost <= 8.5:  # over budget and short of draws, the budget comes first
            x = attempt.array(x, shape=N)
            attempt.expect_law(x, tail, mistakes=_tail_mistakes(a))
            _expect_ends(attempt, x, tail)
        if cost > 8.5:
            attempt.fail(
                f"You use {cost:.1f} uniforms a draw, and may use at most 8. The further out the "
                "tail, the faster it falls, so a proposal must start at a, and keep pace."
            )
    return "Right even ten standard deviations out, and within the budget."
