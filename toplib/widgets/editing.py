"""`edit`: in one call, all that can be done to an instance on the live map."""

import itertools
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from toplib.core import rules, validate
from toplib.core.problems import TOP, Problem


def edit(
    instance: Problem,
    *,
    move: Mapping[int | str, Sequence[float]] | None = None,
    score: Mapping[int | str, float] | None = None,
    add: Sequence[Sequence[float]] = (),
    remove: Sequence[int | str] = (),
    **changes: Any,
) -> Problem:
    """A copy of an instance with points moved, given new scores, added or removed.

    It does in one call all that can be done by hand on the map of `explore`. Points are given by
    name, or by their index before the edit. The other points keep their rules.

    Args:
        instance: A `TOP` or an `MTSP`, which is left as it is.
        move: For some points, their new (x, y), in the units of `instance.coords`.
        score: For some points of a TOP, their new scores.
        add: New customers: (x, y, score) for a TOP and (x, y) for an mTSP. They come last, but
            before an end that is the last point. They never close, and take no service time.
            If the points have names, they are called "New 1", "New 2" and so on.
        remove: Customers to leave out.
        **changes: Other arguments of the instance to change at the same time, such as `tmax=9`.

    Returns:
        An instance of the same kind. If it has a name, that now ends in "(edited)". It has no
        best-known value. What is not mentioned stays as it was.

    Raises:
        ValueError: If a point is unknown, a start or an end is removed, an mTSP is given scores,
            or points are moved or added where the travel times come from a matrix.

    Example:
        >>> import toplib
        >>> town = toplib.edit(
        ...     toplib.load("old_town"),
        ...     move={"Castle": (1.2, 3.6)},
        ...     score={"Beach": 80},
        ...     add=[(4.5, 4.0, 30)],
        ...     remove=["Market"],
        ...     tmax=9,
        ... )
        >>> town.name, town.names[-2:]
        ('old_town (edited)', ('New 1', 'Hotel'))
    """
    if not isinstance(instance, Problem):
        raise ValueError(f"edit needs a TOP or an MTSP, not {type(instance).__name__}")
    for name, given in {"move": move, "score": score}.items():
        if not isinstance(given, Mapping | None):
            raise ValueError(f"{name} must be a dictionary with points as its keys")
    is_top = isinstance(instance, TOP)
    if instance.matrix is not None and (move or len(add)):
        raise ValueError("points cannot be moved or added where the times come from a matrix")
    if score and not is_top:
        raise ValueError("an mTSP has no scores")
    gone = set(rules.points("remove", remove, instance._index))
    depots = gone & {*instance.starts, *instance.ends}
    if depots:
        name = instance.mention(depots.pop())
        raise ValueError(f"{name} is a start or an end, and cannot be removed")
    width = 3 if is_top else 2
    new = np.empty((0, width))
    if len(add):
        new = validate.array("add", add, (None, width), signed=True)
    order = new_order(instance, range(instance.n, instance.n + len(new)), gone)

    fields = instance.fields()
    of_new = {
        "coords": new[:, :2],
        "scores": new[:, -1],
        "service_times": np.zeros(len(new)),
        "time_windows": np.tile([0, np.inf], (len(new), 1)),
    }
    columns = {
        key: np.concatenate([fields[key], of_new[key]])
        for key in of_new
        if fields.get(key) is not None
    }
    for moved, place in (move or {}).items():
        xy = validate.array(f"move[{moved!r}]", place, (2,), signed=True)
        columns["coords"][instance._index("move", moved)] = xy
    for scored, value in (score or {}).items():
        columns["scores"][instance._index("score", scored)] = validate.number("a score", value)
    edited: dict[str, Any] = {key: column[order] for key, column in columns.items()}
    if instance.matrix is not None:
        edited["matrix"] = instance.matrix[np.ix_(order, order)]
    if instance.names:
        names = [*instance.names, *new_names(instance, len(new))]
        edited["names"] = [names[point] for point in order]
    if instance.name:
        edited["name"] = f"{instance.name.removesuffix(' (edited)')} (edited)"
    return instance.replace(**(edited | _renumbered(fields, order) | changes))


def new_order(instance: Problem, added: Sequence[int], removed: Collection[int]) -> list[int]:
    """The points that are kept and those that are added, in the order of the edited instance."""
    kept = [point for point in range(instance.n) if point not in removed]
    if instance.terminal == instance.n - 1 and instance.end != "start":  # the end stays last
        return [*kept[:-1], *added, kept[-1]]
    return [*kept, *added]


def new_names(instance: Problem, count: int) -> list[str]:
    """Names for added points that the instance does not use."""
    names = (f"New {number}" for number in itertools.count(1))
    free = (name for name in names if name not in (instance.names or ()))
    return list(itertools.islice(free, count))


def _renumbered(fields: dict[str, Any], order: list[int]) -> dict[str, Any]:
    """The arguments that hold indices, for the points in their new order."""
    index = {old: new for new, old in enumerate(order)}
    found: dict[str, Any] = {}
    for key in ("start", "end", "required"):
        value = fields.get(key)
        if isinstance(value, tuple):
            found[key] = [index[point] for point in value if point in index]
        elif isinstance(value, int):
            found[key] = index[value]
    return found
