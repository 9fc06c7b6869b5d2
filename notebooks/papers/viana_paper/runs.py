"""What the tables share: reading the parameters, and turning finished runs into a DataFrame."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

import toplib
from toplib.core import validate
from toplib.course.paper import Entry, Job, Row, Task, listed

THESIS_MODELS = ["compact", "edge", "arc", "time_indexed", "set_packing"]
MODELS = [*THESIS_MODELS, "scheduled"]  # the last is ours, and knows time windows
CUTS = {"min_cut": "min-cuts", "triangle": "triangle cliques", "subset_row": "subset rows"}
PRICINGS = {"thesis": "walks", "ng": "ng-routes"}
WALK_CUTS = ["min_cut", "triangle"]  # the families that pricing over walks can take
NG_CUTS = ("min_cut", "subset_row")  # those of toplib.solve(top, "bcp")
EXACT_SECONDS = 10  # when time_limit is None

Keywords = Mapping[str, Any] | None  # of `toplib.read`


class Runs(NamedTuple):
    """The runs that have ended.

    Attributes:
        frame: A row for each, with its instance, options, outcome and the method's own counts.
        why_none: What to say if there is no row.
    """

    frame: pd.DataFrame
    why_none: str

    def with_columns(self, *numbers: str) -> pd.DataFrame:
        """A copy of the frame that has these columns, blank where a run has no value."""
        columns = self.frame.reindex(columns=list(numbers)).astype(float)
        return self.frame.assign(**columns)

    def refusals(self) -> str:
        """Why methods refused their instances, if any did."""
        return " ".join(f"{error}." for error in self.frame.error.unique() if error)


def chosen(parameter: str, value: Any, allowed: Collection[str]) -> list[str]:
    """The names that a parameter lists, each once."""
    names = [validate.choice(f"each of {parameter}", name, allowed) for name in listed(value)]
    return list(dict.fromkeys(names))


def seconds_for(time_limit: float | None, default: float = EXACT_SECONDS) -> float:
    """The limit of one run."""
    return default if time_limit is None else validate.number("time_limit", time_limit, 0.001)


def entries_of(job: Job, instances: Any, reading: Keywords, ours: Sequence[str]) -> list[Entry]:
    """The user's instances if there are any, and else our choice of benchmarks."""
    return job.instances(instances, reading) if listed(instances) else job.benchmarks(ours)


def bcp_task(
    entry: Entry, seconds: float, pricing: str = "ng", cuts: Sequence[str] = NG_CUTS
) -> Task:
    """A full run of branch-cut-and-price."""
    options = {"pricing": pricing, "cuts": list(cuts), "time_limit": seconds}
    stored = {"bcp_thesis": {}, "bcp_chao": {"pricing": "ng", "cuts": list(NG_CUTS)}}
    cost = seconds if pricing == "thesis" else seconds / 5  # ng-routes seldom need all their time
    return Task(entry, "bcp", options, stored=stored, cost=cost)


def cuts_in_words(families: Sequence[str]) -> str:
    """A short name for a choice of cuts."""
    if len(families) == 1:
        return CUTS[families[0]]
    return "both" if families else "none"


def growing(job: Job, tasks: Sequence[Task]) -> Iterator[Runs]:
    """Make the one run of each task, and yield all that have ended."""
    why_none = "No run has ended."
    if not tasks:
        why_none = "Nothing is chosen."
    elif all(task.entry.instance is None for task in tasks):
        why_none = "These runs need benchmark files that are not here (see toplib fetch)."
    for done in job.runs(tasks, errors="keep"):
        records = [_record(task, rows[0]) for task, rows in zip(tasks, done) if rows]
        runs = Runs(pd.DataFrame(records), why_none)
        if records:
            frame = runs.with_columns("objective", "bound", "seconds", "time_limit", "best_known")
            at_the_limit = frame.seconds >= 0.98 * frame.time_limit
            runs = Runs(frame.assign(late=at_the_limit & (frame.status != "optimal")), why_none)
        yield runs


def _record(task: Task, row: Row) -> dict[str, Any]:
    """A run as one flat row. A refusal is an outcome, but any other failure is an error."""
    entry = task.entry
    if row["error"] and not row["error"].startswith("Unsupported"):
        raise ValueError(f"{entry.label}: {row['error']}")
    has_routes = row["status"] in ("optimal", "feasible")
    return {
        **row["stats"],
        **task.options,
        "instance": entry.label,
        "fingerprint": row["fingerprint"],
        "best_known": _best_known(entry),
        "method": task.method,
        "objective": row["objective"] if has_routes else None,
        "bound": row["bound"],
        "status": "unsupported" if row["error"] else row["status"],
        "seconds": row["seconds"],
        "error": row["error"],
        "stored": row["stored"],
    }


def _best_known(entry: Entry) -> float | None:
    """The published score. With time windows it depends on the fleet, so on more than the name."""
    if not entry.benchmark:
        return None
    return toplib.best_known(entry.benchmark if entry.instance is None else entry.instance)


def grouped(frame: pd.DataFrame, heads: Mapping[str, str | tuple[str, str]]) -> pd.DataFrame:
    """Some columns under new heads: each is words, or a group and words."""
    table = frame[list(heads)].reset_index(drop=True)
    pairs = [(head, "") if isinstance(head, str) else head for head in heads.values()]
    return table.set_axis(pd.MultiIndex.from_tuples(pairs), axis="columns")
