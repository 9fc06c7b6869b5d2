"""Maps: equal aspect, a star for the start, a square for the end, unvisited points in grey."""

from collections.abc import Iterable, Mapping, Sequence
from string import ascii_uppercase

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from toplib.core import metrics
from toplib.core.checker import route_length
from toplib.core.problems import TOP, Problem
from toplib.core.result import Result
from toplib.plots._flows import amount, arrowheads, draw_arc, is_one, undirected
from toplib.plots._map_layout import (
    dot_areas,
    ends_elsewhere,
    key_fits_beside,
    lettering,
    new_axes,
    positions,
    route_width,
)
from toplib.plots._marks import dots, include, line_width, marker_size, points_of, series_colour
from toplib.plots.keys import Symbol, key, symbols
from toplib.plots.labels import annotate, annotate_edge
from toplib.plots.look import GREY, line_style, literal

MOST_UNTAGGED = 7  # more routes than this carry a letter each, on the map and in its key
MOST_KEYED = 26  # of more routes, the key gives only the range of lengths


def plot_instance(
    instance: Problem,
    ax: Axes | None = None,
    labels: bool | None = None,
    scores: bool | None = None,
) -> Axes:
    """Draw a map of an instance's points.

    A star is a start, a square is the end, and a diamond is a required stop. In a TOP, a dot's area
    follows its score. An instance without coordinates is laid out by its travel times.

    Args:
        instance: The TOP or MTSP to draw.
        ax: The axes to draw in. By default, those of a new pyplot figure.
        labels: Whether to write each point's name, or its number if it has none. By default,
            names are written if the panel has room: for up to 35 points, and fewer in a grid.
        scores: Whether to write a TOP's scores, in brackets. By default they are written if the
            panel has room, unless `labels` is False.

    Returns:
        The axes.

    Example:
        >>> import toplib
        >>> from toplib import plots
        >>> town = toplib.load("old_town")
        >>> ax = plots.plot_instance(town, labels=False)
        >>> ax.get_title()
        'old_town'
    """
    xy = positions(instance)
    customers = instance.customers
    on_globe = metrics._on_globe(instance)
    middle = (xy[:, 1].min() + xy[:, 1].max()) / 2
    aspect = 1 / max(np.cos(np.radians(middle)), 0.05) if on_globe else 1.0
    named, scored = lettering(instance, ax, labels, scores)
    spans = np.ptp(xy, axis=0) * [1, aspect]
    margin = (spans.max() or 1.0) * (0.1 if named or scored else 0.05)
    margins = np.maximum(margin, (0.3 * spans.max() - spans) / 2)  # no map is a mere strip
    sides = spans + 2 * margins
    ax = ax or new_axes(sides[1] / sides[0])

    dots(ax, xy, customers, s=dot_areas(instance)[customers], color=GREY, alpha=0.6, lw=0)
    unit = marker_size() ** 2
    if ends_elsewhere(instance):
        dots(ax, xy, instance.ends, s=2.5 * unit, marker="s", fc="w", ec="k", zorder=5)
    dots(ax, xy, instance.starts, s=8 * unit, marker="*", fc="k", ec="w", lw=0.5, zorder=6)
    if required := required_stops(instance):
        dots(ax, xy, required, s=5 * unit, marker="D", fc="none", ec="k", lw=0.8, zorder=4)
    for point in range(instance.n):
        words = [instance.label(point)] if named else []
        if scored and isinstance(instance, TOP) and point in customers:
            words.append(f"({instance.scores[point]:.10g})")
        if words:
            annotate(ax, xy[point], " ".join(words))

    include(ax, xy, margins / [1, aspect])
    ax.margins(0)
    ax.set(aspect=aspect, xticks=[], yticks=[], title=literal(instance.name))
    ax.spines[:].set(visible=True, color="0.8")
    if on_globe:
        show_axes(ax, "longitude (°)", "latitude (°)", grid=False)
    elif instance.coords is None:
        ax.set_xlabel("layout from travel times", size="small")
    return ax


def show_axes(ax: Axes, x: str = "x", y: str = "y", grid: bool = True) -> Axes:
    """Give a map labelled axes, for a reader who will work with the coordinates.

    Args:
        ax: The axes of a map.
        x: The label of the horizontal axis; "x" by default.
        y: The label of the vertical axis; "y" by default.
        grid: Whether to draw a faint grid, as by default.

    Returns:
        The axes.

    Example:
        >>> import toplib
        >>> from toplib import plots
        >>> town = toplib.load("old_town")
        >>> ax = plots.show_axes(plots.plot_instance(town), "east (km)", "north (km)")
        >>> ax.get_xlabel()
        'east (km)'
    """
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

    The routes are not checked. Route r has the colour of `line_style(r)`.

    Args:
        instance: The TOP or MTSP that the routes belong to.
        routes: For each route, the numbers of its points, in order.
        ax: The axes to draw in. By default, those of a new pyplot figure.
        labels: Whether to write each point's name, or its number if it has none. By default,
            names are written if the panel has room: for up to 35 points, and fewer in a grid.
        scores: Whether to write a TOP's scores, in brackets. By default they are written if the
            panel has room, unless `labels` is False.
        legend: Whether to add a key with each route's length and score; False by default.

    Returns:
        The axes.

    Example:
        >>> import toplib
        >>> from toplib import plots
        >>> town = toplib.load("old_town")
        >>> ax = plots.plot_routes(town, [[0, 1, 14], [0, 2, 3]], legend=True)
        >>> len(ax.lines)
        2
    """
    ax = plot_instance(instance, ax, labels, scores)
    xy = positions(instance)
    areas = dot_areas(instance)
    most_heads = 3 if instance.symmetric else 40
    lines = [xy[list(route)] for route in routes] if len(routes) <= MOST_KEYED else []
    entries: dict[str, Symbol] = {}
    for r, route in enumerate(routes):
        places = xy[list(route)]
        colour = series_colour(r)
        served = [point for point in route if point not in instance.starts + instance.ends]
        (line,) = ax.plot(*places.T, lw=route_width(instance), label=f"route {r}", **line_style(r))
        dots(ax, xy, served, s=areas[served], color=colour, lw=0, zorder=3)
        arrowheads(ax, places, colour, most_heads, lines)
        if not legend or not served:
            continue
        words = f"length {short(route_length(instance, route))}"
        if isinstance(instance, TOP):
            words += f", score {instance.scores[served].sum():.10g}"
        if MOST_UNTAGGED < len(routes) <= MOST_KEYED:
            tag = ascii_uppercase[r]
            farthest = served[np.hypot(*(xy[served] - places[0]).T).argmax()]
            annotate(ax, xy[farthest], tag, color=colour, weight="bold")
            words = f"{tag}: {words}"
        while words in entries:  # equal routes keep an entry each
            words += " "
        entries[words] = line
    if len(entries) > MOST_KEYED:
        lengths = [route_length(instance, route) for route in routes]
        entries = {f"{len(routes)} routes of {short(min(lengths))} to {short(max(lengths))}": 0}
    if legend and len(ax.figure.axes) == 1:
        unvisited = not points_of(routes).issuperset(instance.customers)
        _, scored = lettering(instance, ax, labels, scores)
        key(ax, entries | map_symbols(instance, unvisited, scored), beside=key_fits_beside(ax))
    elif entries:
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
    account. A result from the live map keeps the colours that it had there.

    Args:
        result: What `toplib.solve` returned, or a `Result` of your own routes.
        ax: The axes to draw in. By default, those of a new pyplot figure.
        labels: Whether to write each point's name, or its number if it has none. By default,
            names are written if the panel has room: for up to 35 points, and fewer in a grid.
        scores: Whether to write a TOP's scores, in brackets. By default they are written if the
            panel has room, unless `labels` is False.
        legend: Whether to add a key with each route's length and score, as by default.

    Returns:
        The axes.

    Example:
        >>> import toplib
        >>> from toplib import plots
        >>> town = toplib.load("old_town")
        >>> ax = plots.plot_result(toplib.Result(town, [[0, 1, 14], [0, 2, 14]]))
        >>> ax.get_title()
        'old_town: score 55 (feasible)'
    """
    routes = [result.routes[r] for r in drawing_order(result)]
    ax = plot_routes(result.instance, routes, ax, labels, scores, legend)
    name = f"{literal(result.instance.name)}: " if result.instance.name else ""
    ax.set_title(name + result.summary())
    return ax


def drawing_order(result: Result) -> list[int]:
    """The routes to draw, by their lowest-numbered customers. Idle ones show only if all are.

    A result from the live map may name another order, which gives it the screen's colours.
    """
    firsts = {r: min(stops) for r, stops in enumerate(result.stops) if stops}
    named = result.stats.get("drawing_order")
    if named and firsts.keys() <= set(named) <= set(range(len(result.routes))):
        return list(named)
    if result.routes and not firsts:
        return [0]
    return sorted(firsts, key=lambda r: firsts[r])


def map_symbols(
    instance: Problem, unvisited: bool = False, scores: bool = False
) -> dict[str, Symbol]:
    """Entries for `key` that explain the marks of an instance's map.

    Args:
        instance: The TOP or MTSP on the map.
        unvisited: Whether to explain the grey dots of unvisited points; False by default.
        scores: Whether the map has scores in brackets. By default it has none, and the key of a TOP
            says that larger dots score more.

    Returns:
        A dict from the words of each entry to its symbol.

    Example:
        >>> import toplib
        >>> from toplib import plots
        >>> town = toplib.load("old_town")
        >>> list(plots.map_symbols(town, unvisited=True))
        ['start', 'end', 'not visited', 'larger dots score more']
    """
    home = "depot" if instance.terminal == instance.start else "start"
    entries: dict[str, Symbol] = {home: "start"}
    if ends_elsewhere(instance):
        entries["end"] = "end"
    if required_stops(instance):
        entries["required"] = "required"
    if unvisited:
        entries["not visited"] = "point"
    if not isinstance(instance, TOP):
        return entries
    if scores:
        entries["scores are in brackets"] = {
            "ls": "",
            "marker": "$(n)$",
            "ms": marker_size(2.6),
            "mew": 0,
            "color": "k",
        }
    else:
        entries["larger dots score more"] = symbols()["point"] | {"ms": marker_size(1.7)}
    return entries


def plot_arcs(
    instance: Problem,
    arcs: Mapping[tuple[int, int], float],
    ax: Axes,
    series: int = 0,
    values: bool = False,
) -> Axes:
    """Add weighted arcs to a map, as in an LP solution. Fractional ones are thinner and dashed.

    Args:
        instance: The TOP or MTSP on the map.
        arcs: From each pair of points to how much of that arc is used, 1 for all of it. An arc and
            its reverse are added up.
        ax: The axes of the map.
        series: The number of the colour, as for `line_style`; 0 by default.
        values: Whether to write out each total that is not 1; False by default.

    Returns:
        The axes.

    Example:
        >>> import toplib
        >>> from toplib import plots
        >>> town = toplib.load("old_town")
        >>> ax = plots.plot_instance(town, labels=False)
        >>> ax = plots.plot_arcs(town, {(0, 1): 1, (1, 2): 0.25, (2, 1): 0.5}, ax, values=True)
        >>> [text.get_text() for text in ax.texts]
        ['0.75']
    """
    xy = positions(instance)
    colour = series_colour(series)
    for (i, j), value in undirected(arcs).items():
        width = line_width(1.5) * (0.2 + min(value, 1.0))
        dashes = "-" if value > 1 - 1e-6 else "--"
        draw_arc(ax, xy[[i, j]], {"color": colour, "lw": width, "ls": dashes}, zorder=2)
        if values and not is_one(value):
            annotate_edge(ax, xy[i], xy[j], amount(value), color=colour)
    return ax


def highlight(instance: Problem, points: Iterable[int], ax: Axes, series: int = 6) -> Axes:
    """Ring some points of a map.

    Args:
        instance: The TOP or MTSP on the map.
        points: The numbers of the points to ring.
        ax: The axes of the map.
        series: The number of the colour, as for `line_style`. The default, 6, is black on screen.

    Returns:
        The axes.

    Example:
        >>> import toplib
        >>> from toplib import plots
        >>> town = toplib.load("old_town")
        >>> ax = plots.highlight(town, [3, 7], plots.plot_instance(town))
    """
    area = 7 * marker_size() ** 2
    dots(ax, positions(instance), points, s=area, fc="none", ec=series_colour(series), zorder=4)
    return ax


def required_stops(instance: Problem) -> Sequence[int]:
    """The stops that a map or a timeline marks as required. In an MTSP, where all are, none."""
    return getattr(instance, "must_visit", [])


def short(length: float) -> str:
    """A length to three or four digits."""
    if length < 1:
        return f"{length:.3g}"
    if length < 10:
        return f"{length:.2f}"
    if length < 1000:
        return f"{length:,.1f}"
    return f"{length:,.0f}"
