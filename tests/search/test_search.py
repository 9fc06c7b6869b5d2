import numpy as np
import pytest
from hypothesis import given
from support import benchmark, best_length, best_score, seeds, small_mtsp, small_top

import toplib
from toplib.core.checker import route_length
from toplib.core.network import Network
from toplib.datasets import uniform
from toplib.search import space, tiny
from toplib.search.annealing import anneal
from toplib.search.method import Search
from toplib.search.settings import TUNINGS, tuning_for


@pytest.fixture
def annealing_only(monkeypatch):
    monkeypatch.setattr(tiny, "MOST_CUSTOMERS", 0)


@given(seeds)
def test_small_tops_against_brute_force(annealing_only, seed):
    top = small_top(seed)
    assert toplib.solve(top, iterations=20_000).objective == pytest.approx(best_score(top))


@pytest.mark.parametrize("objective", ["minsum", "minmax"])
@given(seeds)
def test_small_mtsps_against_brute_force(annealing_only, objective, seed):
    mtsp = small_mtsp(seed, objective)
    assert toplib.solve(mtsp, iterations=20_000).objective == pytest.approx(best_length(mtsp))


@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        ("p5.3.m", {}),
        ("p6.2.j", {}),
        ("berlin52", {"rounding": "tsplib"}),
        ("ftv33", {}),
        ("eil51", {"vehicles": 3, "objective": "minmax"}),
    ],
)
def test_known_optima(name, overrides):
    instance = benchmark(name, **overrides)
    assert toplib.solve(instance).objective == pytest.approx(toplib.best_known(instance), abs=0.01)


@given(seeds)
def test_running_sums_match_the_checker_after_many_moves(seed):
    rng = np.random.default_rng(seed)
    instance = uniform(40, seed, rng.choice(["top", "mtsp"]).item())
    if seed % 2:
        instance = instance.replace(matrix=instance.distances * rng.uniform(0.8, 1.2, (40, 40)))
    search = Search(instance, seed, tuning_for(instance))
    chain, _ = search.new_chain(0, founder=True)
    chain.prices.temperature = chain.prices.unit
    anneal(chain.space, chain.trial, chain.kept, chain.prices, chain.tuning, chain.work, 2000)
    lengths = chain.kept.routes.length.copy()
    routes = [search.to_points(route) for route in chain.present()]
    assert lengths == pytest.approx([route_length(instance, route) for route in routes], abs=1e-8)


def test_a_warm_start_is_never_made_worse():
    top = toplib.load("p5.2.s")
    good = toplib.solve(top)
    for initial in (good, good.routes):
        assert toplib.solve(top, initial=initial, iterations=1).objective == good.objective
    with pytest.raises(ValueError, match="initial is not feasible: route 0 has length"):
        toplib.solve(top.replace(tmax=20), initial=good)


def test_at_most_lets_salesmen_stay_home():
    mtsp = toplib.load("appendix_b")
    assert all(toplib.solve(mtsp).stops)
    for relaxed in (mtsp.replace(use_all=False), mtsp.replace(min_stops=0)):
        assert sum(map(bool, toplib.solve(relaxed).stops)) == 1


@pytest.mark.parametrize(
    "overrides",
    [
        {},
        {"rounding": "tsplib"},
        {"metric": "great_circle"},
        {"end": "anywhere", "service_times": [1] * 30},
    ],
)
def test_computed_times_equal_the_matrix(monkeypatch, overrides):
    top = uniform(30)
    network = Network.of(top.replace(coords=top.coords * 0.8, tmax=1e6, **overrides))
    dense = space.new_space(network, 2)
    monkeypatch.setattr(space, "MATRIX_SITES", 0)
    sparse = space.new_space(network, 2)
    for i, j in np.ndindex(28, 32):
        assert i == j or space.time(sparse, i, j) == pytest.approx(dense.matrix[i, j])


@pytest.mark.parametrize("problem", ["top", "mtsp"])
def test_large_instances_build_no_matrix(problem):
    instance = uniform(6000, problem=problem)
    assert toplib.solve(instance, iterations=3000).objective > 0
    assert "distances" not in vars(instance)


@pytest.mark.parametrize(("vehicles", "most"), [(1, 400), (2, 400), (3, 600)])
def test_long_routes_have_settings_of_their_own(vehicles, most):
    def top(customers):
        return toplib.TOP(uniform(customers + 2).coords, [0, *[1] * customers, 0], vehicles, 500)

    assert tuning_for(top(most)) == TUNINGS["top"]
    assert tuning_for(top(most + 1)) == TUNINGS["long"]
    assert tuning_for(top(most + 1), {"hot": 0.5}) == TUNINGS["long"]._replace(hot=0.5)


def test_limits_are_refused():
    with pytest.raises(ValueError, match="50,001 points are over the search's limit of 50,000"):
        toplib.solve(uniform(50_001))
    with pytest.raises(ValueError, match="tuning key"):
        toplib.solve(uniform(9), tuning={"heat": 1})
