"""Chapter 4's own functions, variables and panels, held to exact values."""

import re

import numpy as np
import pytest
from chapter_contract import ChapterContract, assert_estimates, assert_law
from matplotlib.collections import PathCollection
from readings import assert_shares, drawn, line, said
from scipy import linalg, spatial, stats

from helpers import estimate, generators
from mc_workbook.contents import BY_LABEL

MU = np.array([0, 1, 2])
SIGMA = np.array([[1, -0.5, 0.5], [-0.5, 1, -0.5], [0.5, -0.5, 1]])
UNEVEN = np.array([[4, 1.2, -0.6], [1.2, 1, 0.3], [-0.6, 0.3, 2.25]])


def assert_moments(x, mean, cov):
    for i, j in zip(*np.triu_indices(len(mean)), strict=True):
        assert_estimates(estimate(x[:, i]), mean[i])
        assert_estimates(estimate((x[:, i] - mean[i]) * (x[:, j] - mean[j])), cov[i][j])


def other_eigenvectors(matrix, eigh=np.linalg.eigh):
    """As right as NumPy's: the first is negated, and turned if its eigenvalue repeats."""
    values, vectors = eigh(matrix)
    vectors[:, 0] *= -1
    if np.isclose(values[0], values[1]):
        vectors[:, :2] = vectors[:, :2] @ [[0.6, -0.8], [0.8, 0.6]]
    return values, vectors


def assert_cloud(x, cov, mean=0):
    """With the covariance undone, the points are independent standard normals."""
    z = linalg.solve(linalg.cholesky(cov, lower=True), (x - mean).T)
    for coordinate in z:
        assert_law(coordinate, stats.norm())
    assert np.all(abs(z @ z.T / len(x) - np.eye(2)) < 5.5 * np.sqrt((1 + np.eye(2)) / len(x)))


class TestChapter4(ChapterContract):
    unit = BY_LABEL["4"]
    panels = 5

    def test_draws_are_rows_with_the_factors_covariance(self, chapter):
        assert chapter["rivers"].shape == (10_000, 2)
        assert_moments(chapter["rivers"], [10, 6], [[5, 2], [2, 2]])
        assert_moments(chapter["pairs"], [0, 0], [[1, 0.8], [0.8, 1]])

    def test_density_has_the_root_of_the_determinant(self, chapter):
        x = np.array([[0.5, 1, -1], [2, 0, 3]])
        exact = stats.multivariate_normal(MU, UNEVEN).pdf(x)
        assert chapter["normal_density"](x, MU, UNEVEN) == pytest.approx(exact)

    @pytest.mark.parametrize("method", ["spectral", "svd", "cholesky"])
    def test_each_factor(self, chapter, method):
        find = chapter[f"{method}_factor"]
        for cov in (SIGMA, UNEVEN):
            exact = linalg.cholesky(cov, lower=True) if method == "cholesky" else linalg.sqrtm(cov)
            assert find(cov) == pytest.approx(exact)
        assert_moments(chapter[f"by_{method}"], MU, SIGMA)
        ours = chapter["sample_normal"](MU, find(SIGMA), 5, np.random.default_rng(1))
        rng = np.random.default_rng(1)
        assert ours == pytest.approx(
            generators.multivariate_normal(MU, SIGMA, 5, rng=rng, method=method)
        )

    def test_the_loop_makes_the_same_draw_as_the_product(self, chapter):
        given = chapter["river_mean"], chapter["river_factor"]
        (row,) = chapter["sample_normal"](*given, 1, np.random.default_rng(1))
        assert chapter["one_vector"](*given, np.random.default_rng(1)) == pytest.approx(row)

    def test_the_cholesky_factor_by_hand(self):
        by_hand = [[1, 0, 0], [-0.5, 0.866, 0], [0.5, -0.289, 0.816]]
        assert linalg.cholesky(SIGMA, lower=True) == pytest.approx(np.array(by_hand), abs=5e-4)

    def test_the_labs_conclusion(self, chapter, solved):
        assert np.array_equal(chapter["prices"], solved["prices"])
        real, cov = solved["real"], solved["cov"]
        assert cov.min() > 0
        assert np.sqrt([np.trace(cov), cov.sum()]) / 4 == pytest.approx([0.48, 0.83], abs=0.005)
        for key, exact, days in [
            (("apart", 0.01), 1.064, 144),
            (("joint", 0.05), 1.303, 83),
            (("joint", 0.01), 1.870, 39),
            (("joint", 0.001), 2.504, 9),
        ]:
            reserve, count = solved["backtests"][key]
            assert_estimates(reserve, exact, reference_error=0.001)
            assert np.sum(-real.mean(axis=1) > exact) == days
            assert abs(count - days) <= 5
        shares = np.linspace(0, 1, 11)
        losses = -np.outer(real[:, 3], shares) - np.outer(real[:, :3].mean(axis=1), 1 - shares)
        normal = stats.norm.isf(0.01, losses.mean(axis=0), losses.std(axis=0, ddof=1))
        assert normal.argmin() == 7
        assert normal[[7, 10]] == pytest.approx([1.74, 1.81], abs=0.005)
        assert np.quantile(losses, 0.99, axis=0)[5:] == pytest.approx([2] * 6, abs=0.06)

    def test_eigenvalues(self, chapter):
        assert chapter["eigenvalues"] == pytest.approx([2, 0.5, 0.5])

    def test_nothing_depends_on_which_eigenvectors_come_back(self, chapter, monkeypatch):
        def points(title):
            chapter.panels[title].move()
            lines = [line for ax in chapter.panels[title].axes for line in ax.lines]
            return [np.sort(line.get_xydata() @ [1, np.e]) for line in lines]

        titles = ["cloud_and_ellipse", "same_z_each_factor", "three_correlations"]
        before = np.concatenate([part for title in titles for part in points(title)])
        monkeypatch.setattr(np.linalg, "eigh", other_eigenvectors)
        after = np.concatenate([part for title in titles for part in points(title)])
        assert np.allclose(before, after)
        assert chapter["spectral_factor"](SIGMA) == pytest.approx(linalg.sqrtm(SIGMA))

    def test_the_two_slips(self, chapter):
        upper, entrywise = chapter["slips"].values()
        assert np.diag(upper @ upper.T) == pytest.approx([1.64, 0.36])
        assert np.diag(entrywise @ entrywise.T) == pytest.approx([1.8, 1.8])

    def test_numpys_methods_give_one_law_and_three_sets_of_points(self, chapter):
        cholesky, eigh, svd = chapter["by_numpy"].values()
        assert np.allclose(cholesky, chapter["ours"])
        assert not any(
            np.allclose(*two) for two in [(cholesky, eigh), (cholesky, svd), (eigh, svd)]
        )
        for x in (cholesky, eigh, svd):
            assert_moments(x, MU, SIGMA)

    def test_markets_fall_together_more_often_than_the_model(self, chapter):
        law = stats.multivariate_normal(cov=np.corrcoef(chapter["returns"].T), seed=1)
        for depth, (_, expected) in chapter["falls"].items():
            assert_estimates(expected, 1859 * law.cdf(np.full(4, -depth)), reference_error=0.03)
        assert [real for real, _ in chapter["falls"].values()] == [74, 13, 2]

    def test_singular_and_impossible_matrices(self, chapter):
        for method in ("spectral", "svd"):
            factor = chapter[f"{method}_factor"](np.ones((3, 3)))
            assert factor @ factor.T == pytest.approx(np.ones((3, 3)))
        with pytest.raises(ValueError, match=r"eigenvalue -0\.8"):
            chapter["spectral_factor"](chapter["impossible"])
        with pytest.raises(ValueError, match="no variance"):
            chapter["cholesky_factor"](chapter["impossible"])
        assert_estimates(chapter["impostor_variance"], 1.5333)

    def test_mahalanobis_distances(self, chapter):
        assert_law(chapter["distances"], stats.chi2(3))
        assert_estimates(chapter["mean_distance"], 3)
        assert_estimates(chapter["within_ellipsoid"], 0.95)
        assert stats.kstest(chapter["wrong_distances"], stats.chi2(3).cdf).pvalue < 1e-6

    def test_conditional_law(self, chapter):
        assert_moments(chapter["others"], [0.5, 2.5], [[0.75, -0.25], [-0.25, 0.75]])

    def test_one_chance_in_twelve(self, chapter):
        assert_estimates(chapter["all_above"], 1 / 12)
        assert_estimates(chapter["all_below"], 1 / 12)

    def test_copula(self, chapter):
        for column in chapter["lifetimes"].T:
            assert_law(column, stats.expon())
        assert_estimates(chapter["agreement"], 0.14357)

    def test_iris_model(self, chapter):
        assert chapter["iris_mean"] == pytest.approx([5.936, 2.770, 4.260, 1.326])
        assert_moments(chapter["invented"], chapter["iris_mean"], np.cov(chapter["flowers"].T))

    def test_ellipse_panel(self, chapter):
        panel = chapter.panels["cloud_and_ellipse"]
        panel.move(rho=-0.5, sd1=2, sd2=2, n="10,000")
        precision = np.linalg.inv([[4, -2], [-2, 4]])
        curve, ends = (np.column_stack(drawn(panel, name, 1)) for name in ("95%", "eigenvectors"))
        for x in (curve, ends[[0, 1, 3, 4]]):
            assert np.sum(x @ precision * x, axis=1) == pytest.approx(stats.chi2(2).ppf(0.95))
        assert abs(ends[:, 0]) == pytest.approx(abs(ends[:, 1]))
        assert "6.000 and 2.000" in panel.sentence
        assert f"{3**0.5:.2f} times as long" in panel.sentence
        ((share, se),) = said(panel.sentence)
        assert abs(share - 0.95) < 5 * se
        panel.move(rho=0, sd1=1)
        assert "every direction" in panel.sentence
        panel.move(rho=0.5, sd1=0.5, sd2=1.5)
        x, precision = np.column_stack(drawn(panel, "95%", 1)), np.linalg.inv([[2, 3], [3, 18]]) * 8
        assert np.sum(x @ precision * x, axis=1) == pytest.approx(stats.chi2(2).ppf(0.95))

    def test_factor_panel(self, chapter):
        panel = chapter.panels["same_z_each_factor"]
        panel.move(rho=-0.6, n="500")
        stars = np.vstack([ax.lines[-1].get_xydata() for ax in panel.axes])
        exact = [[2, -1.2], [1.897367, -0.632456], [0.894427, 0.894427]]
        assert stars == pytest.approx(np.array(exact), abs=1e-6)
        found = said(panel.sentence)
        assert [abs(value + 0.6) < 5 * se for value, se in found] == [True] * 3
        assert "different points" in panel.sentence
        panel.move(rho=0)
        assert "Only the last factor moves Z" in panel.sentence

    @pytest.mark.parametrize(
        ("setting", "phrases"),
        [
            ({}, ["positive definite", "2.000, 0.500 and 0.5000"]),
            ({"r23": 0.5}, ["singular", "1.500, 1.500 and 0.0000"]),
            ({"r12": 0.9, "r13": 0.9, "r23": -0.9}, ["impossible", "-0.800", "0.620 to 1.000"]),
        ],
    )
    def test_an_impossible_matrix_is_a_lesson(self, chapter, setting, phrases):
        panel = chapter.panels["three_correlations"]
        panel.move(**setting)
        assert all(phrase in panel.sentence for phrase in phrases), panel.sentence
        a, (b, c) = setting.get("r12", -0.5), panel.axes[0].patches[0].get_xy().T
        assert np.allclose(a**2 + b**2 + c**2 - 2 * a * b * c, 1)  # the determinant is 0

    def test_slice_panel(self, chapter):
        panel = chapter.panels["conditional_slice"]
        panel.move(rho=-0.8, x=1.5, n="50,000")
        y, density = drawn(panel, "given x", 1)
        assert density == pytest.approx(stats.norm(-1.2, 0.6).pdf(y))
        along, centres = drawn(panel, "y = ρx")
        assert centres == pytest.approx(-0.8 * along)
        for (value, se), exact in zip(said(panel.sentence), (-1.2, 0.36), strict=True):
            assert abs(value - exact) < 5 * se

    def test_copula_panel(self, chapter):
        panel = chapter.panels["copula_with_margins"]
        panel.move(rho=0.5, first="uniform", second="uniform", n="10,000")
        spearman = 6 / np.pi * np.arcsin(0.25)
        for (value, se), exact in zip(said(panel.sentence), (2 / 3, spearman), strict=True):
            assert abs(value - exact) < 5 * se
        assert "exact 0.666" in panel.sentence
        assert "change nothing" in panel.sentence

    def test_drawn_correlations(self, chapter):
        axes = chapter.figures[0].axes
        z = axes[1].lines[0].get_xydata()
        assert_cloud(z, np.eye(2))
        for ax, rho in zip(axes, (-0.9, 0, 0.5), strict=True):
            assert ax.get_title().replace("−", "-") == f"ρ = {rho}"
            exact = z @ linalg.cholesky([[1, rho], [rho, 1]])
            assert ax.lines[0].get_xydata() == pytest.approx(exact)

    @pytest.mark.parametrize(("figure", "method"), [(1, "spectral"), (2, "svd"), (3, "cholesky")])
    def test_drawn_pair_plots(self, chapter, figure, method):
        clouds = chapter.figures[figure].findobj(PathCollection)
        for cloud, pair in zip(clouds, ([0, 1], [0, 2], [1, 2]), strict=True):
            assert np.allclose(cloud.get_offsets(), chapter[f"by_{method}"][:400, pair])

    @pytest.mark.parametrize(
        ("figure", "axes", "law", "n"), [(4, 2, stats.norm(), 600), (5, 0, stats.chi2(3), 10_000)]
    )
    def test_drawn_histograms(self, chapter, figure, axes, law, n):
        ax = chapter.figures[figure].axes[axes]
        x, density = line(ax, "theory")
        assert density == pytest.approx(law.pdf(x))
        assert_shares(ax, law.cdf, n)

    def test_drawn_cross(self, chapter):
        independent, crossed = (ax.lines[0].get_xydata() for ax in chapter.figures[4].axes[:2])
        assert_cloud(independent, np.eye(2))
        assert_law(crossed[:, 1], stats.norm())
        assert np.array_equal(*abs(crossed.T))
        assert_estimates(estimate(crossed.prod(axis=1) > 0), 0.5)

    @pytest.mark.parametrize(("axes", "name"), [(1, "distances"), (2, "wrong_distances")])
    def test_drawn_quantiles(self, chapter, axes, name):
        ax = chapter.figures[5].axes[axes]
        assert np.allclose(*line(ax, "perfect match"))
        quantiles, distances = line(ax, "sample")
        levels = (np.sort(chapter[name]).searchsorted(distances) + 0.5) / 10_000
        assert quantiles == pytest.approx(stats.chi2(3).ppf(levels))
        assert quantiles.max() < ax.get_xlim()[1] and distances.max() < ax.get_ylim()[1]

    def test_drawn_flowers(self, chapter):
        *sides, right = chapter.figures[6].axes
        flowers = chapter["flowers"]
        for ax, real in zip(sides, np.hsplit(flowers, 2), strict=True):
            assert pytest.approx(real) == line(ax, "real").T
            assert_cloud(line(ax, "model").T, np.cov(real.T), real.mean(axis=0))
        assert np.allclose(*line(right, "perfect match"))
        quantiles, squares = line(right, "real")
        assert stats.chi2(4).cdf(quantiles) == pytest.approx(np.linspace(0.01, 0.99, 50))
        centre, precision = flowers.mean(axis=0), linalg.inv(np.cov(flowers.T))
        outside = [spatial.distance.mahalanobis(x, centre, precision) ** 2 for x in flowers]
        assert squares == pytest.approx(sorted(outside))

    def test_drawn_ellipse_follows_its_controls(self, chapter):
        panel, cov = chapter.panels["cloud_and_ellipse"], np.array([[0.36, -0.756], [-0.756, 3.24]])
        panel.move(rho=-0.7, sd1=0.6, sd2=1.8, n="700")
        (left, right), limit = panel.axes, stats.chi2(2).ppf(0.95)
        z = line(left, "draws").T
        assert_cloud(z, np.eye(2))
        assert np.sum(line(left, "95%").T ** 2, axis=1) == pytest.approx(limit)
        for label in ("draws", "95%"):
            assert pytest.approx(line(left, label).T @ linalg.cholesky(cov)) == line(right, label).T
        small, large = linalg.eigvalsh(cov)
        ends, values = line(right, "eigenvectors").T[[1, 3]], np.array([small, large])
        assert ends @ cov == pytest.approx(ends * values[:, None])
        assert np.sum(ends**2, axis=1) == pytest.approx(limit * values)
        assert f"{large:.3f} and {small:.3f}. Share of {len(z)} draws" in panel.sentence
        ((share, _),) = said(panel.sentence)
        assert len(z) == 700
        assert share == pytest.approx(np.mean(np.sum(z**2, axis=1) <= limit), abs=6e-4)

    def test_drawn_factors_follow_their_controls(self, chapter):
        panel, cov = chapter.panels["same_z_each_factor"], np.array([[1, -0.6], [-0.6, 1]])
        panel.move(rho=-0.6, n="500")
        principal = np.array([[1, -2], [1, 2]]) / 5**0.5
        factors, normals = (linalg.cholesky(cov, lower=True), linalg.sqrtm(cov), principal), []
        figures = said(panel.sentence)
        for ax, factor, (value, _) in zip(panel.axes, factors, figures, strict=True):
            quadrants = [a.get_xydata() @ linalg.inv(factor).T for a in ax.lines[:4]]
            assert [len(np.unique(np.sign(z), axis=0)) for z in quadrants] == [1] * 4
            normals.append(np.vstack(quadrants))
            assert value == pytest.approx((normals[-1] @ factor.T).prod(axis=1).mean(), abs=0.0051)
        assert np.allclose(normals, normals[0])
        assert len(normals[0]) == 500
        assert_cloud(normals[0], np.eye(2))
        assert "(exact -0.60)" in panel.sentence

    @pytest.mark.parametrize(
        ("r12", "r13", "r23", "phrase"),
        [
            (0.3, -0.6, 0.4, "positive definite, with eigenvalues {:.3f}, {:.3f} and {:.4f}."),
            (0.6, 0.8, 0, "singular"),
            (0.6, -0.8, 0.5, "from -0.960 to 0.000"),
        ],
    )
    def test_drawn_matrix_follows_its_controls(self, chapter, r12, r13, r23, phrase):
        panel = chapter.panels["three_correlations"]
        panel.move(r12=r12, r13=r13, r23=r23)
        left, middle, right = panel.axes
        values = linalg.eigvalsh([[1, r12, r13], [r12, 1, r23], [r13, r23, 1]])[::-1]
        assert phrase.format(*values) in panel.sentence
        assert line(left, "yours").T.tolist() == [[r13, r23]]
        heights = [bar.vertices[1, 1] for bar in middle.collections[0].get_paths()]
        assert heights == pytest.approx(values, abs=1e-9)
        assert middle.get_ylim()[0] < values[2] <= values[0] < middle.get_ylim()[1]
        explained = (r13**2 + r23**2 - 2 * r12 * r13 * r23) / (1 - r12**2)
        if phrase == "singular":
            assert np.allclose(*right.lines[0].get_xydata().T, atol=1e-6)
        elif explained < 1:
            assert_cloud(right.lines[0].get_xydata(), [[explained, explained], [explained, 1]])
        else:
            assert not right.lines

    def test_drawn_slice_follows_its_controls(self, chapter):
        panel = chapter.panels["conditional_slice"]
        panel.move(rho=-0.8, x=-1.5, n="30,000")
        left, right = panel.axes
        assert_cloud(left.lines[0].get_xydata(), [[1, -0.8], [-0.8, 1]])
        assert np.unique(left.patches[0].get_xy()[:, 0]) == pytest.approx([-1.6, -1.4])
        assert np.allclose(*line(left, "y = x"))
        for label, law in [("given x", stats.norm(1.2, 0.6)), ("not given x", stats.norm())]:
            y, density = line(right, label)
            assert density == pytest.approx(law.pdf(y))
        held = int(re.search(r"holds (\d+) of 30,000", panel.sentence)[1])
        expected = 30_000 * (stats.norm.cdf(-1.4) - stats.norm.cdf(-1.6))
        assert held == pytest.approx(expected, abs=5 * expected**0.5)
        assert_shares(right, stats.norm(1.2, 0.6).cdf, held)
        assert "x = -1.5 centres y at 1.200" in panel.sentence
        assert "variance from 1 to 0.3600" in panel.sentence
        panel.move(rho=0)
        assert "tells you nothing" in panel.sentence

    @pytest.mark.parametrize("rho", [0, 0.6, -0.95])
    def test_the_slices_law_fills_axes_that_ignore_x_and_the_seed(self, chapter, rho):
        panel, tops = chapter.panels["conditional_slice"], set()
        for x, seed in [(0, 1), (2, 2)]:
            panel.move(rho=rho, x=x, seed=seed)
            tops.add(panel.axes[1].get_ylim()[1])
        (top,) = tops
        assert 0.55 * top < stats.norm.pdf(0, scale=np.sqrt(1 - rho**2)) < top

    @pytest.mark.parametrize(("sd1", "sd2"), [(1.5, 1), (2, 0.5), (0.5, 2), (0.5, 0.5)])
    def test_circle_and_ellipse_fill_one_scale(self, chapter, sd1, sd2):
        panel = chapter.panels["cloud_and_ellipse"]
        panel.move(sd1=sd1, sd2=sd2)
        ((width, height),) = {(ax.get_xlim()[1], ax.get_ylim()[1]) for ax in panel.axes}
        assert 0.6 < stats.rayleigh.ppf(0.95) * max(sd1 / width, max(sd2, 1) / height) < 0.8

    @pytest.mark.parametrize(
        ("first", "second"),
        [("lognormal", "normal"), ("uniform", "exponential"), ("exponential", "lognormal")],
    )
    def test_drawn_copula_follows_its_controls(self, chapter, first, second):
        quantiles = {
            "exponential": lambda u: -np.log1p(-u),
            "lognormal": lambda u: np.exp(stats.norm.ppf(u)),
            "uniform": lambda u: u,
            "normal": stats.norm.ppf,
        }
        panel = chapter.panels["copula_with_margins"]
        panel.move(rho=-0.6, first=first, second=second, n="500")
        u, y = (ax.lines[0].get_xydata() for ax in panel.axes)
        assert len(u) == 500
        assert_cloud(stats.norm.ppf(u), [[1, -0.6], [-0.6, 1]])
        assert np.allclose(y.T, [quantiles[first](u[:, 0]), quantiles[second](u[:, 1])])
        (agree, _), (correlation, _) = said(panel.sentence)
        assert agree == pytest.approx(np.mean((u[::2] - u[1::2]).prod(axis=1) > 0), abs=6e-4)
        assert correlation == pytest.approx(stats.pearsonr(*y.T).statistic, abs=6e-4)
        assert "exact 0.295" in panel.sentence
        assert "bend the cloud" in panel.sentence
