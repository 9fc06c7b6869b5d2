"""From a user's own file to saved routes, without code."""

import math
import os
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

import ipywidgets as ipw
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from toplib.core.problems import TOP, Problem
from toplib.core.result import Result
from toplib.formats import FormatError
from toplib.formats.reading import read_quietly
from toplib.formats.text import _MissingTmax
from toplib.plots import board, key, plot_result, plot_timeline
from toplib.solver import solve
from toplib.widgets.code_line import call
from toplib.widgets.controls import choose, slider
from toplib.widgets.panel import Job, Panel, View, free_path
from toplib.widgets.parameters import _farthest, _rounded_up, tidy

_ENDS = ("start", "last", "anywhere")
MOST_NAMED = 25  # points


class Workbench(Panel):
    """From your own file to saved routes: pick or upload it, set the fleet and Tmax, and save.

    Show it by making it the last line of a notebook's cell. It is a `Panel`, and reads files as
    `toplib.read` does. It shows the routes and what was read, and beside them what another Tmax or
    fleet would give or, with time windows, each vehicle's day.

    Args:
        folder: The folder whose files are on offer; by default, the present one. The first of
            them is solved at once.

    Attributes:
        result: The run on show, or None. `save_routes` writes it as JSON and as CSV.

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
        suffixes = (".csv", ".tsv", ".xlsx", ".txt", ".tsp", ".atsp", ".oplib", ".gpx", ".geojson")
        paths = sorted(path for path in Path(folder).iterdir() if path.suffix.lower() in suffixes)
        self.sources: dict[str, Any] = {path.name: path for path in paths}
        self.result: Result | None = None
        self._opened: Path | dict[str, Any] | None = None  # the source that was read last
        self._columns = ""  # and what was typed as its columns
        self._fitted_to: dict[str, Any] = {}  # the speed and the end behind the range of Tmax
        self._suggested = 0.0  # the Tmax that was chosen for the user, if one was
        self._instance: Problem | ValueError = ValueError("upload a file")
        self.upload = ipw.FileUpload(description="Upload a file", layout={"width": "150px"})
        self.upload.observe(self._receive, "value")
        super().__init__(
            self._solve,
            file=choose("file", list(self.sources)),
            vehicles=slider("vehicles", 2, 1, 10),
            tmax=slider("tmax", 1.0, 0.0, 2.0, 0.1),
            end=choose("routes end at", list(_ENDS)),
            iterations=slider("iterations", 20_000, 1000, 10**7, None),
            speed=slider(
                "speed",
                1.0,
                0.01,
                100,
                None,
                "Distance for each unit of time. On foot, in km and minutes: 0.08.",
            ),
            columns=ipw.Text(
                description="columns",
                placeholder="no header: name,x,y,score",
                continuous_update=False,
            ),
        )
        self.toolbar.children += (self.button("Save routes", self.save_routes),)
        # The routes and the account are too long for the column of controls.
        self.side.children = [part for part in self.side.children if part is not self.text]
        self.stage.children += (self.text,)

    def _receive(self, _: object) -> None:
        entries = self.upload.value
        if isinstance(entries, dict):  # ipywidgets 7
            entries = [entry | {"name": name} for name, entry in entries.items()]
        menu = self.controls["file"]
        for entry in entries:
            name = entry["name"]
            self.sources[name] = {"name": name, "content": bytes(entry["content"])}
            self._muted = True
            menu.options = list(self.sources)
            menu.value = name
            self._muted = False
            self.refresh()

    def arrange(self) -> None:
        """Read a newly chosen file, and fit the controls to it."""
        source = self.sources.get(self.controls["file"].value)
        columns = self.controls["columns"]
        if source is not self._opened:
            columns.value = ""
        if source is not self._opened or columns.value != self._columns:
            self._opened = source
            self._columns = columns.value
            try:
                self._instance = _open(source, **_listed(columns.value))
                self._fit(self._instance)
            except ValueError as error:
                self._instance = error
        shown = dict(self.controls)
        if isinstance(self._instance, TOP):
            self._fit_tmax(self._instance)
        else:
            del shown["tmax"]
        self.settings.children = [self.upload, *shown.values()]

    def _fit(self, instance: Problem) -> None:
        """Start the controls at what the file says."""
        vehicles = self.controls["vehicles"]
        vehicles.max = max(10, instance.vehicles)
        stated = instance.vehicles > 1 or getattr(instance, "tmax", 0) > 0
        vehicles.value = instance.vehicles if stated else min(2, len(instance.customers) or 1)
        self.controls["speed"].value = 1.0
        end = self.controls["end"]
        if isinstance(instance.end, int):
            end.options = [*zip(_ENDS, _ENDS), (instance.mention(instance.end), instance.end)]
        else:
            end.options = _ENDS
        end.value = "start"
        if isinstance(instance, TOP):
            would_end_at_a_prize = instance.end == "last" and instance.scores[-1]
            if not would_end_at_a_prize:
                end.value = instance.end
            tmax = self.controls["tmax"]
            tmax.max = tmax.value = instance.tmax
            self._fitted_to = {}
            self._suggested = 0.0

    def _fit_tmax(self, top: TOP) -> None:
        """Fit the slider to a new speed or end. A Tmax from the file or from the user stays."""
        changes = {
            "speed": tidy(self.controls["speed"].value, 2),
            "end": self.controls["end"].value,
        }
        if changes == self._fitted_to:
            return
        self._fitted_to = changes
        with suppress(ValueError):  # `_solve` meets the same error, and says it
            top = top.replace(**changes)
        closings = [] if top.windows is None else filter(np.isfinite, top.windows[:, 1])
        farthest = _rounded_up(max([_farthest(top), *closings]))
        visits = 0 if top.service_times is None else top.service_times.sum()
        tmax = self.controls["tmax"]
        tmax.max = max(4 * max(farthest, top.tmax) + visits, tmax.value)
        tmax.step = tidy(farthest / 50, 1)
        if tmax.value == self._suggested:
            self._suggested = tmax.value = farthest

    def _solve(
        self,
        job: Job,
        file: str,
        vehicles: int,
        tmax: float,
        end: str | int,
        iterations: float,
        speed: float,
        columns: str,
    ) -> View:
        self.result = None
        if isinstance(self._instance, ValueError):
            return View(None, str(self._instance))
        chosen: dict[str, Any] = {"vehicles": vehicles, "end": end}
        if isinstance(self._instance, TOP):
            chosen["tmax"] = round(tmax, 9)
        speed = tidy(speed, 2)
        if speed != 1:
            chosen["speed"] = speed
        chosen |= _listed(columns)
        source = self.sources[file]
        instance = read_quietly(source, **chosen)  # so that its account is of these
        budget = int(tidy(iterations, 2))
        self.result = result = solve(instance, iterations=budget, **job._asdict())
        if instance.windows is None:
            figure = _with_sweeps(result, budget // 4, job)
        else:  # the day says more than other budgets do
            figure = _map_and_timeline(result, instance.account.time_zero)
        path = os.path.relpath(source) if isinstance(source, Path) else file
        code = call("toplib.solve", call("toplib.read", repr(path), **chosen), iterations=budget)
        return View(figure, f"{result!r}\n\n{instance.account}", code)

    def _write(self, view: View) -> None:
        """Keep the account's indentation, and let an error take the picture's place."""
        super()._write(view)
        self.text.value = f"<div style='white-space:pre-wrap'>{self.text.value}</div>"
        self.picture.layout.display = "none" if view.figure is None else None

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


def _listed(columns: str) -> dict[str, Any]:
    """The keyword for what was typed as the columns, if anything was."""
    return {"columns": [word.strip() for word in columns.split(",")]} if columns.strip() else {}


def _open(source: Any, **keywords: Any) -> Problem:
    """Read a file that may lack a Tmax, which the slider then supplies."""
    try:
        instance = read_quietly(source, **keywords)
    except _MissingTmax:
        return read_quietly(source, tmax=0, **keywords)
    if instance.account.left_out and not isinstance(instance, TOP):
        with suppress(FormatError):  # a header such as poiScore gives scores only with a Tmax
            return read_quietly(source, tmax=0, **keywords)
    return instance
