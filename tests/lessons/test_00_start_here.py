import re

from lesson_runs import CORE, LESSONS, PATHS, prose, run, run_edited

import toplib


def optimum(top, **changes):
    return toplib.solve(top.replace(**changes), "backtracking")


def test_the_text_has_the_numbers_of_the_cells():
    lesson = run("00_start_here")
    assert lesson.printed.count(" length ") >= 5 and "16 routes tried" in lesson.printed
    assert "S C A E   length 12.00   score 35" in lesson.printed
    assert lesson.says("Five of the 16 routes fit, and 35 is the best")
    assert "20 sights: 6.6e+18 routes" in lesson.printed and lesson.says("some 200 years")
    assert len(lesson.town.customers) == 13 and lesson.says("13 sights")
    assert (lesson.walks.status, lesson.proven.status) == ("feasible", "optimal")
    assert lesson.walks.objective == lesson.proven.objective == 165

    assert sorted(map(len, lesson.cheapest.routes)) == [3, 3, 30]
    longest = max(lesson.length(lesson.bakery, route) for route in lesson.cheapest.routes)
    assert lesson.fairest.objective < longest / 2 and lesson.says("less than half as long")

    castle = lesson.town.names.index("Castle")
    assert toplib.solve(lesson.grid, iterations=1000).objective < lesson.best
    for tmax, visited in {9.1: False, 9.2: True, 9.4: False, 9.8: True}.items():
        routes = optimum(lesson.town, tmax=tmax).routes
        assert any(castle in route for route in routes) == visited
    assert len(lesson.mine.routes[1]) == 3

    answers = lesson.after_answers
    assert optimum(lesson.walk, vehicles=2).objective == 65 and lesson.says("everything for 65")
    assert optimum(lesson.walk, tmax=11).objective == 30 and lesson.says("B for 30")
    assert answers["alone"].objective == 265 and lesson.says("265 against the proven 165")
    assert "score 165 (feasible)\nscore 600 (feasible)" in lesson.printed
    assert lesson.best == 650 and lesson.says("600 against 650")
    assert (lesson.mine.objective, answers["traded"].objective) == (125, 150)
    assert lesson.says("from 125 to 150")


def test_it_survives_being_edited():
    edits = {
        "tmax=12": "tmax=10",
        "vehicles=1": "vehicles=2",
        "vehicles=2, tmax=8": "vehicles=3, tmax=7",
        "seed=0": "seed=1",
    }
    lesson = run_edited("00_start_here", edits)
    assert "S C A E" not in lesson.printed
    assert len(lesson.walks.routes) == 3 and lesson.proven.objective != 165


def test_the_map_of_the_course_has_every_lesson():
    start = PATHS["00_start_here"]
    _, course = prose(start).split("\n## The course")
    linked = [start.parent / link for link in re.findall(r"^- \[.*?\]\((.*?)\)", course, re.M)]
    assert [start, *linked] == LESSONS
    assert f"The core is {len(CORE)} lessons" in course
