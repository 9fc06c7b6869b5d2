"""What the chains of one run share, where each starts, and what is kept of their results."""

import copy
import math
from collections.abc import Sequence

import numpy as np

from toplib.core.checker import InvalidSolution, check, stops, vehicles_of
from toplib.core.network import ROUNDING, Network
from toplib.core.problems import MTSP, TOP, Problem
from toplib.core.validate import Array, Routes
from toplib.runtime.features import MATRIX_POINTS
from toplib.runtime.run import Run
from toplib.search import pool, selection
from toplib.search._lists import sites_on, to_sites
from toplib.search.chain import Chain, Solution
from toplib.search.population import crossover, cut_short, scattered_start, split_tour, survivors
from toplib.search.sectors import balanced_sectors, has_sectors
from toplib.search.settings import Tuning
from toplib.search.space import needs_matrix, networks_of, new_space, site_hours
from toplib.search.stages import stage_scores

MOST_POINTS = 50_000
MOST_VEHICLES = 1000
ROUND = 4  # chains that start from the same population, and so can run at once
NOTHING = Solution(math.inf, [])  # nothing feasible was found


class Search:
    """What the chains of one run share: the space, the population and the best solution."""

    def __init__(self, instance: Problem, seed: int, tuning: Tuning) -> None:
        _require_size(instance)
        self.instance = instance
        self.seed = seed
        self.tuning = tuning
        self.is_top = isinstance(instance, TOP)
        self.several_starts = len(instance.starts) > 1
        if isinstance(instance, TOP):
            network = Network.reachable(instance, quick=True)
            useful = max(min(instance.vehicles, network.n - 2), 1)
        else:
            network = Network.of(instance, quick=True)
            useful = instance.fleet_range[1]
        self.vehicles = instance.vehicles if self.several_starts else useful
        self._use(network)
        self.best = Solution(0.0, [[] for _ in self.fleet]) if self.is_top else NOTHING
        self.population: list[Solution] = []
        self.initial: Routes | None = None

    def _use(self, network: Network) -> None:
        self.network = network
        self.fleet = networks_of(network, self.vehicles)
        self.space = new_space(network, self.vehicles)
        self.hours = site_hours(self.fleet)
        self.required = np.isin(network.points[1:-1], getattr(self.instance, "must_visit", []))
        prizes = network.prizes[1:-1]
        optional = prizes[~self.required]
        # A required stop is worth more than all the others together, and so is never traded away.
        prizes = np.where(self.required, 2 * optional.sum() or 1, prizes)
        self._set_prizes(prizes, optional.max(initial=0))

    def _set_prizes(self, prizes: Array, ceiling: float) -> None:
        self.prizes = prizes
        self.ceiling = ceiling
        self.pool = pool.Pool(prizes)
        self.space = self.space._replace(sites=self.space.sites.copy())
        self.space.sites.prize[: len(prizes)] = prizes
        self.floor = -prizes.sum() * (1 - ROUNDING)  # a chain stops at this value
        if isinstance(self.instance, MTSP):
            self.floor = _farthest_trip(self.fleet, self.instance)

    def start_from(self, routes: Routes) -> None:
        """Take feasible routes as the best so far, and as the start of the first chain."""
        instance = self.instance
        if isinstance(routes, str) or not isinstance(routes, Sequence):
            raise ValueError(f"initial must be a result or a list of routes, not {routes!r}")
        try:
            value = check(instance, routes)
        except InvalidSolution as error:
            raise InvalidSolution(f"initial is not feasible: {error}") from None
        if self.network.estimated:  # it may lack points that the routes reach by short cuts
            self._use(Network.of(instance, quick=True))
        driven = [route for route in routes if stops(instance, route)]
        self.initial = [[] for _ in self.fleet]
        for vehicle, route in zip(vehicles_of(instance, driven), driven):
            self.initial[vehicle] = to_sites(self.network.to_nodes(stops(instance, route)))
        self.best = self._scored(self.initial) if self.is_top else Solution(value, self.initial)

    @property
    def complete(self) -> bool:
        """Whether the best solution is proven optimal: it has every prize, or meets the floor."""
        if isinstance(self.instance, MTSP):
            return self.best.value <= self.floor and not self.network.estimated
        left_out = np.setdiff1d(self.instance.customers, self.network.points)
        unsure = self.network.estimated and self.instance.scores[left_out].any()
        return not unsure and not self.prizes[~self._visited(self.best.routes)].any()

    def _visited(self, routes: Routes) -> Array:
        return np.isin(np.arange(len(self.prizes)), sites_on(routes))

    def _scored(self, routes: Routes) -> Solution:
        return Solution(-float(self.prizes[self._visited(routes)].sum()), routes)

    def objective(self, value: float) -> float | None:
        """The objective behind the size of a solution's value; None if it must break a rule."""
        if not self.is_top:
            return value if value < self.network.no_road else None
        bonus = self.prizes[self.required].sum()
        if value < bonus * (1 - ROUNDING):  # a required stop is missing
            return None
        true_scores = self.network.prizes[1:-1][self.required].sum()
        return float(value - bonus + true_scores)

    def offer(self, routes: Routes) -> None:
        """Take a TOP's routes as the best if they score no less, on a sum with no rounding."""
        new = self.prizes[sites_on(routes)]
        old = self.prizes[sites_on(self.best.routes)]
        if math.fsum(np.r_[new, -old]) >= 0:
            self.best = self._scored(routes)

    def for_smaller_scores(self, ceiling: float, number: int) -> "Search":
        """A search from this one's best routes that is tuned to the scores up to `ceiling`."""
        routes = self.best.routes
        stage = copy.copy(self)
        stage._set_prizes(stage_scores(self.prizes, self._visited(routes), ceiling), ceiling)
        stage.seed += number
        stage.population = []
        stage.initial = routes
        stage.best = stage._scored(routes)
        return stage

    def to_points(self, sites: list[int], vehicle: int = 0) -> list[int]:
        """A vehicle's customers as a route of the instance's points."""
        return self.fleet[vehicle].to_points(self.to_nodes(sites))

    def to_nodes(self, sites: list[int]) -> list[int]:
        """A route's customers as a route of nodes."""
        return [0, *(site + 1 for site in sites), self.network.n - 1]

    def _chain(self, routes: Routes, tuning: Tuning, k: int) -> Chain:
        alike = self.is_top and self.vehicles > 1 and not self.several_starts
        pooled = alike and tuning.teams >= 1 and len(self.prizes) <= pool.MOST_CUSTOMERS
        return Chain(
            self.instance,
            self.space,
            routes,
            tuning,
            self.seed,
            k,
            hours=self.hours,
            ceiling=self.ceiling,
            noted=pool.NOTED if pooled else 0,
        )

    def _scatter(self, rng: np.random.Generator, kept: Routes) -> Routes:
        return scattered_start(self.network, self.vehicles, rng, kept, self.fleet, self.prizes)

    def new_chain(self, k: int, founder: bool) -> tuple[Chain, float]:
        """Chain number `k` and its first temperature. A founder starts from nothing."""
        instance = self.instance
        tuning = self.tuning
        rng = np.random.default_rng([self.seed, k])
        if k == 0 and self.initial is not None:
            return self._chain(self.initial, tuning, k), tuning.warm
        if founder or len(self.population) < 2:
            routes = self._from_nothing(rng)
            heat = tuning.hot
        else:
            routes = self._child(k, rng)
            heat = tuning.warm
        many = tuning.reselect * self.vehicles < len(self.prizes) <= selection.MOST_CUSTOMERS
        if isinstance(instance, TOP) and instance.windows is None and many:
            routes = selection.reselected(self.space, routes, instance.limit, tuning, rng)
        return self._chain(routes, tuning, k), heat

    def _from_nothing(self, rng: np.random.Generator) -> Routes:
        instance = self.instance
        if isinstance(instance, TOP):
            return self._scatter(rng, kept=[])
        if has_sectors(instance) and rng.random() < self.tuning.sectors:
            routes = balanced_sectors(self.network, self.space, self.vehicles, self.tuning, rng)
            if routes:
                return routes
        return split_tour(instance, self.space, self.vehicles, self.tuning, rng)

    def _child(self, k: int, rng: np.random.Generator) -> Routes:
        if self.pool.routes and k % ROUND == 0:  # the pool remembers, so one chain at a time
            known = (solution.routes for solution in self.population)
            return self.pool.team(self.vehicles, int(self.tuning.teams), known, rng)
        mother, father = rng.choice(len(self.population), 2, replace=False)
        routes = crossover(
            self.population[mother], self.population[father], rng, self.several_starts
        )
        if self.is_top and rng.random() < self.tuning.mutation:
            return self._scatter(rng, kept=routes[:-1])
        return routes

    def finishing_chain(self, k: int) -> Chain:
        """The last chain starts from the best, at prices that follow the true objective closely.

        It picks up what the others pass over to stay flexible, such as very small prizes.
        """
        tuning = self.tuning
        strict = tuning._replace(thrift=1e-6, cold=tuning.cold / 100, excess=30 * tuning.excess)
        chain = self._chain(self.best.routes, strict, k)
        if self.is_top:
            chain.prices.per_excess *= 100  # begin with Tmax as good as hard
        return chain

    def run_chain(
        self, k: int, chains: int, run: Run, iterations: float, seconds: float | None
    ) -> tuple[Solution, int, Run]:
        """Run one chain on its share of the budget; return its best, iterations and log."""
        own = run.subrun(iterations=None if iterations == math.inf else int(iterations))
        if seconds is not None:
            own.time_limit = min(seconds, run.remaining)
        if k > 0 and run.remaining == 0:
            return NOTHING, 0, own
        if k == chains - 1 and self.population:
            chain = self.finishing_chain(k)
            heat = 3 * self.tuning.cold
        else:
            chain, heat = self.new_chain(k, founder=k < self._population_size(0, chains))
        made = chain.cool(own, heat, self.floor, by_clock=seconds is not None)
        best = chain.best()
        if chains == 1 and isinstance(self.instance, TOP) and self.hours is None:
            # A chain fills its routes too full at first, and a short one may end in that state.
            cut = self._scored(cut_short(self.fleet, chain.present(), self.instance.limit))
            if cut.value < best.value:
                best = cut
        return best, made, own

    def _checked(self, solution: Solution) -> Solution:
        """A solution less what the checker, which adds in another order, finds a hair too long."""
        if not self.is_top:
            return solution
        routes = [
            to_sites(own.trimmed(self.to_nodes(route)))
            for own, route in zip(self.fleet, solution.routes)
        ]
        return solution if routes == solution.routes else self._scored(routes)

    def absorb(self, solution: Solution, launched: int, chains: int) -> None:
        """Offer a chain's result to the population, and the routes that it met to the pool."""
        if solution.value < self.best.value:
            checked = self._checked(solution)
            if checked.value < self.best.value:
                self.best = checked
        if chains > 1 and solution.met:
            self.pool.add(solution.met)
            size = self._population_size(launched, chains)
            self.population = survivors([*self.population, solution], size)

    def _population_size(self, launched: int, chains: int) -> int:
        """The population shrinks as the budget runs out, so the last chains refine the best."""
        first = max(2, min(self.tuning.population, int(self.tuning.founders * chains)))
        shrunk = 1 + round(first * (chains - launched) / max(chains - first, 1))
        return max(2, min(first, shrunk))


def _require_size(instance: Problem) -> None:
    most = MATRIX_POINTS if needs_matrix(instance) else MOST_POINTS
    if instance.n > most:
        kind = " with a matrix, ATT or GEO distances" if most == MATRIX_POINTS else ""
        raise ValueError(f"{instance.n:,} points are over the search's limit of {most:,}{kind}")
    useful = instance.vehicles if len(instance.starts) > 1 else min(instance.vehicles, instance.n)
    if useful > MOST_VEHICLES:
        raise ValueError(f"{instance.vehicles:,} vehicles are over the limit of {MOST_VEHICLES:,}")


def _farthest_trip(fleet: list[Network], mtsp: MTSP) -> float:
    """A lower bound on the longest route: someone must reach the farthest customer."""
    if mtsp.objective == "minsum":
        return 0.0
    trips = np.min([(own.from_start + own.to_end)[1:-1] for own in set(fleet)], axis=0)
    return float(trips.max()) * (1 + 2e-15)
