"""Whole-number travel times, for the time-indexed model and the thesis's dynamic programme."""

from typing import NamedTuple, cast

import numpy as np

from toplib.core.network import Network
from toplib.core.problems import TOP
from toplib.core.validate import Array
from toplib.exact.proof import usable_arcs

MOST_EXACT_TICKS = 2000


class Clock(NamedTuple):
    """Arcs' times and Tmax, in ticks."""

    ticks: Array
    horizon: int
    rounding: str  # "none" if routes fit on this clock exactly when they really do


def whole_times(network: Network, steps: int, rounding: str) -> Clock:
    """The true times if they are whole or halves; else Tmax cut into `steps`, rounded as asked.

    Rounding "down" loses no route, so it gives bounds. Rounding "up" lets no false route in.
    An arc between customers always takes a tick, or a cycle would cost nothing.
    """
    limit = cast(TOP, network.instance).limit
    usable = usable_arcs(network)
    usable[0, -1] = False
    times = np.where(usable, network.travel, 0.0)
    usable[0] = usable[:, -1] = False  # which leaves the arcs between customers

    free = usable & (times == 0)
    spare = int(free.any(axis=0).sum())  # the most free arcs that a route can have
    for unit in (1.0, 0.5):
        horizon = int(limit / unit) * (spare + 1) + spare
        if horizon <= MOST_EXACT_TICKS and not (times % unit).any():
            ticks = (times / unit).astype(np.int64) * (spare + 1)
            ticks[free] = 1
            return Clock(ticks, horizon, "none")

    to_whole = np.floor if rounding == "down" else np.ceil
    ticks = to_whole(times / (limit * (1 + 1e-12)) * steps).astype(np.int64)
    free = usable & (ticks == 0)
    ticks[free] = 1
    if rounding == "down":  # spare ticks pay for the free arcs
        steps += int(free.any(axis=0).sum())
    return Clock(ticks, steps, rounding)
