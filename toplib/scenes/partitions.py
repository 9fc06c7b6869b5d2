"""Directions from a depot: angles, auxiliary vectors, and the sectors of a partition."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Wedge

from toplib.core.problems import MTSP
from toplib.core.validate import Array
from toplib.plots import annotate, highlight, line_style, literal, plot_instance
from toplib.plots._map_layout import MOST_LABELS, dot_area
from toplib.plots._marks import (
    Look,
    arrow,
    dots,
    extent,
    join,
    line_width,
    series_colour,
)
from toplib.plots.keys import Symbol

Parts = Sequence[Sequence[int]]  # the customers of each salesman
Round = tuple[Sequence[float], Parts]  # the vectors' directions in degrees, and their parts
MARKERS = "o^sDvPX<"
_PALE = 0.45


def plot_parts(
    mtsp: MTSP,
    state: Round,
    ax: Axes,
    before: Round | None = None,
    labels: bool = False,
    digits: int | None = None,
    sectors: Round | None = None,
) -> Axes:
    """Draw auxiliary vectors, their shaded sectors, and each part with a marker of its own.

    The vectors of the round `before` are ghosts, and customers that have changed part since are
    ringed. `labels` numbers the points, and `digits` writes the directions out. To show vectors
    that have turned before their sectors follow, give the round whose `sectors` are to be shaded.
    """
    vectors, parts = state
    depot = mtsp.coords[mtsp.start]
    plot_instance(mtsp, ax, labels=labels).set_title("")
    ax.collections[0].remove()  # the plain dots
    span = extent(mtsp.coords) or 1.0
    length = span * (0.37 if mtsp.n > 15 else 0.3)
    area = 1.8 * dot_area(mtsp)
    for j, (low, high) in enumerate(sector_limits(mtsp, sectors or state)):
        colour = series_colour(j)
        ax.add_artist(Wedge(tuple(depot), 9 * span, low, high, fc=colour, alpha=0.15, lw=0))
        if len(vectors) > 1:
            border = zip(depot, _towards(mtsp, low, 9 * span))
            ax.add_artist(Line2D(*border, color="0.4", lw=0.5, alpha=0.45, zorder=1))
        marker = MARKERS[j % len(MARKERS)]
        dots(
            ax, mtsp.coords, parts[j], s=area, color=colour, marker=marker, ec="w", lw=0.4, zorder=4
        )
        text = "" if digits is None else _degrees(_signed(round(vectors[j], digits)), digits)
        plot_vector(mtsp, vectors[j], ax, j, text, length)
        if before:
            plot_vector(mtsp, before[0][j], ax, j, length=length, ghost=True)
            if moved := sorted(set(parts[j]) - set(before[1][j])):
                highlight(mtsp, moved, ax)
    sizes = " + ".join(str(len(part)) for part in parts)
    ax.set_xlabel(f"sizes of the parts: {sizes}", size="small")
    return ax


def partition_symbols(changes: bool = True) -> dict[str, Symbol]:
    """Entries for `plots.key` that explain `plot_parts`, with or without its ghosts and rings."""
    vector = {"color": series_colour(0), "marker": ">"}
    entries: dict[str, Symbol] = {
        "depot": "start",
        "auxiliary vector": vector | {"lw": line_width(1.5)},
        "its sector": Wedge((0, 0), 1, 0, 90, fc=series_colour(0), alpha=0.15, lw=0),
    }
    if changes:
        entries["where it was before"] = vector | {"lw": line_width(0.8), "alpha": _PALE, "mew": 0}
        entries["customer who moved"] = "ring"
    return entries


def sector_limits(mtsp: MTSP, state: Round) -> list[tuple[float, float]]:
    """The two directions, in degrees, between which each part lies, going anticlockwise.

    A border halves the angle between two vectors. After a split that might leave a customer on the
    wrong side; it then runs midway between the two parts.
    """
    vectors, parts = state
    dx, dy = (mtsp.coords - mtsp.coords[mtsp.start]).T
    angles = np.degrees(np.arctan2(dy, dx))
    offsets = [_signed(angles[list(part)] - vector) for vector, part in zip(vectors, parts)]
    order = np.argsort(np.mod(vectors, 360), kind="stable")
    lows = list(vectors)
    highs = list(vectors)
    for this, following in zip(order, np.roll(order, -1)):
        # Measured from this vector: the following one, and the customers nearest to the gap.
        apart = vectors[following] % 360 - vectors[this] % 360
        if following == order[0]:
            apart += 360
        last = max(offsets[this], default=0)
        first = apart + min(offsets[following], default=0)
        border = apart / 2
        if not last - 1e-9 <= border <= first + 1e-9:
            border = (last + first) / 2
        highs[this] += float(border)
        lows[following] -= float(apart - border)
    return list(zip(lows, highs))


def plot_vector(
    mtsp: MTSP,
    degrees: float,
    ax: Axes,
    series: int = 0,
    text: str = "",
    length: float | None = None,
    ghost: bool = False,
) -> None:
    """Draw an arrow from the depot, with `text` at its tip. A `ghost` is thin and pale."""
    span = extent(mtsp.coords)
    length = length or 0.4 * span
    tip = _towards(mtsp, degrees, length)
    colour = series_colour(series)
    look: Look = {"lw": line_width(1.5), "zorder": 2.5}
    if ghost:
        look = {"lw": line_width(0.8), "zorder": 2.4, "alpha": _PALE}
    _whole_arrow(ax, mtsp.coords[mtsp.start], tip, color=colour, **look)
    ax.update_datalim([tip - 0.04 * span, tip + 0.04 * span])
    ax.autoscale_view()
    if text:
        beyond = _towards(mtsp, degrees, length + 0.015 * span)  # clear of the head
        annotate(ax, beyond, text, color=colour, weight="bold")


def plot_angle(
    mtsp: MTSP, start: float, end: float, radius: float, ax: Axes, series: int = 6
) -> None:
    """Draw an arc around the depot from one direction to another, in degrees, with its size."""
    colour = series_colour(series)
    arc = np.array([_towards(mtsp, step, radius) for step in np.linspace(start, end, 41)])
    ax.plot(*arc.T, "-", color=colour, lw=line_width(0.7))
    _whole_arrow(ax, arc[-3], arc[-1], arrowstyle="->", color=colour)
    place = arc[34 if abs(end - start) > 60 else 20]  # a long arc passes other rays on its way
    annotate(ax, place, _degrees(end - start, 0), color=colour, weight="bold")


def plot_rays(mtsp: MTSP, customers: Sequence[int], ax: Axes, reference: bool = True) -> Axes:
    """Draw a numbered map with a ray to each of some customers, and the axis of 0°."""
    plot_instance(mtsp, ax, labels=True).set_title("")
    for customer in customers:
        join(ax, mtsp.coords, (mtsp.start, customer), ls="-", color="0.45", lw=0.7, zorder=1)
    dots(ax, mtsp.coords, customers, color="0.25", lw=0, zorder=3)
    if reference:
        x, y = mtsp.coords[mtsp.start]
        ax.add_artist(Line2D([x, ax.get_xlim()[1]], [y, y], color="k", ls="--", lw=1))
    return ax


def plot_ray(mtsp: MTSP, angle: float, ax: Axes, series: int = 0, text: str = "") -> None:
    """Draw an arrow from the depot, in radians, nearly as far as the points go that way."""
    offsets = mtsp.coords - mtsp.coords[mtsp.start]
    reach = (offsets @ [math.cos(angle), math.sin(angle)]).max()
    length = max(0.85 * reach, 0.15 * extent(offsets))
    plot_vector(mtsp, math.degrees(angle), ax, series, length=length)
    if text:
        ax.plot([], [], label=literal(text), **line_style(series))  # for a legend


def as_round(mtsp: MTSP, vectors: Sequence[float] | Array, labels: Array) -> Round:
    """One of the rounds that `partition.refinement` yields, in degrees and lists of customers."""
    parts = [mtsp.customers[labels == j].tolist() for j in range(len(vectors))]
    return np.degrees(vectors).tolist(), parts


def plot_partition(mtsp: MTSP, vectors: Sequence[float] | Array, labels: Array, ax: Axes) -> None:
    """Draw one of the rounds that `partition.refinement` yields."""
    plot_parts(mtsp, as_round(mtsp, vectors, labels), ax, labels=mtsp.n <= MOST_LABELS)


def _whole_arrow(ax: Axes, tail: Array, tip: Array, **look: Any) -> None:
    """An arrow with no gap at either end, for which the layout makes no room."""
    arrow(ax, tail, tip, shrinkA=0, shrinkB=0, **look).set_in_layout(False)


def _degrees(angle: float, digits: int) -> str:
    return f"{angle:.{digits}f}°".replace("-", "−")


def _signed(degrees: Any) -> Any:
    """The same direction, in (-180, 180]."""
    return 180 - (180 - degrees) % 360


def _towards(mtsp: MTSP, degrees: float, length: float) -> Array:
    angle = math.radians(degrees)
    return mtsp.coords[mtsp.start] + length * np.array([math.cos(angle), math.sin(angle)])
