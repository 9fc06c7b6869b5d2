"""`method="mip"` for the mTSP: section 2.1 of Pacheco Valencia's thesis, with stop limits."""

import math
from collections.abc import Iterable
from itertools import combinations, product
from typing import Any

import numpy as np

from toplib.core import validate
from toplib.core.network import Network
from toplib.core.problems import MTSP
from toplib.core.validate import Array
from toplib.exact.cutting_planes import optimise
from toplib.exact.highs import GaveUp
from toplib.exact.min_cut import VIOLATION, starved_sets
from toplib.exact.model import Model, total, unit_for
from toplib.exact.proof import Proof
from toplib.runtime.compiler import kernel
from toplib.runtime.features import Unsupported, require_size
from toplib.runtime.run import Outcome, Run

MOST_POINTS = 500
CUTS_A_ROUND = 40


def solve(mtsp: MTSP, run: Run, *, formulation: str = "two_index") -> Outcome:
    """Solve by cutting planes, from routes of "search". `iterations` limits the rounds."""
    _require_support(mtsp, formulation)
    proof = Proof(Network.of(mtsp))
    message = "The rounds ran out before a proof."
    stats: dict[str, Any] = {}
    proof.search(run, effort=2000)
    try:
        optimise(build(mtsp, run, known=proof.value), proof, stats)
    except GaveUp as reason:
        message = str(reason)
    return proof.outcome(stats, message)


def build(mtsp: MTSP, run: Run, formulation: str = "two_index", known: float = 0.0) -> Model:
    """Equation 2.1 and its degree constraints, with two families of cuts on sets S of customers.

    "capacity": S needs ⌈|S| / max_stops⌉ routes, so it holds at most |S| less that many arcs. This
    also rules out subtours. "short": if |S| < min_stops, no route lies within S, so at most |S|
    arcs lie in it or join it to the depot. Closed routes on symmetric times use undirected edges.

    `known` is the length of some solution. It sets the objective's scale, and no arc need cost more
    than twice that, which keeps a huge time for "no road" from swamping the others.
    """
    _require_support(mtsp, formulation)
    network = Network.of(mtsp)
    end = network.n - 1
    V = range(1, end)  # the customers
    directed = not mtsp.symmetric or mtsp.terminal != mtsp.start
    model = Model(network, run, directed)
    w = network.travel
    if known:
        w = np.minimum(w, 2 * known)
        model.scale = unit_for(known, least=2**12)
    else:
        short_arcs = np.sort(w)[:, min(2, end)]  # one from each node
        model.scale = unit_for(short_arcs.sum(), least=4)
    if directed:
        pairs = [(i, j) for i, j in product([0, *V], [*V, end]) if i != j and (i, j) != (0, end)]
    else:  # node 0 is both ends, and a route with one stop uses its edge twice
        pairs = list(combinations([0, *V], 2))
    costs = {(i, j, 0): w[i, j] for i, j in pairs}
    model.arcs = model.variables("x", costs, high=lambda arc: 1 if directed or arc[0] > 0 else 2)
    model.takes_start = True
    x = {(i, j): variable for (i, j, _), variable in model.arcs.items()}

    def between(tails: Iterable[int], heads: Iterable[int]) -> Any:
        return total(x[pair] for pair in product(tails, heads) if pair in x)

    nodes = range(network.n)
    fewest, most_routes = mtsp.fleet_range
    min_stops, max_stops = mtsp.stop_range
    if directed:
        model.require("depot", [fewest <= between([0], V) <= most_routes])
        model.require("enter", (between(nodes, [v]) == 1 for v in V))
        model.require("leave", (between([v], nodes) == 1 for v in V))
    else:
        model.require("depot", [2 * fewest <= between([0], V) <= 2 * most_routes])
        model.require("degree", (between(nodes, [v]) + between([v], nodes) == 2 for v in V))

    def separate(values: Array) -> None:
        flow = model.flow(values)
        crowded, short = _violated_sets(flow + flow.T, min_stops, max_stops)
        model.require(
            "capacity", (between(S, S) <= len(S) - math.ceil(len(S) / max_stops) for S in crowded)
        )
        model.require("short", (between([0, *S], [*S, end]) <= len(S) for S in short))

    model.separate = separate
    return model


@kernel
def grow(links: Array, seed: int, order: Array, within: Array, pull: Array) -> None:
    """Grow a set from `seed` by the customer most linked to it, until it holds them all.

    Fills `order` with the customers and `within` with the flow inside each first part of it.
    `pull` is room for each node's link to the set, which is -inf for one that cannot join.
    """
    for v in range(len(pull)):
        pull[v] = 0.0 if 0 < v < len(pull) - 1 else -np.inf
    inside = 0.0
    for size in range(len(order)):
        inside += pull[seed]
        order[size] = seed
        within[size] = inside
        pull[seed] = -np.inf
        for v in range(len(pull)):
            pull[v] += links[seed, v]
        seed = int(np.argmax(pull))


def _violated_sets(links: Array, min_stops: int, max_stops: int) -> list[list[tuple[int, ...]]]:
    """Sets that violate "capacity" and "short", by greedy growth and by minimum cuts."""
    customers = len(links) - 2
    to_depot = links[0] + links[-1]
    order = np.zeros(customers, np.int64)
    within = np.zeros(customers)
    sizes = np.arange(1, customers + 1)
    crowded: dict[tuple[int, ...], float] = {}  # by how much each set violates its cut
    short: dict[tuple[int, ...], float] = {}
    for seed in range(1, customers + 1):
        grow(links, seed, order, within, np.zeros(len(links)))
        crowding = within - sizes + np.ceil(sizes / max_stops)
        shortness = np.where(sizes < min_stops, within + np.cumsum(to_depot[order]) - sizes, 0)
        for sets, excess in ((crowded, crowding), (short, shortness)):
            worst = np.argmax(excess - 1e-7 * sizes)  # of equals, the smallest
            if excess[worst] > VIOLATION:
                members = sorted(order[: worst + 1].tolist())
                sets[tuple(members)] = excess[worst]
    capacity = links[:-1, :-1] / 2
    capacity[0] = to_depot[:-1] / 2
    for inside, _ in starved_sets(capacity, np.ones(len(capacity))):
        crowded.setdefault(tuple(np.flatnonzero(inside).tolist()), 1.0)
    return [_worst(crowded), _worst(short)]


def _worst(excess: dict[tuple[int, ...], float]) -> list[tuple[int, ...]]:
    """The sets for one round of cuts: the most violated, and of equals the smallest."""
    return sorted(excess, key=lambda S: (-excess[S], len(S)))[:CUTS_A_ROUND]


def _require_support(mtsp: MTSP, formulation: str) -> None:
    require_size(mtsp, "mip", MOST_POINTS)
    validate.choice("the mTSP's formulation", formulation, ("two_index",))
    if mtsp.objective == "minmax":
        raise Unsupported("mip", "the min-max objective")
