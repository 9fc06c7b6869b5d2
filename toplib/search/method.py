"""`method="search"`: rounds of annealing chains, the later ones started from children."""

import math
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from toplib.core.checker import check, fault
from toplib.core.fleet import whole_fleet
from toplib.core.problems import TOP, Problem
from toplib.core.validate import Routes
from toplib.runtime.features import EXACT_POINTS
from toplib.runtime.run import Outcome, Run
from toplib.runtime.stopwatch import share_clock
from toplib.search import tiny
from toplib.search._lists import to_sites
from toplib.search._roads import has_few_roads
from toplib.search.chain import Solution
from toplib.search.ensemble import MOST_POINTS, MOST_VEHICLES, ROUND, Search
from toplib.search.settings import tuning_for
from toplib.search.stages import ceilings

__all__ = ["MOST_POINTS", "MOST_VEHICLES", "Search", "solve"]

STATS = ("iterations", "chains")
SPEED = 250_000  # iterations a second, roughly; it only sets how many chains share a time limit
MOST_CHAINS = 120  # a larger budget makes them longer


def solve(
    instance: Problem, run: Run, *, initial: Any = None, tuning: Mapping[str, float] | None = None
) -> Outcome:
    """Search for `iterations` ruins and repairs, shared among the chains.

    Args:
        initial: A result or feasible routes to start from. The outcome is never worse.
        tuning: Fields of `toplib.search.settings.Tuning` to change.
    """
    search = Search(instance, run.seed, tuning_for(instance, tuning))
    if initial is not None:
        search.start_from(initial)
    c = search.network.n - 2
    outright = tiny.best_routes(search.fleet) if c <= tiny.MOST_CUSTOMERS else None
    if outright:
        counts = 0, 0
        sites = [to_sites(route) for route in outright]
        proven = not search.network.estimated
    else:
        each = 4000 if has_few_roads(instance) else 1000  # iterations for a customer
        usual = max(min(each * c, 200_000), 100 * c, 20_000)
        counts = _in_stages(search, run, run.budget(usual))
        sites = search.best.routes
        proven = search.complete
    routes = _in_standard_form(search, sites)
    stats = dict(zip(STATS, counts))
    if broken := _broken_rule(instance, routes):
        message = f"No routes that obey the rules were found: {broken}. {_advice(instance)}"
        return Outcome([], None, stats, message, failure="unknown")
    return Outcome(routes, check(instance, routes) if proven else None, stats)


def _advice(instance: Problem) -> str:
    """What to try when the search has found no routes."""
    if isinstance(instance, TOP) and len(instance.starts) == 1 and instance.n <= EXACT_POINTS:
        return "Try method='mip', which finds some or proves that there are none."
    return "There may be none. Try more iterations, or relax a rule."


def _broken_rule(instance: Problem, routes: Routes) -> str:
    """The rules that the search may fail to keep: windows, required stops, an mTSP's roads."""
    if isinstance(instance, TOP):
        if instance.windows is not None and not routes and not whole_fleet(instance, []):
            return "none to the end keeps the time windows"
        missing = sorted(set(instance.must_visit).difference(*routes))
        if missing:
            names = ", ".join(map(instance.mention, missing[:10]))
            return f"the best that were tried leave out required stops ({names})"
    elif not instance.all_roads:
        for route in routes:
            if words := fault(instance, route):
                return f"the best that was tried {words}"
    return ""


def _in_stages(search: Search, run: Run, total: float) -> tuple[int, int]:
    """Evolve once for each size of scores, which is usually once; count iterations and chains."""
    stages = ceilings(search.prizes[~search.required])
    done = launched = 0
    left = 1.0  # the share of the budget that is not yet spent
    for number, (ceiling, share) in enumerate(stages):
        stage = search
        if number > 0:
            if search.complete or run.remaining == 0 or done >= total:
                break
            stage = search.for_smaller_scores(ceiling, number)
        part = 1.0 if number == len(stages) - 1 else share / left
        own = run.subrun(share=part)
        own.workers = run.workers
        if len(stages) == 1:
            own.progress = run.progress
        made, chains = _evolve(stage, own, float(np.ceil(part * (total - done))))
        if number > 0:
            search.offer(stage.best.routes)
            own.log.clear()  # its objective was not the true one
            own.record(made, abs(search.best.value))
        for row in own.log:
            row["objective"] = search.objective(row["objective"])
        own.log = [row for row in own.log if row["objective"] is not None]
        _merge_log(run, own, done, search.is_top)
        done += made
        launched += chains
        left -= share
    objective = search.objective(abs(search.best.value))
    if objective is not None:
        run.record(done, objective)
    return done, launched


def _evolve(search: Search, run: Run, total: float) -> tuple[int, int]:
    """Share `total` iterations, or the time, among chains; count the iterations and the chains."""
    c = search.network.n - 2
    threads = min(run.workers, ROUND)
    speed = SPEED if search.hours is None else SPEED / 2
    by_clock = run.time_limit is not None and total > 2 * speed * threads * run.time_limit
    planned = speed * threads * run.remaining if by_clock else total
    shortest = max(search.tuning.chain * c * max(1, c / 1000), 4000)  # large maps need depth
    chains = min(int(planned / shortest), MOST_CHAINS)
    if chains <= ROUND:  # too few for a population
        chains = 1
    done = launched = 0
    with ThreadPoolExecutor(threads, initializer=share_clock()) as pool:
        run_all = pool.map if threads > 1 else map
        while launched < chains:
            # The last chain starts from the best of all the others, and so runs alone.
            size = max(min(ROUND, chains - launched - 1), 1)
            waves = math.ceil((chains - launched) / threads)
            seconds = run.remaining / waves if by_clock else None

            def work(k: int, seconds: float | None = seconds) -> tuple[Solution, int, Run]:
                iterations = np.ceil((total - k) / chains)  # the first chains take the remainder
                return search.run_chain(k, chains, run, iterations, seconds)

            # The whole round ends before any of its results changes the population.
            for solution, made, own in list(run_all(work, range(launched, launched + size))):
                _merge_log(run, own, done, search.is_top)
                done += made
                launched += 1
                search.absorb(solution, launched, chains)
            if search.best.value <= search.floor or run.over(done / total):
                break
    return done, launched


def _in_standard_form(search: Search, routes: Routes) -> Routes:
    """Routes as points, in an order and a direction that do not depend on how they were found."""
    reversible = search.instance.symmetric and search.instance.windows is None
    found = {}  # by their lowest site
    for vehicle, (network, sites) in enumerate(zip(search.fleet, routes)):
        if not sites:
            continue
        closed = network.points[0] == network.points[-1]
        backwards = reversible and closed and sites[0] > sites[-1]
        if backwards and network.fits(search.to_nodes(sites[::-1])):
            sites = sites[::-1]
        found[min(sites)] = search.to_points(sites, vehicle)
    order = found if search.several_starts else sorted(found)
    return [found[site] for site in order]


def _merge_log(run: Run, own: Run, offset: int, maximise: bool) -> None:
    """Add to the run's history those of a chain's records that beat all before them."""
    sign = 1 if maximise else -1
    for row in own.log:
        seconds = row["seconds"] + own.began - run.began
        if run.log:
            last = run.log[-1]
            if sign * row["objective"] <= sign * last["objective"]:
                continue
            seconds = max(seconds, last["seconds"])
        run.log.append(row | {"iteration": row["iteration"] + offset, "seconds": seconds})
