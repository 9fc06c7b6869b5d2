"""What a reader must know to judge a study's numbers. Each function gives sentences, or none."""

import pandas as pd

from toplib.study._methods import BUDGETS
from toplib.study._published import citations, machines
from toplib.study._results import Results
from toplib.study._wording import counted, some, span

TO_BEST_KNOWN = "Gaps are to the best-known values."
_UNEQUAL_SECONDS = 1.25  # the ratio from which two methods' times are not alike
_MOST_BUDGETS = 5
_WEAK = {
    "oplib": "OPLib",
    "toptw": "the time windows",
    "minmax": "the min-max mTSP",
    "bounded": "the mTSP with limits on stops",
}


def all_notes(results: Results) -> list[str]:
    """Every note, the gravest first."""
    return [
        *records(results),
        *lost_runs(results),
        *versions(results),
        *budgets(results),
        *references(results),
        *nothing_to_score(results),
        *citations(results.reports),
        *machines(results.reports),
    ]


def direction(results: Results, head: str) -> list[str]:
    """Which way was taken to be better, where only a head or a name told it."""
    guessed = results.instances[results.instances.guessed]
    return [
        f"A {'higher' if maximise else 'lower'} {head!r} is taken to be better on "
        f"{some(own.index)}; if it is not, pass problem=."
        for maximise, own in guessed.groupby("maximise")
    ]


def references(results: Results) -> list[str]:
    """What the gaps are measured from."""
    instances = results.instances
    unknown = instances.index[instances.best_known.isna()]
    found = "the best that any method here found"
    if len(unknown) == len(instances):
        notes = [f"No best value is known for these instances, so gaps are to {found}."]
    elif len(unknown):
        notes = [
            f"Gaps are to the best-known values. None is known for {some(unknown)}, where they "
            f"are to {found}."
        ]
    else:
        notes = [TO_BEST_KNOWN]
    if given := list(instances.index[instances.given]):
        notes.append(f"Those of {some(given)} came with the runs, and not from toplib's tables.")
    named = instances.case[instances.by_name]
    if len(named):
        notes.append("Benchmarks are known by their names alone, and the routes were not checked.")
    if any(case.family == "oplib" for case in named):
        notes.append("OPLib's values leave out the depot's score, and so must the runs.")
    return notes


def nothing_to_score(results: Results) -> list[str]:
    """The instances on which a run cannot fall short."""
    instances = results.instances
    empty = instances.index[instances.maximise & (instances.reference == 0)]
    if empty.empty:
        return []
    return [f"The best score on {some(empty)} is 0, which any run reaches; that lowers mean gaps."]


def records(results: Results) -> list[str]:
    """The runs that beat a best-known value."""
    runs = results.runs
    beating = runs[runs.gap < 0].sort_values("gap", kind="stable").drop_duplicates("instance")
    new, impossible, weak = [], [], set()
    for run in beating.itertuples():
        instance = results.instances.loc[run.instance]
        case = instance.case
        bound = case.bound if case else None
        what = f"{run.method} on {run.instance} ({run.objective:.8g} against "
        if bound is not None and (run.objective - bound) * (1 if instance.maximise else -1) > 0:
            impossible.append(f"{what}{bound:.8g})")
        else:
            new.append(f"{what}{instance.reference:.8g})")
            weak.add(_WEAK.get(case.family) if case and not instance.given else None)
    notes = []
    if impossible:
        notes.append(
            f"A proven bound is beaten by {some(impossible)}, so those routes break a rule, or the "
            "instance or its distances are not the benchmark's."
        )
    if new:
        notes.append(
            f"A best-known value is beaten by {some(new)}. Such a gap is negative, and counts so."
        )
    if tables := sorted(filter(None, weak)):
        notes.append(f"Later papers may have better values for {some(tables)} than toplib holds.")
    return notes


def lost_runs(results: Results) -> list[str]:
    """The runs that failed, are missing or are there twice, and how they count."""
    notes = []
    failed = results.runs[results.runs.failed]
    if len(failed):
        worst = {0: "a score of 0", float("inf"): "an infinite length"}
        counts_as = " or ".join(worst[value] for value in sorted(failed.objective.unique()))
        notes.append(
            f"Failed runs: {_by_method(results.failures.sum())}. Each counts as {counts_as}, and "
            "its seconds are left out."
        )
    expected = results.count.where(results.count > 0).max()
    absent = (results.count == 0) * expected
    missing = results.missing.mask(results.count == 0, absent).sum()
    if missing.any():
        notes.append(
            f"Missing runs: {_by_method(missing)}, which did not run equally often on every "
            "instance. A mean that lacks a run is left blank."
        )
    if results.unsolved:
        notes.append(f"No method has a result on {some(results.unsolved)}, which is left out.")
    if results.repeated:
        notes.append(f"Left out as copies of other rows: {counted(results.repeated, 'row')}.")
    seeded = results.runs.dropna(subset="seed")
    if twins := list(seeded.method[seeded.duplicated(["instance", "method", "seed"])].unique()):
        notes.append(
            f"Some runs of {some(twins)} share an instance and a seed, and count as different runs."
        )
    return notes


def _by_method(counts: pd.Series) -> str:
    return some(f"{count:,.0f} for {method}" for method, count in counts[counts > 0].items())


def versions(results: Results) -> list[str]:
    """The methods whose code changed between runs."""
    changed: dict[str, dict[str, None]] = {}
    for method in results.methods.values():
        if method.version:
            changed.setdefault(method.name, {})[method.version] = None
    notes = [
        f"The code of {name} has {len(codes)} versions, which are kept apart; the last to appear "
        f"is {list(codes)[-1]}."
        for name, codes in changed.items()
    ]
    ours = sorted(set(results.runs.get("toplib", ())) - {""})
    if len(ours) > 1:
        notes.append(f"The runs were made with toplib {some(ours)}.")
    return notes


def budgets(results: Results) -> list[str]:
    """What each run was allowed, and whether that was the same for all methods."""
    runs = results.runs
    limits = results.parameters.reindex(columns=[*BUDGETS, "workers"])
    limits = limits.apply(pd.to_numeric, errors="coerce").fillna({"workers": 1})
    allowed: dict[str, list[str]] = {}
    for label, own in limits.groupby(runs.method, sort=False):
        allowed.setdefault(_budget(own), []).append(label)
    is_stated = limits[list(BUDGETS)].notna().any(axis=None)
    is_equal = (limits.groupby(runs.instance).nunique(dropna=False) == 1).all(axis=None)
    is_one_method = len({method.name for method in results.methods.values()}) == 1
    by_time_alone = limits.time_limit.notna().all() and limits.iterations.isna().all()

    notes = []
    if not is_equal:
        each = [f"{budget} for {some(labels, 2)}" for budget, labels in allowed.items()]
        more = "; and others" if len(each) > _MOST_BUDGETS else ""
        notes.append(f"The budgets were unequal: {'; '.join(each[:_MOST_BUDGETS])}{more}.")
    elif is_stated:
        by_instance = " (by instance)" if len(limits.drop_duplicates()) > 1 else ""
        notes.append(f"Each run had {_budget(limits)}{by_instance}.")
    if len(results.methods) > 1 and not (is_equal and by_time_alone):
        notes += _times(results, is_comparable=is_equal and is_stated and is_one_method)
    elif len(results.methods) > 1:
        notes += _overruns(runs, limits.time_limit)

    usual = results.count.max()
    if usual.nunique() > 1:
        notes.append(
            f"The methods made {span(usual)} runs on an instance, and more runs favour a best."
        )
    return notes


def _budget(limits: pd.DataFrame) -> str:
    units = {"time_limit": "s", "iterations": "iterations"}
    stated = {name: limits[name].dropna() for name in units}
    parts = [f"{span(values)} {units[name]}" for name, values in stated.items() if len(values)]
    threads = f" on {span(limits.workers)} threads" if limits.workers.max() > 1 else ""
    return (" or ".join(parts) or "no stated limit") + threads


def _times(results: Results, is_comparable: bool) -> list[str]:
    """Whether methods that had no common time limit took about as long."""
    seconds = results.seconds[list(results.methods)].dropna().mean()
    if seconds.isna().any():
        return [] if is_comparable else ["The runs do not show whether the methods had equal time."]
    if seconds.max() <= _UNEQUAL_SECONDS * seconds.min():
        return []
    return [
        f"The methods had unequal time: a run took from {_rounded(seconds.min())} s for "
        f"{seconds.idxmin()} to {_rounded(seconds.max())} s for {seconds.idxmax()}."
    ]


def _overruns(runs: pd.DataFrame, limits: pd.Series) -> list[str]:
    """The methods that took much longer than the limit that all had."""
    share = (runs.seconds / limits).groupby(runs.method, sort=False).mean()
    return [
        f"The time was unequal: {method} took {times:.1f} times its limit."
        for method, times in share[share > _UNEQUAL_SECONDS].items()
    ]


def _rounded(seconds: float) -> str:
    return f"{float(f'{seconds:.2g}'):,g}"
