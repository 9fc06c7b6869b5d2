"""`method="evolutionary"`: Viana's matheuristics, built from the abstract and the literature.

A cut confines branch-cut-and-price to the solutions near one parent (the k-opt neighbourhood) or
near two (the ellipsoid). The second serves as the crossover of an evolutionary algorithm.
"""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from toplib.core import validate
from toplib.core.checker import check, stops
from toplib.core.network import Network
from toplib.core.problems import TOP
from toplib.core.result import Result
from toplib.core.validate import Routes
from toplib.exact.proof import Proof
from toplib.runtime.features import require_rules, require_size
from toplib.runtime.run import Outcome, Run
from toplib.top import grasp
from toplib.top.bcp import MOST_POINTS
from toplib.top.bcp.relaxation import Settings
from toplib.top.bcp.rounding import round_solution
from toplib.top.bcp.rows import ArcRow, as_paths
from toplib.top.bcp.tree import Tree

STATS = ("generations",)
GENERATIONS = 8
QUICK = Settings(cuts=(), exact=False, most_iterations=120)  # the effort for one child


def neighbourhood_cut(network: Network, parents: Sequence[Routes], k: int) -> ArcRow:
    """Σ over the parents of the arcs shared with each ≥ the least that a parent shares, less k.

    With one parent, at most k of its arcs may go: a k-opt move. With two, the distances to both
    add up to little more than the distance between them: an ellipsoid with the parents as foci.
    """
    points = network.points  # a depot that is both ends has two nodes
    weights = np.zeros((network.n, network.n), np.int8)
    for routes in parents:
        used = np.zeros(weights.shape, bool)
        for route in routes:
            if len(route) > 2:
                for i, j in itertools.pairwise(points[route]):
                    used |= np.outer(points == i, points == j)
        if network.instance.symmetric:
            used |= used.T
        weights += used
    row = ArcRow("neighbourhood", weights)
    row.low = min(row.coefficients(as_paths(routes, network.n - 1)).sum() for routes in parents) - k
    return row


def _tree_near(
    network: Network, parents: Sequence[Routes], k: int, run: Run, settings: Settings
) -> Tree:
    """A tree that is confined to the parents' neighbourhood, and knows the better of them."""
    proof = Proof(network)
    for routes in parents:
        proof.offer(routes)
    cut = neighbourhood_cut(network, parents, k)
    return Tree(proof, run, settings, [cut], list(itertools.chain(*parents)))


def best_near(
    parents: Sequence[Result], k: int, time_limit: float | None = None, **run: Any
) -> Result:
    """The best solution in the k-opt neighbourhood of one result, or in the ellipsoid of two.

    Args:
        parents: One or more results for the same TOP, of at most 500 points.
        k: With one parent, how many of its arcs may go. With two, how many fewer arcs the child
            may share with both together than a parent does.
        time_limit: In seconds. By default there is none.
        **run: `stop`, a `threading.Event` that ends the search, and `progress`, a function that
            is called with the share of the time that is used.

    Returns:
        A result that is no worse than any parent. Its `stats["complete"]` says whether the whole
        region was searched.

    Raises:
        ValueError: If the parents are not for one TOP, or it is too large, or has time windows,
            required stops or several starts.
    """
    top = parents[0].instance if len(parents) else None
    if not isinstance(top, TOP) or any(parent.instance != top for parent in parents):
        raise ValueError("the parents must be one or more results for the same TOP")
    require_size(top, "evolutionary", MOST_POINTS)
    require_rules(top, "evolutionary")
    network = Network.reachable(top)
    own = Run(time_limit=time_limit, **run)
    nodes = [[network.to_nodes(route) for route in parent.stops if route] for parent in parents]
    tree = _tree_near(network, nodes, validate.whole("k", k), own, Settings())
    message = tree.explore()
    stats = {"nodes": tree.nodes, "complete": not message}
    routes = [network.to_points(route) for route in tree.proof.routes]
    return Result(top, routes, stats=stats, message=message, log=own.log, seconds=own.seconds)


def solve(top: TOP, run: Run, *, population: int = 6, k: int = 4, from_lp: bool = True) -> Outcome:
    """Evolve for `iterations` generations, of one child each.

    Args:
        population: Its size.
        k: The slack of the ellipsoid. If it holds nothing better than the parents, the worse one
            mutates instead, to the best of its k-opt neighbourhood.
        from_lp: Round half of the first population from the LP solution, which also gives a bound.
            The rest comes from a few iterations of GRASP.
    """
    require_size(top, "evolutionary", MOST_POINTS)
    size = validate.whole("population", population, 2)
    k = validate.whole("k", k)
    network = Network.reachable(top)
    rng = np.random.default_rng(run.seed)
    proof = Proof(network)
    members: list[tuple[float, Routes]] = []  # scores and routes, best first

    def admit(routes: Routes) -> None:
        """Add a solution that is feasible and new. The worst may have to leave."""
        routes = sorted(route for route in routes if len(route) > 2)
        if proof.offer(routes) and all(routes != other for _, other in members):
            members.append((check(top, [network.to_points(route) for route in routes]), routes))
            members.sort(key=lambda member: -member[0])
            del members[size:]

    def newcomer() -> Routes:
        own = run.subrun(seed=int(rng.integers(2**31)), iterations=3)
        return [network.to_nodes(stops(top, route)) for route in grasp.solve(top, own).routes]

    def breed(parents: list[tuple[float, Routes]]) -> bool:
        """Admit the best child near the parents if it beats them; return whether it does."""
        tree = _tree_near(network, [routes for _, routes in parents], k, run.subrun(), QUICK)
        tree.explore()
        child = tree.proof
        to_beat = parents[0][0]
        if child.value <= to_beat or math.isclose(child.value, to_beat):
            return False
        admit(child.routes)
        return True

    admit(newcomer())
    settings = Settings(cuts=(), most_iterations=200)
    root = Tree(proof, run.subrun(share=0.3), settings, [], proof.routes)
    if validate.choice("from_lp", from_lp, (True, False)):
        root.explore(most_nodes=1)
    master = root.relaxation.last
    for number in range(1, size):
        if number % 2 == 1 and master is not None:
            routes, weights = master.support()
            admit(round_solution(network, routes, weights * rng.random(len(weights))))
        elif not run.over():
            admit(newcomer())
    admit(proof.routes)

    total = run.budget(GENERATIONS)
    generation = 0
    gains = {"crossover_gains": 0, "mutation_gains": 0}
    while True:
        mean = float(np.mean([value for value, _ in members]))
        run.record(generation, proof.value, mean=mean, bound=proof.bound)
        if proof.closed or generation >= total or run.over(generation / total):
            return proof.outcome({"generations": generation, **gains})
        generation += 1
        parents = [members[i] for i in sorted(rng.permutation(len(members))[:2])]
        if breed(parents):
            gains["crossover_gains"] += 1
        elif breed(parents[-1:]):
            gains["mutation_gains"] += 1
        else:  # stuck: bring in new material
            members.pop()
            admit(newcomer())
            admit(proof.routes)
