"""HiGHS fixes a thread's number of workers at its first solve. The user's thread is theirs."""

import threading
from concurrent.futures import ThreadPoolExecutor

import highspy
import pytest

import toplib
from toplib.datasets import uniform
from toplib.top.evolutionary import best_near

TOP, MTSP = uniform(10, tmax=130), uniform(7, problem="mtsp")
USES = {
    "bcp": lambda: toplib.solve(TOP, "bcp", incumbent=False).objective,
    "thesis": lambda: toplib.solve(TOP, "bcp", incumbent=False, pricing="thesis").objective,
    "evolutionary": lambda: toplib.solve(TOP, "evolutionary", iterations=1).bound,
    "best_near": lambda: best_near([toplib.solve(TOP, "grasp", iterations=1)], 9).stats,
    "mip": lambda: toplib.solve(TOP, "mip", incumbent=False).objective,
    "mtsp": lambda: toplib.solve(MTSP, "mip").bound,
    "lp_bound": lambda: toplib.formulate(TOP, "arc").lp_bound(),
}


def own_model():
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("threads", 2)
    x, y = model.addIntegral(ub=3), model.addIntegral(ub=3)
    model.addConstr(2 * x + 2 * y <= 7)
    model.maximize(x + y)
    return model.getObjectiveValue() if model.getModelStatus().name == "kOptimal" else None


def in_a_new_thread(*steps):
    with ThreadPoolExecutor(1) as thread:
        return [thread.submit(step).result() for step in steps]


@pytest.mark.parametrize("use", USES)
def test_a_model_with_two_threads_works_before_and_after_ours(use):
    ours, theirs = in_a_new_thread(USES[use], own_model)
    assert theirs == 3
    assert in_a_new_thread(own_model, USES[use], own_model) == [3, ours, 3]


def test_bcp_leaves_no_thread_behind():
    before = set(threading.enumerate())
    USES["bcp"]()
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
        assert not thread.is_alive()
