"""Chapter 7's own functions, variables and panels, held to exact values."""

import re
import symtable
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from answers.chapter7 import by_qmc_quad
from chapter_contract import ChapterContract, assert_estimates, names_bound
from numpy.testing import assert_allclose
from readings import drawn, lines, moved, numbers, replayed, unlabelled
from scipy import integrate, special, stats
from shell import check_in_a_cell

from helpers import estimate
from mc_workbook.checks.chapter7.lab import payout_moments
from mc_workbook.contents import BY_LABEL
from mc_workbook.panels.strays import stray_marks
from tools.notebooks.files import NOTEBOOKS, read

SQUARE, SQUARED = "exp(u) with u", "exp(u²) with exp(u)"
RHOS = {
    "u": -1,
    "exp(u)": -0.96767,
    "Φ(2)": -0.99724,
    "Γ(1.9)": -0.71061,
    "P(1 ≤ Z ≤ 3)": -0.18667,
    "sin(πu)": 1,
}
SDS = {
    "uniform": 0.24501,
    "Exp(1)": 0.41847,
    "Cauchy": 0.95184,
    "cut Exp(1)": 0.09685,
    "cut Cauchy": 0.14122,
}
TAIL_VARIANCES = [0.12580, 0.052011, 0.028509, 9.5525e-5, 9.5525e-5]
TAIL_RHOS = [-0.173, 1, -0.959, -0.919, -0.919]
INTEGRANDS = {
    "Φ(2)": (lambda u: 0.5 + 2 * stats.norm.pdf(2 * u), 0.97725),
    "Γ(1.9)": (lambda u: stats.expon.isf(u) ** 0.9, 0.96177),
    "P(1 ≤ Z ≤ 3)": (lambda u: 1.0 * (stats.norm.cdf(1) < u) * (u < stats.norm.cdf(3)), 0.15731),
    "sin(πu)": (lambda u: np.sin(np.pi * u), 0.63662),
}
LAWS = {
    "uniform": stats.uniform(),
    "Exp(1)": stats.expon(),
    "Cauchy": stats.cauchy(),
    "cut Exp(1)": stats.truncexpon(1),
    "cut Cauchy": SimpleNamespace(
        pdf=lambda x: 4 * stats.cauchy.pdf(x), ppf=lambda u: stats.cauchy.ppf(0.5 + u / 4)
    ),
}
NODES, WEIGHTS = special.roots_sh_legendre(60)
SUMS = NODES[:, None] + NODES
STEEP = np.exp(SUMS**2)


def replayed_at(chapter, title, n, **setting):
    return replayed(chapter, title, n=f"{n:,}", **setting)


def globals_read(source):
    tables = [symtable.symtable(source, "cell", "exec")]
    for table in tables:
        tables += table.get_children()
    symbols = [symbol for table in tables for symbol in table.get_symbols()]
    return {s.get_name() for s in symbols if s.is_global() and s.is_referenced()}


def damped(x):
    return stats.uniform.pdf(x) * stats.expon.pdf(x) * np.pi * stats.cauchy.pdf(x)


def over_square(values):
    return WEIGHTS @ values @ WEIGHTS


@cache
def design_variances(n):
    """n times each design's variance, from the integrand's variance at each scale of detail."""
    t, w = special.roots_sh_legendre(4)
    diagonals = np.exp(((np.arange(2 * n - 1)[:, None, None] + t[:, None] + t) / n) ** 2) @ w @ w
    cells, m = diagonals[np.arange(n)[:, None] + np.arange(n)], n.bit_length() - 1

    @cache
    def between(i, j):  # the variance between the cells of a grid of 2**i by 2**j
        return cells.reshape(2**i, n >> i, 2**j, n >> j).mean(axis=(1, 3)).var()

    def detail(i, j):
        return between(i, j) - between(i - 1, j) - between(i, j - 1) + between(i - 1, j - 1)

    plain, margins = over_square((STEEP - cells.mean()) ** 2), 2 * between(m, 0)
    # Sobol points remove all detail with i + j ≤ m, and double that with i + j = m + 1.
    removed = sum(detail(i, j) for i in range(1, m) for j in range(1, m + 1 - i))
    doubled = sum(detail(i, m + 1 - i) for i in range(1, m + 1))
    return {
        "plain": plain,
        "grid of strata": plain - between(m // 2, m // 2),
        "Latin hypercube": plain - margins + (between(m, m) - margins) / (n - 1),
        "Sobol": plain - margins - removed + doubled,
    }


class TestChapter7(ChapterContract):
    unit = BY_LABEL["7"]
    panels = 7

    def test_three_ways_at_a_thousand_evaluations(self, chapter):
        shares = {"plain": 1, "antithetic": 1 - 0.96767, "control": 0.01628}
        for name, share in shares.items():
            assert chapter["unit_variances"][name] == pytest.approx(0.242036 * share, rel=4e-4)
            se = np.sqrt(0.242036 * share / 1000)
            assert_estimates(chapter["three_estimates"][name], np.e - 1, se=se)
        assert [result.n for result in chapter["three_estimates"].values()] == [1000, 500, 1000]

    def test_timing_warms_up_and_repeats(self, chapter):
        calls = []
        chapter["seconds_for"](lambda: calls.append(1), repeats=4)
        assert len(calls) == 5

    def test_the_error_of_500_pairs_comes_from_their_means(self, chapter):
        assert (round(chapter["right_se"], 5), round(chapter["wrong_se"], 5)) == (0.0028, 0.01556)
        assert_estimates(chapter["from_pairs"], np.e - 1, se=0.00280)
        assert chapter["as_if_independent"].se == pytest.approx(0.01556, rel=0.15)

    def test_antithetic_correlations(self, chapter):
        means = [0.5, np.e - 1, 0.977250, 0.961766, 0.157305, 2 / np.pi]
        for (name, rho), mean in zip(RHOS.items(), means, strict=True):
            assert chapter["MEAN_AND_RHO"][name] == pytest.approx((mean, rho), abs=5e-6)
            assert_estimates(chapter["rhos"][name], rho, reference_error=5e-6)
        assert_estimates(chapter["largest_plain"], 0.75, se=np.sqrt(3 / 80 / 20_000))
        assert_estimates(chapter["largest_paired"], 0.75, se=np.sqrt(3 / 80 / 20_000 / 1.5))

    def test_control_variates(self, chapter):
        _, _, cov, var_v = chapter["MOMENTS"][SQUARE]
        assert -cov / var_v == pytest.approx(-1.69031, abs=5e-6)
        u = np.linspace(0, 1, 100_001)
        assert chapter["best_coefficient"](np.exp(u), u) == pytest.approx(-1.69031, abs=1e-4)
        for name, label, theta, share in [
            (SQUARE, "fitted", np.e - 1, 0.01628),
            (SQUARED, "difference", 1.46265, 0.06128),
            (SQUARED, "fitted", 1.46265, 0.05695),
        ]:
            _, var_y, cov, var_v = chapter["MOMENTS"][name]
            c = -cov / var_v if label == "fitted" else -1
            assert chapter["share_left"](name, c) == pytest.approx(share, abs=5e-6)
            se = np.sqrt(share * var_y / 10_000)
            assert_estimates(chapter["with_control"][name, label], theta, se=se)

    def test_the_bias_of_a_fitted_coefficient_falls_like_one_over_n(self, chapter):
        # To first order it is −E[residual · (U − ½)²] / (n Var U) = −0.0559 / n.
        for n, bias in chapter["biases"].items():
            assert_estimates(bias, -0.0559 / n, reference_error=0.25 / n**2)

    def test_best_mix(self, chapter):
        weight = 0.48223**2 / (0.48223**2 + 0.18099**2)
        assert chapter["mix_weight"] == pytest.approx(weight, abs=2e-5)
        assert_estimates(chapter["mixes"]["best mix"], 0.63212, se=0.18099 * np.sqrt(weight) / 100)

    def test_regression_is_read_at_the_known_mean(self, chapter):
        u = 0.3 + 0.7 * np.random.default_rng(1).random(50)
        line = stats.linregress(u - 0.5, np.exp(u))
        result = chapter["by_regression"](np.exp(u), u[:, None], np.array([0.5]))
        assert result.value == pytest.approx(line.intercept)
        assert result.se == pytest.approx(line.stderr * u.std())
        assert 1 / chapter["gain_from_powers"](np.exp, 1) == pytest.approx(0.01628, abs=5e-6)
        for k, result in chapter["regressions"].items():
            gain = chapter["gain_from_powers"](lambda u: np.exp(u**2), k)
            assert_estimates(result, 1.4626517, se=np.sqrt(0.22510 / gain / 10_000))

    def test_gamma_function_again(self, chapter):
        for name, variance in {"Exp(1)": 0.75150, "Gamma(2, 1)": 0.0063903}.items():
            assert_estimates(chapter["gamma_results"][name][0], 0.961766)
            assert_estimates(chapter["gamma_results"][name][1], variance)

    def test_five_proposals(self, chapter):
        assert chapter["PROPOSAL_SD"] == pytest.approx(SDS, abs=5e-6)
        assert chapter["DAMPED_AREA"] == pytest.approx(0.524797, abs=5e-7)
        for name, sd in SDS.items():
            assert_estimates(chapter["five_estimates"][name], 0.524797, se=sd / 100)

    def test_cauchy_tail(self, chapter):
        theta, variances, rhos = chapter["cauchy_exactly"](2)
        assert theta == pytest.approx(0.147584, abs=5e-7)
        assert variances == pytest.approx(TAIL_VARIANCES, rel=4e-5)
        assert rhos == pytest.approx(TAIL_RHOS, abs=5e-4)
        for (single, paired), variance, rho in zip(
            chapter["tails"].values(), TAIL_VARIANCES, TAIL_RHOS, strict=True
        ):
            assert_estimates(single, 0.1475836, se=np.sqrt(variance) / 100)
            assert_estimates(paired, 0.1475836, se=np.sqrt(variance * (1 + rho)) / 100)

    def test_the_pareto_proposal_is_the_substitution_draw_for_draw(self, chapter):
        ways, u = chapter["cauchy_ways"](2), np.linspace(0.01, 0.99, 30)
        assert ways["Pareto"](u) == pytest.approx(ways["y = 1/x"](u))
        assert ways["Pareto"](u) == pytest.approx(stats.cauchy.pdf(u / 2) / 2)

    def test_the_complement_loses_to_counting_from_about_three(self, chapter):
        before, after = (chapter["cauchy_exactly"](a)[1] for a in (2.8, 3.2))
        assert before[2] < before[0] and after[2] > after[0]

    def test_common_numbers(self, chapter):
        assert chapter["exact_price"](0.5) == pytest.approx(1.44)
        for name in ("separate_rise", "common_rise"):
            assert_estimates(chapter[name], (3 / 2.48) ** 2 - (3 / 2.51) ** 2)
        assert chapter["common_rise"].se < chapter["separate_rise"].se / 5
        rng = np.random.default_rng(1)
        prices = chapter["sale_price"](0.5, np.full(10**6, 2), rng.standard_normal(10**6))
        assert prices.mean() == pytest.approx(np.e, rel=1e-3)

    def test_too_light_a_tail_has_infinite_variance_and_is_said_to(self, chapter):
        variances = [chapter["exponential_variance"](rate) for rate in (0.5, 1, 2, 5)]
        assert variances == pytest.approx([5 / 27, 1, np.inf, np.inf])
        assert "infinite" in chapter["verdict"]
        assert_estimates(chapter["coverage"][0.5], 0.95)
        assert all(chapter["coverage"][rate].value < 0.88 for rate in (2, 3, 5))

    def test_rare_events(self, chapter):
        assert chapter["shift_gain"](4.5, 4.5) == pytest.approx(57_820, abs=0.5)
        se = np.sqrt(3.3977e-6 / 57_820 / 10_000)
        assert_estimates(chapter["rare_shifted"], 3.3977e-6, se=se)

    def test_the_dax_fortnight(self, chapter):
        chance, changes = chapter["crash_chance"], chapter["changes"]
        se = np.sqrt(chance / chapter["crash_gain"] / 10_000)
        assert_estimates(chapter["crash_tilted"], chance, se=se)
        assert 10 * chapter["chances"] @ changes == pytest.approx(np.log(0.8), rel=0.1)
        with_worst_day = np.any(chapter["days"] == changes.argmin(), axis=1)
        assert chapter["crash_values"][with_worst_day].sum() > chapter["crash_values"].sum() / 2

    def test_self_normalised_weights(self, chapter):
        assert_estimates(chapter["posterior_means"][1], 1.2071)
        assert_estimates(chapter["posterior_means"][4], 3.3284)
        result = chapter["self_normalised"](np.array([1.0, 5.0]), np.array([30.0, 10.0]))
        assert (result.value, result.se) == pytest.approx((2, 0.75 * np.sqrt(2)))
        assert chapter["effective_size"](np.array([7.0, 7, 7, 0])) == pytest.approx(3)

    def test_conditioning(self, chapter):
        assert chapter["conditioning_gain"] == pytest.approx(2.69677 / 0.79706, rel=1e-5)
        assert_estimates(chapter["by_darts"], np.pi, se=np.sqrt(2.69677) / 100)
        assert_estimates(chapter["by_conditioning"], np.pi, se=np.sqrt(0.79706) / 100)

    def test_designs_put_one_point_in_each_box(self, chapter):
        rng = np.random.default_rng(1)
        for name, boxes in [
            ("grid of strata", [(8, 8)]),
            ("Latin hypercube", [(64, 1), (1, 64)]),
            ("Sobol", [(2**i, 2 ** (6 - i)) for i in range(7)]),
        ]:
            x, y = chapter["DESIGNS"][name](64, rng).T
            for bins in boxes:
                assert np.all(np.histogram2d(x, y, bins, [(0, 1), (0, 1)])[0] == 1)
        assert_estimates(chapter["by_sobol"], 4.89916)
        assert_estimates(chapter["library_volume"], 4.89916)

    def test_every_method_is_unbiased_and_has_its_exact_gain(self, chapter):
        square = integrate.dblquad(lambda x, y: np.exp(2 * (x + y) ** 2), 0, 1, 0, 1)[0]
        assert chapter["VOLUME"] == pytest.approx(4.89916, abs=5e-6)
        assert chapter["STEEP_VARIANCE"] == pytest.approx(square - 4.89916**2, rel=1e-5)
        assert len(chapter["gains"]) == len(chapter["EXACT_GAINS"]) == 10
        for name, gain in chapter["gains"].items():
            exact, runs = chapter["EXACT_GAINS"][name], chapter["runs"][name]
            fitted = "control" in name or name == "self-normalised"  # exact only for large n
            assert abs(gain.value - exact) <= 5 * gain.se + 0.05 * fitted * exact, name
            allowed = runs.std() * (5 / np.sqrt(len(runs)) + 0.2 * fitted)
            assert abs(runs.mean() - 4.899159) <= allowed, name
        assert sum(gain > 100 for gain in chapter["EXACT_GAINS"].values()) == 2

    def test_every_method_spends_the_same_evaluations(self, chapter, monkeypatch):
        spent = []
        for name in ("steep", "given_x"):
            monkeypatch.setitem(
                chapter.names, name, lambda x, g=chapter[name]: spent.append(len(x)) or g(x)
            )
        for name, method in (chapter["METHODS"] | chapter["MORE_METHODS"]).items():
            spent.clear()
            method(256, np.random.default_rng(1))
            assert sum(spent) == 256, name

    @pytest.mark.seed_free
    def test_the_librarys_own_scrambles_pass_the_last_exercise(self):
        verdict, page = check_in_a_cell("hundredfold-gain", by_qmc_quad)
        assert verdict and "Passed" in page, verdict

    def test_a_loop_of_pairs(self, chapter):
        assert_estimates(estimate(chapter["averages"]), np.e - 1, se=0.00280)

    def test_strata(self, chapter):
        values = np.exp((np.arange(10)[:, None] + NODES) / 10)
        within = np.mean(values**2 @ WEIGHTS - (values @ WEIGHTS) ** 2)
        assert_estimates(chapter["strata_variance"], within)
        assert 90 < 0.242036 / within < 100
        se = np.sqrt(design_variances(256)["grid of strata"] / 256 / 64)
        assert_estimates(chapter["by_grid"], 4.89916)
        assert chapter["by_grid"].se == pytest.approx(se, rel=0.5)

    def test_the_price_of_waste(self):
        q, theta = 1 - np.exp(-1), 0.524797
        variance = (SDS["cut Exp(1)"] ** 2 + theta**2) / q - theta**2
        assert variance**0.5 == pytest.approx(SDS["Exp(1)"], abs=1e-5)

    @pytest.mark.seed_free
    def test_the_core_uses_no_name_from_what_goes_further(self):
        optional, bound = set(), set()
        is_core = True
        for cell in read(NOTEBOOKS / self.unit.notebook).cells:
            if cell.cell_type == "markdown" and re.match(r"## |### Going further", cell.source):
                is_core = "Going further" not in cell.source.splitlines()[0]
            elif cell.cell_type == "code" and not is_core:
                optional |= names_bound(cell.source)
            elif cell.cell_type == "code":
                bound |= names_bound(cell.source)
                assert not globals_read(cell.source) & (optional - bound), cell.source

    @pytest.mark.seed_free
    @pytest.mark.parametrize(("sigma", "floor"), [(0.17, 1.0), (0.3, 0.9)])
    def test_the_labs_exact_prices(self, chapter, sigma, floor):
        t = np.arange(1, 13) / 12
        law = stats.qmc.MultivariateNormalQMC(
            -(sigma**2) / 2 * t, sigma**2 * np.minimum.outer(t, t), rng=1
        )
        logs = law.random(2**16)
        paid = np.maximum(floor - np.exp(logs).mean(axis=1), 0)
        assert payout_moments(sigma, floor) == pytest.approx((paid.mean(), paid.var()), rel=0.004)
        twin = np.maximum(floor - np.exp(logs.mean(axis=1)), 0)
        assert chapter["geometric_price"](sigma, floor) == pytest.approx(twin.mean(), rel=0.004)

    def test_the_labs_conclusion(self, solved):
        assert solved["sigma"] == pytest.approx(0.166, abs=5e-4)
        charges, rng = solved["charges"], np.random.default_rng(1)
        assert_estimates(charges["all days"], 1e6 * payout_moments(solved["sigma"], 1)[0])
        assert charges["all days"].value == pytest.approx(40_600, abs=100)
        assert charges["all days"].se < 10
        assert all(abs(charges[p].value - 40_600) > 2000 for p in ("first 520", "last 520"))
        years = [
            1e5 * (method(100_000, rng).se / 1e-5) ** 2 for method in solved["methods"].values()
        ]
        assert years == pytest.approx([30e6, 0.47 * 30e6, 14_000], rel=0.1)

    def test_antithetic_panel(self, chapter):
        panel = moved(chapter, "antithetic_pairs", integrand="Γ(1.9)")
        u, mean = drawn(panel, "pair mean")
        assert mean == pytest.approx((stats.expon.ppf(u) ** 0.9 + stats.expon.isf(u) ** 0.9) / 2)
        assert "partly cancel: ρ = -0.711, an exact gain of 3.46" in panel.sentence
        panel.move(integrand="u")
        assert "cancels perfectly: ρ = -1, and each pair mean is exactly 0.5." in panel.sentence

    def test_coefficient_panel(self, chapter):
        panel = moved(chapter, "variance_against_c", problem=SQUARED)
        c, share = drawn(panel, "exact", 1)
        assert np.interp([-1, 0], c, share) == pytest.approx([0.06128, 1], abs=5e-6)
        assert "6.1%" in panel.sentence
        panel = moved(chapter, "variance_against_c", problem=SQUARE, c=1)
        u, values = drawn(panel, "controlled")
        assert values == pytest.approx(np.exp(u) + u - 0.5)
        share = 1 + (2 * 0.140859 + 1 / 12) / 0.242036
        assert np.ravel(drawn(panel, "measured", 1)) == pytest.approx([1, share], rel=0.05)
        assert f"{share:.1%}" in panel.sentence

    def test_shift_panel(self, chapter):
        panel = moved(chapter, "shifted_proposal", shift=4.5, a=4.5)
        x, density = drawn(panel, "proposal")
        assert density == pytest.approx(stats.norm(4.5).pdf(x))
        x, weight = drawn(panel, "past a", 1)
        assert 10**weight == pytest.approx(stats.norm.pdf(x) / stats.norm(4.5).pdf(x))
        assert "gain of 57,820." in panel.sentence
        assert "no error bar" in moved(chapter, "shifted_proposal", shift=0, a=4.5).sentence

    def test_proposals_panel(self, chapter):
        panel = moved(chapter, "five_proposals", proposal="cut Exp(1)")
        x, density = drawn(panel, "proposal f")
        assert density[1:-1] == pytest.approx(stats.truncexpon(1).pdf(x[1:-1]))
        assert "flatter: the exact gain over the uniform is 6.40" in panel.sentence

    def test_cauchy_panel(self, chapter):
        panel = moved(chapter, "cauchy_tail", a=5, pairs="on")
        a, variance = drawn(panel, "hit or miss", 1)
        assert variance == pytest.approx(stats.cauchy.sf(a) * (1 - 2 * stats.cauchy.sf(a)))
        assert numbers(panel, r"exact (\S+)\)") == pytest.approx([stats.cauchy.sf(5)], abs=1e-7)
        assert "complement is worse still" in panel.sentence

    def test_common_numbers_panel_is_jagged_and_then_smooth(self, chapter):
        for common, smooth in (("off", False), ("on", True)):
            panel = moved(chapter, "common_numbers", common=common, n="100")
            assert np.all(np.diff(drawn(panel, "simulated")[1], 2) > 0) == smooth
        mu, mean = drawn(panel, "exact")
        assert mean == pytest.approx((3 / (3 - mu)) ** 2)

    def test_designs_panel(self, chapter):
        panel = moved(chapter, "even_points", design="plain", n="256")
        n, error = drawn(panel, "plain", 1)
        assert error**2 * n == pytest.approx(chapter["STEEP_VARIANCE"])
        assert "their line is the highest" in panel.sentence
        # On a fine grid, a cell's variance is its squared gradient times its area over 12.
        slope = integrate.dblquad(
            lambda x, y: 8 * (x + y) ** 2 * np.exp(2 * (x + y) ** 2), 0, 1, 0, 1
        )
        n, error = drawn(panel, "grid", 1)
        assert error[-1] == pytest.approx(np.sqrt(slope[0] / 12) / n[-1], rel=0.01)

    def test_figure_of_three_sampling_distributions(self, chapter):
        for ax, share in zip(chapter.figures[0].axes, (1, 0.032330, 0.016280), strict=True):
            law = stats.norm(np.e - 1, np.sqrt(0.242036 * share / 1000))
            x, density = lines(ax)["theory"]
            assert_allclose(density, law.pdf(x), atol=0.05)
            edges, heights = ax.collections[0].get_paths()[0].vertices[2::4].T
            assert_allclose(heights.cumsum() * np.diff(edges)[0], law.cdf(edges), atol=0.125)

    def test_figure_of_the_regression_line(self, chapter):
        ax = chapter.figures[1].axes[0]
        v, y = lines(ax)["eight unlucky draws"]
        fit = stats.linregress(v, y)
        assert_allclose(y, np.exp(v))
        assert_allclose(ax.lines[1].get_ydata(), fit.intercept + fit.slope * np.array([0, 1]))
        for name, place in {"sample": v.mean(), "known": 0.5}.items():
            corner = lines(ax)[f"read at the {name} mean"][:, 1]
            assert_allclose(corner, [place, fit.intercept + fit.slope * place])
        assert_allclose(lines(ax)["θ"][1], np.e - 1)

    def test_figure_of_five_ratios(self, chapter):
        curves = lines(chapter.figures[2].axes[0])
        for name, law in LAWS.items():
            x, ratio = curves[name]
            assert_allclose(ratio, damped(x) / law.pdf(x))
        assert_allclose(curves["θ"][1], 0.524797, atol=5e-7)

    def test_figure_of_confident_and_wrong_intervals(self, chapter):
        heavy, light = map(lines, chapter.figures[3].axes)
        assert_allclose([heavy["true value"][1], light["true value"][1]], 1)
        low, high, _ = heavy["covers"][1].reshape(-1, 3).T
        assert len(low) >= 80 and len(light["misses"][1]) / 3 >= 40
        assert np.mean(high - low) == pytest.approx(2 * 1.96 * np.sqrt(5 / 27 / 1000), rel=0.02)

    def test_figure_of_every_gain(self, chapter):
        errors = STEEP - over_square(STEEP)
        weights = 1 / np.outer(*[stats.truncexpon(2.5, scale=0.4).pdf(1 - NODES)] * 2)
        root = np.sqrt(np.outer(WEIGHTS, WEIGHTS)).ravel()
        fits = [np.polyfit(SUMS.ravel(), STEEP.ravel(), k, w=root) for k in (1, 3)]
        variances = design_variances(1024) | {
            "antithetic pairs": over_square((errors + errors[::-1, ::-1]) ** 2) / 2,
            "one control": over_square((STEEP - np.polyval(fits[0], SUMS)) ** 2),
            "three controls": over_square((STEEP - np.polyval(fits[1], SUMS)) ** 2),
            "importance": over_square(STEEP**2 * weights) - over_square(STEEP) ** 2,
            "self-normalised": over_square(errors**2 * weights),
            "conditioning": WEIGHTS @ (errors @ WEIGHTS) ** 2,
        }
        ax = chapter.figures[4].axes[0]
        names = [label.get_text() for label in ax.get_yticklabels()]
        gains = [variances["plain"] / variances[name] for name in names]
        assert_allclose(lines(ax)["exact"], [gains, ax.get_yticks()], rtol=1e-3)
        assert_allclose(lines(ax)["a hundredth of the work"][0], 100)
        dots, _, (bars,) = ax.containers[0]
        value, se = np.array([(chapter["gains"][k].value, chapter["gains"][k].se) for k in names]).T
        assert_allclose(dots.get_xydata().T, [value, ax.get_yticks()])
        assert_allclose(np.array(bars.get_segments())[..., 0].T, [value - 2 * se, value + 2 * se])

    @pytest.mark.parametrize("name", INTEGRANDS)
    def test_antithetic_panel_follows_its_controls(self, chapter, name):
        panel, rng = replayed_at(chapter, "antithetic_pairs", 3000, integrand=name)
        (g, theta), u = INTEGRANDS[name], rng.random(3000)
        left, middle, right = map(lines, panel.axes)
        x = left["g"][0]
        assert_allclose([left["g"][1], left["pair mean"][1]], [g(x), (g(x) + g(1 - x)) / 2])
        assert_allclose(middle["up to 300 pairs"], [g(u[:300]), g(1 - u[:300])])
        rho, gain = right["1/(1 + ρ)"]
        assert_allclose(gain, 1 / (1 + rho))
        assert_allclose(panel.axes[2].lines[1].get_ydata(), 1)
        pairs = (g(u) + g(1 - u))[:1500] / 2
        plain, paired = estimate(g(u)), estimate(pairs)
        measured = [RHOS[name], (plain.se / paired.se) ** 2]
        assert_allclose(right["measured"].ravel(), measured, atol=5e-6)
        how = {"Φ": "nearly cancel", "Γ": "partly cancel", "P": "hardly cancel", "s": "does harm"}
        assert f"{how[name[0]]}: ρ = {RHOS[name]:.3f}, an exact gain of " in panel.sentence
        assert f"From 3,000 evaluations, pairs give {estimate(pairs)} (exact " in panel.sentence
        assert panel.sentence.endswith(f"plain sampling {plain}.")
        gain, exact = numbers(panel, r"gain of (\S+)\. .*exact (\S+)\)")
        assert gain == pytest.approx(1 / (1 + RHOS[name]), rel=0.005)
        assert exact == pytest.approx(theta, abs=5e-5)

    @pytest.mark.parametrize(
        ("problem", "g", "h", "c"),
        [(SQUARE, np.exp, lambda u: u, -2.5), (SQUARED, lambda u: np.exp(u**2), np.exp, 0.6)],
    )
    def test_coefficient_panel_follows_its_controls(self, chapter, problem, g, h, c):
        panel, rng = replayed_at(chapter, "variance_against_c", 700, problem=problem, c=c)
        u, theta = rng.random(700), g(NODES) @ WEIGHTS
        values = g(u) + c * (h(u) - h(NODES) @ WEIGHTS)
        left, right = map(lines, panel.axes)
        assert_allclose(left["plain"], [u[:400], g(u[:400])])
        assert_allclose(left["controlled"], [u[:400], values[:400]])
        assert_allclose(left["θ"][1], theta)
        (var_y, cov), (_, var_v) = np.cov(g(NODES), h(NODES), aweights=WEIGHTS)
        share = np.polynomial.Polynomial([1, 2 * cov / var_y, var_v / var_y])
        assert_allclose(right["exact"][1], share(right["exact"][0]))
        assert_allclose(right["no gain"][1], 1)
        assert_allclose(right["measured"].ravel(), [c, values.var() / g(u).var()])
        for part in (estimate(g(u)), estimate(values, exact=theta), f"is {share(c):.1%}"):
            assert str(part) in panel.sentence
        assert ("flattens" if share(c) < 1 else "does harm") in panel.sentence
        low, high = panel.axes[0].get_ylim()
        assert low < values.min() and values.max() < high

    @pytest.mark.parametrize(("shift", "a", "n"), [(1.2, 1.7, 700), (4.5, 1.5, 5000)])
    def test_shift_panel_follows_its_controls(self, chapter, shift, a, n):
        panel, rng = replayed_at(chapter, "shifted_proposal", n, shift=shift, a=a)
        target, proposal = stats.norm(), stats.norm(shift)
        x, theta = rng.normal(shift, size=n), target.sf(a)
        w = target.pdf(x) / proposal.pdf(x)
        left, middle, right = map(lines, panel.axes)
        for name, law in {"target": target, "proposal": proposal}.items():
            assert_allclose(left[name][1], law.pdf(left[name][0]))
        assert_allclose(left["a"][0], a)
        for name, chosen in {"past a": x[:400] > a, "short": x[:400] <= a}.items():
            assert_allclose(middle[name], [x[:400][chosen], np.log10(w[:400][chosen])])
        sizes, ratios = right["so far"]
        assert sizes[-1] == n
        assert_allclose(ratios, [np.mean((w * (x > a))[: int(k)]) / theta for k in sizes])
        assert_allclose(right["exact"][1], 1)
        square = integrate.quad(lambda t: target.pdf(t) ** 2 / proposal.pdf(t), a, 12)[0]
        gain = theta * (1 - theta) / (square - theta**2)
        assert (
            f"Of {n:,} draws, {np.sum(x > a):,} passed a, "
            f"and the estimate is {estimate(w * (x > a), exact=theta)}."
        ) in panel.sentence
        words, factor = ("exact gain of", gain) if gain > 1 else ("the variance by", 1 / gain)
        assert numbers(panel, rf"{words} (\S+)\. ") == pytest.approx([factor], rel=0.005)
        assert ("Distrust" in panel.sentence) == (gain < 1)

    @pytest.mark.parametrize("name", LAWS)
    def test_proposals_panel_follows_its_controls(self, chapter, name):
        panel, rng = replayed_at(chapter, "five_proposals", 700, proposal=name)
        law, theta = LAWS[name], damped(NODES) @ WEIGHTS
        x = law.ppf(rng.random(700))
        values = damped(x) / law.pdf(x)
        left, right = map(lines, panel.axes)
        grid, ideal = left["the ideal, g/θ"]
        assert_allclose(ideal, damped(grid) / theta)
        grid, density = left["proposal f"][:, 1:-1]
        assert_allclose(density, law.pdf(grid))
        for label, chosen in {"used": values[:400] > 0, "wasted": values[:400] == 0}.items():
            assert_allclose(right[label], [x[:400][chosen], values[:400][chosen]])
        assert_allclose(right["θ"][1], theta)
        band = panel.axes[1].collections[0].get_paths()[0].vertices[:, 1]
        interval = stats.t.interval(0.95, 699, values.mean(), stats.sem(values))
        assert_allclose([band.min(), band.max()], interval)
        assert values.max() < panel.axes[1].get_ylim()[1]
        assert panel.sentence.endswith(f"The estimate is {estimate(values, exact=theta)}.")
        assert sum(numbers(panel, r"(\d+) of 700")) == sum(values == 0)
        if name != "uniform":
            assert f" {(SDS['uniform'] / SDS[name]) ** 2:.2f}. " in panel.sentence

    @pytest.mark.parametrize(("a", "pairs", "n"), [(0.7, "off", 3000), (5, "on", 7000)])
    def test_cauchy_panel_follows_its_controls(self, chapter, a, pairs, n):
        law, paired = stats.cauchy(), pairs == "on"

        def ways(a, u):
            values = []
            for v in (u, 1 - u) if paired else (u,):
                counts = [1.0 * (v > law.cdf(a)), 0.5 * (np.maximum(v, 1 - v) > law.cdf(a))]
                values.append([*counts, 0.5 - a * law.pdf(a * v), *[law.pdf(v / a) / a] * 2])
            return np.mean(values, axis=0)

        panel, rng = replayed_at(chapter, "cauchy_tail", n, a=a, pairs=pairs)
        left, right = panel.axes
        thresholds = right.lines[0].get_xdata()
        p = law.sf(thresholds)
        gaps = ways(thresholds[:, None], NODES) - p[:, None]
        exact = gaps**2 @ WEIGHTS * (1 + paired)
        exact[:2] = [p * (1 - 2 * p)] * 2 if paired else [p * (1 - p), p * (0.5 - p)]
        results = [estimate(values) for values in ways(a, rng.random(n // (1 + paired)))]
        for i, name in enumerate(["hit or miss", "both tails", "complement", "y = 1/x", "Pareto"]):
            value, se = results[i].value, results[i].se
            assert_allclose(lines(right)[name], [thresholds, exact[i]], rtol=1e-4)
            assert_allclose(right.lines[2 * i + 1].get_xydata(), [[a, n * se**2]])
            bar = left.lines[2 * i].get_ydata() * law.sf(a)
            assert_allclose(bar, [value - 2 * se, value, value + 2 * se])
            assert_allclose(left.lines[2 * i + 1].get_ydata() * law.sf(a), bar[::2])
        assert_allclose(lines(left)["exact"][1], 1)
        theta = law.sf(a)
        variances = (ways(a, NODES) - theta) ** 2 @ WEIGHTS * (1 + paired)
        variances[:2] = theta * (1 - (1 + paired) * theta)  # the second way never does best
        best = variances[:4].argmin()
        name = {2: "the complement", 3: "y = 1/x"}[best]
        assert panel.sentence.startswith(f"No way beats {name} here, with {results[best]} (exact")
        assert f"Hit or miss gives {results[0]}," in panel.sentence
        gain = variances[0] / variances[best]
        assert numbers(panel, r"has (\S+) times") == pytest.approx([gain], rel=0.005)
        assert ("worse still" in panel.sentence) == (variances[2] > variances[0])

    @pytest.mark.parametrize(("common", "columns"), [("off", 34), ("on", 1)])
    def test_common_numbers_panel_follows_its_controls(self, chapter, common, columns):
        panel, rng = replayed_at(chapter, "common_numbers", 700, common=common)
        left, right = map(lines, panel.axes)
        mu, (for_t, for_z) = left["exact"][0], rng.spawn(2)
        t = for_t.gamma(2, size=(700, columns)) / 3
        prices = np.exp((mu - 0.005) * t + np.sqrt(t) * for_z.normal(0, 0.1, t.shape))
        for name, means in {"exact": (1 - mu / 3) ** -2, "simulated": prices.mean(axis=0)}.items():
            assert_allclose(left[name], [mu, means])
            assert_allclose(right[name], [mu[1:] - 0.015, np.diff(means)])
        assert_allclose(mu[16:18], [0.49, 0.52])
        rise = estimate(prices[:, 17] - prices[:, 16], exact=(3 / 2.48) ** 2 - (3 / 2.51) ** 2)
        assert f"price of {estimate(prices[:, 16], exact=(3 / 2.51) ** 2)}." in panel.sentence
        assert f"0.52 the rise is {rise}" in panel.sentence
        assert {"off": "jagged", "on": "smooth"}[common] in panel.sentence
        assert_allclose(unlabelled(panel.axes[1])[0], right["simulated"])

    @pytest.mark.parametrize(
        ("design", "n"),
        [("plain", 16), ("grid of strata", 256), ("Latin hypercube", 16), ("Sobol", 256)],
    )
    def test_designs_panel_follows_its_controls(self, chapter, design, n):
        panel, rng = replayed_at(chapter, "even_points", n, design=design)
        runs = np.array([chapter["DESIGNS"][design](n, rng) for _ in range(16)])
        means, theta = np.exp(runs.sum(axis=2) ** 2).mean(axis=1), over_square(STEEP)
        left, right = map(lines, panel.axes)
        assert_allclose(left["the first run"], runs[0].T)
        assert_allclose(right["16 runs"], [[n] * 16, abs(means - theta)], atol=1e-9)
        sizes, exact = [16, 64, 256, 1024], design_variances(n)
        for name in exact:
            errors = [np.sqrt(design_variances(size)[name] / size) for size in sizes]
            assert_allclose(right[name.split()[0]], [sizes, errors], rtol=1e-3)
        assert f"runs average {estimate(means, exact=theta)}" in panel.sentence
        gains = [] if design == "plain" else [exact["plain"] / exact[design]]
        assert numbers(panel, r"gain here is (\S+)\. ") == pytest.approx(gains, rel=0.005)
        rules = unlabelled(panel.axes[0])[0][0]
        assert_allclose(rules[: len(rules) // 2 : 3], np.arange(1, n**0.5) / n**0.5)

    @pytest.mark.seed_free
    @pytest.mark.parametrize(("a", "n"), [(10, "2,000"), (10, "1,000"), (2, "2,000")])
    def test_cauchy_error_bars_are_in_view_and_fill_the_picture(self, chapter, a, n):
        frames = set()
        for seed in range(1, 9):
            left = moved(chapter, "cauchy_tail", a=a, n=n, seed=seed).axes[0]
            ends = np.concatenate([line.get_ydata() for line in left.lines])
            low, high = left.get_ylim()
            assert low < ends.min() and ends.max() < high
            assert np.ptp(ends) > 0.25 * (high - low)
            frames.add((low, high))
        assert len(frames) == 1

    @pytest.mark.seed_free
    def test_prices_from_twenty_draws_are_in_view_or_marked(self, chapter):
        strays = 0
        for seed in range(1, 21):
            for ax in moved(chapter, "common_numbers", n="20", seed=seed).axes:
                y, (low, high) = lines(ax)["simulated"][1], ax.get_ylim()
                beyond = np.sum(
                    (y < low - 0.002 * (high - low)) | (y > high + 0.002 * (high - low))
                )
                assert bool(beyond) == bool(list(stray_marks(ax)))
                strays += beyond
        assert strays < 20  # of 1,340 points

    @pytest.mark.seed_free
    def test_a_running_estimate_that_leaves_the_picture_is_marked(self, chapter):
        left_it = []
        for seed in range(1, 13):
            ax = moved(chapter, "shifted_proposal", shift=0, seed=seed).axes[2]
            left_it.append(lines(ax)["so far"][1].max() > 1.002 * ax.get_ylim()[1])
            assert left_it[-1] == bool(list(stray_marks(ax)))
        assert any(left_it)
