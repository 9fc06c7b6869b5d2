"""Figures. Functions that draw one chart take `ax=` and return the axes."""

from toplib.plots.charts import compare, plot_history, plot_profile, plot_tree
from toplib.plots.keys import key
from toplib.plots.labels import annotate, annotate_edge
from toplib.plots.look import board, line_style, literal, panels, save_figure, style
from toplib.plots.maps import (
    highlight,
    map_symbols,
    plot_arcs,
    plot_instance,
    plot_result,
    plot_routes,
    show_axes,
)
from toplib.plots.timeline import plot_timeline
from toplib.plots.worked import plot_change, plot_distances

__all__ = [
    "annotate",
    "annotate_edge",
    "board",
    "compare",
    "highlight",
    "key",
    "line_style",
    "literal",
    "map_symbols",
    "panels",
    "plot_arcs",
    "plot_change",
    "plot_distances",
    "plot_history",
    "plot_instance",
    "plot_profile",
    "plot_result",
    "plot_routes",
    "plot_timeline",
    "plot_tree",
    "save_figure",
    "show_axes",
    "style",
]
