"""Cells that state the rules of a trip: opening hours, clock times, and yes or no."""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import chain
from typing import Any

import numpy as np

from toplib.formats.sheets import Cell, Sheet, as_text
from toplib.formats.text import FormatError

DAY = 24 * 60
_CLOCK = re.compile(
    r"(?:(\d) days?,? )?(\d\d?)(?:[:h]([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)?)?\s*(?:([ap])\.?m\.?|h)?",
    re.I,
)
_DATE = re.compile(r"^\d{4}-\d\d-\d\d[ T]")
_ALL_DAY = re.compile(r"(open )?(24 ?(/ ?7|h|hrs|hours)|all day)|always( open)?|00?[-–]24", re.I)
# Days, hours, minutes and seconds: as in 1:30, or else as in 1 h 30 min, which has only two.
_SPAN = re.compile(
    r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h)?|"
    r"()(?:(\d+(?:[.,]\d\d?)?) ?h(?:ours?|rs?)? ?)?(?:(\d+(?:[.,]\d\d?)?) ?(?:min\w*\.?)?)?()",
    re.I,
)
_YES = "1 1.0 x y yes true si sí sì sim s j ja oui wahr vrai verdadero verdadeiro ✓"
_NO = "0 0.0 - n no false não nao nein nee non falsch faux falso"
YES = _YES.split()
YES_OR_NO = {"", *YES, *_NO.split()}
_NEVER = ("", "-", "inf", "∞")


def minutes(cell: object) -> float | None:
    """The minutes in a time such as 09:30, 9h30 or 2:15 pm; None if the cell is not one."""
    if not isinstance(cell, str) or cell.isdecimal():
        return None
    found = _CLOCK.fullmatch(cell)
    if not found:
        return None
    days, hour, minute, second = map(int, found.groups("0")[:4])
    if am_or_pm := found[5]:
        if hour > 12:
            return None
        hour %= 12
        if am_or_pm in "pP":
            hour += 12
    return days * DAY + 60 * hour + minute + second / 60


def duration(cell: object) -> float | None:
    """The minutes in a length of time such as 1:30, 1h30 or 45 min; None if the cell is not one."""
    if not isinstance(cell, str) or not re.search("[:hHmM]", cell):
        return None
    found = _SPAN.fullmatch(cell[:40])
    if not found:
        return None
    parts = found.groups()[:4] if found[2] else found.groups()[4:]
    sizes = (DAY, 60, 1, 1 / 60)
    return sum(float(part.replace(",", ".")) * size for part, size in zip(parts, sizes) if part)


def rules(sheet: Sheet, cells: dict[str, list[Cell]], decimal: str | None) -> dict[str, Any]:
    """A TOP's windows and required stops. `on_clock` says that the windows are clock times."""
    fields: dict[str, Any] = {}
    if "required" in cells:
        fields["required"] = _flags(sheet, cells["required"])
    ends = _halves(sheet, cells.get("time_windows", []))
    if either := cells.get("open") or cells.get("close"):
        blank = [(row, "", "") for row, _, _ in either]
        ends = list(chain(*zip(cells.get("open", blank), cells.get("close", blank))))
    if ends:
        fields |= _windows(sheet, ends, decimal)
    return fields


def _flags(sheet: Sheet, cells: list[Cell]) -> list[int]:
    """The positions of the cells that say yes."""
    found = []
    for i, (row, column, cell) in enumerate(cells):
        word = as_text(cell).casefold()
        if word not in YES_OR_NO:
            raise sheet.error(row, f"column {column!r} holds {cell!r}; write yes or no, or 1 or 0")
        if word in YES:
            found.append(i)
    return found


def _halves(sheet: Sheet, cells: list[Cell]) -> list[Cell]:
    """The two times of each cell such as 09:00-17:00, one after the other."""
    ends = []
    on_clock = any(re.search(r"\d[:h]\d.*[-–—t]|[ap]m", as_text(cell)) for _, _, cell in cells)
    for row, column, cell in cells:
        span = as_text(cell)
        if not span or (on_clock and _ALL_DAY.fullmatch(span)):
            span = "-"  # no limit at either end
        parts = re.split(r"\s*(?:[-–—]|\bto\b)\s*", span)
        if len(parts) != 2:
            raise sheet.error(
                row,
                f"column {column!r} holds {cell!r}; write one span of time, as in 09:00-17:00, or "
                f"pass time_windows=None or service_times={column!r}",
            )
        ends += [(row, column, part) for part in parts]
    return ends


def _windows(sheet: Sheet, cells: list[Cell], decimal: str | None) -> dict[str, Any]:
    """`time_windows` and `on_clock`, from each point's opening and closing in turn.

    Clock times are minutes from midnight, and among them a blank opening is NaN.
    """
    given = [i for i, cell in enumerate(cells) if cell[2] not in _NEVER]
    filled = [cells[i] for i in given]
    on_clock = any(_time_of_day(cell) is not None for _, _, cell in filled)
    values = np.array(_clock_times(sheet, filled) if on_clock else sheet.numbers(filled, decimal))
    if not on_clock and (values <= 1).all() and (values % 1).any():
        on_clock = "clock" in sheet.supplied
        if on_clock:
            values = np.round(values * DAY)
        else:
            sheet.warn(
                "the opening hours look like fractions of a day; if they are, pass time_zero= or "
                "give tmax as a clock time"
            )
    times = np.full((len(cells) // 2, 2), [np.nan, np.inf])
    times.flat[given] = values
    opens, closes = times.T
    if on_clock:  # a closing at midnight, or before the opening, is the next day's
        closes[(closes == 0) | (closes < opens)] += DAY
    wrong = (closes < opens) | (opens < 0) | (closes < 0)
    if wrong.any():
        i = wrong.argmax()
        raise sheet.error(
            cells[2 * i][0],
            f"it opens at {opens[i]:g} and closes at {closes[i]:g}; times must not be negative or "
            "run backwards",
        )
    if not on_clock:
        times = np.nan_to_num(times, posinf=np.inf)
    return {"time_windows": times, "on_clock": on_clock}


def _time_of_day(cell: str | float) -> float | None:
    return minutes(_DATE.sub("", as_text(cell)))


def _clock_times(sheet: Sheet, cells: list[Cell]) -> list[float]:
    """Minutes from midnight. A workbook may hold a fraction of a day, or put a date first."""
    times = []
    dates = []
    for row, column, cell in cells:
        is_fraction = isinstance(cell, float) and 0 <= cell <= 1
        time = round(cell * DAY) if is_fraction else _time_of_day(cell)
        if time is None:
            raise sheet.error(
                row, f"column {column!r} holds {cell!r} among clock times such as 09:30"
            )
        times.append(time)
        if _DATE.match(as_text(cell)) and cell > "1905":  # earlier, it is a workbook's day 0 or 1
            with suppress(ValueError):
                dates.append(datetime.fromisoformat(cell))
    if dates and max(dates) - min(dates) > timedelta(days=1):
        raise FormatError(
            sheet.source,
            f"the hours run from {min(dates)} to {max(dates)}, which is over a day; give them as "
            "minutes after routes leave",
        )
    return times
