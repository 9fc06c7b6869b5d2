"""Three ways to list every feasible route: Algorithms 2 to 5 of the backtracking report.

The report's recursions run here on an explicit stack, a `PathStack`, so that they can pause after
any step. Each kernel makes at most `steps` steps, and stops early when it is done or `stops` is
full. Node 0 is the start and the last node is the end. `travel[i, j]` is the time from i to j, and
`to_end[i]` is the least time from i to the end.
"""

from typing import NamedTuple

import numpy as np

from toplib.core.validate import Array
from toplib.runtime.compiler import kernel

# Places in `PathStack.counts`. DEPTH is that of the path's last node, and -1 when the search is
# over. USED is how much of `stops` is filled. EVENT and SUBJECT are the last step's kind and node.
DEPTH, NODES, CHECKS, ROUTES, JUMPS, USED, EVENT, SUBJECT = range(8)
EVENTS = ("enter", "reject", "record", "back", "jump", "prune")
ENTER, REJECT, RECORD, BACK, JUMP, PRUNE = range(len(EVENTS))


class PathStack(NamedTuple):
    """The state of a depth-first search. The first four arrays have an entry for each depth."""

    path: Array  # the node
    time: Array  # the time used on reaching it
    tried: Array  # the last candidate tried from it
    conflict: Array  # the depth to jump back to
    on_path: Array  # by node
    stops: Array  # the customers of the routes found, each route closed by a 0
    counts: Array


Tree = PathStack  # its name in release 0.1.0


def new_tree(n: int, capacity: int = 1 << 20) -> PathStack:
    """A search that stands at the start."""
    tree = PathStack(
        path=np.zeros(n, np.int64),
        time=np.zeros(n),
        tried=np.zeros(n, np.int64),
        conflict=np.zeros(n, np.int64),
        on_path=np.arange(n) == 0,
        stops=np.zeros(capacity, np.int16),
        counts=np.zeros(8, np.int64),
    )
    tree.counts[NODES] = 1
    return tree


@kernel
def can_go_on(tree: PathStack) -> bool:
    """Whether the search is unfinished and has room for another route."""
    return tree.counts[DEPTH] >= 0 and tree.counts[USED] + len(tree.path) < len(tree.stops)


@kernel
def next_candidate(tree: PathStack) -> int:
    """The next node that is not on the path; the end comes last. Returns n when none is left."""
    depth = tree.counts[DEPTH]
    node = tree.tried[depth] + 1
    while node < len(tree.path) and tree.on_path[node]:
        node += 1
    tree.tried[depth] = node
    tree.counts[SUBJECT] = node
    return node


@kernel
def fits(tree: PathStack, extra: float, limit: float) -> bool:
    """One check of the time constraint: is there room for `extra` time after the path?"""
    tree.counts[CHECKS] += 1
    tree.counts[EVENT] = REJECT  # stands unless the caller now moves
    return tree.time[tree.counts[DEPTH]] + extra <= limit


@kernel
def advance(tree: PathStack, node: int, arc: float) -> None:
    """Put `node` on the path."""
    depth = tree.counts[DEPTH] + 1
    tree.path[depth] = node
    tree.time[depth] = tree.time[depth - 1] + arc
    tree.tried[depth] = 0
    tree.on_path[node] = True
    tree.counts[DEPTH] = depth
    tree.counts[EVENT] = ENTER
    tree.counts[NODES] += 1


@kernel
def retreat(tree: PathStack, depth: int, event: int) -> None:
    """Take nodes off the path until it ends at `depth`."""
    for level in range(depth + 1, tree.counts[DEPTH] + 1):
        tree.on_path[tree.path[level]] = False
    tree.counts[DEPTH] = depth
    tree.counts[EVENT] = event


@kernel
def record(tree: PathStack) -> None:
    """Store the path as a route, and step back."""
    depth = tree.counts[DEPTH]
    used = tree.counts[USED]
    for level in range(depth):
        tree.stops[used + level] = tree.path[level + 1]
    tree.stops[used + depth] = 0
    tree.counts[USED] += depth + 1
    tree.counts[ROUTES] += 1
    retreat(tree, depth - 1, RECORD)


@kernel
def backtrack(travel: Array, to_end: Array, limit: float, tree: PathStack, steps: int) -> None:
    """BT (Algorithm 5): go on to any node that can be reached in time."""
    end = len(travel) - 1
    while steps > 0 and can_go_on(tree):
        steps -= 1
        depth = tree.counts[DEPTH]
        node = next_candidate(tree)
        if node > end:  # none is left
            retreat(tree, depth - 1, BACK)
            continue
        arc = travel[tree.path[depth], node]
        if fits(tree, arc, limit):
            if node == end:
                record(tree)
            else:
                advance(tree, node, arc)


@kernel
def first_conflict(to_end: Array, limit: float, tree: PathStack) -> int:
    """Algorithm 3: the depth just before the first node from which the end is out of reach."""
    depth = tree.counts[DEPTH]
    for level in range(1, depth + 1):
        tree.counts[CHECKS] += 1
        if tree.time[level] + to_end[tree.path[level]] > limit:
            return level - 1
    return depth - 1


@kernel
def backjump(travel: Array, to_end: Array, limit: float, tree: PathStack, steps: int) -> None:
    """BT+CBJ (Algorithm 2): blame each failure on a node, and jump back over the blamed one."""
    end = len(travel) - 1
    while steps > 0 and can_go_on(tree):
        steps -= 1
        depth = tree.counts[DEPTH]
        node = next_candidate(tree)
        if node > end:  # the end itself failed, so `conflict` is set
            event = BACK
            if tree.conflict[depth] < depth - 1:
                event = JUMP
                tree.counts[JUMPS] += 1
            retreat(tree, tree.conflict[depth], event)
        elif not fits(tree, travel[tree.path[depth], node], limit):
            tree.conflict[depth] = first_conflict(to_end, limit, tree)
        elif node == end:
            record(tree)
        else:
            advance(tree, node, travel[tree.path[depth], node])


@kernel
def forward_check(travel: Array, to_end: Array, limit: float, tree: PathStack, steps: int) -> None:
    """BT+FC (Algorithm 4): on reaching a node, first see that the end is still within reach."""
    end = len(travel) - 1
    while steps > 0 and can_go_on(tree):
        steps -= 1
        depth = tree.counts[DEPTH]
        last = tree.path[depth]
        just_arrived = tree.tried[depth] == 0
        if just_arrived and not fits(tree, to_end[last], limit):
            retreat(tree, depth - 1, PRUNE)
            continue
        node = next_candidate(tree)
        arc = travel[last, node]
        if node < end:
            if fits(tree, arc, limit):
                advance(tree, node, arc)
        elif tree.time[depth] + arc <= limit:  # certain, by the triangle inequality
            record(tree)
        else:
            retreat(tree, depth - 1, BACK)


VARIANTS = {"bt": backtrack, "cbj": backjump, "fc": forward_check}
