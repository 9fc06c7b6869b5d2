"""Distances between points. TSPLIB's follow Reinelt's "TSPLIB 95", section 2."""

from typing import TYPE_CHECKING

import numpy as np

from toplib.core.validate import Array

if TYPE_CHECKING:
    from toplib.core.instance import Instance

PLANAR = ("euclidean", "ceil_2d")
METRICS = (*PLANAR, "att", "geo", "great_circle")
EARTH_KM = 6371.0088  # the mean radius


def distance(a: Array, b: Array, metric: str, rounded: bool) -> Array:
    """Distances from points `a` to points `b`, arrays of shape (..., 2) that broadcast."""
    if metric == "great_circle":
        return _great_circle(np.radians(a), np.radians(b))
    if metric == "geo":
        return _tsplib_geo(geo_degrees(a), geo_degrees(b))
    dx = a[..., 0] - b[..., 0]
    dy = a[..., 1] - b[..., 1]
    squared = dx * dx + dy * dy
    if metric == "att":
        return np.ceil(np.sqrt(squared / 10))
    straight = np.sqrt(squared)
    if not rounded:
        return straight
    return np.ceil(straight) if metric == "ceil_2d" else np.floor(straight + 0.5)


def geo_degrees(coords: Array) -> Array:
    """TSPLIB's (latitude, longitude) in DDD.MM as (longitude, latitude) in decimal degrees."""
    degrees = np.trunc(coords)
    return (degrees + 5 * (coords - degrees) / 3)[..., ::-1]


def _on_globe(instance: "Instance") -> bool:
    """Whether an instance's points have latitudes and longitudes."""
    return instance.coords is not None and instance.metric in ("great_circle", "geo")


def _great_circle(a: Array, b: Array) -> Array:
    """The haversine formula, in km, on (longitude, latitude) in radians."""
    half = np.sin(np.abs(a - b) / 2) ** 2
    h = half[..., 1] + np.cos(a[..., 1]) * np.cos(b[..., 1]) * half[..., 0]
    return 2 * EARTH_KM * np.arcsin(np.sqrt(np.minimum(h, 1)))


def _tsplib_geo(a: Array, b: Array) -> Array:
    """Whole km, with TSPLIB's own values of pi and of the Earth's radius."""
    a = 3.141592 * a / 180
    b = 3.141592 * b / 180
    q1 = np.cos(a[..., 0] - b[..., 0])
    q2 = np.cos(a[..., 1] - b[..., 1])
    q3 = np.cos(a[..., 1] + b[..., 1])
    cosine = np.clip(0.5 * ((1 + q1) * q2 - (1 - q1) * q3), -1, 1)
    return np.floor(6378.388 * np.arccos(cosine) + 1)
