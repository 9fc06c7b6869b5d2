"""A user's method, greedy value and phase 1 in the notebooks of GRASP and of the two phases."""

import itertools
import math
import shlex
import sys
from pathlib import Path

import pytest
from figure_faults import faults
from paper_runs import cells_of, open_paper

import toplib
from toplib import plots
from toplib.cli import main
from toplib.course.runner import _compiled_cell

FEW = [f"p5.4.{letter}" for letter in "hijk"]
CASE = "appendix_b/3"
OWN = """
import toplib

def quick(top, seed):
    return toplib.solve(top, "grasp", iterations=5, seed=seed).routes

def shaky(top, seed):
    if seed == 1:
        raise KeyError("odd")
    return quick(top, seed) if top.tmax > 2 else []

def far(prize, distance):
    return 1 + distance

def in_turn(mtsp, degrees):
    return [i % mtsp.vehicles for i in range(len(mtsp.customers))]

def in_order(mtsp):
    assert mtsp.vehicles != 2
    return [[0, *mtsp.customers[k :: mtsp.vehicles], 0] for k in range(mtsp.vehicles)]

def broken(first, second):
    return first.nothing
"""


@pytest.fixture(autouse=True)
def own_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path[:])
    Path("own.py").write_text(OWN)


def grasp(only=("table_1",), **settings):
    settings = {"instances": FEW, "runs": 2, "iterations": 5, "mine_seconds": 60} | settings
    return open_paper("grasp", only, Path.cwd(), **settings)


def two_phase(*only, **settings):
    settings = {"cases": [CASE], "angles": 3} | settings
    return open_paper("two_phase", only, Path.cwd(), **settings)["paper"]


def gap(**options):
    """The mean gap of two short runs of GRASP on each of a few instances."""
    shares = [
        toplib.solve(toplib.load(name), "grasp", iterations=5, seed=seed, **options).objective
        / toplib.best_known(name)
        for name in FEW
        for seed in (0, 1)
    ]
    return pytest.approx(100 * (1 - sum(shares) / len(shares)), abs=0.0051)


def run_example(name, variables):
    (cell,) = [cell for cell in cells_of(name) if cell["id"] == "own-code-example"]
    exec(_compiled_cell("".join(cell["source"])), variables)


def test_mine_is_counted_as_ours_is_in_the_table_and_its_chart():
    paper = grasp(["table_1", "table_1_by_map"], mine="own.py:quick")["paper"]
    table, chart = paper["table_1"], paper["table_1_by_map"]
    row = table.content.loc["total"]
    for group in ("in all runs", "in some runs", "gap (%)"):
        assert row[group, "mine"] == row[group, "ours"]
    assert row["gap (%)", "mine"] == gap()
    assert "Mine is quick, with at most 60 s a run. On average a run took" in table.caption
    counts = chart.numbers.set_index("source")
    assert counts.loc["mine"].tolist() == counts.loc["ours"].tolist()
    with plots.style("screen"):
        assert faults(chart.content) == []
    paper.set(mine=None)
    assert "mine" not in paper["table_1"].caption.lower()
    assert list(table.numbers)[: paper["table_1"].numbers.shape[1]] == list(
        paper["table_1"].numbers
    )


def test_a_failed_run_reaches_nothing_even_where_the_best_score_is_0():
    table = grasp(instances=["p5.4.a"], mine="own.py:shaky")["paper"]["table_1"]
    row = table.numbers.loc["p5.4"]
    assert row[["all: mine", "some: mine", "my failed runs", "my gap (%)"]].tolist() == [
        0,
        1,
        1,
        50,
    ]
    assert "failed in 1 of 2 runs" in table.caption and "line 9 of own.py" in table.caption


def test_mine_has_scores_on_an_instance_with_no_best_known_one():
    town = toplib.load("old_town").replace(name="town")
    variables = grasp(instances=["old_town"])
    variables["paper"].set(instances=[town], mine="own.py:shaky")
    row = variables["paper"]["table_1"].content.loc["town"]
    score = toplib.solve(town, "grasp", iterations=5, seed=0).objective
    assert row["my score"].tolist() == [score / 2, score]


def test_a_greedy_value_is_run_and_compared_with_the_papers_and_with_its_last_version():
    variables = grasp()
    paper = variables["paper"]
    exec(
        _compiled_cell("def far(prize, distance):\n    return 1 + distance\ngreedy = far"),
        variables,
    )
    table = paper["table_1"]
    assert table.numbers.loc["total", "our gap (%)"] == gap(greedy=variables["far"])
    assert table.numbers.loc["total", "our gap (%)"] != gap()
    assert "In the previous try, the paper's rule" in table.caption
    exec(_compiled_cell("def far(prize, distance):\n    return prize"), variables)
    table = paper["table_1"]
    assert table.numbers.loc["total", "our gap (%)"] == gap(greedy=variables["far"])
    assert "another version of far" in table.caption

    file, command = paper.save("table_1", "csv")
    saved = file.read_bytes()
    file.unlink()
    assert not main(shlex.split(command)[1:])
    assert file.read_bytes() == saved


def test_no_stored_run_stands_in_for_a_greedy_value():
    settings = {"instances": ["p5.4.c"], "iterations": 3540, "runs": 1}
    assert "stored" in grasp(**settings)["paper"]["table_1"].caption
    assert "stored" not in grasp(**settings, greedy="own.py:far")["paper"]["table_1"].caption


def test_mine_in_table_4_1_and_a_case_on_which_it_fails():
    paper = two_phase(
        "table_4_1", "against_records", cases=[CASE, "appendix_b/2"], mine="own.py:in_order"
    )
    xy = toplib.load("appendix_b").coords
    legs = [leg for k in (1, 2, 3) for leg in itertools.pairwise([0, *range(k, 31, 3), 0])]
    length = sum(math.dist(xy[a], xy[b]) for a, b in legs)
    table = paper["table_4_1"]
    row = table.content.loc[CASE]
    assert row["mine", "length"] == pytest.approx(length)
    assert row["mine", "vs ours (%)"] == pytest.approx(100 * (length / row["length", "ours"] - 1))
    assert table.content.loc["appendix_b/2", "mine"].isna().all()
    assert "at most 1 s a run. It failed in 1 of 2 runs" in table.caption
    assert paper["against_records"].numbers.loc[CASE, "mine"] == pytest.approx(length)


def test_the_users_parts_are_those_of_every_result():
    names = ["figure_3_9_to_3_10", "figure_3_11_to_3_12", "tours", "table_4_1", "figure_4_2"]
    paper = two_phase(*names, partition="own.py:in_turn", score="settled")
    parts = [list(range(k, 31, 3)) for k in (1, 2, 3)]
    shown = paper[names[0]].numbers
    assert shown.groupby("part").customer.agg(list).tolist() == parts
    for name in names[1:3]:
        visits = paper[name].numbers.query("point > 0")
        assert sorted(visits.groupby("route").point.agg(sorted)) == parts
    assert paper["table_4_1"].content.loc[CASE, "stops"].tolist() == [10, 10]
    for name in names:
        assert "partition = in_turn" in paper[name].caption and "score =" not in paper[name].caption
    with plots.style("screen"):
        assert faults(paper[names[0]].content) == []


def test_without_its_map_a_case_has_no_run_or_picture_of_the_users_parts(no_files):
    paper = two_phase(
        "table_4_1",
        "figure_4_3",
        cases=None,
        angles=None,
        whose="ours",
        partition="own.py:in_turn",
    )
    assert paper["table_4_1"].numbers["length, ours"].isna().all()
    assert "not on this machine" in paper["figure_4_3"]


def test_the_notebooks_own_examples_serve_as_parameters():
    variables = grasp(mine_seconds=0.05, instances=FEW[:1], runs=1)
    run_example("grasp", variables)
    variables["paper"].set(mine=variables["random_fill"], greedy=variables["prize_squared"])
    assert "Mine is random_fill" in variables["paper"]["table_1"].caption
    run_example("two_phase", variables)
    paper = two_phase("table_4_1")
    paper.set(partition=variables["equal_shares"])
    assert paper["table_4_1"].content.loc[CASE, "stops"].tolist() == [10, 10]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"mine": "own.py:in_order"}, r"p5\.4\.h: in_order, at line \d+ of own\.py"),
        ({"greedy": "own.py:broken"}, r"greedy=broken \(line 2\d of own\.py"),
        ({"greedy": "own.py:broken", "differences": ["walk"]}, r"^(?!.*_as_programmed).*broken"),
        ({"partition": "own.py:broken"}, r"line 23 of own\.py\) failed .*'nothing'$"),
        ({"mine": "search"}, "mine must be a function"),
        ({"mine": "own.py:quick", "mine_seconds": 0}, "mine_seconds"),
        ({"alpha": [0.2, 0.5]}, r"alpha takes one value.*notebooks/papers/your_study\.ipynb"),
        ({"mine": ["own.py:quick", "own.py:shaky"]}, "mine takes one value"),
    ],
)
def test_what_is_wrong_is_named(settings, words):
    with pytest.raises(ValueError, match=words):
        two_phase("table_4_1", **settings) if "partition" in settings else grasp(**settings)
