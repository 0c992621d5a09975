"""Points that are spread evenly: strata, and a design of the student's choice."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.calling import Failed
from mc_workbook.checking.fit import distance
from mc_workbook.checking.registry import exercise
from mc_workbook.checks.chapter7.budget import (
    SPARE,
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


def _misplaced(x: NDArray, k: int, n: int) -> str:
    """Why the points don't fill the strata equally, or ""."""
    j, each = np.arange(k), n // k
    # The left ends of the intervals that a mistake fills equally, and their width.
    layouts = {
        "They are all in the first stratum. Is j left out, or the return inside the loop?": (
            j[:1] / k,
            1 / k,
        ),
        "They are all in the last stratum. Is a line outside the loop?": (j[-1:] / k, 1 / k),
        "The last stratum is left out: check the range.": (j[:-1] / k, 1 / k),
        "The first stratum is left out: count from 0.": (j[1:] / k, 1 / k),
        "Each stratum is one place too far to the right: count from 0.": ((j + 1) / k, 1 / k),
        "Each stratum is one place too far to the left.": ((j - 1) / k, 1 / k),
        "They are j + U, never divided by k.": (j, 1),
        "They are j + U/k. Put brackets round the sum.": (j, 1 / k),
        "They are j/k + U, so each stratum is as wide as the whole interval.": (j / k, 1),
        "The left ends run right up to 1. k strata have k + 1 edges.": (j / (k - 1), 1 / k),
        "You divide by n, where there are k strata.": (j / n, 1 / n),
        "You divide by n // k, where there are k strata.": (j / each, 1 / each),
    }
    for message, (lefts, width) in layouts.items():
        if len(x) % len(lefts) == 0:
            low = np.repeat(lefts, len(x) // len(lefts))
            inside = np.all(abs(np.sort(x) - low - width / 2) <= width / 2 + 1e-9)
            if inside and distance(x, np.add.outer(lefts, width * np.arange(0.5, 200) / 200)) <= 1:
                return message
    counts = np.histogram(x, k, (0, 1))[0]
    if counts.min() == counts.max() > 0:
        return "The strata are equally full, but each should have n // k points."
    if len(x) == n - each and np.ptp(np.histogram(x, k - 1, (0, 1))[0]) == 0:
        return "You have k − 1 strata. k strata have k + 1 edges."
    if like(x, lambda u: u):
        return "They are spread over the whole interval, as in plain sampling. Draw within strata."
    return ""


def _strata_causes(run: Run, k: int) -> Causes:
    n = len(run.y)
    order = np.argsort(np.floor(run.x * k), kind="stable")
    x, y = run.x[order].reshape(k, -1), run.y[order].reshape(k, -1)
    yield "A stratum's points are all the same. Is a size missing?", np.ptp(x, axis=1).max() == 0
    shared = np.allclose(x - x[:, :1], x[0] - x[0, 0])
    yield "That formula needs independent strata. Each must get its own uniforms.", shared
    value, each, spreads = y.mean(), n // k, y.var(axis=1, ddof=1)
    within = spreads.mean()
    se = math.sqrt(within / n)
    # What each mistake has under the root.
    squares = {
        "That is plain sampling's error, from all the values together. Take it from the variances "
        "within the strata.": [y.var(ddof=1) / n],
        "Your variances run across the strata, and not within them: check the axis.": [
            y.var(axis=0, ddof=1).mean() / n
        ],
        "Did you take the spread between the strata's means? Stratifying removes that.": [
            y.mean(axis=1).var(ddof=ddof) / count for ddof in (0, 1) for count in (k, n)
        ],
        "Did you divide by n/k, where the formula has n, or add the strata's variances and not "
        "average them?": [within / each],
        "You add the variances of the strata's means, but each mean has the weight 1/k, and so "
        "its variance 1/k².": [within * k / each],
        "Did you divide by k, where the formula has n?": [within / k],
        "You divide by k once too often.": [within / n / k],
        "Did you average the strata's standard deviations? Average their variances.": [
            np.sqrt(spreads).mean() ** 2 / count for count in (n, each)
        ],
        "Did you add the strata's errors? It is variances that add.": [
            np.sqrt(spreads).sum() ** 2 / count for count in (n, each)
        ],
        "Standard deviations are in place of the variances.": [np.sqrt(spreads).mean() / n],
        "Those are the variances of the points. You want those of g's values.": [
            x.var(axis=1, ddof=1).mean() / n
        ],
        "Only one stratum's variance counts. Is it overwritten in the loop?": [
            spreads[j] / count for j in (0, -1) for count in (n, n * k)
        ],
        "With few points in a stratum, its variance needs ddof=1.": [y.var(axis=1).mean() / n],
        "That error comes from the means of columns. Use the formula, which is steadier.": [
            y.mean(axis=0).var(ddof=1) / each
        ],
    }
    for message, options in squares.items():
        yield from ((message, (value, math.sqrt(square))) for square in options)
    yield from {
        "Did you add the strata's means, and not average them?": (k * value, se),
        "Your value is divided by k once too often.": (value / k, se),
        "That is the mean of the points. Average g's values.": (x.mean(), se),
    }.items()
    for alone in (y[-1].mean(), y[-1].mean() / k):
        yield "Only the last stratum counts. Is the total overwritten in the loop?", (alone, se)
    yield from error_slips(value, se, n)


@exercise(
    "stratified-with-error",
    hints=[
        "Stratum j, counted from 0, holds the points (j + U)/k. Make an array with a row for each.",
        "Find the sample variance of each row, with ddof=1. The formula needs their average.",
    ],
)
def stratified(attempt: Attempt) -> str:
    def judge(g: Callable[..., Any], k: int, n: int = N) -> None:
        def vet(run: Run) -> None:
            counts = np.histogram(run.x, k, (0, 1))[0]
            if np.abs(counts - n // k).sum() > SPARE:
                low, high = counts.min(), counts.max()
                attempt.fail(
                    f"Your points run from {run.x.min():.3g} to {run.x.max():.3g}, with "
                    f"{low if low == high else f'{low} to {high}'} in a stratum, where each should "
                    f"have {n // k}. {_misplaced(run.x, k, n)}"
                )

        within = np.mean([variance(g, j / k, (j + 1) / k) for j in range(k)])
        expect_within_budget(
            attempt,
            g,
            k,
            n=n,
            exact=average(g),
            se=math.sqrt(within / n),
            vet=vet,
            causes=partial(_strata_causes, k=k),
            overspent={
                k * n: "You put n points in every stratum, and they should share the n.",
                n + n // k: "That is one stratum too many: check the range.",
                n + k: "That is one point too many in each stratum.",
            },
        )

    # Steep, so that the strata's variances differ. Then two points in each, so that ddof shows.
    judge(lambda x: np.exp(np.multiply(4, x)), 10)
    judge(lambda x: 2 + np.sin(np.multiply(5, x)), 25)
    judge(lambda x: 2 + np.sin(np.multiply(5, x)), 100, n=200)
    return "Right, and your standard error leaves out the variance that stratifying removed."


def _unevenness(points: NDArray, cells: tuple[int, int]) -> float:
    """The variance of the cells' counts over their mean: about 1 for independent points."""
    counts = np.histogram2d(points[:, 0], points[:, 1], cells, [(0, 1), (0, 1)])[0]
    return counts.var() / counts.mean()


def _design_causes(run: Run, n: int, goal: float) -> Causes:
    points, y = run.rows, run.y
    value, size = y.mean(), len(y)
    yield "Some of your points are outside the unit square.", points.min() < 0 or points.max() > 1
    yield "Your points all have x = y. Each needs two draws.", np.allclose(*points.T)
    repeated = len(np.unique(points, axis=0)) <= size / 2
    yield "Your replications repeat the same points. Each needs new draws from rng.", repeated
    unscrambled = size > 100 and not np.any(points * 2**16 % 1)
    yield "Your points are on a fixed grid. Sobol points must be scrambled.", unscrambled
    empty = not np.histogram2d(points[:, 0], points[:, 1], 4, [(0, 1), (0, 1)])[0].all()
    yield "Your points leave whole parts of the square empty.", size > 500 and empty
    even = _unevenness(points, (4, 4)) < 0.15
    latin = not even and max(_unevenness(points, cells) for cells in ((16, 1), (1, 16))) < 0.15
    single = (
        "That is plain sampling's formula, but these points are not independent. Take the error "
        "from independent replications, and not from the single values."
    )
    yield single, report(y) if even else False
    if math.isclose(run.result.value, value, rel_tol=1e-9) and run.result.se > goal:
        grows = "Use a design whose gain grows with n, in a few large replications."
        paired = not math.isnan(mirror_sum(run.x)) and not even
        yield f"Antithetic pairs gain too little here. {grows}", paired
        yield f"A Latin hypercube evens out each axis alone, which gains too little. {grows}", latin
        independent = min(_unevenness(points, cells) for cells in ((16, 16), (64, 1))) > 0.5
        yield f"Your points are no more even than plain sampling's. {grows}", independent
    # Points of one scramble fill every cell of this grid, and those of several don't.
    one_net = size == n and _unevenness(points, (32, n // 32)) == 0
    one_design = (
        "Your replications are parts of one design, so they are not independent. Sobol points "
        "need a new qmc.Sobol for each: later points fill the earlier ones' gaps."
    )
    for parts in sorted({run.calls, *(2**power for power in range(1, 10))} - {1, size}):
        if size % parts or parts > size / 2:
            continue
        table = y.reshape(parts, -1)
        means = table.mean(axis=1)
        se = report(means)[1]
        if one_net:
            yield one_design, (value, se)
        if parts > 16 and even and se > goal:
            small = f"Your {parts} replications have only {size // parts} points each."
            yield f"{small} Fewer, larger ones gain more.", (value, se)
        if parts == run.calls:
            across = report(table.mean(axis=0))
            yield "You average across the replications, not within each: check the axis.", across
            yield "Did you add each replication's values? Average them.", report(table.sum(axis=1))
        for ddof in (0, 1):
            spread = means.std(ddof=ddof)
            yield from error_slips(value, spread / math.sqrt(parts), parts)
            by_n = value, spread / math.sqrt(size)
            yield "Did you divide by √n? Only the replications are independent: count those.", by_n
    yield unspent(run, n)


@exercise(
    "hundredfold-gain",
    hints=[
        "Which designs in the panel of 7.15 have a gain that grows with n?",
        "One even design gives no standard error. Split the budget among independent copies.",
        "Fewer, larger copies gain more. Eight are enough to estimate an error.",
    ],
)
def hundredfold(attempt: Attempt) -> str:
    n = 2048

    def judge(surface: Callable[..., Any]) -> float:
        def g(points: ArrayLike) -> NDArray:
            return surface(*columns(points, 2, "g wants a row (x, y) for each point"))

        nodes, weights = special.roots_sh_legendre(30)
        values = surface(nodes[:, None], nodes)
        exact = weights @ values @ weights
        plain = math.sqrt(weights @ (values - exact) ** 2 @ weights / n)
        shared = "The budget is for all your replications together, so divide it among them."
        try:
            se = expect_within_budget(
                attempt,
                g,
                n=n,
                exact=exact,
                most_se=plain / 10,
                bias=plain / 100,  # for fitted controls
                causes=partial(_design_causes, n=n, goal=plain / 10),
                overspent=dict.fromkeys(range(2 * n, 65 * n, n), shared),
            )
        except Failed as failure:
            if "drew nothing" not in failure.args[0]:
                raise
            attempt.fail(f"{failure.args[0]} If you use qmc.Sobol, it needs rng=rng.")
        return (plain / se) ** 2

    gains = (
        judge(lambda x, y: 2 + np.sin(2 * x + 2 * y - 1)),
        judge(lambda x, y: np.exp(x + y) / (1 + x * y) + 3 * x * y),
    )
    return "Gains of about {:,.0f} and {:,.0f}, with errors that tell the truth.".format(*gains)
