"""The polygon method's auxiliary edges, with their bands and slabs."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon
from numpy.typing import ArrayLike

from toplib.core.problems import MTSP
from toplib.core.validate import Array
from toplib.plots._marks import (
    extent,
    join,
    series_colour,
)

MOST_NUMBERED = 8  # slabs; of more, only every few have their number


def plot_band(mtsp: MTSP, corner: int, width: float, ax: Axes, series: int = 0) -> None:
    """Draw an auxiliary edge of the polygon method, and its band: all within `width` of it."""
    colour = series_colour(series)
    join(ax, mtsp.coords, (mtsp.start, corner), ls="-", color=colour, lw=0.9, zorder=1.5)
    if width:
        turns = np.linspace(-math.pi / 2, math.pi / 2, 25)
        half_circle = width * np.c_[np.cos(turns), np.sin(turns)]
        tip = (mtsp.distances[mtsp.start, corner], 0)
        outline = _beside(mtsp, corner, [*(tip + half_circle), *-half_circle])
        ax.fill(*outline.T, color=colour, alpha=0.14, lw=0)


def plot_slabs(
    mtsp: MTSP, corner: int, depth: float, slabs: range, side: float, ax: Axes, series: int = 0
) -> None:
    """Draw an auxiliary edge and some of its slabs, right across the map.

    Their numbers stand in boxes, at the distance `side` to the left of the edge.
    """
    plot_band(mtsp, corner, 0, ax, series)
    colour = series_colour(series)
    far = 3 * extent(mtsp.coords)
    box = {"boxstyle": "square,pad=0.15", "fc": "w", "ec": colour, "lw": 0.6}
    for slab in slabs:
        near = slab * depth
        beyond = (slab + 1) * depth
        outline = _beside(mtsp, corner, [(near, -far), (beyond, -far), (beyond, far), (near, far)])
        ax.add_artist(Polygon(outline, color=colour, alpha=0.07 if slab % 2 else 0.2, lw=0))
        if slab % math.ceil(len(slabs) / MOST_NUMBERED) == 0:
            x, y = _beside(mtsp, corner, (near + depth / 2, side))
            words = str(slab).replace("-", "−")
            ax.text(x, y, words, ha="center", va="center", size="small", color=colour, bbox=box)


def _beside(mtsp: MTSP, corner: int, places: ArrayLike) -> Array:
    """The coordinates of places that are measured along an auxiliary edge, and to its left."""
    depot, tip = mtsp.coords[[mtsp.start, corner]]
    x, y = (tip - depot) / (math.dist(depot, tip) or 1)
    return depot + np.matmul(places, [[x, y], [-y, x]])
