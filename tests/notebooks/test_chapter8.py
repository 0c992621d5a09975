"""Chapter 8's own functions, variables and panels, held to exact values and to SciPy."""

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
from scipy import integrate, special, stats

from helpers import Estimate, datasets
from mc_workbook.contents import BY_LABEL
from mc_workbook.panels.strays import stray_marks
from tools.notebooks.files import NOTEBOOKS, read


def assert_near(result, figure):
    """Against a long simulation, given as text, which is good to 2 in its last digit."""
    error = 2 * 10.0 ** -len(figure.partition(".")[2])
    assert_estimates(result, float(figure), reference_error=error)


def estimates_in(panel):
    return [Estimate(value, se, 2) for value, se in said(panel.sentence)]


def normal_interval(result):
    return result.value - 1.96 * result.se, result.value + 1.96 * result.se


class TestChapter8(ChapterContract):
    unit = BY_LABEL["8"]
    panels = 7

    def test_the_gap_between_two_normals(self, chapter):
        assert_estimates(chapter["mean_gap"], 1.12838, se=0.008525)
        assert_estimates(chapter["gap_sd"], 0.85250, se=0.00722)  # the half-normal's kurtosis

    def test_bias_of_the_correlation(self, chapter):
        assert chapter["correlation_bias"](0.5, 10) == pytest.approx(-0.02134, abs=5e-6)
        assert_estimates(chapter["r_bias"], -0.02134)
        assert chapter["correlation_sd"](0, 10) == pytest.approx(1 / 3)
        x, z = np.random.default_rng(1).standard_normal((2, 3, 7))
        by_scipy = stats.pearsonr(x, 0.6 * x + 0.8 * z, axis=1).statistic
        assert chapter["correlations"](0.6, x, z) == pytest.approx(by_scipy)

    def test_mean_squared_errors(self, chapter):
        mse = chapter["scaled_mse"]
        assert_estimates(mse[0, 0], 1)
        assert_estimates(mse[0.1, 0], 10.9)
        figures = {(0, 1): "1.02", (0, 9): "1.47", (0.1, 1): "3.91", (0.1, 9): "1.80"}
        for key, figure in (figures | {(0.1, 4): "1.50"}).items():
            assert_near(mse[key], figure)
        x = chapter["newcomb"]
        assert chapter["trimmed_mean"](x, 13) == pytest.approx(stats.trim_mean(x, 0.2))

    def test_intervals_from_a_simulated_law(self, chapter):
        assert_estimates(chapter["equal_ends"][0], 0.0443, reference_error=5e-5)
        assert_estimates(chapter["equal_ends"][1], 3.1698)
        assert 0 < chapter["shortest_ends"][0].value < 0.005
        assert_estimates(chapter["shortest_ends"][1], 2.7718)
        assert list(chapter["shortest"](np.array([9, 0, 6, 5, 20, 7]), 0.5)) == [5, 7]

    def test_coverage(self, chapter):
        for name in ("z_coverage", "t_coverage", "bound_normal"):
            assert_estimates(chapter[name], 0.95, se=0.00154)
        assert_estimates(chapter["hasty_coverage"], 0.91836)
        assert_near(chapter["bound_skewed"], "0.783")

    def test_a_slow_central_limit(self, chapter):
        for n, figure in {30: "0.364", 100: "0.453", 1000: "0.61", 10_000: "0.72"}.items():
            assert_near(chapter["slow"][n], figure)
        assert_near(chapter["common_counts"], "0.947")
        assert_near(chapter["rare_counts"], "0.631")
        assert chapter["enough"] == 9604
        assert chapter["coverage_of_t"](np.ones, 1, 400_000, 5).n == 5  # a short last block

    def test_p_values_count_ties_and_are_never_zero(self, chapter):
        p_value = chapter["p_value"]
        assert p_value(5, np.zeros(999)).value == 0.001
        assert p_value(2, np.array([-9, 1, 2, 3])).value == 3 / 5

    def test_the_t_table_on_exponential_data(self, chapter):
        assert_near(chapter["null_point"], "1.36")
        assert chapter["table_point"] == pytest.approx(1.833, abs=5e-4)
        assert_near(chapter["too_high"], "0.014")
        assert_near(chapter["too_low"], "0.134")

    def test_the_aircraft(self, chapter):
        assert chapter["fleet"].shape == (9999, 12)
        assert chapter["observed_t"] == pytest.approx(stats.ttest_1samp(chapter["hours"], 200)[0])
        exact = stats.chi2.cdf(2 * 1297 / 200, 24)
        assert_estimates(chapter["p_by_mean"], exact)
        assert chapter["library_p"] == pytest.approx(exact, abs=0.009)
        assert chapter["p_by_mean"].value < 0.05 < chapter["p_by_t"].value

    def test_size_and_power(self, chapter):
        assert chapter["exact_power"](505, 10, 0.05, 20) == pytest.approx(
            (0.72281, 0.69515), abs=5e-6
        )
        figures = {("z", 500): 0.05, ("t", 500): 0.05, ("z", 505): 0.72281, ("t", 505): 0.69515}
        for key, figure in figures.items():
            assert_estimates(chapter["jars"][key], figure)
        assert_estimates(chapter["jars"]["hasty", 500], stats.t.sf(1.644854, 19))

    def test_the_skewness_test_rejects_too_seldom(self, chapter):
        figures = {10: "0.013", 20: "0.028", 30: "0.035", 50: "0.040", 100: "0.045"}
        for n, figure in figures.items():
            assert_near(chapter["skew_size"][n], figure)
            assert chapter["mended_size"][n].value == pytest.approx(0.05, abs=0.011)
        x = np.random.default_rng(1).exponential(size=(3, 9))
        assert chapter["skewness"](x) == pytest.approx(stats.skew(x, axis=1))

    def test_count_five(self, chapter):
        five = chapter["five"]
        assert_estimates(five["size, known means"], 0.04712)
        assert_near(five["size, sample means"], "0.052")
        assert_near(five["size, 20 against 30"], "0.083")
        assert_near(five["size, range variant"], "0.056")
        assert_near(five["power, sd ratio 1.5"], "0.29")
        small, count_five = np.arange(10), chapter["count_five"]
        assert count_five(small, small + 5) and count_five(small + 5, small)
        assert not count_five(small, small + 4)

    def test_the_f_test_needs_normal_data(self, chapter):
        assert_estimates(chapter["f_normal"][0], 0.05)
        assert chapter["f_laplace"].value > 0.15
        assert chapter["five_laplace"].value < 0.0625

    def test_the_bootstrap(self, chapter):
        assert_estimates(chapter["resampled_se"], 37.653)
        assert_estimates(chapter["refitted_se"], 1297 / 12**1.5)  # from the fitted law
        assert_estimates(chapter["rate_bias"], 12_000 / 1297 / 11)
        assert_estimates(chapter["light_se"][0], 1.3126)
        assert 0.45 < chapter["light_se"][13].value / 1.3126 < 0.55
        percentile = chapter["equal_tailed"](chapter["resampled"])
        assert np.all(np.array(chapter["aircraft_bca"]) > percentile)
        assert_estimates(chapter["repeats"], 0.63583)

    def test_the_bootstraps_own_coverage(self, chapter):
        coverage, mean = chapter["bootstrap_coverage"], stats.gamma(12, scale=1 / 12)
        exact = np.diff(mean.cdf(1 / mean.ppf([0.975, 0.025])))[0]
        assert_estimates(coverage["parametric"], exact, reference_error=0.003)
        assert chapter["parametric_exact"] == pytest.approx(exact)
        assert 0.8 < coverage["percentile"].value < 0.93
        assert 0.8 < coverage["BCa"].value < 0.94

    def test_permutations_jackknife_and_sample_size(self, chapter):
        def gap(x, y, axis):
            return x.sum(axis) - y.sum(axis)

        groups = [35, 30, 32, 31, 36, 39, 34, 34], [33, 27, 30, 29, 30, 30, 25, 29]
        exact = stats.permutation_test(groups, gap, n_resamples=np.inf).pvalue
        assert_estimates(chapter["shuffled_p"], exact, reference_error=1e-4)
        hours, jackknife = chapter["hours"], chapter["jackknife"]
        assert jackknife(hours, np.mean)[1] == pytest.approx(stats.sem(hours))
        assert jackknife(hours, np.var)[0] == pytest.approx(-hours.var(ddof=1) / 12)
        assert chapter["z_needs"] == pytest.approx(34.26, abs=0.005)
        assert chapter["power_by_n"][35].exact < 0.9 < chapter["power_by_n"][36].exact

    @pytest.mark.parametrize("method", ["pooled", "Welch"])
    def test_the_study_against_scipy(self, chapter, method):
        rng, equal_var = np.random.default_rng(1), method == "pooled"
        x, y = 2 * rng.exponential(size=(20_000, 10)) - 1, rng.exponential(size=(20_000, 30)) - 1
        low, high = stats.ttest_ind(x, y, axis=1, equal_var=equal_var).confidence_interval()
        assert chapter["METHODS"][method](x[0], y[0])[1:] == pytest.approx((low[0], high[0]))
        found = chapter["study"]["skewed", 2.0, method]
        assert_estimates(found["bias"], 0, se=np.sqrt((4 / 10 + 1 / 30) / 2000))
        hits = (low <= 1) & (high >= 1)
        for name, values in {"coverage": hits, "width": high - low, "power": low > 0}.items():
            assert_estimates(found[name], values.mean(), reference_error=found[name].se)

    @pytest.mark.seed_free
    def test_a_column_of_a_data_set_is_resampled_as_its_array_is(self, chapter):
        column = datasets.load("aircondit_failures")["interval_hours"][3:]
        got = chapter["resample"](column, 5, np.random.default_rng(1))
        assert (got == np.random.default_rng(1).choice(column.to_numpy(), (5, 9))).all()

    @pytest.mark.seed_free
    def test_after_an_interrupted_study_the_report_counts_what_was_run(self, chapter):
        cells = read(NOTEBOOKS / self.unit.notebook).cells
        (source,) = [cell.source for cell in cells if "\nreport = " in cell.source]
        names = chapter.names | {"REPLICATIONS": 20_000}
        exec(source, names)
        assert "had 2,000 replications" in names["report"]

    def test_the_study_is_repeatable_and_reported(self, chapter):
        assert chapter["same"]
        assert len({results[0, 0, 0] for results in chapter["raw"].values()}) == 6
        known = chapter["study"]["normal", 1.0, "pooled"]
        assert_estimates(known["coverage"], 0.95)
        assert_estimates(known["power"], 0.7608)
        assert chapter["known_power"] == pytest.approx(0.7608, abs=5e-5)
        assert chapter["table"].iloc[:, 3:].map(lambda text: " ± " in text).all(axis=None)
        assert f"{chapter['welch_gain']:.3f}" in chapter["report"]
        assert chapter["welch_gain"].value > 5 * chapter["welch_gain"].se

    def test_the_loop_and_the_array_give_the_same_gaps(self, chapter):
        assert chapter["results"] == pytest.approx(chapter["gaps"])

    def test_discoveries_against_a_fitted_poisson_law(self, chapter):
        observed = [9, 12, 26, 20, 12, 7, 6, 8]
        expected = 100 * np.diff(stats.poisson.cdf([*range(-1, 7), np.inf], 3.1))
        statistic, p = stats.chisquare(observed, expected, ddof=1)
        assert chapter["misfit"] == pytest.approx(statistic)
        assert np.sum(expected < 5) == 2
        assert_estimates(chapter["misfit_p"], p, reference_error=0.003)
        assert p < 0.05 < stats.chi2.sf(statistic, 7)

    def test_count_five_with_sample_means_can_fail_at_equal_sizes(self, chapter):
        assert_near(chapter["centred_size"]["lognormal"], "0.175")
        assert_near(chapter["centred_size"]["uniform"], "0.58")

    def test_the_bootstrap_t_interval(self, chapter):
        assert_estimates(chapter["t_cover"]["data"], 0.94, reference_error=0.003)
        assert_estimates(chapter["t_cover"]["fit"], 0.95, reference_error=0.002)
        assert chapter["t_cover"]["data"].value > chapter["bootstrap_coverage"]["BCa"].value

    def test_the_labs_conclusion(self, solved):
        coverage, width = np.array([[e.value for e in row] for row in solved["fitted"]]).T
        doubled = np.array([row[1].value for row in solved["doubled"]])
        assert coverage[[0, 3, 4, 7]] == pytest.approx([0.965, 0.948, 0.946, 0.93], abs=0.01)
        assert solved["ks"][width.argmin()] in (4, 7)
        assert width[0] / width.min() == pytest.approx(1.8, abs=0.07)
        assert width[3:5] == pytest.approx(1.1 * 2 * 1.96 * solved["sd"] / 66**0.5, rel=0.02)
        assert doubled[4] / width[4] < 1.1 < doubled[2] / width[2]
        (low, high), plain = (
            solved["trimmed_interval"](solved["newcomb"][None], k) for k in (7, 0)
        )
        assert (high - low) / (plain[1] - plain[0]) == pytest.approx(0.5, abs=0.06)
        assert max(high, plain[1]) < 30

    def test_correlation_panel(self, chapter):
        panel = moved(chapter, "bias_of_correlation", rho=0, n="20")
        r, density = drawn(panel, "theory")
        assert density == pytest.approx(stats.beta(9, 9, -1, 2).pdf(r))
        panel.move(rho=-0.7, n="20")
        rho, exact = drawn(panel, "exact", 1)
        assert exact == pytest.approx(-rho * (1 - rho**2) / 38, abs=0.001)
        assert drawn(panel, "simulated", 1)[1] == pytest.approx(exact, abs=0.018)
        on_curve = np.interp(-0.7, *drawn(panel, "simulated", 1))
        assert estimates_in(panel)[0].value == pytest.approx(on_curve, abs=1e-4)

    def test_trimming_panel(self, chapter):
        panel = moved(chapter, "mse_against_trimming", k=4)
        assert_near(estimates_in(panel)[0], "1.50")
        assert_near(estimates_in(panel)[-1], "10.90")
        assert "would help" not in panel.sentence
        panel.move(k=9)
        assert_near(estimates_in(panel)[0], "1.80")
        assert panel.sentence.startswith("Trimming less would help")
        panel.move(p=0.25)
        assert drawn(panel, "exact")[1] == pytest.approx([25.75])

    def test_intervals_panel(self, chapter):
        panel = moved(chapter, "hundred_intervals", law="Lognormal(0, 9)", n="30")
        assert_near(estimates_in(panel)[0], "0.364")
        assert drawn(panel, "true value")[1] == pytest.approx([90.0171] * 2)
        assert panel.sentence.startswith(f"{len(drawn(panel, 'misses')[0]) // 3} of these 100")

    def test_null_panel(self, chapter):
        panel = moved(chapter, "null_distribution", mu0=150, m="9,999")
        hours, rng = chapter["hours"], np.random.default_rng(1)
        t, table = stats.ttest_1samp(hours, 150, alternative="less")
        null = stats.ttest_1samp(rng.exponential(150, (100_000, 12)), 150, axis=1).statistic
        assert_estimates(estimates_in(panel)[0], np.mean(null <= t), reference_error=0.004)
        assert np.interp(150, *drawn(panel, "t table", 1)) == pytest.approx(table)
        panel.move(mu0=400, m="19")
        assert min(drawn(panel, "simulated", 1)[1]) >= 1 / 20

    @pytest.mark.parametrize(("n", "sigma", "alpha"), [(7, 16, 0.1), (100, 5, 0.01)])
    def test_power_curves_follow_the_sliders_and_never_fall(self, chapter, n, sigma, alpha):
        panel = moved(chapter, "power_curves", n=str(n), sigma=sigma, alpha=alpha, m="3,000")
        mu, exact = drawn(panel, "exact")
        se = sigma / np.sqrt(n)
        assert exact == pytest.approx(stats.norm.sf(stats.norm.isf(alpha, 500, se), mu, se))
        assert np.diff(exact).max() < 0.2  # the grid shows the steepest curve
        exact_t = exact - drawn(panel, "exact", 1)[1]
        for label, truth in {"z test": exact, "t test": exact_t}.items():
            power = drawn(panel, label)[1]
            assert np.all(np.diff(power) >= 0)
            assert power == pytest.approx(truth, abs=0.046)
        assert len(panel.axes[0].collections) == 2  # a band for each test
        for label in ("z test", "t test"):
            size = drawn(panel, label)[1][mu == 500][0]
            assert size == pytest.approx(alpha, abs=5 * np.sqrt(alpha * (1 - alpha) / 3000))
        truths = [exact[mu == 505][0], exact_t[mu == 505][0]]
        for result, truth in zip(estimates_in(panel), truths, strict=True):
            assert_estimates(result, truth, reference_error=0.002)
        assert ("almost nothing" in panel.sentence) == (truths[0] - truths[1] < 0.01)

    def test_count_five_panel(self, chapter):
        assert_near(estimates_in(moved(chapter, "count_five_and_f"))[0], "0.29")
        panel = moved(chapter, "count_five_and_f", n2=30, ratio=1)
        size_five, size_f = estimates_in(panel)
        assert "its size is" in panel.sentence and "(exact 0.050)" in panel.sentence
        panel.move(n2=30, ratio=2)
        _, power_f = estimates_in(panel)
        assert_near(size_five, "0.083")
        assert_estimates(size_f, 0.05, reference_error=0.005)
        low, high = stats.f(29, 19).interval(0.95)
        exact = stats.f(29, 19, scale=4).cdf(low) + stats.f(29, 19, scale=4).sf(high)
        assert np.interp(2, *drawn(panel, "F if normal", 1)) == pytest.approx(exact)
        assert_estimates(power_f, exact)
        assert "its power is" in panel.sentence and f"(exact {exact:.3f})" in panel.sentence
        for n2 in (10, 40):
            panel.move(n2=n2, ratio=1)
            assert estimates_in(panel)[0].value > 0.08

    def test_bootstrap_panel(self, chapter):
        panel = moved(chapter, "bootstrap_in_action", source="a fitted law", B="5,000")
        assert_estimates(estimates_in(panel)[0], 31.201)
        ends = stats.gamma(12, scale=1297 / 144).interval(0.95)
        assert drawn(panel, "middle 95%", 1)[0] == pytest.approx(ends, abs=9)
        panel.move(data="Newcomb", source="the data")
        assert_estimates(estimates_in(panel)[0], 1.3126)
        panel.move(data="Newcomb", source="a fitted law", statistic="median")
        assert_estimates(estimates_in(panel)[1], 0)  # a normal sample's median has no bias

    def test_picture_of_the_gaps(self, chapter):
        (ax,) = still(chapter, "gap")
        x, density = line(ax, "theory")
        assert density == pytest.approx(np.exp(-(x**2) / 4) / np.sqrt(np.pi))
        assert_shares(ax, lambda x: special.erf(x / 2), 10_000)
        assert line(ax, "equal-tailed")[0] == pytest.approx([0.0443, 3.1698], abs=0.035)
        assert line(ax, "shortest")[0] == pytest.approx([0, 2.7718], abs=0.035)

    def test_picture_of_poisson_coverage(self, chapter):
        (ax,) = still(chapter, "λ (log scale)")
        rates, ceiling = line(ax, "chance of a count above 0")
        assert ceiling == pytest.approx(stats.poisson.sf(0, 10 * rates))
        assert line(ax, "nominal 95%")[1] == pytest.approx(0.95)
        for rate, coverage in line(ax, "simulated").T[::11]:
            x = np.random.default_rng(2).poisson(rate, (20_000, 10))
            hits = abs(x.mean(axis=1) - rate) <= 2.262157 * stats.sem(x, axis=1)
            assert coverage == pytest.approx(hits.mean(), abs=0.031)

    def test_picture_of_the_largest_value(self, chapter):
        (left,) = still(chapter, "θ − largest of the sample")
        right, x = left.figure.axes[1], chapter["one_sample"]
        for ax in (left, right):
            gap, density = line(ax, "theory")[:, 1:]
            assert density == pytest.approx(50 * (1 - gap) ** 49)
        assert_shares(left, lambda gap: 1 - (1 - gap) ** 50, 10_000)
        assert_shares(right, lambda gap: 1 - np.mean(x.max() - x >= gap[:, None], 1) ** 50, 10_000)

    @pytest.mark.parametrize("law", ["normal", "skewed"])
    def test_picture_of_the_study(self, chapter, law):
        (ax,) = still(chapter, f"sd of the small group ({law} errors)")
        assert line(ax, "nominal")[1] == pytest.approx(0.95)
        for bars, method in zip(ax.containers, ["pooled", "Welch"], strict=True):
            wanted = [chapter["study"][law, sd, method]["coverage"].value for sd in (0.5, 1, 2)]
            assert (bars.get_label(), list(bars[0].get_ydata())) == (method, wanted)

    @pytest.mark.parametrize(("rho", "n"), [(-0.7, 20), (0.3, 7)])
    def test_picture_follows_rho_and_n(self, chapter, rho, n):
        panel = moved(chapter, "bias_of_correlation", rho=rho, n=str(n))
        left, right = panel.axes
        r, density = line(left, "theory")
        fisher = integrate.quad_vec(lambda w: (np.cosh(w) - rho * r) ** (1 - n), 0, 20)[0]
        fisher *= (n - 2) / np.pi * (1 - rho**2) ** ((n - 1) / 2) * (1 - r**2) ** (n / 2 - 2)
        assert density == pytest.approx(fisher, rel=1e-4, abs=1e-6)
        assert line(left, "ρ")[0] == pytest.approx(rho)
        cdf = integrate.cumulative_trapezoid(fisher, r, initial=0)
        assert_shares(left, lambda x: np.interp(x, r, cdf), 4000)
        bias = np.average(r, weights=fisher) - rho
        sd = np.average((r - rho - bias) ** 2, weights=fisher) ** 0.5
        assert np.interp(rho, *line(right, "exact")) == pytest.approx(bias, abs=1e-4)
        assert numbers(panel, r"exact (\S+)\)") == pytest.approx([bias, sd], abs=1e-4)
        found, spread = estimates_in(panel)
        assert_estimates(found, bias, se=sd / 4000**0.5)
        assert_estimates(spread, sd)
        assert unlabelled(right)[0].ravel() == pytest.approx([rho, found.value], abs=1e-4)
        assert band(right, rho) == pytest.approx(normal_interval(found), abs=3e-4)

    def test_picture_follows_p_and_k(self, chapter):
        panel = moved(chapter, "mse_against_trimming", p=0.25, k=3)
        (left, right), rng = panel.axes, np.random.default_rng(2)
        x = rng.normal(0, rng.choice([1, 10], (30_000, 20), p=[0.75, 0.25]))
        guesses = np.array([stats.trim_mean(x, (k + 0.5) / 20, axis=1) for k in range(10)])
        losses, curve = 20 * guesses**2, line(left, "simulated")[1]
        assert np.all(abs(curve - losses.mean(axis=1)) < 5 * losses.std(axis=1) / 2700**0.5)
        assert line(left, "your k").ravel() == pytest.approx([3, curve[3]])
        best = curve.argmin()
        values = [e.value for e in estimates_in(panel)]
        assert values == pytest.approx(curve[[3, best, 0]], rel=0.005)
        assert numbers(panel, r"more would help.*k = (\d).*k = (\d).*exact (\S+)\)") == [
            3,
            best,
            25.75,
        ]
        assert band(left, 3) == pytest.approx(normal_interval(estimates_in(panel)[0]), rel=0.01)
        assert_shares(right, guesses[0], 3000)
        assert_shares(right, guesses[3], 3000, index=1)

    @pytest.mark.parametrize(
        ("name", "law"),
        [
            ("normal", stats.norm(1)),
            ("exponential", stats.expon()),
            ("Lognormal(0, 1)", stats.lognorm(1)),
            ("Lognormal(0, 9)", stats.lognorm(3)),
            ("Poisson(0.1)", stats.poisson(0.1)),
        ],
    )
    def test_picture_follows_law_and_n(self, chapter, name, law):
        panel = moved(chapter, "hundred_intervals", law=name, n="70")
        (ax,), truth = panel.axes, law.mean()
        assert line(ax, "true value")[1] == pytest.approx(truth)
        x = law.rvs((10_000, 70), random_state=np.random.default_rng(2))
        error, half = x.mean(axis=1) - truth, 1.994945 * stats.sem(x, axis=1)
        low, high = interval_ends(ax)
        assert stats.ks_2samp((high - low).round(3), (2 * half).round(3), method="asymp")[0] < 0.27
        counts = numbers(panel, r"with (\S+) too low and (\S+) too high")
        shown = np.sum((low > truth) | (high < truth))
        assert panel.sentence.startswith(f"{shown or 'None'} of these 100")
        assert ("all too low" in panel.sentence) == (shown > 1 and low.max() <= truth)
        for count, misses in zip(counts, [error < -half, error > half], strict=True):
            assert abs(count / 2000 - misses.mean()) <= 5 * misses.std() / 1666**0.5 + 0.001
        assert estimates_in(panel)[0].value == pytest.approx(1 - sum(counts) / 2000, abs=6e-4)

    @pytest.mark.parametrize(("mu0", "m"), [(150, 4999), (260, 199)])
    def test_picture_follows_mu0_and_m(self, chapter, mu0, m):
        panel = moved(chapter, "null_distribution", mu0=mu0, m=f"{m:,}")
        (left, right), hours = panel.axes, chapter["hours"]
        null = stats.ttest_1samp(np.random.default_rng(2).exponential(size=(12, 100_000)), 1)[0]
        assert_shares(left, null, m)
        x, density = line(left, "t table")
        assert density == pytest.approx(0.389990 * (1 + x**2 / 11) ** -6, rel=1e-5)
        grid, table = line(right, "t table")
        every = stats.ttest_1samp(hours[:, None] - grid, 0, alternative="less")
        assert table == pytest.approx(every.pvalue)
        curve = line(right, "simulated")[1]
        assert curve == pytest.approx(stats.ecdf(null).cdf.evaluate(every[0]), abs=2.8 / m**0.5)
        (t,), (p,), (by_table,) = (values[grid == mu0] for values in (every[0], curve, table))
        assert line(left, "observed")[0] == pytest.approx(t)
        assert unlabelled(right)[0].ravel() == pytest.approx([mu0, p])
        words = numbers(panel, r"of (\S+) simulated.*T = (\S+), .* (\S+) ± .*says (\S+)\.")
        assert words == pytest.approx([m, t, p, by_table], rel=0.01)
        count = round(p * (m + 1) - 1)
        assert (f". {count:,} of " if count else ". None of ") in panel.sentence
        assert band(right, mu0)[1] == pytest.approx(p + 1.96 * np.sqrt(p * (1 - p) / m))

    def test_picture_follows_n_sigma_alpha_and_m(self, chapter):
        panel = moved(chapter, "power_curves", n="7", sigma=16, alpha=0.1, m="1,500")
        left, right = panel.axes
        (mu, exact_z), s = line(left, "exact"), np.linspace(0, 4, 401)
        given_s = stats.norm.sf(1.439756 * s - (mu[:, None] - 500) * 7**0.5 / 16)
        exact_t = np.average(given_s, axis=1, weights=stats.chi.pdf(s * 6**0.5, 6))
        assert unlabelled(left)[0][1] == pytest.approx(exact_t, abs=1e-5)
        assert line(right, "exact")[1] == pytest.approx(exact_z - exact_t, abs=1e-5)
        assert line(left, "α")[1] == pytest.approx(0.1)
        z, t = line(left, "z test")[1], line(left, "t test")[1]
        assert line(right, "simulated")[1] == pytest.approx(z - t)
        shares = np.array([power[mu == 505][0] for power in (z, t)])
        assert [e.value for e in estimates_in(panel)] == pytest.approx(shares, abs=5.1e-4)
        errors = np.sqrt(shares * (1 - shares) / 1500)
        assert [e.se for e in estimates_in(panel)] == pytest.approx(errors, abs=5.1e-4)
        for index, share in enumerate(shares):
            wilson = stats.binomtest(round(1500 * share), 1500).proportion_ci(method="wilson")
            assert band(left, 505, index) == pytest.approx(tuple(wilson), abs=1e-6)
        exacts = [*exact_z[mu == 505], *exact_t[mu == 505]]
        assert numbers(panel, r"exact (\S+)\)") == pytest.approx(exacts, abs=5.1e-4)

    @pytest.mark.parametrize(("name", "law"), [("normal", stats.norm), ("Laplace", stats.laplace)])
    def test_picture_follows_ratio_n2_and_law(self, chapter, name, law):
        def pair(**setting):
            ax = moved(chapter, "count_five_and_f", n2=30, **setting).axes[0]
            place, value = np.hstack([line(ax, "one pair of samples"), line(ax, "counted")])
            return np.sort(value[place < 2]), np.sort(value[place > 2])

        other = pair(ratio=1, law="Laplace" if name == "normal" else "normal")
        plain, (a, b) = pair(ratio=1, law=name), pair(ratio=1.8, law=name)
        assert (len(a), len(b)) == (20, 30) and not np.allclose(a, other[0])
        assert np.r_[a, b] == pytest.approx(np.r_[plain[0], 1.8 * plain[1]])
        panel, reach = chapter.panels["count_five_and_f"], min(abs(a).max(), abs(b).max())
        left, right = panel.axes
        assert unlabelled(left)[1][1, [0, -1]] == pytest.approx([reach, -reach])
        count = np.sum(abs(np.r_[a, b]) > reach)
        assert numbers(panel, r"pair has (\d+)") == [count] == [len(line(left, "counted")[0])]
        assert ("Count Five rejects" in panel.sentence) == (count >= 5)
        assert unlabelled(right)[0][0] == pytest.approx(1.8)
        (grid, exact), (low, high) = line(right, "F if normal"), stats.f(29, 19).interval(0.95)
        scaled = stats.f(29, 19, scale=grid**2)
        assert exact == pytest.approx(scaled.cdf(low) + scaled.sf(high))
        x, y = np.split(law.rvs(size=(50, 20_000), random_state=2), [20])
        f = np.outer(grid**2, stats.tvar(y) / stats.tvar(x))
        dx, dy = (np.sort(abs(v - v.mean(axis=0)), axis=0) for v in (x, y))
        five = (dx[-5] > np.outer(grid, dy[-1])) | (np.outer(grid, dy[-5]) > dx[-1])
        for k, (label, hits) in enumerate(
            {"Count Five": five, "F": (f < low) | (f > high)}.items()
        ):
            curve = line(right, label)[1]
            assert np.all(abs(curve - hits.mean(axis=1)) <= 5 * hits.std(axis=1) / 1390**0.5)
            assert estimates_in(panel)[k].value == pytest.approx(curve[8], abs=6e-4)

    @pytest.mark.parametrize("data", ["aircraft", "Newcomb"])
    @pytest.mark.parametrize("name", ["mean", "median"])
    @pytest.mark.parametrize("source", ["the data", "a fitted law"])
    def test_picture_follows_data_statistic_source_and_b(self, chapter, data, name, source):
        setting = {"data": data, "statistic": name, "source": source, "B": "3,000"}
        panel, statistic = moved(chapter, "bootstrap_in_action", **setting), getattr(np, name)
        (left, right), rng = panel.axes, np.random.default_rng(2)
        x = chapter["hours" if data == "aircraft" else "newcomb"]
        law = stats.expon(0, 1297 / 12) if data == "aircraft" else stats.norm(*stats.norm.fit(x))
        if source == "the data":
            rows, truth = rng.choice(x, (len(x), 30_000)), statistic(x)
        else:
            rows, truth = law.rvs((len(x), 30_000), random_state=rng), getattr(law, name)()
        stars, (error, bias) = statistic(rows, axis=0), estimates_in(panel)
        assert_shares(right, stars, 3000)
        assert_estimates(error, stars.std())
        assert_estimates(bias, stars.mean() - truth, se=stars.std() / 3000**0.5)
        ends = line(right, "middle 95%")[0]
        assert np.all(np.quantile(stars, [0.01, 0.96]) <= ends)
        assert np.all(ends <= np.quantile(stars, [0.04, 0.99]))
        words = numbers(panel, rf"run from (\S+) to (\S+), .*'s {name}, (\S+), ")
        assert words == pytest.approx([*ends, truth], abs=0.051)
        sd = x.std() if source == "the data" else law.std()
        exacts = [sd / len(x) ** 0.5, 0] if name == "mean" else []
        assert numbers(panel, r"exact (\S+)\)") == pytest.approx(exacts, rel=1e-3)
        assert line(right, "data")[0] == pytest.approx(statistic(x))
        assert line(left, "data")[0] == pytest.approx(np.sort(x))
        five = line(left, "resamples")[0].reshape(5, len(x))
        assert np.isin(five, x).all() == (source == "the data")
        assert unlabelled(left)[0][0] == pytest.approx([statistic(x), *statistic(five, axis=1)])

    @pytest.mark.parametrize(
        ("data", "median"), [("aircraft", 1297 / 12 * np.log(2)), ("Newcomb", 1730 / 66)]
    )
    def test_the_value_that_a_bias_is_measured_from_is_drawn_and_named(self, chapter, data, median):
        setting = {"data": data, "statistic": "median", "source": "a fitted law"}
        panel = moved(chapter, "bootstrap_in_action", **setting)
        assert drawn(panel, "law's median", 1)[0] == pytest.approx(median)
        assert f"from the fitted law's median, {median:.1f}," in panel.sentence

    @pytest.mark.seed_free
    @pytest.mark.parametrize("data", ["aircraft", "Newcomb"])
    @pytest.mark.parametrize("statistic", ["mean", "median"])
    @pytest.mark.parametrize("source", ["the data", "a fitted law"])
    def test_the_bars_of_fifty_resamples_are_in_view(self, chapter, data, statistic, source):
        setting, tops = {"data": data, "statistic": statistic, "source": source, "B": "50"}, set()
        for seed in range(1, 11):
            right = moved(chapter, "bootstrap_in_action", seed=seed, **setting).axes[1]
            assert not list(stray_marks(right))
            tops.add(right.get_ylim())
        assert len(tops) == 1

    @pytest.mark.seed_free
    def test_a_p_value_at_either_end_is_said_to_be(self, chapter):
        ends = set()
        for mu0, seed in np.ndindex(2, 12):
            mu0 = (60, 400)[mu0]
            panel = moved(chapter, "null_distribution", mu0=mu0, m="19", seed=seed + 1)
            p = unlabelled(panel.axes[1])[0][1, 0]
            assert ("All 19 " in panel.sentence and "p = 1." in panel.sentence) == (p == 1)
            assert ("floor" in panel.sentence) == (p == 1 / 20)
            assert ("is rejected" in panel.sentence) == (p <= 0.05)
            assert not re.search(r"nothing varied|\de-", panel.sentence)
            ends.add(p)
        assert {1, 1 / 20} <= ends

    @pytest.mark.seed_free
    @pytest.mark.parametrize("law", ["normal", "Lognormal(0, 1)", "Lognormal(0, 9)"])
    @pytest.mark.parametrize("n", ["5", "300"])
    def test_intervals_are_said_to_be_cut_off_only_when_they_are(self, chapter, law, n):
        panel = moved(chapter, "hundred_intervals", law=law, n=n)
        (low, high), (bottom, top) = interval_ends(panel.axes[0]), panel.axes[0].get_ylim()
        cut = np.sum((low < bottom) | (high > top))
        assert ("cuts off" in panel.sentence) == bool(cut)
        assert sum(numbers(panel, r"cuts off (\d+)")) == cut
        assert high.max() - low.min() > 0.6 * (top - bottom)

    @pytest.mark.seed_free
    def test_the_t_table_stays_in_view(self, chapter):
        right = moved(chapter, "null_distribution").axes[1]
        assert line(right, "t table")[1].min() > right.get_ylim()[0]
