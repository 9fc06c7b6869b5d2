"""For copies of release 0.2.0's notebook. The code is in backtracking_paper/."""

from collections.abc import Iterable, Iterator
from typing import Any

from backtracking_paper.cases import Case, along_tmax, along_vehicles, cases_of, chosen, varied
from backtracking_paper.stopwatch import MEMORY_MB, PATIENCE, YARDSTICK, Overrun
from backtracking_paper.timings import COUNTS, Results, Timing, measure

from toplib.course._sources import Sources
from toplib.course.paper import Job, Paper

__all__ = [
    "COUNTS",
    "MEMORY_MB",
    "PATIENCE",
    "YARDSTICK",
    "Bench",
    "Case",
    "Overrun",
    "Results",
    "Timing",
    "along_tmax",
    "along_vehicles",
    "chosen",
    "varied",
]


class Bench:
    """The report's rows and our stored timings, with the way to time other cases."""

    def __init__(self, paper: Paper) -> None:
        self.paper = paper
        self.published = paper.published("backtracking_tables").set_index("instance")
        self.stored = paper.results("backtracking_kernels").set_index("instance")

    def cases(self, sources: Iterable[Any], reading: Any) -> tuple[list[Case], list[str]]:
        """The cases of some names or files, and the names that cannot be had."""
        sources = list(sources)
        desk = self.paper._desk
        opener = desk.worker.job or Sources(desk.shelf)
        if all(isinstance(each, str) and each in self.published.index for each in sources):
            return cases_of(self.paper, opener.benchmarks(sources))
        return cases_of(self.paper, opener.instances(sources, reading))

    def measure(
        self,
        job: Job,
        cases: list[Case],
        absent: list[str],
        stages: list[str],
        timings: str,
        time_limit: float,
    ) -> Iterator[Results]:
        """Time the stages of each case, small Tmax first, and yield the results as they grow."""
        return measure(job, self.paper, cases, absent, stages, timings, time_limit)
