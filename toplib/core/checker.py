"""The one solution checker. It shares no code with the algorithms that it checks."""

from collections.abc import Sequence
from itertools import pairwise
from numbers import Integral

import numpy as np

from toplib.core._clock import beside
from toplib.core.problems import MTSP, TOLERANCE, TOP, Problem
from toplib.core.schedule import schedule


class InvalidSolution(ValueError):
    """Routes that break a rule of their instance. The message names the route and the rule.

    `toplib.check` raises it, and so does building a `toplib.Result`. It is a `ValueError`.

    Example:
        >>> import toplib
        >>> try:
        ...     toplib.check(toplib.load("old_town"), [[0, 1, 14], [0, 1, 14]])
        ... except toplib.InvalidSolution as error:
        ...     print(error)
        point 1 is visited twice, by routes 0 and 1
    """


def stops(instance: Problem, route: Sequence[int]) -> list[int]:
    """The customers of a route: all but its start and its end."""
    return list(route[1:] if instance.terminal is None else route[1:-1])


def route_length(instance: Problem, route: Sequence[int]) -> float:
    """A route's travel time, plus the service time of each of its points and any waiting."""
    if instance.windows is not None and len(route):
        return schedule(instance, route)[-1].departure
    points = np.asarray(route, dtype=int)
    legs = instance.travel(points[:-1], points[1:])
    length = float(np.cumsum(legs)[-1]) if len(legs) else 0.0  # summed in driving order
    if instance.service_times is not None:
        length += float(instance.service_times[np.unique(points)].sum())
    return length


def fault(instance: Problem, route: Sequence[int]) -> str:
    """What is wrong with one route's roads, windows or length, in words; or nothing."""
    length = route_length(instance, route)
    if length == np.inf:
        a, b = next(leg for leg in pairwise(route) if instance.distance(*leg) == np.inf)
        return f"goes from {instance.mention(a)} to {instance.mention(b)}, where there is no road"
    if instance.windows is not None:
        for point, arrival, _, _ in schedule(instance, route):
            closes = instance.windows[point, 1]
            if arrival > closes + TOLERANCE:
                place = instance.mention(point)
                comes, shuts = (
                    f"{t:.12g}{beside(instance.time_zero, t)}" for t in (arrival, closes)
                )
                return f"reaches {place} at {comes}, after it closes at {shuts}"
    if isinstance(instance, TOP) and length > instance.limit:
        return f"has length {length:.12g}, over tmax={instance.tmax:.12g}"
    return ""


def check(instance: Problem, routes: Sequence[Sequence[int]]) -> float:
    """Check routes against every rule of an instance, and return their objective.

    Args:
        instance: A `TOP` or an `MTSP`.
        routes: For each vehicle, the 0-based indices of its points, start and end included.
            Routes come in the order of their vehicles, and unused vehicles may be left out.

    Returns:
        The score of a TOP; the total or the longest length of an mTSP.

    Raises:
        InvalidSolution: If the routes break a rule. The message says which.

    Example:
        >>> import toplib
        >>> town = toplib.load("old_town")
        >>> toplib.check(town, [[0, 1, 14]])  # Station, Market, Hotel
        15.0
    """
    if len(routes) > instance.vehicles:
        raise InvalidSolution(f"there are {len(routes)} routes for {instance.vehicles} vehicles")
    visited: dict[int, int] = {}  # the route that visits each customer
    depots = {*instance.starts, *instance.ends}
    for r, (route, vehicle) in enumerate(zip(routes, vehicles_of(instance, routes))):
        end = instance.end_of(vehicle)
        if end is not None and (len(route) < 2 or route[-1] != end):
            raise InvalidSolution(f"route {r} must end at point {end}")
        for point in stops(instance, route):
            if point in depots:
                raise InvalidSolution(f"route {r} passes through its start or end, point {point}")
            if point in visited:
                raise InvalidSolution(
                    f"point {point} is visited twice, by routes {visited[point]} and {r}"
                )
            visited[point] = r

    driven = [tuple(route) for route in routes]
    distinct = dict.fromkeys(driven)  # thousands of idle vehicles may share one route
    for route in distinct:
        if words := fault(instance, route):
            raise InvalidSolution(f"route {driven.index(route)} {words}")

    if isinstance(instance, MTSP):
        _check_cover(instance, routes, visited)
        length_of = {route: route_length(instance, route) for route in distinct}
        lengths = [length_of[route] for route in driven]
        return sum(lengths) if instance.objective == "minsum" else max(lengths, default=0.0)
    for point in instance.must_visit:
        if point not in visited:
            raise InvalidSolution(f"{instance.mention(point)} is required, but no route visits it")
    return float(instance.scores[sorted(visited)].sum())


def vehicles_of(instance: Problem, routes: Sequence[Sequence[int]]) -> list[int]:
    """The vehicle that drives each route: the next one that leaves from its first point."""
    vehicles = []
    first_free = 0
    for r, route in enumerate(routes):
        _check_points(instance, r, route)
        last_free = instance.vehicles - len(routes) + r  # each later route needs a vehicle too
        for vehicle in range(first_free, last_free + 1):
            if len(route) and route[0] == instance.start_of(vehicle):
                break
        else:
            raise InvalidSolution(f"route {r} must start at point {instance.start_of(first_free)}")
        vehicles.append(vehicle)
        first_free = vehicle + 1
    return vehicles


def _check_points(instance: Problem, r: int, route: Sequence[int]) -> None:
    if not isinstance(route, Sequence | np.ndarray):
        raise InvalidSolution(f"route {r} must be a list of point indices, not {route!r}")
    for point in route:
        if not isinstance(point, Integral) or isinstance(point, bool):
            raise InvalidSolution(f"route {r} holds {point!r}, which is not a point index")
        if not 0 <= int(point) < instance.n:
            raise InvalidSolution(f"route {r} holds {point}; points run from 0 to {instance.n - 1}")


def _check_cover(mtsp: MTSP, routes: Sequence[Sequence[int]], visited: dict[int, int]) -> None:
    missing = [point for point in mtsp.customers.tolist() if point not in visited]
    if missing:
        raise InvalidSolution(f"{len(missing)} customers are not visited, such as {missing[0]}")
    least, most = mtsp.stop_range
    for r in range(mtsp.vehicles):
        count = len(stops(mtsp, routes[r])) if r < len(routes) else 0
        if count == 0 and mtsp.may_idle:
            continue
        if not least <= count <= most:
            raise InvalidSolution(f"route {r} has {count} stops; it must have {least} to {most}")
