"""Any widget with a value as the control of a parameter. All the panels share the one widget."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import ipywidgets as ipw
from traitlets import TraitError

from toplib.course._knobs import Control, Knob, Turn
from toplib.course._parameters import as_text, from_text, plain
from toplib.widgets.controls import _look


class Given(Control):
    """A widget that a notebook made itself. It starts at the paper's own setting."""

    def __init__(self, widget: ipw.ValueWidget) -> None:
        super().__init__(getattr(widget, "description", ""), _value_of(widget))
        self.widget = widget

    def build(self, turn: Turn) -> Knob:
        self.widget.observe(lambda _: turn(_value_of(self.widget)), "value")
        return Knob(self.widget, lambda state: _move(self.widget, state.value))


def typed(label: str, value: object = None, hint: str = "") -> ipw.Text:
    """A box for a Python literal or plain text. A blank one means None, and shows `hint`."""
    box = ipw.Text(placeholder=hint, continuous_update=False, **_look(label, hint))
    _move(box, value)
    return box


def several(label: str, options: Sequence[str]) -> ipw.SelectMultiple:
    """A list from which any options can be chosen. It starts with all of them."""
    look = _look(label, "Ctrl-click, or Cmd-click, chooses several")
    return ipw.SelectMultiple(options=list(options), value=list(options), rows=len(options), **look)


def _value_of(widget: ipw.ValueWidget) -> Any:
    if isinstance(widget, ipw.Text):
        return plain(from_text(widget.value.strip() or "None"))
    return round(widget.value, 10) if isinstance(widget.value, float) else plain(widget.value)


def _move(widget: ipw.ValueWidget, value: Any) -> None:
    """Move a widget to a value, if it can show it. A slider grows to reach it."""
    value = plain(value)
    with suppress(TraitError, TypeError, ValueError):
        if isinstance(widget, ipw.Text):
            text = as_text(value) or str(value)
            value = "" if value is None else text
        elif isinstance(widget, ipw.IntSlider | ipw.FloatSlider):
            widget.min = min(widget.min, value)
            widget.max = max(widget.max, value)
        elif isinstance(widget, ipw.SelectMultiple) and isinstance(value, str):
            value = [value]
        widget.value = value
