"""Table 4.1: our lengths beside the thesis's, and both against the records."""

import math
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

import pandas as pd

from toplib.course.paper import Exhibit, Job, OwnRuns, Paper
from two_phase_paper.runs import (
    ANGLE_DECIMALS,
    Run,
    as_runs,
    beside_the_thesis,
    chosen,
    method_options,
    our_task,
    remarks,
    unused,
)
from two_phase_paper.thesis import after, difference, grouped, tally

ANGLE = ("first angles", "best (°)")
MINE = {
    "length, mine": ("mine", "length"),
    "mine against published (%)": ("mine", "vs pub. (%)"),
    "mine against ours (%)": ("mine", "vs ours (%)"),
}
COST_OF_A_SECOND = 1000  # in the units of `our_task`


class Outcome(NamedTuple):
    """Our run of each case, and those of the user's method if there is one."""

    runs: list[Run]
    mine: OwnRuns | None

    def my_lengths(self) -> pd.Series:
        """By case. One that failed or has not run has none."""
        lengths = pd.Series(math.nan, [run.entry.label for run in self.runs])
        for run, rows in zip(self.runs, self.mine.done if self.mine else ()):
            if rows and not OwnRuns.has_failed(rows[0]):
                lengths[run.entry.label] = rows[0]["objective"]
        return lengths

    def words(self) -> str:
        """What a caption says of the runs."""
        ours = (run.row for run in self.runs if run.row)
        mine = f" {self.mine.words('is left blank', ours)}" if self.mine else ""
        return remarks(self.runs) + mine

    def about(self) -> dict[str, Any]:
        """Keywords of an `Exhibit`: the settings without bearing, and whether the clock had one."""
        settings = unused(self.runs) | ({} if self.mine else {"mine_seconds": ...})
        return {"settings": settings, "timings": self.mine is not None}


def compute(
    job: Job,
    paper: Paper,
    cases: Any,
    angles: int | None,
    score: str,
    mean: str,
    partition: Any,
    mine: Any,
    mine_seconds: Any,
    reading: Any,
) -> Iterator[Outcome]:
    """The runs of each case, as they come in."""
    options = method_options(job, angles, score, mean, partition)
    entries = chosen(job, paper, cases, reading)
    own_runs = OwnRuns.asked(mine, mine_seconds, entries, seeds=1)
    ours = [our_task(entry, options) for entry in entries]
    for done in job.runs(ours + (own_runs.tasks(COST_OF_A_SECOND) if own_runs else [])):
        yield Outcome(as_runs(ours, done), own_runs and own_runs.with_rows(done[len(ours) :]))


def starred(table: pd.DataFrame, runs: list[Run]) -> tuple[pd.DataFrame, str]:
    """A table with a star on each stored row, and what its caption must say of that."""
    stored = [run.entry.label for run in runs if run.source == "stored"]
    words = " A star marks a stored run." if stored else ""
    return table.rename(index={case: f"{case}*" for case in stored}), words


def decimals_of(angles: pd.Series) -> int:
    """The decimals that show all of some angles in full."""
    exponents = [int(Decimal(str(angle)).as_tuple().exponent) for angle in angles.dropna()]
    return max(ANGLE_DECIMALS, -min(exponents, default=0))


def table_4_1(outcome: Outcome, paper: Paper) -> Exhibit:
    """The lengths, with the first angle that gave each of ours."""
    runs = outcome.runs
    rows = beside_the_thesis(runs, paper)
    change = difference(rows.length, rows.two_phase_cost)
    columns = {
        "points": rows.nodes,
        "length, published": rows.two_phase_cost,
        "length, ours": rows.length,
        "difference (%)": change,
        "first angles": rows.tried,
        "fewest stops": rows.fewest,
        "most stops": rows.most,
        "winning angle": rows.angle,
        "source": rows.source,
    }
    numbers = pd.DataFrame(columns)
    heads = {
        "length, published": ("length", "pub."),
        "length, ours": ("length", "ours"),
        "difference (%)": ("length", "diff. (%)"),
        "first angles": ("first angles", "tried"),
        "winning angle": ANGLE,
        "fewest stops": ("stops", "min"),
        "most stops": ("stops", "max"),
    }
    decimals = {"length": 2, ANGLE: decimals_of(rows.angle)}
    if outcome.mine:
        mine = numbers["length, mine"] = outcome.my_lengths()
        numbers["mine against published (%)"] = difference(mine, rows.two_phase_cost)
        numbers["mine against ours (%)"] = difference(mine, rows.length)
        lengths = {column: head for column, head in heads.items() if head[0] == "length"}
        heads = lengths | MINE | heads
        decimals["mine"] = 2
    table, stars = starred(grouped(numbers, heads), runs)
    caption = (
        "Total lengths of the two-phase method, published and ours. A negative difference means "
        "that ours is shorter. The first angles, and the fewest and most stops on a tour, are ours."
    )
    caption += stars + outcome.words() + after("Table 4.1")
    shorter, same, longer = tally(change)
    verdict = (
        f"Ours is the same in {same} cases, shorter in {shorter} (by up to {-change.min():.1f}%) "
        f"and longer in {longer} (by {change.max():.1f}%)."
    )
    return Exhibit(table, caption, numbers, verdict, decimals=decimals, **outcome.about())


def against_records(outcome: Outcome, paper: Paper) -> Exhibit:
    """The thesis's lengths and ours against the records that it quotes."""
    runs = outcome.runs
    rows = beside_the_thesis(runs, paper)
    record = rows.best_known_bounded
    columns = {
        "best known, with stop limits": record,
        "thesis": rows.two_phase_cost,
        "thesis against best known (%)": difference(rows.two_phase_cost, record),
        "ours": rows.length,
        "ours against best known (%)": difference(rows.length, record),
        "source": rows.source,
    }
    numbers = pd.DataFrame(columns)
    heads = {
        "best known, with stop limits": ("record", ""),
        "thesis": ("thesis", "length"),
        "thesis against best known (%)": ("thesis", "diff. (%)"),
        "ours": ("ours", "length"),
        "ours against best known (%)": ("ours", "diff. (%)"),
    }
    if outcome.mine:
        numbers["mine"] = outcome.my_lengths()
        numbers["mine against best known (%)"] = difference(numbers["mine"], record)
        heads |= {"mine": ("mine", "length"), "mine against best known (%)": ("mine", "diff. (%)")}
    table, stars = starred(grouped(numbers, heads), runs)
    caption = (
        "Total lengths of the two-phase method, the thesis's and ours, against published records "
        "whose stop limits it ignores. A negative difference means shorter."
    )
    caption += stars + outcome.words() + after("Table 4.1")
    wins = rows[rows.length < record]
    legal = (wins.fewest >= wins.min_stops) & (wins.most <= wins.max_stops)
    verdict = (
        f"The thesis is under the record in {sum(rows.two_phase_cost < record)} cases and we are "
        f"in {len(wins)}, of which {legal.sum() or 'none'} obey the stop limits."
    )
    return Exhibit(table, caption, numbers, verdict, decimals=2, **outcome.about())
