"""Pacheco Valencia's two-phase heuristic: partition by angle, then tour each part."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from toplib.core import validate
from toplib.core.problems import MTSP
from toplib.core.validate import Array
from toplib.mtsp.partition import customer_angles, refinement
from toplib.mtsp.tour import from_depot, hull_insertion
from toplib.runtime.features import require_plain_mtsp
from toplib.runtime.run import Outcome, Run

ANGLES, POINTS = 500, 400  # first angles by default; beyond POINTS they fall with n²


def solve(
    mtsp: MTSP,
    run: Run,
    *,
    first_angle: float | None = None,
    refine: bool = True,
    mean: str = "circular",
    score: str = "all",
) -> Outcome:
    """Section 3.5: try `iterations` first angles, and keep the partition with the shortest tours.

    Args:
        first_angle: The first of the evenly spaced angles, in degrees. By default it is drawn.
        refine: False leaves the vectors where they start, so `mean` and `score` change nothing.
        mean: "circular", or the thesis's "arithmetic" mean of angles, which may never settle.
        score: "all" tours every partition on the way. "settled", as the thesis describes it, tours
            only those that a turn leaves unchanged, and drops an angle that leads to none. If the
            run ends before any has settled, it tours the last partition and says so.
    """
    require_plain_mtsp(mtsp, "two_phase")
    validate.choice("mean", mean, ("circular", "arithmetic"))
    rounds = None if validate.choice("refine", refine, (True, False)) else 1
    every = validate.choice("score", score, ("all", "settled")) == "all" or not refine
    count = run.iterations or max(10, min(ANGLES, ANGLES * POINTS**2 // mtsp.n**2))
    angles, customers, k = customer_angles(mtsp), mtsp.customers, mtsp.vehicles
    tours: dict[bytes, tuple[float, Array]] = {}  # neighbouring angles share most of their parts
    seen: set[bytes] = set()

    def tour_of(part: Array) -> tuple[float, Array]:
        key = np.packbits(part).tobytes()
        if key not in tours:
            members = np.append(mtsp.start, customers[part])
            tour, _ = hull_insertion(mtsp.coords, mtsp.distances, members)
            tours[key] = float(mtsp.distances[tour, np.roll(tour, -1)].sum()), tour
        return tours[key]

    best_cost, best, stats, scored, message = math.inf, [], {}, 0, ""
    for done, angle in enumerate(_first_angles(count, k, first_angle, run.seed), 1):
        way = itertools.islice(refinement(angles, angle, k, mean), rounds)
        for turn, labels, settled in _unseen(way, seen):
            if every != settled:  # a settled partition comes twice, and is scored once
                parts, scored = [tour_of(labels == j) for j in range(k)], scored + 1
                if (cost := sum(length for length, _ in parts)) < best_cost:
                    best_cost, best = cost, parts
                    stats = {"best_angle": math.degrees(angle), "best_round": turn}
                    run.record(done, cost)
            if run.over(done / count):
                break
        if run.over(done / count):
            break
    if not best:
        best = [tour_of(labels == j) for j in range(k)]
        message = "No partition settled, so these are the tours of the last one reached."
    stats |= {"iterations": done, "partitions": len(seen), "scored": scored, "tours": len(tours)}
    routes = [from_depot(tour, mtsp.start) for _, tour in best]
    return Outcome(routes, stats=stats, message=message)


def _unseen(
    rounds: Iterator[tuple[Array, Array]], seen: set[bytes]
) -> Iterator[tuple[int, Array, bool]]:
    """A refinement's new partitions, as (round, labels, False); the last again if it has settled.

    One that was seen before ends the refinement, since all that follows from it was seen too.
    """
    previous = None
    for turn, (_, labels) in enumerate(rounds):
        key = labels.tobytes()
        if key == previous:
            yield turn - 1, labels, True
        if key in seen:
            return
        seen.add(previous := key)
        yield turn, labels, False


def _first_angles(count: int, k: int, first_angle: float | None, seed: int) -> Iterator[float]:
    """Angles spread evenly over 2π/k, in an order that covers it early if time runs out."""
    step = 2 * math.pi / k / count
    if first_angle is None:
        offset = step * np.random.default_rng(seed).random()
    else:
        offset = math.radians(validate.number("first_angle", first_angle, -360, 360))
    stride = next(s for s in itertools.count(int(0.618 * count)) if math.gcd(s, count) == 1)
    return (offset + step * (i * stride % count) for i in range(count))
