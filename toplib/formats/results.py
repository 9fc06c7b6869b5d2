"""Results out as JSON, CSV, GeoJSON or TSPLIB tours, and back in from JSON."""

import json
import math
from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from toplib.core import metrics, validate
from toplib.core._clock import time_of_day
from toplib.core.problems import MTSP, TOP, Problem
from toplib.core.result import Result
from toplib.core.schedule import Visit, schedule
from toplib.core.version import __version__
from toplib.formats.reports import save_table
from toplib.formats.text import FormatError, _parse_json, decode, write_atomically

if TYPE_CHECKING:
    import pandas as pd

FORMAT = "toplib-result"
VERSION = 3  # adds the clock. A result without one is written as 2, which older releases open.
_OPTIONAL = ("time_windows", "required", "speed", "service_times", "time_zero")
_DECIMALS = {"distance": 3} | dict.fromkeys(
    ("service_time", "arrival", "wait", "departure", "open", "close"), 2
)
_FIELDS = (
    "routes",
    "status",
    "bound",
    "method",
    "options",
    "seed",
    "seconds",
    "message",
    "stats",
    "log",
)
Place = str | PathLike[str]


def save_result(result: Result, path: Place) -> None:
    """Write a result in the format that the suffix names."""
    writer_for(result.instance, path)(result, path)


def writer_for(instance: Problem, path: Place) -> Callable[[Result, Place], None]:
    """The function that writes a result of this instance to this path, if there is one."""
    writers: dict[str, Callable[[Result, Place], None]] = {
        ".json": lambda result, path: write_atomically(path, to_json(result) + "\n"),
        ".csv": lambda result, path: save_table(_visits(result), path),
        ".geojson": lambda result, path: write_atomically(path, _dumps(_geojson(result)) + "\n"),
        ".tour": lambda result, path: write_atomically(path, _tours(result)),
    }
    suffix = validate.choice(f"the suffix of {Path(path).name}", Path(path).suffix.lower(), writers)
    if suffix == ".geojson" and not metrics._on_globe(instance):
        raise ValueError(
            "GeoJSON needs latitudes and longitudes, which this instance does not have"
        )
    return writers[suffix]


def _visits(result: Result) -> "pd.DataFrame":
    """The table of visits. On a clock it is for a driver: rounded, and blank for never."""
    frame = result.to_frame()
    if result.instance.time_zero is None:
        return frame
    return frame.round(_DECIMALS).replace(math.inf, math.nan)


def to_json(result: Result) -> str:
    """A result with its whole instance, so that it can be checked again anywhere."""
    version = 2 if result.instance.time_zero is None else VERSION
    head = {"format": FORMAT, "version": version, "toplib": __version__}
    answer = {key: getattr(result, key) for key in ("objective", "lengths", *_FIELDS)}
    return _dumps(head | answer | {"instance": _instance_entry(result.instance)})


def _instance_entry(instance: Problem) -> dict[str, Any]:
    """An instance as a saved file holds it."""
    entry = {"problem": type(instance).__name__}
    for key, value in instance.fields().items():
        if value is not None or key not in _OPTIONAL:
            entry[key] = value
    return entry


def _instance_from(entry: Mapping[str, Any]) -> Problem:
    fields = dict(entry)
    kind = {"TOP": TOP, "MTSP": MTSP}[fields.pop("problem")]
    for key in ("matrix", "time_windows"):
        if fields.get(key) is not None:  # JSON has no infinity, so it was stored as null
            fields[key] = [[math.inf if x is None else x for x in row] for row in fields[key]]
    return kind(**fields)


def load_result(path: str | PathLike[str]) -> Result:
    """Open a result that `result.save` wrote as .json, in this or any earlier release.

    The routes go through the checker again, and the stored objective, lengths and bound are
    compared with them. A proof of optimality cannot be repeated.

    Args:
        path: The .json file.

    Returns:
        The `Result`, with its whole instance.

    Raises:
        ValueError: If the file cannot be read, is not a saved result, is of a later format, or
            does not pass the check.

    Example:
        >>> import pathlib, tempfile
        >>> import toplib
        >>> triangle = toplib.MTSP([(0, 0), (3, 0), (3, 4)], vehicles=1)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "tour.json")
        ...     toplib.Result(triangle, [[0, 1, 2, 0]]).save(path)
        ...     result = toplib.load_result(path)
        >>> result.routes, result.objective
        ([[0, 1, 2, 0]], 12.0)
    """
    source = Path(path).name
    try:
        data = Path(path).expanduser().read_bytes()
    except OSError as error:
        raise FormatError(str(path), f"cannot be read: {error.strerror}") from error
    saved = _parse_json(decode(data, source), source)
    if not isinstance(saved, dict) or saved.get("format") != FORMAT:
        raise FormatError(source, "this is not a result saved by toplib")
    version = saved.get("version")
    if version not in range(1, VERSION + 1):
        raise FormatError(
            source,
            f"its format version is {version!r}, and this toplib reads 1 to {VERSION}; upgrade "
            "toplib",
        )
    try:
        result = Result(_instance_from(saved["instance"]), **{key: saved[key] for key in _FIELDS})
        _recheck(result, saved["objective"], saved["lengths"])
    except KeyError as error:
        raise FormatError(source, f"the entry {error} is missing or unknown") from None
    except (TypeError, ValueError) as error:
        raise FormatError(source, f"it does not pass the check: {error}") from None
    return result


def _recheck(result: Result, objective: Any, lengths: list[float]) -> None:
    """Raise a ValueError unless the stored figures and the bound agree with the routes."""
    if result.objective == math.inf and objective in (None, 0):  # older files hold 0, not null
        objective = math.inf
    for name, stored, true in (
        ("objective", [objective], [result.objective]),
        ("lengths", lengths, result.lengths),
    ):
        if len(stored) != len(true) or not all(map(math.isclose, stored, true)):
            raise ValueError(f"it gives the {name} {stored}, but its routes give {true}")
    bound = result.bound
    beaten = False
    if bound is not None:
        if math.isclose(bound, objective):
            return
        beaten = bound < objective if isinstance(result.instance, TOP) else bound > objective
    if beaten or result.status == "optimal":
        raise ValueError(
            f"the bound {bound} does not fit a {result.status} objective of {objective}"
        )


def _dumps(document: dict[str, Any]) -> str:
    """Strict JSON with one top-level entry a line."""
    entries = (
        f" {json.dumps(key)}: {json.dumps(_plain(v), allow_nan=False)}"
        for key, v in document.items()
    )
    return "{\n" + ",\n".join(entries) + "\n}"


def _plain(value: Any) -> Any:
    """A value in JSON's own types, with None for a number that is not finite."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | set | frozenset):
        return list(map(_plain, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _geojson(result: Result) -> dict[str, Any]:
    """A line for each route and a point for each place, in (longitude, latitude)."""
    instance = result.instance
    places = metrics.geo_degrees(instance.coords) if instance.metric == "geo" else instance.coords
    places = [[x if abs(x) <= 180 else x - math.copysign(360, x), y] for x, y in places.tolist()]
    route_of = {point: r for r, stops in enumerate(result.stops) for point in stops}

    def feature(kind: str, coordinates: Any, **properties: Any) -> dict[str, Any]:
        geometry = {"type": kind, "coordinates": coordinates}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    features = []
    times: dict[int, dict[str, str]] = {}  # of each customer's visit
    for r, (route, length) in enumerate(zip(result.routes, result.lengths)):
        about: dict[str, Any] = {"route": r, "length": length}
        if instance.time_zero is not None:
            visits = [_on_clock(instance.time_zero, visit) for visit in schedule(instance, route)]
            times |= {point: visit for point, visit in zip(route, visits) if point in route_of}
            about["length"] = round(length, 2)
            about["departure_clock"] = visits[0]["departure_clock"]
            about["arrival_clock"] = visits[-1]["arrival_clock"]
        if len(route) > 1:
            features.append(feature(*_line([places[point] for point in route]), **about))
    for point, place in enumerate(places):
        about = {"point": point, "name": instance.label(point), "route": route_of.get(point)}
        if isinstance(instance, TOP):
            about["score"] = instance.scores[point]
        about |= times.get(point, {})
        if instance.time_zero is not None and instance.windows is not None:
            for key, time in zip(("open_clock", "close_clock"), instance.windows[point]):
                about[key] = time_of_day(instance.time_zero, time) or None
        features.append(feature("Point", place, **about))
    return {"type": "FeatureCollection", "features": features}


def _on_clock(time_zero: float, visit: Visit) -> dict[str, str]:
    """A visit's times of day, under the names that the table of visits gives them."""
    return {
        "arrival_clock": time_of_day(time_zero, visit.arrival),
        "begin_clock": time_of_day(time_zero, visit.arrival + visit.wait),
        "departure_clock": time_of_day(time_zero, visit.departure),
    }


def _line(places: list[list[float]]) -> tuple[str, Any]:
    """A line's type and coordinates, cut where it crosses the date line (RFC 7946, 3.1.9)."""
    parts = [[places[0]]]
    for x, y in places[1:]:
        last_x, last_y = parts[-1][-1]
        edge = math.copysign(180, last_x)  # the date line, on the side that we come from
        if abs(x) == 180:
            x = edge
        if abs(x - last_x) > 180:
            crossing = last_y + (y - last_y) * (edge - last_x) / (x + 2 * edge - last_x)
            if last_x != edge:
                parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([x, y])
    parts = [part for part in parts if len(part) > 1]
    return ("LineString", parts[0]) if len(parts) == 1 else ("MultiLineString", parts)


def _tours(result: Result) -> str:
    """Each route as a list of 1-based nodes that ends with -1. A closed one is a cycle."""
    instance = result.instance
    name = " ".join(instance.name.split()) or "routes"
    lines = [
        f"NAME : {name}.tour",
        f"COMMENT : {result.summary()}",
        "TYPE : TOUR",
        f"DIMENSION : {instance.n}",
        "TOUR_SECTION",
    ]
    for route in result.routes:
        nodes = route[:-1] if len(route) > 1 and route[0] == route[-1] else route
        lines += [*(str(point + 1) for point in nodes), "-1"]
    if len(result.routes) != 1:
        lines.append("-1")  # ends the list of tours
    return "\n".join(lines) + "\nEOF\n"
