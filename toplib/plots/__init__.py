"""Figures. Functions that draw one chart take `ax=` and return the axes."""

from toplib.plots.charts import compare, plot_history, plot_profile, plot_tree
from toplib.plots.look import line_style, literal, panels, save_figure, style
from toplib.plots.maps import highlight, plot_arcs, plot_instance, plot_result, plot_routes

__all__ = [
    "compare",
    "highlight",
    "line_style",
    "literal",
    "panels",
    "plot_arcs",
    "plot_history",
    "plot_instance",
    "plot_profile",
    "plot_result",
    "plot_routes",
    "plot_tree",
    "save_figure",
    "style",
]
