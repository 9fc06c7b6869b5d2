"""Lists and counts in a study's sentences."""

from collections.abc import Iterable
from typing import Any


def some(names: Iterable[Any], most: int = 4) -> str:
    """Names as in "a, b and c". Those beyond the first few are counted."""
    shown = [str(name) for name in names]
    if len(shown) > most + 1:
        shown[most:] = [f"{len(shown) - most:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def counted(count: float, noun: str) -> str:
    """A count with its noun, as in "1 run" and "1,200 runs"."""
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def shown(value: Any) -> str:
    """A parameter's value."""
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def span(values: Iterable[float]) -> str:
    """The least and the greatest of some numbers, or the one that they all are."""
    values = list(values)
    return " to ".join(dict.fromkeys(f"{end:,.10g}" for end in (min(values), max(values))))
