"""Inversion, rejection, Box-Muller and mixtures, against SciPy's laws and exact moments."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from helpers import generators as g

N = 100_000
FIVE_SE = 2 * stats.norm.sf(5)
TABLE = np.array([0.1, 0.2, 0.2, 0.2, 0.3])
UNIFORM = stats.uniform()


@pytest.fixture
def rng():
    return np.random.default_rng(2)


class Stuck(np.random.Generator):
    """Gives one uniform for ever: the extremes that a real stream reaches once in 2**53."""

    def __init__(self, u):
        super().__init__(np.random.PCG64(0))
        self.u = u

    def random(self, size):
        return np.full(size, self.u)


def assert_law(x, cdf):
    assert stats.kstest(x, cdf, method="asymp").pvalue > FIVE_SE


def assert_mean(x, exact):
    assert abs(x.mean() - exact) < 5 * stats.sem(x)


def assert_acceptance(result, p):
    n = len(result.samples)
    assert abs(result.trials / n - 1 / p) < 5 * math.sqrt((1 - p) / n) / p


def test_inversion(rng):
    assert_law(g.inverse_transform(lambda u: -np.log(u) / 4, N, rng=rng), stats.expon(0, 1 / 4).cdf)
    assert_law(g.inverse_transform(lambda u: 3 / u, N, rng=rng), stats.pareto(1, scale=3).cdf)


def test_inversion_maps_each_uniform_in_order_and_keeps_whole_numbers():
    dice = g.inverse_transform(lambda u: (6 * u).astype(int), N, rng=np.random.default_rng(1))
    expected = (6 * np.random.default_rng(1).random(N)).astype(int)
    np.testing.assert_array_equal(dice, expected, strict=True)


@pytest.mark.parametrize("u", [0.0, 1 - 2.0**-53])
def test_extreme_uniforms_give_valid_draws(u):
    assert np.isfinite(g.inverse_transform(stats.norm.ppf, 3, rng=Stuck(u))).all()
    assert np.isfinite(g.box_muller(3, rng=Stuck(u))).all()
    assert 1 <= g.discrete_inverse(range(12), [0] + [0.1] * 10 + [0], 1, rng=Stuck(u))[0] <= 10


@pytest.mark.parametrize("kind", [list, tuple, np.array, lambda x: pd.Series(x, list("edcba"))])
def test_the_discrete_table_from_any_container(kind, rng):
    x = g.discrete_inverse(kind(range(5)), kind(TABLE), N, rng=rng)
    assert stats.chisquare(np.bincount(x), N * TABLE).pvalue > FIVE_SE
    assert_mean(x, 2.4)


@settings(derandomize=True, deadline=None, database=None, max_examples=30)
@given(st.lists(st.integers(0, 9), min_size=1, max_size=8).filter(any))
def test_any_table_of_labels_is_drawn_in_proportion(weights):
    p, labels = np.array(weights) / sum(weights), list("abcdefgh")[: len(weights)]
    x = g.discrete_inverse(labels, p, 5000, rng=np.random.default_rng(2))
    shares = np.array([np.mean(x == label) for label in labels])
    assert (np.abs(shares - p) <= 5 * np.sqrt(p * (1 - p) / 5000)).all()


@pytest.mark.parametrize(
    ("law", "proposal", "c"),
    [
        (stats.beta(3, 2), UNIFORM, 16 / 9),
        (stats.beta(2, 1), UNIFORM, 2),
        (stats.norm(), stats.laplace(), math.sqrt(2 * math.e / math.pi)),
    ],
)
def test_rejection_at_the_best_bound(law, proposal, c, rng):
    result = g.rejection_sample(law.pdf, proposal, c, N, rng=rng)
    assert_law(result.samples, law.cdf)
    assert_acceptance(result, 1 / c)


@pytest.mark.parametrize("n", [0, 1, 4096, 4097])
def test_trials_stop_at_the_last_acceptance(n, rng):
    assert g.rejection_sample(lambda x: 1, UNIFORM, 1, n, rng=rng).trials == n


def test_discrete_rejection(rng):
    result = g.rejection_sample(lambda k: TABLE[k], stats.randint(0, 5), 1.5, N, rng=rng)
    assert stats.chisquare(np.bincount(result.samples), N * TABLE).pvalue > FIVE_SE
    assert_acceptance(result, 1 / 1.5)


@pytest.mark.parametrize(
    ("y", "mean", "variance", "acceptance"),
    [(4, 3.3284, 1.9142, 0.04084), (1, 1.2071, 0.8536, 0.7105)],
)
def test_an_unnormalised_posterior(y, mean, variance, acceptance, rng):
    def target(x):
        return x**-0.5 * np.exp(-(y**2) / (2 * x) - x)

    result = g.rejection_sample(target, stats.expon(), math.exp(-0.5) / y, 20_000, rng=rng)
    assert_mean(result.samples, mean)
    assert_mean((result.samples - mean) ** 2, variance)
    assert_acceptance(result, acceptance)


def test_a_low_acceptance_rate_is_allowed_when_few_draws_are_wanted(rng):
    assert g.rejection_sample(UNIFORM.pdf, UNIFORM, 1e5, 5, rng=rng).samples.size == 5


@pytest.mark.parametrize(
    ("target", "proposal", "c", "message"),
    [
        (stats.beta(2, 2).pdf, UNIFORM, 1, r"too small: .* reaches 1\.(5|49)"),
        (stats.cauchy.pdf, stats.norm(), 3, "heavier tails"),
        (UNIFORM.pdf, UNIFORM, 0, "c must be positive"),
        (UNIFORM.pdf, UNIFORM, np.inf, "c must be a finite"),
        (UNIFORM.pdf, UNIFORM, 1e12, "acceptance rate is near 0"),
        (stats.uniform(5, 1).pdf, UNIFORM, 1, "acceptance rate is near 0"),
        (np.sqrt, stats.norm(), 9, r"target\(-.*\) is nan"),
        (lambda x: x - 0.5, UNIFORM, 1, "never negative"),
        (lambda x: None, UNIFORM, 1, "`return` line"),
        (lambda x: [x, x], UNIFORM, 1, "one real number for each point"),
        (UNIFORM, UNIFORM, 1, "target must be a function"),
        (UNIFORM.pdf, UNIFORM.pdf, 1, "proposal must be"),
        (UNIFORM.pdf, stats.gamma, 1, "with its parameters"),
        (UNIFORM.pdf, stats.norm(0, -1), 1, "invalid parameters"),
    ],
)
def test_bad_rejection_input(target, proposal, c, message, rng):
    with pytest.raises((TypeError, ValueError), match=message):
        g.rejection_sample(target, proposal, c, 10, rng=rng)


@pytest.mark.parametrize(
    ("quantile", "message"),
    [(lambda u: np.log(u - 0.5), "is nan"), (lambda u: "1", "one real number")],
)
def test_bad_quantiles(quantile, message, rng):
    with pytest.raises((TypeError, ValueError), match=message):
        g.inverse_transform(quantile, 50, rng=rng)


def test_box_muller_gives_independent_normals(rng):
    z = g.box_muller(N, rng=rng)
    assert_law(z, stats.norm.cdf)
    assert_law(z[::2] ** 2 + z[1::2] ** 2, stats.chi2(2).cdf)
    assert_mean(z[::2] * z[1::2], 0)


@pytest.mark.parametrize("p", [0, 0.3, 1])
def test_a_normal_mixture(p, rng):
    x = g.mixture(pd.Series([stats.norm(), stats.norm(3)]), (p, 1 - p), N, rng=rng)
    assert_law(x, lambda t: p * stats.norm.cdf(t) + (1 - p) * stats.norm.cdf(t - 3))
    assert_mean((x[1:] - x.mean()) * (x[:-1] - x.mean()), 0)


def test_a_mixture_is_not_a_sum(rng):
    laws = [stats.gamma(2, scale=1 / 2), stats.gamma(2, scale=1 / 4)]
    x = g.mixture(laws, [0.5, 0.5], N, rng=rng)
    assert_mean(x, 0.75)
    assert_mean((x - 0.75) ** 2, 0.375)


def test_a_mixture_of_counts_is_whole_and_with_a_continuous_part_is_not(rng):
    assert g.mixture([stats.poisson(1), stats.poisson(5)], [0.5, 0.5], 9, rng=rng).dtype.kind == "i"
    assert_mean(g.mixture([stats.poisson(1), UNIFORM], [0.5, 0.5], N, rng=rng), 0.75)


@pytest.mark.parametrize(
    ("p", "message"),
    [
        ([0.5, 0.4], "sum to 1, not 0.9"),
        ([1.5, -0.5], "negative entry -0.5"),
        ([np.nan, 1], "NaN"),
        ([1], "one entry for each"),
        ([], "sum to 1"),
        (0.5, "flat list"),
        (["0.5", "0.5"], "real numbers"),
    ],
)
def test_bad_probabilities(p, message, rng):
    with pytest.raises((TypeError, ValueError), match=message):
        g.discrete_inverse([0, 1], p, 5, rng=rng)
    with pytest.raises((TypeError, ValueError), match=message):
        g.mixture([UNIFORM, UNIFORM], p, 5, rng=rng)
