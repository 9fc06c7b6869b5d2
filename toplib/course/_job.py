"""One computation of a paper's result: its instances, its runs, and the account of both."""

import json
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from toplib._runner import Method, Runner, Series, UsersCode, named
from toplib.core.result import Result
from toplib.course._recipe import Recipe
from toplib.course._sources import Entry, Shelf, Sources
from toplib.formats.runs import Row, read_rows, to_json
from toplib.solver import solve

STORED = "Our runs are stored ones."
SNAPSHOT_SECONDS = 0.4  # the least time between two states of a growing result
DRAWING_SHARE = 0.25  # the most of its time that it may spend on being shown


class Task(NamedTuple):
    """The runs of one method on one entry, with the seeds from 0.

    Attributes:
        entry: The instance.
        method: The method's name, which with `options` must tell this solver from any other; or
            a user's function.
        options: Keywords of the solver, as plain numbers, text and lists; or a user's functions.
        seeds: How many runs.
        solver: Called as `toplib.solve` is, with `method`, `seed`, `stop` and the options. It is
            ours, so runs are not remembered by its code.
        keep: Any of "routes" and "history", as in `toplib.experiment`.
        stored: Files of data/results/ that may stand in, each with the options that its rows
            leave unsaid.
        cost: The rough time of a run, in any unit that all the tasks share.
        may_fail: Whether a run that fails is a row like any other, whatever `errors` is.
        code: The fingerprint of the user's functions in it. The job fills it in.
    """

    entry: Entry
    method: Method
    options: Mapping[str, Any] = {}
    seeds: int = 1
    solver: Callable[..., Result] = solve
    keep: Sequence[str] = ()
    stored: Mapping[str, Mapping[str, Any]] = {}
    cost: float = 1.0
    may_fail: bool = False
    code: str = ""


class Account(NamedTuple):
    """What a result rests on at one moment. With its settings, that is enough to make it again."""

    rows: list[Row]  # the runs that were made here, and not taken from data/results/
    fingerprints: dict[str, str]  # of the benchmarks that they were made on, by label
    files: dict[str, bytes]
    warnings: dict[str, list[str]]
    planned: int | None  # None if the runner was not used
    finished: int
    stored: int
    absent: list[str]  # the instances that could not be run, for want of their files
    stopped: bool

    def origin(self) -> str:
        """Sentences on the runs that are stored ones, and on those that cannot be made here."""
        words = []
        if self.stored:
            some = f"Of our {self.finished:,} runs, {self.stored:,} are stored ones."
            words.append(STORED if self.stored == self.finished else some)
        if self.absent:
            few = len(self.absent) <= 4
            names = ", ".join(self.absent) if few else f"{len(self.absent)} instances"
            words.append(f"Not run, for want of the files (see toplib fetch): {names}.")
        return " ".join(words)

    def shortfall(self) -> str:
        """A sentence on what is still to be done, if anything is."""
        if self.planned is None:
            return "Unfinished." if self.stopped else ""
        if self.finished < self.planned:
            return f"Unfinished: {self.finished:,} of {self.planned:,} runs."
        return ""


class Stock:
    """All the runs that a paper has: those made so far, and those of data/results/.

    Args:
        locate: Gives the file of data/results/ that has a name.
        recipe: That of an export which is to be made again, from its runs and no others.
    """

    def __init__(self, locate: Callable[[str], Path], recipe: Recipe | None = None) -> None:
        self.runner = Runner(recipe.runs or [] if recipe else [])
        self.closed = recipe is not None and recipe.runs is not None
        self._locate = locate
        self._fingerprints = recipe.fingerprints if recipe else {}
        self._files: dict[str, dict[str, list[Row]]] = {}

    def heading(self, task: Task) -> Row:
        """What a task's runs are remembered by. Labels do not count, but what is kept does."""
        entry = task.entry
        known = self._fingerprints.get(entry.label, "")
        return {
            "instance": " ".join(task.keep),
            "fingerprint": known if entry.instance is None else entry.instance.fingerprint,
            "method": named(task.method),
            "options": named(dict(task.options)),
            "code": task.code,
        }

    def stored(self, task: Task) -> dict[int, Row]:
        """By their seeds, the stored runs of this very instance, method and options."""
        if task.code:  # a function of the user's may have any name
            return {}
        entry = task.entry
        key = entry.label if entry.instance is None else entry.instance.fingerprint
        options = json.loads(to_json(dict(task.options)))
        kept = {"solution" if each == "routes" else each for each in task.keep}
        found: dict[int, Row] = {}
        for name, unsaid in task.stored.items():
            unsaid = json.loads(to_json(dict(unsaid)))
            for row in self._file(name).get(key, ()):
                same = row["method"] == task.method and unsaid | row["options"] == options
                if same and kept <= row["stats"].keys() and not row["error"]:
                    found.setdefault(row["seed"], row)
        return found

    def _file(self, name: str) -> dict[str, list[Row]]:
        """A file's rows, under their fingerprints and under their labels."""
        if name not in self._files:
            index: dict[str, list[Row]] = {}
            for row in read_rows(self._locate(name)):
                row["stored"] = True
                for key in (row["fingerprint"], row["instance"]):
                    index.setdefault(key, []).append(row)
            self._files[name] = index
        return self._files[name]


class _Stop(threading.Event):
    """A request to stop that knows whether it was heard, since a short computation never asks."""

    heard = False

    def is_set(self) -> bool:
        self.heard = super().is_set()
        return self.heard

    def wait(self, timeout: float | None = None) -> bool:
        self.heard = super().wait(timeout)
        return self.heard


class Job(Sources):
    """What `compute` gets first: its instances, the runner, and its link to the panel.

    Attributes:
        progress: A function to call with the share of the work that is done, from 0 to 1.
        stop: An event that is set when Stop is pressed, or when a control changes again.
        chosen: What `chose` was told.
        has_run: Whether it has made any run.
    """

    def __init__(self, shelf: Shelf, stock: Stock, progress: Callable[[float], object]) -> None:
        super().__init__(shelf)
        self.progress = progress
        self.stop = _Stop()
        self.chosen: dict[str, Any] = {}
        self.has_run = False
        self._stock = stock
        self._code = UsersCode()
        self._looked_up: list[tuple[Task, list[Row]]] = []
        self._given: list[tuple[Task, list[Row]]] | None = None  # the runner's latest state

    def chose(self, **values: Any) -> None:
        """Tell the controls what the parameters that are None have stood for."""
        self.chosen |= values

    def known(self, tasks: Iterable[Task]) -> list[list[Row]]:
        """For each task, the runs that are stored or were made before. Nothing is run."""
        tasks = [self._identified(task) for task in tasks]
        done = [_in_order(task, *self._places(task)) for task in tasks]
        self._looked_up += zip(tasks, done)
        return done

    def finished(
        self, tasks: Iterable[Task], parallel: bool = False, errors: str = "raise"
    ) -> list[list[Row]]:
        """The last state that `runs` yields."""
        return deque(self.runs(tasks, parallel, errors), maxlen=1)[0]

    def runs(
        self, tasks: Iterable[Task], parallel: bool = False, errors: str = "raise"
    ) -> Iterator[list[list[Row]]]:
        """Make the runs that are not known, and yield for each task its rows so far.

        What is known comes first, and the final state last, after Stop too. With `parallel` there
        is a thread for each core. With `errors="keep"` a run that fails is a row like any other.
        """
        tasks = [self._identified(task) for task in tasks]
        places = [self._places(task) for task in tasks]

        def state() -> list[list[Row]]:
            done = [_in_order(task, *own) for task, own in zip(tasks, places)]
            self._given = list(zip(tasks, done))
            if errors == "raise":
                _raise_any(self._given, places)
            return done

        done = state()
        yield done
        todo = [
            (task, range(len(rows), task.seeds))
            for task, rows in zip(tasks, done)
            if len(rows) < task.seeds and task.entry.instance is not None
        ]
        if not todo or self._stock.closed:
            return
        due = time.monotonic() + SNAPSHOT_SECONDS
        for task, row in self._make(todo, parallel):
            if row["error"] and errors == "raise" and not task.may_fail:
                self.stop.set()
            began = time.monotonic()
            if began >= due and not self.stop.is_set():
                yield state()
                took = time.monotonic() - began
                due = began + max(took + SNAPSHOT_SECONDS, took / DRAWING_SHARE)
        yield state()

    def _make(self, todo: list[tuple[Task, range]], parallel: bool) -> Iterator[tuple[Task, Row]]:
        """Make runs, report the share of their cost that is done, and yield each but the last."""
        all_series = []
        for task, seeds in todo:
            label = self._stock.heading(task)["instance"]
            instance = task.entry.instance
            call = task.method, task.options, seeds, task.solver
            all_series.append(Series(label, instance, *call, task.keep, task.code))
        left = sum(len(seeds) for _, seeds in todo)
        whole = sum(task.cost * len(seeds) for task, seeds in todo) or 1.0
        spent = 0.0
        workers = -1 if parallel else 1
        for place, row in self._stock.runner.run(all_series, workers, self.stop, rounds=True):
            row.update(json.loads(to_json(row)), stored=False)  # as a saved command reads it back
            self.has_run = True
            spent += todo[place][0].cost
            self.progress(spent / whole)
            left -= 1
            if left:
                yield todo[place][0], row

    def _identified(self, task: Task) -> Task:
        """A task with the user's functions loaded, and with their fingerprint."""
        method, options = self._code.loaded([task.method, task.options])
        code = self._code.fingerprint(method, options)
        return task._replace(method=method, options=options, code=code)

    def _places(self, task: Task) -> tuple[dict[int, Row], dict[int, Row]]:
        """A task's stored runs, and those made here."""
        return self._stock.stored(task), self._stock.runner.finished(self._stock.heading(task))

    def account(self) -> Account:
        """What the latest numbers rest on."""
        given = self._given or []
        made: dict[int, Row] = {}
        fingerprints = {}
        for task, rows in [*given, *self._looked_up]:
            for row in rows:
                if not row["stored"]:
                    made[id(row)] = row
                    fingerprints[task.entry.label] = row["fingerprint"]
        lacking = [task.entry.instance is None and len(rows) < task.seeds for task, rows in given]
        planned = sum(
            len(rows) if lacks else task.seeds for (task, rows), lacks in zip(given, lacking)
        )
        absent = [task.entry.label for (task, _), lacks in zip(given, lacking) if lacks]
        return Account(
            rows=list(made.values()),
            fingerprints=fingerprints,
            files=dict(self.files),
            warnings=dict(self.warnings),
            planned=None if self._given is None else planned,
            finished=sum(len(rows) for _, rows in given),
            stored=sum(row["stored"] for _, rows in given for row in rows),
            absent=list(dict.fromkeys(absent)),
            stopped=self.stop.heard,
        )

    def _asdict(self) -> dict[str, Any]:
        """Keywords for `toplib.solve`, as a `toplib.widgets.Job` gives them."""
        return {"progress": self.progress, "stop": self.stop}


def _in_order(task: Task, stored: dict[int, Row], made: dict[int, Row]) -> list[Row]:
    """A task's runs from seed 0, up to the first that is missing."""
    rows = []
    for seed in range(task.seeds):
        row = stored.get(seed) or made.get(seed)
        if row is None:
            break
        rows.append(row)
    return rows


def _raise_any(
    given: list[tuple[Task, list[Row]]], places: list[tuple[dict[int, Row], dict[int, Row]]]
) -> None:
    """Raise the error of a run that failed, and forget the run, so that it can be tried again."""
    for (task, _), (_, made) in zip(given, places):
        for seed, row in list(made.items()):
            if row["error"] and seed < task.seeds and not task.may_fail:
                del made[seed]
                kind, _, cause = row["error"].partition(": ")
                cause = cause.split(f" ({named(task.solver)}, ")[0]  # our solver is not to blame
                refused = kind in ("ValueError", "Unsupported", "FunctionError", "InvalidSolution")
                raise ValueError(f"{task.entry.label}: {cause if refused else row['error']}")
