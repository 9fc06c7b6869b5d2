"""Rules that plainly cannot be met, explained by name before any method runs."""

import math

import numpy as np

from toplib.core._clock import beside
from toplib.core.network import Network
from toplib.core.problems import TOLERANCE, TOP, Problem


def why_impossible(instance: Problem, thorough: bool = True) -> tuple[str, str]:
    """The status "infeasible" and its reason, or two empty strings if nothing is plainly wrong.

    Unless `thorough`, a large rounded map is not searched for short cuts, and gives "unknown".
    """
    if isinstance(instance, TOP):
        needed = instance.must_visit
    elif instance.all_roads:
        return "", ""
    else:
        needed = instance.customers.tolist()

    networks = Network._of_each_start(instance, quick=not thorough)
    reason = _no_way_home(instance, networks) if isinstance(instance, TOP) else ""
    if needed and not reason:
        within = np.any([network.within_reach for network in networks], axis=0)
        reached = set(networks[0].points[within].tolist())
        missed = [point for point in needed if point not in reached]
        reason = " ".join(_out_of_reach(networks, point) for point in missed[:3])
    if not reason:
        return "", ""
    if networks[0].estimated:
        return (
            "unknown",
            f"{reason} Rounding may allow a short cut; without a time limit, one is looked for.",
        )
    return "infeasible", reason


def _may_get_home(network: Network) -> bool:
    if network.fits([0, network.n - 1]):
        return True
    if network.instance.windows is None:
        return network.fits(network.shortest_route())
    return network.within_reach[-1]  # the quickest way may pass a place that is closed


def _no_way_home(top: TOP, networks: list[Network]) -> str:
    """Why no vehicle can reach its end, if none can."""
    if any(map(_may_get_home, networks)):
        return ""
    network = min(networks, key=lambda each: each.to_end[0])
    takes = network.to_end[0]
    if takes == np.inf:
        start, end = (top.mention(point) for point in network.points[[0, -1]])
        return f"No route fits: no road leads from {start} to {end}."
    if takes <= top.limit and top.windows is not None:
        return f"No route fits: {_late(network, network.n - 1)}"
    return (
        f"No route fits: going from the start to the end takes {takes:.6g}, "
        f"more than tmax={top.tmax:g}. {why_empty(top)}"
    ).strip()


def _out_of_reach(networks: list[Network], point: int) -> str:
    """Why no vehicle can visit a point that must be visited."""
    node = networks[0].to_nodes([point])[1]
    network = min(networks, key=lambda each: each._via[node])
    name = network.instance.mention(point)
    if all(each.from_start[node] == np.inf for each in networks):
        return f"{name} must be visited, but no road leads to it from a start."
    if network._via[node] == np.inf:
        return f"{name} must be visited, but no road leads on from it to the end."
    return f"{name} is required. {_late(network, node)}"


def _late(network: Network, node: int) -> str:
    """Why a node that roads lead to is not within reach."""
    top = network.instance
    assert isinstance(top, TOP)
    point = network.points[node]
    end = network.points[-1]
    arrival = network.hours[0, 0] + network.from_start[node] - network.surcharge[node]
    if top.windows is not None and arrival > top.windows[point, 1] + TOLERANCE:
        return (
            f"{top.mention(point)} closes at {_when(top, top.windows[point, 1])}, "
            f"and cannot be reached before {_when(top, arrival)}."
        )
    home = max(network.earliest[node] + network.to_end[node], network.hours[-1, 0])
    limit = f"tmax={_when(top, top.tmax)}"
    if top.windows is not None and home <= top.limit:
        limit = f"{top.mention(end)} closes at {_when(top, top.windows[end, 1])}"
    place = top.mention(point)
    return f"A route that visits {place} cannot end before {_when(top, home)}, but {limit}."


def _when(top: TOP, time: float) -> str:
    """A time in a sentence, with the time of day if there is a clock."""
    return f"{time:g}{beside(top.time_zero, time)}"


def why_empty(top: TOP) -> str:
    """Why no customer can be reached, if none can; with the Tmax that would reach the nearest."""
    networks = Network._of_each_start(top, quick=True)
    if networks[0].n == 2 or any(network.within_reach[1:-1].any() for network in networks):
        return ""
    network = min(networks, key=lambda each: each._via[1:-1].min())
    nearest = 1 + int(network._via[1:-1].argmin())
    trip = network._via[nearest]
    if trip == np.inf:
        return "No point can be visited: no roads lead to one and on to the end."
    if top.windows is not None:
        return f"No point can be visited in time. {_late(network, nearest)}"
    # Round up, keeping at least four decimals and four significant digits.
    digit = 10.0 ** min(math.floor(math.log10(trip)) - 3, -4)
    enough = math.ceil(trip / digit - 1e-6) * digit
    return (
        f"No point can be visited within tmax={top.tmax:g}; tmax={enough:.15g} would reach the "
        f"nearest, {top.mention(network.points[nearest])}."
    )
