"""One annealing chain, from a start to its best feasible solution."""

import math
from typing import NamedTuple

import numpy as np

from toplib.core.problems import TOP, Problem
from toplib.core.validate import Array, Routes
from toplib.runtime.rng import random_state
from toplib.runtime.run import Run
from toplib.search._lists import load_routes, routes_in, sites_on
from toplib.search.annealing import Work, anneal, keep_if_best
from toplib.search.pool import Notes, new_notes
from toplib.search.recreate import refill
from toplib.search.settings import ChainPrices, Tuning, as_record
from toplib.search.space import Space
from toplib.search.state import UNVISITED, as_routes, new_state, settle

BATCH = 500  # iterations at one temperature
SHORTEST = 0.25  # length is priced as if routes took at least this share of Tmax


class Solution(NamedTuple):
    """Routes as lists of customer sites, without their ends."""

    value: float  # the objective, negated for a TOP; infinite if nothing feasible was found
    routes: Routes
    met: Notes | None = None  # the routes that its chain met on the way


class Chain:
    """A solution under change, with the prices that guide it."""

    def __init__(
        self,
        instance: Problem,
        space: Space,
        routes: Routes,
        tuning: Tuning,
        *seed: int,
        hours: Array | None = None,
        ceiling: float = math.inf,
        noted: int = 0,
    ) -> None:
        """Start from `routes`. In an mTSP, the customers that they lack are inserted.

        `hours` are the sites' windows. Temperatures and prices follow the prizes up to `ceiling`.
        The last `noted` routes that fit are kept for the pool.
        """
        self.instance = instance
        self.space = space
        self.tuning = as_record(tuning)
        m = len(routes)
        n = len(space.sites)
        self.customers = n - 2 * m
        self.trial = new_state(space, m, hours)
        self.kept = new_state(space, m, hours)
        self.prizes = space.sites.prize[: self.customers]
        self.held = np.flatnonzero(self.prizes > ceiling)  # too large to be traded away
        self.day: float = getattr(instance, "limit", math.inf)  # the most that a route can use
        if hours is not None:
            last_closing = hours[: self.customers, 1].max()
            self.day = max(min(self.day, last_closing), 1e-9 * self.day)
        self.work = Work(
            queue=np.zeros(3 * n, np.uint32),
            keys=np.zeros(3 * n),
            order=np.zeros(n, np.uint32),
            sizes=np.zeros(m, int),
            spare_order=np.zeros(n, np.uint32),
            spare_sizes=np.zeros(m, int),
            rng=random_state(*seed),
            notes=new_notes(noted, self.customers),
        )
        self.prices = as_record(self._first_prices())
        load_routes(space, self.trial, routes)
        if not self.prices.optional:
            missing = np.setdiff1d(np.arange(self.customers, dtype=np.uint32), sites_on(routes))
            np.random.default_rng(seed).shuffle(missing)
            refill(space, self.trial, self.prices, missing, 1.0, self.tuning, self.work.rng)
        keep_if_best(space, self.trial, self.prices, self.work)
        settle(self.trial, self.trial, self.kept)
        self.reprice(first=True)

    def _first_prices(self) -> ChainPrices:
        instance = self.instance
        if not isinstance(instance, TOP):
            least, most = instance.stop_range
            return ChainPrices(
                minmax=instance.objective == "minmax",
                symmetric=instance.symmetric,
                may_idle=instance.may_idle,
                least_stops=least,
                most_stops=most,
            )
        unit = np.delete(self.prizes, self.held).sum() / self.customers
        if unit == 0:
            unit = self.prizes.mean() / 100 or 1.0
        if instance.windows is not None:  # Tmax is the end's window, and 2-opt would not help
            return ChainPrices(optional=True, symmetric=False, unit=unit)
        limit = instance.limit
        if instance.service_times is not None:
            limit *= 1 + 1e-15  # the checker adds in another order, and may find a hair less
        return ChainPrices(optional=True, symmetric=instance.symmetric, limit=limit, unit=unit)

    def reprice(self, first: bool = False) -> None:
        """Fit the prices to the present solution. The `first` time, set the steered fine too."""
        prices = self.prices
        tuning = self.tuning
        routes = self.kept.routes.view(np.ndarray)  # quicker to index than a record array
        total = float(routes["length"].sum())
        if prices.optional:
            # Routes of little or no length would make length so dear that they could never grow.
            used = max(int(np.count_nonzero(routes["stops"])), 1)
            total = max(total, SHORTEST * used * self.day)
            prize = routes["prize"].sum()
            if len(self.held):
                visited = self.kept.links.route[: self.customers] != UNVISITED
                prize = np.delete(np.where(visited, self.prizes, 0), self.held).sum()
            prices.rate = max(float(prize), prices.unit) / total
            prices.per_length = tuning.thrift * prices.rate
            if first:
                prices.per_excess = prices.rate
        elif first:
            prices.unit = prices.rate = self._typical_arc(total)
            prices.per_stop = 10 * prices.unit
        if prices.minmax:
            longest = min(prices.best, routes["length"].max())
            leeway = tuning.leeway * (prices.temperature or math.inf)  # 0 until cooling begins
            prices.limit = longest - min(longest * tuning.undercut, leeway)
            prices.per_excess = tuning.excess * len(routes)

    def _typical_arc(self, total: float) -> float:
        """A mean of the arcs, whose sum is `total`, that the longest do not sway. It is never 0."""
        arcs = self.kept.links.arc[: self.customers]
        if not self.instance.all_roads:  # the times that stand for no road are not typical
            matrix = self.space.matrix
            shortest_roads = matrix.min(axis=1, where=matrix > 0, initial=total)
            arcs = np.where(arcs < matrix.max(), arcs, np.median(shortest_roads))
        typical = np.minimum(arcs, np.quantile(arcs, 0.95)).mean()
        if typical == 0:
            typical = total / self.customers
        return typical or 1e-100

    def cool(self, run: Run, heat: float, floor: float, by_clock: bool) -> int:
        """Anneal from `heat` down, over the run's budget or until the objective meets `floor`.

        The temperature falls with the iterations, or `by_clock`. Returns the iterations made.
        """
        prices = self.prices
        total = run.budget(math.inf)
        done = 0
        while done < total and prices.best > floor and not run.over():
            size = int(min(BATCH, total - done))
            share = (done + size / 2) / total
            if by_clock:
                share = max(share, run.seconds / (run.seconds + run.remaining))
            prices.temperature = prices.unit * heat * (self.tuning.cold / heat) ** share
            best = prices.best
            anneal(self.space, self.trial, self.kept, prices, self.tuning, self.work, size)
            done += size
            self.reprice()
            if prices.best < best:
                run.record(done, abs(prices.best))
        return done

    def best(self) -> Solution:
        """The best feasible solution that the chain has met."""
        work = self.work
        return Solution(float(self.prices.best), as_routes(work.order, work.sizes), work.notes)

    def present(self) -> Routes:
        """The routes as they stand, feasible or not."""
        return routes_in(self.space, self.trial)
