"""Checks for chapter 3, transformations and mixtures."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise

N = 10_000
UNIFORMS = ("random", "uniform")
NORMALS = ("standard_normal", "normal")

Cdf = Callable[[NDArray], NDArray]


def _mixed(p: float, first: Cdf, second: Cdf) -> Cdf:
    return lambda x: p * first(x) + (1 - p) * second(x)


@exercise(
    "lognormal-repairs",
    hints=[
        "Make the logarithms first, as μ + σZ. Then undo the logarithm.",
        "The median of a lognormal is exp(μ). And is log_variance σ, or σ²?",
    ],
)
def repairs(attempt: Attempt) -> str:
    for median, variance in ((3.0, 0.25), (0.5, 2.25)):
        x, sigma = attempt.sample(median, variance, N, shape=N), variance**0.5
        mistakes = {
            "Is the variance used as a standard deviation?": stats.lognorm(variance, 0, median),
            "Is the median used as μ? It is exp(μ).": stats.lognorm(sigma, 0, np.exp(median)),
            "These are the logarithms: undo them.": stats.norm(np.log(median), sigma),
            "Is the median added? It is a scale, so it multiplies.": stats.lognorm(sigma, median),
            "Your mean is `median`. Half of the times should be below it.": stats.lognorm(
                sigma, 0, median * np.exp(-variance / 2)
            ),
            "μ is the logarithm of the median, and σ is the root of log_variance: check both.": (
                stats.lognorm(variance, 0, np.exp(median))
            ),
            "The median is right. Is log_variance the variance of your logarithms?": (
                abs(np.mean(x < median) - 0.5) < 0.02 and abs(np.log(x).var() / variance - 1) > 0.1
            ),
        }
        attempt.expect_law(x, stats.lognorm(sigma, scale=median), mistakes=mistakes)
        attempt.expect_draws(only=NORMALS)
    return "Your repair times have the right median and the right spread."


@exercise(
    "lognormal-from-moments",
    hints=[
        "Divide the formula for the variance by the square of the mean. Only σ is left.",
        "With σ known, the formula for the mean gives μ.",
        "SciPy's s is σ. Where does μ go? Print your law's mean() and std() to see.",
    ],
)
def incomes(attempt: Attempt) -> str:
    for mean, sd in ((30.0, 12.0), (4.0, 6.0)):
        law = attempt.evaluate(mean, sd)
        if getattr(getattr(law, "dist", None), "name", "") != "lognorm":
            attempt.fail("Return the law itself, as stats.lognorm(...), and not draws or numbers.")
        start = attempt.number(law.support()[0], what="law's lowest value")
        if start != 0:
            attempt.fail(
                f"Your law starts at {start:.4g}, not at 0. Did μ go into loc, which is SciPy's "
                "second argument? Name the argument that you mean."
            )
        variance = np.log(1 + (sd / mean) ** 2)
        median = mean * np.exp(-variance / 2)
        with np.errstate(over="ignore", divide="ignore"):
            quartile, middle = attempt.array(law.ppf([0.75, 0.5]), shape=2, what="law")
            sigma = np.log(quartile / middle) / stats.norm.ppf(0.75)
        mistakes = {
            "That is σ², and SciPy's s is σ.": variance,
            "That is the sd of the incomes. σ is the sd of their logarithms.": sd,
            "That is log(sd), which is not the sd of the logarithms.": np.log(sd),
            "sd / mean is close to σ only when both are small. Solve exactly.": sd / mean,
            "exp(σ²) − 1 is the square of sd / mean: did you square it?": np.log1p(sd / mean)
            ** 0.5,
        }
        attempt.expect_close(sigma, variance**0.5, what="σ", rtol=1e-4, mistakes=mistakes)
        mistakes = {
            "Is μ passed as the scale? The scale is exp(μ).": np.log(median),
            "exp(μ) is the median, which lies below the mean: where is σ²/2?": mean,
            "Is σ²/2 added, where it should be taken away?": mean * np.exp(variance / 2),
            "Your law has no scale: where is μ?": 1.0,
        }
        attempt.expect_close(middle, median, what="law's median", rtol=1e-4, mistakes=mistakes)
    return "Your law has the report's mean and standard deviation."


@exercise(
    "dart-distances",
    hints=[
        "Box–Muller makes a normal pair from a radius and an angle. Which do you need?",
        "Stretching both errors by σ stretches the distance by σ.",
    ],
)
def darts(attempt: Attempt) -> str:
    for sigma in (3.0, 0.4):
        x = attempt.sample(sigma, N, shape=N)
        mistakes = {
            "These are squared distances: take the root.": stats.expon(0, 2 * sigma**2),
            "Has the square root gone missing?": stats.expon(0, 2 * sigma),
            "Did you drop the 2 from −2 log(1 − U)?": stats.rayleigh(0, sigma / 2**0.5),
            "Is σ inside the square root? It belongs outside.": stats.rayleigh(0, sigma**0.5),
            "Did you multiply by σ², where σ is needed?": stats.rayleigh(0, sigma**2),
            "These are for σ = 1: where is sigma?": stats.rayleigh(),
            "That is one of the two errors, and not the distance.": stats.norm(0, sigma),
        }
        attempt.expect_law(x, stats.rayleigh(scale=sigma), mistakes=mistakes)
        attempt.expect_draws(only=UNIFORMS, most=N)
    return "One uniform a dart, and the right law. It is called the Rayleigh law."


@exercise(
    "calls-until-quota",
    hints=[
        "Each call is a trial, and each donation is a success. What does sample_failures count?",
        "The calls that won a donation were calls too. How many of those are there in a day?",
    ],
)
def calls(attempt: Attempt) -> str:
    for quota, p in ((3, 0.25), (6, 0.7)):
        x, j = attempt.sample(quota, p, N, shape=N), np.arange(200)
        unrounded = stats.gamma(quota, loc=quota, scale=-1 / np.log(1 - p))
        floored_last = stats.rv_discrete(values=(j[:-1], np.diff(unrounded.cdf(j))))
        mistakes = {
            "These are the failures alone: count the successes too.": stats.nbinom(quota, p),
            "You add 1, but there is more than one success.": stats.nbinom(quota, p, loc=1),
            "Are p and 1 − p swapped?": stats.nbinom(quota, 1 - p, loc=quota),
            "That is the wait for one donation: where is the quota?": stats.geom(p),
            "Are the successes counted twice?": stats.nbinom(quota, p, loc=2 * quota),
            "Calls come in whole numbers: is the floor missing?": np.any(x % 1 != 0),
            "Is one wait multiplied by the quota? Each needs its own draw.": np.all(x % quota == 0),
            "Is the floor taken after adding? Round each wait down first.": floored_last,
        }
        attempt.expect_law(x, stats.nbinom(quota, p, loc=quota), mistakes=mistakes)
        attempt.expect_draws(only=UNIFORMS)
    return "You count every call: the failures and the successes."


@exercise(
    "gauge-mixture-bugs",
    hints=[
        "In the story, can one reading be partly stuck? Can it in the code?",
        "What does rng.normal take as its second argument?",
    ],
)
def gauge(attempt: Attempt) -> str:
    usual = stats.norm.cdf
    for p, bias, variance in ((0.3, 4.0, 9.0), (0.6, -2.0, 0.25)):
        x = attempt.sample(p, bias, variance, N, shape=N)
        stuck, too_wide = stats.norm(bias, variance**0.5).cdf, stats.norm(bias, variance).cdf
        mistakes = {
            "This is one bell: is it a weighted average of draws?": stats.norm(
                p * bias, np.hypot(1 - p, p * variance)
            ),
            "The spread is mended, but this is still a weighted average of draws.": stats.norm(
                p * bias, np.hypot(1 - p, p * variance**0.5)
            ),
            "It is a mixture now. Is a variance passed as a standard deviation?": _mixed(
                p, too_wide, usual
            ),
            "Does the weight p go to the wrong component?": _mixed(p, usual, stuck),
            "Check which component gets the weight p, and then its spread.": _mixed(
                p, usual, too_wide
            ),
            "No reading is stuck: does one label serve for all the draws?": usual,
            "Every reading is stuck: does one label serve for all the draws?": stuck,
        }
        attempt.expect_law(x, _mixed(p, stuck, usual), mistakes=mistakes)
    return "Both mended: each error comes from one component, with the right spread."


def _in_turn(*means: float) -> Cdf:
    """The CDF of a sum of independent exponentials whose means all differ."""
    shares = [np.prod([a / (a - b) for b in means if b != a]) for a in means]
    return lambda x: stats.expon.cdf(np.divide.outer(x, means)) @ shares


@exercise(
    "parcel-sum-and-mixture",
    hints=[
        'Say the story with "and" and "or". Which is a sum, and which is a mixture?',
        "Draw each parcel's route, then its travelling time. rng.exponential takes the mean.",
    ],
)
def parcels(attempt: Attempt) -> str:
    for pack, courier, post, p in ((2.0, 3.0, 40.0, 0.7), (5.0, 0.5, 12.0, 0.35)):
        x = attempt.sample(pack, courier, post, p, N, shape=N)
        fast, slow = _in_turn(pack, courier), _in_turn(pack, post)
        mistakes = {
            "Does the share p go by post? It should go by courier.": _mixed(p, slow, fast),
            "Are the two routes' times averaged? A parcel takes one or the other.": _in_turn(
                pack, p * courier, (1 - p) * post
            ),
            "Are the two routes' means averaged? Choose a route first.": _in_turn(
                pack, p * courier + (1 - p) * post
            ),
            "Does every parcel take both routes?": _in_turn(pack, courier, post),
            "These are the travelling times: add the packing.": _mixed(
                p, _in_turn(courier), _in_turn(post)
            ),
            "Are the means used as rates?": _mixed(
                p, _in_turn(1 / pack, 1 / courier), _in_turn(1 / pack, 1 / post)
            ),
            "Is the total one exponential? Add two draws, and not their means.": _mixed(
                p, _in_turn(pack + courier), _in_turn(pack + post)
            ),
            "All go by courier: does each parcel get its own route?": fast,
            "All go by post: does each parcel get its own route?": slow,
            "No total is below `packing`: that time is random too.": x.min() >= pack,
        }
        attempt.expect_law(x, _mixed(p, fast, slow), mistakes=mistakes)
    return "Packing and then one route or the other: a sum with a mixture inside it."


@exercise(
    "counts-from-moments",
    hints=[
        "Work out variance / mean for each of the three laws. A binomial's variance is kp(1 − p).",
        "That ratio gives p (or the Gamma's rate). Then the mean gives the other parameter.",
        "A binomial's k must be a whole number. Use round: int turns 9.999999 into 9.",
    ],
)
def admissions(attempt: Attempt) -> str:
    for law in (
        stats.nbinom(2, 0.25),
        stats.nbinom(1.4, 0.2),
        stats.poisson(3.5),
        stats.binom(8, 0.75),
        stats.binom(7, 0.3),  # the usual formulas for k fall a hair short here
    ):
        mean, variance = (round(float(moment), 9) for moment in law.stats())
        x, mistakes = attempt.sample(mean, variance, N, shape=N), {}
        mistakes["Patients come in whole numbers."] = np.any(x % 1 != 0)
        if variance != mean:
            mistakes["These are Poisson, so their variance is their mean."] = stats.poisson(mean)
        if variance > mean:
            r, p = law.args
            mistakes |= {
                "Are p and 1 − p swapped, or the Gamma's rate and scale?": stats.nbinom(r, 1 - p),
                "Are you counting trials? Count failures.": stats.nbinom(r, p, loc=r),
                "Is r rounded? It needn't be whole.": r != round(r) and stats.nbinom(round(r), p),
                "Does the Gamma get all the variance? The Poisson adds its own.": stats.nbinom(
                    mean**2 / variance, mean / (mean + variance)
                ),
                "These vary like a Poisson: does one mean serve for all the days?": (
                    abs(x.var() - x.mean()) < 0.1 * x.mean()
                ),
            }
        elif variance < mean:
            k, p = law.args
            mistakes |= {
                "Are the binomial's p and 1 − p swapped?": stats.binom(k, 1 - p),
                "Your k is one too small: round it, and don't cut it off.": stats.binom(k - 1, p),
            }
        attempt.expect_law(x, law, mistakes=mistakes)
    return "The right law on both sides of the Poisson, and at it."


@exercise(
    "returns-by-scale-mixture",
    hints=[
        "Start from t_by_mixing. What is the standard deviation of its draws?",
        "Rescale them to standard deviation 1 first, and then to sd.",
    ],
)
def returns(attempt: Attempt) -> str:
    n = 10 * N  # t laws of nearby shapes are hard to tell apart
    for sd, k in ((0.02, 2.5), (3.0, 4.5)):
        x, variance = attempt.sample(sd, k, n, shape=n), k / (k - 2)
        attempt.expect_draws(only=(*NORMALS, "gamma", "standard_gamma", "chisquare"))
        scale = sd / variance**0.5
        middle, far = np.quantile(abs(x), [0.5, 0.9])
        right_ratio = stats.t.ppf(0.95, k) / stats.t.ppf(0.75, k)
        mistakes = {
            "Did you just multiply by sd? The variance of t(k) is not 1.": stats.t(k, 0, sd),
            "Do you divide by t's variance, and not by its root?": stats.t(k, 0, sd / variance),
            "Is the correction upside down?": stats.t(k, 0, sd * variance**0.5),
            "Is the Gamma's rate passed as its scale?": stats.t(k, 0, scale * 2 / k),
            "These are normal: does each day get its own variance?": stats.norm(0, x.std() or 1),
            "The tails are too heavy for t(k). Do you divide by W, and not by its root?": (
                far > 1.5 * right_ratio * middle
            ),
        }
        attempt.expect_law(x, stats.t(k, scale=scale), mistakes=mistakes)
    return "Heavy tails, with the standard deviation that was asked for."
