"""Three models with a copy of the network for each vehicle. Equations are numbered as by Viana.

Service times are part of the travel times `t`, half on the arc in and half on the arc out, which
equals the term Σ s y of (2-9) and (2-19). Arcs that no route within Tmax can use get no variable.
"""

from itertools import product

import numpy as np
from highspy.highs import highs_linear_expression

from toplib.core.network import ROUNDING, Network
from toplib.core.problems import TOP
from toplib.core.validate import Array
from toplib.exact.min_cut import starved_sets
from toplib.exact.model import Model, total, unit_for
from toplib.exact.proof import usable_arcs
from toplib.runtime.features import Unsupported
from toplib.runtime.run import Run
from toplib.top.formulations._connection import require_connection


class Layers:
    """The sets and the variables that these models share, under the thesis's letters.

    V holds the customers, K the vehicles and A the arcs; p holds the prizes and t the times.
    x[i, j, k] is 1 if vehicle k drives from i to j.
    """

    def __init__(self, top: TOP, run: Run, directed: bool = True) -> None:
        network = Network.reachable(top)
        self.model = Model(network, run, directed)
        unit = unit_for(top.limit, least=0.5)
        self.t = unit * network.travel
        self.tmax = unit * top.limit * (1 + ROUNDING)
        self.p = network.prizes
        self.end = network.n - 1
        self.V = range(1, self.end)
        self.K = range(min(top.vehicles, max(len(self.V), 1)))
        self.usable = usable_arcs(network)
        if not directed:
            self.usable = np.triu(self.usable | self.usable.T)
        self.A = [(i, j) for i, j in np.argwhere(self.usable).tolist()]
        self.x = self.model.variables("x", {(*a, k): 0 for a in self.A for k in self.K})
        self.model.arcs = self.x
        self.model.layers = len(self.K)
        self.model.takes_start = True

    def out(self, i: int, k: int) -> highs_linear_expression:
        """Σ x over the arcs that leave i in route k."""
        return total(self.x[i, j, k] for j in np.flatnonzero(self.usable[i]).tolist())

    def into(self, j: int, k: int) -> highs_linear_expression:
        """Σ x over the arcs that enter j in route k."""
        return total(self.x[i, j, k] for i in np.flatnonzero(self.usable[:, j]).tolist())

    def duration(self, k: int) -> highs_linear_expression:
        """Σ t x over route k, without times too small for HiGHS. Long routes are cut off later."""
        return total(
            float(self.t[a]) * self.x[*a, k] for a in self.A if self.t[a] > 1e-6 * self.tmax
        )

    def _require_ends(self, leaves: str, arrives: str) -> None:
        """Each vehicle leaves the start once and arrives at the end once: two equations."""
        self.model.require(leaves, (self.out(0, k) == 1 for k in self.K))
        self.model.require(arrives, (self.into(self.end, k) == 1 for k in self.K))

    def _require_tmax(self, equation: str) -> None:
        """Each route fits in Tmax."""
        self.model.require(equation, (self.duration(k) <= self.tmax for k in self.K))


def compact(top: TOP, run: Run) -> Model:
    """Vansteenwegen et al.: positions u rule out subtours, as Miller, Tucker and Zemlin's do."""
    g = Layers(top, run)
    model = g.model
    n = g.end + 1
    each = list(product(g.V, g.K))
    y = model.variables("y", {(i, k): g.p[i] for i, k in each})  # (2-15)
    u = model.variables("u", dict.fromkeys(each, 0), low=2, high=n, integer=False)  # (2-20)
    g._require_ends("2-16", "2-16")
    model.require("2-17", (total(y[i, k] for k in g.K) <= 1 for i in g.V))
    model.require("2-18", (g.into(i, k) == y[i, k] for i, k in each))
    model.require("2-18", (g.out(i, k) == y[i, k] for i, k in each))
    g._require_tmax("2-19")
    for (i, j, k), x in g.x.items():
        if i in g.V and j in g.V:
            model.require("2-21", [u[i, k] - u[j, k] + 1 <= (n - 1) * (1 - x)])
    return model


def edge(top: TOP, run: Run) -> Model:
    """Tang and Miller-Hooks: undirected edges, and subtour cuts for each vehicle.

    Their one depot is two nodes here, so an edge that they use twice is two edges.
    """
    if not top.symmetric:
        raise Unsupported(
            "formulation 'edge' cannot honour asymmetric times; use formulation='arc'"
        )
    g = Layers(top, run, directed=False)
    model = g.model
    each = list(product(g.V, g.K))
    y = model.variables("y", {(i, k): g.p[i] for i, k in each})  # (2-6)
    g._require_ends("2-7", "2-7")
    model.require("2-8", (g.into(i, k) + g.out(i, k) == 2 * y[i, k] for i, k in each))
    g._require_tmax("2-9")
    model.require("2-10", (total(y[i, k] for k in g.K) <= 1 for i in g.V))

    def separate(values: Array) -> None:
        # By (2-8), U violates (2-11) when half its border plus Σ (1 - y) over U is under 1.
        found = set()
        for k in g.K:
            flow = model.flow(values, k)
            half = (flow + flow.T) / 2
            half[0] += half[g.end] + 1 - half.sum(axis=0)
            for inside, _ in starved_sets(half[:-1, :-1], np.ones(g.end)):
                found.add(tuple(np.flatnonzero(inside).tolist()))
        for U, k in product(sorted(found), g.K):
            within = total(g.x[i, j, k] for i, j in product(U, U) if g.usable[i, j])
            model.require("2-11", [within <= len(U) - 1])

    model.separate = separate
    return model


def arc(top: TOP, run: Run) -> Model:
    """Viana: one y for all vehicles, and connectivity cuts.

    As printed it lets a route change vehicle midway, so "flow" is added. (2-31) and (2-32) follow
    from the rest, and the direct arc is open to every unused vehicle.
    """
    g = Layers(top, run)
    model = g.model
    y = model.variables("y", {v: g.p[v] for v in g.V})  # (2-28)
    model.require("2-29", (total(g.into(v, k) for k in g.K) == y[v] for v in g.V))
    model.require("flow", (g.into(v, k) == g.out(v, k) for v, k in product(g.V, g.K)))
    g._require_tmax("2-33")
    g._require_ends("2-34", "2-35")
    require_connection(model, "2-30", g.usable, y)
    return model
