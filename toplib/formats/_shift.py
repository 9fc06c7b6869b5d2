"""Opening hours come round every day. This finds the one window of each place in a shift."""

from typing import Any

import numpy as np

from toplib.core.problems import TOP
from toplib.core.validate import Array
from toplib.formats import hours
from toplib.formats.account import Account
from toplib.formats.hours import DAY


def on_the_clock(fields: dict[str, Any], time_zero: str | float | None, account: Account) -> TOP:
    """The TOP whose windows, and perhaps its Tmax, were clock times.

    Its `time_windows` come as minutes from midnight, with NaN for a blank opening.
    """
    times = fields["time_windows"]
    timeless: dict[str, Any] = fields | {"time_windows": None, "tmax": 0}
    starts = TOP(**timeless).starts
    zero = _time_zero(times, time_zero, starts)
    account.time_zero = zero / 60
    account.units["opening hours"] = "minutes"
    tmax = fields["tmax"]
    home_by = hours.minutes(tmax)
    if home_by is not None:
        tmax = home_by - zero if home_by > zero else home_by + DAY - zero
    top = TOP(**timeless).replace(tmax=tmax, time_zero=zero / 60)
    opens, closes = times.T
    overnight = np.isfinite(closes) & (closes >= DAY - 1)
    if time_zero is None and not (opens[starts] > 0).any() and overnight.any():
        account.warnings.append(
            "time 0 is the earliest opening from midnight on; if routes leave at another time, "
            "pass time_zero= (--time-zero)"
        )
    return top.replace(time_windows=_in_shift(top, times, zero, account))


def _time_zero(times: Array, given: str | float | None, starts: list[int]) -> float:
    """When routes leave, in minutes from midnight.

    Unless given, it is when the start opens, or if that is blank the earliest opening of all.
    """
    for opens in (times[starts, 0], times[:, 0]):
        if given is None and not np.isnan(opens).all():
            return float(np.nanmin(opens))
    zero = hours.leaving(given)
    if zero is None:
        raise ValueError(f"time_zero must be a clock time such as '09:00', not {given!r}")
    return zero


def _next_windows(times: Array, zero: float) -> Array:
    """Each place's next window, as minutes after time 0.

    Hours that name a later day, as 33:00 does, or that last over a day, do not come round.
    """
    opens, closes = np.nan_to_num(times, posinf=np.inf).T
    since_yesterday = (closes > zero + DAY) & (opens <= DAY) & (closes - opens <= DAY)
    shifted = times - zero
    shifted[closes < zero] += DAY
    shifted[since_yesterday] -= DAY
    return np.nan_to_num(shifted, posinf=np.inf).clip(min=0)


def _in_shift(top: TOP, times: Array, zero: float, account: Account) -> Array:
    """Each place's next window, mended where the length of the shift says more."""

    def warn(places: Array, doubt: str) -> None:
        if places.any():
            others = f" (and {places.sum() - 1} more)" if places.sum() > 1 else ""
            account.warnings.append(f"{top.mention(int(places.argmax()))}{others} {doubt}")

    windows = _next_windows(times, zero)
    opens, closes = (times - zero).T
    length = closes - opens

    # Hours that begin and end at one time mean all day for a start, and else an appointment.
    is_start = np.isin(np.arange(top.n), top.starts)
    daily = (times[:, 0] <= DAY) & (length <= DAY)
    all_day = daily & ((length >= DAY - 1) | (is_start & (length == 0)))
    windows[all_day, 0] = 0
    windows[all_day, 1] = np.where(closes < top.tmax, np.inf, closes)[all_day]
    instant = (length == 0) & ~all_day
    warn(instant, "closes as it opens, so a visit must begin just then; all day is 00:00-24:00")

    # With only one of its two times, a place may mean today or tomorrow.
    shift = min(top.tmax, windows[top.starts, 1].max()) if top.end == "start" else top.tmax
    opens_in_the_night = np.isinf(closes) & (opens + DAY <= min(shift, DAY / 2)) & ~is_start
    windows[opens_in_the_night, 0] = opens[opens_in_the_night] + DAY
    shut = np.isnan(opens) & (closes < 0) & (closes + DAY > np.clip(shift, DAY / 2, 0.75 * DAY))
    windows[shut, 0] = windows[shut, 1]
    warn(shut, "is taken to have shut before time 0; if it closes the next day, say when it opens")

    # A long shift may see a place open a second time, but a TOP has one window for each.
    again = windows[:, 1] + DAY - np.where(daily, length, 0)
    twice = daily & ~all_day & ~is_start & (again < shift)
    first = windows[:, 1] - windows[:, 0]
    kept = "longer" if shift < DAY else "first"
    warn(twice & (first > 0), f"is open twice within tmax, but only the {kept} window counts")
    later = twice & ((first == 0) | (shift < DAY)) & (shift - again > first) & ~instant
    windows[later] = np.c_[again, again + length][later]
    return windows
