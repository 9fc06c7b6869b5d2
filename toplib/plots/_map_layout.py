"""Where a map's points stand, how large they are, and how much text there is room for."""

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes

from toplib.core import metrics
from toplib.core.problems import TOP, Problem
from toplib.core.validate import Array
from toplib.plots._marks import font_size, line_width, marker_size
from toplib.plots.fitting import Layout, cells_across

MOST_LABELS = 35  # beyond this many points, labels and scores are drawn only on request


def new_axes(shape: float | None = None) -> Axes:
    """The axes of a new pyplot figure; for a map, with its height over its width."""
    import matplotlib.pyplot as plt

    layout = Layout()
    width, height = mpl.rcParams["figure.figsize"]
    if shape is not None:  # a quarter of the width is left for the key, and a margin for the title
        height = min(max(0.75 * width * shape + 0.12 * height, 0.5 * height), 1.25 * height)
        width = min(width, height / shape + 0.35 * width)
    return plt.subplots(layout=layout, figsize=(width, height))[1]


def positions(instance: Problem) -> Array:
    """Where to draw each point, as rows of (x, y)."""
    if instance.coords is None:
        return _classical_scaling(instance)
    if instance.metric == "geo":
        return metrics.geo_degrees(instance.coords)
    xy = np.array(instance.coords)
    longitudes = xy[:, 0]
    if instance.metric == "great_circle" and np.ptp(longitudes % 360) < np.ptp(longitudes) - 1:
        longitudes %= 360  # keep places on both sides of the date line together
    return xy


def _classical_scaling(instance: Problem) -> Array:
    """Places in the plane whose distances resemble the travel times."""
    times = instance.matrix
    if not instance.all_roads:  # go round, or failing that, far apart
        from scipy.sparse.csgraph import shortest_path

        times = shortest_path(times + 1e-300, directed=False)  # to SciPy, 0 means no road
        times = np.minimum(times, 1.5 * times[np.isfinite(times)].max())
    squares = ((times + times.T) / 2) ** 2
    centred = squares - squares.mean(0) - squares.mean(1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    largest_two = [-1, -2]
    xy = vectors[:, largest_two] * np.sqrt(np.maximum(values[largest_two], 0))
    # Eigenvectors come with any sign, so put the farthest point of each axis on its positive side.
    farthest = np.round(np.abs(xy) / (np.abs(xy).max() or 1), 9).argmax(axis=0)
    return xy * np.where(xy[farthest, [0, 1]] < 0, -1, 1)


def dot_area(instance: Problem) -> float:
    """The area of a plain dot, in square points. It shrinks on a crowded map."""
    return marker_size() ** 2 * min(1, (60 / instance.n) ** 0.7)


def dot_areas(instance: Problem) -> Array:
    """The area of each point's dot. In a TOP it follows the score."""
    if isinstance(instance, TOP) and instance.scores.max() > 0:
        return dot_area(instance) * (0.3 + 2.7 * instance.scores / instance.scores.max())
    return np.full(instance.n, 0.8 * dot_area(instance))


def route_width(instance: Problem) -> float:
    """The width of a route's line, in points. It shrinks on a crowded map."""
    return line_width(min(1, (200 / instance.n) ** 0.35))


def lettering(
    instance: Problem, ax: Axes | None, labels: bool | None, scores: bool | None
) -> tuple[bool, bool]:
    """Whether to write names, and scores: as asked, or else if the panel has room for them."""
    crowding = cells_across(ax) ** 2
    if ax and crowding > 1:  # a grid on a narrow page has still less room
        crowding *= max(1, 50 / _width_in_type(ax)) ** 2
    if labels is None:
        labels = bool(instance.names) and instance.n <= min(MOST_LABELS, 64 / crowding)
    elif not labels and scores is None:
        scores = False
    if scores is None:
        scores = instance.n <= min(MOST_LABELS, 200 / crowding)
    return labels, scores and isinstance(instance, TOP)


def ends_elsewhere(instance: Problem) -> bool:
    """Whether the routes end at a place that is not a start, which then needs its own mark."""
    if set(instance.ends).issubset(instance.starts):
        return False
    xy = instance.coords
    return xy is None or bool((xy[instance.terminal] != xy[instance.starts]).any(axis=1).all())


def key_fits_beside(ax: Axes) -> bool:
    """Whether a map is narrow enough, and its figure wide enough, for a key at its side."""
    shape = float(ax.get_aspect()) * ax.dataLim.height / ax.dataLim.width
    return shape > (0.75 if _width_in_type(ax) > 40 else 1.5)


def _width_in_type(ax: Axes) -> float:
    """The width of the figure that some axes are in, in heights of the type."""
    return ax.figure.bbox.width / ax.figure.dpi * 72 / font_size()
