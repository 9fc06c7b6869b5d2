"""The greedy randomised construction (Funk et al., Algorithm 3 and equations 9 to 12).

A route grows at its end. Each step lists the nodes that still fit, rates them by prize and
nearness, restricts the list to the best, and spins a roulette among those.
"""

import math
from typing import NamedTuple

import numpy as np

from toplib.core.validate import Array
from toplib.runtime.compiler import kernel
from toplib.runtime.rng import uniform
from toplib.top.grasp.plan import Graph, Plan, clear, insert

SELECTIONS = ("rank", "range", "coin")
RANK, RANGE, COIN = range(len(SELECTIONS))


class Candidates(NamedTuple):
    """Room for a list of nodes and their values."""

    nodes: Array
    values: Array


def new_candidates(n: int) -> Candidates:
    """Room for `n` candidates."""
    return Candidates(np.zeros(n, np.uint32), np.zeros(n))


@kernel
def list_candidates(graph: Graph, plan: Plan, r: int, nodes: Array) -> int:
    """Put in `nodes` those that route `r` can visit next and still end in time; return how many."""
    travel = graph.travel
    end = len(plan.used) - 1
    last = plan.routes[r, plan.sizes[r] - 2]
    room = graph.limit - plan.lengths[r] + travel[last, end]
    count = 0
    for node in range(1, end):
        # Every node is written, and stays only if it is counted: an `if` would be slower here.
        nodes[count] = node
        count += (not plan.used[node]) & (travel[last, node] + travel[node, end] <= room)
    return count


@kernel
def rate_candidates(graph: Graph, last: int, candidates: Candidates, count: int) -> None:
    """Equations 9 to 11: 1.1 + scaled prize - scaled distance. A term on which all tie is 0."""
    nodes, values = candidates
    prizes = graph.prizes
    distances = graph.travel[last]
    r_min = d_min = np.inf
    r_max = d_max = -np.inf
    for node in nodes[:count]:  # numba's min and max would be slower: they look for NaN
        r = prizes[node]
        if r < r_min:
            r_min = r
        if r > r_max:
            r_max = r
        d = distances[node]
        if d < d_min:
            d_min = d
        if d > d_max:
            d_max = d
    per_prize = 1 / (r_max - r_min) if r_max > r_min else 0.0
    per_distance = 1 / (d_max - d_min) if d_max > d_min else 0.0
    for k in range(count):
        reward = (prizes[nodes[k]] - r_min) * per_prize
        effort = (distances[nodes[k]] - d_min) * per_distance
        values[k] = 1.1 + reward - effort


@kernel
def value_candidates(graph: Graph, last: int, candidates: Candidates, count: int) -> None:
    """Give the candidates the paper's values, or those of a user's greedy function."""
    if len(graph.greedy) == 0:
        rate_candidates(graph, last, candidates, count)
    else:
        for k in range(count):
            candidates.values[k] = graph.greedy[last, candidates.nodes[k]]


@kernel
def keep_best(candidates: Candidates, count: int, size: int) -> int:
    """Move the best `size` candidates to the front, best first; return how many there are."""
    nodes, values = candidates
    kept = 0
    for k in range(count):  # an insertion sort, in which those beyond `size` fall off the end
        node = nodes[k]
        value = values[k]
        if kept < size or value > values[kept - 1]:
            kept = min(kept + 1, size)
            at = kept - 1
            while at > 0 and values[at - 1] < value:
                nodes[at] = nodes[at - 1]
                values[at] = values[at - 1]
                at -= 1
            nodes[at] = node
            values[at] = value
    return kept


@kernel
def restrict(candidates: Candidates, count: int, alpha: float, selection: int, rng: Array) -> int:
    """Cut the candidates down to the restricted list, by one of `SELECTIONS`; return its size."""
    if selection == COIN:
        return count if uniform(rng) < alpha else keep_best(candidates, count, 1)
    if selection == RANK:
        customers = len(candidates.nodes) - 2
        size = math.ceil((1 - alpha) * customers - 1e-9)
    else:
        values = candidates.values[:count]
        low = np.inf
        high = -np.inf
        for value in values:
            low = min(low, value)
            high = max(high, value)
        size = 0
        for value in values:
            if value >= low + alpha * (high - low):
                size += 1
    return keep_best(candidates, count, max(size, 1))


@kernel
def roulette(values: Array, rng: Array) -> int:
    """Equation 12: an index, drawn in proportion to its value."""
    spin = uniform(rng) * values.sum()
    for k in range(len(values) - 1):
        spin -= values[k]
        if spin < 0:
            return k
    return len(values) - 1


@kernel
def extend(
    graph: Graph, plan: Plan, r: int, alpha: float, selection: int, room: Candidates, rng: Array
) -> int:
    """Add one node to the end of route `r`; return the size of the list it came from, or 0."""
    count = list_candidates(graph, plan, r, room.nodes)
    if count > 0:
        at = plan.sizes[r] - 1  # the end's position, which the new node takes
        value_candidates(graph, plan.routes[r, at - 1], room, count)
        count = restrict(room, count, alpha, selection, rng)
        drawn = roulette(room.values[:count], rng)
        insert(graph, plan, r, at, room.nodes[drawn])
    return count


@kernel
def construct(
    graph: Graph, plan: Plan, alpha: float, selection: int, room: Candidates, rng: Array
) -> None:
    """Algorithm 3: the routes take a node in turn, until none of them can."""
    clear(graph, plan)
    growing = True
    while growing:
        growing = False
        for r in range(len(plan.sizes)):
            if extend(graph, plan, r, alpha, selection, room, rng) > 0:
                growing = True
