"""Drawing a study's charts from their points."""

from collections.abc import Callable
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.ticker import LogLocator, NullFormatter

from toplib import plots
from toplib.plots._map_layout import new_axes
from toplib.plots._marks import marker_size
from toplib.plots._styles import DASHES
from toplib.plots.fitting import Layout
from toplib.study._curves import GAP, levels

_MARKERS = "os^Dv<>P"
_WIDE_RANGE = 30  # the ratio of the greatest value to the least, from which a scale is a log one
_MOST_WRITTEN = 8  # values along a side of a heat map, for which each cell shows its number
_MOST_TICKS = 12
_TIME = "time (s, log scale)"

Panels = Callable[[int], list[Axes]]  # gives so many axes to draw in


def own_panels(count: int) -> list[Axes]:
    """Axes in a new figure that pyplot does not know of, two to a row."""
    _, axes = plots.panels(-(-count // 2), min(count, 2), squeeze=False)
    for spare in axes.flat[count:]:
        spare.remove()
    return list(axes.flat[:count])


def panels_for(ax: Axes | None) -> Panels:
    """What gives the user's axes, or else those of a new pyplot figure."""

    def panels(count: int) -> list[Axes]:
        if count == 1:
            return [ax or new_axes()]
        if ax:
            raise ValueError(f"{count} methods each get a heat map, so leave out ax=")
        from matplotlib import pyplot

        size = own_panels(count)[0].figure.bbox_inches.size  # type: ignore[union-attr]
        figure = pyplot.figure(figsize=tuple(size), layout=Layout())
        return [figure.add_subplot(-(-count // 2), 2, place + 1) for place in range(count)]

    return panels


def draw_sweep(points: pd.DataFrame, name: str, ax: Axes) -> None:
    """The mean gap against one parameter. A method that lacks it is a level line."""
    values, labels = levels(points[name])
    are_numbers = not any(isinstance(value, str) for value in values)
    places = dict(zip(values, values if are_numbers else range(len(values))))
    points = points.replace({GAP: {np.inf: np.nan}})
    methods = points.groupby("method", sort=False)
    symbols: dict[str, Any] = {}
    for i, (method, own) in enumerate(methods):
        look = plots.line_style(i)
        if own[name].isna().all():
            symbols[method] = look | {"linestyle": "--"}
            gap, low, high = own[[GAP, "low", "high"]].iloc[0]
            if np.isfinite(gap):
                ax.axhline(gap, **symbols[method])
            if np.isfinite(low):
                ax.axhspan(low, high, **_band(look))
            continue
        x = own[name].map(places).astype(float).sort_values()
        own = own.loc[x.index]
        look["marker"] = _MARKERS[i]
        if are_numbers:
            ax.plot(x, own[GAP], **look)
            ax.fill_between(x, own.low, own.high, **_band(look))
        else:  # nothing lies between two words, so no line joins them
            look["linestyle"] = ""
            aside = 0.3 * (i - (methods.ngroups - 1) / 2) / methods.ngroups
            ax.errorbar(x + aside, own[GAP], (own.high - own[GAP]).fillna(0), capsize=3, **look)
        symbols[method] = look

    ax.set(xlabel=plots.literal(name), ylabel=GAP)
    if not are_numbers:
        ax.set_xticks(range(len(values)), map(plots.literal, labels))
        ax.set_xlim(-0.5, len(values) - 0.5)
    elif values[0] > 0 and values[-1] >= _WIDE_RANGE * values[0]:
        _log_x(ax, f"{plots.literal(name)} (log scale)")
    elif all(isinstance(value, int) for value in values):
        ax.locator_params(axis="x", integer=True)
    plots.key(ax, symbols)


def draw_heat_maps(points: pd.DataFrame, names: list[str], axes: list[Axes]) -> None:
    """The mean gap against two parameters, with a map for each method and one scale for all."""
    across, up = names
    (columns, column_labels), (rows, row_labels) = levels(points[across]), levels(points[up])
    finite = points[GAP][np.isfinite(points[GAP])]
    scale = Normalize(finite.min(), finite.max()) if len(finite) else Normalize(0, 1)
    is_grey = len(set(mpl.colors.to_rgb(plots.line_style(0)["color"]))) == 1
    colours = mpl.colormaps["Greys" if is_grey else "viridis_r"]
    for ax, (method, own) in zip(axes, points.groupby("method", sort=False)):
        gaps = np.full((len(rows), len(columns)), np.nan)
        for x, y, gap in zip(own[across], own[up], own[GAP]):
            gaps[rows.index(y), columns.index(x)] = gap
        edges = [np.arange(size + 1) - 0.5 for size in (len(columns), len(rows))]
        mesh = ax.pcolormesh(*edges, np.ma.masked_invalid(gaps), cmap=colours, norm=scale)
        if max(gaps.shape) <= _MOST_WRITTEN / len(axes[:2]) ** 0.5:
            _write_gaps(ax, gaps, scale)
        for axis, labels in ((ax.xaxis, column_labels), (ax.yaxis, row_labels)):
            step = -(-len(labels) * len(axes[:2]) // _MOST_TICKS)
            axis.set_ticks(range(0, len(labels), step), map(plots.literal, labels[::step]))
        ax.set(xlabel=plots.literal(across), ylabel=plots.literal(up), title=plots.literal(method))
        ax.grid(False)
    axes[0].figure.colorbar(mesh, ax=axes, label=GAP)


def _write_gaps(ax: Axes, gaps: Any, scale: Normalize) -> None:
    """Each cell's number, with the smallest in bold."""
    is_finite = np.isfinite(gaps)
    least = gaps[is_finite].min(initial=np.inf)
    places = 2 if gaps[is_finite].max(initial=0) < 10 else 1
    for row, column in np.argwhere(is_finite):
        gap = gaps[row, column]
        look = {
            "color": "white" if scale(gap) > 0.55 else "black",
            "weight": "bold" if gap == least else "normal",
        }
        ax.text(column, row, f"{gap:z.{places}f}", look, ha="center", va="center", size="small")


def draw_profile(gaps: pd.DataFrame, ax: Axes) -> None:
    """The share of the instances within each gap."""
    before = len(ax.lines)
    plots.plot_profile(gaps, ax).get_legend().remove()  # type: ignore[union-attr]
    symbols = {method: _dashed(i) for i, method in enumerate(gaps)}
    for line, look in zip(ax.lines[before:], symbols.values()):
        line.set(**look)
    plots.key(ax, symbols)


def draw_convergence(points: pd.DataFrame, x: str, ax: Axes) -> None:
    """The mean gap as the runs go on. A dot marks the end of each method's longest run."""
    symbols = {}
    for i, (method, own) in enumerate(points.groupby("method", sort=False)):
        symbols[method] = look = _dashed(i)
        ax.step(own[x], own[GAP], where="post", **look, **_end_dot(own))
        ax.fill_between(own[x], own.low, own.high, step="post", **_band(look))
    _log_x(ax, _TIME if x == "seconds" else "iteration (log scale)")
    ax.set_ylabel(GAP)
    plots.key(ax, symbols)


def draw_time_to_target(points: pd.DataFrame, gap: float, ax: Axes) -> None:
    """The share of the runs that have reached the target by each moment."""
    symbols = {}
    for i, (method, own) in enumerate(points.groupby("method", sort=False)):
        symbols[method] = look = _dashed(i)
        seconds = own.seconds.clip(lower=1e-4)  # as fine as a history is; a log scale has no 0
        x, y = [seconds.iloc[0], *seconds], [0, *own["runs (%)"]]
        ax.step(x, y, where="post", **look, **_end_dot(x))
    _log_x(ax, _TIME)
    ax.set(title=f"Target: a gap of {gap:g}%", ylabel="runs at the target (%)", ylim=(-2, 102))
    plots.key(ax, symbols)


def _dashed(series: int) -> dict[str, Any]:
    """A look that shows through another curve's, since curves often coincide."""
    return {"linestyle": DASHES[series % len(DASHES)]} | plots.line_style(series)


def _band(look: dict[str, Any]) -> dict[str, Any]:
    return {"color": look["color"], "alpha": 0.18, "linewidth": 0}


def _end_dot(points: Any) -> dict[str, Any]:
    return {"marker": "o", "markevery": [len(points) - 1], "markersize": marker_size(0.8)}


def _log_x(ax: Axes, label: str) -> None:
    ax.set(xscale="log", xlabel=label)
    low, high = ax.get_xlim()
    if high < 100 * low:  # else one number or none would stand on the axis
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.xaxis.set_major_formatter("{x:.10g}")
    ax.xaxis.set_minor_formatter(NullFormatter())
