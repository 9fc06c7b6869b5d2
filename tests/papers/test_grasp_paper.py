import sys
import threading

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from paper_runs import FOLDER, open_paper
from support import INPUTS, ROOT, benchmark, data_folder, seeds, small_top

import toplib
from toplib.scenes.grasp import Stage
from toplib.widgets import Job

sys.path.append(str(FOLDER))
import grasp_program

TABLES = ["table_1", "text_and_program", "cost_of_differences", "held_out", "equal_effort"]


@pytest.fixture(scope="module")
def standard():
    return open_paper("grasp", TABLES)


@given(seeds)
def test_the_program_is_toplibs_grasp_with_no_switch_and_keeps_the_rules_with_all(seed):
    top = small_top(seed) if seed % 2 else toplib.load("p5.3.m")
    options = {"seed": seed, "iterations": 20, "selection": ["rank", "range", "coin"][seed % 3]}
    options["relinking"] = ["none", "forward", "backward", "both", "mixed"][seed % 5]
    plain = grasp_program.solve(top, differences=[], **options)
    assert plain.routes == toplib.solve(top, "grasp", **options).routes
    result = grasp_program.solve(top, **options)
    assert not result.routes or toplib.check(top, result.routes) == result.objective


def test_a_plan_holds_one_point_of_a_slot():
    roomy = toplib.load("p5.2.z", tmax=500)
    assert grasp_program.solve(roomy, differences=[], iterations=1).objective == roomy.scores.sum()
    routes = grasp_program.solve(roomy, differences=["collisions"], iterations=5).routes
    visited = set().union(*routes)
    slots = [{1, 44}, {2, 42, 63}, {6, 20, 52}, {12, 24}, {18, 25}, {19, 65}, {22, 27}]
    assert [len(slot & visited) for slot in slots] == [1] * 7 and len(visited) == 66 - 9


def test_a_misfit_ends_the_construction_and_add_skips_the_last_position():
    top = toplib.TOP([(0, 0), (0, 3), (1, 0), (2, 0)], [0, 9, 1, 0], vehicles=1, tmax=2)
    greedy = {"alpha": 0, "iterations": 1}  # the two tie, and the one out of reach comes first
    for on, score in [(["misfits"], 1), (["last_position"], 1), (["misfits", "last_position"], 0)]:
        assert grasp_program.solve(top, differences=on, **greedy).objective == score


@pytest.mark.parametrize("file", ["grasp_program", "grasp_differences"])
def test_the_stored_runs_are_the_programs(file):
    runs = toplib.load_experiment(ROOT / "data" / "results" / f"{file}.csv")
    for run in runs.query("instance == 'p5.3.m' and seed < 2").itertuples():
        on = run.differences.split(",")
        result = grasp_program.solve(toplib.load("p5.3.m"), differences=on, seed=run.seed)
        assert result.objective == run.objective


def test_the_programs_counts_are_within_three_of_the_authors_log(standard):
    table = standard["paper"]["text_and_program"].content.drop("total")
    for count, logged in {"all": [28, 33, 17, 7, 18], "some": [12, 0, 1, 3, 8]}.items():
        assert list(table[f"{count}: authors' log"]) == logged
        assert (table[f"{count}: program"] - logged).abs().max() <= 3
    assert table["all: text"].sum() > table["all: Table I"].sum() == 105


def test_the_programs_gaps_follow_the_log_instance_by_instance(standard):
    log = pd.read_csv(data_folder("published") / "grasp_authors_log.csv", index_col="instance")
    ours = standard["stored"]("grasp_program").groupby("instance").objective.mean()
    apart = toplib.datasets.gap(ours, log["mean"][ours.index])
    assert apart.groupby(apart.index.str[:2]).mean().abs().max() < 1.5


def test_the_papers_settings_show_stored_runs_and_true_verdicts(standard):
    paper = standard["paper"]
    total = paper["table_1"].content.loc["total"]
    assert list(total[["instances", "all: published", "some: published"]]) == [277, 105, 24]
    assert list(total[["all: ours", "some: ours"]]) == [119, 54]
    assert "8,310 are stored" in paper["table_1"].note and paper["table_1"].verdict
    assert list(total[["all: program", "some: program"]]) == [105 - 13, 24]
    assert list(paper["equal_effort"].content.min(axis=1) > 0) == [True] * 4 + [False]
    reached = paper["cost_of_differences"].content["all maps"]
    costs = [reached["coin"] - reached[f"coin + {each}"] for each in grasp_program.DIFFERENCES]
    collisions, misfits, last_position, walk = costs
    assert collisions > last_position > 10 > misfits > 0 >= walk
    assert reached["coin"] > reached["the text (rank)"]
    gaps = paper["held_out"].content["mean gap (%)"]
    assert gaps["Optuna's"] < gaps["the paper's"]


def test_a_changed_table_is_toplibs_own_runs_beside_the_previous_try():
    names = [f"p5.4.{letter}" for letter in "hijk"]
    paper = open_paper("grasp", ["table_1"], instances=names, runs=3, iterations=5)["paper"]
    first = paper["table_1"].content.loc["p5.4"]
    paper.set(alpha=0.5)
    runs = toplib.experiment(names, "grasp", {"alpha": 0.5, "iterations": 5}, 3, progress=False)
    hits = (runs.objective >= runs.instance.map(toplib.best_known)).groupby(runs.instance).sum()
    exhibit, row = paper["table_1"], paper["table_1"].content.loc["p5.4"]
    assert (row["all: ours"], row["some: ours"]) == (sum(hits == 3), sum(hits.isin([1, 2])))
    assert (row["all: previous"], row["some: previous"]) == (
        first["all: ours"],
        first["some: ours"],
    )
    assert pd.isna(row["all: published"]) and "0 are stored" in exhibit.note
    assert not exhibit.verdict and exhibit.settings["previous"]["alpha"] == 0.86
    again = open_paper("grasp", ["table_1"], **exhibit.settings)["paper"]["table_1"]
    assert again.content.equals(exhibit.content) and again.caption == exhibit.caption


def test_an_own_file_runs_without_benchmark_files(no_files):
    own = {
        "instances": f"{INPUTS / 'stops_clean.csv'}, p2.2",
        "reading": {"vehicles": 2, "tmax": 14},
    }
    paper = open_paper("grasp", ["table_1", "table_1_by_map"], alpha=0.5, runs=2, **own)["paper"]
    assert paper["table_1"].content["our best score"].iloc[0] == 100
    assert "11 instances are left out" in paper["table_1"].note


def test_stop_keeps_the_rows_that_are_done(standard):
    benchmark("p2.2.a")
    job = Job(lambda share: None, threading.Event())
    growing = standard["experiment"](job, "p2, p4", 0.3, 3540, 30, "none", "rank", [], None, None)
    next(growing)
    job.stop.set()
    exhibit = standard["table_1"](list(growing)[-1])
    assert exhibit.content["our runs"]["p2.2"] == 1 and exhibit.content["our runs"]["p4.4"] == 0
    assert "Unfinished" in exhibit.caption


@pytest.mark.parametrize(
    "bad", [{"alpha": 2}, {"runs": 0}, {"selection": "best"}, {"differences": "x"}, {"previous": 3}]
)
def test_a_bad_parameter_is_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        open_paper("grasp", ["table_1"], instances="p5.2.b", **bad)


def test_figure_4_is_the_walk_of_the_kernel(standard):
    top, path = standard["example"](9), standard["neighbours"](None)["relink"]
    walker = Stage(top, [[*path[0][:-1], 9]])
    walker.relink(Stage(top, [[*path[-1][:-1], 9]]))
    assert [scene.kind for scene in walker.scenes] == ["copied"] * 4
    assert walker.routes == [path[-1]] and np.argmax([top.scores[r].sum() for r in path]) == 3
