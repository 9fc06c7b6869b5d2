"""Instances by name: built in, or benchmark files that are found or downloaded."""

from typing import Any

from toplib.core import validate
from toplib.core.problems import Problem
from toplib.datasets.builtin import BUILT_IN, clustered, uniform
from toplib.datasets.files import MissingData, catalogue, derive, fetch, find, locate
from toplib.datasets.reference import best_known, gap, reference_table
from toplib.formats import read

__all__ = [
    "MissingData",
    "available",
    "best_known",
    "clustered",
    "course_names",
    "fetch",
    "gap",
    "load",
    "names",
    "reference_table",
    "uniform",
]

DATASETS = ("chao", "dang", "tsplib", "toptw", "oplib")
_COURSE_TSPLIB = (
    "a280 att48 berlin52 ch150 dsj1000 eil51 eil76 kroA100 kroA200 lin318 pcb442 pr76 pr152 pr226 "
    "pr299 pr439 pr1002 pr2392 rat99 rat783"
)


def load(name: str, **overrides: Any) -> Problem:
    """A built-in or benchmark instance, such as "p4.2.k", "berlin52" or "att48-gen2-50".

    Keywords override the instance's arguments. A TSPLIB instance has one vehicle by default.
    """
    if name in BUILT_IN:
        return BUILT_IN[name]().replace(**overrides)
    if name not in catalogue():
        raise ValueError(f"there is no instance {name!r}.{validate.suggestion(str(name), names())}")
    source = catalogue()[name]
    file = find(source) or derive(source) or locate(source)
    return read(file).replace(**({"name": name} | overrides))


def names(dataset: str | None = None) -> list[str]:
    """The names that `load` knows, or those of one of `DATASETS` or of "built_in"."""
    validate.choice("dataset", dataset, (None, *DATASETS, "built_in"))
    found = {name for name, source in catalogue().items() if dataset in (None, source.dataset)}
    if dataset in (None, "built_in"):
        found.update(BUILT_IN)
    return sorted(found)


def course_names() -> list[str]:
    """The benchmark instances that the notebooks use, which `toplib fetch` gets by default."""
    return names("chao") + _COURSE_TSPLIB.split()


def available(name: str) -> bool:
    """Whether `load(name)` works without the network."""
    if name in BUILT_IN:
        return True
    source = catalogue().get(name)
    return source is not None and bool(find(source) or derive(source))
