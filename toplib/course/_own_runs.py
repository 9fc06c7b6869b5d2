"""A user's own method beside a paper's: the parameters `mine` and `mine_seconds`."""

from collections.abc import Callable, Iterable, Sequence
from statistics import fmean
from typing import Any, NamedTuple

from toplib.core import validate
from toplib.course._job import Task
from toplib.course._sources import Entry
from toplib.formats.runs import Row
from toplib.runtime._code import name_of


class OwnRuns(NamedTuple):
    """A user's method, its budget, and its finished runs on each of some entries."""

    function: Callable[..., Any]
    seconds: float
    entries: Sequence[Entry]
    seeds: int
    done: Sequence[list[Row]] = ()

    @classmethod
    def asked(cls, mine: Any, seconds: Any, entries: list[Entry], seeds: int) -> "OwnRuns | None":
        """What the parameters ask for, with no runs yet; None if there is no method."""
        if mine is None:
            return None
        seconds = validate.number("mine_seconds", seconds, 0.001)
        return cls(own_function("mine", mine), seconds, entries, seeds)

    @staticmethod
    def has_failed(row: Row) -> bool:
        """Whether a run met an error, broke a rule, or gave no routes in its time."""
        return row["status"] not in ("optimal", "feasible")

    @property
    def name(self) -> str:
        """That of the function."""
        return name_of(self.function)

    def tasks(self, cost_of_a_second: float) -> list[Task]:
        """A task for each entry."""
        options = {"time_limit": self.seconds}
        cost = cost_of_a_second * self.seconds
        return [
            Task(entry, self.function, options, self.seeds, cost=cost, may_fail=True)
            for entry in self.entries
        ]

    def with_rows(self, done: Sequence[list[Row]]) -> "OwnRuns":
        """The same with its tasks' rows. If every run has met an error, the first is raised."""
        own = self._replace(done=done)
        runnable = [rows for entry, rows in zip(self.entries, done) if entry.instance is not None]
        errors = [sum(bool(row["error"]) for row in rows) for rows in runnable]
        if set(errors) == {self.seeds}:
            raise ValueError(own._failures()[0])
        return own

    def words(self, fate: str, ours: Iterable[Row]) -> str:
        """Sentences for a caption: the budget, the time beside that of `ours`, and any failures,
        of which each has a `fate`."""
        words = f"Mine is {self.name}, with at most {self.seconds:g} s a run."
        if failures := self._failures():
            words += (
                f" It failed in {len(failures):,} of {sum(map(len, self.done)):,} runs, and such a "
                f"run {fate}. The first was on {failures[0].rstrip('.')}."
            )
        own, theirs = _seconds(row for rows in self.done for row in rows), _seconds(ours)
        if own and theirs:
            words += f" On average a run took {fmean(own):.2g} s, and ours {fmean(theirs):.2g} s."
        return words

    def _failures(self) -> list[str]:
        return [
            f"{entry.label}: {row['error'].partition(': ')[2] or 'it gave no routes in that time'}"
            for entry, rows in zip(self.entries, self.done)
            for row in filter(self.has_failed, rows)
        ]


def _seconds(rows: Iterable[Row]) -> list[float]:
    return [row["seconds"] for row in rows if row["seconds"] is not None]


def own_function(parameter: str, value: Any) -> Callable[..., Any]:
    """The value of a parameter that must be a function."""
    if not callable(value):
        raise ValueError(
            f"{parameter} must be a function, text such as 'ils.py:my_ils', or None, not {value!r}"
        )
    return value
