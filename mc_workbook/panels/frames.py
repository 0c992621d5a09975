"""A panel with no widget: `frame(settings)` gives a picture and a sentence."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from matplotlib.axes import Axes
from numpy.typing import NDArray

from mc_workbook.checking.guard import MeteredGenerator, run_within
from mc_workbook.panels.canvas import Canvas, Scene
from mc_workbook.panels.controls import Control, slider
from mc_workbook.panels.encoding import from_runs, quick_png, to_runs

SECONDS_A_FRAME = 20

Settings = Mapping[str, Any]  # the positions of controls, by name


@dataclass(frozen=True)
class Frame:
    runs: bytes = field(repr=False)  # the picture, as the page takes it
    size: tuple[int, int]  # its width and height
    sentence: str
    description: str  # what is plotted, for a reader who can't see the picture

    @property
    def pixels(self) -> NDArray:
        return from_runs(self.runs, self.size)

    @property
    def picture(self) -> bytes:
        """A PNG."""
        return quick_png(self.pixels)


class Panel:
    """A drawing function, and the controls of its arguments."""

    def __init__(
        self, draw: Callable[..., Any], controls: Mapping[str, Control], widths: Sequence[float]
    ) -> None:
        self.draw, self.controls, self.widths = draw, dict(controls), widths
        self.random = "rng" in inspect.signature(draw).parameters
        self._check_signature()
        if self.random:
            self.controls.setdefault("seed", slider(1, 100))
        self.starts = {name: control.start for name, control in self.controls.items()}
        self.canvas = Canvas(widths)

    @cached_property
    def stacked_canvas(self) -> Canvas:
        return Canvas(self.widths, stacked=True)

    def frame(
        self, settings: Settings, *, stacked: bool = False, seconds: float = SECONDS_A_FRAME
    ) -> Frame:
        """The frame with controls at these positions, and the rest at their starts.

        It depends on no earlier frame: the canvas is kept only for speed. `stacked` sets the axes
        one above another, for a narrow page.
        """
        canvas = self.stacked_canvas if stacked else self.canvas
        sentence = run_within(lambda: canvas.draw(self.scene(settings)), seconds)
        description = " ".join(map(_in_words, canvas.figure.axes))
        return Frame(
            to_runs(canvas.pixels),
            canvas.agg.get_width_height(),
            "" if sentence is None else str(sentence),
            description,
        )

    def scene(self, settings: Settings) -> Scene:
        """The drawing function with all but its axes filled in."""
        if unknown := settings.keys() - self.controls.keys():
            raise ValueError(f"{unknown.pop()!r} is not a control: use {', '.join(self.controls)}.")
        positions = {**self.starts, **settings}
        arguments = {name: self.controls[name].argument(at) for name, at in positions.items()}
        if not self.random:
            return lambda axes: self.draw(*axes, **arguments)
        seed = arguments.pop("seed")
        return lambda axes: self.draw(*axes, rng=MeteredGenerator(seed), **arguments)

    def _check_signature(self) -> None:
        names = [n for n in self.controls if not (self.random and n == "seed")]
        names += ["rng"] * self.random
        try:
            inspect.signature(self.draw).bind(*self.widths, **dict.fromkeys(names))
        except TypeError as error:
            raise TypeError(
                f"{self.draw.__name__} must take {len(self.widths)} axes and then "
                f"({', '.join(names)}), but: {error}. Make its arguments match explore's."
            ) from None


def _in_words(ax: Axes) -> str:
    title, labels = ax.get_title(), ax.get_legend_handles_labels()[1]
    variables = " against ".join(filter(None, [ax.get_ylabel(), ax.get_xlabel()]))
    parts = ["A plot", variables and f" of {variables}", title and f", titled {title}"]
    shows = f", showing {'; '.join(labels)}" if labels else ""
    return "".join([*parts, shows, "."]).translate({ord(sign): None for sign in "$\\"})
