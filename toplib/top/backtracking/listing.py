"""Lists of routes: making one within a budget, and thinning it to the sets that matter.

`list_routes` runs a search of `tree.py` in batches, and collects the routes that it finds. What a
route scores depends only on its set of customers, so `distinct_sets` keeps one route for each set,
and can drop a set that lies within another. `trace_tree` follows a search step by step, to draw it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from toplib.core.checker import route_length
from toplib.core.network import ROUNDING, Network
from toplib.core.validate import Array
from toplib.runtime.compiler import kernel
from toplib.runtime.run import Run
from toplib.top.backtracking.tree import (
    CHECKS,
    DEPTH,
    EVENT,
    EVENTS,
    JUMPS,
    NODES,
    ROUTES,
    SUBJECT,
    USED,
    VARIANTS,
    new_tree,
)

MEMORY_MB = 512
_CHUNK = 100_000  # routes to handle between looks at the clock


@dataclass
class Listing:
    """Routes as nodes, and their sets of customers.

    Attributes:
        ends: The place in `stops` of each route's closing 0.
        nodes: The customers that are on some route.
        sets: A row of bytes for each route. Bit b of byte k says if it visits `nodes[8 * k + b]`.
    """

    n: int  # nodes in the network
    stops: Array  # the customers of all routes, each route closed by a 0
    counts: dict[str, int]
    stopped_by: str  # empty if the list is complete

    def __post_init__(self) -> None:
        self.ends = np.flatnonzero(self.stops == 0)
        seen = np.zeros(self.n, bool)
        seen[self.stops] = True
        self.nodes = np.flatnonzero(seen[1:]) + 1
        self.sets = np.zeros((len(self.ends), len(self.nodes) // 8 + 1), np.uint8)
        bit_of = np.searchsorted(self.nodes, np.arange(self.n))
        set_bits(self.stops, bit_of, self.sets)

    def __len__(self) -> int:
        return len(self.ends)

    def route(self, index: int) -> list[int]:
        """A route, with its start and its end."""
        first = self.ends[index - 1] + 1 if index else 0
        return [0, *self.stops[first : self.ends[index]].tolist(), self.n - 1]


@kernel
def set_bits(stops: Array, bit_of: Array, sets: Array) -> None:
    """Fill `sets`, shape (routes, bytes), with each route's customers."""
    route = 0
    for node in stops:
        if node == 0:
            route += 1
        else:
            _add(sets[route], bit_of[node])


@kernel
def _add(members: Array, customer: int) -> None:
    """Put a customer in a set that is packed eight to a byte."""
    members[customer // 8] |= 1 << (customer % 8)


def list_routes(
    network: Network, limit: float, run: Run, variant: str = "fc", memory_mb: float = MEMORY_MB
) -> Listing:
    """List the routes no longer than `limit`, until done or out of time or memory."""
    # The kernels add up travel as the checker does, but not the way to the end or service times.
    # So they get the benefit of any doubt, and the checker decides the close cases.
    rounding = ROUNDING * limit
    to_end = network.to_end - rounding
    doubt = rounding if network.surcharge.any() else 0.0

    search = VARIANTS[variant]
    tree = new_tree(network.n)
    counts = tree.counts
    chunks = []
    stored_bytes = 0
    stopped_by = "the time limit"
    for steps in run.batches(first=20_000):
        search(network.travel, to_end, limit + doubt, tree, min(steps, 2**22))
        stops = tree.stops[: counts[USED]].copy()
        counts[USED] = 0
        if doubt:
            stops, dropped = _drop_too_long(network, stops, limit, doubt)
            counts[ROUTES] -= dropped
        chunks.append(stops)
        stored_bytes += stops.nbytes
        if counts[DEPTH] < 0:
            stopped_by = ""
            break
        # The stops exist twice while they are joined; a route also has an index and a set.
        if 3 * stored_bytes + counts[ROUTES] * (9 + network.n // 8) > memory_mb * 2**20:
            stopped_by = f"the memory cap (memory_mb={memory_mb:g})"
            break

    if stopped_by:  # only a sample can be used, and that should be quick
        chunks = [_whole_routes(chunk[: 200_000 // len(chunks)]) for chunk in chunks]
    places = {"routes": ROUTES, "nodes": NODES, "checks": CHECKS, "jumps": JUMPS}
    totals = {name: int(counts[place]) for name, place in places.items()}
    return Listing(network.n, np.concatenate(chunks), totals, stopped_by)


def _drop_too_long(network: Network, stops: Array, limit: float, doubt: float) -> tuple[Array, int]:
    """Routes less those within `doubt` of the limit that the checker refuses, and their number."""
    end = network.n - 1
    closes = stops == 0
    starts = np.r_[0, np.flatnonzero(closes) + 1]
    route_of_stop = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    legs = network.travel[np.roll(stops, 1), np.where(closes, end, stops)]
    lengths = np.bincount(route_of_stop, legs)
    too_long = []
    for route in np.flatnonzero(lengths > limit - doubt):
        customers = stops[starts[route] : starts[route + 1] - 1]
        points = network.to_points([0, *customers, end])
        if len(customers) and route_length(network.instance, points) > limit:
            too_long.append(route)
    return stops[~np.isin(route_of_stop, too_long)], len(too_long)


def _whole_routes(stops: Array) -> Array:
    """Some stops, without the last route if that is cut short."""
    ends = np.flatnonzero(stops == 0)
    return stops[: ends.max(initial=-1) + 1]


def distinct_sets(listing: Listing, run: Run, drop_dominated: bool) -> Array | None:
    """One route for each set of customers, as indices, or None if the run ends first.

    Under the triangle inequality every subset of a feasible set is feasible, so a set is dominated
    exactly when it is another one less one customer.
    """
    route_of: dict[int, int] = {}  # by set, as an integer with a bit for each customer
    rows = listing.sets.view(f"V{listing.sets.shape[1]}").ravel()  # each row as a single value
    for start in range(0, len(rows), _CHUNK):
        unique, first = np.unique(rows[start : start + _CHUNK], return_index=True)
        for row, index in zip(unique.tolist(), first.tolist()):
            route_of.setdefault(int.from_bytes(row, "little"), start + index)
        if start > 0 and run.over():
            return None
    if drop_dominated:
        for count, members in enumerate(list(route_of), 1):
            _drop_subsets(members, route_of)
            if count % 10_000 == 0 and run.over():
                return None
    return np.array(list(route_of.values()), dtype=np.int64)


def _drop_subsets(members: int, route_of: dict[int, int]) -> None:
    """Forget each set that is `members` less one customer."""
    rest = members
    while rest:
        customer = rest & -rest  # the lowest bit that is set
        route_of.pop(members - customer, None)
        rest -= customer


class Event(NamedTuple):
    """One step of a search: what happened, on which path, and where the search stands after."""

    kind: str
    path: tuple[int, ...]
    resumes_at: tuple[int, ...]


def trace_tree(network: Network, limit: float, variant: str, most: int = 5000) -> list[Event]:
    """Run a kernel one step at a time and report up to `most` steps, as the instance's points."""
    tree = new_tree(network.n, (most + 2) * network.n)

    def path_now() -> tuple[int, ...]:
        nodes = tree.path[: tree.counts[DEPTH] + 1]
        return tuple(network.points[nodes].tolist())

    events: list[Event] = []
    while tree.counts[DEPTH] >= 0 and len(events) < most:
        path = path_now()
        VARIANTS[variant](network.travel, network.to_end, limit, tree, 1)
        kind = EVENTS[tree.counts[EVENT]]
        if kind in ("enter", "reject", "record"):
            path += (int(network.points[tree.counts[SUBJECT]]),)
        events.append(Event(kind, path, path_now()))
    return events
