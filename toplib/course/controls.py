"""The kinds of control that a paper's parameter can have.

A control holds no setting. Each panel builds its own widgets from it, which show the paper's
setting and ask for a new one. So no two of them, and no result, can disagree.
"""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import ipywidgets as ipw
import numpy as np

from toplib.course._knobs import Control, Knob, Menu, State, Turn, box, line, reveal, tick
from toplib.course._parameters import as_text, from_text, listed, plain
from toplib.course._pickers import Cases, Instances, Reading

__all__ = ["Cases", "Choice", "Code", "Instances", "Number", "Reading", "Span", "Ticks", "Typed"]

Options = Sequence[Any] | Mapping[Any, str]
_SLIDER = {"width": "auto", "flex": "1 1 240px", "min_width": "240px"}
_REACH = 2  # a slider goes to this many times the values that None stands for


class Number(Control):
    """A slider, and a box that takes any number. `auto` labels a tick box that stands for None."""

    single = True

    def __init__(
        self,
        label: str,
        default: float | None,
        low: float,
        high: float,
        step: float = 1,
        log: bool = False,
        auto: str = "",
        **more: Any,
    ) -> None:
        super().__init__(label, default, **more)
        self.low = low
        self.high = high
        self.step = step
        self.log = log
        self._whole = all(isinstance(each, int) for each in (low, high, step))
        self.auto = auto

    def build(self, turn: Turn) -> Knob:
        options = {"readout": False, "continuous_update": False, "layout": _SLIDER}
        if self.log:
            ends = {"min": math.log10(self.low), "max": math.log10(self.high), "step": 0.02}
            slider = ipw.FloatLogSlider(self.low, **ends, **options)
        else:
            slider = ipw.FloatSlider(min=self.low, max=self.high, step=self.step, **options)
        slider.observe(lambda _: turn(self._read(slider)), "value")
        exact = box("72px", lambda text: turn(_number(text, self._whole) if text else self.default))
        auto = tick(self.auto, lambda on: turn(None if on else self._read(slider)))

        def show(state: State) -> None:
            value = state.chosen if state.value is None else state.value
            auto.value = state.value is None
            exact.value = "" if state.value is None else _spelt(state.value)
            exact.placeholder = _spelt(value) if _is_number(value) else ""
            if _is_number(value) and value != self._read(slider):
                self._move(slider, value)

        return Knob(line(self, slider, exact, *([auto] if self.auto else [])), show)

    def _read(self, slider: ipw.ValueWidget) -> float:
        value = float(f"{slider.value:.2g}") if self.log else round(slider.value, 10)
        return round(value) if self._whole or value.is_integer() else value

    def _move(self, slider: ipw.ValueWidget, value: float) -> None:
        """A slider grows to reach a value above its range, and shrinks again afterwards."""
        high = max(self.high, value)
        slider.max = math.log10(high) if self.log else high
        slider.value = max(value, self.low)


class Span(Control):
    """A range slider for a list of numbers, a box with the very values, and a tick box for None.

    The list has every step of the range, or only so many `points`, evenly spread.
    """

    def __init__(
        self,
        label: str,
        low: float,
        high: float,
        step: float = 1,
        points: int | None = None,
        auto: str = "as published",
        **more: Any,
    ) -> None:
        super().__init__(label, None, **more)
        self.low = low
        self.high = high
        self.step = step
        self.points = points
        self.auto = auto

    def build(self, turn: Turn) -> Knob:
        ends = {"min": self.low, "max": self.high, "step": self.step}
        slider = ipw.FloatRangeSlider(
            **ends, readout=False, continuous_update=False, layout=_SLIDER
        )
        slider.observe(lambda _: turn(self._spread(*slider.value)), "value")
        exact = box("190px", lambda text: turn(self._typed(text) or None))
        auto = tick(self.auto, lambda on: turn(None if on else self._spread(*slider.value)))

        def show(state: State) -> None:
            auto.value = state.value is None
            exact.value = ", ".join(map(_spelt, listed(state.value)))
            given = state.chosen if state.value is None else state.value
            values = list(filter(_is_number, _numbers(given)))
            exact.placeholder = f"{min(values):g} to {max(values):g}" if values else ""
            if values:
                reach = _REACH if state.value is None and self.points else 1
                high = self.high if state.value is None else slider.max
                slider.max = high if max(values) <= high else reach * max(values)
                slider.value = max(min(values), self.low), max(*values, self.low)

        return Knob(line(self, slider, exact, auto, wide=True), show)

    def _typed(self, text: str) -> list[Any]:
        """The values of a list, or of a range such as "5 to 20" or "10-20"."""
        ends = [_number(end) for end in re.split(r"\s*(?:to|a|\.\.+|[-–])\s*", text)]
        if len(ends) == 2 and all(map(_is_number, ends)):
            return self._spread(*sorted(ends))
        return _numbers(text)

    def _spread(self, low: float, high: float) -> list[float]:
        steps = round((high - low) / self.step)
        places = np.linspace(0, steps, min(self.points or steps + 1, steps + 1)).round()
        values = [round(low + self.step * place, 9) for place in places.tolist()[:-1]]
        return [int(value) if value == int(value) else value for value in [*values, high]]


class Choice(Control):
    """A menu. `options` lists the values, or gives the words for each. The first is the default."""

    single = True

    def __init__(self, label: str, options: Options, default: Any = ..., **more: Any) -> None:
        self.options = _worded(options)
        super().__init__(label, next(iter(self.options)) if default is ... else default, **more)

    def build(self, turn: Turn) -> Knob:
        menu = Menu(turn)
        items = [(words, value) for value, words in self.options.items()]
        return Knob(line(self, menu), lambda state: menu.offer(items, state.value))


class Code(Control):
    """A menu of the user's functions: the notebook's own, and those of the folder's .py files.

    Args:
        label: The words beside it.
        arguments: Only functions that need so many are offered: 1 for a method.
        none: The words for None.
        options: Further values on offer, such as the names of our methods.
        several: Whether the value is a list, to which a second menu adds.
        default: The paper's own setting.
    """

    def __init__(
        self,
        label: str,
        arguments: int = 1,
        none: str = "none",
        options: Options = (),
        several: bool = False,
        default: Any = None,
        **more: Any,
    ) -> None:
        super().__init__(label, default, **more)
        self.arguments = arguments
        self.none = none
        self.options = _worded(options)
        self.single = not several

    def build(self, turn: Turn) -> Knob:
        chosen: list[Any] = []
        menu = Menu(turn)
        add = Menu(lambda value: turn([*chosen, value]), "130px")

        def show(state: State) -> None:
            suited = [each for each in state.functions if each.arguments == self.arguments]
            items = [(each.words, each.value) for each in suited]
            items += [(words, value) for value, words in self.options.items()]
            if not self.single:
                chosen[:] = listed(state.value)
                add.offer([("add another…", None), *items], None)
                items = [(words, [value]) for words, value in items]
            menu.offer([(self.none, None), *items], chosen[:] or state.value)
            reveal(add, chosen)

        return Knob(line(self, menu, add, wide=not self.single), show)


class Ticks(Control):
    """A tick box for each option. The value lists those that are ticked; by default, all."""

    def __init__(
        self, label: str, options: Options, default: Sequence[Any] | None = None, **more: Any
    ) -> None:
        self.options = _worded(options)
        super().__init__(label, list(self.options if default is None else default), **more)

    def build(self, turn: Turn) -> Knob:
        def ticked(_: bool) -> None:
            turn([value for value, each in boxes.items() if each.value])

        boxes = {value: tick(words, ticked) for value, words in self.options.items()}

        def show(state: State) -> None:
            for value, each in boxes.items():
                each.value = value in listed(state.value)

        wide = sum(len(words) + 5 for words in self.options.values()) > 45
        return Knob(line(self, *boxes.values(), wide=wide), show)


class Typed(Control):
    """A box for a Python literal or plain text. A blank one means None, and shows the hint."""

    def __init__(self, label: str, default: Any = None, **more: Any) -> None:
        super().__init__(label, default, **more)

    def build(self, turn: Turn) -> Knob:
        typed = box("300px", lambda text: turn(plain(from_text(text or "None"))))
        typed.placeholder = self.hint

        def show(state: State) -> None:
            typed.value = "" if state.value is None else _spelt(state.value)

        return Knob(line(self, typed), show)


def _worded(options: Options) -> dict[Any, str]:
    return dict(options) if isinstance(options, Mapping) else {each: str(each) for each in options}


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def _spelt(value: Any) -> str:
    return as_text(value) or str(value)


def _number(text: str, whole: bool = False) -> Any:
    """A number as people type one. Other text is left for the result to refuse, in its words."""
    if whole and re.fullmatch(r"[1-9]\d{0,2}([ ,.]\d{3})+", text):
        return int(re.sub(r"\D", "", text))
    value = from_text(text.replace(",", "."))
    return value if _is_number(value) else text


def _numbers(value: Any) -> list[Any]:
    """A list from a list, or from text such as "5, 7.5", "5; 7,5" or "range(5, 20, 3)"."""
    if not isinstance(value, str):
        return listed(value)
    if re.fullmatch(r"range\(\d+(, *[1-9]\d*){0,2}\)", value):
        return list(range(*map(int, re.findall(r"\d+", value)))) or [value]
    text = value.strip("[]() ")
    # Where spaces or semicolons part the numbers, a comma inside one is its decimal mark.
    parts = re.split(r"[;\s]+|,(?!\d)" if re.search(r"[;\s]", text) else ",", text)
    if re.fullmatch(r"\d+,\d+", text) and int(parts[0]) > int(parts[1]):  # as in 7,5
        parts = [text]
    return [_number(part) for part in parts if part]
