"""Grids of runs into tidy tables, saved as they go."""

from __future__ import annotations  # so that signatures are shown as they are written

import itertools
from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from toplib._runner import Runner, Series, series_key
from toplib.core import validate
from toplib.core.problems import TOP, Instance, Problem
from toplib.core.result import Result
from toplib.datasets import _members, load
from toplib.formats import runs
from toplib.formats.runs import Row
from toplib.solver import METHODS, solve

Grid = Mapping[str, object] | Iterable[Mapping[str, object]]


def experiment(
    instances: str | Problem | Iterable[str | Problem] | Mapping[str, str | Problem],
    methods: str | Iterable[str] | Mapping[str, Grid] = "search",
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
        methods: One or more of the methods of `toplib.solve` (default `"search"`), or a dict from
            a method to `parameters` for that method alone.
        parameters: Keywords of `toplib.solve` (default `None`). Lists are crossed, as in
            `{"alpha": [0.5, 0.9]}`; a list of such dicts gives their union. A dict is one value,
            as in `{"tuning": {"hot": 0.5}}`. A value that is itself a list goes inside another.
        seeds: The seeds, or how many of them, counted from 0 (default 1).
        path: A CSV file that takes each row as it ends (default `None`). Called again, the grid
            runs only what the file lacks or what failed. The file's other rows stay. Let one call
            at a time write to it. While Excel locks `runs.csv`, rows wait in `runs.csv.pending`,
            and move in with the first row or call after it is closed.
        workers: Processes. By default (`None`) joblib decides: one, or what its
            `parallel_config` says, which may be a Dask cluster.
        keep: Also store `"routes"`, in the column `solution`; `"history"`, as rows of iteration,
            seconds and objective; or both (default: neither).
        progress: Whether to show a progress bar (default `True`).
        solver: Stands in for `toplib.solve` (the default), to compare code of your own. It gets
            the instance, and `method`, `seed` and the parameters as keywords.

    Returns:
        A DataFrame with the columns `instance`, `fingerprint`, `method`, one for each parameter,
        `seed`, `objective`, `bound`, `status`, `seconds`, `cpu_seconds`, `error`, and one for
        each of the method's counts. A run that fails has the status `"error"` and its message in
        `error`. Its objective is NaN, as is that of an mTSP with no routes, so pandas leaves both
        out of a minimum or a mean.

    Raises:
        ValueError: For bad `seeds` or `keep`, or a `path` that holds something else.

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
    grid = _grid(instances, methods, parameters, _seeds(seeds), solver, keep)
    stored = []
    journal = None
    if path is not None:
        file = Path(path).expanduser()
        if file.exists() or runs.pending_path(file).exists():
            stored = _stored(file)
        # Those of them that failed are run again.
        wanted = {_call(each.heading() | {"seed": seed}) for each in grid for seed in each.seeds}
        stored = [row for row in stored if not (row["error"] and _call(row) in wanted)]
        journal = runs.Journal(file, stored)

    runner = Runner(stored)
    places = [(each, runner.finished(each.heading())) for each in grid]
    known = [seed in done for each, done in places for seed in each.seeds]
    with tqdm(total=len(known), initial=sum(known), disable=not progress) as bar:
        for _, row in runner.run(grid, workers):
            if journal:
                journal.add(row)
            bar.update()
    rows = []
    for each, done in places:
        rows += [_mended(done[seed], isinstance(each.instance, TOP)) for seed in each.seeds]
    return _frame(rows)


def load_experiment(path: str | PathLike[str]) -> pd.DataFrame:
    """Read all the runs of a file that `toplib.experiment` wrote.

    Args:
        path: The CSV file. Rows that wait beside it, because Excel had locked it, are read too.

    Returns:
        A DataFrame with one row a run: `instance`, `fingerprint`, `method`, each parameter,
        `seed`, `objective`, `bound`, `status`, `seconds`, `cpu_seconds`, `error`, and each of the
        method's counts.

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
    rows = _stored(Path(path).expanduser())
    return _frame([_mended(row, row["method"] in top_only) for row in rows])


def _mended(row: Row, surely_top: bool) -> Row:
    """A row without the 0 that format 1 gave for no routes, if that might pass for a length."""
    if row.get("format") == "1" and row["status"] in ("infeasible", "unknown") and not surely_top:
        return row | {"objective": None}
    return row


def _stored(file: Path) -> list[Row]:
    """A file's rows, with those that wait beside it in place of the runs that they repeat."""
    pending = runs.pending_path(file)
    if not pending.exists():
        return runs.read_rows(file)
    rows = runs.read_rows(file) if file.exists() else []
    for new in runs.read_rows(pending):
        rows = [row for row in rows if not _repeats(new, row)] + [new]
    return rows


def _repeats(new: Row, old: Row) -> bool:
    """Whether two rows are one run. One that failed may have had no instance to fingerprint."""
    if any(new[column] != old[column] for column in ("instance", "method", "seed")):
        return False  # the usual case, and much quicker to see
    identify = _call if old["error"] else _key
    return identify(new) == identify(old)


def _grid(
    instances: str | Problem | Iterable[str | Problem] | Mapping[str, str | Problem],
    methods: str | Iterable[str] | Mapping[str, Grid],
    parameters: Grid | None,
    seeds: list[int],
    solver: Callable[..., Result],
    keep: list[str],
) -> list[Series]:
    """A series for each instance and setting, and none twice."""
    if not isinstance(methods, Mapping):
        methods = dict.fromkeys(_listed(methods))
    settings = [
        (method, shared | own)
        for method, own_grid in methods.items()
        for shared, own in itertools.product(_crossed(parameters), _crossed(own_grid))
    ]
    grid = {}
    for label, instance in _labelled(instances):
        one_line = " ".join(label.splitlines())
        for method, options in settings:
            series = Series(one_line, instance, method, options, seeds, solver, keep)
            grid[series_key(series.heading())] = series
    return list(grid.values())


def _seeds(seeds: int | Iterable[int]) -> list[int]:
    if not isinstance(seeds, Iterable):
        seeds = range(validate.whole("seeds", seeds, 1))
    return list(dict.fromkeys(validate.whole("seed", seed) for seed in seeds))


def _listed(items: Any) -> list[Any]:
    return [items] if isinstance(items, str | Instance | Mapping) else list(items)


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


def _call(row: Row) -> tuple:
    """What was asked for. The instance counts only by its label."""
    return row["instance"], row["method"], runs.to_json(row["options"]), row["seed"]


def _key(row: Row) -> tuple:
    """What identifies a run."""
    return series_key(row), row["seed"]


def _frame(rows: list[Row]) -> pd.DataFrame:
    """Give every option and every count a column. A count that has an option's name yields."""
    fixed = [column for column in runs.COLUMNS[1:] if column not in ("options", "stats")]
    options = pd.DataFrame([row["options"] for row in rows])
    stats = pd.DataFrame([row["stats"] for row in rows])
    stats = stats.rename(columns={name: f"stats_{name}" for name in (*options, *fixed)})
    frame = pd.DataFrame(rows, columns=fixed)
    frame = frame.astype(dict.fromkeys(("objective", "bound", "seconds", "cpu_seconds"), float))
    return pd.concat([frame[fixed[:3]], options, frame[fixed[3:]], stats], axis=1)
