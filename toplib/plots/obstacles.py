"""What is already drawn in some axes, in pixels, and which boxes would touch it."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.text import Annotation, Text

from toplib.core.validate import Array

FAINT = 0.45  # lines with no more opacity than this are background, and text may cross them


class Obstacles(NamedTuple):
    """Boxes and segments are rows of (x0, y0, x1, y1)."""

    frame: Array
    page: Array
    segments: Array
    faint: Array  # one flag a segment
    discs: Array  # rows of (x, y, radius)
    boxes: Array

    @classmethod
    def of(cls, ax: Axes, renderer: Any, ignore: Sequence[Artist] = ()) -> "Obstacles":
        """The lines, arrows, outlines, markers, texts and legend of some axes."""
        strokes = list(_strokes(ax))
        boxes = []
        outlines = [patch for patch in ax.patches if patch.get_linewidth() > 0]
        for text in _visible(ax.texts):
            if text in ignore:
                continue
            if isinstance(text, Annotation):
                text.update_positions(renderer)
                if text.arrow_patch:
                    outlines.append(text.arrow_patch)
            if text.get_text():
                boxes.append(Text.get_window_extent(text, renderer).extents)
        legend = ax.get_legend()
        if legend and legend not in ignore:
            boxes.append(legend.get_window_extent(renderer).extents)
        for patch in _visible(outlines):
            if np.ravel(patch.get_edgecolor())[3] > 0:
                strokes.append((patch, patch.get_path()))

        segments = [np.empty((0, 4))]
        faint = []
        for artist, path in strokes:
            in_pixels = artist.get_transform().transform_path(path)
            for line in map(np.asarray, in_pixels.to_polygons(closed_only=False)):
                segments.append(np.c_[line[:-1], line[1:]])
                faint += [(artist.get_alpha() or 1) <= FAINT] * (len(line) - 1)
        discs = [np.empty((0, 3))]
        for centres, diameters in _markers(ax):
            radii = renderer.points_to_pixels(np.resize(diameters, len(centres))) / 2
            discs.append(np.c_[centres, radii])
        return cls(
            np.array(ax.bbox.extents),
            np.array(ax.figure.figure.bbox.extents),
            np.concatenate(segments),
            np.array(faint, bool),
            np.concatenate(discs),
            np.reshape(boxes, (-1, 4)),
        )

    def without_line(self, a: Array, b: Array) -> "Obstacles":
        """These obstacles, less the segments on the line through two places."""
        normal = (b - a)[::-1] * [1, -1] / (np.linalg.norm(b - a) or 1)
        kept = (np.abs((self.segments.reshape(-1, 2, 2) - a) @ normal) > 1).any(axis=1)
        return self._replace(segments=self.segments[kept], faint=self.faint[kept])

    def cost(self, boxes: Array) -> Array:
        """How badly each box would hide something, or stick out of the axes or the figure."""
        outside = (boxes[:, :2] < self.frame[:2]) | (boxes[:, 2:] > self.frame[2:])
        cut_off = (boxes[:, :2] < self.page[:2]) | (boxes[:, 2:] > self.page[2:])
        air = 0.06 * np.ptp(boxes[0, 1::2])  # a share of the boxes' height
        return (
            40 * outside.any(axis=1)
            + 200 * cut_off.any(axis=1)
            + self.crossed(boxes) @ np.where(self.faint, 2.0, 20.0)
            + 30 * self.covered(grown(boxes, air, air))
            + 60 * boxes_overlap(boxes, self.boxes).sum(axis=1)
        )

    def crossed(self, boxes: Array) -> Array:
        """Whether each segment passes through each box, shape (boxes, segments)."""
        return crossings(boxes, self.segments)

    def covered(self, boxes: Array) -> Array:
        """How many markers each box touches."""
        centres = self.discs[:, :2]
        radii = self.discs[:, 2:]
        box, k = np.nonzero(boxes_overlap(boxes, np.c_[centres - radii, centres + radii]))
        nearest = np.clip(centres[k], *corners(boxes[box]))
        apart = np.hypot(*(nearest - centres[k]).T)
        return np.bincount(box[apart < radii[k, 0]], minlength=len(boxes))


def corners(boxes: Array) -> list[Array]:
    """The (x0, y0) and the (x1, y1) of some boxes or segments."""
    return [boxes[:, :2], boxes[:, 2:]]


def grown(boxes: Array, dx: float, dy: float) -> Array:
    """Some boxes, with a margin on every side."""
    return np.add(boxes, [-dx, -dy, dx, dy])


def boxes_overlap(these: Array, those: Array) -> Array:
    """Whether each of these boxes overlaps each of those."""
    x0, y0, x1, y1 = these.T[..., None]
    left, bottom, right, top = those.T
    return (x0 < right) & (x1 > left) & (y0 < top) & (y1 > bottom)


def crossings(boxes: Array, segments: Array) -> Array:
    """Whether each segment passes through each box, shape (boxes, segments)."""
    a, b = corners(segments)
    hit = boxes_overlap(boxes, np.c_[np.minimum(a, b), np.maximum(a, b)])
    # Of a box that is so near, the segment's line must also pass close enough to the centre.
    box, k = np.nonzero(hit)
    low, high = corners(boxes[box])
    half = (high - low) / 2
    normal = (b - a)[k, ::-1] * [1, -1]
    off_line = np.abs(((low + half - a[k]) * normal).sum(axis=1))
    hit[box, k] = off_line < (half * np.abs(normal)).sum(axis=1)
    return hit


def _visible(artists: Iterable[Artist]) -> Iterable[Any]:
    return filter(Artist.get_visible, artists)


def _strokes(ax: Axes) -> Iterator[tuple[Artist, Any]]:
    """The path of each line, with the artist that draws it."""
    for line in _visible(ax.lines):
        if line.get_linestyle() != "None":
            yield line, line.get_path()
    for group in _visible(ax.collections):
        if isinstance(group, LineCollection):
            for path in group.get_paths():
                yield group, path


def _markers(ax: Axes) -> Iterator[tuple[Array, Any]]:
    """The centres of each group of markers, in pixels, and their diameters, in points."""
    for line in _visible(ax.lines):
        if line.get_marker() not in ("None", "", None):
            yield line.get_transform().transform(line.get_xydata()), line.get_markersize()
    for group in _visible(ax.collections):
        if isinstance(group, PathCollection) and len(group.get_sizes()):
            centres = group.get_offset_transform().transform(np.asarray(group.get_offsets()))
            yield centres, np.sqrt(group.get_sizes())
