"""Pictures in rows and columns, each under its title."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from toplib.plots.look import panels

Draw = Callable[[Axes], Any]


def draw_grid(
    pictures: Sequence[tuple[str, Draw]], columns: int, height: float, **options: Any
) -> tuple[Figure, list[Any]]:
    """A figure of some titles and functions that draw, and what those functions returned.

    Keywords go to `panels`.
    """
    rows = math.ceil(len(pictures) / columns)
    figure, axes = panels(rows, columns, height, squeeze=False, **options)
    returned = []
    for ax, (title, draw) in zip(axes.flat, pictures):
        returned.append(draw(ax))
        ax.set_title(title)
    for ax in axes.flat[len(pictures) :]:
        ax.remove()
    return figure, returned
