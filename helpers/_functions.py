"""The one reader of users' functions, whether they take a whole array or one number."""

import reprlib
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

_LOOK_FOR = "Look for the log or root of a negative number, a division by 0 or an overflow."


def evaluate(
    name: str, function: Callable[..., Any], points: NDArray[Any], *, finite: bool = True
) -> NDArray[Any]:
    """One number for each of the points. With `finite=False` it may be infinite or NaN."""
    if not callable(function):
        raise TypeError(
            f"{name} must be a function, not {type(function).__name__}. Pass, for example, "
            "lambda x: 2 * x, or a distribution's .pdf or .ppf without calling it."
        )
    with np.errstate(all="ignore"):  # The error below says more than NumPy's warning would.
        values = _all_at_once(function, points)
        if values is None:
            values = np.array([_at(name, function, x, finite) for x in _one_by_one(points)])
    if finite and not np.isfinite(values).all():
        i = np.argmin(np.isfinite(values))
        raise ValueError(
            f"{name}({points[i]:.6g}) is {values[i]}, and must be a finite number. {_LOOK_FOR}"
        )
    return values


def _all_at_once(function: Callable[..., Any], points: NDArray[Any]) -> NDArray[Any] | None:
    """The values from a single call, if that gives a number for each point."""
    # np.vectorize takes its type from the first value, so after a 0 it would cut 1.9 to 1.
    if isinstance(function, np.vectorize):
        return None
    try:
        values = np.asarray(function(points.copy()))  # A copy, in case it works in place.
        if values.shape != points.shape or values.dtype.kind not in "biuf":
            return None
        if (values[:16] % 1 == 0).all() and (values % 1 == 0).all():  # Is one hidden inside?
            for i in range(0, points.size, points.size // 8 + 1):
                if (np.asarray(function(points[[i]])) != values[i]).any():
                    return None
    except Exception:  # If one number fails too, that is the error to show.
        return None
    return values


def _one_by_one(points: NDArray[Any]) -> Any:
    """Python's integers never overflow, and NumPy's floats give 1/0 as an array would."""
    return points if points.dtype.kind == "f" else points.tolist()


def _at(name: str, function: Callable[..., Any], x: Any, finite: bool) -> float:
    try:
        value = function(x)
    except (ArithmeticError, ValueError) as error:
        if not finite:
            return np.nan
        raise ValueError(f"{name}({x:.6g}) raised {error!r}. {_LOOK_FOR}") from error
    if isinstance(value, float) or (isinstance(value, int) and abs(value) < 2**63):
        return value
    number = np.ravel(value)[0] if np.size(value) == 1 else None
    if not hasattr(number, "__float__") or isinstance(number, str | np.complexfloating):
        raise TypeError(
            f"{name} must return one real number for each point, but {name}({x:.6g}) is "
            f"{reprlib.repr(value)}. Check its `return` line."
        )
    return number if isinstance(number, np.number) else float(number)  # type: ignore[arg-type,return-value]
