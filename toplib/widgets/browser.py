"""The two widgets that the browser draws, a map and a chart, and what Python tells them."""

import math
import re
from collections.abc import Sequence
from importlib import resources
from typing import Any

import anywidget
import traitlets

from toplib.core._clock import time_of_day
from toplib.core.checker import route_length, stops
from toplib.core.problems import TOP, Problem
from toplib.core.result import Result
from toplib.core.schedule import schedule
from toplib.plots.maps import short
from toplib.widgets.sketch import Sketch

_WEB = resources.files("toplib.widgets") / "web"
_IMPORT = re.compile(r'^import .* from "\./(\w+\.js)";\n', re.MULTILINE)
MOST_CHARTED = 300  # rows of a history


def _module(name: str, done: set[str]) -> str:
    """A module after those that it imports, since the browser gets one text and no folder."""
    if name in done:
        return ""
    done.add(name)
    source = (_WEB / name).read_text("utf-8")
    imported = "".join(_module(other, done) for other in _IMPORT.findall(source))
    return imported + _IMPORT.sub("", source)


class LiveMap(anywidget.AnyWidget):
    """A map that sends each gesture to Python as a message, and draws what it is told.

    Attributes:
        layer: The points. Its `turn` counts the changes, and `seen` is the last message acted on.
        answer: The routes, with the `turn` that they answer and whether they are `final`.
        ghost: Other routes to compare with, as lines.
    """

    _esm = _module("map.js", set())
    _css = (_WEB / "map.css").read_text("utf-8")
    layer = traitlets.Dict().tag(sync=True)
    answer = traitlets.Dict().tag(sync=True)
    ghost = traitlets.Dict().tag(sync=True)


class LiveChart(anywidget.AnyWidget):
    """The convergence of one or two runs."""

    _esm = _module("chart.js", set())
    chart = traitlets.Dict().tag(sync=True)


def layer_of(sketch: Sketch) -> dict[str, Any]:
    """A sketch's points, and what can be done with them."""
    base = sketch.base
    scores = sorted(base.scores[base.customers].tolist()) if isinstance(base, TOP) else []
    median = scores[len(scores) // 2] if scores else 0
    return {
        "points": _points(sketch),
        "named": bool(base.names),
        "home": "depot" if base.terminal == base.start else "start",
        "movable": base.matrix is None,
        "to_scale": base.matrix is None and base.metric != "att",
        "globe": sketch.on_globe,
        "aspect": _aspect(sketch),
        "scored": isinstance(base, TOP),
        "usual_score": median or 1,
    }


def _points(sketch: Sketch) -> list[dict[str, Any]]:
    """Each point's place, name and role, with its score and its rules if it has any."""
    base = sketch.base
    roles = dict.fromkeys(getattr(base, "must_visit", ()), "required")
    roles |= dict.fromkeys(base.ends, "end")
    roles |= dict.fromkeys(base.starts, "start")
    rows = []
    for point in sketch.ids:
        x, y = sketch.place(point)
        row = {"id": point, "x": x, "y": y, "name": sketch.labels[point], "role": roles.get(point)}
        if point in sketch.scores:
            row["score"] = sketch.scores[point]
        elif isinstance(base, TOP) and row["role"] not in ("start", "end"):
            row["score"] = float(base.scores[point])
        if point < base.n:
            row["rules"] = _rules(base, point)
        rows.append(row)
    return rows


def routes_of(
    sketch: Sketch, instance: Problem, routes: Sequence[list[int]], colours: Sequence[int]
) -> dict[str, Any]:
    """Routes as ids, with their lengths, and a note of the arrival at each point."""
    lengths = [route_length(instance, route) for route in routes]
    full = instance.tmax if isinstance(instance, TOP) else max(lengths, default=0)
    rows = []
    notes: dict[str, list[str]] = {}
    for colour, route, length in sorted(zip(colours, routes, lengths)):
        served = stops(instance, route)
        if isinstance(instance, TOP):
            words = f"{amount(length)} of {full:g}, score {instance.scores[served].sum():.10g}"
        else:
            noun = "stop" if len(served) == 1 else "stops"
            words = f"{amount(length)} long, {len(served)} {noun}"
        share = min(length / (full or 1), 1)
        rows.append({"ids": sketch.ids_of(route), "colour": colour, "words": words, "share": share})
        if not served:
            continue
        for visit in schedule(instance, route)[1:]:
            note = f"Route {colour} arrives at {_time(sketch.base, visit.arrival)}"
            if visit.wait:
                note += f" and waits {amount(visit.wait)}"
            notes.setdefault(str(sketch.ids[visit.point]), []).append(note)
    return {"routes": rows, "notes": notes}


def ghost_of(sketch: Sketch, result: Result, label: str, key: int) -> dict[str, Any]:
    """A result's routes as lines that stay where they are when points move.

    `key` is that of the layer which they belong to.
    """
    lines = [[sketch.place(point) for point in sketch.ids_of(route)] for route in result.routes]
    return {"label": label, "lines": lines, "key": key}


def chart_of(runs: dict[str, Result], best: float | None) -> dict[str, Any]:
    """The runs' histories: by iteration if all had a budget of those, and else by the clock."""
    x = "iteration" if all("iterations" in run.options for run in runs.values()) else "seconds"
    lines = []
    for number, (label, run) in enumerate(runs.items()):
        stride = len(run.log) // MOST_CHARTED + 1
        rows = run.log[:-1:stride] + run.log[-1:]
        if rows and x == "iteration":  # a log may end with the last improvement
            rows.append(rows[-1] | {x: max(rows[-1][x], run.stats.get("iterations", 0))})
        for column, words in (("objective", label), ("bound", "bound")):
            known = [row for row in rows if row.get(column) is not None]
            steps = [[row[x], row[column]] for row in known if math.isfinite(row[column])]
            if steps:
                lines.append({"label": words, "run": number, "kind": column, "steps": steps})
    return {"x": x, "y": next(iter(runs.values())).measure, "lines": lines, "best": best}


def amount(length: float) -> str:
    """A length or a time in a few digits."""
    return short(float(length)) if math.isfinite(length) else "∞"


def _aspect(sketch: Sketch) -> float:
    """How much taller than wide a unit is drawn."""
    middle = (sketch.drawn[:, 1].min() + sketch.drawn[:, 1].max()) / 2
    return 1 / max(math.cos(math.radians(middle)), 0.05) if sketch.on_globe else 1


def _time(base: Problem, time: float) -> str:
    """A time, as on a clock if the instance has one."""
    if base.time_zero is None or not math.isfinite(time):
        return amount(time)
    return time_of_day(base.time_zero, time)


def _rules(base: Problem, point: int) -> list[str]:
    rules = []
    if base.windows is not None:
        opens, closes = base.windows[point]
        until = f" to {_time(base, closes)}" if math.isfinite(closes) else ""
        if opens or until:
            rules.append(f"Open from {_time(base, opens)}{until}")
    if base.service_times is not None and base.service_times[point]:
        unit = "" if base.time_zero is None else "minutes"
        if base.account is not None:
            unit = base.account.units.get("visits", unit)
        time = base.service_times[point]
        rules.append(
            f"A visit takes {time:g} {unit.removesuffix('s') if time == 1 else unit}".strip()
        )
    return rules
