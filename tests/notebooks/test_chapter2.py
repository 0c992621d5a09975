"""Chapter 2's own functions, variables and panels, held to exact values."""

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
)
from scipy import integrate, stats

from helpers import estimate, generators
from mc_workbook.contents import BY_LABEL

TABLE = stats.rv_discrete(values=(range(5), [0.1, 0.2, 0.2, 0.2, 0.3]))
BUSY_DESK = stats.rv_discrete(values=(range(5), [0.28, 0.16, 0.16, 0.16, 0.24]))


def assert_trials(ax, target, proposal, envelope):
    """Points fill the space under the envelope evenly, and just those under the target are kept."""
    kept, lost = line(ax, "accepted"), line(ax, "rejected")
    assert np.all(kept[1] < target(kept[0]))
    assert np.all(lost[1] >= target(lost[0]))
    x, height = np.hstack([kept, lost])
    assert_law(x, proposal)
    assert_law(height / envelope(x), stats.uniform())
    assert 0.97 < max(height / envelope(x)) <= 1


class TestChapter2(ChapterContract):
    unit = BY_LABEL["2"]
    panels = 5

    def test_exponential_takes_a_rate_and_survives_a_uniform_of_zero(self, chapter):
        u = np.array([0, 0.3, 0.999])
        assert chapter["exponential_quantile"](u, 4) == pytest.approx(stats.expon.ppf(u, 0, 0.25))
        assert_estimates(chapter["mean_wait"], 0.25, se=0.0025)

    def test_truncated_and_pareto_laws(self, chapter):
        assert_law(chapter["cut_exponential"], stats.truncexpon(1))
        assert_law(chapter["cut_cauchy"], lambda x: (stats.cauchy.cdf(x) - 0.5) / 0.25)
        assert_law(chapter["losses"], stats.pareto(1, scale=2))
        assert_estimates(chapter["large_losses"], 0.1)

    def test_discrete_inversion(self, chapter):
        u = np.linspace(0.001, 0.999, 100)
        by_loop = [chapter["first_step_reaching"](v, chapter["TABLE"]) for v in u]
        assert by_loop == list(chapter["discrete_quantile"](u, chapter["TABLE"]))
        assert by_loop == list(TABLE.ppf(u))
        assert chapter["discrete_quantile"](1 - 2**-53, np.full(10, 0.1)) == 9
        assert_estimates(chapter["bernoulli_share"], 0.3)
        assert_estimates(chapter["mean_department"], 2.4)

    def test_root_finder(self, chapter):
        assert chapter["root"] == pytest.approx(stats.beta(3, 2).ppf(0.9))

    def test_beta_bounds(self, chapter):
        bounds = [chapter["beta_bound"](*ab) for ab in [(3, 2), (2, 1), (1, 1), (8, 8)]]
        assert bounds == pytest.approx([16 / 9, 2, 1, stats.beta(8, 8).pdf(0.5)])
        with pytest.raises(ValueError, match="at least 1"):
            chapter["beta_bound"](0.5, 2)

    def test_beta_sampler(self, chapter):
        assert_law(chapter["betas"], stats.beta(3, 2))
        assert_law(chapter["trial_counts"], stats.geom(9 / 16))
        assert_estimates(chapter["beta_mean"], 0.6)
        assert_estimates(chapter["beta_variance"], 0.04)
        assert_estimates(chapter["beta_cost"], 16 / 9)
        assert_estimates(chapter["wasteful_mean"], 0.6)
        assert_estimates(chapter["wasteful_cost"], 48)
        assert stats.beta(3, 2).cdf(chapter["expected"][[0, -1]]) == pytest.approx([0.0025, 0.9975])

    def test_the_loop_and_the_arrays_make_the_same_draws(self, chapter):
        rng = np.random.default_rng(1)
        draws, trials = zip(*(chapter["one_beta"](3, 2, rng) for _ in range(50)), strict=True)
        x, _, kept = chapter["beta_trials"](3, 2, 16 / 9, 50, np.random.default_rng(1))
        assert (list(x[kept]), len(x)) == (list(draws), sum(trials))

    def test_discrete_rejection(self, chapter):
        assert_estimates(chapter["table_cost"], 1.5)
        for k, share in enumerate(chapter["table_shares"]):
            assert_estimates(share, TABLE.pmf(k))

    @pytest.mark.parametrize(
        ("y", "figures"), [(4, (3.3284, 1.9142, 0.04084)), (1, (1.2071, 0.8536, 0.7105))]
    )
    def test_posterior(self, chapter, y, figures):
        assert chapter["posterior_exactly"](y) == pytest.approx(figures, rel=1.3e-4)
        for result, exact in zip(chapter["posterior"][y], figures, strict=True):
            assert_estimates(result, exact)

    def test_posterior_has_no_bound_at_zero(self, chapter):
        with pytest.raises(ValueError, match="no bound"):
            chapter["posterior_trials"](0, 10, np.random.default_rng(1))

    def test_a_bound_too_small_inflates_the_variance(self, chapter):
        x, _, kept = chapter["beta_trials"](2, 2, 1, 100_000, np.random.default_rng(1))
        assert x[kept].var() == pytest.approx(0.0579, abs=0.001)

    def test_further_methods(self, chapter):
        assert_law(chapter["normals"], stats.norm())
        assert_estimates(chapter["normal_cost"], 1.3155)
        assert_law(chapter["by_alias"], TABLE)
        assert_estimates(chapter["library_mean"], 3.3284)

    def test_rejection_by_a_mask(self, chapter):
        assert_law(chapter["batch_draws"], stats.beta(3, 2))
        assert_estimates(estimate(chapter["mask"]), 9 / 16)

    def test_the_labs_conclusion(self, solved):
        def risk(spares, prior_mean=0.02):
            """By quadrature over the rate, from 12 intervals that add up to 1,297 hours."""
            rates = np.linspace(0, 0.05, 2001)
            weights = rates**12 * np.exp(-1297 * rates - rates / prior_mean)
            return np.average(stats.poisson.sf(spares, 2000 * rates), weights=weights)

        assert risk(32) <= 0.05 < risk(31)
        assert stats.poisson.isf(0.05, 2000 * 12 / 1297) == 26
        assert [risk(26), solved["exact"].sf(26)] == pytest.approx([0.15, 0.15], abs=0.005)
        assert risk(33, 0.04) <= 0.05 < risk(30, 0.01)
        assert abs(solved["stock"] - 32) <= 1 and abs(solved["small_stock"] - 26) <= 1
        assert_law(solved["rates"], stats.gamma(13, scale=1 / 1347))

    def test_alias_columns_give_back_any_table(self, chapter):
        p = np.random.default_rng(1).dirichlet(np.ones(30))
        own, alias = chapter["alias_table"](p)
        assert (own + np.bincount(alias, 1 - own, 30)) / 30 == pytest.approx(p)

    @pytest.mark.parametrize(
        ("title", "setting", "label", "axes", "curve"),
        [
            ("uniforms_through_the_cdf", {"rate": 3}, "F", 0, stats.expon(0, 1 / 3).cdf),
            ("uniforms_through_the_cdf", {"rate": 3}, "theory", 1, stats.expon(0, 1 / 3).pdf),
            ("discrete_staircase", {}, "F", 0, TABLE.cdf),
            ("discrete_staircase", {"p0": 0.28}, "theory", 1, BUSY_DESK.pmf),
            ("beta_by_rejection", {"a": 5, "b": 3}, "f", 0, stats.beta(5, 3).pdf),
            ("beta_by_rejection", {"a": 5, "b": 3}, "theory", 1, stats.beta(5, 3).pdf),
            ("bound_too_small", {"c": 1}, "theory", 1, stats.beta(2, 2).pdf),
            (
                "posterior_against_y",
                {"y": 3},
                "posterior",
                1,
                stats.geninvgauss(0.5, 3 * 2**0.5, scale=3 / 2**0.5).pdf,
            ),
        ],
    )
    def test_panels_draw_the_right_theory(self, chapter, title, setting, label, axes, curve):
        chapter.panels[title].move(**setting)
        x, y = drawn(chapter.panels[title], label, axes)
        assert y == pytest.approx(curve(x))

    @pytest.mark.seed_free
    @pytest.mark.parametrize(
        ("title", "setting", "figures"),
        [
            ("uniforms_through_the_cdf", {"rate": 4, "n": "5,000"}, [0.25]),
            ("beta_by_rejection", {"a": 8, "b": 1, "n": "2,000"}, [8]),
            ("posterior_against_y", {"y": 4}, [3.3284, 0.04084]),
            ("bound_too_small", {"c": 1}, [0.5, 0.05794]),
        ],
    )
    def test_panels_estimate_the_right_figures(self, chapter, title, setting, figures):
        chapter.panels[title].move(**setting)
        shown = re.findall(r"(\S+) ± (\S+) \(exact (\S+)\)", chapter.panels[title].sentence)
        for (value, se, exact), figure in zip(np.array(shown, float), figures, strict=True):
            assert exact == pytest.approx(figure, rel=3e-4)
            assert abs(value - figure) <= 5 * se

    @pytest.mark.seed_free
    def test_a_u_level_with_a_step_belongs_to_that_step(self, chapter):
        for k, u in enumerate([0.1, 0.3, 0.5, 0.7]):
            chapter.panels["discrete_staircase"].move(u=u)
            assert f"step of department {k}," in chapter.panels["discrete_staircase"].sentence

    def test_exponential_proposals_slip_past_the_check_of_the_bound(self):
        rng = np.random.default_rng(1)
        x = generators.rejection_sample(stats.norm.pdf, stats.expon(), 1, 2000, rng=rng)
        assert_law(x.samples, stats.halfnorm())

    @pytest.mark.parametrize(
        ("figure", "axes", "label", "curve"),
        [
            (2, 0, "target $f$", lambda x: x * np.exp(-x)),
            (2, 0, r"envelope $c\,g$", lambda x: 0.8 * np.exp(-x / 2)),
            (3, 2, "theory", stats.geom(9 / 16).pmf),
            (4, 0, "theory", stats.norm.pdf),
            (4, 0, "envelope", lambda x: 1.31549 * np.exp(-abs(x)) / 2),
        ],
    )
    def test_figures_draw_the_right_theory(self, chapter, figure, axes, label, curve):
        x, y = line(chapter.figures[figure].axes[axes], label)
        assert y == pytest.approx(curve(x), rel=1e-5)

    def test_still_arrows_follow_the_generalised_inverse(self, chapter):
        (ax,) = chapter.figures[0].axes
        x, y = np.delete(line(ax, "$F$"), 2, axis=1)  # without the break at the jump
        assert np.diff([x, y]).min() >= 0
        assert list(y[[0, -1]]) == [0, 1]
        dots = [a for a in ax.lines if a.get_marker() == "o"]
        filled = {a.get_xydata()[0, 1]: a.get_markerfacecolor() != "white" for a in dots}
        assert filled == {y[1]: False, y[2]: True}
        place, u = np.array([a.get_xydata()[1] for a in ax.lines if a.get_linestyle() == "--"]).T
        assert place == pytest.approx(np.interp(u - 1e-9, y, x))
        assert list(line(ax, "$F^{-1}(u)$")[0]) == sorted(set(place))

    def test_still_samples_have_their_laws(self, chapter):
        _, (aircraft,), (envelope,), betas, normals = (f.axes for f in chapter.figures)
        hours = [3, 5, 7, 18, 43, 85, 91, 98, 100, 130, 230, 487]
        assert list(line(aircraft, "the real one")[1]) == hours
        fleet = np.array([path.vertices[:, 1] for path in aircraft.collections[0].get_paths()])
        assert np.diff(fleet).min() >= 0
        assert_law(fleet.ravel(), stats.expon(0, np.mean(hours)))
        assert_trials(
            envelope, stats.gamma(2).pdf, stats.expon(0, 2), lambda x: 0.8 * np.exp(-x / 2)
        )
        beyond = sum(np.sum(line(envelope, name)[0] > 8) for name in ("accepted", "rejected"))
        assert [note.get_text() for note in envelope.texts] == [f"{beyond} more →"]
        assert_qq(betas[0], stats.beta(3, 2).cdf, 200, stats.beta(3, 2).cdf)
        assert_qq(betas[1], stats.beta(3, 2).cdf, 10_000)
        assert_bars(betas[2], stats.geom(9 / 16).cdf, 10_000)
        assert_bars(normals[0], stats.norm.cdf, 10_000)
        assert_qq(normals[1], stats.norm.cdf, 10_000, stats.norm.cdf)

    @pytest.mark.seed_free
    @pytest.mark.parametrize("rate", [1.2, 3.5])
    def test_waits_follow_the_rate(self, chapter, rate):
        sentence, left, middle, right = frame(
            chapter, "uniforms_through_the_cdf", rate=rate, n="7,000"
        )
        law = stats.expon(0, 1 / rate)
        x, u = np.array([path.vertices[1] for path in left.collections[0].get_paths()]).T
        assert u == pytest.approx(law.cdf(x))
        beyond = 7000 - round(assert_bars(middle, law.cdf, 7000).sum())
        assert_qq(right, law.cdf, 7000, law.cdf)
        assert_says(sentence, 1 / rate)
        assert [note.get_text() for note in middle.texts] == [f"{beyond} more →"]

    @pytest.mark.seed_free
    @pytest.mark.parametrize("rate", [1, 2, 2.7, 4])
    def test_waits_fill_their_pictures_at_every_rate(self, chapter, rate):
        _, left, middle, right = frame(chapter, "uniforms_through_the_cdf", rate=rate)
        law = stats.expon(0, 1 / rate)
        for ax in (left, middle):
            assert 0.6 < law.ppf(0.99) / ax.get_xlim()[1] < 1
        assert 0.6 < law.pdf(0) / middle.get_ylim()[1] < 1
        assert 0.5 < law.ppf(1 - 0.5 / 500) / right.get_xlim()[1] < 1

    @pytest.mark.seed_free
    def test_doubling_the_rate_changes_only_the_scale(self, chapter):
        def pattern(rate):
            right = frame(chapter, "uniforms_through_the_cdf", rate=rate)[3]
            return line(right, "sample") / right.get_xlim()[1]

        for rate in (1, 1.4, 1.5, 2):
            assert pattern(2 * rate) == pytest.approx(pattern(rate))

    @pytest.mark.seed_free
    @pytest.mark.parametrize(
        ("title", "peak"),
        [
            ("discrete_staircase", 0.3),
            ("beta_by_rejection", 16 / 9),
            ("posterior_against_y", 1),
            ("bound_too_small", 1.5),
        ],
    )
    def test_first_histograms_fill_axes_that_the_seed_never_moves(self, chapter, title, peak):
        (top,) = {frame(chapter, title, seed=seed)[2].get_ylim()[1] for seed in (1, 2, 3)}
        assert 0.7 < peak / top < 1

    @pytest.mark.seed_free
    @pytest.mark.parametrize(("u", "k", "p"), [(0.2, 0, 0.28), (0.35, 1, 0.16), (0.76, 3, 0.16)])
    def test_departments_follow_u_and_p0(self, chapter, u, k, p):
        sentence, left, right = frame(chapter, "discrete_staircase", u=u, p0=0.28, n="20,000")
        assert_curve(left, "F", BUSY_DESK.cdf)
        assert line(left, "F")[0, 1:-1].tolist() == [0, 1, 2, 3, 4]
        assert left.lines[0].get_drawstyle() == "steps-post"
        assert line(left, "your u")[:, 1] == pytest.approx([k, u])
        assert_bars(right, BUSY_DESK.cdf, 20_000)
        low, high = BUSY_DESK.cdf([k - 1, k])
        assert f"u = {u:.2f} meets the step of department {k}," in sentence
        assert f"above {low:.3g} and up to {high:.3g}." in sentence
        assert_says(sentence, p)

    @pytest.mark.seed_free
    def test_betas_follow_both_shapes(self, chapter):
        sentence, left, middle, right = frame(chapter, "beta_by_rejection", a=6, b=4, n="5,000")
        law = stats.beta(6, 4)
        c = law.pdf(5 / 8)
        assert line(left, "c g")[1] == pytest.approx([c, c])
        assert_trials(left, law.pdf, stats.uniform(), lambda x: c)
        assert_bars(middle, law.cdf, 5000)
        assert_qq(right, law.cdf, 5000, law.cdf)
        assert_says(sentence, c)
        trials, cost = re.search(r"5,000 draws took (\S+) trials, or (\S+) ±", sentence).groups()
        assert int(trials.replace(",", "")) / 5000 == pytest.approx(float(cost), abs=0.001)
        assert f"fills {1 / c:.0%} of its box" in sentence

    @pytest.mark.seed_free
    def test_a_flat_beta_rejects_nothing_and_says_so(self, chapter):
        sentence, left, *_ = frame(chapter, "beta_by_rejection", a=1, b=1)
        assert line(left, "rejected").size == 0
        assert "no trial was rejected" in sentence and "nothing varied" not in sentence

    @pytest.mark.seed_free
    @pytest.mark.parametrize(("y", "place"), [(0.3, "left of"), (0.7, "close to"), (3, "right of")])
    def test_variances_follow_the_error_seen(self, chapter, y, place):
        def chance(x):
            return stats.norm.pdf(y, 0, np.sqrt(x)) / stats.norm.pdf(y, 0, y)

        sentence, left, right = frame(chapter, "posterior_against_y", y=y, n="3,000")
        law = stats.geninvgauss(0.5, y * 2**0.5, scale=y / 2**0.5)
        assert_curve(left, "chance", chance)
        assert_trials(left, chance, stats.expon(), lambda x: 1)
        assert_curve(right, "prior", stats.expon.pdf)
        assert_curve(right, "posterior", law.pdf)
        assert_bars(right, law.cdf, 3000)
        assert f"{place} the prior" in sentence
        assert_says(sentence, law.mean(), integrate.quad(lambda x: chance(x) / np.exp(x), 0, 40)[0])

    @pytest.mark.seed_free
    @pytest.mark.parametrize(("c", "verdict"), [(0.6, "fails"), (1.45, "fails"), (2.2, "holds")])
    def test_sliced_draws_follow_the_bound(self, chapter, c, verdict):
        sentence, left, right = frame(chapter, "bound_too_small", c=c, n="20,000")
        target, edges = stats.beta(2, 2).pdf, np.linspace(0, 1, 1001)
        heights = np.minimum(target(edges[1:] - 0.0005), c)
        sliced = stats.rv_histogram((heights, edges), density=True)
        assert_curve(left, "f", target)
        assert line(left, "c g")[1] == pytest.approx([c, c])
        assert_trials(left, target, stats.uniform(), lambda x: c)
        assert_curve(right, "theory", target)
        assert_bars(right, sliced.cdf, 20_000)
        assert_says(sentence, 0.5, np.average((edges[1:] - 0.5005) ** 2, weights=heights))
        assert sentence.startswith(f"The bound {verdict}:")
        assert ("target, whose variance is 0.05" in sentence) == (verdict == "fails")

    @pytest.mark.seed_free
    def test_sentences_follow_n(self, chapter):
        assert_errors_fall_with_n(chapter)
