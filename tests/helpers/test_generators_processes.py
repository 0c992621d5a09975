"""Markov chains, Poisson processes and Brownian motion, against their exact laws."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from helpers.generators import brownian_motion, markov_chain, poisson_process, thinned_process

FIVE_SE = 2 * stats.norm.sf(5)


@pytest.fixture
def rng():
    return np.random.default_rng(5)


def assert_mean(x, exact):
    assert abs(np.mean(x) - exact) < 5 * stats.sem(x)


def test_a_chain_moves_as_its_rows_say(rng):
    p = np.array([[0, 0.3, 0.7], [0.5, 0.5, 0], [0.1, 0.2, 0.7]])
    path = markov_chain(pd.DataFrame(p), 2, 50_000, rng=rng)
    assert (path[0], path.size) == (2, 50_001)
    counts = np.bincount(3 * path[:-1] + path[1:], minlength=9).reshape(3, 3)
    visits = counts.sum(axis=1, keepdims=True)
    assert (np.abs(counts / visits - p) <= 5 * np.sqrt(p * (1 - p) / visits)).all()


def test_gamblers_ruin(rng):
    p = 0.45 * np.eye(21, k=1) + 0.55 * np.eye(21, k=-1)
    p[[0, 20]] = np.eye(21)[10]  # A finished game starts the next.
    path = markov_chain(p, 10, 400_000, rng=rng)
    ends = np.flatnonzero(path % 20 == 0)
    assert_mean(path[ends] == 20, 0.11850)
    assert_mean(np.diff(ends) - 1, 76.300)


def test_poisson_counts_and_times(rng):
    paths = [poisson_process(0.5, 6, rng=rng) for _ in range(5000)]
    counts = np.array([len(path) for path in paths])
    assert_mean(counts, 3)
    assert_mean((counts - 3) ** 2, 3)
    assert_mean(counts == 0, np.exp(-3))
    assert stats.kstest(np.concatenate(paths), stats.uniform(0, 6).cdf).pvalue > FIVE_SE


def test_thinning_follows_the_blocks(rng):
    rates, days = np.array([0.5, 1, 2, 1.5]), 100
    times = thinned_process(lambda t: rates[(t // 120).astype(int) % 4], 2, 480 * days, rng=rng)
    counts = np.bincount((times // 120).astype(int)).reshape(days, 4)
    assert (np.abs(counts.mean(axis=0) - 120 * rates) < 5 * np.sqrt(120 * rates / days)).all()
    assert_mean(counts.sum(axis=1), 600)


@settings(derandomize=True, deadline=None, database=None, max_examples=40)
@given(st.floats(0, 30), st.floats(0, 30), st.integers(0, 99))
def test_events_are_in_order_and_a_longer_horizon_keeps_them(rate, horizon, seed):
    for process in (
        lambda end, rng: poisson_process(rate, end, rng=rng),
        lambda end, rng: thinned_process(lambda t: rate * np.cos(t) ** 2, rate, end, rng=rng),
    ):
        short, long = (process(end, np.random.default_rng(seed)) for end in (horizon, 40))
        np.testing.assert_array_equal(short, long[long <= horizon])
        assert (np.diff(long, prepend=0) > 0).all()


def test_no_events_is_a_valid_result(rng):
    assert poisson_process(0, 5, rng=rng).shape == (0,)
    assert poisson_process(5, 0, rng=rng).shape == (0,)
    assert thinned_process(lambda t: 0, 3, 5, rng=rng).shape == (0,)


@pytest.mark.parametrize("times", [[0, 0.1, 0.1, 2.5], (0.5, 4), pd.Series([1, 3], index=[7, 2])])
def test_brownian_covariance_is_the_earlier_time(times, rng):
    n, t = 50_000, np.array(times)
    b, cov = brownian_motion(times, n, rng=rng), np.minimum.outer(t, t)
    assert (np.abs(b.T @ b / n - cov) <= 5 * np.sqrt((np.outer(t, t) + cov**2) / n)).all()
    assert stats.kstest(b[:, -1], stats.norm(0, t[-1] ** 0.5).cdf).pvalue > FIVE_SE


@pytest.mark.parametrize(
    ("process", "arguments", "message"),
    [
        (markov_chain, ([[1, 0], [0.5, 0.6]], 0, 5), "Row 1 of transition must sum to 1, not 1.1"),
        (markov_chain, ([[2, -1], [0, 1]], 0, 5), "Row 0 of transition has the negative"),
        (markov_chain, ([[0.5, 0.5]], 0, 5), "square"),
        (markov_chain, (np.eye(2), 2, 5), "start must be a state from 0 to 1"),
        (markov_chain, (np.eye(2), -1, 5), "start must be at least 0"),
        (poisson_process, (-1, 5), "rate must be at least 0"),
        (poisson_process, (1, np.inf), "horizon must be a finite"),
        (poisson_process, (1e9, 1e9), "too many"),
        (thinned_process, (lambda t: t, 2, 5), "bound = 2 is too small"),
        (thinned_process, (lambda t: 1, 0, 5), "bound = 0 is too small"),
        (thinned_process, (np.sin, 1, 5), "never negative"),
        (thinned_process, (lambda t: np.sqrt(t - 1), 2, 5), "is nan"),
        (thinned_process, (2, 2, 5), "intensity must be a function"),
        (brownian_motion, ([0, 2, 1], 5), r"times\[2\] = 1 follows 2"),
        (brownian_motion, ([-1, 2], 5), "no time may be negative"),
        (brownian_motion, (1.0, 5), "flat list"),
    ],
)
def test_bad_input(process, arguments, message, rng):
    with pytest.raises((TypeError, ValueError), match=message):
        process(*arguments, rng=rng)
