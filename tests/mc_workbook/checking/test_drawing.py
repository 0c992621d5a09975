"""A picture is judged by its numbers, whichever calls drew it."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import seaborn as sns
from matplotlib.figure import Figure
from shell import check_in_a_cell

from helpers import exercise, plots
from mc_workbook.checking.drawing import Drawing

X = np.array([1.0, 2.0, 4.0])


@exercise("test-parabola")
def parabola(attempt):
    drawing = attempt.draw(X)
    attempt.expect_curve(drawing, X, X**2, what="parabola", mistakes={"Cubed?": X**3})
    attempt.expect_labels(drawing)


@exercise("test-noisy")
def noisy(attempt):
    drawing = attempt.draw(X, random=True)
    attempt.expect_curve(drawing, X, X, what="exact line")
    attempt.expect_curve(drawing, X, X, what="simulated line", se=0.1)


def labelled(plot):
    def answer(ax, x):
        plot(ax, x)
        ax.set(xlabel="x", ylabel="y")

    return answer


@pytest.mark.parametrize(
    "plot",
    [
        lambda ax, x: ax.plot(x, x**2),
        lambda ax, x: ax.plot(x[::-1], x[::-1] ** 2, "o"),
        lambda ax, x: ax.loglog(list(x), list(x**2)),
        lambda ax, x: ax.scatter(x, x**2),
        lambda ax, x: ax.errorbar(x, x**2, yerr=1, capsize=3),
        lambda ax, x: ax.bar(x, x**2),
        lambda ax, x: ax.stem(x, x**2),
        lambda ax, x: (ax.plot(x, x**3), ax.axline((0, 0), slope=1), ax.plot(x, x**2)),
        lambda ax, x: (plt.plot(x, x**2), plt.show()),
        lambda ax, x: pd.Series(x**2, x).plot(ax=ax),
        lambda ax, x: sns.lineplot(x=x, y=x**2, ax=ax),
        lambda ax, x: plots.points(ax, x, x**2),
        lambda ax, x: plots.paths(ax, x, x**2),
        lambda ax, x: (ax.plot(x, x**2), ax.figure.set_size_inches(500, 500)),
    ],
)
def test_any_way_to_draw_the_curve_passes_and_is_shown(plot):
    before = plt.get_fignums()
    verdict, page = check_in_a_cell("test-parabola", labelled(plot))
    assert verdict, verdict
    assert 5000 < len(page.partition("data:image/png")[2]) < 100_000
    assert plt.get_fignums() == before


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (labelled(lambda ax, x: (ax.plot(x, x**3), ax.axhline(2), ax.plot(x, x))), "Cubed?"),
        (labelled(lambda ax, x: ax.plot(x, x**2 + (x == 2))), "at x = 2 is 5, where 4 is right"),
        (labelled(lambda ax, x: ax.plot(x**2)), "from x = 1 to 4"),
        (labelled(lambda ax, x: ax.plot(x, np.nan * x)), "Nothing was drawn"),
        (lambda ax, x: plt.subplots()[1].plot(x, x**2), "no figure of your own"),
        (lambda ax, x: ax.plot(x, x**2), "x axis has no label"),
        (lambda ax, x: ax.plot(x, [1]), "We ran &lt;lambda&gt;(ax, [1.0, 2.0, 4.0])"),
        (lambda ax, x: (ax.plot(x, x), ax.set_xlabel(r"$\nonsense$")), "where 16 is right"),
        (X, "wants a function"),
    ],
)
def test_a_wrong_picture_is_told_why(answer, words):
    verdict, page = check_in_a_cell("test-parabola", answer)
    assert verdict.status == "failed"
    assert words in page, verdict


def test_one_line_cannot_stand_for_two_and_draws_must_come_from_rng():
    def answer(ax, x, rng, lines=2):
        for y in (x, x + rng.normal(0, 0.1, 3))[:lines]:
            ax.plot(x, y)

    def message(answer):
        return check_in_a_cell("test-noisy", answer)[0].message

    assert check_in_a_cell("test-noisy", answer)[0]
    assert "simulated line is missing" in message(lambda *given: answer(*given, lines=1))
    assert "drew nothing" in message(lambda ax, x, rng: answer(ax, x, np.random.default_rng(1)))


@pytest.mark.parametrize(
    "plot",
    [
        lambda ax, x: ax.hist(x, 4, density=True),
        lambda ax, x: ax.hist(x, 4, density=True, histtype="step"),
        lambda ax, x: ax.hist(x, 4, density=True, histtype="stepfilled"),
        lambda ax, x: ax.stairs(*np.histogram(x, 4, density=True)),
        lambda ax, x: sns.histplot(x, bins=4, stat="density", ax=ax),
        lambda ax, x: plots.histogram(ax, x, bins=4),
    ],
)
def test_any_histogram_gives_numpys_bars(plot):
    ax, x = Figure().subplots(), np.random.default_rng(1).normal(size=200)
    plot(ax, x)
    heights, edges = np.histogram(x, 4, density=True)
    (bars,) = Drawing.on(ax).bars
    assert bars == pytest.approx(np.column_stack([edges[:-1], edges[1:], heights]))


@pytest.mark.parametrize(
    "plot",
    [
        lambda ax: ax.errorbar([1, 2], [5, 7], yerr=[1, 2], fmt="o", capsize=2),
        lambda ax: ax.vlines([1, 2], [4, 5], [6, 9]),
        lambda ax: (ax.plot([1, 1], [4, 6]), ax.plot([2, 2], [9, 5])),
        lambda ax: plots.intervals(ax, [4, 5], [6, 9], 8),
    ],
)
def test_any_upright_intervals_are_read(plot):
    plot(ax := Figure().subplots())
    assert sorted(Drawing.on(ax).spans) == [(1, 4, 6), (2, 5, 9)]
