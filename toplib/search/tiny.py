"""A handful of customers, solved outright: quicker than a search, and certain.

Sets of customers are bit masks, in which node k has bit k - 1. The quickest route through each set
comes from the dynamic programme of Held and Karp, and a second one shares the sets among the
vehicles.
"""

import math
from collections.abc import Sequence

from toplib.core.checker import fault, route_length
from toplib.core.network import Network
from toplib.core.problems import MTSP, TOLERANCE, TOP
from toplib.core.schedule import schedule
from toplib.core.validate import Routes

MOST_CUSTOMERS = 8
Options = dict[int, tuple[float, list[int]]]  # the length and the nodes of a route, by its set


def best_routes(networks: Sequence[Network]) -> Routes | None:
    """Optimal routes of nodes, one for each vehicle's network; None if the rules allow none."""
    network = networks[0]
    instance = network.instance
    usable = {each: _usable_routes(each) for each in set(networks)}
    minmax = isinstance(instance, MTSP) and instance.objective == "minmax"
    idle: Options = {}
    if isinstance(instance, TOP) or instance.may_idle:
        idle[0] = 0.0, [0, network.n - 1]
    plans: dict[int, tuple[float, Routes]] = {0: (0.0, [])}  # the shortest way to cover each set
    for each in networks:
        grown: dict[int, tuple[float, Routes]] = {}
        options = idle | usable[each]
        for covered, (cost, routes) in plans.items():
            for members, (length, route) in options.items():
                if members & covered:
                    continue
                union = covered | members
                joined = max(cost, length) if minmax else cost + length
                if union not in grown or joined < grown[union][0]:
                    grown[union] = joined, [*routes, route]
        plans = grown
    needed = instance.must_visit if isinstance(instance, TOP) else instance.customers.tolist()
    needed_set = sum(map(_bit, network.to_nodes(needed)[1:-1]))
    needs_detour = not any(each.fits([0, each.n - 1]) for each in usable)  # to get to the end

    def merit(plan: tuple[float, Routes]) -> tuple[float, bool, float]:
        """First the score, then a detour if there must be one, and then a short length."""
        cost, routes = plan
        nodes = [node for route in routes for node in route[1:-1]]
        return math.fsum(network.prizes[nodes]), needs_detour and bool(nodes), -cost

    allowed = [plan for covered, plan in plans.items() if covered & needed_set == needed_set]
    return max(allowed, key=merit)[1] if allowed else None


def _bit(node: int) -> int:
    """The set that holds just this customer."""
    return 1 << (node - 1)


def _usable_routes(network: Network) -> Options:
    """Each set's quickest route that breaks no rule, with times added as the checker does."""
    instance = network.instance
    points = network.points
    hours = instance.windows
    end = network.n - 1
    legs = instance.travel(points[:, None], points)
    if instance.terminal is None:
        legs[:, end] = 0
    travel = legs.tolist()
    least, most = instance.stop_range if isinstance(instance, MTSP) else (1, end)

    def extended(time: float, path: list[int], node: int) -> tuple[float, list[int]]:
        """When a path that goes on to `node` leaves it (never, if it comes late), and that path."""
        time += travel[path[-1]][node]
        if hours is not None and node != end:
            point = points[node]
            time = math.inf if time > hours[point, 1] + TOLERANCE else max(time, hours[point, 0])
            if instance.service_times is not None:
                time += instance.service_times[point]
        return time, [*path, node]

    departure = 0.0 if hours is None else schedule(instance, [points[0]])[0].departure
    paths = {0: [(departure, [0])]}  # by set: the quickest path to each of its members
    bits = {node: _bit(node) for node in range(1, end)}
    found = {}
    for members in range(1, _bit(end)):
        paths[members] = [
            min(extended(*each, last) for each in paths[members - bit])
            for last, bit in bits.items()
            if members & bit
        ]
        time, route = min(extended(*each, end) for each in paths[members])
        as_points = network.to_points(route)
        if time < math.inf and least <= len(route) - 2 <= most and not fault(instance, as_points):
            found[members] = route_length(instance, as_points), route
    return found
