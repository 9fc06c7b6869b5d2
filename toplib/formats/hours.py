"""Cells that state the rules of a trip: opening hours, clock times, and yes or no."""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from toplib.core.validate import Array
from toplib.formats.sheets import Row, Sheet, as_text
from toplib.formats.text import FormatError

DAY = 24 * 60
Cell = tuple[Row, str, Any]  # with its row and its column's name
_CLOCK = re.compile(
    r"(?:(\d) days?,? )?(\d\d?)(?:[:h]([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)?)?\s*(?:([ap])\.?m\.?|h)?",
    re.I,
)
_DATE = re.compile(r"^\d{4}-\d\d-\d\d[ T]")
_ALL_DAY = re.compile(r"(open )?(24 ?(/ ?7|h|hrs|hours)|all day)|always( open)?|00?[-–]24", re.I)
_SPAN = re.compile(
    r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h)?|"
    r"()(?:(\d+(?:[.,]\d\d?)?) ?h(?:ours?|rs?)? ?)?(?:(\d+(?:[.,]\d\d?)?) ?(?:min\w*\.?)?)?()",
    re.I,
)
_YES = "1 1.0 x y yes true si sí sì sim s j ja oui wahr vrai verdadero verdadeiro ✓"
_NO = "0 0.0 - n no false não nao nein nee non falsch faux falso"
YES, NO = _YES.split(), ["", *_NO.split()]
_NEVER = ("", "-", "inf", "∞")


def minutes(cell: Any) -> float | None:
    """The minutes in a time such as 09:30, 9h30 or 2:15 pm; None if the cell is not one."""
    found = isinstance(cell, str) and not cell.isdecimal() and _CLOCK.fullmatch(cell)
    if not found or (found[5] and int(found[2]) > 12):
        return None
    days, hour, minute, second = (int(part or 0) for part in found.groups()[:4])
    hour = hour % 12 + 12 * (found[5].lower() == "p") if found[5] else hour
    return days * DAY + 60 * hour + minute + second / 60


def duration(cell: Any) -> float | None:
    """The minutes in a length of time such as 1:30, 1h30 or 45 min; None if the cell is not one."""
    found = isinstance(cell, str) and re.search("[:hHmM]", cell) and _SPAN.fullmatch(cell[:40])
    if not found:
        return None
    parts = found.groups()[:4] if found[2] else found.groups()[4:]
    return sum(float((p or "0").replace(",", ".")) * k for p, k in zip(parts, (DAY, 60, 1, 1 / 60)))


def rules(sheet: Sheet, cells: dict[str, list[Cell]], decimal: str | None) -> dict[str, Any]:
    """A TOP's windows and required stops. `on_clock` says that the windows are clock times."""
    fields: dict[str, Any] = {}
    if "required" in cells:
        fields["required"] = flags(sheet, cells["required"])
    pairs = halves(sheet, cells.get("time_windows", []))
    if either := cells.get("open") or cells.get("close"):
        blank = [(row, "", "") for row, _, _ in either]
        pairs = list(zip(cells.get("open", blank), cells.get("close", blank)))
    if pairs:
        times, on_clock = windows(sheet, pairs, decimal)
        fields["time_windows"] = times if on_clock else np.nan_to_num(times, posinf=np.inf)
        fields["on_clock"] = on_clock
    return fields


def flags(sheet: Sheet, cells: list[Cell]) -> list[int]:
    """The positions of the cells that say yes."""
    words = [as_text(cell).casefold() for _, _, cell in cells]
    for (row, column, cell), word in zip(cells, words):
        if word not in (*YES, *NO):
            raise sheet.error(row, f"column {column!r} holds {cell!r}; write yes or no, or 1 or 0")
    return [i for i, word in enumerate(words) if word in YES]


def halves(sheet: Sheet, cells: list[Cell]) -> list[tuple[Cell, Cell]]:
    """The two times of each cell such as 09:00-17:00."""
    pairs = []
    on_clock = any(re.search(r"\d[:h]\d.*[-–—t]|[ap]m", as_text(cell)) for _, _, cell in cells)
    for row, column, cell in cells:
        span = "-" if on_clock and _ALL_DAY.fullmatch(as_text(cell)) else as_text(cell)
        parts = re.split(r"\s*(?:[-–—]|\bto\b)\s*", span or "-")
        if len(parts) != 2:
            cause = f"column {column!r} holds {cell!r}; write one span of time, as in 09:00-17:00"
            raise sheet.error(
                row, f"{cause}, or pass time_windows=None or service_times={column!r}"
            )
        pairs.append(((row, column, parts[0]), (row, column, parts[1])))
    return pairs


def windows(
    sheet: Sheet, pairs: list[tuple[Cell, Cell]], decimal: str | None
) -> tuple[Array, bool]:
    """Opening and closing times, and whether they are clock times, given as minutes from midnight.

    A blank opening is NaN and a blank closing is infinite.
    """
    cells = [cell for pair in pairs for cell in pair]
    given = [i for i, cell in enumerate(cells) if cell[2] not in _NEVER]
    times, filled = np.tile([np.nan, np.inf], len(pairs)), [cells[i] for i in given]
    on_clock = any(minutes(_DATE.sub("", as_text(cell))) is not None for _, _, cell in filled)
    times[given] = _clock_times(sheet, filled) if on_clock else sheet.numbers(filled, decimal)
    if not on_clock and (times[given] <= 1).all() and (times[given] % 1).any():
        on_clock = "clock" in sheet.supplied
        if on_clock:
            times = np.round(times * DAY)
        else:
            sheet.warn(
                "the opening hours look like fractions of a day; if they are, pass time_zero= or "
                "give tmax as a clock time"
            )
    times = times.reshape(-1, 2)
    if on_clock:  # a closing at midnight, or before the opening, is the next day's
        times[(times[:, 1] == 0) | (times[:, 1] < times[:, 0]), 1] += DAY
    for i in np.flatnonzero((times[:, 1] < times[:, 0]) | (times < 0).any(axis=1)):
        cause = f"it opens at {times[i, 0]:g} and closes at {times[i, 1]:g}"
        raise sheet.error(pairs[i][0][0], f"{cause}; times must not be negative or run backwards")
    return times, on_clock


def _clock_times(sheet: Sheet, cells: list[Cell]) -> list[float]:
    """Minutes from midnight. A workbook may hold a fraction of a day, or put a date first."""
    times, dates = [], []
    for row, column, cell in cells:
        is_fraction = isinstance(cell, float) and 0 <= cell <= 1
        time = round(cell * DAY) if is_fraction else minutes(_DATE.sub("", as_text(cell)))
        if time is None:
            cause = f"column {column!r} holds {cell!r} among clock times such as 09:30"
            raise sheet.error(row, cause)
        times.append(time)
        if _DATE.match(as_text(cell)) and cell > "1905":  # earlier, it is a workbook's day 0 or 1
            with suppress(ValueError):
                dates.append(datetime.fromisoformat(cell))
    if dates and max(dates) - min(dates) > timedelta(days=1):
        cause = f"the hours run from {min(dates)} to {max(dates)}, which is over a day"
        raise FormatError(sheet.source, f"{cause}; give them as minutes after routes leave")
    return times


def from_time_zero(times: Array, time_zero: str | None, starts: list[int]) -> tuple[Array, float]:
    """Each place's next window as minutes after time 0, and that time's minutes from midnight.

    Unless given, it is when the start opens, or if that is blank the earliest opening of all.
    Hours that name a later day, as 33:00 does, or that last over a day, do not come round.
    """
    openings = [opens for opens in (times[starts, 0], times[:, 0]) if not np.isnan(opens).all()]
    zero = np.nanmin(openings[0]) if openings and time_zero is None else minutes(time_zero)
    if zero is None:
        raise ValueError(f"time_zero must be a clock time such as '09:00', not {time_zero!r}")
    opens, closes = np.nan_to_num(times, posinf=np.inf).T
    since_yesterday = (closes > zero + DAY) & (opens <= DAY) & (closes - opens <= DAY)
    days = np.select([closes < zero, since_yesterday], [1, -1])
    shifted = times - zero + DAY * days[:, None]
    return np.nan_to_num(shifted, posinf=np.inf).clip(min=0), float(zero)
