"""The search tree as it grows, with its prunes and jumps, and what is in reach of a path."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Ellipse, Patch

from toplib.core import validate
from toplib.core.checker import route_length
from toplib.core.network import ANYWHERE, Network
from toplib.core.problems import TOP
from toplib.core.validate import Array
from toplib.plots import key, literal, panels, plot_instance, plot_routes
from toplib.plots._marks import (
    Look,
    arrow,
    font_size,
    join,
    series_colour,
    tint,
)
from toplib.plots._trees import Node, Places, draw_tree, tree_layout
from toplib.plots.keys import Symbol, symbols
from toplib.plots.look import GREY
from toplib.plots.maps import positions
from toplib.runtime.run import Run
from toplib.scenes import Scene, _enlarge_upper_chart
from toplib.top.backtracking.listing import Event, list_routes, trace_tree
from toplib.top.backtracking.tree import VARIANTS

MOST_STEPS = 400
Path = tuple[int, ...]
_CAPTIONS = {
    "enter": "{path}: there is time, so go on",
    "reject": "{path}: too long",
    "record": "{path}: a feasible route. Record it, and step back",
    "back": "{path}: nothing left to try, so step back",
    "blame": "{path}: a dead end with its last point as the culprit, so step back",
    "jump": "{path}: a dead end, so jump back to {target}",
    "prune": "{path}: the end is out of reach, so prune",
}
_MEANINGS = {
    "enter": "entered: a node",
    "record": "a feasible route",
    "reject": "refused: over Tmax",
    "prune": "entered, and found to doom the path",
    "skip": "skipped by this search",
}
# The series and the dashes of each kind of leg.
_LEGS = {"enter": (0, "-"), "reject": (1, "--"), "record": (2, "-"), "prune": (3, ":")}


def tree(top: TOP, variant: str, annotated: bool = False) -> list[Scene]:
    """One scene for each step of a variant. `annotated` adds the times of arrival, and a key."""
    events = _events(top, variant)
    places = _places(top, events)

    def draw(shown: list[Event], ax: Axes) -> None:
        _draw_tree(top, shown, places, ax, annotated)
        if annotated:
            key(ax, _node_symbols(events) | {"numbers are times of arrival": "none"})

    return [
        Scene(_caption(top, event), partial(draw, events[:step]), event.kind)
        for step, event in enumerate(events, 1)
    ]


def watch(top: TOP, variant: str | list[Event]) -> list[Scene]:
    """A search for a player: the tree, and beside it the path on the map and the time that it used.

    `variant` names a kernel, or is the list of events of a search of your own.
    The kinds of scene are "enter", "reject", "record" and "back"; FC's "prune"; and CBJ's "blame"
    (a step back from a culprit) and "jump". The rest of BT's tree is drawn as a ghost.
    """
    events = variant if isinstance(variant, list) else _events(top, variant)
    places = _places(top, _events(top, "bt") + events)
    legs = [_legs(top, event) for event in events]
    longest = max(top.tmax, *(_time(top, path) for each in legs for path in each))
    entries: dict[str, Symbol] = {
        "the path now": _leg_look("enter"),
        **_node_symbols(events),
        "not tried": Patch(**_node_look("skip")),
    }
    if any("prune" in each.values() for each in legs):
        entries["straight to the end: too long"] = _leg_look("prune")
    entries["taken off the path"] = _leg_look("left")

    def draw(step: int, ax: Axes) -> None:
        _draw_tree(top, events[: step + 1], places, ax, ghosts=True)
        for path, kind in legs[step].items():
            if kind != "prune":
                ax.plot(*zip(places[path[:-1]], places[path]), zorder=1.5, **_leg_look(kind))
        key(ax.figure, entries)

    rows = max(map(len, legs))
    return [
        Scene(
            _caption(top, event),
            partial(draw, step),
            event.kind,
            (partial(_draw_map, top, own), partial(_draw_times, top, own, rows, longest)),
        )
        for step, (event, own) in enumerate(zip(events, legs))
    ]


def three_trees(top: TOP) -> Figure:
    """The finished trees of BT, FC and CBJ, each over a ghost of what it skips."""
    traces = {variant: _events(top, variant) for variant in ("bt", "fc", "cbj")}
    places = _places(top, traces["bt"])
    figure, axes = panels(3, 1, height=0.55, wide=True)
    for ax, letter, (variant, events) in zip(axes, "abc", traces.items()):
        _draw_tree(top, events, places, ax, ghosts=True)
        counts = list_routes(Network.of(top), top.limit, Run(), variant).counts
        work = f"{counts['nodes']} nodes, {counts['checks']} checks"
        ax.set_title(f"({letter}) {variant.upper()}: {work}", loc="left")
    entries = _node_symbols([event for events in traces.values() for event in events])
    key(figure, entries | {_MEANINGS["skip"]: Patch(**_node_look("skip"))})
    return figure


def plot_reach(top: TOP, path: Sequence[int], ax: Axes) -> dict[str, Symbol]:
    """Shade where a path can go next, and where it can go and still finish; gives a key's entries.

    The instance must lie in the plane. All paths of an instance get the same frame.
    """
    xy = positions(top)
    left = top.tmax - route_length(top, path)
    here, end = xy[[path[-1], top.terminal]]
    doomed: Look = {"fc": tint(3, 0.18), "ec": series_colour(3), "ls": "--"}
    safe: Look = {"fc": tint(2, 0.3), "ec": series_colour(2)}
    plot_routes(top, [path], ax, labels=bool(top.names), scores=False)
    ax.collections[0].set(color="0.25", alpha=1)  # the customers, who would fade on the shading
    ax.add_patch(Circle(here, left, zorder=0, **doomed))
    if left >= np.linalg.norm(end - here):
        ax.add_patch(_ellipse(here, end, left, zorder=0.5, **safe))
    x, y = np.transpose([*xy, xy[top.start] - top.tmax, xy[top.start] + top.tmax])
    margin = 0.05 * top.tmax
    ax.set(xlim=(min(x) - margin, max(x) + margin), ylim=(min(y) - margin, max(y) + margin))
    ax.set_title(f"The path {_spelt(top, path)}, with {left:.3g} units of time left")
    return {
        "can be visited on the way to the end": Patch(**safe),
        "can be reached, but dooms the path": Patch(**doomed),
    }


def _legs(top: TOP, event: Event) -> dict[Path, str]:
    """The beginnings of an event's path, each with the kind of its last leg.

    A leg is "left" if the search takes it off. The way from a culprit to the end is a "prune".
    """
    paths = [event.path[:size] for size in range(2, len(event.path) + 1)]
    if event.kind == "record":
        return dict.fromkeys(paths, "record")
    rest = "reject" if event.kind == "reject" else "left"
    legs = {path: "enter" if len(path) <= len(event.resumes_at) else rest for path in paths}
    if event.kind in ("prune", "blame", "jump") and top.terminal is not None:
        legs[(*_culprit(event), top.terminal)] = "prune"
    return legs


def _culprit(event: Event) -> Path:
    """A dead end's path, up to the first point that the search takes off."""
    return event.path[: len(event.resumes_at) + 1]


def _leg_look(kind: str) -> Look:
    """The look of a leg, in the tree and on the map."""
    if kind == "left":
        return symbols()["ghost"]
    series, dashes = _LEGS[kind]
    return {"color": series_colour(series), "ls": dashes, "lw": 2.4}


def _draw_map(top: TOP, legs: Mapping[Path, str], ax: Axes) -> None:
    _enlarge_upper_chart(ax)
    plot_instance(top, ax, labels=True, scores=False).set_title("")
    for path, kind in legs.items():
        if path[-1] != ANYWHERE:
            join(ax, positions(top), path[-2:], **_leg_look(kind))


def _draw_times(top: TOP, legs: Mapping[Path, str], rows: int, longest: float, ax: Axes) -> None:
    """A bar for the time of each arrival, against Tmax."""
    for row, (path, kind) in enumerate(legs.items()):
        time = _time(top, path)
        look = _leg_look(kind)
        ax.barh(row, time, 0.6, color=look["color"], alpha=look.get("alpha"))
        words = literal(f"{_label(top, path[-1])} at {time:.2f}")
        ax.text(-0.04 * longest, row, words, ha="right", va="center", size="small")
    ax.axvline(top.tmax, color="k", ls="--", lw=1)
    ax.set(xlim=(-0.75 * longest, 1.03 * longest or 1), ylim=(rows - 0.4, -0.6), yticks=[])
    ax.spines["left"].set_position("zero")  # the words stand to its left
    ax.spines["bottom"].set_bounds(0, longest)
    ax.set_xticks([0, top.tmax], ["0", f"Tmax {top.tmax:g}"], size="small")
    ax.set_xlabel("time of arrival", size="small")


def _ellipse(a: Array, b: Array, length: float, **look: Any) -> Ellipse:
    """The places through which the way from `a` to `b` is at most `length`."""
    dx, dy = b - a
    width = np.sqrt(max(length**2 - dx**2 - dy**2, 0))
    return Ellipse((a + b) / 2, length, width, angle=np.degrees(np.arctan2(dy, dx)), **look)


def _events(top: TOP, variant: str) -> list[Event]:
    validate.choice("variant", variant, VARIANTS)
    events = trace_tree(Network.of(top), top.limit, variant, MOST_STEPS + 1)
    if len(events) > MOST_STEPS:
        raise ValueError(f"This tree has over {MOST_STEPS} steps, too many to draw. Lower Tmax.")
    if variant == "cbj" and top.triangle_inequality:  # it then steps back only from a culprit
        return [e._replace(kind="blame") if e.kind == "back" else e for e in events]
    return events


def _places(top: TOP, events: list[Event]) -> Places:
    return tree_layout({(top.start,): None} | {e.path: e.path[:-1] or None for e in events})


def _label(top: TOP, point: int) -> str:
    return "end" if point == ANYWHERE else top.label(point)


def _spelt(top: TOP, path: Sequence[int]) -> str:
    return " > ".join(_label(top, point) for point in path)


def _caption(top: TOP, event: Event) -> str:
    words = _CAPTIONS[event.kind]
    return words.format(path=_spelt(top, event.path), target=_spelt(top, event.resumes_at))


def _time(top: TOP, path: Path) -> float:
    return route_length(top, [point for point in path if point != ANYWHERE])


def _node_look(kind: str) -> Look:
    """The look of a node. Kinds differ in depth of shade and in outline, and so also in grey."""
    looks: dict[str, Look] = {
        "enter": {"fc": "w", "ec": "0.2", "lw": 0.8},
        "record": {"fc": series_colour(2), "ec": series_colour(2), "lw": 0.8},
        "reject": {"fc": tint(1, 0.25), "ec": series_colour(1), "lw": 1.1, "ls": "--"},
        "prune": {"fc": series_colour(3), "ec": "k", "lw": 1.2},
        "skip": {"fc": "0.93", "ec": "0.93", "lw": 0.6},
    }
    return looks[kind]


def _fates(events: list[Event]) -> dict[Path, str]:
    """What became of each path. A culprit of CBJ is drawn like a path that FC prunes."""
    kinds = {event.path: event.kind for event in events if event.kind in _MEANINGS}
    return kinds | {_culprit(event): "prune" for event in events if event.kind in ("blame", "jump")}


def _node_symbols(events: list[Event]) -> dict[str, Symbol]:
    kinds = {"enter", *_fates(events).values()}
    entries: dict[str, Symbol] = {
        words: Patch(**_node_look(kind)) for kind, words in _MEANINGS.items() if kind in kinds
    }
    if any(event.kind == "jump" for event in events):
        entries["a jump back"] = {"color": series_colour(0), "marker": "<", "ls": "-"}
    return entries


def _draw_tree(
    top: TOP,
    shown: list[Event],
    places: Places,
    ax: Axes,
    times: bool = False,
    ghosts: bool = False,
) -> None:
    """Draw the nodes that some events have met; as `ghosts`, also the other nodes of `places`."""
    kinds: dict[Path, str] = dict.fromkeys(places if ghosts else (), "skip")
    kinds |= {(top.start,): "enter"} | _fates(shown)
    nodes = {}
    for path, kind in kinds.items():
        words = _label(top, path[-1])
        if times:
            words += f"\n{_time(top, path):.2f}"
        box = _node_look(kind)
        if not ghosts and path == shown[-1].resumes_at:  # where the search stands
            box.update(ec="k", lw=2.2)
        parent = path[:-1] or None
        if kind == "skip":
            nodes[path] = Node(parent, words, box, GREY, branch_colour="0.88", branch_width=0.7)
        else:
            nodes[path] = Node(parent, words, box, "w" if kind == "record" else "k", branch_width=1)
    draw_tree(ax, nodes, places, margin=0.6)
    gap = font_size(1.5 if times else 0.9)
    for event in shown:
        if event.kind == "jump":
            source = places[event.path]
            target = places[event.resumes_at]
            bend = -0.08 if source[0] > target[0] + 2 else -0.45
            arrow(
                ax,
                source,
                target,
                zorder=2,
                connectionstyle=f"arc3,rad={bend}",
                lw=1.6,
                color=series_colour(0),
                shrinkA=gap,
                shrinkB=gap,
            )
