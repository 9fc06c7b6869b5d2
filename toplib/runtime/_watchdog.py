"""Ending a user's Python that neither yields nor returns, in whichever thread it runs.

A second thread looks at the clock a few times a second, so the function runs at full speed. When
it is overdue, that thread raises `Overdue` inside it, as Ctrl-C would. It waits for a moment when
the function is not within code that holds locks or builds lasting state, such as the compiler.
"""

import ctypes
import sys
import threading
from collections.abc import Callable
from contextvars import ContextVar
from types import FrameType
from typing import Any

from toplib.runtime.run import Run
from toplib.runtime.stopwatch import share_clock

LOOK_SECONDS = 0.05  # between two looks at the clock
GRACE = 0.1  # seconds in which a function may still reach its next yield
LAST_CALL = 0.5  # the same for one with no routes at its time limit; or a tenth of that limit
AGAIN = 0.25  # seconds for its `finally` and `except` blocks, before it is interrupted again
PATIENT_TRIES = 4  # after these, a bare `except:` is swallowing them, and they come without a pause

# Packages that are never interrupted, and the parts of ours that keep no state and so may be.
DELICATE = {
    *("toplib", "numba", "llvmlite", "importlib", "_frozen_importlib", "logging", "warnings"),
    *("threading", "queue", "concurrent", "multiprocessing", "joblib", "filelock", "tqdm"),
    *("matplotlib", "ipykernel", "ipywidgets", "traitlets", "zmq"),
}
STURDY = ("toplib.core.", "toplib.top.", "toplib.mtsp.")

_raise_in_thread = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.c_ulong, ctypes.py_object)(
    ("PyThreadState_SetAsyncExc", ctypes.pythonapi)
)
_on_duty: ContextVar["Watchdog | None"] = ContextVar("watchdog", default=None)


class Overdue(KeyboardInterrupt):
    """Raised inside a function whose run is over. `except Exception` lets it pass."""


class Watchdog:
    """Watches the calls of one user's function during one run, in the thread that makes it."""

    def __init__(self, run: Run, has_routes: Callable[[], bool]) -> None:
        self.run = run
        self.has_routes = has_routes
        self.over = threading.Event()  # set at the time limit, or on a stop
        self.overdue = False  # whether the grace after that has passed too
        self._thread = threading.get_ident()
        self._caller: FrameType | None = None  # the frame of `call`, while it lasts
        self._finished = threading.Event()

    def watch(self, work: Callable[[], None]) -> Overdue | None:
        """Do work that enters the user's code through `call`. Return what cut it short, if any."""
        watcher = threading.Thread(target=self._watch, args=(share_clock(),), daemon=True)
        token = _on_duty.set(self)
        try:
            watcher.start()
            try:
                work()
            finally:
                _take_delivery()
        except Overdue as overdue:
            return overdue
        finally:
            self._finished.set()
            _on_duty.reset(token)
        return None

    def call(self, function: Callable[..., Any], *arguments: object) -> Any:
        """Call the user's code. Nothing else is interrupted."""
        self._caller = sys._getframe()
        try:
            return function(*arguments)
        finally:
            self._caller = None

    def _watch(self, join_clock: Callable[[], None]) -> None:
        join_clock()
        run = self.run
        while run.remaining > 0:
            if self._finished.wait(min(max(run.remaining, 0.001), LOOK_SECONDS)):
                return
        self.over.set()
        ended = run.seconds
        while run.seconds < ended + self._grace():
            if self._finished.wait(LOOK_SECONDS / 2):
                return
        self.overdue = True
        raised = 0
        pause = 0.0
        while not self._finished.wait(pause):
            pause = 0.001
            if self._interrupt():
                raised += 1
                if raised < PATIENT_TRIES:
                    pause = AGAIN

    def _grace(self) -> float:
        """A function that keeps its own time ends a little late, and would lose all its work."""
        limit = self.run.time_limit
        if limit is None or self.run.stop.is_set() or self.has_routes():
            return GRACE
        return max(LAST_CALL, limit / 10)

    def _interrupt(self) -> bool:
        """Raise `Overdue` in the function if that is safe just now, and say whether it was."""
        frame = sys._current_frames().get(self._thread)
        if frame is None or frame is self._caller:  # compiled code cannot be interrupted
            return False
        instruction = frame.f_lasti
        if not self._is_safe(frame):
            return False
        # The function may have moved on meanwhile. Python switches threads only at calls and
        # loops, and there is none between the last of these tests and the raising.
        if sys._current_frames().get(self._thread) is frame and frame.f_lasti == instruction:
            return bool(_raise_in_thread(self._thread, Overdue))
        return False

    def _is_safe(self, frame: FrameType | None) -> bool:
        """Whether a frame was reached from `call`, and through nothing delicate."""
        while frame is not None:
            if frame is self._caller:
                return True
            module = str(frame.f_globals.get("__name__"))
            if module.partition(".")[0] in DELICATE and not module.startswith(STURDY):
                return False
            frame = frame.f_back
        return False


def default_stop() -> threading.Event:
    """The stop of a `solve` that was given none. Within a user's function, it ends with that run.

    Raises:
        Overdue: If that run is overdue, since a loop of calls would be hard to interrupt.
    """
    watchdog = _on_duty.get()
    if watchdog is None:
        return threading.Event()
    if watchdog.overdue:
        raise Overdue
    return watchdog.over


def _take_delivery() -> None:
    """Entering any function makes Python raise an exception that is still on its way."""
