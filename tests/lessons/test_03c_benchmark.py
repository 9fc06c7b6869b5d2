"""Lesson 03c: reproducing and refereeing the thesis's Table 4.1."""

from lesson_runs import run

import toplib


def length_on_map(seed, **options):
    mtsp = toplib.datasets.uniform(60, seed, "mtsp", vehicles=5)
    return toplib.solve(mtsp, "two_phase", iterations=20, **options).objective


def check_the_detective(lesson, printed):
    assert "80° 364.16 367.87 364.16 100° 357.79 362.99 357.79" in printed
    assert "20° 358.84 358.84 358.84 40° 376.47 363.29 363.29 60° 370.76 363.29" in printed
    assert "all, circular 16 5 1 -1.67% all, arithmetic 16 5 1 -1.73%" in printed
    assert "settled, circular 5 3 14 +0.23% settled, arithmetic 3 2 17 +1.52%" in printed
    assert "unrefined 12 8 2" in printed
    assert lesson.says("from −1.67% to +0.23%") and lesson.says("in 8 cases")
    assert 9648.72 in lesson.every_angle.unrefined["berlin52/5"] and lesson.says("9648.72")
    assert len(lesson.matched) == 14 and lesson.says("The other eight differ more, by 2.9%")
    # The paper's own tests hold the cases that this file lacks to those with an empty vector.
    assert lesson.matched == lesson.book.results("two_phase_thesis").instance.tolist()
    assert lesson.says("every first angle leaves a vector with no customer")
    settled = lesson.cases_that_match("circular", lesson.published)
    settled += lesson.cases_that_match("arithmetic", lesson.published)
    assert len(set(settled)) == 3 and set(settled) < set(lesson.matched)
    assert max(lesson.by_luck) == 2 and lesson.says("at most two matches")
    for row in ("unrefined -0.82%", "all, arithmetic -1.09%", "all, circular -0.99% -2.8"):
        assert row in printed


def check_the_referee(lesson, printed):
    assert "29.831 (optimal)" in printed and lesson.challenger.objective == 22
    assert "the thesis's wins: 10" in printed and lesson.says("10 of 22")
    assert len(lesson.wins) > 10
    assert len(lesson.legal) == 2 and not set(lesson.legal) & set(lesson.wins)
    assert lesson.behind.min() > 0
    for _, losses in lesson.behind.groupby(lesson.paper.instance):
        assert losses.is_monotonic_increasing
    assert "62.1%, phase 2 alone 4.3%" in printed and "31.6%, phase 2 alone 3.5%" in printed


def check_the_panel_and_the_answers(lesson):
    for seed in range(10):
        assert abs(length_on_map(seed, mean="arithmetic") / length_on_map(seed) - 1) < 0.01
    arithmetic = length_on_map(5, score="settled", mean="arithmetic")
    assert arithmetic > 1.11 * length_on_map(5, score="settled")
    assert length_on_map(1, refine=False) < length_on_map(1, score="settled")
    assert length_on_map(2, refine=False) > length_on_map(2, score="settled")

    assert len(lesson.every_angle.angle["eil51/5"]) <= 50
    assert (lesson.best_known["eil51/2"], lesson.published["eil51/2"]) == (442.32, 450.20)
    answers = lesson.after_answers
    assert sorted(len(part) for part in answers["theirs"].stops) == [7, 10, 13]
    assert round(answers["theirs"].objective, 1) == 354.7
    assert abs(answers["rival"].objective - 363) < 2
    assert abs(answers["fair"].objective - 350) < 2


def test_the_text_has_the_numbers_of_the_cells():
    lesson = run("03c_benchmark")
    printed = " ".join(lesson.printed.split())
    check_the_detective(lesson, printed)
    check_the_referee(lesson, printed)
    check_the_panel_and_the_answers(lesson)
