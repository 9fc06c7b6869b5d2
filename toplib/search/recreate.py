"""Ways to mend a solution: insert beside neighbours, untangle, and drop what does not pay."""

import numpy as np

from toplib.core.validate import Array
from toplib.runtime.compiler import kernel
from toplib.runtime.rng import below, uniform
from toplib.search._records import PricesRecord, Site, TuningRecord
from toplib.search.ruin import two_opt
from toplib.search.space import Space, time
from toplib.search.state import UNVISITED, State, customers, insert, remove, route_cost
from toplib.search.timetable import Timetable, is_late, retime, warp_across, warp_fine, warp_through


@kernel
def enlist_unvisited(
    space: Space, state: State, centre: int, count: int, queue: Array, size: int
) -> int:
    """Add to the queue up to `count` customers near `centre` that were not on a route before."""
    goal = min(size + count, len(queue))
    for site in space.near[centre]:
        if size >= goal:
            break
        link = state.links[site]
        # An `if` would be too hard to predict: write each site, and keep it by moving `size` on.
        queue[size] = site
        size += (link.route == UNVISITED) & (link.touched == 0)
    return size


@kernel
def sort_queue(space: Space, centre: int, queue: Array, keys: Array, rng: Array) -> None:
    """Order the queue at random, by prize, or from near to far or far to near."""
    rule = uniform(rng)
    for k in range(len(queue)):
        site = queue[k]
        key = uniform(rng)
        if rule < 0.4:
            key = -(1 + key) * (space.sites[site].prize + 1e-300)
        elif rule < 0.55:
            key = time(space, centre, site)
        elif rule < 0.7:
            key = -time(space, np.uint32(len(space.sites) - 1), site)
        while k > 0 and keys[k - 1] > key:  # an insertion sort
            queue[k] = queue[k - 1]
            keys[k] = keys[k - 1]
            k -= 1
        queue[k] = site
        keys[k] = key


@kernel
def insertion_cost(
    space: Space, state: State, prices: PricesRecord, site: Site, after: Site
) -> float:
    """What putting `site` behind `after` adds to the cost of that route."""
    link = state.links[after]
    route = state.routes[link.route]
    there = time(space, after, site)
    on = time(space, site, link.succ)
    now = route_cost(prices, route.length, route.stops)
    extra = route_cost(prices, route.length + there + on - link.arc, route.stops + 1) - now
    warp = warp_through(state.timetable, after, there, site, on, link.succ)
    return extra + warp_fine(state.timetable, prices, warp - route.warp)


@kernel
def cheaper_place(
    space: Space,
    state: State,
    timetable: Timetable | None,
    prices: PricesRecord,
    site: Site,
    a: Site,
    b: Site,
) -> tuple[float, Site]:
    """The cost of putting `site` behind `a` or behind `b`, which share a route, and which it is.

    Without windows the shorter detour is the cheaper, so only one of them needs a price.
    """
    if timetable is not None:
        by_a = insertion_cost(space, state, prices, site, a)
        by_b = insertion_cost(space, state, prices, site, b)
        extra = min(by_a, by_b)
    else:
        link_a = state.links[a]
        link_b = state.links[b]
        route = state.routes[np.uint32(link_a.route)]
        by_a = route.length + time(space, a, site) + time(space, site, link_a.succ) - link_a.arc
        by_b = route.length + time(space, b, site) + time(space, site, link_b.succ) - link_b.arc
        now = route_cost(prices, route.length, route.stops)
        extra = route_cost(prices, min(by_a, by_b), route.stops + 1) - now
    return extra, b if by_b < by_a else a


@kernel
def best_place(
    space: Space, state: State, prices: PricesRecord, site: int, tuning: TuningRecord, rng: Array
) -> tuple[float, Site]:
    """The cheapest place beside a near visited customer or at the ends of a few routes.

    It keeps the best with `min` and not an `if`, which the processor could not predict.
    """
    c = customers(state)
    m = len(state.routes)
    place: Site = np.uint32(0)
    best = np.inf
    wanted = tuning.anchors
    blink = below(rng, wanted) if uniform(rng) < tuning.blink else -1  # a neighbour to overlook
    for other in space.near[site]:
        if state.links[other].route != UNVISITED:
            wanted -= 1
            if wanted != blink:
                before = state.links[other].pred
                extra, after = cheaper_place(
                    space, state, state.timetable, prices, site, other, before
                )
                place = after if extra < best else place
                best = min(best, extra)
            if wanted <= 0:
                break
    if wanted > 0 and not prices.optional:  # few are visited yet, so look everywhere
        for r in range(m):
            after = np.uint32(c + r)
            while after < c + m:
                extra = insertion_cost(space, state, prices, site, after)
                place = after if extra < best else place
                best = min(best, extra)
                after = state.links[after].succ
    r = below(rng, m)
    for _ in range(min(m, tuning.ends)):
        r = r + 1 if r + 1 < m else 0
        head = np.uint32(c + r)
        last = state.links[c + m + r].pred
        extra, after = cheaper_place(space, state, state.timetable, prices, site, head, last)
        place = after if extra < best else place
        best = min(best, extra)
    return best, place


@kernel
def refill(
    space: Space,
    state: State,
    prices: PricesRecord,
    queue: Array,
    greed: float,
    tuning: TuningRecord,
    rng: Array,
) -> None:
    """Insert each queued customer whose prize, times `greed`, pays for its best place."""
    for site in queue:
        if state.links[site].route == UNVISITED:
            retime(state.timetable, state.links, state.routes)
            extra, place = best_place(space, state, prices, site, tuning, rng)
            if not prices.optional or extra < greed * space.sites[site].prize:
                insert(space, state, site, place)


@kernel
def untangle(space: Space, state: State, queue: Array) -> None:
    """Make the 2-opt moves that shorten a route at the queued customers. Needs symmetric times."""
    for a in queue:
        link_a = state.links[a]
        route = link_a.route
        if route == UNVISITED:
            continue
        for b in space.near[a, 1:8]:
            link_b = state.links[b]
            if time(space, a, b) >= max(link_a.arc, state.links[link_a.pred].arc):
                break  # this neighbour, like all later ones, is farther than those that `a` has
            if link_b.route != route or a == b:
                continue
            for i, j in ((a, b), (link_a.pred, link_b.pred)):  # cut behind both, or before both
                link_i = state.links[i]
                link_j = state.links[j]
                new_arcs = time(space, i, j) + time(space, link_i.succ, link_j.succ)
                if new_arcs < (link_i.arc + link_j.arc) * (1 - 1e-9):
                    two_opt(space, state, i, j)
                    break


@kernel
def trim(space: Space, state: State, prices: PricesRecord, queue: Array, strict: bool) -> None:
    """While a route is too long or late, drop the customer with the least prize for its time.

    Unless `strict`, a drop must lower the cost: a route stays too long if the fine is worth paying.
    """
    for r in range(len(state.routes)):
        route = state.routes[r]
        while route.length > prices.limit or is_late(state.timetable, state.links, state.routes, r):
            now = route_cost(prices, route.length, route.stops)
            worst = -1
            worst_rate = 0.0 if strict else 1.0
            is_long = route.stops >= 200  # then look only at the queue's customers, which are near
            site = state.links[customers(state) + r].succ
            for k in range(len(queue) if is_long else route.stops):
                if is_long:
                    site = queue[k]
                link = state.links[site]
                if link.route == r:
                    across = time(space, link.pred, link.succ)
                    saved = state.links[link.pred].arc + link.arc - across
                    relief = now - route_cost(prices, route.length - saved, route.stops - 1)
                    warp = warp_across(state.timetable, link.pred, across, link.succ)
                    relief += warp_fine(state.timetable, prices, route.warp - warp)
                    rate = relief / (space.sites[site].prize + 1e-300)
                    if rate > worst_rate:
                        worst = site
                        worst_rate = rate
                site = link.succ
            if worst < 0:
                break
            remove(space, state, np.uint32(worst))
