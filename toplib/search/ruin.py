"""Ways to break a solution: remove strings of neighbours, or move whole stretches of route.

The strings follow Christiaens and Vanden Berghe, "Slack Induction by String Removals".
"""

from typing import Any

import numpy as np

from toplib.core.validate import Array
from toplib.runtime.compiler import kernel, long_kernel
from toplib.runtime.rng import below, uniform
from toplib.search._records import Site, TuningRecord
from toplib.search.space import Space
from toplib.search.state import UNVISITED, State, customers, insert, remove

NOWHERE = np.uint32(2**32 - 1)  # no site
LONGEST_STRETCH = 500  # longer stretches stay put, so that no move's work grows with n


@kernel
def pick_centre(state: State, rng: Array) -> Site:
    """A random customer, more often a visited one than not."""
    site = below(rng, customers(state))
    for _ in range(2):
        if state.links[site].route == UNVISITED:
            site = below(rng, customers(state))
    return np.uint32(site)


@kernel
def remove_strings(
    space: Space, state: State, centre: int, count: int, queue: Array, size: Any, rng: Array
) -> int:
    """Remove up to `count` customers, in strings around `centre`, to `queue[size:]`.

    Returns the queue's new size.
    """
    c = customers(state)
    goal = size + count
    for site in space.near[centre]:
        if size >= goal:
            break
        if state.links[site].route != UNVISITED:
            length = 1 + below(rng, goal - size)
            at = site
            for _ in range(below(rng, length)):  # back up, so that `site` is anywhere in the string
                pred = state.links[at].pred
                at = pred if pred < c else at
            while length > 0 and at < c:
                queue[size] = at
                at = state.links[at].succ
                remove(space, state, queue[size])
                size += 1
                length -= 1
    return size


@kernel
def steps_to(state: State, first: Site, last: Site) -> int:
    """The customers from `first` up to `last` or the route's end; -1 if they are too many."""
    c = customers(state)
    count = 0
    while first < c and count <= LONGEST_STRETCH:
        count += 1
        if first == last:
            break
        first = state.links[first].succ
    return count if count <= LONGEST_STRETCH else -1


@long_kernel
def carry(
    space: Space, state: State, first: int, count: int, after: Site, reverse: bool | np.bool_
) -> None:
    """Move `count` customers, from `first` on, behind the site `after`."""
    for _ in range(count):
        following = state.links[first].succ
        remove(space, state, first)
        insert(space, state, first, after)
        if not reverse:
            after = first
        first = following


@long_kernel
def two_opt(space: Space, state: State, a: Site, b: Site) -> bool:
    """Join two sites of one route by reversing what lies between them, if that is short enough."""
    first_tail = customers(state) + len(state.routes)
    ahead_of_a = a
    ahead_of_b = b
    for count in range(1, LONGEST_STRETCH):  # walk on from both to learn which comes first
        for _ in range(2):  # a step from `a`, and then the two change roles
            if ahead_of_a < first_tail:
                ahead_of_a = state.links[ahead_of_a].succ
            if ahead_of_a == b:
                carry(space, state, state.links[a].succ, count, a, np.True_)
                return True
            a, b = b, a
            ahead_of_a, ahead_of_b = ahead_of_b, ahead_of_a
    return False


@long_kernel
def exchange_tails(space: Space, state: State, a: int, b: int) -> None:
    """Let `a`'s route go on with `b` and the rest of `b`'s, which takes what followed `a`."""
    old_tail = state.links[a].succ
    before_b = state.links[b].pred
    leaving = steps_to(state, old_tail, NOWHERE)
    coming = steps_to(state, b, NOWHERE)
    if leaving >= 0 and coming >= 0:
        carry(space, state, b, coming, a, np.False_)
        carry(space, state, old_tail, leaving, before_b, np.False_)


@long_kernel
def rewire(space: Space, state: State, a: int, tuning: TuningRecord, rng: Array) -> None:
    """Make a neighbour follow `a`, by 2-opt, Or-opt or an exchange of tails."""
    near = space.near[a]
    b = near[int(uniform(rng) ** 2 * min(len(near), tuning.reach))]  # more often a near one
    route = state.links[b].route
    if route == UNVISITED or state.links[a].route == UNVISITED or a == b:
        return
    same_route = state.links[a].route == route
    head = np.uint32(customers(state) + route)
    if uniform(rng) < tuning.or_opt:
        available = steps_to(state, b, state.links[a].pred if same_route else NOWHERE)
        count = min(1 + below(rng, 30), available)  # at -1, nothing moves
        carry(space, state, b, count, a, uniform(rng) < 0.3)
    elif same_route:
        two_opt(space, state, a, b if uniform(rng) < 0.8 else head)
    else:
        if uniform(rng) < tuning.flip:
            last = state.links[head + len(state.routes)].pred
            two_opt(space, state, head, last)  # reverses all of `b`'s route
        exchange_tails(space, state, a, b)
