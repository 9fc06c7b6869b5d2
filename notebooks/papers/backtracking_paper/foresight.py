"""How much work the backtracking report's two stages would take, without doing it."""

import math
from threading import Event
from typing import NamedTuple, cast

import numpy as np

from toplib.core.network import Network
from toplib.core.problems import TOP
from toplib.core.validate import Array

TOO_MANY = 1e100  # a count beyond this is taken as infinite
SAMPLE_CELLS = 150_000  # paths in a sample, times the points of the map
ROUGH_CELLS = 10_000  # a sample that takes a tenth of the time, and may be out by a factor of 4
LEAST_PATHS = 30  # in a sample, however large the map
PICK = 20  # picking a route costs the kernel about as much as scoring this many combinations


class Stopped(Exception):
    """The reader pressed Stop."""


class Paths(NamedTuple):
    """A sample of the nodes at one depth of a search tree."""

    last: Array
    time: Array
    visited: Array  # (paths, points)
    alive: Array  # how many steps of the path left the end within reach
    weight: Array  # how many nodes of the tree the path stands for


def foresee_listing(
    network: Network, variant: str, stop: Event, cells: int = SAMPLE_CELLS
) -> tuple[float, float]:
    """Estimates of a search's checks and routes, from a sample of its tree at each depth.

    This is Knuth's estimate of a tree's size, with many paths at once. It is exact for a tree
    whose every depth fits in the sample.
    """
    limit = cast(TOP, network.instance).limit
    room = max(cells // network.n, LEAST_PATHS)
    rng = np.random.default_rng(0)
    at_start = np.arange(network.n)[None] == 0
    paths = Paths(np.zeros(1, int), np.zeros(1), at_start, np.zeros(1, int), np.ones(1))
    checks = routes = 0.0
    for depth in range(network.n):
        if stop.is_set():
            raise Stopped
        arrival = paths.time[:, None] + network.travel[paths.last]
        fits = (arrival <= limit) & ~paths.visited
        doomed = paths.time + network.to_end[paths.last] > limit
        routes += paths.weight @ fits[:, -1]
        made, entered = _step(variant, paths, depth, fits, doomed)
        checks += paths.weight @ made
        if checks > TOO_MANY:
            return math.inf, math.inf
        if not entered.any():
            break
        paths = _sample(network, variant, paths, arrival, entered, room, rng)
    return float(round(checks)), float(round(routes))


def _step(
    variant: str, paths: Paths, depth: int, fits: Array, doomed: Array
) -> tuple[Array, Array]:
    """The checks that a search makes at each path, and the customers that it goes on to."""
    tried, entered = ~paths.visited, fits.copy()
    entered[:, -1] = False
    if variant == "bt":
        return tried.sum(axis=1), entered
    if variant == "fc":
        entered[doomed] = False
        return np.where(doomed, 1, tried.sum(axis=1)), entered
    # CBJ jumps over a doomed path as soon as it has entered one customer from there.
    skipped = doomed[:, None] & (entered.cumsum(axis=1) - entered > 0)
    tried &= ~skipped
    walk_to_culprit = np.minimum(paths.alive + 1, depth)
    refused = (tried & ~fits).sum(axis=1)
    return tried.sum(axis=1) + refused * walk_to_culprit, entered & ~skipped


def _sample(
    network: Network,
    variant: str,
    paths: Paths,
    arrival: Array,
    entered: Array,
    room: int,
    rng: np.random.Generator,
) -> Paths:
    """The paths of the next depth. If they pass `room`, those with time to spare are favoured."""
    limit = cast(TOP, network.instance).limit
    parent, point = np.nonzero(entered)
    time, weight = arrival[parent, point], paths.weight[parent]
    to_spare = limit - time - network.to_end[point]
    kept = np.arange(len(parent))
    if len(kept) > room:
        slack = limit - time if variant == "bt" else np.maximum(to_spare, 0)
        promise = weight * (0.02 + (slack / (slack.max() or 1)) ** 4)
        chance = np.minimum(room * promise / promise.sum(), 1)
        kept = np.flatnonzero(np.diff(np.floor(rng.random() + chance.cumsum()), prepend=0))
        weight = weight / chance
    visited = paths.visited[parent[kept]]
    visited[np.arange(len(kept)), point[kept]] = True
    alive = paths.alive[parent[kept]] + (to_spare[kept] >= 0)
    return Paths(point[kept], time[kept], visited, alive, weight[kept])


def combinations(routes: float, vehicles: int) -> float:
    """C(routes, vehicles), or 1 if the routes are fewer than the vehicles, as in the report."""
    if routes > TOO_MANY:
        return math.inf
    size = min(vehicles, int(routes) - vehicles)
    if size > math.log2(TOO_MANY):
        return math.inf
    count = max(math.comb(int(routes), vehicles), 1)
    return float(count) if count <= TOO_MANY else math.inf


def combining_work(routes: float, vehicles: int) -> float:
    """The kernel's work, in combinations. It also passes through all the smaller subsets."""
    work = combinations(routes, int(min(vehicles, routes)))
    for size in range(1, int(min(vehicles, routes))):
        work += PICK * combinations(routes, size)
        if work > TOO_MANY:
            return math.inf
    return work


def combining_megabytes(routes: float, vehicles: int, points: int) -> float:
    """The memory for the list of routes, their sets of customers, and each vehicle's gains."""
    return routes * (100 + points / 4 + 8 * min(vehicles, routes)) / 2**20
