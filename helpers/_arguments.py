"""Argument checks: each returns a clean value, or raises an error that says how to mend it."""

import math
import reprlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

MOST_NUMBERS = 200_000_000  # In one result, which then takes 1.6 GB.


def as_number(name: str, value: Any, *, minimum: float = -math.inf) -> float:
    """`value` as a finite float of at least `minimum`."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    try:  # Whatever float() takes will do, SymPy's E - 1 too, unless it would lose something.
        if isinstance(value, str | bytes | bool | np.bool_ | np.complexfloating) or np.ndim(value):
            raise TypeError
        number = float(value)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be a single number, not {reprlib.repr(value)}.") from None
    except OverflowError:
        raise ValueError(f"{name} is beyond the largest float, 1e308. Use a smaller one.") from None
    if not math.isfinite(number):
        raise ValueError(f"{name} must be a finite number, not {value}.")
    if number < minimum:
        raise ValueError(f"{name} must be at least {minimum:g}, not {value}.")
    return number


def as_count(name: str, value: Any, *, minimum: int = 0, maximum: float = math.inf) -> int:
    """`value` as an int of at least `minimum`. A whole float, such as 1e4, will do."""
    number = as_number(name, value, minimum=minimum)
    if number > maximum:
        raise ValueError(f"{name} may be at most {maximum:,}, not {number:,.12g}. Lower it.")
    if not number.is_integer():
        raise ValueError(f"{name} must be a whole number, not {value}. Round it first.")
    if number >= 2**53 and np.asarray(value).dtype.kind == "f":
        raise ValueError(
            f"{name} = {value} is too large for a float to hold exactly. "
            "Write it with integers, as in 10**18."
        )
    return int(value)


def as_size(name: str, value: Any, *, minimum: int = 0, each: int = 1) -> int:
    """A count of things to make, of `each` numbers, that will fit in memory."""
    total = as_number(name, value) * max(each, 1)
    if total > MOST_NUMBERS:
        raise ValueError(
            f"{name} = {float(value):,.12g} asks for {total:.3g} numbers, and the limit is "
            f"{MOST_NUMBERS:,}. Lower it, or work in batches and keep a summary of each."
        )
    return as_count(name, value, minimum=minimum)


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


def precision(values: ArrayLike) -> float:
    """The relative gap between neighbouring numbers of this type: 1.2e-7 for float32."""
    kind = np.asarray(values).dtype
    return max(float(np.finfo(kind).eps) if kind.kind == "f" else 0, 2.0**-52)


def as_probabilities(name: str, values: ArrayLike) -> Floats:
    """`values` as an array of non-negative numbers that sum to 1, bar their rounding error."""
    p, rounding = as_array(name, values), 8 * precision(values)
    if (p < -max(rounding, 1e-12)).any():
        raise ValueError(f"{name} has the negative entry {p.min():g}. Each must be from 0 to 1.")
    if abs(p.sum() - 1) > max(rounding, 1e-7):
        raise ValueError(
            f"{name} must sum to 1, not {p.sum():.9g}. Correct the entries (write 1/3, not 0.333), "
            "or divide them by their sum."
        )
    return np.maximum(p, 0)


def check_rng(rng: object) -> None:
    """Refuse a seed, or anything else that is not a NumPy Generator."""
    if not isinstance(rng, np.random.Generator):
        raise TypeError(
            f"rng must be a NumPy Generator, not {reprlib.repr(rng)}. "
            "Make one with rng = np.random.default_rng(seed)."
        )
