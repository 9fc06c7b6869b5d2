"""Branch-cut-and-price against brute force, where nothing can hide a bound that is too low.

By default the search finds the optimum first, and a tree that wrongly prunes it still returns it.
Here no heuristic runs, and the next best score is given as known: the tree must find the optimum,
with no gap to spare. On the way, each step is held against the list of all routes.
"""

from collections import Counter

import numpy as np
import pytest
from support import INPUTS

import toplib
from toplib.core.network import Network
from toplib.exact.proof import Proof
from toplib.runtime.run import Run
from toplib.top.bcp import _crowds, ng_pricer, relaxation, tree
from toplib.top.bcp.master import Master
from toplib.top.bcp.relaxation import Relaxation, Settings
from toplib.top.bcp.rows import as_paths


def all_routes(top):
    """Every route that fits, as points. Times are not negative, so a late path stays late."""
    times, end, found = top.distances.tolist(), top.n - 1, []
    paths = [([0], 0.0)]
    while paths:
        path, time = paths.pop()
        if time + times[path[-1]][end] <= top.limit:
            found.append([*path, end])
        for v in range(1, end):
            if v not in path and time + times[path[-1]][v] <= top.limit:
                paths.append(([*path, v], time + times[path[-1]][v]))
    return found


def one_route_sets(top):
    """The sets of customers that a route can visit, as bits, by Held and Karp's recursion."""
    c, times = top.n - 2, top.distances
    sets, least = np.arange(2**c), np.full((2**c, c), np.inf)
    least[1 << np.arange(c), np.arange(c)] = times[0, 1:-1]
    for size in range(1, c):
        layer = sets[np.bitwise_count(sets) == size]
        for v in range(c):
            without = layer[layer >> v & 1 == 0]
            least[without | 1 << v, v] = (least[without] + times[1:-1, v + 1]).min(axis=1)
    return sets[(least + times[1:-1, -1]).min(axis=1) <= top.limit]


def scores_within_reach(top):
    """For each set of customers that the fleet can visit, its score and each vehicle's part."""
    parts, teams = one_route_sets(top), {0: ()}
    for _ in range(top.vehicles):
        for union, team in list(teams.items()):
            for part in parts[parts & union == 0].tolist():
                teams.setdefault(union | part, (*team, part))
    scores = (np.array(list(teams))[:, None] >> np.arange(top.n - 2) & 1) @ top.scores[1:-1]
    return scores, list(teams.values())


def contested(seed, n):
    """Customers of like worth, for whom the vehicles compete: on a map, or on a matrix."""
    rng = np.random.default_rng(seed)
    scores, vehicles = np.r_[0, rng.integers(4, 10, n - 2), 0], int(rng.integers(2, 4))
    if seed % 3 == 2:
        matrix = rng.integers(3, 20, (n, n))
        matrix[0, -1] = 1
        return toplib.TOP(None, scores, vehicles, 30 - 3 * vehicles, matrix=matrix)
    coords = rng.uniform(0, 100, (n, 2))
    coords[[0, -1]] = [(50, 50), (50, 50) if seed % 3 else (60, 45)]
    return toplib.TOP(coords, scores, vehicles, 190 - 25 * vehicles)


class Audit:
    """Watches a tree that knows the next best score, and follows the optimal solutions down it."""

    def __init__(self, top, patch):
        self.network = network = Network.reachable(top)
        routes, (scores, teams) = all_routes(top), scores_within_reach(top)
        self.paths = as_paths([network.to_nodes(r[1:-1]) for r in routes], network.n - 1)
        self.proof, self.optimum = Proof(network), scores.max()
        self.proof.value = scores[scores < self.optimum].max()
        place = {sum(1 << v - 1 for v in route[1:-1]): k for k, route in enumerate(routes)}
        best = [teams[k] for k in np.flatnonzero(scores == self.optimum)[:4]]
        self.optima = [self.paths[[place[part] for part in team]] for team in best]
        patch.setattr(relaxation, "round_solution", lambda *_: [])
        self.wrap(patch, Relaxation, "solve", self.solve)
        self.wrap(patch, Master, "lagrangian", self.lagrangian)
        self.wrap(patch, ng_pricer.NgPricer, "useful_arcs", self.useful_arcs)
        self.wrap(patch, tree, "branch", self.branch)

    def wrap(self, patch, owner, name, check):
        real = getattr(owner, name)
        patch.setattr(owner, name, lambda *arguments: check(real, *arguments))

    def held_by(self, node):
        """The numbers of the optimal solutions that a node allows, while none is found."""
        return {
            k
            for k, paths in enumerate(self.optima)
            if self.proof.value < self.optimum
            and driven(paths, node.allowed).all()
            and node.forced <= set(paths.ravel().tolist())
            and all(row.low <= row.coefficients(paths).sum() <= row.high for row in node.rows)
        }

    def solve(self, real, owner, node):
        self.node, self.held = node, self.held_by(node)
        master = real(owner, node)
        if self.proof.value < self.optimum:
            assert self.held_by(node) == self.held, "fixing lost an optimal solution"
            assert master or not self.held, "a node with an optimal solution was closed"
        return master

    def lagrangian(self, real, master, duals, best_route):
        """The best route's value comes from the LP's rows here, and not from the prices."""
        paths, end = self.paths, master.end
        self.values = (self.network.prizes - np.r_[0, duals[1:end], 0])[paths].sum(axis=1)
        for row, dual in zip(master.rows, duals[end:]):
            self.values -= dual * row.coefficients(paths) if dual else 0
            for k in self.held:
                assert row.low <= row.coefficients(self.optima[k]).sum() <= row.high, "a false cut"
        most = self.values[driven(paths, self.node.allowed)].max(initial=-np.inf)
        assert best_route >= most - 1e-6, "pricing missed a route"
        bound = real(master, duals, best_route)
        assert not self.held or bound >= self.optimum - 1e-6, "a bound is too low"
        return bound

    def useful_arcs(self, real, pricer, prices, allowed, needed, run):
        useful = real(pricer, prices, allowed, needed, run)
        worthy = self.paths[driven(self.paths, allowed) & (self.values >= needed + 1e-9)]
        assert driven(worthy, useful).all(), "fixing dropped an arc of a good route"
        return useful

    def branch(self, real, network, node, flow):
        children = real(network, node, flow)
        assert set().union(*map(self.held_by, children)) == self.held_by(node), "a branch is lost"
        return children


def driven(paths, allowed):
    """Whether each path keeps to allowed arcs."""
    return (allowed[paths[:, :-1], paths[:, 1:]] | (paths[:, :-1] == len(allowed) - 1)).all(axis=1)


@pytest.mark.parametrize(
    ("settings", "cases", "exercised"),
    [
        (Settings(), range(60), ["subset_row", "fixed_arcs"]),
        (Settings(cuts=()), range(60, 100), ["children", "fixed_arcs"]),
        (Settings(("min_cut", "triangle"), "thesis"), range(10), ["min_cut", "triangle"]),
        (Settings((), "thesis"), range(10, 20), ["children"]),
    ],
    ids=["ng", "ng without cuts", "thesis", "thesis without cuts"],
)
def test_the_tree_finds_the_optimum_from_the_next_best_score(settings, cases, exercised):
    counts = Counter()
    points = 14 if settings.pricing == "ng" else 9  # the thesis's walks give far larger trees
    for seed in cases:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(ng_pricer, "NEIGHBOURS", (6, 2, 11, 6)[seed % 4])
            audit = Audit(contested(seed, points), patch)
            search = tree.Tree(audit.proof, Run(), settings, [], [])
            assert search.explore(most_nodes=2000) == ""
        assert audit.proof.value == audit.optimum, seed
        counts.update(search.relaxation.counts, children=search.created - 1)
    assert all(counts[name] >= 10 for name in exercised), counts


def with_free_cycles(seed):
    """A matrix in which one arc in five takes no time, or almost none."""
    rng, n = np.random.default_rng(seed), 13
    matrix = rng.integers(0, 5, (n, n)) + (0, 1e-9, 1e-4)[seed % 3] * rng.random((n, n))
    matrix[0, -1] = 1
    return toplib.TOP(None, np.r_[0, rng.integers(1, 50, n - 2), 0], 1, 1.5, matrix=matrix)


def with_crowds(seed, sizes=(5, 2, 1, 1, 1)):
    """Customers who share places, or nearly: on a map, or on a matrix that has short cuts."""
    rng, count = np.random.default_rng(seed), len(sizes) + 2
    place = np.r_[0, rng.permutation(np.repeat(np.arange(1, count - 1), sizes)), count - 1]
    n, jitter = len(place), (0, 1e-6, 0.1)[seed % 3]
    scores, vehicles = np.r_[0, rng.integers(1, 50, n - 2), 0], int(rng.integers(1, 3))
    if seed % 2:
        matrix = rng.choice([10, 20, 30, 90], (count, count)) * (1 - np.eye(count))
        matrix[0, -1] = 10
        times = matrix[np.ix_(place, place)] + jitter * rng.random((n, n))
        return toplib.TOP(None, scores, vehicles, 70, matrix=times)
    coords = rng.uniform(0, 100, (count, 2))
    coords[[0, -1]] = 50
    return toplib.TOP(coords[place] + jitter * rng.random((n, 2)), scores, vehicles, 130)


@pytest.mark.parametrize("incumbent", [True, False])
def test_cycles_of_length_zero(incumbent):
    with pytest.warns(UserWarning, match="zeros"):
        top = toplib.read(INPUTS / "zero_cycles.csv", tmax=1)
    result = toplib.solve(top, "bcp", incumbent=incumbent)
    assert (result.status, result.objective) == ("optimal", 268)


@pytest.mark.parametrize("build", [with_free_cycles, with_crowds])
@pytest.mark.parametrize(("pricing", "cases"), [("ng", 24), ("thesis", 3)])
def test_cycles_of_almost_no_time_against_brute_force(build, pricing, cases):
    for seed in range(cases):
        top = build(seed)
        result = toplib.solve(top, "bcp", pricing=pricing, incumbent=False)
        assert (result.status, result.objective) == ("optimal", scores_within_reach(top)[0].max())


@pytest.mark.parametrize("pricing", ["ng", "thesis"])
@pytest.mark.parametrize("seed", [0, 4, 6])
def test_more_coincident_points_than_a_label_can_remember(seed, pricing):
    top = with_crowds(seed, sizes=(70, 25, 1, 1, 1))
    places, place = np.unique(top.coords[1:-1].round(2), axis=0, return_inverse=True)
    coords, scores = [(50, 50), *places, (50, 50)], [0, *np.bincount(place, top.scores[1:-1]), 0]
    optimum = scores_within_reach(toplib.TOP(coords, scores, top.vehicles, top.tmax))[0].max()
    result = toplib.solve(top, "bcp", pricing=pricing, incumbent=False)
    assert (result.status, result.objective) == ("optimal", optimum)


def test_a_crowd_that_overfills_the_labels_is_named(monkeypatch):
    monkeypatch.setattr(_crowds, "LARGE", 99)
    monkeypatch.setattr(ng_pricer, "FIRST_ROOM", 50)
    monkeypatch.setattr(ng_pricer, "MOST_LABELS", 50)
    result = toplib.solve(with_crowds(0, sizes=(20, 1, 1, 1, 1)), "bcp", incumbent=False)
    assert "20 points are almost no time apart; try method='mip'" in result.message
