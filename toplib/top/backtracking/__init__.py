"""The backtracking report's exact method: list every feasible route, then combine them.

`tree.py` holds the three searches, `listing.py` collects their routes, and `combination.py` picks
the best m. `timing.py` only measures them, for the report's tables.
"""

import math

import numpy as np

from toplib.core import validate
from toplib.core.network import Network
from toplib.core.problems import TOP
from toplib.core.validate import Routes
from toplib.runtime.features import require_size
from toplib.runtime.run import Outcome, Run
from toplib.top.backtracking.combination import best_subset
from toplib.top.backtracking.listing import MEMORY_MB, distinct_sets, list_routes
from toplib.top.backtracking.tree import VARIANTS

STATS = ("routes", "combinations")
MOST_COMBINATIONS = 10**11  # minutes of work; more needs an explicit time limit
ADVICE = "Use method='bcp' for a proof, or method='search' for good routes at once."


def solve(
    top: TOP,
    run: Run,
    *,
    variant: str = "fc",
    combine: str = "pruned",
    memory_mb: float = MEMORY_MB,
) -> Outcome:
    """Solve to optimality, unless the time limit or the memory cap stops the listing.

    Args:
        variant: "bt" (plain), "cbj" (conflict-directed backjumping) or "fc" (forward checking).
        combine: "exhaustive" scores every subset of m routes, as the report does. "pruned" merges
            routes with equal sets of points, drops dominated sets, and bounds.
        memory_mb: The cap on the list of routes.
    """
    validate.choice("variant", variant, VARIANTS)
    prune = validate.choice("combine", combine, ("exhaustive", "pruned")) == "pruned"
    memory_mb = validate.number("memory_mb", memory_mb, 1)
    require_size(top, "backtracking")
    network = Network.of(top)
    listing = list_routes(network, top.limit, run, variant, memory_mb)
    listed_at = run.seconds
    count = listing.counts["routes"]
    combinations = max(math.comb(count, top.vehicles), 1)

    # Without the triangle inequality a shared point cannot be skipped, so routes may not overlap.
    disjoint = not top.triangle_inequality
    candidates = None  # the routes to combine, if all that matter can be
    why_unproven = f"Combining {count:,} routes was stopped by the time limit."
    if listing.stopped_by:
        why_unproven = f"Listing was stopped by {listing.stopped_by} after {count:,} routes."
    elif prune:
        candidates = distinct_sets(listing, run, drop_dominated=not disjoint)
    elif combinations > MOST_COMBINATIONS and run.time_limit is None:
        why_unproven = (
            f"{count:,} routes give too many combinations to score; try combine='pruned'."
        )
    else:
        candidates = np.arange(count)
    if candidates is not None and 8 * len(candidates) * top.vehicles > memory_mb * 2**20:
        why_unproven = f"Combining {count:,} routes would pass the cap of memory_mb={memory_mb:g}."
        candidates = None

    complete = candidates is not None
    if candidates is None:  # make the most of a sample, in one batch
        candidates = np.arange(0, len(listing), len(listing) // 5000 + 1)
    chosen, scored, finished = best_subset(
        listing.sets[candidates],
        network.prizes[listing.nodes],
        top.vehicles,
        prune or not complete,
        disjoint,
        run if complete else Run(time_limit=0),
    )
    routes = _visit_once([listing.route(index) for index in candidates[chosen]])
    stats = listing.counts | {
        "combinations": combinations,
        "scored": scored,
        "sets": len(candidates),
        "list_seconds": listed_at,
        "combine_seconds": run.seconds - listed_at,
    }
    points = [network.to_points(route) for route in routes]
    if complete and finished:
        score = sum(network.prizes[route].sum() for route in routes)
        return Outcome(points, bound=score, stats=stats)
    message = f"{why_unproven} These routes may be far from the best. {ADVICE}"
    return Outcome(points, stats=stats, message=message)


def _visit_once(routes: Routes) -> Routes:
    """Leave each customer to the first route that has it."""
    seen: set[int] = set()
    for route in routes:
        route[1:-1] = [node for node in route[1:-1] if node not in seen]
        seen.update(route[1:-1])
    return routes
