"""Ruins and repairs, one stage at a time."""

import math
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from types import FrameType
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Patch

from toplib.core.problems import TOP, Problem
from toplib.core.validate import Routes
from toplib.plots import key, plot_change, plot_routes
from toplib.plots._marks import Look, extent, marker_size, points_of, series_colour
from toplib.plots.keys import Symbol, symbols
from toplib.plots.maps import positions
from toplib.runtime.rng import uniform
from toplib.runtime.run import Run
from toplib.scenes import Scene
from toplib.search.annealing import recreate, ruin
from toplib.search.method import Search
from toplib.search.ruin import pick_centre
from toplib.search.settings import tuning_for
from toplib.search.state import cost, settle


def plot_iteration(
    instance: Problem,
    stages: Sequence[Routes],
    area: Sequence[int],
    axes: Sequence[Axes],
    **options: Any,
) -> dict[str, Symbol]:
    """Draw the routes before a ruin, after it, and after the repair; return entries for a key.

    `area` lists the customers that the ruin covers, its centre first. Keywords go to `plot_routes`.
    """
    before, ruined, repaired = stages
    had, left, has = map(points_of, stages)
    plot_routes(instance, before, axes[0], **options)
    # With a second, empty route the new edges of a lone one keep its colour, as in a fleet.
    plot_change(instance, before, [*ruined, []], axes[1], sorted(had - left), **options)
    plot_change(instance, ruined, [*repaired, []], axes[2], sorted(has - left), **options)
    xy = positions(instance)
    centre = xy[area[0]]
    reach = np.hypot(*(xy - centre).T)
    farthest_in = reach[list(area)].max()
    nearest_out = reach[np.setdiff1d(instance.customers, area)].min(initial=np.inf)
    radius = min(farthest_in + 0.02 * extent(xy), (farthest_in + nearest_out) / 2)
    shade: Look = {"color": series_colour(4), "alpha": 0.16, "lw": 0}
    cross = _mark_centre(instance, area[0], axes[0])
    for ax in axes:
        ax.add_artist(Circle(centre, radius, zorder=0, **shade))
        ax.update_datalim([centre - 1.05 * radius, centre + 1.05 * radius])
        ax.autoscale_view()
    return {"centre": cross, "ruined area": Patch(**shade)} | _change_symbols()


def _change_symbols() -> dict[str, Symbol]:
    new = symbols()["new"] | {"color": series_colour(0)}
    return {"removed or inserted": "ring", "removed edge (pale)": "ghost", "new edge (thick)": new}


def _mark_centre(instance: Problem, centre: int, ax: Axes) -> Symbol:
    look: Look = {"ls": "", "marker": "+", "color": "k", "ms": marker_size(2.6)}
    ax.plot(*positions(instance)[centre], zorder=5, **look)
    return look


class Iteration(NamedTuple):
    """One ruin, repair and verdict of an annealer that is written in Python."""

    before: Routes
    centre: int
    ruined: Routes
    repaired: Routes
    loss: float
    temperature: float
    accepted: bool

    @property
    def kept(self) -> Routes:
        """The routes with which the next iteration begins."""
        return self.repaired if self.accepted else self.before


def record(
    run: Callable[[], Any],
    ruin: Callable[..., Routes],
    repair: Callable[..., Routes],
    accept: Callable[..., bool],
) -> list[Iteration]:
    """Call `run`, and note what the three steps of each iteration are given and return.

    The steps begin `ruin(top, routes, centre)`, `repair()` and `accept(loss, temperature)`. They
    are watched as a profiler would watch them, so they need no change.
    """
    steps = [ruin.__code__, repair.__code__, accept.__code__]
    # For each step, the arguments and the result of each call.
    calls: list[list[tuple[list[Any], Any]]] = [[], [], []]

    def note(frame: FrameType, event: str, value: Any) -> None:
        code = frame.f_code
        if event == "return" and code in steps:
            given = [frame.f_locals[name] for name in code.co_varnames[: code.co_argcount]]
            calls[steps.index(code)].append((given, value))

    profiler = sys.getprofile()
    sys.setprofile(note)
    try:
        run()
    finally:
        sys.setprofile(profiler)
    if len(set(map(len, calls))) > 1 or not calls[0]:
        raise ValueError("Each iteration must call ruin, repair and accept once.")
    return [
        Iteration(where[1], where[2], ruined, repaired, stakes[0], stakes[1], accepted)
        for (where, ruined), (_, repaired), (stakes, accepted) in zip(*calls)
    ]


def replay(top: TOP, iterations: Sequence[Iteration], first: int, count: int = 5) -> list[Scene]:
    """Four scenes for each of `count` iterations, from number `first` on. The run's first is 1.

    Their kinds are "centre", "ruin", "repair", and one of "no loss", "loss accepted" and "refused".
    """
    if not 1 <= first <= len(iterations):
        raise ValueError(f"first must be between 1 and {len(iterations)}, not {first}")
    scores = [_score(top, it.kept) for it in iterations]
    scenes = []
    for number, it in enumerate(iterations[first - 1 : first - 1 + count], first):
        routes = (it.before, it.ruined, it.repaired)
        had, left, has = map(points_of, routes)
        was, bare, full = (f"the score is {_score(top, each):g}" for each in routes)
        kind, verdict = _verdict(it)
        stages = {  # each kind's words, and the routes before and after it
            "centre": (f"{was}. Pick a centre", it.before, it.before),
            "ruin": (f"ruin removes {len(had - left)}, and {bare}", it.before, it.ruined),
            "repair": (f"repair inserts {len(has - left)}, and {full}", it.ruined, it.repaired),
            kind: (verdict, it.kept, it.kept),
        }
        for stage, (words, old, new) in stages.items():
            draw = partial(_draw_stage, top, old, new, it.centre)
            chart = partial(_draw_scores, scores, number if stage == kind else number - 1)
            scenes.append(Scene(f"Iteration {number}: {words}", draw, stage, (chart,)))
    return scenes


def _score(top: TOP, routes: Routes) -> float:
    return sum(top.scores[route[1:-1]].sum() for route in routes)


def _verdict(it: Iteration) -> tuple[str, str]:
    """The kind of an iteration's last scene, and its words."""
    if it.loss <= 0 and it.accepted:
        return "no loss", f"a gain of {-it.loss:g} is accepted" if it.loss else "a tie is accepted"
    stakes = f"at temperature {it.temperature:.3g}, a loss of {it.loss:g} is"
    if it.accepted:
        return "loss accepted", f"{stakes} accepted"
    return "refused", f"{stakes} refused. The old routes stay"


def _draw_stage(top: TOP, old: Routes, new: Routes, centre: int, ax: Axes) -> None:
    changed = points_of(old) ^ points_of(new)
    plot_change(top, old, new, ax, sorted(changed), labels=False)
    key(ax.figure, {"centre": _mark_centre(top, centre, ax)} | _change_symbols())


def _draw_scores(scores: Sequence[float], done: int, ax: Axes) -> None:
    run = np.array(list(enumerate(scores, start=1)))
    past = run[:done]
    ax.plot(*run.T, color="0.8", ls="-")
    ax.plot(*past.T, color=series_colour(0), ls="-")
    ax.plot(*past[-1:].T, "o", color=series_colour(0))
    ax.set(xlabel="iteration", ylabel="score", title="The whole run")


def ruin_and_repair(
    instance: Problem, seed: int = 0, removals: int = 14, iterations: int = 12, warm_up: int = 30
) -> list[Scene]:
    """Three scenes for each iteration of a chain: before, ruined, and repaired with the verdict."""
    search = Search(instance, seed, tuning_for(instance, {"removals": removals}))
    if search.network.n == 2:
        raise ValueError("No point can be visited, so there is nothing to ruin.")
    chain, _ = search.new_chain(0, founder=True)
    chain.prices.per_excess *= 20  # so short a warm-up leaves no time for the fine to settle
    chain.cool(Run(iterations=warm_up), chain.tuning.warm, -math.inf, by_clock=False)
    trial = chain.trial
    prices = chain.prices
    work = chain.work
    step = (chain.space, trial, prices, chain.tuning)
    scenes = []

    def shoot(caption: str, sites: Iterable[int], earlier: Routes | None = None) -> Routes:
        """Add a scene of the present routes, with some sites ringed, and give those routes."""
        routes = list(map(search.to_points, chain.present()))
        ringed = search.network.to_points(site + 1 for site in sorted(sites))
        draw = partial(
            plot_change, instance, earlier or routes, routes, ringed=ringed, labels=False
        )
        scenes.append(Scene(caption, draw))
        return routes

    for _ in range(iterations):
        before = cost(prices, chain.kept)
        centre = np.uint32(pick_centre(trial, work.rng))
        whole = shoot(f"Pick a centre (ringed); the cost is {before:.0f}", [int(centre)])
        size = ruin(*step, centre, work)
        ruined = shoot(f"Ruin: remove {size} (ringed)", work.queue[:size].tolist(), whole)
        left = points_of(chain.present())
        recreate(*step, centre, size, work)
        change = cost(prices, trial) - before
        inserted = points_of(chain.present()) - left
        accepted = change < -prices.temperature * math.log(1 - uniform(work.rng))
        verdict = "accept" if accepted else "undo"
        words = f"Repair: insert {len(inserted)} (ringed); cost {change:+.0f}, so {verdict}"
        shoot(words, inserted, ruined)
        if accepted:
            settle(trial, trial, chain.kept)
        else:
            settle(trial, chain.kept, trial)
    return scenes
