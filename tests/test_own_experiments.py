"""Experiments with a user's code: it is run, told apart, and run again when it changes."""

import shutil
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import nbformat
import pandas as pd
import pytest
from nbclient import NotebookClient
from support import INPUTS
from test_experiments import excel, run  # noqa: F401 (a fixture)

import toplib
from toplib import _runner
from toplib.formats import runs

TOWN = toplib.load("old_town")
SCORES = {stop: TOWN.scores[stop] for stop in (1, 2, 3)}
CALLS = []


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    CALLS.clear()


def visiting(stop):
    def visit(top):
        CALLS.append(stop)
        return [[0, stop, 14]]

    return visit


def chosen(top, place=1):
    return [[0, place, 14]]


def solver_for(stop):
    def solver(top, **_):
        CALLS.append(stop)
        return toplib.Result(top, [[0, stop, 14]])

    return solver


def test_functions_are_methods_in_a_list_in_a_dict_and_as_text(tmp_path):
    (tmp_path / "ils.py").write_text("def mine(top):\n    return [[0, 3, 14]]")
    frame = run(TOWN, [chosen, "ils.py:mine", "grasp"], {"iterations": 2})
    assert frame.method.tolist() == ["chosen", "mine", "grasp"] and not frame.error.any()
    assert frame.objective[:2].tolist() == [SCORES[1], SCORES[3]]
    assert frame.code.str.len().tolist() == [12, 12, 0]
    assert set(frame.problem) == {"TOP"} and set(frame.toplib) == {toplib.__version__}
    frame = run(TOWN, {chosen: {"place": [1, 2]}, "ils.py:mine": {}})
    assert frame.objective.tolist() == list(SCORES.values())


def test_a_row_tells_which_way_is_better():
    square = [(0, 0), (0, 1), (1, 1), (1, 0)]
    cases = [toplib.MTSP(square, 1, objective=each) for each in ("minsum", "minmax")]
    frame = run([*cases, "nowhere"], lambda mtsp: [[0, 1, 2, 3, 0]])
    assert frame.problem.tolist() == ["minsum", "minmax", ""]


def test_two_functions_of_one_name_stay_apart():
    def grasp(top):
        return [[0, 3, 14]]

    methods = [visiting(1), visiting(2), visiting(1), grasp, "grasp"]
    for _ in range(2):
        frame = run(TOWN, methods, {"iterations": 2}, path="runs.csv")
    assert frame.method.tolist() == ["visit", "visit (2)", "grasp (2)", "grasp"]
    assert frame.objective[:3].tolist() == list(SCORES.values()) and CALLS == [1, 2]
    assert toplib.load_experiment("runs.csv").code.tolist() == frame.code.tolist()


def test_functions_among_the_options_show_by_name_and_count_by_code():
    def picking(top, pick):
        return [[0, pick(), 14]]

    frame = run(TOWN, picking, {"pick": [lambda: 1, lambda: 2]}, path="runs.csv")
    assert frame["pick"].tolist() == ["lambda", "lambda (2)"]
    assert frame.objective.tolist() == [SCORES[1], SCORES[2]]
    assert run(TOWN, picking, {"pick": lambda: 3}, path="runs.csv").objective[0] == SCORES[3]
    assert toplib.load_experiment("runs.csv").code.nunique() == 3


def test_a_greedy_value_is_an_option_like_any_other():
    def far(prize, distance):
        return distance

    options = {"iterations": 1, "alpha": 1, "relinking": "none"}
    frame = run(TOWN, "grasp", options | {"greedy": [None, far]}, keep="routes")
    alone = [toplib.solve(TOWN, "grasp", greedy=each, **options).routes for each in (None, far)]
    assert frame.solution.tolist() == alone and frame.greedy[1] == "far"
    assert frame.code.str.len().tolist() == [0, 12]


def faulty(top, seed):
    if seed == 0:
        return [[0, 1, 1, 14]]
    if seed == 1:
        sys.exit(3)
    return [[0, 1 // (seed - 2), 14]]


def faulty_solver(top, seed, **_):
    return toplib.Result(top, faulty(top, seed))


@pytest.mark.parametrize("how", [{"methods": faulty}, {"solver": faulty_solver}])
def test_a_fault_costs_one_row_and_names_its_line(how):
    frame = run(TOWN, seeds=4, path="runs.csv", **how)
    assert frame.status.tolist() == ["error", "error", "error", "feasible"]
    first = faulty.__code__.co_firstlineno
    assert all(
        "faulty" in error and "test_own_experiments.py" in error for error in frame.error[:3]
    )
    assert f"line {first + 4} " in frame.error[1] and "SystemExit" in frame.error[1]
    assert f"line {first + 5} " in frame.error[2] and "ZeroDivisionError" in frame.error[2]


def test_a_shared_parameter_that_a_function_lacks_costs_its_row():
    frame = run(TOWN, [visiting(1), "grasp"], {"alpha": 0.5, "iterations": 2})
    assert frame.status.tolist() == ["error", "feasible"]
    assert "visit" in frame.error[0] and "alpha" in frame.error[0] and "line" in frame.error[0]


def test_a_solvers_result_is_checked_and_timed(monkeypatch):
    def loose(top, **_):
        return toplib.Result(top.replace(tmax=999), [list(range(15))])

    def inflated(top, **_):
        return toplib.Result(top.replace(scores=top.scores * 2), [[0, 1, 14]], stats={1: top})

    assert "InvalidSolution" in run(TOWN, solver=loose).error[0]
    assert "must return a Result, not NoneType" in run(TOWN, solver=lambda *_, **__: None).error[0]
    monkeypatch.setattr(_runner, "clock", iter([10.0, 12.5]).__next__)
    row = run(TOWN, solver=inflated, path="runs.csv").iloc[0]
    assert (row.objective, row.seconds) == (SCORES[1], 2.5)
    assert "old_town" in toplib.load_experiment("runs.csv")["1"][0]


def test_changed_code_runs_again_and_the_old_rows_stay(monkeypatch):
    for stop in (1, 2, 1):
        frame = run(TOWN, "grasp", seeds=2, path="runs.csv", solver=solver_for(stop))
        assert frame.objective.tolist() == [SCORES[stop]] * 2
        monkeypatch.setattr(_runner, "__version__", "9.0.0")
    assert CALLS == [1, 1, 2, 2]
    assert run(TOWN, "grasp", path="runs.csv").objective[0] > max(SCORES.values())
    stored = toplib.load_experiment("runs.csv")
    assert stored.groupby("code", sort=False).size().tolist() == [2, 2, 1]
    assert stored.toplib.tolist() == [toplib.__version__] * 2 + ["9.0.0"] * 3


def test_an_option_with_a_columns_name_yields():
    frame = run(TOWN, lambda top, code: [[0, code, 14]], {"code": 2})
    assert frame.columns.is_unique and frame.option_code[0] == 2


def test_a_file_of_format_2_opens_whole_and_resumes(tmp_path):
    """Release 0.2.0 wrote it: two rows of GRASP, three by a `solver`, and one that failed."""
    path = shutil.copy(INPUTS / "experiment_v2.csv", tmp_path / "runs.csv")
    old = toplib.load_experiment(path)
    assert old.code.tolist() == ["", "", "unknown", "unknown", "unknown", ""]
    assert not old.toplib.any() and not old.problem.any()
    released = "instance fingerprint method iterations boost seed objective bound status seconds"
    assert list(old.columns[:12]) == [*released.split(), "cpu_seconds", "error"]

    assert run(TOWN, "grasp", {"iterations": [5, 6]}, path=path).toplib.tolist() == [
        "",
        toplib.__version__,
    ]
    assert (
        "no option 'boost'" in run(TOWN, "grasp", {"iterations": 5, "boost": 2}, path=path).error[0]
    )
    frame = run(TOWN, ["grasp", "mine"], {"iterations": 5}, path=path, solver=solver_for(2))
    assert frame.objective.tolist() == [SCORES[2]] * 2
    stored = toplib.load_experiment(path)
    assert len(stored) == len(pd.read_csv(path)) == 10
    pd.testing.assert_frame_equal(stored[:6][old.columns], old, check_dtype=False)


def test_a_last_line_that_is_torn_anywhere_is_dropped_or_whole(tmp_path):
    path = tmp_path / "runs.csv"
    run(TOWN, chosen, seeds=2, path=path)
    content, whole = path.read_bytes(), runs.read_rows(path)
    for end in range(content.rindex(b"\n", 0, -1), len(content)):
        path.write_bytes(content[:end])
        assert runs.read_rows(path) == whole[: 2 if end == len(content) - 1 else 1]


def test_a_pending_file_is_read_in_linear_time(tmp_path, monkeypatch):
    path = tmp_path / "runs.csv"
    run(TOWN, chosen, path=path)
    (row,) = runs.read_rows(path)
    runs.write_rows(runs.pending_path(path), [row | {"seed": seed} for seed in range(500)])
    looks, call_key = [], runs.call_key
    monkeypatch.setattr(runs, "call_key", lambda row: looks.append(1) or call_key(row))
    assert toplib.load_experiment(path).seed.tolist() == list(range(500)) and len(looks) == 501


@pytest.mark.filterwarnings("ignore:.*open in Excel")
@pytest.mark.parametrize("with_excel", [False, True])
def test_calls_in_several_threads_lose_no_row(tmp_path, excel, with_excel):  # noqa: F811
    path = tmp_path / "runs.csv"

    def toggling(top, seed, **_):
        if with_excel:
            excel.add(path) if seed % 6 < 3 else excel.clear()
        time.sleep(0)
        return toplib.Result(top, [[0, 1, 14]])

    def calls(first):
        for start in range(first, first + 30, 10):
            run(["old_town", "nowhere"], seeds=range(start, start + 10), path=path, solver=toggling)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(calls, [0, 30, 60, 60]))
    assert sorted(toplib.load_experiment(path).seed) == sorted([*range(90)] * 2)


def test_a_run_may_itself_write_to_the_file():
    def nesting(top):
        run(top, chosen, path="runs.csv")
        return [[0, 2, 14]]

    run(TOWN, nesting, path="runs.csv")
    assert toplib.load_experiment("runs.csv").method.tolist() == ["chosen", "nesting"]


@pytest.mark.slow
def test_calls_in_several_processes_lose_no_row():
    code = """
import sys, toplib
for start in range(int(sys.argv[1]), 900, 30):
    seeds, method = range(start, start + 10), lambda top: [[0, 1, 14]]
    toplib.experiment("old_town", method, seeds=seeds, path="runs.csv", progress=False)
    toplib.experiment("nowhere", path="runs.csv", progress=False)  # has the file written anew
"""
    children = [
        subprocess.Popen([sys.executable, "-c", code, first]) for first in ("0", "10", "20")
    ]
    assert [child.wait() for child in children] == [0, 0, 0]
    assert sorted(toplib.load_experiment("runs.csv").query("error == ''").seed) == list(range(900))


@pytest.mark.slow
def test_workers_run_the_code_as_it_is_and_say_what_cannot_reach_them(tmp_path):
    (tmp_path / "ils.py").write_text(
        "import early\ndef mine(top):\n    import late\n"
        "    return [[0, early.A, 14], [0, late.B, 14]]"
    )
    for first, second in [(1, 2), (3, 2), (3, 1)]:
        (tmp_path / "early.py").write_text(f"A = {first}")
        (tmp_path / "late.py").write_text(f"B = {second}")
        frame = run(TOWN, "ils.py:mine", seeds=4, workers=2, path="runs.csv")
        assert frame.objective.tolist() == [SCORES[first] + SCORES[second]] * 4
    lock = threading.Lock()
    frame = run(TOWN, [lambda top: lock, chosen], workers=2)
    assert "cannot be sent to a worker" in frame.error[0] and frame.objective[1] == SCORES[1]


CELLS = [
    "import joblib, numba, toplib\nfrom distributed import Client\nLAST = 14",
    "@numba.njit\ndef pick(seed):\n    return seed + 1",
    "def mine(top, seed):\n    stop = pick(seed)\n    assert seed < 2\n    yield [[0, stop, LAST]]",
    """
def rows(**options):
    frame = toplib.experiment("old_town", mine, seeds=3, progress=False, **options)
    return frame[["objective", "error", "code"]]

alone = rows()
assert alone.objective[:2].tolist() == toplib.load("old_town").scores[1:3].tolist()
assert "mine" in alone.error[2] and "line 3 of its cell" in alone.error[2], alone.error[2]
assert rows(workers=2).equals(alone)
local = dict(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
with Client(**local) as client, joblib.parallel_config(backend="dask"):
    assert rows().equals(alone)
    print(sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) >= 3)
""",
]


@pytest.mark.slow
def test_a_function_from_a_cell_runs_in_processes_and_on_dask():
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in CELLS])
    NotebookClient(notebook, timeout=400).execute()
    assert "True\n" in [output.get("text") for output in notebook.cells[-1].outputs]
