"""The local search and its three operators (Funk et al., Algorithm 4).

Swaps shorten the routes. The time that they save goes to adding a node, or to overwriting one with
a better one. Throughout, `t[i, j]` is the travel time from node i to node j.
"""

from toplib.runtime.compiler import kernel
from toplib.top.grasp.plan import Graph, Plan, insert, overwrite, swap


@kernel
def best_swap(graph: Graph, plan: Plan, r: int) -> bool:
    """Make the swap that shortens route `r` most, if there is one."""
    t = graph.travel
    route = plan.routes[r]
    best_saving = 1e-12 * graph.limit  # anything less is a rounding error
    best_i = best_j = 0
    for i in range(1, plan.sizes[r] - 2):
        # Neighbours share an arc, so they are a case of their own: p a q s becomes p q a s.
        p = route[i - 1]
        a = route[i]
        q = route[i + 1]
        s = route[i + 2]
        around_a = t[p, a] + t[a, q]
        saving = around_a + t[q, s] - t[p, q] - t[q, a] - t[a, s]
        if saving > best_saving:
            best_saving = saving
            best_i = i
            best_j = i + 1
        for j in range(i + 2, plan.sizes[r] - 1):
            # p a q ... u b v becomes p b q ... u a v.
            u = route[j - 1]
            b = route[j]
            v = route[j + 1]
            saving = (around_a + t[u, b] + t[b, v]) - (t[p, b] + t[b, q]) - (t[u, a] + t[a, v])
            if saving > best_saving:
                best_saving = saving
                best_i = i
                best_j = j
    if best_i > 0:
        swap(graph, plan, r, best_i, best_j)
    return best_i > 0


@kernel
def swap_operator(graph: Graph, plan: Plan) -> None:
    """Swap within each route until no swap shortens it."""
    for r in range(len(plan.sizes)):
        while plan.changed[r]:
            plan.changed[r] = best_swap(graph, plan, r)


@kernel
def first_fit(graph: Graph, plan: Plan, before: int, after: int, room: float, beat: float) -> int:
    """The first unused node with a prize above `beat` that fits between two nodes, or 0."""
    t = graph.travel
    first = len(plan.used)
    for node in graph.near[before]:
        if t[before, node] > room:  # and so are all the nodes after it
            break
        # `&` in place of `and` makes one branch of three, which is faster in this inner loop.
        wanted = (not plan.used[node]) & (graph.prizes[node] > beat)
        if wanted & (t[before, node] + t[node, after] <= room):
            first = min(first, node)
    return first if first < len(plan.used) else 0


@kernel
def add_operator(graph: Graph, plan: Plan) -> bool:
    """Going through the positions in order, make the first insertion that fits."""
    for r in range(len(plan.sizes)):
        for i in range(1, plan.sizes[r]):
            before = plan.routes[r, i - 1]
            after = plan.routes[r, i]
            room = graph.limit - plan.lengths[r] + graph.travel[before, after]
            node = first_fit(graph, plan, before, after, room, 0.0)
            if node:
                insert(graph, plan, r, i, node)
                return True
    return False


@kernel
def overwrite_operator(graph: Graph, plan: Plan) -> bool:
    """Going through the positions in order, make the first overwrite that fits and gains."""
    t = graph.travel
    for r in range(len(plan.sizes)):
        for i in range(1, plan.sizes[r] - 1):
            before = plan.routes[r, i - 1]
            old = plan.routes[r, i]
            after = plan.routes[r, i + 1]
            room = graph.limit - plan.lengths[r] + t[before, old] + t[old, after]
            node = first_fit(graph, plan, before, after, room, graph.prizes[old])
            if node:
                overwrite(graph, plan, r, i, node)
                return True
    return False


@kernel
def local_search(graph: Graph, plan: Plan) -> None:
    """Algorithm 4: swap, add and overwrite, for as long as the score rises."""
    while True:
        swap_operator(graph, plan)
        added = add_operator(graph, plan)
        overwritten = overwrite_operator(graph, plan)
        if not (added or overwritten):
            break
