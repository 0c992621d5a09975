"""A function of one number serves wherever a function is taken, as its array twin does."""

import math
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from numpy.random import default_rng
from scipy import stats

from helpers import generators as g
from helpers import plots

quick = settings(max_examples=10, deadline=None, derandomize=True, database=None)
PROPOSAL = stats.uniform(0, 1)


def step(t):
    return 0 if t < 2 else 1.9


def theory(plot, function):
    ax = Figure().subplots()
    plot(ax, [0.1, 0.4, 0.9], function)
    return next(line for line in ax.lines if line.get_label() in ("theory", "sample")).get_xydata()


def twins(a):
    """Functions from (0, 1) into [0, 1], each with its form for arrays."""
    jump = np.vectorize(lambda x: 0 if x < a else 0.9)
    return [
        (lambda x: math.exp(-a * x), lambda x: np.exp(-a * x)),
        (lambda x: 0 if x < a else x, lambda x: np.where(x < a, 0, x)),
        (lambda x: max(x, a), lambda x: np.maximum(x, a)),
        (lambda x: np.max([x, a]), lambda x: np.maximum(x, a)),
        (lambda x: a, lambda x: np.full(len(x), a)),
        (lambda x: Fraction(1, 2), lambda x: np.full(len(x), 0.5)),
        (lambda x: {True: 0.2, False: 1}[x < a], lambda x: np.where(x < a, 0.2, 1)),
        (jump, lambda x: np.where(x < a, 0, 0.9)),
    ]


@quick
@given(st.floats(0.1, 0.8), st.integers(0, 7), st.integers(0, 10**6))
@pytest.mark.parametrize(
    "use",
    [
        lambda f, rng: g.inverse_transform(f, 50, rng=rng),
        lambda f, rng: g.inverse_transform(f, 1, rng=rng),
        lambda f, rng: g.rejection_sample(f, PROPOSAL, 1, 50, rng=rng).samples,
        lambda f, rng: g.thinned_process(f, 1, 1, rng=rng),
        lambda f, rng: theory(plots.histogram, f),
        lambda f, rng: theory(plots.ecdf, f),
        lambda f, rng: theory(plots.qq, f),
    ],
)
def test_a_function_and_its_twin_give_the_same(use, a, which, seed):
    plain, twin = twins(a)[which]
    assert use(plain, default_rng(seed)) == pytest.approx(use(twin, default_rng(seed)))


@pytest.mark.parametrize("rate", [step, np.vectorize(step), lambda t: 1.0 * np.vectorize(step)(t)])
def test_a_rate_that_starts_at_a_whole_number_is_not_cut_to_whole_numbers(rate):
    rng = default_rng(1)
    counts = [len(g.thinned_process(rate, 2, 10, rng=rng)) for _ in range(200)]
    assert np.mean(counts) == pytest.approx(15.2, abs=5 * math.sqrt(15.2 / 200))


def test_one_number_for_a_whole_array_is_not_taken_for_a_constant():
    x, _ = g.rejection_sample(
        lambda x: np.max(1 - x**2, 0), stats.uniform(-1, 2), 2, 5000, rng=default_rng(2)
    )
    assert stats.kstest(x, stats.beta(2, 2, -1, 2).cdf).pvalue > 1e-6


@pytest.mark.parametrize("target", [lambda x: x * np.max(1 - x**2, 0), lambda x: x / x.sum()])
def test_a_function_that_mixes_its_points_is_named(target):
    with pytest.raises(ValueError, match="alone, but .* in an array"):
        g.rejection_sample(target, PROPOSAL, 1, 10, rng=default_rng(3))


def test_a_formula_with_factorials_gets_whole_numbers_that_do_not_overflow():
    x, _ = g.rejection_sample(
        lambda k: 30**k / math.factorial(k), stats.randint(0, 90), 8e13, 2000, rng=default_rng(4)
    )
    assert x.mean() == pytest.approx(30, abs=5 * math.sqrt(30 / 2000))


def test_a_function_may_return_sympys_numbers():
    x = g.inverse_transform(lambda u: sympy.sqrt(float(u)), 5, rng=default_rng(5))
    assert x == pytest.approx(np.sqrt(default_rng(5).random(5)))


def test_an_error_in_a_function_says_at_which_point():
    with pytest.raises(ValueError) as caught:
        g.inverse_transform(lambda u: math.log(u - 2), 5, rng=default_rng(6))
    assert "quantile(0.538164)" in caught.value.__notes__[0]


def test_a_density_may_fail_outside_its_support_but_not_everywhere():
    ax = Figure().subplots()
    plots.histogram(ax, [0.2, 0.5], lambda x: 0.5 / math.sqrt(x), limits=(-1, 1))
    x, y = ax.lines[0].get_xydata().T
    assert y[x > 0.01] == pytest.approx(0.5 / np.sqrt(x[x > 0.01]))
    with pytest.raises(ValueError, match="all across the plot"):
        plots.histogram(ax, [0.2, 0.5], lambda x: math.sqrt(-x))
