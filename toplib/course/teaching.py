"""Loops for a student's own construction or move, in plain Python, under the real checker."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from toplib import plots
from toplib.core import validate
from toplib.core.checker import InvalidSolution, check, route_length
from toplib.core.problems import TOP, Problem
from toplib.core.result import Result
from toplib.core.validate import Routes
from toplib.runtime._catalogue import OURS
from toplib.runtime.features import _takes
from toplib.runtime.run import Run
from toplib.solver import solve


def run_construction(
    instance: Problem,
    construct: Callable[[Problem, np.random.Generator], Routes],
    iterations: int = 1,
    seed: int = 0,
) -> Result:
    """Call your own construction repeatedly, check its routes, and keep the best.

    Args:
        instance: A `TOP` or an `MTSP`.
        construct: Called as `construct(instance, rng)`, with a NumPy random generator. It returns
            a list of routes, each a list of point indices with its start and its end.
        iterations: How many times to call it, 1 by default.
        seed: The seed of `rng`, 0 by default.

    Returns:
        A `Result` with the best routes, whose `history` has each improvement.

    Raises:
        InvalidSolution: If any routes break a rule. It says which rule.
        ValueError: If `construct` returns no list.

    Example:
        >>> import toplib
        >>> top = toplib.TOP([(0, 0), (4, 3), (4, -3), (8, 0)], [0, 20, 30, 0], 1, tmax=12)
        >>> def one_stop(top, rng):
        ...     return [[0, int(rng.choice(top.customers)), top.n - 1]]
        >>> toplib.teaching.run_construction(top, one_stop, iterations=10).routes
        [[0, 2, 3]]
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
    """Improve a result with your own move, by local search or by simulated annealing.

    A proposal that breaks a rule is counted and dropped. One that is worse by d is accepted with
    probability exp(-d / t), where t falls evenly from `temperature` to 0. Ties go to shorter
    routes.

    Args:
        start: The `Result` to start from.
        move: Called as `move(instance, routes, rng)`, with a copy of the present routes and a
            NumPy random generator. It edits the copy and returns it.
        iterations: How many proposals to ask for, 2000 by default.
        temperature: The first t, in the units of the objective. With the default of 0, nothing
            worse is accepted.
        seed: The seed of `rng`, 0 by default.

    Returns:
        A `Result` with the best routes. Its `stats` count the "accepted", "rejected" and "invalid"
        proposals, and its `message` says what was wrong with the first invalid one.

    Raises:
        ValueError: If `move` returns no list.

    Example:
        >>> import toplib
        >>> top = toplib.TOP([(0, 0), (4, 3), (4, -3), (8, 0)], [0, 20, 30, 0], 1, tmax=12)
        >>> def swap_the_stop(top, routes, rng):
        ...     routes[0][1] = int(rng.choice(top.customers))
        ...     return routes
        >>> start = toplib.Result(top, [[0, 1, 3]])
        >>> toplib.teaching.run_move(start, swap_the_stop, iterations=10).objective
        30.0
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
    """Solve a result's instance with built-in methods, and draw their maps beside its own.

    Args:
        result: Your `Result`, such as one from `run_construction` or `run_move`.
        methods: Names of methods of `toplib.solve`, each run with its defaults. By default,
            "grasp" for a TOP or "two_phase" for a plain mTSP, and "search".

    Returns:
        A matplotlib figure with a map for each, yours first.

    Example:
        >>> import toplib
        >>> top = toplib.TOP([(0, 0), (4, 3), (4, -3), (8, 0)], [0, 20, 30, 0], 1, tmax=12)
        >>> figure = toplib.teaching.beside(toplib.Result(top, [[0, 1, 3]]), ["search"])
        >>> len(figure.axes)
        2
    """
    instance = result.instance
    built_in = {method: solve(instance, method) for method in methods or _rivals(instance)}
    return plots.compare({f"yours: {result.method}": result} | built_in)


def _rivals(instance: Problem) -> list[str]:
    """A paper's method, if one can solve the instance, and the search."""
    return [name for name, method in OURS.items() if method.baseline and _takes(method, instance)]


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
