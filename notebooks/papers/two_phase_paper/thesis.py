"""What the thesis printed, and the measures and words that all the results share."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

import toplib
from toplib.core.validate import Routes
from toplib.course.paper import Entry, Paper

APPENDIX_B = "appendix_b/3"
SAME = 0.002  # per cent, since the thesis rounds its lengths


def by_case(table: pd.DataFrame) -> pd.DataFrame:
    """One of the thesis's tables, with its rows labelled like eil51/5."""
    labels = table.instance + "/" + table.salesmen.astype(str)
    return table.set_index(labels.rename("case"))


def published(paper: Paper, name: str = "table4_1") -> pd.DataFrame:
    """A table of data/published/, by case."""
    return by_case(paper.published(f"two_phase_{name}"))


def stored(paper: Paper, name: str) -> pd.DataFrame:
    """Some of our runs in data/results/, by case."""
    return paper.results(name).set_index("instance").rename_axis("case")


def benchmark_case(entry: Entry) -> str:
    """The case under which published values are looked up. A user's own map has none."""
    if not entry.benchmark:
        return ""
    salesmen = entry.label.rpartition("/")[2] if entry.instance is None else entry.instance.vehicles
    return f"{entry.benchmark}/{salesmen}"


def difference(length: Any, reference: Any) -> Any:
    """By how many per cent a length exceeds a reference, or a column of lengths another."""
    return 100 * (length - reference) / reference


def tally(change: pd.Series) -> tuple[int, int, int]:
    """How many differences, in per cent, are below zero, at zero and above it."""
    return sum(change <= -SAME), sum(abs(change) < SAME), sum(change >= SAME)


def grouped(table: pd.DataFrame, heads: dict[str, tuple[str, str]]) -> pd.DataFrame:
    """Some columns of a table, each under the group and the short head that it is given."""
    return table[list(heads)].set_axis(pd.MultiIndex.from_tuples(heads.values()), axis="columns")


def visits(routes: Routes) -> pd.DataFrame:
    """Routes as a table, with a row for each visit to a point."""
    rows = []
    for number, route in enumerate(routes):
        rows += [(number, position, point) for position, point in enumerate(route)]
    return pd.DataFrame(rows, columns=["route", "position", "point"])


def coordinates(mtsp: toplib.MTSP) -> pd.DataFrame:
    """The points of a map as a table."""
    return pd.DataFrame(mtsp.coords, columns=["x", "y"]).rename_axis("point")


def colour(series: int) -> Any:
    """A colour of the style's palette."""
    return toplib.plots.line_style(series)["color"]


def after(item: str) -> str:
    """The last sentence of a caption."""
    return f" After {item} of Pacheco Valencia."


def some(cases: Sequence[str]) -> str:
    """A few cases by name, or many by their number."""
    return ", ".join(cases) if len(cases) <= 4 else f"{len(cases)} cases"


def why_not_run(entry: Entry) -> str:
    """Why a case has no figure."""
    if entry.instance is None:
        return f"The map of {entry.label} is not on this machine (see `toplib fetch`)."
    return f"Stopped before {entry.label}."
