import numpy as np
import pytest

import toplib
from toplib import MTSP, TOP, edit

RULES = {
    "names": ["A", "S", "B", "T", "New 1", "E"],
    "start": ["S", "T"],
    "required": ["A", "New 1"],
    "service_times": [1, 0, 2, 0, 3, 0],
    "time_windows": [(0, 10), (0, 99), (2, 20), (0, 99), (3, 30), (0, 99)],
}
TRIP = TOP([(k, 0) for k in range(6)], [1, 0, 2, 0, 3, 0], 2, 50, **RULES)
MATRIX = TOP(None, [0, 1, 2, 0], 1, 9, matrix=np.arange(16).reshape(4, 4))


def test_every_point_keeps_its_rules_as_others_come_and_go():
    found = edit(TRIP, move={"T": (3, 1)}, score={2: 7}, add=[(8, 8, 5)], remove=["A"], tmax=60)
    expected = TOP(
        [(1, 0), (2, 0), (3, 1), (4, 0), (8, 8), (5, 0)],
        [0, 7, 0, 3, 5, 0],
        2,
        60,
        start=[0, 2],
        required=[3],
        service_times=[0, 2, 0, 3, 0, 0],
        time_windows=[(0, 99), (2, 20), (0, 99), (3, 30), (0, np.inf), (0, 99)],
    )
    assert found == expected and found.names == ("S", "B", "T", "New 1", "New 2", "E")


def test_a_depot_that_is_the_last_point_stays_the_depot():
    found = edit(MTSP([(0, 0), (1, 0), (2, 0)], start=2), add=[(3, 3)], remove=[0])
    assert found == MTSP([(1, 0), (2, 0), (3, 3)], start=1)


def test_a_matrix_loses_a_row_and_a_column():
    assert edit(MATRIX, remove=[1]).matrix.tolist() == [[0, 2, 3], [8, 0, 11], [12, 14, 0]]


def test_an_edited_benchmark_has_no_best_known_value():
    edited = edit(toplib.load("p5.2.e"), remove=[1])
    assert edit(edited, remove=[1]).name == "p5.2.e (edited)" and toplib.best_known(edited) is None


@pytest.mark.parametrize(
    ("instance", "keywords", "words"),
    [
        (TRIP, {"remove": ["T"]}, "T is a start or an end"),
        (TRIP, {"remove": ["Z"]}, "must name one point"),
        (TRIP, {"move": {9: (0, 0)}}, "move=9 is not a point"),
        (TRIP, {"move": {0: (0, np.nan)}}, "finite"),
        (TRIP, {"move": [(0, 0)]}, "move must be a dictionary"),
        (TRIP, {"score": {0: -1}}, "at least 0"),
        (TRIP, {"add": [(1, 2)]}, r"shape \(n, 3\)"),
        (MATRIX, {"add": [(1, 2, 3)]}, "matrix"),
        (MTSP([(0, 0), (1, 1)]), {"score": {1: 2}}, "no scores"),
        ("old_town", {}, "needs a TOP or an MTSP"),
    ],
)
def test_a_bad_edit_is_refused(instance, keywords, words):
    with pytest.raises(ValueError, match=words):
        edit(instance, **keywords)
