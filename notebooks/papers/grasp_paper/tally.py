"""From the runs of Table I to its counts, and to the words that go with them."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from grasp_paper.sources import best_known, papers_instances
from grasp_paper.tries import Greedy, Try
from toplib import datasets
from toplib.course.paper import Entry, OwnRuns, Paper, Row
from toplib.runtime._code import name_of

MEASURES = ["runs", "all", "some", "gap", "mean score", "best score", "failed"]


class Column(NamedTuple):
    """A try, and its finished runs on each entry."""

    attempt: Try
    done: list[list[Row]]


class Outcome(NamedTuple):
    """The instances; the columns "ours", "program" and "previous", if any; and the user's runs."""

    entries: list[Entry]
    columns: dict[str, Column]
    mine: OwnRuns | None = None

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
            _rounds(ours.done, places) == _rounds(previous.done, places)
            for places in self.places().values()
        )

    def shown(self) -> list[str]:
        """The names of the columns, less a previous try that would repeat ours."""
        hidden = "previous" if self.previous_is_ours() else ""
        return [name for name in self.columns if name != hidden]

    def settings(self) -> dict[str, Any]:
        """The parameter that brings the previous try back, and the one that had no bearing."""
        settings: dict[str, Any] = {} if self.mine else {"mine_seconds": ...}
        if "previous" in self.columns:
            settings["previous"] = self.columns["previous"].attempt.as_parameter()
        return settings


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
    """The `MEASURES` of each row, for the published table, each column shown, and "mine"."""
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
    runs: dict[str, Sequence[list[Row]]] = {
        name: outcome.columns[name].done for name in outcome.shown()
    }
    if outcome.mine:
        runs["mine"] = outcome.mine.done
    for name, done in runs.items():
        rows = [_tally(outcome.entries, done, own) for own in places.values()]
        frames[name] = pd.DataFrame(rows, list(places), MEASURES, dtype=float)
    return frames


def _members(row: str) -> set[str]:
    return {name for name in papers_instances() if name.startswith(row)}


def _rounds(done: Sequence[list[Row]], places: list[int]) -> int:
    """The number of runs that all the entries of a row have had."""
    return min(len(done[place]) for place in places)


def _tally(entries: list[Entry], done: Sequence[list[Row]], places: list[int]) -> dict[str, float]:
    """One row of the table for one try, over the runs that all its instances have had."""
    runs = _rounds(done, places)
    if runs == 0:
        return {"runs": 0}
    counted = [done[place][:runs] for place in places]
    objectives = [[row["objective"] for row in rows] for rows in counted]
    failed = np.array([[_has_failed(row) for row in rows] for rows in counted])
    counts = {"runs": runs, "failed": failed.sum()}
    scores = np.nan_to_num(np.array(objectives, float))  # a run with no routes scores nothing
    targets = [best_known(entries[place]) for place in places]
    if None in targets:
        return counts | {"mean score": scores.mean(), "best score": scores.max()}
    best = np.array(targets)[:, np.newaxis]
    hits = ((scores >= best) & ~failed).sum(axis=1)
    return counts | {
        "all": np.sum(hits == runs),
        "some": np.sum((hits > 0) & (hits < runs)),
        "gap": np.where(failed, 100, datasets.gap(scores, best)).mean(),
    }


def _has_failed(row: Row) -> bool:
    """Whether a run of the user's method failed. Only such runs have a time limit."""
    return "time_limit" in row["options"] and OwnRuns.has_failed(row)


def remarks(outcome: Outcome) -> str:
    """Sentences for a caption: on the user's code, the previous try, collisions and stored runs."""
    words = []
    if greedy := outcome.columns["ours"].attempt.setting.greedy:
        words.append(f"In ours, {name_of(greedy.function)} gives each candidate its value.")
    if "previous" in outcome.shown():
        earlier = outcome.columns["previous"].attempt.setting.greedy
        if earlier != greedy:
            words.append(f"In the previous try, {_valued_by(earlier, greedy)} gives the values.")
    if outcome.mine:
        ours = (row for rows in outcome.columns["ours"].done for row in rows)
        words.append(outcome.mine.words("scores 0 and reaches nothing", ours))
    if outcome.previous_is_ours():
        words.append("The previous try is left out, since its runs are the same as ours.")
    colliding = any(
        "collisions" in each.attempt.setting.differences for each in outcome.columns.values()
    )
    if colliding and any(not is_chaos(entry) or row_of(entry) > "p6" for entry in outcome.entries):
        words.append("The collisions apply only to the points of Chao's maps 1 to 5.")
    words.append(_stored_columns(outcome))
    return " ".join(words)


def _valued_by(earlier: Greedy | None, ours: Greedy | None) -> str:
    if earlier is None:
        return "the paper's rule"
    name = name_of(earlier.function)
    return f"another version of {name}" if ours and name == name_of(ours.function) else name


def _stored_columns(outcome: Outcome) -> str:
    """Which columns are stored runs. The panel says so itself if all are, or none."""
    names = {"ours": "ours", "program": "the program", "previous": "the previous try"}
    shares = {}
    for name in outcome.shown():
        stored = [row["stored"] for rows in outcome.columns[name].done for row in rows]
        if any(stored):
            shares[names[name]] = "all" if all(stored) else f"{sum(stored):,}"
    are_all = list(shares.values()) == ["all"] * len(outcome.shown()) and not outcome.mine
    if not shares or are_all:
        return ""
    return f"Stored runs: {', '.join(f'{share} of {name}' for name, share in shares.items())}."
