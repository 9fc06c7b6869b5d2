"""The thread that keeps a paper's results up to date."""

import contextvars
import math
import threading
import time
from contextlib import suppress

from toplib.course._job import Job
from toplib.course._live import Live
from toplib.plots._lock import stepping_aside

PAUSE_SECONDS = 0.7  # after the result under the user's hand, who may well move the control again


class Worker:
    """Computes results in the background, the latest change first.

    It runs one at a time, so that timings are fair and a notebook's caches need no locks.
    """

    def __init__(self) -> None:
        self.job: Job | None = None  # that of the result being computed
        self._changed = threading.Condition()
        self._waiting: list[Live] = []
        self._running: Live | None = None
        self._under_hand: Live | None = None
        self._stopping = False
        self._at_work = False
        self._closed = False

    def start(self, *results: Live, by_hand: bool = False) -> None:
        """Compute these next, in their order. What was under way is put off until after them."""
        with self._changed:
            if self._closed or not results:
                return
            queue = dict.fromkeys([*results, self._running, *self._waiting])
            self._waiting = [each for each in queue if each and not each.replaced]
            self._under_hand = results[0] if by_hand else None
            self._stopping = False
            if self.job:
                self.job.stop.set()
            for result in results:
                result.await_turn()
            self._changed.notify_all()
            if not self._at_work:
                self._at_work = True
                context = contextvars.copy_context()  # in which the kernel keeps the present cell
                threading.Thread(target=context.run, args=[self._work], daemon=True).start()

    def wait(self, *results: Live, patience: float = math.inf) -> None:
        """Wait for these. Ctrl-C or Jupyter's stop button keeps what is done.

        After `patience` seconds, one that is growing is left to go on in the background.
        """
        with stepping_aside():
            try:
                self._wait(results, time.monotonic() + patience)
            except KeyboardInterrupt:
                self.stop()
                self._wait(results, deadline=math.inf)
                raise

    def _wait(self, results: tuple[Live, ...], deadline: float) -> None:
        with self._changed:
            for result in results:
                while result is self._running or result in self._waiting:
                    if result.growing and time.monotonic() > deadline:
                        break
                    self._changed.wait(0.1)

    def stop(self) -> None:
        """Make the result that is being computed, and those that wait, show what they have."""
        with self._changed:
            self._stopping = True
            if self.job:
                self.job.stop.set()

    def close(self) -> None:
        """Stop for good."""
        with self._changed:
            self._closed = True
            self.stop()

    def _work(self) -> None:
        while result := self._next():
            try:
                self._compute(result)
            except BaseException as error:  # whatever goes wrong, somebody may be waiting
                result.error = error
                result.growing = False
                with suppress(Exception):
                    result.fail(error)

    def _compute(self, result: Live) -> None:
        with self._changed:
            self.job = result.new_job()
            if self._stopping or result in self._waiting:
                self.job.stop.set()
        result.run(self.job, dropped=lambda: result in self._waiting or result.replaced)

    def _next(self) -> Live | None:
        """Finish with one result, and take the next if there is one."""
        with self._changed:
            done = self._running
            self._running = self.job = None
            if done and done not in self._waiting:
                with suppress(Exception):
                    done.rest()
            self._changed.notify_all()
            if done and done is self._under_hand and self._waiting and done not in self._waiting:
                self._changed.wait(PAUSE_SECONDS)
            if self._waiting:
                self._running = self._waiting.pop(0)
            else:
                self._at_work = False
            return self._running
