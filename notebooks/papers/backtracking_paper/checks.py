"""The published seconds against our counts of checks, which are the same on every machine."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from backtracking_paper import charts, words
from backtracking_paper.timings import Results
from toplib import plots
from toplib.course.paper import Exhibit, Paper

FAR = 5  # a dot at this many times the line is named
LINE: charts.Look = {"color": "0.6", "linestyle": "-", "zorder": 0}


def draw(results: Results, paper: Paper) -> Exhibit | str:
    """A panel for each variant, with a line at the report's median cost of a check of BT."""
    if results.rows.empty:
        return words.left_out(results.absent)
    numbers = _dots(results)
    if numbers.empty:
        return "None of these instances has both a published time and a count of checks."
    printed = paper.published("backtracking_tables").set_index("instance")
    stored = paper.results("backtracking_kernels").set_index("instance")
    per_check = (printed.bt_s / stored.bt_checks).median()

    figure, axes = plots.panels(1, len(results.stages), 1.4, sharey=True, squeeze=False)
    for ax, stage in zip(axes.flat, results.stages):
        look = charts.look_of(list(words.NAMES).index(stage)) | {"linestyle": "", "markersize": 3}
        _draw_dots(ax, numbers[numbers.variant == stage], look, per_check)
        ax.set_title(words.NAMES[stage])
    axes[0, 0].set_ylabel("published time (s, log scale)")
    plots.key(figure, {f"{1e9 * per_check:.0f} ns a check": LINE})
    sentences = [
        "Published times to list the routes against our counts of checks.",
        "The line is at the median cost of a check over the report's runs of BT.",
        words.on_estimates(numbers.estimated, numbers.checks),
    ]
    verdict = """The published times are within a factor of five of the line, but for CBJ on the
    larger instances of p7."""
    after = "Tables 3 to 14"
    return words.exhibit(figure, results, sentences, after, numbers=numbers, verdict=verdict)


def _dots(results: Results) -> pd.DataFrame:
    rows = results.rows
    parts = []
    for stage in results.stages:
        part = rows[["instance", "tmax"]].assign(variant=stage, checks=rows[f"{stage}_checks"])
        part["seconds_published"] = rows[f"{stage}_s_published"]
        part["estimated"] = rows[f"{stage}_source"] == "estimate"
        parts.append(part[(part.seconds_published > 0) & (part.checks > 0)])
    return pd.concat(parts, ignore_index=True).astype({"checks": int})


def _draw_dots(ax: Axes, dots: pd.DataFrame, look: charts.Look, per_check: float) -> None:
    ax.plot(dots.checks, dots.seconds_published, **look)
    guessed = dots[dots.estimated]
    ax.plot(guessed.checks, guessed.seconds_published, mfc="white", **look)
    ends = np.array([1e3, 4e8])
    ax.loglog(ends, per_check * ends, **LINE)
    far = dots[dots.seconds_published > FAR * per_check * dots.checks]
    for dot in far.drop_duplicates("tmax").itertuples():
        name = f"{dot.instance[:2]}, Tmax {dot.tmax:g}"
        plots.annotate(ax, (dot.checks, dot.seconds_published), name)
    ax.set(xlabel="our checks (log scale)", ylim=(3e-5, 200))
    ax.minorticks_off()
