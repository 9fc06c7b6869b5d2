"""Lesson 04 says what its cells show, survives edits, and plays the student's own functions."""

import inspect

from cells import run_cells
from lesson_runs import run, run_edited


def verdicts(lesson):
    return [scene.kind for scene in lesson.watch(4, 60, 15, 1)[3::4]]


def test_the_text_has_the_numbers_of_the_cells():
    lesson = run("04_search")
    town, score = lesson.town, lesson.score
    stages = [lesson.north, lesson.bare, lesson.south]
    assert [score(lesson.lake, routes) for routes in stages] == [40, 20, 50]
    assert (lesson.exact.status, lesson.exact.objective) == ("optimal", 2003)
    assert score(town, lesson.refilled) > score(town, lesson.early)
    traces = [trace for _, trace in lesson.climbs]
    assert all(trace[299] == trace[-1] < 2003 for trace in traces) and lesson.says("within 300")
    assert traces[0][-1] == score(town, lesson.stuck) < 0.75 * 2003

    on_town, on_grid = lesson.races.values()
    ours = on_town["our annealing"]
    assert ours.count(2003) == 2 and lesson.says("from 1779 to 1961")
    assert "mean 1779" in lesson.printed and "mean 1961" in lesson.printed
    first_seed = lesson.annealed[0][1]
    assert first_seed[100] < traces[0][-1] and first_seed[199] > 1900
    assert sum(ours) < sum(on_town["GRASP"])
    assert sum(on_grid["our annealing"]) > sum(on_grid["GRASP"])
    for race, best in [(on_town, 2003), (on_grid, 1340)]:
        assert min(race["toplib's search, 20,000"]) == best
        assert sum(race["toplib's search, 1,000"]) <= sum(race["our annealing"])

    answers = lesson.after_answers
    assert len(answers["wins"]) == 12
    assert score(town, answers["timid"]) == 1320 < traces[0][-1] and lesson.says("1320")
    assert "ends near 1654, best 1997\nends near 1898, best 1984" in lesson.printed
    assert all(map(lesson.says, ["1654", "1997", "1898", "1984"]))
    assert len(verdicts(lesson)) == 5  # with the last answer's ruin
    answers["ruin"] = lesson.ruin
    assert verdicts(lesson) == ["no loss", "no loss", "loss accepted", "no loss", "refused"]


def test_the_lesson_and_its_player_follow_edits(tmp_path):
    edits = {"tmax=18": "tmax=24", "vehicles=1": "vehicles=2", "seed=4": "seed=5"}
    edits |= {"tmax=150": "tmax=100", "iterations=1000, hot": "iterations=100, hot"}
    lesson = run_edited("04_search", edits)
    assert lesson.score(lesson.lake, lesson.south) != 50 and lesson.exact.objective != 2003

    assert set(verdicts(lesson)) != {"refused"}
    source = inspect.getsource(lesson.accept).replace("return True", "return False")
    source = source.replace("temperature > 0", "False")
    run_cells([source], tmp_path, None, names=lesson.accept.__globals__)
    assert set(verdicts(lesson)) == {"refused"}
