"""The numbers behind a study's charts. Methods are compared on instances that they all ran."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from toplib.core import validate
from toplib.core.validate import Array
from toplib.study._results import NO_SCORE, Results
from toplib.study._statistics import margin
from toplib.study._wording import counted, shown, some

MOST_CURVES = 8  # as many as there are colours
MOST_MAPS = 4
GAP = "mean gap (%)"
_MOMENTS = 120
_CLOCKS = {"iteration": 0, "seconds": 1}  # their places in a row of a history


class Skipped(Exception):
    """The runs lack what a table or a chart needs. The message is a sentence that says what."""


class Curves(NamedTuple):
    """The points of a chart, a row each, and sentences on what they rest on."""

    points: pd.DataFrame
    notes: list[str]


def swept(results: Results, names: Sequence[str]) -> list[str]:
    """The one or two parameters of a sweep. With no names, the first that one method varies."""
    varied = [list(method.settings) for method in results.methods.values() if method.settings]
    if len(names) > 2 or len(set(names)) < len(names):
        raise ValueError(f"a sweep is of one parameter, or of two different ones, not of {names}")
    if not varied:
        raise Skipped("There is no sweep, since no method ran with two values of a parameter.")
    for name in names:
        validate.choice("the parameter", name, dict.fromkeys(n for own in varied for n in own))
    return list(names) or varied[0][:2]


def sweep(results: Results, names: list[str]) -> Curves:
    """The mean gap for each value of the parameters. Beside one, other methods have no value."""
    families: dict[str, list[str]] = {}
    others = []
    for label, method in results.methods.items():
        if all(method.settings.get(name) is not None for name in names):
            families.setdefault(method.without(*names).label, []).append(label)
        elif len(names) == 1:
            others.append(label)
    if not families:
        raise Skipped(f"There is no sweep, since no method varies both {some(names)}.")
    most = MOST_CURVES if len(names) == 1 else MOST_MAPS
    notes = []
    if len(families) > most:
        notes.append(f"Only the first {most} of {len(families)} sweeps are shown.")
    series = {label: name for name in list(families)[:most] for label in families[name]}
    instances = _shared(results, series, "sweep")
    others = [label for label in others if results.mean_gap[label][instances].notna().all()]
    room = most - len(set(series.values()))
    series |= {label: label for label in _best(results, others, instances, room)}

    rows = []
    for label, runs in _runs_of(results, series, instances):
        mean, reach = _mean_and_margin(runs, runs.gap.to_numpy()[:, None])
        values = [results.methods[label].settings.get(name) for name in names]
        rows.append([series[label], *values, mean[0], mean[0] - reach[0], mean[0] + reach[0]])
    points = pd.DataFrame(rows, columns=["method", *names, GAP, "low", "high"], dtype=object)
    points = points.astype(dict.fromkeys([GAP, "low", "high"], float))
    notes = _basis(results, series, instances, bands=len(names) == 1) + notes
    if np.isinf(points[GAP]).any():
        notes.append("A setting with a failed run has no finite mean, and is not drawn.")
    return Curves(points, notes)


def profile(results: Results) -> Curves:
    """The mean gap of each method on each instance, with NaN for an infinite one."""
    instances = _shared(results, results.methods, "profile")
    labels, notes = _few(results, list(results.methods), instances)
    gaps = results.mean_gap.loc[instances, labels].replace(np.inf, np.nan)
    if gaps.isna().all(axis=None):
        raise Skipped("There is no profile, since every method has a failed run on every instance.")
    return Curves(gaps, _basis(results, labels, instances, bands=False) + notes)


def convergence(results: Results, x: str) -> Curves:
    """The mean gap of the best routes so far. A run that has none yet counts as the worst."""
    validate.choice("x", x, _CLOCKS)
    labels, instances, notes = _with_histories(results, "chart of convergence")
    drawn = []
    for label, runs in _runs_of(results, labels, instances):
        if np.isinf(runs.gap).any():
            notes.append(f"A run of {label} failed, so it has no finite mean, and is not drawn.")
        else:
            drawn.append((label, runs, _steps(results, runs, x)))
    worst = max([NO_SCORE, *(gaps[0] for *_, steps in drawn for _, gaps in steps.values())])
    parts = []
    has_late_runs = False
    for label, runs, steps in drawn:
        moments = _moments(steps, runs, x)
        gaps = np.repeat(runs.gap.to_numpy()[:, None], len(moments), axis=1)
        for row, (times, so_far) in steps.items():
            before = 0 if so_far[0] == 0 == runs.objective[row] else worst  # nothing to score
            gaps[row] = np.r_[before, so_far][np.searchsorted(times, moments, side="right")]
            has_late_runs |= before > 0 and times[0] > moments[0]
        mean, reach = _mean_and_margin(runs, gaps)
        columns = {x: moments, GAP: mean, "low": mean - reach, "high": mean + reach}
        parts.append(pd.DataFrame({"method": label} | columns))
    if not parts:
        raise Skipped("There is no chart of convergence, since every method has a failed run.")
    if has_late_runs:
        notes.append(f"A run with no routes yet counts as a gap of {worst:,.0f}%.")
    basis = _basis(results, labels, instances, bands=True)
    return Curves(pd.concat(parts, ignore_index=True), basis + notes)


def time_to_target(results: Results, gap: float) -> Curves:
    """The share of the runs that are within a gap at each moment, up to the longest run's end."""
    gap = validate.number("gap", gap)
    labels, instances, notes = _with_histories(results, "chart of the time to a target")
    parts = []
    for label, runs in _runs_of(results, labels, instances):
        steps = _steps(results, runs, "seconds")
        # A run has no history if nothing can be scored, and is at the target when it ends.
        arrivals = np.where(~runs.failed & (runs.gap <= gap), runs.seconds.fillna(0), np.inf)
        for row, (times, so_far) in steps.items():
            arrivals[row] = times[so_far <= gap + 1e-9].min(initial=np.inf)
        # Each instance weighs the same, however many runs it has.
        weights = 100 / len(instances) / runs.groupby("instance").gap.transform("size")
        shares = weights.groupby(arrivals).sum().drop(np.inf, errors="ignore").cumsum()
        end = max(_end(steps, runs, "seconds"), *shares.index[-1:], 0)
        shares[end] = shares.max() if len(shares) else 0.0
        columns = {"seconds": shares.index, "runs (%)": shares.to_numpy()}
        parts.append(pd.DataFrame({"method": label} | columns))
    basis = _basis(results, labels, instances, bands=False)
    return Curves(pd.concat(parts, ignore_index=True), basis + notes)


def _shared(results: Results, labels: Iterable[str], chart: str) -> pd.Index:
    instances = results.shared(labels)
    if instances.empty:
        raise Skipped(f"There is no {chart}, since no instance has all the runs of every method.")
    return instances


def _runs_of(
    results: Results, labels: Iterable[str], instances: pd.Index
) -> list[tuple[str, pd.DataFrame]]:
    groups = results.runs[results.runs.instance.isin(instances)].groupby("method")
    return [(label, groups.get_group(label).reset_index(drop=True)) for label in labels]


def _best(results: Results, labels: list[str], instances: pd.Index, count: int) -> list[str]:
    """So many of these methods: the best setting of each name, then the second best, and so on."""
    gaps = results.mean_gap.loc[instances, labels].mean().sort_values(kind="stable")
    places = gaps.groupby([results.methods[label].name for label in gaps.index]).cumcount()
    chosen = places.sort_values(kind="stable").index[:count]
    return [label for label in labels if label in chosen]


def _few(results: Results, labels: list[str], instances: pd.Index) -> tuple[list[str], list[str]]:
    """No more methods than a chart can show, and a sentence if that leaves some out."""
    if len(labels) <= MOST_CURVES:
        return labels, []
    names = len({results.methods[label].name for label in labels})
    chosen = _best(results, labels, instances, min(max(names, 4), MOST_CURVES))
    return chosen, [
        f"Of {len(labels)} methods and settings, {len(chosen)} are shown: those of each method "
        "with the smallest mean gap on these same instances, which flatters them."
    ]


def _basis(results: Results, labels: Iterable[str], instances: pd.Index, bands: bool) -> list[str]:
    """Sentences on the instances and the runs behind a chart."""
    counts = results.count.loc[instances, list(labels)].to_numpy()
    runs = counted(counts.max(), "run")
    if counts.min() < counts.max():
        runs = f"{counts.min():.0f} to {runs}"
    notes = [f"It rests on {counted(len(instances), 'instance')}, with {runs} of a method on each."]
    if left_out := len(results.instances) - len(instances):
        notes.append(f"Left out, since a method lacks runs there: {counted(left_out, 'instance')}.")
    if bands and counts.max() > 1:
        notes.append("A band is the 95% confidence interval of the mean, over the seeds.")
    if bands and counts.min() == 1:
        notes.append("A method with one run on an instance has no confidence band.")
    return notes


def _mean_and_margin(runs: pd.DataFrame, gaps: Array) -> tuple[Array, Array]:
    """The mean over the instances of each column of gaps, and its margin over the seeds.

    One measurement is one seed's mean over all instances, since its runs may share their luck.
    """
    sizes = runs.groupby("instance").gap.transform("size").to_numpy()
    mean = (gaps / sizes[:, None]).sum(axis=0) / runs.instance.nunique()
    turns = runs.turn.to_numpy()
    by_seed = np.array([gaps[turns == turn].mean(axis=0) for turn in range(sizes.min())])
    return mean, margin(by_seed)


def _with_histories(results: Results, chart: str) -> tuple[list[str], pd.Index, list[str]]:
    """The methods whose runs all have a history, the instances that they share, and sentences."""
    runs = results.runs
    has_one = runs.history.map(bool) if "history" in runs else pd.Series(False, runs.index)
    is_whole = (has_one | runs.failed | (runs.objective == 0)).groupby(runs.method).all()
    is_whole &= has_one.groupby(runs.method).any()
    labels = [label for label in results.methods if is_whole[label]]
    if not labels:
        raise Skipped(
            f"There is no {chart}, since the runs lack their histories; make them with "
            'toplib.experiment(..., keep="history").'
        )
    instances = _shared(results, labels, chart)
    lacking = [label for label in results.methods if label not in labels]
    labels, notes = _few(results, labels, instances)
    if lacking:
        notes.append(f"Not drawn, for want of histories: {some(lacking)}.")
    return labels, instances, notes


def _steps(results: Results, runs: pd.DataFrame, x: str) -> dict[int, tuple[Array, Array]]:
    """For each run that has found routes, by its row: some moments, and its best gap at each."""
    kept = runs[~runs.failed & runs.history.map(bool)]
    if kept.empty:
        return {}
    lengths = kept.history.map(len).to_numpy()
    try:
        rows: Any = np.array([row for history in kept.history for row in history], float)
        times, values = rows[:, _CLOCKS[x]], rows[:, 2]
    except (ValueError, TypeError, IndexError):
        raise ValueError("a history must be rows of iteration, seconds and objective") from None
    gaps = results.gaps(values, np.repeat(kept.instance.to_numpy(), lengths))
    has_routes = np.isfinite(gaps) & ((values > 0) | (gaps == 0))
    steps = {}
    for row, end, length in zip(kept.index, lengths.cumsum(), lengths):
        own = end - length + np.flatnonzero(has_routes[end - length : end])
        if len(own):
            steps[row] = times[own], np.minimum.accumulate(gaps[own])
    return steps


def _end(steps: dict[int, tuple[Array, Array]], runs: pd.DataFrame, x: str) -> float:
    """When the longest run ended; in iterations, when the last gain was made."""
    last = max((times[-1] for times, _ in steps.values()), default=0)
    return max(last, runs.seconds.fillna(0).max()) if x == "seconds" else last


def _moments(steps: dict[int, tuple[Array, Array]], runs: pd.DataFrame, x: str) -> Array:
    """Moments that are evenly spread on a log scale, which has no 0.

    They begin when all runs have routes. If that leaves less than a factor of ten to draw, they
    begin sooner, but not before half of the runs have some.
    """
    least = 1e-4 if x == "seconds" else 1  # as fine as a history is
    starts = sorted(max(least, times[0]) for times, _ in steps.values()) or [least]
    last = max(starts[-1], _end(steps, runs, x))
    first = np.clip(last / 10, starts[(len(starts) - 1) // 2], starts[-1])
    moments = np.clip(np.geomspace(first, last, _MOMENTS), first, last)
    return np.unique(moments if x == "seconds" else moments.round())


def levels(values: pd.Series) -> tuple[list[Any], list[str]]:
    """A parameter's values in order, and their labels. Numbers rise, and texts keep theirs."""
    distinct = list(dict.fromkeys(values.dropna()))
    if not any(isinstance(value, str) for value in distinct):
        distinct.sort()
    return distinct, [shown(value) for value in distinct]
