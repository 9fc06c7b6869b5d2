"""The search tree as it grows, with its prunes and jumps, and what is in reach of a path."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb, to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Ellipse, Patch

from toplib import plots
from toplib.core import validate
from toplib.core.checker import route_length
from toplib.core.network import ANYWHERE, Network
from toplib.core.problems import TOP
from toplib.plots.charts import tree_layout
from toplib.plots.keys import Symbol, symbols
from toplib.plots.look import GREY
from toplib.plots.maps import positions
from toplib.runtime.run import Run
from toplib.scenes import Scene
from toplib.top.backtracking.listing import Event, list_routes, trace_tree
from toplib.top.backtracking.tree import VARIANTS

MOST_STEPS = 400
Path = tuple[int, ...]
Places = Mapping[Any, tuple[float, int]]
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


def tree(top: TOP, variant: str, annotated: bool = False) -> list[Scene]:
    """One scene for each step of a variant. `annotated` adds the times of arrival, and a key."""
    events = _events(top, variant)
    places = _places(top, events)

    def draw(shown: list[Event], ax: Axes) -> None:
        _draw(top, shown, places, ax, annotated)
        if annotated:
            plots.key(ax, _key(events) | {"numbers are times of arrival": "none"})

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
    entries: dict[str, Symbol] = {"the path now": _line("enter")}
    entries |= _key(events) | {"not tried": Patch(**_box("skip"))}
    if any("prune" in each.values() for each in legs):
        entries["straight to the end: too long"] = _line("prune")
    entries["taken off the path"] = _line("left")

    def draw(step: int, ax: Axes) -> None:
        _draw(top, events[: step + 1], places, ax, ghosts=True)
        for path, kind in legs[step].items():
            if kind != "prune":
                ax.plot(*zip(places[path[:-1]], places[path]), zorder=1.5, **_line(kind))
        plots.key(ax.figure, entries)  # type: ignore[arg-type]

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
    figure, axes = plots.panels(3, 1, height=0.55, wide=True)
    for ax, letter, (variant, events) in zip(axes, "abc", traces.items()):
        _draw(top, events, places, ax, ghosts=True)
        counts = list_routes(Network.of(top), top.limit, Run(), variant).counts
        work = f"{counts['nodes']} nodes, {counts['checks']} checks"
        ax.set_title(f"({letter}) {variant.upper()}: {work}", loc="left")
    entries = _key([event for events in traces.values() for event in events])
    plots.key(figure, entries | {_MEANINGS["skip"]: Patch(**_box("skip"))})
    return figure


def plot_reach(top: TOP, path: Sequence[int], ax: Axes) -> dict[str, Symbol]:
    """Shade where a path can go next, and where it can go and still finish; gives a key's entries.

    The instance must lie in the plane. All paths of an instance get the same frame.
    """
    xy, left = positions(top), top.tmax - route_length(top, path)
    here, end = xy[path[-1]], xy[top.terminal]
    far, near = (plots.line_style(series)["color"] for series in (3, 2))
    doomed: dict[str, Any] = {"fc": _tint(far, 0.18), "ec": far, "ls": "--"}
    safe: dict[str, Any] = {"fc": _tint(near, 0.3), "ec": near}
    plots.plot_routes(top, [path], ax, labels=bool(top.names), scores=False)
    ax.collections[0].set(color="0.25", alpha=1)  # the customers, who would fade on the shading
    corners = np.array([*xy, xy[top.start] - top.tmax, xy[top.start] + top.tmax])
    low, high, margin = corners.min(axis=0), corners.max(axis=0), 0.05 * top.tmax
    ax.add_patch(Circle(here, left, zorder=0, **doomed))
    if left >= np.linalg.norm(end - here):
        ax.add_patch(_ellipse(here, end, left, zorder=0.5, **safe))
    ax.set(xlim=(low[0] - margin, high[0] + margin), ylim=(low[1] - margin, high[1] + margin))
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
        legs[(*event.path[: len(event.resumes_at) + 1], top.terminal)] = "prune"
    return legs


def _line(kind: str) -> dict[str, Any]:
    """The look of a leg, in the tree and on the map."""
    series, dashes = {"enter": (0, "-"), "reject": (1, "--"), "record": (2, "-")}.get(
        kind, (3, ":")
    )
    colour = plots.line_style(series)["color"]
    return symbols()["ghost"] if kind == "left" else {"color": colour, "ls": dashes, "lw": 2.4}


def _draw_map(top: TOP, legs: Mapping[Path, str], ax: Axes) -> None:
    if (grid := ax.get_gridspec()) and grid.nrows == 2:  # the bars below need less room
        grid.set_height_ratios([2, 1])
    plots.plot_instance(top, ax, labels=True, scores=False).set_title("")
    for path, kind in legs.items():
        if path[-1] != ANYWHERE:
            ax.plot(*positions(top)[list(path[-2:])].T, **_line(kind))


def _draw_times(top: TOP, legs: Mapping[Path, str], rows: int, longest: float, ax: Axes) -> None:
    """A bar for the time of each arrival, against Tmax."""
    for row, (path, kind) in enumerate(legs.items()):
        time, look = _time(top, path), _line(kind)
        ax.barh(row, time, 0.6, color=look["color"], alpha=look.get("alpha"))
        words = plots.literal(f"{_label(top, path[-1])} at {time:.2f}")
        ax.text(-0.04 * longest, row, words, ha="right", va="center", size="small")
    ax.axvline(top.tmax, color="k", ls="--", lw=1)
    ax.set(xlim=(-0.75 * longest, 1.03 * longest or 1), ylim=(rows - 0.4, -0.6), yticks=[])
    ax.spines["left"].set_position("zero")  # the words stand to its left
    ax.spines["bottom"].set_bounds(0, longest)
    ax.set_xticks([0, top.tmax], ["0", f"Tmax {top.tmax:g}"], size="small")
    ax.set_xlabel("time of arrival", size="small")


def _ellipse(a: Any, b: Any, length: float, **look: Any) -> Ellipse:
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
    path, target = _spelt(top, event.path), _spelt(top, event.resumes_at)
    return _CAPTIONS[event.kind].format(path=path, target=target)


def _time(top: TOP, path: Path) -> float:
    return route_length(top, [point for point in path if point != ANYWHERE])


def _tint(colour: Any, strength: float) -> Any:
    return to_rgba(tuple(1 - strength * (1 - np.array(to_rgb(colour)))))


def _box(kind: str) -> dict[str, Any]:
    """The look of a node. Kinds differ in depth of shade and in outline, and so also in grey."""
    reject, record, prune = (plots.line_style(series)["color"] for series in (1, 2, 3))
    looks: dict[str, dict[str, Any]] = {
        "enter": {"fc": "w", "ec": "0.2", "lw": 0.8},
        "record": {"fc": record, "ec": record, "lw": 0.8},
        "reject": {"fc": _tint(reject, 0.25), "ec": reject, "lw": 1.1, "ls": "--"},
        "prune": {"fc": prune, "ec": "k", "lw": 1.2},
        "skip": {"fc": "0.93", "ec": "0.93", "lw": 0.6},
    }
    return looks[kind]


def _kinds(events: list[Event]) -> dict[Path, str]:
    """What became of each path. A culprit of CBJ is drawn like a path that FC prunes."""
    kinds = {event.path: event.kind for event in events if event.kind in _MEANINGS}
    blames = [event for event in events if event.kind in ("blame", "jump")]
    return kinds | {event.path[: len(event.resumes_at) + 1]: "prune" for event in blames}


def _key(events: list[Event]) -> dict[str, Symbol]:
    kinds = {"enter", *_kinds(events).values()}
    entries: dict[str, Symbol] = {
        words: Patch(**_box(kind)) for kind, words in _MEANINGS.items() if kind in kinds
    }
    if any(event.kind == "jump" for event in events):
        entries["a jump back"] = {"color": plots.line_style(0)["color"], "marker": "<", "ls": "-"}
    return entries


def _draw(
    top: TOP,
    shown: list[Event],
    places: Places,
    ax: Axes,
    times: bool = False,
    ghosts: bool = False,
) -> None:
    """Draw the nodes that some events have met; as `ghosts`, also the other nodes of `places`."""
    kinds: dict[Path, str] = dict.fromkeys(places if ghosts else (), "skip")
    kinds |= {(top.start,): "enter"} | _kinds(shown)
    for path, kind in kinds.items():
        if path[:-1]:
            grey, width = ("0.88", 0.7) if kind == "skip" else (GREY, 1.0)
            ax.plot(*zip(places[path[:-1]], places[path]), "-", color=grey, lw=width, zorder=1)
        words = plots.literal(_label(top, path[-1]))
        if times:
            words += f"\n{_time(top, path):.2f}"
        box = {"boxstyle": "round,pad=0.25"} | _box(kind)
        box |= {"ec": "k", "lw": 2.2} if not ghosts and path == shown[-1].resumes_at else {}
        ink = {"record": "w", "skip": "0.62"}.get(kind, "k")
        look: dict[str, Any] = {"ha": "center", "va": "center", "size": "small", "color": ink}
        ax.text(*places[path], words, bbox=box, **look)
    for jump in (event for event in shown if event.kind == "jump"):
        source, target = places[jump.path], places[jump.resumes_at]
        bend = -0.08 if source[0] > target[0] + 2 else -0.45
        gap = (1.5 if times else 0.9) * mpl.rcParams["font.size"]
        arrow = {"arrowstyle": "-|>", "connectionstyle": f"arc3,rad={bend}", "lw": 1.6}
        arrow |= {"color": plots.line_style(0)["color"], "shrinkA": gap, "shrinkB": gap}
        ax.annotate("", target, source, arrowprops=arrow, zorder=2)
    x, y = np.array(list(places.values())).T
    ax.set(xlim=(x.min() - 0.6, x.max() + 0.6), ylim=(y.min() - 0.5, 0.5))
    ax.set_axis_off()
