"""Ruins and repairs, one stage at a time."""

import itertools
import math
import sys
from collections.abc import Callable, Sequence
from functools import partial
from types import FrameType
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Patch

from toplib.core.problems import TOP, Problem
from toplib.core.validate import Routes
from toplib.plots import key, line_style, plot_change, plot_routes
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
    had, left, has = (set(itertools.chain(*routes)) for routes in stages)
    plot_routes(instance, before, axes[0], **options)
    plot_change(instance, before, ruined, axes[1], sorted(had - left), **options)
    plot_change(instance, ruined, repaired, axes[2], sorted(has - left), **options)
    xy = positions(instance)
    reach = np.hypot(*(xy - xy[area[0]]).T)
    last, spared = reach[list(area)].max(), reach[np.setdiff1d(instance.customers, area)]
    radius = min(last + 0.02 * np.ptp(xy, axis=0).max(), (last + spared.min(initial=np.inf)) / 2)
    shade: dict[str, Any] = {"color": line_style(4)["color"], "alpha": 0.16, "lw": 0}
    cross = _mark_centre(instance, area[0], axes[0])
    for ax in axes:
        ax.add_artist(Circle(tuple(xy[area[0]]), radius, zorder=0, **shade))
        ax.update_datalim([xy[area[0]] - 1.05 * radius, xy[area[0]] + 1.05 * radius])
        ax.autoscale_view()
        for line in ax.lines if len(before) == 1 else ():  # as with several routes
            if line.get_color() == symbols()["new"]["color"]:
                line.set_color(line_style(0)["color"])
    return {"centre": cross, "ruined area": Patch(**shade)} | _change_symbols()


def _change_symbols() -> dict[str, Symbol]:
    new = symbols()["new"] | {"color": line_style(0)["color"]}
    return {"removed or inserted": "ring", "removed edge (pale)": "ghost", "new edge (thick)": new}


def _mark_centre(instance: Problem, centre: int, ax: Axes) -> Symbol:
    look: dict[str, Any] = {"ls": "", "marker": "+", "color": "k", "ms": symbols()["ring"]["ms"]}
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
    calls: list[list[tuple[list[Any], Any]]] = [[], [], []]

    def note(frame: FrameType, event: str, value: Any) -> None:
        if event == "return" and (code := frame.f_code) in steps:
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
    scores = [_score(top, it.repaired if it.accepted else it.before) for it in iterations]
    scenes = []
    for number, it in enumerate(iterations[first - 1 : first - 1 + count], first):
        had, left, has = (set(itertools.chain(*r)) for r in (it.before, it.ruined, it.repaired))
        was, bare, full = (f"{_score(top, r):g}" for r in (it.before, it.ruined, it.repaired))
        out, back = len(had - left), len(has - left)
        kind, verdict = _verdict(it)
        kept = it.repaired if it.accepted else it.before
        stages = {
            "centre": (f"the score is {was}. Pick a centre", it.before, it.before),
            "ruin": (f"ruin removes {out}, and the score is {bare}", it.before, it.ruined),
            "repair": (f"repair inserts {back}, and the score is {full}", it.ruined, it.repaired),
            kind: (verdict, kept, kept),
        }
        for stage, (words, old, new) in stages.items():
            draw = partial(_draw_stage, top, old, new, it.centre)
            chart = partial(_draw_scores, scores, number if stage == kind else number - 1)
            scenes.append(Scene(f"Iteration {number}: {words}", draw, stage, (chart,)))
    return scenes


def _score(top: TOP, routes: Routes) -> float:
    return float(sum(top.scores[route[1:-1]].sum() for route in routes))


def _verdict(it: Iteration) -> tuple[str, str]:
    """The kind of an iteration's last scene, and its words."""
    if it.loss <= 0 and it.accepted:
        return "no loss", f"a gain of {-it.loss:g} is accepted" if it.loss else "a tie is accepted"
    stakes = f"at temperature {it.temperature:.3g}, a loss of {it.loss:g} is"
    if it.accepted:
        return "loss accepted", f"{stakes} accepted"
    return "refused", f"{stakes} refused. The old routes stay"


def _draw_stage(top: TOP, old: Routes, new: Routes, centre: int, ax: Axes) -> None:
    changed = set(itertools.chain(*old)) ^ set(itertools.chain(*new))
    plot_change(top, old, new, ax, sorted(changed), labels=False)
    key(ax.figure.figure, {"centre": _mark_centre(top, centre, ax)} | _change_symbols())


def _draw_scores(scores: Sequence[float], done: int, ax: Axes) -> None:
    numbers, colour = range(1, len(scores) + 1), line_style(0)["color"]
    ax.plot(numbers, scores, color="0.8", ls="-")
    ax.plot(numbers[:done], scores[:done], color=colour, ls="-")
    ax.plot(numbers[:done][-1:], scores[:done][-1:], "o", color=colour)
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
    trial, kept, prices, work = chain.trial, chain.kept, chain.prices, chain.work
    step, scenes = (chain.space, trial, prices, chain.tuning), []
    shown: list[Routes] = []  # the routes of this iteration's scenes

    def shoot(caption: str, ringed: set[int]) -> None:
        shown.append([search.to_points(route) for route in chain.present()])
        points = search.network.to_points(site + 1 for site in sorted(ringed))
        draw = partial(plot_change, instance, shown[-2:][0], shown[-1], ringed=points, labels=False)
        scenes.append(Scene(caption, draw))

    for _ in range(iterations):
        shown.clear()
        before, centre = cost(prices, kept), np.uint32(pick_centre(trial, work.rng))
        shoot(f"Pick a centre (ringed); the cost is {before:.0f}", {int(centre)})
        size = ruin(*step, centre, work)
        shoot(f"Ruin: remove {size} (ringed)", set(work.queue[:size].tolist()))
        left = set(itertools.chain(*chain.present()))
        recreate(*step, centre, size, work)
        change, inserted = (
            cost(prices, trial) - before,
            set(itertools.chain(*chain.present())) - left,
        )
        accepted = change < -prices.temperature * math.log(1 - uniform(work.rng))
        verdict = "accept" if accepted else "undo"
        words = f"Repair: insert {len(inserted)} (ringed); cost {change:+.0f}, so {verdict}"
        shoot(words, inserted)
        settle(trial, *((trial, kept) if accepted else (kept, trial)))
    return scenes
