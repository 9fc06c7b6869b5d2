"""The polygon method of Vakhania et al., as section 2.5 of Pacheco Valencia's thesis tells it.

The text leaves three choices open. Here a corner belongs to the sector that it opens, so no sector
is empty; an added edge points at the middle customer of the densest edge's sector; and each
customer joins the nearer of its sector's two edges.
"""

import itertools
import math
from functools import cache
from typing import NamedTuple

import numpy as np

from toplib.core import validate
from toplib.core.checker import route_length
from toplib.core.problems import MTSP
from toplib.core.validate import Array
from toplib.mtsp.partition import customer_angles
from toplib.mtsp.tour import convex_hull
from toplib.runtime.features import require_plain_mtsp
from toplib.runtime.run import Outcome, Run

ITERATIONS = 100


class Sector(NamedTuple):
    """The customers between two auxiliary edges, which are named by their far ends."""

    opening: int
    closing: int
    members: Array


def solve(mtsp: MTSP, run: Run, *, band: float = 0.13, alpha: float = 0.8) -> Outcome:
    """Draw the bands' widths `iterations` times and keep the shortest routes.

    Args:
        band: The mean half-width b of a band, as a share of the mean edge. Each edge's is drawn
            within 25% of it. The default gives the 3 to 5 of Table 2.1.
        alpha: The depth β of a slab, as a share of b.
    """
    require_plain_mtsp(mtsp, "polygon")
    band = validate.number("band", band, 1e-6)
    alpha = validate.number("alpha", alpha, 1e-6, 1)
    rng = np.random.default_rng(run.seed)
    total = run.budget(ITERATIONS)
    width = band * mtsp.distance(mtsp.start, polygon_corners(mtsp)).mean()
    best_cost = math.inf
    best = []
    for done in itertools.count(1):
        widths = width * rng.uniform(0.75, 1.25, mtsp.n)
        routes = [sector_route(mtsp, part, alpha * widths) for part in sectors(mtsp, widths)]
        cost = sum(route_length(mtsp, route) for route in routes)
        if cost < best_cost:
            best_cost = cost
            best = routes
            run.record(done, cost)
        if done >= total or run.over(done / total):
            break
    return Outcome(best, stats={"iterations": done})


def polygon_corners(mtsp: MTSP) -> Array:
    """Phase 1: the customers at the corners of the enclosing polygon, anticlockwise."""
    hull = convex_hull(mtsp.coords)
    corners = hull[hull != mtsp.start]
    return corners if len(corners) else mtsp.customers[:1]


def along_and_across(mtsp: MTSP, corner: int, points: Array) -> tuple[Array, Array]:
    """How far points lie along the edge from the depot to `corner`, and how far from it."""
    depot = mtsp.coords[mtsp.start]
    edge = mtsp.coords[corner] - depot
    offsets = mtsp.coords[points] - depot
    length = max(np.hypot(*edge), 1e-300)
    direction = edge / length
    along = offsets @ direction
    nearest = np.outer(np.clip(along, 0, length), direction)  # on the edge
    return along, np.hypot(*(offsets - nearest).T)


def band_members(mtsp: MTSP, corner: int, width: float) -> Array:
    """Equation 2.5: the customers within `width` of an auxiliary edge."""
    _, across = along_and_across(mtsp, corner, mtsp.customers)
    return mtsp.customers[across <= width]


def density(mtsp: MTSP, corner: int, width: float) -> float:
    """Equation 2.6: the customers of a band for each unit of its length."""
    return len(band_members(mtsp, corner, width)) / (mtsp.distances[mtsp.start, corner] + 1e-300)


def sectors(mtsp: MTSP, widths: Array) -> list[Sector]:
    """Phase 2, stage 1: drop the sparsest edges, or add edges by the densest, until k are left."""
    circle = mtsp.customers[np.argsort(customer_angles(mtsp), kind="stable")]

    # An edge is known by the place of its far end on that circle, and a sector by two such places.
    @cache
    def density_at(place: int) -> float:
        return density(mtsp, circle[place], widths[circle[place]])

    corners = np.flatnonzero(np.isin(circle, polygon_corners(mtsp)))
    edges = sorted(corners, key=density_at, reverse=True)[: mtsp.vehicles]
    while True:
        edges.sort()
        spans = list(itertools.pairwise([*edges, edges[0] + len(circle)]))
        if len(edges) == mtsp.vehicles:
            break
        divisible = [(low, high) for low, high in spans if high - low > 1]
        low, high = max(divisible, key=lambda span: density_at(span[0]))
        edges.append((low + high) // 2 % len(circle))
    twice = np.tile(circle, 2)
    return [Sector(twice[low], twice[high], twice[low:high]) for low, high in spans]


def sector_route(mtsp: MTSP, sector: Sector, depths: Array) -> list[int]:
    """Phase 2, stage 2 (equation 2.8): out along one edge and back along the other.

    An edge is cut into slabs of depth `depths[corner]`. They are taken in order, and within a slab
    the nearest customer comes next.
    """
    out, from_out = along_and_across(mtsp, sector.opening, sector.members)
    back, from_back = along_and_across(mtsp, sector.closing, sector.members)
    returning = from_back < from_out
    out_depth, back_depth = np.maximum(depths[[sector.opening, sector.closing]], 1e-100)
    slabs = np.where(returning, -np.floor(back / back_depth), np.floor(out / out_depth))
    route = [mtsp.start]
    for leg, slab in sorted(set(zip(returning.tolist(), slabs.tolist()))):
        waiting = sector.members[(returning == leg) & (slabs == slab)].tolist()
        while waiting:
            nearest = mtsp.distances[route[-1], waiting].argmin()
            route.append(waiting.pop(nearest))
    return [*route, mtsp.start]
