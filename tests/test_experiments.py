import math
import re
import shutil
import subprocess
import sys
import threading
from pathlib import Path
from types import MappingProxyType, SimpleNamespace

import joblib
import pytest
from support import INPUTS, ROOT

import toplib
from toplib.runtime._code import function_from

GRID = (["p5.2.e", "old_town"], "grasp", {"alpha": [0.3, 0.9], "iterations": 20}, 3)


def run(*arguments, **options):
    return toplib.experiment(*arguments, progress=False, **options)


def test_a_grid_has_a_row_for_each_run():
    frame = run(*GRID, keep="routes")
    assert len(frame) == len(frame.groupby(["instance", "alpha", "seed"])) == 12
    row = frame.iloc[5]
    alone = toplib.solve(
        toplib.load(row.instance), "grasp", alpha=row.alpha, seed=row.seed, iterations=20
    )
    assert (row.objective, row.solution) == (alone.objective, alone.routes)


def test_failures_are_rows_and_are_not_doubled(tmp_path):
    path = tmp_path / "runs.csv"
    for _ in range(2):
        frame = run(["old_town", "nowhere"], ["grasp", "two_phase"], path=path)
    assert frame.status.tolist() == ["feasible", "error", "error", "error"]
    assert "does not solve the TOP" in frame.error[1] and "no instance 'nowhere'" in frame.error[2]
    assert len(toplib.load_experiment(path)) == 4


def test_it_resumes_after_a_kill_that_tears_a_line(tmp_path, monkeypatch):
    path, script = tmp_path / "runs.csv", tmp_path / "mortal.py"
    script.write_text(f"""
import os, toplib
CALLS = []
def solver(instance, **options):
    CALLS.append(options)
    if instance.name == "old_town" and options["seed"] == 1 and "SPARED" not in os.environ:
        os._exit(9)
    return toplib.solve(instance, **options)
if __name__ == "__main__":
    toplib.experiment(*{GRID!r}, path={str(path)!r}, solver=solver, progress=False)""")
    assert subprocess.run([sys.executable, script]).returncode == 9
    path.write_bytes(path.read_bytes()[:-3])
    monkeypatch.setenv("SPARED", "1")
    solver = function_from(f"{script}:solver")
    resumed = run(*GRID, path=path, solver=solver)
    assert len(solver.__globals__["CALLS"]) == 6 and len(toplib.load_experiment(path)) == 12
    assert resumed.objective.tolist() == run(*GRID).objective.tolist()


@pytest.fixture
def excel(monkeypatch):
    """The set of files that may be read, but not written or replaced, as under Excel's lock."""
    held, open_, replace = set(), Path.open, Path.replace

    def check(path):
        if path in held:
            raise PermissionError(13, "Permission denied", str(path))

    def guarded_open(path, mode="r", *arguments, **options):
        check(None if mode[0] == "r" else path)
        return open_(path, mode, *arguments, **options)

    monkeypatch.setattr(Path, "open", guarded_open)
    monkeypatch.setattr(Path, "replace", lambda path, to: check(to) or replace(path, to))
    return held


def test_rows_move_in_when_excel_lets_go_during_the_run(tmp_path, excel):
    path, counts = tmp_path / "runs.csv", []

    def solver(instance, **options):
        counts.append(len(toplib.load_experiment(path)))
        excel.add(path) if 3 <= len(counts) < 8 else excel.clear()
        return toplib.solve(instance, **options)

    with pytest.warns(UserWarning, match=r"open in Excel.*runs\.csv\.pending") as caught:
        frame = run(*GRID, path=path, solver=solver)
    assert len(caught) == 1 and counts == list(range(12))
    assert list(tmp_path.glob("runs*")) == [path]
    assert toplib.load_experiment(path).equals(frame)


def test_a_file_that_stays_locked_loses_and_doubles_no_row(tmp_path, excel):
    path, pending = tmp_path / "runs.csv", tmp_path / "runs.csv.pending"
    assert run(*GRID[:3], 1, path=path, solver=None).status.tolist() == ["error"] * 4
    excel.add(path)
    for seeds in (2, 3):
        with pytest.warns(UserWarning, match="open in Excel"):
            frame = run(*GRID[:3], seeds, path=path)
        assert len(toplib.load_experiment(path)) == 4 * seeds
        pending.write_bytes(left := pending.read_bytes() + b"1,torn by a ki")
    excel.clear()
    for _ in range(2):
        assert run(*GRID, path=path, solver=None).equals(frame)  # nothing runs again
        assert len(path.read_text().splitlines()) == 13 and not pending.exists()
        pending.write_bytes(left)  # as if killed just before its removal


def test_the_slurm_example_waits_for_all_its_workers(monkeypatch):
    from distributed import LocalCluster

    class Queue(LocalCluster):
        """Its jobs start after `scale` has returned."""

        def __init__(self, cores, processes, **_):
            self.per_job = processes
            local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
            local |= {"processes": False, "worker_dashboard_address": "127.0.0.1:0"}
            super().__init__(n_workers=0, threads_per_worker=cores // processes, **local)

        def scale(self, n=0, jobs=0):
            if jobs:
                threading.Timer(0.5, super().scale, [jobs * self.per_job]).start()

    monkeypatch.setitem(sys.modules, "dask_jobqueue", SimpleNamespace(SLURMCluster=Queue))
    count = SimpleNamespace(datasets=toplib.datasets)
    count.experiment = lambda *_, **__: joblib.effective_n_jobs(None)
    page, names = (ROOT / "docs" / "api.md").read_text("utf-8"), {"toplib": count}
    example = re.search(r"```py\n(import joblib.*?)```", page, re.DOTALL)[1]
    # Two cores a job in place of eight: a busy machine may not close 32 workers in Dask's time.
    exec(re.sub(r"\b8\b", "2", example), names)
    assert names["runs"] == 4 * 2


def test_another_instance_under_the_same_label_is_another_run(tmp_path):
    path = tmp_path / "runs.csv"
    short, long = (run({"=town": toplib.load("old_town", tmax=t)}, path=path) for t in (5, 9))
    assert short.objective[0] < long.objective[0]
    assert toplib.load_experiment(path).instance.tolist() == ["=town"] * 2
    assert ",'=town," in path.read_text()


@pytest.mark.parametrize("content", ["name,x\nA,1\n", "notes"])
def test_a_foreign_file_is_left_alone(tmp_path, content):
    path = tmp_path / "mine.csv"
    path.write_text(content)
    with pytest.raises(ValueError, match=r"mine\.csv, line 1"):
        run(*GRID, path=path)
    assert path.read_text() == content


def test_format_1_opens():
    frame = toplib.load_experiment(INPUTS / "experiment_v1.csv")
    assert frame[["instance", "alpha", "seed", "objective"]].to_numpy().tolist() == [
        ["p5.2.e", 0.5, 0, 180]
    ]


INF = math.inf
SOME_FAIL = {
    "cut": toplib.MTSP(
        None, 1, matrix=[[0, 1, 1, INF], [1, 0, 1, INF], [1, 1, 0, INF], [INF, INF, INF, 0]]
    ),
    "star": toplib.MTSP(
        None, 1, matrix=[[0, 1, 2, 3], [1, 0, INF, INF], [2, INF, 0, INF], [3, INF, INF, 0]]
    ),
    "square": toplib.MTSP([(0, 0), (0, 1), (1, 1), (1, 0)], 1),
    "far": toplib.TOP([(0, 0), (1, 1), (9, 0)], [0, 5, 0], 1, 2),
}


def test_an_mtsp_with_no_routes_wins_no_minimum_and_lowers_no_mean(tmp_path):
    path = tmp_path / "runs.csv"
    frame = run(SOME_FAIL, "search", {"iterations": 100}, path=path)
    assert frame.objective.fillna(-1).tolist() == [-1, -1, 4, 0]
    assert frame.objective[:3].min() == frame.objective[:3].mean() == 4
    assert [line.split(",")[6] for line in path.read_text().splitlines()[1:]] == [
        "",
        "",
        "4.0",
        "0.0",
    ]
    resumed = run(SOME_FAIL, "search", {"iterations": 100}, path=path, solver=None)
    for other in (resumed, toplib.load_experiment(path)):
        assert other[frame.columns].equals(frame)


def test_format_1s_zero_is_no_length_and_its_grid_resumes(tmp_path):
    """An earlier release wrote the file. Its last row is by a method that solves only TOPs."""
    path = shutil.copy(INPUTS / "experiment_v1_no_routes.csv", tmp_path / "runs.csv")
    written = path.read_text()
    assert toplib.load_experiment(path).objective.fillna(-1).tolist() == [-1, -1, 4, -1, 0]
    frame = run(SOME_FAIL, "search", {"iterations": 100}, path=path, solver=None)
    assert frame.objective.fillna(-1).tolist() == [-1, -1, 4, 0] and not any(frame.error)
    assert path.read_text() == written
    frame = run(SOME_FAIL, "search", {"iterations": 100}, 2, path=path)
    assert frame.objective.fillna(-1).tolist() == [-1, -1, -1, -1, 4, 4, 0, 0]
    assert path.read_text().splitlines()[1:6] == [f"{row},,," for row in written.splitlines()[1:]]
    assert len(toplib.load_experiment(path)) == 9


HOT, COOL = {"hot": 0.5, "cold": 0.1}, {"hot": 0.2}


@pytest.mark.parametrize(
    ("methods", "parameters", "tunings"),
    [
        ("search", {"tuning": HOT, "iterations": 50}, [HOT]),
        ("search", {"tuning": MappingProxyType(HOT), "iterations": 50}, [HOT]),
        ("search", [{"tuning": {}, "iterations": 50}], [{}]),
        ({"search": {"tuning": [HOT, COOL]}}, {"iterations": 50}, [HOT, COOL]),
    ],
)
def test_a_dict_is_one_value(tmp_path, methods, parameters, tunings):
    path, top = tmp_path / "runs.csv", toplib.datasets.uniform(40)
    frame = run([top], methods, parameters, path=path, keep="routes")
    alone = [toplib.solve(top, iterations=50, tuning=tuning).routes for tuning in tunings]
    assert frame.tuning.tolist() == tunings and frame.solution.tolist() == alone
    resumed = run([top], methods, parameters, path=path, solver=None)
    for other in (resumed, toplib.load_experiment(path)):
        assert other[frame.columns].equals(frame)


def test_processes_and_a_dask_cluster_give_the_same_rows(tmp_path):
    from distributed import Client

    expected = run(*GRID).objective.tolist()
    assert run(*GRID, workers=2).objective.tolist() == expected
    cluster = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with Client(**cluster) as client, joblib.parallel_config(backend="dask"):
        assert run(*GRID, path=tmp_path / "runs.csv").objective.tolist() == expected
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) >= 12


def test_a_sets_name_stands_for_its_instances():
    grid = {"iterations": 1}
    runs = toplib.experiment(["p5.4", "p5.4.b", "old_town"], "grasp", grid, progress=False)
    letters = "abcdefghijklmnopqrstuvwxyz"
    assert list(runs.instance) == [*(f"p5.4.{letter}" for letter in letters), "old_town"]
    assert not runs.error.any()
    labelled = toplib.experiment({"grid": "p6"}, "grasp", grid, progress=False)
    assert len(labelled) == 42 and labelled.instance[0] == "grid: p6.2.a"
    with pytest.raises(ValueError, match=r"set of 26 instances, 'p5.4.a' to 'p5.4.z'"):
        toplib.load("p5.4")
