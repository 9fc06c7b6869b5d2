"""Travel times from row to column: a square, a triangle, or a row for each pair of points."""

import re
from typing import Any

import numpy as np

from toplib.core.validate import Array
from toplib.formats import _advice, hours, points, roles
from toplib.formats.points import BLANK
from toplib.formats.roles import Columns, matches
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

MOST_PAIRED = 5000  # points that a list of pairs may name
_NO_ROAD = ("inf", "+inf", "infinity", "∞")
_ADVICE = "write inf where there is no road"
Grid = tuple[list[Row], list[str]]  # rows that hold times alone, and the points' labels, if any


def find_start(sheet: Sheet) -> int | None:
    """The index of a matrix's header, or of its first row if it has none."""
    for at, row in enumerate(sheet.rows[:20]):
        below = sheet.below(at)
        if below and (label_column(*_completed(row, below)) is not None or _grid(row, below)):
            return at
        if row.width > 1 and 2 * sum(map(_is_time, row.cells)) > row.width:
            break  # a row of data is never passed over as a title
    return None


def fold(cell: str | float) -> str:
    """A label as it is compared: without case, and 7.0 as 7."""
    return re.sub(r"^(\d+)\.0+$", r"\1", " ".join(as_text(cell).casefold().split()))


def _folded(cells: list[Any]) -> list[str]:
    return list(map(fold, cells))


def _is_time(cell: str | float) -> bool:
    return is_number(cell) or fold(cell) in _NO_ROAD or hours.duration(cell) is not None


def _is_nothing(cell: str | float) -> bool:
    """Whether a cell is fit for the diagonal."""
    zero = _is_time(cell) and not re.search("[1-9]", fold(cell).partition("e")[0])
    return zero or cell in BLANK or bool(re.fullmatch("x|nan?|9{4,}", fold(cell)))


def heads_matrix(header: Row, below: list[Row]) -> bool:
    """Whether a header that seems to name roles, as X and Y do, names the points of a matrix."""
    labelled = len(below) > 2 and label_column(header, below) is not None
    return labelled or (len(below) == header.width > 4 and _grid(header, below) is not None)


def _completed(header: Row, below: list[Row]) -> tuple[Row, list[Row]]:
    """A matrix with the corner that R leaves away, or the row and column that a triangle does."""
    if header.width - len(below) not in (0, 1) or len(below) < 2:
        return header, below
    top = _folded(header.cells)
    side = _folded(_column(below, 0))
    if set(top) == set(side) and _width(below) > header.width:  # no corner
        return header.inserted(0, ""), below
    if top[2:] == side[:-1] and side[-1] not in top and not _is_time(side[-1]):
        # A lower triangle, with no row for the first point and no column for the last.
        first = header.with_cells([header.cell(1)])
        return header.inserted(header.width, below[-1].cell(0)), [first, *below]
    if top[1:-1] == side[1:] and side[0] not in top and not _is_time(side[0]):
        # An upper triangle, with no column for the first point and no row for the last.
        rows = [row.inserted(1, "") for row in below]
        last = below[-1].with_cells(header.cells[-1:])
        return header.inserted(1, below[0].cell(0)), [*rows, last]
    return header, below


def label_column(header: Row, below: list[Row]) -> int | None:
    """The column, if any, in which the rows repeat most of the header's labels."""
    labels = _folded(header.cells)
    enough = max(2, len(below) / 2)
    if header.width < enough:
        return None
    corner, *top = labels
    if all(map(_is_time, header.cells[1:])):  # numbers as labels, or the first row of times?
        blank_diagonal = corner in BLANK and below[0].cell(1) in BLANK
        narrow = header.width <= len(below) and counts_up(top)  # as pandas numbers x and y
        named = counts_up(top) or set(top) == set(_folded(_column(below, 0)))
        if _is_time(corner) or (blank_diagonal and not named) or narrow:
            return None
    worded = [i for i, cell in enumerate(below[0].cells) if cell != "" and not _is_time(cell)]
    columns = worded[:3]
    if not _is_time(header.cell(0)):
        columns.append(0)
    for column in columns:
        others = {label for i, label in enumerate(labels) if label and i != column}
        if len(others.intersection(_folded(_column(below, column)))) >= enough:
            return column
    return None


def _grid(first: Row, below: list[Row]) -> Grid | None:
    """The matrix that begins at a row, if it has labels on one side or none."""
    rows = [first, *below]
    if len(rows) > 2 + _width([*rows[:3], rows[-1]]):
        return None
    side = _texts(rows, 0)
    worded = not any(_is_time(label) or label in BLANK for label in side)
    bare = [] if worded else _square(rows)
    if first.width <= len(bare):
        return bare, []
    header = first.without_first() if first.cell(0) in ("", "#") else first
    top = list(map(as_text, header.cells))
    if len(top) == len(set(top)) == len(below) == len(_square(below)):  # labels above
        top[0] = top[0].removeprefix("# ")
        return _square(below), top
    if len(set(side)) == len(side) and "" not in side and (worded or len(side) > 2):
        beside = _square([row.without_first() for row in rows])
        if len(beside) == len(side):  # labels on the left
            return beside, side
    return (bare, []) if bare else None


def _square(rows: list[Row]) -> list[Row]:
    """Rows set so that their diagonal is empty, as a matrix's is; none if they cannot be."""
    n = len(rows)
    widths = [row.width for row in rows]
    from_0 = list(range(n))
    from_1 = list(range(1, n + 1))
    if n > 2 and widths[::-1] in (from_0, from_1):  # an upper triangle
        indent = 0 if all(map(_is_nothing, _column(rows, 0))) else 1  # 1 if it has no diagonal
        rows = [row.with_cells([""] * i + row.cells) for i, row in enumerate(rows, indent)]
        if indent and widths[-1]:
            rows.append(rows[-1].with_cells([]))
    elif n > 2 and widths == from_1 and not _is_nothing(rows[0].cell(0)):
        rows = [rows[0].with_cells([]), *rows]  # a lower one without its diagonal
    elif widths == from_0:
        if all(_is_nothing(row.cells[-1]) for row in rows[1:]):
            return []  # a title above a lower triangle
    elif n < 2 or max(widths) < n:
        return []
    sample = [cell for cell in rows[0].cells + rows[-1].cells if cell not in BLANK]
    timed = 2 * sum(_is_time(cell) or cell == UNSTORED for cell in sample) > len(sample)
    return rows if timed and all(_is_nothing(row.cell(i)) for i, row in enumerate(rows)) else []


def parse(sheet: Sheet, at: int, chosen: Columns, decimal: str | None) -> dict[str, Any]:
    """An instance's arguments. Beside named columns there may be those of any table of points."""
    first, below = _completed(sheet.rows[at], sheet.below(at))
    first = _without_zero_corner(sheet, first, below)
    own = label_column(first, below)
    if own is None:
        rows, labels = _grid(first, below) or ([], [])
        for row in rows:
            _require_width(sheet, row, len(rows), len(rows))
        if at and sheet.rows[at - 1].width >= len(rows) > 2:
            sheet.warn("the header is not used: columns follow the rows' order")
        rest = first.with_cells([])  # no table of points stands beside this one
        below = []
    else:
        rows, labels, rest = _named(sheet, first, below, own)
    columns = points.assign(sheet, rest, below, chosen)
    for i, label in enumerate(rest.cells):
        if i in columns.values() or label in ("", points.TAKEN) or roles.declined(label, chosen):
            continue
        if all(map(is_number, _column(below, i))):
            raise sheet.error(
                below[-1],
                f"the matrix ends without a row for {as_text(label)!r}; if that is no point, name "
                "its role, as scores=",
            )
    fields = points.read_table(sheet, rest, below, columns, chosen, decimal)
    sheet.account.units.pop("travel", None)  # which was that of the coordinates
    if own is not None:
        _take_unit(sheet, first.cell(own))
    for title in sheet.rows[:at]:
        _take_unit(sheet, title.cells[-1])
    if labels and not counts_up(labels, (0,)):
        fields["names"] = labels
    return fields | {"matrix": _times(sheet, rows, labels, decimal), "labels": labels}


def _without_zero_corner(sheet: Sheet, first: Row, below: list[Row]) -> Row:
    """The first row, with a blank for the 0 in its corner if it numbers the points.

    0, 1, 2, 3 may be times too, as of points on a line, if no other time breaks a triangle.
    """
    corner, *rest = first.cells
    top = _folded(rest)
    side = _folded(_column(below, 0))
    numbered = len(top) > 2 and sorted(top) == sorted(side) and counts_up(top, None)
    if not numbered or not _is_time(corner):
        return first
    cells = _advice.numbers([first, *below], range(first.width))
    labels = cells[0, 1:]
    if labels[0] <= 1 and (np.abs(cells[1:, 1:] - cells[1:, :1]) <= labels).all():
        sheet.warn(
            "the first row and column are read as times; if they number the points, leave the "
            "corner blank"
        )
        return first
    tell = sheet.warn if labels[0] == 1 else sheet.note
    tell("the first row and column number the points; if they are times, add a row of names")
    return first.with_cells(["", *rest])


def _named(
    sheet: Sheet, header: Row, below: list[Row], own: int
) -> tuple[list[Row], list[str], Row]:
    """Of a matrix with labels above and in column `own`: its rows, labels and other headers."""
    names = _texts(below, own)
    labels = [None if i == own else fold(cell) for i, cell in enumerate(header.cells)]
    keys = _folded(names)
    for row, name, key in zip(below, names, keys):
        if labels.count(key) != 1 or keys.count(key) != 1:
            raise sheet.error(row, f"{name!r} must name exactly one row and one column")
        _require_width(sheet, row, max(header.width, own + 1), len(below))
    spots = list(map(labels.index, keys))
    rows = [row.picked(spots) for row in below]
    return rows, names, header.masked({own, *spots}, points.TAKEN)


def _take_unit(sheet: Sheet, label: str | float) -> None:
    if unit := roles.unit(label):
        sheet.account.units.setdefault("travel", unit)


def _require_width(sheet: Sheet, row: Row, most: int, n: int) -> None:
    if row.width > most:
        raise sheet.error(row, f"there are {row.width} values, but the matrix has {n} rows")


def _values(sheet: Sheet, cells: list[Cell], decimal: str | None) -> Array:
    """Travel times: numbers, h:mm as minutes, or inf. The last two are replaced in `cells`."""
    clocked = False
    first_number = None
    for k, (row, label, cell) in enumerate(cells):
        if is_number(cell):
            if not first_number and not _is_nothing(cell):
                first_number = cells[k]
        elif fold(cell) in _NO_ROAD:
            cells[k] = (row, label, np.inf)
        elif cell != UNSTORED:  # for which `sheet.numbers` has the better message
            time = hours.duration(cell)
            if time is None:
                held = f"holds {cell!r}, which is not a number" if cell else "has no value"
                raise sheet.error(row, f"column {label!r} {held}; {_ADVICE}")
            cells[k] = (row, label, time)
            clocked = True
    if clocked:
        if first_number:
            row, label, cell = first_number
            raise sheet.error(row, f"column {label!r} holds {cell!r} among times in h:mm")
        sheet.account.units["travel"] = "minutes"
    values = sheet.numbers(cells, decimal)
    for (row, label, _), time in zip(cells, values):
        if time < 0:
            raise sheet.error(row, f"column {label!r} holds the negative time {time:g}; {_ADVICE}")
    return np.array(values)


def _times(sheet: Sheet, rows: list[Row], names: list[str], decimal: str | None) -> Array:
    """The square of times, with an empty half filled from the other."""
    n = len(rows)
    labels = names or [str(j + 1) for j in range(n)]
    grid = np.array([row.picked(range(n)).cells for row in rows], dtype=object).reshape(n, n)
    lower = np.tri(n, k=-1, dtype=bool)
    halves = (lower.T, lower)
    empty = next((half for half in halves if set(grid[half]).issubset(BLANK)), np.zeros_like(lower))
    grid[empty] = 0.0
    for i in range(n):
        if _is_nothing(grid[i, i]):
            grid[i, i] = 0.0
    cells = [(row, *named) for row, line in zip(rows, grid) for named in zip(labels, line)]
    times = _values(sheet, cells, decimal).reshape(n, n)
    if empty.any():
        sheet.note("the matrix is a triangle, so each way back takes as long")
    elif n > 2:
        for half in halves:
            if not times[half].any() and times[half.T].any():
                empty = half
                sheet.warn(
                    "one half of the matrix is all zeros, so each way back is taken from the "
                    "other half"
                )
    return _checked(sheet, np.where(empty, times.T, times), labels)


def _checked(sheet: Sheet, times: Array, labels: list[str]) -> Array:
    """The times, with a warning of zeros that no dummy depot or repeated place explains."""
    np.fill_diagonal(times, 0)
    free = (times == 0) & np.outer(times.any(axis=1), times.any(axis=0))
    place = np.unique(times, axis=0, return_inverse=True)[1].ravel()  # equal for equal rows
    odd = np.argwhere(free & (place != place[:, None]))
    if len(odd):
        i, j = odd[0]
        sheet.warn(
            f"the matrix has {len(odd)} zeros that make travel free, as from {labels[i]!r} to "
            f"{labels[j]!r}; {_ADVICE}"
        )
    if closed := np.isinf(times).sum():
        sheet.note(f"{closed} of the trips between two points have no road")
    return times


def find_pairs(sheet: Sheet, chosen: Columns) -> int | None:
    """The index of a header such as from, to, minutes."""
    for at, row in enumerate(sheet.rows[:-1][:20]):
        origins = matches(row, "origin", chosen)
        destinations = matches(row, "destination", chosen)
        if origins and destinations and origins != destinations and row.width > 2:
            below = sheet.below(at)
            are_hours = hours.minutes(below[0].cell(origins[0])) is not None  # from 9:00 to 17:00
            return None if are_hours or heads_matrix(row, below) else at
    return None


def parse_pairs(sheet: Sheet, at: int, chosen: Columns, decimal: str | None) -> dict[str, Any]:
    """An instance's arguments, from a row for each trip. The points come as they first appear."""
    header, *rows = sheet.rows[at:]
    *ends, travel = _trip_columns(sheet, header, chosen)
    _take_unit(sheet, header.text(travel))
    names: dict[str, str] = {}
    for row in rows:
        for name in map(row.text, ends):
            if not name or row.width > header.width:
                raise sheet.error(row, "a trip needs its two ends, and one value for each column")
            names.setdefault(fold(name), name)
    n = len(names)
    if n > MOST_PAIRED:
        raise sheet.error(header, f"the trips name over {MOST_PAIRED:,} points, which is the limit")
    index = {key: i for i, key in enumerate(names)}
    times = np.full((n, n), np.nan)
    for row, time in zip(rows, _values(sheet, _cells(header, rows, travel), decimal)):
        trip = tuple(index[fold(row.cell(end))] for end in ends)
        if not np.isnan(times[trip]) and times[trip] != time:
            raise sheet.error(row, f"this trip is listed twice, as {times[trip]:g} and {time:g}")
        times[trip] = time
    np.fill_diagonal(times, np.nan)
    if np.isnan(times + times.T).all():
        times = np.fmin(times, times.T)
        sheet.note("each pair is listed one way, so the way back takes as long")
    np.fill_diagonal(times, 0)
    labels = list(names.values())
    absent = np.isnan(times)
    if absent.any():
        i, j = np.argwhere(absent)[0]
        sheet.warn(
            f"{absent.sum()} trips are not listed, such as from {labels[i]!r} to {labels[j]!r}, "
            "and are taken to have no road"
        )
        times[absent] = np.inf
    times = _checked(sheet, times, labels)
    return {"coords": None, "matrix": times, "labels": labels, "names": labels}


def _trip_columns(sheet: Sheet, header: Row, chosen: Columns) -> list[int]:
    """The columns of a trip's origin, destination and time, which also go into the account."""
    for role in chosen.keys() - roles._OF_TRIPS:
        if chosen[role]:
            raise sheet.error(header, f"{role}={chosen[role]!r} has no use in a list of trips")
    found = [
        points.column_of(sheet, header, role, chosen) or 0 for role in ("origin", "destination")
    ]
    rest = [i for i, cell in enumerate(header.cells) if i not in found and cell != ""]
    if len(rest) == 1 and "travel" not in chosen:
        travel: int | None = rest[0]
    else:
        travel = points.column_of(sheet, header, "travel", chosen)
    if travel is None:
        raise sheet.error(header, "pass travel= to name the column of the times")
    found.append(travel)
    sheet.account.columns |= zip(roles._OF_TRIPS, map(header.text, found))
    sheet.account.left_out += [header.text(i) for i in rest if i != travel]
    return found
