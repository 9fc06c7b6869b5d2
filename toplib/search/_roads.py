"""Road networks with time windows, on which the search may drive where there is no road.

If a missing road is simply very long, a customer can join a route only between two of its own
neighbours, and leave it only if those have a road between them. Windows then allow almost no move.
So a missing road takes as long as the way round by road, and is fined like lateness. A route with
such gaps keeps its times, and each gap that a move closes is a gain.
"""

import numpy as np

from toplib.core.problems import Problem
from toplib.core.validate import Array

MOST_ROADS = 0.5  # of all pairs of points; with more, a missing road is seldom in the way
MOST_WORK = 10**8  # points times roads; finding all the ways round then takes about a second


def has_few_roads(instance: Problem) -> bool:
    """Whether the search treats an instance in this way."""
    if instance.windows is None or instance.matrix is None:
        return False
    roads = np.isfinite(instance.matrix).sum() - instance.n
    return roads <= MOST_ROADS * instance.n * (instance.n - 1) and roads * instance.n <= MOST_WORK


def bridged(times: Array, no_road: float) -> tuple[Array, Array]:
    """Times in which the way round stands for each missing road, and the lateness that it costs.

    That toll is the time of an average road.
    """
    from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

    missing = times >= no_road
    roads = csgraph_from_dense(np.where(missing, np.inf, times), null_value=np.inf)
    way_round = np.minimum(dijkstra(roads), no_road)
    toll = times[~missing].mean() or 1.0
    return np.where(missing, way_round, times), np.where(missing, toll, 0.0)
