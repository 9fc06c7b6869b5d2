"""The backtracking report's experiments."""

import sys
from importlib import import_module
from threading import Event
from typing import Any

import pandas as pd

import toplib
from studies import DATA, study
from toplib.top.backtracking.timing import time_kernels


def _instances() -> list[str]:
    return list(pd.read_csv(DATA / "published" / "backtracking_tables.csv").instance)


@study
def backtracking(**where: Any) -> None:
    """The report's 71 rows, by each variant, and by both ways to combine."""
    settings = [{"variant": ["bt", "cbj", "fc"], "combine": "pruned"}]
    settings += [{"variant": "fc", "combine": "exhaustive"}]
    toplib.experiment(_instances(), "backtracking", settings, **where)


@study
def backtracking_wall(**where: Any) -> None:
    """Map p5 with four vehicles, at the Tmax where the list outgrows the default cap on memory."""
    cases = {f"Tmax {tmax}": toplib.load("p5.4.a", tmax=tmax) for tmax in range(19, 23)}
    toplib.experiment(cases, "backtracking", **where)


@study
def backtracking_kernels(**where: Any) -> None:
    """The report's 71 rows, with each kernel timed alone and repeatedly."""
    toplib.experiment(_instances(), "backtracking", solver=_with_kernel_times, **where)


def _with_kernel_times(top: toplib.TOP, **options: Any) -> toplib.Result:
    result = toplib.solve(top, **options)
    result.stats.clear()
    result.stats.update(time_kernels(top, rounds=15, budget=3.0))
    return result


@study
def backtracking_plain(**where: Any) -> None:
    """The nine instances of Figures 7 to 9, with each combination scored from nothing."""
    rows = pd.read_csv(DATA / "published" / "backtracking_tables.csv")
    charted = rows.merge(pd.DataFrame({"nodes": [33, 66, 102], "tmax": [10.0, 5.0, 20.0]}))
    toplib.experiment(list(charted.instance), "backtracking", solver=_with_plain_time, **where)


def _with_plain_time(top: toplib.TOP, **options: Any) -> toplib.Result:
    folder = str(DATA.parent / "notebooks" / "papers")  # the kernel lives beside the notebook
    if folder not in sys.path:
        sys.path.append(folder)
    stopwatch = import_module("backtracking_paper.stopwatch")
    result = toplib.solve(top, **options)
    result.stats.clear()
    result.stats.update(stopwatch.time_stage(top, "plain", Event(), budget=3.0))
    return result
