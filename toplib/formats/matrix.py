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
    Row,
    Sheet,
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


def fold(cell: Any) -> str:
    """A label as it is compared: without case, and 7.0 as 7."""
    return re.sub(r"^(\d+)\.0+$", r"\1", " ".join(as_text(cell).casefold().split()))


def _is_time(cell: Any) -> bool:
    return is_number(cell) or fold(cell) in _NO_ROAD or hours.duration(cell) is not None


def _is_nothing(cell: Any) -> bool:
    """Whether a cell is fit for the diagonal."""
    zero = _is_time(cell) and not re.search("[1-9]", fold(cell).partition("e")[0])
    return zero or cell in BLANK or bool(re.fullmatch("x|nan?|9{4,}", fold(cell)))


def heads_matrix(header: Row, below: list[Row]) -> bool:
    """Whether a header that seems to name roles, as X and Y do, names the points of a matrix."""
    labelled = len(below) > 2 and label_column(header, below) is not None
    return labelled or (len(below) == header.width > 4 and _grid(header, below) is not None)


def _completed(header: Row, below: list[Row]) -> tuple[Row, list[Row]]:
    """A matrix with the corner that R leaves away, or the row and column that a triangle does."""
    if len(below) not in (header.width, header.width - 1) or len(below) < 2:
        return header, below
    top, side = [fold(cell) for cell in header.cells], [fold(row.cells[0]) for row in below]
    if {*top} == {*side} and _width(below) > len(top):
        return header.with_cells(["", *header.cells]), below
    if top[2:] == side[:-1] and side[-1] not in top and not _is_time(side[-1]):
        first = header.with_cells(header.cells[1:2])
        return header.with_cells([*header.cells, below[-1].cells[0]]), [first, *below]
    if top[1:-1] == side[1:] and side[0] not in top and not _is_time(side[0]):
        rows = [row.with_cells([row.cells[0], "", *row.cells[1:]]) for row in below]
        cells = [header.cells[0], below[0].cells[0], *header.cells[1:]]
        return header.with_cells(cells), [*rows, below[-1].with_cells(header.cells[-1:])]
    return header, below


def label_column(header: Row, below: list[Row]) -> int | None:
    """The column, if any, in which the rows repeat most of the header's labels."""
    labels = [fold(cell) for cell in header.cells]
    if len(labels) < max(2, len(below) / 2):
        return None
    if all(map(_is_time, header.cells[1:])):  # numbers as labels, or the first row of times?
        blank_diagonal = labels[0] in BLANK and below[0].cell(1) in BLANK
        narrow = len(labels) <= len(below) and counts_up(labels[1:])  # as pandas numbers x and y
        named = counts_up(labels[1:]) or {*labels[1:]} == {fold(row.cell(0)) for row in below}
        labels = [] if _is_time(labels[0]) or (blank_diagonal and not named) or narrow else labels
    texts = [i for i, cell in enumerate(below[0].cells) if cell != "" and not _is_time(cell)]
    for column in dict.fromkeys(texts[:3] + [0] * (not _is_time(header.cells[0]))):
        others = set(labels[:column] + labels[column + 1 :]) - {""}
        if len(others & {fold(row.cell(column)) for row in below}) >= max(2, len(below) / 2):
            return column
    return None


def _grid(first: Row, below: list[Row]) -> Grid | None:
    """The matrix that begins at a row, if it has labels on one side or none."""
    rows = [first, *below]
    if len(rows) > 2 + max(row.width for row in (*rows[:3], rows[-1])):
        return None
    top = [as_text(cell) for cell in first.cells[first.cells[0] in ("", "#") :]]
    side = [row.text(0) for row in rows]
    distinct = len(set(side)) == len(side) and "" not in side
    worded = not any(_is_time(label) or label in BLANK for label in side)
    if (square := [] if worded else _square(rows)) and first.width <= len(square):
        return square, []
    if len(top) == len(set(top)) == len(below) and len(_square(below)) == len(top):
        return _square(below), [top[0].removeprefix("# "), *top[1:]]
    beside = _square([row.without_first() for row in rows]) if distinct else []
    if len(beside) == len(side) and (worded or len(side) > 2):
        return beside, side
    return (square, []) if square else None


def _square(rows: list[Row]) -> list[Row]:
    """Rows set so that their diagonal is empty, as a matrix's is; none if they cannot be."""
    n, lengths = len(rows), [row.width for row in rows]
    if n > 2 and lengths in ([*range(n, 0, -1)], [*range(n - 1, -1, -1)]):  # an upper triangle
        gap = not all(_is_nothing(row.cell(0)) for row in rows)
        rows = [row.with_cells([""] * (i + gap) + row.cells) for i, row in enumerate(rows)]
        rows += [rows[-1].with_cells([])] * (gap and lengths[-1])
    elif n > 2 and lengths == [*range(1, n + 1)] and not _is_nothing(rows[0].cell(0)):
        rows = [rows[0].with_cells([]), *rows]  # a lower one without its diagonal
    elif lengths == [*range(n)] and all(_is_nothing(row.cells[-1]) for row in rows[1:]):
        return []  # a title above a lower triangle
    elif n < 2 or (max(lengths) < n and lengths != [*range(n)]):
        return []
    ends = [cell for cell in rows[0].cells + rows[-1].cells if cell not in BLANK]
    timed = 2 * sum(_is_time(cell) or cell == UNSTORED for cell in ends) > len(ends)
    return rows if timed and all(_is_nothing(row.cell(i)) for i, row in enumerate(rows)) else []


def parse(sheet: Sheet, at: int, chosen: Columns, decimal: str | None) -> dict[str, Any]:
    """An instance's arguments. Beside named columns there may be those of any table of points."""
    first, below = _completed(sheet.rows[at], sheet.below(at))
    first = _without_zero_corner(sheet, first, below)
    if (own := label_column(first, below)) is not None:
        (rows, labels), rest = _named(sheet, first, below, own)
    else:
        (rows, labels), rest = _grid(first, below) or ([], []), first.with_cells([])
        for row in rows:
            _require_width(sheet, row, len(rows), len(rows))
        if at and sheet.rows[at - 1].width >= len(rows) > 2:
            sheet.warn("the header is not used: columns follow the rows' order")
    beside = below if rest.cells else []
    columns = points.assign(sheet, rest, beside, chosen)
    for i, label in enumerate(rest.cells):
        known = (
            i in columns.values() or label in ("", points.TAKEN) or roles.declined(label, chosen)
        )
        if not known and all(is_number(row.cell(i)) for row in below):
            cause = f"the matrix ends without a row for {as_text(label)!r}"
            raise sheet.error(below[-1], f"{cause}; if that is no point, name its role, as scores=")
    fields = points.read_table(sheet, rest, beside, columns, chosen, decimal)
    sheet.account.units.pop("travel", None)  # which was that of the coordinates
    _take_unit(sheet, "" if own is None else first.cell(own))
    for title in sheet.rows[:at]:
        _take_unit(sheet, title.cells[-1])
    names = {"names": labels} if labels and not counts_up(labels, (0,)) else {}
    return fields | names | {"matrix": _times(sheet, rows, labels, decimal), "labels": labels}


def _without_zero_corner(sheet: Sheet, first: Row, below: list[Row]) -> Row:
    """The first row, with a blank for the 0 in its corner if it numbers the points.

    0, 1, 2, 3 may be times too, as of points on a line, if no other time breaks a triangle.
    """
    top, side = [fold(cell) for cell in first.cells[1:]], [fold(row.cell(0)) for row in below]
    numbered = len(top) > 2 and sorted(top) == sorted(side) and counts_up(top, None)
    if not numbered or not _is_time(first.cells[0]):
        return first
    cells = _advice.numbers([first, *below], range(first.width))
    labels = cells[0, 1:]
    if labels[0] <= 1 and (np.abs(cells[1:, 1:] - cells[1:, :1]) <= labels).all():
        doubt = "are read as times; if they number the points, leave the corner blank"
        sheet.warn(f"the first row and column {doubt}")
        return first
    said = sheet.account.warnings if labels[0] == 1 else sheet.account.notes
    said.append("the first row and column number the points; if they are times, add a row of names")
    return first.with_cells(["", *first.cells[1:]])


def _named(sheet: Sheet, header: Row, below: list[Row], own: int) -> tuple[Grid, Row]:
    """A matrix with labels on both sides, and the header of the columns that are not part of it."""
    names = [row.text(own) for row in below]
    labels = [None if i == own else fold(cell) for i, cell in enumerate(header.cells)]
    keys = [fold(name) for name in names]
    for row, name, key in zip(below, names, keys):
        if labels.count(key) != 1 or keys.count(key) != 1:
            raise sheet.error(row, f"{name!r} must name exactly one row and one column")
        _require_width(sheet, row, max(len(labels), own + 1), len(below))
    spots = [labels.index(key) for key in keys]
    used = {own, *spots}
    rest = [points.TAKEN if i in used else cell for i, cell in enumerate(header.cells)]
    rows = [row.with_cells([row.cell(i) for i in spots]) for row in below]
    return (rows, names), header.with_cells(rest)


def _take_unit(sheet: Sheet, label: Any) -> None:
    if unit := roles.unit(label):
        sheet.account.units.setdefault("travel", unit)


def _require_width(sheet: Sheet, row: Row, most: int, n: int) -> None:
    if row.width > most:
        raise sheet.error(row, f"there are {row.width} values, but the matrix has {n} rows")


def _values(sheet: Sheet, cells: list[hours.Cell], decimal: str | None) -> Array:
    """Travel times: numbers, h:mm as minutes, or inf."""
    clocked, plain = False, None
    for k, (row, label, cell) in enumerate(cells):
        if is_number(cell):
            plain = plain if plain or _is_nothing(cell) else (row, label, cell)
        elif fold(cell) in _NO_ROAD:
            cells[k] = row, label, np.inf
        elif (time := hours.duration(cell)) is not None:
            cells[k], clocked = (row, label, time), True
        elif cell != UNSTORED:
            held = f"holds {cell!r}, which is not a number" if cell else "has no value"
            raise sheet.error(row, f"column {label!r} {held}; {_ADVICE}")
    if clocked and plain:
        raise sheet.error(plain[0], f"column {plain[1]!r} holds {plain[2]!r} among times in h:mm")
    if clocked:
        sheet.account.units["travel"] = "minutes"
    values = np.array(sheet.numbers(cells, decimal))
    for k in np.flatnonzero(values < 0).tolist():
        row, label, _ = cells[k]
        raise sheet.error(row, f"column {label!r} holds the negative time {values[k]:g}; {_ADVICE}")
    return values


def _times(sheet: Sheet, rows: list[Row], names: list[str], decimal: str | None) -> Array:
    """The square of times, with an empty half filled from the other."""
    n, labels = len(rows), names or [str(j + 1) for j in range(len(rows))]
    blank = np.array([[row.cell(j) in BLANK for j in range(n)] for row in rows])
    lower = np.tri(n, k=-1, dtype=bool)
    empty = next((half for half in (lower.T, lower) if blank[half].all()), np.zeros_like(lower))
    cells = [
        (row, labels[j], 0.0 if skip or (i == j and _is_nothing(row.cell(j))) else row.cell(j))
        for i, row in enumerate(rows)
        for j, skip in enumerate(empty[i].tolist())
    ]
    times = _values(sheet, cells, decimal).reshape(n, n)
    if empty.any():
        sheet.note("the matrix is a triangle, so each way back takes as long")
    for half in (lower, lower.T) if n > 2 and not empty.any() else ():
        if not times[half].any() and times[half.T].any():
            empty = half
            sheet.warn(
                "one half of the matrix is all zeros, so each way back is taken from the other half"
            )
    return _checked(sheet, np.where(empty, times.T, times), labels)


def _checked(sheet: Sheet, times: Array, labels: list[str]) -> Array:
    """The times, with a warning of zeros that no dummy depot or repeated place explains."""
    np.fill_diagonal(times, 0)
    free = (times == 0) & np.outer(times.any(axis=1), times.any(axis=0))
    same = np.unique(times, axis=0, return_inverse=True)[1].ravel()
    if len(odd := np.argwhere(free & (same != same[:, None]))):
        i, j = odd[0]
        sheet.warn(
            f"the matrix has {len(odd)} zeros that make travel free, as from {labels[i]!r} to "
            f"{labels[j]!r}; {_ADVICE}"
        )
    if closed := int(np.isinf(times).sum()):
        sheet.note(f"{closed} of the trips between two points have no road")
    return times


def find_pairs(sheet: Sheet, chosen: Columns) -> int | None:
    """The index of a header such as from, to, minutes."""
    for at, row in enumerate(sheet.rows[:-1][:20]):
        ends = [matches(row, role, chosen) for role in ("origin", "destination")]
        if all(ends) and ends[0] != ends[1] and row.width > 2:
            below = sheet.below(at)
            clock = hours.minutes(below[0].cell(ends[0][0])) is not None  # opening hours
            return None if clock or heads_matrix(row, below) else at
    return None


def parse_pairs(sheet: Sheet, at: int, chosen: Columns, decimal: str | None) -> dict[str, Any]:
    """An instance's arguments, from a row for each trip. The points come as they first appear."""
    header, rows, account = sheet.rows[at], sheet.below(at), sheet.account
    ends = ("origin", "destination")
    for role in filter(chosen.get, chosen.keys() - {*ends, "travel"}):
        raise sheet.error(header, f"{role}={chosen[role]!r} has no use in a list of trips")
    a, b = (points.column_of(sheet, header, role, chosen) or 0 for role in ends)
    rest = [i for i, cell in enumerate(header.cells) if i not in (a, b) and cell != ""]
    c = (
        rest[0]
        if len(rest) == 1 and "travel" not in chosen
        else points.column_of(sheet, header, "travel", chosen)
    )
    if c is None:
        raise sheet.error(header, "pass travel= to name the column of the times")
    label = header.text(c)
    account.columns |= {r: header.text(i) for r, i in zip((*ends, "travel"), (a, b, c))}
    account.left_out += [header.text(i) for i in rest if i != c]
    _take_unit(sheet, label)
    names: dict[str, str] = {}
    for row in rows:
        if "" in (row.cell(a), row.cell(b)) or row.width > header.width:
            raise sheet.error(row, "a trip needs its two ends, and one value for each column")
        for i in (a, b):
            names.setdefault(fold(row.cell(i)), row.text(i))
    if len(names) > MOST_PAIRED:
        raise sheet.error(header, f"the trips name over {MOST_PAIRED:,} points, which is the limit")
    index, times = {key: i for i, key in enumerate(names)}, np.full((len(names),) * 2, np.nan)
    for row, time in zip(rows, _values(sheet, [(r, label, r.cell(c)) for r in rows], decimal)):
        trip = index[fold(row.cell(a))], index[fold(row.cell(b))]
        if not np.isnan(times[trip]) and times[trip] != time:
            raise sheet.error(row, f"this trip is listed twice, as {times[trip]:g} and {time:g}")
        times[trip] = time
    np.fill_diagonal(times, np.nan)
    if np.isnan(times + times.T).all():
        times = np.fmin(times, times.T)
        account.notes.append("each pair is listed one way, so the way back takes as long")
    np.fill_diagonal(times, 0)
    labels = list(names.values())
    if len(absent := np.argwhere(np.isnan(times))):
        i, j = absent[0]
        account.warnings.append(
            f"{len(absent)} trips are not listed, such as from {labels[i]!r} to {labels[j]!r}, and "
            "are taken to have no road"
        )
    times = _checked(sheet, np.where(np.isnan(times), np.inf, times), labels)
    return {"coords": None, "matrix": times, "labels": labels, "names": labels}
