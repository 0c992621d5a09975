"""`explore`: makes a panel of a drawing function, and puts it on the page."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from IPython import get_ipython

from helpers._arguments import as_count
from helpers._hooks import announce
from mc_workbook.panels import live
from mc_workbook.panels.controls import Control
from mc_workbook.panels.frames import Panel

Drawing = TypeVar("Drawing", bound=Callable[..., str | None])


def explore(
    *, axes: int | Sequence[float] = 1, **controls: Control
) -> Callable[[Drawing], Drawing]:
    """Make a panel of the function below: `draw(ax, ..., rng, **arguments) -> sentence`.

    `axes` is how many axes it gets, side by side, or their relative widths. Each other keyword
    names an argument and gives its control. A function that takes `rng` gets a seed slider, and a
    generator started from that seed in every frame.
    """
    widths = list(axes) if isinstance(axes, Sequence) else [1] * as_count("axes", axes, minimum=1)
    if not 1 <= len(widths) <= 4 or min(widths) <= 0:
        raise ValueError(
            f"axes must be a count from 1 to 4 or as many positive widths, not {axes}."
        )
    for name, control in controls.items():
        if not isinstance(control, Control):
            raise TypeError(
                f"{name}={control!r} is not a control. Use slider, sample_size, steps or choice."
            )

    def show(draw: Drawing) -> Drawing:
        panel = Panel(draw, controls, widths)
        announce(panel)
        if shell := get_ipython():  # a script has no page
            live.show(panel, shell)
        return draw

    return show
