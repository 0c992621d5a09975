"""The judges that every check is made of. They test laws and estimates, never one stream's digits.

Each random comparison fails a right answer with a chance of at most `RISK`, so a check may make a
hundred of them. `mistakes` maps a diagnosis to what that mistake would produce.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

from helpers.estimates import Estimate
from mc_workbook.checking.calling import Caller
from mc_workbook.checking.picture import sample_beside_law

RISK = 1e-6
# A normal error passes 4.9 standard errors with chance RISK. The rest is room for skewness.
STANDARD_ERRORS = 5.5

_RUNS = 100
# The spread of 100 normal values is within (0.67, 1.37) of the truth, bar a chance of RISK.
_SPREAD_LOW, _SPREAD_HIGH = 0.6, 1.5


class Attempt(Caller):
    """An answer being judged. See `Caller` for the methods that run it."""

    _risk = 0.0

    def expect_close(
        self,
        got: ArrayLike,
        exact: ArrayLike,
        *,
        what: str,
        se: ArrayLike = 0,
        rtol: float = 1e-6,
        mistakes: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        """A number or array is `exact`, up to `rtol` and, if it is random, its standard error."""
        seen, right = self.array(got, shape=np.shape(exact), what=what), np.asarray(exact, float)
        noise = STANDARD_ERRORS * np.asarray(se) + 1e-12
        self._risk += RISK * np.count_nonzero(np.broadcast_to(se, right.shape))

        def excess(target: Any) -> NDArray:
            return np.abs(seen - target) - noise - rtol * np.abs(target)

        if np.all(excess(right) <= 0):
            return
        worst = np.unravel_index(np.argmax(excess(right)), right.shape)
        where = f" at {list(map(int, worst))}" if worst else ""
        # A mistake changes the noise too, so a random result need only be far nearer to it.
        reach = 0.1 * np.abs(seen - right) * (np.asarray(se) > 0)
        named = _first({m: np.all(excess(v) <= reach) for m, v in (mistakes or {}).items()})
        yours, ours = _told_apart(seen[worst], right[worst])
        self.fail(f"Your {what}{where} is {yours}, where {ours} is right.{named}")

    def expect_mean(
        self,
        values: ArrayLike,
        exact: float,
        *,
        what: str = "mean",
        mistakes: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        """Independent values, some thousands of them with light tails, have the mean `exact`."""
        x = self.array(values, shape=(None,))
        se = x.std(ddof=1) / math.sqrt(len(x))
        self.expect_close(x.mean(), exact, what=what, se=se, mistakes=mistakes)

    def expect_law(
        self,
        values: ArrayLike,
        law: Any,
        *,
        what: str = "sample",
        mistakes: Mapping[str, Any] | None = None,
    ) -> None:
        """The values are independent draws from a SciPy law, or from a continuous CDF function.

        A mistake is a law or CDF too, or else a bool that says whether it was made.
        """
        x = self.array(values, shape=(None,), what=what)
        if len(x) == 0:
            self.fail(f"Your {what} is empty.")
        self._risk += 2 * RISK
        fault = _misfit(x, law) or _dependence(x, law)
        if not fault:
            return
        made = {
            message: wrong if isinstance(wrong, bool | np.bool_) else not _misfit(x, wrong)
            for message, wrong in (mistakes or {}).items()
        }
        self._fail(f"Your {what} {fault}{_first(made)}", lambda: sample_beside_law(x, law))

    def expect_estimate(
        self,
        *args: Any,
        exact: float,
        se: float | None = None,
        most_se: float | None = None,
        bias: float = 0,
        mistakes: Mapping[str, ArrayLike] | None = None,
        se_mistakes: Mapping[str, float] | None = None,
    ) -> float:
        """`answer(*args, rng)` is an `Estimate` of `exact` whose standard error tells the truth.

        It is run 100 times, so keep n to a few thousand. Give `se` where the method is set, or
        `most_se` where the student chooses it; `bias` is what the method may have. `se_mistakes`
        holds the standard errors that known mistakes report. Returns the reported one.
        """
        results = [self.call(*args) for _ in range(_RUNS)]
        if not all(isinstance(result, Estimate) for result in results):
            self.fail(
                "Your result has no standard error. Return estimate(values), or "
                "Estimate(value, se, n) for what is not a mean."
            )
        values = np.array([result.value for result in results])
        reported = math.sqrt(np.mean([result.se**2 for result in results]))
        spread = float(values.std(ddof=1))
        if spread <= 1e-12 * abs(values.mean()):
            self.fail(
                f"{_RUNS} different streams all gave {values[0]:.6g}. An estimate should come "
                "from the random draws, and so vary a little."
            )
        noise = 1.1 * spread / math.sqrt(_RUNS) + bias / STANDARD_ERRORS  # 1.1: t, not normal
        what = f"estimate, averaged over {_RUNS} runs,"
        self.expect_close(values.mean(), exact, what=what, se=noise, rtol=0, mistakes=mistakes)

        self._risk += 2 * RISK
        named = _first({m: abs(reported / v - 1) < 0.12 for m, v in (se_mistakes or {}).items()})
        if not _SPREAD_LOW < spread / max(reported, 1e-300) < _SPREAD_HIGH:
            self.fail(
                f"You report a standard error of {reported:.3g}, but over {_RUNS} runs your "
                f"estimate really varies by {spread:.3g}.{named}"
            )
        if se is not None and abs(reported / se - 1) > 0.12:
            self.fail(
                f"Your value is right, but its standard error is {reported:.3g}, where this "
                f"method gives {se:.3g}.{named}"
            )
        if most_se is not None and reported > most_se:
            self.fail(
                f"Your value is right, but its standard error is {reported:.3g}, and the goal is "
                f"at most {most_se:.3g}.{named}"
            )
        return reported

    def expect_draws(
        self, *, only: tuple[str, ...] = (), least: float = 0, most: float = math.inf
    ) -> None:
        """The last call drew this many numbers, by `only` these methods of the generator."""
        if others := sorted(set(self.draws) - set(only)) if only else []:
            self.fail(
                f"You used rng.{others[0]}. Here the method is the point: build the result from "
                f"rng.{only[0]} alone."
            )
        total = self.draws.total()
        if total < least:
            self.fail(f"You drew {total:,} random numbers, and this needs at least {least:,.0f}.")
        if total > most:
            self.fail(f"You drew {total:,} random numbers, and may use at most {most:,.0f}.")


def _first(made: Mapping[str, Any]) -> str:
    return next((f" {message}" for message, fits in made.items() if fits), "")


def _told_apart(first: float, second: float) -> tuple[str, str]:
    """Both numbers, with as few digits as show that they differ."""
    if first.is_integer() and second.is_integer() and max(abs(first), abs(second)) < 1e15:
        return f"{first:,.0f}", f"{second:,.0f}"
    digits = next((d for d in range(4, 17) if f"{first:.{d}g}" != f"{second:.{d}g}"), 17)
    return f"{first:.{digits}g}", f"{second:.{digits}g}"


def _misfit(x: NDArray, law: Any) -> str:
    """How the sample departs from the law, or "" if chance explains the gap."""
    points, counts = np.unique(x, return_counts=True)
    mass = law.pmf(points) if hasattr(law, "pmf") else 0
    low, high = law.support() if hasattr(law, "support") else (-math.inf, math.inf)
    slack = 1e-9 * np.abs(points)
    impossible = (points < low - slack) | (points > high + slack)
    if hasattr(law, "pmf"):
        impossible |= mass == 0
    if impossible.any():
        worst = points[impossible][np.argmax(counts[impossible])]
        share = counts[impossible].sum()
        return (
            f"has values that this law never takes, such as {worst:.4g}: {share:,} of {len(x):,}."
        )
    exact = getattr(law, "cdf", law)(points)
    share = counts.cumsum() / len(x)
    gaps = np.stack([share - exact, share - counts / len(x) - (exact - mass)])
    # The Dvoretzky–Kiefer–Wolfowitz bound holds for every n, and for discrete laws too.
    if np.abs(gaps).max() <= math.sqrt(math.log(2 / RISK) / (2 * len(x))):
        return ""
    below, i = np.unravel_index(np.argmax(np.abs(gaps)), gaps.shape)
    yours = share[i] - below * counts[i] / len(x)
    fault = (
        f"has {yours:.1%} of its values {'below' if below else 'at or below'} {points[i]:.4g}, "
        f"where {yours - gaps[below, i]:.1%} is right."
    )
    if hasattr(law, "var") and np.isfinite(variance := law.var()):
        mean = round(float(law.mean()), 12) + 0.0  # SciPy's quadrature can give -3e-16 for 0
        if abs(x.mean() - mean) > STANDARD_ERRORS * math.sqrt(max(x.var(), variance) / len(x)):
            return f"{fault} Its mean is {x.mean():.4g}, not {mean:.4g}."
        return f"{fault} Its variance is {x.var():.4g}, against {variance:.4g}."
    return fault


def _dependence(x: NDArray, law: Any) -> str:
    if len(x) < 500 or np.unique(x, return_counts=True)[1].max() > 0.95 * len(x):
        return ""  # too few, or too nearly constant, for the normal approximation below
    if not hasattr(law, "pmf") and (distinct := len(np.unique(x))) < 0.9 * len(x):
        return f"has only {distinct:,} distinct values in {len(x):,}: is a draw used twice?"
    ranks = stats.rankdata(x)
    correlation = np.corrcoef(ranks[:-1], ranks[1:])[0, 1]
    if abs(correlation) * math.sqrt(len(x)) <= STANDARD_ERRORS + 1:
        return ""
    return (
        f"has the right law, but neighbouring values have correlation {correlation:.2f}, so "
        "they are not independent. Are they sorted, grouped, or made from shared draws?"
    )
