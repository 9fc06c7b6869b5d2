"""An instance in the one form that algorithms see: node 0 starts, the last node ends.

Closed and open routes, other starts and service times all disappear into the travel times here,
so every method that works on a network honours them.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from toplib.core.checker import fault
from toplib.core.problems import TOLERANCE, TOP, Problem
from toplib.core.validate import Array

ANYWHERE = -1  # the point behind the end node of open routes
ROUNDING = 1e-12  # relatively, more than two orders of adding up a route's times can differ by
MOST_EXACT_PATHS = 1500  # points; see `Network.estimated`


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes and travel times. Node `i` stands for the instance's point `points[i]`.

    Rounded distances have short cuts, and finding them takes n² steps. A network that is
    `estimated` does not look: `from_start` and `to_end` are the direct times, and prove nothing.
    """

    instance: Problem
    points: Array
    estimated: bool = False

    @classmethod
    def of(cls, instance: Problem, quick: bool = False, vehicle: int = 0) -> "Network":
        """A vehicle's network of all customers. If `quick`, a large rounded one is estimated."""
        end = instance.end_of(vehicle)
        last = ANYWHERE if end is None else end
        points = np.r_[instance.start_of(vehicle), instance.customers, last]
        rounded = instance.matrix is None and not instance.triangle_inequality
        return cls(instance, points, quick and rounded and instance.n > MOST_EXACT_PATHS)

    @classmethod
    def _of_each_start(cls, instance: Problem, quick: bool) -> list["Network"]:
        """A network for each point that vehicles leave from. All have the same customers."""
        return [cls.of(instance, quick, vehicle) for vehicle in instance.unlike_vehicles]

    @classmethod
    def reachable(cls, top: TOP, quick: bool = False) -> "Network":
        """The first vehicle's network, without the customers that no vehicle can visit in time."""
        networks = cls._of_each_start(top, quick)
        full = networks[0]
        keep = np.any([each.within_reach for each in networks], axis=0)
        if full.estimated:  # a short cut may bring in those just out of reach
            keep |= full._via <= 1.2 * top.limit + 2
        keep[[0, -1]] = True
        keep[np.isin(full.points, top.must_visit)] = True
        return full if keep.all() else cls(top, full.points[keep], full.estimated)

    def for_vehicle(self, vehicle: int) -> "Network":
        """These customers, between the ends of another vehicle."""
        start = self.instance.start_of(vehicle)
        if start == self.points[0]:
            return self
        end = start if self.instance.end == "start" else self.points[-1]
        return Network(self.instance, np.r_[start, self.points[1:-1], end], self.estimated)

    @property
    def n(self) -> int:
        """The number of nodes."""
        return len(self.points)

    @cached_property
    def prizes(self) -> Array:
        """Each node's score; 0 at both ends, and everywhere in an mTSP."""
        prizes = np.zeros(self.n)
        if isinstance(self.instance, TOP):
            prizes[1:-1] = self.instance.scores[self.points[1:-1]]
        return prizes

    @cached_property
    def surcharge(self) -> Array:
        """The service time that each node adds to an arc that touches it.

        A customer's is split between its two arcs, which keeps symmetric times symmetric.
        """
        if self.instance.service_times is None:
            return np.zeros(self.n)
        share = self.instance.service_times[self.points] / 2
        if self.points[0] != self.points[-1]:
            share[[0, -1]] *= 2
        elif self.instance.windows is not None:  # a round trip serves its depot before it leaves
            share[0] *= 2
            share[-1] = 0
        return np.where(self.points == ANYWHERE, 0.0, share)

    def between(self, i: Array | int, j: Array | int) -> Array:
        """Travel times from nodes `i` to nodes `j`, which broadcast."""
        a = self.points[i]
        b = self.points[j]
        apart = np.where((a == ANYWHERE) | (b == ANYWHERE), 0.0, self.instance.travel(a, b))
        return apart + (self.surcharge[i] + self.surcharge[j])

    @cached_property
    def travel(self) -> Array:
        """All travel times. The arc from start to end, an unused vehicle's, always fits.

        Where there is no road the time is `no_road`, so that arithmetic on it stays finite.
        """
        nodes = np.arange(self.n)
        travel = np.empty((self.n, self.n))
        for rows in np.array_split(nodes, 1 + self.n**2 // 50_000):  # blocks that fit the cache
            travel[rows] = self.between(rows[:, None], nodes)
        np.fill_diagonal(travel, 0.0)
        travel[0, -1] = min(travel[0, -1], self.idle_time)
        if not self.instance.all_roads:
            travel[np.isinf(travel)] = self.no_road
        return travel

    @property
    def idle_time(self) -> float:
        """The most that an unused vehicle is charged: Tmax in a TOP, and in an mTSP nothing."""
        return self.instance.tmax if isinstance(self.instance, TOP) else 0.0

    @cached_property
    def no_road(self) -> float:
        """A time that is more than any TOP route may take, or than any whole mTSP solution does."""
        instance = self.instance
        if isinstance(instance, TOP) or instance.matrix is None:
            return 4 * getattr(instance, "limit", np.inf)
        longest = instance.matrix[np.isfinite(instance.matrix)].max() / (instance.speed or 1)
        service = 0 if instance.service_times is None else instance.service_times.max()
        return 4 * instance.n * float(longest + 2 * service) or 1.0  # 1 if all times are 0

    @cached_property
    def hours(self) -> Array:
        """The first and the last time at which a route may be at each node, Tmax included.

        Arcs carry the service times, so a node's time is the middle of its service; at the start
        it is the beginning, and at the end the finish.
        """
        limit = getattr(self.instance, "limit", np.inf)
        if self.instance.windows is None:
            return np.tile([0.0, limit], (self.n, 1))
        hours = self.instance.windows[self.points] + [0, TOLERANCE]
        hours[1:] += self.surcharge[1:, None]
        if self.points[-1] == ANYWHERE:
            hours[-1] = 0, np.inf
        elif not self.surcharge[-1]:  # nothing is left to do there, so nobody waits
            hours[-1, 0] = 0
        return np.minimum(hours, [np.inf, limit])

    @cached_property
    def earliest(self) -> Array:
        """A time before which no route is at each node."""
        return np.maximum(self.hours[0, 0] + self.from_start, self.hours[:, 0])

    @cached_property
    def latest(self) -> Array:
        """A time after which no route is at each node and still ends in time."""
        with np.errstate(invalid="ignore"):  # an mTSP has no limit, and may have no road
            return np.fmin(self.hours[-1, 1] - self.to_end, self.hours[:, 1])

    @cached_property
    def within_reach(self) -> Array:
        """Whether each node may lie on a route, as far as the shortest ways to and from it tell."""
        slack = TOLERANCE * getattr(self.instance, "tmax", 0)
        return np.isfinite(self._via) & (self.earliest <= self.latest + slack)

    @property
    def from_start(self) -> Array:
        """The least time from the start to each node."""
        return self._outward[0]

    @property
    def to_end(self) -> Array:
        """The least time from each node to the end."""
        return self._homeward[0]

    @property
    def _via(self) -> Array:
        """The least time from the start to the end by way of each node."""
        return self.from_start + self.to_end

    def shortest_route(self, via: int = 0) -> list[int]:
        """The quickest walk through a node; it has detours where the triangle inequality fails."""
        _, preceding = self._outward
        _, following = self._homeward
        route = [int(via)]
        while route[0] != 0:
            route.insert(0, int(preceding[route[0]]))
        while route[-1] != self.n - 1:
            route.append(int(following[route[-1]]))
        return route

    @cached_property
    def _outward(self) -> tuple[Array, Array]:
        return self._shortest_paths(forward=True)

    @cached_property
    def _homeward(self) -> tuple[Array, Array]:
        return self._shortest_paths(forward=False)

    def _shortest_paths(self, forward: bool) -> tuple[Array, Array]:
        """Dijkstra's times and links, from the start or back from the end, by way of customers."""
        nodes = np.arange(self.n)
        source = 0 if forward else self.n - 1
        times = self.between(source, nodes) if forward else self.between(nodes, source)
        times[source] = 0.0
        links = np.full(self.n, source)
        if self.instance.triangle_inequality or self.estimated:
            return times, links

        travel = self.travel if self.instance.all_roads else self.between(nodes[:, None], nodes)
        if not forward:
            travel = travel.T
        settled = np.zeros(self.n)  # inf for a node that is settled, so that `argmin` passes it by
        settled[[0, -1]] = np.inf
        while True:
            waiting = times + settled
            node = waiting.argmin()
            if waiting[node] == np.inf:  # all are settled, or no road leads to the rest
                return times, links
            settled[node] = np.inf
            through = times[node] + travel[node]
            shorter = np.flatnonzero(through < times)
            times[shorter] = through[shorter]
            links[shorter] = node

    def to_points(self, route: Iterable[int]) -> list[int]:
        """A route of nodes as the instance's points."""
        return [point for point in self.points[list(route)].tolist() if point != ANYWHERE]

    def to_nodes(self, stops: Iterable[int]) -> list[int]:
        """The route of nodes that visits these customers, given as the instance's points."""
        return [0, *(self._node[point] for point in stops), self.n - 1]

    @cached_property
    def _node(self) -> dict[int, int]:
        return {point: node for node, point in enumerate(self.points[:-1].tolist())}

    def weighted_arcs(self, flow: Array) -> dict[tuple[int, int], float]:
        """A matrix of flows between nodes as weights on pairs of the instance's points."""
        weights = {}
        for i, j in np.argwhere(flow > 1e-6):
            tail, head = self.points[[i, j]].tolist()
            if tail != head and ANYWHERE not in (tail, head):
                weights[tail, head] = float(flow[i, j])
        return weights

    def trimmed(self, route: list[int]) -> list[int]:
        """A route of nodes, less its smallest prizes until it fits. Required stops go last."""
        required = np.isin(self.points, getattr(self.instance, "must_visit", []))
        worth = np.where(required, np.inf, self.prizes)
        route = list(route)
        while len(route) > 2 and not self.fits(route):
            del route[1 + worth[route[1:-1]].argmin()]
        return route

    def fits(self, route: Iterable[int]) -> bool:
        """Whether the checker accepts a route of nodes: its roads, its windows and its length."""
        return not fault(self.instance, self.to_points(route))
