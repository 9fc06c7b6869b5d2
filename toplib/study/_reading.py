"""From a DataFrame or a file of runs, ours or another program's, to columns that we know."""

import json
import re
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from toplib.core import validate
from toplib.formats import sources
from toplib.formats.roles import key
from toplib.formats.runs import to_json
from toplib.formats.sheets import Row, Sheet, _cell, _decimal_mark, as_text, is_number, spell
from toplib.formats.text import MOST_ROWS, FormatError, unprotect
from toplib.study import _columns

_NO_NUMBER = re.compile(
    r"(?i)[-–—?]*|#?n[./]?a\.?|nan|none|null|[+-]?(inf(inity)?|∞)|#\w+.*|fail(ed|ure)?|err(or)?|"
    r"time[ _-]?(out|limit)|tle?|oom|dnf|crash(ed)?|infeasible|invalid|no[ _]solution"
)
_NO_SETTING = re.compile(r"(?i)\s*|[-–—]|#?n/?a|nan|null")
_FAILED = "(?i)err|fail|fehl|crash|infeas|infact|invalid|unknown|no[ _]?sol|killed|abort|oom"
_FALSE = r"(?i)0|false|falso|falsch|faux|no?|nein|non|n[aã]o"
_TOTALS = r"(?i)(average|avg|mean|total|sum|media|m[eé]dia|promedio|moyenne|mittelwert|summe)[.:]?"
_CLOCK = re.compile(r"(\d+):(\d\d):(\d\d(?:[.,]\d+)?)")
_TEXTS = ("instance", "method", "fingerprint", "problem", "code", "toplib", "set", "status")
_NUMBERS = ("objective", "best_known", "vehicles", "tmax")
_TIMES = ("seconds", "time_limit")
_MOST_TITLE_ROWS = 50


class Reading(NamedTuple):
    """The runs of a source.

    Attributes:
        runs: A column for each role that the source has, and `failed`. There are always `instance`,
            `method`, `code`, `seed`, `objective` and `seconds`.
        parameters: For the same rows, numbers and texts, or None where one was not given.
        head: That of the objective's column.
        notes: What was decided on the way.
        doubts: What the user should be warned of.
        original: The DataFrame, or the suffix and the bytes of a file, to read again.
    """

    runs: pd.DataFrame
    parameters: pd.DataFrame
    head: str
    notes: list[str]
    doubts: list[str]
    original: pd.DataFrame | tuple[str, bytes]


def read_runs(
    source: Any,
    columns: Mapping[str, str] | None = None,
    parameters: Sequence[str] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Reading:
    """The runs in a DataFrame or a file. The keywords are those of `Study`."""
    validate.choice("decimal", decimal, (None, ".", ","))
    chosen = _columns.checked_roles(columns)
    original = _opened(source)
    if isinstance(original, pd.DataFrame):
        origin = Sheet("DataFrame", [], item="row")
        table = original.rename(columns=str)
    else:
        name, data = original
        origin, table = _table_in(name, data, chosen, sheet, encoding)
        original = (".xlsx" if data.startswith(b"PK") else ".csv"), data
    table = _unpacked(table, origin)
    heads = _heads(table, origin, chosen)
    table = _only_runs(table, heads, origin)
    runs = _by_role(table, heads, origin, decimal)
    settings = _parameters(table, runs, heads, parameters, origin, decimal)
    account = origin.account
    notes = [f"{note[0].upper()}{note[1:]}." for note in account.notes]
    runs = runs.drop(columns="time_limit", errors="ignore").reset_index(drop=True)
    settings = settings.reset_index(drop=True)
    return Reading(runs, settings, heads["objective"], notes, account.warnings, original)


def _opened(source: Any) -> pd.DataFrame | tuple[str, bytes]:
    """A DataFrame with plain rows, or the name and the bytes of a file that is not as we write."""
    if isinstance(source, pd.DataFrame):
        return source.reset_index(drop=not any(source.index.names), allow_duplicates=True)
    name, data = sources.content(source)
    is_ours = data.startswith(b"format,instance,") and b"\r" not in data
    if is_ours and isinstance(source, str | PathLike) and Path(source).suffix != ".gz":
        from toplib.experiments import load_experiment

        return load_experiment(source)
    if not data.startswith(b"PK") and data.count(b"\n") > MOST_ROWS:
        raise FormatError(name, f"it has over {MOST_ROWS:,} rows; pass pandas.read_csv(path)")
    return name, data


def _table_in(
    name: str, data: bytes, chosen: dict[str, str], tab: str | int | None, encoding: str | None
) -> tuple[Sheet, pd.DataFrame]:
    """The cells under the header that names an instance and an objective, by their lines."""
    _, _, candidates = sources.open_source({"name": name, "content": data}, tab, encoding)
    found: dict[str, tuple[Sheet, int]] = {}
    nearest: list[str] = []
    for sheet in candidates:
        for at, row in enumerate(sheet.rows[:_MOST_TITLE_ROWS]):
            heads = [as_text(cell) for cell in row.cells]
            roles = _columns.roles_of(heads, chosen)
            is_sentence = sheet.separator == " " and "method" not in roles and at > 0
            if roles.get("instance") and roles.get("objective") and not is_sentence:
                found[sheet.source] = sheet, at
                break
            if sheet.separator != " " and len(heads) > len(nearest):
                nearest = heads
        if found and sheet.separator:
            break
    if not found:
        raise _no_header(name, nearest, chosen)
    if len(found) > 1:
        titles = " and ".join(source.rpartition("sheet ")[2] for source in found)
        raise FormatError(name, f"sheets {titles} each hold runs; pass sheet= to choose")
    ((sheet, at),) = found.values()
    sheet.pass_over(sheet.rows[:at])
    header = sheet.rows[at]
    rows = [row for row in sheet.below(at) if row.cells != header.cells]  # files may be joined
    for row in rows:
        if row.width > header.width and sheet.separator:
            cause = f"it has {row.width} cells, and the header {header.width}"
            raise sheet.error(row, f"{cause}; a cell that holds {sheet.separator!r} needs quotes")
    cells = [(row.cells + [""] * header.width)[: header.width] for row in rows]
    heads = [header.text(i) for i in range(header.width)]
    return sheet, pd.DataFrame(cells, [row.number for row in rows], heads, dtype=object)


def _no_header(name: str, heads: list[str], chosen: dict[str, str]) -> FormatError:
    roles = _columns.roles_of(heads, chosen)
    lacking = [role for role in chosen if not roles.get(role)]
    if lacking:
        return FormatError(name, f"there is no column {chosen[lacking[0]]!r} among {heads}")
    role = "objective" if "instance" in roles else "instance"
    return FormatError(
        name,
        f"no column of {heads} is known as the {role}; name it, as in columns={{{role!r}: ...}}. "
        "Each run needs a row of its own: pandas.melt makes those from a column for each method",
    )


def _unpacked(table: pd.DataFrame, origin: Sheet) -> pd.DataFrame:
    """An experiment's file that a spreadsheet saved again, with a column for each option."""
    if not {"fingerprint", "options", "stats", "seed"} <= set(table):
        return table
    options, counts = (
        pd.DataFrame(_parsed(table[head], origin), table.index) for head in ("options", "stats")
    )
    before = [head for head in ("instance", "fingerprint", "method") if head in table]
    after = table.drop(columns=[*before, "options", "stats"])
    after = after[["seed", *after.columns.drop("seed")]]
    return pd.concat([table[before], options, after, counts.filter(["history"])], axis=1)


def _parsed(cells: pd.Series, origin: Sheet) -> list[Any]:
    """The lists or dicts that the cells of a column are, or spell. A blank is an empty dict."""
    values = []
    for number, cell in cells.items():
        if isinstance(cell, str) and cell:
            try:
                cell = json.loads(re.sub(r"\b(None|nan)\b|-?\binf\b", "null", cell))
            except ValueError:
                cause = f"column {cells.name!r} holds {cell[:40]!r}, which is cut short or damaged"
                raise origin.error(Row(number, []), cause) from None
        values.append(cell if isinstance(cell, list | dict) else {})
    return values


def _heads(table: pd.DataFrame, origin: Sheet, chosen: dict[str, str]) -> dict[str, str]:
    """The one head of each role."""
    roles = _columns.roles_of(list(table), chosen)
    if not all(roles.get(role) for role in ("instance", "objective", *chosen)):
        raise _no_header(origin.source, list(table), chosen)
    for role, fits in roles.items():
        if len(fits) > 1 or list(table).count(fits[0]) > 1:
            raise FormatError(
                origin.source,
                f"columns {' and '.join(map(repr, fits))} may each be the {role}; give them "
                f"different heads, and choose with columns={{{role!r}: {fits[0]!r}}}",
            )
    return {role: fits[0] for role, fits in roles.items()}


def _only_runs(table: pd.DataFrame, heads: dict[str, str], origin: Sheet) -> pd.DataFrame:
    """The table without its totals and footnotes."""
    table = table.loc[:, ~table.columns.duplicated()]
    instance, objective = (_texts(table[heads[role]]) for role in ("instance", "objective"))
    method = _texts(table[heads["method"]]) if "method" in heads else instance
    is_total = instance.str.fullmatch(_TOTALS) | (instance == "") & method.str.fullmatch(_TOTALS)
    is_remark = (objective == "") & ((instance == "") | (method == ""))
    is_remark |= (objective == "") & instance.str.startswith("#")
    is_remark.iloc[:1] |= (instance == "")[:1] & ~objective[:1].map(is_number).astype(bool)  # units
    aside = is_total | is_remark
    for role, cells in (("instance", instance), ("method", method)):
        for number in table.index[(cells == "") & ~aside][:1]:
            raise origin.error(Row(number, []), f"column {heads[role]!r} has no value")
    if aside.all():
        raise FormatError(origin.source, "there are no runs")
    if aside.any():
        first = table.index[aside][0]
        origin.note(f"left out as totals or remarks: {aside.sum()}, from {origin.item} {first} on")
    return table[~aside]


def _by_role(
    table: pd.DataFrame, heads: dict[str, str], origin: Sheet, decimal: str | None
) -> pd.DataFrame:
    runs = pd.DataFrame({"code": "", "seed": None, "seconds": np.nan}, table.index)
    measured = [heads[role] for role in (*_NUMBERS, *_TIMES) if role in heads]
    decimal = decimal or _shown_mark(table[measured])
    for role, head in heads.items():
        if role in _TEXTS:
            runs[role] = _texts(table[head])
        elif role in _NUMBERS:
            runs[role] = _numbers(table[head], origin, decimal)
        elif role in _TIMES:
            runs[role] = _seconds(table[head], origin, decimal)
    if "method" not in heads:
        runs["method"] = Path(origin.source.split(",")[0]).stem
        origin.note(f"no column names a method, so all runs are of {runs.method.iloc[0]!r}")
    if "seed" in heads:
        runs["seed"] = _values(table[heads["seed"]], ".")
    if "history" in heads and "fingerprint" in heads:
        runs["history"] = pd.Series(_parsed(table["history"], origin), table.index, dtype=object)
    if "problem" in heads:
        spelt = runs.problem.str.lower().str.replace(r"\W|mtsp", "", regex=True)
        runs["problem"] = spelt.map({each.lower(): each for each in _columns.PROBLEMS}).fillna("")

    runs["failed"] = runs.objective.isna()
    if "status" in heads:
        no_route_fits = (runs.status == "infeasible") & (runs.objective == 0)  # a TOP's answer
        runs["failed"] |= runs.pop("status").str.contains(_FAILED) & ~no_route_fits
    if "feasible" in heads:
        runs["failed"] |= _texts(table[heads["feasible"]]).str.fullmatch(_FALSE)
    return runs


def _texts(cells: pd.Series) -> pd.Series:
    """A column as labels on one line, which are empty where it has no value."""
    codes, values = pd.factorize(cells)
    texts = [" ".join(unprotect(as_text(_cell(value))).split()) for value in values]
    return pd.Series(np.array([*texts, ""], object)[codes], cells.index, dtype=object)


def _shown_mark(table: pd.DataFrame) -> str | None:
    """The decimal mark of some columns, if they show just one."""
    cells = pd.unique(table.select_dtypes(exclude="number").to_numpy().ravel())
    marks = {_decimal_mark(cell) for cell in cells if isinstance(cell, str)} - {None}
    return marks.pop() if len(marks) == 1 else None


def _numbers(cells: pd.Series, origin: Sheet, decimal: str | None) -> pd.Series:
    """A column's finite numbers, with NaN for a blank and for a word such as "failed"."""
    if cells.dtype.kind in "iuf":
        return cells.astype(float).replace([np.inf, -np.inf], np.nan)
    cells = cells.dropna().map(_cell).reindex(cells.index)
    spelt = [
        (Row(number, []), str(cells.name), cell)
        for number, cell in cells.dropna().drop_duplicates().items()
        if not (isinstance(cell, str) and _NO_NUMBER.fullmatch(cell))
    ]
    values = dict(zip((cell for _, _, cell in spelt), origin.numbers(spelt, decimal)))
    return pd.Series([values.get(cell, np.nan) for cell in cells], cells.index, dtype=float)


def _seconds(cells: pd.Series, origin: Sheet, decimal: str | None) -> pd.Series:
    """A column of times, in the unit of its head, or as in "1.5 s" and "0:01:30"."""
    if cells.dtype.kind == "m":
        return cells.dt.total_seconds()
    unit = _columns.seconds_in(str(cells.name))

    def plain(cell: Any) -> Any:
        if not isinstance(cell, str):
            return cell
        if clock := _CLOCK.fullmatch(cell):
            hours, minutes, seconds = (float(part.replace(",", ".")) for part in clock.groups())
            return (3600 * hours + 60 * minutes + seconds) / unit
        return re.sub(r"(?<=\d) ?(s|secs?)$", "", cell) if unit == 1 else cell

    return unit * _numbers(
        cells if cells.dtype.kind in "iuf" else cells.map(plain), origin, decimal
    )


def _values(cells: pd.Series, decimal: str | None) -> pd.Series:
    """A parameter's values as whole numbers, other numbers and texts, and None for a blank."""

    def plain(cell: Any) -> Any:
        if isinstance(cell, str) and is_number(cell):
            if re.fullmatch(r"-?\d+", cell):
                return int(cell)
            number = spell(cell, decimal or _decimal_mark(cell) or ("," if "," in cell else "."))
            cell = cell if number is None else number
        if isinstance(cell, bool | np.bool_):
            return str(cell)
        if isinstance(cell, str):
            return None if _NO_SETTING.fullmatch(cell) else " ".join(unprotect(cell).split())
        if isinstance(cell, int | float | np.number):
            return int(cell) if float(cell).is_integer() else float(cell)
        return str(cell)

    if cells.dtype == object:
        cells = cells.map(lambda cell: to_json(cell) if isinstance(cell, list | dict) else cell)
    codes, values = pd.factorize(cells)
    plains = np.array([*map(plain, values), None], object)
    return pd.Series(plains[codes], cells.index, dtype=object)


def _parameters(
    table: pd.DataFrame,
    runs: pd.DataFrame,
    heads: dict[str, str],
    named: Sequence[str] | None,
    origin: Sheet,
    decimal: str | None,
) -> pd.DataFrame:
    """The settings of each run: those that are `named`, or else those that can be told."""
    others = [head for head in table if head not in heads.values()]
    if named is not None:
        named = [named] if isinstance(named, str) else list(named)
        for head in named:
            validate.choice(
                "a parameter", head, [*others, *filter(None, [heads.get("time_limit")])]
            )
        found = pd.DataFrame({head: _values(table[head], decimal) for head in named}, table.index)
        found = found.filter(others)
    else:
        sure = _options(table, others) if "fingerprint" in heads else []
        others = [head for head in others if head in sure or _columns.may_be_parameter(head)]
        values = pd.DataFrame({head: _values(table[head], decimal) for head in others}, table.index)
        if "stats_iterations" in table and "iterations" in values:
            values["iterations"] = values.iterations.mask(_are_counts(table, runs, sure), None)
            sure = [*sure, "iterations"]
        cases = [runs[role].astype(str) for role in ("vehicles", "tmax") if role in runs]
        by_case = runs.assign(instance=runs.instance.str.cat(cases) if cases else runs.instance)
        found = _columns.parameters_among(values, by_case, sure)
        if "fingerprint" not in heads and others:
            origin.note(
                f"taken as parameters: {', '.join(found) or 'no column'}; left out: "
                f"{', '.join(head for head in others if head not in found) or 'none'}. "
                "Choose others with parameters="
            )
    if "time_limit" in runs:
        found["time_limit"] = _values(runs.time_limit, None)
    budgets = {head: "iterations" for head in found if key(head) == "iterations"}
    return found.rename(columns=budgets).astype(object).where(lambda cells: cells.notna(), None)


def _options(table: pd.DataFrame, others: list[str]) -> list[str]:
    """The columns of an experiment's own table that lie between `method` and `seed`."""
    order = list(table)
    if "method" not in order or "seed" not in order:
        return []
    return [head for head in order[order.index("method") : order.index("seed")] if head in others]


def _are_counts(table: pd.DataFrame, runs: pd.DataFrame, options: list[str]) -> pd.Series:
    """Where `iterations` is what a run made. Joined experiments have that and a budget in one."""
    has_no_other_count = _texts(table.stats_iterations).eq("") & ~runs.failed
    if "iterations" not in options:
        return has_no_other_count
    return has_no_other_count & (runs.time_limit.notna() if "time_limit" in runs else False)
