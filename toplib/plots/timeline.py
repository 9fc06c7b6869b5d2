"""Each vehicle's day, against the hours of the places that it visits."""

from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from toplib.core.checker import vehicles_of
from toplib.core.problems import TOP, Problem
from toplib.core.result import Result
from toplib.core.schedule import Visit, schedule
from toplib.plots.keys import Symbol, key
from toplib.plots.look import line_style, literal
from toplib.plots.maps import drawing_order, new_axes

MOST_NAMED = 60  # rows; more than this have no room for their names
_OPEN: dict[str, Any] = {"color": "0.88", "lw": 0}
_BEGINS: dict[str, Any] = {"ls": "", "marker": "o", "mfc": "w"}
_WAITS: dict[str, Any] = {"ls": (0, (1, 1))}


def plot_timeline(result: Result, ax: Axes | None = None, time_zero: float | None = None) -> Axes:
    """A row for each visit, with its opening hours, and a line that shows each vehicle's progress.

    A route has the colour that it has on the result's map. With `time_zero`, in hours, times are
    taken as minutes from then and shown as on a clock.
    """
    instance, order = result.instance, drawing_order(result)
    days = [schedule(instance, result.routes[r]) for r in order]
    headed = instance.vehicles > 1
    rows = sum(len(day) + headed for day in days)
    if ax is None:
        ax = new_axes()
        inches = mpl.rcParams["font.size"] / 72 * (9 + 1.5 * min(rows, MOST_NAMED))
        ax.figure.figure.set_figheight(inches)
    latest = max((day[-1].departure for day in days), default=0.0)
    limit = instance.tmax if isinstance(instance, TOP) and instance.tmax <= 3 * latest else None
    right, vehicles = 1.02 * (limit or latest or 1), vehicles_of(instance, result.routes)
    required = instance.must_visit if isinstance(instance, TOP) else []
    labels: list[tuple[str, dict[str, Any]]] = []
    for series, (r, day) in enumerate(zip(order, days)):
        colour = line_style(series)["color"]
        if headed:
            labels.append((f"vehicle {vehicles[r]}", {"color": colour, "weight": "bold"}))
        _draw_day(ax, instance, day, len(labels), limit or right, colour, dots=rows <= MOST_NAMED)
        labels += [
            (instance.label(v.point) + " (required)" * (v.point in required), {}) for v in day
        ]
    labels = labels if rows <= MOST_NAMED else []
    ax.set_yticks(range(len(labels)), [literal(words) for words, _ in labels], size="small")
    for label, (_, look) in zip(ax.get_yticklabels(), labels):
        label.set(**look)
    ax.set(xlim=(-0.015 * right, right), ylim=(max(rows, 1) - 0.3, -0.7))
    ax.set_xlabel("time since the start")
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    ax.grid(axis="x", color="0.8", ls="-", lw=0.4)
    ax.set_axisbelow(True)
    if time_zero is not None:
        _show_clock(ax, time_zero, right)
    entries = _symbols(instance, any(visit.wait for day in days for visit in day))
    if limit is not None:
        entries["Tmax"] = ax.axvline(limit, color="0.3", ls="--", lw=0.8)
    key(ax, entries)
    return ax


def _draw_day(
    ax: Axes, instance: Problem, day: list[Visit], top: int, right: float, colour: Any, dots: bool
) -> None:
    """One vehicle's visits, on the rows from `top` down. Windows are cut off at `right`."""
    begins, legs = [visit.arrival + visit.wait for visit in day], []
    for row, (visit, begin) in enumerate(zip(day, begins), top):
        if instance.windows is not None:
            opens, closes = instance.windows[visit.point].clip(max=right)
            ax.fill_betweenx([row - 0.42, row + 0.42], opens, closes, zorder=0, **_OPEN)
        ax.fill_betweenx([row - 0.22, row + 0.22], begin, visit.departure, color=colour, lw=0)
        if visit.wait:
            ax.plot([visit.arrival, begin], [row, row], color=colour, **_WAITS)
        legs += [(visit.arrival, row), (float("nan"), row), (visit.departure, row)]
    ax.plot(*zip(*legs), color=colour, ls="-", lw=0.7 * mpl.rcParams["lines.linewidth"])
    if dots:
        ax.plot(begins, range(top, top + len(day)), color=colour, **_BEGINS)


def _symbols(instance: Problem, waits: bool) -> dict[str, Symbol]:
    """The key's entries, in the order of a visit."""
    dark = {"color": "0.3"}
    entries: dict[str, Symbol] = {"travel": dark | {"ls": "-"}}
    if waits:
        entries["wait"] = dark | _WAITS
    if instance.service_times is not None:
        entries["visit"] = Patch(color="0.3", lw=0)
    entries["visit begins"] = dark | _BEGINS
    if instance.windows is not None:
        entries["when it may begin"] = Patch(**_OPEN)
    return entries


def _show_clock(ax: Axes, time_zero: float, minutes: float) -> None:
    step = next((s for s in (15, 30, 60, 120) if minutes / s <= 9), 360)
    zero = round(60 * time_zero)
    marks = range(-zero % step, int(minutes) + 1, step)
    ax.set_xticks(marks, [f"{(zero + m) // 60 % 24:02}:{(zero + m) % 60:02}" for m in marks])
    ax.set_xlabel("time of day")
