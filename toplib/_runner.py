"""The one runner of many runs. It yields them as they end, can stop, and goes on where it was."""

import math
import re
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from toplib.core.checker import check
from toplib.core.problems import MTSP, TOP, Instance, Problem
from toplib.core.result import Result
from toplib.core.version import __version__
from toplib.formats import runs
from toplib.formats.runs import Row, series_key
from toplib.runtime._blame import place_of_error
from toplib.runtime._code import code_fingerprint, function_from, is_function_text, name_of
from toplib.runtime._fingerprint import digest
from toplib.runtime._parcel import Parcel
from toplib.runtime.stopwatch import clock, cpu_clock
from toplib.solver import solve

Method = str | Callable[..., Any]


class Series(NamedTuple):
    """The runs of one method with one set of options on one instance: a run for each seed."""

    label: str
    instance: Problem | ValueError  # one that cannot be loaded is stood for by its error
    method: Method
    options: Mapping[str, Any]
    seeds: Sequence[int]
    solver: Callable[..., Result]
    keep: Sequence[str] = ()
    code: str = ""  # the fingerprint of the user's code in it

    def heading(self) -> Row:
        """The columns that all its rows share."""
        return {
            "instance": self.label,
            "fingerprint": self.instance.fingerprint if isinstance(self.instance, Instance) else "",
            "method": named(self.method),
            "options": named(dict(self.options)),
            "code": self.code,
        }


def with_functions(value: Any, change: Callable[[Any], Any]) -> Any:
    """A value in which each function, or text that names one, is changed, at any depth."""
    if callable(value) or is_function_text(value):
        return change(value)
    if isinstance(value, Mapping):
        entries = {key: with_functions(item, change) for key, item in value.items()}
        return value if all(entries[key] is value[key] for key in value) else entries
    if isinstance(value, list | tuple):
        items = [with_functions(item, change) for item in value]
        return value if all(new is old for new, old in zip(items, value)) else items
    return value


def named(value: Any) -> Any:
    """A value as a row holds it: with each function's name in its place."""
    return with_functions(value, lambda item: name_of(item) if callable(item) else item)


class UsersCode:
    """The user's functions in one computation. Each is loaded and fingerprinted once."""

    def __init__(self) -> None:
        self._loaded: dict[str, Callable[..., Any]] = {}
        self._fingerprints: dict[int, tuple[str, Any]] = {}

    def loaded(self, value: Any) -> Any:
        """A value with a function in the place of each text such as `ils.py:my_ils`."""
        return with_functions(value, self._function)

    def fingerprint(self, method: Method, options: Mapping[str, Any], solver: Any = solve) -> str:
        """One fingerprint for all the user's code in a run, or "" if there is none."""
        pieces = {"method": method, "solver": None if solver is solve else solver}
        found = [
            [role, fingerprints]
            for role, value in (*pieces.items(), *sorted(options.items()))
            if (fingerprints := self.fingerprints_in(value))
        ]
        if callable(method) and len(found) == 1:
            return self._fingerprint(method)
        return digest(found) if found else ""

    def fingerprints_in(self, value: Any) -> list[str]:
        """The fingerprint of each function in a value."""
        functions: list[Any] = []
        with_functions(value, functions.append)
        return [self._fingerprint(self._function(function)) for function in functions]

    def _function(self, value: Any) -> Callable[..., Any]:
        if callable(value):
            return value
        if value not in self._loaded:
            self._loaded[value] = function_from(value)
        return self._loaded[value]

    def _fingerprint(self, function: Any) -> str:
        if id(function) not in self._fingerprints:  # it is kept, so that its id stays its own
            self._fingerprints[id(function)] = code_fingerprint(function), function
        return self._fingerprints[id(function)][0]


class Runner:
    """Remembers finished runs, and makes those that are missing."""

    def __init__(self, rows: Iterable[Row] = ()) -> None:
        self._rows: dict[tuple[str, ...], dict[int, Row]] = {}
        for row in rows:
            self.finished(row)[row["seed"]] = row

    def finished(self, heading: Row) -> dict[int, Row]:
        """The rows of a series by their seeds. The same dict receives those that end later."""
        return self._rows.setdefault(series_key(heading), {})

    def run(
        self,
        all_series: Sequence[Series],
        workers: int | None = None,
        stop: threading.Event | None = None,
        rounds: bool = False,
    ) -> Iterator[tuple[int, Row]]:
        """Make the missing runs, and yield each row with the place of its series.

        With `stop`, the workers are threads, the solver gets it too, and a run that it cuts short
        is dropped. Without it joblib chooses the workers, and Ctrl-C ends all. With `rounds`,
        every series has one run before any has two. No run is planned before its turn.
        """
        from joblib import Parallel, delayed

        done = [self.finished(series.heading()) for series in all_series]
        parcels = _parcels(all_series)

        def calls() -> Iterator[Any]:
            started = set()  # two series may be the same one
            for place, seed in _in_order(all_series, rounds):
                if stop is not None and stop.is_set():
                    return
                if seed not in done[place] and (id(done[place]), seed) not in started:
                    started.add((id(done[place]), seed))
                    yield delayed(_run)(place, *parcels[place], seed, stop)

        backend = None if stop is None else "threading"
        parallel = Parallel(workers, backend, return_as="generator_unordered", batch_size=1)
        for place, row in parallel(calls()):
            if row is not None:
                done[place][row["seed"]] = row
                yield place, row


def _parcels(all_series: Sequence[Series]) -> list[tuple[Series, Parcel | None]]:
    """Each series as a worker gets it: any code of the user's is taken out, into a parcel."""
    made: dict[tuple[int, ...], Parcel] = {}
    packed: list[tuple[Series, Parcel | None]] = []
    for series in all_series:
        if not series.code:
            packed.append((series, None))
            continue
        code = {"method": series.method, "options": series.options, "solver": series.solver}
        parcel = made.setdefault(tuple(map(id, code.values())), Parcel(code))
        names = {"method": named(series.method), "options": named(series.options), "solver": solve}
        packed.append((series._replace(**names), parcel))
    return packed


def _in_order(all_series: Sequence[Series], rounds: bool) -> Iterator[tuple[int, int]]:
    """The place of the series and the seed of every run."""
    if not rounds:
        for place, series in enumerate(all_series):
            yield from ((place, seed) for seed in series.seeds)
        return
    for turn in range(max((len(series.seeds) for series in all_series), default=0)):
        for place, series in enumerate(all_series):
            if turn < len(series.seeds):
                yield place, series.seeds[turn]


def _run(
    place: int, series: Series, parcel: Parcel | None, seed: int, stop: threading.Event | None
) -> tuple[int, Row | None]:
    instance = series.instance
    row = dict.fromkeys(runs.COLUMNS[1:]) | series.heading()
    row |= {"seed": seed, "stats": {}, "error": ""}
    row |= {"problem": _problem(instance), "toplib": __version__}
    try:
        if isinstance(instance, ValueError):
            raise instance
        if parcel is not None:
            series = series._replace(**parcel.open())
        outcome = _outcome(series, instance, seed, stop)
    except (Exception, SystemExit) as error:
        return place, row | {"status": "error", "error": _message(error, series)}
    if outcome["stats"].get("interrupted"):  # a run cut short is not a row
        if stop is None:
            raise KeyboardInterrupt
        return place, None
    return place, row | outcome


def _outcome(series: Series, instance: Problem, seed: int, stop: threading.Event | None) -> Row:
    """Make one run, and give the columns that tell how it went."""
    stopping = {} if stop is None else {"stop": stop}
    cpu_began = cpu_clock()
    began = clock()
    result = series.solver(instance, method=series.method, seed=seed, **stopping, **series.options)
    seconds = clock() - began
    cpu_seconds = cpu_clock() - cpu_began

    objective = _checked(instance, result) if _has_users_solver(series) else result.objective
    stats = dict(result.stats)
    if "routes" in series.keep:
        stats["solution"] = result.routes
    if "history" in series.keep:
        stats["history"] = [
            [step["iteration"], round(step["seconds"], 4), step["objective"]] for step in result.log
        ]
    return {
        "objective": objective if math.isfinite(objective) else None,
        "bound": None if result.bound is None else float(result.bound),
        "status": result.status,
        "seconds": round(result.seconds or seconds, 6),
        "cpu_seconds": round(cpu_seconds, 3),
        "stats": stats,
    }


def _message(error: BaseException, series: Series) -> str:
    """An error, with the name and the line of the user's function, unless it has them already."""
    message = f"{type(error).__name__}: {error}"
    if error is series.instance:
        return message
    if _has_users_solver(series):
        return f"{message} ({name_of(series.solver)}, {place_of_error(error, series.solver)})"
    if callable(series.method) and not re.search(r"\bline \d", message):
        return f"{message} ({name_of(series.method)}, {place_of_error(error, series.method)})"
    return message


def _has_users_solver(series: Series) -> bool:
    return bool(series.code) and series.solver is not solve


def _checked(instance: Problem, result: Any) -> float:
    """The objective of a solver's result, which it may have made for another instance."""
    if not isinstance(result, Result):
        raise ValueError(
            f"a solver must return a Result, not {type(result).__name__}; "
            "a function that returns routes goes among the methods"
        )
    if result.status in ("optimal", "feasible"):
        return check(instance, result.routes)
    return 0.0 if isinstance(instance, TOP) else math.inf


def _problem(instance: Problem | ValueError) -> str:
    """What tells whether more is better: "TOP", "minsum" or "minmax"."""
    if isinstance(instance, MTSP):
        return instance.objective
    return "TOP" if isinstance(instance, TOP) else ""
