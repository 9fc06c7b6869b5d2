"""Cells that state the rules of a trip: opening hours, clock times, and yes or no."""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import chain
from typing import Any

import numpy as np

from toplib.core._clock import DAY as DAY
from toplib.core.validate import Array
from toplib.formats import _bare_hours
from toplib.formats.sheets import Cell, Sheet, as_text
from toplib.formats.text import FormatError

_CLOCK = re.compile(
    r"(?:(\d) days?,? )?(\d\d?)(?:[:h]([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)?)?\s*(?:([ap])\.?m\.?|h)?",
    re.I,
)
# 8.30 am, 830pm, 8 h 30, 8.30 Uhr, 0830 hrs: a word or a letter shows that it is a time of day.
_WORDED = re.compile(
    r"(\d\d?)(?:(?:[.,:]| ?[hu] ?| uhr )?([0-5]\d))? ?"
    r"(?:([ap])\.?(?: ?m\.?)?|h|hs|hrs?\.?|hours|horas|heures|u|uur|uhr|o['’]?clock)?",
    re.I,
)
_NAMED = {"noon": "12:00", "midday": "12:00", "midnight": "00:00"}
_UNTIL = re.compile(
    r"\s*(?:[-–—~]|\bto\b)\s*|\s+(?:until|till|bis|hasta|tot|[aà]s?)\s+(?=\d)", re.I
)
_DATE = re.compile(r"^\d{4}-\d\d-\d\d[ T]")
_ALL_DAY = re.compile(r"(open )?(24 ?(/ ?7|h|hrs|hours)|all day)|always( open)?", re.I)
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
        if not span or _ALL_DAY.fullmatch(span) or (on_clock and re.fullmatch("00?[-–]24", span)):
            span = "-"  # no limit at either end
        parts = _UNTIL.split(span)
        if len(parts) != 2:
            raise sheet.error(
                row,
                f"column {column!r} holds {cell!r}; write one span of time, as in 09:00-17:00, or "
                f"pass time_windows=None or service_times={column!r}",
            )
        ends += [(row, column, part) for part in (_opening(*parts), parts[1])]
    return ends


def _opening(opens: str, closes: str) -> str:
    """The first time of a span. In 2-5 pm it takes the pm of the second, and in 9-5 pm not."""
    half = re.search(r"(?i)\d ?([ap])\.?( ?m\.?)?$", closes)
    if not half or re.search("[a-zA-Z]", opens):
        return opens
    first, last = _time_of_day(f"{opens} {half[1]}m"), _time_of_day(closes)
    if first is None or last is None:
        return opens
    other = "a" if half[1] in "pP" else "p"
    return f"{opens} {half[1] if first < last else other}m"


def _windows(sheet: Sheet, cells: list[Cell], decimal: str | None) -> dict[str, Any]:
    """`time_windows` and `on_clock`, from each point's opening and closing in turn.

    Clock times are minutes from midnight, and among them a blank opening is NaN.
    """
    given = [i for i, cell in enumerate(cells) if cell[2] not in _NEVER]
    filled = [cells[i] for i in given]
    values, on_clock = _values(sheet, filled, decimal)
    times = np.full((len(cells) // 2, 2), [np.nan, np.inf])
    times.flat[given] = values
    opens, closes = times.T
    if on_clock:  # a closing at midnight, or before the opening, is the next day's
        _doubt_afternoons(sheet, cells, times)
        closes[(closes == 0) | (closes < opens)] += DAY
    wrong = (closes < opens) | (opens < 0) | (closes < 0)
    if wrong.any():
        i = wrong.argmax()
        advice = ""
        if not on_clock and _bare_hours.may_be_times(values):
            advice = f". These may be hours of the day; {_bare_hours.ADVICE}"
        raise sheet.error(
            cells[2 * i][0],
            f"it opens at {opens[i]:g} and closes at {closes[i]:g}; times must not be negative or "
            f"run backwards{advice}",
        )
    if not on_clock:
        times = np.nan_to_num(times, posinf=np.inf)
    return {"time_windows": times, "on_clock": on_clock}


def _values(sheet: Sheet, cells: list[Cell], decimal: str | None) -> tuple[Array, bool]:
    """The times in cells that are filled, and whether they are minutes from midnight."""
    if any(_time_of_day(cell) is not None for _, _, cell in cells):
        return np.array(_clock_times(sheet, cells)), True
    values = np.array(sheet.numbers(cells, decimal))
    texts = [as_text(cell) for _, _, cell in cells]
    if not cells:
        return values, False
    if "clock" not in sheet.supplied and not _bare_hours.are_padded(texts):
        if _bare_hours.are_fractions(values):
            sheet.warn(f"the opening hours look like fractions of a day; {_bare_hours.ADVICE}")
        return values, False
    times, doubt = _bare_hours.on_clock(values, texts)
    if np.isnan(times).any():
        row, column, _ = cells[at := int(np.argmax(np.isnan(times) * (1 + np.abs(values))))]
        raise sheet.error(
            row,
            f"column {column!r} holds {texts[at]}, which is not clearly a time of day; a clock "
            "needs opening hours that are clock times, such as 09:30",
        )
    if doubt:
        sheet.warn(doubt)
    return times, True


def _doubt_afternoons(sheet: Sheet, cells: list[Cell], times: Array) -> None:
    """Warn of 9 to 5 in a file that shows no sign of a clock of 24 hours."""
    opens, closes = times.T
    if (times[np.isfinite(times)] >= 13 * 60).any():
        return
    for i in np.flatnonzero((closes > 0) & (closes < opens)):
        row, _, cell = cells[2 * i + 1]
        if re.fullmatch(r"[1-9][\d:.,]*", as_text(cell)):
            sheet.warn(
                f"{sheet.item} {row.number} closes at {as_text(cell)}, which is read as the next "
                "morning; write an afternoon's time as in 17:00 or 5 pm"
            )
            return


def leaving(given: object) -> float | None:
    """The minutes from midnight in a `time_zero`, such as "08:30", "8h30", "0830" or 8.5."""
    if isinstance(given, int | float) and not isinstance(given, bool):
        is_hour = 0 <= given <= 24 and not given % 0.25  # 8.30 could be 08:18 or 08:30
        return 60.0 * given if is_hour else None
    if not isinstance(given, str):
        return None
    if found := re.fullmatch(r"([01]?\d|2[0-4])(?:[.,]?([0-5]\d))?", given.strip()):
        return 60.0 * int(found[1]) + int(found[2] or 0)
    return _time_of_day(given.strip())


def _time_of_day(cell: str | float) -> float | None:
    """The minutes from midnight in a cell that is no plain number, if it is a time of day."""
    text = _DATE.sub("", as_text(cell))
    text = _NAMED.get(text.casefold().removeprefix("12 "), text)
    found = _WORDED.fullmatch(text)
    if found and re.search("[a-zA-Z]", text):
        half = f"{found[3]}m" if found[3] else ""
        text = f"{found[1]}:{found[2] or '00'}{half}"
    return minutes(text)


def _plain_hours(sheet: Sheet, cells: list[Cell]) -> dict[str | float, float]:
    """The minutes from midnight of cells such as 9 and 9.30, which stand among clock times.

    1 is left out, since a spreadsheet writes 24:00 so.
    """
    pattern = re.compile(r"(?!1$)\d\d?([.,](\d\d|5))?|(?=[1-9])\d\d?[.,][13]")
    plain = list({cell: None for _, _, cell in cells if pattern.fullmatch(as_text(cell))})
    plain = [cell for cell in plain if not _is_fraction(cell)]
    if not plain:
        return {}
    texts = list(map(as_text, plain))
    values = np.array([float(text.replace(",", ".")) for text in texts])
    times, doubt = _bare_hours.from_hours(values, texts)
    if doubt:
        sheet.warn(doubt)
    is_hour = (values <= 24) & ((values >= 1) | np.isin(values, (0, 0.15, 0.3, 0.45)))
    return {cell: time for cell, time, fits in zip(plain, times, is_hour) if fits}


def _is_fraction(cell: str | float) -> bool:
    return isinstance(cell, float) and 0 <= cell <= 1


def _clock_times(sheet: Sheet, cells: list[Cell]) -> list[float]:
    """Minutes from midnight. A workbook may hold a fraction of a day, or put a date first."""
    times = []
    dates = []
    plain = _plain_hours(sheet, cells)
    for row, column, cell in cells:
        time = round(cell * DAY) if _is_fraction(cell) else plain.get(cell, _time_of_day(cell))
        if time is None and re.fullmatch(r"0\d{3}|1[5-9]\d\d|2\d{3}", as_text(cell)):
            time = leaving(as_text(cell))  # as in 0830 and 1700, which count no minutes of a day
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
