"""Two parents, and the best child in their ellipsoid."""

from typing import NamedTuple

import pandas as pd

import toplib
from toplib import datasets
from toplib.course.paper import Exhibit, Job
from toplib.scenes.evolutionary import edges, plot_family
from toplib.top.evolutionary import best_near


class Family(NamedTuple):
    """Solutions of one instance."""

    parents: list[toplib.Result]
    child: toplib.Result


def compute(job: Job) -> Family:
    """Two quick solutions of a random instance, and their best child."""
    scatter = datasets.uniform(22, seed=20)  # its last point repeats the depot
    assert isinstance(scatter, toplib.TOP) and scatter.coords is not None
    field = toplib.TOP(scatter.coords[:-1], scatter.scores[:-1], vehicles=2, tmax=160, end=0)
    parents = [toplib.solve(field, "grasp", iterations=1, alpha=0.5, seed=seed) for seed in (0, 8)]
    return Family(parents, best_near(parents, k=0))


def draw(family: Family) -> Exhibit:
    """The three side by side, with each edge marked by its origin."""
    parents, child = family
    members = {"first parent": parents[0], "second parent": parents[1], "child": child}
    rows = []
    for name, member in members.items():
        rows += [[name, member.objective, i, j] for i, j in sorted(edges(member))]
    numbers = pd.DataFrame(rows, columns=["solution", "score", "point", "other point"])
    caption = (
        "Two solutions with two vehicles each, and the best child in their ellipsoid with k = 0. "
        "Routes start and end at the star. Edges are marked by their origin, and not by vehicle. "
        "Our example, in place of Figures 5.5 to 5.10 of Viana."
    )
    verdict = "Each parent gives the child customers that the other lacks."
    return Exhibit(plot_family(parents, child), caption, numbers, verdict)
