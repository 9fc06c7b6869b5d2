"""Running a user's function as a method: its routes are checked, and the best are kept."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from dataclasses import replace
from typing import Any

import numpy as np

from toplib.core.checker import InvalidSolution, check
from toplib.core.problems import TOP, Problem
from toplib.core.result import Result
from toplib.core.validate import Routes
from toplib.runtime import _blame
from toplib.runtime._code import name_of
from toplib.runtime._screen import Screen
from toplib.runtime._signature import bound, own_limits
from toplib.runtime._watchdog import Overdue, Watchdog
from toplib.runtime.run import BATCH_SECONDS, Outcome, Run

YIELDS = 1000  # the budget of a generator that has no limit at all


def run_function(
    function: Callable[..., Any], instance: Problem, run: Run, /, **options: object
) -> Outcome:
    """Do for a user's function what the `solve` of a method's module does."""
    call = bound(function, instance, run, options)
    if run.iterations is None and run.time_limit is None:
        count, seconds = own_limits(function)
        run = replace(run, iterations=count, time_limit=seconds)
    return _Follower(function, instance, run).outcome(call)


class _Follower:
    """One run of a function, with the best routes that it has given."""

    def __init__(self, function: Callable[..., Any], instance: Problem, run: Run) -> None:
        self.function = function
        self.name = name_of(function)
        self.instance = instance
        self.run = run
        self.watchdog = Watchdog(run, lambda: self.best is not None)
        self.generator: Iterator[Any] | None = None
        self.yields = 0
        self.latest: Routes | None = None
        self.best: Routes | None = None
        self.sign = 1 if isinstance(instance, TOP) else -1  # of an improvement
        self.objective = -self.sign * np.inf
        self.screen = Screen(instance)
        self.stats: dict[str, Any] = {}
        self.message = ""

    def outcome(self, call: Callable[[], Any]) -> Outcome:
        """Make the call, and follow it to its end."""
        overdue = self.watchdog.watch(lambda: self._follow(call))
        stats = self.stats
        if self.generator is not None:
            stats = stats | {"iterations": self.yields}
        if self.best is not None:
            return Outcome(self.best, stats=stats, message=self.message)
        message = f"{self.name} gave no routes."
        if overdue:
            why = "was stopped" if self.run.stop.is_set() else "ran out of time"
            message = (
                f"{self.name} {why} at {_blame.place_of_error(overdue, self.function)}, before it "
                "gave any routes. A function that yields routes as it goes keeps its best."
            )
        return Outcome([], stats=stats, message=message, failure="unknown")

    def _follow(self, call: Callable[[], Any]) -> None:
        answer = self._enter(call)
        if not isinstance(answer, Iterator):
            self._take(answer, "returned")
            self.run.over(1.0)
            return
        self.generator = answer
        try:
            self._take_yields(answer)
        finally:
            if hasattr(answer, "close"):  # its `finally` blocks run now, and not at some later time
                self._enter(answer.close)

    def _take_yields(self, generator: Iterator[Any]) -> None:
        run = self.run
        budget = run.budget(YIELDS)
        report_at = 0.0
        while self.yields < budget:
            try:
                answer = self._enter(generator.__next__, StopIteration)
            except StopIteration as end:
                if end.value is not None:
                    self._take(end.value, "returned")
                run.over(1.0)
                return
            self.yields += 1
            self._take(answer, "yielded")
            if run.progress is not None and run.seconds >= report_at:
                run.over(self.yields / budget)
                report_at = run.seconds + BATCH_SECONDS
            if run.remaining == 0:
                return
        run.over(1.0)
        if run.iterations is None:
            self.message = (
                f"Ended after {YIELDS:,} yields. For more, give iterations or time_limit."
            )

    def _enter(self, code: Callable[[], Any], *expected: type[Exception]) -> Any:
        """Run the user's code. An error that is not expected is raised with its line."""
        try:
            return self.watchdog.call(code)
        except expected:
            raise
        except (Exception, SystemExit) as error:
            if isinstance(error.__context__, Overdue):  # its cleaning up was cut short
                raise error.__context__ from None
            place = _blame.place_of_error(error, self.function)
            words = f"{self.name} failed at {place}: {_blame.in_one_line(error)}"
            raise _blame.FunctionError(words) from error

    def _take(self, answer: object, verb: str) -> None:
        """Check what the function gave, and keep it if it is the best so far."""
        stats = {}
        if isinstance(answer, Result):  # its status and its bound are claims that we cannot check
            if answer.status not in ("optimal", "feasible"):
                return
            stats = _counts(answer)
            answer = answer.routes
        try:
            routes = _copied(answer)
            if routes == self.latest or self.screen.drops(routes, self.objective):
                self.latest = routes
                return
            objective = check(self.instance, routes)
        except ValueError as error:  # also that of an array where a point should be
            place = _blame.place_of_yield(self.generator, self.function)
            raise InvalidSolution(f"{self.name}, at {place}, {verb} bad routes: {error}") from None
        self.latest = routes
        if self.sign * objective > self.sign * self.objective:
            self.objective = objective
            self.best = [[int(point) for point in route] for route in routes]
            self.stats = stats
            self.run.record(self.yields, objective)
            if self.run.improved is not None:
                self.run.improved(self.best)


def _copied(answer: Any) -> Routes:
    """Lists of our own, which the function cannot edit. A vehicle with no points is left out."""
    if not _is_row(answer):
        hint = "; is a `return` missing, or the routes after a `yield`?" if answer is None else ""
        raise InvalidSolution(f"they must be a list of routes, not {answer!r:.60}{hint}")
    routes = []
    for r, route in enumerate(answer):
        if not _is_row(route):
            raise InvalidSolution(f"route {r} must be a list of point indices, not {route!r:.60}")
        points = route.tolist() if isinstance(route, np.ndarray) else list(route)
        if points and _is_row(points[0]):
            raise InvalidSolution(f"route {r} holds lists, not points; give the routes alone")
        if points:
            routes.append(points)
    return routes


def _is_row(value: object) -> bool:
    """Whether a value holds things in an order."""
    if type(value) in (list, int):  # by far the most common, and quick to tell
        return type(value) is list
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set)


def _counts(result: Result) -> dict[str, Any]:
    """A result's stats, less those that tell how another run ended or how to redraw its steps."""
    return {
        key: value
        for key, value in result.stats.items()
        if key not in ("interrupted", "best_angle", "best_round")
    }
