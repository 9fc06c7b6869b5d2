"""Where chains start: sectors, a new selection of customers, and teams from the pool."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from support import benchmark, seeds

import toplib
from toplib.core.checker import route_length
from toplib.datasets import uniform
from toplib.runtime.run import Run
from toplib.search import pool, selection
from toplib.search.method import Search
from toplib.search.sectors import balanced_sectors
from toplib.search.settings import tuning_for


def new_search(instance, seed=0):
    return Search(instance, seed, tuning_for(instance))


def sectors_of(mtsp, seed=0):
    search, rng = new_search(mtsp), np.random.default_rng(seed)
    sites = balanced_sectors(search.network, search.space, search.vehicles, search.tuning, rng)
    return [search.to_points(route) for route in sites]


@given(seeds)
def test_sectors_are_feasible_routes_that_do_not_overlap(seed):
    mtsp = uniform(60, seed, "mtsp").replace(vehicles=1 + seed % 5, objective="minmax")
    routes = sectors_of(mtsp, seed)
    toplib.check(mtsp, routes)
    owner = {point: r for r, route in enumerate(routes) for point in route[1:-1]}
    x, y = (mtsp.coords - mtsp.coords[0]).T
    around = [owner[point] for point in sorted(owner, key=lambda p: np.arctan2(y[p], x[p]))]
    assert np.count_nonzero(np.diff(around, append=around[0])) <= mtsp.vehicles


def test_sectors_balance_lengths_and_not_counts():
    rng = np.random.default_rng(0)
    village, country = rng.uniform(10, 12, (200, 2)), rng.uniform(-50, 0, (200, 2))
    mtsp = toplib.MTSP(np.r_[[(0, 0)], village, country], vehicles=4, objective="minmax")
    lengths = [route_length(mtsp, route) for route in sectors_of(mtsp)]
    assert max(lengths) < 1.4 * min(lengths)


@pytest.mark.parametrize("limits", [{"min_stops": 10}, {"max_stops": 10}, {}])
def test_a_first_min_max_solution_keeps_the_stop_limits_and_bears_equal_points(limits):
    points = [(0, 0), *[(1, 1)] * 30, *((-9, k) for k in range(10))]
    mtsp = toplib.MTSP(points, vehicles=4, objective="minmax", **limits)
    assert toplib.check(mtsp, toplib.solve(mtsp, iterations=1).routes) >= 2 * np.hypot(9, 9) - 1e-9


def test_sectors_come_near_a_published_min_max_value_where_a_split_tour_does_not():
    mtsp = benchmark("rat783", vehicles=10, objective="minmax")
    sectors, split = (
        toplib.solve(mtsp, iterations=30_000, tuning={"sectors": chance}).objective
        for chance in (1, 0)
    )
    assert sectors < 1.05 * toplib.best_known(mtsp) < split


@given(seeds)
def test_the_longest_path_is_the_best_subsequence(seed):
    top, rng = uniform(10, seed).replace(vehicles=1, tmax=1e6), np.random.default_rng(seed)
    search, price = new_search(top), rng.uniform(0.3, 3)
    order = rng.permutation(len(search.prizes)).tolist()
    tour = np.array([len(order), *order, len(order) + 1], np.uint32)
    steps = np.zeros(len(tour), selection.STEP).view(np.recarray)
    selection.longest_path(search.space, tour, price, steps)
    kept = (list(sub) for k in range(len(order) + 1) for sub in itertools.combinations(order, k))
    routes = [search.to_points(sites) for sites in kept]
    values = [top.scores[r[1:-1]].sum() - price * route_length(top, r) for r in routes]
    assert steps.value[-1] == pytest.approx(max(values))


def test_a_new_selection_may_pass_over_a_cluster_that_pays_most_but_does_not_fit():
    # A trip to the far cluster takes 200. The line of 30 takes 120, for less score a minute.
    far, line = [(-100, k / 100) for k in range(70)], [(2 * k, 0) for k in range(1, 31)]
    top = toplib.TOP([(0, 0), *far, *line], [0] + [1] * 100, 1, 201, end="start")
    search = new_search(top)
    picks = [
        selection.reselected(search.space, [[]], 130, search.tuning, np.random.default_rng(seed))[0]
        for seed in range(10)
    ]
    assert list(range(70, 100)) in map(sorted, picks)


def test_a_new_selection_trades_a_poor_cluster_for_a_rich_one():
    rng = np.random.default_rng(0)
    poor, rich = (rng.uniform(0, 1, (30, 2)) + np.array([x, 0]) for x in (-20, 20))
    top = toplib.TOP(np.r_[[(0, 0)], poor, rich], [0] + [1] * 30 + [2] * 30, 1, 50, end="start")
    search = new_search(top)
    (route,) = selection.reselected(search.space, [list(range(30))], top.limit, search.tuning, rng)
    assert sorted(route) == list(range(30, 60))


@pytest.mark.parametrize("points", [550, 1000, 6000])
def test_a_small_budget_on_a_large_map_still_uses_the_time(points):
    top = uniform(points)
    assert sum(toplib.solve(top, iterations=1500).lengths) > 0.8 * top.vehicles * top.tmax


@given(seeds)
def test_a_chain_notes_only_routes_that_fit(seed):
    top = uniform(40, seed)
    if seed % 2:
        opens = np.random.default_rng(seed).uniform(0, top.tmax / 2, top.n)
        opens[top.starts + top.ends] = 0
        top = top.replace(time_windows=np.c_[opens, np.where(opens, opens + top.tmax / 3, np.inf)])
    search = new_search(top, seed)
    search.absorb(search.run_chain(0, 8, Run(), 6000, None)[0], 1, 8)
    routes = [route.tolist() for route in search.pool.routes]
    assert len({frozenset(route) for route in routes}) == len(routes) >= top.vehicles
    assert all(search.network.fits(search.to_nodes(route)) for route in routes)


@given(seeds)
def test_the_pool_finds_its_best_team_and_then_another(seed):
    rng, notes = np.random.default_rng(seed), pool.new_notes(12, 4)
    notes.sites[:] = [rng.permutation(15)[:4] for _ in range(12)]
    notes.sizes[:], notes.marks[:] = 4, range(1, 13)
    prizes = rng.integers(1, 20, 15).astype(float)
    routes = pool.Pool(prizes)
    routes.add(notes)
    first, second = (list(itertools.chain(*routes.team(2, 200, [], rng))) for _ in range(2))
    teams = itertools.combinations(notes.sites.tolist(), 2)
    assert prizes[first].sum() == max(prizes[list({*a, *b})].sum() for a, b in teams)
    assert len(set(first)) == len(first) and prizes[second].sum() <= prizes[first].sum()


def test_the_pool_reaches_a_best_known_score_for_any_workers():
    top = toplib.load("p5.4.p")
    one, three = (toplib.solve(top, iterations=200_000, workers=k) for k in (1, 3))
    assert one.objective == toplib.best_known(top) and one.routes == three.routes
