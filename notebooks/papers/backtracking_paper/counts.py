"""Routes and their combinations, which the report tabulates but does not chart."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from backtracking_paper import cases, charts, words
from backtracking_paper.charts import Look, drawable
from backtracking_paper.timings import Results, measure
from toplib import plots
from toplib.course.paper import Exhibit, Job, Paper

PRINTED: Look = {"color": "0.8", "ls": "", "marker": "o", "markersize": 9, "mew": 0, "zorder": 0}
ROUTES: Look = {"color": "black", "linestyle": "-", "marker": "o", "markersize": 3}
AFTER = "Tables 3 to 14"


def compute(
    job: Job,
    paper: Paper,
    instances: Any,
    tmax: Any,
    vehicles: Any,
    timings: str,
    time_limit: float,
    reading: Any,
) -> Iterator[Results]:
    """Count the routes by FC, which is the quickest."""
    reading = cases.any_tmax(reading, tmax)
    found, absent = cases.find_cases(job, paper, instances, reading)
    found = cases.along_tmax(found, tmax, vehicles)
    cases.tell_controls(job, found, tmax, vehicles)
    yield from measure(job, paper, found, absent, ["fc"], timings, time_limit, first_look=True)


def against_tmax(results: Results) -> Exhibit | str:
    """A panel for each map, with its routes over their combinations."""
    if results.rows.empty:
        return words.left_out(results.absent)
    names = results.rows["map"].unique()
    rows = results.rows[results.rows["map"].isin(names[: cases.MOST_PANELS])]
    results = results._replace(rows=rows, more=cases.on_panels(len(names)))
    numbers = _counts(rows)
    looks = _looks(numbers)
    maps = numbers.groupby("map", sort=False)
    figure, pairs = charts.panel_pairs(len(maps), paired=True, sharey="row")
    for (_, points), (upper, lower) in zip(maps, pairs):
        _draw_map(points, upper, lower, looks)
    for upper, lower in pairs:
        spec: Any = upper.get_subplotspec()
        if spec.is_first_col():
            upper.set_ylabel("routes, R\n(log scale)")
            lower.set_ylabel("combinations, C(R, m)\n(log scale)")
            charts.log_scale(upper)
            charts.log_scale(lower)
    _key(figure, numbers, looks)
    sentences = [
        """Feasible routes, which are the same for any fleet, and their combinations for m vehicles,
        against Tmax.""",
        words.on_estimates(numbers.estimated, numbers.combinations),
    ]
    verdict = "The counts are the published ones, but for the slips noted under Tables 8 and 10."
    return words.exhibit(figure, results, sentences, AFTER, numbers=numbers, verdict=verdict)


def against_routes(results: Results) -> Exhibit | str:
    """Combinations against routes, for all maps in one panel."""
    if results.rows.empty:
        return words.left_out(results.absent)
    numbers = _counts(results.rows)
    looks = _looks(numbers)
    figure, ax = plots.panels()
    _draw_fleets(ax, numbers, "routes", looks)
    ax.plot(drawable(numbers.routes_published), drawable(numbers.combinations_published), **PRINTED)
    ax.set(xlabel="routes, R (log scale)", ylabel="combinations, C(R, m) (log scale)")
    ax.update_datalim([(1, 1)])  # a log scale needs a point, though no run may have ended
    ax.set_xscale("log")
    charts.log_scale(ax)
    _key(figure, numbers, looks)
    sentences = [
        "Combinations for m vehicles against feasible routes, with a mark for each map and Tmax.",
        "With fewer routes than vehicles there is one combination.",
        words.on_estimates(numbers.estimated, numbers.combinations),
    ]
    verdict = "The published counts lie on our curves, whose slopes approach the size of the fleet."
    return words.exhibit(figure, results, sentences, AFTER, numbers=numbers, verdict=verdict)


def _counts(rows: pd.DataFrame) -> pd.DataFrame:
    counts = ["routes", "routes_published", "combinations", "combinations_published"]
    numbers = rows[["map", "tmax", "vehicles"]].join(rows[counts].apply(charts.whole))
    return numbers.assign(estimated=rows.routes_estimated)


def _looks(numbers: pd.DataFrame) -> dict[int, Look]:
    fleets = sorted(set(numbers.vehicles))
    return {fleet: charts.look_of(i) | {"markersize": 4} for i, fleet in enumerate(fleets)}


def _draw_fleets(ax: Axes, points: pd.DataFrame, x: str, looks: dict[int, Look]) -> None:
    """Combinations against a column, with a curve for each fleet."""
    for fleet, curve in points.sort_values(x).groupby("vehicles"):
        charts.draw_curve(ax, drawable(curve[x]), curve.combinations, curve.estimated, looks[fleet])


def _draw_map(points: pd.DataFrame, upper: Axes, lower: Axes, looks: dict[int, Look]) -> None:
    once = points.drop_duplicates("tmax").sort_values("tmax")
    charts.draw_curve(upper, once.tmax, once.routes, once.estimated, ROUTES)
    _draw_fleets(lower, points, "tmax", looks)
    for ax, count in ((upper, "routes"), (lower, "combinations")):
        ax.plot(points.tmax, drawable(points[f"{count}_published"]), **PRINTED)
        ax.update_datalim([(once.tmax.iloc[0], 1)])  # a log scale needs a point
    upper.sharex(lower)
    charts.set_title(upper, points["map"].iloc[0])
    lower.set_xlabel("Tmax")


def _key(figure: Figure, numbers: pd.DataFrame, looks: dict[int, Look]) -> None:
    entries = {f"ours, m = {fleet}": look for fleet, look in looks.items()}
    if numbers.routes_published.notna().any():
        entries["published"] = PRINTED
    if numbers.estimated.any():
        entries["estimate"] = charts.ESTIMATE
    plots.key(figure, entries)
