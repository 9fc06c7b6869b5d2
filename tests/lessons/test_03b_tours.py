"""Lesson 03b: phase 2, and the two phases together."""

import pytest
from lesson_runs import run, run_edited

PUBLISHED_TOURS = [
    [0, 1, 12, 13, 9, 10, 20, 29, 19, 18, 17, 16, 14, 11],
    [0, 3, 15, 28, 27, 30, 26, 24, 25, 6],
    [0, 5, 23, 21, 22, 4, 8, 2, 7],  # our copy of the thesis has a second 3 for this 5
]


def from_depot(tour):
    cut = tour.index(0)
    return tour[cut:] + tour[:cut]


def test_the_text_has_the_numbers_of_the_cells():
    lesson = run("03b_tours")
    assert lesson.eastern_stages == [[3, 2, 0, 4, 5], [3, 1, 2, 0, 4, 5], [3, 6, 1, 2, 0, 4, 5]]
    for number in ("1.08", "2.44", "1.37", "48.64", "46.79", "5.6%"):
        assert number in lesson.printed and lesson.says(number)
    assert "46.786 (optimal)" in lesson.printed
    assert [from_depot(tour) for tour in lesson.example_tours] == PUBLISHED_TOURS

    assert lesson.longer == 17 and lesson.says("17 of the 120")
    assert lesson.shorter + lesson.longer < 60
    assert lesson.unrefined[100] < lesson.settled[100]
    best = lesson.total_length(lesson.example, lesson.best_tours)
    assert best == pytest.approx(min(lesson.settled)) == pytest.approx(lesson.settled[63])
    assert min(lesson.settled[::4] + lesson.unrefined[::4]) > best + 1
    assert lesson.exact.status == "optimal"
    assert sorted(len(stops) for stops in lesson.exact.stops) == [1, 1, 28]

    answers = lesson.after_answers
    assert "\n30.0\n" in lesson.printed
    assert 0.88 < answers["from_hull"] / answers["from_depot"] < 0.93
    assert answers["as_described"] == pytest.approx(answers["check"].objective)
    assert answers["as_described"] > lesson.unrefined[100] == min(lesson.unrefined[::20])
    assert (round(answers["by_angle"]), round(answers["shortest"])) == (405, 209)
    for result in (lesson.heuristic, answers["improved"], lesson.exact):
        assert lesson.says(f"{result.objective:.1f}")


def test_it_survives_edits_and_the_player_follows_them():
    edits = {"vehicles=2": "vehicles=3", "seed in range(10)": "seed in range(10, 13)"}
    lesson = run_edited("03b_tours", edits)
    assert "48.64" not in lesson.printed

    before = [scene.caption for scene in lesson.phase_2_steps(13, 3)]
    lesson.hull.__globals__["detour"] = lambda mtsp, p, customer, q: mtsp.distances[p, customer]
    after = [scene.caption for scene in lesson.phase_2_steps(13, 3)]
    assert after[-1] != before[-1]
