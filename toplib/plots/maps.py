"""Maps: equal aspect, a star for the start, a square for the end, unvisited points in grey."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D

from toplib.core import metrics
from toplib.core.checker import route_length
from toplib.core.problems import TOP, Problem
from toplib.core.result import Result
from toplib.core.validate import Array
from toplib.plots.keys import Symbol, key, symbols
from toplib.plots.labels import annotate, annotate_edge
from toplib.plots.look import GREY, line_style, literal

MOST_LABELS = 35  # beyond this many points, labels and scores are drawn only on request
MOST_UNTAGGED = 7  # more routes than this carry a letter each, on the map and in its key
MOST_KEYED = 26  # of more routes, the key gives only the range of lengths
_HEAD = Path([(0.6, 0), (-0.5, 0.45), (-0.25, 0), (-0.5, -0.45), (0.6, 0)], closed=True)


def new_axes(shape: float | None = None) -> Axes:
    """The axes of a new pyplot figure; for a map, with its height over its width."""
    import matplotlib.pyplot as plt

    width, height = mpl.rcParams["figure.figsize"]
    if shape is not None:  # a quarter of the width is left for the key, and a margin for the title
        height = min(max(0.75 * width * shape + 0.12 * height, 0.5 * height), 1.25 * height)
        width = min(width, height / shape + 0.35 * width)
    return plt.subplots(layout="constrained", figsize=(width, height))[1]


def positions(instance: Problem) -> Array:
    """Where to draw each point. Without coordinates, classical scaling places them by the times."""
    if instance.coords is None:
        times = instance.matrix
        if not instance.all_roads:  # go round, or failing that, far apart
            from scipy.sparse.csgraph import shortest_path

            times = shortest_path(times + 1e-300, directed=False)
            times = np.minimum(times, 1.5 * times[np.isfinite(times)].max())
        squares = ((times + times.T) / 2) ** 2
        centred = squares - squares.mean(0) - squares.mean(1)[:, None] + squares.mean()
        values, vectors = np.linalg.eigh(-centred / 2)
        xy = vectors[:, :-3:-1] * np.sqrt(np.maximum(values[:-3:-1], 0))
        farthest = np.round(np.abs(xy) / (np.abs(xy).max() or 1), 9).argmax(axis=0)
        return xy * np.where(xy[farthest, [0, 1]] < 0, -1, 1)  # eigenvectors come with any sign
    if instance.metric == "geo":
        return metrics.geo_degrees(instance.coords)
    xy = np.array(instance.coords)
    if instance.metric == "great_circle" and np.ptp(xy[:, 0] % 360) < np.ptp(xy[:, 0]) - 1:
        xy[:, 0] %= 360  # keep places on both sides of the date line together
    return xy


def plot_instance(
    instance: Problem,
    ax: Axes | None = None,
    labels: bool | None = None,
    scores: bool | None = None,
) -> Axes:
    """Draw the points; in a TOP their areas follow their scores.

    Small maps show names, and scores in brackets. `labels=True` also numbers points that have no
    names; `labels=False` leaves out both, unless `scores=True`.
    """
    xy, customers = positions(instance), instance.customers
    on_globe = metrics._on_globe(instance)
    middle = (xy[:, 1].min() + xy[:, 1].max()) / 2
    aspect = 1 / max(np.cos(np.radians(middle)), 0.05) if on_globe else 1.0
    named, scored = _lettering(instance, ax, labels, scores)
    spans = np.ptp(xy, axis=0) * [1, aspect]
    margin = (spans.max() or 1.0) * (0.1 if named or scored else 0.05)
    margins = np.maximum(margin, (0.3 * spans.max() - spans) / 2)  # no map is a mere strip
    sides = spans + 2 * margins
    ax = ax or new_axes(sides[1] / sides[0])

    _dots(ax, xy[customers], s=_areas(instance)[customers], color=GREY, alpha=0.6, lw=0)
    unit = mpl.rcParams["lines.markersize"] ** 2
    if _ends_elsewhere(instance):
        _dots(ax, xy[instance.ends], s=2.5 * unit, marker="s", fc="w", ec="k", zorder=5)
    _dots(ax, xy[instance.starts], s=8 * unit, marker="*", fc="k", ec="w", lw=0.5, zorder=6)
    if must := getattr(instance, "must_visit", []):
        _dots(ax, xy[must], s=5 * unit, marker="D", fc="none", ec="k", lw=0.8, zorder=4)
    for point in range(instance.n) if named or scored else ():
        words = [instance.label(point)] if named else []
        if scored and isinstance(instance, TOP) and point in customers:
            words.append(f"({instance.scores[point]:.10g})")
        if words:
            annotate(ax, xy[point], " ".join(words))

    margins /= [1, aspect]
    ax.update_datalim([xy.min(axis=0) - margins, xy.max(axis=0) + margins])
    ax.margins(0)
    ax.set(aspect=aspect, xticks=[], yticks=[], title=literal(instance.name))
    ax.spines[:].set(visible=True, color="0.8")
    if on_globe:
        show_axes(ax, "longitude (°)", "latitude (°)", grid=False)
    elif instance.coords is None:
        ax.set_xlabel("layout from travel times", size="small")
    return ax


def show_axes(ax: Axes, x: str = "x", y: str = "y", grid: bool = True) -> Axes:
    """Give a map labelled axes, for a reader who will work with the coordinates."""
    for axis, words in ((ax.xaxis, x), (ax.yaxis, y)):
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
        axis.set_label_text(words)
    ax.tick_params(color="0.8", labelsize="small")
    if grid:
        ax.grid(color="0.93")
    ax.set_axisbelow(True)
    return ax


def plot_routes(
    instance: Problem,
    routes: Sequence[Sequence[int]],
    ax: Axes | None = None,
    labels: bool | None = None,
    scores: bool | None = None,
    legend: bool = False,
) -> Axes:
    """Draw routes, finished or not, over the points, with arrowheads for their direction.

    Route r has the colour of series r. `legend` adds a key with each route's length.
    """
    ax = plot_instance(instance, ax, labels, scores)
    xy, areas = positions(instance), _areas(instance)
    width = mpl.rcParams["lines.linewidth"] * min(1, (200 / instance.n) ** 0.35)
    entries: dict[str, Symbol] = {}
    lines = [xy[list(route)] for route in routes] if len(routes) <= MOST_KEYED else []
    for r, route in enumerate(routes):
        points, look = list(route), line_style(r)
        (line,) = ax.plot(*xy[points].T, lw=width, label=f"route {r}", **look)
        served = [p for p in points if p not in instance.starts + instance.ends]
        _dots(ax, xy[served], s=areas[served], color=look["color"], lw=0, zorder=3)
        arrowheads(ax, xy[points], look["color"], 3 if instance.symmetric else 40, lines)
        if legend and served:
            words = f"length {short(route_length(instance, points))}"
            if isinstance(instance, TOP):
                words += f", score {instance.scores[served].sum():.10g}"
            if MOST_UNTAGGED < len(routes) <= MOST_KEYED:
                tag = chr(ord("A") + r)
                farthest = served[int(np.hypot(*(xy[served] - xy[points[0]]).T).argmax())]
                annotate(ax, xy[farthest], tag, color=look["color"], weight="bold")
                words = f"{tag}: {words}"
            while words in entries:
                words += " "
            entries[words] = line
    if len(entries) > MOST_KEYED:
        lengths = sorted(route_length(instance, route) for route in routes)
        entries = {f"{len(routes)} routes of {short(lengths[0])} to {short(lengths[-1])}": 0}
    if legend and len(ax.figure.axes) == 1:
        unvisited = set(instance.customers.tolist()).difference(*routes)
        marks = map_symbols(instance, bool(unvisited), _lettering(instance, ax, labels, scores)[1])
        key(ax, entries | marks, beside=_fits_beside(ax))
    elif legend and entries:
        key(ax, entries)
    return ax


def plot_result(
    result: Result,
    ax: Axes | None = None,
    labels: bool | None = None,
    scores: bool | None = None,
    legend: bool = True,
) -> Axes:
    """Draw a result's routes, with its objective and status as the title.

    Colours follow the routes' lowest-numbered customers, so their order in the result is of no
    account.
    """
    routes = [result.routes[r] for r in drawing_order(result)]
    ax = plot_routes(result.instance, routes, ax, labels, scores, legend)
    name = f"{literal(result.instance.name)}: " if result.instance.name else ""
    ax.set_title(name + result.summary())
    return ax


def drawing_order(result: Result) -> list[int]:
    """The routes to draw, by their lowest-numbered customers. Idle ones show only if all are."""
    firsts = {r: min(stops) for r, stops in enumerate(result.stops) if stops}
    return sorted(firsts, key=lambda r: firsts[r]) or [0] * bool(result.routes)


def map_symbols(
    instance: Problem, unvisited: bool = False, scores: bool = False
) -> dict[str, Symbol]:
    """Entries for `key` that explain the marks of an instance's map."""
    size = mpl.rcParams["lines.markersize"]
    home = "depot" if instance.terminal == instance.start else "start"
    entries: dict[str, Symbol] = {home: "start"}
    entries |= {"end": "end"} if _ends_elsewhere(instance) else {}
    entries |= {"required": "required"} if getattr(instance, "must_visit", []) else {}
    entries |= {"not visited": "point"} if unvisited else {}
    if isinstance(instance, TOP) and scores:
        brackets = {"ls": "", "marker": "$(n)$", "ms": 2.6 * size, "mew": 0, "color": "k"}
        entries["scores are in brackets"] = brackets
    elif isinstance(instance, TOP):
        entries["larger dots score more"] = symbols()["point"] | {"ms": 1.7 * size}
    return entries


def plot_arcs(
    instance: Problem,
    arcs: Mapping[tuple[int, int], float],
    ax: Axes,
    series: int = 0,
    values: bool = False,
) -> Axes:
    """Add weighted arcs to a map, as in an LP solution. An arc and its reverse are added up.

    Fractional ones are thinner and dashed. `values` writes out each total that is not 1.
    """
    xy, edges = positions(instance), dict.fromkeys(((min(arc), max(arc)) for arc in arcs), 0.0)
    for arc, value in arcs.items():
        edges[min(arc), max(arc)] += value
    colour = line_style(series)["color"]
    for edge, value in edges.items():
        width = 1.5 * mpl.rcParams["lines.linewidth"] * (0.2 + min(value, 1.0))
        dashes = "-" if value > 1 - 1e-6 else "--"
        ax.plot(*xy[list(edge)].T, lw=width, ls=dashes, color=colour, zorder=2)
        if values and abs(value - 1) > 0.005:
            annotate_edge(ax, xy[edge[0]], xy[edge[1]], f"{round(value, 2):g}", color=colour)
    return ax


def highlight(instance: Problem, points: Sequence[int], ax: Axes, series: int = 6) -> Axes:
    """Ring some points of a map."""
    area, colour = 7 * mpl.rcParams["lines.markersize"] ** 2, line_style(series)["color"]
    _dots(ax, positions(instance)[list(points)], s=area, fc="none", ec=colour, zorder=4)
    return ax


def arrowheads(
    ax: Axes, places: Array, colour: Any, most: int = 3, lines: Sequence[Array] = ()
) -> None:
    """Show the direction of a line through `places`, on the longest leg of each of `most` parts.

    A head keeps away from any crossing with one of the `lines`, where it would pass for a stop.
    """
    legs = np.diff(places, axis=0) * [1, 1.0 if ax.get_aspect() == "auto" else ax.get_aspect()]
    lengths = np.round(np.hypot(*legs.T), 9)
    room = 0.05 * max(ax.dataLim.size) if most <= 3 else 0  # a head would hide a shorter leg
    parts = np.array_split(np.arange(len(legs)), max(min(most, len(legs)), 1))
    chosen = [part[lengths[part].argmax()] for part in parts if lengths[part].max(initial=0) > room]
    if chosen:
        spots = np.array([_clear_spot(places[k], places[k + 1], lines) for k in chosen])
        area = (1.7 * mpl.rcParams["lines.markersize"]) ** 2
        heads = ax.scatter(spots[:, 0], spots[:, 1], s=area, color=colour, lw=0, zorder=2.5)
        turns = [Affine2D().rotate(np.arctan2(dy, dx)) for dx, dy in legs[chosen]]
        heads.set_paths([_HEAD.transformed(turn) for turn in turns])  # type: ignore[attr-defined]


def _clear_spot(a: Array, b: Array, lines: Sequence[Array]) -> Array:
    """A place on the leg from `a` to `b`: two thirds along, unless a crossing is near that."""
    shares, crossings = np.array([0.65, 0.5, 0.8, 0.35]), [np.zeros(0)]
    for line in lines:
        along, across = (((line - a) @ [1, 1j]) / ((b - a) @ [1, 1j])).view(float).reshape(-1, 2).T
        k = np.flatnonzero(across[:-1] * across[1:] < -1e-12)
        crossings.append(along[k] + np.diff(along)[k] * across[k] / -np.diff(across)[k])
    room = np.abs(shares[:, None] - np.concatenate(crossings)).min(axis=1, initial=0.12)
    return a + shares[room.argmax()] * (b - a)


def _lettering(
    instance: Problem, ax: Axes | None, labels: bool | None, scores: bool | None
) -> tuple[bool, bool]:
    """Whether to write names, and scores: as asked, or else if the panel has room for them."""
    spec = ax.get_subplotspec() if ax else None
    columns = spec.get_gridspec().ncols / len(spec.colspan) if spec else 1
    if labels is None:
        labels = bool(instance.names) and instance.n <= min(MOST_LABELS, 64 / columns**2)
    elif not labels and scores is None:
        scores = False
    if scores is None:
        scores = instance.n <= min(MOST_LABELS, 200 / columns**2)
    return labels, scores and isinstance(instance, TOP)


def _ends_elsewhere(instance: Problem) -> bool:
    if not set(instance.ends) - set(instance.starts):
        return False
    xy = instance.coords
    return xy is None or bool((xy[instance.terminal] != xy[instance.starts]).any(axis=1).all())


def _fits_beside(ax: Axes) -> bool:
    """Whether a map is narrow enough, and its figure wide enough, for a key at its side."""
    room = ax.figure.bbox.width / ax.figure.dpi * 72 / mpl.rcParams["font.size"]
    shape = float(ax.get_aspect()) * ax.dataLim.height / ax.dataLim.width
    return shape > (0.75 if room > 40 else 1.5)


def short(length: float) -> str:
    """A length to three or four digits."""
    return f"{length:.3g}" if length < 1 else f"{length:,.{int(length < 10) + int(length < 1000)}f}"


def _dots(ax: Axes, places: Array, **look: Any) -> None:
    ax.scatter(places[..., 0], places[..., 1], **look)


def _areas(instance: Problem) -> Array:
    unit = mpl.rcParams["lines.markersize"] ** 2 * min(1, (60 / instance.n) ** 0.7)
    if isinstance(instance, TOP) and instance.scores.max() > 0:
        return unit * (0.3 + 2.7 * instance.scores / instance.scores.max())
    return np.full(instance.n, 0.8 * unit)
