"""Trying a student's function on fresh random cases, and saying what is wrong with it."""

import copy
import math
import os
import re
import secrets
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from numbers import Real
from types import FrameType
from typing import Any

import numpy as np

from toplib.core.checker import InvalidSolution, check
from toplib.core.problems import TOP, Problem
from toplib.datasets import uniform

Rng = np.random.Generator
Call = Callable[..., Any]
MOST_STEPS = 3_000_000  # lines of Python in one call; beyond them it is taken never to end
_OUR_SOLVERS = r"toplib\..*\.(solve|formulate|experiment|list_routes)$"
# Its one route with a visit takes exactly Tmax, which is so large that `limit` equals it.
_JUST_FITS = TOP([(0, 0), (3e7, 4e7), (6e7, 0)], [0, 1, 0], vehicles=1, tmax=1e8)
_AT_THE_LIMIT = "A route that takes exactly `top.limit` fits: look at your > and >=, or < and <=."


class Wrong(AssertionError):
    """A check that failed. Jupyter shows its message without a traceback."""

    def _render_traceback_(self) -> list[str]:
        return [f"Not yet: {self}"]


class Check:
    """Runs `trial(call, rng)` on fresh seeds. `case` keeps the arguments of the last call.

    TOPLIB_CHECK_SEED fixes the seed, so that a whole class can be marked on the same cases.
    The student's code may not run a function whose `module.name` matches the pattern `forbidden`.
    """

    def __init__(
        self, trial: Callable[[Call, Rng], None], count: int = 20, forbidden: str | None = None
    ) -> None:
        self.trial = trial
        self.count = count
        self.__doc__ = trial.__doc__
        self._forbidden = forbidden
        self.case: tuple[Any, ...] = ()

    def __call__(self, function: Call, seed: int | None = None) -> None:
        if seed is None:
            seed = int(os.environ.get("TOPLIB_CHECK_SEED") or secrets.randbelow(10**6))
        name = f"{self.trial.__module__.rpartition('.')[2]}.{self.trial.__name__}"
        again = f"The arguments were {name}.case; seed={seed} repeats this check."
        for number in range(self.count):
            try:
                self.trial(partial(self._call, function), np.random.default_rng([seed, number]))
            except NotImplementedError:
                raise Wrong(
                    "write the function, in place of `raise NotImplementedError()`."
                ) from None
            except Wrong as wrong:
                raise Wrong(f"{wrong}\n{again}") from None
            except Exception as error:
                error.add_note(again)
                raise
        print(f"Passed, on fresh cases from seed {seed}.")

    def _call(self, function: Call, *case: Any) -> Any:
        self.case = case
        given = [copy.deepcopy(each) if isinstance(each, list) else each for each in case]
        with _watched(self._forbidden):
            answer = function(*given)
            if isinstance(answer, Iterator):  # a generator's code runs only now
                answer = list(answer)
        for before, after in zip(case, given):
            if isinstance(before, list) and before != after:
                raise Wrong(f"it changed its argument from {before} to {after}. Work on a copy.")
        return answer


_without_solvers = partial(Check, forbidden=_OUR_SOLVERS)


def _fresh_map(rng: Rng, n: int, problem: str = "top", **options: Any) -> Any:
    """An instance of `n` random points, whose seed is drawn from `rng`."""
    return uniform(n, int(rng.integers(10**6)), problem, **options)


@contextmanager
def _watched(forbidden: str | None) -> Iterator[None]:
    """Stop code that runs too long or enters a forbidden function, under whatever name."""
    steps = 0
    complaint = ""
    previous = sys.gettrace()

    def watch(frame: FrameType, event: str, _: Any) -> Any:
        nonlocal steps, complaint
        steps += 1
        if steps > MOST_STEPS:
            complaint = (
                f"it was stopped after {MOST_STEPS:,} steps. Does a loop never end, or does it go "
                "on with branches that cannot succeed? If the task names a bound, prune with it."
            )
        elif forbidden and event == "call":
            name = f"{frame.f_globals.get('__name__')}.{frame.f_code.co_name}"
            if re.match(forbidden, name):
                complaint = f"it calls a ready-made solver ({name}). Write this one yourself."
        if complaint:
            raise Wrong(complaint)
        return watch

    sys.settrace(watch)
    try:
        yield
    finally:
        sys.settrace(previous)
        require(not complaint, complaint)  # even if the student's code caught it


def require(condition: Any, complaint: str) -> None:
    """Fail with a complaint unless the condition holds."""
    if not condition:
        raise Wrong(complaint)


def numbers(answer: Any, what: str) -> list[float]:
    """An answer that must be a list of numbers."""
    listed = isinstance(answer, list | tuple | np.ndarray)
    require(listed and all(isinstance(x, Real) for x in answer), f"return {what}, not {answer!r}.")
    return list(answer)


def lists(answer: Any, what: str = "a list of routes") -> list[list[int]]:
    """An answer that must be a list of lists of points."""
    require(isinstance(answer, list | tuple | set), f"return {what}, not {answer!r}.")
    rows = [numbers(sorted(row) if isinstance(row, set) else row, what) for row in answer]
    return [[int(point) for point in row] for row in rows]


def expect(answer: Any, right: float, hints: dict[str, float]) -> None:
    """Require a number. If it equals the outcome of a known mistake, give that one's hint."""
    require(isinstance(answer, Real), f"return a number, not {answer!r}.")
    if not math.isclose(answer, right, rel_tol=1e-6, abs_tol=1e-9):
        hint = next((words for words, wrong in hints.items() if math.isclose(answer, wrong)), "")
        raise Wrong(f"it gave {answer:.6g}, where {right:.6g} is right. {hint}".strip())


def objective(instance: Problem, routes: Any) -> float:
    """The objective of routes that must be feasible."""
    try:
        return check(instance, lists(routes))
    except InvalidSolution as error:
        raise Wrong(f"{routes} breaks a rule: {error}.") from None
