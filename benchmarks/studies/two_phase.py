"""The two-phase thesis's experiments."""

import dataclasses
from itertools import pairwise
from typing import Any

import numpy as np

import toplib
from studies import study, table_4_1
from toplib.mtsp import partition

MEANS = ["circular", "arithmetic"]


@study
def two_phase(**where: Any) -> None:
    """Table 4.1's 22 cases without bounds, by the two-phase and the polygon method."""
    toplib.experiment(table_4_1(bounded=False), ["two_phase", "polygon"], keep="routes", **where)


@study
def two_phase_tsp(**where: Any) -> None:
    """Phase 2 alone: one salesman, on TSPLIB's whole distances, for 20 planar instances."""
    names = "att48 eil51 berlin52 eil76 pr76 rat99 kroA100 ch150 pr152 kroA200 pr226 a280 pr299"
    names += " lin318 pr439 pcb442 rat783 dsj1000 pr1002 pr2392"
    instances = [toplib.load(name, rounding="tsplib") for name in names.split()]
    toplib.experiment(instances, "two_phase", {"iterations": 1}, **where)


@study
def two_phase_settled(**where: Any) -> None:
    """Table 4.1's 22 cases with only settled partitions scored, as the thesis describes it."""
    toplib.experiment(table_4_1(bounded=False), "two_phase", {"score": "settled"}, **where)


@study
def two_phase_variants(**where: Any) -> None:
    """The same cases with 500 first angles each, under each mean and each way of scoring."""
    grid = [{"score": ["all", "settled"], "mean": MEANS}, {"refine": False}]
    cases, budget = table_4_1(bounded=False), {"iterations": 500}
    toplib.experiment(cases, {"two_phase": grid}, budget, keep="history", **where)


@study
def two_phase_search(**where: Any) -> None:
    """The same cases by "search": a yardstick that, like the two phases, has no stop limits."""
    toplib.experiment(table_4_1(bounded=False), "search", **where)


@study
def two_phase_angles(**where: Any) -> None:
    """The same cases angle by angle: the length of each first partition and of where it settles."""
    toplib.experiment(table_4_1(bounded=False), "two_phase", solver=angle_by_angle, **where)


def angle_by_angle(mtsp: toplib.MTSP, **call: Any) -> toplib.Result:
    """A result whose stats list the lengths that every possible first partition leads to.

    The first partition changes only when a sector's border passes a customer. "angle" lists where
    that happens, and each length holds from there to the next. A refinement that never settles has
    no length.
    """
    period = 360 / mtsp.vehicles
    passes = (np.degrees(partition.customer_angles(mtsp)) + period / 2).round(9) % period
    starts = np.unique(np.append(passes.round(8), 0))
    columns = {"angle": starts.round(3).tolist(), "unrefined": []} | {mean: [] for mean in MEANS}
    for low, high in pairwise([*starts, period]):
        once = {"first_angle": (low + high) / 2, "iterations": 1} | call
        first = toplib.solve(mtsp, refine=False, **once)
        columns["unrefined"].append(round(first.objective, 2))
        for mean in MEANS:
            last = toplib.solve(mtsp, score="settled", mean=mean, **once)
            columns[mean].append(round(last.objective, 2) if last.stats["scored"] else None)
    return dataclasses.replace(toplib.solve(mtsp, **call), stats=columns)
