"""Table I: the instances on which GRASP reaches the best known score, set by set."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from grasp_paper.sources import AFTER, best_known, trivial_instances
from grasp_paper.tally import Column, Outcome, remarks, tallies
from grasp_paper.tries import (
    Setting,
    Try,
    checked,
    columns_for,
    entries_for,
    stored_in_full,
    tasks_for,
)
from toplib.course.paper import Exhibit, Job, OwnRuns, Paper, Task

HEADS = {"published": "pub.", "ours": "ours", "program": "prog.", "previous": "prev."}
HEADS["mine"] = "mine"
EFFORT_OF_A_SECOND = 1e8  # in the units of the tasks of `tasks_for`


def compute(
    job: Job,
    paper: Paper,
    instances: Any,
    alpha: Any,
    iterations: Any,
    runs: Any,
    relinking: Any,
    selection: Any,
    differences: Any,
    previous: Any,
    reading: Any,
    greedy: Any,
    mine: Any,
    mine_seconds: Any,
) -> Iterator[Outcome]:
    """The runs of each column, as they come in."""
    ours = checked(alpha, iterations, relinking, selection, differences, runs, greedy)
    entries = entries_for(job, instances, reading)
    own_runs = OwnRuns.asked(mine, mine_seconds, entries, ours.runs)
    tries = columns_for(job, paper, entries, ours, previous)

    # A stored column beside ours stays out of the runner, whose count tells how far the work is.
    stored = {
        name: stored_in_full(job, attempt, entries)
        for name, attempt in tries.items()
        if name != "ours"
    }
    needed: dict[Setting, int] = {}  # two columns with one setting share their runs
    for name, (setting, count) in tries.items():
        if not stored.get(name):
            needed[setting] = max(count, needed.get(setting, 0))
    tasks: list[Task] = []
    places = {}
    for setting, count in needed.items():
        places[setting] = slice(len(tasks), len(tasks) + len(entries))
        tasks += tasks_for(Try(setting, count), entries)
    if own_runs:
        tasks += own_runs.tasks(EFFORT_OF_A_SECOND)

    # Threads of plain Python take turns, and would share the seconds of the user's method.
    for done in job.runs(tasks, parallel=own_runs is None):
        columns = {}
        for name, attempt in tries.items():
            own = stored.get(name) or done[places[attempt.setting]]
            columns[name] = Column(attempt, [rows[: attempt.runs] for rows in own])
        yield Outcome(entries, columns, own_runs and own_runs.with_rows(done[-len(entries) :]))


def draw(outcome: Outcome, paper: Paper) -> Exhibit:
    """The table, with a row for each set and for each instance of another kind."""
    frames = tallies(outcome, paper)
    numbers = _numbers(outcome, frames)
    heads = _heads(outcome, frames, numbers)
    table = numbers[list(heads)].set_axis(pd.MultiIndex.from_tuples(heads.values()), axis="columns")
    gap = "gap (%)" if outcome.mine else "gap"
    if gap not in table:  # scores have no total
        table = table.drop("total")
    elif trivial := _trivial(frames):
        ours = [head for head in table if head[0] in ("n", "in all runs") and head[1] != "pub."]
        like_for_like = table.loc[["total"]].rename({"total": f"with the {trivial}"})
        like_for_like[ours] += trivial
        table = pd.concat([table, like_for_like.drop(columns=gap, level=0)])
    verdict = """Our reading of the text does better than the published table, chiefly on p3 and
    p5. The program comes near it, in the last row."""
    return Exhibit(
        table,
        _caption(outcome, frames),
        numbers,
        verdict,
        settings=outcome.settings(),
        timings=outcome.mine is not None,
        decimals={gap: 2} if gap in table else None,
    )


def _numbers(outcome: Outcome, frames: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """The table with plain heads, for its CSV file."""
    sizes = pd.Series({row: len(places) for row, places in outcome.places().items()})
    numbers = pd.DataFrame({"instances": sizes})
    for count in ("all", "some"):
        for name in ("published", *outcome.columns):
            numbers[f"{count}: {name}"] = frames[name][count] if name in frames else np.nan
    ours = frames["ours"]
    numbers.loc["total"] = numbers[ours.runs > 0].sum(skipna=False, min_count=1)
    numbers = numbers.astype("Int64").rename_axis("set")

    numbers["our gap (%)"] = ours.gap.round(2)
    numbers.loc["total", "our gap (%)"] = round(np.average(ours.gap, weights=sizes), 2)
    has_scores = any(best_known(entry) is None for entry in outcome.entries)
    if has_scores:
        numbers["our mean score"] = ours["mean score"].round(2)
        numbers["our best score"] = ours["best score"].round(2)
    if (ours.runs < outcome.columns["ours"].attempt.runs).any():
        numbers["our runs"] = ours.runs.astype("Int64")
    if has_scores and "previous" in frames:
        numbers["previous mean score"] = frames["previous"]["mean score"].round(2)
    if outcome.mine:
        numbers = numbers.join(_of_mine(frames["mine"], sizes, outcome.mine.seeds, has_scores))
    return numbers


def _of_mine(mine: pd.DataFrame, sizes: pd.Series, runs: int, has_scores: bool) -> pd.DataFrame:
    """The columns of the user's method. They have a total only if every set was run."""
    counts = {"all: mine": mine["all"], "some: mine": mine.some, "my failed runs": mine.failed}
    numbers = pd.DataFrame(counts)
    numbers.loc["total"] = numbers.sum(skipna=False)
    numbers = numbers.astype("Int64")
    numbers["my gap (%)"] = mine.gap.round(2)
    numbers.loc["total", "my gap (%)"] = round(np.average(mine.gap, weights=sizes), 2)
    if has_scores:
        numbers["my mean score"] = mine["mean score"].round(2)
        numbers["my best score"] = mine["best score"].round(2)
    if (mine.runs < runs).any():
        numbers["my runs"] = mine.runs.astype("Int64")
    return numbers


def _heads(
    outcome: Outcome, frames: dict[str, pd.DataFrame], numbers: pd.DataFrame
) -> dict[str, tuple[str, str]]:
    """The columns of `numbers` that can hold something, each with its grouped head."""
    heads = {"instances": ("n", "")}
    if any(best_known(entry) is not None for entry in outcome.entries):
        is_published = frames["published"]["all"].notna().any()
        sources = [name for name in frames if is_published or name != "published"]
        for count in ("all", "some"):
            for name in sources:
                heads[f"{count}: {name}"] = (f"in {count} runs", HEADS[name])
        if outcome.mine:
            heads |= {"our gap (%)": ("gap (%)", "ours"), "my gap (%)": ("gap (%)", "mine")}
        else:
            heads["our gap (%)"] = ("gap", "(%)")
    others = {
        "our mean score": ("our score", "mean"),
        "our best score": ("our score", "best"),
        "previous mean score": ("prev.", "mean"),
        "my mean score": ("my score", "mean"),
        "my best score": ("my score", "best"),
        "our runs": ("runs", "done"),
        "my runs": ("my runs", "done"),
    }
    if outcome.mine and frames["mine"].failed.any():
        others["my failed runs"] = ("my runs", "failed")
    return heads | {column: head for column, head in others.items() if column in numbers}


def _trivial(frames: dict[str, pd.DataFrame]) -> int:
    """How many instances of optimum 0 the published counts of the total seem to include."""
    counted = frames["published"]["all"][frames["ours"].runs > 0].dropna().index
    return sum(name[:4] in counted for name in trivial_instances())


def _caption(outcome: Outcome, frames: dict[str, pd.DataFrame]) -> str:
    targets = [best_known(entry) for entry in outcome.entries]
    words = []
    if any(target is not None for target in targets):
        who, whose = ("each method", "ours and mine") if outcome.mine else ("GRASP", "ours")
        words.append(f"""Of each set's n instances, those on which {who} reaches the best known
        score in all runs and in only some, and the mean gap of {whose}.""")
    if None in targets:
        words.append("The scores of GRASP's runs are given where no best score is known.")
    published = frames["published"]["all"].dropna().index
    if len(published):
        words.append("The published counts (pub.) are of 30 runs at alpha 0.86, 3,540 iterations.")
    if trivial := _trivial(frames):
        words.append(
            f"On p4 and p5 they seem to include instances whose optimum is 0 ({trivial} in all), "
            "which we count only in the last row."
        )
    if "program" in frames:
        words.append("Prog. is our version of the authors' program.")
    if "previous" in frames:
        words.append("Prev. is the previous try.")
    if (frames["ours"].runs == 0).any():
        words.append("The total is of the sets that were run.")
    return f"{' '.join(words)} {remarks(outcome)} After Table I {AFTER}"
