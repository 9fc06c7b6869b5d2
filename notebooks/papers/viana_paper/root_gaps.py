"""What each family of cuts closes of the gap before any branching."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from toplib import datasets, plots
from toplib.course.paper import Exhibit, Job, Task, listed
from viana_paper.root_solver import STEPS, solve_root
from viana_paper.runs import (
    CUTS,
    PRICINGS,
    WALK_CUTS,
    Keywords,
    Runs,
    bcp_task,
    chosen,
    cuts_in_words,
    grouped,
    growing,
    seconds_for,
)

INSTANCES = [
    datasets.uniform(20, seed, vehicles=vehicles, tmax=tmax, metric="ceil_2d", rounding="tsplib")
    for seed, vehicles, tmax in [(0, 2, 130), (1, 2, 130), (35, 3, 100)]
]
FAMILIES = ["none", "min-cuts", "triangle cliques", "both", "subset rows"]  # in order of colour
HEADS: dict[str, str | tuple[str, str]] = {
    "instance": "instance",
    "score": "score",
    "pricing": "pricing",
    "cuts": "cuts",
    "root bound": ("root", "bound"),
    "gap (%)": ("gap (%)", "left"),
    "closed (%)": ("gap (%)", "closed"),
}


def compute(
    job: Job, instances: Any, cuts: Any, time_limit: float | None, reading: Keywords
) -> Iterator[Runs]:
    """For each instance, a full run for its optimum, and a root with each choice of cuts."""
    choices = _choices(chosen("cuts", cuts, CUTS))
    seconds = seconds_for(time_limit)
    job.chose(time_limit=seconds)
    tasks = []
    for entry in job.instances(instances if listed(instances) else INSTANCES, reading):
        tasks.append(bcp_task(entry, seconds))
        for pricing, added in choices:
            options = {"pricing": pricing, "cuts": added, "time_limit": seconds}
            cost = seconds if "triangle" in added else seconds / 10
            tasks.append(Task(entry, "root", options, solver=solve_root, cost=cost))
    yield from growing(job, tasks)


def _choices(families: list[str]) -> list[tuple[str, list[str]]]:
    """Each pricing without cuts, and then with each of its families."""
    on_walks = [family for family in WALK_CUTS if family in families]
    choices: list[tuple[str, list[str]]] = []
    if on_walks or not families:
        choices.append(("thesis", []))
        choices += [("thesis", [family]) for family in on_walks]
    if len(on_walks) == 2:
        choices.append(("thesis", on_walks))
    if "subset_row" in families:
        choices += [("ng", []), ("ng", ["subset_row"])]
    return choices


def chart(runs: Runs, time_limit: float | None) -> Exhibit | str:
    """A panel for each pricing, with a bar for each root."""
    if not _has_roots(runs):
        return runs.why_none
    numbers = _numbers(runs)
    caption = "What cuts leave of the gap before branching. Shorter is better. "
    caption += _terms(numbers, time_limit)
    verdict = (
        "On the first two of these random instances of 18 customers, min-cuts close more than "
        "three quarters of the gap of walks. On the third, triangle cliques do better. Both "
        "together always close the most."
    )
    return Exhibit(_bars(numbers), caption, numbers, verdict, runs.refusals())


def table(runs: Runs, time_limit: float | None) -> Exhibit | str:
    """A row for each root."""
    if not _has_roots(runs):
        return runs.why_none
    numbers = _numbers(runs)
    shown = grouped(numbers, HEADS)
    remarks = numbers.apply(_remarks, axis=1)
    if (remarks != "").any():
        shown["remarks", ""] = remarks
    caption = (
        "Bounds before branching. Closed is the share of the gap that the cuts remove under the "
        f"same pricing, and is blank if there was no gap. {_terms(numbers, time_limit)}"
    )
    verdict = "Even without cuts, ng-routes give a bound as low as any that walks reach."
    decimals = {("gap (%)", "left"): 1, ("gap (%)", "closed"): 0}
    return Exhibit(shown, caption, numbers, verdict, runs.refusals(), decimals=decimals)


def _has_roots(runs: Runs) -> bool:
    return not runs.frame.empty and bool((runs.frame.method == "root").any())


def _numbers(runs: Runs) -> pd.DataFrame:
    """Each root's gap, and the share of the gap without cuts that it has closed."""
    frame = runs.with_columns("finished", "rounded")
    full = frame[frame.method == "bcp"].set_index("instance")
    frame = frame[frame.method == "root"].reset_index(drop=True)
    frame["score"] = frame.instance.map(full.objective)
    frame["proven"] = frame.instance.map(full.status) == "optimal"
    frame["rounded"] = frame.rounded == 1
    frame["ending"] = frame.apply(_ending, axis=1)
    frame["pricing"] = frame.pricing.map(PRICINGS)
    frame["cuts"] = frame.cuts.map(cuts_in_words)
    frame["root bound"] = frame.bound
    excess = frame.bound - frame.score
    uncut = excess.where(frame.cuts == "none")
    uncut = uncut.groupby([frame.instance, frame.pricing]).transform("max")
    frame["gap (%)"] = 100 * excess / frame.score.where(frame.score > 0)
    frame["closed (%)"] = 100 * (1 - excess / uncut.where(uncut > 1e-4 * frame.score))
    frame.loc[frame.cuts == "none", "closed (%)"] = None
    results = ["root bound", "score", "gap (%)", "closed (%)", "proven", "rounded", "ending"]
    return frame[["instance", "pricing", "cuts", *results]].astype({"proven": int, "rounded": int})


def _ending(run: pd.Series) -> str:
    if run.status in ("unsupported", "infeasible"):
        return str(run.status)
    if run.finished:
        return "finished"
    return "out of time" if run.late else "gave up"


def _is_unproven(row: pd.Series) -> bool:
    return pd.notna(row.score) and not row.proven


def _remarks(row: pd.Series) -> str:
    words = [] if row.ending == "finished" else [row.ending]
    if row.rounded:
        words.append("rounded")
    if _is_unproven(row):
        words.append("score not proven")
    return "; ".join(words)


def _terms(numbers: pd.DataFrame, time_limit: float | None) -> str:
    """What both captions say about their runs."""
    proven = "a proven optimum" if numbers.proven.all() else "a proven optimum unless marked"
    words = [f"The gap is how far the root bound lies above the best score found, {proven}."]
    if (numbers.cuts != "none").any():
        words.append("Cuts are added until none is violated.")
    if (numbers.cuts == "both").any():
        words.append("Both means min-cuts and triangle cliques.")
    if (numbers["root bound"].notna() & (numbers.ending != "finished")).any():
        words.append("A root that did not finish might have cut further.")
    if numbers.rounded.any():
        words.append(
            f"Rounded: walks had their travel times rounded down, to {STEPS} steps in Tmax, which "
            "can widen the gap."
        )
    words.append(f"Our own runs, of at most {seconds_for(time_limit):g} s each.")
    words.append("Only pricing over walks and min-cuts are in our pages of Viana.")
    return " ".join(words)


def _bars(numbers: pd.DataFrame) -> Figure:
    names = list(numbers.instance.unique())
    pricings = numbers.groupby("pricing", sort=False)
    bars = pricings.cuts.nunique().max()
    height = 0.4 + 0.055 * len(names) * (bars + 1)
    figure, axes = plots.panels(1, len(pricings), height, wide=True, sharey=True, squeeze=False)
    room = 1.6 if (numbers.ending == "finished").all() else 2.8  # for the words
    widest = room * max(numbers["gap (%)"].fillna(0).max(), 1)
    for ax, (pricing, rows) in zip(axes.flat, pricings):
        _draw_gaps(rows, names, 1 / (bars + 1), ax)
        ax.set(title=f"Pricing over {pricing}", xlabel="gap at the root (%)", xlim=(0, widest))
    axes[0, 0].set_yticks(range(len(names)), _instance_labels(numbers))
    axes[0, 0].set_ylim(len(names) - 0.5, -0.5)
    return figure


def _draw_gaps(rows: pd.DataFrame, names: list[str], thickness: float, ax: Axes) -> None:
    """For one pricing, a group of bars for each instance. A root with no bound has no bar."""
    families = list(rows.cuts.unique())
    for _, row in rows.iterrows():
        offset = families.index(row.cuts) - (len(families) - 1) / 2
        place = names.index(row.instance) + offset * thickness
        gap = row["gap (%)"]
        if pd.isna(gap):
            gap = 0
            words = "no score" if row.ending == "finished" else row.ending
        else:
            colour = plots.line_style(FAMILIES.index(row.cuts))["color"]
            ax.barh(place, gap, 0.9 * thickness, color=colour)
            words = f"{gap:.1f}" if row.ending == "finished" else f"{gap:.1f} ({row.ending})"
        family = "no cuts" if row.cuts == "none" else row.cuts
        look: dict[str, Any] = {"textcoords": "offset points", "va": "center", "size": "small"}
        ax.annotate(f"{family}: {words}", (gap, place), (4, 0), **look)


def _instance_labels(numbers: pd.DataFrame) -> list[str]:
    labels = []
    for name, own in numbers.groupby("instance", sort=False):
        lines = [plots.literal(name)]
        if own.rounded.any():
            lines.append("(times rounded)")
        if _is_unproven(own.iloc[0]):
            lines.append("(score not proven)")
        labels.append("\n".join(lines))
    return labels
