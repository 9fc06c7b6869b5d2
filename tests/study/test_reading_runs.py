"""Runs as people save them read like clean ones, and no two settings share a mean."""

import io

import numpy as np
import pandas as pd
import pytest

import toplib
from toplib import Study

CLEAN = """instance,method,seed,score,seconds
p4.2.s,tabú,1,1304,1.5
p4.2.s,tabú,2,1290,2.25
p4.2.s,greedy,1,1200,0.5
p4.2.s,greedy,2,,
"""
SAVED = {
    "a row of units": CLEAN.replace("seconds\n", "time\n,,,points,s\n"),
    "german excel": "Ergebnisse vom 3.5.\r\n;;;;\r\nLauf;Laufzeit [s];Verfahren;Instanz;Gewinn\r\n"
    "1;1,5;tabú;p4.2.s.txt;1.304\r\n2;2,25;tabú;p4.2.s.txt;1.290\r\n1;0,5;greedy;p4.2.s.txt;1.200"
    "\r\n2;-;greedy;p4.2.s.txt;#NV\r\n;;;Mittelwert;1.265\r\n",
    "a log": "# my solver\nfile  algo  run  profit  time_ms\ndata/p4.2.s.txt tabú 1 1304 1500\n"
    "data/p4.2.s.txt tabú 2 1290 2250\nfile algo run profit time_ms\n"
    "data/p4.2.s.txt greedy 1 1200 500\ndata/p4.2.s.txt greedy 2 FAILED\n",
    "pandas": ",Instance,Algorithm,Run,Objective value,Elapsed,Gap\n"
    "0,p4.2.s,tabú,1,1304,0:00:01.5,0\n"
    "1,p4.2.s,tabú,2,1290,2.25 s,1\n2,p4.2.s,greedy,1,1200,0.5s,8\n3,p4.2.s,greedy,2,nan,,\n",
}


def read(text, encoding="utf-8", **keywords):
    return Study(io.BytesIO(text.encode(encoding)), **keywords)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize("text", SAVED.values(), ids=SAVED)
def test_a_saved_file_reads_like_a_clean_one(text, encoding):
    runs = read(text, encoding).runs
    assert runs.objective.tolist() == [1304, 1290, 1200, 0]
    pd.testing.assert_frame_equal(runs, read(CLEAN).runs)


def test_a_workbook(tmp_path):
    pd.read_csv(io.StringIO(CLEAN)).to_excel(tmp_path / "runs.xlsx", startrow=2, startcol=1)
    pd.testing.assert_frame_equal(Study(tmp_path / "runs.xlsx").runs, read(CLEAN).runs)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instance,method,objective\na,A,1", 'a higher or a lower .objective. .* problem="TOP"'),
        ("instance,method,objective\nc101,A,1", "a higher or a lower"),
        ("instance,method,length\np4.2.a,A,24", "p4.2.a is a TOP, but the objective is read from"),
        ("instance,method,score\np4.2.a,A,-206", "scores are negative"),
        ("instance,method,score\na,A,1\na,A,1O", "line 3: column 'score' holds '1O'"),
        ("instance;method;score\na;A;1.304", "line 2: '1.304' .* pass decimal="),
        ("instance,method,score\na,A,1,5", "line 2: it has 4 cells, and the header 3"),
        ("instance,method,score\na,A,1\n,B,2", "line 3: column 'instance' has no value"),
        ("instance,method,score,profit\na,A,1,2", "'score' and 'profit' may each be the objective"),
        ("instance,GRASP,ILS\na,1,2", "is known as the objective; name it.*pandas.melt"),
        ("instance,method,score\n", "there are no runs"),
        ("instance,method,score\na,A,error", "every run failed"),
    ],
)
def test_what_cannot_be_told_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_the_user_can_tell_it():
    text = "which,who,f(x)\na,A,10\na,B,8"
    columns = {"instance": "which", "method": "who", "objective": "f(x)"}
    assert read(text, columns=columns, problem="TOP").runs.gap.tolist() == [0, 20]
    assert read(text, columns=columns, problem="minsum").runs.gap.tolist() == [25, 0]
    assert "A lower 'cost' is taken to be better" in str(read("instance,method,cost\na,A,1"))


def design(**axes):
    index = pd.MultiIndex.from_product([*map(list, axes.values())], names=axes)
    rng = np.random.default_rng(0)
    runs = index.to_frame(index=False).assign(method="A", score=rng.integers(50, 99, len(index)))
    return runs.assign(moves=rng.integers(0, 4, len(runs)), n=runs.instance.map(ord))


@pytest.mark.parametrize("seeds", ["shared", "own", "none"])
def test_a_column_of_settings_is_told_from_one_of_outcomes(seeds):
    runs = design(instance="abc", kick=[2, 5], seed=range(4))
    runs = {"shared": runs, "own": runs.assign(seed=runs.index), "none": runs.drop(columns="seed")}
    assert set(Study(runs[seeds]).runs.method) == {"A (kick=2)", "A (kick=5)"}
    assert set(Study(runs[seeds], parameters=[]).runs.method) == {"A"}


def test_settings_that_ran_once_each_stay_apart():
    runs = design(instance="a", kick=[2, 5, 7], seed=[1]).drop(columns="moves")
    assert Study(runs).runs.method.nunique() == 3


@pytest.fixture(scope="module")
def ours(tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "runs.csv"

    def experiment(method, grid):
        instances = ["p5.2.k", "old_town"]
        return toplib.experiment(
            instances, method, grid, 2, path=path, keep="history", progress=False
        )

    def stay(instance, *, detour=False):
        return [[0, 1, instance.n - 1]] if detour else [[0, 2, instance.n - 1]]

    parts = [experiment("grasp", {"alpha": [0.2, 0.8], "iterations": 5})]
    parts.append(experiment(stay, {"detour": [False, True]}))
    return path, pd.concat(parts)


def test_our_own_runs_read_alike_however_they_were_kept(ours, tmp_path):
    path, joined = ours
    expected = Study(path).summary()
    labels = ["grasp (alpha=0.2)", "grasp (alpha=0.8)", "stay (detour=False)", "stay (detour=True)"]
    assert list(expected.loc["all"].index) == labels
    joined.to_csv(tmp_path / "pandas.csv", sep=";", decimal=",")
    pd.read_csv(path, dtype=str).to_csv(tmp_path / "excel.csv", sep=";", index=False)
    twice = pd.concat([joined, joined])
    for source in (joined, twice, tmp_path / "pandas.csv", tmp_path / "excel.csv"):
        study = Study(source)
        pd.testing.assert_frame_equal(study.summary(), expected)
        assert not isinstance(study._exhibit("convergence"), str)


def test_counts_of_iterations_are_no_settings(ours):
    grasp = ours[1].query("method == 'grasp'").dropna(axis=1, how="all")
    timed = grasp.drop(columns=["iterations", "stats_iterations"]).query("alpha == 0.2")
    timed = timed.assign(method="timed", time_limit=1, iterations=[7, 8, 9, 10])
    for parts in ([grasp, timed], [timed, grasp]):
        study = Study(pd.concat(parts))
        assert study.runs.method.nunique() == 3
        assert "1 s for timed" in str(study) and "5 iterations for grasp" in str(study)


def test_versions_of_a_users_code_stay_apart(ours):
    old = ours[1].query("detour == True")
    study = Study(pd.concat([old, old.assign(code="abcdef123456", objective=1.0)]))
    assert list(study.runs.method.unique()) == [
        f"stay (code {old.code.iloc[0][:6]})",
        "stay (code abcdef)",
    ]
    assert "The code of stay has 2 versions" in str(study)


def test_a_direction_that_the_runs_deny(ours):
    with pytest.raises(ValueError, match=r"the runs show that p5\.2\.k is a TOP"):
        Study(ours[0], problem="minsum")
