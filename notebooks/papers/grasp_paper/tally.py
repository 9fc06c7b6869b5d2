"""From the runs of Table I to its counts, and to the words that go with them."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from grasp_paper.sources import best_known, papers_instances
from grasp_paper.tries import Try
from toplib import datasets
from toplib.course.paper import Entry, Paper, Row

MEASURES = ["runs", "all", "some", "gap", "mean score", "best score"]


class Column(NamedTuple):
    """A try, and its finished runs on each entry."""

    attempt: Try
    done: list[list[Row]]


class Outcome(NamedTuple):
    """The instances, and the columns "ours", "program" and "previous", where there are such."""

    entries: list[Entry]
    columns: dict[str, Column]

    def places(self) -> dict[str, list[int]]:
        """The entries of each row of the table, by their places."""
        places: dict[str, list[int]] = {}
        for place, entry in enumerate(self.entries):
            places.setdefault(row_of(entry), []).append(place)
        return places

    def previous_is_ours(self) -> bool:
        """Whether the previous try would be counted over the very runs that ours is."""
        if "previous" not in self.columns:
            return False
        ours = self.columns["ours"]
        previous = self.columns["previous"]
        return ours.attempt.setting == previous.attempt.setting and all(
            _rounds(ours, places) == _rounds(previous, places) for places in self.places().values()
        )

    def shown(self) -> list[str]:
        """The names of the columns, less a previous try that would repeat ours."""
        hidden = "previous" if self.previous_is_ours() else ""
        return [name for name in self.columns if name != hidden]

    def settings(self) -> dict[str, Any]:
        """The parameter that brings the previous try back."""
        if "previous" not in self.columns:
            return {}
        return {"previous": self.columns["previous"].attempt.as_parameter()}


def is_chaos(entry: Entry) -> bool:
    """Whether an entry is one of Chao's instances."""
    return re.fullmatch(r"p\d\.\d\.\w", entry.benchmark) is not None


def row_of(entry: Entry) -> str:
    """The set of one of Chao's instances. Any other instance has a row to itself."""
    if is_chaos(entry):
        return entry.benchmark[:4]
    is_taken = re.fullmatch(r"p\d(\.\d)?|total", entry.label)
    return f"{entry.label} (own)" if is_taken else entry.label


def tallies(outcome: Outcome, paper: Paper) -> dict[str, pd.DataFrame]:
    """The `MEASURES` of each row, for the published table and for each column that is shown."""
    places = outcome.places()
    published = paper.published("grasp_table1").set_index("set")
    published = published.rename(
        columns={"reached_in_all_runs": "all", "reached_in_some_runs": "some"}
    )
    whole = [
        row
        for row in published.index
        if {outcome.entries[place].benchmark for place in places.get(row, [])} == _members(row)
    ]
    frames = {"published": published.loc[whole].reindex(index=list(places), columns=MEASURES)}
    for name in outcome.shown():
        rows = [_tally(outcome.entries, outcome.columns[name], own) for own in places.values()]
        frames[name] = pd.DataFrame(rows, list(places), MEASURES, dtype=float)
    return frames


def _members(row: str) -> set[str]:
    return {name for name in papers_instances() if name.startswith(row)}


def _rounds(column: Column, places: list[int]) -> int:
    """The number of runs that all the entries of a row have had."""
    return min(len(column.done[place]) for place in places)


def _tally(entries: list[Entry], column: Column, places: list[int]) -> dict[str, float]:
    """One row of the table for one try, over the runs that all its instances have had."""
    runs = _rounds(column, places)
    if runs == 0:
        return {"runs": 0}
    objectives = [[row["objective"] for row in column.done[place][:runs]] for place in places]
    scores = np.nan_to_num(np.array(objectives, float))  # a run with no routes scores nothing
    targets = [best_known(entries[place]) for place in places]
    if None in targets:
        return {"runs": runs, "mean score": scores.mean(), "best score": scores.max()}
    best = np.array(targets)[:, np.newaxis]
    hits = (scores >= best).sum(axis=1)
    return {
        "runs": runs,
        "all": np.sum(hits == runs),
        "some": np.sum((hits > 0) & (hits < runs)),
        "gap": datasets.gap(scores, best).mean(),
    }


def remarks(outcome: Outcome) -> str:
    """Sentences for a caption: on the previous try, the collisions and the stored runs."""
    words = []
    if outcome.previous_is_ours():
        words.append("The previous try is left out, since its runs are the same as ours.")
    colliding = any(
        "collisions" in each.attempt.setting.differences for each in outcome.columns.values()
    )
    if colliding and any(not is_chaos(entry) or row_of(entry) > "p6" for entry in outcome.entries):
        words.append("The collisions apply only to the points of Chao's maps 1 to 5.")
    words.append(_stored_columns(outcome))
    return " ".join(words)


def _stored_columns(outcome: Outcome) -> str:
    """Which columns are stored runs. The panel says so itself if all are, or none."""
    names = {"ours": "ours", "program": "the program", "previous": "the previous try"}
    shares = {}
    for name in outcome.shown():
        stored = [row["stored"] for rows in outcome.columns[name].done for row in rows]
        if any(stored):
            shares[names[name]] = "all" if all(stored) else f"{sum(stored):,}"
    if not shares or list(shares.values()) == ["all"] * len(outcome.shown()):
        return ""
    return f"Stored runs: {', '.join(f'{share} of {name}' for name, share in shares.items())}."
