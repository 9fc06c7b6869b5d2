"""A start for a fair mTSP: sectors around the depot whose tours are about equally long.

The sectors are those of Pacheco Valencia's two-phase method. In a good min-max solution every
salesman collects customers all the way out and back. Small moves do not get there from the pieces
of one long tour, whose far pieces are reached by long empty legs.
"""

import numpy as np

from toplib.core.network import Network
from toplib.core.problems import MTSP
from toplib.core.validate import Array, Routes
from toplib.runtime.compiler import long_kernel
from toplib.runtime.rng import random_state
from toplib.search._lists import load_routes
from toplib.search.recreate import refill
from toplib.search.settings import ChainPrices, Tuning, as_record
from toplib.search.space import Space
from toplib.search.state import State, customers, new_state, remove

ROUNDS = 6  # of moving the sectors' sides
WIDE_GAP = np.pi / 4  # no sector spans the widest empty angle, if that is wider than this


def has_sectors(mtsp: MTSP) -> bool:
    """Whether sectors suit: a min-max problem on a map, with closed tours from one depot."""
    closed = len(mtsp.starts) == 1 and mtsp.end_of(0) == mtsp.start_of(0)
    return mtsp.objective == "minmax" and mtsp.matrix is None and closed


def balanced_sectors(
    network: Network, space: Space, vehicles: int, tuning: Tuning, rng: np.random.Generator
) -> Routes:
    """A tour by random insertion for each sector; none if they never meet the limits on stops.

    Each customer bears an equal share of its tour's length, and the next round's sectors have
    equal burdens. The round with the shortest longest tour is kept.
    """
    mtsp = network.instance
    assert isinstance(mtsp, MTSP)
    least, most = mtsp.stop_range
    order = _by_angle(network, rng)
    burdens = np.ones(len(order))
    # One salesman, whose tail is the next site: another head, or a tail, but always the depot.
    alone = new_state(space._replace(sites=space.sites[: len(order) + 2]), 1)
    load_routes(space, alone, [[]])
    prices = as_record(ChainPrices())
    quick = as_record(tuning._replace(ends=0, blink=0))
    kernel_rng = random_state(0)
    fairest: Routes = []
    least_longest = np.inf
    for _ in range(ROUNDS):
        shares = (np.cumsum(burdens) - burdens / 2) / (burdens.sum() or 1)
        cuts = np.searchsorted(shares, np.arange(1, vehicles) / vehicles)
        tours = [rng.permutation(sector) for sector in np.split(order, cuts)]
        longest = 0.0
        for tour, burden in zip(tours, np.split(burdens, cuts)):
            refill(space, alone, prices, tour, 1.0, quick, kernel_rng)
            length = take_out(space, alone, tour)
            burden *= length / (burden.sum() or 1)  # in place, as a part of `burdens`
            longest = max(longest, length)
        allowed = all(least <= len(tour) <= most for tour in tours)
        if allowed and longest < least_longest:
            least_longest = longest
            fairest = [tour.tolist() for tour in tours]
    return fairest


def _by_angle(network: Network, rng: np.random.Generator) -> Array:
    """The customers in their order around the depot, from a wide gap or else from anywhere."""
    xy = network.instance.coords[network.points[:-1]]
    angles = np.arctan2(*(xy[1:] - xy[0]).T)
    order = np.argsort(angles, kind="stable").astype(np.uint32)
    gaps = np.diff(angles[order], prepend=angles.max() - 2 * np.pi)
    first = gaps.argmax() if gaps.max() > WIDE_GAP else rng.integers(len(order))
    return np.roll(order, -first)


@long_kernel
def take_out(space: Space, state: State, tour: Array) -> float:
    """Move the first route's customers into `tour`, in their order; return the length it had."""
    length = state.routes[0].length
    for k in range(len(tour)):
        tour[k] = state.links[customers(state)].succ
        remove(space, state, tour[k])
    return length
