"""The methods of a study. Each setting, and each version of a user's code, is one of its own."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from toplib.study._wording import shown

BUDGETS = ("time_limit", "iterations")
_PIECES = ("greedy", "partition")  # options that are code, and so change the fingerprint


class Method(NamedTuple):
    """A name, the parameters in which its runs differ from others of that name, and its code.

    `version` is the beginning of `code`, if that is needed to tell it from another.
    """

    name: str
    settings: Mapping[str, Any]
    code: str
    version: str = ""

    @property
    def label(self) -> str:
        """As in "grasp (alpha=0.5)"."""
        given = {name: value for name, value in self.settings.items() if value is not None}
        details = [f"{name}={shown(value)}" for name, value in given.items()]
        if self.version:
            details.append(f"code {self.version}")
        return f"{self.name} ({', '.join(details)})" if details else self.name

    def without(self, *names: str) -> "Method":
        """What the methods share that differ only in these parameters."""
        return self._replace(settings={k: v for k, v in self.settings.items() if k not in names})


def tell_apart(runs: pd.DataFrame, parameters: pd.DataFrame) -> tuple[pd.Series, dict[str, Method]]:
    """The label of each run's method, and the methods by their labels, in the order of the runs."""
    labels = pd.Series("", runs.index, dtype=object)
    methods: dict[str, Method] = {}
    for name, own in runs.groupby("method", sort=False):
        varied = _varied(parameters.loc[own.index], own)
        rows: dict[tuple[Any, ...], list[int]] = {}
        for row, *setting in zip(own.index, own.code, *(varied[each] for each in varied)):
            rows.setdefault(tuple(setting), []).append(row)
        found = [Method(name, dict(zip(varied, values)), code) for code, *values in rows]
        for method, members in zip(_with_versions(found), rows.values()):
            label = method.label
            while label in methods:  # another method's own name may read like this label
                label += "'"
            methods[label] = method
            labels[members] = label
    return labels, methods


def _varied(parameters: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """The parameters that differ among one method's runs.

    A budget that goes with the instance, as when larger ones get longer, is one setting.
    """
    varied = [name for name in parameters if parameters[name].nunique(dropna=False) > 1]
    for budget in set(BUDGETS).intersection(varied):
        if parameters[budget].groupby(runs.instance).nunique(dropna=False).max() == 1:
            varied.remove(budget)
    return parameters[varied]


def _with_versions(methods: list[Method]) -> list[Method]:
    pieces = [tuple(method.settings.get(name) for name in _PIECES) for method in methods]
    codes: dict[tuple[Any, ...], set[str]] = {}
    for method, own in zip(methods, pieces):
        codes.setdefault(own, set()).add(method.code)
    return [
        method._replace(version=method.code[:6] or "unrecorded") if len(codes[own]) > 1 else method
        for method, own in zip(methods, pieces)
    ]
