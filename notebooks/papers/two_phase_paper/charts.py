"""Figures 4.1 and 4.2: the errors and the times of Table 4.1."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from toplib import plots
from toplib.course.paper import Exhibit, Paper
from two_phase_paper.runs import Run, beside_the_thesis, remarks, unused
from two_phase_paper.thesis import after, colour, difference, why_not_run

UNSIGNED = {"0 to 5": 0.0, "5 to 10": 5.0, "over 10": 10.0}  # each class, with its lower end
SIGNED = {"below −10": -math.inf, "−10 to −5": -10.0, "−5 to 0": -5.0} | UNSIGNED


def draw_classes(errors: pd.DataFrame, classes: Mapping[str, float], ax: Axes) -> pd.DataFrame:
    """Bars that count the errors of the thesis, and ours, in each class. Returns the counts."""
    places, ends = np.arange(len(classes)), [*classes.values(), math.inf]
    table = pd.DataFrame({"from (%)": ends[:-1], "to (%)": ends[1:]})
    for name, shift, hatch in [("thesis", -0.2, ""), ("ours", 0.2, "///")]:
        table[name] = np.histogram(errors[name].dropna(), ends)[0]
        ax.bar_label(ax.bar(places + shift, table[name], 0.4, label=name, hatch=hatch, ec="w"))
    ax.set_xticks(places, list(classes))
    return table.replace([-math.inf, math.inf], math.nan)


def figure_4_1(runs: list[Run], paper: Paper) -> Exhibit | str:
    """The cases by their difference from the record, without its sign and with it."""
    rows = beside_the_thesis(runs, paper).dropna(subset="best_known_bounded")
    if rows.empty:
        return "Figure 4.1 needs a record, which only the thesis's 22 cases have."
    errors = pd.DataFrame({"thesis": difference(rows.two_phase_cost, rows.best_known_bounded)})
    errors["ours"] = difference(rows.length, rows.best_known_bounded)
    figure, (left, right) = plots.panels(1, 2, height=1.1, width_ratios=[1, 2.2], sharey=True)
    plain = draw_classes(abs(errors), UNSIGNED, left)
    with_sign = draw_classes(errors, SIGNED, right)
    left.set(title="(a) Without the sign", xlabel="error (%)", ylabel="cases")
    right.set(title="(b) With the sign", xlabel="difference from the best known (%)")
    top = 1.25 * plain[["thesis", "ours"]].max().max()
    left.set_ylim(0, top)
    left.yaxis.get_major_locator().set_params(integer=True)
    right.axvline(2.5, color="0.4", ls="-", lw=0.8)
    right.text(2.4, 0.93 * top, "← shorter", ha="right")
    right.text(2.6, 0.93 * top, "longer →")
    figure.legend(*right.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    caption = (
        f"The cases that have a record ({len(rows)}), by their difference from it. The records "
        "are for stop limits that the two-phase tours ignore."
    )
    caption += remarks(runs) + after("Figure 4.1")
    table = pd.concat([plain.assign(signed=0), with_sign.assign(signed=1)], ignore_index=True)
    verdict = "The published lengths give the thesis's own counts of {}, {} and {} cases.".format(
        *plain.thesis
    )
    return Exhibit(figure, caption, table, verdict, settings=unused(runs))


def draw_case_axis(rows: pd.DataFrame, ax: Axes) -> None:
    """The axes of Figure 4.2: each case with our first angles, and whole powers of ten."""
    labels = []
    for case, tried in rows.tried.items():
        labels.append(plots.literal(case) + ("" if pd.isna(tried) else f" ({tried})"))
    ax.set_yticks(range(len(rows)), labels)
    powers = np.log10(pd.concat([rows.published_seconds, rows.our_seconds]).dropna())
    ax.set_xlim(10 ** (np.floor(powers.min()) - 0.1), 10 ** (np.ceil(powers.max()) + 0.1))
    ax.set(xlabel="time (s, log scale)", ylabel="case (our first angles)")
    ax.set_ylim(len(rows) - 0.3, -0.7)
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter("")
    ax.grid(axis="y", color="0.93")


def figure_4_2(runs: list[Run], paper: Paper) -> Exhibit | str:
    """The time of each case."""
    rows = beside_the_thesis(runs, paper).sort_values("nodes", kind="stable")
    if rows.published_seconds.isna().all() and rows.our_seconds.isna().all():
        return f"There is no time to show. {why_not_run(runs[0].entry)}"
    is_stored = rows.source == "stored"
    series = {
        "published": (rows.published_seconds, {"marker": "s", "color": colour(0)}),
        "ours": (rows.our_seconds.mask(is_stored), {"marker": "o", "color": colour(1)}),
        "ours, stored": (
            rows.our_seconds.where(is_stored),
            {"marker": "o", "color": colour(1), "mfc": "w"},
        ),
    }
    figure, ax = plots.panels(height=0.6 + 0.035 * len(rows))
    for label, (seconds, look) in series.items():
        if seconds.notna().any():
            ax.semilogx(seconds, range(len(rows)), ls="", label=label, **look)
    draw_case_axis(rows, ax)
    figure.legend(loc="outside upper center", ncols=3)
    caption = (
        "The time for each case, smallest map first. The times cannot be compared: the machines "
        "differ, and the thesis does not say how many first angles it tried."
    )
    caption += remarks(runs) + after("Figure 4.2")
    names = {
        "nodes": "points",
        "tried": "first angles",
        "published_seconds": "seconds, published",
        "our_seconds": "seconds, ours",
        "source": "source",
    }
    table = rows[list(names)].rename(columns=names).reset_index()
    return Exhibit(figure, caption, table, timings=True, settings=unused(runs))
