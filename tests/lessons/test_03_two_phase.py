"""Lesson 03: phase 1 of the two-phase method."""

from lesson_runs import run, run_edited

PUBLISHED_PARTS = [
    [1, 9, 10, 11, 12, 13, 14, 16, 17, 18, 19, 20, 29],
    [3, 6, 15, 24, 25, 26, 27, 28, 30],
    [2, 4, 5, 7, 8, 21, 22, 23],
]


def parts_of(rounds):
    return [parts for _, parts in rounds]


def test_the_text_has_the_numbers_of_the_cells():
    lesson = run("03_two_phase")
    angles = lesson.village_angles
    assert [round(angles[customer]) for customer in (1, 2, 9)] == [63, 99, -127]
    assert lesson.turn(150, -127) == 83 and lesson.says("The short way is 83°")
    assert round(lesson.arithmetic_mean(lesson.western)) == -1
    assert "round 1: vectors [30, -176]" in lesson.printed and lesson.says("30° and −176°")
    settled = [[1, 2, 3, 4, 5, 6], [7, 8, 9]]
    assert parts_of(lesson.village_rounds) == [[lesson.east, lesson.west], settled, settled]
    assert lesson.unsplit[1] == [[1, 3, 4, 5, 6], [2], [7, 8, 9], []]
    assert [round(angles[customer]) for customer in (4, 1)] == [-11, 63]
    vectors, _ = lesson.partition(angles, lesson.crowded)
    assert (round(vectors[0]), round(vectors[3])) == (7, 45) and lesson.says("7° and 45°")

    assert parts_of(lesson.example_rounds) == [PUBLISHED_PARTS] * 2
    pairs = zip(lesson.other_rounds[0][1], lesson.other_rounds[-1][1])
    assert sum(len(set(new) - set(old)) for old, new in pairs) == 2
    shared = [set(part) & {9, 10, 20, 1, 13, 29} for part in lesson.other_rounds[-1][1]]
    assert {9, 10, 20} in shared and {1, 13, 29} in shared
    assert "unrefined: 30\nsettled:   15" in lesson.printed
    assert lesson.says("30 different unrefined") and lesson.says("15 settled")

    sizes = [len(part) for part in lesson.refine(lesson.example_angles, 60, 7)[-1][1]]
    assert (min(sizes), max(sizes)) == (3, 6) and lesson.says("between 3 and 6")
    endless = lesson.refine(lesson.example_angles, 60, 2, lesson.arithmetic_mean)
    assert {round(vectors[1]) for vectors, _ in endless[-2:]} == {-92, -72}

    assert "[[3, 4, 5, 6], [1, 2, 7], [8, 9]]\n-50.0 -170\n" in lesson.printed
    assert "circular_mean 0 of 18\narithmetic_mean 15 of 18" in lesson.printed
    assert "[[5, 6, 3, 1, 2], [7, 8, 9, 4]]" in lesson.printed


def test_it_survives_edits_and_the_player_follows_them():
    edits = {"vehicles=2": "vehicles=5", "seed in range(20)": "seed in range(20, 30)"}
    lesson = run_edited("03_two_phase", edits)
    assert len(lesson.village_rounds[-1][1]) == 5

    before = [scene.caption for scene in lesson.phase_1_steps(3, 60, "circular")]
    lesson.refine.__globals__["circular_mean"] = max
    assert [scene.caption for scene in lesson.phase_1_steps(3, 60, "circular")] != before
