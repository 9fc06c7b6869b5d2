"""Lesson 02b says what its cells show, survives edits, and plays the student's own function."""

import inspect

from cells import run_cells
from lesson_runs import run, run_edited


def steps(scenes):
    return [scene.caption.partition(": ")[2] for scene in scenes[1:]]


def gain(runs, first, last):
    """What some runs gain together between two iterations."""

    def best(run, iteration):
        return run.history.objective[run.history.iteration <= iteration].max()

    return sum(best(each, last) - best(each, first) for each in runs)


def test_the_text_has_the_numbers_of_the_cells():
    lesson = run("02b_path_relinking")
    park, score = lesson.park, lesson.score
    routes = lesson.walker + lesson.guide
    assert [score(park, [route]) for route in routes] == [55, 90, 80, 70]
    path = lesson.relinking_path(park, lesson.walker, lesson.guide)
    assert [score(park, plan) for plan in path] == [145, 135, 170] and lesson.says("scores 170")
    by_hand = ["D replaces G", "G replaces J", "C does not fit", "H is already visited"]
    assert steps(lesson.scenes) == steps(lesson.one_walk("park", 1, 78)) == by_hand
    backward = lesson.relinking_path(park, lesson.guide, lesson.walker)
    assert max(score(park, plan) for plan in backward) < 170
    for words in [
        "for comparison: 180",
        "park: in 78 walks, the walker moves in 22 and wins in 1\n",
        "p5.2.h: in 780 walks, the walker moves in 120 and wins in 1\n",
        "changed the answer in 1.",
        "at most 8.7; ours 7.5",
    ]:
        assert words in lesson.printed
    assert gain(lesson.runs, 100, 3540) < gain(lesson.runs, 1, 10)
    answers = lesson.after_answers
    assert [score(answers["example"], plan) for plan in answers["back"]] == [70, 80, 65, 75]
    assert answers["wins"] == 2 and lesson.says("from 1 to 2")


def test_the_lesson_and_its_player_follow_edits(tmp_path):
    edits = {"tmax=13": "tmax=14", "vehicles=2": "vehicles=3", "random_state(1)": "random_state(2)"}
    lesson = run_edited("02b_path_relinking", edits)
    assert len(lesson.walker) == 3 and lesson.score(lesson.park, lesson.walker) != 145

    assert "does not fit" in str(steps(lesson.one_walk("p5.2.h", 1, 78)))
    source = inspect.getsource(lesson.relinking_path).replace("not fits(top, route)", "False")
    run_cells([source], tmp_path, None, names=lesson.relinking_path.__globals__)
    assert "does not fit" not in str(steps(lesson.one_walk("p5.2.h", 1, 78)))
