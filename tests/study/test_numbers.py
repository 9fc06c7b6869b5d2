"""A study's tables and curves, against cases worked by hand and against SciPy."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from toplib import Study
from toplib.study import _statistics

BEST, MEAN = "best gap (%)", "mean gap (%)"


def table(head, cells, **more):
    """Runs from the objectives of each instance and method, a seed for each."""
    rows = [
        (instance, method, seed, value)
        for (instance, method), values in cells.items()
        for seed, value in enumerate(values)
    ]
    return pd.DataFrame(rows, columns=["instance", "method", "seed", head]).assign(**more)


def said(study):
    return " ".join(study.notes)


# The best-known scores are 180 and 80.
TOP = {
    ("p5.2.e", "A"): [180, 162],
    ("p5.2.d", "A"): [72, 64],
    ("p5.2.e", "B"): [171, 171],
    ("p5.2.d", "B"): [80, 80],
}
MTSP = {
    ("x", "A"): [100, 110],
    ("y", "A"): [220, 260],
    ("x", "B"): [105, 105],
    ("y", "B"): [200] * 2,
}


def test_the_summary_of_a_top():
    summary = Study(table("score", TOP, seconds=[1, 2, 3, 4, 2, 2, 3, 3])).summary()
    assert list(summary.index) == [("p5.2", "A"), ("p5.2", "B")]
    assert summary.loc["p5.2", "A"].tolist() == approx([2, 4, 0, 5, 10, 1, 0, 2.5])
    assert summary.loc["p5.2", "B"].tolist() == approx([2, 4, 0, 2.5, 2.5, 1, 0, 2.5])


def test_an_mtsp_is_minimised_and_says_that_its_gaps_are_to_the_best_found():
    study = Study(table("length", MTSP))
    summary = study.summary().loc["mTSP (best found)"]
    assert summary[[BEST, MEAN]].to_numpy() == approx(np.array([[5, 12.5], [2.5, 2.5]]))
    assert list(study.by_instance().loc["y"]) == [200, 220, 240, 200, 200]
    assert study.by_instance().columns[0] == ("best found", "")
    assert "gaps are to the best that any method here found" in said(study)


def test_both_problems_in_one_study():
    runs = pd.concat([table("objective", TOP), table("objective", MTSP)])
    summary = Study(runs.assign(problem=["TOP"] * 8 + ["minmax"] * 8)).summary()
    assert summary.loc["all", MEAN].tolist() == approx([11.25, 2.5])


def test_a_failed_run_is_no_score_or_an_endless_route():
    study = Study(table("score", TOP | {("p5.2.d", "A"): [72, None]}))
    assert study.summary().loc["p5.2", "A"][["failed", BEST, MEAN]].tolist() == approx([1, 5, 30])
    assert "Failed runs: 1 for A. Each counts as a score of 0" in said(study)
    for nothing in (None, 0, -1, math.inf):
        study = Study(table("length", MTSP | {("y", "A"): [220, nothing]}))
        assert study.summary().iloc[0][["failed", BEST, MEAN]].tolist() == [1, 5, math.inf]
        assert study.tests().iloc[0][["wins", "ties", "losses"]].tolist() == [0, 1, 1]


def test_routes_that_break_a_rule_do_not_count_for_their_score():
    runs = table("score", {("a", "A"): [10, 99], ("a", "B"): [10, 10]})
    for flags in ({"feasible": [1, 0, 1, 1]}, {"status": ["ok", "INFEASIBLE", "ok", "timeout"]}):
        assert Study(runs.assign(**flags)).summary()[MEAN].tolist() == [50, 0]


def test_an_instance_on_which_every_run_failed_stays_in_the_mean():
    for head, mean in (("score", 50), ("length", math.inf)):
        study = Study(table(head, {("a", "A"): [10], ("b", "A"): [None]}))
        assert study.summary()[[MEAN, "reached"]].iloc[0].tolist() == [mean, 1]
        assert study._exhibit("by_instance").content["best found"].isna().tolist() == [False, True]


def test_an_instance_that_could_not_be_loaded_is_left_out():
    runs = table("objective", {("a", "A"): [10], ("b", "A"): [None]}, fingerprint=["f", ""])
    study = Study(runs, problem="TOP")
    assert study.summary()[MEAN].tolist() == [0]
    assert "No method has a result on b, which is left out." in study.notes


def test_a_failure_does_not_reach_an_optimum_of_zero():
    study = Study(table("score", {("p5.2.a", "A"): [0], ("p5.2.a", "B"): [None]}))
    assert study.summary().reached.tolist() == [1, 0]


def test_a_mean_that_lacks_a_run_is_blank_and_the_common_instances_stand_in():
    for lost in ([72], []):
        study = Study(table("score", TOP | {("p5.2.d", "A"): lost}))
        summary = study.summary()
        assert math.isnan(summary.loc[("p5.2", "A"), MEAN])
        assert summary.loc["p5.2, common", MEAN].tolist() == approx([5, 5])
        assert f"Missing runs: {2 - len(lost)} for A" in said(study)
        assert study.tests().instances.tolist() == [1]


@pytest.mark.parametrize("head", ["score", "length"])
def test_no_lost_run_improves_a_mean(head):
    rng = np.random.default_rng(0)
    cells = {(name, method): rng.integers(60, 99, 2) for name in "abc" for method in "AB"}
    runs = table(
        head, cells, best_known=100 if head == "score" else 50, set=list("s" * 8 + "t" * 4)
    )
    before = Study(runs).summary()[[BEST, MEAN]]
    for row in runs.index[runs.method == "A"][[0, 1, 4, 5]]:
        for damaged in (runs.drop(row), runs.assign(**{head: runs[head].drop(row)})):
            after = Study(damaged).summary().reindex(before.index)[[BEST, MEAN]]
            assert not (after < before - 1e-9).any(axis=None)


def test_wins_ties_losses_and_p_of_the_lessons_seven_instances():
    x, y = [100, 200, 500, 300, 990, 392, 82], [100, 198, 490, 291, 950, 372, 97]
    runs = pd.DataFrame({"instance": [*"abcdefg"] * 2, "method": ["X"] * 7 + ["Y"] * 7})
    runs = runs.assign(score=x + y, BKS=[100, 200, 500, 300, 1000, 400, 100] * 2)
    assert Study(runs).tests().loc["X", "Y"].tolist() == [7, 5, 1, 1, 28 / 64, 28 / 64]


@pytest.mark.parametrize("size", [2, 5, 8, 30, 50, 51, 200])
def test_wilcoxon_agrees_with_scipy(size):
    rng = np.random.default_rng(size)
    distinct = rng.normal(0.3, 1, size)
    assert _statistics.wilcoxon(np.r_[distinct, 0, 0]) == approx(stats.wilcoxon(distinct).pvalue)
    tied = rng.choice([-2, -1, 1, 2, 3], size)
    if size <= 8:
        exact = stats.wilcoxon(tied, method=stats.PermutationMethod(n_resamples=np.inf))
        assert _statistics.wilcoxon(tied) == approx(exact.pvalue)
    elif size > 50:
        assert _statistics.wilcoxon(tied) == approx(stats.wilcoxon(tied).pvalue)


def test_methods_that_always_tie_have_a_p_of_one():
    runs = table("score", {("a", "A"): [0.1, 0.2], ("a", "B"): [0.15, 0.15]})
    assert Study(runs).tests().iloc[0].tolist() == [1, 0, 1, 0, 1, 1]


def test_holm():
    corrected = _statistics.holm(np.array([0.01, 0.04, np.nan, 0.03, 0.005, 0.6]))
    assert corrected == approx([0.04, 0.09, np.nan, 0.09, 0.025, 0.6], nan_ok=True)
    cells = {(name, m): [10 + lead] for name in "abcdef" for m, lead in zip("ABC", (2, 1, 0))}
    study = Study(table("score", cells))
    assert study.tests()["p (Holm)"].tolist() == [3 / 32] * 3
    assert study.tests("B")["p (Holm)"].to_dict() == {("B", "A"): 2 / 32, ("B", "C"): 2 / 32}


def test_a_sweeps_band_is_the_t_interval_of_the_seeds_means():
    low = table("score", {("a", "A"): [90, 80, 70], ("b", "A"): [100, 100, 80]}, alpha=0.1)
    high = table("score", {("a", "A"): [100] * 3, ("b", "A"): [100] * 3}, alpha=0.9)
    points = Study(pd.concat([high, low.sample(frac=1, random_state=1)]))._exhibit("sweep").numbers
    by_seed = [5, 10, 25]
    interval = stats.t.interval(0.95, 2, np.mean(by_seed), stats.sem(by_seed))
    assert points.set_index("alpha").loc[0.1, [MEAN, "low", "high"]].tolist() == approx(
        [40 / 3, *interval]
    )


@pytest.fixture
def histories():
    logs = [
        [[1, 1.0, 50], [5, 2.0, 100]],
        [[0, 0.5, 0], [2, 2.0, 80], [9, 8.0, 99.5]],
        [[1, 1.0, 90]],
        None,
    ]
    runs = table("objective", {("a", "A"): [100, 99.5], ("a", "B"): [90, None]})
    return runs.assign(fingerprint="f", problem="TOP", seconds=[4, 8, 3, None], history=logs)


def test_convergence_counts_a_run_with_no_routes_yet_as_no_score(histories):
    exhibit = Study(histories)._exhibit("convergence")
    points = exhibit.numbers.set_index("method")
    assert points.loc["A"].iloc[[0, -2, -1]][MEAN].tolist() == approx([75, 10, 0.25])
    assert points.loc["A"].seconds.iloc[[0, -1]].tolist() == [1, 8]
    assert "no routes yet counts as a gap of 100%" in exhibit.caption
    assert set(points.loc["B"][MEAN]) == {55}  # the run that failed is in it
    by_iteration = Study(histories)._exhibit("convergence", x="iteration").numbers
    gaps = by_iteration.query("method == 'A'").set_index("iteration")[MEAN]
    assert gaps[[2, 4, 5, 9]].tolist() == approx([35, 35, 10, 0.25])


@pytest.mark.parametrize(("problem", "first", "worst"), [("TOP", 80, 100), ("minsum", 400, 300)])
def test_a_late_run_leaves_a_curve_that_never_rises(problem, first, worst):
    logs = [[[1, 0.01, first], [2, 0.5, 100]]] * 9 + [[[1, 1.0, 100]]]
    runs = table("objective", {("a", "A"): [100] * 10}, fingerprint="f", seconds=1, history=logs)
    gaps = Study(runs, problem=problem)._exhibit("convergence").numbers[MEAN]
    assert gaps.is_monotonic_decreasing
    assert gaps.unique() == approx([(9 * abs(first - 100) + worst) / 10, worst / 10, 0])


def test_an_instance_with_nothing_to_score_is_reached_in_the_table_and_the_chart():
    cells = {("p5.2.a", "A"): [0], ("p5.2.e", "A"): [90]}
    runs = table("objective", cells, best_known=[0, 180], fingerprint=["f", "g"], problem="TOP")
    study = Study(runs.assign(seconds=1, history=[[], [[1, 0.5, 90]]]))
    assert study.summary().reached.tolist() == [1]
    assert study._exhibit("time_to_target", gap=0).numbers["runs (%)"].max() == 50
    assert "on p5.2.a is 0, which any run reaches" in study._exhibit("summary").caption


def test_a_set_is_named_by_its_map_only_if_it_has_several_fleets():
    runs = table("score", {(name, "A"): [1] for name in ("p4.3.c", "p5.2.e", "p5.3.e")})
    assert Study(runs).runs.set.tolist() == ["p4.3", "p5", "p5"]


def test_each_fact_is_in_one_caption_and_seconds_are_marked():
    study = Study(table("score", {("p4.2.a", m): [200] for m in "AB"}, time_limit=2), "SPR")
    made = [study._exhibit(name) for name in ("summary", "by_instance", "tests", "profile")]
    for fact in ("Each run had 2 s", "Souffriau", "Gaps are to"):
        assert sum(fact in each.caption for each in made) == 1
    assert [each.timings for each in made] == [True, False, False, False]


def test_only_the_users_method_is_tested_and_against_other_methods():
    runs = pd.DataFrame({"method": ["grasp", "A", "A"], "code": ["", "c", "c"], "beta": [0, 1, 2]})
    runs = runs.assign(instance="p4.2.a", objective=200, fingerprint="")
    study = Study(runs, "SPR", parameters=["beta"])
    one, two, spr = "A (beta=1)", "A (beta=2)", "SPR (published)"
    assert list(study.tests().index) == [(one, "grasp"), (one, spr), (two, "grasp"), (two, spr)]
    assert list(study.tests(two, against="SPR").index) == [(two, spr)]
    assert list(study.tests("A", against="A").index) == [(one, two)]
    with pytest.raises(ValueError, match="against must be one of"):
        study.tests(against="B")


def test_time_to_target_counts_the_runs_that_never_arrive(histories):
    def shares(gap):
        return Study(histories)._exhibit("time_to_target", gap=gap).numbers.to_numpy().tolist()

    assert shares(1) == [["A", 2, 50], ["A", 8, 100], ["B", 3, 0]]
    assert shares(10) == [["A", 2, 50], ["A", 8, 100], ["B", 1, 50], ["B", 3, 50]]


def test_a_profile_never_reaches_an_instance_with_a_failed_run():
    ax = Study(table("length", MTSP | {("y", "A"): [220, None]}))._exhibit("profile").content
    assert [line.get_ydata()[-1] for line in ax.lines] == [50, 100]


def test_a_record_is_said_and_one_past_a_proof_is_doubted():
    study = Study(table("score", {("rd400_gen1_m3", "A"): [225], ("p5.2.e", "A"): [185]}))
    assert study.summary().loc[("all", "A"), ["reached", "beaten"]].tolist() == [2, 2]
    assert "best-known value is beaten by A on rd400_gen1_m3 (225 against 224)" in said(study)
    assert "A proven bound is beaten by A on p5.2.e (185 against 180)" in said(study)


def test_a_length_that_rounds_to_the_published_one_equals_it():
    runs = table("longest tour", {("eil51/2", "A"): [222.7334], ("eil51/3", "A"): [159.5666]})
    assert Study(runs).runs.gap.tolist() == [0, 0]


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"time_limit": 2}, "Each run had 2 s. Gaps"),
        ({"time_limit": [2, 2, 5, 5] * 2}, "Each run had 2 to 5 s (by instance). Gaps"),
        ({"time_limit": [2] * 4 + [5] * 4}, "The budgets were unequal: 2 s for A; 5 s for B."),
        (
            {"time_limit": 2, "threads": 1, "seconds": [2] * 4 + [6] * 4},
            "B took 3.0 times its limit",
        ),
        ({"time_limit": 2, "workers": [1] * 4 + [8] * 4}, "2 s on 8 threads for B"),
        ({"seconds": [1] * 4 + [30] * 4}, "unequal time: a run took from 1 s for A to 30 s for B"),
        ({}, "do not show whether the methods had equal time"),
    ],
)
def test_budgets_are_said(columns, words):
    assert words in said(Study(table("score", TOP, **columns)))


def test_more_runs_are_said_to_favour_a_best():
    runs = table("score", {("a", "A"): [1, 2, 3], ("a", "B"): [2]})
    assert "1 to 3 runs on an instance, and more runs favour a best" in said(Study(runs))
