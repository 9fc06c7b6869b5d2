"""The evolutionary algorithm against three rivals, and what its breeding adds."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

import toplib
from toplib.course.paper import Entry, Exhibit, Job, Paper, Task
from viana_paper.runs import Keywords, Runs, bcp_task, entries_of, grouped, growing, seconds_for

INSTANCES = ["p4.2.f", "p4.3.h", "p5.2.p", "p6.2.j", "p7.2.h", "p7.3.m"]
BUDGETS = {"evolutionary": 10, "grasp": 1000, "search": 100_000}  # generations or iterations
ROUGH_SECONDS = {"evolutionary": 10.0, "grasp": 0.05, "search": 0.5}
METHOD_HEADS = {"evolutionary": "EA", "grasp": "GRASP", "search": "search", "bcp": "bcp"}
PUBLISHED = "best known (published)"


def compute(
    job: Job, instances: Any, time_limit: float | None, reading: Keywords
) -> Iterator[Runs]:
    """One run of each method on each instance."""
    seconds = seconds_for(time_limit)
    job.chose(time_limit=seconds)
    limits = {} if time_limit is None else {"time_limit": seconds}
    tasks = []
    for entry in entries_of(job, instances, reading, INSTANCES):
        tasks += [_heuristic(entry, method, limits) for method in BUDGETS]
        tasks.append(bcp_task(entry, seconds))
    yield from growing(job, tasks)


def _heuristic(entry: Entry, method: str, limits: dict[str, float]) -> Task:
    options = {"iterations": BUDGETS[method], **limits}
    cost = min([ROUGH_SECONDS[method], *limits.values()])
    return Task(entry, method, options, solver=_solve, stored={"evolutionary": {}}, cost=cost)


def _solve(top: toplib.TOP, **options: Any) -> toplib.Result:
    """`toplib.solve`, with the first score of its history among the stats."""
    result = toplib.solve(top, **options)
    if result.log:
        result.stats["first_best"] = result.log[0]["objective"]
    return result


def against_rivals(runs: Runs, time_limit: float | None) -> Exhibit | str:
    """A row for each instance, with a remark on any run that did not finish."""
    if runs.frame.empty:
        return runs.why_none
    frame = runs.frame.rename(columns={"objective": "score", "best_known": PUBLISHED})
    frame["ending"] = frame.apply(_ending, axis=1)
    numbers = frame[["instance", PUBLISHED, "method", "score", "seconds", "ending"]]
    caption = (
        f"Scores and seconds of one run each: up to {BUDGETS['evolutionary']} generations of the "
        f"evolutionary algorithm (EA), {BUDGETS['grasp']:,} iterations of GRASP, "
        f"{BUDGETS['search']:,} of search, and up to {seconds_for(time_limit):g} s of bcp with our "
        "ng-routes, whose score is a proven optimum unless marked. Pub. is the best known score, "
        "as published. Our evolutionary algorithm, after chapter 5 of Viana."
    )
    verdict = (
        "The evolutionary algorithm ends within 3% of the best known score. Search reaches it on "
        "all six, in a small part of the time wherever there is breeding."
    )
    table = _side_by_side(numbers)
    note = runs.refusals()
    return Exhibit(table, caption, numbers, verdict, note, timings=True, decimals={"time (s)": 2})


def _side_by_side(numbers: pd.DataFrame) -> pd.DataFrame:
    columns = {("score", "pub."): numbers.groupby("instance")[PUBLISHED].first()}
    for group, column in [("score", "score"), ("time (s)", "seconds")]:
        for method, head in METHOD_HEADS.items():
            columns[group, head] = numbers[numbers.method == method].set_index("instance")[column]
    odd = numbers[~numbers.ending.isin(["finished", "optimal"])]
    if not odd.empty:
        remarks = odd.method.map(METHOD_HEADS) + ": " + odd.ending
        remarks = remarks.groupby(odd.instance).agg("; ".join)
        columns["remarks", ""] = remarks.reindex(numbers.instance.unique(), fill_value="")
    table = pd.DataFrame(columns, index=numbers.instance.unique())
    return table.rename_axis("instance").reset_index()


def share_of_breeding(runs: Runs, paper: Paper) -> Exhibit | str:
    """The best score before and after the generations."""
    if runs.frame.empty or "evolutionary" not in set(runs.frame.method):
        return runs.why_none
    frame = runs.with_columns("first_best", "generations", "crossover_gains")
    frame = frame[frame.method == "evolutionary"].reset_index(drop=True)
    # The stored runs lack their first scores, which a study of their first generation has.
    first = paper.results("first_population").set_index("fingerprint").first_best
    frame["first_best"] = frame.first_best.mask(frame.stored, frame.fingerprint.map(first))
    frame["ending"] = frame.apply(_ending, axis=1)
    frame = frame.astype({"generations": "Int64", "crossover_gains": "Int64"})
    names = {
        "first_best": "best at first",
        "objective": "best at last",
        "crossover_gains": "better children",
    }
    heads: dict[str, str | tuple[str, str]] = {
        "instance": "instance",
        "best at first": ("best score", "first"),
        "best at last": ("best score", "last"),
        "bound": "bound",
        "generations": ("children", "all"),
        "better children": ("children", "better"),
        "ending": "ending",
    }
    numbers = frame.rename(columns=names)[list(heads)]
    caption = (
        f"What up to {BUDGETS['evolutionary']} generations, of one child each, added to the first "
        "population. A run stops when it meets its bound. A better child beats both its parents, "
        "though it may repeat another member. Our evolutionary algorithm, after chapter 5 of Viana."
    )
    verdict = (
        "Three of the six are proven optimal before any breeding; on the others, ten generations "
        "add 0 to 2.5%."
    )
    return Exhibit(grouped(numbers, heads), caption, numbers, verdict, runs.refusals())


def _ending(run: pd.Series) -> str:
    if run.status != "feasible":
        return str(run.status)
    if run.late:
        return "out of time"
    return "not proven" if run.method == "bcp" else "finished"
