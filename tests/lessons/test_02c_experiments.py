"""The lesson on experiments: its text against its cells."""

from collections import Counter
from itertools import product

import numpy as np
import pytest
from lesson_runs import run, run_edited

from toplib.runtime.rng import random_state
from toplib.top.grasp.construction import SELECTIONS, Candidates, restrict


def check_intervals(lesson):
    assert list(lesson.five - 1173) == [-28, 37, 2, 12, -23]
    assert lesson.five[1] - lesson.five[0] == 65 and lesson.says("a gain of 65")
    assert round(lesson.margin(lesson.five)) == 33 and lesson.says("1,173 ± 33")
    assert len(lesson.hits) - sum(lesson.hits) == 2 and lesson.says("Two miss")


def check_pairing(lesson):
    none = lesson.by_seed["none"]
    assert lesson.linked.groupby("relinking").size().tolist() == [28 * 20] * 5
    assert none[1] < none.mean() < none[4] and none.idxmin() == 10
    assert lesson.says(f"{none[2]:.3f} − {lesson.by_seed['backward'][2]:.3f} = 0.112")
    assert lesson.says(f"just {lesson.gains.mean():.2f} points of a gap of {none.mean():.1f}")
    assert lesson.interval(lesson.gains)[0] > 0
    assert "seeds with which forward gains: 0" in lesson.printed


def check_the_made_up_solvers(lesson):
    assert list(lesson.signed_ranks(lesson.toy_leads)) == [1, 2, 3, 4, 5, -6]
    assert lesson.p_value(lesson.toy_leads) == 28 / 64 and lesson.says("Ours is 0.44")
    for solver, counts in [("X", [6, 6]), ("Y", [3, 7])]:
        gaps = lesson.toy[f"gap of {solver}"]
        assert gaps.mean() == 3
        shares = [lesson.share_within(gaps, tolerance) for tolerance in (2, 10)]
        assert shares == pytest.approx(100 * np.array(counts) / 7)


def check_the_rules(lesson):
    sweep = lesson.sweep.round(1)
    assert lesson.says(f"{sweep['range'][0.86]}% where rank has {sweep['rank'][0.86]}%")
    assert lesson.says(f"they show {sweep['rank'][0]} and {sweep['coin'][1]}")
    lead = lesson.rules["rank"] - lesson.rules["coin"]
    assert len(lead) == 277 and lesson.interval(lead)[0] > 0
    assert float(lesson.duel(lesson.rules, "coin", "rank").split()[-1]) < 0.05
    assert list(lesson.by_map.query("coin > rank").index) == ["p5"]
    first_sample = lesson.try_a_sample(None, 10, 0)
    assert "coin against rank: wins 2, ties 4, losses 4" in first_sample.text


def check_tuning(lesson):
    flattery = lesson.on_training.mean() - lesson.on_training[lesson.winner]
    assert lesson.says(f"beats the average seed by {flattery:.1f} points")
    assert abs(lesson.on_held_out.mean() - lesson.on_held_out[lesson.winner]) < 0.05
    assert len(lesson.trials) == 24 and len(lesson.optunas) == 249
    assert list(lesson.trials.loc[0, ["alpha", "iterations"]]) == [0, 4950]
    whole = lesson.papers - lesson.optunas
    of_alpha = lesson.by_alpha[0.86] - lesson.by_alpha[0]
    assert lesson.interval(whole)[0] > 0 and of_alpha.mean() > 0.75 * whole.mean()
    assert lesson.interval(of_alpha.filter(like="p5"))[1] < 0
    swept = lesson.book.results("grasp_alpha").instance.unique()
    low, high = lesson.interval(of_alpha[swept])
    assert low < 0 < high and not set(swept) & set(lesson.training)
    program = lesson.mean_by(lesson.with_gaps("grasp_program_alpha"), "alpha")
    assert lesson.says("it is among the best values") and program[0.86] < program.min() + 0.3


def check_the_answers(lesson):
    answers = lesson.after_answers
    assert "three runs: mean 110, 95% interval 85 to 135" in lesson.printed
    mismatched = answers["mismatched"]
    assert lesson.margin(mismatched) > max(5 * lesson.margin(lesson.gains), mismatched.mean())
    assert answers["unbeaten"] == [0.0625, 0.03125]
    kept = {rule: Counter() for rule in SELECTIONS}
    for rule, seed in product(SELECTIONS, range(1000)):
        room = Candidates(np.arange(22, dtype=np.uint32), np.zeros(22))  # with both depots
        room.values[:4] = [2.0, 1.2, 1.1, 1.0]
        kept[rule][restrict(room, 4, 0.86, SELECTIONS.index(rule), random_state(seed))] += 1
    assert kept["rank"] == {3: 1000} and kept["range"] == {1: 1000}
    assert kept["coin"][4] == pytest.approx(860, abs=30)


def test_the_text_agrees_with_the_cells():
    lesson = run("02c_experiments")
    check_intervals(lesson)
    check_pairing(lesson)
    check_the_made_up_solvers(lesson)
    check_the_rules(lesson)
    check_tuning(lesson)
    check_the_answers(lesson)


def test_it_runs_with_other_scores_and_seeds():
    edits = {"392, 82]": "392, 96]", "runs=500": "runs=23", "seed=seed": "seed=seed + 1"}
    lesson = run_edited("02c_experiments", edits)
    assert list(lesson.signed_ranks(lesson.toy_leads)) == [1.5, 3, 4, 5, 6, -1.5]
    assert lesson.five[0] == 1210
