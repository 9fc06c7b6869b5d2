"""Table 2.5: the records that the thesis quotes, and two of them against lower bounds."""

import threading
from typing import Any

import pandas as pd

import toplib
from toplib import plots
from toplib.course.paper import STORED, Exhibit, Job, Paper, Task
from two_phase_paper.thesis import after, grouped, published, stored

CASE = "pr76/5"  # the one whose record is checked round by round
MOST_STOPS = 20


def bound_by_rounds(
    mtsp: toplib.MTSP, stop: threading.Event | None = None, **_: Any
) -> toplib.Result:
    """A result without routes, whose stats list the LP bound after each round of cuts."""
    model = toplib.formulate(mtsp)
    while not (stop and stop.is_set()):
        bound = model.lp_bound(cuts=False)
        if not model.cut_off(model.values):
            return toplib.Result(mtsp, [], "unknown", bound, {"bounds": model.lp_values})
    return toplib.Result(mtsp, [], "unknown", stats={"interrupted": True})


def lower_bounds(job: Job) -> list[float]:
    """The LP bound of pr76/5 under its stop limit, round by round; stored, without its file."""
    (entry,) = job.benchmarks([CASE])
    if entry.instance is None:
        task = Task(entry, "lp_rounds", stored={"two_phase_lp": {}})
    else:
        limited = entry._replace(instance=entry.instance.replace(max_stops=MOST_STOPS))
        task = Task(limited, "lp_rounds", solver=bound_by_rounds)
    (rows,) = job.finished([task])
    return rows[0]["stats"]["bounds"] if rows else []


def quoted(job: Job, paper: Paper) -> pd.DataFrame:
    """Table 2.5, with the best of each row."""
    table = published(paper, "table2_5").drop(columns=["instance", "nodes", "salesmen"])
    table.insert(2, "best known", table.iloc[:, 2:].min(axis=1))
    table = table.rename(columns={"min_stops": "fewest stops", "max_stops": "most stops"})
    return table.astype("Int64")


def table_2_5(table: pd.DataFrame) -> Exhibit:
    """The quoted lengths."""
    heads = {"fewest stops": ("stop limits", "min"), "most stops": ("stop limits", "max")}
    heads |= {column: (column, "") for column in table.columns[2:]}
    caption = (
        "Published total lengths for the mTSP with limits on the stops of a tour, by the method "
        "that found them. All are quoted, and none is ours."
    )
    return Exhibit(grouped(table, heads), caption + after("Table 2.5"), table)


def impossible_values(_: pd.DataFrame, paper: Paper) -> Exhibit:
    """The two records that lie under a lower bound."""
    runs = stored(paper, "mtsp_exact").loc[["pr76/5", "pr152/5"]]
    columns = {
        "best known, published": published(paper).best_known_bounded[runs.index],
        "the exact method's lower bound": runs.bound,
        "its best solution": runs.objective,
    }
    table = pd.DataFrame(columns)
    heads = {
        "best known, published": ("published", "record"),
        "the exact method's lower bound": ("exact method", "lower bound"),
        "its best solution": ("exact method", "solution"),
    }
    caption = (
        "Two quoted total lengths, each below a lower bound for the problem as stated. Bounds and "
        "solutions are from 10 s of an exact method."
    )
    caption += after("Table 2.5")
    return Exhibit(grouped(table, heads), caption, table, origin=STORED, decimals=0)


def impossible_record(bounds: list[float], paper: Paper) -> Exhibit | str:
    """The LP bound of pr76/5, as it passes the record."""
    if not bounds:
        return "Stopped before the last round of cuts."
    record = published(paper).best_known_bounded[CASE]
    best = stored(paper, "mtsp_exact").objective[CASE]
    curve = pd.DataFrame({"round": range(1, len(bounds) + 1), "lower bound": bounds})
    figure, ax = plots.panels()
    ax.axhline(best, color="0.5", ls="--", label=f"the exact method's best solution: {best:,.0f}")
    ax.plot(curve["round"], bounds, "o-", ms=3, label=f"the LP bound: {bounds[-1]:,.0f}")
    ax.axhline(record, color="k", ls=":", label=f"best known, published: {record:,.0f}")
    ax.set(xlabel="round", ylabel="total length")
    ax.yaxis.set_major_formatter("{x:,.0f}")
    figure.legend(loc="outside upper center", ncols=1)
    caption = (
        f"The LP bound of pr76, with five salesmen and at most {MOST_STOPS} stops each, as cuts "
        "are added. A length under the curve is impossible. The best solution is a stored one."
    )
    verdict = "The bound passes the published record." if bounds[-1] > record else ""
    curve = curve.assign(**{"best known, published": record, "best solution, ours": best})
    return Exhibit(figure, caption + after("Table 2.5"), curve, verdict)
