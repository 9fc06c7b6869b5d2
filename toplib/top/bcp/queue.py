"""A binary heap of arcs, by time."""

from typing import NamedTuple

import numpy as np

from toplib.core.validate import Array
from toplib.runtime.compiler import kernel


class Queue(NamedTuple):
    """Place 1 is the earliest, and places 2k and 2k + 1 follow place k. Empty ones are infinite.

    Places are unsigned, which spares numba its test for negative indices.
    """

    times: Array
    arcs: Array  # tail × 2**16 + head; place 0 holds the size


def new_queue(room: int) -> Queue:
    """An empty queue."""
    return Queue(np.full(room + 3, np.inf), np.zeros(room + 3, np.uint32))


@kernel
def push(queue: Queue, time: float, i: int, j: int) -> None:
    """Add the arc (i, j)."""
    times, arcs = queue
    arcs[0] += 1
    at = np.uint32(arcs[0])
    while at > 1:
        above = np.uint32(at >> 1)
        if times[above] <= time:
            break
        times[at], arcs[at] = times[above], arcs[above]
        at = above
    times[at] = time
    arcs[at] = i << 16 | j


@kernel
def postpone_first(queue: Queue, time: float) -> None:
    """Give the first arc a later time, or take it out if that is infinite."""
    times, arcs = queue
    size = arcs[0]
    arc = arcs[1]
    at = np.uint32(1)
    if time == np.inf:  # the last arc takes its place
        time, arc = times[size], arcs[size]
        times[size] = np.inf
        arcs[0] = size - 1
        if size == 1:
            return
    while 2 * at <= size:
        # The earlier child. Adding the comparison spares a branch that is a toss-up to predict.
        below = np.uint32(2 * at + (times[2 * at + 1] < times[2 * at]))
        if times[below] >= time:
            break
        times[at], arcs[at] = times[below], arcs[below]
        at = below
    times[at], arcs[at] = time, arc
