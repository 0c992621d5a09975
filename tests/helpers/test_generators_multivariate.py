"""The multivariate normal under each factor, for ordinary, singular and impossible covariances."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import linalg, stats

from helpers.generators import multivariate_normal

MEAN = [0, 1, 2]
COV = np.array([[1, -0.5, 0.5], [-0.5, 1, -0.5], [0.5, -0.5, 1]])
each_method = pytest.mark.parametrize("method", ["cholesky", "spectral", "svd"])


def draw(mean, cov, n, method):
    return multivariate_normal(mean, cov, n, rng=np.random.default_rng(4), method=method)


def factor(cov, method):
    """The matrix A for which the draws are AZ."""
    z = np.random.default_rng(4).standard_normal((5 * len(cov) + 50, len(cov)))
    return np.linalg.lstsq(z, draw(np.zeros(len(cov)), cov, len(z), method))[0].T


@each_method
def test_the_law(method):
    n = 100_000
    x = draw(pd.Series(MEAN), pd.DataFrame(COV), n, method) - MEAN
    assert (np.abs(x.mean(axis=0)) < 5 / n**0.5).all()
    assert (np.abs(x.T @ x / n - COV) < 5 * np.sqrt((1 + COV**2) / n)).all()
    assert abs((x > 0).all(axis=1).mean() - 1 / 12) < 5 * (11 / 144 / n) ** 0.5
    distances = (x @ np.linalg.inv(COV) * x).sum(axis=1)
    assert stats.kstest(distances, stats.chi2(3).cdf, method="asymp").pvalue > 2 * stats.norm.sf(5)


@each_method
def test_the_factor_is_the_unique_one_despite_a_repeated_eigenvalue(method):
    expected = linalg.cholesky(COV, lower=True) if method == "cholesky" else linalg.sqrtm(COV)
    np.testing.assert_allclose(factor(COV, method), expected, atol=1e-12)


@each_method
@settings(derandomize=True, deadline=None, database=None, max_examples=50)
@given(arrays(int, st.tuples(st.integers(1, 6), st.integers(1, 6)), elements=st.integers(-9, 9)))
def test_any_covariance_of_any_rank_is_reproduced(method, b):
    cov = b @ b.T / 7
    a = factor(cov, method)
    np.testing.assert_allclose(a @ a.T, cov, atol=1e-8)


@each_method
@pytest.mark.parametrize("points", [20, 100, 200])
@pytest.mark.parametrize("reach", [0.002, 0.02, 0.2, 2])
def test_a_smooth_kernel_is_reproduced(method, points, reach):
    t = np.linspace(0, 1, points)
    cov = np.exp(-(np.subtract.outer(t, t) ** 2) / reach)
    a = factor(cov, method)
    np.testing.assert_allclose(a @ a.T, cov, atol=1e-8)


def test_a_coordinate_that_earlier_ones_fix_takes_no_new_normal():
    lower = np.array([[2, 0, 0], [1, 0, 0], [1, 0, 3]])
    np.testing.assert_allclose(factor(lower @ lower.T, "cholesky"), lower, atol=1e-12)


@each_method
@pytest.mark.parametrize("rho", [1, -1])
def test_perfect_correlation_gives_a_line(method, rho):
    x = draw([0, 0], [[0.09, rho * 0.21], [rho * 0.21, 0.49]], 1000, method)
    np.testing.assert_allclose(x[:, 1], rho * 7 / 3 * x[:, 0], atol=1e-12)
    assert abs(x[:, 0].std() - 0.3) < 5 * 0.3 / 2000**0.5


def test_a_tiny_variance_beside_a_huge_one_is_kept_or_refused():
    cov = [[1e12, 0.5], [0.5, 1e-12]]
    sd = draw([0, 0], cov, 5000, "cholesky").std(axis=0)
    np.testing.assert_allclose(sd, [1e6, 1e-6], rtol=5 / 10_000**0.5)
    with pytest.raises(ValueError, match='Use method="cholesky"'):
        draw([0, 0], cov, 5, "spectral")


@each_method
@pytest.mark.parametrize(
    ("mean", "cov", "message"),
    [
        (MEAN, [[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]], "eigenvalue -0.8,"),
        ([0, 0], [[1e-20, 2e-20], [2e-20, 1e-20]], "impossible"),
        ([0, 0], [[0, 1], [1, 1]], "impossible"),
        ([0, 0], [[1, 0.5], [0.2, 1]], r"symmetric, but cov\[0, 1\] is 0.5"),
        ([0, 0], [[1, 0], [0, -1]], "negative variance -1"),
        ([0, 0], COV, r"shape \(2, 2\)"),
        ([0, 0], [1, 1], "must be a matrix"),
        ([0, 0], [[1, 0], [1]], "equal length"),
        ([0, np.nan], np.eye(2), "mean has NaN"),
    ],
)
def test_bad_input(method, mean, cov, message):
    with pytest.raises((TypeError, ValueError), match=message):
        draw(mean, cov, 5, method)


def test_an_unknown_method_lists_the_choices():
    with pytest.raises(ValueError, match='"spectral" or "svd", not \'eigh\''):
        draw(MEAN, COV, 5, "eigh")


@each_method
@settings(max_examples=15, deadline=None, derandomize=True, database=None)
@given(st.integers(2, 80), st.floats(0.01, 3), st.sampled_from([np.float64, np.float32]))
def test_a_kernel_is_factored_at_its_own_precision(method, d, reach, kind):
    t = np.linspace(0, 1, d)
    cov = np.exp(-(np.subtract.outer(t, t) ** 2) / reach).astype(kind)
    a = factor(cov, method)
    assert a @ a.T == pytest.approx(cov, abs=1e-5 if kind is np.float32 else 1e-7)


@each_method
def test_a_coordinate_that_was_conditioned_on_stays_put(method):
    t = np.linspace(0.1, 1, 30)
    prior, seen = np.exp(-abs(np.subtract.outer(t, t))), [3, 11, 17, 29]
    cov = prior - prior[:, seen] @ np.linalg.inv(prior[np.ix_(seen, seen)]) @ prior[seen]
    a = factor(cov, method)
    assert a @ a.T == pytest.approx(cov, abs=1e-9)
