"""A student's own copies of the notebooks. Nothing here overwrites one."""

import hashlib
import itertools
import json
import os
import pkgutil
import sys
from pathlib import Path

from helpers._course import course_folder
from mc_workbook import contents

# Which edition of each notebook the student was last given. Dates can't tell: saving a copy
# and checking out an original both reset them.
RECORD = ".editions.json"
NOTEBOOKS = course_folder("notebooks")
_IMPORTED = {"helpers", "mc_workbook", "numpy", "scipy", "pandas", "matplotlib", "ipywidgets"}
_IMPORTED |= sys.stdlib_module_names


def originals(source: Path = NOTEBOOKS) -> dict[str, Path]:
    """The course's notebooks, by their names in a work folder."""
    return {name: source / name for name in contents.lessons(source) + contents.solutions(source)}


def edition(notebook: Path) -> str | None:
    """A fingerprint of the text and code, which running a notebook doesn't change."""
    try:
        cells = json.loads(notebook.read_bytes())["cells"]
        sources = ["".join(cell["source"]) for cell in cells]
    except (OSError, ValueError, KeyError, TypeError):
        return None  # A damaged copy matches no original.
    # JupyterLab adds an empty cell when the last one is run.
    return hashlib.sha256(json.dumps([s for s in sources if s]).encode()).hexdigest()


def read_record(folder: Path) -> dict[str, str | None]:
    try:
        return dict(json.loads((folder / RECORD).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _draft_of(path: Path) -> Path:
    return path.with_name(f".{path.name}.{os.getpid()}.part")


def write_whole(content: bytes, path: Path) -> None:
    """Leave the old file or the new one, even if the process is killed or the disk fills up."""
    if path.exists():
        path.open("ab").close()  # A rename would pay no heed to a read-only file.
    draft = _draft_of(path)
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_if_absent(content: bytes, copy: Path) -> bool:
    """Write unless the name is taken."""
    if os.path.lexists(copy):
        return False
    copy.parent.mkdir(parents=True, exist_ok=True)
    write_whole(content, copy)
    return True


def copy_beside(original: Path, copy: Path) -> Path:
    """Put the original next to the student's copy, unless an untouched one is there already."""
    numbers = itertools.count(2)
    fresh = copy.with_stem(f"{copy.stem}_fresh")
    while not write_if_absent(original.read_bytes(), fresh) and edition(fresh) != edition(original):
        fresh = copy.with_stem(f"{copy.stem}_fresh{next(numbers)}")
    return fresh


def fill_work_folder(folder: Path, source: Path = NOTEBOOKS, *, fresh: bool) -> None:
    """Add the notebooks that are missing, and say which originals have changed."""
    folder.mkdir(parents=True, exist_ok=True)
    # Better to learn now than at the first save, an hour of work later. On Windows, tempfile
    # would try 2³¹ names in a folder that denies writes.
    probe = _draft_of(folder / "probe")
    probe.write_bytes(b"")
    probe.unlink()

    before = read_record(folder)
    given, notes = dict(before), []
    for name, original in originals(source).items():
        copy, current = folder / name, edition(original)
        if write_if_absent(original.read_bytes(), copy) or edition(copy) == current:
            given[name] = current
        elif fresh:
            print(f"Fresh copy: {copy_beside(original, copy).relative_to(folder)}")
            given[name] = current
        elif edition(copy) is None:
            notes.append(f"Your copy is damaged, and can't be read as a notebook: {name}")
        elif name not in given:
            notes.append(f"The original differs from your copy, and may be newer: {name}")
        elif given[name] != current:
            notes.append(f"The original is newer than your copy: {name}")
    if given != before:
        write_whole(json.dumps(given, indent=1).encode(), folder / RECORD)
    if notes:
        print(*notes, "Start again with --fresh to get the originals beside yours.", sep="\n")
    for module in pkgutil.iter_modules([str(folder)]):
        if module.name in _IMPORTED:
            name = module.name + ("" if module.ispkg else ".py")
            print(f"Rename your {name}: the notebooks would import it for the real {module.name}.")
