"""Times of day that are written as plain numbers: 8, 8.30, 8,5, 830, or a fraction of a day.

Such numbers may as well be minutes. So they go on the clock only where something says that there
is one, and otherwise `doubt` says whether they look as if they should.
"""

import re
from collections.abc import Mapping

import numpy as np

from toplib.core._clock import DAY, clock_time
from toplib.core.problems import TOP
from toplib.core.validate import Array

ADVICE = "if they are, pass time_zero= or give tmax as a clock time"
_LAST_HOUR = 36  # a night may run on as 25, 26 and so on
_QUARTERS = (0, 15, 30, 45)


def are_fractions(values: Array) -> bool:
    """Whether numbers look like a spreadsheet's times, where 0.5 is noon, perhaps after a date."""
    if not (values % 1).any():
        return False
    dated = 30_000 < values.min() < 80_000 and np.ptp(values) <= 1
    minutes = values * DAY
    overnight = values.min() < 1 and values.max() < 2 and np.allclose(minutes, minutes.round(-1))
    return bool(values.max() <= 1 or dated or (overnight and (values * 100 % 1 > 0.01).any()))


def are_padded(texts: list[str]) -> bool:
    """Whether cells are as in 0830 and 1700, as nobody writes a number of minutes."""
    valid = all(re.fullmatch(r"([01]\d|2[0-4])[0-5]\d|0", text) for text in texts)
    return valid and any(text[0] == "0" and text >= "0100" for text in texts) and max(texts) >= "05"


def on_clock(values: Array, texts: list[str]) -> tuple[Array, str]:
    """Minutes from midnight, with NaN for what is no time of day; and any doubt about them."""
    if are_fractions(values) or (values.max() < 2 and (values % 1).any()):
        days = values - np.floor(values.min()) if values.min() > 2 else values
        return np.round(days * DAY), ""
    if 2 * (values >= 100).sum() > (values > 0).sum():
        return _from_hundreds(values, texts)
    return from_hours(values, texts)


def _from_hundreds(values: Array, texts: list[str]) -> tuple[Array, str]:
    """830 is 08:30. But 540 and 1020 are more likely to count the minutes from midnight."""
    hour, minute = np.divmod(values, 100)
    times = np.where(_are_hundreds(values), 60 * hour + minute, np.nan)
    if (values % 15).any() or values.max() > DAY or are_padded(texts):
        return times, ""
    if not np.isin(minute, _QUARTERS).all():
        return np.full_like(values, np.nan), ""
    return times, _read_as(texts, times, values.argmax())


def from_hours(values: Array, texts: list[str]) -> tuple[Array, str]:
    """As `on_clock`, for hours. 8.30 and 8.5 are both 08:30: all the numbers decide together."""
    hour = np.floor(values)
    hundredths = np.round(100 * (values - hour), 6)
    like_minutes = np.isin(hundredths, _QUARTERS[1:])
    like_decimals = np.isin(hundredths, (25, 50))
    only_decimals = (hundredths >= 60) | (hundredths % 1 > 0)
    two_digits = np.array([bool(re.search(r"[.,]\d\d$", text)) for text in texts])
    if only_decimals.any() or not hundredths[~like_decimals].any():
        times = np.round(60 * values)
        unsure = like_minutes if only_decimals.any() else two_digits & like_decimals
    else:
        times = 60 * hour + hundredths
        unsure = (hundredths > 0) & ~like_minutes & ~(two_digits & like_minutes.any())
    times[(values < 0) | (values > _LAST_HOUR)] = np.nan
    unsure &= ~np.isnan(times)
    return times, _read_as(texts, times, unsure.argmax()) if unsure.any() else ""


def _read_as(texts: list[str], times: Array, at: np.intp) -> str:
    return (
        f"{texts[at]} is read as {clock_time(times[at])}; if it is another time, write the opening "
        "hours with a colon"
    )


def _are_hundreds(values: Array) -> Array:
    return (values % 1 == 0) & (values % 100 < 60) & (values >= 0) & (values <= 100 * _LAST_HOUR)


def may_be_times(values: Array) -> bool:
    """Whether every number could be a time of day."""
    return bool(values.min() >= 0 and (values.max() <= 24 or _are_hundreds(values).all()))


def doubt(top: TOP, units: Mapping[str, str]) -> str:
    """A warning if windows that were read as plain numbers look like times of day, or nothing."""
    windows = top.windows[top.customers]
    if not (np.isfinite(windows) & (windows > 0)).any():  # only the depot has hours
        windows = top.windows
    opens, closes = (times[np.isfinite(times) & (times > 0)] for times in windows.T)
    values = np.concatenate([opens, closes])
    if not len(values) or units.get("opening hours") in ("minutes", "seconds"):
        return ""
    if np.median(values) <= 24 and np.mean(values <= _LAST_HOUR) >= 0.75:
        values = values[values <= _LAST_HOUR]  # without a 1440 or a 9999 that means "never"
        suspect = np.mean(values <= 24) >= 0.75 and _like_hours(top, units, opens, values.max())
    else:
        suspect = _like_hundreds(top, opens, values)
    if not suspect:
        return ""
    return (
        f"the opening hours, {values.min():g} to {values.max():g}, look like hours of the day, but "
        f"are read as times since the start; {ADVICE}"
    )


def _like_hours(top: TOP, units: Mapping[str, str], opens: Array, latest: float) -> bool:
    """Whether numbers up to 24 are out of scale with the other times, or look like a shop's."""
    visits = 0 if top.service_times is None else top.service_times.max()
    travel = units.get("travel")
    small_units = {units.get("visits"), travel} & {"minutes", "seconds"}
    km_a_minute = travel in ("km", "miles") and (top.speed or 2) < 2
    long_shift = 120 <= top.tmax <= DAY or (top.tmax > 48 and latest >= 12)
    if small_units or km_a_minute or long_shift or visits >= min(latest, 15):
        return True
    all_in_hours = top.windows[top.starts, 0].min() > 0 and top.tmax > 12  # from 8 until 17, say
    daytime = latest >= 12 and (np.median(opens) >= 6 if len(opens) else top.tmax <= 12)
    return bool(daytime and not all_in_hours)


def _like_hundreds(top: TOP, opens: Array, values: Array) -> bool:
    """Whether numbers are as in 830 and 1700, and not as in 540 and 1020, which count minutes."""
    if not _are_hundreds(values).all() or values.max() > 2400 or np.median(values) < 100:
        return False
    round_times = np.mean(np.isin(values % 100, (*_QUARTERS, 59))) >= 0.75
    past_midnight = values.max() > DAY  # if they were minutes
    out_of_reach = (np.median(opens) if len(opens) else values.min()) > top.tmax
    if round_times and past_midnight and top.tmax <= DAY and len(opens):
        return True
    if out_of_reach and values.max() >= 900:
        return bool(round_times or past_midnight)
    late = len(opens) and np.median(opens) >= 600 and values.max() >= 1000
    return bool(late and round_times and (past_midnight or (values % 30).any()))
