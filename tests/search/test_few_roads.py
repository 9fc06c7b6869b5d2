"""The search where time windows meet missing roads."""

import pytest
from hypothesis import given, settings
from roads import planted
from support import INPUTS, seeds

import toplib


@pytest.mark.filterwarnings("ignore:few_roads")
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("name", "tmax", "optimum"), [("few_roads", 290, 509), ("few_roads_optional", 653, 1310)]
)
def test_a_list_of_trips_with_opening_hours(name, tmax, optimum, seed):
    keywords = {"matrix": INPUTS / f"{name}_roads.csv", "vehicles": 5, "tmax": tmax, "end": "start"}
    top = toplib.read(INPUTS / f"{name}_stops.csv", **keywords)
    assert toplib.solve(top, seed=seed).objective == optimum


def test_planted_routes_are_found():
    shares = []
    for seed in range(1000, 1012):
        top, routes = planted(seed, 30 + 10 * (seed % 4), [3, 30][seed % 2], required=seed % 3 / 3)
        result = toplib.solve(top)
        assert result.routes, seed
        shares.append(result.objective / toplib.check(top, routes))
    assert sum(share >= 0.98 for share in shares) >= 11


@settings(max_examples=12)
@given(seeds)
def test_small_networks_are_solved_as_the_integer_program_solves_them(seed):
    top, _ = planted(seed, 16, width=10, required=0.3, near=2, visited=0.7)
    top = top.replace(end=["start", "anywhere"][seed % 2], vehicles=top.vehicles + seed % 3 // 2)
    assert toplib.solve(top, iterations=20_000).objective == toplib.solve(top, "mip").objective


def test_a_failure_names_mip_only_where_it_applies():
    top, _ = planted(0, 60, required=1)
    result = toplib.solve(top, iterations=1)
    assert result.status == "unknown" and "method='mip'" in result.message
    starts = [0] * top.vehicles + [1]
    several = top.replace(start=starts, vehicles=len(starts), required=list(range(2, 60)))
    result = toplib.solve(several, iterations=1)
    assert result.status == "unknown" and "mip" not in result.message
