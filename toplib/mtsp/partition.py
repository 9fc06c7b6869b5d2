"""Phase 1 of Pacheco Valencia's heuristic: split the customers by their angle from the depot.

All angles are in radians. `angles` has one for each customer, and `vectors` one for each part.
`labels[i]` is the part of customer i.
"""

import math
from collections.abc import Iterator

import numpy as np

from toplib.core.problems import MTSP
from toplib.core.validate import Array, Routes
from toplib.runtime.compiler import kernel

MOST_ROUNDS = 200


def customer_angles(mtsp: MTSP) -> Array:
    """Equation 3.5: each customer's angle, in (-π, π]."""
    dx, dy = (mtsp.coords[mtsp.customers] - mtsp.coords[mtsp.start]).T
    return np.arctan2(dy, dx)


def first_vectors(angle: float, k: int) -> Array:
    """Procedure 3.3.1: the directions of `k` evenly spaced auxiliary vectors."""
    return (angle + 2 * np.pi * np.arange(k) / k + np.pi) % (2 * np.pi) - np.pi


@kernel
def turn(angle: float, vector: float) -> float:
    """The signed angle from a vector to a customer. Its size is equation 3.18."""
    difference = angle - vector
    return difference - 2 * math.pi * math.floor(difference / (2 * math.pi) + 0.5)


@kernel
def assign(angles: Array, vectors: Array, labels: Array) -> None:
    """Procedure 3.3.2: label each customer with its nearest vector."""
    for i in range(len(angles)):
        nearest = np.inf
        for j in range(len(vectors)):
            gap = abs(turn(angles[i], vectors[j]))
            if gap < nearest:
                nearest = gap
                labels[i] = j


@kernel
def split(angles: Array, vectors: Array, labels: Array, full: int, empty: int) -> None:
    """Procedure 3.3.3: share the part `full` with the vector `empty` (equations 3.15 and 3.16).

    Customers on one ray have no angle to tell them apart; then one of them moves.
    """
    axis = vectors[full]
    low = np.inf
    high = -np.inf
    last = 0
    for i in range(len(angles)):
        if labels[i] == full:
            offset = turn(angles[i], axis)
            low = min(low, offset)
            high = max(high, offset)
            last = i
    middle = (low + high) / 2
    vectors[full] = axis + (low + middle) / 2
    vectors[empty] = axis + (middle + high) / 2
    if middle == high:
        labels[last] = empty
    for i in range(len(angles)):
        if labels[i] == full and turn(angles[i], axis) > middle:
            labels[i] = empty


def partition(angles: Array, vectors: Array) -> Array:
    """Labels that leave no part empty. Vectors without customers are moved, in place."""
    labels = np.zeros(len(angles), np.int32)
    assign(angles, vectors, labels)
    sizes = np.bincount(labels, minlength=len(vectors))
    for empty in np.flatnonzero(sizes == 0):
        fullest = np.bincount(labels).argmax()
        split(angles, vectors, labels, int(fullest), int(empty))
    return labels


def mean_angles(angles: Array, labels: Array, mean: str) -> Array:
    """Each part's mean direction. The "arithmetic" mean, equation 3.14, breaks across ±π."""
    if mean == "arithmetic":
        return np.bincount(labels, angles) / np.bincount(labels)
    return np.arctan2(np.bincount(labels, np.sin(angles)), np.bincount(labels, np.cos(angles)))


def refinement(
    angles: Array, first_angle: float, k: int, mean: str = "circular"
) -> Iterator[tuple[Array, Array]]:
    """The vectors and labels of each round, from the unrefined ones until nothing changes.

    The refinement has settled if its last two rounds have the same labels; the last one then holds
    the vectors turned to their parts' means. Otherwise it is cut off after `MOST_ROUNDS` rounds.
    """
    return _rounds(angles, first_vectors(first_angle, k), None, mean)


def _rounds(
    angles: Array, vectors: Array, previous: Array | None, mean: str
) -> Iterator[tuple[Array, Array]]:
    """The rounds from these vectors on. `previous` has the labels that led to them, if any did."""
    for _ in range(MOST_ROUNDS):
        labels = partition(angles, vectors)
        yield vectors, labels
        if previous is not None and np.array_equal(labels, previous):
            return
        vectors = mean_angles(angles, labels, mean)
        previous = labels


def _refinement_from(angles: Array, labels: Array, mean: str) -> Iterator[tuple[Array, Array]]:
    """As `refinement`, but the first round has these labels."""
    vectors = mean_angles(angles, labels, mean)
    yield vectors, labels
    yield from _rounds(angles, vectors, labels, mean)


def labels_of(mtsp: MTSP, routes: Routes) -> Array:
    """The partition that a run toured, from its routes: route j is the tour of part j."""
    part_of = {point: j for j, route in enumerate(routes) for point in route}
    return np.array([part_of[customer] for customer in mtsp.customers], np.int32)
