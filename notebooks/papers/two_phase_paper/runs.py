"""The runs behind Table 4.1, its charts and the maps: one for each case."""

import dataclasses
import math
from typing import Any, NamedTuple

import pandas as pd

import toplib
from toplib.core import validate
from toplib.core.validate import Routes
from toplib.course.paper import Entry, Job, Paper, Row, Task, listed, own_function
from toplib.mtsp.two_phase import ANGLES
from toplib.runtime._code import name_of
from two_phase_paper.thesis import benchmark_case, published, some

# The keywords of toplib.solve that each value of `score` stands for.
RULES: dict[str, dict[str, Any]] = {
    "all": {"score": "all"},
    "settled": {"score": "settled"},
    "unrefined": {"refine": False},
}
MEANS = ["circular", "arithmetic"]
DEFAULTS = {"iterations": None, "mean": "circular", "score": "all"}
MOST_POINTS = 400  # on a larger map a stored run saves seconds, if there is one
ANGLE_DECIMALS = 2  # the fewest that a winning angle has; they serve every stored run


class Run(NamedTuple):
    """A case, its row once it has run, and the name of the user's phase 1 if it has one."""

    entry: Entry
    row: Row | None
    partition: str = ""

    @property
    def stats(self) -> dict[str, Any]:
        """The method's counts."""
        return self.row["stats"] if self.row else {}

    @property
    def length(self) -> float:
        """The total length of the tours."""
        return self.row["objective"] if self.row else math.nan

    @property
    def routes(self) -> Routes:
        """The tours, in the order of their parts; none if they are not known."""
        return self.stats.get("solution", [])

    @property
    def source(self) -> str:
        """One of "computed", "stored", "waiting" and "no file"."""
        if self.row:
            return "stored" if self.row["stored"] else "computed"
        return "no file" if self.entry.instance is None else "waiting"

    @property
    def winning_angle(self) -> float:
        """The first angle that led to these tours, in degrees."""
        rounded = round(self.stats.get("best_angle", math.nan), ANGLE_DECIMALS)
        return self.stats.get("winning_angle", rounded)


def method_options(
    job: Job, angles: int | None, score: str, mean: str, partition: Any
) -> dict[str, Any]:
    """The keywords of toplib.solve for the notebook's parameters."""
    if angles is None:
        job.chose(angles=ANGLES)  # on all but the largest maps
    else:
        validate.whole("angles", angles, 1)
    if partition is not None:  # it replaces the refinement too
        return {"iterations": angles, "partition": own_function("partition", partition)}
    rule = RULES[validate.choice("score", score, RULES)]
    return {"iterations": angles, "mean": validate.choice("mean", mean, MEANS), **rule}


def solve_and_name_angle(mtsp: toplib.MTSP, **call: Any) -> toplib.Result:
    """As toplib.solve, with the best first angle in as few decimals as give the same length."""
    result = toplib.solve(mtsp, **call)
    if "best_angle" not in result.stats or result.stats.get("interrupted"):
        return result
    for decimals in range(ANGLE_DECIMALS, 15):
        angle = round(result.stats["best_angle"], decimals)
        once: dict[str, Any] = call | {"iterations": 1, "first_angle": angle, "stop": None}
        if math.isclose(toplib.solve(mtsp, **once).objective, result.objective, rel_tol=1e-12):
            break
    return dataclasses.replace(result, stats=result.stats | {"winning_angle": angle})


def our_task(entry: Entry, options: dict[str, Any]) -> Task:
    """The run of a case over many first angles."""
    is_quick = entry.instance is not None and entry.instance.n <= MOST_POINTS
    files = [] if is_quick else ["two_phase", "two_phase_settled"]
    return Task(
        entry,
        "two_phase",
        options,
        solver=solve_and_name_angle,
        keep=["routes"],
        stored=dict.fromkeys(files, DEFAULTS),
        cost=entry.instance.n if entry.instance else 1,
    )


def chosen(job: Job, paper: Paper, cases: Any, reading: Any) -> list[Entry]:
    """The cases that are named, or else the thesis's 22."""
    if listed(cases):
        return job.cases(cases, reading)
    return job.benchmarks(list(published(paper).index))


def as_runs(tasks: list[Task], done: list[list[Row]]) -> list[Run]:
    """Each task's case, with its row if it has one."""
    runs = []
    for task, rows in zip(tasks, done):
        partition = name_of(task.options["partition"]) if "partition" in task.options else ""
        runs.append(Run(task.entry, rows[0] if rows else None, partition))
    return runs


def all_runs(
    job: Job,
    paper: Paper,
    cases: Any,
    angles: int | None,
    score: str,
    mean: str,
    partition: Any,
    reading: Any,
) -> list[Run]:
    """A run for each case, all at once: figures are too slow to draw after each."""
    options = method_options(job, angles, score, mean, partition)
    tasks = [our_task(entry, options) for entry in chosen(job, paper, cases, reading)]
    return as_runs(tasks, job.finished(tasks))


def beside_the_thesis(runs: list[Run], paper: Paper) -> pd.DataFrame:
    """A row for each run, with the thesis's Table 4.1 and its time, which other cases lack."""
    thesis = published(paper).assign(published_seconds=published(paper, "figures").seconds)
    table = thesis.reindex([benchmark_case(run.entry) for run in runs])
    table.index = pd.Index([run.entry.label for run in runs], name="case")
    for run in runs:
        if run.entry.instance is not None:
            table.loc[run.entry.label, "nodes"] = run.entry.instance.n
    stops = [[len(route) - 2 for route in run.routes] for run in runs]
    table["fewest"] = pd.array([min(counts, default=None) for counts in stops], "Int64")
    table["most"] = pd.array([max(counts, default=None) for counts in stops], "Int64")
    table["tried"] = pd.array([run.stats.get("iterations") for run in runs], "Int64")
    table["length"] = [run.length for run in runs]
    table["angle"] = [run.winning_angle for run in runs]
    table["our_seconds"] = [run.row["seconds"] if run.row else math.nan for run in runs]
    table["source"] = [run.source for run in runs]
    return table.astype({"nodes": "Int64"})


def unused(runs: list[Run]) -> dict[str, Any]:
    """The settings that have no bearing on some runs, as an `Exhibit` takes them."""
    return dict.fromkeys(["score", "mean"], ...) if runs[0].partition else {}


def remarks(runs: list[Run]) -> str:
    """What a caption must add: on the user's phase 1, or the runs in which no partition settled."""
    if name := runs[0].partition:
        return f" In our runs phase 1 is {name}, whose parts are toured as they are."
    cases = [run.entry.label for run in runs if run.stats.get("scored") == 0]
    return f" No partition settled, so the last one is toured, for {some(cases)}." if cases else ""
