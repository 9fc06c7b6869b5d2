"""The chooser of a user's own file, which the workbench and the papers' notebooks share."""

import copy
import re
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import ipywidgets as ipw

from toplib.core._clock import clock_time
from toplib.core.problems import TOP, Problem
from toplib.formats import _outline
from toplib.formats.account import _KM
from toplib.formats.roles import HEADERS
from toplib.widgets import _messages, _typed
from toplib.widgets._boxes import TypedBox, display, notice, small
from toplib.widgets._column_menus import ColumnMenus, reassigned, with_roles
from toplib.widgets._files import from_here, own_files, upload_button
from toplib.widgets._preview import Preview
from toplib.widgets._reading import (
    Keywords,
    Reading,
    attempt,
    completed,
    contents,
    first_keywords,
    first_tmax,
    for_headers,
    headers_of,
    without,
)
from toplib.widgets.controls import choose, slider
from toplib.widgets.panel import _close
from toplib.widgets.parameters import tidy

__all__ = ["ReadingControls", "first_keywords", "own_files", "upload_button"]

_MAIN = ("tmax", "vehicles", "end")
_FOLDED = ("sheet", "speed", "time_zero", "scores", "matrix", "decimal", "encoding")
_TABLE = ("sheet", "encoding", "matrix")  # these decide which table is read
_ENDS = {"start": "their start", "last": "the last point", "anywhere": "any point"}
_DECIMALS = {"": "as the file shows", ".": "point: 1.5", ",": "comma: 1,5"}
_ENCODINGS = {
    "": "Unicode or Western",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp1252": "Western",
    "mac_roman": "Western (Mac)",
    "gbk": "Chinese, simplified",
    "big5": "Chinese, traditional",
    "cp932": "Japanese",
    "cp949": "Korean",
}
_LOOK = """<style>
.toplib-reading .jupyter-widget-Collapse-contents, .toplib-reading .p-Collapse-contents
  { padding: 4px 0 4px 4px }
.toplib-reading .widget-html-content { min-width: 0 }
.toplib-reading .widget-box { flex-shrink: 0 }
</style>"""


class ReadingControls(ipw.VBox):
    """Controls for the keywords with which `toplib.read` reads one file, and what comes of them.

    A Tmax that `first_keywords` suggested follows the other controls until the user sets one.

    Args:
        changed: Called with all the keywords whenever the user changes one.
        problem: "top"; "mtsp", which has no Tmax, fleet or end here; or None, for either.
        preview: Whether to show a small map of the points.

    Attributes:
        fields: The control of each keyword. Setting one's `value` is like a user's change.
        keywords: Those on show.
        instance: What they give, or None.
        error: Why they give none, or "".
        warnings: What is in doubt.
        main: The part with Tmax, the fleet and the end.
        fold: The part with the other controls.
        messages: The part that shows the error and the warnings.
    """

    def __init__(
        self,
        changed: Callable[[Keywords], None],
        problem: str | None = None,
        preview: bool = True,
    ) -> None:
        self._changed = changed
        self._problem = problem
        self._has_preview = preview
        self._lock = threading.RLock()
        self._filler: int | None = None  # the thread that is filling the controls, if one is
        self._source: Any = None
        self._contents: object = None
        self._reading = Reading()
        self._tmax_is_users: bool | None = None  # None if it came through `show`, from either
        self._of_headers: dict[tuple[str, ...], Keywords] = {}  # the settings of sheets left behind
        self._ends: dict[Any, str] = dict(_ENDS)  # with any point that the file ends at
        self._sheets: list[str] = []
        self._columns: list[_outline.Column] = []
        self._named: set[str] = set()  # the folded controls that the messages named
        self.keywords: Keywords = {}
        self.instance: Problem | None = None
        self.error = ""
        self.warnings: list[str] = []

        self.fields = self._make_fields()
        for key, field in self.fields.items():
            field.observe(partial(self._set, key), "value")
        self.columns = ColumnMenus(self._set_role, scored=problem != "mtsp")
        self.messages = ipw.HTML()
        self.others = ipw.HTML()
        self.preview = Preview()
        folded = [self.fields[key] for key in _FOLDED]
        folded.insert(3, self.columns)
        look = ipw.HTML(_LOOK, layout={"display": "none"})
        self.fold = ipw.Accordion([ipw.VBox([*folded, look])], layout={"width": "300px"})
        self.fold.set_title(0, "Columns, speed and more")
        self.fold.selected_index = None
        self.main = ipw.VBox([*(self.fields[key] for key in _MAIN), self.others])
        wrapping = {"flex_flow": "row wrap", "align_items": "flex-start"}
        outcome = ipw.VBox(
            [ipw.Box([self.main, self.preview], layout=wrapping), self.messages],
            layout={"flex": "1 1 300px", "max_width": "610px"},
        )
        self.fold.add_class("toplib-reading")
        super().__init__([ipw.Box([outcome, self.fold], layout=wrapping)])

    def _make_fields(self) -> dict[str, Any]:
        fields = {
            "tmax": TypedBox(
                "Tmax",
                lambda text: _typed.tmax(text, self._reading.units) if text.strip() else None,
                "The limit on each route, such as 14, 8 h or, with opening hours, 17:00.",
                slider("", 0.0, 0.0, 1.0, 0.1),
            ),
            "vehicles": TypedBox(
                "vehicles",
                partial(_typed.count, most=100_000),
                "The size of the fleet.",
                slider("", 1, 1, 10),
            ),
            "end": choose("routes end at", []),
            "sheet": choose("sheet", []),
            "speed": TypedBox(
                "speed",
                lambda text: _typed.speed(text, self._reading.units) if text.strip() else 1.0,
                "Distance for each unit of time. On foot, in km and minutes: 5/60.",
            ),
            "time_zero": TypedBox(
                "leave at",
                lambda text: _typed.hour(text) if text.strip() else None,
                "The time of day at which routes leave, such as 22:00.",
            ),
            "scores": ipw.Checkbox(description="equal scores"),
            "matrix": choose("travel times", [], "A second file, with the time of each trip."),
            "decimal": choose("decimal mark", []),
            "encoding": choose("encoding", [], "The alphabet of a text file that looks garbled."),
        }
        for key in _FOLDED:
            fields[key].layout.width = "290px"
        return fields

    def show(self, path: Any, keywords: Mapping[str, Any] | None) -> None:
        """Read a file anew and show just these keywords, without calling back.

        Any thread may call it. If neither the file nor the keywords changed, it does nothing.
        """
        with self._lock:
            self._show(path, dict(keywords or {}))
        self.preview.draw()

    def close(self) -> None:
        """Close all its widgets."""
        _close(vars(self), {id(self)})
        super().close()

    def _set(self, key: str, change: Any) -> None:
        value = change["new"]
        if key == "scores":
            value = 1 if value else None
        is_unsaid = value in (None, "") or (key == "speed" and value == 1)

        def edit(keywords: Keywords) -> Keywords:
            if key == "sheet":
                keywords = self._for_sheet(keywords, value or None)
            keywords = without(keywords, key) if is_unsaid else keywords | {key: value}
            if key == "tmax":
                self._tmax_is_users = not is_unsaid
            changes_nothing_else = key in ("tmax", "vehicles") and isinstance(self.instance, TOP)
            return keywords if changes_nothing_else else self.completed(keywords)

        self._change(edit)

    def _set_role(self, index: int, role: str | None) -> None:
        def edit(keywords: Keywords) -> Keywords:
            before, self._columns = self._columns, reassigned(self._columns, index, role)
            return self.completed(with_roles(keywords, before, self._columns))

        self._change(edit)

    def _change(self, edit: Callable[[Keywords], Keywords]) -> None:
        """Show what a user's change makes of the keywords, and call back."""
        if self._filler == threading.get_ident() or self._source is None:
            return
        with self._lock:
            keywords = edit(self.keywords)
            self._show(self._source, keywords, by_user=True)
        self._changed(copy.deepcopy(keywords))
        self.preview.draw()

    def completed(self, keywords: Keywords) -> Keywords:
        """Changed keywords with what they lack, and with a new Tmax in place of a suggested one."""
        keywords = self._without_suggestion(keywords)
        return completed(self._source, keywords, self._problem, self._reading.instance)

    def _without_suggestion(self, keywords: Keywords) -> Keywords:
        if self._tmax_is_users is None:
            shown = self._reading.instance
            usual = completed(self._source, without(self.keywords, "tmax"), self._problem, shown)
            self._tmax_is_users = self.keywords.get("tmax") not in (None, usual.get("tmax"))
        return keywords if self._tmax_is_users else without(keywords, "tmax")

    def _for_sheet(self, keywords: Keywords, sheet: str | None) -> Keywords:
        """The settings that a sheet with these headers last had, or else those that still apply."""
        keywords = self._without_suggestion(keywords)
        self._of_headers[headers_of(self._source, keywords)] = keywords
        headers = headers_of(self._source, keywords | {"sheet": sheet})
        keywords = self._of_headers.get(headers, for_headers(keywords, headers))
        self._tmax_is_users = "tmax" in keywords
        return keywords

    def _show(self, source: Any, keywords: Keywords, by_user: bool = False) -> None:
        held = contents(source, keywords)
        is_same_file = _name(source) == _name(self._source)
        is_unedited = is_same_file and held == self._contents
        if is_unedited and repr(keywords) == repr(self.keywords) and not by_user:
            return
        is_same_tmax = repr(keywords.get("tmax")) == repr(self.keywords.get("tmax"))
        if not is_same_file or not (by_user or is_same_tmax):
            self._tmax_is_users = None
        if not is_same_file:
            self._of_headers = {}
            self._named = set()
            self._ends = dict(_ENDS)
            self.fold.selected_index = None
        if not is_unedited:
            self._sheets = _outline.sheet_names(source)
        self._reading = reading = attempt(source, keywords, self._problem)
        # While roles are half chosen, the reader may see another table. The menus must stay.
        half_chosen = by_user and reading.instance is None and bool(self._columns)
        half_chosen &= _picked(keywords, _TABLE) == _picked(self.keywords, _TABLE)
        if not is_unedited or (_layout(keywords) != _layout(self.keywords) and not half_chosen):
            unscored = {"scores": None} if self._problem == "mtsp" else {}
            self._columns = _outline.columns_of(source, keywords | unscored)
        if "tmax" not in keywords:
            self._tmax_is_users = False
        self._source, self._contents = source, held
        self.keywords = copy.deepcopy(keywords)
        self.error = _messages.error_of(reading, keywords, self._columns, self._problem)
        self.warnings = _messages.warnings_of(reading, keywords, self._problem)
        self.instance = None if self.error else reading.instance
        if self._has_preview:
            self.preview.instance = reading.instance
        with self._filling():
            self._fill_main()
            self._fill_folded()
        self._say()

    @contextmanager
    def _filling(self) -> Iterator[None]:
        """Changes that this thread makes to the controls are no user's."""
        self._filler = threading.get_ident()
        try:
            yield
        finally:
            self._filler = None

    def _fill_main(self) -> None:
        instance = self._reading.instance
        vehicles = self.keywords.get("vehicles", instance.vehicles if instance else None)
        self.fields["vehicles"].reach(max(10, instance.vehicles if instance else 0), 1)
        self.fields["vehicles"].put(vehicles)
        if instance and isinstance(instance.end, int):
            self._ends[instance.end] = instance.mention(instance.end)
        end = self.keywords.get("end", instance.end if instance else "start")
        _offer(self.fields["end"], self._ends, end)
        self._fill_tmax()
        for key in _MAIN:
            display(self.fields[key], self._problem != "mtsp")
        if self._problem is None:
            display(self.fields["tmax"], isinstance(instance, TOP) or "tmax" in self.keywords)

    def _fill_tmax(self) -> None:
        field, top = self.fields["tmax"], self._reading.instance
        if not isinstance(top, TOP):
            field.put(self.keywords.get("tmax"))
            return
        units = self._reading.units
        value = None if self._reading.lacks_tmax else self.keywords.get("tmax", top.tmax)
        words = units.tmax or ("units of time" if top.speed else "in the file's unit")
        if units.leaving is not None and value is not None:
            is_clock = isinstance(value, str)
            words = _messages.of_shift(units.leaving, top.tmax, is_clock, bool(self._tmax_is_users))
        usual = first_tmax(top)
        visits = 0 if top.service_times is None else top.service_times.sum()
        high = 4 * usual + visits if top.windows is None else 2 * usual
        field.reach(max(high, top.tmax), tidy(usual / 50, 1), top.tmax)
        field.put(value, words, "needed")

    def _fill_folded(self) -> None:
        keywords, fields, units = self.keywords, self.fields, self._reading.units
        instance = self._reading.instance
        distance = units.travel if units.travel in _KM else "distance"
        time = units.time.removesuffix("s") or "unit of time"
        fields["speed"].put(keywords.get("speed") or 1.0, f"{distance} per {time}")
        leaving = "" if units.leaving is None else clock_time(units.leaving)
        fields["time_zero"].put(keywords.get("time_zero"), "", leaving)
        has_hours = instance is not None and instance.windows is not None
        display(
            fields["time_zero"], has_hours or "time_zero" in keywords or "“leave at”" in self.error
        )
        fields["scores"].value = _has_equal_scores(keywords)
        display(fields["scores"], self._problem != "mtsp")
        sheets = {"": "the one with a table"} | {name: name for name in self._sheets}
        _offer(fields["sheet"], sheets, keywords.get("sheet"))
        display(fields["sheet"], len(self._sheets) > 1 or "sheet" in keywords)
        _offer(fields["matrix"], {"": "from this file"} | self._beside(), keywords.get("matrix"))
        _offer(fields["decimal"], _DECIMALS, keywords.get("decimal"))
        _offer(fields["encoding"], _ENCODINGS, keywords.get("encoding"))
        self.columns.show(self._columns)

    def _beside(self) -> dict[str, str]:
        """The other files of this file's folder: their paths, and their names."""
        if not isinstance(self._source, str | PathLike):
            return {}
        path = Path(self._source)
        others = [other for other in own_files(path.parent) if other != path]
        return {from_here(other): other.name for other in others}

    def _say(self) -> None:
        """Show the messages and the keywords without a control, and unfold what is needed."""
        errors = [self.error] if self.error else []
        notices = [notice("error", text) for text in errors]
        notices += [notice("warning", text) for text in self.warnings]
        which_sheet = _messages.of_sheets(self._sheets, self.keywords.get("sheet"))
        if which_sheet and not self._of_headers:  # until the user has chosen one
            notices.insert(0, notice("note", which_sheet))
        self.messages.value = "".join(notices)
        display(self.messages, notices)

        others = ", ".join(f"{key} = {value!r:.60}" for key, value in self._uncontrolled().items())
        self.others.value = small(f"Other settings: {others}")
        display(self.others, others)

        said = " ".join([*errors, *self.warnings])
        named = set(re.findall("“(.*?)”", said)) - {"Tmax", "routes end at"}
        named |= self.keywords.keys() & {*_FOLDED, "columns"}
        if named - self._named:
            self.fold.selected_index = 0
        self._named |= named

    def _uncontrolled(self) -> Keywords:
        """The keywords that no control shows."""
        shown = {*_FOLDED, "columns"} - {"scores"}
        if self._problem != "mtsp":
            shown.update(_MAIN)
        if _has_equal_scores(self.keywords):
            shown.add("scores")
        roles = {column.role for column in self._columns}
        for role in self.keywords.keys() & HEADERS.keys():
            if role in roles or (self.keywords[role] is None and self._columns):
                shown.add(role)
        return without(self.keywords, *shown)


def _name(source: Any) -> object:
    """What tells one file from another, however it is edited."""
    return Path(source) if isinstance(source, str | PathLike) else id(source)


def _layout(keywords: Keywords) -> object:
    """What the roles of the columns depend on."""
    return "tmax" in keywords, _picked(keywords, (*_TABLE, *HEADERS, "columns"))


def _picked(keywords: Keywords, keys: tuple[str, ...]) -> str:
    return repr({key: keywords[key] for key in keys if key in keywords})


def _has_equal_scores(keywords: Keywords) -> bool:
    return isinstance(keywords.get("scores"), int) and keywords["scores"] == 1


def _offer(menu: ipw.Dropdown, options: Mapping[Any, str], value: Any) -> None:
    """Give a menu its options and its value, which is added to them if it is none of them."""
    value = "" if value is None else value
    if not isinstance(value, str | int):
        value = f"{value!r:.40}"
    pairs = tuple((words, each) for each, words in options.items())
    if value not in options:
        pairs += ((str(value), value),)
    if pairs != tuple(menu.options):
        menu.options = pairs
    menu.value = value
