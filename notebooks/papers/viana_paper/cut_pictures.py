"""A violated min-cut and a triangle clique, in the LP solutions of one small instance."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

import toplib
from toplib import plots
from toplib.course.paper import Exhibit, Job
from toplib.scenes.bcp import plot_min_cut

Weights = dict[str, float]  # of walks, which are written as words
Flow = dict[tuple[int, int], float]

TINY = toplib.TOP(
    coords=[(0, 0), (2, 4), (2, 2), (0, -2), (2, -1), (5, -4), (7, 0)],
    scores=[0, 8, 2, 7, 9, 8, 0],
    names=list("SABCDFE"),
    vehicles=2,
    tmax=13,
    metric="ceil_2d",
    rounding="tsplib",
)
SKETCH = toplib.TOP([(0, 1), (4, 4), (4, 0), (8, 1)], [0, 1, 1, 0], 1, 99, names=list("SABE"))
HALVES = {"SCFE": 0.5, "SCDE": 0.5, "SDFE": 0.5}


def lp_solutions(job: Job) -> dict[str, Weights]:
    """The weight of each walk, before and after the min-cut on A and B is added."""
    return {"before": HALVES | {"SBABE": 0.5}, "after": HALVES | {"SBABE": 0.25, "SAE": 0.25}}


def lp_value(weights: Weights) -> float:
    """The score that an LP solution collects."""
    scores = {TINY.label(point): score for point, score in enumerate(TINY.scores)}
    return sum(weight * scores[point] for walk, weight in weights.items() for point in walk)


def violated_min_cut(solutions: dict[str, Weights]) -> Exhibit:
    """The flow through A and B, without the cut and with it."""
    figure, axes = plots.panels(1, 2, height=1.2)
    titles = ["(a) Without the cut", "(b) With the cut"]
    rows = []
    for ax, title, (when, weights) in zip(axes, titles, solutions.items()):
        flow = _sketch_flow(weights)
        symbols = _draw_min_cut(flow, ax)
        ax.set_title(f"{title}: bound {lp_value(weights):g}")
        rows += [[when, SKETCH.label(i), SKETCH.label(j), flow[i, j]] for i, j in flow]
    plots.key(figure, symbols)
    caption = (
        "The part of two LP solutions that passes through A and B, not to scale. In (a) a flow of "
        "0.5 enters the shaded set, yet B is visited in full. The min-cut inequality forbids that. "
        "Our example, in place of Figures 3.2 to 3.5 of Viana."
    )
    return Exhibit(figure, caption, pd.DataFrame(rows, columns=["cut", "from", "to", "flow"]))


def triangle_clique(solutions: dict[str, Weights]) -> Exhibit:
    """The timetable of the three half routes, and their conflicts."""
    times = _timetable(solutions["after"])
    figure, ax = plots.panels(wide=True, height=0.8)
    arc = _draw_half_routes(times, ax)
    conflict = _draw_conflicts(ax)
    ax.set(xlabel="minute", xticks=range(14), ylim=(2.4, -0.4))
    ax.set_title("No plan can drive two of the three thick arcs")
    plots.key(figure, {"a timed arc among C, D and F": arc, "a conflict": conflict})
    caption = (
        "A timetable of three routes that an LP solution weights by 0.5 each. Every two of the "
        "thick arcs conflict, so a triangle clique cut limits their total flow to 1, where the LP "
        "has 1.5. Our example, after Poggi, Viana and Uchoa (2010)."
    )
    return Exhibit(figure, caption, times)


def _points(top: toplib.TOP, walk: str) -> list[int]:
    names = [top.label(point) for point in range(top.n)]
    return [names.index(letter) for letter in walk]


def _sketch_flow(weights: Weights) -> Flow:
    """The total weight on each arc of the walks through A and B."""
    flow: Flow = defaultdict(float)
    for walk, weight in weights.items():
        if walk not in HALVES:
            for arc in pairwise(_points(SKETCH, walk)):
                flow[arc] += weight
    return flow


def _draw_min_cut(flow: Flow, ax: Axes) -> dict[str, Any]:
    inside = (1, 2)
    member = 2
    entries = [f"{flow[i, j]:g}" for i, j in flow if i not in inside and j in inside]
    visits = [f"{flow[i, j]:g}" for i, j in flow if j == member]
    symbols = plot_min_cut(SKETCH, flow, inside, member, ax, scores=False)
    ax.set_xlabel(f"flow into the set: {' + '.join(entries)}\nvisits to B: {' + '.join(visits)}")
    return symbols


def _timetable(weights: Weights) -> pd.DataFrame:
    """The minute at which each of the three half routes reaches each of its points."""
    rows = []
    for route in HALVES:
        minute = 0
        for last, point in pairwise([0, *_points(TINY, route)]):
            minute += TINY.distances[last, point]
            rows.append([route, weights[route], TINY.label(point), minute])
    return pd.DataFrame(rows, columns=["route", "weight", "point", "minute"])


def _draw_half_routes(times: pd.DataFrame, ax: Axes) -> dict[str, Any]:
    look = {"color": plots.line_style(0)["color"], "lw": 5, "ls": "-"}
    ring = {"boxstyle": "circle", "fc": "w", "ec": "0.3"}
    for row, route in enumerate(HALVES):
        stops = times[times.route == route]
        ax.plot(stops.minute, [row] * 4, "-", color="0.6", lw=1)
        ax.plot(stops.minute.iloc[1:3], [row] * 2, **look)
        for minute, point in zip(stops.minute, stops.point):
            ax.text(minute, row, point, ha="center", va="center", bbox=ring)
    ax.set_yticks(range(3), [f"{route} × {weight}" for route, weight in HALVES.items()])
    return look


def _draw_conflicts(ax: Axes) -> dict[str, Any]:
    look = {"color": plots.line_style(1)["color"], "lw": 1.5, "ls": "--"}
    for minutes, rows, (x, y), words in [
        ((2, 2), (0, 1), (2.2, 0.5), "both leave C"),
        ((8, 8), (0, 2), (8.2, 0.5), "both enter F"),
        ((5, 3), (1, 2), (4.6, 1.55), "at D at two times"),
    ]:
        ax.plot(minutes, rows, **look)
        ax.text(x, y, words, va="center", color=look["color"])
    return look
