"""The bound at one node of the tree: column generation, then rounds of strengthening."""

import math
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import compress
from typing import NamedTuple

import numpy as np

from toplib.core.validate import Array, Routes
from toplib.exact.highs import GaveUp
from toplib.exact.model import follow
from toplib.exact.proof import Proof
from toplib.runtime.run import Run
from toplib.top.bcp import separation
from toplib.top.bcp.dynamic_programme import ThesisPricer
from toplib.top.bcp.master import Master
from toplib.top.bcp.ng_pricer import EXACT, NgPricer, OutOfRoom
from toplib.top.bcp.rounding import round_solution
from toplib.top.bcp.rows import ArcRow, Row, as_paths

KEPT_COLUMNS = 600  # from one LP to the next
MOST_COLUMNS = 2500
CUTS_A_ROUND = 16
MOST_SUBSET_ROWS = 64  # a label has a bit for each
TAIL = 0.3  # column generation stops when it could gain at most this share of the gap
BOUND_EVERY = 60  # iterations between exact pricings at the root, which give early bounds
FIRST_SEARCH = 150  # iterations before better routes are sought, and again at each doubling
STALLS = 3  # stalled rounds before a node is branched on
PROGRESS = 0.03  # a round must close this share of the gap, or it counts as stalled


class Settings(NamedTuple):
    """The switches of branch-cut-and-price."""

    cuts: tuple[str, ...] = ("min_cut", "subset_row")
    pricing: str = "ng"
    steps: int = 200
    smoothing: float = 0.0  # has no effect
    fixing: bool = True
    exact: bool = True  # False trusts heuristic pricing, so its bounds prove nothing
    most_iterations: float = math.inf  # of column generation, in all
    search_effort: int = 0  # of each further search for better routes, as in `Proof.search`
    exhaustive: bool = False  # True cuts until no violated cut is found, however little it gains


@dataclass(eq=False)
class Node:
    """A part of the solutions: those that use allowed arcs, visit `forced` and meet `rows`."""

    bound: float
    allowed: Array
    forced: frozenset[int] = frozenset()
    rows: list[Row] = field(default_factory=list)
    cuts: list[Row] = field(default_factory=list)
    routes: Routes = field(default_factory=list)
    number: int = 0
    parent: int = -1
    decision: str = "root"


class Relaxation:
    """Solves nodes. `node.bound` is valid at every moment, so it may be interrupted anywhere."""

    def __init__(self, proof: Proof, run: Run, settings: Settings) -> None:
        self.proof = proof
        self.network = proof.network
        self.run = run
        self.settings = settings
        self.pricer: ThesisPricer | NgPricer
        if settings.pricing == "thesis":
            self.pricer = ThesisPricer(self.network, settings.steps)
        else:
            self.pricer = NgPricer(self.network)
        self.counts = Counter(dict.fromkeys(("iterations", "columns", *settings.cuts), 0))
        self.last: Master | None = None  # the LP that was solved last
        self.open_bound = -math.inf  # the greatest bound of the other open nodes, for the log
        self._best_route = math.inf  # the greatest value of a route in the last exact pricing
        self._searches = 0

    def solve(self, node: Node) -> Master | None:
        """Bound a node. Returns its LP if it must be branched on, or None if it is settled."""
        exact = node.parent < 0  # whether `master` comes from exact pricing, as the root's does
        master = self._generate(node, exact)
        stalls = 0
        while not self._settled(node):
            self._round(node, master)
            self._search_again()
            if exact:
                self._fix_arcs(node, master)
            whole = is_whole(master.flow())
            tightened = False
            if whole:
                tightened = self._offer_or_cut_off(node, master)
            elif stalls < STALLS or self.settings.exhaustive:
                tightened = self._strengthen(node, master)
            if tightened:
                before = master.value
                exact = False
                master = self._generate(node, exact)
                if before - master.value < PROGRESS * (before - self.proof.target):
                    stalls += 1
            elif not exact:
                exact = True
                master = self._generate(node, exact)
            elif whole:  # and feasible, so nothing here is better
                node.bound = self.proof.value
            else:
                return master
        self.record(node, master, "settled")
        return None

    def _settled(self, node: Node) -> bool:
        return node.bound < self.proof.target

    def new_master(self, node: Node, refunds: bool = False) -> Master:
        """The LP of a node, with those of its routes that it still allows."""
        master = Master(self.network, node.rows + node.cuts, node.forced, refunds)
        paths = as_paths(node.routes, master.end)
        padding = paths[:, :-1] == master.end
        allowed = (node.allowed[paths[:, :-1], paths[:, 1:]] | padding).all(axis=1)
        master.add(list(filter(self.pricer.admits, compress(node.routes, allowed))))
        return master

    def _generate(self, node: Node, exact: bool) -> Master:
        """Column generation. Unless `exact`, it prices exactly only if that may settle the node."""
        master = self.new_master(node)
        while True:
            if self.counts["iterations"] >= self.settings.most_iterations:
                raise GaveUp("The iterations ran out before a proof.")
            master.solve(self.run)
            if len(master.routes) > MOST_COLUMNS:
                node.routes = master.promising(MOST_COLUMNS // 3)
                master = self.new_master(node)
                continue
            self.counts["iterations"] += 1
            self.last = master
            try:
                added = self._add_columns(node, master, exact)
            except OutOfRoom:  # subset-row cuts multiply the labels, so give up the newer half
                if not any(row.family == "subset_row" for row in node.cuts):
                    raise
                node.cuts = node.cuts[: len(node.cuts) // 2]
                node.routes = master.promising(KEPT_COLUMNS)
                master = self.new_master(node)
                continue
            self.counts["columns"] += added
            self.record(node, master, "priced")
            if self._settled(node):
                return master
            if not added:
                if master.shortfall < 1e-7:
                    node.routes = master.promising(KEPT_COLUMNS)
                    return master
                master.raise_fine()

    def _add_columns(self, node: Node, master: Master, exact: bool) -> int:
        """Price at ever higher levels until one finds routes that matter; count them."""
        if not self.settings.exact:
            return self._price(node, master, (0, 1))
        levels = self.pricer.levels(exact or master.value < self.proof.target)
        if node.parent >= 0 or not exact:
            return self._price(node, master, levels, self._negligible_profit(master))
        if self.counts["iterations"] % BOUND_EVERY == 0 and not self.pricer.strained:
            with suppress(OutOfRoom):  # later duals may need fewer labels
                return self._price(node, master, (EXACT,))
        return self._price(node, master, levels)

    def _price(
        self, node: Node, master: Master, levels: tuple[int, ...], negligible: float = 0.0
    ) -> int:
        """Add the routes of the first level whose best profit is over `negligible`; count them."""
        duals = master.duals
        prices = master.prices(duals)
        trusted = EXACT if self.settings.exact else 1  # the level whose best route gives a bound
        for level in levels:
            routes, best = self.pricer.price(prices, node.allowed, duals[0], level, self.run)
            if level == trusted:
                node.bound = min(node.bound, master.lagrangian(duals, best))
                self._best_route = best
            added = master.add(routes, improving=True) if best > duals[0] + negligible else 0
            if added or self._settled(node):
                return added
        return 0

    def _negligible_profit(self, master: Master) -> float:
        """A reduced profit too small to change whether the node is settled or branched on."""
        gap = (master.value - self.proof.target) / self.network.instance.vehicles
        if self.settings.pricing == "thesis" or master.shortfall > 1e-7:
            return 0.0
        if gap < 0:  # the Lagrangian bound will be under the target too
            return -0.9 * gap
        return 0.0 if is_whole(master.flow()) else TAIL * gap

    def _round(self, node: Node, master: Master) -> None:
        """Offer routes rounded from the LP solution, unless they leave the search's region."""
        routes = [r for r in round_solution(self.network, *master.support()) if len(r) > 2]
        paths = as_paths(routes, master.end)
        if all(row.coefficients(paths).sum() >= row.low for row in _region(node)):
            self.proof.offer(routes)

    def _search_again(self) -> None:
        """The longer a proof takes, the more it would gain from better routes."""
        effort = self.settings.search_effort
        if effort and self.counts["iterations"] >= FIRST_SEARCH * 2**self._searches:
            self._searches += 1
            self.proof.search(self.run, effort + self._searches * effort // 4)

    def _offer_or_cut_off(self, node: Node, master: Master) -> bool:
        """Offer a whole LP solution; or, if rounded times let in too long a route, cut that off.

        Returns whether a row was added.
        """
        routes = follow(np.rint(master.flow()))
        long = [route for route in routes if not self.network.fits(route)]
        if not long:
            self.proof.offer(routes)
        for route in long:
            weights = np.zeros(node.allowed.shape, np.int8)
            weights[route[:-1], route[1:]] = 1
            node.rows = [*node.rows, ArcRow("path", weights, high=len(route) - 2)]
        return bool(long)

    def _strengthen(self, node: Node, master: Master) -> bool:
        """Forbid the LP's cycles or cut its solution off; return whether anything changed."""
        routes, weights = master.support()
        wanted = self.settings.cuts
        if self.pricer.forbid_cycles(routes):
            return True
        binding = master.binding()
        kept = [row for row in node.cuts if row in binding]
        new: list[Row] = []
        if "min_cut" in wanted:
            new += separation.min_cuts(master.flow())[: 2 * CUTS_A_ROUND]
        if "triangle" in wanted and isinstance(self.pricer, ThesisPricer):
            cliques = separation.triangle_cliques(routes, weights, self.pricer.ticks)
            new += cliques[: 2 * CUTS_A_ROUND]
        if "subset_row" in wanted and not self.pricer.strained:
            room = MOST_SUBSET_ROWS - sum(row.family == "subset_row" for row in kept)
            new += separation.subset_rows(routes, weights, self.network.n, min(room, CUTS_A_ROUND))
        self.counts.update(row.family for row in new)
        # A few slack cuts cost little. And dropped ones can return, so exhaustion might never come.
        if (len(node.cuts) <= 100 or self.settings.exhaustive) and "subset_row" not in wanted:
            kept = node.cuts
        node.cuts = kept + new
        return bool(new)

    def _fix_arcs(self, node: Node, master: Master) -> None:
        """After exact pricing, drop the arcs that would cost more than the gap."""
        if self.settings.fixing and self.settings.exact and isinstance(self.pricer, NgPricer):
            best = self._best_route + 1e-7 * master.scale
            needed = best - (master.lagrangian(master.duals, best) - self.proof.target)
            useful = self.pricer.useful_arcs(
                master.prices(master.duals), node.allowed, needed, self.run
            )
            self.counts["fixed_arcs"] += int(node.allowed.sum() - useful.sum())
            node.allowed = useful

    def record(self, node: Node, master: Master | None, event: str) -> None:
        """Add a row to the history."""
        if self.settings.exact and not _region(node):
            self.proof.tighten(max(node.bound, self.open_bound))
        self.run.record(
            self.counts["iterations"],
            self.proof.value,
            bound=self.proof.bound,
            node=node.number,
            parent=node.parent,
            lp=master.value if master else math.nan,
            cuts=len(node.cuts),
            decision=node.decision,
            node_bound=node.bound,
            event=event,
        )


def _region(node: Node) -> list[Row]:
    """The rows that confine the search to a neighbourhood, where its bounds are only local."""
    return [row for row in node.rows if row.family == "neighbourhood"]


def is_whole(values: Array) -> bool:
    """Whether all values are whole, within the LP's tolerance."""
    return bool(np.abs(values - np.rint(values)).max() < 1e-6)
