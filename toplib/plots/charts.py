"""Charts of results: convergence, comparisons, performance profiles, and trees."""

from collections.abc import Hashable, Mapping
from functools import partial
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from toplib.core.problems import TOP
from toplib.core.result import Result
from toplib.plots._grid import draw_grid
from toplib.plots._marks import series_colour
from toplib.plots._trees import Node, draw_tree, filled, tree_layout
from toplib.plots.keys import key
from toplib.plots.look import GREY, line_style, literal
from toplib.plots.maps import map_symbols, new_axes, plot_result, short

if TYPE_CHECKING:
    import pandas as pd

_Name = TypeVar("_Name", bound=Hashable)


def plot_history(
    results: Mapping[str, Result],
    ax: Axes | None = None,
    x: str = "seconds",
    best: float | None = None,
) -> Axes:
    """Draw how each run's best objective improved, and as a dotted line any bound.

    Args:
        results: From the label of each run to what `toplib.solve` returned.
        ax: The axes to draw in. By default, those of a new pyplot figure.
        x: What the horizontal axis counts: "seconds", the default, or "iteration".
        best: A published best-known value, to draw as a dashed line. By default there is none.

    Returns:
        The axes.

    Example:
        >>> import toplib
        >>> from toplib import plots
        >>> town = toplib.load("old_town")
        >>> log = [{"iteration": 1, "objective": 20}, {"iteration": 8, "objective": 55}]
        >>> result = toplib.Result(town, [[0, 1, 14], [0, 2, 14]], log=log)  # or from toplib.solve
        >>> plots.plot_history({"by hand": result}, x="iteration").get_ylabel()
        'score'
    """
    ax = ax or new_axes()
    for i, (label, result) in enumerate(results.items()):
        history = result.history
        measure = result.measure
        ax.step(history[x], history.objective, where="post", label=literal(label), **line_style(i))
        ax.plot(history[x].tail(1), history.objective.tail(1), "o", color=series_colour(i))
        if "bound" in history:
            bounds = history.bound.astype(float)
            ax.step(history[x], bounds, ":", where="post", color=series_colour(i))
            measure += " and bound (dotted)"
        ax.set_ylabel(measure)
    if best is not None:
        ax.axhline(best, color=GREY, ls="--", label="best known (published)")
    ax.set_xlabel("time (s)" if x == "seconds" else x)
    ax.locator_params(axis="x", nbins=5)
    ax.legend()
    return ax


def compare(results: Mapping[str, Result]) -> Figure:
    """Draw the maps of some results side by side, three to a row, over one key.

    Args:
        results: From the label of each map to what `toplib.solve` returned.

    Returns:
        A new figure.

    Example:
        >>> import toplib
        >>> from toplib import plots
        >>> town = toplib.load("old_town")
        >>> one = toplib.Result(town, [[0, 1, 14]])
        >>> two = toplib.Result(town, [[0, 1, 14], [0, 2, 14]])
        >>> figure = plots.compare({"One vehicle": one, "Two vehicles": two})
        >>> len(figure.axes)
        2
    """
    pictures = [
        (f"{literal(label)}\n{_headline(result)}", partial(plot_result, result))
        for label, result in results.items()
    ]
    figure, axes = draw_grid(pictures, min(len(results), 3), height=1.15)
    first = next(iter(results.values())).instance
    key(figure, map_symbols(first, unvisited=isinstance(first, TOP), scores=bool(axes[0].texts)))
    return figure


def _headline(result: Result) -> str:
    """A result in brief. An MTSP's has both measures, since the objectives compared may differ."""
    lengths = result.lengths
    if not lengths or isinstance(result.instance, TOP):
        return result.summary()
    return f"total {short(sum(lengths))}, longest {short(max(lengths))} ({result.status})"


def plot_profile(gaps: "pd.DataFrame", ax: Axes | None = None) -> Axes:
    """Draw a performance profile: for each method, the share of instances within each gap.

    Args:
        gaps: Gaps in per cent, with a row for each instance and a column for each method. NaN
            stands for a failure, which is within no gap.
        ax: The axes to draw in. By default, those of a new pyplot figure.

    Returns:
        The axes.

    Example:
        >>> import pandas as pd
        >>> from toplib import plots
        >>> gaps = pd.DataFrame({"grasp": [0, 1.5, 4], "search": [0, 0, 0.2]})
        >>> plots.plot_profile(gaps).get_ylabel()
        'instances within the gap (%)'
    """
    ax = ax or new_axes()
    widest = max(float(np.nanmax(gaps.to_numpy())), 0.1) * 1.2
    for i, method in enumerate(gaps):
        edges = np.r_[0, np.sort(gaps[method].dropna().clip(lower=0)), widest]
        share = [100 * (gaps[method] <= edge + 1e-9).mean() for edge in edges]
        ax.step(edges, share, where="post", label=literal(method), **line_style(i))
    ax.set_xscale("symlog", linthresh=0.1, linscale=0.5)
    ax.xaxis.set_major_formatter("{x:g}")
    ax.set(
        xlabel="gap (%, log scale above 0.1)",
        ylabel="instances within the gap (%)",
        xlim=(0, widest),
        ylim=(0, 102),
    )
    ax.legend(loc="lower right")
    return ax


def plot_tree(
    parents: Mapping[_Name, _Name | None],
    labels: Mapping[_Name, str],
    kinds: Mapping[_Name, int | None],
    ax: Axes,
    places: Mapping[_Name, tuple[float, int]] | None = None,
) -> Axes:
    """Draw a tree of labelled boxes, with its root at the top.

    Args:
        parents: From each node to its parent, and from the root to None. Siblings stand in this
            order. Anything hashable can name a node.
        labels: The text of each node. A node that is left out is not drawn, but keeps its room.
        kinds: The colour of each labelled node: a number as for `line_style`, or None for white.
        ax: The axes to draw in.
        places: The (x, y) of each node, with the root at y = 0 and its children at y = -1. By
            default each leaf has a column, and each other node stands midway over its leaves.

    Returns:
        The axes.

    Example:
        >>> from toplib import plots
        >>> figure, ax = plots.panels()
        >>> parents = {"root": None, "yes": "root", "no": "root"}
        >>> labels = {"root": "≤ 29", "yes": "27", "no": "26"}
        >>> ax = plots.plot_tree(parents, labels, {"root": None, "yes": 0, "no": None}, ax)
        >>> [text.get_position() for text in ax.texts]
        [(1.0, 0), (0.5, -1), (1.5, -1)]
    """
    nodes = {}
    for name, label in labels.items():
        kind = kinds[name]
        if kind is None:
            nodes[name] = Node(parents[name], label, filled("white"), "black")
        else:
            nodes[name] = Node(parents[name], label, filled(series_colour(kind)), "white")
    return draw_tree(ax, nodes, places or tree_layout(parents))
