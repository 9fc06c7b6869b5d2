"""Table 4.1 with the stop limits obeyed, by methods that can obey them."""

from typing import Any

import numpy as np
import pandas as pd

from toplib import plots
from toplib.course.paper import STORED, Exhibit, Job, Paper
from toplib.plots.keys import Symbol
from two_phase_paper.runs import chosen
from two_phase_paper.thesis import (
    after,
    benchmark_case,
    colour,
    difference,
    grouped,
    published,
    stored,
)

CENT = 0.01  # the quoted values have two decimals


def bounded_runs(job: Job, paper: Paper, cases: Any, reading: Any) -> pd.DataFrame:
    """Our stored runs with stop limits, for those of the cases that the thesis has."""
    thesis = published(paper)
    named = map(benchmark_case, chosen(job, paper, cases, reading))
    rows = thesis.loc[[case for case in named if case in thesis.index]].copy()
    totals = stored(paper, "peers_bounded").pivot(columns="method", values="objective")
    rows["search"] = totals.search.reindex(rows.index)
    rows["ortools"] = totals.ortools.reindex(rows.index)
    rows["bound"] = stored(paper, "mtsp_exact").bound.reindex(rows.index)
    return rows


def table_4_1_bounded(rows: pd.DataFrame) -> Exhibit | str:
    """The records beside two solvers and a lower bound."""
    if rows.empty:
        return "Stop limits and records are known only for the thesis's 22 cases."
    record = rows.best_known_bounded
    columns = {
        "fewest stops": rows.min_stops,
        "most stops": rows.max_stops,
        "best known, published": record,
        "two phases, no limits, published": rows.two_phase_cost,
        "search": rows.search,
        "OR-Tools": rows.ortools,
        "search against best known (%)": difference(rows.search, record),
        "lower bound": rows.bound,
    }
    table = pd.DataFrame(columns)
    heads = {
        "fewest stops": ("stop limits", "min"),
        "most stops": ("stop limits", "max"),
        "best known, published": ("published", "record"),
        "two phases, no limits, published": ("published", "two phases"),
        "search": ("search", "length"),
        "search against best known (%)": ("search", "diff. (%)"),
        "OR-Tools": ("OR-Tools", ""),
        "lower bound": ("bound", ""),
    }
    caption = (
        "Total lengths under stop limits: published records, two solvers after 5 s, and a lower "
        "bound that an exact method proved in 10 s, which was not run on the four largest maps. "
        "The difference is from the record. The two phases ignore the limits."
    )
    verdict = (
        f"The search matches or beats {sum(rows.search < record + CENT)} of the {len(rows)} "
        f"records. {sum(record < rows.bound - CENT)} records are under the bound, so impossible."
    )
    caption += after("Table 4.1")
    decimals = {"published": 1, "search": 1, "OR-Tools": 1, "bound": 1, ("search", "diff. (%)"): 2}
    return Exhibit(grouped(table, heads), caption, table, verdict, origin=STORED, decimals=decimals)


def records_and_bounds(rows: pd.DataFrame) -> Exhibit | str:
    """Each record between our lower bound and our search's plan."""
    rows = rows.dropna(subset="bound")
    if rows.empty:
        return "None of these cases has a stored lower bound."
    bound = difference(rows.bound, rows.best_known_bounded)
    search = difference(rows.search, rows.best_known_bounded)
    closed = rows.index[rows.search < rows.bound + CENT]
    figure, ax = plots.panels(height=0.4 + 0.045 * len(rows), wide=True)
    shade = ax.barh(rows.index, bound + 15, left=-15, color="0.87")
    line, dot = {"color": "k", "ls": "-"}, {"color": colour(0), "marker": "o", "ls": ""}
    ring = {"marker": "o", "ls": "", "ms": 10, "mfc": "none", "mec": "k"}
    ax.axvline(0, **line)
    ax.plot(search, rows.index, **dot)
    ax.plot(search[closed], list(closed), **ring)
    for place in np.flatnonzero(rows.best_known_bounded < rows.bound - CENT):
        ax.text(-0.3, place, "the quoted value is ruled out", ha="right", va="center")
    ax.set(xlabel="total length, against the quoted value (%)", xlim=(-15, 15))
    ax.set(ylabel="case", ylim=(len(rows) - 0.4, -0.6))
    symbols: dict[str, Symbol] = {"too short for any plan": shade[0], "the quoted value": line}
    plots.key(figure, symbols | {"the search's plan": dot, "proven optimal": ring})
    caption = (
        "Published records under stop limits, against our lower bounds and our search's plans. "
        "No plan can be as short as the shaded lengths."
    )
    table = pd.DataFrame({"bound against quoted (%)": bound, "search against quoted (%)": search})
    return Exhibit(figure, caption + after("Table 4.1"), table.reset_index(), origin=STORED)
