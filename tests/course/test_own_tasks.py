"""A paper's runs know the user's code, and not ours."""

import pytest
import toy_paper

import toplib
from toplib.course._job import Job, Stock, Task
from toplib.course._look import Look
from toplib.course._recipe import Recipe

CALLS = []


@pytest.fixture
def new_job(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    CALLS.clear()
    paper, _ = toy_paper.opened()
    return lambda stock=paper._stock: Job(paper._desk.shelf, stock, lambda share: None)


def visiting(stop):
    def grasp(top, **_):
        CALLS.append(stop)
        return [[0, stop, top.n - 1]]

    return grasp


def test_a_function_is_remembered_by_its_code(new_job, tmp_path):
    town = toplib.load("old_town")

    def objective(method):
        job = new_job()
        ((row,),) = job.finished([Task(job.instances([town])[0], method)])
        return row["objective"]

    assert [objective(visiting(stop)) for stop in (1, 2, 1)] == town.scores[[1, 2, 1]].tolist()
    assert CALLS == [1, 2]
    for stop in (2, 3):
        (tmp_path / "ils.py").write_text(f"def mine(top):\n    return [[0, {stop}, 14]]")
        assert objective("ils.py:mine") == town.scores[stop]


def test_no_stored_run_stands_in_for_a_users_function(new_job):
    job = new_job()
    (entry,) = job.instances([toplib.load("p5.3.m")])
    unsaid = {"grasp_protocol": {"greedy": "grasp"}}
    tasks = [
        Task(entry, "grasp", stored={"grasp_protocol": {}}),
        Task(entry, visiting(1), stored={"grasp_protocol": {}}),
        Task(entry, "grasp", {"greedy": visiting(1)}, stored=unsaid),
    ]
    assert [len(rows) for rows in job.known(tasks)] == [1, 0, 0]


def test_a_saved_command_outlives_an_edit_of_our_solver(new_job):
    job = new_job()
    task = Task(job.instances(["old_town"])[0], visiting(1))
    rows = job.finished([task._replace(solver=lambda *given, **more: toplib.solve(*given, **more))])
    recipe = Recipe("toy", "table", "table", [], Look(), {}, {}, job.account().rows, {}, "")
    assert new_job(Stock(None, recipe)).finished([task]) == rows and CALLS == [1]
