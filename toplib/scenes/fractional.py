"""Pictures of LP solutions, with every number that a reader needs to add them up."""

import math
from collections.abc import Mapping
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes

from toplib.core.problems import TOP, Problem
from toplib.core.validate import Array
from toplib.plots import annotate, annotate_edge, plot_instance
from toplib.plots._flows import (
    ALONG,
    MIDDLE,
    UNSEEN,
    Flow,
    amount,
    bowed,
    draw_arc,
    is_one,
    right_of,
    undirected,
)
from toplib.plots._marks import (
    Look,
    extent,
    include,
    line_width,
    marker_size,
    series_colour,
)
from toplib.plots.keys import Symbol
from toplib.plots.maps import positions


def plot_fractional(
    instance: Problem,
    arcs: Flow,
    ax: Axes,
    directed: bool = False,
    labels: bool = False,
    visits: Mapping[int, float] | None = None,
) -> Axes:
    """An LP solution. Fractional arcs are dashed, and each value other than 1 is written out.

    Args:
        directed: Draw arrows, and an arc apart from its reverse. Otherwise the two are added up.
        labels: Name the points. Either way, a visited customer of a TOP shows the score that is
            collected there, as in "(20)" or "(0.5 × 20)".
        visits: How much of each customer is visited; by default, half the flow that touches it.
    """
    dot = marker_size(1.55 if isinstance(instance, TOP) else 0.8)
    drawn = len(ax.collections)
    plot_instance(instance, ax, labels=False)
    ax.collections[drawn].set(sizes=[dot**2])  # scores are written out, so all dots are alike
    xy = positions(instance)
    include(ax, xy, (0.15 if labels else 0.08) * extent(xy))  # room for the numbers
    flow: Flow = {arc: value for arc, value in arcs.items() if value > UNSEEN}
    if not directed:
        flow = undirected(flow)

    for (i, j), value in flow.items():
        line = xy[i] + ALONG * (xy[j] - xy[i])
        gives_way = (j, i) in flow and _faces_out(xy, i, j)
        if gives_way:
            line = bowed(line, min(0.056 * extent(xy), 0.25 * math.dist(xy[i], xy[j])))
        look = _look(value)
        draw_arc(ax, line, look, zorder=1.5, head=6 if directed else None)
        if is_one(value):
            continue
        if gives_way:
            sags = xy[i, 0] < xy[j, 0]
            annotate(ax, line[MIDDLE], amount(value), below=sags, color=look["color"])
        else:
            annotate_edge(ax, *_uncrossed(xy, i, j, flow), amount(value), color=look["color"])

    for point in range(instance.n):
        if visits is None:
            share = sum(value for arc, value in flow.items() if point in arc) / 2
        else:
            share = visits.get(point, 0)
        words = [instance.label(point)] if labels else []
        if point in instance.customers and share > UNSEEN:
            ax.plot(*xy[point], "o", ms=dot, color="0.15", zorder=3)
            if isinstance(instance, TOP):
                times = "" if is_one(share) else f"{amount(share)} × "
                words.append(f"({times}{instance.scores[point]:.10g})")
        if words:
            annotate(ax, xy[point], " ".join(words))
    return ax


def flow_symbols(fractions: bool = True) -> dict[str, Symbol]:
    """Entries for `plots.key` that explain the lines of `plot_fractional`."""
    entries: dict[str, Symbol] = {"used in full": _look(1)}
    if fractions:
        entries["used in part"] = _look(0.5)
    return entries


def _faces_out(xy: Array, i: int, j: int) -> bool:
    """Whether an arc, rather than its reverse, has the emptier outside of the map on its right."""
    outwards = (xy[i] + xy[j]) / 2 - xy.mean(axis=0)
    side = outwards @ right_of(xy[j] - xy[i])
    return side > 0 if side else i < j


def _uncrossed(xy: Array, i: int, j: int, flow: Flow) -> tuple[Array, Array]:
    """The ends of an arc's longest stretch that no other arc crosses."""
    way = xy[j] - xy[i]
    shares = [0.0, 1.0]  # of the way, at which it begins, ends or is crossed
    for a, b in flow:
        ways = np.c_[way, xy[a] - xy[b]]
        if np.linalg.det(ways):
            here, there = np.linalg.solve(ways, xy[a] - xy[i])
            if 0 < here < 1 and 0 < there < 1:
                shares.append(here)
    first, last = max(pairwise(sorted(shares)), key=lambda ends: ends[1] - ends[0])
    return xy[i] + first * way, xy[i] + last * way


def _look(value: float) -> Look:
    if value > 1 - UNSEEN:
        return {"color": series_colour(0), "lw": line_width(1.2), "ls": "-"}
    return {"color": series_colour(1), "lw": line_width(0.8), "ls": "--"}
