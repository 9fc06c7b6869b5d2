"""A box that takes what people type, and the notices that stand beside it."""

import html
import math
from collections.abc import Callable
from typing import Any

import ipywidgets as ipw
import traitlets

from toplib.widgets import _typed
from toplib.widgets.controls import _look
from toplib.widgets.parameters import tidy

# As a tint, they suit any theme.
_COLOURS = {"error": "211, 47, 47", "warning": "230, 159, 0", "note": "0, 114, 178"}


def as_html(text: str) -> str:
    """Text that stays text. JupyterLab typesets $...$ in HTML widgets, but not across elements."""
    return html.escape(text).replace("$", "<span>$</span>")


def notice(kind: str, text: str) -> str:
    """An "error", a "warning" or a "note", as a coloured block of HTML."""
    colour = _COLOURS[kind]
    style = (
        f"border-left:4px solid rgb({colour}); background:rgba({colour}, 0.13); padding:4px 8px; "
        "margin:2px 0; line-height:1.4; overflow-wrap:anywhere"
    )
    words = f"<b>{kind.capitalize()}:</b> {as_html(text)}"
    return f"<div class='toplib-reading-{kind}' role='alert' style='{style}'>{words}</div>"


def small(text: str) -> str:
    """A remark, as HTML."""
    return f"<div style='line-height:1.3; font-size:0.92em; opacity:0.8'>{as_html(text)}</div>"


def display(widget: ipw.DOMWidget, visible: object) -> None:
    """Show a widget, or hide it so that it takes no room."""
    widget.layout.display = None if visible else "none"


class TypedBox(ipw.Box, ipw.ValueWidget):
    """A box for a value, with its unit and perhaps a slider, whose range never limits the value.

    What cannot be understood is refused under the box, and the value stays.

    Args:
        label: The words before the box.
        parse: Gives the value of a text, or raises a ValueError that says what to type.
        hint: A line of help, shown when you point at it.
        slider: Another way to set the value.

    Attributes:
        value: What the box means. Set it to a value, or to text as one would type it.
    """

    value = traitlets.Any(None, allow_none=True)

    def __init__(
        self, label: str, parse: Callable[[str], Any], hint: str, slider: Any = None
    ) -> None:
        self._parse = parse
        self._putting = False  # whether the parts are being made to agree with the value
        self.box = ipw.Text(continuous_update=False, **_look(label, hint))
        self.box.layout.width = "175px"
        self.box.layout.flex = "0 0 auto"
        self.unit = ipw.HTML(layout={"flex": "1 1 70px", "min_width": "0"})
        self.refusal = ipw.HTML(layout={"width": "100%", "display": "none"})
        self.slider = slider
        parts = [self.box, self.unit, self.refusal]
        if slider is not None:
            slider.description = ""
            slider.readout = False
            slider.layout.width = "100%"
            slider.observe(self._slid, "value")
            parts.insert(2, slider)
        layout = {"flex_flow": "row wrap", "align_items": "center", "width": "300px"}
        super().__init__(parts, layout=layout | {"max_width": "100%", "overflow": "hidden"})
        self.box.observe(self._typed_in, "value")
        self.observe(self._follow, "value")

    @property
    def description(self) -> str:
        """Its label."""
        return self.box.description

    @property
    def min(self) -> float:
        """The near end of the slider."""
        return self.slider.min

    @property
    def step(self) -> float:
        """That of the slider."""
        return self.slider.step

    @property
    def max(self) -> float:
        """The far end of the slider."""
        return self.slider.max

    @max.setter
    def max(self, high: float) -> None:
        self.reach(high, self.slider.step)

    def put(self, value: Any, unit: str = "", placeholder: str = "") -> None:
        """Show a value just as it is, with the words after the box and those for an empty box."""
        self._putting = True
        try:
            self.value = value
        finally:
            self._putting = False
        self._follow()
        self.unit.value = small(unit)
        self.box.placeholder = placeholder

    def reach(self, high: float, step: float, at: float | None = None) -> None:
        """Give the slider a range, and move it to `at` without changing the value."""
        self._putting = True
        try:
            self.slider.max = high
            self.slider.step = step
            if at is not None:
                self.slider.value = at
        finally:
            self._putting = False

    @traitlets.validate("value")
    def _understood(self, proposal: Any) -> Any:
        value = proposal["value"]
        return self._parse(value) if isinstance(value, str) and not self._putting else value

    def _typed_in(self, change: Any) -> None:
        if self._putting:
            return
        try:
            value = self._parse(change["new"])
        except ValueError as error:
            kept = (
                ""
                if self.value is None
                else f" It is still\N{NO-BREAK SPACE}{_typed.shown(self.value)}."
            )
            self.refusal.value = notice("error", f"{error}{kept}")
            display(self.refusal, True)
        else:
            self.value = value
            self._follow()

    def _slid(self, change: Any) -> None:
        if self._putting:
            return
        if isinstance(self.slider, ipw.FloatLogSlider):
            self.value = tidy(change["new"], 2)
        else:
            self.value = tidy(change["new"])

    def _follow(self, _: object = None) -> None:
        """Make the box and the slider show the value."""
        was_putting, self._putting = self._putting, True
        try:
            self.box.value = _typed.shown(self.value)
            is_number = isinstance(self.value, int | float) and math.isfinite(self.value)
            if self.slider is not None and is_number:
                self.slider.value = self.value
        finally:
            self._putting = was_putting
        self.refusal.value = ""
        display(self.refusal, False)
