"""A frame drawn over cached axes is a full redraw."""

import numpy as np
import pytest

from mc_workbook.panels.canvas import Canvas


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
        ("dots", {"s": 90}),
    ],
    ids=str,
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
