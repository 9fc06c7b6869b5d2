"""Last touches that need the finished layout: no empty bands around maps, no title too wide."""

import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from weakref import WeakSet

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

MOST_GROWTH = 1.3  # of a figure's height, to let tall maps fill its width
_fitted: WeakSet[Figure] = WeakSet()


@contextmanager
def laid_out(figure: Figure, dpi: float, reshape: bool = True) -> Iterator[None]:
    """A block in which a figure is laid out for a resolution, and drawing it moves nothing.

    The first time, long titles are wrapped, and a figure that holds only maps takes their shape.
    """
    engine = figure.get_layout_engine()
    own_dpi = figure.dpi
    axes = [ax for ax in figure.axes if ax.get_subplotspec() and ax.figure is figure]
    if not axes or not isinstance(engine, ConstrainedLayoutEngine):
        yield
        return
    try:
        figure.set_dpi(dpi)
        _lay_out(figure, engine, axes, reshape)
        # Without these settings, taking the engine away would bring in the style's own.
        with mpl.rc_context({"figure.constrained_layout.use": False, "figure.autolayout": False}):
            figure.set_layout_engine(None)
        yield
    finally:
        figure.set_dpi(own_dpi)
        figure.set_layout_engine(engine)


def _lay_out(
    figure: Figure, engine: ConstrainedLayoutEngine, axes: list[Axes], reshape: bool
) -> None:
    aspects: list[Any] = [ax.get_aspect() for ax in axes]
    for ax in axes:  # the layout can measure the room around a map only if the map fills its cell
        ax.set_aspect("auto")
    engine.execute(figure)
    if figure not in _fitted:
        _fitted.add(figure)
        if reshape and "auto" not in aspects:
            _reshape(figure, axes, [a * ax.get_data_ratio() for ax, a in zip(axes, aspects)])
            engine.execute(figure)
        if added := max(map(_wrap_title, axes)):
            growth = added * max(map(_cells_down, axes)) if reshape else 0
            figure.set_figheight(round(figure.get_figheight() + growth, 2))
            engine.execute(figure)
    for ax, aspect in zip(axes, aspects):
        ax.set_aspect(aspect)


def cells_across(ax: Axes | None) -> float:
    """How many axes like these would fill the width of their grid; 1 if they are in none."""
    spec = ax.get_subplotspec() if ax else None
    return spec.get_gridspec().ncols / len(spec.colspan) if spec else 1


def _cells_down(ax: Axes) -> float:
    spec: Any = ax.get_subplotspec()
    return spec.get_gridspec().nrows / len(spec.rowspan)


def _wrap_title(ax: Axes) -> float:
    """Break a title that would run into its neighbour or off the figure; give the inches added."""
    text = ax.get_title()
    if "$" in text.replace(r"\$", ""):  # mathematics cannot be broken
        return 0.0
    page = ax.figure.bbox.width
    middle = ax.bbox.intervalx.mean()
    room = 0.96 * min(2 * middle, 2 * (page - middle), page / cells_across(ax))
    if cells_across(ax) > 1:
        room = min(room, 1.05 * ax.bbox.width)
    old_height = ax.title.get_window_extent().height
    for letters in range(_longest_line(text), 8, -1):
        width = ax.title.get_window_extent().width
        if width <= room:
            break
        if letters < 1.1 * _longest_line(ax.get_title()) * room / width:  # so many might fit
            ax.title.set_text(
                "\n".join(
                    textwrap.fill(line, letters, break_long_words=False)
                    for line in text.split("\n")
                )
            )
    return (ax.title.get_window_extent().height - old_height) / ax.figure.dpi


def _longest_line(text: str) -> int:
    return max(map(len, text.split("\n")))


def _reshape(figure: Figure, axes: list[Axes], shapes: list[float]) -> None:
    """Make the maps fill the width; if that would take too much height, cut the width.

    A map's shape is its height over its width. Lengths are in inches.
    """
    width, height = figure.get_size_inches()
    # For each map, a grid full of the same: the width and height of its cells, and its shape.
    grids = [
        (
            ax.bbox.width / figure.dpi * cells_across(ax),
            ax.bbox.height / figure.dpi * _cells_down(ax),
            shape * _cells_down(ax) / cells_across(ax),
        )
        for ax, shape in zip(axes, shapes)
    ]
    wanted = max(shape * wide - tall for wide, tall, shape in grids)
    growth = min(wanted, (MOST_GROWTH - 1) * height)
    spare = min(wide - (tall + growth) / shape for wide, tall, shape in grids)
    if spare > 0.04 * width:
        width = max(width - spare, min(_width_of_words(figure, axes) + 0.2, width))
    figure.set_size_inches(round(width, 2), round(height + growth, 2))


def _width_of_words(figure: Figure, axes: list[Axes]) -> float:
    """The inches that a figure's keys and texts need."""
    pixels = [part.get_window_extent().width for part in figure.legends + figure.texts]
    for ax in axes:
        if legend := ax.get_legend():
            pixels.append(legend.get_window_extent().width * cells_across(ax))
    return max(pixels, default=0) / figure.dpi
