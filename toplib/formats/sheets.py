"""Rows of cells from CSV, TSV, xlsx or a DataFrame, and the numbers that they spell."""

import csv
import io
import math
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from numbers import Real
from typing import Any, NamedTuple

from toplib.formats.account import Account
from toplib.formats.text import MOST_ROWS, FormatError, parse_number, require_rows

UNSTORED = "=?"  # in place of a formula whose value the workbook does not hold
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1.234 and 1,234


class Row(NamedTuple):
    """A row that is not blank. A cell is text, which may be empty, or a finite number."""

    number: int
    cells: list[Any]

    def cell(self, column: int) -> Any:
        """A cell, which is empty beyond the row's end."""
        return self.cells[column] if column < len(self.cells) else ""

    def text(self, column: int) -> str:
        """A cell as a label."""
        return as_text(self.cell(column))

    @property
    def width(self) -> int:
        """The number of cells."""
        return len(self.cells)

    def with_cells(self, cells: list[Any]) -> "Row":
        """Other cells under this row's number."""
        return Row(self.number, cells)

    def without_first(self) -> "Row":
        """The row from its second cell on."""
        return self.with_cells(self.cells[1:])


def _column(rows: list[Row], i: int) -> list[Any]:
    """Cell `i` of each row."""
    return [row.cell(i) for row in rows]


def _width(rows: list[Row]) -> int:
    """The number of cells in the longest row."""
    return max(row.width for row in rows)


@dataclass
class Sheet:
    """Rows of cells, and what is known about them.

    Attributes:
        separator: Between the cells, if they had one.
        item: What a row's number counts.
        given: The header of each role that the format itself, or `columns=`, fixes.
        supplied: The arguments that come from elsewhere, such as "matrix". Also "clock" if the
            caller gave a clock time, and "points" if this is the matrix of another source.
    """

    source: str
    rows: list[Row]
    separator: str = ""
    item: str = "line"
    given: dict[str, str] = field(default_factory=dict)
    account: Account = field(default_factory=Account)
    supplied: Collection[str] = ()

    def error(self, row: Row, cause: str) -> FormatError:
        """An error at a row."""
        is_header = row.number < (self.item != "row")
        return FormatError(self.source + f", {self.item} {row.number}" * (not is_header), cause)

    def warn(self, doubt: str) -> None:
        """Put a warning in the account."""
        self.account.warnings.append(doubt)

    def note(self, decision: str) -> None:
        """Put a note in the account."""
        self.account.notes.append(decision)

    def below(self, at: int) -> list[Row]:
        """The rows after `rows[at]`."""
        return self.rows[at + 1 :]

    def passed_over(self, rows: list[Row]) -> str:
        """A note on the rows above a table."""
        first = " ".join(map(as_text, rows[0].cells)).strip()[:60]
        more = f" and {len(rows) - 1} more" * (len(rows) > 1)
        return f"passed over above the table: {first!r}{more}"

    def numbers(self, cells: list[tuple[Row, str, Any]], decimal: str | None) -> list[float]:
        """The values of cells, given with their rows and their columns' names.

        The decimal mark is `decimal`, or else the one that these cells show. If none does, 1.234
        and 1,234 are read as the separator's convention has it, or refused.
        """
        shown = {_decimal_mark(cell) for _, _, cell in cells if isinstance(cell, str)} - {None}
        usual = "," if self.separator == ";" else "."
        only = next(iter(shown)) if len(shown) == 1 else None

        def value_of(row: Row, column: str, text: str) -> float:
            if not text:
                raise self.error(row, f"column {column!r} has no value")
            if text == UNSTORED:
                cause = f"column {column!r} holds a formula with no stored value"
                raise self.error(row, f"{cause}; open the workbook in a spreadsheet and save it")
            mark = decimal or _decimal_mark(text) or only
            if mark is None and _TWO_WAYS.fullmatch(text) and (shown or usual not in text):
                doubt = f"{text!r} in column {column!r} may have a decimal or a thousands mark"
                raise self.error(row, f"{doubt}; pass decimal='.' or decimal=','")
            if (value := spell(text, mark or usual)) is None:
                raise self.error(row, f"column {column!r} holds {text!r}, which is not a number")
            return value

        return [value_of(r, name, c) if isinstance(c, str) else c for r, name, c in cells]


@lru_cache(maxsize=1 << 16)
def spell(text: str, decimal: str) -> float | None:
    """A number with this decimal mark, and perhaps groups of thousands; None if it is not one."""
    text, other = text.removesuffix("°").replace("\u2212", "-"), ",."[decimal == ","]
    grouped = re.match(
        rf"[+-]?[1-9]\d{{0,2}}([\s'’{other}])\d{{3}}(\1\d{{3}})*(?=$|[{decimal}])", text
    )
    if grouped:
        text = text.replace(grouped[1], "")
    return None if other in text else parse_number(text.replace(",", "."))


def is_number(cell: Any) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return not isinstance(cell, str) or spell(cell, ".") is not None or spell(cell, ",") is not None


def as_text(cell: Any) -> str:
    """A cell as a label."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def counts_up(cells: list[Any], bases: tuple[int, ...] | None = (0, 1)) -> bool:
    """Whether cells are running numbers, from one of `bases` or with None from any."""
    texts = (as_text(cell) for cell in cells)
    first = parse_number(next(texts, ""))
    if first is None or first % 1 or first not in (bases or (first,)):
        return False
    return all(parse_number(text) == first + i for i, text in enumerate(texts, 1))


def from_rows(table: Iterable[Any], first: int) -> list[Row]:
    """The rows that are not blank, numbered from `first`."""
    rows = (row for i, values in enumerate(table, first) for row in _row(i, values))
    return list(islice(rows, MOST_ROWS + 2))


@lru_cache(maxsize=1 << 16)
def _decimal_mark(text: str) -> str | None:
    """The only decimal mark under which the text is a number, if there is just one."""
    marks = [mark for mark in ".," if spell(text, mark) is not None]
    return marks[0] if len(marks) == 1 else None


def _row(number: int, values: Any) -> Iterator[Row]:
    cells = [_cell(value) for value in values]
    while cells and cells[-1] == "":
        cells.pop()
    if cells:
        yield Row(number, cells)


def _cell(value: Any) -> Any:
    if isinstance(value, str) and value.isascii():
        return value.strip()
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        return float(value)
    text = "" if value is None else str(value).replace("\u200b", "").strip()
    return unicodedata.normalize("NFC", re.sub("[\xa0\u2007\u202f]", " ", text))


def from_text(text: str, source: str) -> Iterator[Sheet]:
    """The text under each separator that it holds; the caller takes the one that makes sense."""
    csv.field_size_limit(2**31 - 1)
    alone = "\x1f" * bool(re.search(r"(?i)POINT ?\(|°", text[:2000]))  # one place a line, uncut
    for separator in [mark for mark in "\t;,|" if mark in text] + [" ", *alone]:
        spaced = re.sub("[\t\xa0]", " ", text) if separator == " " else text
        lines = [line.strip(" ") + "\n" for line in spaced.split("\n")]
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != "\t")
        rows, number = list[Row](), 1
        for values in reader:
            if any(
                value.count("\n") > 2 or value.endswith("\n") for value in values
            ) and reader.line_num == len(lines):
                raise FormatError(source, "a quotation mark opens here and is never closed", number)
            rows += _row(number, values)
            number = reader.line_num + 1
        yield Sheet(source, rows, separator)


def from_workbook(data: bytes, source: str, name: str | int | None) -> list[Sheet]:
    """All sheets of an .xlsx file, or one by its name or its 0-based index."""
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            if name is None:
                require_rows(_most_rows(data), source)
            tabs, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only).worksheets
                for only in (True, False)
            )
            chosen = [i for i, tab in enumerate(tabs) if name in (None, i, tab.title)]
            found = [
                _from_tab(tabs[i], formulas[i], f"{source}, sheet {tabs[i].title!r}")
                for i in chosen
            ]
    except FormatError:
        raise
    except Exception as error:  # damaged archives fail in many ways
        raise FormatError(source, f"this is not a readable .xlsx workbook ({error})") from None
    if not chosen:
        raise FormatError(source, f"there is no sheet {name!r}, only {[tab.title for tab in tabs]}")
    return found


def _most_rows(data: bytes) -> int:
    """The rows with values in a workbook's longest sheet, counted far faster than they are read."""
    counts = [0]
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for part in (name for name in archive.namelist() if name.startswith("xl/worksheets/")):
            with archive.open(part) as file:
                counts.append(0)
                while counts[-1] <= MOST_ROWS and (chunk := file.read(1 << 22)):
                    counts[-1] += len(re.findall(rb"</c>(?:<c [^>]*/>)*</row>", chunk))
    return max(counts)


def _from_tab(tab: Any, formulas: Any, source: str) -> Sheet:
    """A sheet's stored values. The same sheet with its formulas tells a blank from a lost value."""
    for each in (tab, formulas):
        each.reset_dimensions()  # some programs state a wrong size
    written = enumerate(formulas.rows)

    def values(number: int, cells: Any) -> list[Any]:
        lost = [c.value is None and c.data_type == "n" and hasattr(c, "row") for c in cells]
        twins = next(row for i, row in written if i == number) if any(lost) else cells
        return [
            UNSTORED if gone and twin.data_type == "f" else cell.value
            for cell, twin, gone in zip(cells, twins, lost)
        ]

    sheet = Sheet(source, from_rows((values(*each) for each in enumerate(tab.rows)), 1))
    require_rows(len(sheet.rows), source)
    return sheet


def from_frame(frame: Any) -> Sheet:
    """A DataFrame, its rows numbered from 0. An index of labels becomes the first column."""
    require_rows(len(frame), "DataFrame")
    index, columns = frame.index, list(frame.columns)
    if any(index.names) or index.dtype.kind not in "iu" or set(index) == set(columns):
        frame = frame.reset_index(
            names=[name or "name" for name in index.names], allow_duplicates=True
        )
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return Sheet("DataFrame", from_rows([frame.columns, *values], -1), item="row")
