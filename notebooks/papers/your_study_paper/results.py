"""A study's results: its runs as they come in, and what `toplib.Study` makes of them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from toplib.course.paper import Exhibit, Job, Row, Section, Task, listed
from toplib.experiments import _frame
from toplib.formats.runs import COLUMNS
from toplib.study import Study
from your_study_paper.plan import Plan, grid_of


@dataclass
class Runs:
    """The runs that a result rests on.

    Attributes:
        rows: As an experiment's file holds them.
        published: The methods of the literature to compare with.
        remarks: Sentences for the caption.
        lack: Why there is no result, if there are no rows.
    """

    rows: list[Row]
    published: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    lack: str = "No instance has a run of every method yet."

    @cached_property
    def study(self) -> Study:
        """The study of these runs."""
        return Study(_frame(self.rows), self.published)

    def failures(self) -> str:
        """The first error of each method that had one."""
        first: dict[str, str] = {}
        for row in self.rows:
            if row["error"]:
                cause = row["error"].partition(": ")[2].rstrip(".")
                first.setdefault(row["method"], f"on {row['instance']}: {cause}")
        return " ".join(f"{method} failed {words}." for method, words in first.items())

    def exhibit(self, name: str, **options: Any) -> Exhibit | str:
        """One of the study's results, or the reason why there is none."""
        if not self.rows:
            return self.lack
        if all(row["error"] for row in self.rows):
            raise ValueError(f"every run failed. {self.failures()}")
        made = self.study._exhibit(name, **options)
        if isinstance(made, str):
            return " ".join([made, *self.remarks, self.failures()]).strip()
        sentences = (*made.sentences, *self.remarks)
        made = made._replace(caption=" ".join(sentences), sentences=sentences)
        return made._replace(note=self.failures())


def compare(
    job: Job, instances: Any, reading: Any, methods: Any, settings: Any, runs: Any, published: Any
) -> Iterator[Runs]:
    """Run each method under the settings."""
    plan = Plan(job, instances, reading, methods, settings)
    yield from _growing(job, plan, plan.tasks(runs, {}), published)


def try_values(
    job: Job,
    instances: Any,
    reading: Any,
    methods: Any,
    settings: Any,
    vary: Any,
    runs: Any,
    published: Any,
) -> Iterator[Runs]:
    """Run each method with the values of `vary`, if it has those options."""
    plan = Plan(job, instances, reading, methods, settings)
    grid = grid_of(vary)
    if not grid or min(map(len, grid.values())) < 2:
        yield Runs([], lack="There is no sweep until vary has an option with two values or more.")
    elif not plan.can_vary(list(grid)):
        lack = f"There is no sweep, since no method has {' and '.join(grid)}."
        yield Runs([], lack=f"{lack} Their options are {', '.join(plan.options())}.")
    else:
        yield from _growing(job, plan, plan.tasks(runs, grid), published)


def _growing(job: Job, plan: Plan, tasks: list[Task], published: Any) -> Iterator[Runs]:
    for done in job.runs(tasks, errors="keep"):
        rows = _comparable(tasks, done)
        runs = Runs(rows, listed(published), list(plan.remarks))
        if len(rows) < sum(map(len, done)):
            runs.remarks.append(f"It rests on the {len(rows):,} runs that all methods have made.")
        if all(entry.instance is None for entry in plan.entries):
            runs.lack = "These instances need the benchmark files; `toplib fetch` gets them."
        yield runs


def _comparable(tasks: list[Task], done: list[list[Row]]) -> list[Row]:
    """The runs of the seeds that all have ended, on the instances that every method has begun."""
    waiting = {task.entry.label for task, rows in zip(tasks, done) if not rows}
    begun = [(task, rows) for task, rows in zip(tasks, done) if task.entry.label not in waiting]
    seeds = min((len(rows) for _, rows in begun), default=0)
    return [
        {column: row[column] for column in COLUMNS[1:]} | {"instance": task.entry.label}
        for task, rows in begun
        for row in rows[:seeds]
    ]


def summary(runs: Runs) -> Exhibit | str:
    """The table by set and method."""
    return runs.exhibit("summary")


def by_instance(runs: Runs) -> Exhibit | str:
    """The table by instance."""
    return runs.exhibit("by_instance")


def tests(runs: Runs) -> Exhibit | str:
    """The first method against each of the others."""
    has_results = not all(row["error"] for row in runs.rows)
    return runs.exhibit("tests", method=runs.study.runs.method.iloc[0] if has_results else None)


def sweep(runs: Runs, vary: Any) -> Exhibit | str:
    """The mean gap against one option, or two."""
    return runs.exhibit("sweep", parameters=list(grid_of(vary)))


def profile(runs: Runs) -> Exhibit | str:
    """The performance profile."""
    return runs.exhibit("profile")


def convergence(runs: Runs, clock: str) -> Exhibit | str:
    """The mean gap as the runs go on."""
    return runs.exhibit("convergence", x=clock)


def time_to_target(runs: Runs, target: float) -> Exhibit | str:
    """The share of the runs that have come within the target."""
    return runs.exhibit("time_to_target", gap=target)


_SET_ABOVE = ["instances", "methods", "settings", "runs"]
_CHARTS = {"profile": profile, "convergence": convergence, "time_to_target": time_to_target}

RESULTS = {
    "summary": Section(compare, {"summary": summary}),
    "by_instance": Section(compare, {"by_instance": by_instance, "tests": tests}, _SET_ABOVE),
    "sweep": Section(try_values, {"sweep": sweep}, [*_SET_ABOVE, "published"]),
    "profile": Section(compare, _CHARTS, [*_SET_ABOVE, "published"]),  # type: ignore[arg-type]
}
