"""Checks on arguments. Each returns the clean value or raises a ValueError that names the cause."""

import difflib
import math
from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Records = Any  # a NumPy record array, whose rows have attributes
Routes = list[list[int]]


def whole(name: str, value: Any, least: int = 0) -> int:
    """A whole number that is at least `least`."""
    if not _is_number(value) or value != int(value) or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def number(name: str, value: Any, least: float = 0.0, most: float = math.inf) -> float:
    """A finite number from `least` to `most`."""
    if not _is_number(value) or not least <= value <= most:
        span = f"of at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        raise ValueError(f"{name} must be a finite number {span}, not {value!r}")
    return float(value)


def choice(name: str, value: Any, allowed: Iterable[Any]) -> Any:
    """One of the allowed values."""
    allowed = list(allowed)
    if isinstance(value, np.ndarray) or value not in allowed:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, allowed))}, not {value!r}")
    return value


def array(
    name: str,
    values: Any,
    shape: tuple[int | None, ...],
    signed: bool = False,
    endless: bool = False,
) -> Array:
    """A read-only float64 copy of finite numbers; if `endless`, `inf` too.

    They may be negative only if `signed`. `None` in `shape` stands for any size.
    """
    try:
        data = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be numbers in rows of equal length: {error}") from None
    sizes_fit = all(wanted in (None, size) for wanted, size in zip(shape, data.shape))
    if data.ndim != len(shape) or not sizes_fit:
        wanted = str(shape).replace("None", "n")
        raise ValueError(f"{name} must have shape {wanted}, one row a point, not {data.shape}")

    good = np.isfinite(data)
    rule = "finite"
    if endless:
        good |= data == np.inf
    if not signed:
        good &= data >= 0
        rule = "a number and not negative" if endless else "finite and not negative"
    if not good.all():
        place = np.argwhere(~good)[0]
        raise ValueError(f"{name}{place.tolist()} is {data[tuple(place)]:g}; it must be {rule}")
    data.flags.writeable = False
    return data


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known words nearest to a misspelt one, or nothing."""
    close = difflib.get_close_matches(word, list(known), n=3)
    return f" Did you mean {' or '.join(map(repr, close))}?" if close else ""


def _is_number(value: Any) -> bool:
    try:
        return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    except OverflowError:  # a whole number beyond any float
        return False
