"""The gain, and the methods that earn it from correlation: pairs, controls and common numbers."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.registry import exercise
from mc_workbook.checks.chapter7.budget import (
    Causes,
    N,
    Run,
    average,
    columns,
    error_slips,
    expect_within_budget,
    like,
    mirror_sum,
    report,
    unspent,
    variance,
)


@exercise(
    "gain-per-second",
    hints=[
        "The better program has the smaller variance × time.",
        "You are given standard errors. What are the variances?",
    ],
)
def gain_per_second(attempt: Attempt) -> str:
    for old_se, old_time, new_se, new_time in ((0.06, 2.5, 0.012, 7.0), (0.3, 5.0, 0.2, 40.0)):
        errors, times = old_se / new_se, old_time / new_time
        gain = errors**2 * times
        mistakes = {
            "Did you use standard errors in place of variances? Square them, with ** 2.": (
                errors * times
            ),
            "That is the ratio of variances alone: where are the times?": errors**2,
            "That is the ratio of errors alone. Use variances, and the times too.": errors,
            "That is the ratio of times alone: where are the errors?": times,
            "That is upside down: the old program's cost goes on top.": 1 / gain,
            "That is upside down, and has errors in place of variances.": 1 / (errors * times),
            "Did you divide by the time, or swap the two times? A slow run costs more, so each "
            "variance is multiplied by its own time.": errors**2 / times,
            "Square the errors, and multiply each by its own time.": errors / times,
            "The ratio of variances is upside down: the old program's goes on top.": (
                times / errors**2
            ),
            "Did you square the times too? Only the errors are squared.": (errors * times) ** 2,
            "That compares errors after equal times. Time needed goes with their square.": (
                math.sqrt(gain)
            ),
            "The new time is multiplied in, not divided by. Put brackets round all that goes "
            "below the line.": gain * new_time**2,
            "That is the old program's time to match the new error. Compare it with the new "
            "program's time.": gain * new_time,
            "Only the old error is squared. Square both.": gain * new_se,
            "Only the new error is squared. Square both.": gain / old_se,
            "That is a difference of costs. “How many times” asks for a ratio.": (
                (gain - 1) * new_se**2 * new_time
            ),
            "That is rounded down. Did you write // for /?": gain // 1,
        }
        got = attempt.evaluate(old_se, old_time, new_se, new_time)
        attempt.expect_close(got, gain, what="gain", mistakes=mistakes)
    return "Right, even for a program that has the smaller error and is the worse buy."


def _stray_points(x: NDArray, a: float, b: float) -> Causes:
    half, total = len(x) // 2, mirror_sum(x)
    first, second = x[:half], x[half : 2 * half]
    yield "Your points are on (0, 1), and the integral is over (a, b).", like(x, lambda u: u)
    yield "Your first points are on (0, 1). Draw them on (a, b).", like(first, lambda u: u)
    yield "Are your points a + bU? The width is b − a.", like(first, lambda u: a + b * u)
    yield "Are your points (b − a)U? They start at a.", like(first, lambda u: (b - a) * u)
    yield "Your first points are on (0, b). They start at a.", like(first, lambda u: b * u)
    for partner, made in {"1 − x": 1, "b − x": b, "b − a − x": b - a, "−x": 0}.items():
        message = f"The partner of x is its mirror image in (a, b), and not {partner}."
        yield message, abs(total - made) < 1e-5
    yield (
        f"Your pairs add up to {total:.4g}, and mirror images to a + b.",
        abs(total - a - b) > 1e-5,
    )
    moved = np.ptp(second - first) < 1e-5
    yield "Each partner is x moved along, and not mirrored: check the sign of x.", moved


def _pair_causes(run: Run, a: float, b: float) -> Causes:
    x, y, width, half = run.x, run.y, b - a, len(run.y) // 2
    yield "Every point is the same. Average g's two values, not the two points.", np.ptp(x) < 1e-9
    if math.isnan(mirror_sum(x)):
        twice = len(np.unique(x)) <= half
        yield "Each point is paired with itself. Its partner is its mirror image.", twice
        unpaired = "Your points are not mirror images of one another."
        yield f"{unpaired} Make each partner from its own x, with no new draw.", True
        return
    # The partners come after all the first points, or each straight after its own.
    halves = np.allclose(x[:half] + x[half:], a + b)
    one, other = y.reshape(2, half) if halves else y.reshape(half, 2).T
    means = (one + other) / 2
    value, se = report(width * means)
    yield from {
        "That is plain sampling's formula, but the two values of a pair are not independent. Take "
        "the error from the pair means.": report(width * y),
        "Your rows join neighbours, and not each x with its own partner. Check the reshape.": (
            report(width * np.concatenate([one, other]).reshape(-1, 2).mean(axis=1))
        ),
        "You average along the wrong axis, and get two values. You want one for each pair.": (
            report(width * np.array([one.mean(), other.mean()]))
        ),
        "Did you divide by √n? There are only n/2 pair means.": (value, se / math.sqrt(2)),
        "Is the factor b − a missing from the standard error?": (value, se / width),
        "Is the error taken from pair sums? Halve them.": (value, 2 * se),
        "Has the factor b − a gone missing?": report(means),
        "Did you divide by b − a? Multiply by it.": report(means / width),
        "The factor b − a is applied twice.": report(width**2 * means),
        "Is your factor a − b? The width is b − a.": report(-width * means),
        "Did you add the two values of a pair, and not halve the sum?": report(2 * width * means),
        "That is half of the integral. Did you halve twice, or divide n/2 values by n?": (
            report(width * means / 2)
        ),
        "Did you subtract the two values of a pair? Average them.": (
            report(width * (one - other) / 2)
        ),
        "Only one value of each pair counts. Average both.": report(width * one),
    }.items()
    for values in (width * (one + other / 2), width * one + other / 2, (width * one + other) / 2):
        yield "A factor reaches only one value of the pair. Bracket their sum.", report(values)
    yield (
        "Your pair means are rounded down. Did you write // for /?",
        report(width * 2 * means // 2),
    )
    yield from error_slips(value, se, half)
    yield unspent(run)


@exercise(
    "antithetic-pairs-bug",
    hints=[
        "How many times does the code evaluate g?",
        "estimate() is for independent values. Which things here are independent of one another?",
    ],
)
def antithetic(attempt: Attempt) -> str:
    def judge(g: Callable[..., Any], a: float, b: float) -> None:
        def vet(run: Run) -> None:
            low, high = run.x.min(), run.x.max()
            if low < a - 1e-6 or high > b + 1e-6:
                cause = next((m for m, made in _stray_points(run.x, a, b) if made), "")
                attempt.fail(
                    f"You evaluate g from {low:.3g} to {high:.3g}, which goes outside "
                    f"({a:g}, {b:g}). {cause}"
                )

        pair_variance = variance(lambda x: (g(x) + g(a + b - x)) / 2, a, b)
        expect_within_budget(
            attempt,
            g,
            a,
            b,
            exact=(b - a) * average(g, a, b),
            se=(b - a) * math.sqrt(pair_variance / (N / 2)),
            vet=vet,
            causes=partial(_pair_causes, a=a, b=b),
            overspent={2 * N: "Each pair costs two evaluations: how many pairs can you afford?"},
        )

    judge(lambda x: np.exp(np.divide(x, 3)), 0.7, 3.0)
    judge(lambda x: 1 / np.hypot(2, x), 2.0, 6.0)
    return "Mended: n evaluations, and a standard error from the pair means that shows the gain."


def _exponential_causes(x: NDArray, mean: float, things: str) -> Causes:
    """Wrong laws for draws that should be exponential."""
    yield f"Your {things} are all the same. Draw one for each row.", np.ptp(x) == 0
    for words, quantile in {
        "are far too small. Is a mean used as a rate? NumPy asks for the mean.": (
            lambda u: -np.log(u) / mean
        ),
        "have mean 1. Give NumPy the mean that you were given.": lambda u: -np.log(u),
        "are negative. Is the minus missing before the logarithm?": lambda u: mean * np.log(u),
        "are uniform, and should be exponential.": lambda u: x.max() * u,
    }.items():
        yield f"Your {things} {words}", like(x, quantile)


def _other_law(x: NDArray, mean: float, things: str) -> tuple[str, bool]:
    return (
        f"Your {things} are not exponential with mean {mean:g}, a law whose mean and standard "
        "deviation are equal. Unless you weight them, they must be.",
        len(x) > 200 and not like(x, lambda u: -mean * np.log(u)),
    )


def _control_causes(run: Run, means: NDArray) -> Causes:
    lengths, y = run.rows, run.y
    yield from _exponential_causes(lengths[:, 0], means[0], "lengths")
    shared = np.corrcoef(lengths.T)[0, 1] > 0.999
    yield "A job's three tasks share one draw. They are independent, so each needs its own.", shared
    for task in range(3):
        yield _other_law(lengths[:, task], means[task], f"lengths in column {task}")
    plain, plain_se = report(y)
    paired = not math.isnan(mirror_sum(np.exp(-lengths[:, 0] / means[0])))
    uncorrected = math.isclose(run.result.value, plain, rel_tol=1e-9)
    yield "Pairs gain too little here. Which three means do you know?", paired and uncorrected
    yield "That is plain sampling's estimate. Use the three known means.", (plain, plain_se)

    def fitted(controls: NDArray) -> tuple[NDArray, NDArray]:
        centred = controls - controls.mean(axis=0)
        return centred, np.linalg.lstsq(centred, y - plain, rcond=None)[0]

    # Each column of a choice adds some of the lengths into one control.
    every, total = np.eye(3), np.ones((3, 1))
    few = [every[:, tasks] for tasks in ([0], [1], [2], [0, 1], [0, 2], [1, 2])]
    for index, choice in enumerate([every, total, *few]):
        v, mu = lengths @ choice, means @ choice
        centred, joint = fitted(v)
        covariances = centred.T @ y / (len(y) - 1)
        for slopes in (joint, covariances / v.var(axis=0, ddof=1)):
            value, se = report(y - (v - mu) @ slopes)
            if index > 1:
                yield "Only some of the tasks are controls, which gains too little.", (value, se)
            yield from {
                "Your value is the plain average. Either the fit is read at the sample means, and "
                "not the known ones, or the corrected value is not the one returned.": (plain, se),
                "That is plain sampling's error. Take it from the residuals.": (value, plain_se),
                "Your correction has the wrong sign, so it adds noise.": (
                    report(y + (v - mu) @ slopes)
                ),
                "The controls' known means are never subtracted.": report(y - v @ slopes),
                "The known means are not subtracted, and the sign is wrong.": report(
                    y + v @ slopes
                ),
                "The known means are subtracted twice. by_regression does it for you.": (
                    report(y - (v - 2 * mu) @ slopes)
                ),
                "Are the controls centred at 1/means? Their means are `means`.": (
                    report(y - (v - (1 / means) @ choice) @ slopes)
                ),
                "Put brackets round the control less its mean.": report(y - v @ slopes - mu.sum()),
                "That is a slope. The estimate is the fit's intercept.": (slopes[0], se),
            }.items()
            yield from error_slips(value, se, len(y))
        for words, slopes in {
            "is 1 in size. Fit it to the draws": np.ones(len(mu)),
            "is 1, with the wrong sign. Fit it to the draws": -np.ones(len(mu)),
            "is the covariance alone. Divide by the control's variance": covariances,
            "divides by the control's sd, and not its variance": covariances / v.std(axis=0),
            "divides by the variance of the days, not of the control": covariances / y.var(),
            "is a correlation, and not a slope": covariances / v.std(axis=0) / y.std(),
        }.items():
            yield f"Your coefficient {words}.", report(y - (v - mu) @ slopes)
    longest = lengths.max(axis=1)
    yield (
        "The mean of the longest task is not the largest mean. A control needs an exact mean.",
        report(y - (longest - means.max()) * fitted(longest[:, None])[1][0]),
    )
    yield "Your value is the plain average of the days: no control has moved it.", uncorrected
    yield unspent(run)


@exercise(
    "finish-with-controls",
    hints=[
        "Each simulated job gives you three numbers whose exact means you know.",
        "rng.exponential(means, (n, 3)) has a row for each job. Use its columns as controls.",
        "Read the fit at the known means, and not at the sample's.",
    ],
)
def finish_with_controls(attempt: Attempt) -> str:
    def finish(lengths: ArrayLike) -> NDArray:
        first, second, third = columns(lengths, 3, "finish wants a row of lengths for each job")
        return np.maximum(first + second, third)

    gains = []
    for a, b, c in ((2.0, 3.0, 4.0), (5.0, 1.5, 3.0)):
        # The third task outlasts the others with chance `late`, by a fresh exponential time.
        late, shares = c**2 / ((a + c) * (b + c)), a / (a + c) + b / (b + c)
        exact = a + b + c * late
        sd = math.sqrt(a**2 + b**2 + (a + b) ** 2 + 2 * c**2 * late * (1 + shares) - exact**2)
        plain, means = sd / math.sqrt(N), np.array([a, b, c])
        se = expect_within_budget(
            attempt,
            finish,
            means,
            exact=exact,
            most_se=plain / math.sqrt(5),
            bias=5 * sd / N,  # from slopes fitted to the same draws
            causes=partial(_control_causes, means=means),
            overspent={2 * N: "The rows of a pilot run, and partners in pairs, count too."},
        )
        gains.append((plain / se) ** 2)
    return "Your gains on our two jobs were {:.1f} and {:.1f}, with honest errors.".format(*gains)


def _bakery_causes(run: Run, old: float, new: float, usual: float) -> Causes:
    stock, demand = run.rows.T
    swapped = set(demand) <= {old, new} and not set(stock) <= {old, new}
    yield "The arguments are swapped: profit takes the stock, and then the demands.", swapped
    if set(stock) != {old, new}:
        baked = " and ".join(f"{amount:g}" for amount in np.unique(stock)[:3])
        yield f"You call profit with a stock of {baked}. The plans bake {old:g} and {new:g}.", True
        return
    (first, before), (second, after) = ((demand[stock == s], run.y[stock == s]) for s in (old, new))
    yield from _exponential_causes(first, usual, "demands")
    yield _other_law(first, usual, "demands")
    yield _other_law(second, usual, "demands for the new plan")
    if not np.array_equal(np.sort(first), np.sort(second)):
        yield "The plans face different days, as in two separate runs. Give both the same.", True
    elif not np.array_equal(first, second):
        yield "The plans meet the days in different orders, so the noise doesn't cancel.", True
    value, se = report(after - before)
    errors = report(before)[1], report(after)[1]
    unshared = (
        "Your error comes from the plans' own spreads, which ignores that they share their days. "
        "Take it from the daily differences, with neither plan averaged first."
    )
    for separate in (math.hypot(*errors), sum(errors), *errors):
        yield unshared, (value, separate)
    yield from {
        "Did you divide by √n? There are only n/2 differences.": (value, se / math.sqrt(2)),
        "That is old minus new: the sign is wrong.": (-value, se),
        "That is the new plan's whole profit. Subtract the old plan's.": report(after),
        "That is the old plan's whole profit. You want the change.": report(before),
        "That is the average of the two profits. You want their difference.": report(run.y),
        "That is half of the rise. A difference is not halved, and there are n/2 of them.": (
            value / 2,
            se / 2,
        ),
        "Did you take absolute values? A day's loss counts against the plan.": (
            report(abs(after - before))
        ),
        "That is how often the new plan wins, and not by how much.": report(after > before),
        "That is a relative change. You want the difference.": report(after / before - 1),
    }.items()
    yield from error_slips(value, se, len(after))
    yield unspent(run)


@exercise(
    "bakery-common-numbers",
    hints=[
        "Let both plans face the same days.",
        "Each day then costs two evaluations, and gives one difference.",
    ],
)
def bakery(attempt: Attempt) -> str:
    def profit(stock: ArrayLike, demand: ArrayLike) -> NDArray:
        return 4 * np.minimum(stock, demand) - np.asarray(stock)

    def judge(old: float, new: float, usual: float) -> float:
        def day(stock: float) -> Callable[[float], Any]:
            return lambda u: profit(stock, -usual * math.log(u))

        separate = math.sqrt((variance(day(old)) + variance(day(new))) / (N / 2))
        se = expect_within_budget(
            attempt,
            profit,
            old,
            new,
            usual,
            exact=average(day(new)) - average(day(old)),
            most_se=separate / math.sqrt(10),
            causes=partial(_bakery_causes, old=old, new=new, usual=usual),
            overspent={2 * N: "Each day costs two evaluations, one for each plan."},
        )
        return (separate / se) ** 2

    gains = judge(80.0, 90.0, 100.0), judge(70.0, 64.0, 40.0)
    return "Your gains over separate runs were {:.0f} and {:.0f}.".format(*gains)
