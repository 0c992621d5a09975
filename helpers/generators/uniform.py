"""Sources of uniform numbers (chapter 1)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from helpers._arguments import Floats, as_count, as_size


def lcg(n: int, *, seed: int, a: int, c: int, m: int) -> NDArray[np.integer[Any]]:
    """The n states after `seed` of x → (a·x + c) mod m. Divide them by m for uniforms."""
    n, m = as_size("n", n), as_count("m", m, minimum=2)
    state, a, c = as_count("seed", seed), as_count("a", a), as_count("c", c)
    if m > 2**64:
        raise ValueError(f"m must be at most 2**64, so that a state fits in 64 bits, not {m}.")
    if state >= m:
        raise ValueError(f"seed must be from 0 to m - 1 = {m - 1}, not {state}. Use seed % m.")
    states = np.empty(n, dtype=np.int64 if m < 2**63 else np.uint64)
    for i in range(n):
        states[i] = state = (a * state + c) % m  # Python's integers never overflow; NumPy's do.
    return states


def open_uniforms(size: int | tuple[int, ...], rng: np.random.Generator) -> Floats:
    """Uniforms strictly between 0 and 1: rng.random can give 0, whose log is infinite."""
    u = rng.random(size)
    return np.maximum(u, 2.0**-54, out=u)


def in_blocks(array: NDArray[Any]) -> list[NDArray[Any]]:
    """Views of the rows, in blocks small enough that work on one stays in the processor's cache."""
    return np.array_split(array, 1 + array.size // 2**15)


def split(rng: np.random.Generator, count: int) -> list[np.random.Generator]:
    """Independent streams seeded from `rng`, so that drawing more from one leaves the rest alone.

    Unlike rng.spawn, this depends on the state of `rng` alone and moves it on, as any draw does.
    """
    return [np.random.default_rng(seed) for seed in rng.integers(2**63, size=(count, 2))]
