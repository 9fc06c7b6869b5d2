"""Lesson 05b says what its cells show."""

from lesson_runs import run

import toplib


def test_the_text_holds():
    lesson = run("05b_bounds_and_records")
    village = lesson.village
    assert (lesson.shortest_edges(village), lesson.farthest_trip(village)) == (31.5, 24)
    assert "at most 6.9% to save" in lesson.printed and lesson.says("no program can save a tenth")
    assert "at most 33.5% to save" in lesson.printed and lesson.says("about a third")
    many = lesson.example.replace(vehicles=12, objective="minmax")
    assert toplib.solve(many).objective < lesson.farthest_trip(many) + 1e-9
    assert lesson.says("With 12 they meet")

    totals = lesson.totals
    assert (len(totals), totals.bound.count(), lesson.closed.sum()) == (22, 18, 3)
    assert list(totals.index[lesson.impossible]) == ["pr76/5", "pr152/5"]
    assert round(totals.search["pr76/5"] / totals.quoted["pr76/5"], 2) == 1.13
    assert lesson.says("13% longer")
    assert round(1 - totals.bound["pr76/5"] / totals.search["pr76/5"], 3) == 0.045
    assert lesson.says("up to 4.5%")
    assert 0.01 < totals.search["eil76/2"] - totals.bound["eil76/2"] < 0.5
    if hasattr(lesson, "pr76"):
        assert lesson.refuted and lesson.shortest_edges(lesson.pr76) < lesson.record == 132_784
        last_bound = lesson.printed.split("no plan is under ")[-1].split(".")[0]
        assert int(last_bound.replace(",", "")) > lesson.record + 1000

    gaps = lesson.gaps
    assert list(gaps.index[gaps < -0.01]) == ["eil76/5"]
    assert gaps.max() < 1 and sum(gaps < 0.01) > len(gaps) / 2
    assert lesson.best_known["eil76/5"] - lesson.runs.objective["eil76/5"] < 2

    three = village.replace(vehicles=3)
    assert (lesson.shortest_edges(three), toplib.solve(three).objective) == (39.5, 46)
    for salesmen in (5, 6):
        team = lesson.example.replace(vehicles=salesmen)
        average = lesson.shortest_edges(team) / salesmen
        assert (lesson.farthest_trip(team) > average) == (salesmen == 6)
