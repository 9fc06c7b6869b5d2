"""Lesson 09: its text agrees with its cells, and it survives being edited."""

import numpy as np
from lesson_runs import run, run_edited

import toplib

STEM = "09_your_own_data"


def test_the_text_agrees_with_the_cells():
    lesson = run(STEM)
    assert "Station > Castle > Hotel" in toplib.solve(lesson.four).report()
    assert lesson.bare == lesson.four
    so_far = dict(zip(lesson.visits["name"], lesson.visits["distance"]))
    assert round(so_far["Porto"] - so_far["Coimbra"]) == 106 and lesson.says("grows by 106")
    assert round(lesson.result.lengths[1]) == 1210 and lesson.says("1,210 of its 1,300")

    by_budget = dict(zip(lesson.budgets, lesson.by_budget))
    assert by_budget[2000] < by_budget[2200] == lesson.everything
    gains = np.diff([0, *lesson.by_fleet])
    assert (np.diff(gains) < 0).all() and gains[5] == 0

    sailed = toplib.solve(lesson.islands)
    assert "120.00: Port > Abbey > Cliffs > Fort > Dunes > Port" in sailed.report()
    (route,) = sailed.routes
    assert lesson.islands.distances[route[1:], route[:-1]].sum() == 165

    for words in ("spoilt.csv, line 4", "pass columns=['x', 'y', 'score']", "tmax=352."):
        assert words in lesson.printed
    assert "warning" in str(lesson.muddled.account).splitlines()[-1]
    assert "warning" not in str(lesson.day_trip.account)
    assert round(toplib.solve(lesson.muddled).lengths[0]) == 60 + 137
    day = toplib.solve(lesson.day_trip)
    assert day.objective == 55 and round(day.lengths[0], -1) == 300

    answers = lesson.after_answers
    assert (lesson.result.objective, answers["one_way"].objective) == (545, 795)
    assert answers["journey"].objective == 340
    assert {"Sevilla", "Granada"} <= set(answers["journey"].to_frame()["name"])
    assert answers["lingering"].objective == 10
    assert "Port > Bay > Cliffs > Abbey > Port" in answers["around"].report()
    assert (sailed.objective, answers["around"].objective) == (100, 65)
    for words in ("from 545 to 795", "scores 340", "from 100 to 65"):
        assert lesson.says(words)


def test_it_runs_with_another_tmax_seed_and_fleet():
    edits = {
        "vehicles=1, tmax=9": "vehicles=2, tmax=8",
        "vehicles=2, tmax=1300": "vehicles=1, tmax=900",
        "seed=0": "seed=1",
    }
    lesson = run_edited(STEM, edits)
    assert toplib.solve(lesson.four).objective == 35
    assert len(lesson.result.routes) == 1 and lesson.result.objective < 310
