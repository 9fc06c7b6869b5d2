"""What the results rest on: the paper's instances, and our stored runs."""

from functools import cache

import pandas as pd

import toplib
from toplib import datasets
from toplib.course.paper import Entry, Paper

AFTER = "of Funk, Fiorese and Baldo."  # how a caption ends, after "After Figure 1"


@cache
def trivial_instances() -> list[str]:
    """The eight instances of Chao's maps 4 and 5 whose optimum is 0. Every run reaches it."""
    names = datasets.names("p4") + datasets.names("p5")
    return [name for name in names if toplib.best_known(name) == 0]


@cache
def papers_instances() -> list[str]:
    """The 277 of Table I: Chao's maps 1 to 5, less the trivial instances."""
    names = [name for name in datasets.names("chao") if name < "p6"]
    return [name for name in names if name not in trivial_instances()]


def best_known(entry: Entry) -> float | None:
    """The score to reach, which only a benchmark has."""
    return toplib.best_known(entry.benchmark) if entry.benchmark else None


def stored_runs(paper: Paper, name: str) -> pd.DataFrame:
    """The runs of a file in data/results/, with their maps and their gaps in per cent."""
    runs = paper.results(name)
    best = runs.instance.map(toplib.best_known)
    return runs.assign(map=runs.instance.str[:2], gap=datasets.gap(runs.objective, best))
