"""Chapter 5's own functions, variables and panels, held to exact values."""

import re

import numpy as np
import pytest
from chapter_contract import ChapterContract, assert_estimates, assert_law
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from readings import assert_bars, drawn, line
from scipy import integrate, special, stats

from helpers import estimate
from mc_workbook.contents import BY_LABEL

POSTERIOR = stats.geninvgauss(0.5, 4 * 2**0.5, scale=4 / 2**0.5)
ODDS = (7**20 - 3**20) / (3**18 * (7**2 - 3**2))  # 1 over the chance of 20, from 2 at p = 0.3


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def assert_begins_with(panel, *exact):
    """The sentence's first estimates are near these values, and so are its exact figures."""
    number = r"(-?\d[\d,]*\.?\d*)"
    found = re.findall(rf"{number} ± {number}(?: \(exact {number}\))?", panel.sentence)
    assert len(found) >= len(exact), panel.sentence
    for texts, right in zip(found, exact, strict=False):
        value, se, shown = (float(text.replace(",", "") or right) for text in texts)
        assert abs(value - right) <= 5 * se, panel.sentence
        assert shown == pytest.approx(right, rel=1e-3), panel.sentence


def ruin_by_linear_algebra(p):
    """The chance of reaching 20 and the mean length, from the stakes 1 to 19."""
    inside = np.eye(19) - p * np.eye(19, k=1) - (1 - p) * np.eye(19, k=-1)
    return np.linalg.solve(inside, p * np.eye(19)[-1]), np.linalg.solve(inside, np.ones(19))


def sale_density_by_quadrature(x, mu, sigma):
    def given(t):
        law = stats.lognorm.pdf(x, sigma * t**0.5, scale=np.exp((mu - sigma**2 / 2) * t))
        return law * stats.gamma.pdf(t, 2, scale=1 / 3)

    return integrate.quad(given, 0, 15)[0]


def sale_cdf_by_quadrature(x, mu, sigma):
    def given(t):
        z = (np.log(x) - (mu - sigma**2 / 2) * t) / (sigma * t**0.5)
        return special.ndtr(z) * 9 * t * np.exp(-3 * t)

    return integrate.quad_vec(given, 0, 15, epsrel=1e-5)[0]


def outline(ax, label):
    (found,) = [a for a in ax.collections if a.get_label() == label]
    return found.get_paths()[0].vertices


def curves(collection):
    """The x and y of each path, up to where it ends."""
    return [p.vertices[np.isfinite(p.vertices[:, 1])].T for p in collection.get_paths()]


def staircases(ax, label):
    """The x and y of each staircase. A NaN follows each."""
    corners = line(ax, label)
    parts = np.split(corners, np.flatnonzero(np.isnan(corners[0])) + 1, axis=1)
    return [part[:, :-1] for part in parts[:-1]]


def frames(panel, **setting):
    """The axes at four seeds in turn, since one frame shows too few paths to judge."""
    for seed in range(1, 5):
        panel.move(seed=seed, **setting)
        yield panel.axes


def number_after(panel, words):
    return float(re.search(rf"{words}:? ([\d,]+(\.\d+)?)", panel.sentence)[1].replace(",", ""))


def count_before(panel, words):
    """A count that the sentence gives only when there is something to count."""
    found = re.search(rf"([\d,]+) {words}", panel.sentence)
    return int(found[1].replace(",", "")) if found else 0


def beyond(ax):
    """The draws that a histogram's corner notes say lie out of view."""
    return sum(int(re.sub(r"\D", "", note.get_text())) for note in ax.texts)


def assert_band(ax, label, centre, reach, floor=-np.inf):
    x, y = outline(ax, label).T
    on_edge = np.isclose(y, [np.maximum(centre(x) - reach(x), floor), centre(x) + reach(x)])
    assert on_edge.any(axis=0).all()
    assert on_edge.mean(axis=1).min() > 0.45


class TestChapter5(ChapterContract):
    unit = BY_LABEL["5"]
    panels = 7

    def test_the_geysers_chain(self, chapter):
        assert chapter["moves"].tolist() == [[0, 104], [105, 89]]
        assert chapter["GEYSER"].ravel() == pytest.approx([0, 1, 105 / 194, 89 / 194])
        assert np.all(chapter["imitation"][1:] + chapter["imitation"][:-1] > 0)

    def test_chains_follow_their_rows(self, chapter, rng):
        matrix = np.array([[0.1, 0.6, 0.3], [0.5, 0, 0.5], [0.2, 0.1, 0.7]])
        path = chapter["sample_chain"](matrix, 2, 30_000, rng)
        paths = chapter["sample_chains"]([matrix] * 3, 2, 10_000, rng)
        assert (path[0], len(path), paths.shape) == (2, 30_001, (10_000, 4))
        for states in (path, paths):
            for i, row in enumerate(matrix):
                following = states[..., 1:][states[..., :-1] == i]
                assert_law(following, stats.rv_discrete(values=(range(3), row)))

    def test_a_chain_that_is_not_homogeneous(self, chapter):
        broken = 0
        for t in range(1, 11):
            broken = (1 - broken) * t / 20 + broken * 0.4
        assert_estimates(chapter["broken_pumps"], broken)

    @pytest.mark.parametrize(("p", "figures"), [(0.5, (0.5, 100)), (0.45, (0.11850, 76.300))])
    def test_gamblers_ruin(self, chapter, p, figures):
        win, length = chapter["ruin_exactly"](10, 20, p)
        assert (round(win, 5), round(length, 3)) == figures
        for result, exact in zip(chapter["ruin"][p], figures, strict=True):
            assert_estimates(result, exact)

    def test_a_sure_win_takes_exactly_the_rounds_that_it_needs(self, chapter, rng):
        fortunes, rounds = chapter["play_games"](17, 20, 1, 2, rng)
        assert (fortunes.tolist(), rounds.tolist()) == ([[17, 18, 19, 20]] * 2, [3, 3])

    def test_one_game_by_a_plain_loop(self, chapter, rng):
        games = [chapter["play_game"](10, 20, 0.45, rng) for _ in range(2000)]
        assert_estimates(estimate([game[-1] == 20 for game in games]), 0.11850)
        assert_estimates(estimate([len(game) - 1 for game in games]), 76.300)

    def test_a_walk_with_a_general_step(self, chapter):
        assert_estimates(chapter["walk_length"], 2.71828)
        assert_estimates(chapter["walk_end"], 1.35914)
        assert chapter["walk_until"](lambda: -0.75, -2, 1) == (3, -2.25)

    def test_renewal_stops_at_the_horizon(self, chapter):
        assert list(chapter["renewal_times"](lambda: 2, 7)) == [2, 4, 6]
        assert list(chapter["renewal_times"](lambda: 2, 6)) == [2, 4, 6]
        table = chapter["renewal_table"](lambda n: np.array([2, 9]), 6, 2)
        assert [list(row[np.isfinite(row)]) for row in table] == [[2, 4, 6], []]

    def test_lamps(self, chapter):
        # A Gamma(4, 4) life ends at every fourth event of a Poisson process of rate 4.
        stages = stats.poisson(20)
        assert_estimates(chapter["six_lamps"], stages.sf(23))
        assert_estimates(chapter["mean_lamps"], stages.expect(lambda k: k // 4))

    def test_poisson_process(self, chapter):
        assert_law(chapter["tenth_calls"], stats.gamma(10, scale=1 / 4))
        assert_law(chapter["early"], stats.poisson(4))
        assert_law(chapter["late"], stats.poisson(8))
        assert_law([t[0] for t in chapter["mornings"] if len(t)], stats.expon(scale=1 / 4))
        for result, exact in zip(chapter["calls"].values(), (4, 8, 0, 0.36788), strict=True):
            assert_estimates(result, exact)

    def test_a_process_with_no_events_is_valid_and_plots(self, chapter, rng):
        candidates, _, kept = chapter["thin"](chapter["shop_rate"], 2, 0, rng)
        empty = [chapter["renewal_times"](lambda: 9, 5), chapter["poisson_times"](0, 5, rng)]
        for times in (*empty, candidates[kept]):
            ax = Figure().subplots()
            chapter["draw_staircases"](ax, [chapter["staircase"](times, 5)])
            FigureCanvasAgg(ax.figure).draw()
            assert ax.lines[0].get_xydata()[:2].tolist() == [[0, 0], [5, 0]]
        assert list(chapter["compound_totals"](0, 5, rng.random, 3, rng)) == [0, 0, 0]

    def test_staircase(self, chapter):
        t, level = chapter["staircase"](np.array([1, 3]), 5, np.array([2, 0.5]))
        assert (list(t), list(level)) == ([0, 1, 3, 5], [0, 2, 2.5, 2.5])

    def test_thinning(self, chapter):
        assert list(chapter["shop_rate"](np.array([0, 120, 359, 360, 480]))) == [
            0.5,
            1,
            2,
            1.5,
            0.5,
        ]
        assert chapter["expected_customers"] == 600
        assert_estimates(chapter["shop_mean"], 600)
        assert_estimates(chapter["shop_variance"], 600)
        times = np.concatenate([t[kept] for t, _, kept in chapter["shop_days"][:100]])
        assert_law(times, lambda t: np.interp(t, range(0, 481, 120), [0, 0.1, 0.3, 0.7, 1]))

    def test_thinning_event_by_event(self, chapter, rng):
        assert_estimates(chapter["by_events"], 600)
        days = [chapter["thin_by_events"](lambda t: 2 * t, 6, 3, rng) for _ in range(1000)]
        assert_law([len(times) for times in days], stats.poisson(9))
        assert_law(np.concatenate(days), lambda t: t**2 / 9)

    def test_the_labs_conclusion(self, solved):
        """The waits have the density P(gap > t) / E[gap], under the stationary law of a gap."""
        short, long = solved["after_short"], solved["after_long"]
        assert (len(short), len(long)) == (104, 194)
        for case, gaps, stop in [("any visitor", long, 70.2), ("after a short one", short, 50.6)]:
            t = np.array([[60], [stop], [np.inf]])
            cut = 105 * np.minimum(short, t).mean(axis=1) + 194 * np.minimum(gaps, t).mean(axis=1)
            assert cut[1] / cut[2] == pytest.approx(0.9, abs=0.005)
            assert_estimates(estimate((solved["waits"][case] <= 60).mean(axis=1)), cut[0] / cut[2])
        waits = solved["waits"]["any visitor"]
        assert_estimates(estimate(waits.mean(axis=1)), 37.5, reference_error=0.05)
        assert np.mean(waits > 60) == pytest.approx(0.2, abs=0.015)

    def test_compound_process(self, chapter):
        assert_estimates(chapter["total_mean"], 40)
        assert_estimates(chapter["total_variance"], 240)

    def test_brownian_motion(self, chapter):
        changes = np.diff(chapter["motions"], prepend=0)
        assert_law((changes / np.sqrt([0.1, 0.4, 0.1, 1.4])).ravel(), stats.norm())
        assert_estimates(chapter["motion_variance"], 2)
        assert_estimates(chapter["motion_covariance"], 0.5)

    def test_sale_price(self, chapter):
        exact = (*chapter["sale_moments"](0.5, 0.1), chapter["sale_cdf"](2, 0.5, 0.1))
        assert exact == pytest.approx((1.44, 0.19907, 0.91399), abs=5e-6)
        assert_estimates(chapter["sale_mean"], 1.44)
        assert_estimates(chapter["sale_variance"], 0.19907)
        assert_estimates(chapter["sale_below_two"], 0.91399)
        assert chapter["sale_moments"](1.5, 0.1) == (4, np.inf)
        assert chapter["sale_moments"](3, 0.1) == (np.inf, np.inf)

    def test_volatility_leaves_the_mean_price_alone(self, chapter, rng):
        assert_estimates(estimate(chapter["sample_sale_prices"](0.5, 0.6, 100_000, rng)), 1.44)
        assert chapter["sale_cdf"](1, 0.5, 0.1) < 0.01
        assert chapter["sale_cdf"](1, 0.5, 0.6) > 1 / 3

    def test_a_grid_misses_crossings_and_the_bridge_finds_them(self, chapter):
        assert chapter["touch_chance"] == pytest.approx(0.31731, abs=5e-6)
        below = stats.multivariate_normal(cov=np.minimum.outer(*[np.arange(1, 5) / 4] * 2), seed=1)
        assert_estimates(chapter["on_grid"][4], 1 - below.cdf(np.ones(4)))
        assert_estimates(chapter["repaired"], 0.31731)
        assert chapter["missed_path"].max() > 1 > chapter["missed_path"][::64].max()

    def test_bridge(self, chapter, rng):
        paths = chapter["bridges"](2, -1, np.array([0, 1, 3]), 10_000, rng)
        assert np.allclose(paths[:, [0, 2]], [2, -1])
        assert_law(paths[:, 1], stats.norm(1, (2 / 3) ** 0.5))

    def test_stationary_law_and_time_averages(self, chapter, rng):
        matrix = rng.dirichlet(np.ones(4), 4)
        limit = np.linalg.matrix_power(matrix, 200)[0]
        assert chapter["stationary_law"](matrix) == pytest.approx(limit)
        for name, share, se in [("geyser", 194 / 299, 0.000824), ("sticky", 0.4, 0.009675)]:
            result, formula = chapter["occupancy"][name]
            assert formula == pytest.approx(se, rel=1e-3)
            assert abs(result.value - share) < 5 * se
            assert 0.5 < result.se / se < 1.6

    def test_metropolis(self, chapter):
        assert chapter["log_h"](2) - chapter["log_h"](5) == pytest.approx(
            POSTERIOR.logpdf(2) - POSTERIOR.logpdf(5)
        )
        assert_estimates(chapter["by_batches"], 3.3284)
        # Shares, because one long trip into the tail would upset a variance.
        for share in (0.1, 0.5, 0.9):
            below = chapter["chain"] < POSTERIOR.ppf(share)
            assert below.mean() == pytest.approx(share, abs=0.035)
        assert 2 < chapter["by_batches"].se / chapter["as_if_independent"].se < 7.5
        naive, batched = chapter["coverage"].values()
        assert naive.value < 0.65
        assert batched.value > 0.75

    def test_metropolis_comes_in_from_where_the_density_rounds_to_zero(self, chapter, rng):
        assert np.exp(chapter["log_h"](800)) == 0
        chain = chapter["metropolis"](chapter["log_h"], 800, 2, 20_000, rng)[3000:]
        assert chain.mean() == pytest.approx(POSTERIOR.mean(), abs=0.2)

    def test_coal_disasters(self, chapter):
        assert len(chapter["elapsed"]) == 189
        assert chapter["steady_test"].statistic == pytest.approx(0.3049, abs=1e-4)
        rates = chapter["rate_before"], chapter["rate_after"]
        assert rates == pytest.approx((122 / 38.797, 67 / 72.220), rel=1e-4)
        for histories in chapter["models"].values():
            assert abs(np.mean([len(t) for t in histories]) - 189) < 5 * (189 / 30) ** 0.5

    def test_dax(self, chapter):
        assert (chapter["dax_mu"], chapter["dax_sigma"]) == pytest.approx(
            (0.1833, 0.1661), abs=1e-4
        )
        assert np.sum(abs(chapter["scores"]) > 4) == 6
        assert chapter["scores"].min() < chapter["simulated_scores"].min()
        assert_estimates(chapter["wild_days"], 0.11775)

    def test_occupancy_panel(self, chapter):
        panel = chapter.panels["chain_occupancy"]
        panel.move(a=0.1, b=0.3, n="10,000")
        assert drawn(panel, "a/(a + b)", 1)[1] == pytest.approx(0.25)
        assert_begins_with(panel, 0.25)
        assert "± 0.0087" in panel.sentence  # twice the 0.0043 of independent draws

    def test_ruin_panel(self, chapter):
        panel = chapter.panels["gamblers_ruin"]
        panel.move(p=0.55, stake=4)
        wins, lengths = ruin_by_linear_algebra(0.55)
        assert drawn(panel, "exact", 1)[1] == pytest.approx([0, *wins, 1])
        assert_begins_with(panel, wins[3], lengths[3])

    def test_renewal_panel(self, chapter):
        panel = chapter.panels["renewal_paths"]
        panel.move(r="2", horizon=3)
        k, chances = drawn(panel, "exact", 2)
        assert chances == pytest.approx(stats.poisson.pmf([2 * k, 2 * k + 1], 6).sum(axis=0))
        x, density = drawn(panel, "one life")
        assert density == pytest.approx(4 * x * np.exp(-2 * x))
        assert_begins_with(panel, 2.75)

    def test_poisson_panel(self, chapter):
        panel = chapter.panels["poisson_paths"]
        panel.move(rate=3, horizon=2)
        k, chances = drawn(panel, "theory", 1)
        assert chances == pytest.approx(stats.poisson.pmf(k, 6))
        assert_begins_with(panel, 6, 6)
        t, mean = drawn(panel, "mean")
        assert (t[-1], *mean) == pytest.approx((2, *(3 * t)))
        (band,) = [a for a in panel.axes[0].collections if a.get_label() == "± sd"]
        assert band.get_paths()[0].vertices[:, 1].max() == pytest.approx(6 + 6**0.5)
        panel.move(rate=0.05, horizon=1)
        assert [1, 0] in np.transpose(drawn(panel, "5 of the paths")).tolist()

    def test_thinning_panel(self, chapter):
        panel = chapter.panels["thinning"]
        panel.move(bound=3)
        assert_begins_with(panel, 600, 1440)
        assert list(drawn(panel, "λ(t)")[1][1:]) == [0.5, 1, 2, 1.5]
        panel.move(bound=1)
        assert_begins_with(panel, 420, 480)
        assert "fails" in panel.sentence

    def test_compound_panel(self, chapter):
        panel = chapter.panels["compound_claims"]
        panel.move(rate=2, sd=0.5)
        x, density = drawn(panel, "normal, same moments", 1)
        assert density == pytest.approx(stats.norm.pdf(x, 20, 5))
        assert_begins_with(panel, 20, 25)
        assert list(drawn(panel, "mean")[1]) == [0, 20]

    def test_price_panel(self, chapter):
        panel = chapter.panels["sale_prices"]
        panel.move(mu=-0.2, sigma=0.4)
        x, density = drawn(panel, "theory", 1)
        outside = [sale_density_by_quadrature(x[i], -0.2, 0.4) for i in (40, 90)]
        assert density[[40, 90]] == pytest.approx(outside, rel=1e-5)
        assert_begins_with(panel, sale_cdf_by_quadrature(1, -0.2, 0.4), (3 / 3.2) ** 2)
        t, mean = drawn(panel, "mean price")
        assert mean == pytest.approx(np.exp(-0.2 * t))

    def test_drawn_sale_density(self, chapter):
        (ax,) = chapter.figures[0].axes
        x, density = line(ax, "exact")[:, [35, 45, 120]]
        outside = [sale_density_by_quadrature(price, 0.5, 0.1) for price in x]
        assert density == pytest.approx(outside, rel=1e-4)
        assert_bars(ax, lambda s: sale_cdf_by_quadrature(s, 0.5, 0.1), 5000, "5,000 sales")
        x, smooth = line(ax, "kernel estimate")
        sales = chapter["sales"][:5000]
        bumps = stats.norm.pdf(x[::20, None], sales, sales.std(ddof=1) * 5000**-0.2)
        assert smooth[::20] == pytest.approx(bumps.mean(axis=1), abs=1e-6)

    @pytest.mark.parametrize(
        ("figure", "label", "exact"),
        [
            (1, "the level", 1),
            (2, "mean", np.array([0, 0.5])),
            (3, "exact mean", 3.328427),
            (4, "true value", 3.328427),
        ],
    )
    def test_drawn_exact_lines(self, chapter, figure, label, exact):
        for ax in chapter.figures[figure].axes:
            assert line(ax, label)[1] == pytest.approx(exact)

    def test_drawn_looks_and_bridges(self, chapter):
        (grid,), (ax,) = (figure.axes for figure in chapter.figures[1:3])
        fine, coarse = line(grid, "256 looks"), line(grid, "4 looks")
        assert coarse == pytest.approx(fine[:, ::64])
        assert fine[1].max() > 1 > coarse[1].max()
        assert_band(ax, "± 2 sd", lambda t: t / 2, lambda t: 2 * np.sqrt(t - t**2))
        paths = np.array(curves(ax.collections[1]))[:, 1]
        assert np.allclose(paths[:, [0, -1]], [0, 0.5])
        assert_law(np.diff(paths).ravel(), stats.norm(0.5 / 256, 255**0.5 / 256))

    def test_drawn_metropolis_chains(self, chapter):
        moving = {"s = 0.1": (0.8, 1), "s = 2": (0.35, 0.8), "s = 40": (0, 0.15)}
        for ax, (label, (low, high)) in zip(chapter.figures[3].axes, moving.items(), strict=True):
            assert low < np.mean(np.diff(line(ax, label)[1]) != 0) <= high
        for ax, share in zip(chapter.figures[4].axes, chapter["coverage"].values(), strict=True):
            assert len(line(ax, "covers")[0]) / 3 == pytest.approx(100 * share.value)

    @pytest.mark.parametrize(
        ("axes", "label", "by_1890"), [(0, "one rate", 66), (1, "two rates", 122)]
    )
    def test_drawn_disasters(self, chapter, axes, label, by_1890):
        ax = chapter.figures[5].axes[axes]
        t, count = line(ax, "the real record")
        assert (count[t < 38.797][-1], count[-1]) == (122, 189)
        counts = [count[t < 38.797][-1] for t, count in staircases(ax, label)]
        assert np.mean(counts) == pytest.approx(by_1890, abs=5 * (by_1890 / 30) ** 0.5)

    def test_drawn_dax(self, chapter):
        left, right = chapter.figures[6].axes
        assert line(left, "the DAX")[:, -1] == pytest.approx([1859 / 260, 5473.72])
        weekly = np.diff(np.log(np.array(curves(left.collections[0]))[:, 1]))
        assert_law(weekly.ravel(), stats.norm(0.1695 / 52, 0.1661 / 52**0.5))
        assert np.allclose(*line(right, "perfect match"))
        worst = stats.norm.ppf(0.5 / 1859), stats.zscore(chapter["returns"], ddof=1).min()
        assert line(right, "sample")[:, 0] == pytest.approx(worst)

    def test_drawn_occupancy_follows_its_controls(self, chapter):
        panel = chapter.panels["chain_occupancy"]
        panel.move(a=0.3, b=0.1, n="3,000")
        left, right = panel.axes
        steps, shares = line(right, "so far")
        assert (steps[-1], count_before(panel, "steps")) == (3000, 3000)
        assert number_after(panel, "settles later") == pytest.approx(shares[-1], abs=1e-4)
        assert_begins_with(panel, 0.75)
        assert "± 0.0158 (exact 0.7500)" in panel.sentence
        assert number_after(panel, "would give ±") == 0.0079
        early = steps[steps <= 60].astype(int)
        assert shares[: len(early)] == pytest.approx(line(left, "path")[1].cumsum()[early] / early)
        # Four times the variance of independent draws, 3/16.
        assert_band(right, "± 2 s.e.", lambda n: 0.75, lambda n: 2 * (0.75 / n) ** 0.5)

    def test_drawn_games_follow_their_controls(self, chapter):
        panel, gains = chapter.panels["gamblers_ruin"], []
        for left, right in frames(panel, p=0.65, stake=3):
            for games, end in zip(left.collections, (20, 0), strict=True):
                for _, fortune in curves(games):
                    assert fortune[0] == 3
                    assert fortune[-1] == end or len(fortune) - 1 == left.get_xlim()[1]
                    gains += list(np.diff(fortune))
            share = number_after(panel, "share of")
            assert line(right, "simulated")[:, 0] == pytest.approx([3, share])
            assert count_before(panel, "of 200") == pytest.approx(200 * share)
        assert_estimates(estimate(gains), 0.3)
        wins, lengths = ruin_by_linear_algebra(0.65)
        assert line(right, "exact") == pytest.approx(np.array([range(21), [0, *wins, 1]]))
        assert_begins_with(panel, wins[2], lengths[2])

    @pytest.mark.parametrize(("r", "horizon"), [(0.5, 9.5), (2, 1.5)])
    def test_drawn_renewal_counts_follow_their_controls(self, chapter, r, horizon):
        def cdf(k):
            return np.nan_to_num(stats.gamma.sf(horizon, r * np.floor(k + 1), scale=1 / r))

        panel = chapter.panels["renewal_paths"]
        panel.move(r=str(r), horizon=horizon)
        left, _, right = panel.axes
        x, density = line(left, "one life")
        assert density == pytest.approx(stats.chi2.pdf(x, 2 * r, scale=0.5 / r))
        k, chances = line(right, "exact")
        assert chances == pytest.approx(cdf(k) - cdf(k - 1), abs=1e-9)
        counts = assert_bars(right, cdf, 2000)
        assert count_before(panel, "of them") == counts[0]
        assert beyond(right) == 2000 - counts.sum()
        mean = np.sum(1 - cdf(np.arange(200)))
        assert ("more than one" if mean > horizon else "less than one") in panel.sentence
        assert_begins_with(panel, mean)

    def test_drawn_renewal_paths_follow_their_controls(self, chapter):
        shown = frames(chapter.panels["renewal_paths"], r="32", horizon=10)
        paths = [path for axes in shown for path in staircases(axes[1], "5 of the paths")]
        assert {t[-1] for t, _ in paths} == {10}
        lives = np.concatenate([np.diff(t[:8]) for t, _ in paths])
        assert_estimates(estimate(lives), 1)
        assert lives.std() == pytest.approx(32**-0.5, rel=0.3)

    @pytest.mark.parametrize(("rate", "horizon"), [(4, 5), (0.3, 3)])
    def test_drawn_poisson_paths_follow_their_controls(self, chapter, rate, horizon):
        panel, mean, ends = chapter.panels["poisson_paths"], rate * horizon, []
        for axes in frames(panel, rate=rate, horizon=horizon):
            ends += [path[:, -1] for path in staircases(axes[0], "5 of the paths")]
        assert {t for t, _ in ends} == {horizon}
        assert np.mean(ends, axis=0)[1] == pytest.approx(mean, abs=5 * (mean / 20) ** 0.5)
        counts = assert_bars(axes[1], stats.poisson(mean).cdf, 2000)
        assert count_before(panel, "stay flat") == (counts[0] if mean < 1 else 0)
        assert number_after(panel, "band ends") == pytest.approx(mean**0.5, abs=0.005)
        assert_begins_with(panel, mean, mean)
        assert_band(axes[0], "± sd", lambda t: rate * t, lambda t: (rate * t) ** 0.5, floor=0)

    @pytest.mark.parametrize(("bound", "verdict"), [(2.8, "holds"), (1.7, "fails"), (0.8, "fails")])
    def test_drawn_thinning_follows_its_controls(self, chapter, bound, verdict):
        panel, rates = chapter.panels["thinning"], np.array([0.5, 1, 2, 1.5])
        panel.move(bound=bound, n="100")
        left, right = panel.axes
        for ax in (left, right):
            assert line(ax, "λ(t)").tolist() == [[0, 120, 240, 360, 480], [0.5, *rates]]
        assert line(left, "c")[1] == pytest.approx(bound)
        kept = line(left, "kept")
        t, height = np.hstack([kept, line(left, "dropped")])
        assert np.array_equal(height < rates[np.int64(t // 120)], np.arange(len(t)) < len(kept.T))
        assert len(t) == pytest.approx(480 * bound, abs=5 * (480 * bound) ** 0.5)
        assert_law(height, stats.uniform(0, bound))
        exact = np.minimum(rates, bound).repeat(6)
        assert np.all(abs(right.patches[0].get_data().values - exact) < 5 * (exact / 2000) ** 0.5)
        assert_begins_with(panel, 20 * exact.sum(), 480 * bound)
        assert number_after(panel, "±") == pytest.approx((20 * exact.sum() / 100) ** 0.5, rel=0.35)
        assert verdict in panel.sentence

    @pytest.mark.parametrize(("rate", "sd"), [(2, 0.5), (0.3, 1.5)])
    def test_drawn_claims_follow_their_controls(self, chapter, rate, sd):
        def cdf(x):
            k = np.arange(1, 80)
            sums = stats.gamma.cdf(x[:, None], k / sd**2, scale=sd**2)
            return sums @ stats.poisson.pmf(k, 10 * rate) + np.exp(-10 * rate) * (x > 1e-9)

        panel, sizes = chapter.panels["compound_claims"], []
        for axes in frames(panel, rate=rate, sd=sd):
            sizes += [y for _, total in staircases(axes[0], "5 paths") for y in np.diff(total[:-1])]
        assert len(sizes) == pytest.approx(200 * rate, abs=5 * (200 * rate) ** 0.5)
        assert_law(sizes, stats.gamma(sd**-2, scale=sd**2))
        assert line(axes[0], "mean") == pytest.approx(np.array([[0, 10], [0, 10 * rate]]))
        assert 3000 - assert_bars(axes[1], cdf, 3000).sum() == beyond(axes[1])
        none = 3000 * np.exp(-10 * rate)
        assert count_before(panel, "of 3,000") == pytest.approx(none, abs=5 * none**0.5)
        assert ("close to the normal" if rate == 2 else "pile up") in panel.sentence
        assert_begins_with(panel, 10 * rate, 10 * rate * (1 + sd**2))

    @pytest.mark.parametrize(("mu", "sigma"), [(-0.3, 0.3), (0.7, 0.6)])
    def test_drawn_prices_follow_their_controls(self, chapter, mu, sigma):
        panel, paths = chapter.panels["sale_prices"], []
        for axes in frames(panel, mu=mu, sigma=sigma):
            paths += curves(axes[0].collections[0])
            assert np.allclose(line(axes[0], "sold").T, np.array(paths[-12:])[:, :, -1])
        t, prices = np.swapaxes(paths, 0, 1)
        motion = (np.log(prices) - (mu - sigma**2 / 2) * t) / sigma
        assert_law((np.diff(motion) / np.diff(t) ** 0.5).ravel(), stats.norm())
        assert_estimates(estimate(motion[:, -1] / t[:, -1] ** 0.5), 0)
        assert_law(t[:, -1], stats.gamma(2, scale=1 / 3))
        counts = assert_bars(axes[1], lambda x: sale_cdf_by_quadrature(x, mu, sigma), 10_000)
        assert beyond(axes[1]) == 10_000 - counts.sum()
        assert_begins_with(panel, sale_cdf_by_quadrature(1, mu, sigma), (3 / (3 - mu)) ** 2)
        assert f"Most sales make a {'loss' if mu < 0 else 'profit'}" in panel.sentence

    @pytest.mark.parametrize(
        ("title", "setting", "words"),
        [
            ("chain_occupancy", {"a": 0.9, "b": 0.9}, "more often than independent draws"),
            ("chain_occupancy", {"a": 0.3, "b": 0.7}, "about as often as independent draws"),
            ("chain_occupancy", {"a": 1, "b": 1}, "is exactly 0.5"),
            ("gamblers_ruin", {"p": 0.3, "stake": 2}, f"20 is 1 in {ODDS:,.0f}."),
            ("gamblers_ruin", {"p": 0.7, "stake": 18}, f"ruin is 1 in {ODDS:,.0f}."),
            ("renewal_paths", {"r": "1"}, "just one replacement a year"),
        ],
    )
    def test_sentences_at_special_settings(self, chapter, title, setting, words):
        panel = chapter.panels[title]
        panel.move(**setting)
        assert words in panel.sentence

    def test_the_seed_never_moves_the_axes(self, chapter):
        for title, panel in chapter.panels.items():
            limits = {tuple(ax.axis() for ax in axes) for axes in frames(panel)}
            assert len(limits) == 1, title
