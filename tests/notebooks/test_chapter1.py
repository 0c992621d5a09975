"""Chapter 1's own functions, variables and panels, held to exact values."""

import itertools
import re

import numpy as np
import pytest
from chapter_contract import ChapterContract, assert_estimates, assert_law
from numpy.testing import assert_allclose
from readings import drawn, lines, replayed
from scipy import stats
from scipy.spatial.transform import Rotation

from helpers import estimate
from mc_workbook.checks.chapter1.practice import chance_of_leaving
from mc_workbook.contents import BY_LABEL


def cloud(panel, axes=0):
    """The points plotted last on these axes of the panel's present frame."""
    return panel.axes[axes].lines[-1].get_xydata()


def areas(ax, histogram=0):
    """The right edge of each bar, and the histogram's area up to there."""
    edges, heights = ax.collections[histogram].get_paths()[0].vertices[2::4].T
    return edges, heights.cumsum() * (edges[1] - edges[0])


def share_up_to(x, sample):
    return np.searchsorted(np.sort(sample), x, side="right") / len(sample)


def assert_histogram(ax, sample, density=None, histogram=0):
    edges, area = areas(ax, histogram)
    assert_allclose(area, share_up_to(edges, sample))
    if density:
        x, y = lines(ax)["theory"]
        assert_allclose(y, density(x))


def assert_uniform_ecdf(ax, sample, band=None):
    x, y = lines(ax)["sample"][:, 1:-1]
    assert_allclose(y[np.r_[np.diff(x) > 0, True]], share_up_to(np.unique(x), sample))
    assert_allclose(*lines(ax)["theory"])
    if band:
        x, y = ax.collections[0].get_paths()[0].vertices[:-1].T
        assert_allclose(y, np.clip(x + np.repeat([-band, band], len(x) // 2), 0, 1), atol=1e-5)


def turned(points, turn, tilt):
    """Across, away and up, after a turn about the upright axis and a tilt about the level one."""
    return points @ Rotation.from_euler("zx", [turn, tilt], degrees=True).as_matrix().T


def ends_said(panel):
    """How many p-values are low and how many high: NumPy's row, then the suspect's."""
    found = re.search(r"has (\d+) below.* (\d+) above.*NumPy has (\d+) and (\d+)", panel.sentence)
    return np.array(found.groups(), dtype=int).reshape(2, 2)[::-1]


class TestChapter1(ChapterContract):
    unit = BY_LABEL["1"]
    panels = 5

    def test_library_draws(self, chapter):
        assert len(set(chapter["lottery"]) & set(range(1, 50))) == 6
        assert_law(chapter["betas"], stats.beta(3, 2))

    def test_seeding_and_standard_errors(self, chapter):
        assert len(set(chapter["reseeded"])) == 1 < len(set(chapter["seeded_once"]))
        assert_estimates(chapter["repeat_chance"], 0.27259, se=0.004453)
        assert_estimates(chapter["pooled"], 0.27259, se=0.004453)
        assert len({games.tobytes() for games in chapter["copies"]}) == 1
        assert len({games.tobytes() for games in chapter["children"]}) == 4

    def test_coin_tosses_fill_the_grid_and_ks_finds_it(self, chapter):
        patterns = np.array(list(itertools.product([0, 1], repeat=10)))
        assert list(chapter["from_coins"](patterns) * 1024) == list(range(1024))
        assert_law(chapter["coin_draws"] * 1024, stats.randint(0, 1024))
        assert chapter["ks_p_value"](chapter["many_coin_draws"]) < 0.01

    def test_published_states(self, chapter):
        states = [1013904223, 1196435762, 3519870697]
        assert chapter["lcg"](3, 0, **chapter["RECIPES"]) == states
        assert list(chapter["recipe_draws"][:3] * 2**32) == states
        assert chapter["ten_thousandth"] == 1043618065
        assert chapter["stuck"] == [0, 0, 0, 0]
        assert chapter["without_increment"] == [5 * 1664525**i % 2**32 for i in range(1, 5)]
        assert [x % 2 for x in chapter["with_increment"]] == [0, 1, 0, 1]
        assert chapter["predicted"] == chapter["actual"]

    def test_numpy_integers_do_not_overflow_the_lcg(self, chapter):
        assert chapter["lcg"](3, *np.int32([1, 16807, 0, 2**31 - 1]))[2] == 1622650073
        assert chapter["overflowed"][2] == 1622647863
        a, m = 2**60 + 33, 2**61 - 1
        assert chapter["lcg"](50, *np.int64([1, a, 0, m]))[-1] == pow(a, 50, m)

    @pytest.mark.parametrize(("seed", "m"), [(-1, 16), (16, 16), (0, 1)])
    def test_lcg_refuses_a_seed_or_modulus_out_of_range(self, chapter, seed, m):
        with pytest.raises(ValueError, match="m must be at least 2, and seed"):
            chapter["lcg"](3, seed, 5, 3, m)

    def test_periods(self, chapter):
        period = chapter["period"]
        assert [period(0, 1, 1, 16), period(1, 3, 0, 31), period(1, 2, 0, 31)] == [16, 30, 5]
        assert period(1, 2, 0, 24) == 2  # 1, 2, 4, then 8 and 16 for ever
        assert len(chapter["pairs_seen"]) == 16
        assert chapter["agreed"] == len(chapter["small"]) == 4899
        assert chapter["hull_dobell"](**chapter["RECIPES"])
        assert not chapter["hull_dobell"](**chapter["RANDU"])

    def test_kolmogorov_smirnov(self, chapter):
        assert chapter["ks_distance"](chapter["TEN"]) == pytest.approx(0.18)
        assert chapter["ks_p_value"](chapter["TEN"]) == pytest.approx(0.8473, abs=5e-5)
        assert_estimates(chapter["simulated_p"], 0.8473)
        rows = np.random.default_rng(1).random((6, 30))
        by_scipy = [stats.kstest(row, "uniform").statistic for row in rows]
        assert chapter["ks_distance"](rows) == pytest.approx(by_scipy)
        assert_law(chapter["block_p"], stats.uniform())

    def test_chi_square(self, chapter):
        spins = chapter["SPINS"]
        assert chapter["chi_square"](spins, chapter["THIRDS"]) == pytest.approx(2.6667, abs=5e-5)
        assert chapter["equal_chances_p_value"](spins) == pytest.approx(0.2636, abs=5e-5)
        games = np.array(list(itertools.product(range(3), repeat=9)))
        squares = sum(np.sum(games == j, axis=1) ** 2 for j in range(3))
        assert_estimates(chapter["spinner_p"], np.mean(squares >= 9 + 25 + 1))

    def test_runs(self, chapter):
        runs_test = chapter["runs_test"]
        assert runs_test(chapter["sepals"])[2] == pytest.approx(0.7428503, abs=5e-8)
        assert runs_test([9, 8, 5, 1, 2, 3, 7])[:2] == (3, 4)  # AABBBA, the median dropped
        runs, expected, p = runs_test(chapter["geyser"])
        assert runs > expected and p < 1e-10
        for hopeless in ([4, 4, 4, 4], [1, 2], [0, 0, 0, 0, 1, 1, 1]):
            with pytest.raises(ValueError, match="some on each side"):
                runs_test(hopeless)

    def test_the_generator_on_trial(self, chapter):
        found = [chapter["trial_p"][name] for name in ("KS, exact", "KS, large-n limit", "runs")]
        assert found == pytest.approx([0.9119787, 0.9174393, 0.3113298], abs=5e-8)
        by_scipy = stats.chisquare(np.bincount((10 * chapter["on_trial"]).astype(int))).pvalue
        assert chapter["trial_p"]["chi-square, 10 cells"] == pytest.approx(by_scipy)

    def test_fitted_parameters_need_a_simulated_critical_value(self, chapter):
        assert 55 <= chapter["rejected_true"].sum() <= 150
        assert chapter["rejected_fitted"].sum() <= 7
        stephens = 0.895 / (50**0.5 - 0.01 + 0.85 / 50**0.5)  # his 1974 formula for the 5% point
        assert chapter["simulated_value"] == pytest.approx(stephens, abs=0.0025)
        assert_estimates(chapter["mended_share"], 0.05, reference_error=0.005)

    def test_chi_square_is_fitted_to_the_counts_and_loses_two_degrees(self, chapter):
        mean, sd = np.meshgrid(np.linspace(4.9, 5.1, 101), np.linspace(0.3, 0.45, 101))
        expected = 50 * np.diff(stats.norm.cdf(chapter["EDGES"], mean[..., None], sd[..., None]))
        least = (([9, 7, 12, 11, 6, 5] - expected) ** 2 / expected).sum(axis=-1).min()
        assert chapter["sepal_p"] == pytest.approx(stats.chi2.sf(least, 3), abs=1e-3)

    def test_randu(self, chapter):
        assert list(chapter["planes"]) == list(range(-5, 10))
        u = chapter["lcg_uniforms"](2000, 1, **chapter["RANDU"])
        assert u.reshape(400, 5)[:, :3] == pytest.approx(chapter["vax_triples"], abs=1e-6)
        assert min(map(float, re.findall(r"p = ([\d.]+)", chapter["three_tests"](u[:1000])))) > 0.05

    def test_the_loops_agree_with_the_arrays(self, chapter):
        assert chapter["one_by_one"] == list(chapter["repeated"])
        assert chapter["largest_gap"] == pytest.approx(0.18)

    @pytest.mark.seed_free
    def test_a_zero_at_the_end_of_a_short_seed_list_changes_nothing(self):
        seeds = [8, 17], [8, 17, 0], [8, 17, 1]
        short, padded, other = (np.random.default_rng(seed).random() for seed in seeds)
        assert short == padded != other

    @pytest.mark.seed_free
    def test_ks_on_the_faces_of_a_die_is_conservative(self):
        """Exactly: follow the number of throws at or below each face, while it is in the band."""
        so_far, band = np.arange(601), 600 * stats.kstwo.isf(0.05, 600)
        inside = (so_far == 0).astype(float)
        for face in range(1, 6):
            moves = stats.binom.pmf(so_far - so_far[:, None], 600 - so_far[:, None], 1 / (7 - face))
            inside = inside @ moves * (abs(so_far - 100 * face) <= band)
        assert 1 - inside.sum() == pytest.approx(0.012, abs=5e-4)

    @pytest.mark.seed_free
    def test_one_test_of_all_the_draws_beats_a_test_of_p_values(self, chapter):
        rng, distance, m = np.random.default_rng(1), chapter["ks_distance"], 400
        grid = np.linspace(0.02, 0.25, 150)
        p_values, pooled, second = stats.kstwo.sf(grid, 100), [], []
        for _ in range(m):
            u = rng.random((500, 100)) ** 1.02
            pooled.append(distance(u.ravel()))
            second.append(distance(np.interp(distance(u), grid, p_values)))
        assert_estimates(estimate(np.array(pooled) > stats.kstwo.isf(0.05, 50_000)), 0.95)
        assert np.mean(np.array(second) > stats.kstwo.isf(0.05, 500)) < 0.1

    @pytest.mark.seed_free
    def test_pencil_answers(self, chapter):
        assert chapter["lcg"](2, 7, 9, 2, 16) == chapter["lcg"](4, 7, 5, 3, 16)[1::2] == [1, 11]
        assert chapter["runs_test"]([1, 1, 0, 0] * 25) == pytest.approx((50, 51, 0.84), abs=0.005)

    @pytest.mark.seed_free
    @pytest.mark.parametrize("n", [10, 25])
    def test_the_exact_power_of_ks_is_its_level_for_true_uniforms(self, n):
        assert chance_of_leaving(stats.kstwo.isf(0.05, n), n, 1) == pytest.approx(0.05)

    def test_the_labs_conclusion(self, solved):
        typical = solved["later"].std()
        assert [typical, typical - solved["saved"]] == pytest.approx([13.9, 10.6], abs=0.05)
        # By luck, a second mean explains 1/(n − 1) of the variance, and half that of its root.
        assert_estimates(estimate(solved["by_luck"]), typical / (2 * 297))
        assert solved["by_luck"].max() < solved["saved"] / 3
        assert (*solved["two_times"], solved["one_time"]) == (78, 50, 51)

    def test_coin_panel(self, chapter):
        panel = chapter.panels["coin_bits"]
        panel.move(k=2)
        assert set(cloud(panel)[:, 1]) == {0, 0.25, 0.5, 0.75}
        assert (
            "4 levels, and these 1,000 reach them all" in panel.sentence
            and "exact 0.375" in panel.sentence
        )
        x, y = drawn(panel, "theory", 1)
        assert y == pytest.approx(x)

    def test_lattice_panel(self, chapter):
        panel = chapter.panels["lcg_lattice"]
        panel.move(a=2, c=0, m="31")
        assert "period is 5," in panel.sentence
        pairs = {(1, 2), (2, 4), (4, 8), (8, 16), (16, 1)}
        assert set(map(tuple, (31 * cloud(panel)).round())) == pairs

    def test_band_panel(self, chapter):
        panel = chapter.panels["ecdf_in_its_band"]
        panel.move(n="20", power=1.2)
        result = stats.kstest(drawn(panel, "sample", 1)[0][1:-1], "uniform")
        assert f"D = {result.statistic:.4f}, against a critical value of 0.2941" in panel.sentence
        assert f"p = {result.pvalue:.4f}" in panel.sentence
        assert abs(drawn(panel, "gap", 2)[1]).max() == pytest.approx(20**0.5 * result.statistic)
        x, y = drawn(panel, "theory", 1)
        assert y == pytest.approx(x)
        assert drawn(panel, "theory", 0)[1] == pytest.approx(1)
        spoilt = drawn(panel, "sample", 1)[0][1:-1]
        panel.move(n="20", power=1)
        assert spoilt == pytest.approx(drawn(panel, "sample", 1)[0][1:-1] ** 1.2)

    def test_randu_panel_shows_the_planes_edge_on(self, chapter):
        panel = chapter.panels["randu_rotated"]
        panel.move(turn=33.5, tilt=0)
        assert "fall into sheets" in panel.sentence and "within 0.2°" in panel.sentence
        # From here 9x − 6y + z is √117 times the distance across, plus the height, plus 2.
        randu, good = (cloud(panel, axes) @ [117**0.5, 1] for axes in (0, 1))
        assert abs(randu - randu.round()).max() < 0.03
        assert abs(good - good.round()).max() > 0.45

    def test_p_value_panel(self, chapter):
        panel = chapter.panels["p_value_histograms"]

        def counts(suspect):
            panel.move(suspect=suspect, n="500")
            return list(ends_said(panel).ravel())

        assert all(3 <= count <= 44 for count in counts("RANDU"))
        assert counts("period 512")[2:] == [0, 400]
        assert counts("4 coin tosses")[2] == 400  # the gap of 1/16 is wider than the band
        doubled = stats.binom(400, stats.kstwo.sf(stats.kstwo.isf(0.05, 500), 250))
        assert abs(counts("each draw twice")[2] - doubled.mean()) < 5 * doubled.std()
        assert drawn(panel, "theory", 1)[1] == pytest.approx(1)

    def test_figure_of_beta_draws(self, chapter):
        assert_histogram(
            chapter.figures[0].axes[0], chapter["betas"], lambda x: 12 * x**2 * (1 - x)
        )

    def test_figure_of_a_hundred_intervals(self, chapter):
        curves = lines(chapter.figures[1].axes[0])
        assert_allclose(curves["true value"][1], 0.27259, atol=5e-6)
        low, high, _ = np.r_[curves["covers"][1], curves["misses"][1]].reshape(100, 3).T
        p = (low + high) / 2
        assert_allclose(high - low, 4 * np.sqrt(p * (1 - p) / 1000))
        assert_estimates(estimate(p), 0.27259)

    def test_figure_of_ten_numbers(self, chapter):
        left, right = chapter.figures[2].axes
        assert_uniform_ecdf(left, chapter["TEN"], band=0.40925)
        worst = stats.kstest(chapter["TEN"], "uniform")
        at = worst.statistic_location
        assert_allclose(lines(left)["D"], [[at, at], [at, at + worst.statistic]])
        assert_allclose(lines(right)["our D"][0], 0.18)
        assert_allclose(lines(right)["critical"][0], 0.40925, atol=1e-5)
        edges, area = areas(right)
        assert_allclose(area, stats.kstwo.cdf(edges, 10), atol=0.02)

    def test_figure_of_observed_and_expected_counts(self, chapter):
        tenths = np.bincount((10 * chapter["recipe_draws"][:1000]).astype(int))
        for ax, counts, each in zip(
            chapter.figures[3].axes, ([3, 5, 1], tenths), (3, 100), strict=True
        ):
            heights = {bars.get_label(): [b.get_height() for b in bars] for bars in ax.containers}
            assert heights == {"observed": list(counts), "expected": [each] * len(counts)}
            assert f"p = {stats.chisquare(counts).pvalue:.2f}" in ax.get_xlabel()

    def test_figure_of_runs(self, chapter):
        for ax, name, median in zip(
            chapter.figures[4].axes, ("sepals", "geyser"), (5, 76), strict=True
        ):
            assert_allclose(lines(ax)["data"][1], chapter[name][:50])
            assert_allclose(lines(ax)["median"][1], median)

    def test_figure_of_the_generator_on_trial(self, chapter):
        left, middle, right = chapter.figures[5].axes
        u = np.array([pow(5, 5 * i, 2**35 - 31) for i in range(1, 1001)]) / (2**35 - 31)
        assert_histogram(left, u, np.ones_like)
        assert_uniform_ecdf(middle, u, band=stats.kstwo.isf(0.05, 1000))
        assert_allclose(right.lines[0].get_xydata().T, [u[:-1], u[1:]])

    def test_figure_of_fitted_distances(self, chapter):
        ax = chapter.figures[6].axes[0]
        edges, area = areas(ax)
        assert_allclose(area, stats.kstwo.cdf(edges, 50), atol=0.02)
        assert_histogram(ax, chapter["refitted"], histogram=1)
        assert_allclose(lines(ax)["the table's"][0], 0.18841, atol=1e-5)
        assert_allclose(lines(ax)["simulated critical value"][0], 0.1246, atol=0.0025)

    def test_figure_of_qq_plots(self, chapter):
        for ax, name in zip(chapter.figures[7].axes, ("sepals", "timings"), strict=True):
            x = np.sort(chapter[name])
            z = stats.norm.ppf((np.arange(len(x)) + 0.5) / len(x))
            assert_allclose(lines(ax)["sample"], [x.mean() + stats.tstd(x) * z, x])
            assert_allclose(*lines(ax)["perfect match"])

    def test_figure_of_recorded_triples(self, chapter):
        for ax, turn in zip(chapter.figures[8].axes, (60, 33.7), strict=True):
            seen = turned(chapter["vax_triples"] - 0.5, turn, 0)[:, ::2]
            assert_allclose(ax.lines[0].get_xydata(), seen, atol=1e-12)
            assert f"{turn}°" in ax.get_xlabel()

    @pytest.mark.parametrize(("k", "n"), [(5, 50), (9, 500)])
    def test_coin_panel_follows_its_controls(self, chapter, k, n):
        panel, rng = replayed(chapter, "coin_bits", k=k, n=str(n))
        tosses = rng.integers(2, size=(n, 10))
        u = np.array([int("".join(map(str, row[:k])), 2) for row in tosses]) / 2**k
        assert_allclose(cloud(panel)[:, 1], u[:300])
        assert_uniform_ecdf(panel.axes[1], u)
        assert f"{2**k} levels, and these {n} reach {len(set(u))} of them" in panel.sentence
        assert 0.6 < min(n, 300) / panel.axes[0].get_xlim()[1] < 1
        assert str(estimate(u, exact=stats.randint(0, 2**k).mean() / 2**k)) in panel.sentence

    @pytest.mark.parametrize(
        ("a", "c", "m", "period", "verdict"),
        [
            (3, 3, 16, 8, "misses 8 of its states"),
            (3, 4, 16, 4, "misses 12 of its states"),
            (6, 7, 64, 1, "gets stuck"),
            (5, 2, 64, 32, "misses 32 of its states"),
            (37, 9, 1024, 1024, "full period"),
        ],
    )
    def test_lattice_panel_follows_its_controls(self, chapter, a, c, m, period, verdict):
        panel = chapter.panels["lcg_lattice"]
        panel.move(a=a, c=c, m=f"{m:,}")
        u = [(a**i + c * (a**i - 1) // (a - 1)) % m / m for i in range(1, m + 101)]
        assert_allclose(cloud(panel).T, [u[:m], u[1 : m + 1]])
        assert_allclose(cloud(panel, 1).T, [np.arange(1, 101), u[:100]])
        assert verdict in panel.sentence
        assert panel.sentence.endswith(f"period is {period:,}, of a possible {m:,}.")

    @pytest.mark.parametrize(("n", "power"), [(50, 1.04), (200, 1.2), (5000, 1.3)])
    def test_band_panel_follows_its_controls(self, chapter, n, power):
        panel, rng = replayed(chapter, "ecdf_in_its_band", n=f"{n:,}", power=power)
        u, band = rng.random(n) ** power, stats.kstwo.isf(0.05, n)
        left, middle, right = panel.axes
        assert_histogram(left, u, np.ones_like)
        assert_uniform_ecdf(middle, u, band)
        x, gap = lines(right)["gap"][:, 1:-1]
        before_jump = np.resize([1 / n, 0], len(x))
        assert_allclose(gap / n**0.5, share_up_to(x, u) - before_jump - x, atol=1e-12)
        (span,) = right.patches
        assert_allclose([span.get_y(), span.get_height()], np.array([-1, 2]) * band * n**0.5)
        distance, p = stats.kstest(u, "uniform")
        assert f"D = {distance:.4f}, against a critical value of {band:.4f}" in panel.sentence
        verdict = "leaves the band, so the test rejects" if p < 0.05 else "stays in the band, so"
        assert verdict in panel.sentence
        assert ("does not reject" in panel.sentence) == (p >= 0.05)
        assert 0.4 < n**0.5 * max(distance, band) / right.get_ylim()[1] < 1
        assert (f"p = {p:.4f}" if p >= 1e-4 else "p < 0.0001") in panel.sentence

    @pytest.mark.parametrize(("turn", "tilt"), [(70, 6), (35, 19)])
    def test_randu_panel_follows_its_controls(self, chapter, turn, tilt):
        panel, rng = replayed(chapter, "randu_rotated", turn=turn, tilt=tilt)
        start = 2 * int(rng.integers(2**30)) + 1
        randu = np.array([start * pow(65539, i, 2**31) % 2**31 for i in range(1, 2251)]) / 2**31
        corners = turned(np.array(list(itertools.product([-0.5, 0.5], repeat=3))), turn, tilt)
        for ax, u in zip(panel.axes, (randu, rng.random(2250)), strict=True):
            outline, points = (line.get_xydata() for line in ax.lines)
            assert_allclose(points, turned(u.reshape(750, 3) - 0.5, turn, tilt)[:, ::2], atol=1e-12)
            assert_allclose(*(np.unique(c.round(9), axis=0) for c in (outline, corners[:, ::2])))
        away = turned(np.array([9, -6, 1]) / 118**0.5, turn, tilt)[1]
        assert f" {np.degrees(np.arcsin(abs(away))):.1f}°" in panel.sentence
        assert ("look alike" in panel.sentence) == (turn == 70)

    @pytest.mark.parametrize("suspect", ["period 512", "RANDU", "4 coin tosses", "each draw twice"])
    def test_p_value_panel_follows_its_controls(self, chapter, suspect):
        panel, rng = replayed(chapter, "p_value_histograms", suspect=suspect, n="150")
        start, good = 2 * int(rng.integers(2**30)) + 1, rng.random((150, 400)).T
        doubtful = {
            "period 512": lambda: chapter["lcg_uniforms"](60_000, start % 2048, 1664525, 0, 2048),
            "RANDU": lambda: chapter["lcg_uniforms"](60_000, start, 65539, 0, 2**31),
            "4 coin tosses": lambda: good - good % (1 / 16),
            "each draw twice": lambda: np.tile(good[:, :75], 2),
        }[suspect]().reshape(400, 150)
        ends = ends_said(panel) / 400
        for ax, u, (low, high) in zip(panel.axes, (good, doubtful), ends, strict=True):
            p = stats.kstwo.sf(chapter["ks_distance"](u), 150)
            edges, area = areas(ax)
            levels, shares = np.r_[edges, 0.05, 0.95], np.r_[area, low, 1 - high]
            # The panel's p-values come from a limit, which is within 0.004 of the exact law.
            assert np.all(share_up_to(levels - 0.004, p) <= shares + 1e-9)
            assert np.all(share_up_to(levels + 0.004, p) >= shares - 1e-9)
            assert_allclose(lines(ax)["theory"][1], 1)
        assert f"chance gives 20 ± {stats.binom(400, 0.05).std():.1f}" in panel.sentence

    @pytest.mark.seed_free
    @pytest.mark.parametrize(
        ("suspect", "n", "shape"),
        [
            ("period 512", "400", "pile up near 1"),
            ("period 512", "300", "are lumpy"),
            ("RANDU", "400", "are roughly flat"),
            ("4 coin tosses", "400", "pile up near 0"),
            ("each draw twice", "400", "pile up near 0"),
        ],
    )
    def test_p_values_fill_their_axes_and_their_shape_is_named(self, chapter, suspect, n, shape):
        panel, _ = replayed(chapter, "p_value_histograms", suspect=suspect, n=n)
        assert panel.sentence.startswith(f"The suspect's p-values {shape}")
        for ax in panel.axes:
            tallest = ax.collections[0].get_paths()[0].vertices[:, 1].max()
            assert 0.5 < tallest / ax.get_ylim()[1] < 1

    @pytest.mark.seed_free
    @pytest.mark.parametrize(
        ("title", "setting"),
        [
            ("ecdf_in_its_band", {"n": "1,000", "power": 1.24}),
            ("p_value_histograms", {"suspect": "each draw twice", "n": "100"}),
        ],
    )
    def test_the_seed_never_moves_the_axes(self, chapter, title, setting):
        panel, limits = chapter.panels[title], set()
        for seed in range(1, 13):
            panel.move(seed=seed, **setting)
            limits.add(tuple(ax.get_xlim() + ax.get_ylim() for ax in panel.axes))
        assert len(limits) == 1
