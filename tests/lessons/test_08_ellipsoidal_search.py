"""Lesson 08: its text agrees with its cells, and it survives being edited."""

from lesson_runs import run, run_edited

from toplib.scenes.evolutionary import edges

STEM = "08_ellipsoidal_search"


def check_the_valley(lesson):
    p, q, score = lesson.P, lesson.Q, lesson.score
    assert (p, q) == ("SADHGE", "SBDGFE") and lesson.distance(p, q) == 5
    assert lesson.length(p) == lesson.valley.tmax
    assert lesson.neighbours == {1: p, 2: "SBDHGE", 3: "SDHGFE"}
    assert lesson.children == {0: "SBDHGE", 1: "SDHGFE"}
    assert [row[2] for row in lesson.rows if row[3] == 125] == [18, 25, 9]
    assert lesson.says("among 9 routes, where P's own neighbourhood needs 18 and Q's 25")
    assert (lesson.distance(p, "SBHDGE"), lesson.distance(q, "SBHDGE")) == (3, 3)
    assert "SBHDGE" in lesson.ROUTES
    assert score(lesson.after_answers["outside"](p, 2)) == 125
    assert lesson.ellipsoid([p, p], 4) == lesson.neighbours[2]


def check_that_the_optimum_takes_after_both_parents(lesson):
    p, q, child = lesson.P, lesson.Q, lesson.children[1]
    assert [route for route in lesson.ROUTES if lesson.score(route) >= 125] == [child]
    assert lesson.score(child) == 125 and lesson.says("the optimum, 125")
    own = lesson.edges(child)
    assert own & lesson.edges(p) == {"DH", "GH"}
    assert own & lesson.edges(q) == {"FG", "EF"}
    assert set(child) - set(q) == {"H"} and set(child) - set(p) == {"F"}
    climb = lesson.after_answers["climb"]
    assert lesson.score(climb(p, 2)) == 120 and lesson.says("SBDHGE, for 120")
    assert lesson.score(climb(q, 2)) == lesson.score(q)


def check_the_field(lesson):
    optimum = lesson.whole.objective
    child = lesson.found["ellipsoid of both"][0]
    first, second = lesson.couple
    assert child.objective == optimum
    assert edges(child) - edges(first) - edges(second)
    for one, other in [(first, second), (second, first)]:
        assert lesson.visited(child) & lesson.visited(one) - lesson.visited(other)
    alone = lesson.found["k-opt of the better parent"]
    assert alone[3].objective < alone[4].objective == optimum
    whole = lesson.work(lesson.whole)
    assert min(map(lesson.work, alone[1:3])) > 2 * whole
    assert all(0.5 < lesson.work(run) / whole < 1.5 for run in lesson.found["ellipsoid of both"])
    assert alone[2].objective < (lesson.better.objective + optimum) / 2


def check_the_breeding(lesson):
    origins = [each.origin for each in lesson.history]
    assert (origins.count("crossover"), origins.count("mutation")) == (2, 1)
    bests = [each.population[0].objective for each in lesson.history]
    lucky = bests.index(lesson.whole.objective)
    assert origins[lucky] == "crossover" and origins[:lucky].count("crossover") == 1
    founders = {id(member) for member in lesson.history[0].population}
    assert {id(parent) for parent in lesson.history[lucky].parents} <= founders
    clones = lesson.after_answers["clones"]
    assert all(lesson.visited(clone) == lesson.visited(clones[0]) for clone in clones)

    runs = lesson.runs.query("method == 'evolutionary'").set_index("instance")
    assert len(runs) == 6 and (runs.status == "optimal").sum() == 3
    assert (runs.generations[runs.status == "optimal"] == 0).all()
    bred = lesson.rivals[runs.status != "optimal"]
    assert (bred.objective.search >= bred.objective.evolutionary).all()
    assert (10 * bred.seconds.search < bred.seconds.evolutionary).all()


def test_the_text_agrees_with_the_cells():
    lesson = run(STEM)
    check_the_valley(lesson)
    check_that_the_optimum_takes_after_both_parents(lesson)
    check_the_field(lesson)
    check_the_breeding(lesson)


def test_it_runs_with_another_tmax_seed_and_fleet():
    edits = {"tmax=22": "tmax=20", "seed=20": "seed=21", "vehicles=2": "vehicles=1"}
    lesson = run_edited(STEM, edits)
    assert lesson.length(lesson.P) <= 20
    assert lesson.score(lesson.children[1]) < 125
    assert len(lesson.whole.routes) == 1
