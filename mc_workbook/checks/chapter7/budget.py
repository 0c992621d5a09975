"""Judge an answer that is handed a function and a budget, and explain a failure from what it did.

The check sees every point at which its function is evaluated. So it can work out what a mistake
would report from those very points, and name only one that gives the answer's own digits.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import integrate

from helpers.estimates import Estimate
from mc_workbook.checking.attempt import Attempt
from mc_workbook.checking.calling import Failed
from mc_workbook.checking.fit import distance

N = 2000
SPARE = 8  # evaluations beyond the budget: SciPy's qmc_quad first tries g at three points

Report = tuple[float, float]  # a value and its standard error
# Messages, likeliest first. Each has what its mistake would report, or whether the points show it.
Causes = Iterable[tuple[str, Report | bool]]


@dataclass(frozen=True)
class Run:
    """One call of an answer: a row of inputs and a value for each evaluation, and its result."""

    rows: NDArray
    y: NDArray
    calls: int
    result: Any

    @property
    def x(self) -> NDArray:
        return self.rows[:, 0]


def expect_within_budget(
    attempt: Attempt,
    g: Callable[..., Any],
    *args: Any,
    causes: Callable[[Run], Causes],
    n: int = N,
    vet: Callable[[Run], None] | None = None,
    overspent: dict[int, str] | None = None,
    **goal: Any,
) -> float:
    """`answer(g, *args, n, rng)` meets `expect_estimate`'s goal from n evaluations of g.

    `vet` holds the points to the statement's rules. `causes` is asked only after a failure, so it
    never refuses another valid method. `overspent` explains a number of evaluations.
    """
    attempt.call(g, *args, n)  # the first call is made twice, so it can't be counted
    run = watch(attempt, g, *args, n)
    if (spent := len(run.y)) > n + SPARE:
        cause = (overspent or {}).get(spent, "Count every call.")
        if (distinct := len(np.unique(run.rows, axis=0))) <= n and spent % distinct == 0:
            cause = "You evaluate the same points more than once: keep values that you reuse."
        attempt.fail(
            f"You made {spent:,} evaluations, and the budget is {n:,}. More work lowers the error "
            f"of any method, so it is no gain. {cause}"
        )
    if not spent:
        attempt.fail("You never called the function that you were given. Use it for your values.")
    if vet:
        vet(run)
    try:
        return attempt.expect_estimate(g, *args, n, **goal)
    except Failed as failure:
        runs = [run, *(watch(attempt, g, *args, n) for _ in range(2))]
        scale = goal.get("se") or goal["most_se"]
        first, *others = (_fitting(each, causes, goal["exact"], scale) for each in runs)
        cause = next((m for m in first if all(m in fits for fits in others)), "")
        if not cause:
            raise
        seen = failure.args[0]
        # A heavy tail can hide a wrong value from the test of the mean.
        if "value is right" in seen and all(is_off(r, goal["exact"], scale) for r in runs):
            seen = f"One run gave {run.result}, where {goal['exact']:.4g} is right."
        raise Failed(f"{seen} {cause}", call=failure.call) from None


def watch(attempt: Attempt, g: Callable[..., Any], *args: Any) -> Run:
    """Call `answer(g, *args, rng)`, and note each evaluation of g."""
    rows, values = [], []

    def watched(*inputs: Any, **named: Any) -> Any:
        found = g(*inputs, **named)
        given = [*inputs, *(named[name] for name in sorted(named, reverse=True))]  # stock, demand
        if size := np.size(found):
            rows.append(np.hstack([x.reshape(size, -1) for x in np.broadcast_arrays(*given)]))
            values.append(np.array(found, float).ravel())
        return found

    result = attempt.call(watched, *args)
    if not rows:
        return Run(np.empty((0, 1)), np.empty(0), 0, result)
    return Run(np.vstack(rows).astype(float), np.concatenate(values), len(rows), result)


def _fitting(run: Run, causes: Callable[[Run], Causes], exact: float, scale: float) -> list[str]:
    fits: list[str] = []
    if not isinstance(run.result, Estimate):
        return fits
    # The points may be too odd for the later predictions to be worked out.
    with np.errstate(all="ignore"), suppress(ArithmeticError, IndexError, ValueError):
        for message, made in causes(run):
            if isinstance(made, tuple):
                value, se = made
                # There is room for either ddof. A value that is far off is proof enough alone.
                gap = abs(value - exact)
                same_value = abs(run.result.value - value) <= 0.02 * scale + 2e-3 * gap < math.inf
                same_se = abs(run.result.se - se) <= 0.005 * se
                made = same_value and (same_se or gap > 10 * scale)
            if made:
                fits.append(message)
    return fits


def is_off(run: Run, exact: float, scale: float) -> bool:
    return bool(abs(run.result.value - exact) > 10 * scale)


def report(values: NDArray) -> Report:
    """What `estimate` makes of these values."""
    return values.mean(), values.std(ddof=1) / math.sqrt(len(values))


def error_slips(value: float, se: float, count: int) -> Iterator[tuple[str, Report]]:
    """Slips in the last line, where `count` independent values give `value` ± `se`."""
    root = math.sqrt(count)
    yield "That is the spread of single values. Divide it by √(their number).", (value, se * root)
    yield "That is the variance of the estimate. Take its square root.", (value, se**2)
    yield "Did you divide the spread by the number of values, not its root?", (value, se / root)
    yield "Is a variance in place of a standard deviation?", (value, se**2 * root)
    yield "That is the variance of single values, not a standard error.", (value, se**2 * count)
    yield "Did you add the values, and not average them?", (value * count, se)
    yield "Are the value and its error swapped? Write Estimate(value, se, n).", (se, value)


def unspent(run: Run, n: int = N) -> tuple[str, bool]:
    return f"You use only {len(run.y):,} of your {n:,} evaluations.", len(run.y) < 0.8 * n


def like(x: NDArray, quantile: Callable[[NDArray], ArrayLike]) -> bool:
    """Whether x could be draws from the law of `quantile(U)`."""
    return len(x) > 200 and distance(x, np.asarray(quantile(np.arange(0.5, 4000) / 4000))) <= 1


def mirror_sum(x: NDArray) -> float:
    """What each pair adds up to, if the points are mirror images in any order. Otherwise NaN."""
    sums = np.sort(x) + np.sort(x)[::-1]
    return float(sums[0]) if len(x) > 2 and np.ptp(sums) < 1e-5 else math.nan


def average(g: Callable[..., Any], low: float = 0, high: float = 1) -> float:
    return integrate.quad(g, low, high, limit=200)[0] / (high - low)


def variance(g: Callable[..., Any], low: float = 0, high: float = 1) -> float:
    mean = average(g, low, high)
    return average(lambda x: (g(x) - mean) ** 2, low, high)


def columns(points: ArrayLike, width: int, wanted: str) -> NDArray:
    """The columns of an array that an answer passed, which should have `width` of them."""
    array = np.asarray(points, float)
    if array.shape[-1:] != (width,):
        raise ValueError(f"{wanted}, so shape (n, {width}), but was given shape {array.shape}.")
    return np.moveaxis(array, -1, 0)
