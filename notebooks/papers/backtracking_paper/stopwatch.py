"""The solver behind every fresh timing: it times one stage, or estimates one that is too long.

A stage is a way to list the routes ("bt", "cbj" or "fc") or a way to combine them: "combine", which
is the kernel of toplib, or "plain", which is the report's.
"""

import math
import time
from collections.abc import Callable
from functools import partial
from threading import Event
from typing import Any

import toplib
from backtracking_paper import foresight, plain
from backtracking_paper.foresight import Stopped
from toplib.core.network import Network
from toplib.runtime.run import Run
from toplib.top.backtracking import combination, timing, tree
from toplib.top.backtracking.listing import list_routes

MEMORY_MB = 128  # the most for a list of routes that is to be combined
PATIENCE = 3  # a run that was foreseen wrongly is given up after this many time limits
GLANCE = 0.003  # seconds: a first look times only the stages that are foreseen to take less
SAFETY = 10  # a rough foresight will do for a stage that it puts this far under the time limit
YARDSTICK = "p5.3.f"  # built in; its seconds for each unit of work turn counts into estimates
PLAIN_YARDSTICK = "p5.3.e"  # smaller, since plain scoring is slow

Stats = dict[str, Any]  # named as in data/results/backtracking_kernels.csv, such as "fc_s"


class Overrun(Exception):
    """A run took far longer than was foreseen."""


class Stopwatch:
    """Times stages on this machine, each once, so that all results agree on its seconds."""

    def __init__(self) -> None:
        self._timed: dict[tuple[str, str], Stats] = {}
        self._foreseen: dict[tuple[str, str, int], tuple[float, float]] = {}
        self._paces: dict[str, float] = {}

    def solve(
        self,
        top: toplib.TOP,
        *,
        stage: str,
        time_limit: float,
        stop: Event,
        first_look: bool = False,
        **_: Any,
    ) -> toplib.Result:
        """A result with no routes, whose stats hold a stage's seconds and counts.

        They say `estimated` if the stage was foreseen to pass the time limit. A `first_look` takes
        a few milliseconds: it foresees roughly, and times only what is as quick as that.
        """
        if first_look:
            time_limit = min(time_limit, GLANCE)
        try:
            stats = self._estimate(top, stage, foresight.ROUGH_CELLS, stop)
            if not first_look and not self._fits(top, stage, stats, time_limit / SAFETY, stop):
                stats = self._estimate(top, stage, foresight.SAMPLE_CELLS, stop)
            if self._fits(top, stage, stats, time_limit, stop):
                stats = self._time(top, stage, stop, max(PATIENCE * time_limit, 1), stats)
        except Stopped:
            stats = {"interrupted": True}
        return toplib.Result(top, [], "unknown", stats=stats)

    def _estimate(self, top: toplib.TOP, stage: str, cells: int, stop: Event) -> Stats:
        variant = stage if stage in tree.VARIANTS else "fc"
        key = top.fingerprint, variant, cells
        if key not in self._foreseen:
            self._foreseen[key] = foresight.foresee_listing(Network.of(top), variant, stop, cells)
        checks, routes = self._foreseen[key]
        stats: Stats = {f"{variant}_checks": checks, "routes": routes, "estimated": True}
        return stats | {f"{stage}_s": _work(top, stage, stats) * self._pace(stage, stop)}

    def _fits(
        self, top: toplib.TOP, stage: str, estimate: Stats, seconds: float, stop: Event
    ) -> bool:
        """Whether a stage ends in time. Routes to combine must also be listed, and kept."""
        if estimate[f"{stage}_s"] > seconds:
            return False
        if stage in tree.VARIANTS:
            return True
        to_list = estimate["fc_checks"] * self._pace("fc", stop)
        megabytes = foresight.combining_megabytes(estimate["routes"], top.vehicles, top.n)
        return to_list <= seconds and megabytes <= MEMORY_MB

    def _time(
        self, top: toplib.TOP, stage: str, stop: Event, patience: float, estimate: Stats
    ) -> Stats:
        key = top.fingerprint, stage
        try:
            if key not in self._timed:
                self._timed[key] = time_stage(top, stage, stop, patience)
        except Overrun:
            return estimate | {f"{stage}_s": patience}
        return self._timed[key]

    def _pace(self, stage: str, stop: Event) -> float:
        """This machine's seconds for a unit of a stage's work."""
        if stage not in self._paces:
            top: Any = toplib.load(PLAIN_YARDSTICK if stage == "plain" else YARDSTICK)
            stats = time_stage(top, stage, stop, budget=0.01)
            self._paces[stage] = stats[f"{stage}_s"] / _work(top, stage, stats)
        return self._paces[stage]


def _work(top: toplib.TOP, stage: str, counts: Stats) -> float:
    """What a stage's time grows with: checks, combinations, or points gone through."""
    if stage == "combine":
        return foresight.combining_work(counts["routes"], top.vehicles)
    if stage == "plain":
        return foresight.combinations(counts["routes"], top.vehicles) * top.n
    return counts[f"{stage}_checks"]


def time_stage(
    top: toplib.TOP,
    stage: str,
    stop: Event,
    patience: float = math.inf,
    budget: float = 0.0,
) -> Stats:
    """As `timing.time_listing` and `timing.time_combination`, but it can be stopped.

    A quick kernel is repeated for a round of 2 ms, and for up to 15 while `budget` seconds last.
    """
    network = Network.of(top)
    measure = partial(_least_seconds, stop=stop, patience=patience, budget=budget)
    if stage in tree.VARIANTS:  # the routes are counted and not kept
        which = list(tree.VARIANTS).index(stage)
        state = tree.new_tree(network.n)
        arguments = which, network.travel, network.to_end, top.limit, state
        seconds = measure(partial(timing.list_again, *arguments))
        checks, routes = state.counts[[tree.CHECKS, tree.ROUTES]].tolist()
        return {f"{stage}_s": seconds, f"{stage}_checks": checks, "routes": routes}

    listing = list_routes(network, top.limit, Run(stop=stop))
    if listing.stopped_by:
        raise Stopped if stop.is_set() else Overrun
    if stage == "plain":
        repeat, best_score = plain.scorer(network, listing, top.vehicles)
    else:
        prizes = network.prizes[listing.nodes]
        choice, _, sets = combination.new_choice(listing.sets, prizes, top.vehicles, prune=False)
        choice.counts[combination.DEPTH] = -1
        repeat = partial(timing.combine_again, sets, prizes, not top.triangle_inequality, choice)
        best_score = choice.best_score
    seconds = measure(repeat)
    return {f"{stage}_s": seconds, "routes": len(listing), "best_score": float(best_score[0])}


def _least_seconds(
    repeat: Callable[[int], int], stop: Event, patience: float, budget: float
) -> float:
    """A kernel's time, measured as the stored ones were, with a look at Stop between batches."""
    repeat(0)  # compiles it, which is not on the clock
    deadline = time.monotonic() + patience

    def watched(runs: int) -> int:
        if stop.is_set():
            raise Stopped
        if time.monotonic() > deadline:
            raise Overrun
        return repeat(runs)

    return timing._least_seconds(watched, rounds=15 if budget else 1, budget=budget)
