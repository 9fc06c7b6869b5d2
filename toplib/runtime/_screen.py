"""A quick look at yielded routes, most of which are sound and no better than the best so far."""

from itertools import accumulate, chain

import numpy as np

from toplib.core.problems import MTSP, TOP, Problem
from toplib.core.validate import Array, Routes

MARGIN = 1e-9  # for the order in which lengths are added up
SMALL = 300  # points, up to which the matrix takes a moment to build
_INDICES = {int, np.int64, np.int32, np.int16}


class Screen:
    """Tells the routes that can be dropped. Any doubt, and any new best, is for the checker."""

    def __init__(self, instance: Problem) -> None:
        self.instance = instance
        self.customers = set(instance.customers.tolist())
        timed = instance.windows is not None or instance.service_times is not None
        self.applies = not timed and len(instance.starts) == 1 and instance.terminal is not None

    def drops(self, routes: Routes, best: float) -> bool:
        """Whether routes surely obey every rule, and surely do not beat the objective `best`."""
        instance = self.instance
        if not self.applies or not 0 < len(routes) <= instance.vehicles:
            return False
        path = list(chain.from_iterable(routes))
        if not _INDICES.issuperset(map(type, path)):
            return False
        ends = instance.start, instance.terminal
        if any(len(route) < 2 or (route[0], route[-1]) != ends for route in routes):
            return False
        visited = set(chain.from_iterable(route[1:-1] for route in routes))
        if len(visited) != len(path) - 2 * len(routes) or not visited <= self.customers:
            return False

        lengths = self._lengths(routes, np.array(path))
        if isinstance(instance, TOP):
            fits = max(lengths) <= instance.limit * (1 - MARGIN)
            score = instance.scores[sorted(visited)].sum()
            return fits and visited.issuperset(instance.must_visit) and score <= best
        length = sum(lengths) if instance.objective == "minsum" else max(lengths)
        return self._covers(instance, routes, visited) and best * (1 + MARGIN) < length < np.inf

    def _lengths(self, routes: Routes, path: Array) -> list[float]:
        """The routes' lengths, from the one path that strings them all together."""
        instance = self.instance
        if instance.n <= SMALL and instance.speed is None:
            legs = instance.distances[path[:-1], path[1:]]
        else:
            legs = instance.travel(path[:-1], path[1:])
        lasts = accumulate(len(route) for route in routes)
        return [legs[last - len(route) : last - 1].sum() for route, last in zip(routes, lasts)]

    def _covers(self, mtsp: MTSP, routes: Routes, visited: set[int]) -> bool:
        least, most = mtsp.stop_range
        counts = [len(route) - 2 for route in routes] + [0] * (mtsp.vehicles - len(routes))
        allowed = all(least <= count <= most or (count == 0 and mtsp.may_idle) for count in counts)
        return allowed and len(visited) == len(self.customers)
