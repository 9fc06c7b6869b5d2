"""TSPLIB files (Reinelt, "TSPLIB 95"): instances, tours, and OPLib's OP files."""

import re
import sys
from typing import Any

import numpy as np

from toplib.core.validate import Array, Routes
from toplib.formats.text import FormatError, Line

_METRICS = {"EUC_2D": "euclidean", "CEIL_2D": "ceil_2d", "ATT": "att", "GEO": "geo"}
# A triangle listed by columns is the other triangle listed by rows.
_UPPER_BY_ROWS = ("UPPER_ROW", "LOWER_COL", "UPPER_DIAG_ROW", "LOWER_DIAG_COL")
_LOWER_BY_ROWS = ("LOWER_ROW", "UPPER_COL", "LOWER_DIAG_ROW", "UPPER_DIAG_COL")
_SECTIONS = ("NODE_COORD", "EDGE_WEIGHT", "DISPLAY_DATA", "TOUR", "DEPOT", "NODE_SCORE")
# The keywords that state a rule, with their arguments; and those that need no more attention.
_RULES = {
    "SALESMEN": "vehicles",
    "VEHICLES": "vehicles",
    "NUM_VEHICLES": "vehicles",
    "NO_OF_VEHICLES": "vehicles",
    "COST_LIMIT": "tmax",
    "DISTANCE": "tmax",
    "TMAX": "tmax",
    "SERVICE_TIME": "service_times",
}
_KNOWN = re.compile(
    "NAME|COMMENT|TYPE|DIMENSION|EDGE_WEIGHT_(TYPE|FORMAT)|(NODE_COORD|DISPLAY_DATA)_TYPE|TSPSOL"
)
_MARK = re.compile(r"(DIMENSION|EDGE_WEIGHT_TYPE)\s*[:\s]\s*\w+$|[A-Z_]+_SECTION\s*:?$", re.I)


class _File:
    """A file split into its `KEY: value` entries and its sections."""

    def __init__(self, lines: list[Line]) -> None:
        self.last = lines[-1]
        self.entries: dict[str, tuple[Line, str]] = {}
        self.sections: dict[str, list[Line]] = {}
        section: list[Line] | None = None
        for i, line in enumerate(lines):
            match = re.match(r"([A-Za-z_]+)\s*[:=]?\s*(.*)", line.text)
            key = match[1].upper() if match else ""
            if key == "EOF":
                for extra in lines[i:]:
                    if extra.text.upper() != "EOF":
                        raise extra.error("there is more text after EOF")
                break
            if key.endswith("_SECTION"):
                name = key.removesuffix("_SECTION")
                if name not in _SECTIONS:
                    raise line.error(f"{key} is not supported")
                if name in self.sections:
                    raise line.error(f"{key} is repeated")
                section = self.sections[name] = []
            elif match and (section is None or ":" in line.text or key in _RULES):
                if key in _RULES and key in self.entries and self.entries[key][1] != match[2]:
                    raise line.error(f"{key} is given twice")
                self.entries[key] = (line, match[2])
            elif section is None:
                raise line.error(f"expected `KEYWORD: value` or a section, not {line.text!r}")
            else:
                section.append(line)

    def choice(self, key: str, allowed: tuple[str, ...]) -> str:
        """The first word of an entry, which must be one of those allowed."""
        line, value = self._entry(key)
        words = value.upper().split()
        if not words or words[0] not in allowed:
            raise line.error(f"{key} {value!r} is not supported; use {', '.join(allowed)}")
        return words[0]

    def dimension(self) -> int:
        line, value = self._entry("DIMENSION")
        return line.count("DIMENSION", value)

    def _entry(self, key: str) -> tuple[Line, str]:
        if key not in self.entries:
            raise FormatError(self.last.source, f"the header has no {key}")
        return self.entries[key]

    def section(self, name: str) -> list[Line]:
        if not self.sections.get(name):
            raise self.last.error(f"the file ends without the data of a {name}_SECTION")
        return self.sections[name]


def recognises(lines: list[Line]) -> bool:
    """Whether the first lines hold a TSPLIB keyword."""
    return any(_MARK.match(line.text) for line in lines[:50])


def parse(lines: list[Line]) -> dict[str, Any]:
    """An instance's arguments. The depot is the first node unless a DEPOT_SECTION names one."""
    file = _File(lines)
    if "TOUR" in file.sections:
        raise FormatError(file.last.source, "this is a tour; read it with toplib.read_tours")
    scored = "TYPE" in file.entries and "OP" in file.choice("TYPE", ("TSP", "ATSP", "OP", "TOP"))
    n = file.dimension()
    kind = file.choice("EDGE_WEIGHT_TYPE", (*_METRICS, "EXPLICIT"))
    fields: dict[str, Any] = {"coords": None, "notes": ["a TSPLIB file"], "warnings": []}
    if kind == "EXPLICIT":
        fields["matrix"] = _matrix(file, n)
        for name in ("NODE_COORD", "DISPLAY_DATA"):
            if name in file.sections:
                fields["coords"] = _by_node(file.section(name), n)
    else:
        fields |= {"coords": _by_node(file.section("NODE_COORD"), n), "metric": _METRICS[kind]}
    if "DEPOT" in file.sections:
        depots = [node for group in _groups(file.section("DEPOT"), n) for node in group]
        if len(depots) != 1:
            raise file.section("DEPOT")[0].error(f"there must be one depot, not {len(depots)}")
        fields["start"] = depots[0]
    if scored or "NODE_SCORE" in file.sections:
        scores = _by_node(file.section("NODE_SCORE"), n, ("a score",), 0)[:, 0]
        fields |= {"scores": scores, "end": "start", "rounding": "tsplib"}
        own = scores[fields.get("start", 0)]
        fields["notes"] = [f"an OPLib file; its published values count the depot's score, {own:g}"]
    elif "NAME" in file.entries:  # an OPLib file bears the NAME of the map that it was made from
        fields["name"] = file.entries["NAME"][1].removesuffix(".tsp")
    for key, (line, value) in file.entries.items():
        if key in _RULES:
            rule = _RULES[key]
            if rule == "tmax" and "scores" not in fields:
                raise line.error(
                    f"{key} limits the length of a route, which an mTSP cannot; remove the line, "
                    "and see with objective='minmax' whether the longest route fits"
                )
            number = line.count(key, value) if rule == "vehicles" else line.value(key, value, 0)
            if fields.setdefault(rule, number) != number:
                raise line.error(f"{key} is {value}, but an earlier keyword says {fields[rule]:g}")
            fields["notes"].append(f"{rule}={number:g}, from {key}")
        elif not _KNOWN.fullmatch(key):
            fields["warnings"].append(f"line {line.number}, {line.text[:60]!r}, is not obeyed")
    if "service_times" in fields:
        is_depot = np.arange(n) == fields.get("start", 0)
        fields["service_times"] = np.where(is_depot, 0, fields["service_times"])
    return fields


def parse_tours(lines: list[Line]) -> Routes:
    """The tours of a TOUR_SECTION as 0-based points, in the file's order and not closed."""
    file = _File(lines)
    n = file.dimension() if "DIMENSION" in file.entries else sys.maxsize
    return _groups(file.section("TOUR"), n)


def _by_node(
    lines: list[Line], n: int, what: tuple[str, ...] = ("x", "y"), least: float = -np.inf
) -> Array:
    """The values of a section that has a line for each node."""
    if len(lines) != n:
        raise lines[-1].error(f"{n} points were announced and {len(lines)} found")
    values = np.full((n, len(what)), np.nan)
    for line in lines:
        words = line.text.split()
        if len(words) != 1 + len(what):
            wanted = " and ".join(what)
            raise line.error(f"expected a node number, {wanted}, but found {len(words)} values")
        node = _node(line, words[0], n)
        if not np.isnan(values[node, 0]):
            raise line.error(f"node {node + 1} is listed twice")
        values[node] = line.values(what, words[1:], least)
    return values


def _matrix(file: _File, n: int) -> Array:
    """The weights of an EDGE_WEIGHT_SECTION. A triangle gives both ways."""
    layout = file.choice("EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", *_UPPER_BY_ROWS, *_LOWER_BY_ROWS))
    lines = file.section("EDGE_WEIGHT")
    weights = [line.value("a weight", word, 0) for line in lines for word in line.text.split()]
    gap = 0 if "DIAG" in layout else 1  # from the diagonal to the triangle
    expected = n * n if layout == "FULL_MATRIX" else n * (n + 1) // 2 - gap * n
    if len(weights) != expected:
        raise lines[-1].error(
            f"a {layout} of {n} points has {expected} weights, but {len(weights)} were found"
        )
    if layout == "FULL_MATRIX":
        return np.reshape(weights, (n, n))
    half = np.triu_indices(n, gap) if layout in _UPPER_BY_ROWS else np.tril_indices(n, -gap)
    matrix = np.zeros((n, n))
    matrix[half] = matrix.T[half] = weights
    return matrix


def _groups(lines: list[Line], n: int) -> Routes:
    """Lists of nodes, each ended by -1."""
    groups: Routes = [[]]
    for line in lines:
        for word in line.text.split():
            if word == "-1":
                groups.append([])
            else:
                groups[-1].append(_node(line, word, n))
    if groups[-1] and len(groups[-1]) != n:
        raise lines[-1].error("the list of nodes is cut short: it does not end with -1")
    return [group for group in groups if group]


def _node(line: Line, word: str, n: int) -> int:
    node = line.count("the node number", word)
    if node > n:
        raise line.error(f"node {node} is beyond the DIMENSION of {n}")
    return node - 1
