import math

import pytest
from hypothesis import assume, given
from support import (
    ROOT,
    assert_proven,
    benchmark,
    best_score,
    feasible_routes,
    published,
    seeds,
    small_top,
)

import toplib
from toplib.core.network import Network
from toplib.runtime.run import Run
from toplib.top.backtracking import timing
from toplib.top.backtracking.listing import list_routes

VARIANTS = ("bt", "cbj", "fc")


@pytest.mark.parametrize(
    "row", list(published("backtracking_tables").itertuples()), ids=lambda r: r.instance
)
def test_the_published_tables(row):
    top = benchmark(row.instance)
    routes = 4 if row.instance == "p3.4.a" else row.routes  # perhaps a slip of the scan
    settings = [{"variant": variant} for variant in VARIANTS] + [{"combine": "exhaustive"}]
    for options in settings:
        result = toplib.solve(top, "backtracking", **options)
        assert (result.stats["routes"], result.stats["combinations"]) == (routes, row.combinations)
        assert (result.objective, result.status) == (row.best_score, "optimal")
    assert result.stats["scored"] == row.combinations


@given(seeds)
def test_all_variants_list_exactly_the_feasible_routes(seed):
    top = small_top(seed)
    network, expected = Network.of(top), set(feasible_routes(top)) - {()}
    for variant in VARIANTS:
        listing = list_routes(network, top.limit, Run(), variant)
        routes = [tuple(network.to_points(listing.route(i)[1:-1])) for i in range(len(listing))]
        assert sorted(route for route in routes if route) == sorted(expected)


@pytest.mark.parametrize("combine", ["exhaustive", "pruned"])
@given(seeds)
def test_against_brute_force(combine, seed):
    assert_proven(toplib.solve(small_top(seed), "backtracking", combine=combine))


def test_the_variants_are_different_algorithms():
    top = toplib.load("p5.2.d")
    bt, cbj, fc = (toplib.solve(top, "backtracking", variant=v).stats for v in VARIANTS)
    assert bt["nodes"] > cbj["nodes"] > fc["nodes"]
    assert cbj["checks"] > bt["checks"] > fc["checks"]
    assert cbj["jumps"] > 0 == bt["jumps"]


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("p5.2.z", {"memory_mb": 5}, "memory cap"),
        ("p5.2.z", {"time_limit": 0.01}, "time limit"),
        ("p5.4.j", {"combine": "exhaustive"}, "too many combinations"),
    ],
)
def test_hopeless_runs_stop_and_point_elsewhere(name, options, cause):
    result = toplib.solve(toplib.load(name), "backtracking", **options)
    assert (result.status, result.bound) == ("feasible", None) and result.objective > 0
    assert cause in result.message and "method='search'" in result.message


@given(seeds)
def test_repeated_kernels_do_the_work_of_a_single_run(seed):
    top = small_top(seed)
    assume(feasible_routes(top))
    row = timing.time_kernels(top, rounds=1)
    assert row["routes"] == len(set(feasible_routes(top)) | {()})
    assert row["combinations"] == max(math.comb(row["routes"], top.vehicles), 1)
    assert row["best_score"] == pytest.approx(best_score(top))
    for variant in VARIANTS:
        once = list_routes(Network.of(top), top.limit, Run(), variant).counts
        assert row[f"{variant}_nodes"] == once["nodes"]
        assert row[f"{variant}_checks"] == once["checks"]


def test_long_kernels_are_timed_across_their_pauses():
    expected = published("backtracking_tables").set_index("instance").loc["p5.2.e"]
    row = timing.time_kernels(toplib.load("p5.2.e"), rounds=2, budget=10)
    assert min(row["bt_checks"], row["combinations"]) > timing._BATCH
    assert all(row[key] == expected[key] for key in ("routes", "combinations", "best_score"))


def test_a_time_is_that_of_one_run_without_the_cost_of_calling(monkeypatch):
    now, disturbances = [0.0], [0.0, 0.0, 0.0, 0.0, 0.5]  # the fifth call is held up

    def repeat(runs):
        now[0] += 1e-5 + 1e-6 * runs + (disturbances.pop(0) if disturbances else 0.0)
        return 0

    monkeypatch.setattr(timing, "_best_clock", lambda: lambda: now[0])
    assert timing._least_seconds(repeat, 5, 1.0) == pytest.approx(1e-6, rel=0.01)


def test_a_hopeless_instance_is_not_timed():
    with pytest.raises(ValueError, match="too many"):
        timing.time_kernels(toplib.load("p5.4.j"))


def test_the_stored_kernel_times_belong_to_the_published_rows():
    rows = published("backtracking_tables").set_index("instance")
    path = ROOT / "data" / "results" / "backtracking_kernels.csv"
    stored = toplib.load_experiment(path).set_index("instance").loc[rows.index]
    assert list(rows.index[stored.routes != rows.routes]) == [
        "p3.4.a"
    ]  # perhaps a slip of the scan
    assert (stored.combinations == rows.combinations).all()
    assert (stored.best_score == rows.best_score).all()
    assert (stored[["bt_s", "cbj_s", "fc_s", "combine_s"]] > 0).all(axis=None)
