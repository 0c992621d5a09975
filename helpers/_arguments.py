"""Argument checks: each returns a clean value, or raises an error that says how to mend it."""

import math
import numbers
import reprlib
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def as_number(name: str, value: Any, *, minimum: float = -math.inf) -> float:
    """`value` as a finite float of at least `minimum`."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a single number, not {reprlib.repr(value)}.")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value}.")
    if value < minimum:
        raise ValueError(f"{name} must be at least {minimum:g}, not {value}.")
    return float(value)


def as_count(name: str, value: Any, *, minimum: int = 0) -> int:
    """`value` as an int of at least `minimum`. A whole float, such as 1e4, will do."""
    number = as_number(name, value, minimum=minimum)
    if not number.is_integer():
        raise ValueError(f"{name} must be a whole number, not {value}. Round it first.")
    if number >= 2**53 and np.asarray(value).dtype.kind == "f":
        raise ValueError(
            f"{name} = {value} is too large for a float to hold exactly. "
            "Write it with integers, as in 10**18."
        )
    return int(value)


def as_array(name: str, values: ArrayLike, *, ndim: int | None = 1, finite: bool = True) -> Floats:
    """A list, tuple, array or pandas object as an array of floats."""
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries. Leave them out with .compressed().")
    try:
        array = np.asarray(values)
        has_text = array.dtype == object and any(isinstance(x, str) for x in array.flat)
        if array.dtype.kind not in "biufO" or has_text or values is None:
            raise TypeError
        array = array.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise TypeError(
            f"{name} must be a list or array of real numbers, with none missing and any rows of "
            f"equal length, not {reprlib.repr(values)}."
        ) from None
    if ndim is not None and array.ndim != ndim:
        wanted = "a flat list of numbers" if ndim == 1 else "a matrix (a list of rows)"
        got = f"an array of shape {array.shape}" if array.ndim else reprlib.repr(values)
        raise ValueError(f"{name} must be {wanted}, not {got}.")
    if finite and not np.isfinite(array).all():
        bad = np.argwhere(~np.isfinite(np.atleast_1d(array)))
        raise ValueError(
            f"{name} has NaN or infinity in {len(bad):,} of {array.size:,} places, first at "
            f"{bad[0].tolist()}. Look for a missing value, the log or root of a negative number, "
            "log 0, a division by 0 or an overflow."
        )
    return array


def as_probabilities(name: str, values: ArrayLike) -> Floats:
    """`values` as an array of non-negative numbers that sum to 1."""
    p = as_array(name, values)
    if (p < 0).any():
        raise ValueError(f"{name} has the negative entry {p.min():g}. Each must be from 0 to 1.")
    if abs(p.sum() - 1) > 1e-7:
        raise ValueError(
            f"{name} must sum to 1, not {p.sum():.9g}. Correct the entries (write 1/3, not 0.333), "
            "or divide them by their sum."
        )
    return p


def check_rng(rng: object) -> None:
    """Refuse a seed, or anything else that is not a NumPy Generator."""
    if not isinstance(rng, np.random.Generator):
        raise TypeError(
            f"rng must be a NumPy Generator, not {reprlib.repr(rng)}. "
            "Make one with rng = np.random.default_rng(seed)."
        )


def check_distribution(name: str, law: object) -> None:
    """Refuse anything but a one-dimensional scipy.stats distribution with its parameters set."""
    family = getattr(law, "dist", law)
    has_parameters = family is not law or not getattr(law, "numargs", 0)
    if not (hasattr(law, "rvs") and hasattr(law, "support") and has_parameters):
        raise TypeError(
            f"{name} must be a one-dimensional scipy.stats distribution with its parameters, "
            f"such as stats.gamma(2, scale=3), not {type(law).__name__}."
        )
    lower, _ = law.support()
    if np.ndim(lower) or np.isnan(lower):
        raise ValueError(
            f"{name} has invalid parameters. Each must be a single number in its range: "
            "a scale, for example, is positive."
        )


def evaluate(
    name: str, function: Callable[..., Any], points: NDArray[Any], *, allow_constant: bool = True
) -> NDArray[Any]:
    """A user's function at all the points at once: one finite number for each."""
    if not callable(function):
        raise TypeError(
            f"{name} must be a function, not {type(function).__name__}. Pass, for example, "
            "lambda x: 2 * x, or a distribution's .pdf or .ppf without calling it."
        )
    with np.errstate(all="ignore"):  # The error below says more than NumPy's warning would.
        try:
            values = np.asarray(function(points.copy()))  # A copy, in case it works in place.
        except (TypeError, ValueError) as error:
            if points.size:
                function(points[0])  # If one number fails too, that is the error to show.
            raise TypeError(
                f"{name} must work on a whole array at once. Use np.exp for math.exp and "
                "np.where for `if`, or wrap it in np.vectorize."
            ) from error
    if values.dtype.kind not in "biuf":
        raise TypeError(
            f"{name} must return real numbers, not {reprlib.repr(values.tolist())}. "
            "Check its `return` line."
        )
    if values.shape != points.shape and not (allow_constant and values.ndim == 0):
        raise ValueError(
            f"{name} must return one number for each point: it was given {points.size:,} points "
            f"and returned an array of shape {values.shape}."
        )
    if values.ndim == 0:  # A constant function, such as lambda t: 2.
        values = np.full(points.shape, values)
    if not np.isfinite(values).all():
        i = np.argmin(np.isfinite(values))
        raise ValueError(
            f"{name}({points[i]:.6g}) is {values[i]}, and must be a finite number. Look for the "
            "log or root of a negative number, a division by 0 or an overflow."
        )
    return values
