"""Sets that too little flow enters, found by maximum flow (Edmonds and Karp)."""

from collections.abc import Iterator

import numpy as np

from toplib.core.validate import Array
from toplib.runtime.compiler import kernel

VIOLATION = 1e-4


@kernel
def find_path(residual: Array, sink: int, toward: Array, queue: Array) -> bool:
    """Search back from the sink for node 0. `toward[v]` becomes v's next node, or -1 if unseen."""
    toward[:] = -1
    toward[sink] = queue[0] = sink
    done = 0
    size = 1
    while done < size and toward[0] < 0:
        head = queue[done]
        done += 1
        for node in range(len(toward)):
            if toward[node] < 0 and residual[node, head] > 1e-9:
                toward[node] = head
                queue[size] = node
                size += 1
    return toward[0] >= 0


@kernel
def max_flow(residual: Array, sink: int, enough: float, toward: Array, queue: Array) -> float:
    """Push flow from node 0 to `sink`, changing `residual`, until there is `enough` or no path.

    In the second case, the nodes with `toward` >= 0 are the sink's side of a minimum cut.
    """
    total = 0.0
    while total < enough and find_path(residual, sink, toward, queue):
        amount = np.inf
        node = 0
        while node != sink:
            amount = min(amount, residual[node, toward[node]])
            node = toward[node]
        node = 0
        while node != sink:
            residual[node, toward[node]] -= amount
            residual[toward[node], node] += amount
            node = toward[node]
        total += amount
    return total


def starved_sets(capacity: Array, demand: Array) -> Iterator[tuple[Array, int]]:
    """Sets without node 0, as masks, each with a member whose demand exceeds the flow into it."""
    toward, queue = np.zeros((2, len(demand)), np.int64)
    covered = np.zeros(len(demand), bool)
    for node in np.argsort(-demand, kind="stable").tolist():
        enough = demand[node] - VIOLATION
        if node == 0 or enough <= 0 or covered[node]:
            continue
        if max_flow(capacity.copy(), node, enough, toward, queue) < enough:
            inside = toward >= 0
            covered |= inside
            yield inside, node
