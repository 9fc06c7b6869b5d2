"""Routes as Python lists of sites, and their way into a `State` and out of it."""

import itertools

import numpy as np

from toplib.core.validate import Routes
from toplib.search.space import Space
from toplib.search.state import State, as_routes, load, unload


def to_sites(nodes: list[int]) -> list[int]:
    """The customers of a network's route, as sites."""
    return [node - 1 for node in nodes[1:-1]]


def sites_on(routes: Routes) -> list[int]:
    """All the sites of some routes, in order."""
    return list(itertools.chain(*routes))


def load_routes(space: Space, state: State, routes: Routes) -> None:
    """Make `state` hold these routes."""
    sizes = np.array([len(route) for route in routes])
    load(space, state, np.array(sites_on(routes), np.uint32), sizes)


def routes_in(space: Space, state: State) -> Routes:
    """The routes that `state` holds."""
    order = np.zeros(len(state.links), np.uint32)
    sizes = np.zeros(len(state.routes), int)
    unload(space, state, order, sizes)
    return as_routes(order, sizes)
