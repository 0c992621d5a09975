"""The panels that are alive in this kernel, and what running a cell does to them."""

from dataclasses import dataclass
from typing import Any

from mc_workbook.panels.frames import Panel
from mc_workbook.panels.widget import LivePanel


@dataclass
class _Running:
    number: int = 0  # of cells begun
    cell: str | None = None  # its id, if the front end gives one


live_panels: dict[LivePanel, _Running] = {}  # each with the run that made it
_running = _Running()


def show(panel: Panel, shell: Any) -> None:
    if _begun not in shell.events.callbacks["pre_run_cell"]:
        shell.events.register("pre_run_cell", _begun)
        shell.events.register("post_run_cell", _ended)
        request = shell.get_parent() if hasattr(shell, "get_parent") else {}
        _running.cell = request.get("metadata", {}).get("cellId")
    for old, made in list(live_panels.items()):
        # Without ids, the same name in a later run is the best sign of the same cell.
        same_name = old.panel.draw.__name__ == panel.draw.__name__
        if made.cell is None and made.number < _running.number and same_name:
            _close(old)
    live = LivePanel(panel)
    live_panels[live] = _Running(_running.number, _running.cell)
    live.display()


def _begun(info: Any) -> None:
    _running.number, _running.cell = _running.number + 1, info.cell_id
    for live, made in list(live_panels.items()):
        if made.cell is not None and made.cell == info.cell_id:
            _close(live)


def _ended(_result: object) -> None:
    for live in live_panels:
        live.forget_frames()


def _close(live: LivePanel) -> None:
    del live_panels[live]
    live.close()
