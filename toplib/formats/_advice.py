"""What to pass for cells that make no table. A role is offered only where the cells show it."""

from itertools import combinations, pairwise

import numpy as np

from toplib.core.validate import Array
from toplib.formats import roles
from toplib.formats.sheets import Row, Sheet, spell

SWAP = "swap the two if they are the other way round"


def numbers(rows: list[Row], columns: tuple[int, ...] | range) -> Array:
    """The cells of some columns as numbers, with NaN for any other."""
    texts = [[row.text(i).replace(",", ".") for i in columns] for row in rows]
    return np.array([[spell(text, ".") for text in row] for row in texts], dtype=float)


def like_degrees(pairs: Array) -> bool:
    """Whether points lie close together far from the origin, as places in one region do."""
    sizes, span = np.abs(pairs).max(axis=0), np.ptp(pairs, axis=0).max()
    on_the_globe = sizes.min() <= 90 and sizes.max() <= 180
    return bool(on_the_globe and 2 * span < sizes.max() and (pairs % 1 > 0).mean() > 0.5)


def as_columns(found: dict[str, int], width: int) -> str:
    """The `columns=` that gives these columns their roles, and its flag."""
    role_of = {i: role for role, i in found.items()}
    listed = [role_of.get(i) for i in range(width)]
    return f"columns={listed} (--columns {','.join(role or '_' for role in listed)})"


def for_table(sheet: Sheet, header: Row | None, rows: list[Row], kinds: str) -> str:
    """The way in for a table, whose columns are of these `kinds`."""
    at = {kind: [i for i, each in enumerate(kinds) if each == kind] for kind in "T#NPAO"}
    trips = [pair for pair in combinations(at["T"], 2) if _are_ends(rows, *pair)]
    if trips and header:
        return _for_trips(header, trips[0], at["N"])
    if "points" in sheet.supplied:
        return "A matrix is a square, or a row for each trip under a header such as from,to,minutes"
    found = {} if trips else _places(header, rows, at, "matrix" in sheet.supplied)
    swap = f"; {SWAP}" if "lat" in found and not at["A"] else ""
    if found and header:
        named = ", ".join(f"{role}={header.text(i)!r}" for role, i in found.items())
        return f"If these are the places, pass {named}{swap}"
    if not found:
        return (
            f"Give each of its {len(kinds)} columns a role with columns= (--columns): name, id, x, "
            "y, lat, lon, score, origin, destination, travel, or _ for none. Under a header, x= "
            "and y=, lat= and lon=, or origin=, destination= and travel= name columns. Scores "
            "without places need matrix="
        )
    spare = [i for i in at["N"] if i not in found.values()]
    if len(spare) == 1 and numbers(rows[:1], (spare[0],)) == 0:  # as a depot's score is
        found["score"] = spare[0]
    distinct = [i for i in at["T"] if len({row.cell(i) for row in rows}) >= 0.9 * len(rows)]
    found |= {role: each[0] for role, each in (("id", at["#"]), ("name", distinct)) if each}
    rest = ". Replace a None to give that column a role" if len(found) < len(kinds) else ""
    return f"If the columns are what they seem, pass {as_columns(found, len(kinds))}{swap}{rest}"


def _are_ends(rows: list[Row], a: int, b: int) -> bool:
    """Whether two columns name much the same places, as the ends of trips do."""
    origins, destinations = ({row.cell(i) for row in rows} for i in (a, b))
    shared = 2 * len(origins & destinations) >= max(len(origins), len(destinations))
    return shared and 2 * sum(row.cell(a) != row.cell(b) for row in rows) >= len(rows)


def _for_trips(header: Row, ends: tuple[int, int], numeric: list[int]) -> str:
    origin, destination = (header.text(i) for i in ends)
    labels = [header.text(i) for i in numeric]
    timed = [label for label in labels if roles.unit(label) in ("minutes", "hours", "seconds")]
    likely = [label for label in timed if roles.level(label, "travel") is not None] or labels
    travel = f"travel={likely[0]!r}" if len(likely) == 1 else f"travel= with one of {likely}"
    return f"If each row is a trip, pass origin={origin!r}, destination={destination!r}, {travel}"


def _places(
    header: Row | None, rows: list[Row], at: dict[str, list[int]], has_matrix: bool
) -> dict[str, int]:
    """The columns that show themselves to be places, or beside a matrix the only scores."""
    numeric = at["N"]
    if len(at["P"]) == 1:
        return {"position": at["P"][0]}
    if len(at["A"]) == len(at["O"]) == 1:
        return {"lat": at["A"][0], "lon": at["O"][0]}
    if degrees := [pair for pair in pairwise(numeric) if like_degrees(numbers(rows, pair))]:
        lat, lon = degrees[0]
        labels = header or Row(0, [])
        said = roles.level(labels.cell(lat), "lon"), roles.level(labels.cell(lon), "lat")
        if said != (None, None) or np.abs(numbers(rows, (lat,))).max() > 90:
            lat, lon = lon, lat
        return {"lat": lat, "lon": lon} if len(degrees) == 1 else {}
    if header or len(at["T"]) > 1:
        return {}
    if has_matrix:
        return {"score": numeric[0]} if len(numeric) == 1 else {}
    values = numbers(rows, tuple(numeric))
    scored = len(numeric) == 3 and values[0, 2] == 0
    every_pair = len(np.unique(values[:, :2])) ** 2 <= 2 * len(rows)  # numbered trips
    if (len(numeric) == 2 or scored) and not every_pair and np.isfinite(values).all():
        return {"x": numeric[0], "y": numeric[1]}
    return {}
