"""Which table a source holds, and how a table of points is joined to a matrix."""

from typing import Any

import numpy as np

from toplib.formats import headless, matrix, points
from toplib.formats.account import Account
from toplib.formats.roles import _AXES, _LABELS, Columns, matches
from toplib.formats.sheets import Row, Sheet, counts_up, is_number
from toplib.formats.text import FormatError

Table = tuple[Any, Sheet, int]  # the function that parses it, its sheet, and its first row
_PLACES = (*_AXES, "position")


def find(
    candidates: list[Sheet], source: str, chosen: Columns, listed: list[str | None] | None
) -> Table:
    """The one table in a workbook's sheets, or in a text under each of its separators."""
    tables = _surest_tables(candidates, chosen, listed)
    if not tables:
        asked = [repr(header) for role, header in chosen.items() if header and role in _PLACES]
        wanted = " and ".join(asked) or "x and y, or latitude and longitude"
        cause = f"no matrix with an empty diagonal and no header with {wanted}"
        if listed:
            cause = f"columns= lists {len(listed)} roles"
        raise headless.refusal(candidates, source, cause)
    _, sheet, at = tables[0]
    holders = [each.source for _, each, _ in tables]
    if len(set(holders)) > 1:
        titles = " and ".join(holder.rpartition("sheet ")[2] for holder in holders)
        is_second = "points" in sheet.supplied
        way = "save the matrix in a file of its own" if is_second else "pass sheet= to choose"
        raise FormatError(source, f"sheets {titles} each hold a table; {way}")
    for other in candidates:
        if other.rows and other.source != sheet.source:
            sheet.note(f"{other.source} is left out")
    sheet.pass_over(sheet.rows[:at])
    return tables[0]


def _surest_tables(
    candidates: list[Sheet], chosen: Columns, listed: list[str | None] | None
) -> list[Table]:
    """The tables of the first layout that has any: headed points, trips, a matrix, no header."""
    if listed is None:
        headed = list(filter(None, (_headed(sheet, chosen) for sheet in candidates)))
        if headed:
            return [table for table in headed if table[0] is not matrix.parse_pairs] or headed
        if any(map(chosen.get, _PLACES)):
            return []
        starts = zip(candidates, map(matrix.find_start, candidates))
        matrices = [(matrix.parse, sheet, at) for sheet, at in starts if at is not None]
        if matrices or any(chosen.values()):
            return matrices
    made = (headless.with_header(sheet, listed) for sheet in candidates)
    return [
        (matrix.parse_pairs if "origin" in sheet.given else points.parse, sheet, 0)
        for sheet in made
        if sheet
    ]


def _headed(sheet: Sheet, chosen: Columns) -> Table | None:
    """The table under a header that names the roles of its columns."""
    chosen = {**sheet.given, **chosen}
    at = points.find_header(sheet, chosen, placed="matrix" not in sheet.supplied)
    pairs = matrix.find_pairs(sheet, chosen)
    if at is None or (at == pairs and not _one_place(sheet.rows[at], chosen)):
        return None if pairs is None else (matrix.parse_pairs, sheet, pairs)
    header, *below = sheet.rows[at:]
    if matrix.heads_matrix(header, below):
        return matrix.parse, sheet, at
    named = [
        header.cell(i) for role in _AXES if role in chosen for i in matches(header, role, chosen)
    ]
    if named and all(map(is_number, named)):
        if not counts_up(list(filter(is_number, header.cells))):
            raise headless.refusal([sheet], sheet.source, "this is a point and not a header")
        if header.number >= 0:  # a DataFrame's is a header for sure
            sheet.warn("the first row is taken as a header; if not, pass columns=")
    return points.parse, sheet, at


def _one_place(header: Row, chosen: Columns) -> bool:
    """Whether a header speaks of one place a row, and not of the two ends of a trip."""
    return any(len(matches(header, role, chosen)) == 1 for role in ("x", "lat", "scores"))


def join(
    fields: dict[str, Any], account: Account, times: dict[str, Any], other: Account
) -> dict[str, Any]:
    """The matrix of a second source in the order of the points, by any labels that both have.

    `fields` and `account` are those of the points; `times` and `other` are the second source's.
    """
    source = other.source
    if times.get("matrix") is None:
        raise FormatError(source, "this is not a matrix of travel times")
    account.units.pop("travel", None)
    if unit := other.units.get("travel"):
        account.units["travel"] = unit
    account.notes += [f"{source}: {note}" for note in other.notes]
    account.warnings += [f"{source}: {doubt}" for doubt in other.warnings]
    for role in other.columns.keys() & {"scores", "service_times", *points.RULES} - fields.keys():
        account.warnings.append(f"{source}: column {other.columns[role]!r} is left out")

    labels = times.get("labels", [])
    index = {matrix.fold(label): i for i, label in enumerate(labels)}
    numbered = counts_up(labels)  # which may only be positions, so that not any column will do
    worded = labels and not numbered
    keys = fields.get("keys", {})  # the columns of the names and the ids, then those left out
    own = [account.columns[role] for role in _LABELS if role in account.columns]
    if fields.get("labels"):  # the points came with a matrix of their own
        keys = {"its labels": fields["labels"]}
        own = list(keys)
    for place, (header, cells) in enumerate(keys.items()):
        order = [index.get(matrix.fold(cell), -1) for cell in cells]
        like_ids = len(set(order)) == len(order) and (not numbered or place == len(own))
        if (header in own or like_ids) and -1 not in order:
            account.notes.append(f"the matrix of {source} is joined by {header!r}")
            account.left_out = [label for label in account.left_out if label != header]
            account.warnings = [w for w in account.warnings if f"column {header!r}" not in w]
            if unused := set(index.values()) - set(order):
                account.warnings.append(
                    f"{len(unused)} points of {source} are left out, such as "
                    f"{labels[min(unused)]!r}"
                )
            return {
                "matrix": times["matrix"][np.ix_(order, order)],
                "names": fields.get("names", cells),
            }

    # No column has all its cells among the labels. Only running numbers may differ from them.
    for header in own:
        are_names = header == account.columns.get("names", "its labels")
        if worded and (are_names or not counts_up(keys[header])):
            absent = [cell for cell in keys[header] if matrix.fold(cell) not in index]
            raise FormatError(source, f"the matrix has no row for the point {absent[0]!r}")
    ids = keys.get(account.columns.get("ids"), ["0"])
    shuffled = not counts_up(ids) and (labels or counts_up(sorted(ids, key=lambda s: (len(s), s))))
    said = account.warnings if shuffled or worded else account.notes
    said.append(f"the matrix of {source} is joined by position: no column shares its labels")
    return {"matrix": times["matrix"]}
