"""Draws of single numbers, by inversion, rejection, transformation and mixing (chapters 2, 3)."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from helpers._arguments import Floats, as_number, as_probabilities, as_size, check_rng
from helpers._functions import evaluate
from helpers._labels import labels_of, matched, matched_to_values
from helpers._laws import Law
from helpers.generators.uniform import in_blocks, open_uniforms, split

_BATCH = 4096  # Proposals at a time. It does not depend on n, so a larger n keeps the old draws.
_MOST_TRIALS = 2e9
_UNDERFLOW = (
    "target has underflowed: floats end near 1e-308. Work out its logarithm, subtract the largest "
    "value that this takes, and only then apply np.exp."
)


class RejectionSample(NamedTuple):
    """The accepted draws, and the number of proposals made up to the last of them."""

    samples: NDArray[Any]
    trials: int


def inverse_transform(quantile: Callable[..., Any], n: int, *, rng: Generator) -> NDArray[Any]:
    """n draws of quantile(U). `quantile` is the inverse CDF."""
    check_rng(rng)
    draws, types = open_uniforms(as_size("n", n), rng), set()
    for block in in_blocks(draws):
        block[:] = values = evaluate("quantile", quantile, block)
        types.add(values.dtype)
    return draws.astype(np.result_type(*types), copy=False)  # Whole numbers stay whole.


def staircase(probabilities: Floats) -> Floats:
    """Cumulative probabilities that end at exactly 1, so that no uniform falls off the top."""
    steps = np.cumsum(probabilities)
    return steps / steps[-1]


def discrete_inverse(
    values: ArrayLike, probabilities: ArrayLike, n: int, *, rng: Generator
) -> NDArray[Any]:
    """n draws from `values` (numbers or labels), each with its probability."""
    check_rng(rng)
    probabilities = matched_to_values("probabilities", probabilities, values)
    table, p = np.asarray(values), as_probabilities("probabilities", probabilities)
    if table.shape != p.shape:
        raise ValueError(
            f"values must be a flat list with one entry for each of the {p.size} probabilities, "
            f"but its shape is {table.shape}."
        )
    if np.ma.is_masked(values) or (table.dtype.kind == "f" and np.isnan(table).any()):
        raise ValueError(
            "values has a NaN or masked entry. Replace it, or remove it and its probability."
        )
    return table[np.searchsorted(staircase(p), rng.random(as_size("n", n)), side="right")]


def rejection_sample(
    target: Callable[..., Any], proposal: Any, c: float, n: int, *, rng: Generator
) -> RejectionSample:
    """n draws from the density `target`, which need not be normalised, as .samples and .trials.

    `proposal` is a scipy.stats distribution, continuous or discrete, with density g, and `c` must
    satisfy target(x) ≤ c·g(x). Where the proposal never goes, the target is taken to be 0.
    """
    check_rng(rng)
    law = Law("proposal", proposal, "draw", "density", "support")
    n, c = as_size("n", n), as_number("c", c)
    if c <= 0:
        raise ValueError(f"c must be positive, not {c:g}: it bounds target / proposal from above.")
    kept, missing, trials, total_chance = [], n, 0, 0.0
    while True:
        x = law.draw(_BATCH, rng)
        f = evaluate("target", target, x)
        chance = _acceptance_chance(x, f, law.density(x), c)
        if trials == 0:
            _check_tails(target, law, c, x, f)
        accepted = np.flatnonzero(rng.random(_BATCH) < chance)[:missing]
        kept.append(x[accepted])
        missing -= accepted.size
        if missing == 0:
            return RejectionSample(np.concatenate(kept), trials + int(accepted.max(initial=-1)) + 1)
        trials += _BATCH
        total_chance += chance.sum()
        rate = total_chance / trials
        if trials > 1e5 and rate == 0:
            raise ValueError(
                f"The acceptance rate is near 0: target is 0 at all {trials:,} proposals. Choose a "
                f"proposal that goes where the target is. If it does, {_UNDERFLOW}"
            )
        if trials > 1e5 and n > rate * (2e7 if rate < 1e-3 else _MOST_TRIALS):
            raise ValueError(
                f"The acceptance rate is near 0 (about {rate:.1g} over {trials:,} trials), so "
                f"n = {n:,} would take too long. Lower c towards the largest value of "
                "target / proposal, or choose a proposal that goes where the target is."
            )


def _acceptance_chance(x: NDArray[Any], f: NDArray[Any], g: Floats, c: float) -> Floats:
    """f / (c·g) at the proposals x, refused unless it is a probability."""
    if f.min() < 0:
        raise ValueError(
            f"target({x[f.argmin()]:.6g}) is {f.min():.6g}, but a density is never negative. "
            "Make it 0 outside its support, for example with np.where."
        )
    if 0 < f.max() < 1e-312 and c < 1e-300:  # Too few digits are left to draw from.
        raise ValueError(f"The largest value seen is {f.max():.2g}, so {_UNDERFLOW}")
    with np.errstate(divide="ignore", over="ignore"):
        ratio = np.divide(f, g, out=np.zeros(x.size), where=f > 0)
    if ratio.max() > c * (1 + 1e-9):  # The best c is allowed its rounding error.
        raise ValueError(
            f"c = {c:.8g} is too small: target / proposal reaches {ratio.max():.8g} at "
            f"x = {x[ratio.argmax()]:.4g}, so the draws would have the wrong law. Raise c to the "
            "ratio's maximum or, if it has none, choose a proposal with heavier tails."
        )
    return ratio / c


def _check_tails(target: Callable[..., Any], law: Law, c: float, x: NDArray, f: NDArray) -> None:
    """Try c far out, where no run would propose but a heavy-tailed target still has mass."""
    far, heights, g = x[:0], f[:0], f[:0]
    with suppress(Exception):  # A target, or a law's quantile, may not work that far out.
        steps, tails = 2 ** np.arange(10), 0.1 ** np.arange(3, 16)
        # SciPy finds a discrete law's quantile by adding up all that comes before it.
        tried = (
            np.r_[x.min() - steps, x.max() + steps]
            if law.discrete
            else law.quantile(np.r_[tails, 1 - tails])
        )
        far, heights, g = tried, evaluate("target", target, tried, finite=False), law.density(tried)
    with np.errstate(all="ignore"):
        over = np.isfinite(heights) & (g > 0) & (heights - c * g > 1e-12 * f.max())
    if over.any():
        _acceptance_chance(far[over], heights[over], g[over], c)


def box_muller(n: int, *, rng: Generator) -> Floats:
    """n standard normals, two from each pair of uniforms."""
    check_rng(rng)
    n = as_size("n", n)
    pairs = open_uniforms(((n + 1) // 2, 2), rng)
    for block in in_blocks(pairs):
        radius, angle = np.sqrt(-2 * np.log(block[:, 0])), 2 * np.pi * block[:, 1]
        block[:, 0], block[:, 1] = radius * np.cos(angle), radius * np.sin(angle)
    return pairs.ravel()[:n]


def mixture(
    components: Iterable[Any], weights: ArrayLike, n: int, *, rng: Generator
) -> NDArray[Any]:
    """n draws, each from one of the scipy.stats `components`, chosen with the given weights."""
    check_rng(rng)
    given = components if isinstance(components, Iterable) else [components]
    laws = [Law(f"components[{k}]", law, "draw", "support") for k, law in enumerate(given)]
    p = as_probabilities("weights", matched("weights", weights, "components", labels_of(given)))
    if p.size != len(laws):
        raise ValueError(
            f"weights needs one entry for each of the {len(laws)} components, but has {p.size}."
        )
    streams = split(rng, p.size)
    labels = discrete_inverse(np.arange(p.size), p, n, rng=rng)
    counts = np.bincount(labels, minlength=p.size)
    parts = [_first_draws(law, counts[k], streams[k]) for k, law in enumerate(laws)]
    draws = np.empty(labels.size, dtype=np.result_type(*parts))
    for k, part in enumerate(parts):
        draws[labels == k] = part
    return draws


def _first_draws(law: Law, n: int, rng: Generator) -> NDArray[Any]:
    """In blocks of set sizes: for some laws, SciPy's first draws depend on how many follow."""
    blocks, drawn = [law.draw(256, rng)], 256
    while drawn < n:
        blocks.append(law.draw(min(3 * drawn, 2**20), rng))
        drawn += len(blocks[-1])
    return np.concatenate(blocks)[:n]
