"""The methods of the literature, with their results on benchmarks and where those come from."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import pandas as pd

from toplib import datasets
from toplib.core import validate
from toplib.study._benchmarks import published_table
from toplib.study._wording import some

_HAMMAMI = "Hammami et al. (2020)"
_KARABULUT = "Karabulut and Tasgetiren (2020)"
_SANTINI = "Santini's public spreadsheets"
_THESIS = "Pacheco Valencia (2019), Table 4.1, with no limit on a route's stops"
_FOR_GRASP = (
    ' To compare with our GRASP, run "grasp" as one of the methods. To compare with its paper, set'
    " `mine` to your function in grasp.ipynb, which adds it to Table I."
)


class Report(NamedTuple):
    """What one method was reported to do on one family of benchmarks.

    Attributes:
        paper: The work that describes it.
        source: Where we have its figures from.
        results: By case, any of `best`, `mean` and `seconds`. `set_seconds` is the mean over all
            the cases of a set.
    """

    method: str
    family: str
    paper: str
    source: str
    results: pd.DataFrame
    machine: str = ""


@cache
def _reports() -> list[Report]:
    reports = []
    chao = published_table("chao_heuristics")
    about = published_table("chao_heuristics_methods").set_index("method")
    for method, row in about.iterrows():
        seconds = [row[f"{name[:2]}_seconds"] for name in chao.index]
        results = pd.DataFrame({"best": chao[method], "set_seconds": seconds})
        reports.append(Report(method, "chao", row.paper, _HAMMAMI, results, row.machine))
    for method in ("PSOiA", "PMA", "HALNS"):
        results = _columns("dang", method, best="_best", mean="_mean")
        reports.append(Report(method, "dang", about.paper[method], _HAMMAMI, results))

    depot = datasets.reference_table("oplib").set_index("instance").depot_score
    for method, paper in (("EA4OP", "Kobeaga et al. (2018)"), ("ALNS", "Santini")):
        results = _columns("oplib", method, best="")
        results["best"] -= depot  # which the papers count, and no objective here does
        source = f"{_SANTINI}, less the depot's score"
        reports.append(Report(method, "oplib", paper, source, results))
    for method, paper in (("ILS", "Vansteenwegen et al. (2009)"), ("I3CH", "Hu and Lim (2014)")):
        results = _columns("toptw", method, best="")
        reports.append(Report(method, "toptw", paper, _KARABULUT, results))
    results = _columns("toptw", "ES", mean="_mean")
    reports.append(Report("ES", "toptw", _KARABULUT, _KARABULUT, results))
    results = published_table("two_phase_table4_1").two_phase_cost.to_frame("best")
    return [*reports, Report("Two-phase", "free", _THESIS, _THESIS, results)]


def _columns(family: str, method: str, **endings: str) -> pd.DataFrame:
    table = published_table(f"{family}_heuristics")
    endings["seconds"] = "_seconds"
    return pd.DataFrame({name: table[method.lower() + end] for name, end in endings.items()})


def reports_on(wanted: str | Iterable[str] | None, cases: pd.Series) -> dict[str, list[Report]]:
    """For each wanted method, its reports that cover some of these cases, under their labels.

    "all" stands for every method that has any.
    """
    names = [wanted] if isinstance(wanted, str) else list(wanted or ())
    known = {_bare(report.method): report.method for report in _reports()} if names else {}
    found: dict[str, list[Report]] = {}
    for name in names:
        if name != "all" and _bare(name) not in known:
            hint = validate.suggestion(str(name), known.values())
            if "grasp" in _bare(name):
                hint = _FOR_GRASP
            raise ValueError(
                f"there is no published method {name!r}.{hint} We hold {', '.join(known.values())}."
            )
        for method in known.values() if name == "all" else [known[_bare(name)]]:
            covering = [_on(report, cases) for report in _reports() if report.method == method]
            covering = [report for report in covering if len(report.results)]
            if covering or name != "all":
                found[method] = covering
    return found


def _bare(name: object) -> str:
    return str(name).casefold().replace("_", "-")


def _on(report: Report, cases: pd.Series) -> Report:
    """A report with the rows of these cases alone."""
    names = {label: case.name for label, case in cases.dropna().items() if case[0] == report.family}
    whole = report.results
    results = whole.reindex(list(names.values())).set_axis(list(names))
    if "set_seconds" in whole:  # such a mean says nothing of a part of its set
        lacking = {name[:2] for name in whole.index.difference(list(names.values()))}
        is_whole = [name[:2] not in lacking for name in names.values()]
        results["set_seconds"] = results.set_seconds.where(pd.Series(is_whole, list(names), bool))
    values = list(results.columns.intersection(["best", "mean"]))
    return report._replace(results=results.dropna(subset=values, how="all"))


def citations(reports: dict[str, list[Report]]) -> list[str]:
    """Sentences that cite the methods, and say how far they can be compared."""
    cited: dict[str, dict[str, list[str]]] = {}
    for method, own in reports.items():
        for report in own:
            cited.setdefault(report.source, {}).setdefault(report.paper, []).append(method)
    sentences = []
    for source, works in cited.items():
        methods = {work: some(dict.fromkeys(names), 9) for work, names in works.items()}
        listed = "; ".join(f"{names}, by {work}" for work, names in methods.items())
        origin = "" if list(works) == [source] else f" Their figures are from {source}."
        sentences.append(f"Published: {listed}.{origin}")
    if cited:
        sentences.append("They ran on other machines, with other budgets and numbers of runs.")
    if absent := [method for method, own in reports.items() if not own]:
        sentences.append(f"We hold no published result of {some(absent)} on these instances.")
    return sentences


def machines(reports: dict[str, list[Report]]) -> list[str]:
    """A sentence on what the published seconds were measured on, where that is known."""
    methods: dict[str, list[str]] = {}
    for method, own in reports.items():
        for machine in {report.machine for report in own} - {""}:
            methods.setdefault(machine, []).append(method)
    listed = "; ".join(f"{some(names, 9)} on {machine}" for machine, names in methods.items())
    return [f"The machines: {listed}."] if methods else []
