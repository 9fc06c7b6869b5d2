"""A header for a table that has none: from `columns=`, or where the roles are plain."""

import re
from collections.abc import Sequence
from typing import Any

from toplib.core import validate
from toplib.formats import _advice, hours, places, roles
from toplib.formats.sheets import (
    UNSTORED,
    Row,
    Sheet,
    _column,
    _width,
    as_text,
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
    if not isinstance(columns, str | list | tuple):
        raise ValueError(f"columns must list a role for each column, not {columns!r}")
    found: list[str | None] = []
    for word in [w.strip() for w in columns.split(",")] if isinstance(columns, str) else columns:
        fits = [(roles.level(str(word), role), role) for role in roles.HEADERS]
        close = [role for fit in (roles.PLAIN, roles.REWORDED) for f, role in fits if f == fit]
        role = (
            None if word in _SKIPPED else word if word in list(roles.HEADERS) else [*close, ""][0]
        )
        if role == "" or (role and role in found):
            raise ValueError(
                f"columns: {word!r} is {'there twice' if role else 'no role'}; use each of "
                f"{', '.join(roles.HEADERS)} at most once, and None or '-' to leave a column out."
                + validate.suggestion(str(word), set(roles.HEADERS) - {word})
            )
        found.append(role)
    return found


def with_header(sheet: Sheet, listed: list[str | None] | None) -> Sheet | None:
    """The sheet under a header that numbers its columns, and their roles as `given`."""
    top, rows = _top_and_body(sheet)
    if not rows or (sheet.item == "row" and rows[0].number < 0):
        return None
    width, account = _width(rows), sheet.account
    titles = [row for row in top if not (_numbers_columns(row) or _is_comment(row))]
    if listed is None:
        titled = any(row.width >= width > 1 for row in titles)
        kinds = _kinds(rows)
        unsure = titled or (kinds in ("NN", "#N") and "matrix" in sheet.supplied)
        if kinds not in _PLAIN or (not _repeats(rows) if kinds == "TTN" else unsure):
            return None
        listed = list(_PLAIN[kinds].split())
        account.notes.append("there is no header, so the columns are numbered; columns= sets roles")
    elif len(listed) != width and len(listed) not in (row.width for row in [*top, *rows]):
        return None
    for row in titles:
        if row.width < width and not is_number(row.cells[0]):
            account.warnings.append(f"{sheet.item} {row.number} is taken as a title, not a point")
    if (_numbers_columns(rows[0]) and not top) or rows[0].width == 2 < rows[-1].width:
        account.warnings.append("the first row is taken as a point; remove it if it is not one")
    account.notes += [sheet.passed_over(top)] if top else []
    header = rows[0].with_cells([str(i + 1) for i in range(len(listed))])
    given = {role: label for role, label in zip(listed, header.cells) if role}
    return Sheet(sheet.source, [header, *rows], sheet.separator, sheet.item, given, account)


def refusal(candidates: list[Sheet], source: str, cause: str) -> FormatError:
    """The error for cells that make no table, with the keywords that would do."""
    bodies = [(sheet, rows) for sheet in candidates if (rows := _top_and_body(sheet)[1])]
    if not bodies:
        first = next((sheet.rows[0] for sheet in candidates if sheet.rows), Row(1, []))
        return FormatError(source, f"found {first.cells[:8]}, but no numbers", max(first.number, 1))
    sheet, rows = max(bodies, key=lambda body: sum(map(_is_datum, body[1][-1].cells)))
    if sheet.item == "row" and rows[0].number < 0:
        return sheet.error(rows[0], "its header looks like a point; read it with header=None")
    kinds, above = _kinds(rows), sheet.rows[: len(sheet.rows) - len(rows)]
    headers = [row for row in above if row.width >= len(kinds) and not _is_comment(row)]
    header = headers[-1] if headers and not _numbers_columns(headers[-1]) else None
    advice = _advice.for_table(sheet, header, rows[:1000], kinds)
    shown = max(sheet.rows[:5], key=lambda row: row.width)
    return sheet.error(shown, f"found {shown.cells[:8]}, but {cause}. {advice}")


def _is_datum(cell: Any) -> bool:
    return _kind(cell) not in "T " or cell == UNSTORED


def _kind(cell: Any) -> str:
    if is_number(cell) or hours.duration(cell) is not None or cell == "inf":
        return "N"
    angles = [k for k, r in (("A", "lat"), ("O", "lon")) if places.degrees(cell, r) is not None]
    if len(angles) == 1 and not cell.isalnum():  # "E1" and "2N" are names
        return angles[0]
    return "P" if "." in cell and places.halves(cell) else "T" if cell else " "


def _kinds(rows: list[Row]) -> str:
    """The commonest kind of each column, so that a bad cell gets an error of its own."""
    kinds = ""
    for i in range(_width(rows)):
        seen = [_kind(row.cell(i)) for row in rows[:200]]
        counted = i == 0 and len(rows) > 2 and counts_up(_column(rows, 0), None)
        kinds += "#" if counted else max(sorted(set(seen)), key=seen.count)
    return kinds


def _numbers_columns(row: Row) -> bool:
    """Whether a row is the 0, 1, 2 that pandas puts above columns without names."""
    cells = row.cells[row.cells[0] in ("", "name") :]
    return len(cells) > 1 and counts_up(cells, (0,))


def _is_comment(row: Row) -> bool:
    return bool(re.match(r"#(?!\d)", row.text(0)))  # "#1" is a name


def _top_and_body(sheet: Sheet) -> tuple[list[Row], list[Row]]:
    """The titles, comments or header at the top, and the rows below them."""
    for at, row in enumerate(sheet.rows[:100]):
        labels = _numbers_columns(row) and (not is_number(row.cells[0]) or row.number < 0)
        count = [*map(as_text, row.cells)] == [str(len(sheet.rows) - at - 1)]
        if any(map(_is_datum, row.cells)) and not (labels or count or _is_comment(row)):
            return sheet.rows[:at], sheet.rows[at:]
    return sheet.rows, []


def _repeats(rows: list[Row]) -> bool:
    return bool({row.cell(0) for row in rows} & {row.cell(1) for row in rows})
