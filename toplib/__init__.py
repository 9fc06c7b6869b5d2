"""Learn and experiment with the Team Orienteering Problem and the multiple TSP.

>>> import toplib
>>> toplib.solve(toplib.load("p5.2.e")).objective
180.0
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from toplib.checker import InvalidSolution, check
from toplib.datasets import best_known, load
from toplib.formats import read, read_tours
from toplib.formats.reports import save_table
from toplib.formats.results import load_result
from toplib.problems import MTSP, TOP
from toplib.result import Result
from toplib.version import __version__

if TYPE_CHECKING:
    from toplib.experiments import experiment, load_experiment
    from toplib.notebook import Notebook
    from toplib.solver import formulate, solve
    from toplib.widgets import explore

# These need numba, pandas or ipywidgets, so they are imported on first use.
_LAZY = {
    "solve": "toplib.solver",
    "formulate": "toplib.solver",
    "experiment": "toplib.experiments",
    "load_experiment": "toplib.experiments",
    "explore": "toplib.widgets",
    "Notebook": "toplib.notebook",
}

__all__ = [
    "MTSP",
    "TOP",
    "InvalidSolution",
    "Notebook",
    "Result",
    "__version__",
    "best_known",
    "check",
    "experiment",
    "explore",
    "formulate",
    "load",
    "load_experiment",
    "load_result",
    "read",
    "read_tours",
    "save_table",
    "solve",
]


def __getattr__(name: str) -> Any:
    if name in ("plots", "scenes", "teaching", "widgets"):
        return import_module(f"toplib.{name}")
    if name not in _LAZY:
        raise AttributeError(f"module 'toplib' has no attribute {name!r}")
    return getattr(import_module(_LAZY[name]), name)


def __dir__() -> list[str]:
    return __all__
