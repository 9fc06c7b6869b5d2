"""The two-phase thesis's experiments."""

import dataclasses
import sys
from importlib import import_module
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

import toplib
from studies import DATA, study, table_4_1
from toplib.mtsp import partition

MEANS = ["circular", "arithmetic"]
SAME = 2e-5  # a share of a length, since the thesis rounds some to five digits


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
    cases = table_4_1(bounded=False)
    toplib.experiment(cases, "two_phase", {"score": "settled"}, keep="routes", **where)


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


@study
def two_phase_thesis(**where: Any) -> None:
    """The thesis's own tours, for each case of Table 4.1 in which some first angle gives them."""
    printed = printed_rows()
    for case, mtsp in table_4_1(bounded=False).items():
        angle = angle_of_the_thesis(mtsp, printed.loc[case])
        if angle is not None:
            options = {"first_angle": angle, "iterations": 1, "refine": False}
            toplib.experiment({case: mtsp}, "two_phase", options, keep="routes", **where)


@study
def two_phase_lp(**where: Any) -> None:
    """The LP bound of pr76/5 under its stop limit, round by round, as the notebook finds it."""
    sys.path.append(str(DATA.parent / "notebooks" / "papers"))
    records = import_module("two_phase_paper.records")
    case = {records.CASE: table_4_1(bounded=True)[records.CASE]}
    toplib.experiment(case, "lp_rounds", solver=records.bound_by_rounds, **where)


def printed_rows() -> pd.DataFrame:
    """Table 4.1 by case, with the stop counts of berlin52 and eil76 back in each other's rows."""
    table = pd.read_csv(DATA / "published" / "two_phase_table4_1.csv")
    salesmen = "/" + table.salesmen.astype(str)
    table.index = table.instance + salesmen
    printed_at = (
        table.instance.replace({"berlin52": "eil76", "eil76": "berlin52"}) + salesmen.values
    )
    counts = ["two_phase_min_stops", "two_phase_max_stops"]
    table[counts] = table.loc[printed_at, counts].to_numpy()
    return table


def angle_of_the_thesis(mtsp: toplib.MTSP, row: pd.Series) -> float | None:
    """A first angle whose unrefined partition has a row's length, and its fewest and most stops."""
    for low, high in stretches(mtsp):
        angle = round(float(low + high) / 2, 2)
        result = toplib.solve(mtsp, "two_phase", first_angle=angle, iterations=1, refine=False)
        stops = [len(part) for part in result.stops]
        same_stops = (min(stops), max(stops)) == (row.two_phase_min_stops, row.two_phase_max_stops)
        if same_stops and abs(result.objective / row.two_phase_cost - 1) < SAME:
            return angle
    return None


def stretches(mtsp: toplib.MTSP) -> list[tuple[float, float]]:
    """The ranges of the first angle, in degrees, within which no border passes a customer."""
    period = 360 / mtsp.vehicles
    passes = (np.degrees(partition.customer_angles(mtsp)) + period / 2).round(9) % period
    return list(pairwise([*np.unique(np.append(passes.round(8), 0)), period]))


def angle_by_angle(mtsp: toplib.MTSP, **call: Any) -> toplib.Result:
    """A result whose stats list the lengths that every possible first partition leads to.

    The first partition changes only when a sector's border passes a customer. "angle" lists where
    that happens, and each length holds from there to the next. A refinement that never settles has
    no length.
    """
    columns = {name: [] for name in ("angle", "unrefined", *MEANS)}
    for low, high in stretches(mtsp):
        columns["angle"].append(float(np.round(low, 3)))
        once = {"first_angle": (low + high) / 2, "iterations": 1} | call
        first = toplib.solve(mtsp, refine=False, **once)
        columns["unrefined"].append(round(first.objective, 2))
        for mean in MEANS:
            last = toplib.solve(mtsp, score="settled", mean=mean, **once)
            columns[mean].append(round(last.objective, 2) if last.stats["scored"] else None)
    return dataclasses.replace(toplib.solve(mtsp, **call), stats=columns)
