"""Grids of runs into tidy tables, saved as they go."""

from __future__ import annotations  # so that signatures are shown as they are written

import functools
import inspect
import itertools
from collections.abc import Callable, Iterable, Mapping
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from toplib._runner import Method, Runner, Series, UsersCode, named
from toplib.core import validate
from toplib.core.problems import TOP, Instance, Problem
from toplib.core.result import Result
from toplib.datasets import _members, load
from toplib.formats import runs
from toplib.formats.runs import Row, call_key, series_key
from toplib.solver import METHODS, solve

Grid = Mapping[str, object] | Iterable[Mapping[str, object]]
Methods = Method | Iterable[Method] | Mapping[Any, Grid]

UNKNOWN_CODE = "unknown"  # of a row that a `solver` made before code was recorded


def experiment(
    instances: str | Problem | Iterable[str | Problem] | Mapping[str, str | Problem],
    methods: str | Callable | Iterable[str | Callable] | Mapping[Any, Grid] = "search",
    parameters: Grid | None = None,
    seeds: int | Iterable[int] = 1,
    *,
    path: str | PathLike[str] | None = None,
    workers: int | None = None,
    keep: str | Iterable[str] = (),
    progress: bool = True,
    solver: Callable[..., Result] = solve,
) -> pd.DataFrame:
    """Run instances × methods × parameters × seeds and return one row a run.

    Args:
        instances: One or more names that `toplib.load` knows, sets such as `"p3"` or `"p3.2"`, or
            instances themselves; or a dict from a label to each.
        methods: One or more of the methods of `toplib.solve` (default `"search"`): names,
            functions of your own, or text such as `"ils.py:my_ils"`. Or a dict from a method to
            `parameters` for that method alone.
        parameters: Keywords of `toplib.solve` (default `None`). Lists are crossed, as in
            `{"alpha": [0.5, 0.9]}`; a list of such dicts gives their union. A dict is one value,
            as in `{"tuning": {"hot": 0.5}}`. A value that is itself a list goes inside another.
            A value may be a function, as for `greedy`.
        seeds: The seeds, or how many of them, counted from 0 (default 1).
        path: A CSV file that takes each row as it ends (default `None`). Called again, the grid
            runs only what the file lacks, what failed, and the functions of yours that you have
            changed since. The file's other rows stay. Several calls may write to it at once.
            While Excel locks `runs.csv`, rows wait in `runs.csv.pending`, and move in with the
            first row or call after it is closed.
        workers: Processes. By default (`None`) joblib decides: one, or what its
            `parallel_config` says, which may be a Dask cluster.
        keep: Also store `"routes"`, in the column `solution`; `"history"`, as rows of iteration,
            seconds and objective; or both (default: neither).
        progress: Whether to show a progress bar (default `True`).
        solver: Stands in for `toplib.solve` (the default). It gets the instance, and `method`,
            `seed` and the parameters as keywords, and returns a `Result`. The routes are checked,
            and the call is timed unless the result has `seconds` of its own.

    Returns:
        A DataFrame with the columns `instance`, `fingerprint`, `method`, one for each parameter,
        `seed`, `objective`, `bound`, `status`, `seconds`, `cpu_seconds`, `error`, one for each of
        the method's counts, `code` (a fingerprint of your functions in the run, or `""`),
        `problem` (`"TOP"`, `"minsum"` or `"minmax"`) and `toplib` (its version). A function shows
        by its name, and a second one of that name as `"name (2)"`. A run that fails has the status
        `"error"` and its message in `error`. Its objective is NaN, as is that of an mTSP with no
        routes, so pandas leaves both out of a minimum or a mean.

    Raises:
        ValueError: For bad `seeds` or `keep`, a function that cannot be loaded, or a `path` that
            holds something else.

    Example:
        >>> import toplib
        >>> grid = {"alpha": [0.3, 0.9], "iterations": 100}
        >>> runs = toplib.experiment(["p5.2.e"], "grasp", grid, seeds=3, progress=False)
        >>> len(runs)
        6
        >>> runs.groupby("alpha")["objective"].max().to_dict()
        {0.3: 180.0, 0.9: 180.0}
    """
    from tqdm.auto import tqdm

    keep = [validate.choice("keep", item, ("routes", "history")) for item in _listed(keep)]
    code = UsersCode()
    grid = _grid(instances, _settings(methods, parameters, code), _seeds(seeds), solver, keep, code)
    journal = None
    if path is not None:
        wanted = {call_key(each.heading() | {"seed": seed}) for each in grid for seed in each.seeds}

        def is_run_again(row: Row) -> bool:
            return bool(row["error"]) and call_key(row) in wanted

        journal = runs.Journal(Path(path).expanduser(), is_run_again)

    runner = Runner(map(_attributed, journal.rows) if journal else ())
    places = [(each, runner.finished(each.heading())) for each in grid]
    known = [seed in done for each, done in places for seed in each.seeds]
    with tqdm(total=len(known), initial=sum(known), disable=not progress) as bar:
        for _, row in runner.run(grid, workers):
            if journal:
                journal.add(row)
            bar.update()
    rows = []
    for (each, done), names in zip(places, _names_apart(grid, code)):
        is_top = isinstance(each.instance, TOP)
        rows += [_mended(done[seed], is_top) | names for seed in each.seeds]
    return _frame(rows)


def load_experiment(path: str | PathLike[str]) -> pd.DataFrame:
    """Read all the runs of a file that `toplib.experiment` wrote.

    Args:
        path: The CSV file. Rows that wait beside it, because Excel had locked it, are read too.

    Returns:
        A DataFrame with one row a run: `instance`, `fingerprint`, `method`, each parameter,
        `seed`, `objective`, `bound`, `status`, `seconds`, `cpu_seconds`, `error`, each of the
        method's counts, `code`, `problem` and `toplib`. The runs of each version of a function of
        yours are all there, and differ in `code`.

    Raises:
        OSError: If the file cannot be read.
        ValueError: If it is no experiment's file.

    Example:
        >>> import tempfile
        >>> import toplib
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = f"{folder}/runs.csv"
        ...     _ = toplib.experiment("p5.2.e", "grasp", {"iterations": 100}, path=path)
        ...     toplib.load_experiment(path)[["instance", "seed", "objective"]]
          instance  seed  objective
        0   p5.2.e     0      180.0
    """
    top_only = [method for method, modules in METHODS.items() if list(modules) == [TOP]]
    rows = map(_attributed, runs.read_with_pending(Path(path).expanduser()))
    return _frame([_mended(row, row["method"] in top_only) for row in rows])


def _mended(row: Row, surely_top: bool) -> Row:
    """A row without the 0 that format 1 gave for no routes, if that might pass for a length."""
    if row.get("format") == "1" and row["status"] in ("infeasible", "unknown") and not surely_top:
        return row | {"objective": None}
    return row


def _attributed(row: Row) -> Row:
    """A row of format 1 or 2, with a mark if it shows that a `solver` made it."""
    if not runs.is_older(row):
        return row
    is_foreign = row["method"] not in METHODS
    if not is_foreign and row["status"] in ("optimal", "feasible"):
        counts = row["stats"].keys() - {"solution", "history"}
        is_foreign = not row["seconds"] or not counts  # our methods give both
    if not is_foreign and row["options"] and not row["error"]:
        is_foreign = not row["options"].keys() <= _keywords(row["method"])
    return row | {"code": UNKNOWN_CODE} if is_foreign else row


@functools.cache
def _keywords(method: str) -> set[str]:
    """All that `solve` takes with a built-in method."""
    functions = [solve, *(import_module(module).solve for module in METHODS[method].values())]
    return {name for function in functions for name in inspect.signature(function).parameters}


def _settings(
    methods: Methods, parameters: Grid | None, code: UsersCode
) -> list[tuple[Method, dict[str, Any]]]:
    """Each method with each set of its options, and with the user's functions loaded."""
    if isinstance(methods, Mapping):
        own_grids = list(methods.items())
    else:
        own_grids = [(method, {}) for method in _listed(methods)]
    shared_settings = _crossed(parameters)
    settings = []
    for method, own_grid in own_grids:
        if not (isinstance(method, str) or callable(method)):
            raise ValueError(f"a method is a name or a function, not {method!r}")
        for shared, own in itertools.product(shared_settings, _crossed(own_grid)):
            settings.append((code.loaded(method), code.loaded(shared | own)))
    return settings


def _grid(
    instances: str | Problem | Iterable[str | Problem] | Mapping[str, str | Problem],
    settings: list[tuple[Method, dict[str, Any]]],
    seeds: list[int],
    solver: Callable[..., Result],
    keep: list[str],
    code: UsersCode,
) -> list[Series]:
    """A series for each instance and setting, and none twice."""
    solver = code.loaded(solver)
    fingerprints = [code.fingerprint(method, options, solver) for method, options in settings]
    grid = {}
    for label, instance in _labelled(instances):
        one_line = " ".join(label.splitlines())
        for (method, options), fingerprint in zip(settings, fingerprints):
            series = Series(one_line, instance, method, options, seeds, solver, keep, fingerprint)
            grid[series_key(series.heading())] = series
    return list(grid.values())


def _names_apart(grid: list[Series], code: UsersCode) -> list[Row]:
    """The method and the options of each series, with a number after a name that is taken."""
    built_in = [each.method for each in grid if isinstance(each.method, str)]
    taken: dict[tuple[str, str], list[list[str]]] = {("method", name): [[]] for name in built_in}

    def shown(column: str, value: Any) -> Any:
        if not callable(value):
            return named(value)
        fingerprints = code.fingerprints_in(value)
        namesakes = taken.setdefault((column, named(value)), [])
        if fingerprints not in namesakes:
            namesakes.append(fingerprints)
        number = namesakes.index(fingerprints) + 1
        return named(value) if number == 1 else f"{named(value)} ({number})"

    names: list[Row] = []
    for each in grid:
        options = {key: shown(key, value) for key, value in each.options.items()}
        method = shown("method", each.method)
        names.append({"method": method, "options": options} if each.code else {})
    return names


def _seeds(seeds: int | Iterable[int]) -> list[int]:
    if not isinstance(seeds, Iterable):
        seeds = range(validate.whole("seeds", seeds, 1))
    return list(dict.fromkeys(validate.whole("seed", seed) for seed in seeds))


def _listed(items: Any) -> list[Any]:
    is_one = isinstance(items, str | Instance | Mapping) or callable(items)
    return [items] if is_one else list(items)


def _crossed(grid: Grid | None) -> list[dict[str, Any]]:
    """Every combination of the values in a dict, or in each of several dicts."""
    settings = []
    for part in _listed(grid or {}):
        axes = [_choices(value) for value in part.values()]
        settings += [dict(zip(part, values)) for values in itertools.product(*axes)]
    return settings


def _choices(value: object) -> Iterable[object]:
    """The values of a parameter to try. Text and a dict are one value."""
    if isinstance(value, Iterable) and not isinstance(value, str | Mapping):
        return value
    return [value]


def _labelled(
    instances: str | Problem | Iterable[str | Problem] | Mapping[str, str | Problem],
) -> Iterable[tuple[str, Problem | ValueError]]:
    """Each instance with its label. One that cannot be loaded is stood for by its error."""
    if isinstance(instances, Mapping):
        pairs = list(instances.items())
    else:
        items = enumerate(_listed(instances))
        pairs = [(getattr(item, "name", item) or f"instance {i}", item) for i, item in items]
    for label, item in pairs:
        members: list[Any] = _members(item)
        for name in members or [item]:
            own = str(label) if name is item else _member_label(label, item, name)
            try:
                yield own, name if isinstance(name, Problem) else load(name)
            except ValueError as error:
                yield own, error


def _member_label(label: object, group: object, name: object) -> str:
    """The label of an instance in a set: its name, after any label that the set was given."""
    return str(name) if label == group else f"{label}: {name}"


def _frame(rows: list[Row]) -> pd.DataFrame:
    """Give every option and every count a column. One whose name is taken gets a prefix."""
    first = [column for column in runs.FIRST_COLUMNS[1:] if column not in ("options", "stats")]
    added = list(runs.ADDED_COLUMNS)
    fixed = first + added
    options = pd.DataFrame([row["options"] for row in rows])
    options = options.rename(columns={name: f"option_{name}" for name in fixed})
    stats = pd.DataFrame([row["stats"] for row in rows])
    stats = stats.rename(columns={name: f"stats_{name}" for name in (*options, *fixed)})
    frame = pd.DataFrame(rows, columns=fixed)
    frame = frame.astype(dict.fromkeys(("objective", "bound", "seconds", "cpu_seconds"), float))
    return pd.concat([frame[first[:3]], options, frame[first[3:]], stats, frame[added]], axis=1)
