"""A file's sheets, and its columns with their roles, even if it cannot be read as an instance."""

import io
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from toplib.formats import chao, headless, matrix, points, roles, sources, tables, toptw, tsplib
from toplib.formats.roles import HEADERS, Columns
from toplib.formats.sheets import Row, Sheet, _width


class Column(NamedTuple):
    """A column's header, which may be blank; one of its cells; and its role, if it has one."""

    header: str
    sample: str
    role: str | None


def sheet_names(source: sources._Source) -> list[str]:
    """The sheets of a workbook. Any other file has none, and nor has a damaged workbook."""
    with suppress(Exception), warnings.catch_warnings(action="ignore"):  # `read` says what is wrong
        data = sources.content(source)[1]
        if data.startswith(b"PK\x03\x04"):
            import openpyxl

            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
            return [tab.title for tab in book.worksheets]
    return []


def columns_of(source: sources._Source, keywords: Mapping[str, Any]) -> list[Column]:
    """The columns as `read` sees them with these keywords. A benchmark file has none."""
    with suppress(ValueError, TypeError):  # `read` says what is wrong
        _, lines, sheets = sources.open_source(
            source, keywords.get("sheet"), keywords.get("encoding")
        )
        listed = keywords.get("columns")
        if listed is not None:
            listed = headless.column_roles(listed)
        elif lines and any(layout.recognises(lines) for layout in (tsplib, toptw, chao)):
            return []
        supplied = {key for key, value in keywords.items() if value is not None}
        chosen = {
            role: header if isinstance(header, str) else None
            for role, header in keywords.items()
            if role in HEADERS
        }
        return _columns([replace(sheet, supplied=supplied) for sheet in sheets], chosen, listed)
    return []


def _columns(sheets: list[Sheet], chosen: Columns, listed: list[str | None] | None) -> list[Column]:
    try:
        found = tables._surest_tables(sheets, chosen, listed)
    except ValueError:
        found = []
    if len({sheet.source for _, sheet, _ in found}) > 1:  # a sheet has to be chosen first
        return []
    if not found:
        return _of_no_table(sheets, chosen, listed)
    parse, sheet, at = found[0]
    header, *rows = sheet.rows[at:]
    if parse is matrix.parse:  # only the columns beside the times can have roles
        header, rows = matrix._completed(header, rows)
        own = matrix.label_column(header, rows)
        if own is None:
            return []
        header = matrix._named(sheet, header, rows, own)[2]
    elif parse is points.parse:
        with suppress(ValueError):
            header, rows = points._body(sheet, at)
    chosen = {**sheet.given, **chosen}
    role_of = _roles(sheet, header, rows, chosen, of_trips=parse is matrix.parse_pairs)
    is_numbered = bool(sheet.given) and header.text(0) == "1"  # it has no header of its own
    return [
        Column("" if is_numbered else header.text(i), _sample(rows, i), role_of.get(i))
        for i in range(header.width)
        if header.cell(i) != points.TAKEN
    ]


def _of_no_table(
    sheets: list[Sheet], chosen: Columns, listed: list[str | None] | None
) -> list[Column]:
    """The columns of cells that make no table as yet."""
    likeliest = headless.likeliest(sheets)
    if likeliest is None:
        return []
    _, header, rows = likeliest
    role_of = dict(enumerate(listed or []))
    if header and not listed:
        role_of = _by_header_alone(header, chosen, [*roles._AXES, *points.OTHER_ROLES])
    return [
        Column(header.text(i) if header and not listed else "", _sample(rows, i), role_of.get(i))
        for i in range(_width(rows))
    ]


def _roles(
    sheet: Sheet, header: Row, rows: list[Row], chosen: Columns, of_trips: bool
) -> dict[int, str | None]:
    """The role of each column that has one."""
    try:
        if of_trips:
            return dict(zip(matrix._trip_columns(sheet, header, chosen), roles._OF_TRIPS))
        return {i: role for role, i in points.assign(sheet, header, rows, chosen).items()}
    except ValueError:
        wanted = roles._OF_TRIPS if of_trips else (*roles._AXES, *points.OTHER_ROLES)
        return _by_header_alone(header, chosen, list(wanted))


def _by_header_alone(header: Row, chosen: Columns, wanted: list[str]) -> dict[int, str | None]:
    """The roles that the user chose, and those that just one header fits."""
    role_of: dict[int, str | None] = {}
    for role in [*chosen, *wanted]:
        found = roles.matches(header, role, chosen)
        if len(found) == 1:
            role_of.setdefault(found[0], role)
    return role_of


def _sample(rows: list[Row], i: int) -> str:
    """A cell of a column; if possible not the first, since a depot's is often blank or 0."""
    cells = (row.text(i) for row in [*rows[1:20], *rows[:1]])
    return next(filter(None, cells), "")
