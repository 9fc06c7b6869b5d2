"""Time windows in the search: what a change to a route would do to them, in constant time.

A vehicle that arrives after closing is imagined to travel back in time to the moment of closing,
and the total of such **warps** is fined like length over Tmax (Nagata, Bräysy and Dullaert, "A
penalty-based edge assembly memetic algorithm for the vehicle routing problem with time windows").
Each site remembers the earliest time that the route before it allows, and the latest that the
route after it allows, so a test needs only the two neighbours.

On a network of few roads, each missing one that a route takes adds a toll to its warp.

Without windows a solution's timetable is None, and numba compiles all of this away.
"""

from typing import NamedTuple

import numpy as np

from toplib.core.validate import Array, Records
from toplib.runtime.compiler import kernel, long_kernel
from toplib.search._records import PricesRecord, Site, blank_records

TIMES = np.dtype([(name, float) for name in ("open", "close", "early", "late", "before", "after")])
STALE = 1  # a route's flag: its times are out of date
CHANGED = 2  # another: it differs from the solution that is kept
NO_TOLLS = np.zeros((0, 0))


class Timetable(NamedTuple):
    """The times of a solution's sites.

    A site's window is from `open` to `close`. The route before it allows no time under `early`,
    and the route after it none over `late`. `before` and `after` are the warps of those two parts.
    """

    sites: Records  # TIMES for each site
    flags: Array  # for each route
    tolls: Array  # between sites: the warp that a missing road counts as; empty if none is missing


def new_timetable(hours: Array, vehicles: int, tolls: Array = NO_TOLLS) -> Timetable:
    """Room for the times of sites with these opening and closing times."""
    sites = blank_records(len(hours), TIMES)
    sites.open, sites.close = hours.T
    return Timetable(sites, np.full(vehicles, STALE | CHANGED), tolls)


@kernel
def _toll(tolls: Array, a: int, b: int) -> float:
    return tolls[a, b] if len(tolls) else 0.0


@kernel
def expire(timetable: Timetable | None, r: int) -> None:
    """Note that route `r` has changed."""
    if timetable is not None:
        timetable.flags[r] = STALE | CHANGED


@kernel
def expire_changed(timetable: Timetable | None) -> None:
    """After a move is accepted or undone: the times of the routes that it changed may be wrong."""
    if timetable is not None:
        for r in range(len(timetable.flags)):
            timetable.flags[r] = STALE if timetable.flags[r] else 0


@kernel
def retime(timetable: Timetable | None, links: Records, routes: Records) -> None:
    """Bring the times and the warp of every changed route up to date."""
    if timetable is not None:
        for r in range(len(routes)):
            if timetable.flags[r] & STALE:
                timetable.flags[r] &= CHANGED  # no longer stale
                head = np.uint32(len(links) - 2 * len(routes) + r)
                tail = np.uint32(head + len(routes))
                warp = sweep(timetable.sites, links, head, tail)
                if len(timetable.tolls):
                    warp += _add_tolls(timetable, links, head, tail)
                routes[r].warp = warp if routes[r].stops else 0.0


@long_kernel
def sweep(times: Records, links: Records, head: Site, tail: Site) -> float:
    """Go along a route for the earliest times, and back for the latest; return its warp."""
    site = head
    clock = times[head].open
    warp = 0.0
    while True:
        here = times[site]
        warp += max(clock - here.close, 0.0)
        clock = min(clock, here.close)
        here.early = clock
        here.before = warp
        if site == tail:
            break
        clock += links[site].arc
        site = links[site].succ
        clock = max(clock, times[site].open)

    clock = times[tail].close
    warp_after = 0.0
    while site != head:
        here = times[site]
        warp_after += max(here.open - clock, 0.0)
        clock = max(clock, here.open)
        here.late = clock
        here.after = warp_after
        site = links[site].pred
        clock = min(clock - links[site].arc, times[site].close)
    return warp


@long_kernel
def _add_tolls(timetable: Timetable, links: Records, head: Site, tail: Site) -> float:
    """Add a route's missing roads to the warps before and after its sites; return their sum."""
    site = head
    total = 0.0
    while site != tail:
        total += timetable.tolls[site, links[site].succ]
        site = links[site].succ
        timetable.sites[site].before += total
    back = 0.0
    while site != head:
        timetable.sites[site].after += back
        back += timetable.tolls[links[site].pred, site]
        site = links[site].pred
    return total


@kernel
def warp_through(
    timetable: Timetable | None, a: Site, there: float, site: Site, on: float, b: Site
) -> float:
    """A route's warp if `site` came between `a` and `b`, with arcs `there` and `on`."""
    if timetable is None:
        return 0.0
    first = timetable.sites[a]
    new = timetable.sites[site]
    last = timetable.sites[b]
    earliest = max(first.early + there, new.open)
    latest = min(last.late - on, new.close)
    late = max(earliest - new.close, 0.0)
    warp = first.before + late + max(earliest - late - latest, 0.0) + last.after
    return warp + _toll(timetable.tolls, a, site) + _toll(timetable.tolls, site, b)


@kernel
def warp_across(timetable: Timetable | None, a: Site, arc: float, b: Site) -> float:
    """A route's warp if `b` came straight after `a`."""
    if timetable is None:
        return 0.0
    first = timetable.sites[a]
    last = timetable.sites[b]
    warp = first.before + max(first.early + arc - last.late, 0.0) + last.after
    return warp + _toll(timetable.tolls, a, b)


@kernel
def warp_fine(timetable: Timetable | None, prices: PricesRecord, warp: float) -> float:
    """What so much warp costs. Without windows it is -0.0, which a compiler need not even add."""
    if timetable is None:
        return -0.0
    return prices.per_excess * warp


@kernel
def is_late(timetable: Timetable | None, links: Records, routes: Records, r: int) -> bool:
    """Whether route `r` misses a window, on times that are up to date."""
    if timetable is None:
        return False
    retime(timetable, links, routes)
    return routes[r].warp > 0
