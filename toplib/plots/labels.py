"""Labels that find their own room: clear of lines, markers, other text and each other.

They are placed when the figure is drawn, since only then is its layout known.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.text import Annotation, Text
from numpy.typing import ArrayLike

from toplib.core.validate import Array
from toplib.plots._marks import Look, font_size
from toplib.plots.look import literal
from toplib.plots.obstacles import Obstacles, boxes_overlap, corners, crossings, grown

MOST_PLACED = 300  # more labels than this cannot be kept apart, and stay above their points
# Directions from the anchor, the best first: above, below, the sides, and then those between.
_TURNS = np.radians([90, 270, 0, 180, 45, 135, 315, 225, *np.arange(22.5, 360, 45)])
_GAPS = np.array([0.3, 0.5, 0.7, 0.95, 1.6, 2.5, 3.6, 5, 6.5])  # to the text, in its heights
_EDGE_GAPS = np.array([0.15, 1.6, 2.5])
_NOWHERE = -1e9
_LEADER = 1.0  # from this gap on, a thin line leads to the anchor
_GAP_COST = 2
_LEADER_COST = 3
_LEAST_FAR_COST = _GAP_COST * _GAPS[_GAPS > _LEADER].min() + _LEADER_COST


class _Label(NamedTuple):
    text: Annotation
    anchors: Array  # the places that it may stand beside, the best first
    below: bool


def annotate(
    ax: Axes, place: ArrayLike, text: object, below: bool = False, **look: Any
) -> Annotation:
    """Write small text beside a place, wherever it is clear of lines, markers and other text.

    The spot is chosen when the figure is drawn. A label that stands far off gets a thin line to its
    place. Of more than 300 labels in one panel, none is moved.

    Args:
        ax: The axes to write in.
        place: The (x, y) to label, in the units of the data.
        text: What to write. It is shown as it is, so `$` begins no mathematics.
        below: Whether to prefer the spot below the place. By default it is the one above.
        **look: Keywords for matplotlib's text, such as `color` and `size`.

    Returns:
        The label.

    Example:
        >>> from toplib import plots
        >>> figure, ax = plots.panels()
        >>> lines = ax.plot([0, 1, 2], [0, 3, 1], "o-")
        >>> plots.annotate(ax, (1, 3), "the peak", weight="bold").get_text()
        'the peak'
    """
    return _add(ax, np.array([place], float), text, below, look)


def annotate_edge(ax: Axes, a: ArrayLike, b: ArrayLike, text: object, **look: Any) -> Annotation:
    """Write small text in or beside a straight line, as near its middle as there is room.

    The spot is chosen when the figure is drawn. The line itself is not drawn.

    Args:
        ax: The axes to write in.
        a: The (x, y) of one end of the line, in the units of the data.
        b: The other end.
        text: What to write. It is shown as it is, so `$` begins no mathematics.
        **look: Keywords for matplotlib's text, such as `color` and `size`.

    Returns:
        The label.

    Example:
        >>> from toplib import plots
        >>> figure, ax = plots.panels()
        >>> lines = ax.plot([0, 4], [0, 3])
        >>> plots.annotate_edge(ax, (0, 0), (4, 3), 5).get_text()
        '5'
    """
    shares = np.array([0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8])[:, None]
    return _add(ax, (1 - shares) * np.asarray(a) + shares * np.asarray(b), text, False, look)


def _add(ax: Axes, anchors: Array, text: object, below: bool, look: Look) -> Annotation:
    placer = next((each for each in ax.artists if isinstance(each, _Placer)), None)
    if placer is None:
        placer = _Placer()
        ax.add_artist(placer)
    look = {"ha": "center", "va": "center", "size": "small", "zorder": 7, **look}
    offset = (0, font_size(-1 if below else 1))
    made = ax.annotate(literal(text), anchors[0], offset, textcoords="offset points", **look)
    made.set_in_layout(False)
    placer.labels.append(_Label(made, anchors, below))
    return made


class _Placer(Artist):
    """Moves the labels of its axes before they are drawn, and draws the lines that lead to them."""

    zorder = 1.9

    def __init__(self) -> None:
        super().__init__()
        self.labels: list[_Label] = []
        self._placed_for: Any = None
        self._leaders: list[Array] = []
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        ax = self.axes
        assert isinstance(ax, Axes)
        state = (np.round(ax.bbox.bounds, 1).tolist(), ax.viewLim.bounds, len(ax.get_children()))
        shown = [
            label
            for label in self.labels
            if label.text.axes and ax.viewLim.contains(*label.anchors[0])
        ]
        if state != self._placed_for and 0 < len(shown) <= MOST_PLACED:
            self._placed_for = state
            self._leaders = _place(ax, shown, renderer)
        LineCollection(
            self._leaders, colors="0.35", linewidths=0.5, linestyles="-", figure=ax.figure
        ).draw(renderer)


class _Spots(NamedTuple):
    """Where a label could stand: a box in pixels, and its cost, anchor, gap and leading line."""

    boxes: Array
    costs: Array
    anchors: Array
    gaps: Array
    leaders: Array


def _place(ax: Axes, labels: list[_Label], renderer: Any) -> list[Array]:
    """Give each label its cheapest spot, then let each in turn move out of the others' way.

    Returns a line, in pixels, from each label that stands far off to its anchor.
    """
    obstacles = Obstacles.of(ax, renderer, ignore=[label.text for label in labels])
    homes = ax.transData.transform([label.anchors[0] for label in labels])
    rate = partial(_spots, ax, obstacles=obstacles, homes=homes, renderer=renderer)
    # Most labels find a spot nearby that no far one could beat, so those are rated only if need be.
    spots = [rate(label, gaps=_GAPS[_GAPS <= _LEADER]) for label in labels]

    def look_further(i: int, costs: Array) -> bool:
        needed = costs.min() >= _LEAST_FAR_COST and spots[i].gaps.max() <= _LEADER
        if needed:
            spots[i] = rate(labels[i], gaps=_GAPS)
        return bool(needed)

    for i, each in enumerate(spots):
        look_further(i, each.costs)
    chosen = [-1] * len(labels)  # the number of each label's spot
    taken = np.full((len(labels), 4), _NOWHERE)  # its box
    leaders = taken.copy()
    hardest_first = np.argsort([-each.costs.min() for each in spots], kind="stable")
    for _ in range(4):
        before = list(chosen)
        for i in hardest_first:
            taken[i] = leaders[i] = _NOWHERE  # a label is not in its own way
            costs = spots[i].costs + _crowding(spots[i], taken, leaders)
            if look_further(i, costs):
                costs = spots[i].costs + _crowding(spots[i], taken, leaders)
            chosen[i] = int(np.round(costs, 6).argmin())
            leaders[i] = spots[i].leaders[chosen[i]]
            taken[i] = spots[i].boxes[chosen[i]]
        if chosen == before:
            break
    for label, own, k, box in zip(labels, spots, chosen, taken):
        anchor = label.anchors[own.anchors[k]]
        offset = (box[:2] + box[2:]) / 2 - ax.transData.transform(anchor)
        label.text.xy = tuple(anchor)
        label.text.xyann = tuple(offset / renderer.points_to_pixels(1))
        breaks_line = own.gaps[k] == 0
        label.text.set_bbox({"fc": "w", "lw": 0, "pad": 1.2} if breaks_line else None)
    return list(leaders[leaders[:, 0] > _NOWHERE].reshape(-1, 2, 2))


def _crowding(spots: _Spots, boxes: Array, leaders: Array) -> Array:
    """What each spot costs for its nearness to other labels' boxes and to their leading lines."""
    air = 0.15 * (spots.boxes[0, 3] - spots.boxes[0, 1])  # a share of the label's height
    costs = 60.0 * boxes_overlap(spots.boxes, boxes).sum(axis=1)
    costs += 2.5 * boxes_overlap(grown(spots.boxes, 3 * air, air), boxes).any(axis=1)
    if leaders.max() > _NOWHERE:
        costs += 15 * crossings(spots.boxes, leaders).any(axis=1)
    if spots.gaps.max() > _LEADER:
        costs += 15 * crossings(boxes, spots.leaders).any(axis=0)
    return costs


def _spots(
    ax: Axes, label: _Label, gaps: Array, obstacles: Obstacles, homes: Array, renderer: Any
) -> _Spots:
    """The spots that a label could take. Each fault adds its weight to a spot's cost.

    The label of a point gets those at some `gaps` from it, and that of an edge all of its own.
    """
    em = renderer.points_to_pixels(label.text.get_fontsize())
    half = np.array(Text.get_window_extent(label.text, renderer).size) / 2 + 0.1 * em
    anchors = ax.transData.transform(label.anchors)
    on_edge = len(anchors) > 1

    # A spot for each anchor, gap and direction.
    steps = _EDGE_GAPS if on_edge else gaps
    anchor, step, turn = np.indices((len(anchors), len(steps), len(_TURNS))).reshape(3, -1)
    turns = -_TURNS[turn] if label.below else _TURNS[turn]
    way = np.c_[np.cos(turns), np.sin(turns)]
    gaps = steps[step]
    origins = anchors[anchor]
    centres = origins + way * gaps[:, None] * em + np.clip(1.5 * way, -1, 1) * half
    boxes = np.c_[centres - half, centres + half]
    far = gaps > _LEADER
    leaders = np.c_[origins, np.clip(origins, *corners(boxes))]
    leaders[~far] = _NOWHERE
    costs = obstacles.cost(boxes) + _GAP_COST * gaps + 0.03 * turn + 0.25 * anchor
    costs[far] += _LEADER_COST
    beside = _Spots(boxes, costs, anchor, gaps, leaders)

    if not on_edge:  # a label that is nearer to another labelled point would seem to be its own
        apart = np.linalg.norm(np.maximum(np.abs(centres[:, None] - homes) - half, 0), axis=2)
        own = np.abs(homes - anchors[0]).max(axis=1) < 1
        nearest = apart[:, ~own].min(axis=1, initial=np.inf)
        costs[~far & (nearest < 1.3 * apart[:, own].min(axis=1))] += 6
        costs[nearest < em] += 4
        return beside

    # Best of all is a break in the label's own line, if that leaves enough of the line to see.
    others = obstacles.without_line(*anchors[:2])
    near_another_line = others.crossed(grown(boxes, 0.4 * em, 0.4 * em)).any(axis=1)
    costs += np.where(near_another_line, 7, 3)
    inline = np.c_[anchors - half, anchors + half]
    ranks = np.arange(len(anchors))
    inline_costs = others.cost(inline) + 0.25 * ranks
    if (np.abs(anchors[-1] - anchors[-2]) < 3 * half).all():  # the line is too short
        inline_costs += 25
    breaks = _Spots(
        inline, inline_costs, ranks, np.zeros_like(ranks), np.full_like(inline, _NOWHERE)
    )
    return _Spots(*map(np.concatenate, zip(breaks, beside)))
