"""Columns whose headers give no role, but which look like opening hours or like names."""

import re
from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from toplib.core._clock import DAY
from toplib.core.validate import Array
from toplib.formats import _bare_hours, hours, roles
from toplib.formats.account import _KM
from toplib.formats.sheets import counts_up, spell

_EDGES = {
    "open": "from|after|starts?|begins?|desde|inicio|von|ab|beginn|debut|dalle|inizio|van|vanaf",
    "close": "until|till?|to|by|before|ends?|finish|hasta|fin|ate|fim|bis|ende|alle|fine|tot",
}


def hour_roles(columns: Mapping[str, list[str]]) -> dict[str, str]:
    """The likely role of each column that looks like opening hours. They come by header, in order.

    Plain numbers could be anything, so they need a header such as "until", or a likely neighbour.
    """
    filled = {
        label: [text for text in texts if text not in hours._NEVER]
        for label, texts in columns.items()
        if _may_head_hours(label)
    }
    filled = {label: texts for label, texts in filled.items() if texts}
    found: dict[str, str] = {}
    for first, second in pairwise(filled):
        if first not in found and _are_a_pair(first, second, filled):
            found |= {first: "open", second: "close"}
    for label, texts in filled.items():
        if (edge := _edge(label)) and (_are_times(texts) or _are_hours(_numbers(texts), 6, 24)):
            found[label] = edge
        elif _are_spans(texts):
            found[label] = "time_windows"
    return {label: found[label] for label in filled if label in found}


def _may_head_hours(label: str) -> bool:
    """Whether a header leaves it open, as "price from" and "distance to" do not."""
    is_distance = roles.unit(label) in _KM or re.search("(?i)dist", label)
    return not is_distance and roles.hint(label) not in ("scores", "required", "")


def _edge(label: str) -> str | None:
    """The end of a window that a header's first or last word names, if it names one."""
    words = roles.words(label)
    for word in words[-1:] + words[:1]:
        for role, spelt in _EDGES.items():
            if re.fullmatch(spelt, word):
                return role
    return None


def _numbers(texts: list[str]) -> Array:
    return np.array([spell(text.replace(",", "."), ".") for text in texts], dtype=float)


def _are_a_pair(first: str, second: str, filled: Mapping[str, list[str]]) -> bool:
    """Whether two neighbours are an opening and a closing, by their headers or by their cells."""
    opens, closes = _numbers(filled[first]), _numbers(filled[second])
    both = np.concatenate([opens, closes])
    if (_edge(first), _edge(second)) == ("open", "close") and (both >= 0).all():
        return bool(both.max() <= DAY or _bare_hours.may_be_times(both))
    if _are_on_clock(filled[first]) and _are_on_clock(filled[second]):
        return True
    if len(both) < 6:
        return False
    if _are_hundreds(opens) and _are_hundreds(closes):  # round prices have no half hours
        is_a_day = _are_hours(opens / 100 // 1, 6, 12) and _are_hours(closes / 100 // 1, 15, 24)
        return bool(is_a_day or ((both % 100).any() and both.max() >= 1200))
    return _are_hours(opens, 6, 12) and _are_hours(closes, 15, 24) and opens.max() <= 16


def _are_times(texts: list[str]) -> bool:
    return _are_on_clock(texts) or _are_hundreds(_numbers(texts))


def _are_on_clock(texts: list[str]) -> bool:
    """Whether most cells are as in 09:30 or 5 pm. A date before the time makes it a record."""
    times = [text for text in texts if len(text) < 16 and hours._time_of_day(text) is not None]
    return 2 * len(times) > len(texts)


def _are_hundreds(values: Array) -> bool:
    """Whether numbers are as in 830 and 1700."""
    if not _bare_hours._are_hundreds(values).all() or values.max() > 2400:
        return False
    round_times = np.isin(values % 100, (*_bare_hours._QUARTERS, 59))
    return bool(np.median(values) >= 100 and round_times.mean() >= 0.75)


def _are_hours(values: Array, early: float, late: float) -> bool:
    """Whether numbers are as in 8, 8.5 and 8.30, with the middle one between two hours."""
    round_times = np.isin(np.round(100 * values) % 100, (*_bare_hours._QUARTERS, 25, 50, 75))
    if not (round_times & (values >= 0) & (values <= 24)).all() or counts_up(values.tolist()):
        return False
    return bool(early <= np.median(values) <= late)


def _are_spans(texts: list[str]) -> bool:
    """Whether most cells are as in 09:00-17:00, 900-1700 or 9-17."""
    spans = [parts for parts in map(hours._UNTIL.split, texts) if len(parts) == 2 and all(parts)]
    if 2 * len(spans) <= len(texts):
        return False
    opens, closes = map(list, zip(*spans))
    is_a_day = _are_hours(_numbers(opens), 6, 12) and _are_hours(_numbers(closes), 15, 24)
    in_hundreds = _are_hundreds(_numbers(opens + closes)) and _numbers(closes).max() >= 1200
    return bool(is_a_day or in_hundreds or _are_on_clock(closes))


def are_names(label: str, texts: list[str]) -> bool:
    """Whether a column has other words in each row, under a header that hints at no rule."""
    is_worded = all(re.search(r"[^\W\d_]", text) and text not in hours.YES_OR_NO for text in texts)
    if not is_worded or len(set(texts)) < len(texts) or not label or roles.hint(label):
        return False
    return not (_are_on_clock(texts) or _are_spans(texts))
