"""One explorer for any instance and any method, on a map that can be edited by hand."""

import html
import threading
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import ipywidgets as ipw
import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Wedge

from toplib import datasets
from toplib.core import validate
from toplib.core.problems import MTSP, TOP, Problem
from toplib.core.result import Result
from toplib.core.validate import Routes
from toplib.plots import board, line_style, literal, plot_history, plot_result
from toplib.plots.maps import drawing_order
from toplib.runtime._catalogue import SEARCH
from toplib.runtime._code import is_function_text
from toplib.runtime._method import Method
from toplib.solver import _describe, methods_for
from toplib.widgets._saved_maps import SavedMap, in_colours, numbered_by_colour, saved_map
from toplib.widgets.browser import LiveChart, chart_of, ghost_of, routes_of
from toplib.widgets.code_line import call, source_of
from toplib.widgets.colouring import sectors_of, steady_colours
from toplib.widgets.controls import choose, hint_of
from toplib.widgets.map_panel import MapPanel
from toplib.widgets.panel import Job, View, _close, _values, free_path
from toplib.widgets.parameters import _keywords_from, instance_controls, method_controls, tidy
from toplib.widgets.previews import Attempt, _watched, attempt, attempts, repaired
from toplib.widgets.sketch import Action, Edits, Sketch

_Given = str | Callable[..., Any]  # a method, as `solve` takes it
_Map = Problem | Result | str | PathLike[str]
_FIRST_WAIT = 2.0  # seconds that a cell waits for a user's function, which then runs behind it


def explore(
    instance: _Map | Sequence[_Map],
    methods: _Given | Sequence[_Given] | None = None,
) -> "Explorer":
    """A live map of an instance, with controls for a method, the convergence and the gap.

    Show it by making it the last line of a notebook's cell. Drag a point to move it, click one to
    change its score or remove it, and click empty ground to add one. The routes follow.

    Args:
        instance: A `TOP`, an `MTSP` or a name that `toplib.load` knows; or a list of them, all of
            one problem, to choose from. A set such as "p3.2" is such a list. Each keeps its edits
            and its pinned run. A `Result`, or the path of a saved map (.json), opens with its own
            routes, until you change something.
        methods: A method of `toplib.solve`, or several to offer, starting with the first. By
            default, all that apply, starting with "search". A function of your own gets a control
            for each keyword whose default is a number, a bool, text, a tuple, a list or None; a
            `Literal` annotation makes it a menu.

    Returns:
        A `toplib.widgets.Panel`, with its `controls`, `view`, `wait`, `save` and `close`, and:

        - `instance`: what is drawn, with the edits and the sliders' values.
        - `result`: the run on show, or None.
        - `pin(keep=True)`: keeps that run beside the next ones, as `pinned`; False lets it go.
        - `save_map(folder="saved")`: writes the instance and its routes, numbered as on the
          screen, for `explore` or `toplib.load_result`.
        - `picture`: the map and the chart as an image widget, for where the map cannot be shown.

    Raises:
        ValueError: If the instances are not all of one problem, or a method does not apply.

    Example:
        >>> import toplib
        >>> explorer = toplib.explore("old_town", "grasp")
        >>> explorer.controls["tmax"].value = 10  # as if its slider were dragged
        >>> explorer.wait()
        True
        >>> explorer.instance.tmax, explorer.result.method
        (10.0, 'grasp')
        >>> explorer.close()
    """
    given: Sequence[Any] = instance if isinstance(instance, list | tuple) else [instance]
    items: list[Any] = [item for each in given for item in datasets._members(each) or [each]]
    saved = {i: found for i, found in enumerate(map(saved_map, items)) if found}
    items = [saved[i].result.instance if i in saved else item for i, item in enumerate(items)]
    instances: list[Any] = [
        datasets.load(item) if isinstance(item, str) else item for item in items
    ]
    if len({type(item) for item in instances}) != 1 or not isinstance(instances[0], Problem):
        raise ValueError(
            "explore needs an instance, its name or a saved map, or a list of them for one problem"
        )
    usable = sorted(methods_for(instances[0]), key=lambda name: name != SEARCH.name)
    if isinstance(methods, str) or callable(methods):
        methods = [methods]
    offered = list(methods or usable)
    for method in offered:
        if not (callable(method) or is_function_text(method)):
            validate.choice("method", method, usable)
    return Explorer(instances, offered, saved)


class Settings(NamedTuple):
    """What the controls ask for."""

    key: int  # the number of the instance
    changes: dict[str, Any]  # to that instance
    keywords: dict[str, Any]  # of `solve`


class Shown(NamedTuple):
    """Routes that went to the map, and the points and the settings that they were for."""

    result: Result
    sketch: Sketch
    settings: Settings
    colours: dict[int, set[int]]  # the ids of each colour's customers


class Explorer(MapPanel):
    """What `explore` returns. `result` is the run on show, and `pinned` the one beside it.

    `instance` is what is drawn, with all edits by hand.
    """

    def __init__(
        self,
        instances: list[Problem],
        methods: Sequence[_Given],
        saved: dict[int, SavedMap] | None = None,
    ) -> None:
        self.instances = instances
        self.result: Result | None = None
        self._saved_maps = saved or {}  # by the number of the instance, as are the next two
        self._first_settings: dict[int, Settings] = {}
        self._pins: dict[int, Shown] = {}
        self.chart = LiveChart()
        self._methods = _by_label(methods)
        self._own = {
            label: method_controls(method, isinstance(instances[0], TOP))
            for label, (_, method) in self._methods.items()
        }
        self._cut_short = False  # whether the first run took too long to wait for
        self._fitted_to = 0  # the instance that the sliders are for
        self._cells: dict[ipw.ValueWidget, ipw.VBox] = {}  # each control over its line of help
        self._histories: dict[int, Edits] = {}
        self._shown: Shown | None = None
        labels = [(item.name or f"instance {i}", i) for i, item in enumerate(instances)]
        self._fields = instance_controls(instances[0])
        own = {f"{m}.{key}": control for m in self._own for key, control in self._own[m].items()}
        super().__init__(
            self._run,
            instance=choose("instance", labels, "The points to work on."),
            method=choose("method", list(self._methods), "The algorithm."),
            **self._fields,
            **own,
        )
        self.pin_button = self.button("Pin this run", self.pin)
        unpin = self.button("Unpin", lambda: self.pin(False))
        self.toolbar.children += (self.button("Save map", self.save_map), self.pin_button, unpin)
        self.settings.add_class("toplib-hinted")
        self.side.children = (*self.side.children[:-1], self.chart, self.text)
        if self._cut_short:
            self.refresh()

    @property
    def instance(self) -> Problem:
        """The points on the map with the values of the sliders, as an ordinary instance."""
        sketch = self._history.now
        return sketch.instance(**_changes(sketch, _values(self._fields)))

    @property
    def pinned(self) -> Result | None:
        """The run that was pinned on this instance, if any."""
        pin = self._pins.get(self._fitted_to)
        return pin.result if pin else None

    @property
    def _history(self) -> Edits:
        if self._fitted_to not in self._histories:
            self._histories[self._fitted_to] = Edits(self.instances[self._fitted_to])
        return self._histories[self._fitted_to]

    def act(self, action: Action) -> None:
        """Move, add, remove or score a point; or undo, redo or reset."""
        self._history.act(action)

    def arrange(self) -> None:
        """Post the points, and show the instance's controls and the chosen method's, with help."""
        self._fit_controls()
        history = self._history
        sketch = history.now
        steps = history.possible() | {"reset": bool(sketch.keywords)}
        stamp = self._post(sketch, key=self._fitted_to, next_id=history.next_id, steps=steps)
        self._asked = sketch, stamp
        method = self.controls["method"]
        shown = [*self._fields.values(), method, *self._own[method.value].values()]
        if len(self.instances) > 1:
            shown.insert(0, self.controls["instance"])
        self.settings.children = [self._cell(control) for control in shown]

    def _cell(self, control: ipw.ValueWidget) -> ipw.VBox:
        if control not in self._cells:
            hint = ipw.HTML(html.escape(hint_of(control))).add_class("toplib-hint")
            self._cells[control] = ipw.VBox([control, hint]).add_class("toplib-cell")
        return self._cells[control]

    def _fit_controls(self) -> None:
        """Fit the sliders to a newly chosen instance, and to the number of customers drawn."""
        chosen = self.controls["instance"].value
        if chosen != self._fitted_to:
            self._fitted_to = chosen
            self.note.value = ""
            self._show_pin()
            for key, model in instance_controls(self.instances[chosen]).items():
                for trait in ("max", "step", "value", "disabled"):
                    if model.has_trait(trait):
                        setattr(self._fields[key], trait, getattr(model, trait))
                _close(model, set())
        sketch = self._history.now
        if isinstance(sketch.base, MTSP):
            most = self._fields["max_stops"]
            unlimited = most.value == most.max and sketch.base.max_stops is None
            most.max = self._fields["min_stops"].max = _customers(sketch)
            if unlimited:
                most.value = most.max

    def pin(self, keep: bool = True) -> None:
        """Keep the run on show beside the next ones, or let it go."""
        if keep and self.result and self._shown:
            self._pins[self._shown.settings.key] = self._shown
            self.note.value = "Pinned: change something to compare."
        else:
            self._pins.pop(self._fitted_to, None)
            self.note.value = ""
        self._show_pin()
        if not keep:
            self.refresh()

    def _show_pin(self) -> None:
        key = self._fitted_to
        pin = self._pins.get(key)
        self.map.ghost = (
            ghost_of(pin.sketch, pin.result, "Grey: the pinned run", key) if pin else {}
        )

    def save_map(self, folder: str = "saved") -> Path | None:
        """Write the instance and its routes to a new file, for `explore` or `load_result`."""
        result = self.result
        if result is None:
            self.note.value = "There is no result to save."
            return None
        return self._saved(free_path(folder, "map", "json"), numbered_by_colour(result).save)

    def _run(self, job: Job, instance: int, method: str, **values: Any) -> View:
        sketch, stamp = self._asked
        self.result = None
        changes = _changes(sketch, {key: values[key] for key in self._fields})
        given, described = self._methods[method]
        own = {key: values[f"{method}.{key}"] for key in self._own[method]}
        keywords = {"method": given} | _keywords_from(described, own)
        settings = Settings(stamp["key"], changes, keywords)
        problem = sketch.instance(**changes)

        def show(result: Result) -> dict[str, Any]:
            answer = stamp | self._answer(result, sketch, settings, described)
            if result.routes or not self._stale:
                self._deliver(answer)
            return answer

        runs: Iterable[Attempt]
        saved = self._saved_maps.get(settings.key)
        is_untouched = settings == self._first_settings.setdefault(settings.key, settings)
        as_saved = saved if is_untouched and not sketch.keywords else None
        if as_saved:
            runs = [Attempt(as_saved.result, keywords)]
        elif stamp["turn"] == 1:  # nobody is watching yet
            runs = [self._first_attempt(problem, described, keywords, job)]
        elif described.yields:
            runs = [_watched(problem, keywords, job, show)]
        else:
            runs = attempts(problem, keywords, job, self._start(sketch, problem, settings))
        for result, used in runs:  # noqa: B007 (the last run's keywords go into the line of code)
            answer = show(result)
        if self._stale:
            return View(None)

        results = {"as saved" if as_saved else "this run": self.result or result}
        if self.pinned:
            results["pinned"] = self.pinned
        best = datasets.best_known(problem)
        self.chart.chart = chart_of(results, best)
        lines = [f"{label.capitalize()}: {_in_words(each)}" for label, each in results.items()]
        code = call("toplib.solve", _source(sketch, changes, saved), **used)
        if as_saved:
            code = as_saved.code
        elif result.stats.get("interrupted"):
            code += "  # if it is not stopped, it may do better"
        elif used != keywords and job.stop.is_set():
            lines[0] += " Stopped early: the best routes so far."
        self._finished = partial(_figure, results, best), answer
        return View(None, "\n".join(lines), code)

    def _first_attempt(
        self, problem: Problem, method: Method, keywords: dict[str, Any], job: Job
    ) -> Attempt:
        """The run that the cell waits for. There is no Stop button yet, so it must be short."""

        def give_up() -> None:
            self._cut_short = True
            job.stop.set()

        timer = threading.Timer(_FIRST_WAIT, give_up)
        if method.function is not None:
            timer.start()
        try:
            return attempt(problem, keywords, job)
        finally:
            timer.cancel()

    def _start(self, sketch: Sketch, problem: Problem, settings: Settings) -> Routes | None:
        """After an edit by hand, the routes on show, for the search to go on from."""
        shown = self._shown
        if not shown or shown.settings != settings or not sketch.keywords:
            return None
        index = {point: i for i, point in enumerate(sketch.ids)}
        routes = map(shown.sketch.ids_of, shown.result.routes)
        return repaired(problem, [[index[p] for p in route if p in index] for route in routes])

    def _answer(
        self, result: Result, sketch: Sketch, settings: Settings, method: Method
    ) -> dict[str, Any]:
        """Make a result the one on show, and describe it for the map."""
        order = drawing_order(result)
        stops = result.stops
        groups = [set(sketch.ids_of(stops[r])) for r in order]
        before = {}
        if self._shown and self._shown.sketch.base is sketch.base:
            before = self._shown.colours
        saved = self._saved_maps.get(settings.key)
        is_saved = saved is not None and result is saved.result
        colours = steady_colours(groups, {} if is_saved else before)
        if len(result.instance.starts) > 1:  # a vehicle with its own start keeps its number
            colours = order
        result = in_colours(result, order, colours)
        self._shown = Shown(result, sketch, settings, dict(zip(colours, groups)))
        self.result = result
        status = result.summary() if result.routes else "no routes"
        if is_saved:
            status += ", as saved"
        elif result.method != method.name:
            status += ", by the search"
        answer = routes_of(sketch, result.instance, [result.routes[r] for r in order], colours)
        return answer | {
            "status": status,
            "notice": "" if any(stops) else result.message,
            "sectors": sectors_of(result, dict(zip(order, colours))),
        }

    def _show(self, view: View) -> None:
        if self._finished is None and not self._stale:  # an error, perhaps after a preview
            self.result = None
            self.chart.chart = {}
        super()._show(view)


def _by_label(methods: Sequence[_Given]) -> dict[str, tuple[_Given, Method]]:
    """Each method with its description, by its name. A second one of a name is numbered."""
    labelled: dict[str, tuple[_Given, Method]] = {}
    for given in methods:
        method = _describe(given)
        namesakes = sum(other.name == method.name for _, other in labelled.values())
        label = f"{method.name} ({namesakes + 1})" if namesakes else method.name
        labelled[label] = given, method
    return labelled


def _source(sketch: Sketch, changes: dict[str, Any], saved: SavedMap | None) -> str:
    """The code that gives the instance on show."""
    if not (saved or sketch.keywords):
        return source_of(sketch.base, **changes)
    base = f"{saved.code}.instance" if saved else source_of(sketch.base)
    if sketch.keywords:
        return call("toplib.edit", base, **sketch.keywords, **changes)
    return call(f"{base}.replace", **changes) if changes else base


def _customers(sketch: Sketch) -> int:
    return max(len(sketch.ids) - len({*sketch.base.starts, *sketch.base.ends}), 1)


def _changes(sketch: Sketch, values: dict[str, Any]) -> dict[str, Any]:
    """Those of the sliders' values that are not the instance's own."""
    own = sketch.base.fields()
    if "max_stops" in own:
        own["max_stops"] = min(own["max_stops"] or np.inf, _customers(sketch))
    return {key: tidy(value) for key, value in values.items() if value != own[key]}


def _figure(runs: dict[str, Result], best: float | None) -> Figure:
    """The maps of one or two runs, and their convergence if there is more to it than a point."""
    charted = any(len(run.log) > 1 for run in runs.values())
    figure, _ = board(int(charted), across=len(runs))
    figure.set_figwidth(figure.get_figwidth() * (1 + 0.4 * (len(runs) - 1)))
    chart = figure.axes[-1]
    for ax, (label, run) in zip(figure.axes, runs.items()):
        plot_result(run, ax).set_title(literal(f"{label}: {run.method}\n{run.summary()}"))
        for sector in sectors_of(run, {r: k for k, r in enumerate(drawing_order(run))}):
            xy = run.instance.coords
            colour = line_style(sector["colour"])["color"]
            wedge = tuple(xy[run.instance.start]), 9 * np.ptp(xy), sector["low"], sector["high"]
            ax.add_artist(Wedge(*wedge, fc=colour, alpha=0.15, lw=0, zorder=0))
    if charted:
        x = chart_of(runs, best)["x"]
        plot_history(runs, chart, x, best).legend(loc="lower left", bbox_to_anchor=(-0.2, 1))
        steps = [row[x] for run in runs.values() for row in run.log]
        if x == "iteration" and max(steps) >= 30 * max(min(steps), 1):
            chart.set(xscale="log", xlabel="iteration (log scale)")
    return figure


def _in_words(result: Result) -> str:
    words = f"{result.summary()} in {result.seconds:.2f} s."
    best = datasets.best_known(result.instance)
    if result.routes and best is not None:
        gap = datasets.gap(result.objective, best, isinstance(result.instance, TOP))
        words += f" Gap to the published best known, {best:g}: {round(gap, 2):z.2f}%."
    counts = [
        f"{key} {value:,}"
        for key, value in result.stats.items()
        if not key.startswith("best_") and type(value) is int and value < 10**15
    ]
    if counts:
        words += f" Counts: {', '.join(counts)}."
    return f"{words} {result.message}".strip()
