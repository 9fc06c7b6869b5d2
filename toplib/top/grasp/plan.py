"""A TOP solution in arrays, and the three edits that Funk et al.'s operators make to it."""

from typing import NamedTuple

import numpy as np

from toplib.core.network import Network
from toplib.core.validate import Array, Routes
from toplib.runtime.compiler import kernel


class Graph(NamedTuple):
    """What the kernels know of an instance. Node 0 starts and the last node ends."""

    travel: Array
    near: Array  # each node's row lists all nodes, nearest first
    prizes: Array
    limit: float
    greedy: Array = np.zeros((0, 0))  # a user's value of node j after node i; or else empty


def new_graph(network: Network, limit: float) -> Graph:
    """The arrays of a network."""
    near = np.argsort(network.travel).astype(np.uint32)
    return Graph(network.travel, near, network.prizes, limit)


class Plan(NamedTuple):
    """Routes with their ends. The kernels change a plan in place."""

    routes: Array  # (vehicles, n)
    sizes: Array  # the nodes of each route
    lengths: Array
    used: Array  # by node
    changed: Array  # by route: whether it was edited since the swap operator last saw it


def new_plan(network: Network, vehicles: int, routes: Routes | None = None) -> Plan:
    """A plan that holds `routes`; its other vehicles go straight to the end."""
    n = network.n
    plan = Plan(
        routes=np.zeros((vehicles, n), np.uint32),
        sizes=np.zeros(vehicles, np.int64),
        lengths=np.zeros(vehicles),
        used=np.zeros(n, bool),
        changed=np.ones(vehicles, bool),
    )
    routes = routes or []
    idle = [[0, n - 1]] * (vehicles - len(routes))
    for r, route in enumerate(routes + idle):
        plan.routes[r, : len(route)] = route
        plan.sizes[r] = len(route)
        plan.used[route] = True
        plan.lengths[r] = network.travel[route[:-1], route[1:]].sum()
    return plan


def routes_of(plan: Plan) -> Routes:
    """A plan's routes as lists of nodes."""
    return [route[:size].tolist() for route, size in zip(plan.routes, plan.sizes)]


@kernel
def clear(graph: Graph, plan: Plan) -> None:
    """Send every vehicle straight to the end."""
    end = len(plan.used) - 1
    for node in range(1, end):
        plan.used[node] = False
    for r in range(len(plan.sizes)):
        plan.routes[r, 1] = end
        plan.sizes[r] = 2
        plan.lengths[r] = graph.travel[0, end]


@kernel
def copy(source: Plan, target: Plan) -> None:
    """Make `target` equal to `source`."""
    for node in range(len(source.used)):
        target.used[node] = source.used[node]
    for r in range(len(source.sizes)):
        target.sizes[r] = source.sizes[r]
        target.lengths[r] = source.lengths[r]
        for i in range(source.sizes[r]):
            target.routes[r, i] = source.routes[r, i]


@kernel
def score(graph: Graph, plan: Plan) -> float:
    """Equation 1: the prizes of the visited nodes."""
    total = 0.0
    for node in range(len(plan.used)):
        if plan.used[node]:
            total += graph.prizes[node]
    return total


@kernel
def fits(graph: Graph, plan: Plan) -> bool:
    """Equation 5, on lengths summed afresh, free of the rounding errors of many edits."""
    for r in range(len(plan.sizes)):
        length = 0.0
        for i in range(1, plan.sizes[r]):
            length += graph.travel[plan.routes[r, i - 1], plan.routes[r, i]]
        if length > graph.limit:
            return False
    return True


@kernel
def overwrite(graph: Graph, plan: Plan, r: int, i: int, node: int) -> None:
    """Put `node` in place of the node at position `i` of route `r` (Figure 3)."""
    travel = graph.travel
    route = plan.routes[r]
    before = route[i - 1]
    old = route[i]
    after = route[i + 1]
    plan.lengths[r] += travel[before, node] + travel[node, after]
    plan.lengths[r] -= travel[before, old] + travel[old, after]
    route[i] = node
    plan.used[old] = False
    plan.used[node] = True
    plan.changed[r] = True


@kernel
def swap(graph: Graph, plan: Plan, r: int, i: int, j: int) -> None:
    """Exchange the nodes at positions `i` and `j` of route `r` (Figure 1)."""
    first = plan.routes[r, i]
    second = plan.routes[r, j]
    overwrite(graph, plan, r, i, second)
    overwrite(graph, plan, r, j, first)
    plan.used[second] = True  # the last overwrite took it for gone


@kernel
def insert(graph: Graph, plan: Plan, r: int, i: int, node: int) -> None:
    """Make `node` position `i` of route `r`, moving the later nodes up (Figure 2)."""
    travel = graph.travel
    route = plan.routes[r]
    before = route[i - 1]
    after = route[i]
    plan.lengths[r] += travel[before, node] + travel[node, after] - travel[before, after]
    for k in range(plan.sizes[r], i, -1):
        route[k] = route[k - 1]
    route[i] = node
    plan.used[node] = True
    plan.changed[r] = True
    plan.sizes[r] += 1
