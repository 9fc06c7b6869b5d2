"""`solve`, and the one table from a method's name to its functions."""

import inspect
import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any

from toplib.core import validate
from toplib.core.checker import check, stops
from toplib.core.diagnosis import why_empty, why_impossible
from toplib.core.fleet import whole_fleet
from toplib.core.problems import MTSP, TOP, Problem
from toplib.core.result import Result
from toplib.runtime.features import require_rules
from toplib.runtime.run import Outcome, Run

if TYPE_CHECKING:
    from toplib.exact.model import Model

# Each module has a function `solve(instance, run, *, options) -> Outcome`.
METHODS: dict[str, dict[type, str]] = {
    "backtracking": {TOP: "toplib.top.backtracking"},
    "grasp": {TOP: "toplib.top.grasp"},
    "two_phase": {MTSP: "toplib.mtsp.two_phase"},
    "polygon": {MTSP: "toplib.mtsp.polygon"},
    "mip": {TOP: "toplib.top.formulations", MTSP: "toplib.mtsp.mip"},
    "bcp": {TOP: "toplib.top.bcp"},
    "evolutionary": {TOP: "toplib.top.evolutionary"},
    "search": {TOP: "toplib.search.method", MTSP: "toplib.search.method"},
}


def methods_for(instance: Problem) -> list[str]:
    """The names of the methods for an instance's problem."""
    return [name for name, modules in METHODS.items() if type(instance) in modules]


def solve(
    instance: Problem,
    method: str = "search",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int = 1,
    progress: bool | Callable[[float], Any] = False,
    stop: threading.Event | None = None,
    **options: Any,
) -> Result:
    """Solve a TOP or an MTSP and return checked routes.

    Ctrl-C, or Jupyter's stop button, ends the run and returns the best routes so far.

    Args:
        method: A name in `toplib.solver.METHODS`.
        seed: The same seed and `iterations` give the same routes.
        time_limit: Seconds, compiling excluded.
        iterations: The method's own unit of work. With both limits, the first one reached holds.
        workers: The most threads to use.
        progress: True for a progress bar, or a function that receives the share done.
        stop: An event that another thread may set to end the run.
        options: The method's own; see docs/api.md.
    """
    function = _function(instance, method, options)
    seed = validate.whole("seed", seed)
    workers = validate.whole("workers", workers, 1)
    limits: dict[str, float] = {}
    if time_limit is not None:
        limits["time_limit"] = time_limit = validate.number("time_limit", time_limit)
    if iterations is not None:
        limits["iterations"] = iterations = validate.whole("iterations", iterations, 1)
    initial = options.get("initial")
    if isinstance(initial, Result):
        options["initial"] = initial.routes
    make_result = partial(Result, instance, method=method, options=limits | options, seed=seed)

    stop = stop or threading.Event()
    with _progress_bar(progress, method) as report, _interrupt_sets(stop):
        run = Run(seed, time_limit, iterations, workers, report, stop)
        failure, reason = why_impossible(instance, thorough=time_limit is None)
        if failure:
            counts = getattr(inspect.getmodule(function), "STATS", ())
            return make_result([], failure, stats=dict.fromkeys(counts, 0), message=reason)
        outcome = function(instance, run, **options)
    return _finish(instance, outcome, run, make_result)


def formulate(instance: Problem, formulation: str | None = None, **options: Any) -> "Model":
    """The model that `method="mip"` solves, for its `size()`, `lp_bound()` or `write(path)`."""
    _function(instance, "mip", options)
    if formulation is not None:
        options["formulation"] = formulation
    return import_module(METHODS["mip"][type(instance)]).build(instance, Run(), **options)


def _function(instance: Problem, method: str, options: dict[str, Any]) -> Callable[..., Outcome]:
    """The method's own `solve`, once it is known to take this instance and these options."""
    if not isinstance(instance, Problem):
        raise ValueError(
            f"solve needs a TOP or an MTSP, not {type(instance).__name__}; "
            "get one from toplib.load(name) or toplib.read(file)"
        )
    validate.choice("method", method, METHODS)
    if method not in methods_for(instance):
        raise ValueError(
            f"method {method!r} does not solve the {type(instance).__name__}; "
            f"use {', '.join(map(repr, methods_for(instance)))}"
        )
    require_rules(instance, method)
    function = import_module(METHODS[method][type(instance)]).solve
    own = list(inspect.signature(function).parameters)[2:]  # after the instance and the run
    if unknown := options.keys() - own:
        known = ", ".join([*own, "seed, time_limit, iterations, workers"])
        raise ValueError(f"method {method!r} has no option {min(unknown)!r}; it takes {known}")
    return function


def _finish(
    instance: Problem, outcome: Outcome, run: Run, make_result: Callable[..., Result]
) -> Result:
    """Turn what a method found into a result: add idle vehicles, and settle the status."""
    routes = []
    if not outcome.failure:
        routes = whole_fleet(instance, outcome.routes, thorough=run.time_limit is None)
    stats = outcome.stats
    interrupted = run.stop.is_set()
    if interrupted:
        stats = stats | {"interrupted": True}
    if not routes:
        status = outcome.failure or "unknown"
        message = outcome.message or "No route to the end was found that keeps the time windows."
        return make_result([], status, stats=stats, message=message, seconds=run.seconds)

    objective = check(instance, routes)
    status = "feasible"
    bound = outcome.bound
    # Equal but for the order in which float64 added them up.
    if outcome.provable and bound is not None and math.isclose(bound, objective, rel_tol=4e-15):
        status = "optimal"
        bound = objective

    message = outcome.message
    if interrupted:
        message = "Stopped early: the best routes so far."
    elif isinstance(instance, TOP) and not any(stops(instance, route) for route in routes):
        message = why_empty(instance) or message

    if not run.log:
        run.record(0, objective)
    elif run.log[-1]["objective"] != objective:
        run.record(run.log[-1]["iteration"], objective)
    return make_result(routes, status, bound, stats, message, run.log, run.seconds)


@contextmanager
def _progress_bar(
    progress: bool | Callable[[float], Any], title: str
) -> Iterator[Callable[[float], Any] | None]:
    """The function that is told the share done, if any."""
    if not progress:
        yield None
    elif callable(progress):
        yield progress
    else:
        from tqdm.auto import tqdm

        with tqdm(total=1.0, desc=title, leave=False, bar_format="{l_bar}{bar}| {elapsed}") as bar:
            yield lambda done: bar.update(max(done - bar.n, 0))


@contextmanager
def _interrupt_sets(stop: threading.Event) -> Iterator[None]:
    """Turn a first Ctrl-C into a request to stop. A second one interrupts as usual."""
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def request_stop(*_: Any) -> None:
        stop.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, request_stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
