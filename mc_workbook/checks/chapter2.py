"""Checks for chapter 2, inverse and rejection sampling."""

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special, stats

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise

N = 10_000
UNIFORMS = ("random", "uniform")


@exercise(
    "ramp-by-inversion",
    hints=["Set (x/b)² = u, and solve for x.", "rng.random(n) gives n values of u at once."],
)
def ramp(attempt: Attempt) -> str:
    for b in (3.0, 0.4):
        x = attempt.sample(b, N, shape=N)
        mistakes = {
            "Did you apply F, where its inverse is needed?": stats.powerlaw(0.5, scale=b**-2),
            "Did you square u? To undo a square, take a root.": stats.powerlaw(0.5, scale=b),
            "The shape is right, but it ends at 1: where did b go?": stats.powerlaw(2),
            "Is b inside the square root? It belongs outside.": stats.powerlaw(2, scale=b**0.5),
            "These are uniform. Did you invert the density, and not F?": stats.uniform(0, b**2 / 2),
        }
        attempt.expect_law(x, stats.powerlaw(2, scale=b), mistakes=mistakes)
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
        x = attempt.sample(smallest, b, N, shape=N)
        mistakes = {
            "Is your power b, where it should be 1/b?": stats.pareto(1 / b, scale=smallest),
            "Every claim is below the smallest: is the power's sign wrong?": x.max() <= smallest,
            "Your claims start at 1: did you leave out `smallest`?": stats.pareto(b),
            "Is `smallest` inside the power? It belongs outside.": stats.pareto(
                b, scale=smallest ** (1 / b)
            ),
            "Python reads u ** 1 / b as u / b: put brackets round 1 / b.": stats.pareto(
                1, scale=smallest / b
            ),
            "That is the chapter's law, with b = 1: where is b?": stats.pareto(1, scale=smallest),
        }
        attempt.expect_law(x, stats.pareto(b, scale=smallest), mistakes=mistakes)
        attempt.expect_draws(only=UNIFORMS)
    return "Your claims follow the Pareto law, even when its mean is infinite."


@exercise(
    "baskets-from-counts",
    hints=[
        "Turn the counts into probabilities first.",
        "discrete_quantile returns positions 0, 1, 2, … in the table. Which size is at each?",
    ],
)
def baskets(attempt: Attempt) -> str:
    for sizes, counts in (([1, 2, 5, 12], [40, 25, 20, 15]), ([3, 4, 6, 7, 9], [2, 31, 9, 1, 14])):
        x = attempt.sample(np.array(sizes), np.array(counts), N, shape=N)
        p = np.divide(counts, sum(counts))
        mistakes = {
            "Did you divide the counts by their total?": np.ptp(x) == 0,
            "These are positions in the table: look up the size at each.": stats.rv_discrete(
                values=(range(len(p)), p)
            ),
            "These are positions counted from 1: look up the size at each.": stats.rv_discrete(
                values=(range(1, len(p) + 1), p)
            ),
            "Nearly all are the last size: do your probabilities add up to 1?": (
                np.mean(x == sizes[-1]) > 0.9
            ),
            "Each draw is one place too early in the table: is there a stray − 1?": (
                stats.rv_discrete(values=(sizes, np.roll(p, -1)))
            ),
            "Every size is equally common: are the counts used?": stats.rv_discrete(
                values=(sizes, np.full(len(p), 1 / len(p)))
            ),
            "Some sizes never appear. Do you search the cumulative sums?": len(set(x)) < len(p),
        }
        attempt.expect_law(x, stats.rv_discrete(values=(sizes, p)), mistakes=mistakes)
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

    for rate in (0.3, 0.5, 0.85):
        peak = optimize.minimize_scalar(lambda x, r=rate: -ratio(x, r), bounds=(0, 50)).x
        c = ratio(peak, rate)
        mistakes = {
            "That is the ratio at the peak of f. The ratio peaks elsewhere.": ratio(1, rate),
            "That is where the ratio peaks. How high is it there?": peak,
            "Did you drop the factor `rate` from the front of g?": c * rate,
            "That is the chance of acceptance, 1/c.": 1 / c,
            "At the peak the exponential factor is 1/e. Has it gone missing?": c * np.e,
            "That is the bound for a rate of 1/2 only. Keep `rate` in your formula.": 4 / np.e,
            "That is the peak of f over the peak of g. Divide first, then maximise.": (
                1 / (np.e * rate)
            ),
            "That is the peak of f alone. Divide by g before you maximise.": 1 / np.e,
        }
        attempt.expect_close(attempt.evaluate(rate), c, what="bound", rtol=1e-3, mistakes=mistakes)
    return "Your envelope touches the target, at every rate that we tried."


def _draws_and_trials(attempt: Attempt, parameter: float) -> tuple[NDArray, float]:
    result = attempt.call(parameter, N)
    if isinstance(result, tuple) and len(result) == 3:
        attempt.fail("Are these the three arrays of run_trials? Return x[kept] and len(x).")
    draws, trials = attempt.parts(result, "draws", "trials")
    if (
        isinstance(draws, np.ndarray | list)
        and isinstance(trials, int)
        and len(draws) == trials > N
    ):
        attempt.fail("You return a value for every trial. Return only the accepted candidates.")
    attempt.expect_draws(only=UNIFORMS)
    return attempt.array(draws, shape=N, what="sample"), attempt.number(trials, what="trial count")


def _expect_cost(attempt: Attempt, trials: float, cost: float) -> None:
    se = np.sqrt(cost * (cost - 1) / N)  # of the mean of N geometric counts
    mistakes = {
        "Do you count only the accepted trials?": 1.0,
        "Do you count only the rejected trials?": cost - 1,
    }
    if trials / N > cost:
        mistakes = {
            "Is your bound larger than it need be, or are spare trials counted?": trials / N
        }
    attempt.expect_close(trials / N, cost, what="number of trials a draw", se=se, mistakes=mistakes)
    if attempt.draws.total() < 2 * trials:
        attempt.fail("You report more trials than you ran: each takes two uniforms. Count them.")


@exercise(
    "disc-rejection-bug",
    hints=[
        "Set the code beside the three steps of the algorithm in 2.5.",
        "Once x is known, is anything about the test still random?",
    ],
)
def disc(attempt: Attempt) -> str:
    for r in (2.0, 0.5):
        x, trials = _draws_and_trials(attempt, r)
        mistakes = {
            "Is one uniform used both to propose and to test?": stats.uniform(-r, 1.6 * r),
            "Your draws are flat, with an end cut off. Does the test use a new uniform?": (
                stats.uniform(x.min(), np.ptp(x)) if 0 < np.ptp(x) < 1.9 * r else False
            ),
            "These are the proposals themselves: is every one accepted?": stats.uniform(-r, 2 * r),
            "Has the square root gone missing?": stats.beta(2, 2, -r, 2 * r),
            "No draw is negative: do your candidates cover −r to r?": x.min() >= 0,
            "The middle is hollow: is the test the wrong way round?": np.mean(abs(x) < r / 2) < 0.3,
        }
        attempt.expect_law(x, stats.semicircular(scale=r), mistakes=mistakes)
        _expect_cost(attempt, trials, 4 / np.pi)
    return "Mended: the right law, at 4/π trials a draw."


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
        law = stats.vonmises(kappa)
        mistakes = {
            "No angle is negative: do your candidates cover −π to π?": x.min() >= 0,
            "Your angles stop short of ±π: do the candidates reach them?": abs(x).max() < 2,
            "The peak is too low. Is your bound too small, so that chances exceed 1?": (
                np.mean(abs(x) < 0.5) < 0.9 * (law.cdf(0.5) - law.cdf(-0.5))
            ),
        }
        # SciPy's von Mises CDF goes on past 0 and 1 outside (−π, π).
        attempt.expect_law(x, lambda t, law=law: law.cdf(t).clip(0, 1), mistakes=mistakes)
        _expect_cost(attempt, trials, 1 / special.i0e(kappa))
    return "The right law at the lowest cost, and you never needed the normalising constant."


@exercise(
    "normal-tail",
    hints=[
        "Write a draw as a + t, and expand the square in exp(−(a + t)²/2).",
        "One factor is an exponential density in t. Another is never above 1.",
        "Or invert. But F(10) rounds to 1, so look at stats.norm.sf and stats.norm.isf.",
    ],
)
def normal_tail(attempt: Attempt) -> str:
    for a in (1.2, 2.0, 10.0):
        x = attempt.call(a, N)
        attempt.expect_draws(only=UNIFORMS)
        if (cost := attempt.draws.total() / N) > 8.5:
            attempt.fail(
                f"You use {cost:.1f} uniforms a draw, and may use at most 8. The further out the "
                "tail, the faster it falls: does your proposal start at a, and keep pace?"
            )
        if a == 10 and isinstance(x, np.ndarray | list) and np.inf in np.ravel(x).tolist():
            attempt.fail(
                "Your draws reach infinity. Did you invert F? F(10) rounds to exactly 1, so work "
                "with the tail probability 1 − F, which SciPy calls sf."
            )
        x = attempt.array(x, shape=N)
        tail = stats.truncnorm(a, np.inf)
        mistakes = {
            "These are exponential proposals: where is the test?": stats.expon(a, 1 / a),
            "These are the excesses over a: add a back.": stats.truncnorm(a, np.inf, loc=-a),
            "A normal's tail is not a half-normal moved along: it falls faster.": stats.halfnorm(a),
            "Your draws crowd too near a. If you reject, is the chance f/(c g), with the 1/2 in "
            "f's exponent and the division by g?": x.min() >= a and x.mean() < tail.mean(),
        }
        attempt.expect_law(x, tail, mistakes=mistakes)
    return "Right even ten standard deviations out, and within the budget."
