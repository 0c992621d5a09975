"""Step through a panel's frames with no widget."""

from collections.abc import Iterator
from typing import Any

from matplotlib.axes import Axes

from mc_workbook.panels.controls import Options
from mc_workbook.panels.frames import Panel


class Viewer:
    """One frame of a panel at a time, with the axes that it was drawn on."""

    def __init__(self, panel: Panel) -> None:
        self.panel = panel
        self.move()

    def move(self, **settings: Any) -> None:
        """Show the frame with these controls at these positions, and the rest at their starts."""
        self.settings, self.shown = settings, self.panel.frame(settings)

    @property
    def sentence(self) -> str:
        return self.shown.sentence

    @property
    def axes(self) -> list[Axes]:
        return self.panel.canvas.figure.axes

    def sweep(self) -> Iterator[tuple[str, Any]]:
        """Move one control at a time from the start to each of its extremes, and say which."""
        for name, control in self.panel.controls.items():
            for position in control.extremes():
                if position != control.start:
                    self.move(**{name: position})
                    yield name, position
        self.move()

    def corners(self) -> Iterator[dict[str, Any]]:
        """Move the sliders to mixtures of their ends, under every option of the first menu."""
        controls = self.panel.controls
        ends = {name: control.extremes() for name, control in controls.items() if name != "seed"}
        menus = [name for name, c in controls.items() if isinstance(c, Options) and c.is_menu]
        for turn in range(2 * len(ends[menus[0]]) if menus else 4):
            # Turns 0 and 1 are all low and all high; 2 and 3 alternate; and so on round.
            flips = [turn + i * (turn // 2) for i in range(len(ends))]
            setting = {n: ends[n][-(flip % 2)] for n, flip in zip(ends, flips, strict=True)}
            if menus:
                setting[menus[0]] = ends[menus[0]][turn // 2]
            self.move(**setting)
            yield setting
        self.move()
