"""Rows of the master problem beyond its own: cuts and branching decisions.

Each can say what a route's coefficient is, and how its dual changes what pricing sees. Routes come
as `paths`: one row of nodes each, padded with the end node.
"""

from dataclasses import dataclass, field

import numpy as np

from toplib.core.validate import Array, Routes
from toplib.runtime.compiler import kernel


@dataclass
class Prices:
    """A route's value at some duals: its arcs' gains, less the penalties that it runs into."""

    gains: Array
    subsets: list[tuple["SubsetRow", float]] = field(default_factory=list)
    timed: list[tuple[int, int, int, float]] = field(default_factory=list)  # time, i, j, penalty


def as_paths(routes: Routes, end: int) -> Array:
    """Routes as the rows of one array."""
    paths = np.full((len(routes), max(map(len, routes), default=2)), end, np.int64)
    for path, route in zip(paths, routes):
        path[: len(route)] = route
    return paths


@dataclass(eq=False)
class ArcRow:
    """low ≤ Σ weights[i, j] x[i, j] ≤ high. Such a row leaves pricing as hard as it was."""

    family: str
    weights: Array
    low: float = -np.inf
    high: float = np.inf

    def coefficients(self, paths: Array) -> Array:
        """The weight of each route."""
        return self.weights[paths[:, :-1], paths[:, 1:]].sum(axis=1)

    def charge(self, prices: Prices, dual: float) -> None:
        """Take the dual off the arcs' gains."""
        prices.gains -= dual * self.weights


@dataclass(eq=False)
class CliqueRow:
    """Of some arcs with fixed times of departure, no two can both be driven."""

    arcs: list[tuple[int, int, int]]  # time, i, j
    ticks: Array
    family = "triangle"
    low = -np.inf
    high = 1.0

    def coefficients(self, paths: Array) -> Array:
        """How many of the arcs each route drives."""
        tails, heads = paths[:, :-1], paths[:, 1:]
        legs = self.ticks[tails, heads]
        times = legs.cumsum(axis=1) - legs  # of departure
        driven = [(times == t) & (tails == i) & (heads == j) for t, i, j in self.arcs]
        return np.sum(driven, axis=(0, 2))

    def charge(self, prices: Prices, dual: float) -> None:
        """Put the dual on those arcs at those times."""
        prices.timed += [(*arc, dual) for arc in self.arcs]


@dataclass(eq=False)
class SubsetRow:
    """At most one route visits two of three customers (Jepsen et al.).

    A route forgets a first visit when it leaves the `memory` (Pecin et al.). That weakens the cut
    only for other routes than those it was made for, and spares pricing many labels.
    """

    members: Array  # masks by node
    memory: Array
    family = "subset_row"
    low = -np.inf
    high = 1.0

    def coefficients(self, paths: Array) -> Array:
        """How many pairs of visits each route makes."""
        pairs = np.zeros(len(paths))
        count_pairs(paths, self.members, self.memory, pairs)
        return pairs

    def charge(self, prices: Prices, dual: float) -> None:
        """Make every second visit cost the dual."""
        prices.subsets.append((self, dual))


@kernel
def count_pairs(paths: Array, members: Array, memory: Array, pairs: Array) -> None:
    """Fill `pairs` with each path's coefficient in a subset-row cut."""
    for k in range(len(paths)):
        odd = False  # whether the path remembers a visit that is not yet in a pair
        for node in paths[k]:
            # Without branches, since which nodes are members is too irregular to predict.
            pairs[k] += odd and members[node]
            odd = (odd and memory[node]) != members[node]


Row = ArcRow | CliqueRow | SubsetRow
