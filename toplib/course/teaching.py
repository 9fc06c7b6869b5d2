"""Loops for a student's own construction or move, in plain Python, under the real checker."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from toplib import plots
from toplib.core import validate
from toplib.core.checker import InvalidSolution, check, route_length
from toplib.core.problems import MTSP, TOP, Problem
from toplib.core.result import Result
from toplib.core.validate import Routes
from toplib.runtime.run import Run
from toplib.solver import solve


def run_construction(
    instance: Problem,
    construct: Callable[[Problem, np.random.Generator], Routes],
    iterations: int = 1,
    seed: int = 0,
) -> Result:
    """Call `construct(instance, rng)` repeatedly and keep the best routes that it returns.

    Routes that break a rule raise `InvalidSolution`, which says which rule.
    """
    rng = np.random.default_rng(seed)
    run = Run()
    best: Routes = []
    best_cost = math.inf
    for iteration in range(1, validate.whole("iterations", iterations, 1) + 1):
        routes = _routes_from(construct, instance, rng)
        cost = _cost(instance, routes)
        if cost < best_cost:
            best = routes
            best_cost = cost
            run.record(iteration, abs(cost))
    return Result(instance, best, log=run.log, seconds=run.seconds, method=_name(construct))


def run_move(
    start: Result,
    move: Callable[[Problem, Routes, np.random.Generator], Routes],
    iterations: int = 2000,
    temperature: float = 0.0,
    seed: int = 0,
) -> Result:
    """Improve a result with `move(instance, routes, rng)`, which edits and returns a copy.

    A proposal that breaks a rule is counted and dropped. One that is worse by d is accepted with
    probability exp(-d / t), where t falls from `temperature` to 0. Ties go to shorter routes.
    """
    instance = start.instance
    rng = np.random.default_rng(seed)
    run = Run()
    temperature = validate.number("temperature", temperature)
    stats = {"accepted": 0, "rejected": 0, "invalid": 0}
    message = ""

    def rank(routes: Routes) -> tuple[float, float]:
        return _cost(instance, routes), sum(route_length(instance, route) for route in routes)

    best = current = start.routes
    best_rank = current_rank = rank(current)
    run.record(0, start.objective)
    for iteration in range(validate.whole("iterations", iterations, 1)):
        routes = _routes_from(move, instance, [list(route) for route in current], rng)
        try:
            cost, length = rank(routes)
        except InvalidSolution as error:
            stats["invalid"] += 1
            if not message:
                message = f"The first invalid proposal: {error}."
            continue
        allowance = temperature * (1 - iteration / iterations) * rng.exponential()
        if (cost - allowance, length) > current_rank:
            stats["rejected"] += 1
            continue
        stats["accepted"] += 1
        current = routes
        current_rank = cost, length
        if current_rank < best_rank:
            best = current
            best_rank = current_rank
            run.record(iteration + 1, abs(cost))
    return Result(
        instance,
        best,
        stats=stats,
        message=message,
        log=run.log,
        seconds=run.seconds,
        method=_name(move),
    )


def beside(result: Result, methods: Sequence[str] = ()) -> Figure:
    """Draw a result beside those of built-in methods: by default a paper's, and "search"."""
    instance = result.instance
    built_in = {method: solve(instance, method) for method in methods or _rivals(instance)}
    return plots.compare({f"yours: {result.method}": result} | built_in)


def _rivals(instance: Problem) -> list[str]:
    """A paper's method, if one can solve the instance, and the search."""
    if isinstance(instance, TOP):
        return ["grasp", "search"]
    if instance.planar and instance == MTSP(instance.coords, instance.vehicles):
        return ["two_phase", "search"]
    return ["search"]


def _routes_from(function: Callable[..., Routes], *arguments: Any) -> Routes:
    routes = function(*arguments)
    if not isinstance(routes, list | tuple):
        raise ValueError(f"{_name(function)} must return a list of routes, not {routes!r}")
    return routes


def _cost(instance: Problem, routes: Routes) -> float:
    """The objective, with its sign turned for a TOP, so that less is always better."""
    objective = check(instance, routes)
    return -objective if isinstance(instance, TOP) else objective


def _name(function: Callable[..., Any]) -> str:
    return getattr(function, "__name__", "your function")
