"""Numbers, lengths of time, speeds and hours of the day, as people type them.

Each function raises a ValueError that says what to type instead.
"""

import re
from typing import NamedTuple

from toplib.core._clock import clock_time
from toplib.formats import hours, roles
from toplib.formats.account import _KM, TIME_UNITS
from toplib.formats.sheets import spell

_PER_HOUR = {"kph": "km/h", "kmh": "km/h", "mph": "miles/h"}


class Units(NamedTuple):
    """What a file's numbers are in, where it tells.

    Attributes:
        travel: The unit of its distances or travel times, before any speed divides them.
        time: The unit of its visits and opening hours.
        tmax: The unit of a route's length.
        leaving: When routes leave, in minutes from midnight, if it has clock times.
    """

    travel: str = ""
    time: str = ""
    tmax: str = ""
    leaving: float | None = None


def number(text: str) -> float:
    """A number that is not negative, such as 1.5, 1,5, 1 500 or 5/60."""
    above, slash, below = text.partition("/")
    if not slash:
        return _plain_number(text)
    divisor = _plain_number(below)
    if not divisor:
        raise ValueError(f"{text!r} divides by 0.")
    return _plain_number(above) / divisor


def _plain_number(text: str) -> float:
    text = text.strip()
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        whole, decimal = text.replace(",", ""), text.replace(",", ".")
        raise ValueError(f"{text} can be read in two ways. Type {whole} or {decimal}.")
    value = spell(text, ".")
    if value is None:
        value = spell(text, ",")
    if value is None or value < 0:
        raise ValueError(f"{text!r} is not a number of 0 or more, such as 12, 1.5 or 5/60.")
    return value


def count(text: str, most: int) -> int:
    """A whole number from 1 to `most`. In 20,000 and 20.000 the mark can only group thousands."""
    text = text.strip()
    is_grouped = re.fullmatch(r"[1-9]\d{0,2}([.,]\d{3})+", text)
    value = spell(re.sub("[.,]", "", text) if is_grouped else text.replace("_", ""), ".")
    if value is None or value % 1 or not 1 <= value <= most:
        raise ValueError(f"{text!r} is not a whole number from 1 to {most:,}.")
    return int(value)


def hour(text: str) -> str:
    """A time of day such as 22:00, 22, 22h30, 22.30, 2230 or 10 pm, as in "22:00"."""
    spelt = re.sub(r"^(\d\d?)[.,]?(\d\d)\b", r"\1:\2", text.strip())
    minutes = hours.minutes(f"{spelt}:00" if spelt.isdecimal() else spelt)
    if minutes is None or minutes > hours.DAY:
        raise ValueError(f"{text!r} is not a time of day, such as 09:00 or 10 pm.")
    return clock_time(minutes)


def tmax(text: str, units: Units) -> float | str:
    """A length in the unit of Tmax, such as 480, 8 h or 12 km; or a time of day, as in "17:00".

    A leading zero, as in 0600, makes a time of day.
    """
    text = text.strip()
    padded = r"0\d{3}" if units.leaving is None else r"0\d+([.,:h]?\d\d)?h?"
    is_padded = re.fullmatch(padded, text)
    spelt = hour(text) if is_padded else re.sub(r"(?i)^(\d\d?)\.(\d\d ?[ap])", r"\1:\2", text)
    clock = hours.minutes(spelt)
    if clock is not None and (is_padded or _is_time_of_day(text, clock, units)):
        if units.leaving is None:
            raise ValueError(
                f"{text} is a time of day, but the file has no clock times. Type how long a route "
                f"may be{', in ' + units.tmax if units.tmax else ''}."
            )
        return clock_time(clock, wrap=False)
    amount, unit = _with_unit(text)
    minutes = hours.duration(text)
    if not unit and minutes is not None:
        return _converted(text, minutes, "minutes", units.tmax)
    return _converted(text, number(amount), unit, units.tmax) if unit else number(text)


def _is_time_of_day(text: str, clock: float, units: Units) -> bool:
    """17:00 and 5 pm are. 17h is one if routes leave before then, and else it is 17 hours."""
    if re.search("(?i)[:ap]", text):
        return True
    return " " not in text and units.leaving is not None and clock > units.leaving


def speed(text: str, units: Units) -> float:
    """A speed in the file's units, from a bare number such as 5/60, or from one such as 5 km/h."""
    spelt = re.sub("kph|kmh|mph", lambda found: _PER_HOUR[found[0]], text.strip().lower())
    distance, time = _with_unit(re.sub(r"(/|\b(per|an?)\b)(?=\s*[a-z]+$)", " ", spelt))
    amount, length = _with_unit(distance)
    if length in _KM and time in TIME_UNITS:
        if units.travel not in _KM or units.time not in TIME_UNITS:
            raise ValueError(
                "The file does not give the units of both its distances and its times, so type a "
                "bare number. For km and minutes, 5 km/h is 5/60."
            )
        value = number(amount) * (_KM[length] / _KM[units.travel])
        value = value * TIME_UNITS[time] / TIME_UNITS[units.time]
    else:
        value = number(text)
    if not value:
        raise ValueError("A speed must be above 0.")
    return value


def _with_unit(text: str) -> tuple[str, str]:
    """A text without the unit at its end, and that unit; or the whole text and ""."""
    found = re.fullmatch(r"([\d.,/ ]+(?:[a-z]+ +)??)([a-z]+)\.?", text.strip().lower())
    unit = roles.unit(found[2]) if found else None
    return (found[1], unit) if found and unit else (text, "")


def _converted(text: str, value: float, unit: str, wanted: str) -> float:
    if unit in TIME_UNITS and wanted in TIME_UNITS:
        return value * TIME_UNITS[wanted] / TIME_UNITS[unit]
    if unit in _KM and wanted in _KM:
        return value * (_KM[unit] / _KM[wanted])
    here = f"is in {wanted} here" if wanted else "is in the file's own unit, which it does not name"
    raise ValueError(f"Tmax {here}, so type a bare number in place of {text!r}.")


def shown(value: object) -> str:
    """A value as one would type it: 14 for 14.0, and 5/60 for 0.08333."""
    if not isinstance(value, float):
        return "" if value is None else str(value)
    for divisor in (1, 60, 3600):
        short = f"{value * divisor:.8g}"
        if float(short) / divisor == value:
            return short if divisor == 1 else f"{short}/{divisor}"
    return f"{value:.12g}"
