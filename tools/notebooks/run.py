"""Run a notebook's cells in this process, and keep what they made: names, panels and answers."""

import contextlib
import io
import linecache
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from helpers._hooks import listening
from helpers.estimates import Estimate
from mc_workbook.checking.registry import Checked
from mc_workbook.checking.verdict import Verdict
from mc_workbook.panels.frames import Frame, Panel
from tools.notebooks.files import read
from tools.notebooks.viewer import Viewer


@dataclass
class Run:
    """What a notebook left behind. `run["name"]` is one of its variables."""

    names: dict[str, Any]
    panels: dict[str, Viewer] = field(default_factory=dict)
    first_frames: dict[str, Frame] = field(default_factory=dict)
    answers: dict[str, Any] = field(default_factory=dict)
    verdicts: dict[str, Verdict] = field(default_factory=dict)
    figures: list[Figure] = field(default_factory=list)
    estimates: list[Estimate] = field(default_factory=list)  # those shown beside an exact value

    def __getitem__(self, name: str) -> Any:
        return self.names[name]

    def note(self, made: object) -> None:
        if isinstance(made, Estimate) and made.exact is not None:
            self.estimates.append(made)
        elif isinstance(made, Checked):
            self.answers.setdefault(made.exercise_id, made.answer)
            self.verdicts.setdefault(made.exercise_id, made.verdict)
        elif isinstance(made, Panel):
            viewer = self.panels[made.draw.__name__] = Viewer(made)
            self.first_frames[made.draw.__name__] = viewer.shown


def run_notebook(path: Path, seed: int | None = None) -> Run:
    """Run every code cell in order, with `seed` in place of the notebook's SEED if it is given."""
    mpl.use("agg")
    # Cells belong to `__main__` in a kernel, which decides how workers get their functions.
    run = Run({"__name__": "__main__", "display": lambda *_: None})
    with listening(run.note), contextlib.redirect_stdout(io.StringIO()):
        for number, cell in enumerate(read(path).cells):
            if cell.cell_type != "code":
                continue
            name = f"{path.name} cell {number}"
            linecache.cache[name] = (0, None, cell.source.splitlines(keepends=True), name)
            exec(compile(cell.source, name, "exec"), run.names)
            if seed is not None and "parameters" in cell.metadata.get("tags", []):
                run.names["SEED"] = seed
            run.figures += map(plt.figure, plt.get_fignums())
            plt.close("all")
    return run
