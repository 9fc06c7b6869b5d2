"""From a user's own file to saved routes, without code."""

import errno
import math
import os
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import ipywidgets as ipw
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from toplib.core._clock import time_of_day
from toplib.core.problems import TOP, Problem
from toplib.core.result import Result
from toplib.plots import board, key, plot_result, plot_timeline
from toplib.solver import solve
from toplib.widgets import _typed
from toplib.widgets._boxes import TypedBox, display, notice
from toplib.widgets._chooser import ReadingControls
from toplib.widgets._files import UploadButton, from_here, own_files
from toplib.widgets._reading import (
    Keywords,
    after_edit,
    contents,
    first_keywords,
    without,
)
from toplib.widgets._wording import ROLES, reworded
from toplib.widgets.code_line import call
from toplib.widgets.controls import choose, slider
from toplib.widgets.panel import Job, Panel, View, free_path

MOST_NAMED = 25  # points


class _Task(NamedTuple):
    """A file as the controls had it at one moment, for the thread that solves it."""

    instance: Problem | None = None
    error: str = "upload a file"
    warnings: tuple[str, ...] = ()
    code: str = ""  # the call of `read` that gives the instance


class Workbench(Panel):
    """From your own file to saved routes: pick or upload it, set the fleet and Tmax, and save.

    Show it by making it the last line of a notebook's cell. It is a `Panel`, and reads files as
    `toplib.read` does, with controls for the sheet, the columns' roles, the speed and the hour of
    leaving. It shows the routes and what was read, and beside them what another Tmax or fleet
    would give or, with time windows, each vehicle's day.

    Args:
        folder: The folder whose files are on offer; by default, the present one. The first of
            them is solved at once. Uploads are written into it, and never overwrite a file.

    Attributes:
        result: The run on show, or None. `save_routes` writes it as JSON and as CSV.
        controls: As in a `Panel`: `file`, `vehicles`, `tmax`, `end`, `iterations`, `speed`,
            `time_zero`, `sheet`, `charts` and more. A box takes a number or what you would type,
            such as `"17:00"`. `columns` takes each column's role, as in `"name,x,y,score"`.

    Example:
        >>> import tempfile
        >>> from toplib import widgets
        >>> with tempfile.TemporaryDirectory() as empty:
        ...     bench = widgets.Workbench(empty)
        >>> bench.view.text, bench.result
        ('upload a file', None)
        >>> bench.close()
    """

    def __init__(self, folder: str | PathLike[str] = ".") -> None:
        self._folder = Path(folder)
        if not self._folder.is_dir():
            raise FileNotFoundError(errno.ENOENT, "There is no such folder", os.fspath(folder))
        self.sources: dict[str, Any] = {}
        self.result: Result | None = None
        self._opened: Any = None  # the source that was read last
        self._contents: object = None  # and what it held
        self._columns = ""  # the text of `columns` that the keywords agree with
        self._task = _Task()
        self._reader = ReadingControls(self.refresh, preview=False)
        self._uploader = UploadButton(folder, self._receive, self._hold)
        self.upload = self._uploader.button
        read_again = self.button("Read again", self.refresh)
        self._uploader.children = (self.upload, read_again, self._uploader.note)
        iterations = TypedBox(
            "iterations",
            partial(_typed.count, most=10**9),
            "More take longer, and may find better routes.",
            slider("", 20_000, 1000, 10**7, None),
        )
        iterations.put(20_000)
        super().__init__(
            self._solve,
            file=choose("file", []),
            iterations=iterations,
            charts=ipw.Checkbox(True, description="charts beside the map"),
            columns=ipw.Text(),  # for programs: the page has a menu for each column
        )
        self.controls |= self._reader.fields  # the reader says when these change
        self.toolbar.children += (self.button("Save routes", self.save_routes),)
        # The messages go where the eye is, and the account is too long for the column of controls.
        self.stage.children = (self._reader.messages, *self.stage.children, self.text)
        beside = [part for part in self.side.children if part is not self.text]
        self.side.children = (*beside, self._reader.fold)

    def _receive(self, path: Path) -> None:
        self._choose(path.name, path)

    def _hold(self, name: str, content: bytes) -> None:
        """Solve an upload that the folder would not take."""
        self._choose(name, {"name": name, "content": content})

    def _choose(self, name: str, source: Any) -> None:
        self.sources[name] = source
        self._muted = True
        try:
            self._list_files()
            self.controls["file"].value = name
        finally:
            self._muted = False
        self.refresh()

    def _list_files(self) -> None:
        """Offer the folder's new files too. One that is gone stays, and says so when chosen."""
        for path in own_files(self._folder):
            self.sources.setdefault(path.name, path)
        menu = self.controls["file"]
        if list(menu.options) != list(self.sources):
            chosen = menu.value
            menu.options = list(self.sources)
            menu.value = chosen if chosen in self.sources else next(iter(self.sources), None)

    def arrange(self) -> None:
        """Read the file if it is newly chosen or was edited, and fit the controls to it."""
        self.note.value = ""
        self._list_files()
        name = self.controls["file"].value
        if name is not None:
            self._read(name)
        for part in (self._reader.main, self._reader.fold):
            display(part, name is not None)
        file, *below = (self.controls[each] for each in ("file", "iterations", "charts"))
        self.settings.children = [self._uploader, file, self._reader.main, *below]

    def _read(self, name: str) -> None:
        source, reader, columns = self.sources[name], self._reader, self.controls["columns"]
        keywords = reader.keywords
        held = contents(source, {})
        if source is not self._opened:
            self._uploader.say()
            keywords = first_keywords(source)
        elif columns.value != self._columns:
            keywords = reader.completed(_with_columns(keywords, columns.value))
        elif held != self._contents:
            keywords = after_edit(source, keywords)
        self._opened, self._contents = source, held
        reader.show(source, keywords)
        columns.value = ",".join(role or "_" for role in keywords.get("columns", ()))
        self._columns = columns.value
        path = from_here(source) if isinstance(source, Path) else name
        code = call("toplib.read", repr(path), **keywords)
        self._task = _Task(reader.instance, reader.error, tuple(reader.warnings), code)

    def _solve(self, job: Job, iterations: float, charts: bool, **_: object) -> View:
        self.result = None
        task = self._task
        instance = task.instance
        if instance is None:
            return View(None, task.error)
        budget = int(iterations)
        self.result = result = solve(instance, iterations=budget, **job._asdict())
        if not charts:
            figure, ax = board()
            _draw_map(result, ax)
        elif instance.windows is None:
            figure = _with_sweeps(result, max(budget // 4, 1), job)
        else:  # the day says more than other budgets do
            figure = _map_and_timeline(result)
        account = [reworded(line) for line in instance.account.lines()]
        doubts = [f"  warning: {doubt}" for doubt in task.warnings]
        text = "\n".join([repr(result), *_remarks(result), "", *account, *doubts])
        return View(figure, text, call("toplib.solve", task.code, iterations=budget))

    def _write(self, view: View) -> None:
        """Keep the account's indentation, and leave out what the messages above the map say."""
        super()._write(view._replace(text=view.text.partition("\n  warning: ")[0]))
        self.text.value = f"<div style='white-space:pre-wrap'>{self.text.value}</div>"
        if self.result is None and self._task.instance is not None:  # it was read, but not solved
            self.text.value = notice("error", view.text)
        display(self.text, view.text != self._reader.error)
        display(self.picture, view.figure is not None)
        self.note.value = ""

    def save_routes(self, folder: str = "saved") -> None:
        """Write the result on show to two new files, such as `routes-1.json` and `routes-1.csv`.

        Args:
            folder: Where to write them, "saved" by default.
        """
        result = self.result
        if result is None:
            self.note.value = "There are no routes to save."
            return
        first = free_path(folder, "routes", "json")
        second = free_path(folder, "routes", "csv")
        if self._saved(first, result.save) and self._saved(second, result.save):
            self.note.value = f"Saved {first} and {second}"


def _remarks(result: Result) -> list[str]:
    """What the status and the lengths of a result might be mistaken for."""
    top = result.instance
    if not isinstance(top, TOP) or not result.routes:
        return []
    remarks = []
    if result.status == "optimal":
        remarks.append("Optimal means that no plan scores more. One as good may be shorter.")
    start = result.routes[0][0]
    wait = 0 if top.windows is None else top.windows[start, 0]
    if wait > 0:
        when = f"{wait:g}" if top.time_zero is None else time_of_day(top.time_zero, wait)
        remarks.append(
            f"Each length, even an unused vehicle's, includes a wait of {wait:g} until "
            f"{top.mention(start)} opens at {when}."
        )
    return remarks


def _map_and_timeline(result: Result, time_zero: float | None = None) -> Figure:
    """A panel's figure: the map, and beside it each vehicle's day, as `plot_timeline` draws it."""
    figure, (big, day) = board(across=2)
    big.get_gridspec().set_width_ratios([2.7, 1])
    _draw_map(result, big)
    legend = plot_timeline(result, day, time_zero).get_legend()
    if legend:  # it is too wide for its column
        words = [text.get_text() for text in legend.get_texts()]
        key(figure, dict[str, Any](zip(words, legend.legend_handles)))
        legend.remove()
    ticks = [tick for tick in day.get_xticks() if 0 <= tick <= day.get_xlim()[1]]
    stride = math.ceil(len(ticks) / 3) or 1  # there is room for three
    day.set_xticks(ticks[::stride])
    return figure


def _with_sweeps(result: Result, iterations: int, job: Job) -> Figure:
    """The map, and beside it what other values of Tmax and other fleets would give."""
    instance = result.instance
    sweeps: dict[str, Any] = {}
    if isinstance(instance, TOP):
        sweeps["tmax"] = instance.tmax * np.linspace(0.5, 1.5, 5)
    most = min(instance.vehicles + 2, len(instance.customers))
    sweeps["vehicles"] = range(max(instance.vehicles - 2, 1), most + 1)

    def objective(variant: Problem) -> float:
        run = result
        if variant != instance:
            run = solve(variant, iterations=iterations, stop=job.stop)
        return run.objective if run.routes else np.nan

    figure, (big, *charts) = board(len(sweeps))
    big.get_gridspec().set_width_ratios([3, 1])
    _draw_map(result, big)
    for ax, (name, values) in zip(charts, sweeps.items()):
        ax.plot(values, [objective(instance.replace(**{name: value})) for value in values], "o-")
        ax.plot(getattr(instance, name), objective(instance), "o", ms=12, mfc="none", color="black")
        ticks = values if name == "vehicles" else values[::2]
        ax.set(xlabel=name, ylabel=result.measure, xticks=ticks)
        ax.margins(0.12)
    charts[0].set_title("ringed: the plan shown", size="small")
    return figure


def _draw_map(result: Result, ax: Axes) -> None:
    """The routes, with the names of a few points but not their scores, which would crowd them."""
    named = bool(result.instance.names) and result.instance.n <= MOST_NAMED
    plot_result(result, ax, labels=named, scores=False).set_title(result.summary())


def _with_columns(keywords: Keywords, roles: str) -> Keywords:
    """The keywords with the columns' roles, as in "x,y,score", in place of any others."""
    others = without(keywords, "columns", *ROLES)
    if roles.strip():
        others["columns"] = [word.strip() for word in roles.split(",")]
    return others
