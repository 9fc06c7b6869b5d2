"""HiGHS under a deadline that we own.

Its `time_limit` is compared with a clock that runs on across the solves of one object, and it is
checked only now and then, so it can be overrun; its maintainers confirm both. We therefore offset
the limit, ask for an interrupt through the documented callbacks, and wait in another thread.

The first solve in a thread fixes that thread's number of workers, and a later model that asks for
another number fails. So we never solve in the caller's thread, and leave it to their own models.
"""

import threading
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Any

import highspy
from highspy.highs import HighsCallbackEvent

from toplib.runtime.run import Run

GRACE_SECONDS = 0.25
OPTIMAL = highspy.HighsModelStatus.kOptimal
INFEASIBLE = highspy.HighsModelStatus.kInfeasible


class GaveUp(ValueError):
    """An exact method ran out of time or room. What it had proven until then still holds."""


class NoSolution(GaveUp):
    """HiGHS has proven that a model has no solution."""


def new_highs(**options: Any) -> Any:
    """A silent solver."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "parallel": "off", **options}.items():
        highs.setOptionValue(name, value)
    return highs


def check_time(run: Run) -> None:
    """Raise `GaveUp` if the run is over."""
    if run.over():
        raise GaveUp("The time limit was reached before a proof.")


def _set_limits(highs: highspy.Highs, run: Run) -> None:
    highs.setOptionValue("time_limit", highs.getRunTime() + run.remaining)
    highs.setOptionValue("threads", 1)


def run_small_lp(highs: highspy.Highs, run: Run, thread: Executor | None = None) -> None:
    """Solve an LP that takes milliseconds. Try a cold start if a warm one fails.

    A `thread` that is kept for many solves saves starting one for each.
    """
    thread = thread or ThreadPoolExecutor(1)
    for _ in range(2):
        check_time(run)
        _set_limits(highs, run)
        thread.submit(highs.run).result()
        if highs.getModelStatus() == OPTIMAL:
            return
        highs.clearSolver()
    check_time(run)
    raise GaveUp("HiGHS could not solve a master problem.")


def run_in_thread(highs: highspy.Highs, run: Run, enough: threading.Event | None = None) -> bool:
    """Solve until done, `enough` is set or the run ends; return whether HiGHS came back.

    If it did not, it stops at its next callback, and `highs` must not be touched again.
    """
    enough = enough or threading.Event()

    def interrupt(event: HighsCallbackEvent) -> None:
        if enough.is_set():
            event.interrupt()

    callbacks = (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt)
    for callback in callbacks:
        callback.subscribe(interrupt)
    _set_limits(highs, run)
    thread = threading.Thread(target=highs.run)
    thread.start()
    try:
        while thread.is_alive() and not run.over():
            thread.join(0.02)
    finally:
        enough.set()
    thread.join(GRACE_SECONDS)
    if thread.is_alive():
        return False
    for callback in callbacks:
        callback.unsubscribe(interrupt)
    return True
