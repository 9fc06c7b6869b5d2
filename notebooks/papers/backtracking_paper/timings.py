"""The one place where a result gets its times: the runner's rows, set beside the report's."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from backtracking_paper.cases import Case, report_rows
from backtracking_paper.foresight import combinations
from backtracking_paper.stopwatch import Stopwatch
from toplib.core import validate
from toplib.course.paper import Entry, Job, Paper, Row, Task
from toplib.top.backtracking.tree import VARIANTS

COUNTS = ("routes", "combinations", "best_score")
FILES = dict.fromkeys([*VARIANTS, "combine"], "backtracking_kernels")  # of stored runs, by stage
FILES["plain"] = "backtracking_plain"
FORESEEING = 0.05  # about the seconds that an estimate takes, for the time left

Work = tuple[Any, ...]  # see `Case.work`


class Timing(NamedTuple):
    """One stage of one case."""

    source: str  # "stored", "fresh", "estimate", "no file" or "waiting"
    seconds: float = math.nan
    checks: float = math.nan
    routes: float = math.nan
    best_score: float = math.nan
    counted: bool = False  # whether the routes were counted, and not estimated


class Results(NamedTuple):
    """A row for each case, the stages that were asked for, and the instances that have no row."""

    rows: pd.DataFrame
    stages: list[str]
    absent: list[str]
    more: str = ""  # a sentence on the cases that a figure has no room for


def measure(
    job: Job,
    paper: Paper,
    cases: list[Case],
    absent: list[str],
    stages: list[str],
    timings: str,
    time_limit: float,
    first_look: bool = False,
) -> Iterator[Results]:
    """Time the stages of each case, small Tmax first, and yield the results as they grow.

    With a `first_look`, every stage is first timed if it is very quick and else estimated, so that
    a whole figure shows at once. The longer runs then take the places of their estimates.
    """
    validate.choice("timings", timings, ("stored", "fresh"))
    time_limit = validate.number("time_limit", time_limit)
    tasks: dict[Work, Task] = {}
    for case in sorted(cases, key=lambda case: case.tmax):
        for stage in stages:
            if case.work(stage) not in tasks:
                tasks[case.work(stage)] = _task(paper, case, stage, timings, time_limit)
    planned = _after_a_first_look(job, tasks) if first_look else list(tasks.items())
    for done in job.runs([task for _, task in planned]):
        found: dict[Work, Timing] = {}
        for (work, task), rows in zip(planned, done):
            if rows:
                found[work] = _timing(rows[0], task.options["stage"])
            elif work not in found:
                found[work] = Timing("no file" if task.entry.instance is None else "waiting")
        yield Results(_table(paper, cases, stages, found), stages, absent)


def _task(paper: Paper, case: Case, stage: str, timings: str, time_limit: float) -> Task:
    """The run that times a stage."""
    options = {"stage": stage, "time_limit": time_limit}
    name = _stored_names(paper, stage).get(case.work(stage), "") if timings == "stored" else ""
    if name:
        case = case._replace(vehicles=int(name.split(".")[1]))  # the fleet of the stored run
    elif stage in VARIANTS:
        case = case._replace(vehicles=1)  # so that one run serves all fleets
    label = name or f"{case.map}, Tmax {case.tmax}, fleet of {case.vehicles}"
    entry = Entry(label, None if case.top is None else case.load(), name)
    stopwatch = paper.memory.setdefault("stopwatch", Stopwatch())
    stored = {FILES[stage]: options} if name else {}
    return Task(
        entry, "backtracking", options, solver=stopwatch.solve, stored=stored, cost=FORESEEING
    )


def _after_a_first_look(job: Job, tasks: dict[Work, Task]) -> list[tuple[Work, Task]]:
    """Take a first look at what is not stored. Return those runs, and the tasks that remain."""
    looks = {
        work: task._replace(options={**task.options, "first_look": True})
        for work, task in tasks.items()
        if not task.stored
    }
    remaining = dict(tasks)
    for work, rows in zip(looks, job.finished(looks.values())):
        if not rows:
            continue
        options = tasks[work].options
        look = _timing(rows[0], options["stage"])
        if look.source != "estimate":
            del remaining[work]
        elif look.seconds <= options["time_limit"]:
            remaining[work] = tasks[work]._replace(cost=FORESEEING + look.seconds)
    return [*looks.items(), *remaining.items()]


def _stored_names(paper: Paper, stage: str) -> dict[Work, str]:
    """The instances whose stored runs time a stage. Of a listing's runs, one for each fleet, the
    quickest stands for all."""
    if f"stored {stage}" not in paper.memory:
        places = {row["instance"]: place for place, row in report_rows(paper).items()}
        names: dict[Work, str] = {}
        for name in paper.results(FILES[stage]).sort_values(f"{stage}_s").instance:
            key, tmax, vehicles = places[name]
            names.setdefault(Case(name, key, key, 0, tmax, vehicles, None).work(stage), name)
        paper.memory[f"stored {stage}"] = names
    return paper.memory[f"stored {stage}"]


def _timing(row: Row, stage: str) -> Timing:
    stats = row["stats"]
    source = "stored" if row["stored"] else "fresh"
    if stats.get("estimated"):
        source = "estimate"
    keys = f"{stage}_s", f"{stage}_checks", "routes", "best_score"
    seconds, checks, routes, best_score = (float(stats.get(key, math.nan)) for key in keys)
    return Timing(source, seconds, checks, routes, best_score, counted=source != "estimate")


def _table(
    paper: Paper, cases: list[Case], stages: list[str], found: dict[Work, Timing]
) -> pd.DataFrame:
    rows = []
    for case in cases:
        ours = {stage: found[case.work(stage)] for stage in stages}
        printed = report_rows(paper).get((case.key, case.tmax, case.vehicles), {})
        rows.append(_row(case, ours, printed))
    return pd.DataFrame(rows)


def _row(case: Case, ours: dict[str, Timing], printed: dict[str, Any]) -> dict[str, Any]:
    row = case._asdict() | {"table": printed.get("table", math.nan)}
    del row["top"]
    for stage, each in ours.items():
        printed_column = f"{stage}_s" if stage in VARIANTS else "combine_s"
        row[f"{stage}_s"] = each.seconds
        row[f"{stage}_s_published"] = printed.get(printed_column, math.nan)
        row[f"{stage}_source"] = each.source
        if stage in VARIANTS:
            row[f"{stage}_checks"] = each.checks
    known = [each.routes for each in ours.values() if not math.isnan(each.routes)]
    counted = [each.routes for each in ours.values() if each.counted]
    routes = (counted or known or [math.nan])[-1]
    row["routes"] = routes
    row["routes_estimated"] = bool(known) and not counted
    row["combinations"] = combinations(routes, case.vehicles) if known else math.nan
    row["best_score"] = ours["combine"].best_score if "combine" in ours else math.nan
    return row | {f"{count}_published": printed.get(count, math.nan) for count in COUNTS}
