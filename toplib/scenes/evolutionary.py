"""Pictures of the ellipsoidal search: which edges a child has from which parent."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from toplib.core.result import Result
from toplib.plots import board, key, panels, plot_instance, plot_result
from toplib.plots._marks import (
    Look,
    edges_of,
    join,
    line_width,
    marker_size,
    points_of,
    series_colour,
)
from toplib.plots.keys import Symbol, symbols
from toplib.plots.maps import positions
from toplib.scenes import Scene

Edges = set[tuple[int, int]]
_LOOKS = {  # each origin of an edge, as the key names it: its series, dashes and relative width
    "in both parents": (6, "-", 1.8),
    "in the first only": (0, "-", 1.0),
    "in the second only": (1, "--", 1.0),
    "kept": (0, "-", 1.0),
    "new": (2, ":", 2.2),
}
_VISITED: Look = {"ls": "", "marker": "o", "mfc": "w", "mec": "0.15", "zorder": 3}


def edges(result: Result) -> Edges:
    """The arcs of a result's routes, without their direction."""
    return set(edges_of(result.routes))


def plot_child(parents: Sequence[Result], child: Result, ax: Axes) -> dict[str, Symbol]:
    """A child's edges by origin, over a ghost of those that it dropped. Returns a key's entries."""
    own = edges(child)
    known = set().union(*map(edges, parents))
    groups = _inherited(parents, child) | {"new": own - known, "dropped": known - own}
    return _plot_groups(child, groups, ax)


def plot_family(parents: Sequence[Result], child: Result, live: bool = False) -> Figure:
    """Two parents and their child over one key: in a row, or for a `live` panel the child large."""
    if live:
        figure, (main, *sides) = board(2)
    else:
        figure, (*sides, main) = panels(1, 3, height=1.2)
    for ax, parent, name in zip(sides, parents, ("First", "Second")):
        _plot_groups(parent, _inherited(parents, parent), ax)
        ax.set_title(f"{name} parent: {parent.objective:g}")
    key(figure, plot_child(parents, child, main))
    main.set_title(f"Child: score {child.objective:g}")
    return figure


def crossover(parents: Sequence[Result], child: Result) -> list[Scene]:
    """Two parents, their edges together, and the child's edges by origin."""
    first, second = parents
    return [
        Scene(f"First parent: {first.objective:g}", lambda ax: plot_result(first, ax, False)),
        Scene(f"Second parent: {second.objective:g}", lambda ax: plot_result(second, ax, False)),
        Scene(
            f"Their arcs: {len(edges(first) & edges(second))} in common",
            lambda ax: key(ax, _plot_groups(child, _sources(parents), ax)),
        ),
        Scene(f"Child: {child.objective:g}", lambda ax: key(ax, plot_child(parents, child, ax))),
    ]


def _sources(parents: Sequence[Result]) -> dict[str, Edges]:
    if len(parents) == 1:
        return {"kept": edges(parents[0])}
    first, second = map(edges, parents)
    return {
        "in both parents": first & second,
        "in the first only": first - second,
        "in the second only": second - first,
    }


def _inherited(parents: Sequence[Result], result: Result) -> dict[str, Edges]:
    """Those of a result's edges that come from each source."""
    return {words: group & edges(result) for words, group in _sources(parents).items()}


def _plot_groups(result: Result, groups: Mapping[str, Edges], ax: Axes) -> dict[str, Symbol]:
    top = result.instance
    plot_instance(top, ax, labels=bool(top.names) and top.n <= 10)
    xy = positions(top)
    entries: dict[str, Symbol] = {}
    visited: set[int] = set()
    for origin, group in groups.items():
        entries[origin] = look = _look(origin)
        for edge in sorted(group):
            join(ax, xy, edge, label=origin, **look)
        if origin != "dropped":
            visited |= points_of(group)
    stops = sorted(visited.intersection(top.customers))
    # First hide the grey dots, even that of the highest score.
    join(ax, xy, stops, ls="", marker="o", color="w", ms=marker_size(1.8), mew=0, zorder=1.5)
    join(ax, xy, stops, **_VISITED)
    return entries | {"visited": _VISITED, "not visited": "point"}


def _look(origin: str) -> Look:
    if origin == "dropped":
        return symbols()["ghost"] | {"alpha": 0.3, "zorder": 0.8}
    series, dashes, width = _LOOKS[origin]
    return {"color": series_colour(series), "ls": dashes, "lw": line_width(width)}
