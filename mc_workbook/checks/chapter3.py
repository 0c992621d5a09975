"""Checks for chapter 3, transformations and mixtures."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.fit import Like
from mc_workbook.checking.registry import exercise

N = 10_000
UNIFORMS = ("random", "uniform")
NORMALS = ("standard_normal", "normal")
GAMMAS = ("gamma", "standard_gamma", "chisquare")

# Most mistakes are plain CDFs: SciPy's laws are slow to build, and a right answer would wait too.
Cdf = Callable[[NDArray], NDArray]


def _normal(mean: float, sd: float) -> Cdf:
    return lambda x: special.ndtr((x - mean) / sd)


def _lognormal(mu: float, sigma: float) -> Cdf:
    return lambda x: special.ndtr((np.log(np.maximum(x, 1e-300)) - mu) / sigma)


def _rayleigh(scale: float) -> Cdf:
    return lambda x: -np.expm1(-((np.maximum(x, 0) / scale) ** 2) / 2)


def _in_turn(*means: float) -> Cdf:
    """The CDF of a sum of independent exponentials whose means all differ."""
    shares = [np.prod([a / (a - b) for b in means if b != a]) for a in means]
    return lambda x: -np.expm1(-np.divide.outer(np.maximum(x, 0), means)) @ shares


def _moved(cdf: Cdf, shift: float) -> Cdf:
    return lambda x: cdf(x - shift)


def _mixed(p: float, first: Cdf, second: Cdf) -> Cdf:
    return lambda x: p * first(x) + (1 - p) * second(x)


def _nearest(x: NDArray, *cdfs: Cdf) -> Cdf:
    """For a mistake that can give any of several laws: the one nearest to this sample."""
    levels = np.array([0.1, 0.5, 0.9])
    points = np.quantile(x, levels)
    return min(cdfs, key=lambda cdf: np.abs(cdf(points) - levels).max())


def _shared_draw(attempt: Attempt, *methods: str, n: int = N) -> dict[str, bool]:
    """Whether these methods drew a few numbers beyond a whole number for each value."""
    message = "Some draw is made only once, and serves for all the values. Is a size missing?"
    return {message: 0 < sum(attempt.draws[method] for method in methods) % n <= 3}


@exercise(
    "lognormal-repairs",
    hints=[
        "Make the logarithms first, as μ + σZ. Then undo the logarithm.",
        "The median of a lognormal is exp(μ). And is log_variance σ, or σ²?",
    ],
)
def repairs(attempt: Attempt) -> str:
    for median, variance in ((3.0, 0.36), (0.4, 2.25)):
        x = attempt.sample(median, variance, N, shape=N)
        attempt.expect_draws(only=NORMALS)
        mu, sigma = np.log(median), variance**0.5
        logs = {  # the μ and σ of each mistake
            "Is the variance used as a standard deviation?": (mu, variance),
            "Your σ is half of log_variance, not its root. ** 1/2 needs brackets.": (
                mu,
                variance / 2,
            ),
            "Your logarithms have variance 1: where is log_variance?": (mu, 1),
            "Is the median used as μ? It is exp(μ).": (median, sigma),
            "μ is the logarithm of the median, and σ is the root of log_variance: check both.": (
                median,
                variance,
            ),
            "Your median is 1: where is `median`?": (0, sigma),
            "Is μ a logarithm to base 10? exp undoes np.log.": (np.log10(median), sigma),
            "Your mean is `median`. Half of the times should be below it.": (
                mu - variance / 2,
                sigma,
            ),
            "σ multiplies μ as well as Z: check your brackets.": (sigma * mu, sigma),
        }
        mistakes = {message: _lognormal(*wrong) for message, wrong in logs.items()} | {
            "These are the logarithms: undo them.": _normal(mu, sigma),
            "These are normal around the median. Is exp missing, or closed before σZ?": _normal(
                median, sigma
            ),
            "Is the median added? It is a scale, so it multiplies.": _moved(
                _lognormal(0, sigma), median
            ),
        }
        attempt.expect_law(x, stats.lognorm(sigma, scale=median), mistakes=mistakes)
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
    # sd > mean comes first: there, fewer slips end in the root of a negative number.
    for mean, sd in ((4.0, 7.0), (30.0, 12.0)):
        law = attempt.evaluate(mean, sd)
        if getattr(getattr(law, "dist", None), "name", "") != "lognorm":
            attempt.fail("Return the law itself, as stats.lognorm(...), and not draws or numbers.")
        given = dict(zip(("s", "loc", "scale"), law.args, strict=False)) | law.kwds
        if (start := attempt.number(given.get("loc", 0), what="law's loc")) != 0:
            attempt.fail(
                f"Your law starts at {start:.4g}, not at 0. That number went into loc, SciPy's "
                "second argument, which shifts the law. Name the argument that you mean."
            )
        ratio = sd / mean
        variance = np.log1p(ratio**2)
        sigma, median = variance**0.5, mean * np.exp(-variance / 2)
        mistakes = {
            "That is σ², and SciPy's s is σ.": variance,
            "That is σ²/2. Is the root taken inside the logarithm, or written ** 1/2?": (
                variance / 2
            ),
            "That is the sd of the incomes. σ is the sd of their logarithms.": sd,
            "That is log(sd), which is not the sd of the logarithms.": np.log(sd),
            "sd / mean is close to σ only when both are small. Solve exactly.": ratio,
            "exp(σ²) − 1 is the square of sd / mean: did you square it?": np.log1p(ratio) ** 0.5,
            "You square sd, but not the mean.": np.log1p(sd * ratio) ** 0.5,
            "Is the ratio of sd to mean upside down?": np.log1p(ratio**-2) ** 0.5,
            "The formula has exp(σ²) − 1: where did the 1 go?": np.sqrt(np.log(ratio**2)),
            "That is μ. SciPy's first argument, s, is σ.": np.log(median),
            "That is the mean. SciPy's first argument, s, is σ.": mean,
        }
        attempt.expect_close(given["s"], sigma, what="σ", rtol=1e-4, mistakes=mistakes)
        mistakes = {
            "Is μ passed as the scale? The scale is exp(μ).": np.log(median),
            "exp(μ) is the median, which lies below the mean: where is σ²/2?": mean,
            "Is σ²/2 added, where it should be taken away?": mean * np.exp(variance / 2),
            "You take away σ², and not half of it.": mean * np.exp(-variance),
            "You take away σ/2, where σ²/2 is needed.": mean * np.exp(-sigma / 2),
            "Your μ starts from the mean, and not from its logarithm.": np.exp(mean - variance / 2),
            "Your law has no scale: where is μ?": 1.0,
        }
        scale, what = given.get("scale", 1), "law's scale, which is its median,"
        attempt.expect_close(scale, median, what=what, rtol=1e-4, mistakes=mistakes)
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
        attempt.expect_draws(only=UNIFORMS)
        if (each := attempt.draws.total() / N) > 1.05:
            attempt.fail(
                f"You drew {each:.2g} uniforms a dart, and may use only one. Which part of "
                "Box–Muller does a distance need?"
            )
        mistakes = {
            "These are squared distances: take the root.": _in_turn(2 * sigma**2),
            "Has the square root gone missing?": _in_turn(2 * sigma),
            "These are exponential. Is the root missing, or written ** 1/2 with no brackets?": (
                _nearest(x, _in_turn(sigma), _in_turn(sigma**2))
            ),
            "Did you drop the 2 from −2 log(1 − U)?": _rayleigh(sigma / 2**0.5),
            "Is σ inside the square root? It belongs outside.": _rayleigh(sigma**0.5),
            "Did you multiply by σ², where σ is needed?": _rayleigh(sigma**2),
            "These are for σ = 1: where is sigma?": _rayleigh(1),
            "That is one of the two errors, and not the distance.": _normal(0, sigma),
            "That is the size of one error alone. The distance takes both.": stats.halfnorm(
                0, sigma
            ),
            "Does one normal serve as both errors? They are independent.": stats.halfnorm(
                0, sigma * 2**0.5
            ),
        }
        attempt.expect_law(x, stats.rayleigh(scale=sigma), mistakes=mistakes)
    return "One uniform a dart, and the right law. It is called the Rayleigh law."


def _miscounted_calls(quota: int, p: float, n: int) -> dict[str, Any]:
    def failures(r: int, chance: float, plus: int) -> Like:
        return Like(lambda rng: rng.negative_binomial(r, chance, N) + plus)

    def runs(finish: Callable[[NDArray], NDArray]) -> Like:
        """From each day's runs of failures, before they are rounded down."""
        return Like(lambda rng: finish(rng.exponential(-1 / np.log(1 - p), (N, quota))))

    return {
        "These are the failures alone: count the successes too.": failures(quota, p, 0),
        "You add 1, but there is more than one success.": failures(quota, p, 1),
        "Are p and 1 − p swapped, or < and >?": failures(quota, 1 - p, quota),
        "p and 1 − p are swapped, and the successes are not counted.": failures(quota, 1 - p, 0),
        "That is the wait for one donation: where is the quota?": failures(1, p, 1),
        "She stops one donation late: check < against <=.": failures(quota + 1, p, quota + 1),
        "Are the successes counted twice? Rounding a run up already counts one.": failures(
            quota, p, 2 * quota
        ),
        "Is p used as an exponential's rate? The rate is −log(1 − p).": failures(
            quota, 1 - np.exp(-p), quota
        ),
        "Is one wait multiplied by the quota? Each needs its own draw.": Like(
            lambda rng: quota * rng.geometric(p, N)
        ),
        "That is the number of donations in `quota` calls. Count calls, up to the quota.": Like(
            lambda rng: rng.binomial(quota, p, N)
        ),
        "Calls come in whole numbers: is the floor missing?": runs(lambda w: w.sum(1) + quota),
        "Is the floor taken after adding? Round each wait down first.": runs(
            lambda w: np.floor(w.sum(1)) + quota
        ),
        "Your counts build up from one day to the next. Start each day afresh.": runs(
            lambda w: np.ceil(w[:n]).sum(1).cumsum()
        ),
    }


@exercise(
    "calls-until-quota",
    hints=[
        "Each call is a trial, and each donation is a success. What does sample_failures count?",
        "The calls that won a donation were calls too. How many of those are there in a day?",
    ],
)
def calls(attempt: Attempt) -> str:
    # The long days expose a limit on the calls. They are few, as an answer may loop over calls.
    for quota, p, n in ((5, 0.7, N), (3, 0.25, N), (2, 0.03, 1500)):
        x = attempt.sample(quota, p, n, shape=n)
        attempt.expect_draws(only=UNIFORMS)
        law = stats.nbinom(quota, p, loc=quota)
        attempt.expect_law(x, law, mistakes=_miscounted_calls(quota, p, n))
    return "You count every call: the failures and the successes."


@exercise(
    "gauge-mixture-bugs",
    hints=[
        "In the story, can one reading be partly stuck? Can it in the code?",
        "What does rng.normal take as its second argument?",
    ],
)
def gauge(attempt: Attempt) -> str:
    usual = _normal(0, 1)
    for p, bias, variance in ((0.3, 5.0, 9.0), (0.8, -2.0, 0.16)):
        x, sd = attempt.sample(p, bias, variance, N, shape=N), variance**0.5
        stuck, too_wide = _normal(bias, sd), _normal(bias, variance)
        mistakes: dict[str, Any] = {
            "This is one bell: is it a weighted average of draws?": _normal(
                p * bias, np.hypot(1 - p, p * variance)
            ),
            "The spread is mended, but this is still a weighted average of draws.": _normal(
                p * bias, np.hypot(1 - p, p * sd)
            ),
            "Other weights don't help: a reading comes from one component, not from both.": (
                _nearest(
                    x,
                    _normal((1 - p) * bias, np.hypot(p, (1 - p) * sd)),
                    _normal(p**0.5 * bias, np.sqrt(1 - p + p * variance)),
                    _normal(bias, np.hypot(1, sd)),
                )
            ),
            "It is a mixture now. Is a variance passed as a standard deviation?": _mixed(
                p, too_wide, usual
            ),
            "The stuck sd is half the variance, not its root. ** 1/2 needs brackets.": _mixed(
                p, _normal(bias, variance / 2), usual
            ),
            "Stuck readings have sd 1: where is `variance`?": _mixed(p, _normal(bias, 1), usual),
            "The bias is stretched by the sd: check your brackets.": _mixed(
                p, _normal(bias * sd, sd), usual
            ),
            "A stuck error is added to the usual one. It should replace it.": _mixed(
                p, _normal(bias, np.hypot(1, sd)), usual
            ),
            "You choose a component, but still multiply it by its weight.": _mixed(
                p, _normal(p * bias, p * sd), _normal(0, 1 - p)
            ),
            "Does the weight p go to the wrong component?": _mixed(p, usual, stuck),
            "Check which component gets the weight p, and then its spread.": _mixed(
                p, usual, too_wide
            ),
            "All the readings come from one component. Does each get a label of its own?": (
                _nearest(x, usual, stuck, too_wide)
            ),
        }
        mistakes |= _shared_draw(attempt, *NORMALS)
        attempt.expect_law(x, _mixed(p, stuck, usual), mistakes=mistakes)

    # With so large a bias, the stuck readings can be counted.
    counts = [np.sum(attempt.sample(0.3, 50.0, 4.0, 10, shape=10) > 25) for _ in range(200)]
    fixed = {"It is the same in every run, but each reading sticks by chance.": np.ptp(counts) == 0}
    what = "count of stuck readings, over 200 runs,"
    attempt.expect_law(counts, stats.binom(10, 0.3), what=what, mistakes=fixed)
    return "Both mended: each error comes from one component, with the right spread."


@exercise(
    "parcel-sum-and-mixture",
    hints=[
        'Say the story with "and" and "or". Which is a sum, and which is a mixture?',
        "Draw each parcel's route, then its travelling time. rng.exponential takes the mean.",
    ],
)
def parcels(attempt: Attempt) -> str:
    for pack, courier, post, p in ((2.5, 4.0, 30.0, 0.7), (5.0, 0.5, 12.0, 0.2)):
        x = attempt.sample(pack, courier, post, p, N, shape=N)
        fast, slow = _in_turn(pack, courier), _in_turn(pack, post)
        by_courier, by_post = _in_turn(courier), _in_turn(post)
        travel = _mixed(p, by_courier, by_post)
        mistakes: dict[str, Any] = {
            "Does the share p go by post? It should go by courier.": _mixed(p, slow, fast),
            "Is a normal draw compared with p? The route needs a uniform.": _mixed(
                special.ndtr(p), fast, slow
            ),
            "Are the two routes' times averaged? A parcel takes one or the other.": _in_turn(
                pack, p * courier, (1 - p) * post
            ),
            "Are the two routes' means averaged? Choose a route first.": _in_turn(
                pack, p * courier + (1 - p) * post
            ),
            "You choose a route, but still multiply its time by its share.": _mixed(
                p, _in_turn(pack, p * courier), _in_turn(pack, (1 - p) * post)
            ),
            "Does every parcel take both routes?": _in_turn(pack, courier, post),
            "These are the travelling times: add the packing.": travel,
            "Only the courier's parcels are packed: check your brackets.": _mixed(p, fast, by_post),
            "Only the post's parcels are packed: check your brackets.": _mixed(p, by_courier, slow),
            "Are the means used as rates?": _mixed(
                p, _in_turn(1 / pack, 1 / courier), _in_turn(1 / pack, 1 / post)
            ),
            "Each route's total is one exponential. Are means added, or is one draw used twice?": (
                _mixed(p, _in_turn(pack + courier), _in_turn(pack + post))
            ),
            "The total is one exponential with the overall mean. Draw each stage.": _in_turn(
                pack + p * courier + (1 - p) * post
            ),
            "All go the same way: does each parcel get its own route?": _nearest(x, fast, slow),
            "Packing always takes its mean: that time is random too.": _moved(travel, pack),
        }
        mistakes |= _shared_draw(attempt, "exponential", "standard_exponential")
        attempt.expect_law(x, _mixed(p, fast, slow), mistakes=mistakes)
    return "Packing and then one route or the other: a sum with a mixture inside it."


def _too_spread(mean: float, variance: float, r: float, p: float) -> dict[str, Any]:
    """The mistakes with a negative binomial, drawn directly or as a Poisson with a Gamma mean."""
    mistakes = {
        "Are p and 1 − p swapped, or the Gamma's rate and scale?": stats.nbinom(r, 1 - p),
        "Are you counting trials? Count failures.": Like(
            lambda rng: rng.negative_binomial(r, p, N) + r
        ),
        "Does the Gamma get all the variance? The Poisson adds its own.": stats.nbinom(
            mean**2 / variance, mean / (mean + variance)
        ),
        "These are the Gamma means. Draw a Poisson count from each.": stats.gamma(r, 0, 1 / p - 1),
        "Are the Gamma's shape and scale swapped?": stats.nbinom(1 / p - 1, 1 / (1 + r)),
        "Your r is mean · p, which is for counting trials. Count failures.": stats.nbinom(
            mean * p, p
        ),
        "Your p is right, but the formula for r has p and 1 − p swapped.": stats.nbinom(
            mean * (1 - p) / p, p
        ),
        "The mean is right, but your p is 1 − mean / variance. That is the chance of failure.": (
            stats.nbinom(mean * (1 - p) / p, 1 - p)
        ),
    }
    if r > 1 and r % 1:
        mistakes["Is r rounded? It needn't be whole."] = stats.nbinom(r // 1, p)
        mistakes["Is r rounded up? It needn't be whole."] = stats.nbinom(r // 1 + 1, p)
    return mistakes


def _too_steady(mean: float, k: float, p: float) -> dict[str, Any]:
    """The mistakes with a binomial. Cutting k off harms only some settings, so k is named."""
    return {
        "Are the binomial's p and 1 − p swapped?": stats.binom(k, 1 - p),
        "Your p is variance / mean, but that ratio is 1 − p.": stats.binom(
            round(mean / (1 - p)), 1 - p
        ),
        f"Your k is {k - 1}, one too small. int and // cut {k - 0.0001} down: use round.": (
            stats.binom(k - 1, p)
        ),
        f"Your mean is right, but k is one too small. Round {k - 0.0001}: don't cut it down.": (
            stats.binom(k - 1, mean / (k - 1))
        ),
        f"Your k is {k + 1}, one too large. ceil takes {k + 0.0001} up: use round.": stats.binom(
            k + 1, p
        ),
        "Is n, the number of days, used as the binomial's k?": stats.binom(N, p),
    }


@exercise(
    "counts-from-moments",
    hints=[
        "Work out variance / mean for each of the three laws. A binomial's variance is kp(1 − p).",
        "That ratio gives p (or the Gamma's rate). Then the mean gives the other parameter.",
        "A binomial's k must be a whole number. Use round: int turns 9.999999 into 9.",
    ],
)
def admissions(attempt: Attempt) -> str:
    above, below = "with the variance above the mean,", "with the variance below the mean,"
    for side, law in (
        (above, stats.nbinom(5, 0.25)),
        (above, stats.nbinom(1.4, 0.2)),
        (above, stats.nbinom(0.5, 0.6)),  # the variance is only 0.22 above the mean
        ("with the variance equal to the mean,", stats.poisson(3.5)),
        (below, stats.binom(3, 0.57)),  # the usual formulas for k fall a hair short here
        (below, stats.binom(8, 0.8)),  # and land a hair over here
    ):
        mean, variance = (round(float(moment), 9) for moment in law.stats())
        x = attempt.sample(mean, variance, N, shape=N)
        mistakes: dict[str, Any] = {
            "These are normal, but patients come in whole numbers.": _normal(mean, variance**0.5)
        }
        if variance != mean:
            mistakes["These are Poisson, so their variance is their mean."] = stats.poisson(mean)
        if variance > mean:
            mistakes |= _too_spread(mean, variance, *law.args)
            mistakes |= _shared_draw(attempt, *GAMMAS)
        elif variance < mean:
            mistakes |= _too_steady(mean, *law.args)
        attempt.expect_law(x, law, what=f"sample, {side}", mistakes=mistakes)
    return "The right law on both sides of the Poisson, and at it."


def _over_gamma(scale: float, k: float, power: float = 0.5) -> Cdf:
    """The CDF of scale · Z / W^power, where W is χ²(k) / k. A table is far quicker than SciPy."""

    def cdf(x: NDArray) -> NDArray:
        grid = np.linspace(-8, 8, 321)
        w = special.gammaincinv(k / 2, (np.arange(200) + 0.5) / 200) / (k / 2)
        table = special.ndtr(np.outer(np.sinh(grid), w**power)).mean(axis=1)
        return np.interp(x / scale, np.sinh(grid), table)

    return cdf


@exercise(
    "returns-by-scale-mixture",
    hints=[
        "Start from t_by_mixing. What is the standard deviation of its draws?",
        "Rescale them to standard deviation 1 first, and then to sd.",
    ],
)
def returns(attempt: Attempt) -> str:
    for sd, k, n in ((3.0, 4.5, N), (0.02, 2.5, 10 * N)):  # nearby t laws are hard to tell apart
        x, variance = attempt.sample(sd, k, n, shape=n), k / (k - 2)
        if others := sorted(set(attempt.draws) - {*NORMALS, *GAMMAS}):
            attempt.fail(
                f"You used rng.{others[0]}. Here the method is the point: build the result from "
                "normal draws, and Gamma or chi-square ones."
            )
        if min(abs(x.std(ddof=ddof) / sd - 1) for ddof in (0, 1)) < 1e-10:
            attempt.fail(
                "Your sample's own sd is exactly `sd`, so it was rescaled by a number that comes "
                "from the draws. Use the standard deviation of the law t(k), which is a constant."
            )
        scale = sd / variance**0.5
        scales = {
            "Did you just multiply by sd? The variance of t(k) is not 1.": sd,
            "Do you divide by t's variance, and not by its root?": sd / variance,
            "Is the correction upside down?": sd * variance**0.5,
            "Your correction has k − 2/k: put brackets round k − 2.": sd * (k - 2 / k) ** 0.5,
            "These have sd 1: where is `sd`?": scale / sd,
            "These are plain t(k) draws: rescale them.": 1,
            "Is the Gamma's rate passed as its scale?": scale * 2 / k,
            "Your W has mean k, not 1. Is the chi-square divided by k?": scale / k**0.5,
            "Your W has mean k/2, not 1. Is the Gamma's scale missing?": scale * (2 / k) ** 0.5,
        }
        mistakes: dict[str, Any] = {m: _over_gamma(wrong, k) for m, wrong in scales.items()} | {
            "Do you divide by W, and not by its root?": _over_gamma(scale, k, 1),
            "Do you multiply by the root of W? Divide by it.": _over_gamma(scale, k, -0.5),
            "Is the Gamma's shape k? It should be k/2.": _nearest(
                x, _over_gamma(scale, 2 * k), _over_gamma(scale / 2**0.5, 2 * k)
            ),
            "Is k rounded down? It needn't be whole.": _nearest(
                x, _over_gamma(scale, k // 1), _over_gamma(scale * (k / (k // 1)) ** 0.5, k // 1)
            ),
            "These are normal: does each day get its own variance?": _normal(0, x.std() or 1),
        }
        mistakes |= _shared_draw(attempt, *NORMALS, *GAMMAS, n=n)
        attempt.expect_law(x, stats.t(k, scale=scale), mistakes=mistakes)
    return "Heavy tails, with the standard deviation that was asked for."
