"""Step 4 of the backtracking report: the best m routes of a list. A point scores once.

A route's *gain* is what it would add to the routes picked so far. With none picked, that is its own
score. Picking a route makes its customers worthless to the others, so their prizes come off the
gain of every route that shares them. A subset's score is then the sum of its routes' gains, each
taken when it was picked, and trying a route as the last of a subset costs one look at its gain.

`combine` picks routes depth first, always from later in the list, so it meets each subset once.

A list can hold millions of routes, so sets of customers are packed eight to a byte: bit b of
byte k stands for customer 8k + b, who is worth `prizes[8 * k + b]`.
"""

import math
from typing import NamedTuple

import numpy as np

from toplib.core.validate import Array
from toplib.runtime.compiler import kernel
from toplib.runtime.run import Run

# Places in `Choice.counts`: routes picked (-1 at the end), subsets scored, and routes in `best`.
DEPTH, SCORED, BEST_SIZE = range(3)


class Choice(NamedTuple):
    """A depth-first search over subsets of routes. The first five have an entry for each depth."""

    route: Array  # the route picked, or last tried
    union: Array  # (depth, bytes): the customers of the routes picked above
    score: Array  # the score of that union
    gains: Array  # (depth, routes): what each later route would add to it
    ceiling: Array  # the greatest of those gains
    best: Array  # the routes of the best subset
    best_score: Array
    counts: Array


@kernel
def combine(
    sets: Array, prizes: Array, prune: bool, disjoint: bool, choice: Choice, work: int
) -> None:
    """Go through the subsets in order, for about `work` scorings. `sets` is (bytes, routes).

    To `prune`, routes must come in falling order of their own scores. A branch is then cut if its
    free vehicles could not beat the best even if each added as much as any later route can.
    """
    count = sets.shape[1]
    depth = choice.counts[DEPTH]
    while depth >= 0 and work > 0:
        choice.route[depth] += 1
        route = choice.route[depth]
        free = len(choice.best) - depth  # vehicles without a route
        if free == 1 or route == count:  # `score_additions` has tried all for the last vehicle
            depth -= 1
            continue
        if prune:
            most_each = min(choice.gains[0, route], choice.ceiling[depth])
            needed = choice.best_score[0] - choice.score[depth]
            if free * most_each <= needed:  # neither this route nor a later one will do
                depth -= 1
                continue
            if choice.gains[depth, route] + (free - 1) * most_each <= needed:  # this one will not
                continue
        descend(sets, prizes, disjoint, choice, depth)
        depth += 1
        score_additions(choice, depth)
        work -= count - route
    choice.counts[DEPTH] = depth


@kernel
def descend(sets: Array, prizes: Array, disjoint: bool, choice: Choice, depth: int) -> None:
    """Pick `choice.route[depth]`, and take its customers' prizes off the later routes' gains.

    If routes must be `disjoint`, an overlap costs everything.
    """
    route = choice.route[depth]
    choice.route[depth + 1] = route  # the next pick comes later in the list
    choice.score[depth + 1] = choice.score[depth] + choice.gains[depth, route]

    old_gains = choice.gains[depth, route + 1 :]
    gains = choice.gains[depth + 1, route + 1 :]
    for j in range(len(gains)):
        gains[j] = old_gains[j]

    for byte in range(len(sets)):
        visited = choice.union[depth, byte]
        new = _without(sets[byte, route], visited)
        choice.union[depth + 1, byte] = visited | new
        later_sets = sets[byte, route + 1 :]
        for bit in range(8):
            if _holds(new, bit):
                loss = np.inf if disjoint else prizes[8 * byte + bit]
                for j in range(len(gains)):  # with no branch, this takes several routes at a time
                    gains[j] -= loss if _holds(later_sets[j], bit) else 0.0


@kernel
def score_additions(choice: Choice, depth: int) -> None:
    """Score the routes above `depth` with each later route in turn, and keep the best subset."""
    first = choice.route[depth] + 1
    gains = choice.gains[depth, first:]
    best_gain = 0.0
    best_route = 0
    for j in range(len(gains)):
        if gains[j] > best_gain:
            best_gain = gains[j]
            best_route = first + j
    choice.ceiling[depth] = best_gain

    score = choice.score[depth] + best_gain
    if best_gain > 0 and score > choice.best_score[0]:
        for level in range(depth):
            choice.best[level] = choice.route[level]
        choice.best[depth] = best_route
        choice.best_score[0] = score
        choice.counts[BEST_SIZE] = depth + 1
    if depth == len(choice.best) - 1:  # only subsets of all m routes are counted
        choice.counts[SCORED] += len(gains)


@kernel
def _holds(customers: int, bit: int) -> int:
    """1 if a byte of customers holds the one at `bit`, and else 0."""
    return (customers >> bit) & 1


@kernel
def _without(customers: int, others: int) -> int:
    """The customers of one byte who are not in another."""
    return customers & ~others


def new_choice(
    sets: Array, prizes: Array, vehicles: int, prune: bool
) -> tuple[Choice, Array, Array]:
    """A search that has picked no route, the order of its routes, and their sets as columns.

    `sets` has shape (routes, bytes).
    """
    count, width = sets.shape
    own_scores = np.zeros(count)
    for customer, prize in enumerate(prizes):
        byte, bit = divmod(customer, 8)
        visits = (sets[:, byte] >> bit) & 1  # `_holds`, for all routes at once
        own_scores += prize * visits
    order = np.argsort(-own_scores, kind="stable") if prune else np.arange(count)
    m = max(min(vehicles, count), 1)
    choice = Choice(
        route=np.full(m, -1),
        union=np.zeros((m, width), np.uint8),
        score=np.zeros(m),
        gains=np.tile(own_scores[order], (m, 1)),
        ceiling=np.zeros(m),
        best=np.zeros(m, np.int64),
        best_score=np.zeros(1),
        counts=np.zeros(3, np.int64),
    )
    return choice, order, np.ascontiguousarray(sets[order].T)


def best_subset(
    sets: Array, prizes: Array, vehicles: int, prune: bool, disjoint: bool, run: Run
) -> tuple[Array, int, bool]:
    """The best routes as indices into `sets`, the subsets scored, and whether the search ended."""
    choice, order, columns = new_choice(sets, prizes, vehicles, prune)
    subsets = max(math.comb(len(sets), len(choice.best)), 1)
    record = 0.0
    score_additions(choice, 0)
    for work in run.batches(first=3_000_000):
        combine(columns, prizes, prune, disjoint, choice, work)
        depth, scored, best_size = choice.counts.tolist()
        if choice.best_score[0] > record:
            record = choice.best_score[0]
            run.record(scored, record)
        has_every_prize = record >= prizes.sum()
        finished = depth < 0 or (prune and has_every_prize)
        if finished or run.over(scored / subsets):
            break
    return order[choice.best[:best_size]], scored, bool(finished)
