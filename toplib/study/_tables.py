"""A study's three tables: by set, by instance, and by pair of methods."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from toplib.core import validate
from toplib.experiments import UNKNOWN_CODE
from toplib.formats._table import with_bold
from toplib.study import _statistics
from toplib.study._results import Results

COMMON = ", common"

Names = str | Sequence[str] | None


def by_run(results: Results) -> pd.DataFrame:
    """A row for each run."""
    runs = results.runs
    about = results.instances.loc[runs.instance].set_axis(runs.index)
    first = pd.DataFrame({"instance": runs.instance, "set": about["set"], "method": runs.method})
    last = runs[["seed", "objective", "seconds", "failed"]]
    last = last.assign(best_known=about.best_known, gap=runs.gap)
    parameters = results.parameters.drop(columns=[*first, *last], errors="ignore")
    return pd.concat([first, parameters, last], axis=1).infer_objects().reset_index(drop=True)


def summary(results: Results) -> pd.DataFrame:
    """A row for each set and method."""
    has_result = results.best_gap.notna() | results.mean_gap.notna()
    is_whole = has_result.copy()
    is_whole[list(results.methods)] &= results.missing == 0
    set_seconds = results.theirs("set_seconds")
    parts = {}
    for name, members in _sets(results):
        methods = has_result.columns[has_result.loc[members].any()]
        parts[name] = _rows(results, members, set_seconds).loc[methods]
        common = members[is_whole.loc[members, methods].all(axis=1)]
        if 0 < len(common) < len(members):
            parts[name + COMMON] = _rows(results, common, set_seconds).loc[methods]
    return pd.concat(parts, names=["set", "method"])


def _sets(results: Results) -> Iterator[tuple[str, pd.Index]]:
    sets = results.instances["set"]
    for name in sets.unique():
        yield name, sets.index[sets == name]
    if sets.nunique() > 1:
        yield "all sets" if "all" in set(sets) else "all", sets.index


def _rows(results: Results, members: pd.Index, set_seconds: pd.DataFrame) -> pd.DataFrame:
    """The figures of every method on some instances."""
    best, mean = results.best_gap.loc[members], results.mean_gap.loc[members]
    seconds = results.seconds.loc[members]
    if _are_whole_sets(results.instances.case[set_seconds.dropna(how="all").index], members):
        seconds = seconds.fillna(set_seconds)
    is_known = best.notna().any()
    columns = {
        "instances": (best.notna() | mean.notna()).sum(),
        "runs": results.count.loc[members].sum(),
        "failed": results.failures.loc[members].sum(),
        "best gap (%)": best.mean(skipna=False),
        "mean gap (%)": mean.mean(skipna=False),
        "reached": (best <= 0).sum().where(is_known),
        "beaten": (best < 0).sum().where(is_known),
        "seconds": seconds.mean(skipna=False),
    }
    table = pd.DataFrame(columns).reindex(best.columns)
    counts = [name for name in ("runs", "failed", "reached", "beaten") if table[name].notna().all()]
    return table.astype(dict.fromkeys(counts, int))


def _are_whole_sets(cases: pd.Series, members: pd.Index) -> bool:
    """Whether the members take in either all or none of the cases of each set."""
    groups = cases.map(lambda case: case.group)
    inside = groups.index.isin(members)
    return not set(groups[inside]) & set(groups[~inside])


def by_instance(results: Results) -> pd.DataFrame:
    """A row for each instance, which marks its best values for the writers of tables."""
    instances = results.instances
    columns = {}
    if instances.best_known.notna().any():
        columns["best known", ""] = instances.best_known
    if instances.best_known.isna().any():
        columns["best found", ""] = instances.reference.where(instances.best_known.isna())
    rivals = {}
    for label in results.methods:
        rivals[label, "best"] = columns[label, "best"] = results.best[label]
        columns[label, "mean"] = results.mean[label]
        if results.seconds[label].notna().any():
            columns[label, "seconds"] = results.seconds[label]
    for label, (report, *_) in results.published.items():
        if results.best[label].notna().any():
            rivals["published", report.method] = results.best[label]
            columns["published", report.method] = results.best[label]
        else:
            columns["published", f"{report.method}, mean"] = results.mean[label]

    gaps = results.best_gap[results.best_gap.columns[results.best.notna().any()]]
    gaps = gaps.set_axis(pd.MultiIndex.from_tuples(rivals), axis=1)
    slack = 100 * instances.slack / instances.reference.replace(0, 1)
    is_best = gaps.le(gaps.min(axis=1) + slack, axis=0)
    for label in results.methods:
        is_best[label, "best"] &= results.failures[label] < results.count[label]
    return with_bold(pd.DataFrame(columns), is_best)


def _pairs(results: Results, method: Names, against: Names) -> list[tuple[str, str]]:
    """The pairs to test, each once. See `Study.tests`."""
    methods = results.methods
    users = [label for label in methods if methods[label].code not in ("", UNKNOWN_CODE)]
    firsts = _labels(results, "method", method, list(methods)) or users or list(methods)
    everyone = [*methods, *results.published]
    seconds = _labels(results, "against", against, everyone)
    pairs: dict[frozenset[str], tuple[str, str]] = {}
    for first in firsts:
        for second in seconds or everyone:
            if first != second:
                pairs.setdefault(frozenset((first, second)), (first, second))
    kinds = {label: (each.name, each.code) for label, each in methods.items()}
    rivals = [(a, b) for a, b in pairs.values() if kinds[a] != kinds.get(b)]
    return rivals if rivals and not seconds else list(pairs.values())


def _labels(results: Results, argument: str, names: Names, among: list[str]) -> list[str]:
    """The labels that some names stand for. A method's bare name means all its settings."""
    bare = {label: each.name for label, each in results.methods.items()}
    bare |= {label: own[0].method for label, own in results.published.items()}
    labels = []
    for name in [names] if isinstance(names, str) else names or ():
        validate.choice(argument, name, dict.fromkeys([*among, *map(bare.get, among)]))
        labels += [name] if name in among else [each for each in among if bare[each] == name]
    return labels


def tests(results: Results, method: Names = None, against: Names = None) -> pd.DataFrame:
    """A row for each pair of methods that is tested."""
    pairs = _pairs(results, method, against)
    bests = {label: gaps.to_numpy() for label, gaps in results.best_gap.items()}
    means = {label: gaps.to_numpy() for label, gaps in results.mean_gap.items()}
    rows = []
    for first, second in pairs:
        by_best = second in results.published and not np.isnan(bests[second]).all()
        gaps = bests if by_best else means
        leads = _statistics.leads(gaps[first], gaps[second])
        leads = leads[~np.isnan(leads)]
        record = [int(np.sum(side)) for side in (leads > 0, leads == 0, leads < 0)]
        rows.append([len(leads), *record, _statistics.wilcoxon(leads) if len(leads) else np.nan])
    index = pd.MultiIndex.from_tuples(pairs, names=["method", "against"])
    table = pd.DataFrame(rows, index, ["instances", "wins", "ties", "losses", "p"])
    table["p (Holm)"] = _statistics.holm(table.p.to_numpy(float))
    return table
