"""Texts that are too long for their place: titles, the labels of axes, and those of ticks."""

import copy
import textwrap
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator, MaxNLocator

from toplib.plots._fonts import MATHEMATICS

_GLUE = "\0"  # stands for a space in a formula, which cannot be broken


def cells_across(ax: Axes | None) -> float:
    """How many axes like these would fill the width of their grid; 1 if they are in none."""
    spec = ax.get_subplotspec() if ax else None
    return spec.get_gridspec().ncols / len(spec.colspan) if spec else 1


def cells_down(ax: Axes) -> float:
    """How many axes like these would fill the height of their grid."""
    spec: Any = ax.get_subplotspec()
    return spec.get_gridspec().nrows / len(spec.rowspan)


def unwrapped(text: Text) -> str:
    """A text without the line breaks that `wrap` gave it."""
    whole, broken = getattr(text, "_toplib_wrapped", ("", None))
    return whole if text.get_text() == broken else text.get_text()


def wrap(text: Text, room: float) -> float:
    """Break a text into lines of at most `room` pixels. Returns the inches that they add."""
    if not text.get_text():
        return 0.0
    length, old_depth = _measure(text)
    if length <= room:
        return 0.0
    whole = unwrapped(text)
    depth = old_depth
    for letters in range(_longest_line(whole), 4, -1):
        if letters < 1.1 * _longest_line(text.get_text()) * room / length:  # so many might fit
            text.set_text(_filled(whole, letters))
            length, depth = _measure(text)
            if length <= room:
                break
    text._toplib_wrapped = whole, text.get_text()  # type: ignore[attr-defined]
    return (depth - old_depth) / text.figure.dpi  # type: ignore[union-attr]


def _measure(text: Text) -> tuple[float, float]:
    """The pixels along a text's lines, and across them."""
    width, height = text.get_window_extent().size
    return (height, width) if text.get_rotation() % 180 == 90 else (width, height)


def _filled(text: str, letters: int) -> str:
    glued = MATHEMATICS.sub(lambda formula: formula[0].replace(" ", _GLUE), text)
    lines = [
        textwrap.fill(line, letters, break_long_words=False, break_on_hyphens=False)
        for line in glued.split("\n")
    ]
    return "\n".join(lines).replace(_GLUE, " ")


def _longest_line(text: str) -> int:
    return max(map(len, text.split("\n")))


def wrap_title(ax: Axes) -> float:
    """Break a title that would run into its neighbour or off the figure; give the inches added."""
    room = room_across(ax)
    if cells_across(ax) > 1:
        room = min(room, 1.05 * ax.bbox.width)
    side_titles = [getattr(ax, name) for name in ("_left_title", "_right_title")]
    return max(wrap(ax.title, room), *(wrap(title, ax.bbox.width) for title in side_titles))


def room_across(ax: Axes) -> float:
    """The pixels for something that is centred over or under some axes."""
    page = ax.figure.bbox.width
    middle = ax.bbox.intervalx.mean()
    return 0.96 * min(2 * middle, 2 * (page - middle), page / cells_across(ax))


def wrap_labels(ax: Axes) -> float:
    """Break the labels of axes that would leave their cell. Returns the inches added."""
    if not ax.axison:
        return 0.0
    page = ax.figure.bbox.height
    middle = ax.bbox.intervaly.mean()
    down = min(2 * middle, 2 * (page - middle), page / cells_down(ax))
    across = max(room_across(ax) / 0.96, ax.bbox.width)
    return wrap(ax.xaxis.label, across) + wrap(ax.yaxis.label, max(down, ax.bbox.height))


def wrap_headings(figure: Figure) -> None:
    """Break the title and the labels of a whole figure, if they would run off it."""
    for text in figure.texts:
        if text.get_in_layout():
            upright = text.get_rotation() % 180 == 90
            wrap(text, 0.98 * (figure.bbox.height if upright else figure.bbox.width))


def wrap_names(ax: Axes) -> None:
    """Break the names of ticks that are too long for any layout."""
    cell = ax.figure.bbox.width / cells_across(ax)
    for axis in (ax.xaxis, ax.yaxis):
        labels = _shown(axis)
        if any(len(label.get_text()) > 20 for label in labels):
            room = cell / len(labels) if axis is ax.xaxis else 0.5 * cell
            if max([wrap(label, room) for label in labels]):
                _keep(axis, labels)


def part_ticks(ax: Axes) -> bool:
    """Part labels that touch on the horizontal axis. Returns whether any did.

    Numbers become fewer. Names are broken into lines, or if that is not enough, turned.
    """
    axis = ax.xaxis
    labels = _shown(axis)
    if not _touch(labels):
        return False
    has_names = any(each.isalpha() for label in labels for each in _plain(label))
    is_scale = not has_names or isinstance(axis.get_major_locator(), MaxNLocator)
    if is_scale and _thin(axis):
        return True
    labels = _shown(axis)
    step = np.diff(sorted(label.get_window_extent().intervalx.mean() for label in labels)).min()
    for label in labels:
        wrap(label, 0.92 * step)
    if _touch(labels):
        for label in labels:
            label.set_text(unwrapped(label))
            wrap(label, 0.45 * ax.figure.bbox.height / cells_down(ax))
        axis.set_tick_params(labelrotation=90)
    if has_names:
        _keep(axis, labels)
    return True


def _thin(axis: Axis) -> bool:
    """Drop ticks until their numbers stand apart. Ticks that were set one by one all stay."""
    locator = axis.get_major_locator()
    if isinstance(locator, FixedLocator):
        return False
    places = axis.get_majorticklocs().tolist()
    count = len(_shown(axis))
    for stride in range(2, count + 1):
        if isinstance(locator, MaxNLocator):
            sparser = copy.copy(locator)
            sparser.set_params(nbins=count + 1 - stride)
            axis.set_major_locator(sparser)
        else:
            axis.set_major_locator(FixedLocator(places[::stride]))
        if not _touch(_shown(axis)):
            return True
    return False


def _plain(label: Text) -> str:
    return MATHEMATICS.sub("", label.get_text())


def _shown(axis: Axis) -> list[Text]:
    """The level labels of the ticks that are in view."""
    if not (axis.axes.axison and axis.get_visible() and axis.axes.name == "rectilinear"):
        return []
    low, high = sorted(axis.get_view_interval())
    slack = 1e-9 * (high - low)
    return [
        label
        for label in axis.get_ticklabels()
        if label.get_text()
        and label.get_rotation() == 0
        and low - slack <= _place(axis, label) <= high + slack
    ]


def _place(axis: Axis, label: Text) -> float:
    return label.get_position()[0 if axis is axis.axes.xaxis else 1]


def _touch(labels: Sequence[Text]) -> bool:
    boxes = sorted((label.get_window_extent() for label in labels), key=lambda box: box.x0)
    return any(left.overlaps(right) for left, right in pairwise(boxes))


def _keep(axis: Axis, labels: Sequence[Text]) -> None:
    """Make an axis keep some labels as they are, where it would write them anew."""
    texts = {_place(axis, label): label.get_text() for label in labels}
    axis.set_major_locator(FixedLocator(list(texts)))
    axis.set_major_formatter(lambda place, _: texts.get(place, ""))
