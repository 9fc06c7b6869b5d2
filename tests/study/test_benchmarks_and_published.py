"""Only a true benchmark has a best-known value, and published figures stay as they were printed."""

import pandas as pd
import pytest
from pytest import approx
from support import ROOT, benchmark, published

import toplib
from toplib import Study
from toplib.datasets.files import table_rows
from toplib.study import _benchmarks


def stored(name):
    return toplib.load_experiment(ROOT / "data" / "results" / f"{name}.csv")


def runs_on(instances):
    rows = [(label, each.fingerprint) for label, each in instances.items()]
    runs = pd.DataFrame(rows, columns=["instance", "fingerprint"])
    return runs.assign(method="grasp", seed=0, objective=100.0)


def test_an_instance_is_known_by_what_it_holds_and_not_by_its_label():
    true = toplib.load("p5.2.e")
    study = Study(runs_on({"mine": true, "p5.2.e": true.replace(tmax=99)}))
    assert study.runs.best_known.fillna(-1).tolist() == [180, -1]
    assert study.runs.set.tolist() == ["p5.2", "TOP (best found)"]


def test_two_instances_under_one_label_stay_apart():
    true = toplib.load("p5.2.e")
    runs = pd.concat([runs_on({"p5.2.e": each}) for each in (true, true.replace(tmax=99))])
    assert Study(runs).runs.instance.nunique() == 2


@pytest.mark.parametrize(
    ("name", "more", "best"),
    [
        ("C:\\data\\Set_100\\P4.2.A.TXT", {}, 206),
        ("../chao/p4_2_a", {"m": 2, "tmax": 25}, 206),
        ("p4.2.a", {"vehicles": 3}, None),
        ("p4.2.a", {"Tmax": 30}, None),
        ("p4.2.a.big", {}, None),
        ("c101.txt", {"vehicles": 2}, 590),
        ("c101-m3", {}, 810),
        ("c101", {}, None),
        ("att48-gen1-50.oplib", {}, 30),
    ],
)
def test_another_programs_names(name, more, best):
    runs = pd.DataFrame([{"instance": name, "method": "A", "score": 1} | more])
    assert Study(runs).runs.best_known.fillna(-1).tolist() == [best or -1]


def test_an_mtsps_fleet_and_objective_choose_its_value():
    runs = pd.DataFrame({"instance": "eil51.tsp", "m": [2, 3], "method": "A", "cost": 500})
    assert Study(runs, problem="minmax").runs.best_known.tolist() == [222.73, 159.57]
    assert Study(runs).runs.instance.tolist() == ["eil51/2", "eil51/3"]
    assert Study(runs).runs.best_known.isna().all()
    thesis = Study(runs, "two_phase", problem="minsum").by_instance()
    assert (
        thesis["published", "Two-phase"].tolist()
        == thesis["best found"].tolist()
        == [450.2, 465.56]
    )


def test_stored_runs_need_no_benchmark_file_and_limits_on_stops_matter(no_files):
    study = Study(stored("peers_bounded"), "Two-phase")
    known = study.by_instance()["best known"]
    assert known["eil51/2"] == 442.32
    assert list(known.index[known.isna()]) == ["pr76/5", "pr152/5"]
    assert "We hold no published result of Two-phase on these instances." in study.notes


def test_the_manuals_figures_on_dangs_set_and_oplib(no_files):
    dang = Study(stored("peers_dang"), "all").summary().loc["Dang"].iloc[3:]
    assert dang["mean gap (%)"].round(2).tolist() == [0.51, 0.43, 0.30]
    assert dang.seconds.round().tolist() == [11031, 1004, 783]
    oplib = Study(stored("search_oplib"), "all").summary()
    assert oplib["best gap (%)"].round(2).tolist() == [-0.77, 1.84, 1.02]


def test_a_best_is_tested_against_a_best_and_a_mean_against_a_mean():
    runs = pd.DataFrame({"instance": "c101/3", "method": "A", "score": [810, 700]})
    tests = Study(runs, ["ILS", "I3CH", "ES"]).tests()
    assert tests[["wins", "ties", "losses"]].to_numpy().tolist() == [
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, 1],
    ]


def test_published_seconds_of_a_set_are_not_given_for_a_part_of_it():
    theirs = published("chao_heuristics").query("instance.str.startswith('p6')", engine="python")
    runs = pd.DataFrame({"instance": theirs.instance, "method": "A", "score": theirs.GLS})
    study = Study(runs, "gls")
    ours, gls = study.summary().to_dict("records")
    assert (gls["best gap (%)"], gls["seconds"]) == approx((ours["best gap (%)"], 4.3))
    assert Study(runs[1:], "GLS").summary().seconds.isna().all()
    assert "GLS, by Vansteenwegen et al. (2009a)" in study._exhibit("by_instance").caption
    assert "GLS on Intel Pentium 4" in study._exhibit("summary").caption
    assert "ran on other machines" in study._exhibit("by_instance").caption


def test_no_published_value_on_chaos_instances_beats_the_best_known():
    theirs = published("chao_heuristics").set_index("instance")
    assert theirs.shape == (157, 27)
    assert (theirs.max(axis=1) <= theirs.index.map(toplib.best_known)).all()


def test_an_unknown_published_method():
    with pytest.raises(ValueError, match=r"no published method 'HALMS'\. Did you mean 'HALNS'"):
        Study(runs_on({"a": toplib.load("p5.2.e")}), "HALMS")
    with pytest.raises(ValueError, match=r"`mine`.*Table I"):
        Study(runs_on({"a": toplib.load("p5.2.e")}), ["GRASP"])


@pytest.mark.slow
def test_the_listed_fingerprints_are_those_of_the_files():
    benchmark("pr76")
    listed = {
        (row["fingerprint"], (row["family"], row["case"])) for row in table_rows("fingerprints")
    }
    for case in list(_benchmarks._values())[::9]:
        if toplib.datasets.available(case.name.partition("/")[0]):
            for instance in _benchmarks.instances_of(case):
                assert (instance.fingerprint, case) in listed
                if case.family not in ("bounded", "free"):
                    assert toplib.best_known(instance) == case.best_known


def test_runs_that_show_no_function_of_the_users_have_every_pair_tested(no_files):
    pairs = list(Study(stored("peers_chao")).tests().index)
    assert pairs == [("search", "pyvrp"), ("search", "ortools"), ("pyvrp", "ortools")]
