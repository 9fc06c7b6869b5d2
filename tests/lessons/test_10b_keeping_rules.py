"""Lesson 10b: its text agrees with its cells."""

import pytest
from lesson_runs import run

import toplib


def check_the_rescue(lesson):
    town, demanding = lesson.town, lesson.demanding
    assert lesson.verdict(town, lesson.build(town)) == "score 273 (feasible)"
    assert lesson.verdict(demanding, lesson.stuck).startswith("Bistro is required")
    bistro, vineyard, theatre = map(town.names.index, ("Bistro", "Vineyard", "Theatre"))
    assert {vineyard, theatre} <= set(lesson.stuck[1])
    assert round(lesson.walk(town, bistro, vineyard)) == 51
    assert round(lesson.walk(town, vineyard, theatre)) == 43
    afternoon = town.service_times[vineyard] + lesson.walk(town, vineyard, theatre)
    for lunch, late in [(bistro, 24), (town.names.index("Tavern"), 4)]:
        arrival = 270 + lesson.walk(town, lunch, vineyard) + afternoon  # lunch ends at 13:30
        assert arrival - lesson.deadline(town, theatre) == pytest.approx(late, abs=1)
    for words in ("warp 51.8", "warp 41.6", "the warp is 1.3", "the warp is 0.0"):
        assert words in lesson.printed
    assert lesson.says("from 51.8 to 41.6, 1.3 and 0")
    assert toplib.Result(demanding, lesson.mended).objective < lesson.rescued.objective


def check_the_proofs(lesson):
    statuses = [each.status for each in (lesson.hopeless, lesson.searched, lesson.refuted)]
    assert statuses == ["infeasible", "unknown", "infeasible"]
    assert "closes at 45" in lesson.hopeless.message
    assert "method='mip'" in lesson.searched.message
    with pytest.raises(ValueError, match="a start for each vehicle"):
        toplib.solve(lesson.town, method="mip")
    assert all(20 * len(sets) < 2**16 for sets in lesson.lists)
    assert lesson.best_score(lesson.town, lesson.unions) == lesson.best.objective == 288
    assert lesson.best_score(lesson.demanding, lesson.unions) == lesson.rescued.objective
    slower = [lesson.plan(lesson.demanding.replace(speed=pace / 60)) for pace in (1.5, 1)]
    assert [each.status for each in slower] == ["unknown", "infeasible"]


def test_the_text_agrees_with_the_cells():
    lesson = run("10b_keeping_rules")
    walks = [lesson.inserted(lesson.morning, lesson.CHAPEL, position) for position in range(1, 5)]
    assert [lesson.time_warp(lesson.village, walk) for walk in walks] == [5, 0, 15, 32]
    check_the_rescue(lesson)
    check_the_proofs(lesson)

    answers = lesson.after_answers
    assert "is required" in lesson.verdict(lesson.town, answers["hungry"])
    assert "feasible" in lesson.verdict(lesson.demanding, answers["narrow_first"])
    assert len(answers["famous"]) == 9 and lesson.town.scores[answers["famous"]].sum() == 303
    assert "unknown None" in lesson.printed
