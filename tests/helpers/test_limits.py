"""Input past a stated limit is refused before it takes any memory. Rounding error is no fault."""

import math
from decimal import Decimal

import numpy as np
import pytest
import sympy
from matplotlib.figure import Figure
from numpy.random import default_rng
from scipy import stats

from helpers import estimate, plots, replicate
from helpers import generators as g
from mc_workbook.checking.guard import run_within

RNG = default_rng(1)
FLAT = stats.uniform()
SAMPLERS = {
    "lcg": lambda n: g.lcg(n, seed=1, a=5, c=1, m=16),
    "inverse": lambda n: g.inverse_transform(np.sqrt, n, rng=RNG),
    "discrete": lambda n: g.discrete_inverse([1, 2], [0.5, 0.5], n, rng=RNG),
    "rejection": lambda n: g.rejection_sample(FLAT.pdf, FLAT, 1, n, rng=RNG),
    "box_muller": lambda n: g.box_muller(n, rng=RNG),
    "mixture": lambda n: g.mixture([FLAT], [1], n, rng=RNG),
    "normal": lambda n: g.multivariate_normal([0] * 100, np.eye(100), n // 100, rng=RNG),
    "chain": lambda n: g.markov_chain([[1]], 0, n, rng=RNG),
    "poisson": lambda n: g.poisson_process(1, n, rng=RNG),
    "thinned": lambda n: g.thinned_process(lambda t: 1, 1, n, rng=RNG),
    "brownian": lambda n: g.brownian_motion(np.arange(1000), n // 1000, rng=RNG),
    "replicate": lambda n: replicate(lambda rng: rng.random(1000), n // 1000, rng=RNG),
}


def capped(work):
    """The time only ends a hang: no refusal comes near it."""
    return run_within(work, seconds=120, memory=400e6)


@pytest.mark.parametrize("n", [201_000_000, 1e12, 1e30])
@pytest.mark.parametrize("sampler", SAMPLERS.values(), ids=SAMPLERS)
def test_too_many_draws_are_refused(sampler, n):
    with pytest.raises(ValueError, match="the limit is 200,000,000"):
        capped(lambda: sampler(n))


def test_too_many_trials_are_refused():
    with pytest.raises(ValueError, match="would take too long"):
        capped(lambda: g.rejection_sample(FLAT.pdf, FLAT, 100, 1e8, rng=RNG))


def test_too_many_bars_or_axes_are_refused():
    with pytest.raises(ValueError, match="bins may be at most 10,000"):
        capped(lambda: plots.histogram(Figure().subplots(), [0.5, 1], bins=1e9))
    with pytest.raises(ValueError, match="axes may be at most 100"):
        capped(lambda: plots.figure(10**6))


@pytest.mark.parametrize("limits", [None, (0, 1e9)])
@pytest.mark.parametrize("plot", [plots.histogram, plots.ecdf, plots.qq])
def test_a_very_long_tail_is_drawn_in_bounded_memory(plot, limits):
    law, ax = stats.zipf(1.5), Figure().subplots()
    capped(lambda: plot(ax, law.rvs(10_000, random_state=2), law, limits=limits))
    x, y = ax.lines[0].get_xydata().T
    assert 1 < len(x) < 1000 and np.isfinite(y).all()
    if plot is plots.histogram and limits is None:
        assert (x[0], y[0]) == pytest.approx((1, 1 / 2.6123753))
        assert "more →" in ax.texts[0].get_text()


def test_a_row_may_be_off_by_its_rounding_error():
    rows = [[0.8, 0.2, 1 - 0.8 - 0.2], [0.5, 0.5, 0], [0, 0, 1]]
    assert set(g.markov_chain(rows, 0, 500, rng=RNG)) == {0, 1}


@pytest.mark.parametrize("kind", [np.float32, np.float16])
def test_rounding_is_judged_at_the_inputs_own_precision(kind):
    for size in range(2, 60):
        w = RNG.random((size, size)).astype(kind)
        w /= w.sum(axis=1, keepdims=True)
        assert g.discrete_inverse(range(size), w[0], 9, rng=RNG).max() < size
        assert g.markov_chain(w, 0, 9, rng=RNG).max() < size
    with pytest.raises(ValueError, match="must sum to 1"):
        g.discrete_inverse([1, 2], np.array([0.5, 0.48], kind), 9, rng=RNG)


@pytest.mark.parametrize("exact", [sympy.E - 1, Decimal("1.718281828"), np.array(math.e - 1)])
def test_whatever_is_one_number_is_a_number(exact):
    assert estimate([1, 2], exact=exact).exact == pytest.approx(1.718281828)


@pytest.mark.parametrize("exact", [sympy.Symbol("x"), "1.5", 1j, [1], True])
def test_nothing_else_is(exact):
    with pytest.raises(TypeError, match="exact must be a single number"):
        estimate([1, 2], exact=exact)
