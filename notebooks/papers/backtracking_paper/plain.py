"""Step 4 of the report, done plainly: every combination of routes is scored from nothing.

The report says only that a combination's score counts no point twice. Its published time for one
combination grows in step with the points of the map, so we mark the points of the routes, and then
go through all the map's points to add up the marked ones.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from toplib.core.network import Network
from toplib.core.validate import Array
from toplib.runtime.compiler import kernel
from toplib.top.backtracking.listing import Listing

BATCH = 2**23  # points to go through between returns to Python, where Stop is heard


class Scoring(NamedTuple):
    """A pass through all the combinations of a list of routes."""

    stops: Array  # the customers of all routes, each route closed by a 0
    starts: Array  # the place in `stops` of each route
    prizes: Array  # by point
    picked: Array  # the routes of the combination at hand, in rising order
    marked: Array  # by point
    best_score: Array


def scorer(network: Network, listing: Listing, vehicles: int) -> tuple[Callable[[int], int], Array]:
    """`score_again` for a list, as a function of the runs, and the array for its best score."""
    scoring = Scoring(
        stops=listing.stops,
        starts=np.r_[0, listing.ends + 1][:-1],
        prizes=network.prizes,
        picked=np.arange(min(vehicles, len(listing))),
        marked=np.zeros(network.n, np.uint8),
        best_score=np.zeros(1),
    )
    return partial(score_again, scoring), scoring.best_score


@kernel
def score_again(scoring: Scoring, runs: int) -> int:
    """Score every combination `runs` times over. A long run pauses, and returns the runs left."""
    work = BATCH
    while runs > 0 and work > 0:
        scoring.best_score[0] = max(scoring.best_score[0], score(scoring))
        work -= len(scoring.prizes)
        if not next_combination(scoring.picked, len(scoring.starts)):
            runs -= 1
    return runs


@kernel
def score(scoring: Scoring) -> float:
    """The prizes of the points on the picked routes. A point counts once."""
    for route in scoring.picked:
        place = scoring.starts[route]
        while scoring.stops[place] != 0:
            scoring.marked[scoring.stops[place]] = 1
            place += 1
    total = 0.0
    for point in range(len(scoring.prizes)):
        if scoring.marked[point]:
            total += scoring.prizes[point]
            scoring.marked[point] = 0
    return total


@kernel
def next_combination(picked: Array, routes: int) -> bool:
    """Move on to the next combination. After the last, go back to the first and return False."""
    size = len(picked)
    place = size - 1
    while place >= 0 and picked[place] == routes - size + place:  # it can rise no further
        place -= 1
    if place < 0:
        for later in range(size):
            picked[later] = later
        return False
    picked[place] += 1
    for later in range(place + 1, size):
        picked[later] = picked[later - 1] + 1
    return True
