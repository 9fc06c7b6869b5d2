"""Each result of a study with its caption. A chart is drawn in the style that is in force.

A fact is in one caption: the budgets in the summary's, and the citations in that of the table by
instance. Only what would make a result misread, such as a lost run, is in them all.
"""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from toplib.course._exhibit import Exhibit
from toplib.study import _charts, _curves, _notes, _tables
from toplib.study._charts import Panels, own_panels
from toplib.study._curves import Skipped
from toplib.study._published import citations, machines
from toplib.study._results import Results
from toplib.study._tables import Names
from toplib.study._wording import some

_FEWEST_TO_TELL = 6  # pairs; with five, the least p-value is 2 / 2**5


def summary(results: Results) -> Exhibit:
    """The table by set, without the columns that would say nothing."""
    numbers = _tables.summary(results)
    idle = [name for name in ("failed", "beaten", "seconds") if not numbers[name].fillna(0).any()]
    sentences = [
        "Results by set: the gaps of each instance's best and mean run, averaged, and the "
        "instances reached (a gap of 0 or less)."
    ]
    if "seconds" not in idle:
        sentences.append("Seconds are per run.")
    if any(name.endswith(_tables.COMMON) for name in numbers.index.unique("set")):
        sentences.append("Common rows are of the instances that all methods have.")
    sentences += _notes.budgets(results) + _notes.references(results)
    sentences += _notes.nothing_to_score(results) + _notes.records(results)
    sentences += _notes.lost_runs(results) + _notes.versions(results)
    if numbers.seconds[numbers.index.isin(list(results.published), "method")].notna().any():
        sentences += ["Published seconds are from other machines.", *machines(results.reports)]
    table = numbers.drop(columns=idle)
    gaps = table[["best gap (%)", "mean gap (%)"]].abs()
    places = 3 if ((gaps > 0) & (gaps < 0.005)).any(axis=None) else 2  # only a 0 should read as 0
    decimals = dict.fromkeys(gaps, places) | _second_places(table.filter(["seconds"]))
    return _exhibit(table, sentences, numbers, decimals=decimals, timings="seconds" in table)


def by_instance(results: Results) -> Exhibit:
    """The table by instance. A method that ran once on each has no mean beside its best."""
    numbers = _tables.by_instance(results)
    once = [(label, "mean") for label in results.methods if results.count[label].max() == 1]
    table = numbers.drop(columns=once)
    sentences = ["Results by instance.", "The best of the methods' best runs is in bold."]
    if results.instances.best_known.isna().any():
        sentences.append(
            "Where no best value is known, the best that any method here found is given."
        )
    sentences += _notes.records(results) + _notes.lost_runs(results) + citations(results.reports)

    times = table.loc[:, table.columns.get_level_values(1) == "seconds"]
    are_whole = (results.best.replace(np.inf, 0).fillna(0) % 1 == 0).all(axis=None)
    decimals: dict[Any, int] = {}
    for column, values in table.drop(columns=times.columns).items():
        is_mean = column[1].endswith("mean")
        if are_whole and not is_mean:
            decimals[column] = 0 if (values.replace(np.inf, 0).dropna() % 1 == 0).all() else 2
        else:
            decimals[column] = 1 if are_whole else 2
    decimals |= _second_places(times)
    return _exhibit(table, sentences, numbers, decimals=decimals, timings=not times.empty)


def tests(results: Results, method: Names = None, against: Names = None) -> Exhibit:
    """The table of Wilcoxon's tests."""
    numbers = _tables.tests(results, method, against)
    if not numbers.p.notna().any():
        raise Skipped("There is no test, since no two methods have results on the same instances.")
    sentences = [
        "Wilcoxon's two-sided signed-rank test on mean gaps, paired by instance and without ties.",
        "Wins are the first method's, and Holm's correction is over all the rows.",
        "Instances that share a map are not independent, and overstate the evidence.",
    ]
    if (numbers.wins + numbers.losses < _FEWEST_TO_TELL).any():
        sentences.append("With fewer than six wins and losses, p cannot be under 0.05.")
    if results.published:
        sentences.append("Against a published best, the gaps are those of the best runs.")
    sentences += _caveats(results)
    shown = {name: numbers[name].map(_p_value) for name in ("p", "p (Holm)")}
    return _exhibit(numbers.assign(**shown), sentences, numbers)


def sweep(results: Results, parameters: Sequence[str] = (), panels: Panels = own_panels) -> Exhibit:
    """The mean gap against one parameter, or against two as a heat map."""
    names = _curves.swept(results, [parameters] if isinstance(parameters, str) else parameters)
    points, notes = _curves.sweep(results, names)
    if len(names) == 1:
        (ax,) = panels(1)
        _charts.draw_sweep(points, names[0], ax)
        if points[names[0]].isna().any():
            notes.append(f"A level line is a method that was not given {names[0]}.")
    else:
        axes = panels(points.method.nunique())
        _charts.draw_heat_maps(points, names, axes)
        ax = axes[0]
    lead = f"The mean gap against {some(names)}; smaller is better."
    return _exhibit(ax, [lead, *notes, *_caveats(results)], points)


def profile(results: Results, panels: Panels = own_panels) -> Exhibit:
    """The performance profile."""
    gaps, notes = _curves.profile(results)
    (ax,) = panels(1)
    _charts.draw_profile(gaps, ax)
    lead = (
        "Performance profiles: the share of the instances on which a method's mean run is within "
        "a gap; higher is better."
    )
    return _exhibit(ax, [lead, *notes, *_caveats(results)], gaps)


def convergence(results: Results, x: str = "seconds", panels: Panels = own_panels) -> Exhibit:
    """The mean gap as the runs go on."""
    points, notes = _curves.convergence(results, x)
    (ax,) = panels(1)
    _charts.draw_convergence(points, x, ax)
    sentences = [
        "Convergence: the mean gap of the best routes so far; smaller is better.",
        "A curve ends with " + ("its longest run." if x == "seconds" else "their last gain."),
    ]
    return _exhibit(ax, sentences + notes + _caveats(results), points, timings=x == "seconds")


def time_to_target(results: Results, gap: float = 1.0, panels: Panels = own_panels) -> Exhibit:
    """The share of the runs that have come within a gap, against time."""
    points, notes = _curves.time_to_target(results, gap)
    (ax,) = panels(1)
    _charts.draw_time_to_target(points, gap, ax)
    sentences = [
        f"Time to target: the share of the runs that have come within a gap of {gap:g}%; higher "
        "is better.",
        "A curve ends with its longest run, and under 100% if some runs never got there.",
    ]
    return _exhibit(ax, sentences + notes + _caveats(results), points, timings=True)


MAKERS: dict[str, Callable[..., Exhibit]] = {
    make.__name__: make  # type: ignore[misc]
    for make in (summary, by_instance, tests, sweep, profile, convergence, time_to_target)
}


def _exhibit(content: Any, sentences: list[str], numbers: pd.DataFrame, **more: Any) -> Exhibit:
    caption = " ".join(sentences)
    if re.search(r"\d s\b", caption):
        more["timings"] = True
    return Exhibit(content, caption, numbers, sentences=tuple(sentences), **more)


def _caveats(results: Results) -> list[str]:
    """What would make a result misread: gaps that are not to best-known values, and lost runs."""
    reference = _notes.references(results)[0]
    unusual = [] if reference == _notes.TO_BEST_KNOWN else [reference]
    return unusual + _notes.lost_runs(results)


def _second_places(times: pd.DataFrame) -> dict[Any, int]:
    """For all columns of seconds, the decimals that give a short time two digits."""
    seconds = times.to_numpy(float)
    seconds = seconds[seconds > 0]
    short = np.quantile(seconds, 0.25) if len(seconds) else 1
    return dict.fromkeys(times, int(np.clip(1 - np.floor(np.log10(short)), 1, 4)))


def _p_value(p: float) -> float | str:
    """As a journal prints it."""
    return "< 0.0001" if p < 1e-4 else round(p, 4)
