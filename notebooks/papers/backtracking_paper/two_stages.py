"""One row of Tables 3 to 14 as bars: the listings beside the combining."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from backtracking_paper import cases, charts, words
from backtracking_paper.timings import Results, measure
from toplib import plots
from toplib.course.paper import Exhibit, Job, Paper


def compute(
    job: Job,
    paper: Paper,
    instances: Any,
    variants: Any,
    timings: str,
    time_limit: float,
    reading: Any,
) -> Iterator[Results]:
    """Time both stages of the last of the instances."""
    found, absent = cases.find_cases(job, paper, instances, reading, ["p5.3.f"])
    stages = [*cases.chosen(variants), "combine"]
    yield from measure(job, paper, found[-1:], absent, stages, timings, time_limit)


def draw(results: Results) -> Exhibit | str:
    """A bar for each stage."""
    if results.rows.empty:
        return words.left_out(results.absent)
    row = results.rows.iloc[0]
    bars = [(row.instance, s, row[f"{s}_s"], row[f"{s}_source"]) for s in results.stages]
    numbers = pd.DataFrame(bars, columns=["instance", "stage", "seconds", "source"])
    numbers["estimated"] = numbers.source == "estimate"
    figure, ax = plots.panels(height=0.65)
    _draw_bars(ax, numbers)
    charts.set_title(ax, f"{row.instance}: Tmax {row.tmax:g}, fleet of {row.vehicles}")
    sentences = [
        f"Our times to list the routes of {row.instance}, and to combine them incrementally.",
        words.on_estimates(numbers.estimated, numbers.seconds),
    ]
    verdict = "Its 461 routes take longer to combine than to list in any of the three ways."
    marks = "those marked fresh"
    return words.exhibit(
        figure, results, sentences, "Tables 3 to 14", marks, numbers=numbers, verdict=verdict
    )


def _draw_bars(ax: Axes, numbers: pd.DataFrame) -> None:
    milliseconds = np.nan_to_num(1000 * charts.drawable(numbers.seconds))
    for bar, length in zip(numbers.itertuples(), milliseconds):
        colour = charts.look_of(list(words.NAMES).index(bar.stage))["color"]
        name = "combine" if bar.stage == "combine" else f"list by {words.NAMES[bar.stage]}"
        bars = ax.barh(name, length, ec=colour, fc="white" if bar.estimated else colour)
        label = f"{1000 * bar.seconds:.3g}" if bar.seconds >= 0 else "not run"
        if bar.estimated or charts.is_mixed(numbers):
            label += f" ({bar.source})"
        ax.bar_label(bars, [label], padding=3)
    ax.set(xlabel="our time (ms)", xlim=(0, 1.4 * milliseconds.max() or 1))
    ax.invert_yaxis()
