"""The cases of a result: a map, a Tmax and a fleet, from the parameters or from the report."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import toplib
from toplib import datasets
from toplib.core import validate
from toplib.course.paper import Entry, Job, Paper, listed
from toplib.runtime.features import require_rules, require_size
from toplib.top.backtracking.tree import VARIANTS

MOST_PANELS = 8  # in a figure


class Case(NamedTuple):
    """A map with a Tmax and a fleet."""

    instance: str
    map: str
    key: str  # "p1" to "p7" for Chao's maps, and else a map's fingerprint
    points: int
    tmax: float
    vehicles: int
    top: Any  # an instance on the map, or None without its file

    def load(self) -> toplib.TOP:
        """The instance with this Tmax and fleet."""
        return self.top.replace(tmax=self.tmax, vehicles=self.vehicles)

    def work(self, stage: str) -> tuple[Any, ...]:
        """What a stage's time depends on. A listing is the same for every fleet."""
        return self.key, self.tmax, stage, None if stage in VARIANTS else self.vehicles


def report_rows(paper: Paper) -> dict[tuple[str, float, int], dict[str, Any]]:
    """The rows of the report's Tables 3 to 14, by map, Tmax and fleet."""
    if "report rows" not in paper.memory:
        rows = paper.published("backtracking_tables").to_dict("records")
        by_case = {(row["instance"][:2], row["tmax"], row["vehicles"]): row for row in rows}
        paper.memory["report rows"] = by_case
    return paper.memory["report rows"]


def report_names(paper: Paper, tables: Iterable[int] = range(3, 15)) -> list[str]:
    """The instances of some of the report's tables."""
    return [row["instance"] for row in report_rows(paper).values() if row["table"] in tables]


def find_cases(
    job: Job, paper: Paper, instances: Any, reading: Any, default: list[str] | None = None
) -> tuple[list[Case], list[str]]:
    """As `cases_of`, for the parameter `instances`, or else `default`, or else the report's 71."""
    if listed(instances):
        return cases_of(paper, job.instances(instances, reading))
    return cases_of(paper, job.benchmarks(default or report_names(paper)))


def any_tmax(reading: Any, tmax: Any) -> Any:
    """The keywords for a file whose own Tmax, which it then need not have, gives way to `tmax`."""
    if listed(tmax) and isinstance(reading, dict | None):
        return {"tmax": 0} | (reading or {})
    return reading


def cases_of(paper: Paper, entries: Iterable[Entry]) -> tuple[list[Case], list[str]]:
    """The cases of some entries, and the labels of those that have neither a file nor a row."""
    rows = {row["instance"]: row for row in report_rows(paper).values()}
    chao = set(datasets.names("chao"))
    cases = []
    absent = []
    for label, instance, benchmark in entries:
        top: Any = instance
        if top is not None:
            require_rules(top, "backtracking")
            require_size(top, "backtracking")
            size = top.n, top.tmax, top.vehicles
        elif benchmark in rows:
            size = rows[benchmark]["nodes"], rows[benchmark]["tmax"], rows[benchmark]["vehicles"]
        else:
            absent.append(label)
            continue
        if benchmark in chao:
            name = key = benchmark[:2]
        else:
            name, key = label, top.replace(tmax=0, vehicles=1).fingerprint
        cases.append(Case(label, name, key, *size, top))
    return _named_apart(cases), absent


def _named_apart(cases: list[Case]) -> list[Case]:
    """Give each map one name, which no other map has. Chao's maps keep theirs."""
    names = {case.key: case.map for case in cases if case.map == case.key}
    for case in cases:
        if case.key not in names:
            taken = case.map in names.values()
            names[case.key] = f"{case.map} ({len(names) + 1})" if taken else case.map
    return [case._replace(map=names[case.key]) for case in cases]


def chosen(variants: Any) -> list[str]:
    """The parameter `variants`, checked and in the report's order."""
    names = [validate.choice("variants", name, VARIANTS) for name in listed(variants)]
    if not names:
        raise ValueError("variants must name at least one of 'bt', 'cbj' and 'fc'")
    return [name for name in VARIANTS if name in names]


def _numbers(value: Any) -> list[Any]:
    """A list of numbers from a list, or from text such as "5, 7.5" or "range(5, 20, 3)"."""
    if isinstance(value, str) and re.fullmatch(r"range\(\d+(, *[1-9]\d*){0,2}\)", value.strip()):
        return list(range(*map(int, re.findall(r"\d+", value)))) or [value]
    items = listed(value)
    return [float(x) if re.fullmatch(r"\d+\.?\d*", str(x)) else x for x in items]


def varied(cases: list[Case], tmax: Any = None, vehicles: Any = None) -> list[Case]:
    """Each case with each of some Tmax and fleets in place of its own, and none twice."""
    limits = [validate.number("tmax", each) for each in _numbers(tmax)]
    fleets = [validate.whole("vehicles", each, 1) for each in _numbers(vehicles)]
    found: dict[tuple[Any, ...], Case] = {}
    for case in cases:
        for limit in limits or [case.tmax]:
            for fleet in fleets or [case.vehicles]:
                new = case._replace(tmax=limit, vehicles=fleet)
                found.setdefault(new.work("combine"), new)
    return list(found.values())


def along_tmax(cases: list[Case], tmax: Any, vehicles: Any) -> list[Case]:
    """Cases for a curve against Tmax. A map that has only one Tmax goes up to it in fifths."""
    if _numbers(tmax):
        return varied(cases, tmax, vehicles)
    spread = []
    for case in cases:
        alone = all(other.tmax == case.tmax for other in cases if other.key == case.key)
        fifths = [round(case.tmax * step / 5, 9) for step in range(1, 5)]
        spread += varied([case], [*fifths, case.tmax] if alone else None)
    return varied(spread, vehicles=vehicles)


def along_vehicles(cases: list[Case], tmax: Any, vehicles: Any) -> list[Case]:
    """Cases for a curve against the fleet: by default its own, and 2, 3 and 4 vehicles."""
    if _numbers(vehicles):
        return varied(cases, tmax, vehicles)
    return varied([*varied(cases, vehicles=[2, 3, 4]), *cases], tmax)


def first_panels(cases: list[Case], *fields: str) -> tuple[list[Case], str]:
    """The cases that fit in a figure whose panels differ in some fields, and `on_panels`."""
    panel_of = [tuple(getattr(case, field) for field in fields) for case in cases]
    panels = list(dict.fromkeys(panel_of))
    kept = [case for case, panel in zip(cases, panel_of) if panel in panels[:MOST_PANELS]]
    return kept, on_panels(len(panels))


def on_panels(count: int) -> str:
    """A sentence, if a figure has no room for so many panels."""
    if count <= MOST_PANELS:
        return ""
    return f"Only the first {MOST_PANELS} of {count} cases are drawn."


def tell_controls(job: Job, cases: list[Case], tmax: Any, vehicles: Any) -> None:
    """Put the sliders that were left to the instances where the instances are."""
    if cases and not listed(tmax):
        job.chose(tmax=sorted({case.tmax for case in cases}))
    if cases and not listed(vehicles):
        job.chose(vehicles=sorted({case.vehicles for case in cases}))
