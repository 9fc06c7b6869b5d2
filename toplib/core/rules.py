"""Checks on the arguments that state the rules of a trip. Errors name the place."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from toplib.core import validate
from toplib.core.validate import Array


def windows(values: Any, n: int, label: Callable[[int], str]) -> Array:
    """Opening and closing times, shape (n, 2). Only a closing time may be infinite."""
    times = validate.array("time_windows", values, (n, 2), endless=True)
    for point, (opens, closes) in enumerate(times.tolist()):
        if opens > closes or opens == np.inf:
            raise ValueError(
                f"time_windows: {label(point)} opens at {opens:g} and closes at {closes:g}; "
                "it must open at a finite time, and not after it closes"
            )
    return times


def is_list(value: Any) -> bool:
    """Whether an argument holds several points, and not one name or index."""
    return (
        isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0
    )


def points(role: str, values: Any, index: Callable[[str, Any], int]) -> tuple[int, ...]:
    """The indices of one point or several, given by name or by index."""
    if isinstance(values, set | frozenset):
        values = sorted(values, key=str)
    listed = list(values) if is_list(values) else [values]
    if any(isinstance(value, bool | np.bool_) for value in listed):
        raise ValueError(f"{role} takes indices or names, not True and False; try np.flatnonzero")
    return tuple(index(role, value) for value in listed)
