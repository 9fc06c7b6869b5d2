"""The controls that only a study needs. Those for options follow the methods that are chosen."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import ipywidgets as ipw

from toplib.course._knobs import Control, Knob, Menu, State, Turn, line, reveal
from toplib.course._pickers import MOST_SALESMEN
from toplib.course.controls import Choice, Instances, Number, Span, Ticks, Typed
from toplib.course.paper import listed
from toplib.runtime import _method
from your_study_paper.plan import Keyword, is_case

POINTS = 4  # of a sweep, unless its values are typed
BUDGETS = [
    Keyword("", _method.Slider("iterations", 100, 1, 10**6, None, "Of each run."), None),
    Keyword("", _method.Slider("time_limit", 1, 0.01, 600, None, "Seconds for each run."), None),
]


class InstancesOrCases(Instances):
    """Menus of TOPs, mTSP cases and files, with a slider for the salesmen of the last case."""

    def __init__(self, label: str, options: Mapping[str, str], default: Any, auto: str) -> None:
        super().__init__(label, options, auto)
        self.default = default

    def sources(self, value: Any) -> list[Any]:
        return [each.rpartition("/")[0] if is_case(each) else each for each in listed(value)]

    def build(self, turn: Turn) -> Knob:
        chosen: list[Any] = []
        menus = super().build(lambda value: turn(value or self.default))
        salesmen = ipw.IntSlider(
            3, 1, MOST_SALESMEN, description="salesmen", continuous_update=False
        )
        salesmen.observe(
            lambda _: turn([*chosen[:-1], f"{self.sources(chosen)[-1]}/{salesmen.value}"]), "value"
        )
        menus.widget.children += (salesmen,)

        def show(state: State) -> None:
            chosen[:] = listed(state.value)
            menus.show(state._replace(value=None) if chosen == self.default else state)
            ends_in_a_case = bool(chosen) and is_case(chosen[-1])
            reveal(salesmen, ends_in_a_case)
            if ends_in_a_case:
                count = int(chosen[-1].rpartition("/")[2])
                salesmen.max = max(MOST_SALESMEN, count)
                salesmen.value = count

        return Knob(menus.widget, show)


class Settings(Control):
    """Sliders for the budget of all methods, and a control for each option of each method."""

    def build(self, turn: Turn) -> Knob:
        settings: dict[str, Any] = {}
        rows = _Rows()

        def change(keyword: Keyword, value: Any) -> None:
            name = keyword.setting.keyword
            if not keyword.method:
                turn(_with(settings, name, value, None))
                return
            usual = settings.get(name, keyword.default)
            own = _with(_dict(settings.get(keyword.method)), name, value, usual)
            turn(_with(settings, keyword.method, own, {}))

        def show(state: State) -> None:
            settings.clear()
            settings.update(_dict(state.value))
            rows.begin()
            for keyword in [*BUDGETS, *(state.chosen or ())]:
                name = keyword.setting.keyword
                value = (settings | _dict(settings.get(keyword.method))).get(name, keyword.default)
                knob = rows.add(
                    keyword, partial(_for_a_value(keyword).build, partial(change, keyword))
                )
                knob.show(State(value, getattr(keyword.setting, "value", None), None))
            rows.end()

        return Knob(rows, show)


class Vary(Control):
    """A menu of the options to sweep and a control for its values; and a second, for a heat map."""

    def build(self, turn: Turn) -> Knob:
        grid: dict[str, Any] = {}
        offered: dict[str, Keyword] = {}
        rows = _Rows()

        def choose(place: int, name: str | None) -> None:
            pairs = list(grid.items())
            pairs[place : place + 1] = [(name, _first_values(offered[name]))] if name else []
            turn(dict(pairs) or None)

        def change(name: str, values: Any) -> None:
            turn(grid | {name: listed(values)})

        def menu_at(place: int) -> Knob:
            menu = Menu(partial(choose, place))

            def show_name(state: State) -> None:
                free = [name for name in offered if name == state.value or name not in grid]
                menu.offer([("nothing", None), *((name, name) for name in free)], state.value)

            return Knob(line(Control(("vary", "and")[place], None), menu, wide=True), show_name)

        def show(state: State) -> None:
            grid.clear()
            grid.update(_dict(state.value))
            offered.clear()
            for keyword in [*(state.chosen or ()), *BUDGETS]:
                offered.setdefault(keyword.setting.keyword, keyword)
            rows.begin()
            for place, name in enumerate([*grid, None][:2]):
                rows.add(place, partial(menu_at, place)).show(State(name, None, None))
                if name is not None:
                    setting = offered[name].setting if name in offered else None
                    build = partial(_for_values(name, setting).build, partial(change, name))
                    rows.add((name, setting), build).show(State(listed(grid[name]), None, None))
            rows.end()

        return Knob(rows, show)


class _Rows(ipw.Box):
    """Knobs that come and go. Each is built once, so that one in the hand stays there."""

    def __init__(self) -> None:
        super().__init__()
        self.add_class("toplib-knobs").add_class("toplib-wide")
        self.knobs: dict[str, Knob] = {}
        self._wanted: list[ipw.Widget] = []

    def begin(self) -> None:
        self._wanted = []

    def add(self, key: object, build: Callable[[], Knob]) -> Knob:
        if repr(key) not in self.knobs:
            self.knobs[repr(key)] = build()
        self._wanted.append(self.knobs[repr(key)].widget)
        return self.knobs[repr(key)]

    def end(self) -> None:
        self.children = self._wanted


class _Range(Span):
    """A `Span` that always has values, and so needs no tick box."""

    def build(self, turn: Turn) -> Knob:
        knob = super().build(turn)
        reveal(knob.widget.children[-1], False)
        return knob


def _for_a_value(keyword: Keyword) -> Control:
    setting = keyword.setting
    label = f"{keyword.method} {setting.keyword}".strip()
    if isinstance(setting, _method.Menu):
        return Choice(label, {keyword.default: str(keyword.default)} | _choices(setting))
    if isinstance(setting, _method.Box):
        return Typed(label, hint=setting.hint)
    return Number(
        label,
        keyword.default,
        setting.low,
        setting.high,
        setting.step or 1,
        log=setting.step is None,
        auto="" if keyword.method else "no limit",
        hint=setting.hint,
    )


def _for_values(name: str, setting: _method.Setting | None) -> Control:
    if isinstance(setting, _method.Menu):
        return Ticks("its values", _choices(setting))
    if isinstance(setting, _method.Slider):
        return _range_of(setting)
    return Typed("its values", hint=f"a list of values of {name}")


def _range_of(slider: _method.Slider) -> _Range:
    """A logarithmic slider's range is too wide to sweep, so it gets one around its value."""
    if slider.step is not None:
        return _Range("its values", slider.low, slider.high, slider.step, POINTS)
    step = 10 ** (math.floor(math.log10(slider.value)) - 1)
    return _Range("its values", step, 4 * slider.value, step, POINTS)


def _first_values(keyword: Keyword) -> list[Any]:
    setting = keyword.setting
    if isinstance(setting, _method.Menu):
        return list(_choices(setting))
    if isinstance(setting, _method.Box):
        return [keyword.default]
    span = _range_of(setting)
    return span._spread(span.low, span.high)


def _choices(menu: _method.Menu) -> dict[Any, str]:
    pairs = [each if isinstance(each, tuple) else (str(each), each) for each in menu.choices]
    return {value: words for words, value in pairs}


def _dict(value: Any) -> dict[str, Any]:
    """A control shows nothing for a value that is no dict. The result says what is wrong."""
    return value if isinstance(value, dict) else {}


def _with(entries: dict[str, Any], key: str, value: Any, usual: Any) -> dict[str, Any]:
    """A dict with a new value, or without the key if that value goes without saying."""
    if value == usual:
        return {name: each for name, each in entries.items() if name != key}
    return entries | {key: value}
