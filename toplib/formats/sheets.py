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
from itertools import islice, starmap
from numbers import Real
from typing import Any, NamedTuple

from toplib.formats.account import Account
from toplib.formats.text import MOST_ROWS, FormatError, parse_number, require_rows

UNSTORED = "=?"  # in place of a formula whose value the workbook does not hold
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1.234 and 1,234


class Row(NamedTuple):
    """A row that is not blank. A cell is text, which may be empty, or a finite number.

    `number` is its place in the source, as errors give it. A header that has no place of its own
    comes before the first: it is row -1 of a DataFrame, and point 0 of a map.
    """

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

    def picked(self, columns: Iterable[int]) -> "Row":
        """The row of these columns alone."""
        return self.with_cells(list(map(self.cell, columns)))

    def inserted(self, column: int, cell: str | float) -> "Row":
        """The row with one more cell, in this column."""
        return self.with_cells([*self.cells[:column], cell, *self.cells[column:]])

    def masked(self, columns: Collection[int], mask: str = "") -> "Row":
        """The row with `mask` in place of the cells of these columns."""
        return self.with_cells([mask if i in columns else c for i, c in enumerate(self.cells)])


Cell = tuple[Row, str, Any]  # a value, after its row and its column's name


def _column(rows: list[Row], i: int) -> list[Any]:
    """Cell `i` of each row."""
    return [row.cell(i) for row in rows]


def _texts(rows: list[Row], i: int) -> list[str]:
    """Cell `i` of each row, as a label."""
    return [row.text(i) for row in rows]


def _cells(header: Row, rows: list[Row], i: int) -> list[Cell]:
    """Cell `i` of each row, with what an error needs to point to it."""
    return [(row, header.text(i), row.cell(i)) for row in rows]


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
        first = 0 if self.item == "row" else 1
        if row.number < first:  # a header that has no place in the source
            return FormatError(self.source, cause)
        return FormatError(f"{self.source}, {self.item} {row.number}", cause)

    def warn(self, doubt: str) -> None:
        """Put a warning in the account."""
        self.account.warnings.append(doubt)

    def note(self, decision: str) -> None:
        """Put a note in the account."""
        self.account.notes.append(decision)

    def below(self, at: int) -> list[Row]:
        """The rows after `rows[at]`."""
        return self.rows[at + 1 :]

    def pass_over(self, rows: list[Row]) -> None:
        """Note the rows above a table, if there are any."""
        if rows:
            first = " ".join(map(as_text, rows[0].cells)).strip()[:60]
            more = f" and {len(rows) - 1} more" if len(rows) > 1 else ""
            self.note(f"passed over above the table: {first!r}{more}")

    def numbers(self, cells: list[Cell], decimal: str | None) -> list[float]:
        """The values of cells, given with their rows and their columns' names.

        The decimal mark is `decimal`, or else the one that these cells show. If none does, 1.234
        and 1,234 are read as the separator's convention has it, or refused.
        """
        shown = {_decimal_mark(cell) for _, _, cell in cells if isinstance(cell, str)} - {None}
        usual = "," if self.separator == ";" else "."
        only = next(iter(shown)) if len(shown) == 1 else None

        def value_of(row: Row, column: str, cell: str | float) -> float:
            if not isinstance(cell, str):
                return cell
            if not cell:
                raise self.error(row, f"column {column!r} has no value")
            if cell == UNSTORED:
                raise self.error(
                    row,
                    f"column {column!r} holds a formula with no stored value; open the workbook in "
                    "a spreadsheet and save it",
                )
            mark = decimal or _decimal_mark(cell) or only
            if mark is None and _TWO_WAYS.fullmatch(cell) and (shown or usual not in cell):
                raise self.error(
                    row,
                    f"{cell!r} in column {column!r} may have a decimal or a thousands mark; pass "
                    "decimal='.' or decimal=','",
                )
            value = spell(cell, mark or usual)
            if value is None:
                raise self.error(row, f"column {column!r} holds {cell!r}, which is not a number")
            return value

        return list(starmap(value_of, cells))


@lru_cache(maxsize=1 << 16)
def spell(text: str, decimal: str) -> float | None:
    """A number with this decimal mark, and perhaps groups of thousands; None if it is not one."""
    text = text.removesuffix("°").replace("\u2212", "-")
    other = "." if decimal == "," else ","
    grouped = re.match(
        rf"[+-]?[1-9]\d{{0,2}}([\s'’{other}])\d{{3}}(\1\d{{3}})*(?=$|[{decimal}])", text
    )
    if grouped:
        text = text.replace(grouped[1], "")
    return None if other in text else parse_number(text.replace(",", "."))


def is_number(cell: str | float) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return not isinstance(cell, str) or spell(cell, ".") is not None or spell(cell, ",") is not None


def as_text(cell: str | float) -> str:
    """A cell as a label."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def counts_up(cells: list[Any], bases: tuple[int, ...] | None = (0, 1)) -> bool:
    """Whether cells are running numbers, from one of `bases` or with None from any."""
    numbers = map(parse_number, map(as_text, cells))
    first = next(numbers, None)
    if first is None or first % 1 or (bases and first not in bases):
        return False
    return all(number == first + i for i, number in enumerate(numbers, 1))


def from_rows(table: Iterable[Iterable[object]], first: int) -> list[Row]:
    """The rows that are not blank, numbered from `first`, to just past the limit."""
    rows = starmap(_row, enumerate(table, first))
    return list(islice(filter(None, rows), MOST_ROWS + 2))


@lru_cache(maxsize=1 << 16)
def _decimal_mark(text: str) -> str | None:
    """The only decimal mark under which the text is a number, if there is just one."""
    marks = [mark for mark in ".," if spell(text, mark) is not None]
    return marks[0] if len(marks) == 1 else None


def _row(number: int, values: Iterable[object]) -> Row | None:
    """A row without the empty cells at its end, or None if it is blank."""
    cells = list(map(_cell, values))
    while cells and cells[-1] == "":
        cells.pop()
    return Row(number, cells) if cells else None


def _cell(value: object) -> str | float:
    """A finite number as a float, and anything else as text in one spelling."""
    if isinstance(value, str) and value.isascii():
        return value.strip()
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        return float(value)
    text = "" if value is None else str(value).replace("\u200b", "").strip()
    return unicodedata.normalize("NFC", re.sub("[\xa0\u2007\u202f]", " ", text))


def from_text(text: str, source: str) -> Iterator[Sheet]:
    """The text under each separator that it holds; the caller takes the one that makes sense."""
    csv.field_size_limit(2**31 - 1)
    separators = [mark for mark in "\t;,|" if mark in text] + [" "]
    if re.search(r"(?i)POINT ?\(|°", text[:2000]):
        separators.append("\x1f")  # cuts nothing, since a whole line may be one place
    for separator in separators:
        spaced = re.sub("[\t\xa0]", " ", text) if separator == " " else text
        lines = [line.strip(" ") + "\n" for line in spaced.split("\n")]
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != "\t")
        rows = []
        number = 1
        for values in reader:
            runs_on = any(value.count("\n") > 2 or value.endswith("\n") for value in values)
            if runs_on and reader.line_num == len(lines):
                raise FormatError(source, "a quotation mark opens here and is never closed", number)
            if row := _row(number, values):
                rows.append(row)
            number = reader.line_num + 1
        yield Sheet(source, rows, separator)


def from_workbook(data: bytes, source: str, name: str | int | None) -> list[Sheet]:
    """All sheets of an .xlsx file, or one by its name or its 0-based index."""
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            if name is None:
                _refuse_long_sheets(data, source)
            tabs, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only).worksheets
                for only in (True, False)
            )
            found = [
                _from_tab(tab, formulas[i], f"{source}, sheet {tab.title!r}")
                for i, tab in enumerate(tabs)
                if name in (None, i, tab.title)
            ]
    except FormatError:
        raise
    except Exception as error:  # damaged archives fail in many ways
        raise FormatError(source, f"this is not a readable .xlsx workbook ({error})") from None
    if not found:
        raise FormatError(source, f"there is no sheet {name!r}, only {[tab.title for tab in tabs]}")
    return found


def _refuse_long_sheets(data: bytes, source: str) -> None:
    """Count the rows with values in a workbook's sheets, far faster than they can be read."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for part in archive.namelist():
            if part.startswith("xl/worksheets/"):
                count = 0
                with archive.open(part) as file:
                    while chunk := file.read(2**22):
                        count += len(re.findall(rb"</c>(?:<c [^>]*/>)*</row>", chunk))
                        require_rows(count, source)


def _from_tab(tab: Any, formulas: Any, source: str) -> Sheet:
    """A sheet's stored values. The same sheet with its formulas tells a blank from a lost value."""
    tab.reset_dimensions()  # some programs state a wrong size
    formulas.reset_dimensions()
    written = enumerate(formulas.rows)

    def values(number: int, cells: Any) -> list[Any]:
        lost = [c.value is None and c.data_type == "n" and hasattr(c, "row") for c in cells]
        twins = next(row for i, row in written if i == number) if any(lost) else cells
        return [
            UNSTORED if gone and twin.data_type == "f" else cell.value
            for cell, twin, gone in zip(cells, twins, lost)
        ]

    sheet = Sheet(source, from_rows(starmap(values, enumerate(tab.rows)), 1))
    require_rows(len(sheet.rows), source)
    return sheet


def from_frame(frame: Any) -> Sheet:
    """A DataFrame, its rows numbered from 0. An index of labels becomes the first column."""
    require_rows(len(frame), "DataFrame")
    index = frame.index
    if any(index.names) or index.dtype.kind not in "iu" or set(index) == set(frame.columns):
        frame = frame.reset_index(
            names=[name or "name" for name in index.names], allow_duplicates=True
        )
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return Sheet("DataFrame", from_rows([frame.columns, *values], -1), item="row")
