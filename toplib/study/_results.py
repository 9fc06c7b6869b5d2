"""The numbers that every table and chart of a study starts from.

Two rules keep a lost run from improving a mean. A run that failed counts as the worst there can be:
no score, or an endless route. A mean that lacks a run is not known, and is NaN.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from toplib.study._instances import identify
from toplib.study._methods import tell_apart
from toplib.study._published import reports_on
from toplib.study._reading import Reading

NOISE = 1e-9  # the share of a value within which another is equal to it
NO_SCORE = 100.0  # the gap of a TOP's run that failed


class Results:
    """Runs with their gaps, and what they come to for each instance and method.

    Attributes:
        runs: A row a run. `method` is its label, `objective` the worst there is if it `failed`,
            and `turn` its place by seed among the runs of its instance and method.
        parameters: Those of the same rows.
        methods: Each `Method` by its label.
        instances: As `identify` gives them, with `maximise`, the `reference` of their gaps, and the
            `slack` within which a value equals it.
        published: The reports of each published method, by the label of its columns.
        unsolved: The instances that are left out, since they could not be loaded.
        repeated: The number of rows that were left out as copies of others.
        count, failures, missing, best, mean, best_gap, mean_gap, seconds: Tables with a row for
            each instance, and a column for each method and then for each published one.
    """

    def __init__(
        self, reading: Reading, problem: str | None, published: str | Iterable[str] | None
    ) -> None:
        labels, instances = identify(reading.runs, reading.head, problem)
        instances["maximise"] = instances.problem == "TOP"
        runs = _with_failures(reading.runs.assign(instance=labels), instances)

        if runs.failed.all():
            raise ValueError("every run failed, so there is nothing to compare; see their errors")

        # An instance that could not be loaded is no failure of a method.
        was_run = ~runs.failed | (runs.get("fingerprint") != "")
        is_kept = instances.index.isin(runs.instance[was_run]) & (instances.problem != "")
        self.unsolved = list(instances.index[~is_kept])
        self.instances = instances.drop(self.unsolved)
        runs = runs[runs.instance.isin(self.instances.index)]

        labels, self.methods = tell_apart(runs, reading.parameters)
        runs = runs.assign(method=labels)
        copies = runs.duplicated(["instance", "method", "seed", "objective", "seconds"])
        copies &= runs.seed.notna() & (runs.seconds.notna() | ("fingerprint" in runs))
        self.repeated = int(copies.sum())
        self.runs = _with_turns(runs[~copies])
        self.parameters = reading.parameters.loc[self.runs.index]

        self.reports = reports_on(published, self.instances.case)
        self.published = {f"{name} (published)": own for name, own in self.reports.items() if own}
        self._set_references()
        gaps = self.gaps(self.runs.objective, self.runs.instance)
        worst = np.where(self.runs.objective == 0, NO_SCORE, np.inf)
        self.runs["gap"] = np.where(self.runs.failed, worst, gaps)
        self._tabulate()

    def gaps(self, values: Any, labels: Any) -> Any:
        """The gaps in per cent of values on these instances. Within the slack, a gap is 0."""
        rows = self.instances.index.get_indexer(labels)
        reference, slack, maximise = (
            self.instances[name].to_numpy()[rows] for name in ("reference", "slack", "maximise")
        )
        values = np.asarray(values, float)
        shortfall = np.where(maximise, reference - values, values - reference)
        shortfall[abs(shortfall) <= slack] = 0
        return 100 * shortfall / np.where(reference == 0, 1, reference)

    def shared(self, methods: Iterable[str]) -> pd.Index:
        """The instances on which none of these methods lacks a run."""
        return self.mean_gap[list(methods)].dropna().index

    def theirs(self, column: str) -> pd.DataFrame:
        """One figure of the published methods, for each instance."""
        table = pd.DataFrame(np.nan, self.instances.index, list(self.published))
        for label, reports in self.published.items():
            for report in reports:
                if column in report.results:
                    table.loc[report.results.index, label] = report.results[column].astype(float)
        return table

    def _set_references(self) -> None:
        instances = self.instances
        ours = self.runs[~self.runs.failed].groupby("instance").objective.agg(["min", "max"])
        theirs = self.theirs("best")
        found = pd.concat([ours.reindex(instances.index), theirs], axis=1)
        best_found = found.max(axis=1).where(instances.maximise, found.min(axis=1))
        instances["reference"] = instances.best_known.fillna(best_found)

        is_printed = instances.best_known.notna() | theirs.notna().any(axis=1)
        slack = []
        for row, printed in zip(instances.itertuples(), is_printed):
            rounding = 0.0
            if row.given:  # as papers print a length
                is_rounded = row.reference % 1 and round(row.reference, 2) == row.reference
                rounding = 0.005 if is_rounded else 0
            elif printed:
                rounding = row.case.rounding(row.reference)
            slack.append(rounding + NOISE * abs(row.reference))
        instances["slack"] = slack

    def _tabulate(self) -> None:
        runs = self.runs
        index = self.instances.index
        methods = pd.Index(list(self.methods))
        cell = index.get_indexer(runs.instance) * len(methods) + methods.get_indexer(runs.method)

        def table(values: Any) -> pd.DataFrame:
            return pd.DataFrame(np.reshape(values, (len(index), -1)), index, methods)

        def total(values: Any) -> pd.DataFrame:
            return table(np.bincount(cell, np.asarray(values, float), len(index) * len(methods)))

        def least(values: pd.Series) -> pd.DataFrame:
            return table(values.groupby(cell).min().reindex(range(len(index) * len(methods))).array)

        self.count = total(np.ones(len(runs)))
        self.failures = total(runs.failed)
        self.missing = self._planned() - self.count
        whole = self.count.where((self.count > 0) & (self.missing == 0))
        sign = np.where(self.instances.maximise, -1, 1)
        best = least(runs.objective * sign[cell // len(methods)]).mul(sign, axis=0) + 0.0
        timed = runs.seconds.notna() & ~runs.failed
        seconds = total(runs.seconds.where(timed, 0)) / total(timed)

        their_best, their_mean = self.theirs("best"), self.theirs("mean")
        self.best = best.join(their_best)
        self.mean = (total(runs.objective) / whole).join(their_mean)
        self.best_gap = least(runs.gap).join(self._gap_table(their_best))
        self.mean_gap = (total(runs.gap) / whole).join(self._gap_table(their_mean))
        self.seconds = seconds.join(self.theirs("seconds"))

    def _gap_table(self, values: pd.DataFrame) -> pd.DataFrame:
        gaps = {label: self.gaps(values[label], values.index) for label in values}
        return pd.DataFrame(gaps, values.index)

    def _planned(self) -> pd.DataFrame:
        """The runs that each instance should have: the most that its method has in its set."""
        sets = self.instances["set"]
        planned = self.count.groupby(sets).transform("max")
        stands_alone = ~sets.duplicated(keep=False)
        overall = (planned > 0) * self.count.max()
        return planned.mask(stands_alone, overall, axis=0)


def _with_failures(runs: pd.DataFrame, instances: pd.DataFrame) -> pd.DataFrame:
    """The runs, with the worst objective for those that failed. Some programs write -1 or 0."""
    maximise = runs.instance.map(instances.maximise).astype(bool)
    scores = runs.objective[maximise & ~runs.failed]
    if (scores < 0).any() and not (scores > 0).any():
        raise ValueError("the scores are negative; if the program minimises, change their signs")
    has_length = (runs.objective > 0).groupby(runs.instance).transform("any")
    impossible = (runs.objective < 0) | (runs.objective == 0) & ~maximise & has_length
    failed = runs.failed.astype(bool) | impossible
    worst = pd.Series(np.where(maximise, 0, np.inf), runs.index)
    return runs.assign(failed=failed, objective=runs.objective.mask(failed, worst))


def _with_turns(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs, numbered on each instance so that those of one seed have one number."""
    by_seed = runs.iloc[
        np.argsort(pd.factorize(runs.seed.astype(str), sort=True)[0], kind="stable")
    ]
    return runs.assign(turn=by_seed.groupby(["instance", "method"]).cumcount())
