"""Connectivity cuts (Viana, 2-30), which the "arc" and "scheduled" models share."""

import numpy as np
from highspy.highs import highs_var

from toplib.core.validate import Array
from toplib.exact.min_cut import starved_sets
from toplib.exact.model import Model, total


def require_connection(model: Model, equation: str, usable: Array, y: dict[int, highs_var]) -> None:
    """Have the model add, when it is violated: if v in S is visited, some vehicle enters S."""

    def separate(values: Array) -> None:
        flow = model.flow(values)[:-1, :-1]
        for S, v in starved_sets(flow, flow.sum(axis=0)):
            border = np.argwhere(usable[:-1, :-1] & np.outer(~S, S)).tolist()
            entering = total(model.arcs[i, j, k] for i, j in border for k in range(model.layers))
            model.require(equation, [entering >= y[v]])

    model.separate = separate
