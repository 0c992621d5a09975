"""A saved notebook shows each panel's picture, however often it is saved and opened."""

import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect
from scratch import PANEL, SET_UP, broken_links, code, write

from tools.browser.lab import Lab

PANELS = 2
SAVED_BY_RELEASE = Path(__file__).parents[1] / "released" / "saved"


@pytest.fixture(scope="module")
def lab(browser, python):
    """Plain `jupyter lab`, which has only what installing gave it."""
    with Lab(command=[python, "-m", "jupyterlab"]) as server:
        yield server


def write_chapter(lab, name):
    write(lab.folder / name, [code(SET_UP), *[code(PANEL) for _ in range(PANELS)]])


def assert_pictures(notebook, count=PANELS):
    assert len(notebook.panel_cells()) == count
    for cell in notebook.panel_cells():
        output = notebook.select(cell).locator(".jp-OutputArea-output")
        expect(output.locator("img, canvas").or_(output.get_by_text("Error"))).to_be_visible()
        assert "model not found" not in output.inner_text()
    assert broken_links(notebook) == 0


def assert_wakes(notebook):
    notebook.run_all()
    panel = notebook.panel(0)
    panel.drag(to=1)
    expect(panel.sentence).to_have_text("centre 20, 300 draws.")


def reopened(lab, browser, name):
    lab.stop()
    lab.start()
    return lab.open(browser, name)


def test_reopening_twice(lab, browser):
    name = "première séance.ipynb"
    write_chapter(lab, name)
    notebook = lab.open(browser, name)
    assert_wakes(notebook)
    for _ in range(2):
        notebook.edit(0, f"{notebook.cells()[0]['source']}\n")  # or autosave would have no reason
        notebook.save()
        notebook = reopened(lab, browser, name)
        notebook.render_all()
        assert "model not found" not in notebook.tab.inner_text()
    assert_pictures(notebook)
    assert "widget" not in (lab.folder / name).read_text(encoding="utf-8")
    assert_wakes(notebook)
    assert lab.outside_requests == []


def test_five_tabs_through_a_reload_and_a_restart(lab, browser):
    names = [f"tab {number}.ipynb" for number in range(5)]
    for name in names:
        write_chapter(lab, name)
    notebook = lab.open(browser, names[0])
    for name in names:
        notebook.switch_to(name)
        assert_wakes(notebook)
        notebook.save()
    notebook.reload()
    for name in names:
        notebook.switch_to(name)
        assert_pictures(notebook)
        notebook.save()
    notebook = reopened(lab, browser, names[0])
    for name in names:
        notebook.command("docmanager:open", path=name)
    notebook.wait_until_open(names[-1])
    for name in names:
        notebook.switch_to(name)
        assert_pictures(notebook)
    assert_wakes(notebook)


def test_notebooks_saved_by_the_release_open_whole(lab, browser):
    """One has its widgets' state; the other lost it in a second save."""
    for name in ("once.ipynb", "twice.ipynb"):
        shutil.copy(SAVED_BY_RELEASE / f"{name}.json", lab.folder / name)
        notebook = lab.open(browser, name)
        assert_pictures(notebook, 1)
        assert_wakes(notebook)
        notebook.close()
