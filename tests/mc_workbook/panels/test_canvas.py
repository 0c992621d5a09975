"""A frame drawn over cached axes is a full redraw."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.patheffects import withStroke

from helpers import plots
from mc_workbook.panels.canvas import Canvas
from mc_workbook.panels.strays import stray_marks


def plain(ax):
    ax.plot([1, 2, 3], [1, 4, 9], label="line")


CHANGES = {
    "more data": (lambda ax: ax.plot([1, 3], [2, 3]), "data"),
    "text": (lambda ax: ax.text(2, 2, "here"), "data"),
    "a guide line": (lambda ax: ax.axhline(3), "data"),
    "limits": (lambda ax: ax.set_xlim(0, 9), "axes"),
    "inverted limits": (lambda ax: ax.set_ylim(9, 0), "axes"),
    "autoscaled limits": (lambda ax: ax.scatter([50], [50]), "axes"),
    "a label": (lambda ax: ax.set(xlabel="x", ylabel="y"), "axes"),
    "a title": (lambda ax: ax.set_title("title"), "axes"),
    "a legend entry": (lambda ax: ax.bar([2], [3], label="bar"), "axes"),
    "a legend colour": (lambda ax: ax.get_lines()[0].set_color("red"), "axes"),
    "its own legend": (lambda ax: ax.legend(loc="center"), "axes"),
    "a scale": (lambda ax: ax.set_yscale("log"), "axes"),
    "ticks": (lambda ax: ax.set_xticks([1, 5], ["one", "five"]), "axes"),
    "a grid": (lambda ax: ax.grid(True), "axes"),
    "an aspect": (lambda ax: ax.set_aspect("equal"), "axes"),
    "a styled label": (lambda ax: ax.set_xlabel("x", color="red"), "everything"),
    "a spine": (lambda ax: ax.spines["left"].set_color("red"), "everything"),
    "a twin": (lambda ax: ax.twinx(), "everything"),
    "a colour bar": (lambda ax: ax.figure.colorbar(ax.imshow([[1, 2]])), "everything"),
    "log bars": (lambda ax: ax.bar([2], [3], log=True), "everything"),
    "data under the axes": (lambda ax: ax.axvspan(0, 2, zorder=0), "everything"),
    "categories": (lambda ax: ax.plot(["a", "b"], [1, 2]), "everything"),
}


@pytest.mark.parametrize("name", CHANGES)
def test_a_frame_equals_a_full_redraw_and_leaves_nothing_behind(name):
    change, work = CHANGES[name]

    def changed(axes):
        plain(*axes)
        change(*axes)

    kept, fresh = Canvas([1]), Canvas([1])
    kept.draw(lambda axes: plain(*axes))
    before = kept.pixels.copy()
    fresh.draw_everything(changed)
    assert not np.array_equal(fresh.pixels, before)
    for expected in (work, "everything" if work == "everything" else "data"):
        kept.draw(changed)
        assert kept.work == expected
        assert np.array_equal(kept.pixels, fresh.pixels)
    kept.draw(lambda axes: plain(*axes))
    assert np.array_equal(kept.pixels, before)


@pytest.mark.parametrize("name", ["xlim", "ylim", "xlabel", "ylabel", "title"])
def test_a_new_value_of_the_same_setting_gets_new_axes(name):
    kept, fresh = Canvas([1]), Canvas([1])
    for k in (1, 2):
        setting = {name: (0, k) if name.endswith("lim") else str(k)}
        kept.draw(lambda axes, setting=setting: axes[0].set(**setting))
    fresh.draw_everything(lambda axes: axes[0].set(**setting))
    assert np.array_equal(kept.pixels, fresh.pixels)


def assert_second_frame_is_right(first, second):
    kept, fresh = Canvas([1]), Canvas([1])
    for draw in (first, second):
        kept.draw(lambda axes, draw=draw: draw(*axes))
    fresh.draw_everything(lambda axes: second(*axes))
    assert np.array_equal(kept.pixels, fresh.pixels)


KEYED = {
    "line": lambda ax, **style: ax.plot([1, 2], [1, 2], **{"marker": "o", "ms": 8} | style),
    "bars": lambda ax, **style: ax.bar([1, 2], [1, 2], **{"edgecolor": "k"} | style),
    "shades": lambda ax, **style: ax.scatter([1, 2], [1, 2], **{"c": [1, 2]} | style),
    "errors": lambda ax, **style: ax.errorbar([1, 2], [1, 2], **{"yerr": 0.2} | style),
    "dots": lambda ax, **style: ax.scatter([1, 2], [1, 2], **style),
}


@pytest.mark.parametrize(
    ("kind", "style"),
    [
        ("line", {"color": "red", "mfc": "C0", "mec": "C0"}),
        ("line", {"linestyle": "--"}),
        ("line", {"linewidth": 4}),
        ("line", {"marker": "s"}),
        ("line", {"ms": 12}),
        ("line", {"mfc": "red"}),
        ("line", {"mec": "red"}),
        ("line", {"mew": 3}),
        ("line", {"label": "other"}),
        ("bars", {"facecolor": "red"}),
        ("bars", {"edgecolor": "red"}),
        ("bars", {"alpha": 0.3}),
        ("bars", {"hatch": "//"}),
        ("line", {"dashes": (1, 1)}),
        ("line", {"fillstyle": "left"}),
        ("line", {"marker": [(0, 0), (1, 0), (0, 1)]}),
        ("line", {"path_effects": [withStroke(linewidth=6, foreground="red")]}),
        ("bars", {"fill": False}),
        ("dots", {"s": 90}),
        ("dots", {"s": [36, 300]}),
        ("dots", {"marker": "s"}),
        ("shades", {"c": [2, 1]}),
        ("shades", {"cmap": "autumn"}),
        ("shades", {"vmin": -5}),
        ("errors", {"capsize": 5}),
        ("errors", {"ecolor": "red"}),
        ("errors", {"yerr": None, "xerr": 0.2}),
    ],
    ids=lambda value: value if isinstance(value, str) else " ".join(value),
)
def test_the_legend_follows_each_style(kind, style):
    def draw(ax, **style):
        KEYED[kind](ax, **{"label": "data"} | style)
        ax.set(xlim=(0, 3), ylim=(0, 3))

    assert_second_frame_is_right(draw, lambda ax: draw(ax, **style))


def test_only_recent_axes_are_kept():
    canvas = Canvas([1])

    def work(top):
        canvas.draw(lambda axes: axes[0].set_ylim(0, top))
        return canvas.work

    work(1)
    for top in range(2, 15):
        assert (work(top), work(1)) == ("axes", "data")
    assert (work(14), work(2)) == ("data", "axes")


def swallowing(ax):
    try:  # noqa: SIM105
        ax.set_facecolor("yellow")
    except:  # noqa: E722
        pass


STEPS = {
    "line": lambda ax: ax.plot([1, 2, 3], [1, 4, 9], label="line"),
    "bars": lambda ax: ax.bar([1, 2], [3, 30], label="bars"),
    "dots": lambda ax: ax.scatter([1, 5], [2, 0.5], c=[1, 2], label="dots"),
    "errors": lambda ax: ax.errorbar([2], [2], 1, label="errors"),
    "guide": lambda ax: ax.axhline(12),
    "from 0": lambda ax: ax.set_ylim(0, 20),
    "from 1": lambda ax: ax.set_ylim(1, 20),
    "top": lambda ax: ax.set_ylim(top=50),
    "read": lambda ax: ax.set_title(f"{ax.get_ylim()[1]:.3g}"),
    "log": lambda ax: ax.set_yscale("log"),
    "symlog": lambda ax: ax.set_yscale("symlog"),
    "ticks": lambda ax: ax.set_yticks([1, 40]),
    "grid": lambda ax: ax.grid(True),
    "aspect": lambda ax: ax.set_aspect("equal"),
    "fit": lambda ax: ax.autoscale_view(),
    "legend": lambda ax: ax.legend(),
    "swallowing": swallowing,
}


def drawing(names):
    return lambda ax: [STEPS[name](ax) for name in ["line", *names]]


@pytest.mark.filterwarnings("ignore::UserWarning")  # Matplotlib's, on a limit of 0 and a log scale
@pytest.mark.parametrize("names", [["from 0", "log"], ["read", "log"], ["swallowing"]], ids=str)
def test_order_matters_and_a_bare_except_hides_nothing(names):
    assert_second_frame_is_right(drawing(names), drawing(names))


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(st.lists(st.sampled_from(list(STEPS)), max_size=4), st.data())
def test_any_frame_after_any_other_is_a_full_redraw(names, data):
    first = data.draw(st.permutations(names) | st.lists(st.sampled_from(list(STEPS)), max_size=3))
    assert_second_frame_is_right(drawing(first), drawing(names))


@pytest.mark.parametrize(
    ("draw", "marks"),
    [
        (lambda ax: ax.plot([0.5, 3, 0.25], [0.5, 0.5, -1], "o"), {">": [1, 0.5], "v": [0.25, 0]}),
        (lambda ax: ax.scatter([-2], [0.5]), {"<": [0, 0.5]}),
        (lambda ax: ax.plot([2, 2], [0, 1]), {">": [1, 0.5]}),
        (lambda ax: ax.plot([0, 2], [0, 1]), {}),  # it can be seen to leave
        (lambda ax: plots.histogram(ax, [0.2, 0.3], limits=(0, 1), bins=2), {"^": [0.25, 1]}),
    ],
)
def test_data_out_of_view_are_marked_on_the_edge(draw, marks):
    canvas = Canvas([1])
    canvas.draw(lambda axes: (draw(*axes), axes[0].set(xlim=(0, 1), ylim=(0, 1))))
    (ax,) = canvas.figure.axes
    assert {mark.get_marker(): list(*mark.get_xydata()) for mark in stray_marks(ax)} == marks
    shown = canvas.pixels.copy()
    canvas.agg.draw()  # the same figure, without the marks
    assert np.array_equal(shown[60:], canvas.pixels[60:]) == (not marks)
