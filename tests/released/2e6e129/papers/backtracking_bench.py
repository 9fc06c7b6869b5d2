"""The one place where the backtracking notebook gets a time: stored, measured once, or foreseen."""

import math
import re
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from threading import Event
from typing import Any, NamedTuple

import pandas as pd
from backtracking_foresight import (
    Stopped,
    combinations,
    combining_megabytes,
    combining_work,
    foresee_listing,
)

import toplib
from toplib.core import validate
from toplib.core.network import Network
from toplib.course.paper import Paper, listed
from toplib.runtime.features import require_rules, require_size
from toplib.runtime.run import Run
from toplib.top.backtracking import combination, timing, tree
from toplib.top.backtracking.listing import list_routes

MEMORY_MB = 128  # the most for a list of routes that is to be combined
PATIENCE = 3  # a run that was foreseen wrongly is given up after this many time limits
YARDSTICK = "p5.3.f"  # built in; its seconds for each unit of work turn counts into estimates
COUNTS = ("routes", "combinations", "best_score")


class Case(NamedTuple):
    """A map with a Tmax and a fleet."""

    instance: str
    map: str
    key: str  # "p2", "p3", "p5" or "p7" for the report's maps, and else a map's fingerprint
    points: int
    tmax: float
    vehicles: int
    top: Any  # an instance on the map, or None without its file

    def load(self) -> toplib.TOP:
        """The instance with this Tmax and fleet."""
        return self.top.replace(tmax=self.tmax, vehicles=self.vehicles)

    def work(self, stage: str) -> tuple[Any, ...]:
        """What a stage's time depends on. A listing is the same for every fleet."""
        return self.key, self.tmax, stage, self.vehicles if stage == "combine" else None


class Timing(NamedTuple):
    """One stage of one case."""

    source: str  # "stored", "fresh", "estimate", "no file" or "waiting"
    seconds: float = math.nan
    checks: float = math.nan
    routes: float = math.nan
    best_score: float = math.nan
    counted: bool = False  # whether the routes were counted, and not estimated


class Results(NamedTuple):
    """A row for each case, the stages that were asked for, and the instances that have no row."""

    rows: pd.DataFrame
    stages: list[str]
    absent: list[str]


class Overrun(Exception):
    """A run took far longer than was foreseen."""


class Bench:
    """The report's rows, our stored timings, and all that has been timed since it was made."""

    def __init__(self, paper: Paper) -> None:
        self.paper = paper
        self.published = paper.published("backtracking_tables").set_index("instance")
        self.stored = paper.results("backtracking_kernels").set_index("instance")
        self._printed: dict[tuple[Any, ...], dict[str, Any]] = {}
        self._stored: dict[tuple[Any, ...], Timing] = {}
        self._fresh: dict[tuple[Any, ...], Timing] = {}
        self._foreseen: dict[tuple[Any, ...], Timing] = {}
        self._outlasted: dict[tuple[Any, ...], float] = {}  # seconds, of runs that were given up
        self._reported: dict[str, Case] = {}
        runs = self.stored.to_dict("index")
        for name, row in self.published.to_dict("index").items():
            case = Case(name, name[:2], name[:2], row["nodes"], row["tmax"], row["vehicles"], None)
            self._reported[name] = case
            self._printed[case.key, case.tmax, case.vehicles] = row
            self._keep_stored(case, runs[name])

    def _keep_stored(self, case: Case, run: dict[str, Any]) -> None:
        """The stored runs time a listing once for each fleet. The least stands for all."""
        for stage in (*tree.VARIANTS, "combine"):
            counts = run.get(f"{stage}_checks", math.nan), run["routes"], run["best_score"]
            new = Timing("stored", run[f"{stage}_s"], *counts, counted=True)
            if new.seconds <= self._stored.get(case.work(stage), new).seconds:
                self._stored[case.work(stage)] = new

    def cases(self, sources: Iterable[Any], reading: Any) -> tuple[list[Case], list[str]]:
        """The cases of some names or files, and the names that cannot be had."""
        cases, absent, labels = [], [], {}
        for source in sources:
            try:
                case = self._case(source, reading)
            except toplib.datasets.MissingData:
                absent.append(str(source))
                continue
            if case.key not in labels:
                taken = case.map in labels.values()
                labels[case.key] = f"{case.map} ({len(labels) + 1})" if taken else case.map
            cases.append(case._replace(map=labels[case.key]))
        return cases, absent

    def _case(self, source: Any, reading: Any) -> Case:
        in_report = isinstance(source, str) and source in self._reported
        if in_report and not self.paper.at_hand(source):
            return self._reported[source]
        try:
            top = self.paper.load(source, reading)
        except toplib.datasets.MissingData:
            raise
        except ValueError as error:
            raise ValueError(f"instances: {error}") from None
        if not isinstance(top, toplib.TOP):
            raise ValueError(f"instances must have scores and a Tmax, and {source} has none")
        require_rules(top, "backtracking")
        require_size(top, "backtracking")
        name, key = top.name or "unnamed", self._key(top)
        label = key if key in self._report_maps else re.sub(r"^(p\d)\.\d\.\w$", r"\1", name)
        return Case(name, label, key, top.n, top.tmax, top.vehicles, top)

    @property
    def _report_maps(self) -> dict[str, Case]:
        return {case.key: case for case in self._reported.values()}

    def _key(self, top: toplib.TOP) -> str:
        """A map is one of the report's only if it gives the fingerprint of a stored run."""
        for key, case in self._report_maps.items():
            if case.points == top.n:
                fingerprint = case._replace(top=top).load().fingerprint
                if fingerprint == self.stored.fingerprint[case.instance]:
                    return key
        return top.replace(tmax=0, vehicles=1).fingerprint

    def measure(
        self,
        job: Any,
        cases: list[Case],
        absent: list[str],
        stages: list[str],
        timings: str,
        time_limit: float,
    ) -> Iterator[Results]:
        """Time the stages of each case, small Tmax first, and yield the results as they grow."""
        validate.choice("timings", timings, ("stored", "fresh"))
        time_limit = validate.number("time_limit", time_limit)
        tasks = [(case, stage) for case in sorted(cases, key=lambda c: c.tmax) for stage in stages]
        found: dict[tuple[Any, ...], Timing] = {}
        shown = time.monotonic()
        for done, (case, stage) in enumerate(tasks):
            job.progress(done / len(tasks))
            if time.monotonic() > shown + 0.7 and not job.stop.is_set():
                yield Results(self._table(cases, stages, found), stages, absent)
                shown = time.monotonic()
            try:
                found[case.work(stage)] = self._timing(case, stage, timings, time_limit, job.stop)
            except Stopped:
                continue  # the stored and the finished ones are still to be had
        yield Results(self._table(cases, stages, found), stages, absent)

    def _timing(self, case: Case, stage: str, timings: str, limit: float, stop: Event) -> Timing:
        work = case.work(stage)
        if timings == "stored" and work in self._stored:
            return self._stored[work]
        if case.top is None:
            return Timing("no file")
        if stage == "combine":
            listing = self._timing(case, "fc", timings, limit, stop)
            guess = Timing("estimate", routes=listing.routes, counted=listing.counted)
            units = combining_work(guess.routes, case.vehicles)
            megabytes = combining_megabytes(guess.routes, case.vehicles, case.points)
            possible = listing.counted and megabytes <= MEMORY_MB
        else:
            guess = self._foresee(case, stage, stop)
            units, possible = guess.checks, True
        seconds = max(units * self._pace(stage, timings, stop), self._outlasted.get(work, 0))
        if possible and seconds <= limit:
            patience = max(PATIENCE * limit, 1)
            try:
                return self._run_once(case, stage, stop, patience)
            except Overrun:
                seconds = self._outlasted[work] = patience
        return guess._replace(seconds=seconds)

    def _foresee(self, case: Case, variant: str, stop: Event) -> Timing:
        if case.work(variant) not in self._foreseen:
            if stop.is_set():
                raise Stopped
            checks, routes = foresee_listing(Network.of(case.load()), variant, stop)
            self._foreseen[case.work(variant)] = Timing("estimate", checks=checks, routes=routes)
        return self._foreseen[case.work(variant)]

    def _pace(self, stage: str, timings: str, stop: Event) -> float:
        """The seconds for a check, or for a combination."""
        case = self._reported[YARDSTICK]._replace(top=toplib.load(YARDSTICK))
        known = self._stored[case.work(stage)]
        units = combining_work(known.routes, case.vehicles) if stage == "combine" else known.checks
        if timings == "fresh":
            known = self._run_once(case, stage, stop, math.inf)
        return known.seconds / units

    def _run_once(self, case: Case, stage: str, stop: Event, patience: float) -> Timing:
        if case.work(stage) not in self._fresh:
            if stop.is_set():
                raise Stopped
            run = _time_combining if stage == "combine" else partial(_time_listing, stage)
            self._fresh[case.work(stage)] = run(case.load(), stop, patience)
        return self._fresh[case.work(stage)]

    def _table(self, cases: list[Case], stages: list[str], found: dict[Any, Timing]) -> Any:
        rows = []
        for case in cases:
            ours = {stage: found.get(case.work(stage), Timing("waiting")) for stage in stages}
            printed = self._printed.get((case.key, case.tmax, case.vehicles), {})
            rows.append(_row(case, ours, printed))
        return pd.DataFrame(rows)


def _row(case: Case, ours: dict[str, Timing], printed: dict[str, Any]) -> dict[str, Any]:
    row = case._asdict() | {"table": printed.get("table", math.nan)}
    del row["top"]
    for stage, each in ours.items():
        row[f"{stage}_s"] = each.seconds
        row[f"{stage}_s_published"] = printed.get(f"{stage}_s", math.nan)
        row[f"{stage}_source"] = each.source
        if stage != "combine":
            row[f"{stage}_checks"] = each.checks
    known = [each.routes for each in ours.values() if not math.isnan(each.routes)]
    counted = [each.routes for each in ours.values() if each.counted]
    routes = (counted or known or [math.nan])[-1]
    row["routes"], row["routes_estimated"] = routes, bool(known) and not counted
    row["combinations"] = combinations(routes, case.vehicles) if known else math.nan
    row["best_score"] = ours["combine"].best_score if "combine" in ours else math.nan
    return row | {f"{count}_published": printed.get(count, math.nan) for count in COUNTS}


def _time_listing(variant: str, top: toplib.TOP, stop: Event, patience: float) -> Timing:
    """As `timing.time_listing`, but it can be stopped. The routes are counted and not kept."""
    network, which = Network.of(top), list(tree.VARIANTS).index(variant)
    state = tree.new_tree(network.n)
    repeat = partial(timing.list_again, which, network.travel, network.to_end, top.limit, state)
    seconds = _least_seconds(repeat, stop, patience)
    checks, routes = state.counts[[tree.CHECKS, tree.ROUTES]].tolist()
    return Timing("fresh", seconds, checks, routes, counted=True)


def _time_combining(top: toplib.TOP, stop: Event, patience: float) -> Timing:
    """As `timing.time_combination`, but it can be stopped."""
    network = Network.of(top)
    listing = list_routes(network, top.limit, Run(stop=stop))
    if listing.stopped_by:
        raise Stopped if stop.is_set() else Overrun
    prizes = network.prizes[listing.nodes]
    choice, _, sets = combination.new_choice(listing.sets, prizes, top.vehicles, prune=False)
    choice.counts[combination.DEPTH] = -1
    repeat = partial(timing.combine_again, sets, prizes, not top.triangle_inequality, choice)
    seconds = _least_seconds(repeat, stop, patience)
    return Timing("fresh", seconds, math.nan, len(listing), choice.best_score[0], counted=True)


def _least_seconds(repeat: Callable[[int], int], stop: Event, patience: float) -> float:
    """A kernel's time, measured as the stored ones were, with a look at Stop between batches."""
    repeat(0)  # compiles it, which is not on the clock
    deadline = time.monotonic() + patience

    def watched(runs: int) -> int:
        if stop.is_set():
            raise Stopped
        if time.monotonic() > deadline:
            raise Overrun
        return repeat(runs)

    return timing._least_seconds(watched, rounds=5, budget=0.05)


def chosen(variants: Any) -> list[str]:
    """The parameter `variants`, checked and in the report's order."""
    names = [validate.choice("variants", name, tree.VARIANTS) for name in listed(variants)]
    if not names:
        raise ValueError("variants must name at least one of 'bt', 'cbj' and 'fc'")
    return [name for name in tree.VARIANTS if name in names]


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
