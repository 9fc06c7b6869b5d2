"""The explorer's controls for an instance and for a method, and the keywords that they give."""

import ast
import math
from collections.abc import Mapping
from decimal import ROUND_UP, Context
from typing import Any

import ipywidgets as ipw
import numpy as np

from toplib.core.network import Network
from toplib.core.problems import MTSP, TOP, Problem
from toplib.runtime._catalogue import described
from toplib.runtime._method import Box, Menu, Method, Setting
from toplib.widgets.controls import _look, choose, slider

_NONE = ("None", None)  # as a choice of a menu


def instance_controls(instance: Problem) -> dict[str, ipw.ValueWidget]:
    """Controls for an instance's own arguments, starting at its values."""
    m = instance.vehicles
    customers = max(len(instance.customers), 1)
    fleet = slider("vehicles", m, 1, max(m, min(8, customers)), hint="The size of the fleet.")
    fleet.disabled = len(instance.starts) > 1  # a new vehicle would have no start
    if isinstance(instance, TOP):
        farthest = _rounded_up(_farthest(instance))
        usual = instance.tmax or farthest
        high = max(3 * usual, 2 * farthest)
        hint = "The limit on each route's length."
        return _by_label(fleet, slider("tmax", instance.tmax, 0.0, high, _step(usual), hint))
    objectives = ["minsum", "minmax"] if instance.objective == "minsum" else ["minmax", "minsum"]
    most = instance.stop_range[1]
    return _by_label(
        fleet,
        choose("objective", objectives, "Total length, or the longest route."),
        slider("min_stops", instance.min_stops, 0, customers, hint="0 lets salesmen stay idle."),
        slider("max_stops", most, 1, customers, hint="The most customers on a route."),
    )


def _by_label(*controls: ipw.ValueWidget) -> dict[str, ipw.ValueWidget]:
    """Each control is labelled with the keyword that it sets."""
    return {control.description: control for control in controls}


def _farthest(top: TOP) -> float:
    """The time of the longest trip to one stop and on to the end, with its waiting and service."""
    network = Network.of(top, quick=True)
    times = network.earliest + network.to_end
    return float(times[np.isfinite(times)].max(initial=0)) or 1.0


def _rounded_up(time: float) -> float:
    """The next number with two significant digits."""
    return float(Context(prec=2, rounding=ROUND_UP).create_decimal(str(tidy(time))))


def _step(tmax: float) -> float:
    """A round step for the slider; if possible, one that can lead back to `tmax`."""
    power = 10.0 ** math.floor(math.log10(tmax / 25))
    steps = [
        tidy(d * power) for d in (5, 2, 1, 0.5, 0.2, 0.1) if tmax / 500 <= d * power <= tmax / 24
    ]
    return next((step for step in steps if tidy(tmax / step).is_integer()), steps[0])


def tidy(value: Any, digits: int = 10) -> Any:
    """A slider's value in so many digits: by default, without the noise of binary fractions."""
    return float(f"{value:.{digits}g}") if isinstance(value, float) else value


def method_controls(method: str | Method, is_top: bool) -> dict[str, ipw.ValueWidget]:
    """Controls for the keywords of `solve` that matter to a method."""
    settings = (described(method) if isinstance(method, str) else method).settings
    other_problem = MTSP if is_top else TOP
    return {
        setting.keyword: _control(setting)
        for setting in settings
        if not (isinstance(setting, Menu) and setting.problem is other_problem)
    }


def _control(setting: Setting) -> ipw.ValueWidget:
    if isinstance(setting, Menu):
        # To a dropdown, the value None means that nothing is chosen.
        choices = [("None", "None") if each == _NONE else each for each in setting.choices]
        return choose(setting.keyword, choices, setting.hint)
    if isinstance(setting, Box):
        text = setting.value if isinstance(setting.value, str) else repr(setting.value)
        return ipw.Text(text, continuous_update=False, **_look(setting.keyword, setting.hint))
    return slider(*setting)


def _keywords_from(method: Method, values: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of `solve` for the values of a method's controls."""
    return {each.keyword: _value(each, values[each.keyword]) for each in method.settings}


def _value(setting: Setting, shown: Any) -> Any:
    """What a control means. A budget that was moved has the two digits that its slider shows."""
    if isinstance(setting, Menu):
        return None if shown == "None" and _NONE in setting.choices else shown
    if isinstance(setting, Box):
        return shown if isinstance(setting.value, str) else _typed_value(shown)
    if shown == setting.value:
        return setting.value
    if setting.keyword == "iterations":
        return round(tidy(shown, 2))
    return tidy(shown, 2 if setting.step is None else 10)


def _typed_value(text: str) -> object:
    """The Python value in a box, or else its text. An empty box means None."""
    try:
        return ast.literal_eval(text.strip() or "None")
    except (ValueError, SyntaxError, TypeError):
        return text
