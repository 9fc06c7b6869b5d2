"""Where chains start, and which of their results are kept."""

import itertools
from collections.abc import Sequence

import numpy as np

from toplib.core.network import Network
from toplib.core.problems import MTSP
from toplib.core.validate import Array, Routes
from toplib.search._lists import sites_on, to_sites
from toplib.search.chain import Chain, Solution
from toplib.search.settings import Tuning
from toplib.search.space import Space

CLONE = 0.1  # solutions that differ in less than this share of their edges count as one


def scattered_start(
    network: Network,
    vehicles: int,
    rng: np.random.Generator,
    kept: Routes,
    fleet: Sequence[Network] = (),
    prizes: Array | None = None,
) -> Routes:
    """For a TOP: send each vehicle without a `kept` route to a customer drawn by prize.

    `fleet` and `prizes` stand in for the network's own ends and prizes.
    """
    routes = list(kept)
    prizes = np.array(network.prizes[1:-1] if prizes is None else prizes)
    least = 1e-9 * prizes.max() or 1
    prizes[sites_on(kept)] = 0
    prizes += least
    count = min(vehicles - len(kept), len(prizes))
    taken = {-1, network.n - 2, *sites_on(kept)}  # a walk may pass through either end
    for anchor in rng.choice(len(prizes), count, replace=False, p=prizes / prizes.sum()):
        own = fleet[len(routes)] if fleet else network
        walk = to_sites(own.shortest_route(via=anchor + 1))
        routes.append([site for site in dict.fromkeys(walk) if site not in taken])
        taken.update(walk)
    return routes + [[] for _ in range(vehicles - len(routes))]


def split_tour(
    mtsp: MTSP, space: Space, vehicles: int, tuning: Tuning, rng: np.random.Generator
) -> Routes:
    """For an mTSP: one tour by random insertion, cut into routes that meet the stop limits."""
    routes: Routes = [[] for _ in range(vehicles)]
    tour = sites_on(Chain(mtsp, space, routes, tuning, int(rng.integers(2**31))).present())
    least, most = mtsp.stop_range
    fewest, fullest = mtsp.fleet_range
    minmax = mtsp.objective == "minmax"
    used = fullest if minmax else fewest
    for r in range(used):
        later = used - r - 1  # routes, which must be left neither too many stops nor too few
        size = len(tour) // (later + 1) if minmax else least
        size = min(max(size, len(tour) - later * most), len(tour) - later * least)
        routes[r] = tour[:size]
        del tour[:size]
    return routes


def crossover(
    mother: Solution, father: Solution, rng: np.random.Generator, in_place: bool = False
) -> Routes:
    """Some of the mother's routes, then the father's that add most, less the customers taken.

    Where vehicles have starts of their own, each route stays `in_place` with its vehicle.
    """
    m = len(mother.routes)
    hers = rng.permutation(m)[: rng.integers(1, max(m, 2))]
    child = [mother.routes[r] for r in hers]
    taken = set(sites_on(child))
    rests = [[site for site in route if site not in taken] for route in father.routes]
    if in_place:
        return [mother.routes[r] if r in hers else rests[r] for r in range(m)]
    merit = [len(rest) * rng.uniform(0.7, 1) for rest in rests]
    his = np.argsort(merit)[::-1][: m - len(child)]
    return child + [rests[r] for r in his]


def cut_short(fleet: Sequence[Network], routes: Routes, limit: float) -> Routes:
    """Each route up to its last customer from which the end is still within `limit`."""
    kept = []
    for network, route in zip(fleet, routes):
        nodes = np.array([-1, *route]) + 1  # the start, and then the customers
        arrivals = np.cumsum(network.between(nodes[:-1], nodes[1:]))
        fits = arrivals + network.between(nodes[1:], network.n - 1) <= limit
        kept.append(route[: np.flatnonzero(fits).max(initial=-1) + 1])
    return kept


def survivors(solutions: list[Solution], size: int) -> list[Solution]:
    """The best solutions, without near copies of better ones."""
    kept: list[Solution] = []
    kept_edges: list[set[tuple[int, int]]] = []
    for solution in sorted(solutions, key=lambda solution: solution.value):
        edges = {
            (min(pair), max(pair))
            for route in solution.routes
            for pair in itertools.pairwise([-1, *route, -1])
        }
        distinct = all(len(edges - other) > CLONE * len(edges) for other in kept_edges)
        if distinct and len(kept) < size and np.isfinite(solution.value):
            kept.append(solution)
            kept_edges.append(edges)
    return kept
