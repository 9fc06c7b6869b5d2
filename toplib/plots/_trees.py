"""Trees of labelled boxes. Search trees and branching trees are both drawn with these."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import same_color, to_rgb
from matplotlib.typing import ColorType

from toplib.plots._marks import Look
from toplib.plots.look import GREY, literal

Places = Mapping[Any, tuple[float, int]]


class Node(NamedTuple):
    """How a node is drawn. The root's parent is None."""

    parent: Hashable
    label: str
    box: Look
    ink: ColorType
    branch_colour: ColorType = GREY  # of the line to its parent
    branch_width: float = 0.8


def filled(colour: ColorType) -> Look:
    """The look of a plain box."""
    return {"fc": colour, "ec": "0.3", "lw": 0.6}


def _readable(ink: ColorType, box: Look) -> ColorType:
    """An ink, or black if it is white and the style has given its box a pale colour."""
    brightness = np.dot(to_rgb(box.get("fc", "white")), [0.3, 0.59, 0.11])
    return "black" if same_color(ink, "white") and brightness > 0.66 else ink


def tree_layout(parents: Mapping[Any, Any]) -> Places:
    """Places for the nodes of a tree, from the parent of each. The root's parent is None.

    Each leaf has a column of its own, and each other node stands midway over its leaves.
    """
    children = defaultdict(list)
    for node, parent in parents.items():
        children[parent].append(node)
    places = {}

    def place(node: Hashable, depth: int, left: int) -> int:
        """Place a subtree from the column `left` on, and give the first column after it."""
        right = left
        for child in children[node]:
            right = place(child, depth + 1, right)
        right = max(right, left + 1)
        places[node] = ((left + right) / 2, -depth)
        return right

    place(children[None][0], 0, 0)
    return places


def draw_tree(ax: Axes, nodes: Mapping[Any, Node], places: Places, margin: float = 0.7) -> Axes:
    """Draw some nodes, in axes with room for all `places` and a `margin` at each side."""
    for name, node in nodes.items():
        if node.parent is not None:
            branch = zip(places[node.parent], places[name])
            ax.plot(*branch, "-", color=node.branch_colour, lw=node.branch_width, zorder=1)
        ax.text(
            *places[name],
            literal(node.label),
            ha="center",
            va="center",
            size="small",
            color=_readable(node.ink, node.box),
            bbox=node.box | {"boxstyle": "round,pad=0.25"},
        )
    x, y = np.array(list(places.values())).T
    ax.set(xlim=(x.min() - margin, x.max() + margin), ylim=(y.min() - 0.5, 0.5))
    ax.set_axis_off()
    return ax
