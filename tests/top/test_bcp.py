import heapq
import itertools
import threading

import numpy as np
import pytest
from hypothesis import given
from support import ROOT, assert_proven, best_score, feasible_routes, seeds, small_top

import toplib
from toplib.core.network import Network
from toplib.datasets import uniform
from toplib.exact.proof import Proof, usable_arcs
from toplib.runtime.run import Run
from toplib.top.bcp import ng_pricer, queue, separation
from toplib.top.bcp.ng_pricer import EXACT, REUSE, NgPricer, OutOfRoom
from toplib.top.bcp.relaxation import Settings
from toplib.top.bcp.rows import Prices, SubsetRow, as_paths
from toplib.top.bcp.tree import Tree
from toplib.top.evolutionary import best_near

VARIANTS = [
    {},
    {"cuts": (), "smoothing": 0, "fixing": False},
    {"cuts": "min_cut"},
    {"pricing": "thesis", "steps": 25},
    {"pricing": "thesis", "cuts": ()},
    {"cuts": "triangle"},
]


def bcp(top, **options):
    return toplib.solve(top, "bcp", incumbent=False, **options)


@pytest.mark.parametrize("options", VARIANTS, ids=str)
@given(seeds)
def test_against_brute_force(options, seed):
    assert_proven(bcp(small_top(seed), **options))


@pytest.mark.parametrize("options", VARIANTS[:3], ids=str)
@pytest.mark.parametrize("seed", range(12))
def test_against_route_listing_where_it_takes_cuts_and_branching(options, seed):
    top = uniform(24, seed, tmax=110, end=["last", "anywhere", 5][seed % 3])
    top = top.replace(tmax=70) if top.terminal is None else top
    result = bcp(top, **options)
    assert (result.status, result.objective) == (
        "optimal",
        toplib.solve(top, "backtracking").objective,
    )


@given(seeds)
def test_labelling_finds_the_best_route_and_fixing_keeps_its_arcs(seed):
    top, rng = small_top(seed), np.random.default_rng(seed)
    network = Network.reachable(top)
    n, allowed = network.n, usable_arcs(network)
    routes = [[0, n - 1]] + [network.to_nodes(stops) for stops in feasible_routes(top)]
    members = np.isin(np.arange(n), rng.permutation(np.arange(1, n - 1))[:3])
    row = SubsetRow(members, members | (rng.random(n) < 0.6))
    prices = Prices(rng.normal(0.5, 1, (n, n)), [(row, 0.8)])
    gains = np.array([prices.gains[route[:-1], route[1:]].sum() for route in routes])
    values = gains - 0.8 * row.coefficients(as_paths(routes, n - 1))
    pricer = NgPricer(network)  # its neighbourhoods hold all of so few customers
    assert pricer.price(prices, allowed, -99, 3, Run())[1] == pytest.approx(values.max())
    useful = pricer.useful_arcs(prices, allowed, values.max() - 1, Run())
    assert all(useful[r[:-1], r[1:]].all() for r, v in zip(routes, values) if v >= values.max() - 1)


def random_prices(n, rng):
    half = np.r_[0, rng.normal(0.3, 1, n - 2), 0]
    return Prices(half[:, None] + half)


def best_ng_route(network, gains, neighbours):
    """Labelling as a textbook has it: one direction, sets for memories, and no short cuts."""
    travel, waiting = network.travel.tolist(), [(0.0, 0.0, 0, ())]
    best, limit = [{} for _ in travel], network.instance.limit
    while waiting:
        time, loss, i, memory = heapq.heappop(waiting)
        if any(value >= -loss and old <= set(memory) for old, value in best[i].items()):
            continue
        best[i][frozenset(memory)] = -loss
        for j in set(range(1, network.n - 1)) - {i, *memory}:
            if time + travel[i][j] + travel[j][-1] <= limit:
                kept = tuple(v for v in neighbours[j] if v == i or v in memory)
                heapq.heappush(waiting, (time + travel[i][j], loss - gains[i, j], j, kept))
    return max(max(values.values()) + gains[i, -1] for i, values in enumerate(best) if values)


@pytest.mark.parametrize("seed", range(146, 152))
def test_exact_pricing_misses_no_route_at_the_middle_of_tmax(seed):
    network = Network.reachable(uniform(30, seed, vehicles=1, tmax=200))
    prices, pricer = random_prices(network.n, np.random.default_rng(seed)), NgPricer(network)
    best = best_ng_route(network, prices.gains, [np.flatnonzero(row) for row in pricer.bit])
    assert pricer.price(prices, usable_arcs(network), 0, EXACT, Run())[1] == pytest.approx(best)


@pytest.mark.parametrize("end", ["start", "last"])
@given(seeds)
def test_reused_labels_give_true_routes_at_new_prices_and_on_fewer_arcs(end, seed):
    network, rng = Network.reachable(uniform(20, seed, tmax=180, end=end)), np.random.default_rng(0)
    n, pricer, allowed = network.n, NgPricer(network), usable_arcs(network)
    old, new = random_prices(n, rng), random_prices(n, rng)
    best = pricer.price(old, allowed, 0, EXACT, Run())[1]
    assert 0.8 * best <= pricer.price(old, allowed, 0, REUSE, Run())[1] <= best + 1e-9
    allowed &= rng.random((n, n)) < 0.9
    routes, best = pricer.price(new, allowed, -99, REUSE, Run())
    assert best == pytest.approx(new.gains[routes[0][:-1], routes[0][1:]].sum())
    assert all(allowed[r[:-1], r[1:]].all() and network.fits(r) for r in routes)


@given(seeds)
def test_the_queue_gives_arcs_in_order_of_time(seed):
    times, heap, taken = np.random.default_rng(seed).integers(0, 20, 40), queue.new_queue(40), []
    for tail, time in enumerate(times):
        queue.push(heap, float(time), tail, 0)
    while heap.times[1] < np.inf:
        taken.append((heap.times[1], heap.arcs[1] >> 16))
        queue.postpone_first(heap, heap.times[1] + 20 if heap.times[1] < 20 else np.inf)
    assert [time for time, _ in taken] == sorted([*times, *(times + 20)])
    assert all(times[tail] == time % 20 for time, tail in taken)


def test_cuts_that_overfill_the_labels_are_dropped_and_the_proof_goes_on(monkeypatch):
    price, refused = NgPricer.price, []

    def cramped(self, prices, *rest):
        if len(prices.subsets) > 1:
            refused.append(len(prices.subsets))
            raise OutOfRoom("full")
        return price(self, prices, *rest)

    monkeypatch.setattr(NgPricer, "price", cramped)
    for seed in range(12):
        top = uniform(24, seed, tmax=110)
        result, optimum = bcp(top), toplib.solve(top, "backtracking").objective
        assert (result.status, result.objective) == ("optimal", optimum)
    assert refused


def test_a_run_with_no_room_for_labels_says_so_and_keeps_a_valid_bound(monkeypatch):
    monkeypatch.setattr(ng_pricer, "FIRST_ROOM", 3)
    monkeypatch.setattr(ng_pricer, "MOST_LABELS", 3)
    result = bcp(top := toplib.load("p5.3.n"))
    assert "out of room" in result.message and result.bound >= toplib.best_known(top)


def test_smoothing_is_accepted_and_changes_nothing():
    plain, smooth = (bcp(toplib.load("p5.2.g"), smoothing=weight) for weight in (0, 0.8))
    assert (plain.routes, plain.stats) == (smooth.routes, smooth.stats)


def test_no_cut_removes_a_feasible_solution():
    seen = dict.fromkeys(("min_cut", "triangle", "subset_row"), 0)
    for seed in range(40):
        network = Network.reachable(top := uniform(9, seed, vehicles=2, tmax=130))
        tree = Tree(Proof(network), Run(), Settings(cuts=(), pricing="thesis"), [], [])
        tree.explore(most_nodes=1)
        if (master := tree.relaxation.last) is None:
            continue
        cuts = separation.min_cuts(master.flow())
        cuts += separation.triangle_cliques(*master.support(), tree.relaxation.pricer.ticks)
        cuts += separation.subset_rows(*master.support(), network.n, 9)
        routes = [network.to_nodes(stops) for stops in feasible_routes(top)]
        visits = np.array([np.isin(np.arange(1, network.n - 1), route) for route in routes], int)
        disjoint = visits @ visits.T == 0
        for cut in cuts:
            seen[cut.family] += 1
            each = cut.coefficients(as_paths(routes, network.n - 1))
            both = (each[:, None] + each)[disjoint]
            assert cut.low <= both.min() and both.max() <= cut.high
    assert min(seen.values()) >= 10


@pytest.mark.parametrize("calls", [1, 10, 100, 700, 2000])
def test_the_bound_is_valid_wherever_the_run_stops(calls):
    top, stop, counter = toplib.load("p5.3.n"), threading.Event(), itertools.count()
    result = bcp(top, stop=stop, progress=lambda _: next(counter) >= calls and stop.set())
    assert result.objective <= toplib.best_known(top) <= result.bound


def test_no_stored_bound_is_under_a_best_known_score():
    runs = toplib.load_experiment(ROOT / "data" / "results" / "bcp_chao.csv")
    assert runs.instance.nunique() == 387 and (runs.error == "").all()
    assert (runs.bound.fillna(0) >= runs.instance.map(toplib.best_known)).all()


def test_every_stored_run_that_stayed_open_had_its_minute():
    runs = toplib.load_experiment(ROOT / "data" / "results" / "bcp_chao.csv")
    last = runs.sort_values("time_limit").groupby("instance").last()
    assert (last.seconds[last.status == "feasible"] >= 60).all()
    assert (last.status["p4.4.n"], last.objective["p4.4.n"]) == ("optimal", 976)


def test_cuts_that_need_another_pricing_are_refused():
    with pytest.raises(ValueError, match="triangle cuts need pricing='thesis'"):
        bcp(toplib.load("old_town"), cuts="triangle", pricing="ng")


@given(seeds)
def test_k_opt_against_brute_force(seed):
    top = uniform(9, seed, vehicles=1, tmax=160, end=4)
    parent, k = toplib.solve(top, "grasp", iterations=1, alpha=0), seed % 4
    edges = {frozenset(pair) for pair in itertools.pairwise(parent.routes[0])}
    near = [
        stops
        for stops in feasible_routes(top)
        if len(edges - {frozenset(pair) for pair in itertools.pairwise([0, *stops, 4])}) <= k
    ]
    assert best_near([parent], k).objective == max(top.scores[list(stops)].sum() for stops in near)


def test_the_ellipsoid_grows_from_the_parents_to_the_optimum():
    top = toplib.load("p5.2.g")
    parents = [toplib.solve(top, "grasp", iterations=1, alpha=0, seed=seed) for seed in (1, 2)]
    scores = [best_near(parents, k).objective for k in (0, 3, 99)]
    assert max(parent.objective for parent in parents) <= scores[0] <= scores[1] <= scores[2]
    assert scores[2] == toplib.best_known(top)


@given(seeds)
def test_evolution_stays_between_zero_and_its_bound(seed):
    result = toplib.solve(top := small_top(seed), "evolutionary", iterations=2)
    assert result.objective - 1e-9 <= best_score(top) <= (result.bound or 0) + 1e-9


def test_evolution_is_repeatable_and_never_loses_its_best():
    first, second = (
        toplib.solve(toplib.load("p5.3.k"), "evolutionary", iterations=3) for _ in "ab"
    )
    assert first.routes == second.routes and first.history.objective.is_monotonic_increasing
