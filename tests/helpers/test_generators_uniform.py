"""The linear congruential generator, and what all the generators promise in common."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from helpers import generators as g


def test_known_states():
    states = g.lcg(3, seed=0, a=1664525, c=1013904223, m=2**32)
    assert states.tolist() == [1013904223, 1196435762, 3519870697]
    states = g.lcg(1e4, seed=np.int32(1), a=np.int32(16807), c=0, m=2**31 - 1)
    assert (states[2], states[-1]) == (1622650073, 1043618065)
    assert not g.lcg(5, seed=0, a=1664525, c=0, m=2**32).any()


def test_uniforms_give_the_known_ks_p_value():
    m = 2**35 - 31
    u = g.lcg(1000, seed=1, a=5**5, c=0, m=m) / m
    assert stats.kstest(u, "uniform", method="exact").pvalue == pytest.approx(0.9119787, abs=1e-7)


@settings(derandomize=True, deadline=None, database=None, max_examples=50)
@given(st.integers(2, 2**64) | st.just(2**64), st.integers(2, 2**64), st.integers(0, 2**64))
def test_states_match_the_closed_form_for_any_modulus(m, a, c):
    states = g.lcg(20, seed=m - 1, a=a, c=c, m=m)
    assert int(states[-1]) == (a**20 * (m - 1) + c * (a**20 - 1) // (a - 1)) % m
    assert (states / m <= 1).all()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"m": 1}, "m must be at least 2"),
        ({"m": 2**64 + 1}, r"m must be at most 2\*\*64"),
        ({"m": 2.0**61 - 1}, "too large for a float"),
        ({"seed": 16}, "seed must be from 0 to m - 1 = 15"),
        ({"seed": -1}, "seed must be at least 0"),
        ({"a": 1.5}, "a must be a whole number"),
        ({"c": -1}, "c must be at least 0"),
    ],
)
def test_bad_parameters(changes, message):
    with pytest.raises(ValueError, match=message):
        g.lcg(5, **{"seed": 1, "a": 5, "c": 1, "m": 16} | changes)


COUNTED = {
    "inverse": lambda n, rng: g.inverse_transform(np.log, n, rng=rng),
    "discrete": lambda n, rng: g.discrete_inverse([3, 5], [0.4, 0.6], n, rng=rng),
    "rejection": lambda n, rng: g.rejection_sample(np.sqrt, stats.uniform(), 1, n, rng=rng).samples,
    "box_muller": lambda n, rng: g.box_muller(n, rng=rng),
    "mixture": lambda n, rng: g.mixture([stats.norm(), stats.gamma(2)], [0.3, 0.7], n, rng=rng),
    "normal": lambda n, rng: g.multivariate_normal([0, 1], [[2, 1], [1, 2]], n, rng=rng),
    "chain": lambda n, rng: g.markov_chain([[0.5, 0.5], [0.2, 0.8]], 0, n, rng=rng)[1:],
    "brownian": lambda n, rng: g.brownian_motion([1, 2, 3], n, rng=rng),
}
each_generator = pytest.mark.parametrize("draw", COUNTED.values(), ids=COUNTED)


@each_generator
def test_raising_n_keeps_the_earlier_draws(draw):
    many = draw(1e4, np.random.default_rng(1))
    assert len(many) == 10_000
    for n in (0, 1, 7, 5001):
        np.testing.assert_allclose(draw(n, np.random.default_rng(1)), many[:n], atol=1e-12)


@each_generator
def test_a_second_call_gives_new_draws(draw):
    rng = np.random.default_rng(1)
    assert not np.array_equal(draw(100, rng), draw(100, rng))


@each_generator
def test_bad_counts_and_seeds_are_refused(draw):
    for n in (-1, 2.5, np.nan, np.inf, "10", None, True, [3]):
        with pytest.raises((TypeError, ValueError), match="^(n|steps|paths) must be"):
            draw(n, np.random.default_rng(1))
    for rng in (1, None, np.random):
        with pytest.raises(TypeError, match="default_rng"):
            draw(3, rng)


def test_the_numerical_modules_import_nothing_heavy():
    code = (
        "import sys, helpers.generators, helpers.estimates, helpers.studies, helpers.datasets;"
        "print(*{'pandas', 'joblib', 'matplotlib', 'ipywidgets'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], encoding="utf-8").split() == []
