"""Chapter 6's own functions, variables and panels, held to exact values."""

import itertools
import re

import numpy as np
import pytest
from chapter_contract import ChapterContract, assert_estimates
from readings import (
    assert_shares,
    band,
    drawn,
    interval_ends,
    line,
    moved,
    numbers,
    said,
    still,
    unlabelled,
)
from scipy import special, stats

from helpers import estimate
from mc_workbook.contents import BY_LABEL


def paths(collection):
    """The x and y of a group of paths, with a row for each."""
    return np.transpose([path.vertices for path in collection.get_paths()], (2, 0, 1))


class TestChapter6(ChapterContract):
    unit = BY_LABEL["6"]
    panels = 6

    def test_three_ways_to_the_mean_leak(self, chapter):
        assert [chapter["LEAK"], chapter["by_quadrature"]] == pytest.approx([0.43233] * 2, abs=5e-6)
        assert_estimates(chapter["mean_leak"], 0.43233, se=0.001098)
        fourth = stats.norm.expect(lambda z: np.sin(z) ** 4)
        assert_estimates(chapter["leak_variance"], fourth - 0.432332**2)
        assert_estimates(chapter["share_below"], 0.15866, se=0.001155)

    def test_standard_errors_agree_with_scipy(self, chapter):
        x = np.random.default_rng(1).exponential(size=(3, 20))
        assert chapter["mean_and_error"](x)[1] == pytest.approx(stats.sem(x, axis=1))
        assert chapter["estimate_variance"](x[0]).value == pytest.approx(stats.tvar(x[0]))
        means, errors = chapter["running"](x)
        assert means[:, 6] == pytest.approx(x[:, :7].mean(axis=1))
        assert errors[:, 6] == pytest.approx(stats.sem(x[:, :7], axis=1))

    def test_running_errors_survive_a_large_mean(self, chapter):
        x = np.random.default_rng(1).normal(1e8, 1, 10_000)
        assert np.mean(x**2) - x.mean() ** 2 != pytest.approx(x.var(), rel=0.5)
        result = chapter["welford"](iter(x).__next__, len(x))
        assert result.value == pytest.approx(x.mean(), abs=1e-5)
        assert result.se == pytest.approx(stats.sem(x))
        wanted = [stats.sem(x[:k]) for k in (2, 50, 10_000)]
        assert chapter["running"](x)[1][[1, 49, -1]] == pytest.approx(wanted, rel=1e-5)
        assert_estimates(chapter["far_from_zero"], 1e8, se=0.01)

    def test_t_interval(self, chapter):
        x = np.random.default_rng(1).exponential(size=8)
        wanted = stats.ttest_1samp(x, 0).confidence_interval(0.9)
        assert chapter["t_interval"](x, 0.9) == pytest.approx(tuple(wanted))
        assert_estimates(chapter["leak_coverage"], 0.95, reference_error=0.003)

    @pytest.mark.parametrize("hits", [0, 2, 300, 1000])
    def test_wilson_interval(self, chapter, hits):
        wanted = stats.binomtest(hits, 1000).proportion_ci(method="wilson")
        assert chapter["wilson"](hits / 1000, 1000) == pytest.approx(tuple(wanted), abs=1e-6)

    def test_wald_interval_fails_when_hits_are_few(self, chapter):
        assert chapter["wald"](0.5, 100) == pytest.approx((0.402, 0.598))
        assert chapter["wald"](0, 1000) == (0, 0)
        # At one expected hit, Wald's interval covers after 1 to 5 hits, and Wilson's after 0 to 2.
        law, coverage = stats.binom(1000, 0.001), chapter["exact_coverage"]
        assert coverage(chapter["wald"], 0.001, 1000) == pytest.approx(law.cdf(5) - law.pmf(0))
        assert coverage(chapter["wilson"], 0.001, 1000) == pytest.approx(law.cdf(2))

    def test_choosing_n(self, chapter):
        needed = chapter["draws_needed"]
        assert (needed(1, 0.01), needed(1, 0.01, 1.96), needed(0.25, 0.01)) == (10000, 38416, 2500)
        assert [needed(v, 0.001) for v in chapter["GAMMA_VARIANCES"]] == [751_498, 6391]
        assert_estimates(chapter["planned_leak"], 0.43233, se=0.001)

    def test_urn_counts_only_the_plays_kept(self, chapter):
        assert_estimates(chapter["second"], 0.7)
        assert_estimates(chapter["first_given_second"], 16 / 21, se=0.00509)
        assert chapter["first_given_second"].n == chapter["second_red"].sum()

    def test_the_delta_method_gives_the_error_of_the_plays_kept(self, chapter):
        kept, ratio = chapter["first_given_second"], chapter["urn_ratio"]
        assert_estimates(ratio, 16 / 21, se=0.00509)
        for pair in [(ratio.value, ratio.se), (chapter["ratio"], chapter["ratio_se"])]:
            assert pair == pytest.approx((kept.value, kept.se), rel=1e-3)

    def test_bounded_and_unbounded_ranges(self, chapter):
        assert chapter["wave"].exact == pytest.approx(7.95493, abs=5e-6)
        assert_estimates(chapter["wave"], 7.95493)
        assert_estimates(chapter["upper_half"], 0.5)
        assert_estimates(chapter["lower_half"], 0.5)
        rng = np.random.default_rng(1)
        assert_estimates(estimate(chapter["interval_values"](np.square, 2, 5, 10_000, rng)), 39)
        assert_estimates(estimate(chapter["tail_values"](stats.norm.pdf, 1, 10_000, rng)), 0.15866)

    def test_one_integral_from_several_densities(self, chapter):
        assert chapter["DECAY_SD"] == pytest.approx([0.18099, 0.48223], abs=5e-6)
        assert_estimates(chapter["by_uniforms"], 0.63212, se=0.0018099)
        assert_estimates(chapter["by_exponentials"], 0.63212, se=0.0048223)
        assert chapter["GAMMA"] == pytest.approx(0.961766, abs=5e-7)
        assert chapter["GAMMA_VARIANCES"] == pytest.approx([0.75150, 0.0063903], rel=1e-5)
        for name, variance in [("Exp(1)", 0.75150), ("Gamma(2, 1)", 0.0063903)]:
            values = chapter["gamma_values"][name]
            assert_estimates(estimate(values), 0.961766, se=variance**0.5 / 100)
            assert chapter["pilot_shares"][name, 10].value < 0.4
            assert chapter["pilot_shares"][name, 1000].value > 0.9

    def test_normal_cdf_from_shared_uniforms(self, chapter):
        for x, exact in {-2: 0.022750, -1: 0.158655, 1: 0.841345, 2: 0.977250}.items():
            assert_estimates(chapter["table"][x], exact)
        assert chapter["table"][-2].value + chapter["table"][2].value == pytest.approx(1)
        errors = chapter["shared"] - stats.norm.cdf(np.linspace(-3, 3, 61))
        assert errors == pytest.approx(-errors[:, ::-1])

    def test_hit_or_miss(self, chapter):
        assert chapter["PI_VARIANCES"] == pytest.approx([2.69677, 0.79706], abs=5e-6)
        assert_estimates(estimate(chapter["pi_values"]["darts"]), np.pi, se=0.016422)
        assert_estimates(estimate(chapter["pi_values"]["heights"]), np.pi, se=0.008928)
        assert_estimates(chapter["ball_volume"], 4.18879)

    def test_variance_from_one_run_and_from_many(self, chapter):
        assert_estimates(chapter["from_one_run"], 0.79706 / 500)
        assert_estimates(chapter["from_replications"], 0.79706 / 500)
        z = np.random.default_rng(1).standard_normal((2, 10_000))
        assert_estimates(chapter["efficiency"](3 * z[0], z[1]), 9, se=9 * 2 / 100)

    def test_multiple_integrals(self, chapter):
        assert chapter["on_square"] == pytest.approx(4.89916, abs=5e-6)
        assert_estimates(chapter["square"], 4.89916)
        assert_estimates(chapter["library_square"], 4.89916, reference_error=5e-6)
        assert_estimates(chapter["by_indicator"], 1 / 24, se=((1 / 180 - 1 / 576) / 1e5) ** 0.5)
        assert_estimates(chapter["by_keeping"], 1 / 24, se=(1 / 480 / 1e5) ** 0.5)
        assert_estimates(chapter["mean_height"], 1 / 12)
        assert_estimates(chapter["by_mapping"], 1 / 24, se=((1 / 315 - 1 / 576) / 1e5) ** 0.5)

    def test_error_bars_that_lie(self, chapter):
        shift = np.exp(-3) / np.sqrt((1.5 * (1 - np.exp(-6)) - (1 - np.exp(-3)) ** 2) / 1000)
        wanted = {
            "honest": 0.95,
            "rare value": 1 - 0.9999**1000,
            "dependent": 2 * stats.norm.cdf(1.96 / 10**0.5) - 1,
            "biased": stats.norm.cdf(1.96 - shift),
        }
        for name, coverage in wanted.items():
            assert_estimates(chapter["coverages"][name], coverage, reference_error=0.01)
        assert_estimates(chapter["one_look"], 0.05, reference_error=0.01)
        assert chapter["many_looks"].value > 0.25

    def test_newcombs_intervals_miss(self, chapter):
        results = list(chapter["newcomb"].values())
        assert [result.value for result in results] == pytest.approx([26.2121, 27.75], abs=1e-4)
        assert all(result.interval()[1] < 33.02 for result in results)

    def test_the_labs_conclusion(self, solved):
        mus = np.linspace(20, 40, 4001)
        heavy, light = (
            special.softmax(stats.t.logpdf(solved["timings"], df, mus[:, None], 4).sum(axis=1))
            for df in (4, 1e6)
        )
        assert heavy @ mus == pytest.approx(27.5, abs=0.05)
        assert light @ mus == pytest.approx(26.21, abs=0.005)
        assert_estimates(solved["centre"], heavy @ mus, se=0.0051)
        assert_estimates(solved["light_tails"], light @ mus)
        assert solved["near"].value == pytest.approx(0.9, abs=0.03)
        assert solved["modern"].value < 1e-9

    def test_infinite_variance(self, chapter):
        assert all(share.value < 0.75 for share in chapter["singular_coverage"].values())
        for share in chapter["cauchy_strays"].values():
            assert_estimates(share, 0.5)

    def test_many_dimensions(self, chapter):
        assert chapter["ten_ball"].exact == pytest.approx(2.55016, abs=5e-6)
        assert_estimates(chapter["ten_ball"], 2.55016)
        assert chapter["ball_share"](10) == pytest.approx(0.00249, abs=5e-6)
        whole_grid = np.array(list(itertools.product([1 / 6, 1 / 2, 5 / 6], repeat=4)))
        assert chapter["midpoint_rule"](3, 4) == pytest.approx(chapter["bump"](whole_grid).mean())
        assert chapter["midpoint_rule"](3, 12) == pytest.approx((np.pi / 3) ** 12)

    def test_error_panel_is_logarithmic_and_levels_off_at_the_bias(self, chapter):
        panel = moved(chapter, "error_against_n", bias=0.03, m="70")
        (ax,) = panel.axes
        assert (ax.get_xscale(), ax.get_yscale()) == ("log", "log")
        n, theory = drawn(panel, "theory")
        assert theory == pytest.approx(np.sqrt(0.120463 / n + 0.03**2), rel=1e-4)
        assert drawn(panel, "RMSE of m runs")[1] == pytest.approx(theory, rel=0.42)
        assert drawn(panel, "run 1: standard error")[1][-1] == pytest.approx(0.00347, rel=0.05)

    def test_panels_draw_the_right_theory(self, chapter):
        panel = moved(chapter, "running_estimate", target="P(Z > 2.5)")
        assert drawn(panel, "exact")[1] == pytest.approx(0.0062097, rel=1e-4)
        x, y = drawn(moved(chapter, "two_estimators", problem="Γ(1.9)"), "normal curve", 1)
        assert y == pytest.approx(stats.norm.pdf(x, 0.961766, (0.0063903 / 50) ** 0.5), rel=1e-3)
        panel = moved(chapter, "dimension", d=5)
        n, rmse = drawn(panel, "Monte Carlo")
        assert rmse == pytest.approx(np.sqrt(1.857912 / n), rel=1e-5)
        n, error = drawn(panel, "grid")
        half_step = np.pi / 2 / n**0.2
        assert error == pytest.approx((half_step / np.sin(half_step)) ** 5 - 1)
        assert drawn(panel, "exact", 1)[1][:3] == pytest.approx([1, np.pi / 4, np.pi / 6])

    @pytest.mark.parametrize(
        ("title", "setting", "figures"),
        [
            ("running_estimate", {"target": "P(Z ≤ −1)"}, [0.15866]),
            ("error_against_n", {"bias": 0.05}, [0.05012]),
            ("urn", {"white": 4, "n": "10,000"}, [5 / 14, 7 / 15]),
            ("darts", {"n": "50,000"}, [np.pi]),
            ("two_estimators", {"n": "200"}, [2.69677 / 0.79706]),
            ("two_estimators", {"problem": "∫ exp(−x) dx"}, [(0.48223 / 0.18099) ** 2]),
            ("two_estimators", {"problem": "Γ(1.9)"}, [0.75150 / 0.0063903]),
            ("dimension", {"d": 10, "n": "50,000"}, [1, 0.00249]),
        ],
    )
    def test_panels_report_estimates_with_their_errors(self, chapter, title, setting, figures):
        panel = moved(chapter, title, **setting)
        for (value, se), exact in zip(said(panel.sentence), figures, strict=True):
            assert abs(value - exact) <= 5 * se < exact
        if printed := re.findall(r"exact ([\d.]+)\)", panel.sentence):
            assert list(map(float, printed)) == pytest.approx(figures, rel=1e-3)

    def test_picture_of_the_central_limit(self, chapter):
        leaks = np.sin(np.random.default_rng(2).standard_normal((30, 50_000))) ** 2
        for name, mean, variance, law in [
            ("one leak", 0.432332, 0.120463, leaks[0]),
            ("mean of 30 leaks", 0.432332, 0.120463 / 30, leaks.mean(axis=0)),
            ("hits in 100", 15.86553, 13.34838, stats.binom(100, 0.158655).cdf),
        ]:
            (ax,) = still(chapter, name)
            x, density = line(ax, "normal")
            assert density == pytest.approx(stats.norm.pdf(x, mean, variance**0.5), rel=1e-3)
            assert_shares(ax, law, 5000)

    @pytest.mark.parametrize("name", ["", "rare value", "dependent", "biased"])
    def test_picture_of_intervals(self, chapter, name):
        (ax,) = still(chapter, f"run: {name}" if name else "run")
        runs = chapter["suspects"][name][:50] if name else chapter["leak_runs"][:100]
        assert line(ax, "true value")[1] == pytest.approx(1 if name else 0.432332)
        wanted = stats.ttest_1samp(runs, 0, axis=1).confidence_interval()
        assert interval_ends(ax) == pytest.approx(np.array(wanted))

    def test_picture_of_exact_coverage(self, chapter):
        (ax,), hits = still(chapter, "expected hits, np"), np.arange(201)[:, None]
        assert line(ax, "promised")[1] == pytest.approx(0.95)
        for name in ("Wald", "Wilson"):
            expected, coverage = line(ax, name)
            centre = hits if name == "Wald" else expected
            holds = (hits - expected) ** 2 <= 1.96**2 * centre * (1 - centre / 1000)
            chances = stats.binom.pmf(hits, 1000, expected / 1000)
            assert coverage == pytest.approx(np.sum(chances * holds, axis=0))

    def test_picture_of_shared_and_fresh_errors(self, chapter):
        for ax, shared in zip(still(chapter, "x"), [True, False], strict=True):
            x, errors = paths(ax.collections[1])
            square = x[0] * special.erf(x[0]) / (4 * np.sqrt(np.pi))
            se = np.sqrt((square - special.erf(x[0] / 2**0.5) ** 2 / 4).clip(0) / 1000)
            edges = np.array([band(ax, at) for at in x[0]])
            assert edges == pytest.approx(np.outer(se, [-2, 2]), rel=0.06, abs=1e-9)
            assert np.all(abs(errors) <= 5.5 * se + 1e-9)
            assert np.allclose(errors, -errors[:, ::-1]) == shared

    def test_picture_of_newcombs_timings(self, chapter):
        (ax,) = still(chapter, "nanoseconds above 24,800 (the bars at the top are 95% intervals)")
        assert line(ax, "true: 33.02")[0] == pytest.approx(33.02)
        x = chapter["timings"]
        for bar, kept in zip(ax.lines[:2], [x, x[x > 0]], strict=True):
            wanted = stats.ttest_1samp(kept, 0).confidence_interval()
            assert bar.get_xdata() == pytest.approx(tuple(wanted))

    def test_picture_of_running_errors(self, chapter):
        groups = still(chapter, "draws so far")[0].collections
        finite, infinite = (np.median(paths(group)[1][:, -1]) for group in groups)
        assert finite == pytest.approx(np.sqrt((2 - 16 / 9) / 1e5), rel=0.15)
        assert infinite > 10 * finite

    @pytest.mark.parametrize(
        ("title", "setting", "exact", "variance"),
        [
            ("running_estimate", {"target": "E[sin² Z]"}, 0.432332, 0.120463),
            ("running_estimate", {"target": "P(Z ≤ −1)"}, 0.158655, 0.133484),
            ("running_estimate", {"target": "P(Z > 2.5)"}, 0.0062097, 0.0061711),
            ("darts", {}, np.pi, 2.69677),
        ],
    )
    def test_picture_follows_target_and_n(self, chapter, title, setting, exact, variance):
        panel = moved(chapter, title, n="50,000", **setting)
        ax, ((value, se),) = panel.axes[-1], said(panel.sentence)
        assert line(ax, "exact")[1] == pytest.approx(exact, rel=1e-4)
        assert numbers(panel, r"exact (\S+)\)") == pytest.approx([exact], rel=1e-3)
        assert numbers(panel, r"(\S+) d(?:raws|arts)") == [50_000]
        assert abs(value - exact) < 5 * se
        assert se == pytest.approx(np.sqrt(variance / 50_000), rel=0.15)
        assert line(ax, "estimate")[:, -1] == pytest.approx([50_000, value], abs=se / 10)
        assert band(ax, 50_000) == pytest.approx((value - 2 * se, value + 2 * se), abs=se / 5)

    def test_picture_follows_bias_and_m(self, chapter):
        fewer = drawn(moved(chapter, "error_against_n", bias=0.04, m="50"), "RMSE of m runs")[1]
        panel = moved(chapter, "error_against_n", bias=0.04, m="70")
        (n, rmse), ((value, se),) = drawn(panel, "RMSE of m runs"), said(panel.sentence)
        assert np.all(70 * rmse**2 > 50 * fewer**2) and not np.allclose(rmse, fewer)
        assert value == pytest.approx(rmse[-1], abs=1e-5)
        assert se == pytest.approx(0.00347 / 70**0.5, rel=0.3)
        assert drawn(panel, "run 1: real error")[1][-1] == pytest.approx(0.04, abs=5 * 0.00347)
        errors = drawn(panel, "run 1: standard error")[1]
        assert errors[n > 1000] == pytest.approx(np.sqrt(0.120463 / n[n > 1000]), rel=0.07)
        words = numbers(panel, r"of (\d+) runs.*exact (\S+)\).*reports (\S+)\.")
        assert words == pytest.approx([70, 0.04015, errors[-1]], abs=1e-4)

    def test_picture_follows_white_and_n(self, chapter):
        panel = moved(chapter, "urn", white=4, n="700")
        (left, right), counts = panel.axes, []
        for label in ("A and B", "B, not A", "dropped"):
            u, v = line(left, label)
            wanted = np.where(v < np.where(u < 1 / 3, 1 / 2, 2 / 7), "B, not A", "dropped")
            assert set(np.where((u < 1 / 3) & (v < 1 / 2), "A and B", wanted)) == {label}
            counts.append(len(u))
        both, kept, plays = np.cumsum(counts)
        assert (plays, numbers(panel, r"(\S+) of 700 plays kept")) == (700, [kept])
        shares = [kept / 700, both / kept]
        assert [value for value, _ in said(panel.sentence)] == pytest.approx(shares, abs=6e-4)
        strokes, *bars = unlabelled(right)
        assert strokes == pytest.approx(np.array([[5 / 14, 7 / 15, 7 / 15], [2, 1, 0]]))
        for (ends, _), p, n in zip(bars, [*shares, shares[1]], [700, kept, 700], strict=True):
            assert ends[0] < p < ends[1]  # Wilson's ends are 1.96 of their own errors from p
            assert abs(ends - p) == pytest.approx(1.96 * np.sqrt(ends * (1 - ends) / n))

    def test_picture_follows_the_number_of_darts(self, chapter):
        panel = moved(chapter, "darts", n="700")
        hit, miss = (np.hypot(*drawn(panel, label)) for label in ("hit", "miss"))
        assert hit.max() <= 1 < miss.min() and len(hit) + len(miss) == 700
        assert np.hypot(*unlabelled(panel.axes[0])[0]) == pytest.approx(1)
        low, high = stats.binomtest(len(hit), 700).proportion_ci(method="wilson")
        words = numbers(panel, r"(\S+) land.*share is (\S+) .* between (\S+) and (\S+)\.")
        assert words == pytest.approx([len(hit), len(hit) / 175, 4 * low, 4 * high], abs=6e-4)

    @pytest.mark.parametrize(
        ("problem", "exact", "variances"),
        [
            ("π", np.pi, [2.69677, 0.79706]),
            ("∫ exp(−x) dx", 0.6321206, [0.232544, 0.032756]),
            ("Γ(1.9)", 0.9617658, [0.75150, 0.0063903]),
        ],
    )
    def test_picture_follows_problem_and_n(self, chapter, problem, exact, variances):
        panel, seen = moved(chapter, "two_estimators", problem=problem, n="200"), []
        for ax, variance in zip(panel.axes, variances, strict=True):
            law, (x, density) = stats.norm(exact, (variance / 200) ** 0.5), line(ax, "normal curve")
            assert density == pytest.approx(law.pdf(x), rel=1e-3)
            edges, shares = assert_shares(ax, law.cdf, 500)
            seen.append(np.cov(edges[1:], aweights=shares, ddof=0))
            assert seen[-1] == pytest.approx(variance / 200, rel=0.35)
        assert said(panel.sentence)[0][0] == pytest.approx(seen[0] / seen[1], rel=0.1)
        assert "of 200 draws" in panel.sentence
        narrower = numbers(panel, r"(\S+) times narrower")
        assert narrower == pytest.approx([(seen[0] / seen[1]) ** 0.5], rel=0.08)

    def test_picture_follows_d_and_n(self, chapter):
        panel = moved(chapter, "dimension", d=5, n="7,000")
        (value, se), (share, share_se) = said(panel.sentence)
        assert abs(value - 1) < 5 * se
        assert se == pytest.approx(np.sqrt(1.857912 / 7000), rel=0.1)
        assert np.ravel(drawn(panel, "this run's ±")) == pytest.approx([7000, se], rel=0.04)
        exact = [1, np.pi / 4]
        for d in range(3, 13):
            exact.append(exact[-2] * np.pi / (2 * d))
        assert drawn(panel, "exact", 1)[1] == pytest.approx(exact)
        dims, shares = drawn(panel, "darts, if any hit", 1)
        assert list(dims) == [1, 2, 3, 4, 5]
        assert shares == pytest.approx(exact[:5], abs=0.03)
        assert share == pytest.approx(shares[-1], abs=1e-4)
        assert share_se == pytest.approx(np.sqrt(share * (1 - share) / 7000), abs=1e-4)
        assert numbers(panel, r"(\d+) a side is (\S+),") == [5, 0.086]

    @pytest.mark.parametrize(("d", "side"), [(1, 1000), (3, 10), (9, 2), (12, 1)])
    def test_the_grids_error_is_a_plain_number(self, chapter, d, side):
        panel, half_step = moved(chapter, "dimension", d=d), np.pi / 2 / side
        assert not re.search(r"\de[+-]\d", panel.sentence)
        error = (half_step / np.sin(half_step)) ** d - 1
        words = numbers(panel, r"at (\S+) a side is ([\d.]+),")
        assert words == pytest.approx([side, error], rel=5e-3)
        assert panel.sentence.startswith("The grid is ahead" if d < 4 else "Monte Carlo is ahead")
        low, high = panel.axes[0].get_ylim()
        assert low < error < high

    def test_sentences_say_when_no_dart_or_every_dart_hits(self, chapter):
        assert "Every dart hits" in moved(chapter, "dimension", d=1).sentence
        for seed in range(1, 5):
            panel = moved(chapter, "dimension", d=12, seed=seed)
            none = np.isnan(drawn(panel, "darts, if any hit", 1)[1][-1])
            assert ("No dart hits the ball, though its share is 0.000326" in panel.sentence) == none

    @pytest.mark.parametrize("target", ["E[sin² Z]", "P(Z > 2.5)"])
    def test_sentence_tells_what_the_band_did(self, chapter, target):
        for seed, n in itertools.product(range(1, 6), ["20", "1,000"]):
            panel = moved(chapter, "running_estimate", target=target, n=n, seed=seed)
            exact = drawn(panel, "exact")[1][0]
            low, high = np.transpose([band(panel.axes[0], x) for x in drawn(panel, "estimate")[0]])
            holds = (low <= exact) & (exact <= high)
            assert ("With no hit" in panel.sentence) == (high[-1] == 0)
            assert ("no width" in panel.sentence) == (high[0] == 0)
            assert ("all the way" in panel.sentence) == holds.all()
            assert ("ends up missing" in panel.sentence) == (high[0] > 0 and not holds[-1])

    def test_sentence_says_when_the_wrong_interval_misses(self, chapter):
        for seed in range(1, 7):
            panel = moved(chapter, "urn", white=20, seed=seed)
            low, high = unlabelled(panel.axes[1])[-1][0]
            assert ("misses" in panel.sentence) != (low <= 23 / 143 <= high)

    def test_the_seed_never_moves_the_axes(self, chapter):
        for title in chapter.panels:
            shown = (moved(chapter, title, seed=seed).axes for seed in range(1, 5))
            assert len({tuple(ax.axis() for ax in axes) for axes in shown}) == 1, title
