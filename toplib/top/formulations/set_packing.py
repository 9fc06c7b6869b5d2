"""Set packing over listed routes: Boussier et al. (2-23 to 2-27), Butt and Ryan (2-2 to 2-5)."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from toplib.core import validate
from toplib.core.network import Network
from toplib.core.problems import TOLERANCE, TOP
from toplib.exact.highs import GaveUp
from toplib.exact.model import MOST_VARIABLES, Model, total
from toplib.runtime.run import Run
from toplib.top.backtracking.listing import distinct_sets, list_routes


def set_packing(top: TOP, run: Run, *, classes: Sequence[tuple[int, float]] | None = None) -> Model:
    """λ[k, r] is 1 if a vehicle of class k drives route r. One route stands for each set of points.

    `classes` lists (vehicles, time limit) pairs, as in Butt and Ryan; by default all have Tmax.
    """
    fleet = _fleet(top, classes)
    network = Network.reachable(top)
    model = Model(network, run)
    routes: dict[tuple[int, int], list[int]] = {}
    for k, (_, limit) in enumerate(fleet):
        listing = list_routes(network, limit + TOLERANCE, run)
        sets = None if listing.stopped_by else distinct_sets(listing, run, drop_dominated=False)
        if sets is None or len(routes) + len(sets) > MOST_VARIABLES:
            raise GaveUp(
                "There are too many routes to list; method='bcp' generates them as needed."
            )
        for r, route in enumerate(map(listing.route, sets)):
            if len(route) > 2:
                routes[k, r] = route

    chosen = model.variables("route", {key: network.prizes[r].sum() for key, r in routes.items()})
    visiting = defaultdict(list)
    of_class = defaultdict(list)
    for (k, r), variable in chosen.items():
        of_class[k].append(variable)
        for v in routes[k, r][1:-1]:
            visiting[v].append(variable)
    model.require("2-3", (total(visiting[v]) <= 1 for v in sorted(visiting)))
    model.require("2-4", (total(of_class[k]) <= fleet[k][0] for k in of_class))
    model.column_routes = list(routes.values())
    model.decode = lambda values: [model.column_routes[c] for c in np.flatnonzero(values > 0.5)]
    return model


def _fleet(top: TOP, classes: Sequence[tuple[int, float]] | None) -> list[tuple[int, float]]:
    if classes is None:
        return [(top.vehicles, top.tmax)]
    fleet = [
        (
            validate.whole("a class's size", count, 1),
            validate.number("a class's limit", limit, 0, top.tmax),
        )
        for count, limit in validate.array("classes", classes, (None, 2)).tolist()
    ]
    size = sum(count for count, _ in fleet)
    if size != top.vehicles:
        raise ValueError(f"the classes have {size} vehicles, but the instance has {top.vehicles}")
    return fleet
