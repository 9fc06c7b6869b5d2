"""Pictures of branch-cut-and-price: weighted routes, flows, cuts, pricing's table, and trees."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Polygon
from matplotlib.path import Path

from toplib.core.network import Network
from toplib.core.problems import TOP
from toplib.core.validate import Array
from toplib.exact.proof import Proof
from toplib.plots import annotate_edge, highlight, key, line_style, plot_instance
from toplib.plots._flows import ALONG, MIDDLE, Arc, Flow, amount, bowed, draw_arc
from toplib.plots._marks import (
    Look,
    arrow,
    dots,
    extent,
    font_size,
    line_width,
    marker_size,
    points_of,
    series_colour,
    tint,
)
from toplib.plots.keys import Symbol
from toplib.plots.maps import positions
from toplib.runtime.run import Run
from toplib.scenes import Scene
from toplib.scenes._branching import MOST_NODES, plot_branching, plot_decisions
from toplib.top.bcp.relaxation import Settings
from toplib.top.bcp.separation import min_cuts
from toplib.top.bcp.tree import Tree

__all__ = [
    "MOST_NODES",
    "plot_branching",
    "plot_decisions",
    "plot_flow",
    "plot_min_cut",
    "plot_prices",
    "plot_visits",
    "plot_weights",
    "shade",
    "table_steps",
    "violated_min_cut",
]

MOST_VALUES = 16  # arcs of a flow that all have room for a number
Route = tuple[int, ...]
State = tuple[int, int]  # a minute and a place
Step = tuple[State, State]


def plot_prices(
    top: TOP, routes: Sequence[Route], prices: Sequence[float], ax: Axes
) -> dict[str, Symbol]:
    """Each route's score against the price of its parts; returns a key.

    `prices` holds a vehicle's price, and then each customer's.
    """
    names = [_name(top, route) for route in routes]
    scores = [sum(top.scores[v] for v in route[1:-1]) for route in routes]
    costs = [prices[0] + sum(prices[v] for v in route[1:-1]) for route in routes]
    customers = ax.barh(names, costs, height=0.6, color="0.62")
    vehicle = ax.barh(names, prices[0], height=0.6, color="0.85")
    (dots,) = ax.plot(scores, names, "kD")
    excess: Look = {"color": series_colour(1), "lw": 3, "ls": "-"}
    widest = 1.15 * max(*scores, *costs)
    for row, (score, cost) in enumerate(zip(scores, costs)):
        if score > cost + 1e-6:
            ax.plot([cost, score], [row, row], zorder=1.5, **excess)
            ax.text(score + 0.035 * widest, row, f"+{score - cost:g}", va="center", size="small")
    ax.set(xlabel="score, or price", xlim=(0, widest), ylim=(len(routes) - 0.3, -0.7))
    ax.locator_params(axis="x", steps=[1, 2, 5, 10], integer=True)
    return {
        "price of the vehicle": vehicle[0],
        "prices of the customers": customers[0],
        "score": dots,
        "reduced profit, if above 0": excess,
    }


def plot_weights(
    top: TOP,
    weights: Mapping[Route, float],
    ax: Axes,
    palette: Sequence[Route] = (),
    small: bool = False,
) -> Axes:
    """An LP solution as routes, with their weights in a key. Routes on one edge bow apart.

    Panels that are given the same `palette` of routes draw each of those in the same colour.
    A `small` map has no room for the customers' scores, so its key gives those of the routes.
    """
    plot_instance(top, ax, scores=False if small else None)
    routes = sorted(weights)
    series = list(dict.fromkeys([*palette, *routes]))
    _mark_visited(top, points_of(routes), ax)
    curves = iter(_curves(top, [arc for route in routes for arc in pairwise(route)]))
    entries: dict[str, Symbol] = {}
    for route in routes:
        look = line_style(series.index(route)) | {"lw": line_width(0.4 + 1.2 * weights[route])}
        for _ in pairwise(route):
            draw_arc(ax, next(curves), look, zorder=0.9, head=14)
        score = f" ({top.scores[list(route)].sum():g})" if small else ""
        entries[f"{_name(top, route)}{score} × {amount(weights[route])}"] = look
    if entries:
        key(ax, entries)
    return ax


def plot_visits(
    top: TOP, weights: Mapping[Route, float], inside: Collection[int], ax: Axes
) -> Axes:
    """An LP solution as a grid of who visits whom, with some customers first, and shaded.

    The routes that visit two or more of those stand out, as a subset-row cut counts them.
    """
    shaded = list(inside)
    columns = shaded + sorted({v for route in weights for v in route[1:-1]} - set(shaded))
    hits = {route: [k for k, v in enumerate(shaded) if v in route] for route in weights}
    # First the routes that count, and of those first the ones whose hits stand closest together.
    routes = sorted(
        weights, key=lambda route: (len(hits[route]) < 2, sum(np.diff(hits[route])), hits[route])
    )
    counted: Look = {"ls": "", "marker": "o", "ms": marker_size(1.6), "color": series_colour(0)}
    other: Look = counted | {"color": "0.45", "mfc": "w"}
    for row, route in enumerate(routes):
        ax.axhline(row, color="0.85", lw=0.6, zorder=1)
        visits = sorted(map(columns.index, route[1:-1]))
        ax.plot(visits, [row] * len(visits), **other)
        if len(hits[route]) >= 2:
            ax.plot(hits[route], [row] * len(hits[route]), **counted)
    ax.set_xticks(range(len(columns)), list(map(top.label, columns)))
    names = [f"route {k} × {amount(weights[route])}" for k, route in enumerate(routes, start=1)]
    ax.set_yticks(range(len(routes)), names)
    ax.set(xlabel="customer", xlim=(-0.5, len(columns) - 0.5), ylim=(len(routes) - 0.5, -0.5))
    entries: dict[str, Symbol] = {"a visit": other}
    if shaded:
        entries["the chosen customers"] = ax.axvspan(
            -0.5, len(shaded) - 0.5, fc=tint(1, 0.2), lw=0, zorder=0
        )
        entries["two or more of them on one route"] = counted
    key(ax, entries)
    return ax


def plot_flow(top: TOP, flow: Flow, ax: Axes, **options: Any) -> Axes:
    """An LP solution as arrows, each with its flow. Keywords go to `plot_instance`."""
    return _plot_arrows(top, flow, plot_instance(top, ax, **options), thick=(), valued=flow)


def plot_min_cut(
    top: TOP, flow: Flow, inside: Collection[int], member: int, ax: Axes, **options: Any
) -> dict[str, Symbol]:
    """A flow with a set shaded, the arcs into it thick, and one member ringed; returns a key.

    Of many arcs, only those that the cut counts have their values written out.
    """
    entering = _arcs_into(inside, flow)
    counted = entering + [(i, j) for i, j in flow if j == member]
    plot_instance(top, ax, **options)
    _plot_arrows(top, flow, ax, entering, counted if len(flow) > MOST_VALUES else flow)
    highlight(top, [member], ax)
    return {
        "the set": shade(top, inside, ax),
        "its chosen member": "ring",
        "flow into the set": _arc_look(thick=True),
        "other flow": _arc_look(thick=False),
    }


def _arcs_into(points: Collection[int], flow: Flow) -> list[Arc]:
    return [(i, j) for i, j in flow if i not in points and j in points]


def shade(top: TOP, points: Collection[int], ax: Axes) -> Patch:
    """Shade some points of a map: as one region, or singly if that would take in another point."""
    xy = positions(top)
    members = xy[list(points)]
    turns = np.linspace(0, 2 * np.pi, 90)
    ways = np.c_[np.cos(turns), np.sin(turns)]
    rim = 0.07 * extent(xy) * ways
    hull = members[(ways @ members.T).argmax(axis=1)]  # the farthest member in each direction
    outlines = [hull + rim]
    if Path(outlines[0]).contains_points(np.delete(xy, list(points), axis=0)).any():
        outlines = [place + 0.6 * rim for place in members]
    for outline in outlines:
        ax.add_patch(Polygon(outline, fc=tint(1, 0.2), lw=0, zorder=0.5))
    return Patch(fc=tint(1, 0.2), lw=0)


def violated_min_cut(top: TOP) -> Scene:
    """The root LP of the thesis's column generation, with its largest violated min-cut shaded."""
    network = Network.reachable(top)
    tree = Tree(Proof(network), Run(), Settings(cuts=(), pricing="thesis"), [], [])
    tree.explore(most_nodes=1)
    master = tree.relaxation.last
    cuts = min_cuts(master.flow()) if master else []
    if not master or not cuts:
        raise ValueError("This LP solution violates no min-cut inequality.")
    weights = max((cut.weights for cut in cuts), key=lambda weights: weights[0].sum())
    flow = network.weighted_arcs(master.flow())
    node = int(weights.min(axis=0).argmin())
    member, *others = network.to_points([node, *np.flatnonzero(weights[0] == 1).tolist()])
    inside = {member, *others}
    entries = sum(flow[arc] for arc in _arcs_into(inside, flow))
    visits = sum(flow[i, j] for i, j in flow if j == member)

    def draw(ax: Axes) -> None:
        key(ax, plot_min_cut(top, flow, inside, member, ax, labels=False))

    caption = f"A flow of {entries:.2f} enters the shaded set, "
    return Scene(caption + f"yet {visits:.2f} reaches its ringed member", draw)


def table_steps(
    top: TOP,
    table: Sequence[Mapping[int, tuple[float, Route]]],
    gains: Mapping[int, float],
    order: Sequence[int],
) -> list[Scene]:
    """Replay a table of walks: for each minute, a dict from a place to its best value and walk.

    A step is of the kind "first" to reach its box, "better" or "no better". The last scene,
    "best", is the whole table with its best walk. The places are drawn downwards in this `order`.
    """
    end = top.n - 1
    minutes = top.distances.astype(int).tolist()
    steps = [
        ((t, i), (t + minutes[i][j], j))
        for t, entries in enumerate(table)
        for i in entries
        for j in range(1, end)
        if j != i and t + minutes[i][j] + minutes[j][end] <= top.tmax
    ]
    names = {v: top.label(v) + (f" (gain {gains[v]:g})" if v else "") for v in order}
    draw = partial(_plot_table, names, steps)
    values = {(0, 0): 0.0}
    scenes = []
    for step in steps:
        (t, i), (u, j) = step
        brought, _ = table[t][i]
        new = brought + gains[j]
        old = values.get((u, j))
        if old is None:
            kind = "first"
            verdict = "the first value there"
        else:
            kind = "better" if new > old else "no better"
            verdict = f"{kind} than the {old:g} there"
        if old is None or new > old:
            values = values | {(u, j): new}  # a copy, since earlier scenes keep theirs
        caption = (
            f"From {top.label(i)} at minute {t} to {top.label(j)} at minute {u}: "
            f"{brought:g} + {gains[j]:g} = {new:g}, {verdict}"
        )
        scenes.append(Scene(caption, partial(draw, values, [step], "this step"), kind))
    value, walk = max(entry for entries in table for entry in entries.values())
    clock = np.cumsum([0, *(minutes[i][j] for i, j in pairwise(walk))]).tolist()
    name = _name(top, (*walk, end))
    last = partial(draw, values, list(pairwise(zip(clock, walk))), f"{name}, less its last step")
    return [*scenes, Scene(f"The best walk is {name}, which gains {value:g}", last, "best")]


def _plot_table(
    names: Mapping[int, str],
    steps: Sequence[Step],
    values: Mapping[State, float],
    marked: Collection[Step],
    words: str,
    ax: Axes,
) -> None:
    """A box for each state, empty if it has no value yet, and an arrow for each step."""
    row = {v: k for k, v in enumerate(names)}
    states = sorted({(0, 0)} | {state for _, state in steps})
    boxes = [complex(t, row[v]) for t, v in states]
    thick = _arc_look(thick=True)
    thin: Look = {"color": "0.65", "lw": 0.8}
    for step in sorted(steps, key=lambda step: step in marked):  # the marked ones on top
        tail, tip = ((t, row[v]) for t, v in step)
        bend = f"arc3,rad={_bend(complex(*tail), complex(*tip), boxes)}"
        look = thick if step in marked else thin
        arrow(ax, tail, tip, zorder=2, shrinkA=11, shrinkB=12, connectionstyle=bend, **look)
    for t, v in states:
        text, edge = (f"{values[t, v]:g}", "0.2") if (t, v) in values else ("  ", "0.7")
        ax.text(t, row[v], text, ha="center", va="center", bbox={"fc": "w", "ec": edge})
    latest = states[-1][0]
    ax.set_yticks(range(len(row)), list(names.values()))
    ax.set(
        xlabel="minute of arrival",
        xticks=range(latest + 1),
        xlim=(-0.5, latest + 0.5),
        ylim=(len(row) - 0.5, -0.5),
    )
    key(ax, {"a step that fits in Tmax": thin, words: thick})


def _bend(tail: complex, head: complex, boxes: Sequence[complex]) -> float:
    """How a steep arrow bows to clear a box that it would graze. Places are x + iy, y down."""
    if abs(head.imag - tail.imag) < 0.6 * (head.real - tail.real):
        return 0.0
    length = abs(head - tail)
    # Turned so that the arrow runs from 0 along the real axis.
    seen = [(box - tail) / (head - tail) * length for box in boxes if box not in (tail, head)]
    aside = min((box.imag for box in seen if 0 < box.real < length), key=abs, default=1.0)
    if abs(aside) > 0.5:
        return 0.0
    return -0.13 if aside > 0 else 0.13


def _plot_arrows(
    top: TOP, flow: Flow, ax: Axes, thick: Collection[Arc], valued: Collection[Arc]
) -> Axes:
    """Draw a flow with some arcs `thick`. The `valued` ones have their flow written out."""
    _mark_visited(top, {j for _, j in flow}, ax)
    for arc, line in zip(flow, _curves(top, flow, gap=0.09)):
        look = _arc_look(arc in thick)
        draw_arc(ax, line, look, zorder=0.9, head=14)
        text = amount(flow[arc])
        font = {"color": look["color"], "weight": "bold" if arc in thick else "normal"}
        if arc[::-1] in flow and len(flow) <= MOST_VALUES:  # on the side away from its reverse
            away = line[MIDDLE] - (line[0] + line[-1]) / 2
            offset = font_size() * away / (np.hypot(*away) or 1) * [1.4, 0.9]
            ax.annotate(
                text,
                line[MIDDLE],
                offset,
                textcoords="offset points",
                ha="center",
                va="center",
                size="small",
                **font,
            )
        elif arc in valued:
            annotate_edge(ax, line[5], line[-6], text, **font)
    return ax


def _mark_visited(top: TOP, points: set[int], ax: Axes) -> None:
    """Darken the customers that a solution visits, since grey means not visited."""
    visited = sorted(points.intersection(top.customers))
    dots(ax, positions(top), visited, s=1.6 * marker_size() ** 2, fc="0.2", lw=0, zorder=3)


def _curves(top: TOP, arcs: Iterable[Arc], gap: float = 0.045) -> list[Array]:
    """A line of places for each arc. Those between the same two places bow apart, keeping left.

    `gap` is the room between them, as a share of the map's width.
    """
    xy = positions(top)
    ends = [(tuple(xy[i]), tuple(xy[j])) for i, j in arcs]
    lanes = defaultdict(list)  # the arcs between two places: first the westward ones
    for k, pair in sorted(enumerate(ends), key=lambda each: each[1][0] < each[1][1]):
        lanes[frozenset(pair)].append(k)
    curves = []
    for k, (a, b) in enumerate(ends):
        group = lanes[frozenset((a, b))]
        room = min(gap * extent(xy), 0.4 * math.dist(a, b))
        bow = room * (group.index(k) - (len(group) - 1) / 2)
        curves.append(bowed((1 - ALONG) * a + ALONG * b, -bow if a < b else bow))
    return curves


def _arc_look(thick: bool) -> Look:
    series, width = (1, 1.6) if thick else (0, 0.7)
    return {"color": series_colour(series), "lw": line_width(width), "ls": "-"}


def _name(top: TOP, route: Route) -> str:
    return ("" if top.names else "-").join(map(top.label, route))
