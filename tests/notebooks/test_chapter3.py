"""Chapter 3's own functions, variables and panels, held to exact values."""

import re

import numpy as np
import pytest
from chapter_contract import ChapterContract, assert_estimates, assert_law
from readings import (
    assert_bars,
    assert_curve,
    assert_errors_fall_with_n,
    assert_qq,
    assert_says,
    drawn,
    frame,
    line,
    said,
)
from scipy import integrate, optimize, stats

from helpers import estimate
from mc_workbook.contents import BY_LABEL

N = 40_000


def two_normals(p, d, method="cdf"):
    f = getattr(stats.norm, method)
    return lambda x: p * f(x) + (1 - p) * f(x - d)


def two_clerks(rate, method="cdf"):
    f = getattr(stats.gamma, method)
    return lambda x: (f(x, 2, scale=1 / 2) + f(x, 2, scale=1 / rate)) / 2


def convolved(rate, method="cdf"):
    first, second = stats.gamma(2, scale=1 / 2).pdf, getattr(stats.gamma(2, scale=1 / rate), method)
    return lambda s: integrate.fixed_quad(
        lambda t: s[:, None] * first(np.outer(s, t)) * second(np.outer(s, 1 - t)), 0, 1, n=40
    )[0]


class TestChapter3(ChapterContract):
    unit = BY_LABEL["3"]
    panels = 6

    @pytest.fixture
    def rng(self, chapter):
        return np.random.default_rng([chapter["SEED"], 100])

    @pytest.mark.parametrize(
        ("sampler", "parameters", "law"),
        [
            ("sample_uniform", (-1, 6), stats.uniform(-1, 7)),
            ("sample_normal", (2, 9), stats.norm(2, 3)),
            ("sample_lognormal", (2, 0.7), stats.lognorm(0.7, scale=np.exp(2))),
            ("sample_chi_square", (4,), stats.chi2(4)),
            ("sample_t", (2,), stats.t(2)),
            ("sample_f", (3, 7), stats.f(3, 7)),
            ("sample_gamma", (4, 3), stats.gamma(4, scale=1 / 3)),
            ("sample_beta", (2, 5), stats.beta(2, 5)),
            ("box_muller", (), stats.norm()),
            ("sample_binomial", (7, 0.2), stats.binom(7, 0.2)),
            ("sample_die", (5,), stats.randint(1, 6)),
            ("sample_failures", (4, 0.3), stats.nbinom(4, 0.3)),
            ("t_by_mixing", (1.5,), stats.t(1.5)),
        ],
    )
    def test_samplers_have_their_laws_and_honour_an_odd_n(
        self, chapter, rng, sampler, parameters, law
    ):
        x = chapter[sampler](*parameters, N + 1, rng)
        assert x.shape == (N + 1,)
        assert_law(x, law)

    def test_a_uniform_of_zero_gives_finite_draws(self, chapter):
        class Zeros:
            random = staticmethod(np.zeros)

        assert list(chapter["box_muller"](1, Zeros)) == [0]
        assert list(chapter["sample_gamma"](2, 3, 1, Zeros)) == [0]
        assert list(chapter["sample_failures"](2, 0.3, 1, Zeros)) == [0]
        assert list(chapter["sample_die"](6, 1, Zeros)) == [1]

    def test_the_loops_have_their_laws(self, chapter, rng):
        assert_law(chapter["looped_t"], stats.t(10))
        for name in ("one_pair", "one_polar_pair"):
            x, y = np.transpose([chapter[name](rng) for _ in range(5000)])
            assert_law(x**2 + y**2, stats.chi2(2))
            assert_law(np.arctan2(y, x), stats.uniform(-np.pi, 2 * np.pi))

    @pytest.mark.parametrize("rate", [1, 2, 4])
    def test_squared_exponentials_have_the_gammas_mean_only_at_rate_2(self, rate):
        squared = 3 * stats.expon(scale=1 / rate).moment(2)
        assert squared == pytest.approx(2 * 3 / rate**2)
        assert np.isclose(squared, stats.gamma(3, scale=1 / rate).mean()) == (rate == 2)

    def test_the_three_mistranslations(self):
        laws = stats.norm(5, 9), stats.gamma(3, 2), stats.uniform(2, 6)
        assert [law.mean() for law in laws] == [5, 5, 5]
        assert (laws[0].var(), laws[2].support()) == (81, (2, 8))

    def test_the_labs_conclusion(self, chapter, solved):
        returns, weeks = chapter["dax_returns"], chapter["dax_weeks"]
        assert np.array_equal(weeks, solved["dax_weeks"])
        assert stats.kurtosis(returns, fisher=False) == pytest.approx(9.3, abs=0.05)
        assert np.sum(returns < -5) == 3

        def tail(loss, p, days):
            one_normal = returns.mean(), returns.std(), returns.std()
            mean, calm, wild = solved["fit_days"](returns, p) if p else one_normal
            k = np.arange(days + 1)
            sds = np.sqrt(k * wild**2 + (days - k) * calm**2)
            return stats.binom.pmf(k, days, p) @ stats.norm.sf(loss, -days * mean, sds)

        assert 1859 * tail(5, 0.1, 1) == pytest.approx(3.1, abs=0.05)
        assert 1 / tail(5, 0, 1) / 260 == pytest.approx(9000, rel=0.05)
        for key, p, days, said_to_be in [
            (("day", "one normal"), 0, 1, 3.1),
            (("day", "mixture"), 0.1, 1, 5.5),
            (("week", "one normal"), 0, 5, 6.8),
            (("week", "mixture"), 0.1, 5, 8.5),
            (0.05, 0.05, 1, 5.7),
            (0.2, 0.2, 1, 5.2),
        ]:
            exact = optimize.brentq(lambda x, *rest: tail(x, *rest) - 0.001, 0, 20, (p, days))
            assert exact == pytest.approx(said_to_be, abs=0.05)
            assert_estimates(solved["reserves"][key], exact, reference_error=0.03)

    def test_lognormal_arguments(self, chapter):
        assert_estimates(chapter["lognormal_mean"], 3.0802)
        assert chapter["lognormal_law"].mean() == pytest.approx(3.0802, abs=5e-5)

    def test_beta_both_ways(self, chapter):
        assert_law(chapter["beta_by_gammas"], stats.beta(3, 2))
        assert_law(chapter["by_rejection"].samples, stats.beta(3, 2))

    def test_normal_pairs_are_independent(self, chapter):
        assert_estimates(chapter["both_large"], 0.025171)
        for name in ("normals", "polar_normals"):
            x, y = chapter[name][:10_000].reshape(-1, 2).T
            assert_law(x**2 + y**2, stats.chi2(2))
            assert_law(np.arctan2(y, x), stats.uniform(-np.pi, 2 * np.pi))
        assert_estimates(chapter["polar_acceptance"], 0.785398)

    def test_trials_against_failures(self, chapter):
        assert_law(chapter["geometric_trials"], stats.geom(0.25))
        assert_estimates(estimate(chapter["geometric_trials"]), 4)
        assert_estimates(chapter["numpy_trials"], 4)
        assert_estimates(chapter["numpy_failures"], 3)

    def test_poisson_and_row_sums(self, chapter):
        assert_law(chapter["poisson_counts"], stats.poisson(4))
        assert_law(chapter["row_sums"], stats.chi2(5))

    def test_discrete_mixtures(self, chapter, rng):
        for name in ("looped", "chosen_only", "wasteful", "from_scipy", "from_helpers"):
            assert_law(chapter[name], two_normals(0.3, 3))
        assert_estimates(chapter["mixture_mean"], 2.1)
        assert_estimates(chapter["mixture_variance"], 2.89)
        x, labels = chapter["normal_mixture"]([0.2, 0, 0.8], [-1, 0, 5], [3, 1, 0.5], N, rng)
        assert_law(labels, stats.rv_discrete(values=([0, 2], [0.2, 0.8])))
        assert_law(x[labels == 0], stats.norm(-1, 3))

    def test_a_sum_is_not_a_mixture(self, chapter):
        exact = {"sum": (1.5, 0.625), "mixture": (0.75, 0.375), "average": (0.75, 0.15625)}
        for name, figures in exact.items():
            for result, figure in zip(chapter["clerks"][name], figures, strict=True):
                assert_estimates(result, figure)
        assert_law(chapter["summed"], convolved(4))
        assert_law(chapter["mixed"], two_clerks(4))

    def test_poisson_with_a_gamma_mean(self, chapter):
        assert chapter["claims_law"].stats() == pytest.approx((4 / 3, 16 / 9))
        assert_law(chapter["claims"], stats.nbinom(4, 0.75))
        assert_estimates(estimate((chapter["claims"] - 4 / 3) ** 2), 16 / 9)

    def test_failures(self, chapter):
        assert abs(chapter["false_t"]).max() <= 5**0.5
        assert_estimates(chapter["twelve_tail"], (3**12 - 12 * 2**12 + 66) / 479_001_600)
        # Near 0 the Gamma CDF is x^a / Γ(1 + a), and a float below 2^-1075 rounds to 0.
        assert_estimates(chapter["lost"], (2**-1.075 / 0.99942) ** 2)

    def test_t_tail(self, chapter):
        assert_estimates(chapter["t_tail"], stats.f(1, 2.5).sf(9))

    def test_old_faithful(self, chapter):
        fit = [[97 / 272, 54.4948, 5.8401], [175 / 272, 79.9886, 5.9942]]
        assert chapter["fit"] == pytest.approx(np.array(fit), abs=1e-4)
        assert_law(
            chapter["model_waits"], lambda x: sum(w * stats.norm.cdf(x, *rest) for w, *rest in fit)
        )
        assert (chapter["after_short"].sum(), len(chapter["after_short"])) == (6, 97)

    def test_discoveries(self, chapter):
        rate = chapter["fitted_rate"]
        fitted = stats.nbinom(chapter["fitted_shape"], rate / (1 + rate))
        assert fitted.stats() == pytest.approx((3.1, 5.080808))
        assert chapter["seen"] == pytest.approx(1.63897, abs=1e-5)
        assert chapter["discoveries"].reshape(5, 20).mean(1)[[1, 4]] == pytest.approx([4.6, 1.65])
        assert_estimates(estimate(chapter["steady"]), 1)
        assert np.mean(chapter["steady"] >= chapter["seen"]) < 0.003
        assert 0.4 < np.mean(chapter["varying"] >= chapter["seen"]) < 0.6

    def test_every_relation_in_the_menu_matches_its_law(self, chapter, rng):
        for sampler, parameters, law, *_ in chapter["RELATIONS"].values():
            assert_law(sampler()(*parameters, N, rng), law)

    @pytest.mark.seed_free
    @pytest.mark.parametrize(
        ("name", "sampler", "mean"),
        [
            ("Gamma(3, 4)", "sample_gamma", 0.75),
            ("uniform on (2, 5)", "sample_uniform", 3.5),
            ("N(10, 4)", "sample_normal", 10),
            ("Lognormal(1, 0.25)", "sample_lognormal", np.exp(1.125)),
            ("χ²(3)", "sample_chi_square", 3),
            ("t(5)", "sample_t", 0),
            ("F(5, 20)", "sample_f", 10 / 9),
            ("Beta(3, 2)", "sample_beta", 0.6),
        ],
    )
    def test_a_broken_sampler_shows_in_the_menu(self, chapter, monkeypatch, name, sampler, mean):
        right = chapter[sampler]
        monkeypatch.setitem(chapter.names, sampler, lambda *given: right(*given) + 1)
        ((value, se),) = said(frame(chapter, "relations", relation=name, seed=2)[0])
        assert abs(value - (mean + 1)) < 5 * se

    @pytest.mark.parametrize(
        ("title", "setting", "curves", "figures"),
        [
            ("relations", {"relation": "F(5, 20)"}, [("theory", 0, stats.f(5, 20).pdf)], [10 / 9]),
            ("square_to_plane", {"u": 0.5, "v": 0.7}, [], [0.35]),
            (
                "sums_turn_normal",
                {"term": "uniform", "k": "2", "n": "10,000"},
                [("N(0, 1)", 0, stats.norm.pdf)],
                [(1 - 2 / 6**0.5) ** 2 / 2] * 2,
            ),
            (
                "sums_turn_normal",
                {"term": "squared normal", "k": "50", "n": "10,000"},
                [],
                [stats.poisson(15).sf(24), stats.poisson(35).cdf(24)],
            ),
            (
                "weight_and_separation",
                {"p": 0.8, "d": 5},
                [("mixture", 1, two_normals(0.8, 5, "pdf"))],
                [1, 5],
            ),
            (
                "sum_beside_mixture",
                {"rate": 1},
                [("sum", 0, convolved(1, "pdf")), ("mixture", 1, two_clerks(1, "pdf"))],
                [3, 1.5],
            ),
            (
                "sum_beside_mixture",
                {"rate": 2},
                [("sum", 0, stats.gamma(4, scale=0.5).pdf)],
                [2, 1],
            ),
            (
                "poisson_with_gamma_means",
                {"r": "1"},
                [("theory", 0, stats.expon(0, 4).pdf), ("theory", 1, stats.geom(0.2, -1).pmf)],
                [0.2, 20],
            ),
        ],
    )
    def test_panels_draw_and_say_the_right_theory(self, chapter, title, setting, curves, figures):
        panel = chapter.panels[title]
        panel.move()
        panel.move(**setting)
        for label, axes, curve in curves:
            x, y = drawn(panel, label, axes)
            assert y == pytest.approx(curve(x))
        said = re.findall(r"([\d.]+) ± ([\d.]+) \(exact ([\d.]+)\)", panel.sentence)
        value, se, exact = np.array(said, dtype=float).T
        assert exact == pytest.approx(figures, rel=1e-3)
        assert np.all(abs(value - exact) <= 6 * se)  # 6: both are rounded

    def test_still_figures_draw_the_right_theory(self, chapter):
        betas, counts, mixture, student, geyser, discoveries = chapter.figures

        def waits(x):
            short, long = stats.norm(54.4948, 5.8401), stats.norm(79.9886, 5.9942)
            return (97 * short.pdf(x) + 175 * long.pdf(x)) / 272

        for ax, label, curve in [
            (betas.axes[0], "theory", stats.beta(3, 2).pdf),
            (betas.axes[1], "theory", stats.beta(3, 2).pdf),
            (counts.axes[0], "theory", stats.binom(10, 0.3).pmf),
            (counts.axes[1], "theory", stats.geom(0.25).pmf),
            (counts.axes[2], "theory", stats.poisson(4).pmf),
            (mixture.axes[0], "theory", two_normals(0.3, 3, "pdf")),
            (student.axes[0], "theory", stats.t(2.5).pdf),
            (student.axes[0], "N(0, 1)", stats.norm.pdf),
            (student.axes[1], "theory", stats.t(2.5).pdf),
            (student.axes[1], "N(0, 1)", stats.norm.pdf),
            (geyser.axes[0], "mixture", waits),
            (geyser.axes[1], "mixture", waits),
            (geyser.axes[0], "one normal", stats.norm(70.8971, 13.5950).pdf),
            (discoveries.axes[0], "Poisson", stats.poisson(3.1).pmf),
            (discoveries.axes[0], "mixture", stats.nbinom(4.85156, 3.1 / 5.080808).pmf),
        ]:
            assert_curve(ax, label, curve)

    def test_the_rectangle_becomes_a_slice(self, chapter):
        panel = chapter.panels["square_to_plane"]
        panel.move(u=0.5, v=0.5)
        x, y = drawn(panel, "edge", 1)
        assert np.hypot(x, y)[1:-1] == pytest.approx(stats.rayleigh.median())
        x, y = drawn(panel, "inside", 1)
        assert np.hypot(x, y).max() <= stats.rayleigh.median()
        assert y.min() >= 0

    def test_still_samples_have_their_laws(self, chapter):
        betas, counts, mixture, student, geyser, discoveries = (f.axes for f in chapter.figures)
        for ax, cdf, n in [
            (betas[0], stats.beta(3, 2).cdf, 10_000),
            (betas[1], stats.beta(3, 2).cdf, 10_000),
            (counts[0], stats.binom(10, 0.3).cdf, 5000),
            (counts[1], stats.geom(0.25).cdf, 100_000),
            (counts[2], stats.poisson(4).cdf, 5000),
            (mixture[0], two_normals(0.3, 3), 10_000),
            (student[0], stats.t(2.5).cdf, 10_000),
            (student[1], stats.t(2.5).cdf, 10_000),
        ]:
            assert_bars(ax, cdf, n)
        assert_qq(betas[2], stats.beta(3, 2).cdf, 10_000)
        assert_qq(mixture[1], two_normals(0.3, 3), 10_000)

        def waits(x):
            short, long = stats.norm(54.4948, 5.8401), stats.norm(79.9886, 5.9942)
            return (97 * short.cdf(x) + 175 * long.cdf(x)) / 272

        assert_bars(geyser[0], waits, 272, "real")
        assert_bars(geyser[1], waits, 272, "simulated")
        assert_qq(geyser[2], waits, 272)
        assert_bars(discoveries[0], stats.nbinom(4.85156, 3.1 / 5.080808).cdf, 100, "real")
        for label, name in [("Poisson", "steady"), ("mixture", "varying")]:
            assert_bars(discoveries[1], stats.ecdf(chapter[name]).cdf.evaluate, 5000, label)
        assert line(discoveries[1], "real")[0] == pytest.approx([5.080808 / 3.1] * 2)

    @pytest.mark.seed_free
    @pytest.mark.parametrize(
        ("name", "law"),
        [
            ("Gamma(3, 4)", stats.gamma(3, scale=0.25)),
            ("uniform on (2, 5)", stats.uniform(2, 3)),
            ("N(10, 4)", stats.norm(10, 2)),
            ("Lognormal(1, 0.25)", stats.lognorm(0.5, scale=np.e)),
            ("χ²(3)", stats.chi2(3)),
            ("t(5)", stats.t(5)),
            ("F(5, 20)", stats.f(5, 20)),
            ("Beta(3, 2)", stats.beta(3, 2)),
        ],
    )
    def test_relations_follow_the_menu(self, chapter, name, law):
        sentence, left, right = frame(chapter, "relations", relation=name, n="20,000")
        assert_curve(left, "theory", law.pdf)
        outside = 20_000 - round(assert_bars(left, law.cdf, 20_000).sum())
        assert_qq(right, law.cdf, 20_000, law.cdf)
        assert_says(sentence, law.mean())
        notes = [re.sub(r"\D", "", note.get_text()) for note in left.texts]
        assert sum(map(int, notes)) == outside < 200
        assert ("ends at a wall" in sentence) == (name in ("uniform on (2, 5)", "Beta(3, 2)"))
        gap = line(right, "sample")[1, -1] - law.isf(0.5 / 20_000)
        place = "on" if abs(gap) < 0.005 else f"{abs(gap):.2f} {'above' if gap > 0 else 'below'}"
        assert f"lies {place} the line" in sentence

    @pytest.mark.seed_free
    def test_pairs_follow_u_and_v(self, chapter):
        sentence, left, right = frame(chapter, "square_to_plane", u=0.4, v=0.7, n="20,000")
        for label, wanted in [("inside", True), ("outside", False), ("edge", True)]:
            (u, v), (x, y) = line(left, label), line(right, label)
            assert np.all(((u <= 0.4) & (v <= 0.7)) == wanted)
            assert x + 1j * y == pytest.approx(stats.rayleigh.ppf(u) * np.exp(2j * np.pi * v))
        assert line(left, "edge")[:, [1, -2, -1]].tolist() == [[0.4, 0.4, 0], [0, 0.7, 0.7]]
        for uniforms in np.hstack([line(left, "inside"), line(left, "outside")]):
            assert_law(uniforms, stats.uniform())
        assert f"angle 252° and radius {stats.rayleigh.ppf(0.4):.2f}" in sentence
        assert_says(sentence, 0.28)
        assert "a whole disc with radius 1.18" in frame(chapter, "square_to_plane", u=0.5, v=1)[0]

    @pytest.mark.seed_free
    @pytest.mark.parametrize(
        ("term", "k", "law"),
        [
            ("exponential", "12", stats.chi2(24, scale=0.5)),
            ("uniform", "3", stats.irwinhall(3)),
            ("squared normal", "20", stats.gamma(10, scale=2)),
        ],
    )
    def test_sums_follow_the_term_and_k(self, chapter, term, k, law):
        def cdf(z):
            return law.cdf(law.mean() + law.std() * z)

        sentence, left, right = frame(chapter, "sums_turn_normal", term=term, k=k, n="10,000")
        assert_curve(left, "N(0, 1)", stats.norm.pdf)
        assert_bars(left, cdf, 10_000)
        assert_qq(right, cdf, 10_000, stats.norm.cdf)
        assert_says(sentence, cdf(-2), 1 - cdf(2))
        assert f"A normal has {stats.norm.sf(2):.4f} in each" in sentence
        assert ("symmetric" if term == "uniform" else "lopsided") in sentence

    @pytest.mark.seed_free
    def test_a_tail_that_cannot_happen_is_said_in_words(self, chapter):
        sentence, *_ = frame(chapter, "sums_turn_normal", k="4")
        assert "can't fall below −2" in sentence
        assert_says(sentence, stats.poisson(8).cdf(3))
        assert "Share below −2" in frame(chapter, "sums_turn_normal", k="5")[0]
        assert "never passes" in frame(chapter, "sums_turn_normal", term="uniform", k="1")[0]

    @pytest.mark.seed_free
    @pytest.mark.parametrize(
        ("p", "d", "phrase"),
        [
            (0.5, 2, "only one peak"),
            (0.5, 2.1, "two peaks"),
            (0.15, 3, "only one peak"),
            (0.25, 3, "two peaks"),
            (0.05, 6, "two peaks"),
            (0, 3, "all the weight"),
            (1, 3, "all the weight"),
            (0.3, 0, "coincide"),
        ],
    )
    def test_the_sentence_counts_the_peaks(self, chapter, p, d, phrase):
        assert phrase in frame(chapter, "weight_and_separation", p=p, d=d)[0]

    @pytest.mark.seed_free
    def test_humps_follow_the_weight_and_separation(self, chapter):
        sentence, left, right = frame(chapter, "weight_and_separation", p=0.65, d=5, n="20,000")
        dashed = [a.get_xydata().T for a in right.lines if a.get_linestyle() == "--"]
        parts = [("from N(0, 1)", 0.65, stats.norm(0, 1)), ("from N(d, 1)", 0.35, stats.norm(5, 1))]
        for (x, y), (label, weight, law) in zip(dashed, parts, strict=True):
            assert y == pytest.approx(weight * law.pdf(x))
            draws, _ = line(left, label)
            assert_law(draws, law)
            assert len(draws) / 300 == pytest.approx(weight, abs=0.14)
        assert_bars(right, two_normals(0.65, 5), 20_000)
        assert_says(sentence, 1.75, 6.6875)

    @pytest.mark.seed_free
    def test_clerks_follow_the_rate(self, chapter):
        sentence, left, right = frame(chapter, "sum_beside_mixture", rate=2.5, n="20,000")
        for ax, label, law in [(left, "sum", convolved), (right, "mixture", two_clerks)]:
            assert_curve(ax, label, law(2.5, "pdf"))
            assert_bars(ax, law(2.5), 20_000)
            both = line(ax, "X and Y")
            halves = np.split(both[:, np.isfinite(both[0])], 2, axis=1)
            for (x, y), rate in zip(halves, (2, 2.5), strict=True):
                assert y == pytest.approx(stats.gamma.pdf(x, 2, scale=1 / rate))
        assert_says(sentence, 1.8, 0.9)
        assert "halfway" in sentence
        assert "the same law as each" in frame(chapter, "sum_beside_mixture", rate=2)[0]

    @pytest.mark.seed_free
    @pytest.mark.parametrize("r", [1.5, 16])
    def test_claims_follow_the_shape(self, chapter, r):
        sentence, left, right = frame(chapter, "poisson_with_gamma_means", r=str(r), n="20,000")
        means, claims = stats.gamma(r, scale=4 / r), stats.nbinom(r, r / (r + 4))
        assert_curve(left, "theory", means.pdf)
        assert_bars(left, means.cdf, 20_000)
        assert_curve(right, "theory", claims.pmf)
        assert_curve(right, "Poisson(4)", stats.poisson(4).pmf)
        assert_bars(right, claims.cdf, 20_000)
        assert_says(sentence, claims.pmf(0), claims.var())
        assert f"{claims.pmf(0) / stats.poisson(4).pmf(0):.1f} times as likely" in sentence

    @pytest.mark.seed_free
    @pytest.mark.parametrize(
        ("title", "axes", "setting"),
        [
            ("relations", 0, {}),
            ("sums_turn_normal", 0, {}),
            ("sums_turn_normal", 0, {"k": "50"}),
            ("weight_and_separation", 1, {}),
            ("sum_beside_mixture", 1, {}),
            ("sum_beside_mixture", 1, {"rate": 1}),
            ("poisson_with_gamma_means", 0, {}),
            ("poisson_with_gamma_means", 0, {"r": "64"}),
        ],
    )
    def test_curves_fill_axes_that_ignore_the_seed(self, chapter, title, axes, setting):
        views = set()
        for seed in (1, 2):
            ax = frame(chapter, title, seed=seed, **setting)[1 + axes]
            views.add((*ax.get_xlim(), *ax.get_ylim()))
        ((*_, top),) = views
        assert 0.55 * top < max(np.nanmax(curve.get_ydata()) for curve in ax.lines) < top

    @pytest.mark.seed_free
    def test_sentences_follow_n(self, chapter):
        assert_errors_fall_with_n(chapter)
