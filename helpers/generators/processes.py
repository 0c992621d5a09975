"""Whole histories: Markov chains, Poisson processes and Brownian motion (chapter 5)."""

from bisect import bisect_right
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from helpers._arguments import (
    MOST_NUMBERS,
    Floats,
    as_array,
    as_count,
    as_number,
    as_probabilities,
    as_size,
    check_rng,
)
from helpers._functions import evaluate
from helpers._labels import labels_of, matched
from helpers.generators.uniform import in_blocks, split
from helpers.generators.univariate import staircase


def markov_chain(
    transition: ArrayLike, start: int, steps: int, *, rng: Generator
) -> NDArray[np.int64]:
    """`start` and the next `steps` states. transition[i][j] is the chance of going from i to j."""
    check_rng(rng)
    transition = matched("transition's columns", transition, "its rows", labels_of(transition), 1)
    matrix = as_array("transition", transition, ndim=2)
    if matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"transition must be square, with a row and a column a state, not {matrix.shape}."
        )
    rows = [
        staircase(as_probabilities(f"Row {i} of transition", row)).tolist()
        for i, row in enumerate(np.asarray(transition))
    ]
    state = as_count("start", start)
    if state >= len(rows):
        raise ValueError(f"start must be a state from 0 to {len(rows) - 1}, not {start}.")
    path = np.full(as_size("steps", steps) + 1, state, dtype=np.int64)
    for block in in_blocks(path[1:]):
        block[:] = [state := bisect_right(rows[state], u) for u in rng.random(len(block)).tolist()]
    return path


def poisson_process(rate: float, horizon: float, *, rng: Generator) -> Floats:
    """The event times up to `horizon`, in order. There may be none."""
    check_rng(rng)
    rate, horizon = as_number("rate", rate, minimum=0), as_number("horizon", horizon, minimum=0)
    expected = rate * horizon
    if expected > MOST_NUMBERS:
        raise ValueError(
            f"A rate of {rate:g} up to the horizon {horizon:g} gives about {expected:.2g} events, "
            f"too many to keep in memory: the limit is {MOST_NUMBERS:,}. Check that the two use "
            "the same unit of time."
        )
    # Run at rate 1 and rescale the clock, so that a change of rate moves the same events.
    batch = int(expected + 4 * expected**0.5) + 8
    gaps = rng.standard_exponential(batch)
    while gaps.sum() <= expected:
        gaps = np.append(gaps, rng.standard_exponential(batch))
    arrivals = np.cumsum(gaps, out=gaps)
    return arrivals[: np.searchsorted(arrivals, expected)] / rate


def thinned_process(
    intensity: Callable[..., Any], bound: float, horizon: float, *, rng: Generator
) -> Floats:
    """The event times up to `horizon` at the rate intensity(t), which lies from 0 to `bound`."""
    check_rng(rng)
    bound = as_number("bound", bound, minimum=0)
    candidates = poisson_process(bound, horizon, rng=split(rng, 1)[0])
    # Too low a bound gives few candidates, which could miss the fault: look on a grid as well.
    times = np.append(candidates, (np.arange(1000) + 0.5) / 1000 * horizon)
    rates = evaluate("intensity", intensity, times)
    if rates.min() < 0:
        raise ValueError(
            f"intensity({times[rates.argmin()]:.6g}) is {rates.min():.6g}, but a rate is never "
            "negative. Correct the formula, or cut it off with np.maximum(..., 0)."
        )
    if rates.max() > bound * (1 + 1e-9):
        raise ValueError(
            f"bound = {bound:.8g} is too small: intensity({times[rates.argmax()]:.6g}) is "
            f"{rates.max():.8g}, so events would be lost. Raise bound to the intensity's maximum."
        )
    return candidates[bound * rng.random(candidates.size) < rates[: candidates.size]]


def brownian_motion(times: ArrayLike, paths: int, *, rng: Generator) -> Floats:
    """A paths × len(times) array of standard Brownian motion, which starts from 0 at time 0."""
    check_rng(rng)
    t = as_array("times", times)
    dt = np.diff(t, prepend=0)
    for i in np.flatnonzero(dt < 0):
        if t[i] < 0:
            raise ValueError(f"times[{i}] is {t[i]:g}, but no time may be negative. Start from 0.")
        raise ValueError(
            f"times must be in increasing order, but times[{i}] = {t[i]:g} follows {t[i - 1]:g}. "
            "Sort them with np.sort."
        )
    steps = rng.standard_normal((as_size("paths", paths, each=t.size), t.size))
    steps *= np.sqrt(dt)
    return np.cumsum(steps, axis=1, out=steps)
