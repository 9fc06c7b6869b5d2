"""`solve`, and the way from a method's name, or a user's function, to its code."""

import inspect
import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from toplib.core import validate
from toplib.core.checker import check, stops
from toplib.core.diagnosis import why_empty, why_impossible
from toplib.core.fleet import whole_fleet
from toplib.core.problems import TOP, Problem
from toplib.core.result import Result
from toplib.core.validate import Routes
from toplib.runtime._catalogue import OURS, described
from toplib.runtime._code import function_from, is_function_text, name_of
from toplib.runtime._function import run_function
from toplib.runtime._method import Method
from toplib.runtime._signature import check_options, method_of
from toplib.runtime._startup import imported, start_libraries
from toplib.runtime._watchdog import default_stop
from toplib.runtime.features import require_rules
from toplib.runtime.run import Outcome, Run

if TYPE_CHECKING:
    from toplib.exact.model import Model

# Each module has a function `solve(instance, run, *, options) -> Outcome`.
# A line that is added here needs no description in runtime/_catalogue.py.
METHODS: dict[str, dict[type, str]] = {name: method.modules for name, method in OURS.items()}


def methods_for(instance: Problem) -> list[str]:
    """The names of the methods for an instance's problem."""
    return [name for name, modules in METHODS.items() if type(instance) in modules]


def solve(
    instance: Problem,
    method: str | Callable[..., Any] = "search",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int = 1,
    progress: bool | Callable[[float], object] = False,
    stop: threading.Event | None = None,
    **options: object,
) -> Result:
    """Solve a TOP or an MTSP and return checked routes.

    Ctrl-C, or Jupyter's stop button, ends the run and returns the best routes so far. Without a
    limit, the exact methods run until they have a proof, and the others for a budget of their own.

    A function of your own is a method too. It takes the instance, and also gets `rng` (a NumPy
    generator), `seed`, `iterations` or `time_limit` if it names them. Its other keywords are its
    options. It returns routes or a `Result`, or yields routes as it goes. The best are kept, and it
    is ended after `iterations` yields, at the time limit, or on a stop; with no limit, and no
    default of its own for one, after 1,000 yields. Python that does not yield in time is
    interrupted, but a jitted loop cannot be. Its result is never more than `"feasible"`.

    The methods, each with the problems that it solves, and its options with their defaults:

    - `"search"` (TOP, MTSP): ruins and repairs routes, and honours every rule of an instance.
      `iterations` counts ruins. Up to 50,000 points, or 5,000 with a matrix, and 1,000 vehicles.

      - `initial=None`: a result or feasible routes to start from. The outcome is never worse.
      - `tuning=None`: a dict of settings to change, such as `{"hot": 0.5}`. A wrong key's error
        lists them all.

    - `"backtracking"` (TOP): exact. Lists every route, and then picks the best team. It ignores
      `iterations`. Up to 5,000 points.

      - `variant="fc"`: `"bt"` (plain), `"cbj"` (backjumping) or `"fc"` (forward checking).
      - `combine="pruned"`: `"exhaustive"` scores every team, and `"pruned"` skips hopeless ones.
      - `memory_mb=512`: the cap on the list of routes, in megabytes.

    - `"grasp"` (TOP): randomised greedy routes, local search and path relinking. `iterations`
      counts constructions. Up to 1,000 points.

      - `alpha=0.86`: from 0 (random) to 1 (greedy).
      - `relinking="forward"`: or `"backward"`, `"both"`, `"mixed"` or `"none"`.
      - `selection="rank"`: how `alpha` cuts the list of candidates: by `"rank"`, by the
        `"range"` of their values, or by a `"coin"` between the whole list and its best.
      - `greedy=None`: a function of `(prize, distance)` that gives a candidate's value, finite and
        at least 0, in place of the paper's.

    - `"two_phase"` (MTSP): splits the customers by angle, and then tours each part. Min-sum tours
      in the plane only. `iterations` counts first angles. Up to 5,000 points.

      - `first_angle=None`: the first of the evenly spaced angles, in degrees, or else drawn.
      - `refine=None`: `False` leaves each partition as it starts, and `True` refines it. By
        default only those of `partition` are left.
      - `mean="circular"`: or the thesis's `"arithmetic"` mean of angles.
      - `score="all"`: tours every partition on the way. `"settled"` tours only those on which
        the refinement ends, as the thesis describes it.
      - `partition=None`: a function of `(mtsp, degrees)` that gives each customer's part, from 0,
        in place of phase 1.

    - `"polygon"` (MTSP): builds routes in bands along a polygon. Min-sum tours in the plane only.
      `iterations` counts draws of the bands' widths. Up to 5,000 points.

      - `band=0.13`: a band's mean half-width, as a share of the mean edge.
      - `alpha=0.8`: a slab's depth, as a share of that half-width.

    - `"mip"` (TOP): exact. An integer program, which also takes windows and required stops.
      `iterations` counts rounds of cuts. Up to 500 points.

      - `formulation=None`: `"arc"`, `"compact"`, `"edge"`, `"time_indexed"`, `"set_packing"` or
        `"scheduled"`. With windows or required stops it must be, and by default is, the last.
        Otherwise the default is set packing if the routes are few, and else the first.
      - `incumbent=True`: start from routes of `"search"`.
      - `steps=None`: for `"time_indexed"`, the ticks in Tmax; 60 if not given.
      - `round_times=None`: for `"time_indexed"`, `"down"` (if not given) or `"up"`.
      - `classes=None`: for `"set_packing"`, a mixed fleet as (vehicles, time limit) pairs.

    - `"mip"` (MTSP): exact, for min-sum. It also takes a named end, a speed and service times.
      `iterations` counts rounds of cuts. Up to 500 points.

      - `formulation="two_index"`: the only one.

    - `"bcp"` (TOP): exact. Branch-cut-and-price. `iterations` counts nodes. Up to 500 points.

      - `cuts=True`: those that suit the pricing. Or any of `"min_cut"`, `"triangle"` and
        `"subset_row"`, or `False` for none.
      - `pricing=None`: `"ng"`, which subset rows need, or `"thesis"`, which triangle cuts need.
        By default it is `"ng"`, unless triangle cuts are asked for.
      - `steps=200`: the ticks in Tmax for the thesis's pricing.
      - `smoothing=0.0`: accepted, but has no effect.
      - `fixing=True`: drop arcs by their reduced costs (`"ng"` only).
      - `incumbent=True`: take routes from `"search"`.

    - `"evolutionary"` (TOP): breeds solutions by searching an ellipsoid around two parents.
      `iterations` counts generations. Up to 500 points.

      - `population=6`: its size.
      - `k=4`: the slack of the ellipsoid.
      - `from_lp=True`: round half of the first population from the LP, which gives a bound too.

    Args:
        instance: A `TOP` or an `MTSP`.
        method: One of the names above (default `"search"`), a function, or text such as
            `"ils.py:my_ils"` for a function in a file.
        seed: Of the random choices (default 0). The same seed and `iterations` give the same
            routes, for any `workers`. For points on the globe, such as those of iberia.csv, another
            processor may round distances differently, and so give other routes.
        time_limit: Seconds, set-up included and compiling excluded (default `None`: no limit).
        iterations: The method's own unit of work (default `None`). With both limits, the first
            one reached holds.
        workers: The most threads to use (default 1). Only `"search"` uses more, and at most four.
        progress: `True` for a progress bar, or a function that receives the share done, from 0
            to 1 (default `False`).
        stop: An event that another thread may set to end the run (default `None`).
        **options: The method's own, as listed above.

    Returns:
        A `Result`, with `routes`, `objective` and `status`. A rule that plainly cannot be met
        gives the status `"infeasible"`, and a `message` that names the place. If no routes that
        obey the rules were found, the status is `"unknown"`, and the message says which failed.

    Raises:
        ValueError: For a bad argument, or a feature of the instance that the method cannot
            honour. The message then names a method that can. Also for a bug in your function, or
            routes of its that break a rule, with its name and line.

    Example:
        >>> import toplib
        >>> result = toplib.solve(toplib.load("p5.2.e"), "grasp", iterations=100, alpha=0.5)
        >>> result.objective, result.status
        (180.0, 'feasible')
        >>> def one_stop(top, *, rng):
        ...     while True:
        ...         yield [[top.start, rng.choice([1, 2]), top.terminal]]
        >>> toplib.solve(toplib.load("old_town"), one_stop, iterations=20).method
        'one_stop'
    """
    return _solve(instance, method, options, seed, time_limit, iterations, workers, progress, stop)


def _solve(
    instance: Problem,
    method: object,
    options: dict[str, Any],
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int = 1,
    progress: bool | Callable[[float], object] = False,
    stop: threading.Event | None = None,
    improved: Callable[[Routes], object] | None = None,
) -> Result:
    """`solve`, which also tells `improved` of each new best of a user's function."""
    _require_instance(instance)
    chosen = _describe(method)
    seed = validate.whole("seed", seed)
    workers = validate.whole("workers", workers, 1)
    limits: dict[str, float] = {}
    if time_limit is not None:
        limits["time_limit"] = time_limit = validate.number("time_limit", time_limit)
    if iterations is not None:
        limits["iterations"] = iterations = validate.whole("iterations", iterations, 1)
    if chosen.function is None:
        function = _function(instance, chosen.name, options)
    else:
        check_options(chosen.function, limits | options)
        function = partial(run_function, chosen.function)
    recorded = limits | {key: _recorded(value) for key, value in options.items()}
    make_result = partial(Result, instance, method=chosen.name, options=recorded, seed=seed)
    if chosen.function is None and isinstance(options.get("initial"), Result):
        options["initial"] = recorded["initial"]

    if chosen.calls_search:
        imported(METHODS["search"][type(instance)])
    start_libraries()
    stop = stop or default_stop()
    with _progress_bar(progress, chosen.name) as report, _interrupt_sets(stop):
        run = Run(seed, time_limit, iterations, workers, report, stop, improved=improved)
        failure, reason = why_impossible(instance, thorough=time_limit is None)
        if failure:
            counts = getattr(inspect.getmodule(function), "STATS", ())
            return make_result([], failure, stats=dict.fromkeys(counts, 0), message=reason)
        outcome = function(instance, run, **options)
    return _finish(instance, outcome, run, make_result)


def formulate(instance: Problem, formulation: str | None = None, **options: object) -> "Model":
    """Build the integer program that `solve(instance, "mip")` solves, to study or export it.

    Args:
        instance: A `TOP`, or a min-sum `MTSP`, of up to 500 points.
        formulation: For a TOP, `"arc"`, `"compact"`, `"edge"`, `"time_indexed"`, `"set_packing"`
            or `"scheduled"`; for an mTSP, `"two_index"`. The default (`None`) is `"scheduled"`
            with windows or required stops, which no other honours; `"set_packing"` if the routes
            are few; and else `"arc"`.
        **options: For `"time_indexed"`, `steps` (the ticks in Tmax, default 60) and `round_times`
            (`"down"`, the default, or `"up"`). For `"set_packing"`, `classes`: a mixed fleet as
            (vehicles, time limit) pairs.

    Returns:
        A model. Its `size()` counts variables, constraints and nonzeros. `lp_bound(cuts=True)`
        solves the LP relaxation, adding violated cuts until there are none. `write(path)` saves
        an `.lp` or `.mps` file. That holds only the cuts added so far, so of the flow models only
        `"compact"` is complete on its own.

    Raises:
        ValueError: For a bad argument, or a feature that the formulation cannot honour.

    Example:
        >>> import toplib
        >>> model = toplib.formulate(toplib.load("old_town"), "compact")
        >>> model.size()
        {'variables': 172, 'constraints': 146, 'nonzeros': 726}
        >>> round(model.lp_bound())
        206
    """
    _require_instance(instance)
    _function(instance, "mip", options)
    if formulation is not None:
        options["formulation"] = formulation
    return imported(METHODS["mip"][type(instance)]).build(instance, Run(), **options)


def _describe(method: object) -> Method:
    """The description of a name in `METHODS`, a function, or text such as `ils.py:my_ils`."""
    if callable(method) or is_function_text(method):
        return method_of(function_from(method))
    if isinstance(method, str) and method.endswith(".py"):
        raise ValueError(f"method {method!r} needs a function's name too, as in {method}:my_ils")
    name = validate.choice("method", method, METHODS)
    return replace(described(name), modules=METHODS[name])


def _require_instance(instance: object) -> None:
    if not isinstance(instance, Problem):
        raise ValueError(
            f"solve needs a TOP or an MTSP, not {type(instance).__name__}; "
            "get one from toplib.load(name) or toplib.read(file)"
        )


def _recorded(option: object) -> object:
    """An option as a result keeps it, fit for a JSON file."""
    if isinstance(option, Result):
        return option.routes
    return name_of(option) if callable(option) else option


def _function(instance: Problem, method: str, options: dict[str, Any]) -> Callable[..., Outcome]:
    """The method's own `solve`, once it is known to take this instance and these options."""
    if method not in methods_for(instance):
        raise ValueError(
            f"method {method!r} does not solve the {type(instance).__name__}; "
            f"use {', '.join(map(repr, methods_for(instance)))}"
        )
    require_rules(instance, method)
    function = imported(METHODS[method][type(instance)]).solve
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
