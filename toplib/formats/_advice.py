"""What to pass for cells that make no table. A role is offered only where the cells show it."""

from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

from toplib.core.validate import Array
from toplib.formats import roles
from toplib.formats.account import TIME_UNITS
from toplib.formats.sheets import Row, Sheet, _column, spell

SWAP = "swap the two if they are the other way round"


def numbers(rows: list[Row], columns: Sequence[int]) -> Array:
    """The cells of some columns as numbers, with NaN for any other."""
    values = [[spell(row.text(i).replace(",", "."), ".") for i in columns] for row in rows]
    return np.array(values, dtype=float)


def like_degrees(pairs: Array) -> bool:
    """Whether points lie close together far from the origin, as places in one region do."""
    smaller, larger = np.sort(np.abs(pairs).max(axis=0))
    span = np.ptp(pairs, axis=0).max()
    mostly_fractions = (pairs % 1 > 0).mean() > 0.5
    return smaller <= 90 and 2 * span < larger <= 180 and mostly_fractions


def as_columns(found: dict[str, int], width: int) -> str:
    """The `columns=` that gives these columns their roles, and its flag."""
    role_of = {i: role for role, i in found.items()}
    listed = list(map(role_of.get, range(width)))
    return f"columns={listed} (--columns {','.join(role or '_' for role in listed)})"


def for_table(sheet: Sheet, header: Row | None, rows: list[Row], kinds: str) -> str:
    """The way in for a table. `kinds` has a letter for each column, as `headless` gives them."""
    of_kind = {kind: [i for i, each in enumerate(kinds) if each == kind] for kind in "T#NPAO"}
    ends = [pair for pair in combinations(of_kind["T"], 2) if _are_ends(rows, *pair)]
    if ends and header:
        return _for_trips(header, ends[0], of_kind["N"])
    if "points" in sheet.supplied:
        return "A matrix is a square, or a row for each trip under a header such as from,to,minutes"
    found = {} if ends else _places(header, rows, of_kind, "matrix" in sheet.supplied)
    if not found:
        return (
            f"Give each of its {len(kinds)} columns a role with columns= (--columns): name, id, x, "
            "y, lat, lon, score, origin, destination, travel, or _ for none. Under a header, x= "
            "and y=, lat= and lon=, or origin=, destination= and travel= name columns. Scores "
            "without places need matrix="
        )
    swap = f"; {SWAP}" if "lat" in found and not of_kind["A"] else ""
    if header:
        named = ", ".join(f"{role}={header.text(i)!r}" for role, i in found.items())
        return f"If these are the places, pass {named}{swap}"
    spare = [i for i in of_kind["N"] if i not in found.values()]
    if len(spare) == 1 and numbers(rows[:1], spare) == 0:  # as a depot's score is
        found["score"] = spare[0]
    if of_kind["#"]:
        found["id"] = 0  # only the first column can be of that kind
    for i in of_kind["T"]:
        if len(set(_column(rows, i))) >= 0.9 * len(rows):
            found.setdefault("name", i)
    rest = ". Replace a None to give that column a role" if len(found) < len(kinds) else ""
    return f"If the columns are what they seem, pass {as_columns(found, len(kinds))}{swap}{rest}"


def _are_ends(rows: list[Row], a: int, b: int) -> bool:
    """Whether two columns name much the same places, as the ends of trips do."""
    origins = set(_column(rows, a))
    destinations = set(_column(rows, b))
    shared = 2 * len(origins & destinations) >= max(len(origins), len(destinations))
    return shared and 2 * sum(row.cell(a) != row.cell(b) for row in rows) >= len(rows)


def _for_trips(header: Row, ends: tuple[int, int], numeric: list[int]) -> str:
    origin, destination = map(header.text, ends)
    labels = list(map(header.text, numeric))
    timed = [label for label in labels if roles.unit(label) in TIME_UNITS]
    likely = [label for label in timed if roles._fits(label, "travel")] or labels
    travel = repr(likely[0]) if len(likely) == 1 else f" with one of {likely}"
    return (
        f"If each row is a trip, pass origin={origin!r}, destination={destination!r}, "
        f"travel={travel}"
    )


def _places(
    header: Row | None, rows: list[Row], of_kind: dict[str, list[int]], has_matrix: bool
) -> dict[str, int]:
    """The columns that show themselves to be places, or beside a matrix the only scores."""
    numeric = of_kind["N"]
    if len(of_kind["P"]) == 1:
        return {"position": of_kind["P"][0]}
    if len(of_kind["A"]) == len(of_kind["O"]) == 1:
        return {"lat": of_kind["A"][0], "lon": of_kind["O"][0]}
    degrees = [pair for pair in pairwise(numeric) if like_degrees(numbers(rows, pair))]
    if len(degrees) == 1:
        lat, lon = degrees[0]
        said_lon_first = header and (
            roles._fits(header.cell(lat), "lon") or roles._fits(header.cell(lon), "lat")
        )
        if said_lon_first or np.abs(numbers(rows, [lat])).max() > 90:
            lat, lon = lon, lat
        return {"lat": lat, "lon": lon}
    if degrees or header or len(of_kind["T"]) > 1:
        return {}
    if has_matrix:
        return {"score": numeric[0]} if len(numeric) == 1 else {}
    values = numbers(rows, numeric)
    scored = len(numeric) == 3 and values[0, 2] == 0
    like_trips = len(np.unique(values[:, :2])) ** 2 <= 2 * len(rows)  # most pairs of few numbers
    if (len(numeric) == 2 or scored) and not like_trips and np.isfinite(values).all():
        return {"x": numeric[0], "y": numeric[1]}
    return {}
