"""Large changes to a TOP's long routes: put every customer in, then keep the best subsequences.

Small moves cannot trade one cluster for another, since all the steps between are far worse. With
the order fixed, the choice of customers is a longest path, which weighs whole clusters at once
(Vidal, Maculan, Ochi and Penna, "Large Neighborhoods with Implicit Customer Selection for Vehicle
Routing Problems with Profits").
"""

import itertools

import numpy as np

from toplib.core.validate import Array, Routes
from toplib.runtime.compiler import long_kernel
from toplib.runtime.rng import random_state
from toplib.search.recreate import refill
from toplib.search.settings import ChainPrices, Tuning, as_record
from toplib.search.space import Space, time
from toplib.search.state import as_routes, load, new_state, unload

MOST_CUSTOMERS = 5000  # a longest path can take time in the square of this
BISECTIONS = 12
JUMP, MOST_SKIPS = 0.1, 4  # a step of this share of the limit is a cluster
STEP = np.dtype(
    [
        ("value", float),  # of the best way to this place
        ("ceiling", float),  # the greatest value up to this place
        ("length", float),
        ("before", np.int64),
    ]
)


def reselected(
    space: Space, routes: Routes, limit: float, tuning: Tuning, rng: np.random.Generator
) -> Routes:
    """Routes of about the length `limit`, picked from these with all other customers put in."""
    m, state = len(routes), new_state(space, len(routes))
    c, sizes = len(space.sites) - 2 * m, np.array([len(route) for route in routes])
    order = np.zeros(c, np.uint32)
    order[: sizes.sum()] = list(itertools.chain(*routes))
    load(space, state, order, sizes)
    everyone, quick = rng.permutation(c).astype(np.uint32), tuning._replace(ends=0, blink=0)
    refill(space, state, as_record(ChainPrices()), everyone, 1.0, as_record(quick), random_state(0))
    unload(space, state, order, sizes)
    skips = MOST_SKIPS * int(rng.random() < 0.5)
    return [
        _fitted(space, np.array([c + r, *tour, c + m + r], np.uint32), limit, skips)
        for r, tour in enumerate(as_routes(order, sizes))
    ]


def _fitted(space: Space, tour: Array, limit: float, skips: int) -> list[int]:
    """The best subsequence at that price of length at which it comes nearest to `limit`.

    Its length jumps where a far cluster begins to pay, and no price gives the routes in between.
    So, like a greedy knapsack, it passes over up to `skips` such clusters that do not fit.
    """
    (under, short), (over, long) = _bracket(space, tour, limit)
    if skips and JUMP * limit < under + over < np.inf and under > JUMP * limit / 2:
        return _fitted(space, tour[~np.isin(tour, list(set(long) - set(short)))], limit, skips - 1)
    return short if under < over else long


def _bracket(space: Space, tour: Array, limit: float) -> list[tuple[float, list[int]]]:
    """The nearest subsequences under `limit` and over it that prices give, and by how much."""
    steps = np.zeros(len(tour), STEP).view(np.recarray)
    typical, low, high = space.sites.prize[tour].sum() / limit, -6.0, 1.0
    nearest = [(np.inf, [0] * len(tour))] * 2
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        longest_path(space, tour, typical * 2**middle, steps)
        excess = float(steps.length[-1] - limit)
        low, high = (middle, high) if excess > 0 else (low, middle)
        nearest[excess > 0] = abs(excess), steps.before.tolist()
    return [(apart, _followed(tour, before)) for apart, before in nearest]


def _followed(tour: Array, before: list[int]) -> list[int]:
    route, at = [], len(tour) - 1
    while at := before[at]:
        route.append(int(tour[at]))
    return route[::-1]


@long_kernel
def longest_path(space: Space, tour: Array, price: float, steps: Array) -> None:
    """For each place in the tour, the way there with the most prize less the cost of its length."""
    for j in range(1, len(tour)):
        step, best = steps[j], -np.inf
        for i in range(j - 1, -1, -1):
            if steps[i].ceiling <= best:  # no earlier place is worth more, even at no distance
                break
            arc = time(space, tour[i], tour[j])
            value = steps[i].value - price * arc
            if value > best:
                best, step.length, step.before = value, steps[i].length + arc, i
        step.value = best + space.sites[tour[j]].prize
        step.ceiling = max(step.value, steps[j - 1].ceiling)
