"""The two sides of a proof: the best routes so far, and a bound that nothing can beat."""

import math
from typing import cast

import numpy as np

from toplib.core.checker import InvalidSolution, check, stops
from toplib.core.network import ROUNDING, Network
from toplib.core.problems import TOP
from toplib.core.validate import Array, Routes
from toplib.exact.grain import next_score, score_step, time_grain
from toplib.runtime.run import Outcome, Run

LENGTH_TOLERANCE = 1e-9  # of an mTSP's bound, relative to its objective
TOO_FINE = (
    "No better routes were found, but the {} differ too finely for their size to carry a proof "
    "within the LP's tolerances. The bound allows for that. For a proof, {}."
)


class Proof:
    """Routes of nodes and a bound, which only ever move towards each other."""

    def __init__(self, network: Network) -> None:
        instance = network.instance
        self.network = network
        self.maximise = isinstance(instance, TOP)
        self.routes: Routes = []
        self.value = math.inf  # the objective of `routes`
        self.bound = self.step = self.slack = 0.0
        if isinstance(instance, TOP):
            # Scores move in steps, so a bound rounds down to one. `slack` covers LP tolerances.
            self.step = score_step(network.prizes)
            self.slack = 1e-6 * (network.prizes.max() or 1)
            can_go_straight = instance.windows is None or network.fits([0, network.n - 1])
            # Unless visiting nobody is a solution, there may be none at all.
            self.value = 0.0 if can_go_straight and not instance.must_visit else -math.inf
            self.bound = float(network.prizes.sum())
            self.tighten(knapsack_bound(network))

    def offer(self, routes: Routes) -> bool:
        """Keep routes if they are the best so far; return whether they are feasible."""
        routes = [route for route in routes if len(route) > 2]
        if not routes and self.value == -math.inf:
            return False
        try:
            value = check(self.network.instance, [self.network.to_points(r) for r in routes])
        except InvalidSolution:
            return False
        better = value > self.value if self.maximise else value < self.value
        if better:
            self.routes = routes
            self.value = value
        return True

    def search(self, run: Run, effort: int, share: float = 0.25) -> None:
        """Offer the routes that "search" finds in `effort` iterations for each node."""
        from toplib.search.method import solve

        own = run.subrun(seed=effort, iterations=max(effort * self.network.n, 2000), share=share)
        instance = self.network.instance
        self.offer([self.network.to_nodes(stops(instance, r)) for r in solve(instance, own).routes])

    def tighten(self, bound: float) -> None:
        """Take a new bound if it is better."""
        if not self.maximise:
            self.bound = max(self.bound, min(bound, self.value))
        elif bound < math.inf:
            if self.step:
                bound = self.step * math.floor((bound + self.slack) / self.step)
            self.bound = min(self.bound, max(bound, self.value))

    @property
    def target(self) -> float:
        """In a TOP, the least score that would be an improvement."""
        return self.value + max(self.step - self.slack, self.slack / 10)

    @property
    def closed(self) -> bool:
        """Whether nothing is left to search, as far as the LP's tolerances can tell."""
        if self.maximise:
            return self.bound < self.target
        return self.bound >= self.value * (1 - LENGTH_TOLERANCE)

    def outcome(self, stats: dict[str, object], message: str = "") -> Outcome:
        """The routes and a bound that holds in spite of tolerances, as a method's answer."""
        if self.value == -math.inf:
            message = f"No routes that obey the rules were found. {message}"
            return Outcome([], None, stats, message, failure="unknown")
        routes = [self.network.to_points(route) for route in self.routes]
        bound = self._safe_score() if self.maximise else self._safe_length()
        if bound == self.value:
            return Outcome(routes, bound, stats)
        if not self.closed:
            return Outcome(routes, bound, stats, message)
        if self.maximise:
            message = TOO_FINE.format(
                "scores", "round them to five digits of the largest, or use method='backtracking'"
            )
        else:
            message = TOO_FINE.format("distances", "bring the longest nearer to the rest")
        return Outcome(routes, bound, stats, message, provable=False)

    def _safe_score(self) -> float:
        """A TOP's bound, raised by what the LP's tolerances could hide."""
        prizes = self.network.prizes
        if self.step:
            return self.value if self.closed else float(self.bound)
        bound = max(self.bound, self.target) + self.slack
        left_over = np.delete(prizes, [node for route in self.routes for node in route])
        if not left_over.any() or bound < next_score(prizes, self.value):
            return self.value
        return max(min(bound, float(prizes.sum()) * (1 + 1e-15)), self.value * (1 + 1e-15))

    def _safe_length(self) -> float:
        """An mTSP's bound, lowered by what the LP's tolerances could hide."""
        doubt = 2 * LENGTH_TOLERANCE * self.value
        if self.closed and doubt < time_grain(self.network.travel) / 2:
            return self.value
        return max(float(self.bound) - doubt, 0.0)


def usable_arcs(network: Network) -> Array:
    """The arcs that some route within Tmax can use, as a mask."""
    limit = cast(TOP, network.instance).limit
    through = network.from_start[:, None] + network.travel + network.to_end
    usable = through <= limit + ROUNDING * limit
    usable[:, 0] = usable[-1] = False
    np.fill_diagonal(usable, False)
    usable[0, -1] = True
    return usable


def knapsack_bound(network: Network) -> float:
    """Fill the fleet's time with the customers, each at half its cheapest arcs in and out."""
    top = cast(TOP, network.instance)
    times = np.where(usable_arcs(network), network.travel, 2 * top.limit)
    prizes = network.prizes[1:-1]
    weights = (times.min(axis=0) + times.min(axis=1))[1:-1] / 2 + 1e-100
    order = np.argsort(-prizes / weights)
    weights = weights[order]
    room = top.vehicles * top.limit * (1 + 1e-12) - (weights.cumsum() - weights)  # before each
    return float(prizes[order] @ np.clip(room / weights, 0, 1))
