"""The sizes, bounds and times of chapter 2's formulations."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from toplib.course.paper import Exhibit, Job, Task
from viana_paper.runs import (
    MODELS,
    Keywords,
    Runs,
    chosen,
    entries_of,
    grouped,
    growing,
    seconds_for,
)

INSTANCES = ["old_town", "p5.2.e", "p5.2.j"]
SIZES = ["variables", "constraints", "nonzeros"]
HEADS: dict[str, str | tuple[str, str]] = {
    "instance": "instance",
    "formulation": "model",
    "variables": ("size", "vars"),
    "constraints": ("size", "rows"),
    "LP bound": ("bound", "LP"),
    "last bound": ("bound", "last"),
    "score": "score",
    "seconds": "time (s)",
    "ending": "ending",
}


def compute(
    job: Job, instances: Any, formulations: Any, time_limit: float | None, reading: Keywords
) -> Iterator[Runs]:
    """Build and solve each formulation of each instance, with no routes to start from."""
    names = chosen("formulations", formulations, MODELS)
    options = {"incumbent": False, "time_limit": seconds_for(time_limit)}
    job.chose(time_limit=options["time_limit"])
    tasks = [
        Task(entry, "mip", options | {"formulation": name}, stored={"formulations": {}})
        for entry in entries_of(job, instances, reading, INSTANCES)
        for name in names
    ]
    yield from growing(job, tasks)


def table(runs: Runs, time_limit: float | None) -> Exhibit | str:
    """A row for each run. Its nonzeros and the nodes of its tree are in the numbers alone."""
    if runs.frame.empty:
        return runs.why_none
    numbers = _numbers(runs)
    caption = (
        f"Formulations on HiGHS, with at most {seconds_for(time_limit):g} s to build and solve "
        "each. The size counts variables and constraints. The latter, and the LP bound, include "
        "the model's subtour cuts. The optimum lies between the score and the last bound. Rounded: "
        "travel times were rounded down, to 60 steps in Tmax. A blank was not reached. After "
        "chapter 2 of Viana."
    )
    verdict = (
        "Set packing is the tightest and the quickest while its routes can be listed, and no "
        "formulation solves p5.2.j in 10 s."
    )
    return Exhibit(
        grouped(numbers, HEADS),
        caption,
        numbers,
        verdict,
        note=runs.refusals(),
        timings=True,
        decimals={("bound", "LP"): 1, "time (s)": 2},
    )


def _numbers(runs: Runs) -> pd.DataFrame:
    """The runs, blank where a model did not get that far."""
    frame = runs.with_columns(*SIZES, "lp_bound", "nodes")
    frame["ending"] = frame.apply(_ending, axis=1)
    frame.loc[frame.variables.isna(), "seconds"] = None
    frame.loc[frame.lp_bound.isna(), ["nodes", "objective", "bound"]] = None
    results = ["lp_bound", "nodes", "seconds", "objective", "bound", "ending"]
    frame = frame[["instance", "formulation", *SIZES, *results]]
    heads = {"lp_bound": "LP bound", "objective": "score", "bound": "last bound"}
    return frame.rename(columns=heads).astype(dict.fromkeys([*SIZES, "nodes"], "Int64"))


def _ending(run: pd.Series) -> str:
    if run.status in ("unsupported", "infeasible"):
        return str(run.status)
    if pd.isna(run.variables):
        return "not built in time" if run.late else "too large to build"
    if run.status == "optimal":
        return "optimal"
    ending = "out of time" if run.late else "finished"
    if run.get("rounding") == "down":
        return f"{ending} (rounded)"
    return ending if run.late else "not proven"
