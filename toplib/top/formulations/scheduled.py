"""A model with a clock, for time windows, required stops and missing roads."""

import numpy as np

from toplib.core.network import ROUNDING, Network
from toplib.core.problems import TOP
from toplib.core.validate import Array
from toplib.exact.model import Model, total
from toplib.exact.proof import usable_arcs
from toplib.runtime.run import Run
from toplib.top.formulations._connection import require_connection

GRAIN = 1e-5  # of the day: times are rounded to it in the model's favour, for HiGHS's tolerances


def scheduled(top: TOP, run: Run) -> Model:
    """x[i, j] is 1 if some vehicle drives from i to j, and s[v] is the time at v.

    Times rise along every arc that is driven, which keeps each route within its windows and Tmax,
    so no vehicle needs an index. Connectivity cuts tighten the bound, and forbid loops that take
    no time. A route that fits only thanks to the rounding is cut off when it appears.
    """
    network = Network.reachable(top)
    model = Model(network, run)
    end = network.n - 1
    V = range(1, end)
    usable = usable_arcs(network)
    usable &= network.earliest[:, None] + network.travel <= network.latest * (1 + ROUNDING)
    usable[0, end] = False
    longest = network.earliest[:-1].max() + np.where(usable, network.travel, 0).max(axis=1).sum()
    day = min(top.limit, max(longest, network.hours[-1, 0])) or 1.0

    def ticks(times: Array, rounding: np.ufunc) -> Array:
        """Times in hundredths of the day."""
        return 100 * GRAIN * rounding(np.clip(times / day, 0, 1) / GRAIN)

    t = ticks(network.travel, np.floor)
    first = ticks(network.earliest, np.floor)
    last = np.maximum(ticks(network.latest, np.ceil), first) + 100 * GRAIN
    A = [(i, j) for i, j in np.argwhere(usable).tolist()]
    model.arcs = model.variables("x", {(i, j, 0): 0 for i, j in A})
    x = {(i, j): variable for (i, j, _), variable in model.arcs.items()}
    y = model.variables("y", {v: network.prizes[v] for v in V})
    s = model.variables("s", dict.fromkeys(range(network.n), 0), high=last.item, integer=False)
    model.require("opens", (s[v] >= first[v] for v in range(end)))
    model.require("enter", (total(x[a] for a in A if a[1] == v) == y[v] for v in V))
    model.require("leave", (total(x[a] for a in A if a[0] == v) == y[v] for v in V))
    leaving = total(x[a] for a in A if a[0] == 0)
    # Somebody must get to the end. Without windows, `solve` knows a way if there is one.
    fewest = 0 if top.windows is None or network.fits([0, end]) else 1
    model.require("fleet", [fewest <= leaving <= top.vehicles])
    model.require("required", (y[v] >= 1 for v in network.to_nodes(top.must_visit)[1:-1]))
    big = last[:, None] + t - np.r_[first[:-1], 0]  # the least that switches a row off
    for i, j in A:
        if big[i, j] > GRAIN:
            model.require("clock", [s[i] + t[i, j] - big[i, j] * (1 - x[i, j]) <= s[j]])
    model.require("day", [total(t[a] * x[a] for a in A if t[a]) <= last[end] * leaving])
    require_connection(model, "connect", usable, y)
    return model
