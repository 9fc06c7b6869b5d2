"""The two-phase thesis's notebook: its numbers, its claims, other settings and bad ones."""

import shutil
import threading

import numpy as np
import pandas as pd
import pytest
from figure_faults import faults
from paper_runs import open_paper
from support import INPUTS, benchmark, published

import toplib
from toplib import plots
from toplib.widgets.panel import Job

EXAMPLE = ["figure_3_9_to_3_10", "figure_3_11_to_3_12"]
RULES = {"all": {}, "settled": {"score": "settled"}, "unrefined": {"refine": False}}


def opened(*only, **settings):
    return open_paper("two_phase", only=only, **settings)["paper"]


def routes_of(numbers):
    return [route.point.tolist() for _, route in numbers.groupby("route")]


@pytest.fixture
def no_files(monkeypatch):
    monkeypatch.setattr(toplib.datasets, "available", lambda name: name == "appendix_b")


def test_the_example_is_the_thesis_s():
    paper = opened(*EXAMPLE, "figure_2_10_to_2_12", "table_2_1")
    first = paper["figure_3_9_to_3_10"].numbers.query("round == 0")
    assert first.vector.unique() == pytest.approx([12.38, 132.38, -107.62])
    assert first[first.part == 1].customer.tolist() == [3, 6, 15, 24, 25, 26, 27, 28, 30]
    visits = paper["figure_3_11_to_3_12"].numbers
    assert routes_of(visits) == [
        [0, 1, 12, 13, 9, 10, 20, 29, 19, 18, 17, 16, 14, 11, 0],
        [0, 3, 15, 28, 27, 30, 26, 24, 25, 6, 0],
        [0, 5, 23, 21, 22, 4, 8, 2, 7, 0],
    ]
    assert not visits[visits.point == 3].corner.item()
    assert routes_of(paper["figure_2_10_to_2_12"].numbers) == [[0, 1, 13, 19, 29, 18, 12, 0]]
    edges = paper["table_2_1"].content
    assert edges["length, ours"].tolist() == published("two_phase_table2_1").length.tolist()
    assert sorted(edges["customers, published"] - edges["customers, ours"]) == [0] * 10 + [1] * 2


def test_table_4_1_and_its_verdicts():
    paper = opened("table_4_1", "against_records", "figure_4_1", "table_4_1_bounded")
    table, thesis = paper["table_4_1"], published("two_phase_table4_1")
    assert table.content["length, published"].tolist() == thesis.two_phase_cost.tolist()
    assert "same in 5 cases, shorter in 16 (by up to 9.1%) and longer in 1" in table.verdict
    assert "Stored" in table.note
    errors = paper["against_records"].content["thesis against best known (%)"]
    assert abs(errors).tolist() == pytest.approx(thesis.error_percent.tolist(), abs=0.011)
    assert "in 10 cases and we are in 12, of which none" in paper["against_records"].verdict
    assert "13, 7 and 2" in paper["figure_4_1"].verdict
    assert "20 of the 22 records; 2 are under" in paper["table_4_1_bounded"].verdict


def test_the_claims_of_the_prose():
    paper = opened("variants", "fingerprint", "impossible_values")
    variants = paper["variants"].content
    assert variants["the same"].max() < 22
    assert variants["average difference (%)"].idxmax() == "settled, arithmetic mean"
    assert "14 are those of unrefined" in paper["fingerprint"].verdict
    assert 9648.72 not in paper["fingerprint"].numbers.settled.tolist()
    values = paper["impossible_values"].content
    assert (values["best known, published"] < values["the exact method's lower bound"]).all()
    both = published("two_phase_table4_1").merge(published("two_phase_figures"))
    assert sum(both.cost != both.two_phase_cost) == 6


def test_the_lp_bound_passes_the_record():
    benchmark("pr76")
    bounds = opened("impossible_record")["impossible_record"].numbers["lower bound"]
    assert bounds.iloc[0] < 132_784 < 143_000 < bounds.iloc[-1] < 150_569


@pytest.mark.parametrize("score", RULES)
@pytest.mark.parametrize("mean", ["circular", "arithmetic"])
def test_any_rule_gives_what_solve_gives(score, mean):
    settings = {"cases": "appendix_b/2, appendix_b/5", "angles": 6, "score": score, "mean": mean}
    table = opened("table_4_1", **settings)["table_4_1"]
    for case, row in table.numbers.iterrows():
        mtsp = toplib.load("appendix_b", vehicles=int(case[-1]))
        result = toplib.solve(mtsp, "two_phase", iterations=6, mean=mean, **RULES[score])
        assert (row["length, ours"], row["first angles"]) == (result.objective, 6)
    assert list(table.content.index) == ["appendix_b/2", "appendix_b/5"]
    assert table.content["length, published"].isna().all()
    assert not table.verdict and f"score = {score}" in table.caption


def test_a_map_shows_when_its_case_is_chosen(tmp_path):
    mtsp = benchmark("eil76", vehicles=7)
    paper = opened("figure_4_3", "figure_4_4", "tours", cases=["eil76/7", "eil76/4"])
    assert paper["figure_4_4"] == ""
    assert isinstance(paper["figure_4_3"].content, bytes) and "stored" in paper["figure_4_3"].note
    assert paper.save("figure_4_3", "pdf", folder=tmp_path)[0].read_bytes().startswith(b"%PDF")
    assert paper["tours"].numbers.case.unique().tolist() == ["eil76/7", "eil76/4"]
    paper.set(score="settled")
    result, figure = toplib.solve(mtsp, "two_phase", score="settled"), paper["figure_4_3"]
    assert sorted(routes_of(figure.numbers)) == sorted(map(list, result.routes))
    assert not figure.note and not faults(figure.content)


def test_a_stored_run_is_for_its_own_settings_alone():
    mtsp = benchmark("pr439", vehicles=5)
    paper = opened("table_4_1", cases="pr439/5")
    length = paper["table_4_1"].numbers["length, ours"].item()
    assert "Stored" in paper["table_4_1"].note
    assert length == pytest.approx(toplib.solve(mtsp, "two_phase").objective)
    paper.set(angles=2)
    assert not paper["table_4_1"].note
    assert paper["table_4_1"].numbers["length, ours"].item() > length


def test_without_files_other_settings_say_what_is_left_out(no_files):
    names = ["table_4_1", "figure_4_1", "figure_4_2", "figure_4_3", "tours", *EXAMPLE]
    paper = opened(*names, cases=["eil76/7", "appendix_b/3"], angles=5)
    table = paper["table_4_1"]
    assert table.content["length, ours"].isna().tolist() == [True, False]
    assert "Not run" in table.caption and "toplib fetch" in table.note
    assert "toplib fetch" in paper["figure_4_3"] and "toplib fetch" in paper[EXAMPLE[0]]
    assert paper["tours"].numbers.case.unique().tolist() == ["appendix_b/3"]


def test_an_own_file(tmp_path):
    file = tmp_path / "_my $1 and $2.csv"
    shutil.copy(INPUTS / "mtsp_seven.csv", file)
    figures = [*EXAMPLE, "figure_4_2", "tours"]
    paper = opened("table_4_1", "figure_4_1", *figures, cases=[f"{file}/2"], first_angle=40)
    mtsp = toplib.read(file, vehicles=2)
    length = paper["table_4_1"].numbers["length, ours"].item()
    assert length == toplib.solve(mtsp, "two_phase").objective
    assert isinstance(paper["figure_4_1"], str)
    first = paper[EXAMPLE[0]].numbers.query("round == 0")
    assert (np.cos(np.radians(first.angle - first.vector)) >= 0).all()
    assert sorted(first.vector.unique()) == pytest.approx([-140, 40])
    for name in figures:
        with plots.style():
            assert not faults(paper[name].content)
    path, _ = paper.save("table_4_1", "csv", folder=tmp_path)
    assert pd.read_csv(path)["length, ours"].item() == pytest.approx(length)


def test_the_example_may_differ_from_the_cases_and_may_not_settle():
    settings = {"first_angle": 60, "mean": "arithmetic", "score": "settled"}
    paper = opened(*EXAMPLE, cases="appendix_b/5", example="appendix_b/2", **settings)
    assert paper[EXAMPLE[0]].content.axes[2].get_title().endswith("not settled")
    assert "No partition settled" in paper[EXAMPLE[1]].caption
    assert len(routes_of(paper[EXAMPLE[1]].numbers)) == 2


def test_a_top_lends_its_map():
    name = next(n for n in toplib.datasets.names("built_in") if hasattr(toplib.load(n), "tmax"))
    table = opened("table_4_1", cases=f"{name}/2", angles=3)["table_4_1"].content
    assert table.points.item() == toplib.load(name).n


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("cases", "appendix_b"),
        ("cases", ["appendix_b/0"]),
        ("cases", [5]),
        ("example", "appendix_b/x"),
        ("angles", 0),
        ("score", "best"),
        ("mean", "median"),
        ("first_angle", "north"),
    ],
)
def test_a_bad_value_is_named(key, value):
    name = EXAMPLE[0] if key in ("example", "first_angle") else "table_4_1"
    with pytest.raises(ValueError, match=key):
        opened(name, **{key: value})


def test_stop_keeps_what_is_done_and_nothing_that_it_cut_short():
    variables, job = open_paper("two_phase", only=[]), Job(lambda _: None, threading.Event())
    cases = ["appendix_b/2", "appendix_b/3"]
    for runs in variables["growing_runs"](job, cases, 5, "all", "circular", None):
        if runs[0].source == "computed":
            job.stop.set()
    table = variables["table_4_1"](runs)
    assert table.content["length, ours"].isna().tolist() == [False, True]
    assert "Unfinished: appendix_b/3" in table.caption and not table.verdict
    cut_short = toplib.solve(runs[1].mtsp, "two_phase", stop=job.stop)
    assert variables["remember"](runs[1], cut_short, (None, "all", "circular")).source == "stopped"
    assert len(variables["computed"]) == 1
    assert variables["depot"](variables["moving_depot"](job)).startswith("Stopped")
