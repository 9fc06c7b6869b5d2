"""Crowds: customers among which a route can circle in no time, or almost none.

Pricing must remember a whole crowd, or a label would circle in it without end. That takes a label
for each of its subsets, so large crowds are first bounded as if each were one customer.
"""

from collections.abc import Iterable

import numpy as np

from toplib.core.network import ROUNDING, Network
from toplib.core.problems import TOP
from toplib.core.validate import Array

LARGE = 5  # customers in a crowd
LAPS = 250  # a cycle that fits so often in Tmax takes almost no time


def together(network: Network, limit: float) -> Array:
    """The pairs of customers that lie on a cycle of almost no time. Each node is with itself."""
    short = limit / LAPS
    times = network.travel.copy()
    np.fill_diagonal(times, np.inf)
    times[[0, -1]] = times[:, [0, -1]] = np.inf
    _take_short_cuts(times, np.flatnonzero(times.min(axis=1) < short))
    np.fill_diagonal(times, 0)
    return times + times.T < short


def merged(network: Network, top: TOP, crowds: list[Array]) -> TOP:
    """An instance with a point for each crowd, whose optimum is at least that of `top`.

    Its times are the least between any members, with short cuts through crowds taken. So routes
    of `top` still fit when they leave out all but the first visit to each crowd.
    """
    leaving = np.array([network.travel[crowd].min(axis=0) for crowd in crowds])
    times = np.column_stack([leaving[:, crowd].min(axis=1) for crowd in crowds])
    _take_short_cuts(times, (k for k, crowd in enumerate(crowds) if len(crowd) > 1))
    scores = [network.prizes[crowd].sum() for crowd in crowds]
    return TOP(None, scores, top.vehicles, top.limit * (1 + ROUNDING), matrix=times)


def _take_short_cuts(times: Array, by_way_of: Iterable[int]) -> None:
    """Floyd and Warshall's algorithm, in place."""
    for v in by_way_of:
        np.minimum(times, times[:, [v]] + times[v], out=times)
