"""The ipywidgets slider or menu of a control."""

from typing import Any

import ipywidgets as widgets
from traitlets import CFloat, CInt, Int

from mc_workbook.panels.controls import Control, Options, Range


class Input(widgets.ValueWidget):
    """Knows whether its value is being set by the page or by Python.

    Each kind below turns off the echo of a move. The page owns the settings and has no use for it,
    and another page on the same kernel has settings of its own.
    """

    set_by_page = False

    def set_state(self, sync_data: dict[str, Any]) -> None:
        self.set_by_page = True
        try:
            super().set_state(sync_data)
        finally:
            self.set_by_page = False

    def catch_up(self, position: Any) -> None:
        """Take the position that the page reports."""
        if position != self.value:
            has_stops = self.has_trait("index")
            self.set_state(
                {"index": self.options.index(position)} if has_stops else {"value": position}
            )


class _IntSlider(widgets.IntSlider, Input):
    value = CInt().tag(sync=True, echo_update=False)


class _FloatSlider(widgets.FloatSlider, Input):
    value = CFloat().tag(sync=True, echo_update=False)


class _SelectionSlider(widgets.SelectionSlider, Input):
    index = Int(0).tag(sync=True, echo_update=False)


class _Dropdown(widgets.Dropdown, Input):
    index = Int(None, allow_none=True).tag(sync=True, echo_update=False)


def build(name: str, control: Control, layout: widgets.Layout) -> Input:
    common = {"description": control.title(name), "value": control.start, "layout": layout}
    if isinstance(control, Options):
        kind = _Dropdown if control.is_menu else _SelectionSlider
        return kind(options=list(control.meanings), **common)
    assert isinstance(control, Range)
    common |= {"min": control.low, "max": control.high, "step": control.step}
    if control.whole:
        return _IntSlider(**common)
    return _FloatSlider(readout_format=f".{control.decimals}f", **common)
