"""Panels' widgets stay out of notebook files, and other widgets stay in."""

import asyncio
import json
import shutil
from types import SimpleNamespace

import nbformat
import pytest
from jupyter_core.utils import ensure_async
from jupyter_server.services.contents.filemanager import (
    AsyncFileContentsManager,
    FileContentsManager,
)

from mc_workbook.jupyter import saving
from tools.notebooks.files import ROOT

SAVED = (
    ROOT / "tests" / "released" / "saved" / "once.ipynb.json"
)  # a panel, then a slider of theirs


@pytest.fixture(params=[FileContentsManager, AsyncFileContentsManager])
def manager(request, tmp_path):
    manager = request.param(root_dir=str(tmp_path))
    manager.notary = nbformat.sign.NotebookNotary(db_file=":memory:", secret=b"test")
    saving._load_jupyter_server_extension(SimpleNamespace(contents_manager=manager))
    yield manager
    manager.notary.store.close()


def done(call):
    return asyncio.run(ensure_async(call))


def assert_only_the_panel_has_gone(notebook):
    before = nbformat.read(SAVED, 4)
    (panel,), (theirs,) = (cell.outputs for cell in notebook.cells[1:3])
    del before.cells[1].outputs[0].data[saving.WIDGET_VIEW]
    assert (panel, theirs) == (before.cells[1].outputs[0], before.cells[2].outputs[0])
    (saved,) = notebook.metadata.widgets.values()
    assert theirs.data[saving.WIDGET_VIEW]["model_id"] in saved["state"]
    kinds = sorted(model["model_name"] for model in saved["state"].values())
    assert kinds == ["IntSliderModel", "LayoutModel", "SliderStyleModel"]


def test_saving(manager, tmp_path):
    done(manager.save({"type": "notebook", "content": json.loads(SAVED.read_bytes())}, "a.ipynb"))
    assert_only_the_panel_has_gone(nbformat.read(tmp_path / "a.ipynb", 4))


def test_opening_changes_no_file(manager, tmp_path):
    shutil.copy(SAVED, tmp_path / "a.ipynb")
    assert_only_the_panel_has_gone(done(manager.get("a.ipynb"))["content"])
    assert (tmp_path / "a.ipynb").read_bytes() == SAVED.read_bytes()


def test_another_widget_with_a_picture_keeps_its_view():
    data = {saving.WIDGET_VIEW: {}, "image/png": "iVBORw0KGgoAAAANSUhEUgAAAoA", "text/plain": ""}
    saving.drop_live_panels({"cells": [{"outputs": [{"data": data, "metadata": {}}]}]})
    assert saving.WIDGET_VIEW in data
