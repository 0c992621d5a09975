"""The panel engine: errors show, and nothing piles up."""

import gc

import ipywidgets as widgets
import pytest
from matplotlib.figure import Figure
from scipy import stats
from shell import ipython

from helpers import choice, explore, plots, sample_size, slider, steps
from mc_workbook import STRICT
from mc_workbook.panels import decorator as engine


@pytest.fixture(autouse=True)
def close_panels():
    with ipython():
        yield
    while engine.live_panels:
        engine.live_panels.popitem()[1].close()


def panel_of(draw, **controls):
    explore(**controls)(draw)
    return engine.live_panels[None, draw.__name__]


def normal_sample(ax, rng, mean, n):
    x = mean + rng.standard_normal(n)
    plots.histogram(ax, x, stats.norm(mean), limits=(-4, 6), top=0.6)
    return f"{x[0] - mean:.6f} <b>{mean}</b>"


@pytest.fixture
def panel():
    return panel_of(normal_sample, mean=slider(0, 2, step=0.1), n=sample_size(10, 1e3))


def test_the_sentence_stays_text(panel):
    assert "&lt;b&gt;" in panel.caption.value


def test_reset_gives_the_first_picture_in_one_frame(panel):
    first, frames = panel.picture.value, []
    panel.move(mean=1, seed=5)
    panel.picture.observe(frames.append, "value")
    panel.reset_button.click()
    assert [frame.new for frame in frames] == [first]


def fragile(ax, k):
    ax.plot([0, 1 / (k - 1)])


def test_an_error_shows_marks_the_picture_and_clears(monkeypatch):
    monkeypatch.delenv(STRICT)
    panel = panel_of(fragile, k=slider(0, 2))
    good = panel.picture.value
    panel.move(k=1)
    assert "ZeroDivisionError" in panel.sentence
    assert "ax.plot([0, 1 / (k - 1)])" in panel.sentence
    assert "mc-stale" in panel.picture._dom_classes
    assert panel.picture.value == good
    panel.move(k=2)
    assert (panel.sentence, panel.picture._dom_classes) == ("", ("mc-picture",))


def test_a_name_that_a_later_cell_reused_is_pointed_out(monkeypatch):
    monkeypatch.delenv(STRICT)
    names = {"__name__": "__main__", "estimate": max, "unread": 1}
    exec("def reads(ax, k):\n    ax.plot([estimate(k, 0), 1 / (k - 1)])", names)
    panel = panel_of(names["reads"], k=slider(0, 2))
    names["unread"] = "text"
    panel.move(k=1)
    assert "ZeroDivisionError" in panel.sentence and "reused" not in panel.sentence
    names["estimate"] = 0.5
    panel.move(k=2)
    assert "`estimate` has been reused" in panel.sentence


def test_an_error_raises_under_test():
    with pytest.raises(ZeroDivisionError):
        panel_of(fragile, k=slider(0, 2)).move(k=1)


def test_a_loop_that_never_accepts_is_stopped(monkeypatch):
    def never(ax, rng):
        while True:
            rng.random(10**6)

    monkeypatch.delenv(STRICT)
    assert "loop that never accepts" in panel_of(never).sentence


def test_running_a_cell_again_leaves_no_widgets_or_figures_behind():
    def census():
        gc.collect()
        figures = sum(type(thing) is Figure for thing in gc.get_objects())
        return len(widgets.widget._instances), figures

    def draw(ax, rng, law, k):
        ax.set_axis_off()

    counts = []
    for runs in (1, 20):
        for _ in range(runs):
            explore(law=choice(["a", "b"]), k=steps([1, 2]))(draw)
        counts.append(census())
    assert counts[0] == counts[1]
