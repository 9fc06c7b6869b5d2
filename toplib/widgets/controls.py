"""Sliders and menus with one look. Sliders act on release, not while they are dragged."""

import math
from collections.abc import Sequence
from typing import Any

import ipywidgets as ipw

_TOOLTIP = "tooltip" if hasattr(ipw.DOMWidget, "tooltip") else "description_tooltip"  # ipywidgets 7


def slider(
    label: str, value: float, low: float, high: float, step: float | None = 1, hint: str = ""
) -> ipw.IntSlider | ipw.FloatSlider | ipw.FloatLogSlider:
    """A slider for a `Panel` or a `Player`. It acts on release, not while it is dragged.

    Args:
        label: The words beside it.
        value: Where it starts.
        low: Its least value.
        high: Its greatest value.
        step: The gap between its values, 1 by default. With None its scale is logarithmic, and
            `low` must be above 0.
        hint: A line of help, shown when you point at it. By default, the label.

    Returns:
        An ipywidgets slider: of whole numbers if all four numbers are `int`, and else of floats.

    Example:
        >>> from toplib import widgets
        >>> widgets.slider("vehicles", 2, 1, 8).value
        2
        >>> widgets.slider("iterations", 1000, 10, 10**6, step=None).value
        1000.0
    """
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
    """A menu for a `Panel` or a `Player`. It starts on its first option.

    Args:
        label: The words beside it.
        options: The values to choose from, or pairs of the words to show and the value.
        hint: A line of help, shown when you point at it. By default, the label.

    Returns:
        An ipywidgets `Dropdown`.

    Example:
        >>> from toplib import widgets
        >>> widgets.choose("method", ["search", "grasp"]).value
        'search'
        >>> widgets.choose("fleet", [("small", 2), ("large", 6)]).value
        2
    """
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
