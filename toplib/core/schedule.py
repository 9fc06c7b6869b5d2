"""When a vehicle arrives at each point of its route, how long it waits, and when it leaves."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from toplib.core.problems import Problem


class Visit(NamedTuple):
    """One point of a route. Service starts at `arrival + wait`."""

    point: int
    arrival: float
    wait: float
    departure: float


def schedule(instance: Problem, route: Sequence[int]) -> list[Visit]:
    """The earliest times along a route that leaves at time 0, whether or not they are too late.

    A round trip serves its depot once, at the start. Nobody waits at an end with nothing to do.
    """
    points = np.asarray(route, dtype=int)
    legs = [0.0, *instance.travel(points[:-1], points[1:]).tolist()]
    visits = []
    clock = 0.0
    for k, point in enumerate(points.tolist()):
        arrival = clock + legs[k]
        is_end = 0 < k == len(points) - 1 and point in instance.ends
        back_at_start = is_end and point == points[0]
        service = 0.0
        if instance.service_times is not None and not back_at_start:
            service = float(instance.service_times[point])
        begin = arrival
        if instance.windows is not None and (service or not is_end):
            begin = max(arrival, float(instance.windows[point, 0]))
        wait = begin - arrival if begin > arrival else 0.0  # with no road, both are infinite
        clock = begin + service
        visits.append(Visit(point, arrival, wait, clock))
    return visits
