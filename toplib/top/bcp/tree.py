"""Branching as in Boussier, Feillet and Gendreau: on vertices first, then on arcs."""

import heapq
import math
from dataclasses import replace

import numpy as np

from toplib.core.network import Network
from toplib.core.validate import Array, Routes
from toplib.exact.highs import GaveUp
from toplib.exact.proof import Proof, usable_arcs
from toplib.runtime.run import Run
from toplib.top.bcp.relaxation import Node, Relaxation, Settings, is_whole
from toplib.top.bcp.rows import ArcRow, Row


class Tree:
    """A best-first search that keeps `proof` up to date. Extra `rows` confine it to a region."""

    def __init__(
        self, proof: Proof, run: Run, settings: Settings, rows: list[Row], routes: Routes
    ) -> None:
        self.proof = proof
        self.network = proof.network
        self.relaxation = Relaxation(proof, run, settings)
        self.nodes = 0  # that were solved
        self.created = 1
        self.root = Node(proof.bound, usable_arcs(self.network), rows=rows, routes=routes)
        self.waiting: list[tuple[float, int, Node]] = []
        self._enqueue(self.root)

    def _enqueue(self, node: Node) -> None:
        """The highest bound comes first, and of equals the newest node."""
        heapq.heappush(self.waiting, (-node.bound, -node.number, node))

    def explore(self, most_nodes: float = math.inf) -> str:
        """Go on until `most_nodes` are solved in all; return why it stopped, or "" if it ended."""
        while self.waiting:
            if self.nodes >= most_nodes and -self.waiting[0][0] >= self.proof.target:
                return "The nodes ran out before a proof."
            node = heapq.heappop(self.waiting)[2]
            self.relaxation.open_bound = -self.waiting[0][0] if self.waiting else -math.inf
            if node.bound < self.proof.target:
                self.relaxation.record(node, None, "settled")
                continue
            self.nodes += 1
            try:
                master = self.relaxation.solve(node)
            except GaveUp as reason:
                self._enqueue(node)
                self.relaxation.record(node, None, "open")
                return str(reason)
            if master is not None:
                self.relaxation.record(node, master, "branched")
                for child in branch(self.network, node, master.flow()):
                    child.parent = node.number
                    child.number = self.created
                    self.created += 1
                    self._enqueue(child)
        return ""


def branch(network: Network, node: Node, flow: Array) -> tuple[Node, Node]:
    """Two nodes that together hold a node's solutions, but not its fractional `flow`."""

    def name(v: int) -> str:
        return "end" if v == network.n - 1 else network.instance.label(network.points[v])

    visits = flow.sum(axis=0)[:-1]
    if not is_whole(visits):
        v = _most_in_doubt(visits, network.prizes[:-1] + 1e-6 * network.prizes.max())
        allowed = node.allowed.copy()
        allowed[v] = allowed[:, v] = False
        skip = replace(node, allowed=allowed, decision=f"skip {name(v)}")
        return skip, replace(node, forced=node.forced | {v}, decision=f"visit {name(v)}")

    # Where a route and its reverse are alike, deciding on one direction alone gains little.
    edges = np.zeros_like(flow)
    edges[1:-1, 1:-1] = np.triu(flow + flow.T)[1:-1, 1:-1].clip(max=1)
    both_ways = network.instance.symmetric and not is_whole(edges)
    importance = network.travel + network.travel.mean() / 10 + 1e-9
    i, j = divmod(_most_in_doubt(edges if both_ways else flow, importance), network.n)
    weights = np.zeros(flow.shape, np.int8)
    weights[i, j] = 1
    if both_ways:
        weights[j, i] = 1
    arc = f"{name(i)}{'–' if both_ways else '→'}{name(j)}"
    avoid = replace(node, allowed=node.allowed & (weights == 0), decision=f"not {arc}")
    return avoid, replace(node, rows=[*node.rows, ArcRow("branch", weights, low=1)], decision=arc)


def _most_in_doubt(values: Array, importance: Array) -> int:
    """The flat index of the value whose distance from a whole number matters most."""
    doubt = np.abs(values - np.rint(values))
    return int(np.where(doubt > 1e-6, doubt * importance, 0).argmax())
