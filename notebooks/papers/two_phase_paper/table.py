"""Table 4.1: our lengths beside the thesis's, and both against the records."""

from decimal import Decimal

import pandas as pd

from toplib.course.paper import Exhibit, Paper
from two_phase_paper.runs import ANGLE_DECIMALS, Run, beside_the_thesis, unsettled
from two_phase_paper.thesis import after, difference, grouped, tally

ANGLE = ("first angles", "best (°)")


def starred(table: pd.DataFrame, runs: list[Run]) -> tuple[pd.DataFrame, str]:
    """A table with a star on each stored row, and what its caption must say of that."""
    stored = [run.entry.label for run in runs if run.source == "stored"]
    words = " A star marks a stored run." if stored else ""
    return table.rename(index={case: f"{case}*" for case in stored}), words


def decimals_of(angles: pd.Series) -> int:
    """The decimals that show all of some angles in full."""
    exponents = [int(Decimal(str(angle)).as_tuple().exponent) for angle in angles.dropna()]
    return max(ANGLE_DECIMALS, -min(exponents, default=0))


def table_4_1(runs: list[Run], paper: Paper) -> Exhibit:
    """The lengths, with the first angle that gave each of ours."""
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
    table, stars = starred(grouped(numbers, heads), runs)
    caption = (
        "Total lengths of the two-phase method, published and ours. A negative difference means "
        "that ours is shorter. The first angles, and the fewest and most stops on a tour, are ours."
    )
    caption += stars + unsettled(runs) + after("Table 4.1")
    shorter, same, longer = tally(change)
    verdict = (
        f"Ours is the same in {same} cases, shorter in {shorter} (by up to {-change.min():.1f}%) "
        f"and longer in {longer} (by {change.max():.1f}%)."
    )
    decimals = {"length": 2, ANGLE: decimals_of(rows.angle)}
    return Exhibit(table, caption, numbers, verdict, decimals=decimals)


def against_records(runs: list[Run], paper: Paper) -> Exhibit:
    """The thesis's lengths and ours against the records that it quotes."""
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
    table, stars = starred(grouped(numbers, heads), runs)
    caption = (
        "Total lengths of the two-phase method, the thesis's and ours, against published records "
        "whose stop limits it ignores. A negative difference means shorter."
    )
    caption += stars + unsettled(runs) + after("Table 4.1")
    wins = rows[rows.length < record]
    legal = (wins.fewest >= wins.min_stops) & (wins.most <= wins.max_stops)
    verdict = (
        f"The thesis is under the record in {sum(rows.two_phase_cost < record)} cases and we are "
        f"in {len(wins)}, of which {legal.sum() or 'none'} obey the stop limits."
    )
    return Exhibit(table, caption, numbers, verdict, decimals=2)
