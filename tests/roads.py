"""TOPs on road networks, each built around routes that are known to be feasible."""

from itertools import pairwise

import numpy as np

import toplib


def planted(seed, points=40, width=3, required=0.7, near=4, visited=1.0):
    """A TOP and its planted routes, which zigzag over the map at random.

    There are roads along those routes, and from each point to its `near` nearest. Each window is
    `width` long, and holds the planted arrival; with None there are no windows. The routes have the
    share `visited` of the customers, and the share `required` of those must be visited.
    """
    rng = np.random.default_rng(seed)
    places = rng.uniform(0, 100, (points, 2))
    apart = np.hypot(*(places[:, None] - places).T).round()
    on_routes = rng.permutation(np.arange(1, points))[: round(visited * (points - 1))]
    routes = [[0, *part.tolist(), 0] for part in np.array_split(on_routes, rng.integers(2, 6))]
    is_road = np.zeros((points, points), bool)
    is_road[np.arange(points)[:, None], np.argsort(apart)[:, : near + 1]] = True
    service = np.r_[0, rng.integers(0, 8, points - 1) * rng.integers(2)]
    arrivals, ends = np.zeros(points), []
    for route in routes:
        clock = 0
        for a, b in pairwise(route):
            is_road[a, b] = True
            clock += service[a] + apart[a, b]
            arrivals[b] = clock
        ends.append(clock)
    rules = {"required": on_routes[rng.random(len(on_routes)) < required].tolist()}
    if width is not None:
        arrivals = np.where(arrivals > 0, arrivals, rng.uniform(0, max(ends), points))
        opens = np.maximum(arrivals - rng.integers(0, width + 1, points), 0)
        rules["time_windows"] = [(0, np.inf), *zip(opens[1:], opens[1:] + width)]
    matrix = np.where(is_road | is_road.T, apart, np.inf)
    scores = np.r_[0, rng.integers(1, 51, points - 1)]
    fleet = {"vehicles": len(routes), "tmax": max(ends) + 2, "end": "start"}
    top = toplib.TOP(None, scores, matrix=matrix, service_times=service, **fleet, **rules)
    return top, routes
