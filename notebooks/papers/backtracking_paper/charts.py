"""What the charts share: panels, log scales, and curves with their estimates."""

import math
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import (
    FixedFormatter,
    FixedLocator,
    LogFormatterSciNotation,
    LogLocator,
    NullLocator,
)
from numpy.typing import ArrayLike

from toplib import plots
from toplib.core.validate import Array

Look = dict[str, Any]  # keywords of `Axes.plot`
Pair = tuple[Axes, Axes]  # a panel's upper and lower axes

MARKERS = "os^DvP<X"
ESTIMATE: Look = {"color": "0.3", "linestyle": ":", "marker": "o", "mfc": "white"}
RING: Look = {"color": "0.3", "linestyle": "", "marker": "o", "mfc": "none", "mew": 0.6}
RINGED = "the ringed ones, which are wholly or partly fresh"
UNITS = {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9}
MOST_TICKS = 6  # on an axis of time
LEAST_SPAN = 0.8  # of such an axis, in powers of ten: enough for two ticks


def drawable(values: ArrayLike) -> Array:
    """Values for a log scale, with gaps for zero and infinity."""
    values = np.asarray(values, float)
    return np.where((values > 0) & np.isfinite(values), values, np.nan)


def look_of(series: int) -> Look:
    """The colour and the marker of a series."""
    colour = plots.line_style(series)["color"]
    return {"color": colour, "linestyle": "-", "marker": MARKERS[series % len(MARKERS)]}


def draw_curve(ax: Axes, x: ArrayLike, y: ArrayLike, estimated: ArrayLike, look: Look) -> None:
    """A curve whose estimates are hollow, on a dotted line."""
    x = np.asarray(x, float)
    y = drawable(y)
    estimated = np.asarray(estimated, bool)
    if estimated.any():
        near = np.convolve(estimated, [1, 1, 1])[1:-1] > 0
        hollow: Look = look | {"linestyle": ":", "mfc": "white"}
        ax.plot(x, np.where(near, y, np.nan), **hollow)
    ax.plot(x, np.where(estimated, np.nan, y), **look)


def log_scale(ax: Axes) -> None:
    """A log scale for counts. One of under two powers of ten has ticks at 1, 2 and 5."""
    ax.set_yscale("log")
    ax.minorticks_off()
    low, high = ax.get_ylim()
    if high < 100 * low:
        ax.set_ylim(low / 1.5, high * 1.5)
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.yaxis.set_major_formatter(LogFormatterSciNotation(minor_thresholds=(np.inf, np.inf)))


def time_scale(ax: Axes, seconds: ArrayLike) -> None:
    """A log scale that holds some times, with few ticks in plain words, which are quick to draw."""
    seconds = drawable(seconds)
    if np.isnan(seconds).all():
        ax.text(0.5, 0.5, "no times", ha="center", color="0.4", transform=ax.transAxes)
        ax.set_yticks([])
        return
    low = math.log10(np.nanmin(seconds))
    high = math.log10(np.nanmax(seconds))
    margin = max(0.06 * (high - low), (LEAST_SPAN - (high - low)) / 2)
    low -= margin
    high += margin
    step = math.ceil((high - low) / MOST_TICKS)  # powers of ten from a tick to the next
    powers = range(math.floor(low / step) * step, math.ceil(high), step)
    multiples = (1, 2, 5) if high - low < 2 else (1,)
    ticks = [multiple * 10.0**power for power in powers for multiple in multiples]
    ticks = [tick for tick in ticks if 10**low <= tick <= 10**high]
    ax.set_ylim(10**low, 10**high)
    ax.set_yscale("log")
    ax.yaxis.set_major_locator(FixedLocator(ticks))
    ax.yaxis.set_major_formatter(FixedFormatter([with_unit(tick) for tick in ticks]))
    ax.yaxis.set_minor_locator(NullLocator())


def with_unit(seconds: float) -> str:
    """A round time, such as "100 µs" or "1e6 s"."""
    if seconds >= 1e4:
        return f"{seconds:.0e} s".replace("e+0", "e").replace("e+", "e")
    unit = next((unit for unit, size in UNITS.items() if seconds > 0.999 * size), "ns")
    return f"{seconds / UNITS[unit]:g} {unit}"


def panel_pairs(count: int, paired: bool, **options: Any) -> tuple[Figure, list[Pair]]:
    """A figure, and the upper and lower axes of each panel. If not `paired` they are the same."""
    bands = math.ceil(count / 4)
    across = math.ceil(count / bands)
    deep = 2 if paired else 1
    height = 0.7 if paired else 1.0
    if across > 1:  # `panels` makes narrow panels lower, and a curve needs its height
        height *= 1.6 if bands == 1 else 1.2
    figure, grid = plots.panels(bands * deep, across, height, squeeze=False, **options)
    pairs = list(zip(grid[::deep].flat, grid[deep - 1 :: deep].flat))
    for ax in {ax for pair in pairs[count:] for ax in pair}:
        ax.remove()
    return figure, pairs[:count]


def tidy(rows: pd.DataFrame, curve: Any, seconds: Any, source: Any) -> pd.DataFrame:
    """The points of one curve: a row for each, which says where its seconds come from."""
    points = rows[["map", "tmax", "vehicles"]].assign(curve=curve, seconds=seconds, source=source)
    return points.assign(estimated=points.source.str.contains("estimate"))


def is_mixed(points: pd.DataFrame) -> bool:
    """Whether some points have stored timings and some have fresh ones."""
    sources = " ".join(set(points.source))
    return "stored" in sources and "fresh" in sources


def marks_of(points: pd.DataFrame) -> dict[str, Look]:
    """The entries of a key for estimates and for fresh timings, where there are any."""
    marks = {}
    if points.estimated.any():
        marks["estimate, not run"] = ESTIMATE
    if is_mixed(points):
        marks["fresh, among stored timings"] = _ring()
    return marks


def _ring() -> Look:
    return RING | {"markersize": 2 * mpl.rcParams["lines.markersize"]}


def draw_times(ax: Axes, points: pd.DataFrame, x: str, looks: dict[str, Look], mixed: bool) -> None:
    """A curve of seconds for each look. If they are `mixed`, the fresh ones are ringed."""
    points = points.sort_values(x)
    places = points[x].to_numpy(float)
    seconds = drawable(points.seconds)
    estimated = points.estimated.to_numpy(bool)
    for name, look in looks.items():
        own = points.curve.to_numpy() == name
        if own.any():
            draw_curve(ax, places[own], seconds[own], estimated[own], look)
    fresh = np.array(["fresh" in source for source in points.source], bool) & ~estimated
    if mixed and fresh.any():
        ax.plot(places[fresh], seconds[fresh], **_ring())


def set_title(ax: Axes, words: str) -> None:
    """A title at a given height, which spares matplotlib the search for one."""
    ax.set_title(plots.literal(words), y=1.0)


def whole(counts: pd.Series) -> pd.Series:
    """Counts as whole numbers, unless some are too large for that."""
    return counts if (counts >= 1e15).any() else counts.astype(float).round().astype("Int64")
