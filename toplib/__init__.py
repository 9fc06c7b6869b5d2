"""Learn and experiment with the Team Orienteering Problem and the multiple TSP.

Get an instance from `load` (by name), `read` (from a file), `TOP` or `MTSP`. `solve` gives a
checked `Result`, `experiment` a table of many runs, and `Study` their tables, tests and charts. In
Jupyter, try `explore`.

Example:
    >>> import toplib
    >>> toplib.solve(toplib.load("p5.2.e"), iterations=2000).objective
    180.0
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from toplib.aliases import MOVED, Aliases
from toplib.core.checker import InvalidSolution, check
from toplib.core.problems import MTSP, TOP
from toplib.core.result import Result
from toplib.core.version import __version__
from toplib.datasets import best_known, load
from toplib.formats import read, read_tours
from toplib.formats.reports import save_table
from toplib.formats.results import load_result

if TYPE_CHECKING:
    from toplib.course.notebook import Notebook
    from toplib.experiments import experiment, load_experiment
    from toplib.solver import formulate, solve
    from toplib.study import Study
    from toplib.widgets import beat_the_solver, edit, explore

sys.meta_path.insert(0, Aliases())

# These need numba, pandas or ipywidgets, so they are imported on first use.
_LAZY = {
    "solve": "toplib.solver",
    "formulate": "toplib.solver",
    "experiment": "toplib.experiments",
    "load_experiment": "toplib.experiments",
    "explore": "toplib.widgets",
    "beat_the_solver": "toplib.widgets",
    "edit": "toplib.widgets",
    "Study": "toplib.study",
    "Notebook": "toplib.course.notebook",
}

__all__ = [
    "MTSP",
    "TOP",
    "InvalidSolution",
    "Notebook",
    "Result",
    "Study",
    "__version__",
    "beat_the_solver",
    "best_known",
    "check",
    "edit",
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
    if name in ("plots", "scenes", "widgets") or f"toplib.{name}" in MOVED:
        return import_module(f"toplib.{name}")
    if name not in _LAZY:
        raise AttributeError(f"module 'toplib' has no attribute {name!r}")
    return getattr(import_module(_LAZY[name]), name)


def __dir__() -> list[str]:
    return __all__
