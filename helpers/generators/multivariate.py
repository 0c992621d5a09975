"""The multivariate normal, as μ + AZ for a factor A with AAᵀ = Σ (chapter 4)."""

from contextlib import suppress

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from helpers._arguments import Floats, as_array, as_size, check_rng, precision
from helpers._labels import labels_of, matched

_ROUNDING = 1e-10  # On the scale of correlations, anything smaller is taken for rounding error.
_FAITHFUL = 1e-8  # On that scale, how nearly a factor must give back the covariance.


def multivariate_normal(
    mean: ArrayLike, cov: ArrayLike, n: int, *, rng: Generator, method: str = "cholesky"
) -> Floats:
    """An n × d array whose rows are draws from N(mean, cov). `cov` may be singular.

    "cholesky" takes the lower triangular factor. "spectral" and "svd" are two routes to the
    symmetric root, so they give the same points. Unlike eigenvectors, whose signs and order vary
    between machines, that root is unique. "cholesky" turns to a symmetric root too, where `cov` is
    so nearly singular that rounding would spoil the triangular factor.
    """
    check_rng(rng)
    if method not in ("cholesky", "spectral", "svd"):
        raise ValueError(f'method must be "cholesky", "spectral" or "svd", not {method!r}.')
    centre = as_array("mean", mean)
    n = as_size("n", n, each=centre.size)
    cov = matched("cov's columns", cov, "its rows", labels_of(cov), axis=1)
    for axis in (0, 1):
        cov = matched("cov", cov, "mean", labels_of(mean), axis)
    sigma = _as_covariance(cov, centre.size)
    factor = np.zeros_like(sigma)
    varies = np.diag(sigma) > 0  # The other coordinates stay at their means.
    if varies.any():
        block = np.ix_(varies, varies)
        part = sigma[block]
        factor[block] = _cholesky(part) if method == "cholesky" else _symmetric_root(part, method)
    draws = rng.standard_normal((n, centre.size)) @ factor.T
    draws += centre
    return draws


def _as_covariance(cov: ArrayLike, d: int) -> Floats:
    sigma, gap = as_array("cov", cov, ndim=2), precision(cov)
    if sigma.shape != (d, d):
        raise ValueError(
            f"cov must have shape ({d}, {d}), as mean has {d} entries, not {sigma.shape}."
        )
    rounding = max(_ROUNDING, 4 * d * gap)
    if fault := _fault_in(sigma, rounding):
        # Conditioning on a coordinate leaves a row of rounding errors, where 0 is meant.
        real = np.maximum(abs(sigma), abs(sigma.T)).max(axis=1) > 64 * gap * abs(sigma).max()
        sigma = sigma * np.outer(real, real)
        if _fault_in(sigma, rounding):
            raise ValueError(fault)
    return sigma


def _fault_in(sigma: Floats, rounding: float) -> str:
    if (np.diag(sigma) < 0).any():
        return f"cov has the negative variance {np.diag(sigma).min():g} on its diagonal."
    sd = np.sqrt(np.diag(sigma))  # Judge the correlations, so that units don't matter.
    for i, j in np.argwhere(np.abs(sigma - sigma.T) > rounding * np.outer(sd, sd)):
        return (
            f"cov must be symmetric, but cov[{i}, {j}] is {sigma[i, j]:.12g} and cov[{j}, {i}] is "
            f"{sigma[j, i]:.12g}. Both stand for the same covariance: make them equal."
        )
    scale = np.outer(sd + (sd == 0), sd + (sd == 0))
    if sigma[sd == 0].any() or np.linalg.eigvalsh(sigma / scale).min(initial=0) < -rounding:
        return (
            f"cov is impossible: it has the negative eigenvalue {np.linalg.eigvalsh(sigma)[0]:.3g}"
            ", so some combination of the coordinates would have a negative variance. Move the "
            "correlations towards 0."
        )
    return ""


def _cholesky(sigma: Floats) -> Floats:
    negligible = _ROUNDING * np.diag(sigma)
    with suppress(np.linalg.LinAlgError):
        lower = np.linalg.cholesky(sigma).astype(float)
        if (np.diag(lower) ** 2 > negligible).all():
            return lower
    # NumPy stops at a singular matrix. A coordinate that earlier ones fix needs no new normal.
    lower = np.zeros_like(sigma)
    for j in range(len(sigma)):
        unexplained = sigma[j:, j] - lower[j:, :j] @ lower[j, :j]
        if unexplained[0] > negligible[j]:
            lower[j:, j] = unexplained / np.sqrt(unexplained[0])
    sd = np.sqrt(np.diag(sigma))
    if (np.abs(lower @ lower.T - sigma) <= _FAITHFUL * np.outer(sd, sd)).all():
        return lower
    # Dividing by a run of tiny pivots, as a smooth kernel has, blows rounding error up.
    return sd[:, None] * _symmetric_root(sigma / np.outer(sd, sd), "spectral")


def _symmetric_root(sigma: Floats, method: str) -> Floats:
    if method == "spectral":
        values, vectors = np.linalg.eigh(sigma)
    else:
        vectors, values, _ = np.linalg.svd(sigma)
    values[values < 1e-15 * len(sigma) * values.max()] = 0  # The root of 1e-16 would be 1e-8.
    root = (vectors * np.sqrt(values)) @ vectors.T
    unequal = np.diag(sigma).max() > 100 * np.diag(sigma).min()
    if unequal and not np.allclose((root**2).sum(axis=1), np.diag(sigma), rtol=1e-4, atol=0):
        raise ValueError(
            f"The variances in cov differ too much in size for method={method!r}, which would lose "
            'the smallest to rounding. Use method="cholesky", or change the units.'
        )
    return root
