"""A student's use and misuse of a panel, in one small notebook that the tests share."""

import io
import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from scratch import PANEL, SET_UP, code, text, write

from tools.browser import PATIENCE
from tools.browser.lab import SCREEN

NAME = "première séance.ipynb"
PANEL_CELL, SPARE_CELL = 3, 4
START = "centre 5, 300 draws."
# Keeps the kernel busy until the test lets it go, however slow the machine.
BUSY = """\
import pathlib, time
print("busy", flush=True)
while not pathlib.Path("go").exists():
    time.sleep(0.02)
pathlib.Path("go").unlink()
"""

expect.set_options(timeout=PATIENCE * 1000)


@pytest.fixture(scope="module")
def notebook(lab, browser):
    prose = text("\n\n".join(["Enough prose to make the page scroll."] * 25))
    cells = [text("# A panel"), code(SET_UP), prose, code(PANEL), code("pass"), text(prose.source)]
    write(lab.folder / NAME, cells)
    notebook = lab.open(browser, NAME)
    notebook.run_all()
    assert notebook.errors() == []
    return notebook


@pytest.fixture
def panel(notebook):
    notebook.run_cell(SPARE_CELL, "pass")
    notebook.run_cell(PANEL_CELL, PANEL)
    panel = notebook.panel(0)
    expect(panel.sentence).to_have_text(START)
    return panel


def assert_alive(notebook):
    """There is one panel, without complaint, and it answers a drag."""
    expect(notebook.page.locator(".mc-panel")).to_have_count(1)
    panel = notebook.panel(0)
    panel.reset()
    with panel.new_picture():
        panel.drag(to=1)
    expect(panel.sentence).to_have_text("centre 20, 300 draws.")
    expect(panel.box.locator(".mc-stale")).to_have_count(0)
    expect(panel.box.locator(".mc-asleep")).to_be_hidden()


def drag(panel):
    panel.drag(to=0.75, steps=12)


def click_the_track(panel):
    panel.box.locator(".noUi-base").first.click()


def press_arrow_keys(panel):
    for key in ["ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft"]:
        panel.handles.first.press(key)


def type_a_value(panel):
    readout = panel.box.locator(".widget-readout").first
    readout.click()
    readout.press("ControlOrMeta+a")
    readout.press_sequentially("17")
    readout.press("Enter")


def choose_from_the_menu(panel):
    panel.box.locator("select").select_option("-")


@pytest.mark.parametrize(
    ("move", "centre"),
    [
        (drag, 15),
        (click_the_track, 10),
        (press_arrow_keys, 7),
        (type_a_value, 17),
        (choose_from_the_menu, -5),
    ],
)
def test_one_picture_changes_and_the_page_holds_still(notebook, panel, move, centre):
    before = panel.pixels()
    notebook.evaluate(
        """(() => {
            const places = window.places = new Set();
            const watched = [nb.node.querySelector('.mc-picture'), nb.content.widgets[arg].node];
            (function watch() {
                places.add(JSON.stringify(watched.map(node => node.getBoundingClientRect())));
                if (watched[0].isConnected) requestAnimationFrame(watch);
            })();
        })()""",
        SPARE_CELL,
    )
    with panel.new_picture():
        move(panel)
    expect(panel.sentence).to_have_text(f"centre {centre}, 300 draws.")
    assert panel.pixels() != before
    assert notebook.page.locator(".jp-Notebook img").count() == 1
    assert notebook.evaluate("places.size") == 1
    panel.reset()
    assert panel.pixels() == before


def test_keyboard_alone_reaches_every_control(notebook, panel):
    keyboard = notebook.page.keyboard
    notebook.cell(PANEL_CELL).focus()

    def tab_to(control):
        for _ in range(8):
            keyboard.press("Tab")
            if control.evaluate("node => node === document.activeElement"):
                return
        pytest.fail(f"Tab does not reach {control}")

    for control, key, sentence in [
        (panel.handles.nth(0), "ArrowRight", "centre 6, 300 draws."),
        (panel.handles.nth(1), "ArrowRight", "centre 6, 500 draws."),
        (panel.box.locator("select"), "ArrowDown", "centre -6, 500 draws."),
        (panel.handles.nth(2), "ArrowUp", "centre -6, 500 draws."),
        (panel.box.get_by_role("button", name="Reset"), "Enter", START),
    ]:
        tab_to(control)
        with panel.new_picture():
            keyboard.press(key)
        expect(panel.sentence).to_have_text(sentence)


def test_cells_run_twice_and_out_of_order(notebook, panel):
    for index in [PANEL_CELL, PANEL_CELL, 1]:
        notebook.run_cell(index)
    assert notebook.errors() == []
    assert_alive(notebook)


def test_slider_moved_during_run_all(lab, notebook, panel):
    notebook.edit(SPARE_CELL, BUSY)
    notebook.command("notebook:run-all-cells")
    notebook.wait_for("nb.model.cells.get(arg).outputs.length", SPARE_CELL)
    notebook.panel(0).drag(to=0.75)
    (lab.folder / "go").touch()
    expect(panel.sentence).to_have_text("centre 15, 300 draws.")
    assert notebook.errors() == []
    assert_alive(notebook)


def test_interrupt_with_a_move_waiting(notebook, panel):
    notebook.edit(SPARE_CELL, BUSY)
    notebook.command("notebook:run-cell")
    notebook.wait_for("nb.model.cells.get(arg).outputs.length", SPARE_CELL)
    notebook.panel(0).drag(to=0.75)
    notebook.finish("notebook:interrupt-kernel")
    expect(panel.sentence).to_have_text("centre 15, 300 draws.")
    assert "KeyboardInterrupt" in notebook.errors()[0]
    assert_alive(notebook)


def test_interrupt_in_the_middle_of_a_frame(lab, notebook, panel):
    stuck = "    while mu == 6:\n        pathlib.Path('stuck').touch()\n    x ="
    notebook.run_cell(PANEL_CELL, PANEL.replace("    x =", stuck) + "import pathlib")
    notebook.panel(0).handles.first.press("ArrowRight")
    while not (lab.folder / "stuck").exists():
        notebook.settle()
    notebook.finish("notebook:interrupt-kernel")
    notebook.wait_until_idle()
    expect(panel.sentence).to_contain_text("out of date")
    assert_alive(notebook)


def test_panel_edited_into_an_error_and_back(notebook, panel):
    notebook.run_cell(PANEL_CELL, PANEL.replace("return", "retrun"))
    assert "SyntaxError" in notebook.errors()[0]

    notebook.run_cell(PANEL_CELL, PANEL.replace("    x =", "    1 / mu\n    x ="))
    notebook.panel(0).drag(to=0)
    expect(panel.sentence).to_contain_text("ZeroDivisionError")
    expect(panel.picture).to_have_class(re.compile("mc-stale"))
    assert_alive(notebook)

    notebook.run_cell(PANEL_CELL, PANEL.replace("rng.", "gnr."))
    expect(panel.sentence).to_contain_text("NameError")

    notebook.run_cell(PANEL_CELL, PANEL)
    assert notebook.errors() == []
    assert_alive(notebook)


def greys(part):
    return np.asarray(Image.open(io.BytesIO(part.screenshot())).convert("L"), dtype=int)


def test_dark_theme_hides_nothing(notebook, panel):
    light = greys(panel.picture)
    notebook.set_theme("JupyterLab Dark")
    try:
        notebook.panel(0)
        assert abs(greys(panel.picture).mean() - light.mean()) < 2
        labels = panel.box.locator(".mc-controls").locator(".widget-label, .widget-readout").all()
        assert len(labels) == 7
        for words in [panel.sentence, *labels]:
            seen = greys(words)
            assert np.median(seen) < 60 and seen.max() > 150, words
    finally:
        notebook.set_theme("JupyterLab Light")


def test_narrow_window_cuts_nothing_off(notebook, panel):
    notebook.page.set_viewport_size({"width": 800, "height": 720})
    try:
        notebook.wait_for("nb.node.getBoundingClientRect().right <= 800")
        assert_alive(notebook)
        output = notebook.cell(PANEL_CELL).locator(".jp-OutputArea-output")
        assert output.evaluate("box => box.scrollWidth - box.clientWidth") == 0
        picture = panel.picture.bounding_box()
        assert picture["x"] + picture["width"] <= 800
        assert picture["width"] / picture["height"] == pytest.approx(900 / 340, rel=0.02)
    finally:
        notebook.page.set_viewport_size({"width": SCREEN[0], "height": SCREEN[1]})


def test_restarted_kernel_says_so_and_run_all_mends_it(notebook, panel):
    notebook.restart_kernel()
    expect(panel.box.locator(".mc-asleep")).to_be_visible()
    notebook.run_all()
    assert_alive(notebook)


def test_saved_notebook_reopens_on_a_new_server(lab, browser, notebook, panel):
    """Last in the file, because it closes the page that the others share."""
    with panel.new_picture():
        panel.drag(to=1)
    last_picture = panel.pixels()
    notebook.save()
    lab.stop()
    lab.start()

    reopened = lab.open(browser, NAME)
    panel = reopened.panel(0)
    assert panel.pixels() == last_picture
    expect(panel.box.locator(".mc-asleep")).to_be_visible()
    assert "model not found" not in reopened.page.inner_text("body")
    reopened.run_all()
    assert_alive(reopened)
    assert lab.outside_requests == []
