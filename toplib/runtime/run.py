"""What `solve` hands to a method (a `Run`), and what the method hands back (an `Outcome`)."""

import math
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from toplib.core.validate import Routes
from toplib.runtime.stopwatch import clock

BATCH_SECONDS = 0.02


@dataclass
class Outcome:
    """A method's routes, as the instance's points, before they are checked.

    Unused vehicles may be left out. The result is optimal if its objective meets `bound`.
    """

    routes: Routes
    bound: float | None = None
    stats: dict[str, Any] = field(default_factory=dict)
    message: str = ""
    provable: bool = True  # False if the method solved only an approximation of the problem
    failure: str = ""  # with no routes that obey the rules: "infeasible" if proven, else "unknown"


@dataclass
class Run:
    """The seed, the budget and the log of one call of `solve`."""

    seed: int = 0
    time_limit: float | None = None
    iterations: int | None = None
    workers: int = 1
    progress: Callable[[float], Any] | None = None
    stop: threading.Event = field(default_factory=threading.Event)
    log: list[dict[str, Any]] = field(default_factory=list)
    began: float = field(default_factory=clock)
    improved: Callable[[Routes], Any] | None = None  # told each new best of a user's function

    @property
    def seconds(self) -> float:
        """Time used so far."""
        return clock() - self.began

    @property
    def remaining(self) -> float:
        """Time left, which is infinite without a limit and 0 after a stop."""
        if self.stop.is_set():
            return 0.0
        if self.time_limit is None:
            return math.inf
        return max(self.time_limit - self.seconds, 0.0)

    def over(self, done: float = 0.0) -> bool:
        """Report the share of the work that is `done`, and say whether the method must stop."""
        if self.progress is not None:
            timed = self.seconds / self.time_limit if self.time_limit else 0.0
            self.progress(min(max(done, timed), 1.0))
        return self.remaining == 0

    def budget(self, default: float) -> float:
        """The iterations to make: those asked for, or as many as time allows, or `default`."""
        if self.iterations is not None:
            return self.iterations
        return default if self.time_limit is None else math.inf

    def batches(self, total: float = math.inf, first: int = 1) -> Iterator[int]:
        """Sizes of short batches that add up to `total`, unless the run ends. One always comes.

        Sizes follow the machine's speed, so a kernel's result must not depend on them.
        """
        done = 0
        size = first
        while done < total:
            size = int(min(size, total - done))
            began = clock()
            yield size
            done += size
            if self.over(done / total):
                return
            took = max(clock() - began, 1e-6)
            growth = min(4.0, BATCH_SECONDS / took)
            size = max(1, int(size * growth))

    def record(self, iteration: int, objective: float, **columns: Any) -> None:
        """Add a row to the result's history."""
        row = {"iteration": int(iteration), "seconds": self.seconds, "objective": float(objective)}
        self.log.append(row | columns)

    def subrun(self, seed: int = 0, iterations: int | None = None, share: float = 1.0) -> "Run":
        """A run for a step of this one, with a `share` of the time that is left."""
        limit = None if self.time_limit is None else self.remaining * share
        report = None if self.progress is None else lambda _: self.over()
        return Run(self.seed + seed, limit, iterations, 1, report, self.stop)
