"""Progress, in a notebook's last cell and from the command line, after real runs and saves."""

import json
import re
import shutil

import nbformat
import pytest
from nbclient import NotebookClient

from helpers import progress
from mc_workbook.checking.progress import titles_in
from mc_workbook.classroom.command import main
from mc_workbook.contents import BY_LABEL, UNITS
from tools.notebooks.files import ROOT, read

PRIMER = BY_LABEL["P"]
ANSWERS = {
    "running_mean": "return np.cumsum(x) / np.arange(1, len(x) + 1)",
    "row_ranges": "return np.ptp(table, axis=0)",
    "distances": "return (",
}


def run(notebook, folder):
    resources = {"metadata": {"path": folder}}
    NotebookClient(notebook, allow_errors=True, timeout=120, resources=resources).execute()
    return notebook.cells[-1].outputs[0].data["text/plain"].splitlines()


@pytest.fixture(scope="module")
def worked(tmp_path_factory):
    """A work folder in which one drill is right, one is wrong, and one doesn't compile."""
    folder = tmp_path_factory.mktemp("work")
    main([str(folder)], start=lambda *_: None)
    notebook = read(folder / PRIMER.notebook)
    for cell in notebook.cells:
        for name, body in ANSWERS.items():
            if cell.source.startswith(f"def {name}("):
                cell.source = cell.source.replace("...", body)
    shown = run(notebook, folder)
    nbformat.write(notebook, folder / PRIMER.notebook)
    return folder, shown


@pytest.fixture
def folder(worked, tmp_path):
    return shutil.copytree(worked[0], tmp_path / "mes études")


@pytest.fixture
def report(folder, capsys):
    def report():
        main(["--progress", str(folder)], start=pytest.fail)
        return capsys.readouterr().out

    return report


def test_the_last_cell_follows_the_kernels_verdicts(worked):
    assert worked[1][:3] == [
        "1 passed, 1 tried, 5 untouched",
        "✓ passed    Drill P.1: the running mean",
        "✗ tried     Drill P.2: the range of each game",
    ]


def test_tomorrows_kernel_remembers_what_was_saved(folder):
    cell = nbformat.v4.new_code_cell("from helpers import progress\nprogress('P')")
    assert (
        run(nbformat.v4.new_notebook(cells=[cell]), folder)[0] == "1 passed, 2 tried, 4 untouched"
    )


def test_the_command_counts_the_course_and_writes_nothing(folder, report):
    before = {path: path.stat().st_mtime_ns for path in folder.rglob("*")}
    said, total = report(), sum(len(titles_in(unit)) for unit in UNITS)
    assert re.search("primer +1 passed, 2 tried, 4 untouched\n    tried: Drill P.2", said)
    assert re.search(f"whole course +1 passed, 2 tried, {total - 3} untouched", said)
    assert {path: path.stat().st_mtime_ns for path in folder.rglob("*")} == before


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_renamed_and_resaved_notebook_counts_the_same(folder, report, encoding):
    before, text = report(), (folder / PRIMER.notebook).read_text(encoding="utf-8")
    (folder / PRIMER.notebook).unlink()
    (folder / "mon travail (2).ipynb").write_text(text, encoding=encoding, newline="\r\n")
    assert report() == before


def test_with_outputs_cleared_an_answer_counts_as_tried(folder, report):
    notebook = json.loads((folder / PRIMER.notebook).read_bytes())
    for cell in notebook["cells"]:
        cell["outputs"] = []
    (folder / PRIMER.notebook).write_text(json.dumps(notebook), encoding="utf-8")
    assert re.search("primer +0 passed, 3 tried, 4 untouched", report())


@pytest.mark.parametrize("content", [b"", b'{"cells": [{"sou', b"[]", b'{"cells": [1]}', b"\xff"])
def test_a_damaged_notebook_is_named(folder, report, content):
    (folder / BY_LABEL["2"].notebook).write_bytes(content)
    said = report()
    assert f"can't be read as a notebook: {BY_LABEL['2'].notebook}" in said
    assert re.search("primer +1 passed", said)


def test_released_notebooks_are_read(folder, report):
    shutil.copy(ROOT / "tests/released/notebooks" / BY_LABEL["2"].solutions, folder)
    assert re.search("02_inverse\\w+ +7 passed, 0 tried", report())


def test_bad_input(tmp_path):
    with pytest.raises(SystemExit, match="no notebooks in .*Name your work folder"):
        main(["--progress", str(tmp_path / "absent")])
    assert not (tmp_path / "absent").exists()
    with pytest.raises(ValueError, match="chapter must be one of 0, 1, .* not 9"):
        progress(9)


def test_the_chapters_have_at_least_96_exercises_each_with_a_title():
    titles = [t for unit in UNITS if unit.kind == "chapter" for t in titles_in(unit).values()]
    assert sum(title.startswith("Exercise") for title in titles) >= 96
    assert all(re.match(r"(Exercise|Step) .*: \S", title) for title in titles)
