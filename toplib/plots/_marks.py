"""Small marks and measures that all figures share. Sizes and colours follow the current style."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.text import Annotation
from matplotlib.typing import ColorType

from toplib.core.validate import Array
from toplib.plots.look import line_style

Look = dict[str, Any]  # keywords for matplotlib
Edge = tuple[int, int]


def series_colour(series: int) -> ColorType:
    """The colour of a series of the palette."""
    return line_style(series)["color"]


def tint(series: int, strength: float) -> ColorType:
    """A series' colour, mixed with white. At a strength of 0 only the white is left."""
    return tuple(1 - strength * (1 - np.array(to_rgb(series_colour(series)))))


def line_width(times: float = 1) -> float:
    """A multiple of the width of a line, in points."""
    return times * mpl.rcParams["lines.linewidth"]


def marker_size(times: float = 1) -> float:
    """A multiple of the diameter of a marker, in points."""
    return times * mpl.rcParams["lines.markersize"]


def font_size(times: float = 1) -> float:
    """A multiple of the height of the type, in points."""
    return times * mpl.rcParams["font.size"]


def extent(places: Array) -> float:
    """The longer side of the box around some places."""
    return np.ptp(places, axis=0).max()


def points_of(routes: Iterable[Iterable[int]]) -> set[int]:
    """The points that are on any of some routes."""
    return set().union(*routes)


def edges_of(routes: Iterable[Iterable[int]]) -> dict[Edge, int]:
    """Each edge of some routes, its lower point first, and the number of its route."""
    return {(min(arc), max(arc)): r for r, route in enumerate(routes) for arc in pairwise(route)}


def dots(ax: Axes, xy: Array, points: Iterable[int], **look: Any) -> None:
    """Put a marker on some points, whose places are rows of `xy`."""
    ax.scatter(*xy[list(points)].T, **look)


def join(ax: Axes, xy: Array, points: Iterable[int], **look: Any) -> None:
    """Draw a line through some points, whose places are rows of `xy`."""
    ax.plot(*xy[list(points)].T, **look)


def arrow(
    ax: Axes, tail: Any, tip: Any, zorder: float = 3, arrowstyle: str = "-|>", **look: Any
) -> Annotation:
    """Draw an arrow from one place to another."""
    return ax.annotate("", tip, tail, arrowprops=look | {"arrowstyle": arrowstyle}, zorder=zorder)


def include(ax: Axes, places: Array, margin: float | Array) -> None:
    """Let the axes' limits take in some places, and a margin around them."""
    ax.update_datalim([places.min(axis=0) - margin, places.max(axis=0) + margin])
