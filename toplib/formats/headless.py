"""A header for a table that has none: from `columns=`, or where the roles are plain."""

import re
from collections.abc import Sequence
from dataclasses import replace
from statistics import mode
from typing import Any

from toplib.core import validate
from toplib.formats import _advice, hours, places, roles
from toplib.formats.sheets import (
    UNSTORED,
    Row,
    Sheet,
    _column,
    _width,
    counts_up,
    is_number,
)
from toplib.formats.text import FormatError

# The kinds of a table's columns (# counts up, N a number, T text, P a place, A and O an angle
# with its N or S, or its E or W), and the only roles that they can well have.
_PLAIN = {
    "NN": "x y",
    "#N": "x y",
    "TNN": "names x y",
    "NNT": "x y names",
    "#NN": "ids x y",
    "#TNN": "ids names x y",
    "P": "position",
    "TP": "names position",
    "#P": "ids position",
    "AO": "lat lon",
    "TAO": "names lat lon",
    "TTN": "origin destination travel",
}
_SKIPPED = (None, "", "-", "_", "skip", "ignore", "None")


def column_roles(columns: Sequence[str | None] | str) -> list[str | None]:
    """The roles that `columns=` lists, each by its keyword or by any header that has it."""
    if isinstance(columns, str):
        columns = [word.strip() for word in columns.split(",")]
    if not isinstance(columns, list | tuple):
        raise ValueError(f"columns must list a role for each column, not {columns!r}")
    found: list[str | None] = []
    for word in columns:
        if word in _SKIPPED:
            found.append(None)
            continue
        role = _role_of(str(word))
        if role is None or role in found:
            raise ValueError(
                f"columns: {word!r} is {'there twice' if role else 'no role'}; use each of "
                f"{', '.join(roles.HEADERS)} at most once, and None or '-' to leave a column out."
                + validate.suggestion(str(word), set(roles.HEADERS) - {word})
            )
        found.append(role)
    return found


def _role_of(header: str) -> str | None:
    """The role that a header fits most closely, unless it fits only loosely."""
    for fit in (roles.PLAIN, roles.REWORDED):
        for role in roles.HEADERS:
            if roles.level(header, role) == fit:
                return role
    return None


def with_header(sheet: Sheet, listed: Sequence[str | None] | None) -> Sheet | None:
    """The sheet under a header that numbers its columns, and their roles as `given`."""
    top, rows = _top_and_body(sheet)
    if not rows or rows[0].number < 0:  # the header of a DataFrame is never a point
        return None
    first = rows[0]
    width = _width(rows)
    titles = [row for row in top if not (_numbers_columns(row) or _is_comment(row))]
    if listed is None:
        kinds = _kinds(rows)
        if kinds == "TTN":  # these are trips only if some place is at both ends
            sure = bool(set(_column(rows, 0)) & set(_column(rows, 1)))
        elif kinds in ("NN", "#N") and "matrix" in sheet.supplied:  # they need not be places
            sure = False
        else:
            sure = not any(row.width >= width > 1 for row in titles)
        if kinds not in _PLAIN or not sure:
            return None
        listed = _PLAIN[kinds].split()
        sheet.note("there is no header, so the columns are numbered; columns= sets roles")
    elif all(row.width != len(listed) for row in sheet.rows):
        return None
    for row in titles:
        if row.width < width and not is_number(row.cell(0)):
            sheet.warn(f"{sheet.item} {row.number} is taken as a title, not a point")
    if (_numbers_columns(first) and not top) or first.width == 2 < rows[-1].width:
        sheet.warn("the first row is taken as a point; remove it if it is not one")
    sheet.pass_over(top)
    labels = [str(i + 1) for i in range(len(listed))]
    given = {role: label for role, label in zip(listed, labels) if role}
    return replace(sheet, rows=[first.with_cells(labels), *rows], given=given)


def likeliest(candidates: list[Sheet]) -> tuple[Sheet, Row | None, list[Row]] | None:
    """Of cells that make no table: the sheet with most data, its header if any, and its rows."""
    with_data = [sheet for sheet in candidates if _top_and_body(sheet)[1]]
    if not with_data:
        return None
    sheet = max(with_data, key=lambda sheet: sum(map(_is_datum, sheet.rows[-1].cells)))
    top, rows = _top_and_body(sheet)
    width = _width(rows)
    header = None
    for row in top:
        if row.width >= width and not _is_comment(row):
            header = None if _numbers_columns(row) else row
    return sheet, header, rows


def refusal(candidates: list[Sheet], source: str, cause: str) -> FormatError:
    """The error for cells that make no table, with the keywords that would do."""
    found = likeliest(candidates)
    if found is None:
        first = next((sheet.rows[0] for sheet in candidates if sheet.rows), Row(1, []))
        return FormatError(source, f"found {first.cells[:8]}, but no numbers", max(first.number, 1))
    sheet, header, rows = found
    if rows[0].number < 0:  # the header of a DataFrame
        return sheet.error(rows[0], "its header looks like a point; read it with header=None")
    advice = _advice.for_table(sheet, header, rows[:1000], _kinds(rows))
    shown = max(sheet.rows[:5], key=lambda row: row.width)
    return sheet.error(shown, f"found {shown.cells[:8]}, but {cause}. {advice}")


def _is_datum(cell: str | float) -> bool:
    return _kind(cell) not in "T " or cell == UNSTORED


def _kind(cell: Any) -> str:
    """A cell's letter, as in `_PLAIN`, or a space if it is empty."""
    if is_number(cell) or hours.duration(cell) is not None or cell == "inf":
        return "N"
    is_lat = places.degrees(cell, "lat") is not None
    is_lon = places.degrees(cell, "lon") is not None
    if is_lat != is_lon and not cell.isalnum():  # "E1" and "2N" are names
        return "A" if is_lat else "O"
    if "." in cell and places.halves(cell):
        return "P"
    return "T" if cell else " "


def _kinds(rows: list[Row]) -> str:
    """The commonest kind of each column, so that a bad cell gets an error of its own."""
    kinds = ""
    for i in range(_width(rows)):
        seen = sorted(map(_kind, _column(rows[:200], i)))
        kinds += mode(seen)
    if len(rows) > 2 and counts_up(_column(rows, 0), None):
        return "#" + kinds[1:]
    return kinds


def _numbers_columns(row: Row) -> bool:
    """Whether a row is the 0, 1, 2 that pandas puts above columns without names."""
    if row.cell(0) in ("", "name"):  # above the index
        row = row.without_first()
    return row.width > 1 and counts_up(row.cells, (0,))


def _is_comment(row: Row) -> bool:
    return bool(re.match(r"#(?!\d)", row.text(0)))  # "#1" is a name


def _top_and_body(sheet: Sheet) -> tuple[list[Row], list[Row]]:
    """The titles, comments or header at the top, and the rows below them."""
    for at, row in enumerate(sheet.rows[:100]):
        is_header = _numbers_columns(row) and (not is_number(row.cell(0)) or row.number < 0)
        is_count = row.width == 1 and row.text(0) == str(len(sheet.below(at)))
        if any(map(_is_datum, row.cells)) and not (is_header or is_count or _is_comment(row)):
            return sheet.rows[:at], sheet.rows[at:]
    return sheet.rows, []
