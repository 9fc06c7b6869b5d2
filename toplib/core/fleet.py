"""What vehicles with nothing to do must drive."""

from toplib.core.checker import fault, route_length, stops, vehicles_of
from toplib.core.network import ROUNDING, Network
from toplib.core.problems import MTSP, TOP, Problem
from toplib.core.validate import Routes


def whole_fleet(instance: Problem, routes: Routes, thorough: bool = True) -> Routes:
    """Give each unused vehicle the direct route, if that breaks no rule and costs an mTSP nothing.

    If no vehicle then has a route, one takes the quickest way to the end, if that fits.
    """
    driven = [_within_rounding(instance, route) for route in routes]
    driven = [route for route in driven if stops(instance, route)]
    route_of = dict(zip(vehicles_of(instance, driven), driven))
    idle_from = {
        instance.start_of(vehicle): _idle_route(instance, vehicle)
        for vehicle in instance.unlike_vehicles
    }
    fleet = []
    for vehicle in range(instance.vehicles):
        if route := route_of.get(vehicle, idle_from[instance.start_of(vehicle)]):
            fleet.append(list(route))

    if not fleet and isinstance(instance, TOP):
        for network in Network._of_each_start(instance, quick=not thorough):
            quickest = network.shortest_route()
            if network.fits(quickest):
                return [network.to_points(quickest)]
    return fleet


def _idle_route(instance: Problem, vehicle: int) -> list[int]:
    """The direct route of a vehicle, or an empty one if it had better stay where it is."""
    start = instance.start_of(vehicle)
    end = instance.end_of(vehicle)
    direct = [start] if end is None else [start, end]
    costs = isinstance(instance, MTSP) and route_length(instance, direct) > 0
    return [] if costs or fault(instance, direct) else direct


def _within_rounding(instance: Problem, route: list[int]) -> list[int]:
    """A route, trimmed if it is over Tmax only because the checker adds in another order."""
    if not isinstance(instance, TOP) or len(instance.starts) > 1 or not stops(instance, route):
        return route
    if not instance.limit < route_length(instance, route) <= instance.limit * (1 + ROUNDING):
        return route
    network = Network.of(instance)
    return network.to_points(network.trimmed(network.to_nodes(stops(instance, route))))
