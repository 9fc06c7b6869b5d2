"""An instance as the search sees it: sites, the times between them, and who is near whom.

Sites 0 to c - 1 are the customers. Every route has a head and a tail of its own: route r runs from
site c + r to site c + m + r.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from toplib.core import metrics
from toplib.core.network import ANYWHERE, Network
from toplib.core.problems import TOP, Problem
from toplib.core.validate import Array, Records
from toplib.runtime.compiler import kernel, long_kernel
from toplib.search._records import Site, blank_records
from toplib.search._roads import bridged, has_few_roads
from toplib.search.timetable import NO_TOLLS

MATRIX_SITES = 1500  # beyond this, times come from coordinates, and memory grows only with n
NEIGHBOURS = 60
WAITING = 0.2  # what a unit of waiting adds to the distance between neighbours
PLAIN, EXACT, NEAREST, CEILING, GLOBE = range(5)  # how a straight line becomes a travel time
SITE = np.dtype(
    [(name, float) for name in ("prize", "x", "y", "z", "service", "cap", "speed")]
    + [("rule", np.int32), ("mark", np.uint32)]  # random marks hash a set of sites
)


class Space(NamedTuple):
    """The kernels' view of an instance."""

    matrix: Any  # between sites; empty for a large instance
    sites: Records  # SITE records
    near: Array  # (sites, NEIGHBOURS): the nearest customers, nearest first
    tolls: Array = NO_TOLLS  # between sites: the lateness that a missing road counts as


def needs_matrix(instance: Problem) -> bool:
    """Whether travel times cannot be computed from coordinates as they are needed."""
    return instance.matrix is not None or instance.metric in ("att", "geo")


def new_space(network: Network, vehicles: int) -> Space:
    """The space of a network's customers, with a start and an end for each vehicle."""
    fleet = networks_of(network, vehicles)
    nodes = _by_site([np.arange(network.n)] * vehicles)
    sites = blank_records(len(nodes), SITE)
    sites.prize = network.prizes[nodes]
    sites.mark = np.random.default_rng(0).integers(2**32, size=len(nodes))
    if len(nodes) <= MATRIX_SITES or needs_matrix(network.instance):
        return _with_matrix(network, fleet, sites, nodes)
    return _with_coordinates(network, fleet, sites)


def _with_matrix(network: Network, fleet: list[Network], sites: Records, nodes: Array) -> Space:
    """A space whose times are looked up. `nodes` has the node of each site."""
    instance = network.instance
    c = network.n - 2
    matrix = network.travel.take(nodes, axis=0).take(nodes, axis=1)
    for head, own in enumerate(fleet, c):
        if own is not network:  # this vehicle starts somewhere else
            tail = head + len(fleet)
            matrix[head] = own.between(0, nodes)
            matrix[:, tail] = own.between(nodes, own.n - 1)
            matrix[head, tail] = min(matrix[head, tail], own.idle_time)
    if isinstance(instance, TOP) or not instance.all_roads:
        np.minimum(matrix, network.no_road, out=matrix)  # more would swamp the running sums
    near = _nearest(matrix, c, site_hours(fleet))
    tolls = NO_TOLLS
    if has_few_roads(instance):
        matrix, tolls = bridged(matrix, network.no_road)
    return Space(matrix, sites, near, tolls)


def _with_coordinates(network: Network, fleet: list[Network], sites: Records) -> Space:
    """A space whose times come from `computed_time`. It fills in what that reads of `sites`."""
    from scipy.spatial import KDTree

    instance = network.instance
    c = network.n - 2
    points = _by_site([own.points for own in fleet])
    x, y = instance.coords[points].T
    if instance.metric == "great_circle":  # chords of the unit sphere rank like arcs
        x, y = np.radians([x, y])
        xyz = np.c_[np.cos(y) * np.cos(x), np.cos(y) * np.sin(x), np.sin(y)]
        sites.rule = GLOBE
    else:
        xyz = np.c_[x, y, np.zeros(len(x))]
        sites.rule = EXACT
        if instance.rounding:
            sites.rule = CEILING if instance.metric == "ceil_2d" else NEAREST
    _, near = KDTree(xyz[:c]).query(xyz, range(1, min(NEIGHBOURS, c) + 1))
    xyz[points == ANYWHERE] = np.nan
    sites.x, sites.y, sites.z = xyz.T
    sites.service = _by_site([own.surcharge for own in fleet])
    sites.speed = instance.speed or 1
    sites.cap[:c] = np.inf
    sites.cap[c:] = network.idle_time
    plain = (sites.rule == EXACT) & (sites.service == 0) & (sites.speed == 1)
    plain[c:] = False  # heads and tails have a cap, and may be nowhere
    sites.rule[plain] = PLAIN
    return Space(np.zeros((0, 0)), sites, near.astype(np.uint32))


def networks_of(network: Network, vehicles: int) -> list[Network]:
    """Each vehicle's network. Those that share a start share one."""
    instance = network.instance
    by_start = {instance.start_of(v): network.for_vehicle(v) for v in instance.unlike_vehicles}
    return [by_start[instance.start_of(vehicle)] for vehicle in range(vehicles)]


def site_hours(fleet: list[Network]) -> Array | None:
    """Each site's first and last time, if the instance has windows."""
    return None if fleet[0].instance.windows is None else _by_site([own.hours for own in fleet])


def _by_site(by_node: list[Array]) -> Array:
    """Values for the nodes of each vehicle's network, as values for the sites."""
    heads = [values[0] for values in by_node]
    tails = [values[-1] for values in by_node]
    return np.concatenate([by_node[0][1:-1], heads, tails])


def _nearest(matrix: Array, c: int, hours: Array | None) -> Array:
    """Each site's nearest of the `c` customers, either way. A customer itself comes first."""
    k = min(NEIGHBOURS, c)
    near = np.empty((len(matrix), k), np.uint32)
    for first in range(0, len(matrix), 128):  # blocks of rows, to spare memory
        rows = slice(first, first + 128)
        out = matrix[rows, :c]
        back = matrix[:c, rows].T
        if hours is not None:
            own = hours.T[:, rows, None]
            others = hours[:c].T
            out = _awkwardness(own, out, others)
            back = _awkwardness(others, back, own)
        apart = np.minimum(out, back)
        np.fill_diagonal(apart[:, first:], -1.0)
        if len(matrix) <= MATRIX_SITES:
            near[rows] = np.argsort(apart, kind="stable")[:, :k]
        else:
            some = np.sort(np.argpartition(apart, k - 1)[:, :k])
            order = np.argsort(np.take_along_axis(apart, some, 1), kind="stable")
            near[rows] = np.take_along_axis(some, order, 1)
    return near


def _awkwardness(first: Array, arc: Array, second: Array) -> Array:
    """An arc's time, plus the waiting and the lateness that its ends' hours make certain.

    `first` and `second` are the opening times of those ends, and then their closing times.
    """
    waiting = second[0] - arc - first[1]
    lateness = first[0] + arc - second[1]
    return arc + WAITING * waiting.clip(min=0) + lateness.clip(min=0)


@long_kernel
def computed_time(sites: Records, i: Site, j: Site) -> float:
    """The travel time between two sites, from their coordinates."""
    a = sites[i]
    b = sites[j]
    if a.rule | b.rule == PLAIN:  # both are, in one test: the usual case must be quick
        return math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2)
    line = math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2 + (a.z - b.z) ** 2)
    if math.isnan(line):  # the end of an open route
        line = 0.0
    elif a.rule == GLOBE:
        line = 2 * metrics.EARTH_KM * math.asin(min(line / 2, 1.0))
    elif a.rule > EXACT:
        line = np.ceil(line) if a.rule == CEILING else np.floor(line + 0.5)
    return min(line / a.speed + (a.service + b.service), max(a.cap, b.cap))  # an idle route's cap


@kernel
def time(space: Space, i: Site, j: Site) -> float:
    """The travel time from site `i` to site `j`."""
    return space.matrix[i, j] if len(space.matrix) else computed_time(space.sites, i, j)
