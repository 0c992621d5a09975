"""Write a notebook as Markdown, to edit: `python -m tools.notebooks.text NOTEBOOK`.

Jupytext's formats have no place for a cell's id, so the copy carries it among the cell's metadata.
`tools.notebooks.refresh` reads the copy back.
"""

import argparse
from collections import Counter
from pathlib import Path
from typing import Any

import jupytext

from tools.notebooks.files import read

_ID = "cell_id"


def write_text(path: Path) -> Path:
    notebook, copy = read(path), path.with_suffix(".md")
    for cell in notebook.cells:
        cell.metadata[_ID] = cell.id
    notebook.metadata["jupytext"] = {"cell_metadata_filter": "all"}
    with copy.open("x", encoding="utf-8", newline="\n") as file:
        file.write(jupytext.writes(notebook, "md"))
    return copy


def read_text(copy: Path) -> Any:
    """The notebook that a text copy stands for. A cell that names no id gets a new one."""
    notebook = jupytext.read(copy)
    ids = Counter(cell.metadata[_ID] for cell in notebook.cells if _ID in cell.metadata)
    original = copy.with_suffix(".ipynb")
    if not ids and original.exists():
        raise ValueError(
            f"{copy} has no cell ids, and updates find a student's cells by them. Rename it, run "
            f"`python -m tools.notebooks.text {original}`, and make your changes in the new copy."
        )
    if twice := [name for name, count in ids.items() if count > 1]:
        raise ValueError(
            f'Two cells of {copy} have {_ID}="{twice[0]}". Delete it from the new one.'
        )
    for cell in notebook.cells:
        cell.id = cell.metadata.pop(_ID, cell.id)
    return notebook


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebook", type=Path)
    try:
        print(write_text(parser.parse_args().notebook))
    except FileExistsError as error:
        parser.error(f"{error.filename} exists, and may hold edits. Refresh from it, or delete it.")


if __name__ == "__main__":
    main()
