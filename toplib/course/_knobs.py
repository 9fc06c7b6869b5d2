"""What the controls of a paper's parameters are made of."""

import html
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import ipywidgets as ipw

from toplib.course._functions import Offer
from toplib.course._parameters import _words

Turn = Callable[[Any], None]  # asks for a new value of one parameter


class State(NamedTuple):
    """What a control is to show."""

    value: Any
    chosen: Any  # what the result took for a value of None, if it said
    file: Path | None  # the last of the user's own files among the panel's instances
    functions: Sequence[Offer] = ()  # the user's own


class Knob(NamedTuple):
    """One panel's widgets for a parameter, and the function that makes them show a state."""

    widget: ipw.Widget
    show: Callable[[State], None]


class Control:
    """How a parameter is shown and changed.

    Args:
        label: The words beside it.
        default: The paper's own setting.
        hint: A line of help, shown when you point at the label.
        rare: Whether it is folded away.
    """

    single = False  # whether a list is too many values for it

    def __init__(self, label: str, default: Any, hint: str = "", rare: bool = False) -> None:
        self.label = label
        self.default = default
        self.hint = hint
        self.rare = rare

    def build(self, turn: Turn) -> Knob:
        """New widgets, which call `turn` with the value that the user asks for."""
        raise NotImplementedError

    def sources(self, value: Any) -> list[Any]:
        """The names and files of the instances that a value gives, if it gives any."""
        return []


class Menu(ipw.Dropdown):
    """A menu of any values, lists included. It also shows a value that is not on offer."""

    options: Any

    def __init__(self, turn: Turn, width: str = "auto") -> None:
        super().__init__(layout={"width": width, "max_width": "300px", "min_width": "110px"})
        self._items: list[tuple[str, Any]] = []
        self._offering = False
        self._turn = turn
        self.observe(self._chosen, "index")

    def _chosen(self, change: Any) -> None:
        if not self._offering and change.new is not None:
            self._turn(self._items[change.new][1])

    def offer(self, items: Sequence[tuple[str, Any]], value: Any) -> None:
        """Offer some words and values, and show one value."""
        self._items = list(items)
        if value not in [each for _, each in items]:
            self._items.insert(0, (_words(value), value))
        place = [each for _, each in self._items].index(value)
        options = tuple((words, number) for number, (words, _) in enumerate(self._items))
        self._offering = True
        try:
            renewed = options != tuple(self.options)
            if renewed:
                self.options = options
            self.index = place
            if renewed:  # the page forgets its choice, and is not told one that it has just made
                self.send_state("index")
        finally:
            self._offering = False


def line(control: Control, *widgets: ipw.Widget, wide: bool = False) -> ipw.Box:
    """A control's label and its widgets. Two such lines fit side by side, unless one is `wide`."""
    label = f'<span title="{html.escape(control.hint)}">{html.escape(control.label)}</span>'
    parts = [ipw.HTML(label).add_class("toplib-label"), *widgets]
    return (
        ipw.Box(parts).add_class("toplib-knob").add_class("toplib-wide" if wide else "toplib-half")
    )


def box(width: str, typed: Callable[[str], None]) -> ipw.Text:
    """A box for text, which acts on Enter and on leaving it."""
    text = ipw.Text(continuous_update=False, layout={"width": width})
    text.observe(lambda _: typed(text.value.strip()), "value")
    return text


def tick(words: str, ticked: Callable[[bool], None]) -> ipw.Checkbox:
    """A tick box with its words."""
    check = ipw.Checkbox(description=words, indent=False, layout={"width": "auto"})
    check.observe(lambda _: ticked(check.value), "value")
    return check


def button(words: str, action: Callable[[], object]) -> ipw.Button:
    """A button as wide as its words."""
    made = ipw.Button(description=words, layout={"width": "auto"})
    made.on_click(lambda _: action())
    return made


def fold(words: str, inside: ipw.Widget) -> ipw.Button:
    """A button that shows and hides a widget, which starts hidden."""

    def flip() -> None:
        hidden = inside.layout.display == "none"
        reveal(inside, hidden)
        made.description = f"{'▾' if hidden else '▸'} {words}"

    reveal(inside, False)
    made = button(f"▸ {words}", flip)
    return made.add_class("toplib-fold")


def reveal(widget: ipw.Widget, shown: object) -> None:
    """Show a widget, or hide it."""
    widget.layout.display = None if shown else "none"


def as_html(text: str) -> str:
    """Plain text for an HTML widget. JupyterLab typesets $...$ there, but not across elements."""
    return html.escape(text).replace("$", "<span>$</span>").replace("\n", "<br>")
