"""Faults of a figure that a program can see. Every figure of every notebook must have none."""

import itertools
import re

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PathCollection
from matplotlib.container import BarContainer
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from toplib.plots.fitting import laid_out
from toplib.plots.obstacles import FAINT, Obstacles

# "Its Fig. 4" and "Viana's Table 2" cite a work's number, which no report changes.
NUMBERED = re.compile(r"(?<![Ii]ts\s)(?<!'s\s)\b(Figures?|Fig\.|Table)\s[A-Z\d]|^[A-Z\d]\.\d+:")


def faults(figure):
    canvas = figure.canvas
    FigureCanvasAgg(figure)
    dpi = matplotlib.rcParams["savefig.dpi"]
    with laid_out(figure, figure.dpi if dpi == "figure" else dpi):
        figure.draw_without_rendering()
        renderer = figure.canvas.get_renderer()
        found = [*text_faults(figure, renderer)]
        for ax in figure.axes:
            found += [*label_faults(ax, renderer), *chart_faults(ax), *key_faults(ax, renderer)]
    figure.set_canvas(canvas)
    return found


def extent(text, renderer):
    return Text.get_window_extent(text, renderer).padded(
        -renderer.points_to_pixels(0.14 * text.get_size())
    )


def inside(ax, text):
    hidden = hasattr(text, "xy") and text.xycoords == "data" and not ax.viewLim.contains(*text.xy)
    return text.get_visible() and text.get_text().strip() and not hidden


def all_texts(figure):
    texts = [*figure.texts, *(text for legend in figure.legends for text in legend.get_texts())]
    for ax in figure.axes:
        texts += [ax.title, *(text for text in ax.texts if inside(ax, text))]
        texts += ax.get_legend().get_texts() if ax.get_legend() else []
        for axis in (ax.xaxis, ax.yaxis) if ax.axison else ():
            texts += [axis.label, *(tick.label1 for tick in axis._update_ticks())]
    return [text for text in texts if text.get_visible() and text.get_text().strip()]


def text_faults(figure, renderer):
    boxes = [(text, extent(text, renderer)) for text in all_texts(figure)]
    for text, box in boxes:
        if not (figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max)):
            yield f"{text.get_text()!r} is cut off"
        if NUMBERED.search(text.get_text()):
            yield f"{text.get_text()!r} bakes in a figure's number"
    upright = [(text, box) for text, box in boxes if text.get_rotation() % 90 == 0]
    for (a, first), (b, second) in itertools.combinations(upright, 2):
        if first.overlaps(second):
            yield f"{a.get_text()!r} touches {b.get_text()!r}"


def label_faults(ax, renderer):
    """Text on a line or a marker. Text with a box of its own, as in a tree, hides the line."""
    legend = ax.get_legend().get_texts() if ax.get_legend() else []
    obstacles = Obstacles.of(ax, renderer, ignore=[t for t in ax.texts if t.get_text()])
    for text in (*(each for each in ax.texts if inside(ax, each)), *legend):
        box = extent(text, renderer)
        if text.get_bbox_patch() or text.get_rotation() % 90 or not box.overlaps(ax.bbox):
            continue
        if (obstacles.crossed(box.extents[None])[0] & ~obstacles.faint).any():
            yield f"{text.get_text()!r} touches a line"
        centre = (box.min + box.max) / 2
        own = (np.hypot(*(obstacles.discs[:, :2] - centre).T) < 4).any()  # written inside a marker
        if not own and obstacles.covered(box.extents[None])[0]:
            yield f"{text.get_text()!r} touches a marker"


def key_faults(ax, renderer):
    """A line, a marker or a bar anywhere among the entries of a key, their symbols included."""
    keys = [*ax.figure.legends, *(other.get_legend() for other in ax.figure.axes)]
    for key in keys:
        if key is None or not key.get_visible() or not key.get_texts():
            continue
        entries = key._legend_handle_box.get_window_extent(renderer)
        box = Bbox.intersection(entries.padded(-1), ax.bbox)
        if box is None:
            continue
        name = f"the key with {key.get_texts()[0].get_text()!r}"
        for line in ax.lines:
            if not line.get_visible() or (line.get_alpha() or 1) <= FAINT:
                continue
            path = line.get_transform().transform_path(line.get_path())
            if line.get_linestyle() != "None" and len(path) > 1:
                if path.intersects_bbox(box, filled=False):
                    yield f"{name} covers a curve"
            elif line.get_marker() != "None" and box.count_contains(path.vertices):
                yield f"{name} covers a marker"
        for dots in ax.collections:
            if isinstance(dots, PathCollection) and dots.get_visible():
                centres = dots.get_offset_transform().transform(dots.get_offsets())
                if box.count_contains(centres):
                    yield f"{name} covers a marker"
        bars = [bar for each in ax.containers if isinstance(each, BarContainer) for bar in each]
        if box.count_overlaps([bar.get_window_extent(renderer) for bar in bars]):
            yield f"{name} covers a bar"


def chart_faults(ax):
    if not ax.axison or ax.get_aspect() != "auto":
        return
    bars = [each for each in ax.containers if isinstance(each, BarContainer)]
    for name, axis in (("x", ax.xaxis), ("y", ax.yaxis)):
        sharing = getattr(ax, f"get_shared_{name}_axes")().get_siblings(ax)
        words = " ".join(getattr(other, f"get_{name}label")() for other in sharing)
        words += getattr(ax.figure, f"get_sup{name}label")()
        ticks = [tick.get_text() for tick in axis.get_ticklabels()]
        if not words.strip() and any(re.fullmatch(r"[-−\d.,]+|\$.*", tick) for tick in ticks):
            yield f"an {name} axis has no label"
        if "log" in axis.get_scale() and "log" not in words:
            yield f"the {name} axis {words!r} does not announce its log scale"
        if any(each.orientation == {"x": "horizontal", "y": "vertical"}[name] for each in bars):
            low, high = sorted(axis.get_view_interval())
            if axis.get_scale() != "linear" or not low <= 0 <= high:
                yield "bars do not start at zero on a linear axis"


def watch():
    """Make a notebook's `book.figure` print each fault on stderr."""
    import sys

    from toplib import Notebook

    show = Notebook.figure

    def checked(self, figure, name, *arguments, **options):
        show(self, figure, name, *arguments, **options)
        for fault in faults(figure.figure):
            print(f"{name}: {fault}", file=sys.stderr)

    Notebook.figure = checked
