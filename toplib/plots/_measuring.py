"""A canvas that remembers the sizes of texts, since a live panel writes the same ones each time."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

_MOST_REMEMBERED = 20_000
_OF_TYPE = [key for key in mpl.rcParams if key.startswith(("font.", "text.", "mathtext."))]
_sizes: dict[tuple[Any, ...], tuple[float, float, float]] = {}


class _Renderer(RendererAgg):
    """It measures each text once for each font, resolution and choice of settings."""

    settings = ""

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: Any
    ) -> tuple[float, float, float]:
        key = s, hash(prop), ismath, self.dpi, self.settings
        if key not in _sizes:
            if len(_sizes) >= _MOST_REMEMBERED:
                _sizes.clear()
            _sizes[key] = super().get_text_width_height_descent(s, prop, ismath)
        return _sizes[key]


class _Canvas(FigureCanvasAgg):
    """It keeps its renderer for as long as the figure's size and resolution stay."""

    _made_for: tuple[int, int, float] | None = None

    def get_renderer(self) -> RendererAgg:
        wanted = (*self.get_width_height(physical=True), self.figure.dpi)
        if wanted != self._made_for:
            self._made_for = wanted
            self.renderer = renderer = _Renderer(*wanted)
            renderer.settings = repr([mpl.rcParams[key] for key in _OF_TYPE])
        return self.renderer


@contextmanager
def on_our_canvas(figure: Figure) -> Iterator[None]:
    """A block in which a figure is measured quickly, and alike under any backend."""
    own = figure.canvas
    _Canvas(figure)
    try:
        yield
    finally:
        figure.set_canvas(own)
