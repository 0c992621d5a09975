"""Where labelled inputs meet, their order changes nothing, or the mismatch is named."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from numpy.random import default_rng
from scipy import stats

from helpers import estimate, estimate_ratio, plots, replicate
from helpers import generators as g

NAMES = ["wet", "dry", "snow"]
P = pd.Series([0.2, 0.7, 0.1], NAMES)
X = pd.Series([1.0, 2.0, 5.0], NAMES)
CHAIN = pd.DataFrame([[0.1, 0.6, 0.3], [0.5, 0.4, 0.1], [0.9, 0, 0.1]], NAMES, NAMES)
COV = pd.DataFrame([[1, 0.5, 0], [0.5, 4, -1], [0, -1, 9]], NAMES, NAMES)
LAWS = pd.Series([stats.norm(k) for k in (0, 10, 20)], NAMES)


def drawn(plot, *args, **options):
    ax = Figure().subplots()
    plot(ax, *args, **options)
    return np.nan_to_num(np.concatenate([line.get_xydata() for line in ax.lines]))


# Each takes a function that rearranges an input's labels.
USES = {
    "chain": lambda f: g.markov_chain(f(CHAIN.T).T, 0, 50, rng=default_rng(1)),
    "table": lambda f: g.discrete_inverse(X, f(P), 50, rng=default_rng(1)),
    "mixture": lambda f: g.mixture(LAWS, f(P), 50, rng=default_rng(1)),
    "cov": lambda f: g.multivariate_normal(X, f(COV).T, 5, rng=default_rng(1)),
    "cov's columns": lambda f: g.multivariate_normal([0] * 3, f(COV).T, 5, rng=default_rng(1)),
    "ratio": lambda f: np.array(estimate_ratio(X, f(P)).interval()),
    "intervals": lambda f: drawn(plots.intervals, X, f(X + P), 2),
    "power": lambda f: drawn(plots.power_curve, f(X), P, 100, exact=f(P / 2)),
}
LENIENT = {
    "points": lambda f: drawn(plots.points, X, f(P)),
    "labels as values": lambda f: g.discrete_inverse(NAMES, f(P), 50, rng=default_rng(1)),
}


@pytest.mark.parametrize("use", [*USES.values(), *LENIENT.values()], ids=[*USES, *LENIENT])
@settings(max_examples=6, deadline=None, derandomize=True, database=None)
@given(order=st.permutations(NAMES))
def test_permuting_labels_changes_nothing(use, order):
    assert np.array_equal(use(lambda x: x.loc[order]), use(lambda x: x.to_numpy()))


@pytest.mark.parametrize("use", USES.values(), ids=USES)
def test_other_labels_are_named(use):
    with pytest.raises(ValueError, match="labels of .*'Dry'.*to_numpy"):
        use(lambda x: x.rename({"dry": "Dry"}))


@pytest.mark.parametrize("use", USES.values(), ids=USES)
def test_row_numbers_are_no_labels(use):
    assert np.array_equal(use(lambda x: x.reset_index(drop=True)), use(lambda x: x.to_numpy()))


def test_a_series_against_itself_one_step_on_is_paired_in_order():
    assert drawn(plots.points, X[:-1], X[1:]).tolist() == [[1, 2], [2, 5]]


def test_labels_that_may_be_row_numbers_or_values_are_named():
    shares = pd.Series([1, 1, 1, 2, 2, 0]).value_counts(normalize=True)
    with pytest.raises(ValueError, match=r"probabilities.loc\[values\]"):
        g.discrete_inverse([0, 1, 2], shares, 9, rng=default_rng(1))
    x = g.discrete_inverse([0, 1, 2], shares.loc[[0, 1, 2]], 4000, rng=default_rng(1))
    assert np.mean(x == 1) == pytest.approx(0.5, abs=0.04)


@pytest.mark.parametrize("faces", [["H", "T"], [1, 2]])
@pytest.mark.parametrize("wrap", [lambda counts: counts, lambda counts: (counts, counts)])
def test_results_whose_labels_move_are_named_and_the_advice_works(faces, wrap):
    def counts(rng):
        return pd.Series(rng.choice(faces, 9)).value_counts()

    with pytest.raises(RuntimeError, match="its labels are .* .reindex"):
        replicate(lambda rng: wrap(counts(rng)), 200, rng=default_rng(2))
    x = replicate(lambda rng: counts(rng).reindex(faces, fill_value=0), 200, rng=default_rng(2))
    assert estimate(x[:, 0]).value == pytest.approx(4.5, abs=5 * 1.5 / np.sqrt(200))


def test_results_that_keep_only_row_numbers_are_taken_in_order():
    x = replicate(lambda rng: pd.Series(rng.random(9)).nlargest(2), 20, rng=default_rng(3))
    assert (x[:, 0] > x[:, 1]).all()
