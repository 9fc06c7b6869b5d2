"""Where the figures and tables of earlier releases now live. moved.csv is the table.

Each row has a notebook as it was called, the notebook that now shows some of its figures and
tables, and their names. `old>new` says that a successor stands in for one.
"""

import csv
from pathlib import Path
from typing import NamedTuple


class Move(NamedTuple):
    """A figure or table: its notebook and its name as they were, and as they are."""

    old_notebook: str
    old_name: str
    notebook: str
    name: str


def moves() -> list[Move]:
    """Every figure and table that has moved."""
    found = []
    with Path(__file__).with_name("moved.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            for word in row["names"].split():
                old, _, new = word.partition(">")
                found.append(Move(row["was"], old, row["now"], new or old))
    return found
