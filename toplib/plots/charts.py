"""Charts of results: convergence, comparisons, performance profiles, and trees."""

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from toplib.core.problems import TOP
from toplib.core.result import Result
from toplib.plots.keys import key
from toplib.plots.look import GREY, line_style, literal, panels
from toplib.plots.maps import map_symbols, new_axes, plot_result, short

if TYPE_CHECKING:
    import pandas as pd


def plot_history(
    results: Mapping[str, Result],
    ax: Axes | None = None,
    x: str = "seconds",
    best: float | None = None,
) -> Axes:
    """Each result's best objective, and any bound, against "seconds" or "iteration"."""
    ax = ax or new_axes()
    for i, (label, result) in enumerate(results.items()):
        history, look = result.history, line_style(i)
        ax.step(history[x], history.objective, where="post", label=literal(label), **look)
        ax.plot(history[x].tail(1), history.objective.tail(1), "o", color=look["color"])
        if "bound" in history:
            ax.step(history[x], history.bound.astype(float), ":", where="post", color=look["color"])
        ax.set_ylabel(result.measure + (" and bound (dotted)" if "bound" in history else ""))
    if best is not None:
        ax.axhline(best, color=GREY, ls="--", label="best known (published)")
    ax.set_xlabel("time (s)" if x == "seconds" else x)
    ax.locator_params(axis="x", nbins=5)
    ax.legend()
    return ax


def compare(results: Mapping[str, Result]) -> Figure:
    """The maps of labelled results, side by side."""
    columns = min(len(results), 3)
    figure, axes = panels(-(-len(results) // columns), columns, height=1.15, squeeze=False)
    for ax, (label, result) in zip(axes.flat, results.items()):
        lengths, words = result.lengths, result.summary()
        if lengths and not isinstance(result.instance, TOP):  # both, as the objectives may differ
            words = f"total {short(sum(lengths))}, longest {short(max(lengths))}"
            words += f" ({result.status})"
        plot_result(result, ax).set_title(f"{literal(label)}\n{words}")
    for ax in axes.flat[len(results) :]:
        ax.remove()
    first = next(iter(results.values())).instance
    is_top = isinstance(first, TOP)
    key(figure, map_symbols(first, unvisited=is_top, scores=bool(axes[0, 0].texts)))
    return figure


def plot_profile(gaps: "pd.DataFrame", ax: Axes | None = None) -> Axes:
    """A performance profile of gaps in per cent: a row an instance, a column a method.

    A curve gives the share of instances on which a method is within a gap. NaN never is.
    """
    ax = ax or new_axes()
    widest = max(float(np.nanmax(gaps.to_numpy())), 0.1) * 1.2
    for i, method in enumerate(gaps):
        edges = np.r_[0, np.sort(gaps[method].dropna().clip(lower=0)), widest]
        share = [100 * (gaps[method] <= edge + 1e-9).mean() for edge in edges]
        ax.step(edges, share, where="post", label=literal(method), **line_style(i))
    ax.set_xscale("symlog", linthresh=0.1, linscale=0.5)
    ax.xaxis.set_major_formatter("{x:g}")
    ax.set(xlabel="gap (%, log scale above 0.1)", ylabel="instances within the gap (%)")
    ax.set(xlim=(0, widest), ylim=(0, 102))
    ax.legend(loc="lower right")
    return ax


def tree_layout(parents: Mapping[Any, Any]) -> dict[Hashable, tuple[float, int]]:
    """Places for the nodes of a tree, given in an order with parents first; the root's is None."""
    children: dict[Any, list[Any]] = {None: []} | {node: [] for node in parents}
    for node, parent in parents.items():
        children[parent].append(node)
    places: dict[Hashable, tuple[float, int]] = {}

    def place(node: Any, depth: int, left: int) -> int:
        right = left
        for child in children[node]:
            right = place(child, depth + 1, right)
        right = max(right, left + 1)
        places[node] = ((left + right) / 2, -depth)
        return right

    place(children[None][0], 0, 0)
    return places


def plot_tree(
    parents: Mapping[Any, Any],
    labels: Mapping[Any, str],
    kinds: Mapping[Any, int | None],
    ax: Axes,
    places: Mapping[Any, tuple[float, int]] | None = None,
) -> Axes:
    """Draw the labelled nodes of a tree. A node's kind is a series of the palette, or None."""
    places = places or tree_layout(parents)
    for node, label in labels.items():
        if parents[node] is not None:
            ax.plot(*zip(places[parents[node]], places[node]), "-", color=GREY, lw=0.8, zorder=1)
        kind = kinds[node]
        colour = "white" if kind is None else line_style(kind)["color"]
        box = {"boxstyle": "round,pad=0.25", "fc": colour, "ec": "0.3", "lw": 0.6}
        ink = "black" if kind is None else "white"
        ax.text(
            *places[node],
            literal(label),
            ha="center",
            va="center",
            size="small",
            color=ink,
            bbox=box,
        )
    x, y = np.array(list(places.values())).T
    ax.set(xlim=(x.min() - 0.7, x.max() + 0.7), ylim=(y.min() - 0.5, 0.5))
    ax.set_axis_off()
    return ax
