"""Lesson 06b: each missing rule lets in its cheat, and no headline outlives its cheat."""

import pytest
from lesson_runs import run, run_edited


def outcome(lesson, top, rules):
    """The claim and the headline of the model with the first few rules."""
    model, fleet = lesson.build(top, lesson.RULES[:rules])
    return lesson.solve(model), lesson.verdict(top, model, fleet)


def test_the_text_has_the_numbers_of_the_cells():
    lesson = run("06b_top_model")
    assert [outcome(lesson, lesson.hamlet, rules) for rules in (1, 2, 3, 4)] == [
        (85, "Cheat: scores without visits"),
        (85, "Cheat: a loop that nobody drives to, and more than 14 km"),
        (50, "Cheat: a loop that nobody drives to"),
        (45, "A real route"),
    ]
    assert outcome(lesson, lesson.pair, 4) == (90, "Cheat: the same score more than once")
    assert outcome(lesson, lesson.hamlet.replace(tmax=13), 3) == (45, "A real route")
    assert "S A B E\n" in lesson.printed and "S C D E\n" in lesson.printed
    assert all(ours == theirs == listed for *_, ours, theirs, listed in lesson.rows)
    assert lesson.rows[1][:4] == ("hamlet", 1, 14, 45) and lesson.says("would claim 50")
    assert "town: optimum 165.0 and bound 206.1" in lesson.printed and lesson.says("25% too high")
    assert "hamlet: optimum 45.0 and bound 75.0" in lesson.printed and lesson.says("67%")
    x, _ = lesson.fleet[0]
    assert lesson.model.vals([x[3, 4], x[4, 3]]) == pytest.approx([0.75, 0.75])

    for answer in (
        "must_see_d 40.0",
        "a_only_with_c 40.0",
        "with visits: 35.0",
        "M = 1: [45.0, 70.0]",
        "optimum 45.0 and bound 47.5",
    ):
        assert answer in lesson.printed


def test_another_tmax_and_fleet_change_the_headlines():
    lesson = run_edited("06b_top_model", {"tmax=14": "tmax=13", "vehicles=1": "vehicles=2"})
    assert "hamlet: optimum 85.0" in lesson.printed
    assert outcome(lesson, lesson.hamlet, 3) == (90, "Cheat: the same score more than once")
