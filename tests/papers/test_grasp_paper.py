import itertools
import shlex
import shutil
import tracemalloc
from unittest import mock

import grasp_program
import numpy as np
import pandas as pd
import pytest
from figure_faults import faults
from grasp_paper import moves, tries
from grasp_paper.sources import stored_runs
from hypothesis import given
from paper_runs import cells_of, open_paper
from support import INPUTS, ROOT, benchmark, data_folder, seeds, small_top

import toplib
from toplib import plots
from toplib.cli import main
from toplib.course.paper import Entry
from toplib.scenes.grasp import Stage

TABLES = ["table_1", "text_and_program", "cost_of_differences", "held_out", "equal_effort"]
FEW = [f"p5.4.{letter}" for letter in "hijk"]


@pytest.fixture(scope="module")
def standard():
    return open_paper("grasp", [*TABLES, "table_1_by_map", "program_calibration"])["paper"]


def small(only=("table_1",), **settings):
    settings = {"instances": FEW, "runs": 3, "iterations": 5} | settings
    return open_paper("grasp", list(only), **settings)["paper"]


def stopping(paper, after):
    """Presses Stop as a run begins, after so many others."""
    calls, solve = itertools.count(), toplib.solve

    def counted(*arguments, **keywords):
        if next(calls) == after:
            paper._desk.worker.stop()
        return solve(*arguments, **keywords)

    return mock.patch.object(toplib, "solve", counted)


def previous_of(paper):
    """The setting of the table's previous column, if it shows one."""
    exhibit = paper["table_1"]
    is_shown = "prev." in exhibit.content.columns.get_level_values(1)
    return exhibit.settings["previous"] if is_shown else None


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


def test_the_collisions_go_with_a_maps_points_and_not_with_its_name():
    roomy = toplib.load("p5.2.z", tmax=500)
    impostor = roomy.replace(scores=2 * roomy.scores)
    options = {"differences": ["collisions"], "iterations": 1}
    assert impostor.name == "p5.2.z"
    assert grasp_program.solve(impostor, **options).objective == impostor.scores.sum()
    assert grasp_program.solve(roomy.replace(name="a"), **options).objective < roomy.scores.sum()
    assert tuple(tries.DIFFERENCES) == grasp_program.DIFFERENCES


@pytest.mark.parametrize("name", grasp_program.SHARED_SLOTS)
def test_each_map_with_shared_slots_is_recognised(name):
    assert grasp_program._map_of(benchmark(f"{name}.3.k")) == name


@pytest.mark.parametrize(
    "file",
    ["grasp_program", "grasp_differences", "grasp_program_calibration", "grasp_program_alpha"],
)
def test_the_stored_runs_are_the_programs(file):
    runs = toplib.load_experiment(ROOT / "data" / "results" / f"{file}.csv")
    runs = runs[runs.instance.str.startswith("p5.3") & (runs.objective > 300) & (runs.seed == 0)]
    runs = runs[runs.instance == runs.instance.iloc[0]]
    for run in runs.tail(4).to_dict("records"):
        options = {key: run[key] for key in ("alpha", "iterations", "seed") if key in run}
        on = run["differences"].split(",")
        result = grasp_program.solve(toplib.load(run["instance"]), differences=on, **options)
        assert result.objective == run["objective"]


def test_the_programs_counts_are_within_three_of_the_authors_log(standard):
    table = standard["text_and_program"].content.drop("total")
    for count, logged in {"all": [28, 33, 17, 7, 18], "some": [12, 0, 1, 3, 8]}.items():
        assert list(table[f"in {count} runs", "log"]) == logged
        assert (table[f"in {count} runs", "prog."] - logged).abs().max() <= 3
    assert table["in all runs", "text"].sum() > table["in all runs", "pub."].sum() == 105


def test_the_programs_gaps_follow_the_log_instance_by_instance(standard):
    log = pd.read_csv(data_folder("published") / "grasp_authors_log.csv", index_col="instance")
    ours = stored_runs(standard, "grasp_program").groupby("instance").objective.mean()
    apart = toplib.datasets.gap(ours, log["mean"][ours.index])
    assert apart.groupby(apart.index.str[:2]).mean().abs().max() < 1.5


def test_the_papers_settings_show_stored_runs_and_true_verdicts(standard):
    exhibit = standard["table_1"]
    total = exhibit.content.loc["total"]
    assert total["n", ""] == 277
    assert total["in all runs"].to_dict() == {"pub.": 105, "ours": 119, "prog.": 92}
    assert total["in some runs"].to_dict() == {"pub.": 24, "ours": 54, "prog.": 24}
    assert "Our runs are stored ones" in exhibit.caption and exhibit.verdict
    assert list(standard["equal_effort"].content.min(axis=1) > 0) == [True] * 4 + [False]
    reached = standard["cost_of_differences"].numbers["all maps"]
    costs = [reached["coin"] - reached[f"coin + {each}"] for each in grasp_program.DIFFERENCES]
    collisions, misfits, last_position, walk = costs
    assert collisions > last_position > 10 > misfits > 0 >= walk
    assert reached["coin"] > reached["the text (rank)"]


@pytest.mark.parametrize("name", TABLES)
def test_a_table_has_its_released_numbers(standard, name):
    file = ROOT / "tests" / "released" / "2e6e129" / "figures" / "grasp" / f"{name}.csv"
    released = pd.read_csv(file)
    numbers = standard[name].numbers.reset_index().iloc[:, : released.shape[1]]
    pd.testing.assert_frame_equal(numbers, released, check_dtype=False, check_names=False)


def test_tuned_on_their_program_the_authors_alpha_is_among_the_good_ones(standard):
    numbers = standard["program_calibration"].numbers
    trials = numbers[numbers.setting == "trial"]
    best = trials.nsmallest(8, "gap").alpha
    assert len(trials) == 24 and 0.5 < best.min() < 0.86 < best.max()
    alone = numbers[numbers.setting == "alpha alone"].set_index("alpha").gap
    assert alone[0.86] - alone.min() < 0.3 and alone[0.86] < alone[:0.6].min()
    gaps = standard["held_out"].numbers
    leads = gaps.filter(like="gap").diff().loc["Optuna's"]
    assert leads["mean gap (%)"] < -0.5 and -0.1 < leads["program: mean gap (%)"] < 0
    assert gaps["program: iterations"].is_monotonic_increasing


def test_the_chart_counts_the_same_instances_in_every_panel(standard):
    counts = standard["table_1_by_map"].numbers.set_index(["source", "map"])
    with_trivial = standard["text_and_program"].numbers.drop("total")
    for source, head in {"published": "Table I", "program": "program", "ours": "text"}.items():
        assert list(counts.instances[source]) == [54, 33, 60, 60, 78]
        assert list(counts["all"][source]) == list(with_trivial[f"all: {head}"])
        assert list(counts.some[source]) == list(with_trivial[f"some: {head}"])


def test_a_part_of_a_map_is_not_charted_against_another_part():
    paper = small(["table_1_by_map"], instances=["p5.4", "p5.2.b"], runs=1)
    counts = paper["table_1_by_map"].numbers
    assert list(counts.source) == ["ours"] and list(counts.instances) == [26 + 1]


def test_a_set_leaves_out_its_trivial_instances_unless_they_are_named():
    paper = small(instances="p5.4", runs=1)
    assert paper["table_1"].numbers.loc["p5.4", ["instances", "all: published"]].tolist() == [24, 7]
    paper.set(instances=["p5.4", "p5.4.a"])
    row = paper["table_1"].numbers.loc["p5.4"]
    assert row["instances"] == 25 and pd.isna(row["all: published"])


def test_the_examples_give_the_tables_own_numbers(standard):
    examples = [cell for cell in cells_of("grasp") if "example" in cell["metadata"].get("tags", ())]
    values = []
    for cell in examples:
        *lines, last = "".join(cell["source"]).splitlines()
        variables = {"toplib": toplib}
        exec("\n".join(lines), variables)
        values.append(eval(last, variables))
    stored = standard.results("grasp_protocol").set_index(["instance", "seed"]).objective
    row = small(instances="p5.4", iterations=100)["table_1"].numbers.loc["p5.4"]
    assert values[0] == (stored["p5.3.m", 0], 650)
    assert values[1] == {"n": row["instances"], "all": row["all: ours"], "some": row["some: ours"]}


def test_a_changed_table_is_toplibs_own_runs_beside_the_previous_try():
    paper = small()
    first = paper["table_1"].numbers.loc["p5.4"]
    paper.set(alpha=0.5)
    runs = toplib.experiment(FEW, "grasp", {"alpha": 0.5, "iterations": 5}, 3, progress=False)
    hits = (runs.objective >= runs.instance.map(toplib.best_known)).groupby(runs.instance).sum()
    exhibit = paper["table_1"]
    row = exhibit.numbers.loc["p5.4"]
    assert (row["all: ours"], row["some: ours"]) == (sum(hits == 3), sum(hits.isin([1, 2])))
    assert list(row[["all: previous", "some: previous"]]) == list(
        first[["all: ours", "some: ours"]]
    )
    assert pd.isna(row["all: published"]) and "tored" not in exhibit.caption
    assert not exhibit.verdict and exhibit.settings["previous"]["alpha"] == 0.86
    again = open_paper("grasp", ["table_1"], **exhibit.settings)["paper"]["table_1"]
    assert again.content.equals(exhibit.content) and again.caption == exhibit.caption


def test_the_previous_try_is_the_last_with_another_setting():
    paper = small()
    for change in [{"runs": 2}, {"runs": 4}, {"instances": FEW[:2]}, {"instances": FEW}]:
        paper.set(**change)
        assert previous_of(paper) is None, change
    paper.set(alpha=0.5)
    for change in [{"runs": 1}, {"runs": 6}, {"instances": FEW[1:]}]:
        paper.set(**change)
        assert (previous_of(paper)["alpha"], previous_of(paper)["runs"]) == (0.86, 4), change
    paper.set(alpha=0.86)
    assert previous_of(paper)["alpha"] == 0.5
    paper.set(instances="p5.2.k")  # on which no other setting has run
    assert previous_of(paper) is None


def test_a_given_previous_try_is_left_out_where_it_has_our_runs():
    paper = small(previous={"iterations": 5})
    assert previous_of(paper) is None and "the same as ours" in paper["table_1"].caption
    assert paper["table_1"].numbers["all: previous"].isna().all()
    with stopping(paper, after=0):
        paper.set(runs=50, previous={"iterations": 5, "runs": 40})
    assert previous_of(paper) is None
    paper.set(runs=3, previous={"iterations": 5, "runs": 1})
    assert previous_of(paper)["runs"] == 1


def test_a_stopped_try_is_previous_as_far_as_it_got_and_its_command_agrees(tmp_path, monkeypatch):
    paper = small(instances=FEW[0])
    with stopping(paper, after=20):
        paper.set(alpha=0.5, runs=30_000)
    done = paper["table_1"].numbers["our runs"]["p5.4"]
    assert 0 < done < 1000 and "Unfinished" in paper["table_1"].caption
    with stopping(paper, after=20):
        paper.set(alpha=0.2)
    assert (previous_of(paper)["alpha"], previous_of(paper)["runs"]) == (0.5, done)

    monkeypatch.chdir(tmp_path)
    file, command = paper.save("table_1", "csv")
    saved = file.read_bytes()
    file.unlink()
    assert main(shlex.split(command)[1:]) == 0
    assert file.read_bytes() == saved and b"all: previous" in saved


def test_nothing_is_built_for_each_planned_run():
    paper = small(instances="p5", runs=1)
    tracemalloc.start()
    with stopping(paper, after=10):
        paper.set(runs=30_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert f"of {74 * 30_000:,} runs" in paper["table_1"].caption and peak < 10e6


def test_a_caption_says_which_columns_are_stored_runs():
    paper = small(instances="p5.4.d", iterations=3540, runs=31)
    assert "Stored runs: 30 of ours." in paper["table_1"].caption
    paper.set(runs=2)
    paper.set(relinking="none")
    assert "Stored runs: all of the previous try." in paper["table_1"].caption
    paper.set(relinking="forward", selection="range")
    assert "Stored runs: all of the program." in paper["table_1"].caption


def test_a_stored_column_is_not_counted_as_work_done():
    paper = small(instances="p5.4", iterations=3540, runs=30)
    with stopping(paper, after=0):
        paper.set(alpha=0.5)
    assert previous_of(paper)["runs"] == 30
    assert f"Unfinished: 0 of {24 * 30} runs." in paper["table_1"].caption


def test_the_costs_of_tasks_foretell_the_stored_seconds(standard):
    seconds = standard.results("grasp_protocol").groupby("instance").seconds.median()
    entries = [Entry(name, benchmark(name), name) for name in seconds.index]
    costs = [task.cost for task in tries.tasks_for(tries.Try(tries.PAPERS, 1), entries)]
    spent = seconds.cumsum()
    foretold = spent * sum(costs) / np.cumsum(costs)
    assert (foretold[spent > 0.5] / seconds.sum()).between(0.7, 1.3).all()
    (shorter,) = tries.tasks_for(tries.Try(tries.Setting(iterations=354), 1), entries[-1:])
    assert 10 * shorter.cost == pytest.approx(costs[-1])


def test_two_instances_of_one_name_have_a_row_each():
    town = toplib.load("old_town")
    twins = [town.replace(name="total"), town.replace(name="total", tmax=town.tmax / 2)]
    paper = small()
    paper.set(instances=twins, runs=1)
    scores = paper["table_1"].numbers["our best score"].drop("total")
    assert list(scores) == [toplib.solve(top, "grasp", iterations=5).objective for top in twins]
    assert scores.is_unique


@pytest.mark.parametrize("name", ["p5.2.k", "p5.2.k.txt", "p5.2"])
def test_a_file_named_like_a_benchmark_is_used_and_gets_none_of_its_values(name, tmp_path):
    shutil.copy(INPUTS / "chao_clean.txt", tmp_path / name)
    paper = small(["table_1", "table_1_by_map"], folder=tmp_path, instances=name, iterations=3540)
    row = paper["table_1"].numbers.iloc[0]
    assert row["our best score"] == 100 and row.filter(regex="all|some|gap").isna().all()
    assert "tored" not in paper["table_1"].caption and isinstance(paper["table_1_by_map"], str)


def test_an_own_file_runs_without_benchmark_files(no_files):
    own = {
        "instances": f"{INPUTS / 'stops_clean.csv'}, p2.2",
        "reading": {"vehicles": 2, "tmax": 14},
    }
    paper = open_paper("grasp", ["table_1", "table_1_by_map"], alpha=0.5, runs=2, **own)["paper"]
    assert paper["table_1"].numbers["our best score"].iloc[0] == 100
    assert "for want of the files (see toplib fetch): 11 instances" in paper["table_1"].caption
    paper.set(alpha=0.4)
    assert paper["table_1"].content["prev.", "mean"].iloc[0] == 100


def test_four_panels_have_no_faults():
    paper = small(["table_1_by_map"], instances="p5.4", iterations=3540, selection="coin")
    paper.set(selection="rank")
    exhibit = paper["table_1_by_map"]
    with plots.style("screen"):
        assert len(exhibit.content.axes) == 4 and faults(exhibit.content) == []


@pytest.mark.parametrize(
    "bad",
    [
        {"alpha": 2},
        {"runs": 0},
        {"selection": "best"},
        {"differences": "x"},
        {"previous": 3},
        {"previous": {"alpha": 2}},
    ],
)
def test_a_bad_parameter_is_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        open_paper("grasp", ["table_1"], instances="p5.2.b", **bad)


def test_figure_4_is_the_walk_of_the_kernel():
    top, path = moves.example(9), moves.compute(None)["relink"]
    walker = Stage(top, [[*path[0][:-1], 9]])
    walker.relink(Stage(top, [[*path[-1][:-1], 9]]))
    assert [scene.kind for scene in walker.scenes] == ["copied"] * 4
    assert walker.routes == [path[-1]] and np.argmax([top.scores[r].sum() for r in path]) == 3
