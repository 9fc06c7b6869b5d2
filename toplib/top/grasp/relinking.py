"""Path relinking (Funk et al., Algorithm 5), in the four directions of their section II.C.

One plan, the walker, is made more like another, the guide, a position at a time. A plan on the way
may be better than both.
"""

from toplib.runtime.compiler import kernel
from toplib.top.grasp.plan import Graph, Plan, copy, overwrite, score

DIRECTIONS = ("none", "forward", "backward", "both", "mixed")
NONE, FORWARD, BACKWARD, BOTH, MIXED = range(len(DIRECTIONS))


@kernel
def relink_step(graph: Graph, walker: Plan, guide: Plan, r: int, i: int) -> bool:
    """Copy position `i` of route `r` from the guide, unless that repeats a node or breaks Tmax."""
    t = graph.travel
    route = walker.routes[r]
    before = route[i - 1]
    old = route[i]
    after = route[i + 1]
    node = guide.routes[r, i]
    detour = t[before, node] + t[node, after]
    saved = t[before, old] + t[old, after]
    if walker.used[node] or walker.lengths[r] + detour - saved > graph.limit:
        return False
    overwrite(graph, walker, r, i, node)
    return True


@kernel
def walk(graph: Graph, walker: Plan, guide: Plan, alternate: bool, best: Plan) -> None:
    """Algorithm 5: overwrite `walker` position by position, keeping any better plan in `best`.

    To `alternate`, the two plans change roles after each overwrite, and so meet half way.
    """
    for r in range(len(walker.sizes)):
        for i in range(1, min(walker.sizes[r], guide.sizes[r]) - 1):
            if relink_step(graph, walker, guide, r, i):
                if score(graph, walker) > score(graph, best):
                    copy(walker, best)
                if alternate:
                    walker, guide = guide, walker


@kernel
def relink(graph: Graph, plan: Plan, elite: Plan, direction: int, spare: tuple[Plan, ...]) -> None:
    """Replace `plan` by the best plan between it and `elite`. `spare` holds four plans to work in.

    Forward walks from the worse of the two to the better, and backward from the better.
    """
    worse, better, walker, guide = spare
    if score(graph, plan) <= score(graph, elite):
        copy(plan, worse)
        copy(elite, better)
    else:
        copy(plan, better)
        copy(elite, worse)
    if direction != BACKWARD:
        copy(worse, walker)
        copy(better, guide)
        walk(graph, walker, guide, direction == MIXED, plan)
    if direction in (BACKWARD, BOTH):
        walk(graph, better, worse, False, plan)
