"""Pricing by bidirectional labelling, with neighbourhoods that grow where cycles appear."""

import itertools
from typing import cast

import numpy as np

from toplib.core.network import ROUNDING, Network
from toplib.core.problems import TOP
from toplib.core.validate import Array, Routes
from toplib.exact.highs import GaveUp, check_time
from toplib.runtime.run import Run
from toplib.top.bcp import _crowds
from toplib.top.bcp import labelling as lab
from toplib.top.bcp.queue import new_queue
from toplib.top.bcp.rows import Prices

NEIGHBOURS = 6  # in a neighbourhood at first; at most 64 fit
SPARSE_ARCS = 10  # the short arcs are this many out of each node and into it
FIRST_ROOM = 4099  # labels at a node; rows of 4096 would compete for the same lines of the cache
MOST_LABELS = 4_000_000  # room for one side, at 76 bytes a label
LEVELS = ((1, 0.15), (1, 0.12), (32, 0.02), (2**31, 0))  # `Rules.width`, and blur in mean gains
REUSE = -1
EXACT = len(LEVELS) - 1
LONGEST_CYCLE = 8  # that is forbidden
MOST_NEIGHBOURS = 12  # longer memories cost more labels than they are worth
WORK = 3_000_000  # between looks at the clock
CHEAP = 8  # batches of that work in one exact pricing
HEAVY = 30
THINNINGS = 120  # of the fronts, in Tmax
COLUMNS = 40  # from one pricing


class OutOfRoom(GaveUp):
    """Pricing needs more labels than it may hold."""


class NgPricer:
    """Heuristic levels keep few labels, the first two on short arcs only. The last is exact.

    The level `REUSE` makes no labels. It joins the paths of the last thorough labelling at the
    new prices, which finds most routes once the duals move little.
    """

    def __init__(self, network: Network) -> None:
        n = network.n
        self.network = network
        self.limit = cast(TOP, network.instance).limit * (1 + ROUNDING)
        self.room = FIRST_ROOM
        self.neighbours = np.zeros((n, 64), np.uint16)
        self.bit = np.zeros((n, n), np.uint64)
        apart = np.minimum(network.travel, network.travel.T)
        self._together = _crowds.together(network, self.limit)
        close = self._together | (apart < self.limit / 500)  # or cycles cost nothing
        for i in range(1, n - 1):
            others = [v for v in 1 + np.argsort(apart[i, 1:-1], kind="stable") if v != i]
            for rank, v in enumerate(others):
                if rank < NEIGHBOURS or close[i, v]:
                    self._remember(i, v)
        swapped = np.r_[n - 1, 1 : n - 1, 0]
        self._swap_ends = np.ix_(swapped, swapped)
        self._stores: dict[tuple[bool, bool], list[Array]] = {}
        self._kept: list[lab.Side] = []  # the sides of the last thorough labelling
        self._batches = self._exact_batches = 0  # of `WORK`: so far, and in the last exact pricing

    def _mirror(self, matrix: Array) -> Array:
        """A matrix of arcs as a route from the end to the start sees it."""
        return matrix[self._swap_ends].T

    def _remember(self, i: int, v: int) -> int:
        """Put v in i's neighbourhood if it is new and there is room; count the addition."""
        size = np.count_nonzero(self.bit[i])
        if self.bit[i, v] or size == 64:
            return 0
        self.neighbours[i, size] = v
        self.bit[i, v] = 1 << int(size)
        return 1

    def forbid_cycles(self, routes: Routes) -> int:
        """Let the nodes inside each short cycle remember its ends; count the additions."""
        added = 0
        for v, cycle in itertools.chain(*map(_cycles, routes)):
            forgetful = [u for u in cycle if not self.bit[u, v]]
            sizes = np.count_nonzero(self.bit[forgetful], axis=1)
            if len(cycle) <= LONGEST_CYCLE and (sizes < MOST_NEIGHBOURS).all():
                added += sum(self._remember(u, v) for u in cycle)
        if added:
            self._kept = []  # its paths may hold those cycles
        return added

    def admits(self, route: list[int]) -> bool:
        """Whether a route forgets each customer before it returns to it."""
        return not any(self.bit[cycle, v].all() for v, cycle in _cycles(route))

    @property
    def strained(self) -> bool:
        """Whether exact pricing has become so slow that more subset-row cuts would not pay."""
        return self._exact_batches > HEAVY

    def levels(self, exactly: bool) -> tuple[int, ...]:
        """The levels to try in turn. While exact pricing is cheap, it replaces the middle ones."""
        if self._exact_batches <= CHEAP:
            return (REUSE, EXACT) if self._kept else (0, 1, EXACT)
        first = REUSE if self._kept else 0
        return (first, 1, 2, EXACT) if exactly else (first, 1)

    def price(
        self, prices: Prices, allowed: Array, threshold: float, level: int, run: Run
    ) -> tuple[Routes, float]:
        """Routes worth more than `threshold`, and the best value; exact on the last level."""
        rules = self._rules(prices, max(level, 0))
        thorough = level >= 2
        arcs = allowed if thorough else self._short_arcs(prices, allowed)
        if level == REUSE:
            if len(self._kept) == 1:  # its paths are driven in both directions
                allowed = allowed & self._mirror(allowed)
            gains = np.where(allowed, prices.gains, -np.inf)
            for side, own in zip(self._kept, (gains.T, gains)):
                side.gains[:] = own
                lab.revalue(rules, side)
            return self._join(rules, self._kept, arcs, threshold, run)
        mirrored = all(
            np.array_equal(self._mirror(matrix)[:-1, 1:], matrix[:-1, 1:])
            for matrix in (self.network.travel, prices.gains, arcs)
        )
        before = self._batches
        if thorough:
            self._kept = []  # their stores are about to be overwritten
        try:
            sides = self._halves(rules, prices, arcs, run, 1 if mirrored else 2, thorough)
        finally:
            if level == EXACT:
                self._exact_batches = self._batches - before
        if thorough:
            self._kept = sides
        return self._join(rules, sides, arcs, threshold, run)

    def _join(
        self, rules: lab.Rules, sides: list[lab.Side], allowed: Array, threshold: float, run: Run
    ) -> tuple[Routes, float]:
        """The best routes of a path from each side. A single side serves as its own mirror."""
        ahead, back = sides[0], sides[-1]
        end = self.network.n - 1
        source = 0 if ahead is back else end  # of the back side
        best = np.zeros(end, lab.JOIN).view(np.recarray)
        best["value"] = threshold
        node = 0
        while node < end:
            check_time(run)
            node = lab.join_all(rules, ahead, back, source, allowed, best, node, WORK)
        joins = best.tolist()
        routes = []
        for i in np.argsort(-best["value"], kind="stable")[:COLUMNS].tolist():
            value, label, j, other = joins[i]
            if value > threshold:
                routes.append([0, *_trail(ahead, i, label)[::-1], *_trail(back, j, other), end])
        return routes, float(best["value"].max())

    def useful_arcs(self, prices: Prices, allowed: Array, needed: float, run: Run) -> Array:
        """Reduced-cost fixing: the allowed arcs that lie on some route worth at least `needed`."""
        rules = self._rules(prices, EXACT)
        before = self._batches
        try:
            ahead, back = self._halves(rules, prices, allowed, run, 2, keep=False)
        except OutOfRoom:
            return allowed
        enough = self._batches + 9 * (self._batches - before) + 60  # more would not pay
        for side, other in ((ahead, back), (back, ahead)):
            if not self._spread(rules, side, self.limit, other, needed, run, enough):
                return allowed
        useful = allowed.copy()
        for node in range(self.network.n - 1):
            check_time(run)
            lab.drop_arcs(ahead, back, self.limit, needed, node, useful)
        return useful

    def _short_arcs(self, prices: Prices, allowed: Array) -> Array:
        """The allowed arcs at either end, and those to and from the nearest customers of worth."""
        times = np.where(allowed, self.network.travel, np.inf)
        worthwhile = np.diag(prices.gains) > 1e-11 * self.network.prizes.max()
        rank = min(SPARSE_ARCS, len(times) - 1)
        out = np.partition(np.where(worthwhile, times, np.inf), rank, axis=1)[:, rank, None]
        into = np.partition(np.where(worthwhile[:, None], times, np.inf), rank, axis=0)[rank]
        short = (times <= out) | (times <= into)
        short[0] = short[:, -1] = True
        return allowed & short

    def _rules(self, prices: Prices, level: int) -> lab.Rules:
        member, remembers = np.zeros((2, self.network.n), np.uint64)
        penalty = np.zeros(64)
        for k, (row, dual) in enumerate(sorted(prices.subsets, key=lambda pair: -pair[1])):
            member[row.members] |= np.uint64(1 << k)
            remembers[row.memory] |= np.uint64(1 << k)
            penalty[k] = dual
        width, blur = LEVELS[level]
        tabled = np.uint64(2**lab.TABLED - 1 if level else 0)  # level 0 compares no memories
        return lab.Rules(
            self.neighbours,
            self.bit,
            member,
            remembers,
            penalty,
            self.limit,
            width,
            blur * np.diag(prices.gains).clip(0).mean(),
            np.bitwise_or.reduce(self.bit, axis=1) & tabled,
        )

    def _halves(
        self, rules: lab.Rules, prices: Prices, allowed: Array, run: Run, count: int, keep: bool
    ) -> list[lab.Side]:
        """The labels up to half of Tmax from the start and, if `count` is 2, from the end."""
        while True:
            sides = [self._new_side(prices, allowed, k == 1, keep) for k in range(count)]
            if all(self._spread(rules, s, self.limit / 2, s, -np.inf, run) for s in sides):
                return sides
            most = min(MOST_LABELS // self.network.n, 100_000)
            if self.room >= most:
                raise OutOfRoom(f"Pricing ran out of room for its labels: {self._cause()}.")
            self.room = min(4 * self.room, most)
            self._stores = {}

    def _cause(self) -> str:
        """Why there are so many labels."""
        crowd = self._together.sum(axis=1).max()
        if crowd > MOST_NEIGHBOURS:
            return f"{crowd} points are almost no time apart; try method='mip'"
        return "the routes are too long"

    def _new_side(self, prices: Prices, allowed: Array, backward: bool, keep: bool) -> lab.Side:
        """A side with one label. Those to `keep` have stores that the others do not overwrite."""
        network = self.network
        n = network.n
        if (backward, keep) not in self._stores:
            kinds = (lab.LABEL, lab.STATE, np.int32)
            self._stores[backward, keep] = [np.empty((n, self.room), kind) for kind in kinds]
        labels, front, made = self._stores[backward, keep]
        times, gains, arcs = (
            np.array(matrix if backward else matrix.T, order="C")
            for matrix in (network.travel, prices.gains, allowed)
        )
        arcs[[0, -1]] = False  # labels are made only at customers
        arcs = arcs.T  # by tail
        source = n - 1 if backward else 0
        labels[source, 0] = (0, 0, 0, 0, 0, -1, 0)  # the empty path, which has no parent
        counts, front_sizes = np.zeros((2, n), np.int64)
        counts[source] = 1
        made[0, 0] = 0
        return lab.Side(
            times,
            gains,
            rest=network.from_start if backward else network.to_end,
            labels=labels.view(np.recarray),
            counts=counts,
            floor=np.full((n, 2**lab.TABLED), -np.inf),
            front=front.view(np.recarray),
            front_sizes=front_sizes,
            pulled=np.zeros((n, n), np.int32),
            queue=new_queue(int(arcs.sum())),
            idle=np.argsort(~arcs, kind="stable"),
            idle_counts=arcs.sum(axis=1),
            last=np.zeros((n, lab.BUCKETS), np.int32),
            clock=np.zeros(1),
            made=made.ravel(),
        )

    def _spread(
        self,
        rules: lab.Rules,
        side: lab.Side,
        horizon: float,
        other: lab.Side,
        needed: float,
        run: Run,
        most_batches: float = np.inf,
    ) -> bool:
        """Label up to `horizon`; False if the room or the batches run out."""
        step = self.limit / THINNINGS
        status = lab.PAUSED
        while status == lab.PAUSED and self._batches < most_batches:
            check_time(run)
            status = lab.spread(rules, side, horizon, step, other, needed, WORK)
            self._batches += 1
        lab.tabulate(side, self.limit)
        return status == lab.DONE


def _trail(side: lab.Side, node: int, index: int) -> list[int]:
    """The customers of a label's path, from its own node back to the source."""
    labels = side.labels.view(np.ndarray)  # whose items are quicker to read
    nodes: list[int] = []
    while True:
        parent, previous = labels.item(node, index)[-2:]
        if parent < 0:
            return nodes
        nodes.append(node)
        node, index = previous, parent


def _cycles(route: list[int]) -> list[tuple[int, list[int]]]:
    """Each customer that a route returns to, with the nodes in between."""
    if len(set(route)) == len(route):
        return []
    seen: dict[int, int] = {}
    cycles = []
    for position, node in enumerate(route):
        if node in seen:
            cycles.append((node, route[seen[node] + 1 : position]))
        seen[node] = position
    return cycles
