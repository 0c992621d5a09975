"""The notebooks without their solutions."""

import re
import sys
from pathlib import Path

from mc_workbook import contents
from mc_workbook.classroom.work_folder import NOTEBOOKS, write_if_absent

# In a hand-out such a link would lead nowhere, so only its words stay.
SOLUTION_LINK = re.compile(rb"\[([^][\n]*)\]\(solutions/[^)\n]*\)")


def write_handout(folder: Path, source: Path = NOTEBOOKS) -> None:
    # A folder in use could hold solutions, or old notebooks that we may not overwrite.
    if folder.is_dir() and any(folder.iterdir()):
        sys.exit(f"{folder} is not empty. Give --handout a new or empty folder.")
    names = contents.lessons(source)
    for name in names:
        write_if_absent(SOLUTION_LINK.sub(rb"\1", (source / name).read_bytes()), folder / name)
    print(f"Copied {len(names)} notebooks, without solutions, to {folder}")
