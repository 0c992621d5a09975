"""Where an exercise's worked solution is, seen from the notebook that is running."""

from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

import nbformat

from mc_workbook import contents


def link_to_solution(exercise_id: str, unit: contents.Unit) -> str:
    """A relative address, or "" in a folder that has no solutions, such as a hand-out."""
    path = Path(contents.SOLUTIONS, Path(unit.solutions).name)  # a kernel starts beside its file
    with suppress(OSError, ValueError, nbformat.ValidationError):
        heading = ""
        for cell in nbformat.read(path, as_version=4).cells:
            if cell.cell_type == "markdown" and cell.source.startswith("#"):
                heading = cell.source.splitlines()[0].lstrip("# ")
            elif f'check("{exercise_id}"' in cell.source:
                return f"{path.as_posix()}#{quote(heading.replace(' ', '-'), safe=':,')}"
    return ""
