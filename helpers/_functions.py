"""The one reader of users' functions, whether they take a whole array or one number."""

import reprlib
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray


def evaluate(
    name: str, function: Callable[..., Any], points: NDArray[Any], *, finite: bool = True
) -> NDArray[Any]:
    """One number for each of the points. With `finite=False` it may be infinite or NaN."""
    if not callable(function):
        raise TypeError(
            f"{name} must be a function, not {type(function).__name__}. Pass, for example, "
            "lambda x: 2 * x, or a distribution's .pdf or .ppf without calling it."
        )
    # After a first value of 0, np.vectorize cuts 1.9 to 1. So call what is inside it.
    plain = function.pyfunc if isinstance(function, np.vectorize) else function
    with np.errstate(all="ignore"):  # The error below says more than NumPy's warning would.
        values = _all_at_once(function, points) if plain is function else None
        if values is None:
            # Python's integers never overflow, and NumPy's floats give 1/0 as an array would.
            each = points if points.dtype.kind == "f" else points.tolist()
            values = np.array([_at(name, plain, x, finite) for x in each])
        elif values.size and np.isfinite(values[i := np.argmax(values)]):
            alone = np.ravel(function(points[[i]]))[0]
            if not np.isclose(alone, values[i], 1e-3, 1e-12) and alone == function(points[[i]]):
                raise ValueError(
                    f"{name}({points[i]:.6g}) is {alone:.6g} alone, but {values[i]:.6g} in an "
                    "array. Let no point affect another: use np.maximum for np.max, and no sum."
                )
    if finite and not np.isfinite(values).all():
        i = np.argmin(np.isfinite(values))
        raise ValueError(
            f"{name}({points[i]:.6g}) is {values[i]}, and must be a finite number. Look for the "
            "log or root of a negative number, a division by 0 or an overflow."
        )
    return values


def _all_at_once(function: Callable[..., Any], points: NDArray[Any]) -> NDArray[Any] | None:
    """The values from a single call, if that gives a number for each point."""
    try:
        values = np.asarray(function(points.copy()))  # A copy, in case it works in place.
        if values.shape != points.shape or values.dtype.kind not in "biuf":
            return None
        if (values[:16] % 1 == 0).all() and (values % 1 == 0).all():  # An np.vectorize inside?
            for i in range(0, points.size, points.size // 8 + 1):
                if (np.asarray(function(points[[i]])) != values[i]).any():
                    return None
    except Exception:  # If one number fails too, that is the error to show.
        return None
    return values


def _at(name: str, function: Callable[..., Any], x: Any, finite: bool) -> Any:
    try:
        value = function(x)
    except Exception as error:
        if not finite and isinstance(error, ArithmeticError | ValueError):
            return np.nan  # As np.log(-1) is.
        error.add_note(f"This was raised by {name}({x:.6g}). Try that call alone, and mend it.")
        raise
    if isinstance(value, float) or (isinstance(value, int) and abs(value) < 2**63):
        return value
    number: Any = np.ravel(value)[0] if np.size(value) == 1 else None
    if not hasattr(number, "__float__") or isinstance(number, str | np.complexfloating):
        raise TypeError(
            f"{name} must return one real number for each point, but {name}({x:.6g}) is "
            f"{reprlib.repr(value)}. Check its `return` line."
        )
    return number if isinstance(number, np.number) else float(number)
