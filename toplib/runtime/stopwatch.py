"""A clock for each thread, which stands still while that thread waits for the compiler."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from toplib.runtime._hooks import listen, optional


class _Pauses:
    """The time that a thread and its helpers have spent on compiling, overlaps counted once."""

    def __init__(self) -> None:
        self.seconds = 0.0  # of the pauses that are over
        self.since = 0.0  # when the present pause began
        self.cpu_seconds = 0.0  # the same two, in the process's CPU time
        self.cpu_since = 0.0
        self.waiting: set[int] = set()  # the threads that are compiling, or queueing to
        self.lock = threading.RLock()

    def begin(self) -> None:
        with self.lock:
            self.waiting.discard(threading.get_ident())
            if not self.waiting:
                self.since = time.perf_counter()
                self.cpu_since = time.process_time()
            self.waiting.add(threading.get_ident())

    def end(self) -> None:
        with self.lock:
            if self.waiting == {threading.get_ident()}:
                self.seconds += time.perf_counter() - self.since
                self.cpu_seconds += time.process_time() - self.cpu_since
            self.waiting.discard(threading.get_ident())

    def now(self) -> float:
        with self.lock:
            # Who asks the time is not compiling, even if an interrupt kept numba from saying so.
            self.waiting.discard(threading.get_ident())
            return (self.since if self.waiting else time.perf_counter()) - self.seconds

    def cpu_now(self) -> float:
        with self.lock:
            self.waiting.discard(threading.get_ident())
            return (self.cpu_since if self.waiting else time.process_time()) - self.cpu_seconds


class _ThisThread(threading.local):
    """Each thread starts with pauses of its own."""

    def __init__(self) -> None:
        self.pauses = _Pauses()
        self.is_loading = False  # whether it is within `_paused`


def _pause_or_resume(locking: Any) -> None:
    """Hear a thread ask for the compiler's lock, or give it back."""
    if _this_thread.is_loading or global_compiler_lock.is_locked():
        return  # it is nested, and only the outermost counts
    if locking.is_start:
        _this_thread.pauses.begin()
    else:
        _this_thread.pauses.end()


_this_thread = _ThisThread()
with optional():  # without the lock, the clock never stands still
    from numba.core.compiler_lock import global_compiler_lock

    listen("numba:compiler_lock", _pause_or_resume)


def clock() -> float:
    """Seconds on this thread's clock, which stands still while its kernels compile or load."""
    return _this_thread.pauses.now()


def cpu_clock() -> float:
    """The process's CPU seconds, less those that passed while this thread's clock stood still."""
    return _this_thread.pauses.cpu_now()


@contextmanager
def _paused() -> Iterator[None]:
    """Stop this thread's clock for a block that does not ask the time."""
    _this_thread.pauses.begin()
    try:
        _this_thread.is_loading = True
        yield
    finally:
        _this_thread.is_loading = False
        _this_thread.pauses.end()


def share_clock() -> Callable[[], None]:
    """A function that puts a helper thread on this thread's clock; a pool's `initializer`."""
    pauses = _this_thread.pauses
    return lambda: setattr(_this_thread, "pauses", pauses)
