"""Hundreds of random acts. After each burst, a panel shows `frame` of what its controls show."""

import io
import random
from contextlib import nullcontext

import numpy as np
import pytest
from PIL import Image
from scratch import AWAITING, BUSY, SET_UP, code, kernel_busy, write

from helpers._hooks import listening
from mc_workbook.panels.frames import Panel

BURSTS, ACTS = 20, 8
FUNCTION = "def spread():\n    return {}"
PANEL = """\
# Panel: every kind of control
@explore(mu=slider(-2, 2, start=0.5, step=0.1), n=sample_size(20, 5000),
         centre=choice(["mean", "median", "max"]), axes=2)
def sample(left, right, rng, mu, n, centre):
    x = mu + spread() * rng.standard_normal(n)
    plots.histogram(left, x, stats.norm(mu, spread()), limits=(-9, 9), top=0.6)
    plots.qq(right, x, stats.norm(mu, spread()), limits=(-9, 9))
    return f"{centre} of {n} at {mu}, spread {spread()}: {x[0]:.4f}"
"""
FUNCTION_CELL, SPARE_CELL = 1, 3
TYPED = ["1", "-1.26", "0,4", "5000", "1,500", "77", "1e9", "-7", "", "abc", "1.2.3", " 30 "]
KEYS = ["ArrowLeft", "ArrowRight", "ArrowUp", "Home", "End", "PageUp", "PageDown", "m", "x", "a"]


def act(panel, dice):
    """Do one thing, and say what."""
    slider, keyboard = dice.randrange(3), panel.notebook.page.keyboard
    kind = dice.choice(["drag", "drag", "keys", "keys", "type", "type", "menu", "reset", "play"])
    if kind == "drag":
        panel.drag(slider, to=(what := dice.random()), steps=dice.randint(1, 6))
    elif kind == "keys":
        panel.handles.nth(slider).focus()
        for key in (what := [dice.choice(KEYS)] * dice.choice([1, 2, 25])):
            keyboard.press(key)
    elif kind == "type":
        what = dice.choice(TYPED), dice.choice(["Enter", "Tab", "Escape", None])
        panel.type(slider, *what)
        if what[1] is None:
            panel.sentence.click()
    elif kind == "menu":
        panel.box.locator("select").press(what := dice.choice(["m", "a", "ArrowDown", "ArrowUp"]))
    elif kind == "play":
        panel.handles.nth(slider).press(what := "p")
    else:
        panel.button(what := "Reset").click()
    return kind, slider, what


def right_frame(spread, settings):
    made = []
    with listening(made.append):
        exec("\n".join([SET_UP, FUNCTION.format(spread), PANEL]), {})
    return next(thing for thing in made if isinstance(thing, Panel)).frame(settings)


def assert_agrees(panel, spread, story):
    panel.box.evaluate("box => box.querySelector('[aria-label^=Pause]')?.click()")
    panel.wait_until_still()
    mu, n, seed = (text.replace("−", "-") for text in panel.readouts.all_inner_texts())
    centre = panel.box.locator("select").input_value()
    frame = right_frame(spread, {"mu": float(mu), "n": n, "centre": centre, "seed": int(seed)})
    assert panel.sentence.inner_text() == frame.sentence, story
    shown, right = (Image.open(io.BytesIO(png)) for png in (panel.pixels(), frame.picture))
    assert np.array_equal(shown, right), story
    assert panel.picture.evaluate("node => getComputedStyle(node).opacity") == "1", story
    handle = panel.handles.first.evaluate("node => node.closest('.noUi-target').noUiSlider.get()")
    assert handle == pytest.approx(float(mu)), story


@pytest.mark.parametrize("seed", [1, 2])
def test_picture_and_sentence_follow_the_controls(lab, browser, seed):
    dice, spread, name = random.Random(seed), 1, f"careless {seed}.ipynb"
    write(lab.folder / name, [code(s) for s in (SET_UP, FUNCTION.format(1), PANEL, "pass")])
    notebook = lab.open(browser, name, size=(1280, 1000))
    notebook.run_all()
    troubles = ["none"] * 9 + ["busy"] * 5 + ["await"] * 2 + ["edit"] * 3 + ["reload"]
    for trouble in dice.sample(troubles, BURSTS):
        if trouble == "reload":
            notebook.edit(SPARE_CELL, "pass")
            notebook.save()
            notebook.reload()
            notebook.run_all()
        source = {"busy": BUSY, "await": AWAITING}.get(trouble)
        with kernel_busy(lab, notebook, SPARE_CELL, source) if source else nullcontext():
            panel = notebook.panel(0)
            story = [trouble, *(act(panel, dice) for _ in range(ACTS))]
        if trouble == "edit":
            notebook.run_cell(FUNCTION_CELL, FUNCTION.format(spread := spread + 0.5))
        assert [cell["cell_type"] for cell in notebook.cells()] == ["code"] * 4, story
        assert_agrees(notebook.panel(0), spread, story)
    notebook.close()
