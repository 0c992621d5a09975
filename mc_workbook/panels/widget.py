"""A panel on the page: ipywidgets controls, and a picture that follows them."""

import html
import os
from pathlib import Path
from typing import Any

import ipywidgets as widgets
from IPython.display import display
from traitlets import CFloat, CInt, Int

from helpers._style import WIDTH
from mc_workbook import STRICT
from mc_workbook.checking.guard import Runaway, describe
from mc_workbook.panels.controls import Control, Options, Range
from mc_workbook.panels.encoding import captioned_png, data_url
from mc_workbook.panels.frames import Panel
from mc_workbook.panels.reused_names import kinds_of_names, reused_names

_CSS = Path(__file__).with_name("panel.css").read_text(encoding="utf-8")
_ASLEEP = "This picture is from an earlier run. To wake its sliders, choose Run ▸ Run All Cells."


# By default the kernel echoes each move to the page, which then delays the picture.
class _IntSlider(widgets.IntSlider):
    value = CInt().tag(sync=True, echo_update=False)


class _FloatSlider(widgets.FloatSlider):
    value = CFloat().tag(sync=True, echo_update=False)


class _SelectionSlider(widgets.SelectionSlider):
    index = Int(0).tag(sync=True, echo_update=False)


def _build(name: str, control: Control, layout: widgets.Layout) -> widgets.ValueWidget:
    common = {"description": control.title(name), "value": control.start, "layout": layout}
    if isinstance(control, Options):
        kind = widgets.Dropdown if control.is_menu else _SelectionSlider
        return kind(options=list(control.meanings), **common)
    assert isinstance(control, Range)
    common |= {"min": control.low, "max": control.high, "step": control.step}
    if control.whole:
        return _IntSlider(**common)
    return _FloatSlider(readout_format=f".{control.decimals}f", **common)


class LivePanel:
    def __init__(self, panel: Panel) -> None:
        self.panel = panel
        self.sentence = ""
        self._moving = False
        self._kinds = kinds_of_names(panel.draw)

        layout = widgets.Layout()
        self.inputs = {name: _build(name, c, layout) for name, c in panel.controls.items()}
        self.picture = widgets.Image(format="url", layout=layout).add_class("mc-picture")
        self.caption = widgets.HTML(layout=layout).add_class("mc-sentence")
        self.reset_button = widgets.Button(description="Reset", layout=layout)
        notice = widgets.HTML(f"<style>{_CSS}</style>{_ASLEEP}", layout=layout)
        row = widgets.HBox([*self.inputs.values(), self.reset_button], layout=layout)
        parts = [notice.add_class("mc-asleep"), row.add_class("mc-controls")]
        self.box = widgets.VBox([*parts, self.picture, self.caption], layout=layout)
        self.box.add_class("mc-panel")
        for widget in self.inputs.values():
            widget.observe(self.redraw, "value")
        self.reset_button.on_click(self.reset)

    def redraw(self, _change: object = None) -> None:
        # Short and synchronous on purpose: ipywidgets then merges the moves that queue up.
        if self._moving:
            return
        try:
            frame = self.panel.frame({name: w.value for name, w in self.inputs.items()})
        except (Exception, Runaway, KeyboardInterrupt) as error:
            self.picture.add_class("mc-stale")
            cause = describe(error) + reused_names(error, self._kinds)
            self._say(f"This picture is out of date. {cause}", "mc-error")
            if os.environ.get(STRICT) or isinstance(error, KeyboardInterrupt):
                raise
        else:
            self._say(frame.sentence, "")
            self.picture.value = data_url(frame.picture)
            self.picture.remove_class("mc-stale")

    def move(self, **positions: Any) -> None:
        """Draw one frame, with these controls at these positions and the rest at their starts."""
        self._moving = True
        try:
            for name, widget in self.inputs.items():
                widget.value = positions.get(name, self.panel.starts[name])
        finally:
            self._moving = False
        self.redraw()

    def reset(self, _button: object = None) -> None:
        self.move()

    def display(self) -> None:
        """Show the live panel, with its first frame for viewers that have no kernel."""
        self.redraw()
        settings = ", ".join(
            f"{w.description} = {w.value:g}"
            if isinstance(w.value, float)
            else f"{w.description} = {w.value}"
            for w in self.inputs.values()
        )
        note = f"Run the notebook in JupyterLab to move the controls: {settings}."
        png, height = captioned_png(self.panel.canvas.pixels, self.sentence, note)
        bundle = self.box._repr_mimebundle_() | {"image/png": png, "text/plain": self.sentence}
        display(bundle, raw=True, metadata={"image/png": {"width": WIDTH, "height": height}})

    def close(self) -> None:
        """Free every widget: closing a box leaves its children, layouts and styles alive."""
        row = self.box.children[1]
        for widget in (*row.children, *self.box.children, self.box):
            if hasattr(widget, "style"):
                widget.style.close()
            widget.close()
        self.box.layout.close()
        del self.panel  # its buffers are large, and needn't wait for the garbage collector

    def _say(self, sentence: str, style: str) -> None:
        self.sentence = sentence
        self.caption.value = f'<div role="status" class="{style}">{html.escape(sentence)}</div>'
