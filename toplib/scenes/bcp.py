"""Pictures of branch-cut-and-price: weighted routes, flows, cuts, pricing's table, and trees."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch, Polygon
from matplotlib.path import Path

from toplib.core.network import Network
from toplib.core.problems import TOP
from toplib.core.result import Result
from toplib.core.validate import Array
from toplib.exact.proof import Proof
from toplib.plots import annotate_edge, highlight, key, line_style, plot_instance, plot_tree
from toplib.plots.keys import Symbol
from toplib.plots.maps import arrowheads, positions
from toplib.runtime.run import Run
from toplib.scenes import Scene
from toplib.top.bcp.relaxation import Settings
from toplib.top.bcp.separation import min_cuts
from toplib.top.bcp.tree import Tree

MOST_NODES = 31  # of a branching tree that is drawn
MOST_VALUES = 16  # arcs of a flow that all have room for a number
Arc = tuple[int, int]
Route = tuple[int, ...]
Flow = Mapping[Arc, float]
State = tuple[int, int]  # a minute and a place
Step = tuple[State, State]
_FATES = {  # what became of a node: its series, and its words in the key
    "branched": (None, "split in two"),
    "settled": (None, "closed: holds no better plan"),
    "plan": (0, "holds the best plan"),
    "open": (3, "still open"),
}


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
    excess = {"color": line_style(1)["color"], "lw": 3, "ls": "-"}
    widest = 1.15 * max(*scores, *costs)
    for row, (score, cost) in enumerate(zip(scores, costs)):
        if score > cost + 1e-6:
            ax.plot([cost, score], [row, row], zorder=1.5, **excess)
            ax.text(score + 0.035 * widest, row, f"+{score - cost:g}", va="center", size="small")
    ax.set(xlabel="score, or price", xlim=(0, widest), ylim=(len(routes) - 0.3, -0.7))
    ax.locator_params(axis="x", steps=[1, 2, 5, 10], integer=True)
    bars = {"price of the vehicle": vehicle[0], "prices of the customers": customers[0]}
    return {**bars, "score": dots, "reduced profit, if above 0": excess}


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
    _mark_visited(top, {v for route in routes for v in route}, ax)
    curves = iter(_curves(top, [arc for route in routes for arc in pairwise(route)]))
    entries: dict[str, Symbol] = {}
    for route in routes:
        look = line_style(series.index(route)) | {"lw": _width(weights[route])}
        for _ in pairwise(route):
            _arrow(ax, next(curves), look)
        score = f" ({top.scores[list(route)].sum():g})" if small else ""
        entries[f"{_name(top, route)}{score} × {_short(weights[route])}"] = look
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
    routes = sorted(
        weights, key=lambda route: (len(hits[route]) < 2, sum(np.diff(hits[route])), hits[route])
    )
    dot = {"marker": "o", "ms": 1.6 * mpl.rcParams["lines.markersize"]}
    counted: dict[str, Any] = dot | {"ls": "", "color": line_style(0)["color"]}
    other: dict[str, Any] = dot | {"ls": "", "color": "0.45", "mfc": "w"}
    for row, route in enumerate(routes):
        ax.axhline(row, color="0.85", lw=0.6, zorder=1)
        visits = sorted(map(columns.index, route[1:-1]))
        ax.plot(visits, [row] * len(visits), **other)
        if len(hits[route]) >= 2:
            ax.plot(hits[route], [row] * len(hits[route]), **counted)
    ax.set_xticks(range(len(columns)), list(map(top.label, columns)))
    names = [f"route {k} × {_short(weights[route])}" for k, route in enumerate(routes, start=1)]
    ax.set_yticks(range(len(routes)), names)
    ax.set_xlabel("customer")
    ax.set(xlim=(-0.5, len(columns) - 0.5), ylim=(len(routes) - 0.5, -0.5))
    entries: dict[str, Symbol] = {"a visit": other}
    if shaded:
        entries["the chosen customers"] = ax.axvspan(
            -0.5, len(shaded) - 0.5, fc=_tint(), lw=0, zorder=0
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
    entering = [(i, j) for i, j in flow if i not in inside and j in inside]
    counted = entering + [(i, j) for i, j in flow if j == member]
    plot_instance(top, ax, **options)
    _plot_arrows(top, flow, ax, entering, counted if len(flow) > MOST_VALUES else flow)
    highlight(top, [member], ax)
    return {
        "the set": shade(top, inside, ax),
        "its chosen member": "ring",
        "flow into the set": _arc_look(True),
        "other flow": _arc_look(False),
    }


def shade(top: TOP, points: Collection[int], ax: Axes) -> Patch:
    """Shade some points of a map: as one region, or singly if that would take in another point."""
    xy, turns = positions(top), np.linspace(0, 2 * np.pi, 90)
    members, ways = xy[list(points)], np.c_[np.cos(turns), np.sin(turns)]
    rim = 0.07 * np.ptp(xy, axis=0).max() * ways
    outlines = [members[(ways @ members.T).argmax(axis=1)] + rim]
    if Path(outlines[0]).contains_points(np.delete(xy, list(points), axis=0)).any():
        outlines = [place + 0.6 * rim for place in members]
    for outline in outlines:
        ax.add_patch(Polygon(outline, fc=_tint(), lw=0, zorder=0.5))
    return Patch(fc=_tint(), lw=0)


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
    entries = sum(amount for (i, j), amount in flow.items() if i not in inside and j in inside)
    visits = sum(amount for (_, j), amount in flow.items() if j == member)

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
    end, minutes = top.n - 1, top.distances.astype(int).tolist()
    steps = [
        ((t, i), (t + minutes[i][j], j))
        for t, entries in enumerate(table)
        for i in entries
        for j in range(1, end)
        if j != i and t + minutes[i][j] + minutes[j][end] <= top.tmax
    ]
    names = {v: top.label(v) + (f" (gain {gains[v]:g})" if v else "") for v in order}
    draw, values, scenes = partial(_plot_table, names, steps), {(0, 0): 0.0}, []
    for (t, i), (u, j) in steps:
        old, new = values.get((u, j)), table[t][i][0] + gains[j]
        kind = "first" if old is None else "better" if new > old else "no better"
        verdict = "the first value there" if old is None else f"{kind} than the {old:g} there"
        values = values | {(u, j): old if old is not None and old > new else new}
        step = f"From {top.label(i)} at minute {t} to {top.label(j)} at minute {u}"
        caption = f"{step}: {table[t][i][0]:g} + {gains[j]:g} = {new:g}, {verdict}"
        scenes.append(Scene(caption, partial(draw, values, [((t, i), (u, j))], "this step"), kind))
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
    thick, thin = _arc_look(True), {"color": "0.65", "lw": 0.8}
    for (t, i), (u, j) in sorted(steps, key=marked.__contains__):
        look = thick if ((t, i), (u, j)) in marked else thin
        arrow = {"arrowstyle": "-|>", "shrinkA": 11, "shrinkB": 12} | look
        bend = _bend(complex(t, row[i]), complex(u, row[j]), boxes)
        arrow["connectionstyle"] = f"arc3,rad={bend}"
        ax.annotate("", (u, row[j]), (t, row[i]), arrowprops=arrow, zorder=2)
    for t, v in states:
        text, edge = (f"{values[t, v]:g}", "0.2") if (t, v) in values else ("  ", "0.7")
        ax.text(t, row[v], text, ha="center", va="center", bbox={"fc": "w", "ec": edge})
    latest = states[-1][0]
    ax.set_yticks(range(len(row)), list(names.values()))
    ax.set(xlabel="minute of arrival", xticks=range(latest + 1))
    ax.set(xlim=(-0.5, latest + 0.5), ylim=(len(row) - 0.5, -0.5))
    key(ax, {"a step that fits in Tmax": thin, words: thick})


def _bend(tail: complex, head: complex, boxes: Sequence[complex]) -> float:
    """How a steep arrow bows to clear a box that it would graze. Places are x + iy, y down."""
    if abs(head.imag - tail.imag) < 0.6 * (head.real - tail.real):
        return 0.0
    length = abs(head - tail)
    seen = [(box - tail) / (head - tail) * length for box in boxes if box not in (tail, head)]
    aside = min((box.imag for box in seen if 0 < box.real < length), key=abs, default=1.0)
    return 0.0 if abs(aside) > 0.5 else -0.13 if aside > 0 else 0.13


def plot_decisions(nodes: Mapping[tuple[str, ...], tuple[float, str]], ax: Axes) -> Axes:
    """A branching tree, from each node's decisions to its bound and its fate.

    Nodes come in the order of solving, and are numbered so. A fate is "branched", "plan",
    "open", or "settled" (also called "pruned"). The best plan is blue, and closed nodes are grey.
    """
    rows = {
        path: (path[:-1] if path else None, f"#{k}: {path[-1] if path else 'root'}", *nodes[path])
        for k, path in enumerate(list(nodes)[:MOST_NODES], start=1)
    }
    best = max((bound for bound, fate in nodes.values() if fate == "plan"), default=0)
    return _plot_nodes(rows, len(nodes), ax, best)


def plot_branching(result: Result, ax: Axes, most: int = MOST_NODES) -> Axes:
    """The first `most` nodes of a "bcp" run, each with its decision and its bound, over a key."""
    if "node" not in result.history:
        raise ValueError("This run needed no tree.")
    nodes = result.history.dropna(subset="node").groupby("node").last()
    rows = {
        node: (
            None if row.parent < 0 else row.parent,
            row.decision,
            row.node_bound,
            row.event if row.event in _FATES else "open",
        )
        for node, row in nodes.head(most).iterrows()
    }
    yes_first = sorted(rows.items(), key=lambda each: each[1][1].startswith(("skip ", "not ")))
    return _plot_nodes(dict(yes_first), len(nodes), ax, result.objective)


def _plot_nodes(
    rows: Mapping[Any, tuple[Any, str, float, str]], total: int, ax: Axes, best: float
) -> Axes:
    """Draw nodes that are given as their parent, decision, bound and fate. `best` is a score."""
    parents, labels, fates = {}, {}, {}
    for node, (parent, decision, bound, fate) in rows.items():
        number = f"{round(bound, 1):g}"
        value = "no plan" if bound < 0 else f"plan {bound:g}" if fate == "plan" else f"≤ {number}"
        closed = fate == "pruned" or (fate == "plan" and bound < best)
        parents[node] = parent
        labels[node] = f"{decision}\n{value}"
        fates[node] = "settled" if closed else fate
    plot_tree(parents, labels, {node: _FATES[fate][0] for node, fate in fates.items()}, ax)
    colours = {}
    for text, fate in zip(ax.texts[-len(fates) :], fates.values()):
        if box := text.get_bbox_patch():
            if fate == "settled":
                box.set_facecolor("0.85")
            colours[fate] = box.get_facecolor()
    entries: dict[str, Symbol] = {
        words: Patch(fc=colours[fate], ec="0.3", lw=0.6)
        for fate, (_, words) in _FATES.items()
        if fate in colours
    }
    entries["in each box: the decision, and the bound (≤)"] = "none"
    if total > len(rows):
        entries[f"{len(rows)} of {total} nodes are drawn"] = "none"
    ax.set(xticks=[], yticks=[])
    key(ax, entries)
    return ax


def _plot_arrows(
    top: TOP, flow: Flow, ax: Axes, thick: Collection[Arc], valued: Collection[Arc]
) -> Axes:
    _mark_visited(top, {j for _, j in flow}, ax)
    for ((i, j), amount), curve in zip(flow.items(), _curves(top, flow, gap=0.09)):
        look = _arc_look((i, j) in thick)
        _arrow(ax, curve, look)
        words = {"color": look["color"], "weight": "bold" if (i, j) in thick else "normal"}
        if (j, i) in flow and len(flow) <= MOST_VALUES:  # on the side away from its reverse
            away = curve[10] - (curve[0] + curve[-1]) / 2
            x, y = away / (np.hypot(*away) or 1)
            offset = mpl.rcParams["font.size"] * np.array([1.4 * x, 0.9 * y])
            words |= {"ha": "center", "va": "center", "size": "small"}
            ax.annotate(_short(amount), curve[10], offset, textcoords="offset points", **words)
        elif (i, j) in valued:
            annotate_edge(ax, curve[5], curve[-6], _short(amount), **words)
    return ax


def _mark_visited(top: TOP, points: set[int], ax: Axes) -> None:
    """Darken the customers that a solution visits, since grey means not visited."""
    x, y = positions(top)[sorted(points & set(top.customers.tolist()))].T
    ax.scatter(x, y, s=1.6 * mpl.rcParams["lines.markersize"] ** 2, fc="0.2", lw=0, zorder=3)


def _curves(top: TOP, arcs: Iterable[Arc], gap: float = 0.045) -> list[Array]:
    """A line of places for each arc. Those between the same two places bow apart, keeping left.

    `gap` is the room between them, as a share of the map's width.
    """
    xy, along = positions(top), np.linspace(0, 1, 21)[:, None]
    ends = [(tuple(xy[i]), tuple(xy[j])) for i, j in arcs]
    sharing = defaultdict(list)
    for k, pair in sorted(enumerate(ends), key=lambda each: each[1][0] < each[1][1]):
        sharing[frozenset(pair)].append(k)
    curves = []
    for k, (a, b) in enumerate(ends):
        group, way = sharing[frozenset((a, b))], np.subtract(max(a, b), min(a, b))
        across = way[::-1] * [-1, 1] / (np.hypot(*way) or 1)
        room = min(gap * np.ptp(xy, axis=0).max(), 0.4 * np.hypot(*way))
        bow = room * (group.index(k) - (len(group) - 1) / 2) * across
        curves.append((1 - along) * a + along * b + 4 * along * (1 - along) * bow)
    return curves


def _arrow(ax: Axes, curve: Array, look: dict[str, Any]) -> None:
    ax.plot(*curve.T, zorder=0.9, **look)
    arrowheads(ax, curve[14:16], look["color"], most=len(curve))  # however short the leg


def _arc_look(thick: bool) -> dict[str, Any]:
    width = mpl.rcParams["lines.linewidth"] * (1.6 if thick else 0.7)
    return {"color": line_style(int(thick))["color"], "lw": width, "ls": "-"}


def _name(top: TOP, route: Route) -> str:
    return ("" if top.names else "-").join(map(top.label, route))


def _tint() -> tuple[float, ...]:
    return tuple(0.8 + 0.2 * np.array(to_rgb(line_style(1)["color"])))


def _width(weight: float) -> float:
    return mpl.rcParams["lines.linewidth"] * (0.4 + 1.2 * weight)


def _short(amount: float) -> str:
    return f"{round(amount, 2):g}"
