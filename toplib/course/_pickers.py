"""The controls that choose instances: a paper's own, the folder's files, or an upload."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import ipywidgets as ipw

from toplib.course._knobs import Control, Knob, Menu, State, Turn, line, reveal
from toplib.course._parameters import listed
from toplib.course._sources import split_case
from toplib.widgets import _chooser

_ADD = ("add another…", None)
MOST_SALESMEN = 20  # on the slider, which grows to reach more


class Instances(Control):
    """Menus of maps, sets, instances and files. The value is a list, or None for `auto`."""

    def __init__(
        self, label: str, options: Sequence[str] | Mapping[str, str], auto: str, **more: Any
    ) -> None:
        super().__init__(label, None, **more)
        self.options = options if isinstance(options, Mapping) else {name: name for name in options}
        self.auto = auto

    def sources(self, value: Any) -> list[Any]:
        return listed(value)

    def build(self, turn: Turn) -> Knob:
        chosen: list[Any] = []
        menu = Menu(turn)
        add = Menu(lambda source: turn([*chosen, source]), "130px")
        upload = _chooser.upload_button(Path.cwd(), lambda file: turn([file.name]))

        def show(state: State) -> None:
            chosen[:] = listed(state.value)
            offered = self._on_offer()
            items = [(words, [source]) for words, source in offered]
            menu.offer([(self.auto, None), *items], chosen[:] or None)
            add.offer([_ADD, *offered], None)
            reveal(add, chosen)

        return Knob(line(self, menu, add, upload, wide=True), show)

    def _on_offer(self) -> list[tuple[str, str]]:
        files = [(f"your file {file.name}", file.name) for file in _chooser.own_files(Path.cwd())]
        return files + [(words, source) for source, words in self.options.items()]


class Cases(Instances):
    """Menus of cases such as "eil76/4" and of files, with a slider for the last one's salesmen.

    The value is a list, or with `single` one case. None stands for `auto`.
    """

    def __init__(self, *arguments: Any, single: bool = False, **more: Any) -> None:
        super().__init__(*arguments, **more)
        self.single = single

    def sources(self, value: Any) -> list[Any]:
        return [str(case).rpartition("/")[0] for case in listed(value)]

    def build(self, turn: Turn) -> Knob:
        chosen: list[Any] = []

        def choose(*cases: Any) -> None:
            """The last may be a map alone, which then takes the slider's salesmen."""
            *others, last = cases
            if "/" not in last:
                last = f"{last}/{salesmen.value}"
            turn(last if self.single else [*others, last])

        salesmen = ipw.IntSlider(
            3, 1, MOST_SALESMEN, description="salesmen", continuous_update=False
        )
        salesmen.layout = ipw.Layout(width="auto", flex="1 1 340px")
        salesmen.observe(lambda _: choose(*chosen[:-1], self.sources(chosen)[-1]), "value")
        menu = Menu(lambda case: turn(None) if case is None else choose(*listed(case)))
        add = Menu(lambda case: choose(*chosen, case), "130px")
        upload = _chooser.upload_button(Path.cwd(), lambda file: choose(file.name))

        def show(state: State) -> None:
            given = listed(state.value)
            stood_for = listed(state.chosen)
            chosen[:] = given or (stood_for if len(stood_for) == 1 else [])
            offered = self._on_offer()
            items = [(words, [case]) for words, case in offered]
            menu.offer([(self.auto, None), *items], given or None)
            add.offer([_ADD, *offered], None)
            reveal(add, given and not self.single)
            reveal(salesmen, chosen)
            with suppress(ValueError, IndexError):  # the result says what is wrong with a case
                count = split_case(chosen[-1])[1]
                salesmen.max = max(MOST_SALESMEN, count)
                salesmen.value = count

        return Knob(line(self, menu, add, upload, salesmen, wide=True), show)


class Reading(Control):
    """How the user's own file is read, with its points and warnings. It shows when one is chosen.

    `problem` is "top" or "mtsp". The value is None, or a dict of keywords for `toplib.read`.
    """

    def __init__(self, problem: str, **more: Any) -> None:
        super().__init__("reading", None, **more)
        self.problem = problem
        self.rare = False  # a file that is chosen must not be read out of sight

    def first_value(self, file: Path) -> dict[str, Any] | None:
        """The keywords with which a newly chosen file is read."""
        return _chooser.first_keywords(file, self.problem) or None

    def build(self, turn: Turn) -> Knob:
        holder = ipw.VBox().add_class("toplib-wide")

        def show(state: State) -> None:
            reveal(holder, state.file)
            if state.file is None:
                return
            if not holder.children:  # most panels never need them
                made = _chooser.ReadingControls(lambda given: turn(given or None), self.problem)
                holder.children = [made]
            holder.children[0].show(
                state.file, state.value if isinstance(state.value, dict) else {}
            )

        return Knob(holder, show)
