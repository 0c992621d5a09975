"""The one reader of laws: SciPy's frozen ones, its newer classes, and plain formulas."""

import math
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from helpers._functions import evaluate

# The names that each method goes by.
_METHODS = {
    "density": ("pdf", "pmf"),
    "cdf": ("cdf",),
    "quantile": ("ppf", "icdf"),
    "draw": ("rvs", "sample"),
    "support": ("support",),
}


def is_law(given: object) -> bool:
    return any(hasattr(given, method) for method in ("pdf", "pmf", "cdf", "ppf"))


class Law:
    """A law with the methods that it `needs`. A plain function may be the only one needed."""

    def __init__(self, name: str, given: Any, *needs: str) -> None:
        if getattr(given, "__name__", "") in _METHODS[needs[0]] and len(needs) == 1:
            owner = getattr(given, "__self__", None)  # As in stats.poisson(3).pmf.
            given = owner if _is_discrete(owner) else given
        if len(needs) == 1 and callable(given) and not is_law(given):
            given = SimpleNamespace(**{_METHODS[needs[0]][0]: given})
        self.name, self.given, self.discrete = name, _with_quick_cdf(given), _is_discrete(given)
        unfrozen = isinstance(given, type) or getattr(given, "numargs", 0) > 0
        if unfrozen or not all(map(self.has, needs)):
            raise TypeError(
                f"{name} must be a one-dimensional scipy.stats distribution with its parameters, "
                f"such as stats.gamma(2, scale=3), not {type(given).__name__}."
            )
        ends: Any = given.support() if hasattr(given, "support") else (-np.inf, np.inf)
        self.low, self.high = ends
        if np.ndim(self.low) or np.isnan(self.low):
            raise ValueError(
                f"{name} has invalid parameters. Each must be a single number in its range: "
                "a scale, for example, is positive."
            )
        table = getattr(getattr(given, "dist", given), "xk", None)
        self.table = None if table is None else table + (self.low - table[0])  # Its only values.
        # Any other discrete law takes the values offset + k, for whole k.
        self.offset = self.low % 1 if self.discrete and math.isfinite(self.low) else 0

    def has(self, method: str) -> bool:
        return any(hasattr(self.given, name) for name in _METHODS[method])

    def density(self, x: ArrayLike) -> NDArray[Any]:
        """The density or, for a discrete law, the probability."""
        return self._apply("pmf" if self.discrete else "pdf", x)

    def cdf(self, x: ArrayLike) -> NDArray[Any]:
        # The newer classes slope between the values that they take.
        return self._apply("cdf", np.floor(x) if self.discrete and self._is_newer else x)

    def quantile(self, p: ArrayLike) -> NDArray[Any]:
        return self._apply("icdf" if self._is_newer else "ppf", p)

    def draw(self, n: int, rng: np.random.Generator) -> NDArray[Any]:
        if self._is_newer:
            return self.given.sample(n, rng=rng).astype(int if self.discrete else float)
        if self.offset and self.table is None:  # SciPy's rvs would cut off the fraction.
            return self.quantile(np.maximum(rng.random(n), 2**-54))
        return self.given.rvs(size=n, random_state=rng)

    @property
    def _is_newer(self) -> bool:
        return hasattr(self.given, "icdf")

    def _apply(self, method: str, x: ArrayLike) -> NDArray[Any]:
        function, points = getattr(self.given, method), np.asarray(x)
        if type(self.given).__module__.startswith("scipy"):
            with np.errstate(all="ignore"):
                return function(points)
        return evaluate(self.name, function, points, finite=False)


def _is_discrete(given: object) -> bool:
    if hasattr(given, "icdf"):  # All the newer classes have a pmf.
        return any(kind.__name__ == "DiscreteDistribution" for kind in type(given).__mro__)
    return hasattr(given, "pmf")


def _with_quick_cdf(given: Any) -> Any:
    """SciPy adds Zipf's probabilities up one by one, and its draws run into the billions."""
    if getattr(getattr(given, "dist", None), "name", "") != "zipf":
        return given
    from scipy.special import zeta

    quick = {"_cdf": lambda _, k, a: 1 - zeta(a, np.floor(k) + 1) / zeta(a, 1)}
    return type("Zipf", (type(given.dist),), quick)(a=1)(*given.args, **given.kwds)
