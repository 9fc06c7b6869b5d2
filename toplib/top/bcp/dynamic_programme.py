"""The thesis's pricing: a dynamic programme over (node, time), in which routes may have cycles."""

import numpy as np

from toplib.core.network import Network
from toplib.core.validate import Array, Routes
from toplib.runtime.compiler import kernel
from toplib.runtime.run import Run
from toplib.top.bcp.ng_pricer import EXACT
from toplib.top.bcp.rows import Prices
from toplib.top.ticks import whole_times

TIMED = np.dtype([("time", np.int64), ("tail", np.int64), ("head", np.int64), ("penalty", float)])


@kernel
def fill(gains: Array, ticks: Array, timed: Array, value: Array, before: Array) -> None:
    """value[t, j] = the most that a walk from the start collects if it reaches j at time t.

    `value` starts at -inf but for value[0, 0] = 0, and `before` receives each state's last node.
    `timed` lists, by time, penalties on arcs that leave at that time.
    """
    horizon = len(value) - 1
    n = len(gains)
    first = 0  # timed[first:last] are the penalties of time t
    for t in range(horizon + 1):
        last = first
        while last < len(timed) and timed[last].time == t:
            gains[timed[last].tail, timed[last].head] -= timed[last].penalty
            last += 1
        for i in range(n - 1):
            if value[t, i] > -np.inf:
                for j in range(1, n):
                    arrival = t + ticks[i, j]
                    reached = value[t, i] + gains[i, j]
                    if arrival <= horizon and reached > value[arrival, j]:
                        value[arrival, j] = reached
                        before[arrival, j] = i
        for k in range(first, last):
            gains[timed[k].tail, timed[k].head] += timed[k].penalty
        first = last


class ThesisPricer:
    """Prices on times rounded down, which loses no route. It takes O(n² × steps) time."""

    strained = False  # cuts never make it slower

    def __init__(self, network: Network, steps: int) -> None:
        self.ticks, self.horizon, _ = whole_times(network, steps, "down")

    def levels(self, exactly: bool) -> tuple[int, ...]:
        """It has no heuristic levels."""
        return (EXACT,)

    def admits(self, route: list[int]) -> bool:
        """Every cycle is allowed."""
        return True

    def forbid_cycles(self, routes: Routes) -> int:
        """Only cuts and branching remove cycles here."""
        return 0

    def price(
        self, prices: Prices, allowed: Array, threshold: float, level: int, run: Run
    ) -> tuple[Routes, float]:
        """Routes worth more than `threshold`, and a value that no route exceeds."""
        n = len(allowed)
        value = np.full((self.horizon + 1, n), -np.inf)
        value[0, 0] = 0.0
        before = np.zeros(value.shape, np.int32)
        timed = np.array(sorted(prices.timed), TIMED).view(np.recarray)
        gains = np.where(allowed, prices.gains, -np.inf)
        fill(gains, self.ticks, timed, value, before)
        # The best way to finish from each customer gives a varied set of routes.
        in_time = np.arange(self.horizon + 1)[:, None] + self.ticks[:, -1] <= self.horizon
        finished = np.where(in_time, value + gains[:, -1], -np.inf)
        best = finished.max(axis=0)
        routes = []
        for last in np.argsort(-best, kind="stable")[:30].tolist():
            if best[last] > threshold:
                route = [n - 1, last]  # backwards
                t = finished[:, last].argmax()
                while route[-1] != 0:
                    route.append(int(before[t, route[-1]]))
                    t -= self.ticks[route[-1], route[-2]]
                routes.append(route[::-1])
        return routes, max(float(best.max()), threshold)
