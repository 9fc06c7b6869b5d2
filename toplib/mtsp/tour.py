"""Phase 2 of Pacheco Valencia's heuristic: a convex hull, then cheapest insertion."""

import numpy as np

from toplib.core.validate import Array
from toplib.runtime.compiler import kernel


def extreme_points(coords: Array) -> dict[str, int]:
    """Equations 3.19 to 3.22: the top, left, bottom and right points, with the thesis's ties."""
    x, y = coords.T
    keys = {"top": (-x, -y), "left": (-y, x), "bottom": (x, y), "right": (y, -x)}
    return {side: int(np.lexsort(key)[0]) for side, key in keys.items()}


@kernel
def wrap(xy: Array, hull: Array, taken: Array) -> int:
    """Procedure 3.3.4: wrap the points anticlockwise from the top one; return the hull's size.

    Of points in line the farthest is taken. Insertion then adds the others at no cost.
    """
    x = xy[:, 0]
    y = xy[:, 1]
    corner = 0
    for i in range(len(xy)):
        if (y[i], x[i]) > (y[corner], x[corner]):
            corner = i
    size = 0
    while not taken[corner]:
        hull[size] = corner
        taken[corner] = True
        size += 1
        following = corner
        for i in range(len(xy)):
            ax, ay = x[following] - x[corner], y[following] - y[corner]
            bx, by = x[i] - x[corner], y[i] - y[corner]
            side = ax * by - ay * bx  # below 0 if i is to the right of the way to `following`
            if side < 0 or (side == 0 and bx * bx + by * by > ax * ax + ay * ay):
                following = i
        corner = following
    return size


def convex_hull(coords: Array) -> Array:
    """The corners of the hull, anticlockwise from the top."""
    hull = np.zeros(len(coords), np.int64)
    taken = np.zeros(len(coords), bool)
    size = wrap(np.array(coords), hull, taken)
    return hull[:size]


@kernel
def detour(distances: Array, before: int, point: int, after: int) -> float:
    """What visiting `point` adds to the edge from `before` to `after`."""
    return -distances[before, after] + distances[before, point] + distances[after, point]


@kernel
def cheapest_edge(distances: Array, tour: Array, size: int, point: int) -> tuple[float, int]:
    """The least detour for `point`, and the position of the first edge that offers it."""
    cost = np.inf
    edge = 0
    for i in range(size):
        following = i + 1 if i + 1 < size else 0
        extra = detour(distances, tour[i], point, tour[following])
        if extra < cost:
            cost = extra
            edge = i
    return cost, edge


@kernel
def insert_all(distances: Array, tour: Array, waiting: Array, costs: Array, edges: Array) -> None:
    """Procedure 3.3.5 in about n² steps. `tour` starts with the hull and has room for the rest.

    Each waiting point remembers its cheapest edge. An insertion replaces one edge by two, so only
    those two need a look. A point whose own edge is gone (-1) keeps its cost as a lower bound, and
    searches the whole tour again only if that bound becomes the least of all. Ties go to the first
    point and then the first edge, as in the text. `waiting` ends in reverse order of insertion.
    """
    for left in range(len(waiting), 0, -1):
        size = len(tour) - left

        # Find the cheapest point.
        k = np.argmin(costs[:left])
        while edges[k] < 0:
            costs[k], edges[k] = cheapest_edge(distances, tour, size, waiting[k])
            k = np.argmin(costs[:left])
        point = waiting[k]
        at = edges[k]
        before = tour[at]
        after = tour[(at + 1) % size]

        # Move it from those that wait into the tour.
        for i in range(k, left - 1):
            waiting[i] = waiting[i + 1]
            costs[i] = costs[i + 1]
            edges[i] = edges[i + 1]
        waiting[left - 1] = point
        for i in range(size, at + 1, -1):
            tour[i] = tour[i - 1]
        tour[at + 1] = point

        # Offer its two edges to the others.
        for i in range(left - 1):
            if edges[i] == at:
                edges[i] = -1
            edges[i] += edges[i] > at  # later edges move up; an `if` would be slower here
            for edge, a, b in ((at, before, point), (at + 1, point, after)):
                extra = detour(distances, a, waiting[i], b)
                if extra < costs[i] or (extra == costs[i] and edge < edges[i]):
                    costs[i] = extra
                    edges[i] = edge


def hull_insertion(coords: Array, distances: Array, members: Array) -> tuple[Array, Array]:
    """A tour of the points `members`, from the top one, and the order of the insertions."""
    corners = convex_hull(coords[members])
    waiting = np.delete(members, corners)
    tour = np.concatenate([members[corners], waiting])
    costs = np.full(len(waiting), -np.inf)
    edges = np.full(len(waiting), -1)  # none is known yet
    insert_all(distances, tour, waiting, costs, edges)
    return tour, waiting[::-1]


def from_depot(tour: Array, depot: int) -> list[int]:
    """A cycle as a route that starts and ends at the depot."""
    at = np.argmax(tour == depot)
    return [*np.roll(tour, -at).tolist(), depot]
