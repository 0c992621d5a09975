"""A law gives the same pictures, verdicts and law of draws in each of SciPy's forms."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from numpy.random import default_rng
from scipy import special, stats
from shell import check_in_a_cell

from helpers import exercise, plots
from helpers import generators as g

quick = settings(max_examples=3, deadline=None, derandomize=True, database=None)
GAMMA = stats.make_distribution(stats.gamma)


def mixed(a):
    class Mixed(stats.rv_continuous):
        def _pdf(self, x):
            return 0.3 * stats.norm.pdf(x) + 0.7 * stats.norm.pdf(x, a)

        def _cdf(self, x):
            return 0.3 * special.ndtr(x) + 0.7 * special.ndtr(x - a)

        def _rvs(self, size, random_state):
            return random_state.normal(a * (random_state.random(size) < 0.7))

    parts = [stats.Normal(), stats.Normal(mu=a, sigma=1)]
    return Mixed()(), stats.Mixture(parts, weights=[0.3, 0.7])


FORMS = {
    "normal": lambda a: (stats.norm(1, a), stats.Normal(mu=1, sigma=a)),
    "made": lambda a: (stats.gamma(a, 1, 2), 2 * GAMMA(a=a) + 1),
    "mixture": mixed,
    "table": lambda a: (
        stats.binom(6, 1 / (1 + a)),
        stats.rv_discrete(values=(range(7), stats.binom.pmf(range(7), 6, 1 / (1 + a)))),
    ),
}
if hasattr(stats, "Binomial"):  # from SciPy 1.16
    FORMS["binomial"] = lambda a: (stats.binom(9, 1 / (1 + a)), stats.Binomial(n=9, p=1 / (1 + a)))
each_form = pytest.mark.parametrize("forms", FORMS.values(), ids=FORMS)


def picture(plot, x, law):
    ax = Figure().subplots()
    plot(ax, x, law)
    shapes = [shape.get_paths()[0].vertices for shape in ax.collections]
    return np.concatenate([line.get_xydata() for line in ax.lines] + shapes)


@each_form
@quick
@given(a=st.floats(1.1, 4))
def test_each_form_gives_the_same_pictures(forms, a):
    old, new = forms(a)
    x = old.rvs(size=20, random_state=1)
    for plot in (plots.histogram, plots.ecdf, plots.qq):
        assert picture(plot, x, new) == pytest.approx(picture(plot, x, old), abs=1e-6)


@each_form
def test_each_form_gives_the_same_verdicts(forms):
    old, new = forms(2.0)
    answers = [lambda rng, k=k: k * old.rvs(size=3000, random_state=rng) for k in (1, 2)]
    seen = []
    for law in (old, new):
        exercise("test-a-law")(lambda a, law=law: a.expect_law(a.sample(shape=3000), law))
        seen.append([check_in_a_cell("test-a-law", answer)[0] for answer in answers])
    assert [verdict.status for verdict in seen[1]] == ["passed", "failed"]
    assert [verdict.message for verdict in seen[0]] == [verdict.message for verdict in seen[1]]


@each_form
def test_each_form_is_a_proposal_and_a_component(forms):
    old, new = forms(2.0)
    density, rng = getattr(old, "pmf", None) or old.pdf, default_rng(2)
    for x in (
        g.rejection_sample(density, new, 1.5, 4000, rng=rng).samples,
        g.mixture([new], [1], 4000, rng=rng),
    ):
        points = np.quantile(x, [0.1, 0.5, 0.9], method="lower")
        assert np.mean(x[:, None] <= points, axis=0) == pytest.approx(old.cdf(points), abs=0.043)


@pytest.mark.parametrize("plot", [plots.histogram, plots.ecdf, plots.qq])
@pytest.mark.parametrize(
    ("law", "message"),
    [
        (stats.norm(0, -1), "invalid parameters"),
        (stats.Normal(mu=0, sigma=-1), "invalid parameters"),
        (stats.norm([0, 1]), "single number"),
        (stats.gamma, "with its parameters"),
        (stats.Normal, "with its parameters"),
        ("normal", "law must be"),
    ],
)
def test_a_bad_law_is_named(plot, law, message):
    with pytest.raises((TypeError, ValueError), match=message):
        picture(plot, [1.0, 2.5], law)


def test_a_discrete_laws_own_method_stands_for_it():
    law = stats.poisson(3)
    assert (
        picture(plots.histogram, [1, 4], law.pmf) == picture(plots.histogram, [1, 4], law)
    ).all()


def test_a_count_moved_by_a_half_keeps_its_half():
    x = g.mixture([stats.poisson(2, loc=0.5)], [1], 2000, rng=default_rng(3))
    assert set(x % 1) == {0.5}
    assert x.mean() == pytest.approx(2.5, abs=5 * np.sqrt(2 / 2000))


@pytest.mark.parametrize(
    "law",
    [
        stats.skewnorm(4),
        stats.dgamma(2),
        stats.skellam(5, 2),
        stats.betabinom(9, 2, 3),
        mixed(2)[1],
    ],
)
def test_a_mixtures_earlier_draws_stay_whatever_its_laws(law):
    few, more, most = (
        g.mixture([law, stats.norm()], [0.6, 0.4], n, rng=default_rng(4)) for n in (9, 700, 5000)
    )
    assert (few == most[:9]).all() and (more == most[:700]).all()


@pytest.mark.parametrize(
    "law", [stats.gamma(0.5), stats.t(3), stats.poisson(40), stats.randint(0, 7), stats.beta(2, 3)]
)
def test_laws_whose_draws_stay_in_scipy_give_scipys_draws(law):
    (seed,) = default_rng(5).integers(2**63, size=(1, 2))
    expected = law.rvs(size=5000, random_state=default_rng(seed))
    assert (g.mixture([law], [1], 5000, rng=default_rng(5)) == expected).all()


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize(
    ("target", "proposal", "c"),
    [
        (stats.cauchy.pdf, stats.norm(), 100),
        (stats.t(5).pdf, stats.Normal(), 1000),
        (stats.beta(0.9, 1).pdf, stats.uniform(), 4),
        (stats.geom(0.2).pmf, stats.poisson(4), 1000),
    ],
)
def test_a_bound_that_fails_only_far_out_is_refused(target, proposal, c, seed):
    with pytest.raises(ValueError, match="too small"):
        g.rejection_sample(target, proposal, c, 100, rng=default_rng(seed))


def test_a_target_that_fails_only_far_out_is_no_fault():
    table = stats.poisson.pmf(np.arange(60), 2)
    x, _ = g.rejection_sample(lambda k: table[k], stats.poisson(3), 3, 2000, rng=default_rng(6))
    assert x.mean() == pytest.approx(2, abs=5 * np.sqrt(2 / 2000))


@pytest.mark.parametrize(("a", "c"), [(1200, 1), (1200, 1e-300), (657, 1e-319)])
def test_a_target_that_underflows_is_named_and_the_advice_works(a, c):
    b, rng = 2 * a // 3, default_rng(7)
    with pytest.raises(ValueError, match="underflow"):
        g.rejection_sample(lambda x: x**a * (1 - x) ** b, stats.uniform(), c, 100, rng=rng)

    def log_target(x):
        return a * np.log(x) + b * np.log1p(-x)

    x, _ = g.rejection_sample(
        lambda x: np.exp(log_target(x) - log_target(0.6)), stats.uniform(), 1, 2000, rng=rng
    )
    assert stats.kstest(x, stats.beta(a + 1, b + 1).cdf).pvalue > 1e-6
