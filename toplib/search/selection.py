"""Large changes to a TOP's long routes: put every customer in, then keep the best subsequences.

Small moves cannot trade one cluster for another, since all the steps between are far worse. With
the order fixed, the choice of customers is a longest path, which weighs whole clusters at once
(Vidal, Maculan, Ochi and Penna, "Large Neighborhoods with Implicit Customer Selection for Vehicle
Routing Problems with Profits").
"""

import numpy as np

from toplib.core.validate import Array, Routes
from toplib.runtime.compiler import long_kernel
from toplib.runtime.rng import random_state
from toplib.search._lists import load_routes, routes_in
from toplib.search._records import blank_records
from toplib.search.recreate import refill
from toplib.search.settings import ChainPrices, Tuning, as_record
from toplib.search.space import Space, time
from toplib.search.state import new_state

MOST_CUSTOMERS = 5000  # a longest path can take time in the square of this
BISECTIONS = 12
JUMP = 0.1  # a step of this share of the limit is a cluster
MOST_SKIPS = 4  # of clusters that do not fit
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
    m = len(routes)
    c = len(space.sites) - 2 * m
    state = new_state(space, m)
    load_routes(space, state, routes)
    everyone = rng.permutation(c).astype(np.uint32)
    quick = as_record(tuning._replace(ends=0, blink=0))
    refill(space, state, as_record(ChainPrices()), everyone, 1.0, quick, random_state(0))
    skips = MOST_SKIPS if rng.random() < 0.5 else 0
    return [
        _fitted(space, np.array([head, *tour, head + m], np.uint32), limit, skips)
        for head, tour in enumerate(routes_in(space, state), c)
    ]


def _fitted(space: Space, tour: Array, limit: float, skips: int) -> list[int]:
    """The best subsequence at that price of length at which it comes nearest to `limit`.

    Its length jumps where a far cluster begins to pay, and no price gives the routes in between.
    So, like a greedy knapsack, it passes over up to `skips` such clusters that do not fit.
    """
    (under, short), (over, long) = _bracket(space, tour, limit)
    if skips and JUMP * limit < under + over < np.inf and under > JUMP * limit / 2:
        cluster = np.setdiff1d(long, short)
        return _fitted(space, tour[~np.isin(tour, cluster)], limit, skips - 1)
    return short if under < over else long


def _bracket(space: Space, tour: Array, limit: float) -> list[tuple[float, list[int]]]:
    """The nearest subsequences under `limit` and over it that prices give, and by how much."""
    steps = blank_records(len(tour), STEP)
    typical = space.sites.prize[tour].sum() / limit
    low = -6.0  # the price is `typical` times 2 to a power from `low` to `high`
    high = 1.0
    under = over = np.inf, [0] * len(tour)
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        longest_path(space, tour, typical * 2**middle, steps)
        excess = float(steps.length[-1] - limit)
        found = abs(excess), steps.before.tolist()
        if excess > 0:
            low = middle
            over = found
        else:
            high = middle
            under = found
    return [(apart, _followed(tour, before)) for apart, before in (under, over)]


def _followed(tour: Array, before: list[int]) -> list[int]:
    """The customers on the way to the tour's end, given the place `before` each place."""
    route = []
    at = before[-1]
    while at > 0:
        route.append(int(tour[at]))
        at = before[at]
    return route[::-1]


@long_kernel
def longest_path(space: Space, tour: Array, price: float, steps: Array) -> None:
    """For each place in the tour, the way there with the most prize less the cost of its length."""
    for j in range(1, len(tour)):
        step = steps[j]
        best = -np.inf
        for i in range(j - 1, -1, -1):
            if steps[i].ceiling <= best:  # no earlier place is worth more, even at no distance
                break
            arc = time(space, tour[i], tour[j])
            value = steps[i].value - price * arc
            if value > best:
                best = value
                step.length = steps[i].length + arc
                step.before = i
        step.value = best + space.sites[tour[j]].prize
        step.ceiling = max(step.value, steps[j - 1].ceiling)
