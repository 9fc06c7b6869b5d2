"""A header and a row for each point, to an instance's arguments. Every table comes this way."""

import re
from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np

from toplib.core.validate import Array
from toplib.formats import _advice, _spare, hours, places, roles
from toplib.formats.account import Account
from toplib.formats.roles import _AXES, _LABELS, Columns, matches
from toplib.formats.roles import HEADERS as HEADERS
from toplib.formats.sheets import (
    UNSTORED,
    Cell,
    Row,
    Sheet,
    _cells,
    _column,
    _texts,
    _width,
    as_text,
    counts_up,
    is_number,
)

RULES = ("open", "close", "time_windows", "required")  # of a TOP
OTHER_ROLES = ("scores", "service_times", "time_windows", *RULES, *_LABELS)  # than a place's
TAKEN = "\0"  # in place of the header of a column that a matrix has used
BLANK = ("", "-", "–", "—")
_TOTALS = ("total", "totals", "totales", "totais", "grandtotal", "sum", "suma", "soma", "summe")
_WAYS = (("x", "y"), ("lon", "lat"), ("position",))  # the roles that can give a place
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
    if len(found) > 1 and role not in _LABELS:
        both = " and ".join(repr(header.cells[i]) for i in found)
        raise sheet.error(
            header, f"columns {both} could both be the {role}; pass {role}= to say which"
        )
    return found[0] if found else None


def find_header(sheet: Sheet, chosen: Columns, placed: bool = True) -> int | None:
    """The index of the row that best names the places, or unless `placed` any role at all."""
    levels = {}
    for at, row in enumerate(sheet.rows[:100]):
        below = sheet.rows[at + 1 : at + 4]
        if ways := _ways(row, below, chosen):
            levels[at] = min(ways.values())
            if levels[at] == roles.PLAIN:
                break
        elif not placed and _names_roles(row, below[:1], chosen):
            levels[at] = roles.LOOSE + 2  # after every header that has places
    return min(roles._closest(levels), default=None)


def _names_roles(header: Row, below: list[Row], chosen: Columns) -> bool:
    """Whether a row is the header of points that have no coordinates, and no title or point."""
    if any(map(is_number, header.cells)) or _width([header, *below]) > header.width:
        return False
    wanted = ["scores", "service_times"]
    if header.width > 1:
        wanted += _LABELS
    return any(matches(header, role, chosen) for role in wanted)


def _ways(header: Row, rows: list[Row], chosen: Columns) -> dict[tuple[str, ...], int]:
    """The sets of roles under which a header gives places, and how closely each fits."""
    asked = [way for way in _WAYS if any(map(chosen.get, way))]
    ways: dict[tuple[str, ...], int] = {}
    for way in asked or _WAYS:
        found = {i: role for role in way for i in matches(header, role, chosen)[:1]}
        if len(found) < len(way):  # each role needs a column of its own
            continue
        cells = [row.cell(i) for row in rows for i in found]
        if len(way) == 1:
            is_point = any(map(places.halves, header.cells))
            if any(map(places.halves, cells)) and not is_point:
                ways[way] = roles.LOOSE + 1  # after every pair of columns
            continue
        levels = [roles.level(header.cell(i), r) for i, r in found.items() if r not in chosen]
        fit = max(filter(None, levels), default=roles.PLAIN)
        if fit == roles.PLAIN or _figures(cells):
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
    spots = [i for role, i in columns.items() if role in _AXES]
    for row in sheet.rows[:at]:
        if spots and all(is_number(row.cell(i)) for i in spots):
            raise sheet.error(row, "this looks like a point, but it is above the header")
    fields = read_table(sheet, header, rows, columns, chosen, decimal)
    has_ground = "matrix" in sheet.supplied or "metric" in sheet.supplied
    named_by_user = chosen.get("x") and not sheet.given
    if "x" in sheet.account.columns and not (has_ground or named_by_user):
        _doubt_plane(sheet, header, columns, fields["coords"])
    return fields


def _doubt_plane(sheet: Sheet, header: Row, columns: dict[str, int], coords: Array) -> None:
    """Warn if x and y look like degrees. Bare numbers have the latitude first, as a rule."""
    unit = sheet.account.units.get("travel")
    if unit != "degrees" and (unit or not _advice.like_degrees(coords)):
        return
    x_too_big, y_too_big = np.abs(coords).max(axis=0) > 90  # for a latitude
    x_is_lat = y_too_big or (sheet.given and not x_too_big)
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
    ways = roles._closest(_ways(header, rows, chosen))
    if len(ways) > 1:
        raise sheet.error(
            header, "there are both x, y and latitude, longitude; pass x= or lat= to choose"
        )
    wanted = [*chain(*ways), *OTHER_ROLES]
    columns: dict[str, int] = {}
    free = header  # blank where a role has taken a column
    for role in dict.fromkeys([*wanted, *filter(chosen.get, chosen)]):
        unfit = [
            i
            for i in matches(free, role, chosen)
            if role not in chosen and not _suits(sheet, header.cell(i), _column(rows, i), role)
        ]
        column = column_of(sheet, free.masked(unfit), role, chosen)
        if column is None:
            continue
        if role not in wanted:
            raise sheet.error(header, f"{role}={chosen[role]!r} has no use in this table")
        columns[role] = column
        if role not in chosen:
            free = free.masked([column])
    is_unnamed = "names" not in chosen and not columns.keys() & _LABELS
    if ways and is_unnamed and not sheet.given and "matrix" not in sheet.supplied:
        for i in range(min(columns.values(), default=0)):  # names stand before all else
            if header.cell(i) != TAKEN and _spare.are_names(header.text(i), _texts(rows, i)):
                return columns | {"names": i}
    return columns


def _suits(sheet: Sheet, label: str, cells: list[Any], role: str) -> bool:
    """Whether a column's cells bear out a header that is not a plain one."""
    plain = roles.level(label, role) == roles.PLAIN and roles.key(label) != "title"
    if plain or role in ("position", "ids"):
        return True
    if role == "scores" and "tmax" not in sheet.supplied:  # then nothing says that a TOP is meant
        return False
    if role == "required":
        return any(as_text(cell).casefold() in hours.YES for cell in cells)
    return 2 * cells.count("") < len(cells) if role == "names" else _figures(cells)


def read_table(
    sheet: Sheet,
    header: Row,
    rows: list[Row],
    columns: dict[str, int],
    chosen: Columns,
    decimal: str | None,
) -> dict[str, Any]:
    """An instance's arguments, and what is needed to finish it.

    That is its `size`; the `keys`, columns by which a matrix may be joined; and the `blanks`, each
    a point with the error to raise unless it turns out to be a start or an end.
    """
    rules = [role for role in RULES if role in columns]
    if rules and "scores" not in columns and "scores" not in sheet.supplied:
        labels = ", ".join(repr(header.cell(columns.pop(role))) for role in rules)
        sheet.warn(f"{labels} left out: with no scores this is an mTSP, which has no such rules")
        chosen = {**chosen, **dict.fromkeys(RULES)}
    if "open" in columns or "close" in columns:
        columns.pop("time_windows", None)
    sheet.account.columns |= {role: header.text(i) for role, i in columns.items()}
    spare = _left_out(sheet, header, rows, columns, chosen)
    if "position" in columns:
        header, rows = _split_position(sheet, header, rows, columns)
    cells = {role: _cells(header, rows, i) for role, i in columns.items()}
    numeric = {role: i for role, i in columns.items() if role in _AXES or role in _LIMITS}
    fields = read_columns(sheet, header, rows, numeric, decimal)
    fields |= hours.rules(sheet, cells, decimal) | {"coords": None}
    for across, up, metric in (("x", "y", "euclidean"), ("lon", "lat", "great_circle")):
        if across in fields:
            fields["coords"] = np.c_[fields.pop(across), fields.pop(up)]
            fields["metric"] = metric
    _take_units(sheet.account)
    if "names" in cells:
        fields["names"] = _names(sheet, cells["names"])
    blanks = [
        (k, sheet.error(row, f"column {label!r} has no value; only a start or an end needs none"))
        for role in ("scores", "service_times")
        for k, (row, label, cell) in enumerate(cells.get(role, ()))
        if cell in BLANK
    ]
    labelled = [columns[role] for role in _LABELS if role in columns]
    keys = {header.text(i): _texts(rows, i) for i in labelled + spare}
    return fields | {"size": len(rows), "keys": keys, "blanks": blanks}


def _names(sheet: Sheet, cells: list[Cell]) -> list[str]:
    """Each point's name. One that has none goes by its index."""
    for row, label, cell in cells:
        if cell == UNSTORED:
            sheet.numbers([(row, label, cell)], None)  # which says why there is no value
    names = [as_text(cell) for _, _, cell in cells]
    taken = set(names)
    blank = [k for k, name in enumerate(names) if not name]
    for k in blank:
        names[k] = str(k) if sheet.given else f"point {k}"
        while names[k] in taken:
            names[k] += "'"
    if blank:
        more = f", and so for {len(blank) - 1} more" if len(blank) > 1 else ""
        sheet.note(f"a point with no name is called {names[blank[0]]!r}{more}")
    return names


def _take_units(account: Account) -> None:
    """Note the units that the headers give, where the cells gave none."""
    for what, role in {"travel": "x", "visits": "service_times", "opening hours": "close"}.items():
        label = account.columns.get(role, "")
        unit = roles.unit(label)
        if role == "service_times":
            if "hours" in roles.words(label):  # as in hours_needed
                unit = "hours"
            elif unit == "metres":  # as in visit_m
                unit = "minutes"
        if unit:
            account.units.setdefault(what, unit)
    for role in ("open", "time_windows"):  # where "hours" is no unit, as in "opening hours"
        unit = roles.unit(account.columns.get(role, ""))
        if unit == "minutes":
            account.units.setdefault("opening hours", unit)


def _left_out(
    sheet: Sheet, header: Row, rows: list[Row], columns: dict[str, int], chosen: Columns
) -> list[int]:
    """The columns without a role, with a warning of any whose header or cells look like a rule."""
    spare = [
        i
        for i, label in enumerate(header.cells)
        if i not in columns.values() and label != TAKEN and any(_texts(rows, i))
    ]
    is_mtsp = ("scores", None) in chosen.items() and "scores" not in sheet.supplied
    timed = {}
    if not is_mtsp and "time_windows" not in columns:
        timed = _spare.hour_roles({header.text(i): _texts(rows[:1000], i) for i in spare})
    for i in spare:
        label = header.text(i)
        sheet.account.left_out.append(label or f"column {i + 1}")
        if roles.declined(label, chosen) or (label.isdecimal() and sheet.given):
            continue  # the user meant to leave it out
        role = timed.get(label)
        rivals = {"open", "close", role} if role == "time_windows" else {role}
        if role and not rivals & {*columns, *chosen}:
            advice = f"looks like opening hours; {_offer(role, label)}"
        elif role and (role, None) in chosen.items():
            continue
        else:
            advice = _suspicion(label, _column(rows[:1000], i), columns, chosen)
        if advice:
            sheet.warn(f"column {label!r} is left out, but {advice}")
    return spare


def _suspicion(label: str, cells: list[Any], columns: dict[str, int], chosen: Columns) -> str:
    """Why a column that has no role may matter and what to do, or nothing."""
    said = {as_text(cell).casefold() for cell in cells}
    if "lat" in columns and said <= set("nsew") and said & set("sw"):
        return "may hold hemispheres; write south and west with a minus, or as in 33.5 S"
    role = roles.hint(label)
    flags = said <= hours.YES_OR_NO
    clock = any(map(hours.minutes, cells))
    like_visits = cells[0] in (0, "0", "") and "" not in cells[1:] and not counts_up(cells)
    if role is None and (clock or (like_visits and not flags)):
        role = "service_times" if "scores" in columns or clock else "scores"
    declined = (role, None) in chosen.items()
    settled = declined or (role == "scores" and role in columns)
    dated = all(re.match(r"\d{4}-\d\d-|\d\d?[./]\d\d?[./]\d\d|$", text) for text in said)
    if role is None or settled or dated or not (_figures(cells) or flags):
        return ""
    if clock and role == "service_times":
        return "holds times; name it with service_times=, open= or close= if it is a rule"
    if not role or role in columns:
        return "may be a rule, which is then not obeyed"
    return f"may be a rule; {_offer(role, label)}"


def _offer(role: str, label: str) -> str:
    return f"pass {role}={label!r} if that is its role, or {role}=None"


def _split_position(
    sheet: Sheet, header: Row, rows: list[Row], columns: dict[str, int]
) -> tuple[Row, list[Row]]:
    """The table with its column of places made into two, which `columns` then names."""
    at = columns.pop("position")
    label = header.text(at)
    said = "".join(roles.words(label))
    halves = []
    for row in rows:
        found = places.halves(row.cell(at))
        if not found:
            raise sheet.error(
                row, f"column {label!r} holds {row.cell(at)!r}; write a place as in 60.1, 10.1"
            )
        halves.append(found)
    texts = [text for found in halves for text in found[:2]]
    whole = all(text.lstrip("-").isdecimal() for text in texts)
    huge = all(re.match(r"-?\d{4}", text) for text in texts)
    plane = "lat" not in said and ("xy" in said or whole or huge)
    width = header.width
    split = []
    for row, (first, second, cell_says_so) in zip(rows, halves):
        x_first = plane or cell_says_so or re.search("(lon|lng).*lat|xy", said)
        pair = (first, second) if x_first else (second, first)
        split.append(row.with_cells([*map(row.cell, range(width)), *pair]))
    axes = ("x", "y") if plane else ("lon", "lat")
    columns |= zip(axes, (width, width + 1))
    order = ", ".join(axes) if x_first else "lat, lon"  # that of the last row
    as_in_geojson = "lat" not in said and rows[0].text(at).startswith("[")
    tell = sheet.warn if "xy" not in said and (plane or as_in_geojson) else sheet.note
    tell(f"{label!r} is read as {order}; a header 'lat lon', 'lon lat' or 'xy' settles it")
    return header.with_cells([*header.cells, label, label]), split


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
    fields = dict(zip(used, values.T))
    for role, i in used.items():
        if role in _LIMITS:
            low, high, rule = _LIMITS[role]
            for row, value in zip(rows, fields[role]):
                if not low <= value <= high:
                    raise sheet.error(row, f"column {header.cell(i)!r} holds {value:g}, but {rule}")
    return fields


def _value(sheet: Sheet, cell: str | float, role: str) -> str | float:
    """A cell as a number, if it is spelt in a way that only its role allows; else as it is."""
    if role in ("lat", "lon"):
        angle = places.degrees(cell, role)
        return cell if angle is None else angle
    if role in ("scores", "service_times") and cell in BLANK:
        return 0.0
    time = hours.duration(cell) if role == "service_times" else None
    if time is None:
        return cell
    sheet.account.units["visits"] = "minutes"
    doubt = "some visits take 8 hours or more; if they are times of day, pass service_times=None"
    if time >= 480 and doubt not in sheet.account.warnings:
        sheet.warn(doubt)
    return time


def _body(sheet: Sheet, at: int) -> tuple[Row, list[Row]]:
    """A table's header and its rows, lined up with each other."""
    header, *rows = sheet.rows[at:]
    last = sheet.rows[-1]
    if len(rows) < 2:
        raise sheet.error(last, f"the table ends after {len(rows)} points; it needs at least 2")
    for cell in last.cells:
        if roles.key(cell) in _TOTALS:
            raise sheet.error(last, f"{cell!r} looks like a row of totals; remove or rename it")
    width = header.width
    widths = {row.width for row in rows}
    if header.cell(0) == "#" and widths == {width - 1} and sheet.separator == " ":
        return header.without_first(), rows  # as NumPy writes its tables
    if header.text(0) and widths == {width + 1} and counts_up(_column(rows, 0)):
        sheet.warn("the first column is taken as row numbers")
        return header, [row.without_first() for row in rows]  # as R writes them
    for row in rows:
        if row.width > width and sheet.separator:
            hint = "; a value with a comma needs quotation marks" if sheet.separator == "," else ""
            raise sheet.error(row, f"there are {row.width} values for {width} columns{hint}")
    return header.picked(range(max(width, *widths))), rows
