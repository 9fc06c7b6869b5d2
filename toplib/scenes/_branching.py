"""Branching trees: each node's decision and bound, coloured by what became of it."""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from toplib.core.result import Result
from toplib.plots import key
from toplib.plots._marks import series_colour
from toplib.plots._trees import Node, draw_tree, filled, tree_layout
from toplib.plots.keys import Symbol

MOST_NODES = 31  # of a branching tree that is drawn
_FATES = {  # what became of a node, and its words in the key
    "branched": "split in two",
    "settled": "closed: holds no better plan",
    "plan": "holds the best plan",
    "open": "still open",
}


class _Branch(NamedTuple):
    parent: Hashable
    decision: str
    bound: float
    fate: str


def plot_decisions(nodes: Mapping[tuple[str, ...], tuple[float, str]], ax: Axes) -> Axes:
    """A branching tree, from each node's decisions to its bound and its fate.

    Nodes come in the order of solving, and are numbered so. A fate is "branched", "plan",
    "open", or "settled" (also called "pruned"). The best plan is blue, and closed nodes are grey.
    """
    branches = {}
    for k, path in enumerate(list(nodes)[:MOST_NODES], start=1):
        parent, decision = (path[:-1], path[-1]) if path else (None, "root")
        branches[path] = _Branch(parent, f"#{k}: {decision}", *nodes[path])
    best = max((bound for bound, fate in nodes.values() if fate == "plan"), default=0)
    return _plot_branches(branches, len(nodes), best, ax)


def plot_branching(result: Result, ax: Axes, most: int = MOST_NODES) -> Axes:
    """The first `most` nodes of a "bcp" run, each with its decision and its bound, over a key."""
    if "node" not in result.history:
        raise ValueError("This run needed no tree.")
    nodes = result.history.dropna(subset="node").groupby("node").last()
    shown = nodes.head(most)
    # A history, which may be a stored one, tells the two sides of a branch only by these prefixes.
    forbids = shown.decision.str.startswith(("skip ", "not "))
    branches = {}
    for row in shown.iloc[forbids.argsort(kind="stable")].itertuples():
        parent = None if row.parent < 0 else row.parent
        fate = row.event if row.event in _FATES else "open"
        branches[row.Index] = _Branch(parent, row.decision, row.node_bound, fate)
    return _plot_branches(branches, len(nodes), result.objective, ax)


def _plot_branches(branches: Mapping[Any, _Branch], total: int, best: float, ax: Axes) -> Axes:
    """Draw some of the `total` nodes of a tree whose best plan scores `best`."""
    fills = {"branched": "w", "settled": "0.85", "plan": series_colour(0), "open": series_colour(3)}
    nodes = {}
    fates = set()
    for name, (parent, decision, bound, fate) in branches.items():
        if bound < 0:
            value = "no plan"
        elif fate == "plan":
            value = f"plan {bound:g}"
        else:
            value = f"≤ {round(bound, 1):g}"
        if fate == "pruned" or (fate == "plan" and bound < best):
            fate = "settled"
        ink = "w" if fate in ("plan", "open") else "k"
        nodes[name] = Node(parent, f"{decision}\n{value}", filled(fills[fate]), ink)
        fates.add(fate)
    draw_tree(ax, nodes, tree_layout({name: node.parent for name, node in nodes.items()}))
    entries: dict[str, Symbol] = {
        words: Patch(**filled(fills[fate])) for fate, words in _FATES.items() if fate in fates
    }
    entries["in each box: the decision, and the bound (≤)"] = "none"
    if total > len(nodes):
        entries[f"{len(nodes)} of {total} nodes are drawn"] = "none"
    ax.set(xticks=[], yticks=[])
    key(ax, entries)
    return ax
