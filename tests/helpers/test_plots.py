"""What the plots draw, read back from their artists."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

from helpers import plots


@pytest.fixture
def ax():
    return Figure().subplots()


def line(ax, label):
    (found,) = [artist for artist in ax.lines if artist.get_label() == label]
    return found.get_xydata().T


def test_a_histogram_counts_draws_outside_its_limits_in_the_total(ax):
    plots.histogram(ax, [0.1, 0.2, 0.7, 5], limits=(0, 1), bins=2)
    x, y = ax.collections[0].get_paths()[0].vertices.T
    assert np.trapezoid(y, x) == pytest.approx(3 / 4)
    assert y.max() == pytest.approx(1)
    assert [note.get_text() for note in ax.texts] == ["1 more →"]


def test_whole_numbers_get_a_bar_each(ax):
    plots.histogram(ax, [0, 1, 1, 3], stats.poisson(1))
    assert ax.collections[0].get_paths()[0].vertices[1:16:4, 1] == pytest.approx(
        [0.25, 0.5, 0, 0.25]
    )
    assert line(ax, "theory")[1] == pytest.approx(stats.poisson.pmf(range(4), 1))


def test_a_thinned_qq_plot_keeps_the_extremes_at_their_own_levels(ax):
    x = np.random.default_rng(1).standard_normal(5000)
    plots.qq(ax, x, stats.norm())
    exact, seen = line(ax, "sample")
    assert len(seen) <= 150
    assert set(np.sort(x)[np.r_[:10, -10:0]]) <= set(seen)
    assert stats.norm.cdf(exact) == pytest.approx((np.sort(x).searchsorted(seen) + 0.5) / 5000)


def test_the_ecdf_is_scipys(ax):
    x = np.random.default_rng(1).random(3000)
    plots.ecdf(ax, x, stats.uniform(), band=0.1)
    places, heights = line(ax, "sample")[:, 1:]
    assert heights == pytest.approx(stats.ecdf(x).cdf.evaluate(places))


def test_intervals_that_miss_are_marked(ax):
    plots.intervals(ax, [0, 2, -3], [2, 3, 0], truth=1)
    assert set(line(ax, "misses")[0]) == {2, 3}


def test_a_power_curves_band_is_wilsons(ax):
    plots.power_curve(ax, [0, 1], [0, 0.3], 50)
    band = ax.collections[0].get_paths()[0].vertices[:4, 1]
    wilson = [stats.binomtest(k, 50).proportion_ci(method="wilson") for k in (0, 15)]
    assert band == pytest.approx([0, wilson[1].low, wilson[1].high, wilson[0].high], abs=1e-6)


def test_steps_jump_upright(ax):
    plots.paths(ax, [0, 1, 3], [0, 1, 2], steps=True)
    assert ax.collections[0].get_segments()[0].tolist() == [[0, 0], [1, 0], [1, 1], [3, 1], [3, 2]]


@pytest.mark.parametrize("sample", [[], [2.0], [2.0, 2.0]])
def test_empty_and_constant_samples_plot(ax, sample):
    for plot in (plots.histogram, plots.qq, plots.ecdf):
        plot(ax, sample, stats.norm())
        assert np.diff(ax.get_xlim()) > 0


def test_round_up():
    assert [plots.round_up(v) for v in (0.03, 1, 1.1, 2, 7, 420)] == [0.05, 1, 2, 2, 10, 500]
    assert [plots.round_up(v, fine=True) for v in (1.1, 2.1, 7, 610)] == [1.5, 3, 7, 700]


@pytest.mark.parametrize(
    ("plot", "words"),
    [
        (lambda ax: plots.histogram(ax, [1, np.nan]), "x has NaN or infinity in 1 of 2"),
        (lambda ax: plots.qq(ax, np.ones((3, 2)), stats.norm()), "shape"),
        (lambda ax: plots.ecdf(ax, [1, 2], limits=(2, 1)), "lower first"),
        (lambda ax: plots.paths(ax, [0, 1], np.ones((2, 3))), "column for each time"),
        (lambda ax: plots.intervals(ax, [2], [1], 0), "low first"),
        (lambda ax: plots.power_curve(ax, [0], [40], 100), "between 0 and 1"),
    ],
)
def test_bad_input_is_refused(ax, plot, words):
    with pytest.raises(ValueError, match=words):
        plot(ax)
