"""Keys: what a figure's symbols mean, in the picture itself."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.transforms import ScaledTranslation, Transform

from toplib.core import validate
from toplib.plots._marks import Look, font_size, line_width, marker_size, series_colour
from toplib.plots.fitting import cells_across
from toplib.plots.look import GREY, line_style, literal

Symbol = str | int | Mapping[str, Any] | Artist


def symbols() -> dict[str, Look]:
    """The look of each mark that maps share, as keywords of `Axes.plot`."""
    return {
        "start": {
            "ls": "",
            "marker": "*",
            "ms": marker_size(2.8),
            "mfc": "k",
            "mec": "w",
            "mew": 0.5,
        },
        "end": {"ls": "", "marker": "s", "ms": marker_size(1.6), "mfc": "w", "mec": "k"},
        "point": {"ls": "", "marker": "o", "color": GREY, "alpha": 0.6, "mew": 0},
        "ring": {
            "ls": "",
            "marker": "o",
            "ms": marker_size(2.6),
            "mfc": "none",
            "mec": series_colour(6),
        },
        "required": {"ls": "", "marker": "D", "ms": marker_size(1.8), "mfc": "none", "mec": "k"},
        "ghost": {"ls": "-", "color": GREY, "lw": line_width(2.4), "alpha": 0.45},
        "new": {"ls": "-", "color": series_colour(1), "lw": line_width(2)},
        "none": {"ls": ""},
    }


def key(
    where: Figure | SubFigure | Axes, entries: Mapping[str, Symbol], beside: bool = False
) -> Legend:
    """Put a key under a whole figure or under one panel, in as few rows as fit.

    Args:
        where: The figure, or the axes of the panel.
        entries: From the words of each entry to its symbol. That is one of "start", "end", "point",
            "required", "ring", "ghost", "new" and "none"; or the number of a series, as for
            `line_style`; or a dict of keywords of `Axes.plot`; or any matplotlib artist.
        beside: Whether to put the key on the right instead; False by default.

    Returns:
        The legend.

    Raises:
        ValueError: A symbol's name is unknown.

    Example:
        >>> from toplib import plots
        >>> figure, ax = plots.panels()
        >>> legend = plots.key(ax, {"depot": "start", "route": 0, "limit": {"ls": "--"}})
        >>> [text.get_text() for text in legend.get_texts()]
        ['depot', 'route', 'limit']
    """
    handles = list(map(_handle, entries.values()))
    words = list(map(literal, entries))
    panel = where if isinstance(where, Axes) else None
    if beside:
        columns = math.ceil(len(words) / 24)
    else:
        columns = _columns(words, where.figure.bbox.width / where.figure.dpi / cells_across(panel))
    legend = partial(
        where.legend,
        handles,
        words,
        ncols=columns,
        columnspacing=1.3,
        handletextpad=0.5,
        labelspacing=0.8 if "ring" in entries.values() else None,  # a ring is taller than the type
        frameon=False,
        fontsize="small",
    )
    if panel is None:
        return legend(loc="outside right center" if beside else "outside lower center")
    if beside:
        return legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return legend(loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=_under_axis(panel))


def _under_axis(ax: Axes) -> Transform:
    """The axes' own coordinates, moved down past the label and the numbers of the x axis."""
    lines = 0.0
    if ax.get_xlabel():
        lines += 1.4
    if len(ax.get_xticks()):
        lines += 1.6
    return ax.transAxes + ScaledTranslation(0, -font_size(lines) / 72, ax.figure.dpi_scale_trans)


def _handle(symbol: Symbol) -> Artist:
    if isinstance(symbol, Artist):
        return symbol
    if isinstance(symbol, str):
        symbol = symbols()[validate.choice("a symbol", symbol, symbols())]
    return Line2D([], [], **(symbol if isinstance(symbol, Mapping) else line_style(symbol)))


def _columns(words: list[str], inches: float) -> int:
    """The columns of the fewest rows that fit, by an estimate of the words' widths."""
    room = 0.95 * inches * 72 / font_size(0.833)  # in heights of small type
    lengths = list(map(len, words))
    for rows in range(1, len(words)):
        columns = math.ceil(len(words) / rows)
        widths = map(max, np.array_split(lengths, columns))  # as matplotlib fills the columns
        if 0.55 * sum(widths) + 3.8 * columns - 1.3 <= room:
            return columns
    return 1
