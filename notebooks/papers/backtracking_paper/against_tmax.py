"""Figures 4 to 6: the time to list the routes, against Tmax."""

from collections.abc import Iterator
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes

from backtracking_paper import cases, charts, words
from backtracking_paper.timings import Results, measure
from toplib import plots
from toplib.course.paper import Exhibit, Job, Paper, listed

FIGURES = {"p3": 4, "p5": 5, "p7": 6}  # the report's, by map
TABLES = (6, 9, 12)  # which those figures chart
COLUMNS = ["map", "tmax", "vehicles", "curve", "seconds", "source"]

Point = tuple[str, float, int | None, str, float, str]  # a row of those columns


def compute(
    job: Job,
    paper: Paper,
    instances: Any,
    tmax: Any,
    variants: Any,
    vehicles: Any,
    timings: str,
    time_limit: float,
    reading: Any,
) -> Iterator[Results]:
    """Time the listings on each map, and the combining too if `vehicles` are given."""
    default = cases.report_names(paper, TABLES)
    reading = cases.any_tmax(reading, tmax)
    found, absent = cases.find_cases(job, paper, instances, reading, default)
    found, more = cases.first_panels(cases.along_tmax(found, tmax, vehicles), "map")
    cases.tell_controls(job, found, tmax, vehicles)
    stages = cases.chosen(variants)
    if listed(vehicles):
        stages.append("combine")
    for results in measure(job, paper, found, absent, stages, timings, time_limit, first_look=True):
        yield results._replace(more=more)


def draw(results: Results, paper: Paper) -> Exhibit | str:
    """A panel for each map, with the published times pale behind ours."""
    if results.rows.empty:
        return words.left_out(results.absent)
    numbers = _curves(results, paper)
    names = list(dict.fromkeys(["BT", "CBJ", "FC", *numbers.curve]))  # a variant keeps its look
    looks = {name: charts.look_of(names.index(name)) for name in numbers.curve.unique()}
    maps = numbers.groupby("map", sort=False)
    figure, pairs = charts.panel_pairs(len(maps), paired=False)
    for (name, points), (ax, _) in zip(maps, pairs):
        _draw_map(ax, points, looks, charts.is_mixed(numbers))
        number = _figure_number(results.rows[results.rows["map"] == name], paper)
        charts.set_title(ax, f"{name}: report's Fig. {number}" if number else name)
    figure.supylabel("time (log scale)", size="medium")
    entries = dict(looks)
    if (numbers.source == "published").any():
        entries = {f"our {name}": look for name, look in looks.items()}
        entries["pale: published"] = _pale({"color": "black", "linestyle": "-"})
    plots.key(figure, entries | charts.marks_of(numbers))

    also = " and to combine them" if "combine" in results.stages else ""
    sentences = [f"Time to list the routes{also} against Tmax."]
    if (numbers.source == "published").any():
        sentences.append("The published times are the broad, pale curves.")
    sentences.append(words.on_estimates(numbers.estimated, numbers.seconds))
    if (numbers.seconds == 0).any():
        sentences.append("Times published as 0.0000 are not drawn.")
    verdict = """BT and FC climb as published; CBJ, which is published above BT, stays close to it
    on p3 and p5 and ends far below it on p7."""
    return words.exhibit(
        figure,
        results,
        sentences,
        "Figures 4 to 6",
        charts.RINGED,
        numbers=numbers,
        verdict=verdict,
    )


def _draw_map(ax: Axes, points: pd.DataFrame, looks: dict[str, charts.Look], mixed: bool) -> None:
    printed = points.source == "published"
    pale = {name: _pale(look) for name, look in looks.items()}
    charts.draw_times(ax, points[printed], "tmax", pale, mixed)
    charts.draw_times(ax, points[~printed], "tmax", looks, mixed)
    ax.update_datalim([(tmax, 1) for tmax in points.tmax])  # those without a time too
    ax.set_xlabel("Tmax")
    ax.locator_params("x", nbins=6)
    charts.time_scale(ax, points.seconds)


def _pale(look: charts.Look) -> charts.Look:
    """The look of a published curve, which is broad enough to show from behind ours."""
    width = 2.4 * mpl.rcParams["lines.linewidth"]
    size = 1.7 * mpl.rcParams["lines.markersize"]
    return look | {"alpha": 0.3, "linewidth": width, "markersize": size, "mew": 0}


def _figure_number(rows: pd.DataFrame, paper: Paper) -> int | None:
    """The number of the report's figure, if one map's rows have just its values of Tmax."""
    key = rows.key.iloc[0]
    printed = {tmax for its, tmax, fleet in cases.report_rows(paper) if (its, fleet) == (key, 2)}
    return FIGURES.get(key) if set(rows.tmax) == printed else None


def _curves(results: Results, paper: Paper) -> pd.DataFrame:
    """A row for each point. They are gathered in lists, since pandas is slow on small tables."""
    rows = results.rows.to_dict("records")
    maps: dict[str, dict[float, dict[str, Any]]] = {}  # a row for each map and Tmax
    for row in rows:
        maps.setdefault(row["map"], {}).setdefault(row["tmax"], row)
    points: list[Point] = []
    for stage in results.stages:
        if stage == "combine":
            points += _combining(rows)
            continue
        for name, by_tmax in maps.items():
            for tmax, row in by_tmax.items():
                timing = row[f"{stage}_s"], row[f"{stage}_source"]
                points.append((name, tmax, None, words.NAMES[stage], *timing))
        for name, by_tmax in maps.items():
            for tmax, seconds in _printed_listings(by_tmax, stage, paper).items():
                points.append((name, tmax, None, words.NAMES[stage], seconds, "published"))
    numbers = pd.DataFrame(points, columns=COLUMNS).astype({"vehicles": "Int64"})
    return numbers.assign(estimated=numbers.source == "estimate")


def _combining(rows: list[dict[str, Any]]) -> list[Point]:
    """Our times to combine, and then the published ones."""
    ours: list[Point] = []
    printed: list[Point] = []
    for row in rows:
        place = row["map"], row["tmax"], row["vehicles"], f"combining, fleet of {row['vehicles']}"
        ours.append((*place, row["combine_s"], row["combine_source"]))
        if pd.notna(row["combine_s_published"]):
            printed.append((*place, row["combine_s_published"], "published"))
    return ours + printed


def _printed_listings(
    by_tmax: dict[float, dict[str, Any]], stage: str, paper: Paper
) -> dict[float, float]:
    """A map's published times at our Tmax; if it lacks some of those, all within their range."""
    own_key = next(iter(by_tmax.values()))["key"]
    seconds: dict[float, float] = {}
    for (key, tmax, vehicles), row in cases.report_rows(paper).items():
        is_our_fleet = tmax in by_tmax and by_tmax[tmax]["vehicles"] == vehicles
        if key == own_key and (is_our_fleet or tmax not in seconds):  # or else the smallest fleet
            seconds[tmax] = row[f"{stage}_s"]
    if set(by_tmax) <= set(seconds):
        return {tmax: seconds[tmax] for tmax in by_tmax}
    return {tmax: seconds[tmax] for tmax in sorted(seconds) if min(by_tmax) <= tmax <= max(by_tmax)}
