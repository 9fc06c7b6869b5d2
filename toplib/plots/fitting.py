"""Last touches that need the layout: no empty bands around maps, no words cut off or covered."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from toplib.plots._fonts import make_legible, texts_of
from toplib.plots._key_layout import narrow_keys, place_key
from toplib.plots._lock import PAINTING, before_a_figure
from toplib.plots._measuring import on_our_canvas
from toplib.plots._wrapping import (
    cells_across,
    cells_down,
    part_ticks,
    wrap_headings,
    wrap_labels,
    wrap_names,
    wrap_title,
)

MOST_GROWTH = 1.3  # of a figure's height, to let tall maps fill its width
_MOST_ROUNDS = 4  # of mending words, each of which changes the room of the others
_SIZES = "_toplib_sizes"  # on a figure that has been fitted: its size before that, and after


class Layout(ConstrainedLayoutEngine):
    """The layout of our figures. It minds type and keys where matplotlib alone shows or saves."""

    def __init__(self) -> None:
        before_a_figure()
        super().__init__()

    def execute(self, fig: Figure) -> Any:
        with PAINTING:
            make_legible(texts_of(fig))
            narrow_keys(fig)
            grids = super().execute(fig)
            if any([place_key(ax) for ax in _in_grid(fig)]):
                grids = super().execute(fig)
            return grids


@contextmanager
def laid_out(figure: Figure, dpi: float, reshape: bool = True) -> Iterator[None]:
    """A block in which a figure is laid out for a resolution, and drawing it moves nothing.

    The first time, long texts are wrapped, and a figure that holds only maps takes their shape.
    """
    engine = figure.get_layout_engine()
    own_dpi = figure.dpi
    axes = _in_grid(figure)
    with PAINTING, on_our_canvas(figure):
        make_legible(texts_of(figure))
        if not axes or not isinstance(engine, ConstrainedLayoutEngine):
            for ax in axes:
                _place_key_by_hand(ax)
            yield
            return
        try:
            figure.set_dpi(dpi)
            _lay_out(figure, engine, axes, reshape)
            # `set_layout_engine` would leave a stand-in, for which `savefig` draws all twice.
            figure._layout_engine = None  # type: ignore[attr-defined]
            yield
        finally:
            figure.set_dpi(own_dpi)
            figure.set_layout_engine(engine)


def unfit(figure: Figure) -> None:
    """Let a figure be fitted afresh, from the size that it was made with."""
    before, after = vars(figure).pop(_SIZES, (None, None))
    if tuple(figure.get_size_inches()) == after:
        figure.set_size_inches(before)


def _in_grid(figure: Figure) -> list[Axes]:
    return [ax for ax in figure.axes if ax.get_subplotspec() and ax.figure is figure]


def _lay_out(
    figure: Figure, engine: ConstrainedLayoutEngine, axes: list[Axes], reshape: bool
) -> None:
    arrange = partial(ConstrainedLayoutEngine.execute, engine, figure)
    is_fitted = hasattr(figure, _SIZES)
    size = tuple(figure.get_size_inches())
    if not is_fitted:  # these could leave the axes no room at all
        narrow_keys(figure)
        wrap_headings(figure)
        for ax in axes:
            wrap_names(ax)
    aspects: list[Any] = [ax.get_aspect() for ax in axes]
    try:
        for ax in axes:  # the layout can measure the room around a map only if it fills its cell
            ax.set_aspect("auto")
        arrange()
        if is_fitted:
            return
        if reshape and "auto" not in aspects:
            _reshape(figure, axes, [a * ax.get_data_ratio() for ax, a in zip(axes, aspects)])
            arrange()
        for _ in range(_MOST_ROUNDS):
            if not _fit_words(figure, axes, arrange, grow=reshape):
                break
        setattr(figure, _SIZES, (size, tuple(figure.get_size_inches())))
    finally:
        for ax, aspect in zip(axes, aspects):
            ax.set_aspect(aspect)


def _fit_words(figure: Figure, axes: list[Axes], arrange: Callable[[], Any], grow: bool) -> bool:
    """Mend the words that do not fit the present layout. Returns whether there were any.

    With `grow`, the figure gains the height that they would take from the axes.
    """
    rows = max(map(cells_down, axes))
    tallest = max(ax.bbox.height for ax in axes)

    def make_room(inches: float) -> None:
        if grow:
            figure.set_figheight(round(figure.get_figheight() + rows * inches, 2))
        arrange()

    if added := max(map(wrap_title, axes)):
        make_room(added)
    mended = [mend(ax) for ax in axes for mend in (wrap_labels, part_ticks, place_key)]
    if any(mended):
        arrange()
        lost = (tallest - max(ax.bbox.height for ax in axes)) / figure.dpi
        if grow and lost > 0.02:
            make_room(lost)
    return bool(added) or any(mended)


def _place_key_by_hand(ax: Axes) -> None:
    """In a figure with no layout of ours, a key that goes under its axes takes room from them."""
    legend = ax.get_legend()
    if legend and place_key(ax) and (box := legend.get_window_extent()).y1 <= ax.bbox.y0:
        left, bottom, width, height = ax.get_position().bounds
        room = min(max(box.height, -box.y0) / ax.figure.bbox.height + 0.01, height / 2)
        ax.set_position((left, bottom + room, width, height - room))


def _reshape(figure: Figure, axes: list[Axes], shapes: list[float]) -> None:
    """Make the maps fill the width; if that would take too much height, cut the width.

    A map's shape is its height over its width. Lengths are in inches.
    """
    width, height = figure.get_size_inches()
    # For each map, a grid full of the same: the width and height of its cells, and its shape.
    grids = [
        (
            ax.bbox.width / figure.dpi * cells_across(ax),
            ax.bbox.height / figure.dpi * cells_down(ax),
            shape * cells_down(ax) / cells_across(ax),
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
