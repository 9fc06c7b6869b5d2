"""The main result: the thesis's pricing and min-cuts on Chao's instances, beside ng-routes."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

import toplib
from toplib import datasets
from toplib.course.paper import Exhibit, Job
from viana_paper.root_solver import STEPS
from viana_paper.runs import (
    CUTS,
    NG_CUTS,
    PRICINGS,
    WALK_CUTS,
    Keywords,
    Runs,
    bcp_task,
    chosen,
    cuts_in_words,
    entries_of,
    grouped,
    growing,
    seconds_for,
)

INSTANCES = [name for name in datasets.names("chao") if toplib.best_known(name)][::18]
WALK_SECONDS = 30  # when time_limit is None
VARIANT = ["pricing", "cuts"]
SHORT = {"none": "no cuts", "triangle cliques": "triangles"}  # as heads of columns
TERMS = (  # what both captions say about their runs
    f"For walks, travel times that are not whole are rounded down, to {STEPS} steps in Tmax, "
    "which weakens the bounds but keeps them valid. Runs start from routes of our heuristic "
    "search. Walks and min-cuts are Viana's; the rest is from other works."
)


def compute(
    job: Job, instances: Any, cuts: Any, time_limit: float | None, reading: Keywords
) -> Iterator[Runs]:
    """Walks with no cuts and then with one family more at a time, and ng-routes with theirs."""
    families = chosen("cuts", cuts, CUTS)
    on_walks = [family for family in WALK_CUTS if family in families]
    on_ng = [family for family in NG_CUTS if family in families]
    seconds = seconds_for(time_limit, WALK_SECONDS)
    job.chose(time_limit=seconds)
    tasks = []
    for entry in entries_of(job, instances, reading, INSTANCES):
        for count in range(len(on_walks) + 1):
            tasks.append(bcp_task(entry, seconds, "thesis", on_walks[:count]))
        tasks.append(bcp_task(entry, seconds_for(time_limit), "ng", on_ng))
    yield from growing(job, tasks)


def proofs(runs: Runs) -> Exhibit | str:
    """A row for each pricing and choice of cuts, over the instances that all of them have run."""
    if runs.frame.empty:
        return runs.why_none
    each = _numbers(runs)
    variants = len(each.drop_duplicates(VARIANT))
    each = each[each.ending != "unsupported"]
    each = each[each.groupby("instance").cuts.transform("size") == variants]
    if each.empty:
        return runs.refusals() or "No instance has all its runs."
    groups = each.groupby([*VARIANT, "limit (s)"], sort=False)
    columns = {
        "instances": groups.size(),
        "proven": groups.proven.sum(),
        "mean gap (%)": groups["gap (%)"].mean(),
        "mean seconds": groups.seconds.mean(),
    }
    numbers = pd.DataFrame(columns).reset_index()
    heads: dict[str, str | tuple[str, str]] = {
        "pricing": "pricing",
        "cuts": "cuts",
        "proven": "proven",
        "mean gap (%)": "gap (%)",
        "mean seconds": ("time (s)", "mean"),
        "limit (s)": ("time (s)", "limit"),
    }
    count = each.instance.nunique()
    caption = (
        f"Branch-cut-and-price on {count} instance{'s' if count > 1 else ''}: how many are proven "
        "optimal, and the mean gap between the last bound and the score. A run with no proof "
        f"counts its whole limit. {TERMS}"
    )
    verdict = (
        "Min-cuts lower the mean gap of walks by about half, but prove no more instances in 30 s. "
        "Our triangle cliques cost more time than they save. Ng-routes prove all 20, but they also "
        "need no rounding, so that lead is not the pricing's alone."
    )
    return Exhibit(
        grouped(numbers, heads),
        caption,
        numbers,
        verdict,
        note=runs.refusals(),
        timings=True,
        decimals={"gap (%)": 2, ("time (s)", "mean"): 2},
    )


def bounds(runs: Runs) -> Exhibit | str:
    """A row for each instance, with the last bound of each of its runs."""
    if runs.frame.empty:
        return runs.why_none
    numbers = _numbers(runs)
    instances = numbers.groupby("instance", sort=False)
    columns = {
        ("score", "pub."): instances["best known (published)"].first(),
        ("score", "ours"): instances.score.max(),
    }
    frame = runs.frame.assign(cuts=runs.frame.cuts.map(cuts_in_words))
    limits = {}
    for (pricing, cuts), own in frame.groupby(VARIANT, sort=False):
        head = SHORT.get(cuts, cuts) if pricing == "thesis" else "our cuts"
        columns[f"bound, {PRICINGS[pricing]}", head] = own.set_index("instance").bound
        limits[pricing] = f"{own.time_limit.iloc[0]:g} s over {PRICINGS[pricing]}"
    table = pd.DataFrame(columns, index=numbers.instance.unique())
    table = table.rename_axis("instance").reset_index()
    both = (
        "; both means min-cuts and triangle cliques" if ("bound, walks", "both") in columns else ""
    )
    caption = (
        f"Bounds of branch-cut-and-price after at most {' and '.join(limits.values())}, beside the "
        f"best published score and ours. Walks have a column for each choice of cuts{both}. {TERMS}"
    )
    verdict = (
        "Every run finds the best known score, so a bound that equals it is a proof. Min-cuts gain "
        "most on sets 4 and 7. Both can end higher than min-cuts alone, as they get through fewer "
        "nodes."
    )
    return Exhibit(table, caption, numbers, verdict, runs.refusals(), timings=True)


def _numbers(runs: Runs) -> pd.DataFrame:
    """A row for each run."""
    frame = runs.with_columns("root_bound", "nodes")
    frame["pricing"] = frame.pricing.map(PRICINGS)
    frame["cuts"] = [", ".join(CUTS[family] for family in cuts) or "none" for cuts in frame.cuts]
    frame["proven"] = (frame.status == "optimal").astype(int)
    gap = 100 * (frame.bound - frame.objective) / frame.objective.where(frame.objective > 0)
    frame["gap (%)"] = gap.mask(frame.proven == 1, 0.0)
    frame["ending"] = frame.status.replace("feasible", "not proven").mask(frame.late, "out of time")
    heads = {
        "time_limit": "limit (s)",
        "best_known": "best known (published)",
        "objective": "score",
        "root_bound": "root bound",
        "bound": "last bound",
    }
    rest = ["gap (%)", "proven", "nodes", "seconds", "ending"]
    frame = frame[["instance", *VARIANT, *heads, *rest]]
    return frame.rename(columns=heads).astype({"nodes": "Int64"})
