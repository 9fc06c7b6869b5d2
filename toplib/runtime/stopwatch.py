"""A clock for each thread, which stands still while that thread waits for the compiler."""

import threading
import time
from collections.abc import Callable
from typing import Any

from toplib.runtime._hooks import listen, optional


class _Pauses:
    """The time that a thread and its helpers have spent on compiling, overlaps counted once."""

    def __init__(self) -> None:
        self.seconds = 0.0  # of the pauses that are over
        self.since = 0.0  # when the present pause began
        self.waiting: set[int] = set()  # the threads that are compiling, or queueing to
        self.lock = threading.RLock()

    def begin(self) -> None:
        with self.lock:
            self.waiting.discard(threading.get_ident())
            if not self.waiting:
                self.since = time.perf_counter()
            self.waiting.add(threading.get_ident())

    def end(self) -> None:
        with self.lock:
            if self.waiting == {threading.get_ident()}:
                self.seconds += time.perf_counter() - self.since
            self.waiting.discard(threading.get_ident())

    def now(self) -> float:
        with self.lock:
            # Who asks the time is not compiling, even if an interrupt kept numba from saying so.
            self.waiting.discard(threading.get_ident())
            return (self.since if self.waiting else time.perf_counter()) - self.seconds


class _ThisThread(threading.local):
    """Each thread starts with pauses of its own."""

    def __init__(self) -> None:
        self.pauses = _Pauses()


def _pause_or_resume(locking: Any) -> None:
    """Hear a thread ask for the compiler's lock, or give it back."""
    if global_compiler_lock.is_locked():  # it is nested, and only the outermost counts
        return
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


def share_clock() -> Callable[[], None]:
    """A function that puts a helper thread on this thread's clock; a pool's `initializer`."""
    pauses = _this_thread.pauses
    return lambda: setattr(_this_thread, "pauses", pauses)
