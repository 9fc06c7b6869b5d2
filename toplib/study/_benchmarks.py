"""Which benchmark an instance is, if any, and the best value that is known for it."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import pandas as pd

from toplib import datasets
from toplib.core.problems import Problem
from toplib.course.files import packaged_root
from toplib.datasets.chao import FLEETS
from toplib.datasets.files import catalogue, table_rows

_PROBLEMS = dict.fromkeys(("chao", "dang", "oplib", "toptw"), "TOP") | {"minmax": "minmax"}
_SETS = {
    "dang": "Dang",
    "oplib": "OPLib",
    "minmax": "min-max mTSP",
    "bounded": "mTSP with limits on stops",
    "free": "min-sum mTSP",
    "tsp": "TSPLIB",
}
_UNDER_A_BOUND = ("pr76/5", "pr152/5")  # Table 4.1 quotes values that no routes can have


class Case(NamedTuple):
    """A benchmark. Its name ends in its fleet, as "c101/2" does, where its file leaves that open.

    The families "bounded" and "free" are the cases of Pacheco Valencia's Table 4.1, with and
    without their limits on a route's stops.
    """

    family: str
    name: str

    @property
    def problem(self) -> str:
        """One of "TOP", "minsum" and "minmax"."""
        return _PROBLEMS.get(self.family, "minsum")

    @property
    def group(self) -> str:
        """The set under which papers report it."""
        if self.family == "toptw":
            return "Cordeau" if self.name.startswith("pr") else "Solomon"
        return _SETS.get(self.family, self.name[:2])

    @property
    def best_known(self) -> float | None:
        """The best published value."""
        return _values().get(self)

    @property
    def bound(self) -> float | None:
        """A value that is proven not to be beaten."""
        return self.best_known if self.family == "tsp" else _chao_bounds().get(self.name)

    def rounding(self, value: float) -> float:
        """How far a published value may lie from the one that it was rounded from."""
        if self.family in ("bounded", "free"):  # to six digits, and at most two decimals
            return max(0.005, 0.5 * 10 ** (len(str(int(value))) - 6))
        return 0.005 if self.family == "minmax" else 0


@cache
def published_table(name: str) -> pd.DataFrame:
    """A table of data/published/ by the names of its cases. It is shared, so do not change it."""
    table = pd.read_csv(packaged_root() / "data" / "published" / f"{name}.csv")
    return _by_case(table) if "instance" in table else table


def _by_case(table: pd.DataFrame) -> pd.DataFrame:
    names = table.instance
    for fleet in table.columns.intersection(["vehicles", "salesmen"]):
        names = names + "/" + table[fleet].astype(str)
    return table.set_index(names.rename("case"))


@cache
def _values() -> dict[Case, float | None]:
    """Every benchmark, with its best-known value."""
    columns = {
        family: _by_case(datasets.reference_table(family)).best_known
        for family in ("chao", "dang", "oplib", "toptw")
    }
    columns["minmax"] = _by_case(datasets.reference_table("mtsp_minmax")).best_known
    columns["tsp"] = _by_case(datasets.reference_table("tsplib")).optimal_tour_length
    columns["bounded"] = published_table("two_phase_table4_1").best_known_bounded
    values: dict[Case, float | None] = {
        Case(family, name): float(value)
        for family, column in columns.items()
        for name, value in column.items()
    }
    values |= {Case("free", name): None for name in columns["bounded"].index}
    return values | {Case("bounded", name): None for name in _UNDER_A_BOUND}


@cache
def _chao_bounds() -> dict[str, float]:
    return _by_case(datasets.reference_table("chao")).upper_bound.dropna().to_dict()


def instances_of(case: Case) -> list[Problem]:
    """The instances that are this benchmark, from its file."""
    name, _, fleet = case.name.partition("/")
    instance = datasets.load(name)
    if case.family == "tsp":
        spellings = [instance, instance.replace(rounding="tsplib")]
        return [each for each in spellings if datasets.best_known(each) is not None]
    if case.family == "bounded":
        row = published_table("two_phase_table4_1").loc[case.name]
        limits = {"min_stops": int(row.min_stops), "max_stops": int(row.max_stops)}
        return [instance.replace(vehicles=int(fleet), **limits)]
    if case.family == "minmax":
        return [instance.replace(vehicles=int(fleet), objective="minmax")]
    return [instance.replace(vehicles=int(fleet))] if fleet else [instance]


def fingerprints(file: str | None = None) -> Iterator[tuple[str, Case]]:
    """The fingerprint of every benchmark whose file is on this machine, or of those of one file."""
    for case in _values():
        name = case.name.partition("/")[0]
        if file in (None, name) and datasets.available(name):
            yield from ((instance.fingerprint, case) for instance in instances_of(case))


@cache
def _listed() -> dict[str, list[Case]]:
    """The benchmarks by their fingerprints, so that stored runs need no benchmark file."""
    cases: dict[str, list[Case]] = {}
    for row in table_rows("fingerprints"):
        cases.setdefault(row["fingerprint"], []).append(Case(row["family"], row["case"]))
    return cases


def by_fingerprint(fingerprint: str, label: str) -> Case | None:
    """The benchmark that has this fingerprint, under whatever label."""
    if cases := _listed().get(fingerprint):
        return next((case for case in cases if case.name == label), cases[0])
    file, _ = spelt(label)
    if file and catalogue()[file].dataset == "tsplib":  # the list lacks some of these
        return dict(fingerprints(file)).get(fingerprint)
    return None


@cache
def _files() -> dict[str, str]:
    return {_bare(name): name for name in catalogue()}


def _bare(name: str) -> str:
    return re.sub(r"[\W_]+", ".", name.casefold())


def spelt(label: str) -> tuple[str | None, int | None]:
    """The file and the fleet that a label such as "data/P4_2_a.txt" or "eil51-m3" names."""
    label = re.sub(r"(?i)(\.(txt|dat|top|a?tsp|oplib|csv|in|gz))+$", "", label)
    if file := _files().get(_bare(re.split(r"[/\\]", label)[-1])):
        return file, None
    with_fleet = re.fullmatch(r"(?i)(?:.*[/\\])?(.+?)[/ _-]+(?:m=?)?(\d{1,3})", label)
    if with_fleet and (file := _files().get(_bare(with_fleet[1]))):
        leaves_fleet_open = catalogue()[file].dataset in ("tsplib", "toptw")
        if leaves_fleet_open:
            return file, int(with_fleet[2])
    return None, None


def by_name(
    file: str, vehicles: float | None, tmax: float | None, problem: str | None
) -> Case | None:
    """The benchmark that another program's row names, unless the row's other cells deny it."""
    family = catalogue()[file].dataset
    if family in ("tsplib", "toptw"):
        families = {"TOP": "toptw", "minmax": "minmax", "minsum": "free"}
        case = Case(families.get(problem or "", ""), f"{file}/{vehicles or 0:g}")
        return case if case in _values() else None
    own_fleet, own_tmax = FLEETS.get(file, (1, None))
    if family == "dang":  # as in "bier127_gen1_m2"
        own_fleet = int(file[-1])
    if vehicles not in (None, own_fleet) or (tmax and own_tmax and abs(tmax - own_tmax) > 0.051):
        return None
    return Case(family, file)
