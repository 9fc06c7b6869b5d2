"""Grids of runs into tidy tables, saved as they go."""

from __future__ import annotations  # so that signatures are shown as they are written

import itertools
import math
import time
from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from toplib.core import validate
from toplib.core.problems import TOP, Instance, Problem
from toplib.core.result import Result
from toplib.datasets import load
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
        instances: One or more names that `toplib.load` knows, or instances themselves; or a dict
            from a label to each.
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
    from joblib import Parallel, delayed
    from tqdm.auto import tqdm

    keep = [validate.choice("keep", item, ("routes", "history")) for item in _listed(keep)]
    grid = _grid(instances, methods, parameters, seeds)
    stored = []
    journal = None
    if path is not None:
        file = Path(path).expanduser()
        if file.exists() or runs.pending_path(file).exists():
            stored = _stored(file)
        wanted = {call for call, _ in grid}  # those of them that failed are run again
        stored = [row for row in stored if not (row["error"] and _call(row) in wanted)]
        journal = runs.Journal(file, stored)

    done = {_key(row): row for row in stored}
    jobs = [delayed(_run)(*grid[key], keep, solver) for key in grid if key not in done]
    with tqdm(total=len(grid), initial=len(grid) - len(jobs), disable=not progress) as bar:
        for row in Parallel(workers, return_as="generator_unordered", batch_size=1)(jobs):
            if journal:
                journal.add(row)
            done[_key(row)] = row
            bar.update()
    return _frame(
        [_mended(done[key], isinstance(instance, TOP)) for key, (_, instance) in grid.items()]
    )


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
    seeds: int | Iterable[int],
) -> dict[tuple, tuple[Row, Problem | ValueError]]:
    """Each run's unfilled row and its instance, by key."""
    if not isinstance(methods, Mapping):
        methods = dict.fromkeys(_listed(methods))
    settings = [
        (method, shared | own)
        for method, own_grid in methods.items()
        for shared, own in itertools.product(_crossed(parameters), _crossed(own_grid))
    ]
    if not isinstance(seeds, Iterable):
        seeds = range(validate.whole("seeds", seeds, 1))
    seeds = [validate.whole("seed", seed) for seed in seeds]
    grid = {}
    for label, instance in _labelled(instances):
        fingerprint = instance.fingerprint if isinstance(instance, Instance) else ""
        for (method, options), seed in itertools.product(settings, seeds):
            row = {
                "instance": " ".join(label.splitlines()),
                "fingerprint": fingerprint,
                "method": method,
                "options": options,
                "seed": seed,
            }
            grid[_key(row)] = (row, instance)
    return grid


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
        try:
            yield str(label), item if isinstance(item, Problem) else load(item)
        except ValueError as error:
            yield str(label), error


def _call(row: Row) -> tuple:
    """What was asked for. The instance counts only by its label."""
    return row["instance"], row["method"], runs.to_json(row["options"]), row["seed"]


def _key(row: Row) -> tuple:
    """What identifies a run: the call, and what the instance held at the time."""
    return _call(row), row["fingerprint"]


def _run(
    row: Row, instance: Problem | ValueError, keep: list[str], solver: Callable[..., Result]
) -> Row:
    row = dict.fromkeys(runs.COLUMNS[1:]) | row | {"stats": {}, "error": ""}
    began = time.process_time()
    try:
        if isinstance(instance, ValueError):
            raise instance
        result = solver(instance, method=row["method"], seed=row["seed"], **row["options"])
    except Exception as error:
        return row | {"status": "error", "error": f"{type(error).__name__}: {error}"}
    if result.stats.get("interrupted"):
        raise KeyboardInterrupt  # a run cut short is not a row

    stats = dict(result.stats)
    if "routes" in keep:
        stats["solution"] = result.routes
    if "history" in keep:
        stats["history"] = [
            [step["iteration"], round(step["seconds"], 4), step["objective"]] for step in result.log
        ]
    return row | {
        "objective": result.objective if math.isfinite(result.objective) else None,
        "bound": result.bound,
        "status": result.status,
        "seconds": round(result.seconds, 6),
        "cpu_seconds": round(time.process_time() - began, 3),
        "stats": stats,
    }


def _frame(rows: list[Row]) -> pd.DataFrame:
    """Give every option and every count a column. A count that has an option's name yields."""
    fixed = [column for column in runs.COLUMNS[1:] if column not in ("options", "stats")]
    options = pd.DataFrame([row["options"] for row in rows])
    stats = pd.DataFrame([row["stats"] for row in rows])
    stats = stats.rename(columns={name: f"stats_{name}" for name in (*options, *fixed)})
    frame = pd.DataFrame(rows, columns=fixed)
    frame = frame.astype(dict.fromkeys(("objective", "bound", "seconds", "cpu_seconds"), float))
    return pd.concat([frame[fixed[:3]], options, frame[fixed[3:]], stats], axis=1)
