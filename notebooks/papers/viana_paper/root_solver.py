"""A solver for the root of branch-cut-and-price alone, which cuts until no cut is violated.

`toplib.solve` branches as soon as cuts gain little. That is quicker, but a root with two families
of cuts may then stop above a root with one, which says nothing about the families.
"""

import threading
from itertools import permutations

import numpy as np

import toplib
from toplib.core.diagnosis import why_impossible
from toplib.core.network import Network
from toplib.core.validate import Array
from toplib.exact.proof import Proof
from toplib.runtime.features import require_rules, require_size
from toplib.runtime.run import Run
from toplib.top.bcp import MOST_POINTS
from toplib.top.bcp.dynamic_programme import ThesisPricer
from toplib.top.bcp.master import Master
from toplib.top.bcp.relaxation import Node, Relaxation, Settings
from toplib.top.bcp.rows import CliqueRow
from toplib.top.bcp.tree import Tree
from toplib.top.ticks import whole_times

STEPS = Settings().steps  # in Tmax, when walks must round the travel times


def solve_root(
    top: toplib.TOP,
    *,
    method: str,
    seed: int,
    stop: threading.Event,
    pricing: str,
    cuts: list[str],
    time_limit: float,
) -> toplib.Result:
    """A result with no routes. Its bound is the root's, or None if time ran out before any cut.

    Its stats say whether the root was `finished`, and whether travel times were `rounded`.
    """
    require_rules(top, "bcp")
    require_size(top, "bcp", MOST_POINTS)
    if why_impossible(top, thorough=False)[0] == "infeasible":
        return toplib.Result(top, [], "infeasible", method=method)
    run = Run(seed, time_limit, stop=stop)
    proof = Proof(Network.reachable(top))
    settings = Settings(tuple(cuts), pricing, exhaustive=True)
    tree = Tree(proof, run, settings, [], [])
    tree.relaxation = WideCuts(proof, run, settings)
    tree.explore(most_nodes=1)
    if not tree.waiting:  # the root has settled the instance
        proof.tighten(proof.value)

    finished = all(step["event"] != "open" for step in run.log)
    began_cutting = any(tree.relaxation.counts[family] for family in cuts)
    bound = proof.outcome({}).bound if finished or began_cutting else None
    stats = {
        "finished": finished,
        "rounded": pricing == "thesis" and _must_round(proof.network),
        "interrupted": stop.is_set(),
    }
    return toplib.Result(top, [], "unknown", bound, stats, seconds=run.seconds, method=method)


def _must_round(network: Network) -> bool:
    return whole_times(network, STEPS, "down").rounding != "none"


class WideCuts(Relaxation):
    """Widens each triangle clique as it is found.

    A narrow clique is dodged by driving the same arcs a moment later, for thousands of rounds.
    Wide ones lead to the same bound in a few dozen.
    """

    def _strengthen(self, node: Node, master: Master) -> bool:
        changed = super()._strengthen(node, master)
        if isinstance(self.pricer, ThesisPricer):
            flow = master.flow()
            horizon = self.pricer.horizon
            node.cuts = [
                WideClique(row, flow, node.allowed, horizon) if type(row) is CliqueRow else row
                for row in node.cuts
            ]
        return changed


class WideClique(CliqueRow):
    """A clique with every further timed arc among its customers that conflicts with all its own.

    Arcs with more `flow` between their ends get the first choice.
    """

    def __init__(self, clique: CliqueRow, flow: Array, allowed: Array, horizon: int) -> None:
        ticks = clique.ticks
        customers = sorted({point for _, *ends in clique.arcs for point in ends})
        pairs = [pair for pair in permutations(customers, 2) if allowed[pair]]
        pairs.sort(key=lambda pair: -flow[pair] - flow[pair[::-1]])
        arcs = set(clique.arcs)
        for i, j in pairs:
            times = set(range(ticks[0, i], horizon - ticks[i, j] - ticks[j, -1] + 1))
            # A route can drive two of these arcs only in a row, through all three customers.
            for k in set(customers) - {i, j}:
                times -= {t - ticks[i, j] for t, tail, head in arcs if (tail, head) == (j, k)}
                times -= {t + ticks[k, i] for t, tail, head in arcs if (tail, head) == (k, i)}
            arcs |= {(t, i, j) for t in times}
        super().__init__(sorted(arcs), ticks)

        self._place = np.full(len(ticks), 3)  # of each point among the customers; 3 for the rest
        self._place[customers] = range(len(customers))
        self._holds = np.zeros((horizon + 1, 4, 4), bool)  # by time, and the places of two ends
        time, tail, head = np.transpose(self.arcs)
        self._holds[time, self._place[tail], self._place[head]] = True

    def coefficients(self, paths: Array) -> Array:
        """How many of the arcs each route drives."""
        legs = self.ticks[paths[:, :-1], paths[:, 1:]]
        times = legs.cumsum(axis=1) - legs  # of departure
        places = self._place[paths]
        return self._holds[times, places[:, :-1], places[:, 1:]].sum(axis=1)
