"""The two widgets that the browser draws, a map and a chart, and what Python tells them."""

import math
import re
from collections.abc import Sequence
from importlib import resources
from typing import Any

import anywidget
import traitlets

from toplib.core.checker import route_length, stops
from toplib.core.problems import TOP, Problem
from toplib.core.result import Result
from toplib.core.schedule import schedule
from toplib.formats.text import _clock_time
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
    return "".join([*(_module(m, done) for m in _IMPORT.findall(source)), _IMPORT.sub("", source)])


class LiveMap(anywidget.AnyWidget):
    """A map that sends each gesture to Python as a message, and draws what it is told.

    Attributes:
        sheet: The points. Its `turn` counts the changes, and `seen` is the last message acted on.
        answer: The routes, with the `turn` that they answer and whether they are `final`.
        ghost: Other routes to compare with, as lines.
    """

    _esm = _module("map.js", set())
    _css = (_WEB / "map.css").read_text("utf-8")
    sheet = traitlets.Dict().tag(sync=True)
    answer = traitlets.Dict().tag(sync=True)
    ghost = traitlets.Dict().tag(sync=True)


class LiveChart(anywidget.AnyWidget):
    """The convergence of one or two runs."""

    _esm = _module("chart.js", set())
    chart = traitlets.Dict().tag(sync=True)


def sheet_of(sketch: Sketch) -> dict[str, Any]:
    """A sketch's points, and what can be done with them."""
    base, places, points = sketch.base, sketch.drawn.tolist(), []
    roles = dict.fromkeys(getattr(base, "must_visit", ()), "required")
    roles |= dict.fromkeys(base.ends, "end") | dict.fromkeys(base.starts, "start")
    for point in sketch.ids:
        x, y = sketch.places.get(point) or places[point]
        row = {"id": point, "x": x, "y": y, "name": sketch.labels[point], "role": roles.get(point)}
        if isinstance(base, TOP) and row["role"] not in ("start", "end"):
            known = point in sketch.scores
            row["score"] = sketch.scores[point] if known else float(base.scores[point])
        points.append(row | ({"rules": _rules(base, point)} if point < base.n else {}))
    scores = sorted(base.scores[base.customers].tolist()) if isinstance(base, TOP) else []
    return {
        "points": points,
        "named": bool(base.names),
        "home": "depot" if base.terminal == base.start else "start",
        "movable": base.matrix is None,
        "to_scale": base.matrix is None and base.metric != "att",
        "globe": sketch.on_globe,
        "aspect": _aspect(sketch),
        "scored": isinstance(base, TOP),
        "usual_score": (scores[len(scores) // 2] or 1) if scores else 1,
    }


def routes_of(
    sketch: Sketch, instance: Problem, routes: Sequence[list[int]], colours: Sequence[int]
) -> dict[str, Any]:
    """Routes as ids, with their lengths, and a note of the arrival at each point."""
    rows, notes, lengths = [], dict[str, list[str]](), [route_length(instance, r) for r in routes]
    full = instance.tmax if isinstance(instance, TOP) else max(lengths, default=0)
    for route, colour, length in sorted(zip(routes, colours, lengths), key=lambda row: row[1]):
        served = stops(instance, route)
        words = f"{amount(length)} long, {len(served)} stop{'s' * (len(served) != 1)}"
        if isinstance(instance, TOP):
            words = f"{amount(length)} of {full:g}, score {instance.scores[served].sum():.10g}"
        ids, share = [sketch.ids[point] for point in route], min(length / (full or 1), 1)
        rows.append({"ids": ids, "colour": colour, "words": words, "share": share})
        for visit in schedule(instance, route)[1:] if served else ():
            note = f"Route {colour} arrives at {_time(sketch.base, visit.arrival)}"
            note += f" and waits {amount(visit.wait)}" if visit.wait else ""
            notes.setdefault(str(sketch.ids[visit.point]), []).append(note)
    return {"routes": rows, "notes": notes}


def ghost_of(sketch: Sketch, result: Result, label: str) -> dict[str, Any]:
    """A result's routes as lines that stay where they are when points move."""
    places = [sketch.places.get(point) or sketch.drawn[point].tolist() for point in sketch.ids]
    lines = [[places[point] for point in route] for route in result.routes]
    return {"label": label, "lines": lines, "aspect": _aspect(sketch)}


def chart_of(runs: dict[str, Result], best: float | None) -> dict[str, Any]:
    """The runs' histories: by iteration if all had a budget of those, and else by the clock."""
    x = "iteration" if all("iterations" in run.options for run in runs.values()) else "seconds"
    lines = []
    for number, (label, run) in enumerate(runs.items()):
        rows = [*run.log[: -1 : len(run.log) // MOST_CHARTED + 1], *run.log[-1:]]
        if rows and x == "iteration":  # a log may end with the last improvement
            rows.append(rows[-1] | {x: max(rows[-1][x], run.stats.get("iterations", 0))})
        for column, words in (("objective", label), ("bound", "bound")):
            steps = [[row[x], row.get(column)] for row in rows]
            if steps := [step for step in steps if step[1] is not None and math.isfinite(step[1])]:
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
    """A time, as on a clock if the instance's file gave clock times."""
    if (zero := getattr(base.account, "time_zero", None)) is None or not math.isfinite(time):
        return amount(time)
    return _clock_time(60 * zero + time)


def _rules(base: Problem, point: int) -> list[str]:
    rules = []
    if base.windows is not None:
        opens, closes = base.windows[point]
        until = f" to {_time(base, closes)}" if math.isfinite(closes) else ""
        rules += [f"Open from {_time(base, opens)}{until}"] if opens or until else []
    if base.service_times is not None and base.service_times[point]:
        rules.append(f"A visit takes {base.service_times[point]:g}")
    return rules
