"""The clock, against a fake time: nothing here depends on the machine's speed."""

import threading
from types import SimpleNamespace

import pytest
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

from toplib.runtime import stopwatch
from toplib.runtime.stopwatch import clock, cpu_clock, share_clock


@pytest.fixture
def now(monkeypatch):
    fake = SimpleNamespace(seconds=0.0)
    time = SimpleNamespace(perf_counter=lambda: fake.seconds, process_time=lambda: fake.seconds / 2)
    monkeypatch.setattr(stopwatch, "time", time)
    monkeypatch.setattr(stopwatch._this_thread, "pauses", stopwatch._Pauses())
    return fake


def test_compiling_is_off_the_clock_even_when_nested(now):
    with global_compiler_lock:
        now.seconds += 5
        with global_compiler_lock:
            now.seconds += 5
        now.seconds += 5
    now.seconds += 1
    assert (clock(), cpu_clock()) == (1, 0.5)


def test_loading_stays_off_the_clock_after_it_has_used_the_compiler(now):
    with stopwatch._paused():
        now.seconds += 5
        with global_compiler_lock:
            now.seconds += 5
        now.seconds += 5
    now.seconds += 1
    assert (clock(), cpu_clock()) == (1, 0.5)


@pytest.mark.parametrize("helper", [False, True])
def test_another_threads_compiling_stops_the_clock_only_if_it_is_our_helper(now, helper):
    compiling, done, join_us = threading.Event(), threading.Event(), share_clock()

    def compile_for_a_while():
        if helper:
            join_us()
        with global_compiler_lock:
            compiling.set()
            done.wait(60)

    (thread := threading.Thread(target=compile_for_a_while)).start()
    assert compiling.wait(60)
    now.seconds += 16
    during = clock()
    done.set()
    thread.join()
    assert during == clock() == (0 if helper else 16)


def test_an_interrupted_wait_does_not_stop_the_clock_for_good(now):
    for _ in range(2):  # numba says that it waits for the lock, and never that it has it
        event.start_event("numba:compiler_lock")
    before = clock()
    now.seconds += 3
    with global_compiler_lock:
        now.seconds += 10
    assert clock() - before == 3
