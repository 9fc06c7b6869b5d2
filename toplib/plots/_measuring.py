"""What matplotlib would work out again and again: sizes of texts, formulas, and ticks."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.axis import Axis, Tick
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

_MOST_REMEMBERED = 20_000
_OF_TYPE = [key for key in mpl.rcParams if key.startswith(("font.", "text.", "mathtext."))]
_sizes: dict[tuple[Any, ...], tuple[float, float, float]] = {}
_parsers: dict[str, Any] = {}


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
            renderer.mathtext_parser = _parser(renderer.settings, renderer.mathtext_parser)
        return self.renderer


def _parser(settings: str, new: Any) -> Any:
    """One parser for all figures under some settings, since each has its own cache of formulas."""
    if settings not in _parsers:
        _parsers.clear()
        _parsers[settings] = new
    return _parsers[settings]


def _ticks_state(axis: Axis) -> tuple[Any, ...]:
    """What the places and the words of an axis's ticks depend on."""
    ax = axis.axes
    scale = *axis.get_view_interval(), axis.major.locator, axis.major.formatter
    return *scale, *ax.bbox.size, ax.figure.dpi


def _labels_state(axis: Axis, ticks: list[Tick], *_: object) -> tuple[Any, ...]:
    """What the boxes of some ticks' labels depend on."""
    slants = [tick.label1.get_rotation() for tick in ticks]
    return *_ticks_state(axis), *axis.axes.bbox.min, *ticks, *slants


# Matplotlib calls these methods of an axis some twenty times in one drawing.
_REPEATED: dict[str, Callable[..., Any]] = {
    "_update_ticks": _ticks_state,
    "_get_ticklabel_bboxes": _labels_state,
}


def _remembering(axis: Axis, name: str) -> Callable[..., Any]:
    """A method of an axis that gives its last answer again, for as long as that holds."""
    method = getattr(axis, name)
    state = answer = None

    def remembered(*arguments: Any) -> Any:
        nonlocal state, answer
        if state != (present := _REPEATED[name](axis, *arguments)):
            answer = method(*arguments)
            state = present
        return answer

    return remembered


@contextmanager
def on_our_canvas(figure: Figure) -> Iterator[None]:
    """A block in which a figure is measured quickly, and alike under any backend."""
    own = figure.canvas
    _Canvas(figure)
    axes = [axis for ax in figure.axes if ax.name == "rectilinear" for axis in (ax.xaxis, ax.yaxis)]
    methods = [(axis, name) for axis in axes for name in _REPEATED if hasattr(axis, name)]
    for axis, name in methods:
        setattr(axis, name, _remembering(axis, name))
    try:
        yield
    finally:
        figure.set_canvas(own)
        for axis, name in methods:
            vars(axis).pop(name, None)
