"""A solution as linked lists, its cost, and the edits that all moves are made of.

Every edit notes the sites that it touches, so that accepting or undoing a move takes time in
proportion to the move and not to the instance.
"""

from typing import NamedTuple

import numpy as np

from toplib.core.validate import Array, Records, Routes
from toplib.runtime.compiler import kernel, long_kernel
from toplib.search._records import PricesRecord, Site, blank_records
from toplib.search.space import Space, time
from toplib.search.timetable import (
    Timetable,
    expire,
    expire_changed,
    new_timetable,
    retime,
    warp_fine,
)

UNVISITED = -1
LINK = np.dtype(
    [
        ("pred", np.uint32),
        ("succ", np.uint32),
        ("route", np.int32),
        ("touched", np.int32),  # 1 if it has changed since the last `settle`
        ("arc", float),  # the time to `succ`
    ]
)
ROUTE = np.dtype(
    [
        ("length", float),
        ("prize", float),
        ("stops", np.int64),
        ("warp", float),  # its lateness; see timetable.py
        ("mark", np.uint64),  # a hash of the set of customers
    ]
)


class State(NamedTuple):
    """A solution that the kernels change in place."""

    links: Records  # a LINK for each site
    routes: Records  # a ROUTE for each vehicle
    touched: Array  # how many sites were touched since the last `settle`, then those sites
    timetable: Timetable | None = None  # if there are windows


def new_state(space: Space, vehicles: int, hours: Array | None = None) -> State:
    """Room for a solution, which `load` makes valid."""
    n = len(space.sites)
    return State(
        links=blank_records(n, LINK),
        routes=blank_records(vehicles, ROUTE),
        touched=np.zeros(n + 1, np.uint32),
        timetable=None if hours is None else new_timetable(hours, vehicles, space.tolls),
    )


@kernel
def customers(state: State) -> int:
    """The number of customers, which is also the head of route 0."""
    return len(state.links) - 2 * len(state.routes)


@kernel
def touch(state: State, site: Site) -> None:
    """Note that a site's link is about to change."""
    if not state.links[site].touched:
        state.links[site].touched = 1
        state.touched[0] += 1
        state.touched[state.touched[0]] = site


@kernel
def join(space: Space, state: State, a: Site, b: Site) -> None:
    """Make `b` follow `a`."""
    touch(state, a)
    touch(state, b)
    state.links[a].arc = time(space, a, b)
    state.links[a].succ = b
    state.links[b].pred = a


@kernel
def insert(space: Space, state: State, site: Site, after: Site) -> None:
    """Put an unvisited customer behind the site `after`."""
    link = state.links[site]
    before = state.links[after]
    route = state.routes[before.route]
    replaced = before.arc
    join(space, state, site, before.succ)
    join(space, state, after, site)
    link.route = before.route
    route.length += before.arc + link.arc - replaced
    route.prize += space.sites[site].prize
    route.stops += 1
    route.mark ^= space.sites[site].mark
    expire(state.timetable, link.route)


@kernel
def remove(space: Space, state: State, site: Site) -> None:
    """Take a customer off its route."""
    link = state.links[site]
    route = state.routes[link.route]
    before = state.links[link.pred]
    replaced = before.arc + link.arc
    touch(state, site)
    join(space, state, link.pred, link.succ)
    expire(state.timetable, link.route)
    link.route = UNVISITED
    route.length += before.arc - replaced
    route.prize -= space.sites[site].prize
    route.stops -= 1
    route.mark ^= space.sites[site].mark


@kernel
def settle(trial: State, source: State, target: State) -> None:
    """Copy what `trial` touched from `source` to `target`: one way accepts, the other undoes."""
    for k in range(1, trial.touched[0] + 1):
        site = trial.touched[k]
        source.links[site].touched = 0
        target.links[site] = source.links[site]
    for r in range(len(source.routes)):
        target.routes[r] = source.routes[r]
    trial.touched[0] = 0
    expire_changed(trial.timetable)


@kernel
def load(space: Space, state: State, order: Array, sizes: Array) -> None:
    """Set the solution: the routes take `sizes` customers each from `order`."""
    c = customers(state)
    m = len(state.routes)
    for site in range(c):
        touch(state, np.uint32(site))
        state.links[site].route = UNVISITED
    k = 0
    for r in range(m):
        head = np.uint32(c + r)
        tail = np.uint32(c + m + r)
        join(space, state, head, tail)
        state.links[head].route = state.links[tail].route = r
        route = state.routes[r]
        route.length = state.links[head].arc
        route.prize = 0.0
        route.stops = 0
        route.mark = 0
        for _ in range(sizes[r]):
            insert(space, state, order[k], state.links[tail].pred)
            k += 1
    retime(state.timetable, state.links, state.routes)


@long_kernel
def unload(space: Space, state: State, order: Array, sizes: Array) -> None:
    """The reverse of `load`. It also sums each route afresh, which clears rounding errors."""
    c = customers(state)
    k = 0
    for r in range(len(state.routes)):
        route = state.routes[r]
        head = state.links[c + r]
        sizes[r] = route.stops
        route.length = head.arc
        route.prize = 0.0
        site = head.succ
        while site < c:
            route.length += state.links[site].arc
            route.prize += space.sites[site].prize
            order[k] = site
            k += 1
            site = state.links[site].succ


def as_routes(order: Array, sizes: Array) -> Routes:
    """What `unload` wrote, as a list of sites for each route."""
    return [route.tolist() for route in np.split(order, np.cumsum(sizes))[:-1]]


@kernel
def stops_off(prices: PricesRecord, stops: int) -> int:
    """By how many stops a route misses its bounds."""
    missing = prices.least_stops - stops
    if prices.may_idle:
        missing = min(missing, stops)
    return max(missing, stops - prices.most_stops, 0)


@kernel
def route_cost(prices: PricesRecord, length: float, stops: int) -> float:
    """What a route costs: its length, and fines for passing the limit or missing the stop limits.

    This one function, with other prices, is all that tells the three objectives apart.
    """
    cost = prices.per_length * length + prices.per_excess * max(length - prices.limit, 0.0)
    if prices.per_stop:
        cost += prices.per_stop * stops_off(prices, stops)
    return cost


@kernel
def cost(prices: PricesRecord, state: State) -> float:
    """What the search minimises: the routes' costs less their prizes."""
    total = 0.0
    for r in range(len(state.routes)):
        route = state.routes[r]
        total += route_cost(prices, route.length, route.stops) - route.prize
        total += warp_fine(state.timetable, prices, route.warp)
    return total
