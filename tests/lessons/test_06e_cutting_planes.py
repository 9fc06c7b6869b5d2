"""Lesson 06e: the rounds of cuts, and the two records that its bounds refute."""

import pytest
from lesson_runs import run, run_edited


def test_the_text_has_the_numbers_of_the_cells():
    lesson = run("06e_cutting_planes")
    assert [length for length, _, _ in lesson.rounds] == [27, 31, 33]
    assert [violated for _, _, violated in lesson.rounds] == [[{4, 5, 6}], [{1, 3, 4, 5, 6}], []]
    assert "room for 3: both find 34" in lesson.printed
    assert "cuts added: 3" in lesson.printed and lesson.says("Three cuts")
    first, second = (edges for _, edges, _ in lesson.rounds[:2])
    average = {edge: (first.get(edge, 0) + second.get(edge, 0)) / 2 for edge in first | second}
    assert lesson.halfway == average
    assert lesson.grow(lesson.shops.replace(max_stops=5), lesson.halfway, 4) == {4, 5, 6}
    assert lesson.shops.max_stops == 4 and lesson.limited.max_stops == 12
    assert lesson.short == pytest.approx(1, abs=0.5) and lesson.says("about 1% under")

    stored = lesson.stored
    assert lesson.quoted["pr76"] == 132_784 and lesson.says("132,784")
    for name in ("pr76", "pr152"):
        assert lesson.quoted[name] + 2000 < stored.bound[f"{name}/5"]
    if lesson.book.at_hand("pr76"):
        assert lesson.our_bounds[-1] > 132_784
        assert (lesson.pr76.vehicles, lesson.pr76.max_stops) == (5, 20)

    assert "[317.0, 325.6, 336.0]" in lesson.printed and lesson.says("317.0, 325.6 and 336.0")
    assert "at least three stops: 34.0" in lesson.printed
    assert stored.bound["pr76/5"] < 147_000 < stored.objective["pr76/5"]

    steps = len(lesson.watch(11))
    lesson.after_answers["allowed"] = lambda _, group: len(group) - 1  # an edit: no capacity
    assert len(lesson.watch(11)) < steps, "the player must run the lesson's own functions"


def test_a_smaller_fleet_gets_more_room():
    edits = {"vans = 2": "vans = 1", "salesmen = 3": "salesmen = 1"}
    lesson = run_edited("06e_cutting_planes", edits | {'book.at_hand("pr76")': "False"})
    assert lesson.rounds[-1][0] < 33
    assert lesson.optimum == pytest.approx(317.0, abs=0.05)
