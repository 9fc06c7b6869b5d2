"""The two-phase method with a user's `partition=`."""

import itertools
import math
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from support import seeds

import toplib
from toplib.mtsp.partition import customer_angles, first_vectors, labels_of, partition
from toplib.widgets.colouring import sectors_of

EXAMPLE = toplib.load("appendix_b", vehicles=3)
CROSS = toplib.MTSP([(0, 0), (1, 0), (0, 1), (-1, 0), (0, -1)], 2)


def sweep(mtsp, degrees):
    angles = (np.degrees(customer_angles(mtsp)) - degrees) % 360
    return angles.argsort().argsort() * mtsp.vehicles // len(angles)


def as_the_thesis(mtsp, degrees):
    return partition(customer_angles(mtsp), first_vectors(math.radians(degrees), mtsp.vehicles))


def solve(mtsp, function, **options):
    return toplib.solve(mtsp, "two_phase", partition=function, **options)


@given(seeds)
def test_the_very_parts_are_toured_in_their_order(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 20))
    k = int(rng.integers(1, 5))
    mtsp = toplib.MTSP(rng.integers(0, 9, (n, 2)), k, start=int(rng.integers(n)))
    labels = rng.permutation(np.r_[np.arange(k), rng.integers(0, k, n - 1 - k)])
    result = solve(mtsp, lambda mtsp, degrees: labels, iterations=3)
    assert list(map(sorted, result.stops)) == [list(mtsp.customers[labels == j]) for j in range(k)]
    assert labels_of(mtsp, result.routes).tolist() == labels.tolist()


def test_each_first_angle_is_tried_and_the_best_wins():
    tried = []

    def noted(mtsp, degrees):
        tried.append(degrees)
        return sweep(mtsp, degrees)

    result = solve(EXAMPLE, noted, first_angle=30, iterations=6)
    assert sorted(tried) == [30, 50, 70, 90, 110, 130]
    alone = {each: solve(EXAMPLE, sweep, first_angle=each, iterations=1) for each in tried}
    assert result.objective == min(each.objective for each in alone.values())
    assert result.routes == alone[result.stats["best_angle"]].routes
    assert sectors_of(result, {0: 0, 1: 1, 2: 2}) == []  # the thesis's would be wrong


@pytest.mark.parametrize(
    ("mean", "score"), list(itertools.product(["circular", "arithmetic"], ["all", "settled"]))
)
def test_the_refinement_can_start_from_a_users_parts(mean, score):
    options = {"mean": mean, "score": score, "iterations": 20}
    refined = solve(EXAMPLE, as_the_thesis, refine=True, **options)
    built_in = solve(EXAMPLE, None, **options)
    assert refined.routes == built_in.routes
    assert refined.stats["scored"] == built_in.stats["scored"]


def test_a_users_parts_are_not_refined_unasked():
    unrefined = solve(EXAMPLE, None, refine=False, first_angle=60, iterations=1).routes
    assert solve(EXAMPLE, as_the_thesis, first_angle=60, iterations=1).routes == unrefined
    assert solve(EXAMPLE, None, first_angle=60, iterations=1).routes != unrefined


@pytest.mark.parametrize("option", [{"mean": "arithmetic"}, {"score": "settled"}])
@pytest.mark.parametrize("refine", [None, False])
def test_an_option_without_effect_is_refused(option, refine):
    with pytest.raises(ValueError, match=f"{min(option)}=.* add refine=True"):
        solve(EXAMPLE, sweep, refine=refine, **option)


@pytest.mark.parametrize(
    "labels",
    [(0, 1, 1, 0), [0.0, 1.0, 1.0, 0.0], [False, True, True, False], pd.Series([0, 1, 1, 0])],
)
def test_labels_may_come_in_any_usual_form(labels):
    result = solve(CROSS, lambda mtsp, degrees: labels, iterations=1)
    assert list(map(sorted, result.stops)) == [[1, 4], [2, 3]]


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ([0, 1, 1], "gave 3 labels; it must give each of the 4 customers"),
        ([0, 0, 1, 1, 1], "and none to the depot"),
        ([1, 1, 2, 2], "put point 3 in part 2; it must"),
        ([0, -1, 1, 1], "put point 2 in part -1;"),
        ([0, 0.5, 1, 1], "put point 2 in part 0.5;"),
        ([0, 1, 1, math.nan], "put point 4 in part nan;"),
        ([0, 1, None, 1], "put point 3 in part None;"),
        (list("0011"), "put point 1 in part '0';"),
        ([1, 1, 1, 1], "left part 0 empty"),
        ([[1, 2], [3, 4]], "gave lists inside a list"),
        ([[1], [2, 3, 4]], "gave lists inside a list"),
        (None, "gave None, not a list"),
        ({1: 0, 2: 0, 3: 1, 4: 1}, "gave one dict, not a list"),
    ],
)
def test_a_wrong_answer_is_told_with_the_name_and_the_line(answer, message):
    def mine(mtsp, degrees):
        return answer

    with pytest.raises(ValueError, match=re.escape(message)) as caught:
        solve(CROSS, mine, first_angle=30)
    place = f"line {mine.__code__.co_firstlineno} of test_own_partition.py"
    assert str(caught.value).startswith(f"partition=mine ({place}) for degrees=30 ")


def test_a_bug_in_a_file_is_told_with_its_line(tmp_path):
    file = tmp_path / "parts.py"
    file.write_text("def halves(mtsp, degrees):\n    k = 2\n    return [0, 0, 1, 1][k + 9]\n")
    told = r"partition=halves \(line 3 of parts.py\) failed for degrees=5: IndexError"
    with pytest.raises(ValueError, match=told):
        solve(CROSS, f"{file}:halves", first_angle=5)
    with pytest.raises(ValueError, match=r"must take \(mtsp, degrees\)"):
        solve(CROSS, lambda mtsp: [0, 0, 1, 1])


def test_a_result_with_a_piece_saves(tmp_path):
    result = solve(EXAMPLE, sweep, iterations=2)
    result.save(tmp_path / "r.json")
    assert toplib.load_result(tmp_path / "r.json").options["partition"] == "sweep"
