"""Lesson 03e: the polygon method."""

import numpy as np
from lesson_runs import run


def slabs_and_insertion(lesson, salesmen, width):
    mtsp = lesson.example.replace(vehicles=salesmen)
    routes = lesson.polygon_method(mtsp, width)
    retoured = lesson.retoured(mtsp, routes)
    return lesson.total_length(mtsp, routes), lesson.total_length(mtsp, retoured)


def test_the_text_has_the_numbers_of_the_cells():
    lesson = run("03e_polygon")
    example = lesson.example
    assert np.allclose(example.distances[0, lesson.corners], lesson.table_2_1.length, atol=0.005)
    assert "19: 28.7 along, 6.4 away" in lesson.printed and lesson.says("6.4 away")
    assert lesson.band(example, 29, lesson.widths[29]) == [1, 13, 29]
    assert [len(part) for part in lesson.example_parts] == [3, 1, 26]
    assert "4: [13]" in lesson.printed and lesson.wide_route[1:4] == [8, 10, 20]
    assert lesson.wide_route in lesson.polygon_method(example, 4.2)
    assert np.round(slabs_and_insertion(lesson, 3, 4.2)).tolist() == [535, 413]

    slabs, hybrid, two_phases = np.array(list(lesson.means.values()))
    slabs_cost = slabs - hybrid
    cuts_cost = hybrid - two_phases
    assert all(np.diff(slabs_cost) < 0) and slabs_cost[0] > 5 * cuts_cost[0]
    assert 0.8 < cuts_cost[-1] / slabs_cost[-1] < 1.2
    longer = lesson.runs["polygon longer by (%)"]
    assert lesson.says(f"by {longer.min():.0f}% to {longer.max():.0f}%")

    for salesmen in range(9, 13):
        by_slabs, by_insertion = slabs_and_insertion(lesson, salesmen, 4.2)
        assert 600 < by_slabs < 1.02 * by_insertion
    for width in range(1, 31):
        by_slabs, by_insertion = slabs_and_insertion(lesson, 2, width)
        assert by_slabs > 1.1 * by_insertion

    assert "depth 0.01: length 444" in lesson.printed and "1000: length 361" in lesson.printed
    answers = lesson.after_answers
    assert (round(answers["new_cuts"]), round(answers["both"])) == (469, 381)
