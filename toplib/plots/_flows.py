"""Arcs: their curves, arrowheads and values. Every picture of a flow is drawn with these."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from matplotlib.typing import ColorType

from toplib.core.validate import Array
from toplib.plots._marks import Look, marker_size

Arc = tuple[int, int]
Flow = Mapping[Arc, float]
UNSEEN = 0.005  # less than this would be written as 0
ALONG = np.linspace(0, 1, 21)[:, None]  # the places of an arc's curve, as shares of its way
MIDDLE = 10  # of those places
_HEAD = Path([(0.6, 0), (-0.5, 0.45), (-0.25, 0), (-0.5, -0.45), (0.6, 0)], closed=True)


def undirected(flow: Flow) -> Flow:
    """A flow in which each arc and its reverse are added up, under the lower point first."""
    totals: dict[Arc, float] = defaultdict(float)
    for arc, value in flow.items():
        totals[min(arc), max(arc)] += value
    return totals


def amount(value: float) -> str:
    """A flow or a weight as text, to two decimals at most."""
    return f"{round(value, 2):g}"


def is_one(value: float) -> bool:
    """Whether a flow would be written as 1."""
    return abs(value - 1) <= UNSEEN


def right_of(way: Array) -> Array:
    """A vector, turned a quarter to the right."""
    return way[::-1] * [1, -1]


def bowed(line: Array, depth: float) -> Array:
    """The places `ALONG` a straight line, bent into a parabola that goes `depth` to its right."""
    way = line[-1] - line[0]
    aside = depth * right_of(way) / (np.hypot(*way) or 1)
    return line + 4 * ALONG * (1 - ALONG) * aside


def draw_arc(ax: Axes, line: Array, look: Look, zorder: float, head: int | None = None) -> None:
    """Draw an arc through the places of `line`, with an arrowhead after place number `head`."""
    ax.plot(*line.T, zorder=zorder, **look)
    if head is not None:
        arrowheads(ax, line[head : head + 2], look["color"], most=len(line))


def arrowheads(
    ax: Axes, places: Array, colour: ColorType, most: int = 3, lines: Sequence[Array] = ()
) -> None:
    """Show the direction of a line through `places`, on the longest leg of each of `most` parts.

    Up to three heads avoid legs so short that a head would hide them. A head keeps away from any
    crossing with one of the `lines`, where it would pass for a stop.
    """
    aspect = ax.get_aspect()
    legs = np.diff(places, axis=0) * [1, 1.0 if aspect == "auto" else aspect]
    lengths = np.round(np.hypot(*legs.T), 9)
    least = 0.05 * max(ax.dataLim.size) if most <= 3 else 0
    parts = np.array_split(np.arange(len(legs)), max(most, 1))
    chosen = [
        part[lengths[part].argmax()] for part in parts if lengths[part].max(initial=0) > least
    ]
    if not chosen:
        return
    x, y = np.transpose([_clear_spot(places[k], places[k + 1], lines) for k in chosen])
    heads = ax.scatter(x, y, s=marker_size(1.7) ** 2, color=colour, lw=0, zorder=2.5)
    heads.set_paths(
        [_HEAD.transformed(Affine2D().rotate(np.arctan2(dy, dx))) for dx, dy in legs[chosen]]
    )


def _clear_spot(a: Array, b: Array, lines: Sequence[Array]) -> Array:
    """A place on the leg from `a` to `b`: two thirds along, unless a crossing is near that."""
    shares = np.array([0.65, 0.5, 0.8, 0.35])
    crossings: list[float] = []
    for line in lines:
        # As complex numbers, turned and scaled so that the leg runs from 0 to 1.
        seen = ((line - a) @ [1, 1j]) / ((b - a) @ [1, 1j])
        along, across = seen.real, seen.imag
        k = np.flatnonzero(across[:-1] * across[1:] < -1e-12)
        crossings.extend(along[k] - np.diff(along)[k] * across[k] / np.diff(across)[k])
    room = np.abs(shares[:, None] - crossings).min(axis=1, initial=0.12)
    return a + shares[room.argmax()] * (b - a)
