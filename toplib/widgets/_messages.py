"""What is wrong with a reading, or in doubt, for someone at the controls."""

from contextlib import suppress
from pathlib import Path

from toplib.core._clock import DAY, clock_time
from toplib.core.problems import TOP
from toplib.formats._outline import Column
from toplib.formats.roles import _OF_TRIPS, hint
from toplib.widgets import _typed
from toplib.widgets._reading import Keywords, Reading, closing
from toplib.widgets._wording import NO_SCORES, ROLES, of_second_file, reworded

_WAYS = (("x", "y"), ("lat", "lon"), _OF_TRIPS, ("position",))  # the roles that give travel


def error_of(
    reading: Reading, keywords: Keywords, columns: list[Column], problem: str | None
) -> str:
    """Why there is no instance to solve, or "" if there is one."""
    if reading.lacks_tmax:
        return "This file has scores, so its routes need a limit. Type one in “Tmax”."
    if reading.instance is None:
        error = _half_chosen(keywords, columns) or _worded(reading.error, keywords, problem)
    elif problem == "top" and not isinstance(reading.instance, TOP):
        error = f"This file has no scores. {NO_SCORES}"
    else:
        return ""
    return error if columns else error.replace(NO_SCORES, "Tick “equal scores”.")


def warnings_of(reading: Reading, keywords: Keywords, problem: str | None) -> list[str]:
    """The reader's doubts, and what the controls alone would not show."""
    instance = reading.instance
    if instance is None:
        return []
    doubts = [_worded(doubt, keywords, problem) for doubt in instance.account.warnings]
    if not isinstance(instance, TOP):
        return doubts
    like_scores = [header for header in instance.account.left_out if hint(header) == "scores"]
    if like_scores and keywords.get("scores") == 1:
        doubts.append(
            f"every point scores 1; to use {like_scores[0]!r}, choose score for it under “columns”"
        )
    closes = closing(instance)
    if closes < instance.tmax:
        leaving = reading.units.leaving
        when = f"{closes:g}" if leaving is None else clock_time(leaving + closes)
        end = instance.mention(instance.ends[0])
        doubts.append(f"{end} closes at {when}, so routes end by then, though “Tmax” is later")
    return doubts


def of_sheets(sheets: list[str], shown: object) -> str:
    """Which of a workbook's sheets is read, if it has others."""
    others = [repr(sheet) for sheet in sheets if sheet != shown]
    if shown not in sheets or not others:
        return ""
    more = ", ..." if len(others) > 5 else ""
    return (
        f"This is the sheet {shown!r}. Under “sheet” you can choose {', '.join(others[:5])}{more}"
    )


def of_shift(leaving: float, length: float, is_clock: bool, is_users: bool) -> str:
    """What goes after a Tmax, which was typed as minutes or as a time of day."""
    if is_clock:
        return f"{length:g} minutes from {clock_time(leaving)}"
    days = f", day {(leaving + length) // DAY + 1:g}" if length >= DAY else ""
    words = f"minutes: {clock_time(leaving)} to {clock_time(leaving + length)}{days}"
    if is_users:
        with suppress(ValueError):  # 600 may have been meant as 06:00, but 480 was not
            words += f". For the time of day, type {_typed.hour(f'{length:g}')}"
    return words


def _worded(message: str, keywords: Keywords, problem: str | None) -> str:
    words = reworded(message, problem)
    second = keywords.get("matrix")
    if isinstance(second, str) and words.startswith(Path(second).name):
        return of_second_file(words)
    return words


def _half_chosen(keywords: Keywords, columns: list[Column]) -> str:
    """What a user who is choosing the columns of the places has still to choose, if anything."""
    if not columns or not keywords.keys() & {"columns", *ROLES} - {"scores"}:
        return ""
    roles = {column.role for column in columns}
    if any(roles.issuperset(way) for way in _WAYS):
        return ""
    for way in _WAYS:
        if roles.intersection(way):
            missing = " and ".join(ROLES[role] for role in way if role not in roles)
            return f"Choose {missing} too, under “columns”."
    if "columns" in keywords and "matrix" not in keywords:
        return "Choose x and y, or latitude and longitude, under “columns”."
    return ""
