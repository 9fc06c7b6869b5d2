"""The points of a GPX or GeoJSON file, as a table with a header."""

import re
from typing import Any
from xml.etree import ElementTree

from toplib.formats.sheets import Sheet, from_rows
from toplib.formats.text import FormatError, _parse_json, require_rows

Point = tuple[Any, Any, dict[str, Any]]  # longitude, latitude, and what else is said of it


def from_gpx(text: str, source: str) -> Sheet:
    """The waypoints, or if there are none the points of the routes."""
    if "<!ENTITY" in text:
        raise FormatError(source, "GPX has no use for the XML entities that this file declares")
    try:
        root = ElementTree.fromstring(text.strip())
    except ElementTree.ParseError as error:
        raise FormatError(source, f"this is not whole GPX: {error}", error.position[0]) from None
    found = {tag: root.findall(f".//{{*}}{tag}") for tag in ("wpt", "rtept", "trkpt")}
    points = []
    for point in found.pop("wpt" if found["wpt"] else "rtept"):
        leaves = [tag for tag in point.iterfind(".//*") if len(tag) == 0]
        said = {leaf.tag.rpartition("}")[2]: leaf.text for leaf in leaves}
        points.append((point.get("lon"), point.get("lat"), said))
    if not points:
        raise FormatError(
            source, "this GPX file has no waypoints, and a track's points are no stops"
        )
    others = sum(map(len, found.values()))
    return _sheet(points, source, "waypoint", others, "route or track points")


def from_geojson(text: str, source: str) -> Sheet:
    """The features that are points, with their properties as columns."""
    try:
        document = _parse_json(text, source)
        crs = str((document.get("crs") or {}).get("properties", {}).get("name", "CRS84"))
        points: list[Point] = []
        others = 0
        for feature in document.get("features", [document]):
            shape = feature.get("geometry", feature) or {"type": "Point", "coordinates": ["", ""]}
            said = {"id": feature.get("id")} | (feature.get("properties") or {})
            if shape["type"] in {"Point", "MultiPoint"}:
                coordinates: Any = shape.get("coordinates")
                spots = [coordinates] if shape["type"] == "Point" else coordinates
                points += [(spot[0], spot[1], said) for spot in spots]
            else:
                others += 1
    except (AttributeError, LookupError, TypeError, RecursionError):
        raise FormatError(source, "this is not GeoJSON: a feature is out of shape") from None
    if not re.search("CRS84|4326|4258|4269|4674", crs):
        raise FormatError(source, f"its coordinates are in {crs}; export it in WGS 84 (EPSG:4326)")
    if not points:
        raise FormatError(source, "this GeoJSON has no points; export the places as a point layer")
    return _sheet(points, source, "point", others, "features that are not points")


def _sheet(points: list[Point], source: str, item: str, others: int, what: str) -> Sheet:
    """A row for each point, which errors call an `item`. So many `others` were left out."""
    require_rows(len(points), source)
    keys = dict.fromkeys(key for *_, said in points for key in said if said[key] is not None)
    given = {"lon": f"the {item}'s longitude", "lat": f"the {item}'s latitude"}
    rows: list[list[Any]] = [[*given.values(), *keys]]
    for number, (lon, lat, said) in enumerate(points, 1):
        if lon in (None, "") or lat in (None, ""):
            raise FormatError(f"{source}, {item} {number}", "it has no latitude and longitude")
        rows.append([lon, lat, *map(said.get, keys)])
    sheet = Sheet(source, from_rows(rows, 0), item=item, given=given)
    if others:
        sheet.warn(f"{others} {what} are left out")
    return sheet
