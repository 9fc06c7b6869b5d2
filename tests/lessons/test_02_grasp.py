"""Lesson 02 says what its cells show, survives edits, and plays the student's own functions."""

import inspect
import re

from cells import run_cells
from lesson_runs import run, run_edited


def captions(scenes):
    return [scene.caption for scene in scenes]


def test_the_text_has_the_numbers_of_the_cells():
    lesson = run("02_grasp")
    park = lesson.park
    assert (lesson.optimum.status, lesson.optimum.objective) == ("optimal", 200)
    assert [round(value, 2) for value in lesson.first_list.values()] == [1.71, 1.6, 1.58]
    assert lesson.says("1.71 + 1.60 + 1.58 = 4.89") and "picks D" in lesson.printed
    plans = [lesson.built, lesson.greedy, lesson.improved, lesson.found]
    assert [lesson.score(park, plan) for plan in plans] == [145, 165, 185, 200]
    assert lesson.says("165 to our 145") and lesson.says("At 185") and lesson.says("35 short")
    assert "after local search: 165" in lesson.printed
    assert captions(lesson.moves[1:]) == ["Swap F and G", "Add C", "Overwrite F with B"]
    assert [park.label(point) for point in lesson.different] == ["D", "K"]
    assert min(lesson.raw_scores) < 165 < max(lesson.raw_scores)
    assert (lesson.raw_scores.count(200), lesson.final_scores.count(200)) == (1, 73)
    assert lesson.says("once in 500 tries, and with local search 73 times")

    rows = re.findall(r"greed +(\d+), GRASP +(\d+), best known +(\d+)", lesson.printed)
    assert [int(luck) > int(greed) for greed, luck, _ in rows] == [False, True, True]
    assert all(int(luck) > 0.96 * int(best) for _, luck, best in rows) and lesson.says("within 4%")

    assert "['G', 'C', 'D', 'H', 'B'] D" in lesson.printed
    assert "add_move gains 15\nbest_add_move gains 25" in lesson.printed
    assert "two_opt improves 5 of 60\nshortened improves 0 of 60" in lesson.printed


def test_the_routes_stay_empty_where_no_customer_fits():
    lesson = run_edited("02_grasp", {"tmax=14": "tmax=7", "range(30)": "range(1)"})
    assert lesson.built == lesson.found == [[0, 10], [0, 10]]
    assert "nobody to pick" in lesson.printed


def test_the_lesson_and_its_player_follow_edits(tmp_path):
    edits = {"tmax=14": "tmax=12", "vehicles=2": "vehicles=3", "seed = 54": "seed = 3"}
    lesson = run_edited("02_grasp", edits)
    assert len(lesson.found) == 3 and lesson.score(lesson.park, lesson.built) != 145

    played = captions(lesson.one_iteration("p5.2.h", 0.7, 1))
    for function, old, new in [
        (lesson.local_search, "plan = add_move(top, plan)", "pass"),
        (lesson.construct, "uniform(rng)", "0"),
    ]:
        source = inspect.getsource(function).replace(old, new)
        run_cells([source], tmp_path, None, names=function.__globals__)
        before = played
        played = captions(lesson.one_iteration("p5.2.h", 0.7, 1))
        assert played != before
