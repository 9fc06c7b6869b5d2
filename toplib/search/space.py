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
from toplib.search._roads import bridged, has_few_roads
from toplib.search.timetable import NO_TOLLS

Site = Any  # a site's index, as uint32 in kernels, which spares a test for negative indices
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
    nodes = np.concatenate([np.arange(1, network.n - 1), np.repeat([0, network.n - 1], vehicles)])
    c, k, fleet = network.n - 2, min(NEIGHBOURS, network.n - 2), networks_of(network, vehicles)
    sites = np.zeros(len(nodes), SITE).view(np.recarray)
    sites.prize = network.prizes[nodes]
    sites.mark = np.random.default_rng(0).integers(2**32, size=len(nodes))
    if len(nodes) <= MATRIX_SITES or needs_matrix(network.instance):
        matrix = network.travel.take(nodes, axis=0).take(nodes, axis=1)
        for r, own in ((r, own) for r, own in enumerate(fleet) if own is not network):
            matrix[c + r], matrix[:, c + vehicles + r] = (
                own.between(0, nodes),
                own.between(nodes, own.n - 1),
            )
            matrix[c + r, c + vehicles + r] = min(own.between(0, own.n - 1), own.idle_time)
        if isinstance(network.instance, TOP) or not network.instance.all_roads:
            np.minimum(matrix, network.no_road, out=matrix)  # more would swamp the running sums
        near = _nearest(matrix, c, k, site_hours(fleet))
        if has_few_roads(network.instance):
            matrix, tolls = bridged(matrix, network.no_road)
            return Space(matrix, sites, near, tolls)
        return Space(matrix, sites, near)

    from scipy.spatial import KDTree

    instance, points = network.instance, _by_site([own.points for own in fleet])
    x, y = instance.coords[points].T
    if instance.metric == "great_circle":  # chords of the unit sphere rank like arcs
        x, y = np.radians(x), np.radians(y)
        xyz, sites.rule = np.c_[np.cos(y) * np.cos(x), np.cos(y) * np.sin(x), np.sin(y)], GLOBE
    else:
        xyz, sites.rule = np.c_[x, y, np.zeros(len(x))], EXACT
        if instance.rounding:
            sites.rule = CEILING if instance.metric == "ceil_2d" else NEAREST
    near = KDTree(xyz[:c]).query(xyz, list(range(1, k + 1)))[1].astype(np.uint32)
    xyz[points == ANYWHERE] = np.nan
    sites.x, sites.y, sites.z = xyz.T
    sites.service, sites.speed = _by_site([own.surcharge for own in fleet]), instance.speed or 1
    sites.cap = np.where(np.arange(len(nodes)) < c, np.inf, network.idle_time)
    plain = (sites.rule == EXACT) & (sites.service == 0) & (sites.speed == 1) & ~np.isnan(sites.x)
    sites.rule = np.where(plain & (sites.cap == np.inf), PLAIN, sites.rule)
    return Space(np.zeros((0, 0)), sites, near)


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
    return np.concatenate([by_node[0][1:-1], *([each[at] for each in by_node] for at in (0, -1))])


def _nearest(matrix: Array, c: int, k: int, hours: Array | None) -> Array:
    """Each site's `k` nearest of the `c` customers, either way. A customer itself comes first."""
    near = np.empty((len(matrix), k), np.uint32)
    for first in range(0, len(matrix), 128):
        rows = slice(first, first + 128)
        out, back = matrix[rows, :c], matrix[:c, rows].T
        if hours is not None:
            own, others = hours[rows, None].T, hours[None, :c].T
            out, back = _awkwardness(own, out.T, others).T, _awkwardness(others, back.T, own).T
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
    """An arc's time, plus the waiting and the lateness that its ends' hours make certain."""
    waiting, lateness = second[0] - arc - first[1], first[0] + arc - second[1]
    return arc + WAITING * waiting.clip(min=0) + lateness.clip(min=0)


@long_kernel
def computed_time(sites: Records, i: Site, j: Site) -> float:
    """The travel time between two sites, from their coordinates."""
    a, b = sites[i], sites[j]
    if a.rule | b.rule == PLAIN:  # the usual case, which need not pay for the others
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
