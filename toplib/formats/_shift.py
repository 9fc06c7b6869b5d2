"""Opening hours come round every day. This finds the one window of each place in a shift."""

from typing import Any

import numpy as np

from toplib.core.problems import TOP
from toplib.core.validate import Array
from toplib.formats import hours
from toplib.formats.account import Account
from toplib.formats.hours import DAY


def on_the_clock(fields: dict[str, Any], time_zero: str | None, account: Account) -> TOP:
    """The TOP whose windows, and perhaps its Tmax, were clock times."""
    times, last = fields["time_windows"], hours.minutes(fields["tmax"])
    timeless: dict[str, Any] = fields | {"time_windows": None, "tmax": 0}
    starts = TOP(**timeless).starts
    windows, zero = hours.from_time_zero(times, time_zero, starts)
    account.time_zero, account.units["opening hours"] = zero / 60, "minutes"
    tmax = fields["tmax"]
    if last is not None:
        tmax = last - zero if last > zero else last + DAY - zero
    top = TOP(**timeless | {"tmax": tmax})
    opens, closes = times.T
    overnight = np.isfinite(closes) & (closes >= DAY - 1)
    if time_zero is None and not (opens[starts] > 0).any() and overnight.any():
        account.warnings.append(
            "time 0 is the earliest opening from midnight on; if routes leave at another time, "
            "pass time_zero= (--time-zero)"
        )
    return top.replace(time_windows=_in_shift(top, times, zero, windows, account))


def _in_shift(top: TOP, times: Array, zero: float, windows: Array, account: Account) -> Array:
    """Each place's next window, mended where the length of the shift says more."""

    def warn(places: Array, doubt: str) -> None:
        if places.any():
            others = f" (and {places.sum() - 1} more)" if places.sum() > 1 else ""
            account.warnings.append(f"{top.mention(int(places.argmax()))}{others} {doubt}")

    opens, closes = (times - zero).T
    length = closes - opens
    is_start = np.isin(np.arange(top.n), top.starts)
    daily = (times[:, 0] <= DAY) & (length <= DAY)
    all_day = daily & ((length >= DAY - 1) | (is_start & (length == 0)))
    windows[all_day, 0] = 0
    windows[all_day, 1] = np.where(closes < top.tmax, np.inf, closes)[all_day]
    instant = (length == 0) & ~all_day
    warn(instant, "closes as it opens, so a visit must begin just then; all day is 00:00-24:00")

    shift = min(top.tmax, windows[top.starts, 1].max()) if top.end == "start" else top.tmax
    opens_in_the_night = np.isinf(closes) & (opens + DAY <= min(shift, DAY / 2)) & ~is_start
    windows[opens_in_the_night, 0] = opens[opens_in_the_night] + DAY
    shut = np.isnan(opens) & (closes < 0) & (closes + DAY > np.clip(shift, DAY / 2, 0.75 * DAY))
    windows[shut, 0] = windows[shut, 1]
    warn(shut, "is taken to have shut before time 0; if it closes the next day, say when it opens")

    again = windows[:, 1] + DAY - np.where(daily, length, 0)
    twice = daily & ~all_day & ~is_start & (again < shift)
    first = windows[:, 1] - windows[:, 0]
    kept = "longer" if shift < DAY else "first"
    warn(twice & (first > 0), f"is open twice within tmax, but only the {kept} window counts")
    later = twice & ((first == 0) | (shift < DAY)) & (shift - again > first) & ~instant
    windows[later] = np.c_[again, again + length][later]
    return windows
