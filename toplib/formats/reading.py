"""From a source's arguments and the user's keywords to an instance with its account."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from toplib.core import validate
from toplib.core.problems import MTSP, TOP, Problem
from toplib.formats import (
    _shift,
    _spare,
    chao,
    headless,
    hours,
    roles,
    sources,
    tables,
    toptw,
    tsplib,
)
from toplib.formats.account import Account
from toplib.formats.roles import _OF_TRIPS, HEADERS, Columns
from toplib.formats.sheets import _cell, is_number
from toplib.formats.text import FormatError, _MissingTmax


def read_quietly(
    source: sources._Source,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    time_zero: str | float | None = None,
    columns: Sequence[str | None] | None = None,
    **keywords: Any,
) -> Problem:
    """As `toplib.read`, but the warnings are only in the account."""
    validate.choice("decimal", decimal, (None, ".", ","))

    # A keyword either names a column, or overrides what the file says.
    named = {k: v for k, v in keywords.items() if k in HEADERS and isinstance(v, str | None)}
    overrides = {key: value for key, value in keywords.items() if key not in named}
    supplied = {key for key, value in overrides.items() if value is not None}
    if time_zero is not None or hours.minutes(overrides.get("tmax")) is not None:
        supplied.add("clock")
    for key in overrides.keys() & {"start", "end", "required"}:
        overrides[key] = _as_in_a_cell(overrides[key])
    # The file's column is not read where its values are overridden, but names may join a matrix.
    named = dict.fromkeys(overrides.keys() & HEADERS.keys() - {"names"}) | named
    if ("time_windows", None) in named.items():
        named = {"open": None, "close": None} | named
    listed = None if columns is None else headless.column_roles(columns)

    second_file = not isinstance(overrides.get("matrix"), np.ndarray | list | tuple | None)
    trips = {role: named.pop(role) for role in _OF_TRIPS if second_file and role in named}
    label, fields, account = _fields(source, named, listed, supplied, sheet, encoding, decimal)
    for role, header in named.items():
        if header is None:
            fields.pop(role, None)
    if "scores" not in fields and "scores" not in overrides:
        _drop_rules_of_a_top(fields, account)
    if second_file:
        second = overrides.pop("matrix")
        _, times, other = _fields(second, trips, None, {"points"}, None, encoding, decimal)
        fields |= tables.join(fields, account, times, other)
    elif "matrix" in supplied:
        account.units.pop("travel", None)
    fields = {"name": Path(label).stem if "." in label else ""} | fields | overrides
    return _instance(label, fields, account, time_zero, "clock" in supplied)


def _drop_rules_of_a_top(fields: dict[str, Any], account: Account) -> None:
    """A benchmark file that is read without its scores is an mTSP, which has no such limits."""
    if fields.pop("tmax", None) is not None:
        account.notes.append("without its scores this is an mTSP, so its Tmax is left out")
    if fields.pop("time_windows", None) is not None:
        account.warnings.append("its opening hours are left out, since an mTSP has none")


def _instance(
    label: str,
    fields: dict[str, Any],
    account: Account,
    time_zero: str | float | None,
    clock_given: bool,
) -> Problem:
    """The TOP or mTSP of these arguments. `clock_given` says that the caller gave a clock time."""
    # These came from the reader of a table, and are no arguments.
    on_clock = fields.pop("on_clock", False)
    blanks = fields.pop("blanks", ())
    keys = fields.pop("keys", {})
    size = fields.pop("size", 0)
    fields.pop("labels", None)

    matrix = fields.get("matrix")
    if matrix is not None and size not in (0, len(matrix)):
        raise FormatError(label, f"it has {size} points, the matrix {len(matrix)}")
    if isinstance(fields.get("scores"), int) and fields["scores"] == 1:
        fields["scores"] = np.ones(len(fields["coords"] if matrix is None else matrix))

    kind = TOP if "scores" in fields else MTSP
    if kind is TOP and "tmax" not in fields:
        raise _MissingTmax(label, "it has scores, so it is a TOP and needs tmax= (--tmax)")
    known = kind.__dataclass_fields__
    if unknown := [key for key in fields if key not in known or key == "account"]:
        key = min(unknown)
        if key in TOP.__dataclass_fields__:
            advice = _no_scores(account, keys)
        else:
            advice = validate.suggestion(key, {*known, *HEADERS} - {key})
        raise FormatError(label, f"{key!r} does not apply to this {kind.__name__}.{advice}")
    try:
        if on_clock:
            instance: Problem = _shift.on_the_clock(fields, time_zero, account)
        elif clock_given:
            what = "a tmax on the clock" if time_zero is None else "time_zero"
            raise ValueError(
                f"{what} needs opening hours that are clock times, such as 09:30"
                f"{_unread_hours(account, keys, kind)}"
            )
        else:
            instance = kind(**fields)
    except ValueError as error:
        raise FormatError(label, str(error)) from None
    for point, blank in blanks:
        if point not in instance.starts + instance.ends:
            raise blank
    if isinstance(instance, TOP) and "end" not in fields and instance.scores[-1] > 0:
        account.warnings.append(
            f"routes end at the last point, {instance.label(instance.n - 1)!r}, so its score is "
            "not collected; end='start' or 'anywhere' frees it"
        )
    account.close(instance)
    object.__setattr__(instance, "account", account)
    return instance


def _fields(
    source: sources._Source,
    named: Columns,
    listed: list[str | None] | None,
    supplied: Collection[str],
    tab: str | int | None,
    encoding: str | None,
    decimal: str | None,
) -> tuple[str, dict[str, Any], Account]:
    """A source's name, the arguments of the instance that it holds, and the account so far."""
    label, lines, sheets = sources.open_source(source, tab, encoding)
    for layout in (tsplib, toptw, chao):
        if lines and listed is None and layout.recognises(lines):
            for role, header in named.items():
                if header:
                    raise FormatError(
                        label, f"{role}= names a column, but a benchmark file has none"
                    )
            fields = layout.parse(lines)
            account = Account(label, notes=fields.pop("notes"), warnings=fields.pop("warnings", []))
            return label, fields, account
    candidates = [replace(sheet, supplied=supplied) for sheet in sheets]
    parse, sheet, at = tables.find(candidates, label, named, listed)
    sheet.account.source = sheet.source
    return label, parse(sheet, at, {**sheet.given, **named}, decimal), sheet.account


def _as_in_a_cell(point: Any) -> Any:
    """A point's name, or a list of them, spelt as the reader spells the file's."""
    if isinstance(point, list | tuple):
        return list(map(_as_in_a_cell, point))
    return _cell(point) if isinstance(point, str) else point


def _left_out(account: Account, cells: dict[str, list[str]]) -> dict[str, list[str]]:
    return {label: cells[label] for label in account.left_out if label in cells}


def _unread_hours(account: Account, cells: dict[str, list[str]], kind: type) -> str:
    """The columns of times that were left out and how to have them read, if there are any."""
    spare = _left_out(account, cells)
    likely = _spare.hour_roles(spare)
    timed = [label for label in spare if label in likely or _spare._are_on_clock(spare[label])]
    if not timed:
        return ""
    cause = f". Times are left out in {' and '.join(map(repr, timed))}"
    if kind is MTSP:
        return f"{cause}, and only a file with scores can have opening hours"
    if len(set(likely.values())) < len(timed):
        return f"{cause}; name the opening hours with open= and close="
    return f"{cause}; pass {', '.join(f'{role}={label!r}' for label, role in likely.items())}"


def _no_scores(account: Account, cells: dict[str, list[str]]) -> str:
    """The ways to get scores: all equal, or from a column of numbers that is no rule."""
    spare = _left_out(account, cells)
    timed = _spare.hour_roles(spare)
    numeric = [
        label
        for label in spare
        if label not in timed and all(map(is_number, filter(None, cells[label])))
        if roles.hint(label) in (None, "scores")
    ]
    column = f", or name one of {numeric} with scores=" if numeric else ""
    return f" No column of scores was found; for equal scores pass scores=1{column}."
