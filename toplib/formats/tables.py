"""Which table a source holds, and how a table of points is joined to a matrix."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from toplib.formats import headless, matrix, points
from toplib.formats.account import Account
from toplib.formats.roles import Columns, matches
from toplib.formats.sheets import Row, Sheet, counts_up, is_number
from toplib.formats.text import FormatError

Table = tuple[Any, Sheet, int]  # the function that parses it, its sheet, and its first row


def find(
    candidates: list[Sheet], source: str, chosen: Columns, listed: list[str | None] | None
) -> Table:
    """The one table in a workbook's sheets, or in a text under each of its separators."""
    for tables in _by_preference(candidates, chosen, listed):
        if len({sheet.source for _, sheet, _ in tables}) > 1:
            titles = " and ".join(s.source.rpartition("sheet ")[2] for _, s, _ in tables)
            is_second = "points" in candidates[0].supplied
            way = "save the matrix in a file of its own" if is_second else "pass sheet= to choose"
            raise FormatError(source, f"sheets {titles} each hold a table; {way}")
        for parse, sheet, at in tables:
            others = dict.fromkeys(
                s.source for s in candidates if s.rows and s.source != sheet.source
            )
            sheet.account.notes += [f"{other} is left out" for other in others]
            sheet.account.notes += [sheet.passed_over(sheet.rows[:at])] if at else []
            return parse, sheet, at
    asked = [repr(v) for k, v in chosen.items() if v and k in ("x", "y", "lat", "lon", "position")]
    wanted = " and ".join(asked) or "x and y, or latitude and longitude"
    cause = f"no matrix with an empty diagonal and no header with {wanted}"
    cause = f"columns= lists {len(listed)} roles" if listed else cause
    raise headless.refusal(candidates, source, cause)


def _by_preference(
    candidates: list[Sheet], chosen: Columns, listed: list[str | None] | None
) -> Iterator[list[Table]]:
    """The tables of each layout, the surest layout first."""
    if listed is None:
        headed = [table for sheet in candidates if (table := _headed(sheet, chosen))]
        yield [table for table in headed if table[0] is not matrix.parse_pairs]
        yield headed
        if not any(map(chosen.get, ("x", "y", "lat", "lon", "position"))):
            yield [
                (matrix.parse, s, at)
                for s in candidates
                if (at := matrix.find_start(s)) is not None
            ]
        if any(chosen.values()):
            return
    made = [headless.with_header(sheet, listed) for sheet in candidates]
    yield [(matrix.parse_pairs if "origin" in s.given else points.parse, s, 0) for s in made if s]


def _headed(sheet: Sheet, chosen: Columns) -> Table | None:
    """The table under a header that names the roles of its columns."""
    chosen = {**sheet.given, **chosen}
    at = points.find_header(sheet, chosen, "matrix" not in sheet.supplied)
    pairs = matrix.find_pairs(sheet, chosen)
    if at is None or (at == pairs and not _one_place(sheet.rows[at], chosen)):
        return None if pairs is None else (matrix.parse_pairs, sheet, pairs)
    header, below = sheet.rows[at], sheet.below(at)
    if matrix.heads_matrix(header, below):
        return matrix.parse, sheet, at
    named = [
        i for r in ("x", "y", "lat", "lon") if chosen.get(r) for i in matches(header, r, chosen)
    ]
    if named and all(is_number(header.cells[i]) for i in named):
        if not counts_up([cell for cell in header.cells if is_number(cell)]):
            raise headless.refusal([sheet], sheet.source, "this is a point and not a header")
        if header.number >= 0:
            sheet.warn("the first row is taken as a header; if not, pass columns=")
    return points.parse, sheet, at


def _one_place(header: Row, chosen: Columns) -> bool:
    """Whether a header speaks of one place a row, and not of the two ends of a trip."""
    return any(len(matches(header, role, chosen)) == 1 for role in ("x", "lat", "scores"))


def join(
    fields: dict[str, Any], account: Account, times: dict[str, Any], other: Account
) -> dict[str, Any]:
    """The matrix of a second source in the order of the points, by any labels that both have."""
    if times.get("matrix") is None:
        raise FormatError(other.source, "this is not a matrix of travel times")
    labels, keys = times.get("labels", []), dict(fields.get("keys", {}))
    index = {matrix.fold(label): i for i, label in enumerate(labels)}
    own = [account.columns[role] for role in ("names", "ids") if role in account.columns]
    if fields.get("labels"):
        keys, own = {"its labels": fields["labels"]}, ["its labels"]
    numbered = counts_up(labels)  # which may only be positions, so that not any column will do
    account.units.pop("travel", None)
    account.units |= {what: unit for what, unit in other.units.items() if what == "travel"}
    account.notes += [f"{other.source}: {note}" for note in other.notes]
    account.warnings += [f"{other.source}: {note}" for note in other.warnings]
    for role in other.columns.keys() & {"scores", "service_times", *points.RULES} - fields.keys():
        account.warnings.append(f"{other.source}: column {other.columns[role]!r} is left out")
    for place, (header, cells) in enumerate(keys.items()):
        order = [index.get(matrix.fold(cell), -1) for cell in cells]
        sure = header in own or (
            len(set(order)) == len(order) and (not numbered or place == len(own))
        )
        if sure and -1 not in order:
            account.notes.append(f"the matrix of {other.source} is joined by {header!r}")
            account.left_out = [label for label in account.left_out if label != header]
            account.warnings = [w for w in account.warnings if f"column {header!r}" not in w]
            if unused := [labels[i] for i in sorted(set(index.values()) - set(order))]:
                note = f"{len(unused)} points of {other.source} are left out, such as {unused[0]!r}"
                account.warnings.append(note)
            return {
                "matrix": times["matrix"][np.ix_(order, order)],
                "names": fields.get("names", cells),
            }
    for header in own if labels else ():
        absent = [cell for cell in keys[header] if matrix.fold(cell) not in index]
        if not numbered and (
            header == account.columns.get("names", "its labels") or not counts_up(keys[header])
        ):
            raise FormatError(other.source, f"the matrix has no row for the point {absent[0]!r}")
    ids = keys.get(account.columns.get("ids"), ["0"])
    shuffled = not counts_up(ids) and (labels or counts_up(sorted(ids, key=lambda s: (len(s), s))))
    doubt = shuffled or (labels and not numbered)
    note = f"the matrix of {other.source} is joined by position: no column shares its labels"
    (account.warnings if doubt else account.notes).append(note)
    return {"matrix": times["matrix"]}
