"""Where an exercise's worked solution is, seen from the notebook that is running."""

import json
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from mc_workbook import contents


def link_to_solution(exercise_id: str, unit: contents.Unit) -> str:
    """A relative address, or "" in a folder that has no solutions, such as a hand-out."""
    path = Path(contents.SOLUTIONS, Path(unit.solutions).name)  # a kernel starts beside its file
    with suppress(OSError, ValueError, KeyError, TypeError):  # a damaged file is no solution
        heading = ""
        for cell in json.loads(path.read_bytes())["cells"]:
            source = "".join(cell["source"])
            if cell["cell_type"] == "markdown" and source.startswith("#"):
                heading = source.splitlines()[0].lstrip("# ")
            elif f'check("{exercise_id}"' in source:
                return f"{path.as_posix()}#{quote(heading.replace(' ', '-'), safe=':,')}"
    return ""
