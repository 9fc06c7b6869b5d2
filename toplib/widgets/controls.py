"""Sliders and menus with one look. Sliders act on release, not while they are dragged."""

import math
from collections.abc import Sequence
from typing import Any

import ipywidgets as ipw

_TOOLTIP = "tooltip" if hasattr(ipw.DOMWidget, "tooltip") else "description_tooltip"  # ipywidgets 7


def slider(
    label: str, value: float, low: float, high: float, step: float | None = 1, hint: str = ""
) -> ipw.IntSlider | ipw.FloatSlider | ipw.FloatLogSlider:
    """A slider of whole numbers if all its arguments are; logarithmic if `step` is None."""
    options = _look(label, hint, value=value, continuous_update=False)
    if step is None:
        return ipw.FloatLogSlider(
            min=math.log10(low), max=math.log10(high), step=0.1, readout_format=".2r", **options
        )
    if all(isinstance(number, int) for number in (value, low, high, step)):
        return ipw.IntSlider(min=low, max=high, step=step, **options)
    digits = max(1 - math.floor(math.log10(step)), 1)
    return ipw.FloatSlider(min=low, max=high, step=step, readout_format=f".{digits}f", **options)


def choose(label: str, options: Sequence[object], hint: str = "") -> ipw.Dropdown:
    """A menu that starts on its first option."""
    return ipw.Dropdown(options=list(options), **_look(label, hint))


def hint_of(control: ipw.DOMWidget) -> str:
    """The line of help that `slider` or `choose` gave a control."""
    return getattr(control, _TOOLTIP)


def _look(label: str, hint: str, **options: object) -> dict[str, Any]:
    """The keywords that give a control our look, with any others."""
    return {
        "description": label,
        _TOOLTIP: hint or label,
        "style": {"description_width": "95px"},
        "layout": ipw.Layout(width="296px"),
        **options,
    }
