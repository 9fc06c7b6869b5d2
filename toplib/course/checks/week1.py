"""Checks for the first assignment: listing routes when visits take time."""

from typing import Any

from toplib.core.checker import route_length
from toplib.core.network import Network
from toplib.core.problems import TOP
from toplib.core.validate import Routes
from toplib.course.checks.trials import (
    _AT_THE_LIMIT,
    _JUST_FITS,
    Call,
    Rng,
    _without_solvers,
    expect,
    lists,
    objective,
    require,
)
from toplib.runtime.run import Run
from toplib.solver import solve
from toplib.top.backtracking.listing import list_routes


def _day(rng: Rng, n: int, vehicles: int = 1) -> TOP:
    """A day with room for about three calls."""
    coords = [(4, 5), *rng.uniform(0, 10, (n - 2, 2)).round(1), (6, 5)]
    scores = [0, *rng.integers(1, 30, n - 2), 0]
    minutes = [0, *rng.integers(2, 5, n - 2), 0]
    return TOP(coords, scores, vehicles, 18.37, service_times=minutes)


def _routes(top: TOP) -> Routes:
    network = Network.of(top)
    listing = list_routes(network, top.limit, Run(), memory_mb=16)
    return [network.to_points(listing.route(i)) for i in range(len(listing))]


@_without_solvers
def duration(call: Call, rng: Rng) -> None:
    """Travel and service along a route."""
    top = _day(rng, 7)
    route = [0, *rng.permutation(top.customers)[: rng.integers(5)].tolist(), 6]
    hints = {
        "That is the travel alone: add the time at each stop.": route_length(
            top.replace(service_times=None), route
        ),
        "That leaves out the last leg.": route_length(top, route[:-1]),
    }
    expect(call(top, route), route_length(top, route), hints)


@_without_solvers
def feasible_routes(call: Call, rng: Rng) -> None:
    """Every route that fits, once each, without trying those that cannot."""
    top = _day(rng, int(rng.integers(5, 15)))
    found = lists(call(top))
    for route in found:
        objective(top, [route])
        require(found.count(route) == 1, f"{route} is listed more than once.")
    for route in _routes(top):
        require(
            route in found,
            f"{route} is missing: it takes {route_length(top, route):.2f}, and Tmax is {top.tmax}.",
        )
    full_day = _JUST_FITS.replace(service_times=[0, 1e8, 0], tmax=2e8)
    found = lists(call(full_day))
    require([0, 1, 2] in found, f"[0, 1, 2] is missing. {_AT_THE_LIMIT}")


@_without_solvers
def best_pair(call: Call, rng: Rng) -> None:
    """The best two routes of a list that share no customer."""
    top = _day(rng, 9, vehicles=2)
    if rng.random() < 0.15:
        top = top.replace(tmax=3)  # no time for any call
    pair = lists(call(top, _routes(top)), "a list of two routes")
    require(len(pair) == 2, f"return two routes, not {len(pair)}. An idle one goes straight home.")
    score = objective(top, pair)
    best = solve(top, "backtracking")
    require(
        score == best.objective,
        f"{pair} scores {score:g}, but {best.routes} scores {best.objective:g}. "
        "The best route need not be in the best pair.",
    )


def town(top: Any, wall: Any) -> None:
    """A town of the student's own, and the first whole Tmax that gives it over 1,000 routes."""
    require(isinstance(top, TOP), f"`town` must be a toplib.TOP, not {top!r}.")
    require(top.names and len(set(top.names)) == top.n, "give every place a name of its own.")
    require(
        top.terminal == top.n - 1 and top.start == 0,
        "routes must go from the first place to the last, as in task 2.",
    )
    require(
        top.planar and top.speed in (None, 1),
        "give x and y in minutes, with no latitudes, speed or table of travel times.",
    )
    require(10 <= top.n <= 20, f"the town has {top.n} places; it needs 10 to 20.")
    require(top.service_times is not None and top.service_times.any(), "let the visits take time.")
    score = solve(top, iterations=5000).objective
    require(score > 0, f"no place can be visited within Tmax {top.tmax:g}.")
    require(score < top.scores[top.customers].sum(), "everything fits, so nothing must be chosen.")
    require(isinstance(wall, int) and wall > 0, f"`wall` must be a whole number, not {wall!r}.")
    at, before = (len(_routes(top.replace(tmax=tmax))) for tmax in (wall, wall - 1))
    require(at > 1000, f"at Tmax {wall} there are only {at} routes.")
    require(before <= 1000, f"there are over 1,000 routes at Tmax {wall - 1} already.")
    print("Passed.")
