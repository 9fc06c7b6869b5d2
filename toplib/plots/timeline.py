"""Each vehicle's day, against the hours of the places that it visits."""

import math

from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.typing import ColorType

from toplib.core._clock import DAY, clock_time
from toplib.core.checker import vehicles_of
from toplib.core.problems import TOP, Problem
from toplib.core.result import Result
from toplib.core.schedule import Visit, schedule
from toplib.plots._marks import Look, font_size, line_width, series_colour
from toplib.plots.keys import Symbol, key
from toplib.plots.look import literal
from toplib.plots.maps import drawing_order, new_axes, required_stops

MOST_NAMED = 60  # rows; more than this have no room for their names
_OPEN: Look = {"color": "0.88", "lw": 0}
_BEGINS: Look = {"ls": "", "marker": "o", "mfc": "w"}
_WAITS: Look = {"ls": (0, (1, 1))}


def plot_timeline(result: Result, ax: Axes | None = None, time_zero: float | None = None) -> Axes:
    """A row for each visit, with its opening hours, and a line that shows each vehicle's progress.

    A route has the colour that it has on the result's map. More than 60 rows go without names.

    Args:
        result: What `toplib.solve` returned, or a `Result` of your own routes.
        ax: The axes to draw in. By default, those of a new pyplot figure as tall as the rows need.
        time_zero: The hour of the day at time 0, such as 9.5 for 09:30. Times are then taken as
            minutes, and shown as on a clock. By default it is the instance's `time_zero`; if that
            is None, times are plain numbers.

    Returns:
        The axes.

    Example:
        >>> import toplib
        >>> from toplib import plots
        >>> day = toplib.TOP(
        ...     [(0, 0), (10, 0), (10, 20)],
        ...     scores=[0, 5, 0],
        ...     vehicles=1,
        ...     tmax=60,
        ...     names=["Hotel", "Museum", "Station"],
        ...     time_windows=[(0, 60), (15, 30), (0, 60)],
        ... )
        >>> ax = plots.plot_timeline(toplib.Result(day, [[0, 1, 2]]), time_zero=9)
        >>> [label.get_text() for label in ax.get_xticklabels()]
        ['09:00', '09:15', '09:30', '09:45', '10:00']
    """
    instance = result.instance
    order = drawing_order(result)
    days = [schedule(instance, result.routes[r]) for r in order]
    has_headings = instance.vehicles > 1
    rows = sum(map(len, days))
    if has_headings:
        rows += len(days)
    named = rows <= MOST_NAMED
    if ax is None:
        ax = new_axes()
        ax.figure.figure.set_figheight(font_size() / 72 * (9 + 1.5 * min(rows, MOST_NAMED)))
    latest = max((day[-1].departure for day in days), default=0.0)
    # A Tmax far beyond the last visit is left out, or it would squeeze the day into a corner.
    limit = instance.tmax if isinstance(instance, TOP) and instance.tmax <= 3 * latest else None
    right = 1.02 * (limit or latest or 1)

    vehicles = vehicles_of(instance, result.routes)
    names: list[str] = []
    headings = {}  # from a heading's row to its colour
    for series, (r, day) in enumerate(zip(order, days)):
        colour = series_colour(series)
        if has_headings:
            headings[len(names)] = colour
            names.append(f"vehicle {vehicles[r]}")
        _draw_day(ax, instance, day, len(names), limit or right, colour, dots=named)
        for visit in day:
            note = " (required)" if visit.point in required_stops(instance) else ""
            names.append(literal(instance.label(visit.point) + note))
    ax.set_yticks([])
    if named:
        ax.set_yticks(range(rows), names, size="small")
        for row, colour in headings.items():
            ax.get_yticklabels()[row].set(color=colour, weight="bold")

    ax.set(
        xlim=(-0.015 * right, right), ylim=(max(rows, 1) - 0.3, -0.7), xlabel="time since the start"
    )
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    ax.grid(axis="x", color="0.8", ls="-", lw=0.4)
    ax.set_axisbelow(True)
    if time_zero is None:
        time_zero = instance.time_zero
    if time_zero is not None:
        _show_clock(ax, time_zero, right)
    entries = _symbols(instance, any(visit.wait for day in days for visit in day))
    if limit is not None:
        entries["Tmax"] = ax.axvline(limit, color="0.3", ls="--", lw=0.8)
    key(ax, entries)
    return ax


def _draw_day(
    ax: Axes,
    instance: Problem,
    day: list[Visit],
    top: int,
    right: float,
    colour: ColorType,
    dots: bool,
) -> None:
    """One vehicle's visits, on the rows from `top` down. Windows are cut off at `right`."""
    begins = [visit.arrival + visit.wait for visit in day]
    legs = []  # one line for all the travel, which a NaN breaks at each visit
    for row, (visit, begin) in enumerate(zip(day, begins), top):
        if instance.windows is not None:
            opens, closes = instance.windows[visit.point].clip(max=right)
            ax.fill_betweenx([row - 0.42, row + 0.42], opens, closes, zorder=0, **_OPEN)
        ax.fill_betweenx([row - 0.22, row + 0.22], begin, visit.departure, color=colour, lw=0)
        if visit.wait:
            ax.plot([visit.arrival, begin], [row, row], color=colour, **_WAITS)
        legs += [(visit.arrival, row), (math.nan, row), (visit.departure, row)]
    ax.plot(*zip(*legs), color=colour, ls="-", lw=line_width(0.7))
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
    step = next((s for s in (15, 30, 60, 120, 360, 720) if minutes / s <= 9), 0)
    step = step or DAY * math.ceil(minutes / DAY / 9)
    zero = round(60 * time_zero)
    marks = range(-zero % step, int(minutes) + 1, step)
    ax.set_xticks(marks, [clock_time(zero + m) for m in marks])
    ax.set_xlabel("time of day")
