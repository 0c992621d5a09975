"""`frame`: a pure function of a panel's settings, and the controls that describe them."""

import io
import time

import numpy as np
import pytest
from PIL import Image
from scipy import stats

from helpers import choice, explore, plots, sample_size, slider, steps
from mc_workbook.checking.guard import Runaway
from mc_workbook.panels.frames import Panel


def normal_sample(ax, rng, mean, n):
    x = mean + rng.standard_normal(n)
    plots.histogram(ax, x, stats.norm(mean), limits=(-4, 6), top=0.6)
    return f"{x[0] - mean:.6f} {mean}"


@pytest.fixture
def panel():
    return Panel(normal_sample, {"mean": slider(-1, 2, step=0.1), "n": sample_size(10, 1e3)}, [1])


def test_the_picture_is_exactly_the_pixels_drawn(panel):
    assert np.array_equal(Image.open(io.BytesIO(panel.frame({}).picture)), panel.canvas.pixels)


def test_a_frame_depends_on_its_settings_alone(panel):
    first = panel.frame({"mean": 1})
    assert panel.frame({"mean": 1, "seed": 2}) != first
    assert panel.frame({"seed": 1, "mean": 1.0}) == first


@pytest.mark.parametrize(("sent", "meant"), [(0.1 + 0.2, "0.3"), (0.3 - 0.1 - 0.2, "0.0")])
def test_every_frame_starts_from_the_seed_and_gets_round_numbers(panel, sent, meant):
    first = f"{np.random.default_rng(1).standard_normal():.6f}"
    assert panel.frame({"mean": sent, "n": "1,000"}).sentence == f"{first} {meant}"


@pytest.mark.parametrize(
    ("settings", "words"),
    [({"mu": 1}, "not a control"), ({"mean": 3}, "off the slider"), ({"n": 5}, "not among")],
)
def test_settings_that_the_controls_lack_are_refused(panel, settings, words):
    with pytest.raises(ValueError, match=words):
        panel.frame(settings)


def test_a_frame_that_draws_nothing_and_goes_on_is_stopped():
    def slow(ax):
        for _ in range(3000):
            time.sleep(0.01)

    with pytest.raises(Runaway, match="too long"):
        Panel(slow, {}, [1]).frame({}, seconds=0.1)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: slider(3, 1), "low .* below high"),
        (lambda: slider(0, 1, start=2), "start .* off the slider"),
        (lambda: slider(0, np.nan), "high must be a finite"),
        (lambda: slider(0, 1, step=0), "step"),
        (lambda: sample_size(-5, 10), "low"),
        (lambda: sample_size(10, 99.5), "high must be a whole"),
        (lambda: steps([1, 2], start=3), "not among"),
        (lambda: choice("ab"), "list of names"),
        (lambda: explore(a=(0, 1)), "not a control"),
        (lambda: explore(axes=0), "axes"),
        (lambda: explore(a=slider(0, 1), axes=2)(normal_sample), "must take 2 axes"),
    ],
)
def test_bad_controls_are_refused(make, words):
    with pytest.raises((ValueError, TypeError), match=words):
        make()
