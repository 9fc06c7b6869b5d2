"""Figures 7 to 9: the time to list the routes and combine them, against the fleet."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from backtracking_paper import cases, charts, words
from backtracking_paper.timings import Results, measure
from toplib import plots
from toplib.core import validate
from toplib.course.paper import Exhibit, Job, Paper

FIGURES = {("p3", 10): 7, ("p5", 5): 8, ("p7", 20): 9}  # the report's, by map and Tmax
INSTANCES = ["p3.2.b", "p5.2.b", "p7.2.b"]  # of those figures
STAGES = {"plain": "plain", "incremental": "combine"}  # by the parameter `scoring`
HOW = {
    "plain": "We score each combination from nothing, as the report does.",
    "combine": "We keep what each route would add to those picked, which the report does not.",
}


def compute(
    job: Job,
    paper: Paper,
    instances: Any,
    vehicles: Any,
    tmax: Any,
    scoring: str,
    variants: Any,
    timings: str,
    time_limit: float,
    reading: Any,
) -> Iterator[Results]:
    """Time the listings on each map and Tmax, and the combining for each fleet."""
    stages = [*cases.chosen(variants), STAGES[validate.choice("scoring", scoring, STAGES)]]
    reading = cases.any_tmax(reading, tmax)
    found, absent = cases.find_cases(job, paper, instances, reading, INSTANCES)
    found, more = cases.first_panels(cases.along_vehicles(found, tmax, vehicles), "map", "tmax")
    cases.tell_controls(job, found, tmax, vehicles)
    for results in measure(job, paper, found, absent, stages, timings, time_limit, first_look=True):
        yield results._replace(more=more)


def draw(results: Results) -> Exhibit | str:
    """The report's two curves: the total time with CBJ, and the exponential that fits it.

    Without CBJ the first variant stands in. The numbers also have the other variants' totals.
    """
    if results.rows.empty:
        return words.left_out(results.absent)
    lead = "CBJ" if "cbj" in results.stages else words.NAMES[results.stages[0]]
    total = f"{lead} + combining"
    numbers = _with_fits(_curves(results), total)
    drawn = numbers[numbers.curve == total]
    looks = {total: charts.look_of(0)}
    panels = drawn.groupby(["map", "tmax"], sort=False)
    figure, pairs = charts.panel_pairs(len(panels), paired=(drawn.source == "published").any())
    keys = dict(zip(results.rows["map"], results.rows.key))
    for ((name, _), points), (upper, lower) in zip(panels, pairs):
        printed = points.source == "published"
        charts.draw_times(upper, points[printed], "vehicles", looks, mixed=False)
        charts.draw_times(lower, points[~printed], "vehicles", looks, charts.is_mixed(drawn))
        _finish_panel(points, upper, lower, keys[name])
    figure.supylabel("time (log scale)", size="medium")
    plots.key(figure, looks | {"exponential fit": _fit_look()} | charts.marks_of(drawn))

    sentences = [
        f"Time to list the routes by {lead} and combine them, against the number of vehicles.",
        HOW[results.stages[-1]],
        "Each panel has its own axis, and gives the factor of the fitted exponential.",
        words.on_estimates(drawn.estimated, drawn.seconds),
    ]
    verdict = """On p3 our total grows steeply with the fleet, as published. On p5 and p7 it hardly
    grows, since the listing, which no fleet changes, is most of it."""
    unseen = [f"{stage}_source" for stage in results.stages[:-1] if words.NAMES[stage] != lead]
    results = results._replace(rows=results.rows.drop(columns=unseen))
    return words.exhibit(
        figure,
        results,
        sentences,
        "Figures 7 to 9",
        charts.RINGED,
        numbers=numbers,
        verdict=verdict,
    )


def _curves(results: Results) -> pd.DataFrame:
    """Each variant's total and the combining alone, ours and as published."""
    rows = results.rows
    curves = []
    for stage in results.stages:
        parts = list(dict.fromkeys([stage, results.stages[-1]]))
        name = " + ".join(words.NAMES[part] for part in parts)
        of_parts = rows[[f"{part}_source" for part in parts]].to_numpy()
        sources = [" and ".join(sorted(set(each))) for each in of_parts]
        ours = sum(rows[f"{part}_s"] for part in parts)
        printed = sum(rows[f"{part}_s_published"] for part in parts)
        curves.append(charts.tidy(rows, name, ours, sources))
        curves.append(charts.tidy(rows, name, printed, "published").dropna(subset="seconds"))
    return pd.concat([curve for curve in curves if len(curve)], ignore_index=True)


def _with_fits(numbers: pd.DataFrame, name: str) -> pd.DataFrame:
    total = numbers[numbers.curve == name]
    curves = total.groupby(["map", "tmax", total.source == "published"])
    return numbers.join(pd.concat([_fitted(curve) for _, curve in curves]))


def _fitted(curve: pd.DataFrame) -> pd.DataFrame:
    """The exponential that best fits a curve: its factor for each vehicle, and its seconds."""
    known = curve[np.isfinite(charts.drawable(curve.seconds))]
    if len(known) < 2:
        return pd.DataFrame({"fit_factor": np.nan, "fit_seconds": np.nan}, curve.index)
    slope, height = np.polyfit(known.vehicles, np.log(known.seconds), 1)
    seconds = np.exp(height + slope * known.vehicles)
    return pd.DataFrame({"fit_factor": np.exp(slope), "fit_seconds": seconds})


def _fit_look() -> charts.Look:
    return {"color": plots.line_style(1)["color"], "linestyle": "--", "zorder": 3}


def _finish_panel(points: pd.DataFrame, upper: Axes, lower: Axes, key: str) -> None:
    tmax = points.tmax.iloc[0]
    case = f"{points['map'].iloc[0]}, Tmax {tmax:g}"
    printed = points.source == "published"
    if upper is not lower:
        upper.sharex(lower)
        title = f"Published: {case}"
        if (key, tmax) in FIGURES and printed.sum() == 3:  # all its fleets
            title = f"The report's Fig. {FIGURES[key, tmax]}\n{case}"
        _draw_fit(upper, points[printed], title)
    _draw_fit(lower, points[~printed], f"Ours: {case}")
    fleets = np.unique(points.vehicles)
    lower.set(xlabel="vehicles", xticks=fleets[:: 1 + len(fleets) // 8])


def _draw_fit(ax: Axes, points: pd.DataFrame, title: str) -> None:
    fit = points.dropna(subset="fit_seconds").sort_values("vehicles")
    if len(fit):
        ax.plot(fit.vehicles, fit.fit_seconds, **_fit_look())
        about = "about " if fit.estimated.any() else ""
        factor = fit.fit_factor.iloc[0]
        digits = ".1f" if factor < 100 else ".3g"
        title += f"\n{about}×{factor:{digits}} per vehicle"
    charts.set_title(ax, title)
    charts.time_scale(ax, [*points.seconds, *fit.fit_seconds])
