"""Places as cells spell them: degrees and minutes, "lat, lon", or a WKT point."""

import re
from typing import Any

from toplib.formats.sheets import is_number

_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEWO]?)\s*([-+−]?){_PART}(?:(?:\s*[°º˚D:]\s*|\s+){_PART}"
    rf"(?:(?:\s*['′’´M:]\s*|\s+){_PART})?)?\s*[°º˚'′’´\"″”]*\s*([NSEWO]?)"
)
_WKT = re.compile(r"(?:SRID=\d+;)?POINT\s*Z?M?\s*\(\s*(\S+)\s+([^\s)]+)[^)]*\)", re.I)


def degrees(cell: Any, role: str) -> float | None:
    """The "lat" or "lon" in a cell such as 60°6′43″N or W 3 42.2; None if it is no such angle."""
    if is_number(cell) or len(cell) > 60:
        return None
    text = re.sub(r"s(?=\s*[NSEW]?$)", "", cell) if "m" in cell else cell.replace("deg", "°")
    found = _ANGLE.fullmatch(text.upper())
    if not found:
        return None
    before, sign, *parts, after = found.groups()
    values = [float(part.replace(",", ".")) for part in parts if part]
    side = before + after  # O is east in German and west in Spanish, so it is refused
    sides = ("N", "S") if role == "lat" else ("E", "W")
    if side and (sign or side not in sides):
        return None
    if max(values[1:], default=0) > 60 or any(value % 1 for value in values[:-1]):
        return None
    size = sum(value / 60**i for i, value in enumerate(values))
    return -size if side in ("S", "W") or sign in ("-", "−") else size


def halves(cell: object) -> tuple[str, str, bool] | None:
    """The two coordinates in a cell, and whether the cell itself puts the longitude or x first."""
    if not isinstance(cell, str) or len(cell) > 200:
        return None
    if found := _WKT.fullmatch(cell):
        return found[1], found[2], True
    for gap in (";|/", r",\s", r"(?<=[NSEW])\s+(?=\d)", r"\s+(?=[NSEW]\s*\d)", r"\s+", ","):
        parts = [part.strip(", ") for part in re.split(gap, cell.strip("()[] "))]
        if len(parts) == 2 and all(map(_is_coordinate, parts)):
            return parts[0], parts[1], bool(re.search("[EW]", parts[0]))
    return None


def _is_coordinate(text: str) -> bool:
    return is_number(text) or degrees(text, "lat") is not None or degrees(text, "lon") is not None
