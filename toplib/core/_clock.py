"""Times of day, for an instance whose times are minutes after its `time_zero`."""

import math
import re
from typing import Any

from toplib.core import validate

DAY = 24 * 60


def clock_time(minutes: float, wrap: bool = True) -> str:
    """Minutes from midnight as in 09:30. Unless they `wrap`, the next day's are as in 33:30."""
    hour, minute = divmod(round(minutes), 60)
    if wrap:
        hour %= 24
    return f"{hour:02}:{minute:02}"


def time_of_day(time_zero: float, minutes: float) -> str:
    """The time some minutes after `time_zero`, or "" for never. 24 hours on, it is "09:30 +1d"."""
    if not math.isfinite(minutes):
        return ""
    time = clock_time(60 * time_zero + minutes)
    days = round(minutes) // DAY
    return f"{time} +{days}d" if days > 0 else time


def beside(time_zero: float | None, minutes: float) -> str:
    """What follows a number of minutes in a message: " (09:30)", or nothing without a clock."""
    if time_zero is None or not math.isfinite(minutes):
        return ""
    return f" ({time_of_day(time_zero, minutes)})"


def hour(value: Any) -> float:
    """A `time_zero` in hours, from hours or from a text such as "09:30"."""
    if not isinstance(value, str):
        return validate.number("time_zero, in hours,", value, 0, 10 * 24)
    found = re.fullmatch(r"(\d\d?):([0-5]\d)", value.strip())
    if not found:
        raise ValueError(f"time_zero must be a clock time such as '09:00', not {value!r}")
    return (60 * int(found[1]) + int(found[2])) / 60
