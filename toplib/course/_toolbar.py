"""The controls above a result in a paper's notebook: its parameters, Stop and Save."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import ipywidgets as ipw
from traitlets import TraitError

from toplib.course._exhibit import Exhibit, formats_of
from toplib.course._parameters import as_text, from_text, plain
from toplib.plots.look import STYLES
from toplib.widgets.controls import _look
from toplib.widgets.panel import _DRAWING, Panel, _row


def typed(label: str, value: object = None, hint: str = "") -> ipw.Text:
    """A box for a Python literal or plain text. A blank one means None, and shows `hint`."""
    box = ipw.Text(placeholder=hint, continuous_update=False, **_look(label, hint))
    set_control(box, value)
    return box


def several(label: str, options: Sequence[str]) -> ipw.SelectMultiple:
    """A list from which any options can be chosen. It starts with all of them."""
    look = _look(label, "Ctrl-click, or Cmd-click, chooses several")
    return ipw.SelectMultiple(options=list(options), value=list(options), rows=len(options), **look)


def read_control(control: ipw.ValueWidget) -> Any:
    """The value of the parameter that a control stands for."""
    if isinstance(control, ipw.Text):
        return plain(from_text(control.value.strip() or "None"))
    return round(control.value, 10) if isinstance(control.value, float) else plain(control.value)


def set_control(control: ipw.ValueWidget, value: Any) -> None:
    """Move a control to a value, if it can show it. A slider grows to reach it."""
    value = plain(value)
    with suppress(TraitError, TypeError, ValueError):
        if isinstance(control, ipw.Text):
            text = as_text(value) or str(value)
            value = "" if value is None else text
        elif isinstance(control, ipw.IntSlider | ipw.FloatSlider):
            control.min = min(control.min, value)
            control.max = max(control.max, value)
        elif isinstance(control, ipw.SelectMultiple) and isinstance(value, str):
            value = [value]
        control.value = value


class Toolbar(ipw.VBox):
    """Controls, a progress bar with its Stop button, and menus that say what to save and how."""

    def __init__(
        self,
        controls: Sequence[ipw.ValueWidget],
        names: Sequence[str],
        stop: Callable[[], Any],
        save: Callable[[str, str, str], tuple[Path, str]],
    ) -> None:
        self._save = save
        self._moved = 0.0  # when the bar last moved
        self._formats: dict[str, list[str]] = {}
        self.bar = ipw.FloatProgress(max=1.0, layout={"width": "120px"})
        self.stop_button = Panel.button("Stop", stop)
        self.which = ipw.Dropdown(options=list(names), layout={"width": "190px"})
        self.kind = ipw.Dropdown(options=["pdf"], layout={"width": "75px"})
        self.look = ipw.Dropdown(options=list(STYLES), value="report", layout={"width": "90px"})
        self.note = ipw.Textarea(rows=3, layout={"width": "98%", "display": "none"})
        save_button = Panel.button("Save", self.save)
        tools = _row(self.bar, self.stop_button, self.which, self.kind, self.look, save_button)
        super().__init__([_row(*controls), tools, self.note])
        self.add_class("toplib-toolbar")
        self.which.observe(self._fit_formats, "value")

    def offer(self, name: str, exhibit: Exhibit) -> None:
        """Offer the formats that an exhibit comes in."""
        self._formats[name] = formats_of(exhibit)
        self._fit_formats()

    def save(self) -> None:
        """Save what the menus name, and say how that went."""
        try:
            with _DRAWING:
                path, command = self._save(self.which.value, self.kind.value, self.look.value)
            self.note.value = (
                f"Saved {path}, with its numbers and caption. To make it again:\n{command}"
            )
        except (ValueError, OSError) as error:
            self.note.value = f"Not saved: {error}"
        self.note.layout.display = None

    def advance(self, done: float) -> None:
        """Move the bar, but seldom: each move is a message that the page must handle."""
        if time.monotonic() - self._moved >= 0.2:
            self.bar.value = done
            self._moved = time.monotonic()

    def signal(self, busy: bool) -> None:
        """Show whether the result is being computed."""
        self.stop_button.disabled = not busy
        self.bar.value = 0.0 if busy else 1.0

    def _fit_formats(self, _: object = None) -> None:
        formats = self._formats.get(self.which.value)
        if formats and formats != list(self.kind.options):
            self.kind.options = formats
            self.kind.value = formats[0]

    def __repr__(self) -> str:
        return "Live controls: run this notebook to use them."
