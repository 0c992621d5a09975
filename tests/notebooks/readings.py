"""Read a figure or a panel as a student would: its lines, bars, bands and numbers."""

import re

import numpy as np
import pytest
from scipy import stats


def moved(chapter, title, **setting):
    panel = chapter.panels[title]
    panel.move(**setting)
    return panel


def replayed(chapter, title, **setting):
    """The panel at this setting, and a generator that repeats the draws of its frame."""
    return moved(chapter, title, seed=2, **setting), np.random.default_rng(2)


def frame(chapter, title, **setting):
    """The panel's sentence and then its axes, at this setting."""
    panel = moved(chapter, title, **setting)
    return panel.sentence, *panel.axes


def still(chapter, xlabel):
    """The axes of the still figures that have this label."""
    return [ax for figure in chapter.figures for ax in figure.axes if ax.get_xlabel() == xlabel]


def line(ax, label):
    """The x and y of the one line with this label."""
    (found,) = [a for a in ax.lines if a.get_label() == label]
    return found.get_xydata().T


def lines(ax):
    return {line.get_label(): line.get_xydata().T for line in ax.lines}


def unlabelled(ax):
    return [a.get_xydata().T for a in ax.lines if a.get_label().startswith("_")]


def band(ax, at, index=0):
    """The lower and upper edge of a shaded band at one x."""
    x, y = ax.collections[index].get_paths()[0].vertices.T
    return y[np.isclose(x, at)].min(), y[np.isclose(x, at)].max()


def interval_ends(ax):
    """The lows and highs of a picture of intervals, from left to right."""
    place, ends = np.hstack([line(ax, "covers"), line(ax, "misses")]).reshape(2, -1, 3)
    return ends[place[:, 0].argsort(), :2].T


def numbers(panel, pattern):
    """The numbers that the pattern's groups find in a panel's sentence."""
    return [float(text.replace(",", "")) for text in np.ravel(re.findall(pattern, panel.sentence))]


def assert_says(sentence, *figures):
    found = re.findall(r"(\S+) ± (\S+) \(exact (\S+)\)", sentence)
    value, se, exact = np.array(found, dtype=float).T
    assert exact == pytest.approx(figures, rel=1e-3)
    assert np.all(abs(value - exact) <= 5 * se), sentence


def assert_curve(ax, label, curve):
    x, y = line(ax, label)
    assert y == pytest.approx(curve(x), rel=1e-3), label


def assert_bars(ax, cdf, n, label="sample"):
    """Each bar and each running total is a likely count of n draws. Returns the counts."""
    (shape,) = [a for a in ax.collections if a.get_label() == label]
    left, height, right = shape.get_paths()[0].vertices[:-1].reshape(-1, 8)[:, [0, 3, 4]].T
    counts, mass = n * height * (left[1] - left[0]), cdf(right) - cdf(left)
    assert counts == pytest.approx(counts.round(), abs=1e-6)
    k, p = np.r_[counts, counts.cumsum()].round(), np.r_[mass, mass.cumsum()].clip(0, 1)
    assert np.minimum(stats.binom.cdf(k, n, p), stats.binom.sf(k - 1, n, p)).min() > 1e-9
    return counts.round()


def assert_shares(ax, law, n, index=0):
    """A histogram holds n draws from `law`, a CDF or a long sample. Returns its bins' shares."""
    corners = ax.collections[index].get_paths()[0].vertices[:-1].reshape(-1, 4, 2)
    edges = np.r_[corners[:, 0, 0], corners[-1, 2, 0]]
    shares = corners[:, 1, 1] * np.diff(edges)
    assert n * shares == pytest.approx(np.round(n * shares), abs=1e-6)
    cdf = law(edges) if callable(law) else np.searchsorted(np.sort(law), edges) / len(law)
    assert shares.cumsum() == pytest.approx(cdf[1:] - cdf[0], abs=3.2 / np.sqrt(n))
    return edges, shares


def assert_qq(ax, cdf, n, reference=None):
    """n draws from `cdf`, against the exact quantiles of `reference` or else a second sample."""
    x, y = line(ax, "sample")
    levels, reach = (reference or cdf)(x), np.sqrt(8 / n)  # passed once in millions, by DKW
    if reference:
        assert n * levels[[0, 1, -1]] == pytest.approx([0.5, 1.5, n - 0.5])
    assert cdf(y) == pytest.approx(levels, abs=reach if reference else 2 * reach)
    assert_curve(ax, "perfect match", lambda x: x)


def assert_errors_fall_with_n(chapter):
    for title in chapter.panels:
        few, many = (
            np.array(re.findall(r"± (\d+\.\d+)", frame(chapter, title, n=n)[0]), dtype=float)
            for n in ("500", "3,000")
        )
        assert min(few / many) > 1.3, title  # about √6, and 1 if n is ignored


def said(sentence):
    """Each value ± error in a sentence, as a pair."""
    pairs = re.findall(r"(-?[\d.]*\d) ± ([\d.]*\d)", sentence)
    return [(float(value), float(se)) for value, se in pairs]


def drawn(panel, label, axes=0):
    """The x and y of the line with this label in the panel's present frame."""
    return line(panel.axes[axes], label)
