"""Opening hours, required stops, several starts, missing roads, speed, and the mTSP's new ends."""

import json

import numpy as np
import pytest
import trips
from figure_faults import faults
from support import INPUTS, benchmark, published

import toplib
from toplib import plots, widgets
from toplib.cli import main
from toplib.datasets import uniform
from toplib.search import space
from toplib.search.annealing import anneal
from toplib.search.method import Search
from toplib.search.recreate import insertion_cost
from toplib.search.settings import tuning_for
from toplib.search.state import cost, insert
from toplib.search.timetable import retime

INF = np.inf
NAMES = ["Hotel", "Museum", "Park", "Station"]
DAY = toplib.TOP(
    [(0, 0), (0, 3), (4, 3), (4, 0)], [0, 10, 20, 0], 1, 100, names=NAMES, speed=0.5,
    service_times=[0, 15, 5, 0], time_windows=[(0, INF), (10, 60), (0, 40), (0, INF)],
)  # fmt: skip
SHEET = """name,x,y,score,service time,opens,closes,must visit
Hotel,0,0,0,0,09:00,,
Museum,0,3,10,0:15,09:10,10:00,yes
Park,4,3,20,5,8:00 am,9h40,no
Station,4,0,0,0,,,
"""


@pytest.mark.parametrize("first", range(0, 60, 10))
def test_any_mix_of_rules_against_brute_force(first):
    assert [words for seed in range(first, first + 10) for words in trips.complaints(seed)] == []


def test_a_day_worked_by_hand():
    result = toplib.solve(DAY)
    times = result.to_frame()[["distance", "arrival", "wait", "departure"]].to_numpy().tolist()
    assert times == [[0, 0, 0, 0], [3, 6, 4, 25], [7, 33, 0, 38], [10, 44, 0, 44]]
    assert (result.objective, result.lengths) == (30, [44])


@pytest.mark.parametrize(
    ("changes", "routes", "message"),
    [
        ({"speed": 0.25}, [[0, 1, 2, 3]], "reaches Park at 43, after it closes at 40"),
        ({"tmax": 43}, [[0, 1, 2, 3]], "length 44, over tmax=43"),
        ({"required": "Park"}, [[0, 1, 3]], "Park is required"),
        (
            {"matrix": np.where(np.eye(4, k=1), INF, 1)},
            [[0, 1, 3]],
            "from Hotel to Museum, where there is no road",
        ),
        ({"vehicles": 2, "start": [0, 1]}, [[1, 3], [0, 3]], "route 0 must start at point 0"),
        ({"vehicles": 2, "start": [0, 1]}, [[0, 1, 3]], "passes through its start or end"),
        ({"vehicles": 2, "start": [0, 1], "end": "start"}, [[1, 2, 0]], "must end at point 1"),
    ],
)
def test_the_checker_names_the_rule(changes, routes, message):
    with pytest.raises(toplib.InvalidSolution, match=message):
        toplib.check(DAY.replace(**changes), routes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"speed": 0.04, "tmax": 500}, "Museum closes at 60, and cannot be reached before 75"),
        ({"tmax": 30}, "visits Museum cannot end before 35, but tmax=30"),
        (
            {"matrix": np.tile([1, INF, 1, 1], (4, 1))},
            "Museum must be visited, but no road leads to it",
        ),
    ],
)
@pytest.mark.parametrize("method", ["search", "mip"])
def test_a_rule_that_plainly_cannot_be_met_is_explained(changes, message, method):
    result = toplib.solve(DAY.replace(required=["Museum"], **changes), method)
    assert (result.status, result.routes) == ("infeasible", []) and message in result.message


def test_rules_that_clash_are_unknown_to_the_search_and_proven_by_the_model():
    top = DAY.replace(required=["Museum", "Park"], tmax=40)
    searched, proven = toplib.solve(top), toplib.solve(top, "mip")
    assert (searched.status, searched.routes, proven.status) == ("unknown", [], "infeasible")
    assert "required stops (" in searched.message and "Museum, Park" in proven.message
    star = toplib.MTSP(None, matrix=[[0, 1, 1], [1, 0, INF], [1, INF, 0]])
    assert toplib.solve(star).status == "unknown" and "no road" in toplib.solve(star).message


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"time_windows": [(0, 9), (5, 4), (0, 9), (0, 9)]}, "Museum opens at 5 and closes at 4"),
        ({"time_windows": [(0, 9)]}, "shape"),
        ({"required": ["Musuem"]}, "Did you mean 'Museum'"),
        ({"required": [False, True, False, False]}, "not True and False"),
        ({"start": [0, 1]}, "start lists 2 points, but vehicles=1"),
        ({"speed": 0}, "speed"),
    ],
)
def test_bad_rules(changes, message):
    with pytest.raises(ValueError, match=message):
        DAY.replace(**changes)


@pytest.mark.parametrize("method", ["backtracking", "grasp", "bcp", "evolutionary"])
def test_other_methods_refuse(method):
    plain = DAY.replace(time_windows=None)
    assert toplib.solve(plain.replace(tmax=25), method).objective == 20  # they honour a speed
    for top in (DAY, plain.replace(required=[1]), plain.replace(vehicles=2, start=[0, 1])):
        with pytest.raises(ValueError, match=r"cannot honour .*'search'"):
            toplib.solve(top, method)
    with pytest.raises(ValueError, match="use formulation='scheduled'"):
        toplib.formulate(DAY, "arc")


def test_the_mtsps_own_rules():
    for options, best in (
        ({"end": "Birch"}, 33.46561649),
        ({"vehicles": 2, "start": ["Base", "Birch"]}, 38.17947119),
    ):
        mtsp = toplib.read(INPUTS / "mtsp_seven.csv", **options)
        assert toplib.solve(mtsp).objective == pytest.approx(best)
        with pytest.raises(ValueError, match="cannot honour"):
            toplib.solve(mtsp, "two_phase")


def with_windows(n, seed):
    rng, top = np.random.default_rng(seed), uniform(n, seed, tmax=200)
    opens = np.pad(rng.uniform(0, 150, n - 2), 1)
    hours = np.c_[opens, opens + np.pad(rng.uniform(10, 60, n - 2), 1, constant_values=INF)]
    return top.replace(time_windows=hours, service_times=rng.integers(0, 9, n))


@pytest.mark.parametrize("seed", range(4))
def test_the_constant_time_test_equals_making_the_insertion(seed):
    top = with_windows(40, seed).replace(start=[0, 1, 2] if seed % 2 else 0)
    chain, _ = Search(top, seed, tuning_for(top)).new_chain(0, founder=True)
    state, prices = chain.trial, chain.prices
    anneal(chain.space, state, chain.kept, prices, chain.tuning, chain.work, 300)
    for site in np.flatnonzero(state.links.route[: chain.customers] < 0).astype(np.uint32):
        retime(state.timetable, state.links, state.routes)
        after = np.uint32(np.flatnonzero(state.links.route >= 0)[site % 5])
        expected = cost(prices, state) + insertion_cost(chain.space, state, prices, site, after)
        insert(chain.space, state, site, after)
        retime(state.timetable, state.links, state.routes)
        assert cost(prices, state) == pytest.approx(expected - chain.space.sites.prize[site])
    assert state.routes.warp.sum() > 0


@pytest.mark.parametrize("seed", range(3))
def test_the_search_and_the_model_agree_beyond_brute_force(monkeypatch, seed):
    top = with_windows(18, seed).replace(vehicles=2)
    top = top.replace(required=toplib.solve(top.replace(scores=101 - top.scores)).stops[0][:2])
    proven = toplib.solve(top, "mip", incumbent=False)
    assert (proven.status, proven.objective) == ("optimal", toplib.solve(top).objective)
    monkeypatch.setattr(space, "MATRIX_SITES", 0)  # as on a large map
    assert toplib.solve(top).objective == proven.objective


@pytest.mark.parametrize(
    ("name", "best"), [("r101", 198), ("r105", 247), ("rc101", 219), ("c101", 320)]
)
def test_known_optima_with_windows(name, best):
    top = benchmark(name)
    assert toplib.solve(top, iterations=20_000).objective == toplib.best_known(top) == best


def test_the_benchmarks_published_routes_pass_our_checker():
    for row in published("toptw_routes").itertuples():
        routes = [[0, *map(int, route.split()), 0] for route in row.routes.split("|")]
        assert toplib.check(benchmark(row.instance, vehicles=row.vehicles), routes) == row.score
    assert sum(benchmark(name).matrix is not None for name in toplib.datasets.names("toptw")) == 76
    assert toplib.solve(toplib.read(INPUTS / "toptw_seven.txt")).objective == 85


@pytest.mark.parametrize("seed", range(12))
def test_results_save_and_load_with_their_rules(tmp_path, seed):
    result = toplib.solve(trips.trip(seed), iterations=500)
    result.save(tmp_path / "r.json")
    loaded = toplib.load_result(tmp_path / "r.json")
    assert (loaded.instance, loaded.routes, loaded.status) == (
        result.instance,
        result.routes,
        result.status,
    )
    assert json.loads((tmp_path / "r.json").read_text())["version"] == 2
    assert len(loaded.to_frame()) == sum(map(len, result.routes))
    assert plots.plot_timeline(loaded, plots.panels()[1]) and loaded.plot(plots.panels()[1])


def test_released_fingerprints_are_unchanged():
    assert toplib.load("old_town").fingerprint == "9d53c0164e89"
    assert toplib.load("appendix_b").fingerprint == "8303a61ac772"


def test_rules_are_read_from_columns_with_clock_times():
    wanted = DAY.replace(required=[1])
    assert toplib.read(SHEET.encode(), tmax=100, speed=0.5) == wanted
    assert toplib.read(SHEET.encode(), tmax="10:40", speed=0.5) == wanted
    later = toplib.read(SHEET.encode(), tmax=100, time_zero="09:30", required=None)
    assert later.time_windows[1].tolist() == [0, 30] and later.required is None
    assert toplib.read(SHEET.encode(), tmax=100, time_windows=None).time_windows is None
    night = toplib.read(b"x;y;score;hours\n0;0;0;21:00-\n1;0;5;22:00 - 02:00\n0;0;0;", tmax=9)
    assert night.time_windows.tolist() == [[0, INF], [60, 300], [0, INF]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("09:10", "soon", "line 3: column 'opens' holds 'soon' among clock times"),
        ("yes", "maybe", "line 3: column 'must visit' holds 'maybe'"),
    ],
)
def test_a_bad_rule_in_a_file_names_its_place(old, new, message):
    with pytest.raises(ValueError, match=message):
        toplib.read(SHEET.replace(old, new).encode(), tmax=100)


def test_the_command_line_and_the_workbench_take_the_rules(tmp_path, capsys):
    (path := tmp_path / "day.csv").write_text(SHEET)
    flags = ["--tmax", "09:40", "--speed", "0.5", "--timeline", str(tmp_path / "day.svg")]
    assert main(["solve", str(path), *flags]) == 0 and (tmp_path / "day.svg").exists()
    assert "length 35.00: Hotel > Museum > Station" in capsys.readouterr().out
    flags = ["--tmax", "99", "--vehicles", "2", "--start", "Hotel,Park", "--required", "Museum"]
    assert main(["solve", str(path), *flags]) == 0 and ": Park >" in capsys.readouterr().out
    panel = widgets.Workbench(tmp_path)
    assert panel.result.instance.required == (1,) and panel.result.objective == 30


def test_the_timeline_shows_the_day_against_the_windows():
    with plots.style():
        ax = plots.plot_timeline(toplib.Result(DAY, [[0, 1, 2, 3]]), plots.panels()[1], time_zero=9)
        assert faults(ax.figure) == []
    assert [label.get_text() for label in ax.get_yticklabels()] == NAMES
    assert ax.get_xticklabels()[1].get_text() == "09:15"
    hours, visit = (np.unique(each.get_paths()[0].vertices[:, 0]) for each in ax.collections[2:4])
    assert (hours.tolist(), visit.tolist()) == ([10, 60], [10, 25])
