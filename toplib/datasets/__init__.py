"""Instances by name: built in, or benchmark files that are found or downloaded."""

import re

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


def load(name: str, **overrides: object) -> Problem:
    """A built-in or benchmark instance, by name.

    `"old_town"`, `"appendix_b"` and Chao's sets p5 and p6 are built in. Other files are looked for
    in the folder `TOPLIB_DATA` (under `chao/`, `dang/`, `tsplib/`, `oplib/` and `toptw/`), then in
    the cache (`TOPLIB_CACHE`, or the user's cache folder), and are then downloaded and checked
    against a pinned hash. `TOPLIB_OFFLINE=1` forbids the network.

    Args:
        name: A built-in one, or one of Chao's (`"p4.2.k"`), Dang's (`"bier127_gen1_m2"`),
            TSPLIB's (`"berlin52"`), OPLib's (`"att48-gen2-50"`) or those with time windows
            (`"c101"`). `toplib.datasets.names()` lists them all.
        **overrides: Arguments of `TOP` or `MTSP` to change, such as `vehicles` or `tmax`.

    Returns:
        An `MTSP` for `"appendix_b"` and for TSPLIB, whose instances have one vehicle by default;
        otherwise a `TOP`.

    Raises:
        ValueError: For an unknown name or a bad override.
        MissingData: If the file is not on this machine and cannot be downloaded.

    Example:
        >>> import toplib
        >>> toplib.load("p5.2.k", tmax=30)
        TOP('p5.2.k', 66 points, vehicles=2, tmax=30)
    """
    if name in BUILT_IN:
        return BUILT_IN[name]().replace(**overrides)
    if members := _members(name):
        raise ValueError(
            f"{name!r} is a set of {len(members)} instances, {members[0]!r} to {members[-1]!r}; "
            "choose one, or give the set to toplib.experiment"
        )
    if name not in catalogue():
        raise ValueError(f"there is no instance {name!r}.{validate.suggestion(str(name), names())}")
    source = catalogue()[name]
    file = find(source) or derive(source) or locate(source)
    return read(file).replace(**({"name": name} | overrides))


def names(dataset: str | None = None) -> list[str]:
    """The names that `toplib.load` knows, whether or not their files are on this machine.

    Args:
        dataset: `"chao"`, `"dang"`, `"tsplib"`, `"toptw"`, `"oplib"` or `"built_in"`, for only
            those; or one of Chao's maps or sets, such as `"p3"` or `"p3.2"` (default `None`: all).

    Returns:
        The names, sorted.

    Raises:
        ValueError: For another `dataset`.

    Example:
        >>> from toplib import datasets
        >>> datasets.names("built_in")[:3]
        ['appendix_b', 'old_town', 'p5.2.a']
        >>> datasets.names("p2.3")[-1]
        'p2.3.k'
    """
    if dataset not in DATASETS and (members := _members(dataset)):
        return members
    validate.choice("dataset", dataset, (None, *DATASETS, "built_in"))
    found = {name for name, source in catalogue().items() if dataset in (None, source.dataset)}
    if dataset in (None, "built_in"):
        found.update(BUILT_IN)
    return sorted(found)


def _members(group: object) -> list[str]:
    """The instances of a set such as "p3", "p3.2" or "dang". Anything else has none."""
    if not isinstance(group, str):
        return []
    if group in DATASETS:
        return names(group)
    if not re.fullmatch(r"p\d(\.\d)?", group):
        return []
    return [name for name in names("chao") if name.startswith(f"{group}.")]


def course_names() -> list[str]:
    """The benchmark instances that the notebooks use, which `toplib fetch` gets by default.

    Returns:
        The names of all of Chao's instances, and of 20 of TSPLIB's.

    Example:
        >>> from toplib import datasets
        >>> "berlin52" in datasets.course_names()
        True
    """
    return names("chao") + _COURSE_TSPLIB.split()


def available(name: str) -> bool:
    """Whether `toplib.load(name)` works without the network.

    Args:
        name: An instance's name, such as `"p4.2.k"`.

    Returns:
        `True` if it is built in, or its file is on this machine, or another file of the same set
        of Chao's is. `False` otherwise, and for an unknown name.

    Example:
        >>> from toplib import datasets
        >>> datasets.available("old_town"), datasets.available("atlantis")
        (True, False)
    """
    if name in BUILT_IN:
        return True
    source = catalogue().get(name)
    return source is not None and bool(find(source) or derive(source))
