"""Routes at once, then better ones: short runs that go before the one that was asked for."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from toplib.core.checker import InvalidSolution, check, fault, stops
from toplib.core.fleet import whole_fleet
from toplib.core.problems import TOP, Problem
from toplib.core.result import Result
from toplib.core.validate import Routes
from toplib.runtime._catalogue import SEARCH
from toplib.runtime._method import Method
from toplib.solver import _describe, _solve, solve
from toplib.widgets.panel import Job

PAUSE = 0.05  # seconds after the first routes, in which the kernel sends and the page draws them
GROWTH = 4  # so all the short runs together add at most a third to the work
REDRAW = 0.15  # the fewest seconds between two previews of a function that yields


class Attempt(NamedTuple):
    """A result, and the keywords of `solve` that repeat it."""

    result: Result
    keywords: dict[str, Any]


def attempts(
    instance: Problem, keywords: dict[str, Any], job: Job, start: Routes | None = None
) -> Iterator[Attempt]:
    """Ever better previews, and last the run that was asked for.

    The search's previews go on from the routes `start`. If they beat its run from nothing, that
    run is made again from them, so that routes never get worse when a point is let go. After a
    stop, the last attempt is the best so far.
    """
    method = _describe(keywords["method"])
    best = None
    done = 0.0  # the part of the progress bar that is filled
    shorts = list(_short_runs(instance, method, keywords))
    total = sum(run["iterations"] for run in shorts) + keywords.get("iterations", math.inf)
    for short in shorts:
        share = short["iterations"] / total if method.preview else 0.0
        if start and _describe(short["method"]).resumes:
            short["initial"] = start
        # The first is never stopped, or a steady drag would see no routes at all.
        part = _part(job, done, share) if best else Job(lambda _: None, threading.Event())
        latest = attempt(instance, short, part)
        if best is None or better(latest.result, best.result):
            best = latest
            yield best
        if start:
            start = best.result.routes
        done += share
        if job.stop.wait(PAUSE if short is shorts[0] else 0):
            return
        job.progress(done)
    assert best is not None  # there is always a short run
    last = attempt(instance, keywords, _part(job, done, 1 - done))
    can_go_on = method.resumes and start and not job.stop.is_set()
    if can_go_on and better(best.result, last.result):
        last = attempt(instance, keywords | {"initial": start}, job)
    if not (job.stop.is_set() and better(best.result, last.result)):
        yield last


def attempt(instance: Problem, keywords: dict[str, Any], job: Job) -> Attempt:
    """One run, with a progress bar and a Stop button."""
    return Attempt(solve(instance, **keywords, **job._asdict()), keywords)


def _watched(
    instance: Problem, keywords: dict[str, Any], job: Job, show: Callable[[Result], object]
) -> Attempt:
    """One run of a function that yields, whose best routes so far are shown as it goes."""
    options = dict(keywords)
    method = options.pop("method")
    name = _describe(method).name
    limits = {
        key: options.pop(key) for key in ("seed", "time_limit", "iterations") if key in options
    }
    unseen: Routes | None = None
    shown_at = -math.inf

    def catch_up() -> None:
        nonlocal unseen, shown_at
        if unseen is not None and time.monotonic() >= shown_at + REDRAW:
            show(Result(instance, whole_fleet(instance, unseen, thorough=False), method=name))
            unseen, shown_at = None, time.monotonic()

    def improved(routes: Routes) -> None:
        nonlocal unseen
        unseen = routes
        catch_up()

    def progress(done: float) -> None:
        catch_up()
        job.progress(done)

    job.progress(0.0)  # this enables Stop, which must not wait for a first yield
    result = _solve(
        instance, method, options, **limits, progress=progress, stop=job.stop, improved=improved
    )
    return Attempt(result, keywords)


def _part(job: Job, done: float, share: float) -> Job:
    """A job that fills only a part of the progress bar."""
    return job._replace(progress=lambda own: job.progress(done + share * own))


def _short_runs(
    instance: Problem, method: Method, keywords: dict[str, Any]
) -> Iterator[dict[str, Any]]:
    """The method itself on growing budgets, or else the search while a slow method works."""
    if not method.preview:
        yield {"method": SEARCH.name, "iterations": SEARCH.preview}
        return
    budget = method.preview
    if method.quadratic:
        budget = math.ceil(budget * min(100 / instance.n, 1) ** 2)
    total = keywords["iterations"]
    while True:
        yield keywords | {"iterations": min(budget, total)}
        budget *= GROWTH
        if budget * GROWTH > total:
            return


def better(result: Result, other: Result) -> bool:
    """Whether a result beats another by more than rounding."""
    if not (result.routes and other.routes):
        return bool(result.routes)
    return lead(result, other) > 1e-9 * other.objective


def lead(result: Result, other: Result) -> float:
    """By how much a result is ahead of another: a greater score, or a shorter length."""
    difference = result.objective - other.objective
    return difference if isinstance(result.instance, TOP) else -difference


def unvisited(instance: Problem, routes: Routes) -> list[int]:
    """The customers that are on no route, in order."""
    return sorted(set(instance.customers.tolist()).difference(*routes))


def repaired(instance: Problem, routes: Routes) -> Routes | None:
    """Make routes from before an edit feasible, in place and simply; None if that fails."""
    if isinstance(instance, TOP):
        for route in routes:
            while fault(instance, route) and stops(instance, route):
                del route[_least_worth(instance, route)]
    elif routes:
        for point in unvisited(instance, routes):
            _insert(instance, routes, point)
    try:
        check(instance, routes)
    except InvalidSolution:
        return None
    return routes


def _least_worth(top: TOP, route: list[int]) -> int:
    """The position of the stop that scores least for its detour."""
    served = np.array(stops(top, route))
    before = route[: len(served)]
    after = [*route[2:], route[-1]][: len(served)]  # an open route's last stop follows itself
    with np.errstate(invalid="ignore"):  # where there is no road
        detour = top.travel(before, served) + top.travel(served, after) - top.travel(before, after)
    worth = top.scores[served] / np.fmax(detour, 1e-12)
    return 1 + int(np.where(np.isin(served, top.must_visit), np.inf, worth).argmin())


def _insert(instance: Problem, routes: Routes, point: int) -> None:
    """Put a point after the one that is nearest to it."""
    heads = [route[: 1 + len(stops(instance, route))] for route in routes]
    apart = [instance.distance(head, point) for head in heads]
    r = int(np.argmin([each.min() for each in apart]))
    routes[r].insert(1 + int(apart[r].argmin()), point)
