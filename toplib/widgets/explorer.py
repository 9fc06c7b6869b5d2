"""One explorer for any instance and any method, on a map that can be edited by hand."""

import html
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import ipywidgets as ipw
import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Wedge

from toplib import datasets
from toplib.core import validate
from toplib.core.problems import TOP, Problem
from toplib.core.result import Result
from toplib.core.validate import Routes
from toplib.plots import board, line_style, literal, plot_history, plot_result
from toplib.plots.maps import drawing_order
from toplib.solver import methods_for
from toplib.widgets.browser import LiveChart, chart_of, ghost_of, layer_of, routes_of
from toplib.widgets.code_line import call, source_of
from toplib.widgets.colouring import sectors_of, steady_colours
from toplib.widgets.controls import choose, hint_of
from toplib.widgets.map_panel import MapPanel
from toplib.widgets.panel import Job, View, _close, free_path
from toplib.widgets.parameters import instance_controls, method_controls, tidy
from toplib.widgets.previews import attempt, attempts, repaired
from toplib.widgets.sketch import Action, History, Sketch


def explore(
    instance: Problem | str | Sequence[Problem | str], methods: str | Sequence[str] | None = None
) -> "Explorer":
    """A live map of an instance, with controls for a method, the convergence and the gap.

    Args:
        instance: An instance or its name, or a list of them to choose from.
        methods: The methods on offer, starting with the first. By default, all that apply.
    """
    items = instance if isinstance(instance, list | tuple) else [instance]
    instances: list[Any] = [
        datasets.load(item) if isinstance(item, str) else item for item in items
    ]
    if len({type(item) for item in instances}) != 1 or not isinstance(instances[0], Problem):
        raise ValueError("explore needs an instance or its name, or a list of them for one problem")
    usable = sorted(methods_for(instances[0]), key="search".__ne__)
    names = [methods] if isinstance(methods, str) else methods or usable
    return Explorer(instances, [validate.choice("method", name, usable) for name in names])


class Shown(NamedTuple):
    """Routes that went to the map, and the points and the settings that they were for."""

    result: Result
    sketch: Sketch
    settings: tuple[Any, ...]
    colours: dict[int, set[int]]  # the ids of each colour's customers


class Explorer(MapPanel):
    """What `explore` returns. `result` is the run on show, and `pinned` the one beside it.

    `instance` is what is drawn, with all edits by hand.
    """

    def __init__(self, instances: list[Problem], methods: list[str]) -> None:
        self.instances = instances
        self.result: Result | None = None
        self.pinned: Result | None = None
        self.chart = LiveChart()
        self._own = {
            method: method_controls(method, isinstance(instances[0], TOP)) for method in methods
        }
        self._fitted_to, self._cells = 0, dict[int, Any]()
        self._histories: dict[int, History] = {}
        self._shown: Shown | None = None
        labels = [(item.name or f"instance {i}", i) for i, item in enumerate(instances)]
        controls = {
            "instance": choose("instance", labels, "The points to work on."),
            "method": choose("method", methods, "The algorithm."),
        }
        self._fields = instance_controls(instances[0])
        own = {f"{m}.{key}": control for m in methods for key, control in self._own[m].items()}
        super().__init__(self._run, **controls, **self._fields, **own)
        self.pin_button = self.button("Pin this run", self.pin)
        unpin = self.button("Unpin", lambda: self.pin(False))
        self.toolbar.children += (self.button("Save map", self.save_map), self.pin_button, unpin)
        self.settings.add_class("toplib-hinted")
        self.side.children = (*self.side.children[:-1], self.chart, self.text)

    @property
    def instance(self) -> Problem:
        """The points on the map with the values of the sliders, as an ordinary instance."""
        values = {key: control.value for key, control in self._fields.items()}
        return self._history.now.instance(**_changes(self._history.now, values))

    @property
    def _history(self) -> History:
        if self._fitted_to not in self._histories:
            self._histories[self._fitted_to] = History(self.instances[self._fitted_to])
        return self._histories[self._fitted_to]

    def act(self, action: Action) -> None:
        """Move, add, remove or score a point; or undo, redo or reset."""
        self._history.act(action)

    def arrange(self) -> None:
        """Post the points, and show the instance's controls and the chosen method's, with help."""
        self._fit_controls()
        history = self._history
        steps = {"undo": history.at > 0, "redo": history.at < len(history.steps) - 1}
        steps |= {"reset": bool(history.now.keywords)}
        about = {"key": self._fitted_to, "next_id": history.next_id, "steps": steps}
        self._asked = history.now, self._post(layer_of(history.now) | about)
        shown = [self.controls["instance"]] if len(self.instances) > 1 else []
        shown += [*self._fields.values(), self.controls["method"]]
        shown += self._own[self.controls["method"].value].values()
        for control in (control for control in shown if id(control) not in self._cells):
            hint = ipw.HTML(html.escape(hint_of(control))).add_class("toplib-hint")
            self._cells[id(control)] = ipw.VBox([control, hint]).add_class("toplib-cell")
        self.settings.children = [self._cells[id(control)] for control in shown]

    def _fit_controls(self) -> None:
        """Fit the sliders to a newly chosen instance, and to the number of customers drawn."""
        if (chosen := self.controls["instance"].value) != self._fitted_to:
            self._fitted_to = chosen
            for key, model in instance_controls(self.instances[chosen]).items():
                for trait in ("max", "step", "value", "disabled"):
                    if model.has_trait(trait):
                        setattr(self._fields[key], trait, getattr(model, trait))
                _close(model, set())
        if most := self._fields.get("max_stops"):
            limit = self._history.now.base.fields()["max_stops"]
            unlimited = most.value == most.max and limit is None
            most.max = self._fields["min_stops"].max = _customers(self._history.now)
            most.value = most.max if unlimited else most.value

    def pin(self, keep: bool = True) -> None:
        """Keep the run on show beside the next ones, or let it go."""
        shown = self._shown if keep and self.result else None
        self.pinned = shown.result if shown else None
        self.note.value = "Pinned: change something to compare." if shown else ""
        self.map.ghost = (
            ghost_of(shown.sketch, shown.result, "Grey: the pinned run")
            | {"key": shown.settings[0]}
            if shown
            else {}
        )
        if not keep:
            self.refresh()

    def save_map(self, folder: str = "saved") -> Path | None:
        """Write the instance and its routes to a new file, which `toplib.load_result` reads."""
        if (result := self.result) is None:
            self.note.value = "There is no result to save."
            return None
        return self._saved(free_path(folder, "map", "json"), result.save)

    def _run(self, job: Job, instance: int, method: str, **values: Any) -> View:
        (sketch, stamp), self.result = self._asked, None
        changes = _changes(sketch, {key: values[key] for key in self._fields})
        keywords: dict[str, Any] = {"method": method} | {
            k: tidy(values[f"{method}.{k}"]) for k in self._own[method]
        }
        for key in keywords.keys() & {"iterations", "time_limit"}:
            keywords[key] = tidy(float(f"{keywords[key]:.2g}"))
        if "iterations" in keywords:
            keywords["iterations"] = round(keywords["iterations"])
        problem, settings = sketch.instance(**changes), (stamp["key"], changes, keywords)
        if stamp["turn"] == 1:  # nobody is watching yet
            runs = iter([attempt(problem, keywords, job)])
        else:
            runs = attempts(problem, keywords, job, self._start(sketch, problem, settings))
        for run in runs:
            self._deliver(answer := stamp | self._answer(run.result, sketch, settings))
        if self._stale:
            return View(None)
        result, pinned = run.result, {"pinned": self.pinned} if self.pinned else {}
        results, best = {"this run": result} | pinned, datasets.best_known(problem)
        self.chart.chart = chart_of(results, best)
        lines = [f"{label.capitalize()}: {_describe(each)}" for label, each in results.items()]
        code = call("toplib.solve", source_of(sketch.base, changes, sketch.keywords), run.keywords)
        if result.stats.get("interrupted"):
            code += "  # if it is not stopped, it may do better"
        elif run.keywords != keywords and job.stop.is_set():
            lines[0] += " Stopped early: the best routes so far."
        view = View(None, "\n".join(lines), code)
        return self._finish(view, partial(_figure, results, best), answer)

    def _start(self, sketch: Sketch, problem: Problem, settings: tuple[Any, ...]) -> Routes | None:
        """After an edit by hand, the routes on show, for the search to go on from."""
        shown = self._shown
        if not shown or shown.settings != settings or not sketch.keywords:
            return None
        index = {point: i for i, point in enumerate(sketch.ids)}
        routes = [[shown.sketch.ids[point] for point in route] for route in shown.result.routes]
        return repaired(problem, [[index[p] for p in route if p in index] for route in routes])

    def _answer(self, result: Result, sketch: Sketch, settings: tuple[Any, ...]) -> dict[str, Any]:
        """Make a result the one on show, and describe it for the map."""
        order, stops = drawing_order(result), result.stops
        groups = [{sketch.ids[point] for point in stops[r]} for r in order]
        same_map = self._shown and self._shown.sketch.base is sketch.base
        colours = steady_colours(groups, self._shown.colours if self._shown and same_map else {})
        self._shown = Shown(result, sketch, settings, dict(zip(colours, groups)))
        self.result = result
        status = result.summary() if result.routes else "no routes"
        if result.method != settings[-1]["method"]:
            status += ", by the search"
        answer = routes_of(sketch, result.instance, [result.routes[r] for r in order], colours)
        answer |= {"status": status, "notice": "" if any(stops) else result.message}
        return answer | {"sectors": sectors_of(result, dict(zip(order, colours)))}

    def _show(self, view: View) -> None:
        if self._finished is None and not self._stale:  # an error, perhaps after a preview
            self.result, self.chart.chart = None, {}
        super()._show(view)


def _customers(sketch: Sketch) -> int:
    return max(len(sketch.ids) - len({*sketch.base.starts, *sketch.base.ends}), 1)


def _changes(sketch: Sketch, values: dict[str, Any]) -> dict[str, Any]:
    """Those of the sliders' values that are not the instance's own."""
    own = sketch.base.fields()
    if "max_stops" in own:
        own["max_stops"] = min(own["max_stops"] or _customers(sketch), _customers(sketch))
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
            xy, colour = run.instance.coords, line_style(sector["colour"])["color"]
            wedge = tuple(xy[run.instance.start]), 9 * np.ptp(xy), sector["low"], sector["high"]
            ax.add_artist(Wedge(*wedge, fc=colour, alpha=0.15, lw=0, zorder=0))
    if charted:
        x = chart_of(runs, best)["x"]
        plot_history(runs, chart, x, best).legend(loc="lower left", bbox_to_anchor=(-0.2, 1))
        steps = [row[x] for run in runs.values() for row in run.log]
        if x == "iteration" and max(steps) >= 30 * max(min(steps), 1):
            chart.set(xscale="log", xlabel="iteration (log scale)")
    return figure


def _describe(result: Result) -> str:
    sentences = [f"{result.summary()} in {result.seconds:.2f} s."]
    if result.routes and (best := datasets.best_known(result.instance)) is not None:
        gap = datasets.gap(result.objective, best, isinstance(result.instance, TOP))
        sentences.append(f"Gap to the published best known, {best:g}: {round(gap, 2) + 0:.2f}%.")
    stats = {k: v for k, v in result.stats.items() if not k.startswith("best_")}
    counts = [f"{k} {v:,}" for k, v in stats.items() if type(v) is int and v < 10**15]
    if counts:
        sentences.append(f"Counts: {', '.join(counts)}.")
    return " ".join([*sentences, result.message]).strip()
