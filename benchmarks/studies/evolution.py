"""What the evolutionary algorithm holds before it breeds."""

from typing import Any

import pandas as pd

import toplib
from studies import DATA, study
from toplib.core.problems import Problem
from toplib.core.result import Result


@study
def first_population(**where: Any) -> None:
    """The best member of the first population, on the instances of the study "evolutionary"."""
    instances = list(pd.read_csv(DATA / "results" / "evolutionary.csv").instance.unique())
    toplib.experiment(instances, {"evolutionary": {"iterations": 1}}, solver=_solve, **where)


def _solve(instance: Problem, method: str, **options: Any) -> Result:
    result = toplib.solve(instance, method, **options)
    result.stats["first_best"] = float(result.history.objective.iloc[0])
    return result
