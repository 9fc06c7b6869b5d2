"""The two-phase heuristic: the auxiliary vectors turning, the hulls, and each insertion."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from toplib.core import validate
from toplib.core.checker import route_length
from toplib.core.problems import MTSP
from toplib.core.validate import Array, Routes
from toplib.mtsp.partition import assign, customer_angles, first_vectors, mean_angles, refinement
from toplib.mtsp.tour import cheapest_edge, extreme_points, hull_insertion
from toplib.plots import (
    annotate,
    highlight,
    key,
    line_style,
    plot_change,
    plot_instance,
    plot_routes,
)
from toplib.plots._flows import right_of
from toplib.plots._map_layout import MOST_LABELS, route_width
from toplib.plots._marks import (
    Look,
    arrow,
    extent,
    join,
    marker_size,
    series_colour,
)
from toplib.plots.keys import Symbol
from toplib.runtime.features import require_plain_mtsp
from toplib.scenes import Draw, Scene
from toplib.scenes.partitions import (
    Parts,
    Round,
    as_round,
    partition_symbols,
    plot_partition,
    plot_parts,
    plot_ray,
)
from toplib.scenes.polygon import plot_band

__all__ = [
    "EXTREME",
    "phases",
    "plot_band",
    "plot_cycles",
    "plot_extremes",
    "plot_facing",
    "plot_partition",
    "plot_ray",
    "plot_tours",
    "touring",
    "turning",
]

EXTREME: Look = {"ls": "", "marker": "D", "mfc": "none", "mec": "k"}  # also for a key
_DETOUR: Look = {"ls": ":", "color": "0.4", "lw": 0.9}


def plot_cycles(
    mtsp: MTSP, cycles: Routes, ax: Axes, shaded: bool = False, labels: bool = True
) -> Axes:
    """Draw tours or hulls, each given as a list of its points with none repeated."""
    plot_routes(mtsp, _closed(cycles), ax, labels=labels).set_title("")
    if shaded:
        for j, cycle in enumerate(cycles):
            ax.fill(*mtsp.coords[cycle].T, color=series_colour(j), alpha=0.13, lw=0)
    return ax


def plot_extremes(mtsp: MTSP, points: Sequence[int], ax: Axes, series: int = 0) -> Axes:
    """Mark and name the top, left, bottom and right ones of some points."""
    places = mtsp.coords[list(points)]
    found = extreme_points(places)
    colour = series_colour(series)
    for index in sorted(set(found.values())):
        join(ax, places, [index], ms=marker_size(1.7), zorder=4, **EXTREME | {"mec": colour})
        sides = ",\n".join(side for side in found if found[side] == index)
        annotate(ax, places[index], sides, below=True, color=colour, weight="bold")
    return ax


def plot_facing(mtsp: MTSP, here: int, faced: int, ax: Axes) -> Polygon:
    """Draw an arrow from one point to another, and return the shading of all on its right."""
    start, tip = mtsp.coords[[here, faced]]
    reach = 3 * extent(mtsp.coords) / (mtsp.distances[here, faced] or 1)
    ahead = reach * (tip - start)
    right = right_of(ahead)
    shade = _right_side(start + np.array([ahead, ahead + right, right - ahead, -ahead]))
    ax.add_artist(shade)
    arrow(ax, start, tip, color=series_colour(0), lw=2)
    return shade


def plot_tours(mtsp: MTSP, routes: Routes, ax: Axes) -> Axes:
    """Draw finished routes, with a key to the length of each and its number of customers.

    They have no arrowheads, which would hide a tiny tour and say nothing about its length.
    """
    plot_instance(mtsp, ax).set_title("")
    ax.collections[0].remove()  # the plain dots
    size = marker_size(0.9) * min(1, (60 / mtsp.n) ** 0.35)
    entries: dict[str, Symbol] = {}
    for j, route in enumerate(routes):
        join(
            ax,
            mtsp.coords,
            route,
            marker="o",
            ms=size,
            mew=0,
            lw=route_width(mtsp),
            **line_style(j),
        )
        words = f"length {route_length(mtsp, route):,.1f}, visits {len(route) - 2}"
        if words in entries:  # equal tours keep an entry each
            words += " " * j
        entries[words] = ax.lines[-1]
    key(ax, entries | {"depot": "start"}, beside=True)
    return ax


def turning(mtsp: MTSP, first_angle: float = 0.0, mean: str = "circular") -> list[Scene]:
    """Phase 1 from an angle in degrees, in steps "assign", "split", "turn" and "settled"."""
    return [scene for steps in _rounds(mtsp, first_angle, mean) for scene in steps]


def touring(mtsp: MTSP, parts: Parts) -> list[Scene]:
    """Phase 2 on some parts, in steps "wrap", "hull", "choose", "insert" and "done"."""
    tours = [
        hull_insertion(mtsp.coords, mtsp.distances, np.array([mtsp.start, *part])) for part in parts
    ]
    cycles = [_without(tour, order) for tour, order in tours]  # as yet, the hulls
    draw_cycles = partial(plot_cycles, labels=_numbered(mtsp))
    scenes = []

    def add(kind: str, caption: str, draw: Callable[..., object], *arguments: object) -> None:
        if kind not in ("wrap", "choose"):
            length = sum(mtsp.distance(cycle, np.roll(cycle, -1)).sum() for cycle in cycles)
            caption += f"; total length {length:.1f}"
        scenes.append(Scene(caption, partial(_draw_step, partial(draw, mtsp, *arguments)), kind))

    for j, walk in enumerate(_closed(cycles)):
        for end in range(2, len(walk) + 1):
            here, faced = map(mtsp.label, walk[end - 2 : end])
            caption = f"From {here}, facing {faced} leaves no point on the right"
            add("wrap", caption, _draw_wrap, _closed(cycles[:j]), walk[:end])
    caption = "The convex hull of each part and the depot" if len(parts) > 1 else "The convex hull"
    add("hull", caption, partial(draw_cycles, shaded=True), cycles.copy())
    for j, (tour, order) in enumerate(tours):
        taker = f"Tour {j}" if len(parts) > 1 else "The tour"
        for step, point in enumerate(order.tolist()):
            earlier = cycles.copy()
            cycles[j] = _without(tour, order[step + 1 :])
            caption = f"Of the waiting points, {mtsp.label(point)} has the least detour"
            add("choose", caption, _draw_choice, earlier, j, order[step:].tolist())
            caption = f"{taker} takes point {mtsp.label(point)}"
            add("insert", caption, _draw_insertion, earlier, cycles.copy(), point)
    add("done", "Nobody is waiting", draw_cycles, cycles)
    return scenes


def _without(tour: Array, waiting: Array) -> list[int]:
    return tour[~np.isin(tour, waiting)].tolist()


def phases(mtsp: MTSP, first_angle: float = 0.0, refine: bool = True) -> list[Scene]:
    """Both phases in brief, from an angle in degrees: each round, the hulls, and each insertion."""
    kept = None if refine else 1  # of the rounds: all, or the first
    scenes = [steps[-1] for steps in _rounds(mtsp, first_angle, "circular")][:kept]
    way = refinement(customer_angles(mtsp), math.radians(first_angle), mtsp.vehicles)
    _, parts = as_round(mtsp, *list(way)[:kept][-1])
    return scenes + [step for step in touring(mtsp, parts) if step.kind not in ("wrap", "choose")]


def _rounds(mtsp: MTSP, first_angle: float, mean: str) -> Iterator[list[Scene]]:
    """The steps of each round of a refinement."""
    require_plain_mtsp(mtsp, "two_phase")
    validate.choice("mean", mean, ("circular", "arithmetic"))
    angles = customer_angles(mtsp)
    first = math.radians(first_angle)
    aims = first_vectors(first, mtsp.vehicles)  # the vectors, before any split
    before = None
    for number, (vectors, labels) in enumerate(refinement(angles, first, mtsp.vehicles, mean)):
        nearest = np.zeros_like(labels)
        assign(angles, aims, nearest)
        joined = as_round(mtsp, aims, nearest)
        state = as_round(mtsp, vectors, labels)
        yield _round(mtsp, number, before, joined, state)
        aims = mean_angles(angles, labels, mean)
        before = state


def _round(
    mtsp: MTSP, number: int, before: Round | None, joined: Round, state: Round
) -> list[Scene]:
    """The steps from the round `before`, by way of each customer's joining the nearest vector."""
    aims, joined_parts = joined
    _, parts = state
    steps = []

    def add(kind: str, words: str, shown: Round, ghost: Round | None) -> None:
        sectors = ghost if kind == "turn" else None
        draw = partial(_draw_round, mtsp, shown, ghost, sectors)
        steps.append(Scene(f"Round {number}: {words}", draw, kind))

    if before:
        _, old_parts = before
        add("turn", "each vector turns to its part's mean", (aims, old_parts), before)
        moved = sum(len(set(new) - set(old)) for new, old in zip(joined_parts, old_parts))
        who = {0: "nobody changes", 1: "1 customer changes"}.get(moved, f"{moved} customers change")
        add("assign", f"the sectors follow, and {who} part", joined, before)
    else:
        add("assign", "each customer joins the nearest vector", joined, None)
    if joined_parts != parts:
        words = "each vector without customers takes one side of the largest part"
        add("split", words, state, joined)
    if before and parts == old_parts:
        add("settled", "the parts are as they were, so the partition has settled", state, before)
    return steps


def _draw_round(
    mtsp: MTSP, state: Round, before: Round | None, sectors: Round | None, ax: Axes
) -> None:
    plot_parts(mtsp, state, ax, before, _numbered(mtsp), digits=0, sectors=sectors)
    key(ax, partition_symbols(), beside=True)


def _draw_step(draw: Draw, ax: Axes) -> None:
    """A step of phase 2. All have the same key, so that the map stays in its place."""
    draw(ax)
    entries: dict[str, Symbol] = {
        "depot": "start",
        "waiting": "point",
        "on our right": _right_side(np.zeros((1, 2))),
        "best detour (+length)": _DETOUR,
        "chosen": "ring",
        "new edges": "new",
        "replaced edge": "ghost",
    }
    key(ax, entries, beside=True)


def _draw_wrap(mtsp: MTSP, hulls: Routes, walk: list[int], ax: Axes) -> None:
    """The hulls that are finished, and a walk around the next, about to take its last leg."""
    here, faced = walk[-2:]
    plot_routes(mtsp, [*hulls, walk[:-1]], ax, labels=_numbered(mtsp))
    plot_facing(mtsp, here, faced, ax)
    highlight(mtsp, [faced], ax)


def _draw_choice(mtsp: MTSP, cycles: Routes, j: int, waiting: Sequence[int], ax: Axes) -> None:
    """The best detour of each point that waits for tour j. The first is the one that is chosen."""
    plot_cycles(mtsp, cycles, ax, labels=_numbered(mtsp))
    cycle = np.array(cycles[j])
    for point in waiting:
        cost, edge = cheapest_edge(mtsp.distances, cycle, len(cycle), point)
        join(ax, mtsp.coords, (cycle[edge], point, cycle[(edge + 1) % len(cycle)]), **_DETOUR)
        if _numbered(mtsp):
            weight = "bold" if point == waiting[0] else None
            annotate(
                ax,
                mtsp.coords[point],
                f"+{cost:.1f}",
                below=True,
                color=series_colour(1),
                weight=weight,
            )
    highlight(mtsp, waiting[:1], ax)


def _draw_insertion(mtsp: MTSP, before: Routes, after: Routes, point: int, ax: Axes) -> None:
    plot_change(mtsp, _closed(before), _closed(after), ax, [point], labels=_numbered(mtsp))


def _right_side(corners: Array) -> Polygon:
    return Polygon(corners, color=series_colour(1), alpha=0.15, lw=0)


def _numbered(mtsp: MTSP) -> bool:
    return mtsp.n <= MOST_LABELS


def _closed(cycles: Routes) -> Routes:
    return [[*cycle, *cycle[:1]] for cycle in cycles]
