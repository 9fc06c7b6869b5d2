"""Viana's extended model (2-39 to 2-46): a copy of each arc for each time of departure."""

from collections import defaultdict

import numpy as np

from toplib.core import validate
from toplib.core.network import Network
from toplib.core.problems import TOP
from toplib.exact.highs import GaveUp, check_time
from toplib.exact.model import MOST_VARIABLES, Model, total
from toplib.exact.proof import usable_arcs
from toplib.runtime.run import Run
from toplib.top.ticks import whole_times

STEPS = 60


def time_indexed(top: TOP, run: Run, *, steps: int = STEPS, round_times: str = "down") -> Model:
    """x[i, j, l] is 1 if a vehicle leaves i for j with l ticks used. No vehicle needs an index.

    Equation (2-42) makes the two halves of an arc in Figure 2.1 equal, so they share a variable.
    Times that are not whole are rounded "down" or "up" on a clock of `steps` ticks.
    """
    network = Network.reachable(top)
    validate.choice("round_times", round_times, ("down", "up"))
    steps = validate.whole("steps", steps, 1)
    model = Model(network, run)
    ticks, horizon, model.rounding = whole_times(network, steps, round_times)
    end = network.n - 1
    usable = usable_arcs(network)

    home = np.where(np.arange(network.n) == end, 0, horizon + 1)  # the fewest ticks to the end
    for _ in range(network.n):
        home = np.minimum(home, np.where(usable, ticks + home, horizon + 1).min(axis=1))

    # A state is a node and a time. Find those that a route can pass, and the arcs between them.
    states = [(0, 0)]
    arcs = []
    leaving = defaultdict(list)
    arriving: dict[tuple[int, int], list[tuple[int, int, int]]] = defaultdict(list)
    for i, time in states:  # which grows meanwhile
        check_time(run)
        for j in np.flatnonzero(usable[i] & (time + ticks[i] + home <= horizon)).tolist():
            state = (j, time + int(ticks[i, j]))
            if j != end and state not in arriving:
                states.append(state)
            arc = (i, j, time)
            arcs.append(arc)
            leaving[i, time].append(arc)
            arriving[state].append(arc)
        if len(arcs) > MOST_VARIABLES:
            raise GaveUp(f"The model has over {MOST_VARIABLES:,} variables; try fewer steps.")

    x = model.arcs = model.variables(
        "x", dict.fromkeys(arcs, 0), high=lambda a: top.vehicles if a[:2] == (0, end) else 1
    )
    y = model.variables("y", {v: network.prizes[v] for v in range(1, end)})  # (2-39)
    into = defaultdict(list)
    for arc in arcs:
        into[arc[1]].append(x[arc])
    model.require("2-40", (total(into[v]) == y[v] for v in y))
    model.require(
        "2-41",
        (total(x[a] for a in arriving[s]) == total(x[a] for a in leaving[s]) for s in states[1:]),
    )
    model.require("2-43", [total(x[a] for a in leaving[0, 0]) == top.vehicles])  # implies (2-44)
    return model
