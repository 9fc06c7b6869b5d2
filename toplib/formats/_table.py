"""A DataFrame as every kind of report shows it: heads in groups, and cells in their words."""

import math
import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from toplib.core import validate
from toplib.formats._digits import Digits, fitting_digits
from toplib.formats._words import reword
from toplib.formats.escaping import _plain

if TYPE_CHECKING:
    import pandas as pd

Decimals: TypeAlias = int | Mapping[Any, int] | None

_BOLD = "toplib_bold"  # in a frame's `attrs`: for each row's label, those of its bold columns
_MOST_DECIMALS = 20
_MOST_KEYS = 3
_DEGREES = re.compile(r"(?i)lat|lon|lng|latitude|longitude")
_BARE_NUMBER = re.compile(r"[-+−]?\d+(\.\d+)?(e[-+]?\d+)?")
_MARKED_NUMBER = re.compile(
    rf"(?!.*\d \d)([~≈<>≤≥±*†%()\[\] ]|(?<![\d.])(?>{_BARE_NUMBER.pattern}))+"
)
_NO_VALUE = ("", "-", "–", "—")


@dataclass
class Column:
    """One column.

    Attributes:
        groups: The heads that it shares with its neighbours, from the top down.
        head: Its own head.
        values: Its numbers, in full, and its texts. A missing value is an empty text.
        places: The decimals that the user asked for, if any.
        decimal: The decimal mark.
        degrees: Whether it holds latitudes or longitudes.
        bold: The places of its numbers that are in bold.
    """

    groups: tuple[str, ...]
    head: str
    values: list[Any]
    places: int | None = None
    decimal: str = "."
    degrees: bool = False
    bold: frozenset[int] = frozenset()

    @property
    def name(self) -> str:
        """Its heads on one line."""
        return " ".join([*self.groups, self.head])

    @cached_property
    def digits(self) -> Digits:
        """How its numbers are shown."""
        if self.places is not None:
            return Digits(self.places)
        return fitting_digits([value for value in self.values if is_number(value)], self.degrees)

    @cached_property
    def cells(self) -> list[str]:
        """Its values as they are shown, each on one line."""
        return [
            self.digits.show(value, self.decimal) if is_number(value) else _plain(value)
            for value in self.values
        ]

    @cached_property
    def right(self) -> bool:
        """Whether it is aligned on the right, as numbers are."""
        if any(is_number(value) for value in self.values):
            return True
        return _spell_numbers([value.replace(self.decimal, ".") for value in self.values])


class Table(NamedTuple):
    """The columns of a table. The first `keys` of them say which row is which."""

    columns: list[Column]
    keys: int

    def texts(self) -> list[str]:
        """Every head and every cell that is not a number, once."""
        heads = [text for column in self.columns for text in (*column.groups, column.head)]
        cells = [v for column in self.columns for v in column.values if isinstance(v, str)]
        return list(dict.fromkeys(heads + cells))


class Span(NamedTuple):
    """A cell of the header, over `size` columns from the one at `first`."""

    text: str
    first: int
    size: int


def is_number(value: Any) -> bool:
    """Whether a value is a number. True and False are words."""
    return isinstance(value, Real) and not isinstance(value, bool)


def group_rows(columns: Sequence[Column]) -> list[list[Span]]:
    """The header's rows above the columns' own heads. A column outside any group has a blank."""
    rows = []
    for level in range(max(len(column.groups) for column in columns)):
        row = []
        above = [column.groups[: level + 1] for column in columns]
        for groups, run in groupby(enumerate(above), key=lambda pair: pair[1]):
            members = [i for i, _ in run]
            if len(groups) > level:
                row.append(Span(_plain(groups[level]), members[0], len(members)))
            else:
                row += [Span("", i, 1) for i in members]
        rows.append(row)
    return rows


def header_rows(columns: Sequence[Column]) -> list[list[Span]]:
    """All rows of the header, from the top down."""
    heads = [Span(_plain(column.head), i, 1) for i, column in enumerate(columns)]
    return [*group_rows(columns), heads]


def with_bold(frame: "pd.DataFrame", bold: "pd.DataFrame") -> "pd.DataFrame":
    """A frame that is written in bold where `bold`, which has some of its labels, is true.

    The marks go by labels, so they stay with their cells when rows or columns are picked or sorted.
    """
    marked = frame.copy()
    marked.attrs[_BOLD] = {
        str(label): [str(column) for column in bold.columns[row]]
        for label, row in zip(bold.index, bold.to_numpy(bool))
    }
    return marked


def table_of(
    frame: "pd.DataFrame",
    decimals: Decimals = None,
    decimal: str = ".",
    words: Mapping[str, str] = {},
) -> Table:
    """The table that a frame shows. Its index is kept if it has a name or holds text."""
    if not hasattr(frame, "columns") or not hasattr(frame, "reset_index"):
        raise ValueError(
            f"a table must be a DataFrame, not a {type(frame).__name__}; "
            "make one with pandas.DataFrame(...)"
        )
    validate.choice("decimal", decimal, (".", ","))
    marks = frame.attrs.get(_BOLD, {})
    bold_columns = [marks.get(str(label), ()) for label in frame.index] if marks else []
    keys = 0
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        keys = frame.index.nlevels
        frame = frame.reset_index(allow_duplicates=True)
    _check_decimals(decimals, frame.columns)
    columns = []
    for i, (label, series) in enumerate(frame.items()):
        values = series.astype(object).where(series.notna(), "").tolist()
        values = [value if is_number(value) else str(value) for value in values]
        places = _places(decimals, label, values)
        if i >= max(keys, 1):  # a row's name is never a number in disguise
            values = _with_decimal_mark(values, decimal)
        if words:
            values = [value if is_number(value) else reword(value, words) for value in values]
        *groups, head = [_head(part, decimal, words) for part in _parts(label)]
        degrees = bool(_DEGREES.fullmatch(str(_parts(label)[-1])))
        marked = [row for row, names in enumerate(bold_columns) if str(label) in names]
        bold = frozenset(row for row in marked if is_number(values[row]))
        columns.append(Column(tuple(groups), head, values, places, decimal, degrees, bold))
    return Table(columns or [Column((), "", [])], keys or _count_keys(columns))


def _parts(label: Hashable) -> list[Any]:
    """A column's heads, from the top down, without the blank ones."""
    parts = label if isinstance(label, tuple) else [label]
    return [part for part in parts if str(part)] or [""]


def _head(part: Any, decimal: str, words: Mapping[str, str]) -> str:
    return reword(str(part).replace(".", decimal) if is_number(part) else str(part), words)


def _names(label: Hashable) -> list[Hashable]:
    """What `decimals` may call a column, from the most exact name to the least."""
    parts = _parts(label)
    above = [tuple(parts[:size]) for size in range(len(parts), 0, -1)]
    return [label, " ".join(map(str, parts)), *above[:-1], *reversed(parts), above[-1]]


def _check_decimals(decimals: Decimals, labels: Sequence[Hashable]) -> None:
    if decimals is None:
        return
    if not isinstance(decimals, Mapping):
        _check_count("decimals", decimals)
        return
    known = [name for label in labels for name in _names(label)]
    for name, count in decimals.items():
        if name not in known:
            hint = validate.suggestion(str(name), {each for each in known if isinstance(each, str)})
            raise ValueError(f"decimals names {name!r}, which is no column or group.{hint}")
        _check_count(f"decimals[{name!r}]", count)


def _check_count(name: str, count: Any) -> None:
    if validate.whole(name, count) > _MOST_DECIMALS:
        raise ValueError(f"{name} must be at most {_MOST_DECIMALS}, not {count!r}")


def _places(decimals: Decimals, label: Hashable, values: list[Any]) -> int | None:
    """The decimals asked for. One count for the whole table leaves whole numbers whole."""
    if isinstance(decimals, Mapping):
        return next((int(decimals[name]) for name in _names(label) if name in decimals), None)
    if decimals is None or all(value % 1 == 0 for value in values if _is_finite(value)):
        return None
    return int(decimals)


def _is_finite(value: Any) -> bool:
    return is_number(value) and abs(value) != math.inf


def _spell_numbers(texts: list[str]) -> bool:
    """Whether all texts are numbers, perhaps with marks, as in "≈ 0.5" or "3.1 ± 0.2"."""
    filled = [text for text in texts if text not in _NO_VALUE]
    return bool(filled) and all(_MARKED_NUMBER.fullmatch(text) for text in filled)


def _with_decimal_mark(values: list[Any], decimal: str) -> list[Any]:
    """Numbers that are text for the sake of a mark take the decimal mark too.

    A column of texts such as "1.2" and "1.10" alone may hold names, and is left as it is.
    """
    if decimal == ".":
        return values
    texts = [value for value in values if isinstance(value, str) and value not in _NO_VALUE]
    if not _spell_numbers(texts) or all(_BARE_NUMBER.fullmatch(text) for text in texts):
        return values
    return [value if is_number(value) else value.replace(".", decimal) for value in values]


def _count_keys(columns: list[Column]) -> int:
    """The fewest first columns that tell the rows apart, or else one."""
    for count in range(1, min(_MOST_KEYS, len(columns)) + 1):
        if count > 1 and columns[count - 1].groups:
            break
        rows = list(zip(*(column.values for column in columns[:count])))
        if len(set(rows)) == len(rows):
            return count
    return 1
