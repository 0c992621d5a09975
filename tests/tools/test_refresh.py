"""Refreshing a notebook: the same bytes twice, and every cell keeps its id."""

import shutil

import jupytext
import nbformat
import pytest

from mc_workbook.contents import START
from tools.notebooks.files import NOTEBOOKS, every_notebook, read
from tools.notebooks.refresh import refresh
from tools.notebooks.text import read_text, write_text


@pytest.fixture
def path(tmp_path):
    (tmp_path / "mes études").mkdir()
    return shutil.copyfile(NOTEBOOKS / START.notebook, tmp_path / "mes études" / "start.ipynb")


def ids(path):
    return [cell.id for cell in read(path).cells]


def test_the_same_bytes_twice_in_any_folder(path):
    first, second = (refresh(path).read_bytes() for _ in range(2))
    assert first == second
    assert b"image/png" in first


def test_an_edited_cell_keeps_its_id_and_its_metadata(path):
    notebook, before = read(path), ids(path)
    notebook.cells[0].source += " More."
    notebook.cells[0].metadata["nbgrader"] = {"locked": True}
    nbformat.write(notebook, path)
    assert ids(refresh(path)) == before
    assert read(path).cells[0].metadata.nbgrader == {"locked": True}


def test_ids_survive_edits_to_a_text_copy_and_a_new_cell_gets_its_own(path):
    before, copy = ids(path), write_text(path)
    text = copy.read_text(encoding="utf-8").replace("Ready", "All set")
    copy.write_text(text.replace("```python", "```python\nnew = 1\n```\n\n```python", 1), "utf-8")
    after = ids(refresh(copy))
    assert "All set" in read(path).cells[3].source
    assert after[:2] + after[3:] == before and after[2] not in before
    assert ids(refresh(path)) == after


@pytest.mark.parametrize("original", every_notebook(), ids=lambda p: f"{p.parent.name}/{p.stem}")
def test_the_round_trip_changes_no_cell(original, tmp_path):
    back = read_text(write_text(shutil.copyfile(original, tmp_path / original.name)))
    for ours, theirs in zip(read(original).cells, back.cells, strict=True):
        assert (theirs.id, theirs.source, theirs.metadata) == (ours.id, ours.source, ours.metadata)


def test_a_copy_that_would_lose_or_repeat_an_id_is_refused(path):
    copy = write_text(path)
    copy.write_text(copy.read_text("utf-8").replace(*ids(path)[:2]), "utf-8")
    with pytest.raises(ValueError, match="Two cells"):
        refresh(copy)
    jupytext.write(read(path), copy)
    with pytest.raises(ValueError, match="has no cell ids"):
        refresh(copy)
