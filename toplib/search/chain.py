"""One annealing chain, from a start to its best feasible solution."""

import math
from typing import NamedTuple

import numpy as np

from toplib.core.problems import TOP, Problem
from toplib.core.validate import Array, Routes
from toplib.runtime.rng import random_state
from toplib.runtime.run import Run
from toplib.search.annealing import Work, anneal, keep_if_best
from toplib.search.pool import Notes, new_notes
from toplib.search.recreate import refill
from toplib.search.settings import ChainPrices, Tuning, as_record
from toplib.search.space import Space
from toplib.search.state import UNVISITED, as_routes, load, new_state, settle, unload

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
        self.instance, self.space, self.tuning = instance, space, as_record(tuning)
        m, n = len(routes), len(space.sites)
        self.customers = n - 2 * m
        self.trial, self.kept = new_state(space, m, hours), new_state(space, m, hours)
        self.prizes = space.sites["prize"][: self.customers]
        self.held = np.flatnonzero(self.prizes > ceiling)
        self.day: float = getattr(instance, "limit", math.inf)  # the most that a route can use
        if hours is not None:
            self.day = max(min(self.day, hours[: self.customers, 1].max()), 1e-9 * self.day)
        (order, spare_order), (sizes, spare_sizes) = (
            np.zeros((2, n), np.uint32),
            np.zeros((2, m), int),
        )
        queue, keys = np.zeros(3 * n, np.uint32), np.zeros(3 * n)
        rng, notes = random_state(*seed), new_notes(noted, self.customers)
        self.work = Work(queue, keys, order, sizes, spare_order, spare_sizes, rng, notes)
        self.prices = as_record(self._first_prices())
        visited = np.array([site for route in routes for site in route], np.uint32)
        load(space, self.trial, visited, np.array([len(route) for route in routes]))
        if not self.prices.optional:
            missing = np.setdiff1d(np.arange(self.customers, dtype=np.uint32), visited)
            np.random.default_rng(seed).shuffle(missing)
            refill(space, self.trial, self.prices, missing, 1.0, self.tuning, self.work.rng)
        keep_if_best(space, self.trial, self.prices, self.work)
        settle(self.trial, self.trial, self.kept)
        self.reprice(first=True)

    def _first_prices(self) -> ChainPrices:
        instance = self.instance
        if isinstance(instance, TOP):
            unit = float(np.delete(self.prizes, self.held).sum() / self.customers)
            unit = unit or float(self.prizes.mean()) / 100 or 1.0
            # With service times the checker adds in another order, and may find a hair less.
            limit = instance.limit * (1 + 1e-15 * (instance.service_times is not None))
            if instance.windows is not None:  # Tmax is the end's window, and 2-opt would not help
                return ChainPrices(True, symmetric=False, unit=unit)
            return ChainPrices(True, symmetric=instance.symmetric, limit=limit, unit=unit)
        least, most = instance.stop_range
        minmax = instance.objective == "minmax"
        return ChainPrices(False, minmax, instance.symmetric, instance.may_idle, least, most)

    def reprice(self, first: bool = False) -> None:
        """Fit the prices to the present solution."""
        prices, tuning, routes = self.prices, self.tuning, self.kept.routes.view(np.ndarray)
        total = float(routes["length"].sum())
        if prices.optional:
            # Routes of little or no length would make length so dear that they could never grow.
            used = int(np.count_nonzero(routes["stops"])) or 1
            total, prize = max(total, SHORTEST * used * self.day), float(routes["prize"].sum())
            if len(self.held):
                visited = self.kept.links["route"][: self.customers] != UNVISITED
                prize = float(np.delete(self.prizes * visited, self.held).sum())
            prices.rate = max(prize, prices.unit) / total
            prices.per_length = tuning.thrift * prices.rate
            prices.per_excess = prices.rate if first else prices.per_excess
            return
        if first:
            arcs = self.kept.links["arc"][: self.customers]
            if not self.instance.all_roads:  # the times that stand for no road are not typical
                arcs = np.where(
                    arcs < self.space.matrix.max(),
                    arcs,
                    np.median(
                        self.space.matrix.min(axis=1, where=self.space.matrix > 0, initial=total)
                    ),
                )
            typical = np.minimum(arcs, np.quantile(arcs, 0.95)).mean() or total / self.customers
            prices.unit = prices.rate = typical = typical or 1e-100
            prices.per_stop = 10 * typical
        if prices.minmax:
            longest = min(prices.best, float(routes["length"].max()))
            leeway = tuning.leeway * (prices.temperature or math.inf)
            prices.limit = longest - min(longest * tuning.undercut, leeway)
            prices.per_excess = tuning.excess * len(routes)

    def cool(self, run: Run, heat: float, floor: float, by_clock: bool) -> int:
        """Anneal from `heat` down, over the run's budget or until the objective meets `floor`.

        The temperature falls with the iterations, or `by_clock`. Returns the iterations made.
        """
        done, total, cold = 0, run.budget(math.inf), self.tuning.cold
        while done < total and self.prices.best > floor and not run.over():
            size = int(min(BATCH, total - done))
            share = (done + size / 2) / total
            if by_clock:
                share = max(share, run.seconds / (run.seconds + run.remaining))
            self.prices.temperature = self.prices.unit * heat * (cold / heat) ** share
            best = self.prices.best
            anneal(self.space, self.trial, self.kept, self.prices, self.tuning, self.work, size)
            done += size
            self.reprice()
            if self.prices.best < best:
                run.record(done, abs(self.prices.best))
        return done

    def best(self) -> Solution:
        """The best feasible solution that the chain has met."""
        work = self.work
        return Solution(float(self.prices.best), as_routes(work.order, work.sizes), work.notes)

    def present(self) -> Routes:
        """The routes as they stand, feasible or not."""
        unload(self.space, self.trial, self.work.spare_order, self.work.spare_sizes)
        return as_routes(self.work.spare_order, self.work.spare_sizes)
