"""Saved maps: opening one, and giving a result the colours and numbers that the screen shows."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from typing import NamedTuple

from toplib.core.result import Result
from toplib.formats.results import load_result
from toplib.plots.maps import drawing_order
from toplib.widgets.code_line import call


class SavedMap(NamedTuple):
    """A result that the explorer starts from, and the code that gives it."""

    result: Result
    code: str


def saved_map(item: object) -> SavedMap | None:
    """A result, or the one in a file; None for an instance or an instance's name."""
    if isinstance(item, Result):
        return SavedMap(item, "result")
    if not isinstance(item, str | PathLike):
        return None
    path = fspath(item)
    suffix = Path(path).suffix.lower()
    if suffix == ".json":
        return SavedMap(load_result(path), call("toplib.load_result", repr(path)))
    if isinstance(item, PathLike) or (len(suffix) > 3 and Path(path).is_file()):
        raise ValueError(
            f"{path} is no saved map, which ends in .json; for a file of points, give explore "
            f"what toplib.read({path!r}) returns"
        )
    return None


def in_colours(result: Result, order: Sequence[int], colours: Sequence[int]) -> Result:
    """The result, marked so that plots give each route of `order` its colour."""
    route_of = dict(zip(colours, order))
    # A colour that is passed over is that of an idle vehicle with a start of its own.
    wanted = [route_of.get(colour, colour) for colour in range(max(colours, default=-1) + 1)]
    if wanted == drawing_order(result):
        return result
    return replace(result, stats=result.stats | {"drawing_order": wanted})


def numbered_by_colour(result: Result) -> Result:
    """The same plan, in which route r is the one that is drawn in colour r."""
    order = drawing_order(result)
    in_place = list(range(len(order)))
    if order == in_place or len(result.instance.starts) > 1:  # such routes cannot change places
        return result
    idle = sorted(set(range(len(result.routes))) - set(order))
    routes = [result.routes[r] for r in order + idle]
    return replace(result, routes=routes, stats=result.stats | {"drawing_order": in_place})
