"""The one runner of many runs. It yields them as they end, can stop, and goes on where it was."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from toplib.core.problems import Instance, Problem
from toplib.core.result import Result
from toplib.formats import runs
from toplib.formats.runs import Row


class Series(NamedTuple):
    """The runs of one method with one set of options on one instance: a run for each seed."""

    label: str
    instance: Problem | ValueError  # one that cannot be loaded is stood for by its error
    method: str
    options: Mapping[str, Any]
    seeds: Sequence[int]
    solver: Callable[..., Result]
    keep: Sequence[str] = ()

    def heading(self) -> Row:
        """The columns that all its rows share."""
        return {
            "instance": self.label,
            "fingerprint": self.instance.fingerprint if isinstance(self.instance, Instance) else "",
            "method": self.method,
            "options": dict(self.options),
        }


def series_key(row: Row) -> tuple[str, ...]:
    """What identifies a run but for its seed: the call, and what the instance held at the time."""
    return row["instance"], row["method"], runs.to_json(row["options"]), row["fingerprint"]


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

        def calls() -> Iterator[Any]:
            started = set()  # two series may be the same one
            for place, seed in _in_order(all_series, rounds):
                if stop is not None and stop.is_set():
                    return
                if seed not in done[place] and (id(done[place]), seed) not in started:
                    started.add((id(done[place]), seed))
                    yield delayed(_run)(place, all_series[place], seed, stop)

        backend = None if stop is None else "threading"
        parallel = Parallel(workers, backend, return_as="generator_unordered", batch_size=1)
        for place, row in parallel(calls()):
            if row is not None:
                done[place][row["seed"]] = row
                yield place, row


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
    place: int, series: Series, seed: int, stop: threading.Event | None
) -> tuple[int, Row | None]:
    row = dict.fromkeys(runs.COLUMNS[1:]) | series.heading()
    row |= {"seed": seed, "stats": {}, "error": ""}
    stopping = {} if stop is None else {"stop": stop}
    began = time.process_time()
    try:
        if isinstance(series.instance, ValueError):
            raise series.instance
        result = series.solver(
            series.instance, method=series.method, seed=seed, **stopping, **series.options
        )
    except Exception as error:
        return place, row | {"status": "error", "error": f"{type(error).__name__}: {error}"}
    if result.stats.get("interrupted"):  # a run cut short is not a row
        if stop is None:
            raise KeyboardInterrupt
        return place, None

    stats = dict(result.stats)
    if "routes" in series.keep:
        stats["solution"] = result.routes
    if "history" in series.keep:
        stats["history"] = [
            [step["iteration"], round(step["seconds"], 4), step["objective"]] for step in result.log
        ]
    return place, row | {
        "objective": result.objective if math.isfinite(result.objective) else None,
        "bound": result.bound,
        "status": result.status,
        "seconds": round(result.seconds, 6),
        "cpu_seconds": round(time.process_time() - began, 3),
        "stats": stats,
    }
