"""A table as an Excel workbook. Numbers keep all their digits, and only show fewer."""

import io
import math
import re
from numbers import Integral
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter

from toplib.formats._digits import Digits
from toplib.formats._layout import Type, unwrapped, wrap
from toplib.formats._office import timeless
from toplib.formats._table import Column, Table, header_rows, is_number

_MOST_ROWS = 1_048_576
_MOST_COLUMNS = 16_384
_MOST_LETTERS = 32_767
_MOST_WHOLE = 10**15  # Excel keeps 15 digits
_WIDEST = 30  # ems, of a column
_LINE = 15  # points
_BOLD = Font(name="Calibri", size=11, bold=True)
_UNDERLINED = Border(bottom=Side(style="thin"))


def workbook(table: Table, caption: str) -> bytes:
    """The .xlsx file of one sheet: the caption if there is one, the header, and the rows."""
    header = header_rows(table.columns)
    top = 2 if caption else 1
    first = top + len(header)
    _check_size(table, first)
    book = Workbook()
    book.properties.creator = None
    sheet = book.worksheets[0]
    widths = [min(width, _WIDEST) for width in unwrapped(table, Type(11, 0)).widths]
    for i, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(i)].width = 2.2 * width + 2  # counted in digits
    if caption:
        _write_caption(sheet, caption, widths)
    for row, spans in enumerate(header, top):
        for text, start, size in spans:
            is_group = row < first - 1
            cell = _write_text(sheet, row, start + 1, text)
            cell.font = _BOLD
            side = "center" if is_group else _side(table.columns[start])
            cell.alignment = Alignment(horizontal=side, wrap_text=True)
            if text or not is_group:
                cell.border = _UNDERLINED
            if size > 1:
                sheet.merge_cells(None, row, start + 1, row, start + size)
    for i, column in enumerate(table.columns, 1):
        _write_column(sheet, first, i, column)
    sheet.freeze_panes = f"A{first}"
    sheet.print_title_rows = f"{top}:{first - 1}"
    buffer = io.BytesIO()
    book.save(buffer)
    return timeless(buffer.getvalue())


def _check_size(table: Table, first: int) -> None:
    rows = first - 1 + len(table.columns[0].values)
    if rows > _MOST_ROWS or len(table.columns) > _MOST_COLUMNS:
        raise ValueError(
            f"Excel holds {_MOST_ROWS:,} rows and {_MOST_COLUMNS:,} columns, and this table has "
            f"{rows:,} and {len(table.columns):,}; save it as .csv"
        )


def _write_caption(sheet: Any, caption: str, widths: list[float]) -> None:
    """Above the table, and at least as wide. Excel does not fit a merged row's height itself."""
    spare = max(0, math.ceil((_WIDEST - sum(widths)) / 4))
    _write_text(sheet, 1, 1, caption).alignment = Alignment(wrap_text=True, vertical="top")
    sheet.merge_cells(None, 1, 1, 1, len(widths) + spare)
    sheet.row_dimensions[1].height = _LINE * len(wrap(caption, max(sum(widths), _WIDEST))) + 4


def _write_column(sheet: Any, first: int, place: int, column: Column) -> None:
    alignment = Alignment(horizontal=_side(column), vertical="top", wrap_text=not column.right)
    number_format = _number_format(column.digits)
    for row, (value, text) in enumerate(zip(column.values, column.cells), first):
        if _is_storable(value):
            cell = sheet.cell(row, place, value if isinstance(value, int) else float(value))
            cell.number_format = number_format
        else:
            cell = _write_text(sheet, row, place, text)
        cell.alignment = alignment
        if row - first in column.bold:
            cell.font = _BOLD


def _is_storable(value: Any) -> bool:
    """Whether Excel can hold a value as a number. It would change a long integer, as a seed is."""
    if not is_number(value):
        return False
    return abs(int(value)) < _MOST_WHOLE if isinstance(value, Integral) else math.isfinite(value)


def _write_text(sheet: Any, row: int, place: int, text: str) -> Any:
    """A cell that stays text, even if it looks like a formula and is edited."""
    if len(text) > _MOST_LETTERS:
        raise ValueError(
            f"cell {get_column_letter(place)}{row} has {len(text):,} characters, and Excel holds "
            f"{_MOST_LETTERS:,}; save the table as .csv"
        )
    cell = sheet.cell(row, place)
    if text:
        cell.value = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)  # _x0041_ would be an A
        cell.data_type = "s"
        cell.quotePrefix = text[0] in "=+-@'"
    return cell


def _number_format(digits: Digits) -> str:
    fixed = f"0.{'0' * digits.places}".removesuffix(".")
    return f"{fixed}E+00" if digits.scientific else fixed


def _side(column: Column) -> str:
    return "right" if column.right else "left"
