"""Maps for worked examples: the distances written out, and a change against what it replaced."""

from collections.abc import Iterable, Sequence
from itertools import combinations

from matplotlib.axes import Axes

from toplib.core.problems import Problem
from toplib.plots._marks import edges_of, join, series_colour
from toplib.plots.keys import symbols
from toplib.plots.labels import annotate_edge
from toplib.plots.maps import highlight, plot_routes, positions


def plot_distances(
    instance: Problem, ax: Axes, pairs: Iterable[Sequence[int]] | None = None, digits: int = 2
) -> Axes:
    """Add thin lines to a map, each with its length.

    Args:
        instance: The TOP or MTSP on the map.
        ax: The axes of the map.
        pairs: The pairs of points to join. By default all, which suits only a tiny instance.
        digits: The most decimals of a length; 2 by default.

    Returns:
        The axes.

    Example:
        >>> import toplib
        >>> from toplib import plots
        >>> triangle = toplib.MTSP([(0, 0), (4, 0), (4, 3)])
        >>> ax = plots.plot_distances(triangle, plots.plot_instance(triangle))
        >>> [text.get_text() for text in ax.texts]
        ['4', '5', '3']
    """
    xy = positions(instance)
    if pairs is None:
        pairs = combinations(range(instance.n), 2)
    for a, b in pairs:
        join(ax, xy, (a, b), ls="-", color="0.75", lw=0.7, zorder=1)
        length = round(float(instance.distance(a, b)), digits)
        annotate_edge(ax, xy[a], xy[b], f"{length:.10g}", color="0.35", style="italic")
    return ax


def plot_change(
    instance: Problem,
    before: Sequence[Sequence[int]],
    after: Sequence[Sequence[int]],
    ax: Axes | None = None,
    ringed: Iterable[int] = (),
    **options: bool | None,
) -> Axes:
    """Draw the routes `after` a change, over a grey ghost of the edges that it took away.

    New edges are thick. With one route they also have the colour of the key's symbol "new"; with
    several, each keeps its route's.

    Args:
        instance: The TOP or MTSP that the routes belong to.
        before: The routes before the change, each as the numbers of its points.
        after: The routes after it.
        ax: The axes to draw in. By default, those of a new pyplot figure.
        ringed: The points to ring; none by default.
        **options: `labels`, `scores` and `legend`, which say whether to write names, scores and a
            key, as for `plot_routes`.

    Returns:
        The axes.

    Example:
        >>> import toplib
        >>> from toplib import plots
        >>> town = toplib.load("old_town")
        >>> ax = plots.plot_change(town, [[0, 1, 14]], [[0, 1, 2, 14]], ringed=[2])
        >>> legend = plots.key(ax, {"removed": "ghost", "added": "new", "inserted": "ring"})
    """
    ax = plot_routes(instance, after, ax, **options)  # type: ignore[arg-type]
    xy = positions(instance)
    old = edges_of(before)
    new = edges_of(after)
    for edge in sorted(old.keys() - new):
        join(ax, xy, edge, zorder=1, **symbols()["ghost"])
    for edge in sorted(new.keys() - old):
        look = symbols()["new"]
        if len(after) > 1:
            look["color"] = series_colour(new[edge])
        join(ax, xy, edge, zorder=2.2, **look)
    return highlight(instance, ringed, ax)
