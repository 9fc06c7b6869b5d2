"""Keys in their place: no wider than their room, and on none of the curves."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.container import BarContainer
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.offsetbox import VPacker
from matplotlib.transforms import Bbox, ScaledTranslation

from toplib.core.validate import Array
from toplib.plots._wrapping import cells_across, room_across, wrap
from toplib.plots.obstacles import Obstacles, boxes_overlap

# Where a key can stand in its axes, the best first, as shares of the room across and up.
_SPOTS: dict[Any, tuple[float, float]] = {
    "upper right": (1, 1),
    "upper left": (0, 1),
    "lower right": (1, 0),
    "lower left": (0, 0),
    "center right": (1, 0.5),
    "center left": (0, 0.5),
    "lower center": (0.5, 0),
    "upper center": (0.5, 1),
}
_MOST_BESIDE = 0.4  # of the width, for a key at the side


def narrow_keys(figure: Figure) -> None:
    """Before the layout is made, give more rows to the keys that are too wide for any layout."""
    page = figure.bbox.width
    for legend in figure.legends:
        box = legend.get_window_extent()
        beside = box.y0 > 0.05 * figure.bbox.height and box.y1 < 0.95 * figure.bbox.height
        _narrow(legend, page * (_MOST_BESIDE if beside else 0.99), reflow=not beside)
    for ax in figure.axes:
        if key := _key_of(ax):
            beside = key.get_window_extent().x0 >= ax.bbox.x1
            room = page / cells_across(ax) * (_MOST_BESIDE if beside else 1)
            _narrow(key, room, reflow=not beside)


def place_key(ax: Axes) -> bool:
    """Move a key that covers something, or stands partly off the figure. Returns whether it moved.

    It goes to a free corner or side of its axes, or else under them.
    """
    legend = _key_of(ax)
    if legend is None:
        return False
    box: Any = legend.get_window_extent()
    if box.y1 <= ax.bbox.y0:
        return _clear_the_axis(ax, legend)
    if not ax.bbox.contains(*(box.min + box.max) / 2):  # it stands over or beside the axes
        return False
    pad = legend.borderaxespad * legend.prop.get_size_in_points() * ax.figure.dpi / 72
    spare = ax.bbox.size - box.size - 2 * pad
    corners = np.add(ax.bbox.min, pad) + np.array(list(_SPOTS.values())) * spare
    covers = _covers(ax, legend, np.r_[[box.extents], np.c_[corners, corners + box.size]])
    fits = (box.size <= ax.bbox.size).all()
    if fits and not covers[0]:
        return False
    if fits and not covers.all():
        legend.set_bbox_to_anchor(None)
        legend.set_loc(list(_SPOTS)[covers[1:].argmin()])
        return True
    legend.set_loc("upper center")
    for columns in range(len(legend.get_texts()), 0, -1):
        _set_columns(legend, columns)
        if legend.get_window_extent().width <= min(room_across(ax), 1.15 * ax.bbox.width):
            break
    _narrow(legend, room_across(ax))
    _put_under(ax, legend)
    return True


def _key_of(ax: Axes) -> Legend | None:
    legend = ax.get_legend()
    return legend if legend and legend.get_visible() and legend.get_texts() else None


def _covers(ax: Axes, legend: Legend, boxes: Array) -> Array:
    """Whether a key in each of some boxes would be on a line, a marker, a bar or a text."""
    renderer = ax.figure.figure._get_renderer()  # type: ignore[attr-defined]
    if not legend.get_frame_on():  # its margin is empty
        margin = renderer.points_to_pixels(legend.borderpad * legend.prop.get_size_in_points())
        boxes = boxes + 0.8 * margin * np.array([1, 1, -1, -1])
    covers = np.zeros(len(boxes), bool)
    for each in ax.figure.axes:
        if not np.allclose(each.bbox.bounds, ax.bbox.bounds):  # all but these axes and their twins
            continue
        movable = [text for text in each.texts if not text.get_in_layout()]
        obstacles = Obstacles.of(each, renderer, ignore=[legend, *movable])
        bars = [
            bar.get_window_extent().extents
            for group in each.containers
            if isinstance(group, BarContainer)
            for bar in group
        ]
        solid = np.r_[obstacles.boxes, np.reshape(bars, (-1, 4))]
        covers |= obstacles.crossed(boxes)[:, ~obstacles.faint].any(axis=1)
        covers |= (obstacles.covered(boxes) > 0) | boxes_overlap(boxes, solid).any(axis=1)
    return covers


def _clear_the_axis(ax: Axes, legend: Legend) -> bool:
    """Fit a key that is under its axes between the figure's sides, and under the axis's words."""
    box = legend.get_window_extent()
    moved = False
    if box.x0 < 0 or box.x1 > ax.figure.bbox.x1:
        moved = _narrow(legend, room_across(ax))
    margin = legend.borderpad * legend.prop.get_size_in_points() * ax.figure.dpi / 72
    if box.y1 - 2 * margin > _foot(ax):
        legend.set_loc("upper center")
        _put_under(ax, legend)
        moved = True
    return moved


def _foot(ax: Axes) -> float:
    """The height in pixels at which the words of the horizontal axis end."""
    has_words = ax.axison and (ax.get_xlabel() or len(ax.get_xticks()))
    words: Bbox | None = ax.xaxis.get_tightbbox() if has_words else None
    return min(words.y0, ax.bbox.y0) if words else ax.bbox.y0


def _put_under(ax: Axes, legend: Legend) -> None:
    inches = (_foot(ax) - ax.bbox.y0) / ax.figure.dpi
    down = ScaledTranslation(0, inches, ax.figure.dpi_scale_trans)
    legend.set_bbox_to_anchor((0.5, 0), ax.transAxes + down)


def _narrow(legend: Legend, room: float, reflow: bool = True) -> bool:
    """Take columns from a key until it fits, and then break its entries. Says if it was needed."""
    if legend.get_window_extent().width <= room or not legend.get_texts():
        return False
    while reflow and len(_columns(legend)) > 1 and legend.get_window_extent().width > room:
        _set_columns(legend, len(_columns(legend)) - 1)
    excess = legend.get_window_extent().width - room
    if excess > 0:
        widest = max(text.get_window_extent().width for text in legend.get_texts())
        for text in legend.get_texts():
            wrap(text, widest - excess / len(_columns(legend)))
        wrap(legend.get_title(), 0.9 * room)
    return True


def _columns(legend: Legend) -> list[Any]:
    """The very list that holds a key's columns. Matplotlib cannot change their number."""
    _title, entries = legend.get_children()[0].get_children()
    return entries.get_children()


def _set_columns(legend: Legend, count: int) -> None:
    columns = _columns(legend)
    entries = [entry for column in columns for entry in column.get_children()]
    first = columns[0]
    columns[:] = [
        VPacker(pad=0, sep=first.sep, align=first.align, children=[entries[i] for i in part])
        for part in np.array_split(range(len(entries)), count)
    ]
    for column in columns:
        column.set_figure(legend.figure)
