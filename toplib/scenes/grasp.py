"""GRASP's candidate lists, moves and relinking path."""

from collections.abc import Iterator, Sequence
from functools import partial
from string import ascii_lowercase
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from toplib.core.checker import route_length
from toplib.core.network import Network
from toplib.core.problems import TOP
from toplib.core.validate import Routes
from toplib.plots import (
    annotate,
    annotate_edge,
    highlight,
    key,
    literal,
    map_symbols,
    plot_change,
    plot_routes,
)
from toplib.plots._grid import draw_grid
from toplib.plots._map_layout import lettering
from toplib.plots._marks import Look, join, points_of, series_colour
from toplib.plots.keys import Symbol, symbols
from toplib.plots.maps import positions
from toplib.runtime.rng import random_state
from toplib.scenes import Scene, _enlarge_upper_chart
from toplib.top.grasp import ALPHA
from toplib.top.grasp.construction import RANK, extend, new_candidates
from toplib.top.grasp.local_search import add_operator, best_swap, overwrite_operator
from toplib.top.grasp.plan import new_graph, new_plan, routes_of
from toplib.top.grasp.relinking import relink_step

CONCERNED = "customer in this step"
_REFUSED: Look = {"color": "k", "ls": ":"}


def change(
    top: TOP,
    before: Routes,
    after: Routes,
    caption: str,
    ringed: Sequence[int] | None = None,
    rings: str = CONCERNED,
    named: Sequence[int] = (),
    labels: bool | None = True,
    scores: bool | None = None,
    refused: Sequence[int] = (),
) -> Scene:
    """The routes `after` a step, over those `before` it, with their score and lengths beneath.

    Rings mark the customers that came or went, or else the points `ringed`; `rings` says in the
    key what they mean. The points `named` are labelled even if `labels` leaves out the others.
    A dotted line joins the points of a `refused` detour. New edges keep their route's colour.
    The scene's `draw` returns the entries of its key, and shows them if it is alone in its figure.
    """
    if ringed is None:
        ringed = sorted(points_of(before) ^ points_of(after))

    def draw(ax: Axes) -> dict[str, Symbol]:
        # With a second, empty route a lone one keeps its colour too, as those of a fleet do.
        plot_change(top, before, [*after, []], ax, ringed, labels=labels, scores=scores)
        if ax.dataLim.height >= ax.dataLim.width:  # a tall map has room for labels around it
            ax.set(xmargin=0.15, ymargin=0.13)
        all_named, scored = lettering(top, ax, labels, scores)
        if not all_named:
            for point in named:
                annotate(ax, positions(top)[point], top.label(point), weight="bold")
        ax.set_xlabel(f"{ax.get_xlabel()}\n{_totals(top, after)}".strip(), size="small")
        entries: dict[str, Symbol] = {"route": 0}
        if len(after) > 1:
            entries = {f"route {r}": r for r in range(len(after))}
        if before != after:
            entries["new edge (thick)"] = symbols()["new"] | {"color": series_colour(0)}
            entries["removed edge (pale)"] = "ghost"
        if refused:
            join(ax, positions(top), refused, **_REFUSED)
            entries["refused: too long"] = _REFUSED
        if len(ringed):
            entries[rings] = "ring"
        entries |= map_symbols(top, scores=scored)
        if len(ax.figure.axes) == 1:
            key(ax, entries, beside=True)
        return entries

    return Scene(caption, draw)


def _score(top: TOP, routes: Routes) -> float:
    return top.scores[sorted(points_of(routes).intersection(top.customers))].sum()


def _totals(top: TOP, routes: Routes) -> str:
    """The score, and each route's own length beside the limit."""
    *others, last = (f"{route_length(top, route):.1f}" for route in routes)
    words = f"lengths {', '.join(others)} and" if others else "length"
    return f"score {_score(top, routes):g}, {words} {last} (Tmax {top.tmax:g})"


def lettered_grid(scenes: Sequence[Scene], columns: int = 3) -> Figure:
    """Scenes of `change` in a grid, lettered from (a), with one key for all of them."""
    pictures = [
        (f"({letter}) {literal(caption)}", draw)
        for letter, (caption, draw) in zip(ascii_lowercase, scenes)
    ]
    figure, keys = draw_grid(pictures, columns, height=1.3, gridspec_kw={"hspace": 0.07})
    entries: dict[str, Symbol] = {}
    for own in keys:  # the longer key decides the order
        entries = own | entries if len(own) > len(entries) else entries | own
    key(figure, entries)
    return figure


board = lettered_grid  # its name in release 0.1.0


class Stage:
    """A plan of the real kernels, and the scenes taken of it. Routes are given as nodes.

    The kinds of scene are "pick"; "swap", "add" and "overwrite"; and in relinking "copied", or
    "visited" or "long" for the reason why a step is skipped.
    """

    def __init__(self, top: TOP, routes: Routes | None = None, labels: bool | None = None) -> None:
        self.top = top
        self.network = Network.of(top)
        self.labels = labels
        self.graph = new_graph(self.network, top.limit)
        self.plan = new_plan(self.network, top.vehicles, routes)
        self.scenes: list[Scene] = []
        self._shown = self.routes

    @property
    def routes(self) -> Routes:
        """The plan's routes, as the instance's points."""
        return [self.network.to_points(route) for route in routes_of(self.plan)]

    def shoot(self, caption: str, ringed: Sequence[int] = (), kind: str = "") -> None:
        """Add a scene of the plan and what changed since the last, with rings around some nodes."""
        self._shoot(kind, caption.replace("%", "%%"), [], self.network.to_points(ringed))

    def _shoot(
        self, kind: str, words: str, named: list[int], ringed: Sequence[int] = (), **options: Any
    ) -> None:
        """The names of the points `named` fill the gaps in `words`, and are written on the map."""
        caption = words % tuple(map(self.top.label, named))
        scene = change(
            self.top,
            self._shown,
            self.routes,
            caption,
            ringed or named,
            named=named,
            labels=self.labels,
            **options,
        )
        self.scenes.append(scene._replace(kind=kind))
        self._shown = self.routes

    def construct(self, alpha: float, seed: int) -> None:
        """Algorithm 3, a scene for each pick, with the restricted list ringed."""
        room = new_candidates(self.network.n)
        rng = random_state(seed)
        growing = True
        while growing:
            growing = False
            for r in range(self.top.vehicles):
                if size := extend(self.graph, self.plan, r, float(alpha), RANK, room, rng):
                    growing = True
                    picked = self.network.to_points([routes_of(self.plan)[r][-2]])
                    listed = self.network.to_points(room.nodes[:size].tolist())
                    words = f"Route {r} draws %s from a list of {size}"
                    self._shoot("pick", words, picked, listed, rings="on the restricted list")

    def improve(self) -> None:
        """Algorithm 4, a scene for each move, with the nodes that it touches ringed."""
        rising = True
        while rising:
            for r in range(self.top.vehicles):
                while best_swap(self.graph, self.plan, r):
                    moved = [old for old, new in zip(self._shown[r], self.routes[r]) if old != new]
                    self._shoot("swap", "Swap %s and %s", moved)
            rising = False
            for kind, words, move in (
                ("add", "Add %s", add_operator),
                ("overwrite", "Overwrite %s with %s", overwrite_operator),
            ):
                before = points_of(self.routes)
                if move(self.graph, self.plan):
                    rising = True
                    after = points_of(self.routes)
                    self._shoot(kind, words, [*(before - after), *(after - before)])

    def relink(self, guide: "Stage") -> None:
        """Algorithm 5, a scene for each position, with its node and the guide's ringed."""
        list(self._relink(guide))

    def _relink(self, guide: "Stage") -> Iterator[int]:
        """Take a scene for each position, and after each yield the guide's point there."""
        for r, sizes in enumerate(zip(self.plan.sizes, guide.plan.sizes)):
            for i in range(1, min(sizes) - 1):
                previous, old, following = self.routes[r][i - 1 : i + 2]
                new = guide.routes[r][i]
                where = f"Relink route {r}, position {i}"
                stays = f"{where}: %s stays, since the guide's %s"
                if relink_step(self.graph, self.plan, guide.plan, r, i):
                    self._shoot("copied", f"{where}: %s gives way to the guide's %s", [old, new])
                elif old == new:
                    self._shoot("visited", f"{where}: both plans have %s", [old])
                elif new in points_of(self.routes):
                    self._shoot("visited", f"{stays} is already visited", [old, new])
                else:
                    detour = [previous, new, following]
                    self._shoot("long", f"{stays} would break Tmax", [old, new], refused=detour)
                yield new


def walk(top: TOP, walker: Routes, guide: Routes) -> list[Scene]:
    """A relinking path for a player: the walker, and beside it the guide and the scores so far.

    Routes are given as for a `Stage`. The first scene has the kind "start".
    """
    stage = Stage(top, walker)
    target = Stage(top, guide)
    stage.shoot("The walker, before its first step", kind="start")
    wanted: list[list[int]] = [[]]
    scores = [_score(top, stage.routes)]
    for point in stage._relink(target):
        wanted.append([point])
        scores.append(_score(top, stage.routes))

    def draw_walker(scene: Scene, ax: Axes) -> None:
        entries = scene.draw(ax)
        if not ax.get_legend():
            key(ax.figure, entries)

    def draw_guide(step: int, ax: Axes) -> None:
        _enlarge_upper_chart(ax)
        plot_routes(top, target.routes, ax, scores=False)
        highlight(top, wanted[step], ax).set_title("The guide", size="small")

    def draw_scores(step: int, ax: Axes) -> None:
        goal = _score(top, target.routes)
        ax.plot(scores, alpha=0)  # so that every step has the same axes
        ax.plot(scores[: step + 1], "ko-", ms=3)
        ax.axhline(goal, color="0.5", ls="--", lw=1)
        annotate_edge(ax, (0, goal), (len(scores) - 1, goal), "guide's score", color="0.4")
        ax.set(xlabel="step", ylabel="score")
        ax.locator_params(integer=True, nbins=4)

    return [
        scene._replace(
            draw=partial(draw_walker, scene),
            beside=(partial(draw_guide, step), partial(draw_scores, step)),
        )
        for step, scene in enumerate(stage.scenes)
    ]


def iteration(top: TOP, alpha: float = ALPHA, seed: int = 0) -> list[Scene]:
    """One whole iteration. The guide for relinking is the plan of the next seed."""
    stage = Stage(top)
    guide = Stage(top)
    stage.shoot("Every vehicle goes straight to the end")
    for own_seed, each in enumerate((stage, guide), seed):
        each.construct(alpha, own_seed)
        each.improve()
    guide.shoot("The guide for relinking: another plan, made in the same way")
    stage.scenes.append(guide.scenes[-1])
    stage.shoot("Back to our own plan, which no move improves")
    stage.relink(guide)
    return stage.scenes
