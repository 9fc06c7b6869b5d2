"""The heuristic from the LP solution: take its heaviest routes, and let local search fill them."""

from typing import cast

import numpy as np

from toplib.core.network import Network
from toplib.core.problems import TOP
from toplib.core.validate import Array, Routes
from toplib.top.grasp.local_search import local_search
from toplib.top.grasp.plan import new_graph, new_plan, routes_of


def round_solution(network: Network, routes: Routes, weights: Array) -> Routes:
    """Feasible routes of nodes. Each in turn has the most weight on customers still free."""
    top = cast(TOP, network.instance)
    taken = {0, network.n - 1}
    chosen = []
    for _ in range(min(top.vehicles, len(routes))):
        rests = [[v for v in dict.fromkeys(route) if v not in taken] for route in routes]
        merits = [weight * network.prizes[rest].sum() for rest, weight in zip(rests, weights)]
        best = network.trimmed([0, *rests[np.argmax(merits)], network.n - 1])
        chosen.append(best)
        taken.update(best)
    plan = new_plan(network, min(top.vehicles, network.n), chosen[: network.n])
    local_search(new_graph(network, top.limit), plan)
    return routes_of(plan)
