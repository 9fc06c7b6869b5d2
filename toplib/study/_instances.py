"""The instances of a study: which runs are on the same one, which way is better, and its set."""

from typing import Any

import numpy as np
import pandas as pd

from toplib.datasets.files import catalogue
from toplib.study import _benchmarks
from toplib.study._columns import problem_of
from toplib.study._wording import some

# What our own methods solve. "min" is an mTSP whose objective may be the sum or the longest route.
_SOLVES = dict.fromkeys(("backtracking", "grasp", "bcp", "evolutionary"), "TOP")
_SOLVES |= dict.fromkeys(("two_phase", "polygon"), "min")
_NAMES = {"TOP": "TOP", "minsum": "min-sum mTSP", "minmax": "min-max mTSP", "min": "mTSP"}
_ASK = 'pass problem="TOP" if higher is better, or else problem="minsum" or "minmax"'


def identify(runs: pd.DataFrame, head: str, problem: str | None) -> tuple[pd.Series, pd.DataFrame]:
    """The label of each run's instance, and a row for each label.

    `head` is that of the objective, and `problem` what the user says of runs that do not say it.
    The columns are `problem`; `guessed`, if a head or a name told it; `case`, the benchmark or
    None; `by_name`, if nothing else shows that; `set`; `best_known`; and `given`, if the runs
    brought that value.
    """
    defaults = {"fingerprint": "", "problem": "", "set": ""}
    defaults |= dict.fromkeys(("vehicles", "tmax", "best_known"), np.nan)  # type: ignore[arg-type]
    runs = runs.assign(**{role: blank for role, blank in defaults.items() if role not in runs})
    runs = _labelled(runs)
    rows = {}
    for label, own in runs.groupby("label", sort=False).indices.items():
        facts = {role: runs[role].array[own] for role in (*defaults, "file", "method")}
        rows[label] = _described(label, facts, head, problem)
    instances = pd.DataFrame.from_dict(rows, orient="index").reindex(runs.label.unique())
    has_results = instances.index.isin(runs.label[~runs.failed])
    if untold := list(instances.index[(instances.problem == "") & has_results]):
        raise ValueError(
            f"the runs do not say whether a higher or a lower {head!r} is better on "
            f"{some(untold)}; {_ASK}"
        )
    instances["set"] = _narrowed(instances)
    return runs.label, instances.astype({"best_known": float}).rename_axis("instance")


def _narrowed(instances: pd.DataFrame) -> pd.Series:
    """The sets, with "p4.3" for "p4" if the study has only that fleet of Chao's map."""
    sets = instances["set"].copy()
    for name, cases in instances.case.groupby(instances["set"]):
        if all(case and case.family == "chao" and case.group == name for case in cases):
            fleets = {case.name.rpartition(".")[0] for case in cases}
            if len(fleets) == 1:
                sets[cases.index] = fleets.pop()
    return sets


def _labelled(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs with a `label` for each different instance, and the `file` that its name means."""
    spelt = {label: _benchmarks.spelt(label) for label in runs.instance.unique()}
    files = runs.instance.map({label: file or "" for label, (file, _) in spelt.items()})
    fleets = runs.instance.map({label: fleet or np.nan for label, (_, fleet) in spelt.items()})
    runs = runs.assign(file=files, vehicles=runs.vehicles.fillna(fleets))

    is_foreign = runs.fingerprint == ""
    labels = runs.instance.mask(is_foreign & (files != ""), files)
    open_files = [name for name, each in catalogue().items() if each.dataset in ("tsplib", "toptw")]
    needs_fleet = is_foreign & files.isin(open_files) | _varies(runs.vehicles, labels) & is_foreign
    labels = _extended(labels, runs.vehicles, needs_fleet, "/{:g}")
    labels = _extended(labels, runs.tmax, _varies(runs.tmax, labels), ", Tmax {:g}")
    for role, form in (("fingerprint", " [{:.6}]"), ("problem", " ({})")):
        values = runs[role].mask(runs[role] == "")
        labels = _extended(labels, values, _varies(values, labels), form)
    return runs.assign(label=labels)


def _varies(values: pd.Series, labels: pd.Series) -> pd.Series:
    return values.groupby(labels).transform("nunique") > 1


def _extended(labels: pd.Series, values: pd.Series, where: pd.Series, form: str) -> pd.Series:
    where = where & values.notna()
    if not where.any():
        return labels
    return labels.mask(where, labels[where] + values[where].map(form.format))


def _described(label: str, facts: dict[str, Any], head: str, asked: str | None) -> dict[str, Any]:
    """The row of an instance, from the cells of its runs."""
    first = {role: _first(cells) for role, cells in facts.items()}
    file = first["file"]
    problem = first["problem"]
    case = None
    if first["fingerprint"]:
        case = _benchmarks.by_fingerprint(first["fingerprint"], label)
        ours = [_SOLVES[method] for method in set(facts["method"]) if method in _SOLVES]
        problem = problem or (case.problem if case else None)
        if not problem and not asked and len(set(ours)) == 1:
            problem = ours[0]
    if problem and asked and problem != asked:
        raise ValueError(
            f"problem={asked!r}, but the runs show that {label} is a {_NAMES[problem]}"
        )
    guessed = not (problem or asked)
    problem = problem or asked or problem_of(head)

    if file and not first["fingerprint"]:
        case = _benchmarks.by_name(file, first["vehicles"], first["tmax"], problem)
        if case and problem and case.problem != problem:
            if guessed:
                raise ValueError(
                    f"{label} is a TOP, but the objective is read from {head!r}; name the column "
                    f"of scores with columns={{'objective': ...}}, or {_ASK}"
                )
            case = None
        problem = case.problem if case else problem

    given = first["best_known"]
    known = case.best_known if case else None
    group = case.group if case else _NAMES.get(problem, "")
    if given is None and known is None:
        group += " (best found)"
    return {
        "problem": problem,
        "guessed": guessed,
        "case": case,
        "by_name": bool(case) and not first["fingerprint"],
        "set": first["set"] or group,
        "best_known": known if given is None else given,
        "given": given is not None and given != known,
    }


def _first(cells: Any) -> Any:
    """The first cell that is neither empty nor NaN, or None."""
    return next((cell for cell in cells if cell != "" and cell == cell), None)
