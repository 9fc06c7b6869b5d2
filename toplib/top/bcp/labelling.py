"""Labelling for ng-routes (Baldacci, Mingozzi and Roberti), on real-valued times.

A label is a path from the source. It remembers only the visits that lie in the neighbourhood of
each node it passes, and may return to a customer that it has forgotten. The search from the end
is the same search on the reversed network.

Sets are the bits of one word: `a & ~b` is a without b, and `a &= a - ONE` drops a's lowest member.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.core import config
from numba.cpython.unsafe.numbers import trailing_zeros

from toplib.core.validate import Array
from toplib.runtime.compiler import kernel
from toplib.top.bcp.queue import Queue, postpone_first, push

if config.DISABLE_JIT:

    def lowest_bit(bits: np.uint64) -> int:
        """The place of the lowest bit that is set. Compiled, that is one instruction."""
        return (int(bits) & -int(bits)).bit_length() - 1

else:
    lowest_bit = trailing_zeros

Bits = np.uint64
Record = Any  # a row of a structured array: a LABEL, a STATE or a JOIN
ONE = Bits(1)
DONE, PAUSED, FULL = range(3)
TABLED = 9  # a memory's first bits, which index the table of a node's best values
BUCKETS = 512  # of time, in the table of a side's best labels
LABEL = np.dtype(
    [
        ("time", float),
        ("value", float),
        ("memory", np.uint64),  # bits of the node's neighbourhood that the path remembers
        ("odd", np.uint64),  # bits of the subset-row cuts that it has visited once
        ("ceiling", float),  # the greatest value of this node's labels up to this one
        ("parent", np.int32),  # an index among the labels of `previous`
        ("previous", np.int32),
    ]
)
STATE = np.dtype([("value", float), ("memory", np.uint64), ("odd", np.uint64)])
JOIN = np.dtype([("value", float), ("label", np.int64), ("node", np.int64), ("other", np.int64)])


class Rules(NamedTuple):
    """What is the same in both directions."""

    neighbours: Array  # (n, 64): the node behind each bit of a node's memory
    bit: Array  # (n, n): bit[i, v] is v's bit in i's memory, or 0
    member: Array  # by node: the bits of the subset-row cuts that it is in
    remembers: Array  # and of those whose memory it is in
    penalty: Array  # by cut
    limit: float
    width: int  # a label is dropped if so many in the front are worth more; exact if huge
    blur: float  # a label must beat earlier ones by this much; exact if 0
    tabled: Array  # by node: the bits of its memory that index its floor


class Side(NamedTuple):
    """The search from one end. Matrices are indexed [head, tail] in its direction."""

    times: Array
    gains: Array
    rest: Array  # the least time from a node to the far end
    labels: Array  # (n, room), in order of time
    counts: Array
    floor: Array  # (n, 2**TABLED): the value that a new label with some memory must beat
    front: Array  # (n, room): the labels that outdo more than the floor shows, best first
    front_sizes: Array
    pulled: Array  # for each arc, how many of its tail's labels it is done with
    queue: Queue  # the arcs that have a label to carry, by its time of arrival
    idle: Array  # (n, n): by tail, the heads of the arcs that wait for its next label
    idle_counts: Array
    last: Array  # (n, BUCKETS): the last label at or before a time, or -1
    clock: Array  # the time up to which labels have been made
    made: Array  # their number, and then the node of each in the order of making


@kernel
def penalty_of(rules: Rules, cuts: Bits) -> float:
    """The sum of the penalties of some cuts."""
    total = 0.0
    while cuts:
        total += rules.penalty[lowest_bit(cuts)]
        cuts &= cuts - ONE
    return total


@kernel
def carry_memory(rules: Rules, memory: Bits, i: int, j: int) -> Bits:
    """What a path at i still remembers after moving to j."""
    kept = rules.bit[j, i]
    while memory:
        kept |= rules.bit[j, rules.neighbours[i, lowest_bit(memory)]]
        memory &= memory - ONE
    return kept


@kernel
def extend(rules: Rules, label: Record, j: int, gain: float, new: Record) -> None:
    """Give `new` the value and the open cuts of a label that moves on to j."""
    odd = label.odd & rules.remembers[j]
    new.value = label.value + gain - penalty_of(rules, odd & rules.member[j])
    new.odd = odd ^ rules.member[j]


@kernel
def outdoes(rules: Rules, a: Record, b: Record) -> bool:
    """Whether label `a`, worth at least `b`, can go wherever `b` can at no loss, time aside."""
    if a.memory & ~b.memory:
        return False
    lead = a.value - b.value
    cuts = a.odd & ~b.odd  # those that only `a` may yet have to pay for
    while cuts and lead >= 0:
        lead -= rules.penalty[lowest_bit(cuts)]
        cuts &= cuts - ONE
    return lead >= 0


@kernel
def raise_floor(floor: Array, tabled: Bits, memory: Bits, value: float) -> None:
    """Make later labels that remember at least `memory` have to beat `value`."""
    if memory <= tabled and value > floor[memory]:
        more = memory
        while more < tabled:
            floor[more] = max(floor[more], value)
            more = (more + ONE) | memory  # the next superset of `memory`
        floor[tabled] = max(floor[tabled], value)


@kernel
def enter_front(rules: Rules, side: Side, j: int, new: Record) -> int:
    """Put a label in the front. Returns the work, negated if the front outdoes the label."""
    front = side.front[j]
    size = side.front_sizes[j]
    at = 0
    while at < size and front[at].value >= new.value:
        if at + 1 == rules.width or outdoes(rules, front[at], new):
            return -1 - at
        at += 1
    if new.odd or new.memory > rules.tabled[j]:  # or else the floor says it all
        kept = at
        for k in range(at, min(size, rules.width)):
            if not outdoes(rules, new, front[k]):
                front[kept] = front[k]
                kept += 1
        for k in range(kept, at, -1):
            front[k] = front[k - 1]
        front[at].value = new.value + rules.blur
        front[at].memory = new.memory
        front[at].odd = new.odd
        side.front_sizes[j] = kept + 1
    return 1 + 2 * size


@kernel
def _keep(side: Side, j: int, index: int, new: Record) -> None:
    """Make `new`, the draft in place `index` of node j, its last label."""
    new.ceiling = max(new.value, side.labels[j, index - 1].ceiling) if index else new.value
    side.counts[j] = index + 1


@kernel
def admit(rules: Rules, side: Side, j: int) -> int:
    """Keep the draft in node j's next free place, unless a label outdoes it; return the work."""
    index = side.counts[j]
    new = side.labels[j, index]
    floor = side.floor[j]
    tabled = rules.tabled[j]
    work = 1
    if new.value <= floor[new.memory & tabled]:
        return work
    if rules.width == 1:
        raise_floor(floor, tabled, new.memory & tabled, new.value + rules.blur)
    else:
        work = enter_front(rules, side, j, new)
        if work < 0:
            return -work
        raise_floor(floor, tabled, new.memory, new.value + rules.blur - penalty_of(rules, new.odd))
    _keep(side, j, index, new)
    return work


@kernel
def thin_front(rules: Rules, side: Side, j: int, past: float) -> None:
    """Take out of node j's front what its floor has overtaken by the time `past`."""
    front = side.front[j]
    kept = 0
    if past + side.rest[j] <= rules.limit:  # or else no label will come any more
        for k in range(side.front_sizes[j]):
            if front[k].value > side.floor[j, front[k].memory & rules.tabled[j]]:
                front[kept] = front[k]
                kept += 1
    side.front_sizes[j] = kept


@kernel
def last_within(side: Side, j: int, time: float, limit: float) -> int:
    """An index beyond which node j has no label within `time`; -1 if it has none at all."""
    return side.last[j, min(int(time / limit * BUCKETS), BUCKETS - 1)] if time >= 0 else -1


@kernel
def completion(other: Side, j: int, left: float, limit: float) -> float:
    """The most that a path at j can still gain in the time `left`, by the other side's labels."""
    if left > other.clock[0]:
        return np.inf
    k = last_within(other, j, left, limit)
    return other.labels[j, k].ceiling if k >= 0 else -np.inf


@kernel
def pull(rules: Rules, side: Side, i: int, j: int, other: Side, needed: float) -> float:
    """Pass over the labels of i that are of no use at j, and return when the next one arrives.

    That is never if it would be too late, or if there is none yet; then the arc becomes idle.
    """
    k = side.pulled[j, i]
    arc = side.times[j, i]
    gain = side.gains[j, i]
    floor = side.floor[j]
    tabled = rules.tabled[j]
    labels = side.labels[i]
    count = side.counts[i]
    least = floor[rules.bit[j, i] & tabled] - gain  # what a label must beat, whatever its memory
    while k + 16 < count and labels[k + 16].ceiling <= least:  # skip the hopeless in strides
        k += 16
    if needed > -np.inf:
        needed -= penalty_of(rules, rules.member[j])  # both sides may have paid for j
    while k < count:
        label = labels[k]
        if label.value > least and not label.memory & rules.bit[i, j]:
            time = label.time + arc
            value = label.value + gain
            if value > floor[carry_memory(rules, label.memory, i, j) & tabled] and (
                needed == -np.inf
                or value + completion(other, j, rules.limit - time, rules.limit) >= needed
            ):
                side.pulled[j, i] = k
                return time if time + side.rest[j] <= rules.limit else np.inf
        k += 1
    side.pulled[j, i] = k
    side.idle[i, side.idle_counts[i]] = j
    side.idle_counts[i] += 1
    return np.inf


@kernel
def wake(rules: Rules, side: Side, i: int, other: Side, needed: float) -> None:
    """Offer node i's new label to its idle arcs."""
    count = side.idle_counts[i]
    side.idle_counts[i] = 0  # `pull` puts back those that stay idle
    for k in range(count):
        j = side.idle[i, k]
        time = pull(rules, side, i, j, other, needed)
        if time < np.inf:
            push(side.queue, time, i, j)


@kernel
def spread(
    rules: Rules, side: Side, horizon: float, step: float, other: Side, needed: float, work: int
) -> int:
    """Make all labels up to `horizon` in order of time, or pause after some `work`.

    Labels that the `other` side shows cannot end at a value of `needed` are dropped. The fronts
    are thinned after each `step` of time.
    """
    queue = side.queue
    end = len(side.counts) - 1
    for source in (0, end):
        if side.clock[0] == 0 and side.counts[source]:
            wake(rules, side, source, other, needed)
    while queue.times[1] <= horizon:
        time = queue.times[1]
        i, j = queue.arcs[1] >> 16, queue.arcs[1] & 0xFFFF
        count = side.counts[j]
        if count == side.labels.shape[1]:
            return FULL
        if work < 0:
            return PAUSED
        if time > side.clock[0] + step:
            side.clock[0] = time
            for v in range(1, end):
                thin_front(rules, side, v, time)
        k = side.pulled[j, i]
        label = side.labels[i, k]
        new = side.labels[j, count]
        extend(rules, label, j, side.gains[j, i], new)
        new.memory = carry_memory(rules, label.memory, i, j)
        new.time = time
        new.parent = k
        new.previous = i
        side.pulled[j, i] = k + 1
        work -= 30 + admit(rules, side, j)
        postpone_first(queue, pull(rules, side, i, j, other, needed))
        if side.counts[j] > count:  # it was admitted
            work -= side.idle_counts[j]
            side.made[0] += 1
            side.made[side.made[0]] = j
            wake(rules, side, j, other, needed)
    side.clock[0] = horizon
    return DONE


@kernel
def revalue(rules: Rules, side: Side) -> None:
    """Keep a side's paths, but work out their labels again from new rules and gains."""
    side.counts[1:-1] = 0
    for at in range(1, side.made[0] + 1):
        j = side.made[at]
        index = side.counts[j]
        new = side.labels[j, index]
        i = new.previous
        extend(rules, side.labels[i, new.parent], j, side.gains[j, i], new)
        _keep(side, j, index, new)


@kernel
def tabulate(side: Side, limit: float) -> None:
    """Fill `side.last`."""
    for j in range(len(side.counts)):
        last = side.last[j]
        last[:] = -1
        for k in range(side.counts[j]):
            last[min(int(side.labels[j, k].time / limit * BUCKETS), BUCKETS - 1)] = k
        for bucket in range(1, BUCKETS):
            last[bucket] = max(last[bucket], last[bucket - 1])


@kernel
def join(rules: Rules, ahead: Side, back: Side, end: int, i: int, j: int, best: Record) -> None:
    """Improve `best` with routes that cross the middle on the arc (i, j), or end with it.

    `end` is the node at which the `back` side starts.
    """
    arc = ahead.times[j, i]
    gain = ahead.gains[j, i]
    final = j == len(ahead.counts) - 1
    there = end if final else j
    for k in range(0 if final else ahead.pulled[j, i], ahead.counts[i]):
        label = ahead.labels[i, k]
        value = label.value + gain
        left = rules.limit - label.time - arc
        b = last_within(back, there, left, rules.limit)
        if b < 0 or value + back.labels[there, b].ceiling <= best.value:
            continue
        if label.memory & rules.bit[i, j]:
            continue
        memory = carry_memory(rules, label.memory, i, j)
        odd = label.odd & rules.remembers[j]
        while b >= 0 and value + back.labels[there, b].ceiling > best.value:
            tail = back.labels[there, b]
            if value + tail.value > best.value and tail.time <= left and not memory & tail.memory:
                whole = value + tail.value - penalty_of(rules, odd & tail.odd)
                if whole > best.value:
                    best.value = whole
                    best.label = k
                    best.node = there
                    best.other = b
            b -= 1


@kernel
def join_all(
    rules: Rules, ahead: Side, back: Side, end: int, allowed: Array, best: Array, i: int, work: int
) -> int:
    """For each node from i on, put in `best` the best route that leaves its first half there.

    Returns the node at which it paused, after about `work` pairs of a label and an arc.
    """
    while i < len(best) and work > 0:
        for j in range(1, len(allowed)):
            if allowed[i, j]:
                join(rules, ahead, back, end, i, j, best[i])
                work -= ahead.counts[i]
        i += 1
    return i


@kernel
def drop_arcs(ahead: Side, back: Side, limit: float, needed: float, i: int, allowed: Array) -> None:
    """Forbid each arc out of i that is on no route worth `needed`. The sides must be complete."""
    for j in range(1, len(allowed)):
        if allowed[i, j]:
            for k in range(ahead.counts[i]):
                label = ahead.labels[i, k]
                rest = completion(back, j, limit - label.time - ahead.times[j, i], limit)
                if label.value + ahead.gains[j, i] + rest >= needed:
                    break
            else:
                allowed[i, j] = False
