"""A header and a row for each point, to an instance's arguments. Every table comes this way."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from toplib.core.validate import Array
from toplib.formats import _advice, hours, places, roles
from toplib.formats.roles import HEADERS as HEADERS
from toplib.formats.roles import Columns, matches
from toplib.formats.sheets import (
    UNSTORED,
    Row,
    Sheet,
    _column,
    as_text,
    counts_up,
    is_number,
)

RULES = ("open", "close", "time_windows", "required")  # of a TOP
TAKEN = "\0"  # in place of the header of a column that a matrix has used
BLANK = ("", "-", "–", "—")
_TOTALS = ("total", "totals", "totales", "totais", "grandtotal", "sum", "suma", "soma", "summe")
_PAIRS = (("x", "y"), ("lon", "lat"))
_LIMITS = {
    "lon": (-360, 360, "a longitude must be from -360 to 360"),
    "lat": (-90, 90, "a latitude must be from -90 to 90"),
    "scores": (0, np.inf, "a score must not be negative"),
    "service_times": (0, np.inf, "a time must not be negative"),
}


def column_of(sheet: Sheet, header: Row, role: str, chosen: Columns) -> int | None:
    """The one column with a role, or None."""
    found = matches(header, role, chosen)
    if chosen.get(role) and not found:
        labels = ", ".join(repr(as_text(cell)) for cell in header.cells if cell != "")
        raise sheet.error(header, f"there is no column {chosen[role]!r}, only {labels}")
    if len(found) > 1 and role not in ("names", "ids"):
        both = " and ".join(repr(header.cells[i]) for i in found)
        raise sheet.error(
            header, f"columns {both} could both be the {role}; pass {role}= to say which"
        )
    return found[0] if found else None


def find_header(sheet: Sheet, chosen: Columns, placed: bool = True) -> int | None:
    """The index of the row that best names the places, or unless `placed` any role at all."""
    fits = []
    for at, row in enumerate(sheet.rows[:100]):
        if ways := _ways(row, sheet.rows[at + 1 : at + 4], chosen):
            fits.append((min(ways.values()), at))
        elif not placed and _names_roles(row, sheet.rows[at + 1 : at + 2], chosen):
            fits.append((roles.LOOSE + 2, at))
        if fits and fits[-1][0] <= roles.PLAIN:
            break
    return min(fits)[1] if fits else None


def _names_roles(header: Row, below: list[Row], chosen: Columns) -> bool:
    """Whether a row is the header of points that have no coordinates, and no title or point."""
    if any(map(is_number, header.cells)) or any(row.width > header.width for row in below):
        return False
    wanted = ("scores", "service_times", *(("names", "ids") if header.width > 1 else ()))
    return any(matches(header, role, chosen) for role in wanted)


def _ways(header: Row, rows: list[Row], chosen: Columns) -> dict[tuple[str, ...], int]:
    """The sets of roles under which a header gives places, and how closely each fits."""
    every = (*_PAIRS, ("position",))
    ways: dict[tuple[str, ...], int] = {}
    for way in [way for way in every if any(map(chosen.get, way))] or every:
        found = {role: each[0] for role in way if (each := matches(header, role, chosen))}
        if len(set(found.values())) < len(way):
            continue
        fit = max(
            0 if r in chosen else roles.level(header.cells[i], r) or 0 for r, i in found.items()
        )
        cells = [row.cell(i) for row in rows for i in found.values()]
        placed = len(way) == 1 and any(map(places.halves, header.cells))  # so it is no header
        if len(way) == 1 and any(map(places.halves, cells)) and not placed:
            ways[way] = roles.LOOSE + 1
        elif len(way) == 2 and (fit == roles.PLAIN or _figures(cells)):
            ways[way] = fit
    return ways


def _figures(cells: list[Any]) -> bool:
    """Whether most of the cells that are filled hold numbers or times, and not words."""
    filled = [cell for cell in cells if cell not in BLANK]
    found = sum(bool(re.match(r"\W*[NSEW]?\s*\d", as_text(c))) or c == UNSTORED for c in filled)
    return 2 * found >= len(filled) > 0


def parse(sheet: Sheet, at: int, chosen: Columns, decimal: str | None) -> dict[str, Any]:
    """An instance's arguments, from the table whose header is row `at`."""
    header, rows = _body(sheet, at)
    columns = assign(sheet, header, rows, chosen)
    spots = [i for role, i in columns.items() if role in ("x", "y", "lon", "lat")]
    for row in sheet.rows[:at]:
        if spots and all(is_number(row.cell(i)) for i in spots):
            raise sheet.error(row, "this looks like a point, but it is above the header")
    fields = read_table(sheet, header, rows, columns, chosen, decimal)
    settled = {"matrix", "metric"} & {*sheet.supplied} or (chosen.get("x") and not sheet.given)
    if "x" in sheet.account.columns and not settled:
        _doubt_plane(sheet, header, columns, fields["coords"])
    return fields


def _doubt_plane(sheet: Sheet, header: Row, columns: dict[str, int], coords: Array) -> None:
    """Warn if x and y look like degrees. Bare numbers have the latitude first, as a rule."""
    unit = sheet.account.units.get("travel")
    if unit != "degrees" and (unit or not _advice.like_degrees(coords)):
        return
    beyond_poles = np.abs(coords).max(axis=0) > 90
    x_is_lat = beyond_poles[1] or (sheet.given and not beyond_poles[0])
    role_of = {"x": "lat", "y": "lon"} if x_is_lat else {"x": "lon", "y": "lat"}
    way = ", ".join(f"{role}={sheet.account.columns[axis]!r}" for axis, role in role_of.items())
    if sheet.given:
        found = {role_of.get(role, role): i for role, i in columns.items()}
        way = _advice.as_columns(found, header.width)
    sheet.warn(
        f"x and y look like degrees, but are read as a plane; if they are, pass {way}; "
        f"{_advice.SWAP}"
    )


def assign(sheet: Sheet, header: Row, rows: list[Row], chosen: Columns) -> dict[str, int]:
    """The column of each role that has one. No column has two unless the user says so."""
    ways = _ways(header, rows, chosen)
    best = [way for way, fit in ways.items() if fit == min(ways.values())]
    if len(best) > 1:
        cause = "there are both x, y and latitude, longitude; pass x= or lat= to choose"
        raise sheet.error(header, cause)
    wanted = [*(best[0] if best else ()), "scores", "service_times", "time_windows", *RULES]
    columns: dict[str, int] = {}
    free = header.with_cells(list(header.cells))
    for role in dict.fromkeys([*wanted, "names", "ids", *filter(chosen.get, chosen)]):
        unfit = [
            i
            for i in matches(free, role, chosen)
            if not _suits(sheet, header, rows, i, role, chosen)
        ]
        fit = free.with_cells(["" if i in unfit else c for i, c in enumerate(free.cells)])
        if (i := column_of(sheet, fit, role, chosen)) is not None:
            if role not in (*wanted, "names", "ids"):
                raise sheet.error(header, f"{role}={chosen[role]!r} has no use in this table")
            columns[role] = i
            free.cells[i] = free.cells[i] if role in chosen else ""
    return columns


def _suits(sheet: Sheet, header: Row, rows: list[Row], i: int, role: str, chosen: Columns) -> bool:
    """Whether a column's cells bear out a header that is not a plain one."""
    label = header.cells[i]
    plain = roles.level(label, role) == roles.PLAIN and roles.key(label) != "title"
    if role in (*chosen, "position", "ids") or plain:
        return True
    cells = _column(rows, i)
    if role == "scores" and "tmax" not in sheet.supplied:  # then nothing says that a TOP is meant
        return False
    if role == "required":
        return any(as_text(cell).casefold() in hours.YES for cell in cells)
    return "" not in cells if role == "names" else _figures(cells)


def read_table(
    sheet: Sheet,
    header: Row,
    rows: list[Row],
    columns: dict[str, int],
    chosen: Columns,
    decimal: str | None,
) -> dict[str, Any]:
    """An instance's arguments, with `keys` to join a matrix by and the `blanks` among them."""
    account = sheet.account
    rules = [role for role in RULES if role in columns]
    if rules and "scores" not in columns and "scores" not in sheet.supplied:
        labels = ", ".join(repr(header.cell(columns.pop(role))) for role in rules)
        note = f"{labels} left out: with no scores this is an mTSP, which has no such rules"
        account.warnings.append(note)
        chosen = {**chosen, **dict.fromkeys(RULES)}
    if "open" in columns or "close" in columns:
        columns.pop("time_windows", None)
    account.columns |= {role: header.text(i) for role, i in columns.items()}
    spare = _left_out(sheet, header, rows, columns, chosen)
    if "position" in columns:
        header, rows = _split(sheet, header, rows, columns)
    cells = {r: [(row, header.text(i), row.cell(i)) for row in rows] for r, i in columns.items()}
    numeric = {role: i for role, i in columns.items() if role in ("x", "y", *_LIMITS)}
    fields = read_columns(sheet, header, rows, numeric, decimal)
    fields |= hours.rules(sheet, cells, decimal) | {"coords": None}
    for pair in (pair for pair in _PAIRS if pair[0] in fields):
        fields["coords"] = np.column_stack([fields.pop(role) for role in pair])
        fields["metric"] = "great_circle" if "lat" in pair else "euclidean"
    for what, role in (("travel", "x"), ("visits", "service_times"), ("opening hours", "close")):
        label = account.columns.get(role, "")
        in_hours = role == "service_times" and "hours" in roles.words(label)  # as in hours_needed
        if unit := "hours" if in_hours else roles.unit(label):
            account.units.setdefault(
                what, "minutes" if (unit, role) == ("metres", "service_times") else unit
            )
    fields["blanks"] = [
        (k, sheet.error(row, f"column {label!r} has no value; only a start or an end needs none"))
        for role in ("scores", "service_times")
        for k, (row, label, cell) in enumerate(cells.get(role, ()))
        if cell in BLANK
    ]
    if "names" in cells:
        for row, label, cell in cells["names"]:
            if cell == UNSTORED or (cell == "" and not sheet.given):
                sheet.numbers([(row, label, cell)], None)  # which says why there is no value
        fields["names"] = [as_text(c) or str(k) for k, (*_, c) in enumerate(cells["names"])]
    labelled = [columns[role] for role in ("names", "ids") if role in columns]
    keys = {header.text(i): [r.text(i) for r in rows] for i in labelled + spare}
    return fields | {"keys": keys, "size": len(rows)}


def _left_out(
    sheet: Sheet, header: Row, rows: list[Row], columns: dict[str, int], chosen: Columns
) -> list[int]:
    """The columns without a role, with a warning of any whose header or cells look like a rule."""
    spare = []
    for i in (i for i in range(header.width) if i not in columns.values()):
        label, cells = header.text(i), _column(rows[:1000], i)
        if label == TAKEN or all(row.cell(i) == "" for row in rows):
            continue
        spare.append(i)
        sheet.account.left_out.append(label or f"column {i + 1}")
        meant = roles.declined(label, chosen) or (label.isdecimal() and sheet.given)
        if not meant and (advice := _suspicion(label, cells, columns, chosen)):
            sheet.warn(f"column {label!r} is left out, but {advice}")
    return spare


def _suspicion(label: str, cells: list[Any], columns: dict[str, int], chosen: Columns) -> str:
    """Why a column that has no role may matter and what to do, or nothing."""
    said, role = {as_text(cell).casefold() for cell in cells}, roles.hint(label)
    if "lat" in columns and said <= set("nsew") and said & set("sw"):
        return "may hold hemispheres; write south and west with a minus, or as in 33.5 S"
    flags, clock = said <= {*hours.YES, *hours.NO}, any(map(hours.minutes, cells))
    like_visits = cells[0] in (0, "0", "") and "" not in cells[1:] and not counts_up(cells)
    if role is None and (clock or (like_visits and not flags)):
        role = "service_times" if "scores" in columns or clock else "scores"
    settled = chosen.get(role or "", "") is None or (role == "scores" and role in columns)
    dated = all(re.match(r"\d{4}-\d\d-|\d\d?[./]\d\d?[./]\d\d|$", text) for text in said)
    if role is None or settled or dated or not (_figures(cells) or flags):
        return ""
    if clock and role == "service_times":
        return "holds times; name it with service_times=, open= or close= if it is a rule"
    if not role or role in columns:
        return "may be a rule, which is then not obeyed"
    return f"may be a rule; pass {role}={label!r} if that is its role, or {role}=None"


def _split(
    sheet: Sheet, header: Row, rows: list[Row], columns: dict[str, int]
) -> tuple[Row, list[Row]]:
    """The table with its column of places made into two, which `columns` then names."""
    at, width = columns.pop("position"), header.width
    label, parts = header.text(at), []
    said = "".join(roles.words(label))
    reverse = bool(re.search("(lon|lng).*lat|xy", said))
    for row in rows:
        if not (found := places.halves(row.cell(at))):
            cause = f"column {label!r} holds {row.cell(at)!r}; write a place as in 60.1, 10.1"
            raise sheet.error(row, cause)
        parts.append(found[:2] if found[2] or reverse else found[1::-1])
    texts = [text for pair in parts for text in pair]
    whole = all(text.lstrip("-").isdecimal() for text in texts)
    huge = all(re.match(r"-?\d{4}", text) for text in texts)
    plane = "lat" not in said and ("xy" in said or whole or huge)
    if plane:
        parts = [(places.halves(row.cell(at)) or ("", ""))[:2] for row in rows]
    order = "x, y" if plane else "lon, lat" if reverse or (found and found[2]) else "lat, lon"
    note = f"{label!r} is read as {order}; a header 'lat lon', 'lon lat' or 'xy' settles it"
    doubt = "xy" not in said and (plane or ("lat" not in said and rows[0].cell(at)[0] == "["))
    (sheet.account.warnings if doubt else sheet.account.notes).append(note)
    columns |= dict(zip(_PAIRS[not plane], (width, width + 1)))
    return header.with_cells([*header.cells, label, label]), [
        row.with_cells([*map(row.cell, range(width)), *pair]) for row, pair in zip(rows, parts)
    ]


def read_columns(
    sheet: Sheet,
    header: Row,
    rows: list[Row],
    columns: Mapping[str, int | None],
    decimal: str | None,
) -> dict[str, Any]:
    """The numbers of each role that has a column, checked against that role's range."""
    used = {role: i for role, i in columns.items() if i is not None}
    cells = [
        (row, header.text(i), _value(sheet, row.cell(i), role))
        for row in rows
        for role, i in used.items()
    ]
    values = np.reshape(sheet.numbers(cells, decimal), (len(rows), len(used)))
    for (role, i), column in zip(used.items(), values.T):
        low, high, rule = _LIMITS.get(role, (-np.inf, np.inf, ""))
        for k in np.flatnonzero((column < low) | (column > high)):
            raise sheet.error(
                rows[k], f"column {header.cells[i]!r} holds {column[k]:g}, but {rule}"
            )
    return dict(zip(used, values.T))


def _value(sheet: Sheet, cell: Any, role: str) -> Any:
    """A cell as a number, if it is spelt in a way that only its role allows; else as it is."""
    if role in ("lat", "lon") and (angle := places.degrees(cell, role)) is not None:
        return angle
    if role == "service_times" and (time := hours.duration(cell)) is not None:
        sheet.account.units["visits"] = "minutes"
        note = "some visits take 8 hours or more; if they are times of day, pass service_times=None"
        if time >= 480 and note not in sheet.account.warnings:
            sheet.warn(note)
        return time
    return 0.0 if role in ("scores", "service_times") and cell in BLANK else cell


def _body(sheet: Sheet, at: int) -> tuple[Row, list[Row]]:
    header, rows = sheet.rows[at], sheet.below(at)
    if len(rows) < 2:
        raise sheet.error(
            sheet.rows[-1], f"the table ends after {len(rows)} points; it needs at least 2"
        )
    for word in (cell for cell in rows[-1].cells if roles.key(cell) in _TOTALS):
        raise sheet.error(rows[-1], f"{word!r} looks like a row of totals; remove or rename it")
    width, widths = header.width, {row.width for row in rows}
    if header.cells[0] == "#" and widths == {width - 1} and sheet.separator == " ":
        return header.with_cells(header.cells[1:]), rows  # as NumPy writes its tables
    if header.cells[0] != "" and widths == {width + 1} and counts_up([r.cells[0] for r in rows]):
        sheet.warn("the first column is taken as row numbers")
        return header, [row.without_first() for row in rows]  # as R writes them
    for row in rows:
        if row.width > width and sheet.separator:
            hint = "; a value with a comma needs quotation marks" if sheet.separator == "," else ""
            raise sheet.error(row, f"there are {row.width} values for {width} columns{hint}")
    return header.with_cells([*map(header.cell, range(max(width, *widths)))]), rows
