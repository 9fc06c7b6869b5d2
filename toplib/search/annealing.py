"""One ruin and repair, and the annealing loop around it."""

import math
from typing import NamedTuple

import numpy as np

from toplib.core.validate import Array
from toplib.runtime.compiler import kernel
from toplib.runtime.rng import below, uniform
from toplib.search._records import PricesRecord, Site, TuningRecord
from toplib.search.pool import Notes, note_routes
from toplib.search.recreate import enlist_unvisited, refill, sort_queue, trim, untangle
from toplib.search.ruin import pick_centre, remove_strings, rewire
from toplib.search.space import Space
from toplib.search.state import State, cost, customers, settle, stops_off, unload
from toplib.search.timetable import retime


class Work(NamedTuple):
    """A chain's own arrays."""

    queue: Array  # customers that wait for a place
    keys: Array  # by which the queue is sorted
    order: Array  # with `sizes`, the best feasible solution so far
    sizes: Array
    spare_order: Array
    spare_sizes: Array
    rng: Array
    notes: Notes  # the routes that it met, for the pool


@kernel
def ruin(
    space: Space, state: State, prices: PricesRecord, tuning: TuningRecord, centre: Site, work: Work
) -> int:
    """Remove customers around `centre`, and at times around a second place; return how many."""
    count = 1 + below(work.rng, tuning.removals)
    size = remove_strings(space, state, centre, count, work.queue, np.int64(0), work.rng)
    if uniform(work.rng) < tuning.second_site:
        other = pick_centre(state, work.rng)
        count = 1 + below(work.rng, tuning.removals // 2)
        size = remove_strings(space, state, other, count, work.queue, size, work.rng)
    return size


@kernel
def recreate(
    space: Space,
    state: State,
    prices: PricesRecord,
    tuning: TuningRecord,
    centre: Site,
    size: int,
    work: Work,
) -> None:
    """Refill from the `size` removed customers and unvisited ones nearby, untangle, and trim."""
    rng = work.rng
    greed = 1.0
    if prices.optional:
        count = 1 + below(rng, tuning.enlist)
        size = enlist_unvisited(space, state, centre, count, work.queue, size)
        elsewhere = below(rng, customers(state))
        size = enlist_unvisited(space, state, elsewhere, below(rng, tuning.afar), work.queue, size)
        greed = 1 + tuning.greed * uniform(rng) ** 3
    queue = work.queue[:size]
    sort_queue(space, centre, queue, work.keys, rng)
    refill(space, state, prices, queue, greed, tuning, rng)
    if prices.symmetric:
        untangle(space, state, queue)
    if prices.optional and uniform(rng) < tuning.trim:
        trim(space, state, prices, queue, uniform(rng) < tuning.strict)
    retime(state.timetable, state.links, state.routes)


@kernel
def assess(prices: PricesRecord, state: State) -> tuple[float, bool, bool]:
    """The true objective, to be minimised, and whether the lengths and the stops are allowed."""
    total = longest = prize = warp = 0.0
    off = 0
    for r in range(len(state.routes)):
        route = state.routes[r]
        total += route.length
        longest = max(longest, route.length)
        prize += route.prize
        warp += route.warp
        off += stops_off(prices, route.stops)
    if prices.optional:
        return -prize, longest <= prices.limit and warp == 0, True
    return longest if prices.minmax else total, True, off == 0


@kernel
def keep_if_best(space: Space, state: State, prices: PricesRecord, work: Work) -> None:
    """Store the solution if it is feasible and beats the chain's best, on sums made afresh."""
    for afresh in (False, True):  # the running sums are tried first, since they cost nothing
        if afresh:
            unload(space, state, work.spare_order, work.spare_sizes)
        value, lengths_ok, stops_ok = assess(prices, state)
        if not (lengths_ok and stops_ok and value + 1e-12 * abs(value) < prices.best):
            return
    prices.best = value
    unload(space, state, work.order, work.sizes)


@kernel
def steer(prices: PricesRecord, tuning: TuningRecord, state: State) -> None:
    """Raise a fine while its rule is broken and lower it while it holds, so both keep happening."""
    _, lengths_ok, stops_ok = assess(prices, state)
    up = 1 + tuning.steer * tuning.feasible
    down = 1 - tuning.steer * (1 - tuning.feasible)
    if prices.optional:
        fine = prices.per_excess * (down if lengths_ok else up)
        prices.per_excess = min(max(fine, 0.05 * prices.rate), 1000 * prices.rate)
    elif prices.per_stop:
        fine = prices.per_stop * (down if stops_ok else up)
        prices.per_stop = min(max(fine, 0.01 * prices.rate), 1e4 * prices.rate)


@kernel
def anneal(
    space: Space,
    trial: State,
    kept: State,
    prices: PricesRecord,
    tuning: TuningRecord,
    work: Work,
    iterations: int,
) -> None:
    """Change `trial`, then accept it into `kept` or undo it, at `prices.temperature`."""
    stride = 1 + customers(trial) // 500  # storing a large solution is slow, so look less often
    for iteration in range(iterations):
        threshold = cost(prices, kept) - prices.temperature * math.log(1 - uniform(work.rng))
        centre = pick_centre(trial, work.rng)
        hopeful = True
        if uniform(work.rng) < tuning.rewire:
            rewire(space, trial, centre, tuning, work.rng)
            retime(trial.timetable, trial.links, trial.routes)
            hopeful = cost(prices, trial) < threshold + tuning.hope * prices.unit
        if hopeful:
            size = ruin(space, trial, prices, tuning, centre, work)
            recreate(space, trial, prices, tuning, centre, size, work)
            if iteration % stride == 0:
                keep_if_best(space, trial, prices, work)
        if hopeful and cost(prices, trial) < threshold:
            settle(trial, trial, kept)  # accept
            note_routes(work.notes, kept, prices)
        else:
            settle(trial, kept, trial)  # undo
        steer(prices, tuning, kept)
