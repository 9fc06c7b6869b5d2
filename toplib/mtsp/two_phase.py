"""Pacheco Valencia's two-phase heuristic: partition by angle, then tour each part.

k vectors point away from the depot, and each customer joins the nearest. Each vector then turns to
the mean direction of its customers, round after round, until the partition settles. Where it does
so depends on the first vector's angle, so many first angles are tried.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from toplib.core import validate
from toplib.core.problems import MTSP
from toplib.core.validate import Array
from toplib.mtsp._own_partition import Partition, in_degrees, own_phase_1
from toplib.mtsp.partition import _refinement_from, customer_angles, refinement
from toplib.mtsp.tour import from_depot, hull_insertion
from toplib.runtime.features import require_plain_mtsp
from toplib.runtime.run import Outcome, Run

ANGLES = 500  # first angles, by default
POINTS = 400  # on larger maps, the default falls with n²
_NEW, _SETTLED = range(2)  # why a refinement reports a partition


def solve(
    mtsp: MTSP,
    run: Run,
    *,
    first_angle: float | None = None,
    refine: bool | None = None,
    mean: str = "circular",
    score: str = "all",
    partition: Partition | None = None,
) -> Outcome:
    """Section 3.5: try `iterations` first angles, and keep the partition with the shortest tours.

    Args:
        first_angle: The first of the evenly spaced angles, in degrees. By default it is drawn.
        refine: False leaves the vectors where they start, so `mean` and `score` change nothing.
            By default the thesis's partitions are refined, and those of `partition` are not.
        mean: "circular", or the thesis's "arithmetic" mean of angles, which may never settle.
        score: "all" tours every partition on the way. "settled", as the thesis describes it, tours
            only those that a turn leaves unchanged, and drops an angle that leads to none. If the
            run ends before any has settled, it tours the last partition and says so.
        partition: A function of (mtsp, degrees) in place of phase 1. For each first angle it gives
            the part of each of `mtsp.customers`, from 0, and those parts are toured as they are.
            With `refine=True` the refinement starts from them; `mean` and `score` need that.
    """
    require_plain_mtsp(mtsp, "two_phase")
    validate.choice("mean", mean, ("circular", "arithmetic"))
    if refine is None:
        refine = partition is None
    validate.choice("refine", refine, (True, False))
    validate.choice("score", score, ("all", "settled"))
    if partition is not None and not refine:
        _refuse_refinement_options(mean, score)
    own_labels = None if partition is None else own_phase_1(partition, mtsp)
    most_rounds = None if refine else 1
    score_when = _SETTLED if refine and score == "settled" else _NEW
    count = run.iterations or max(10, min(ANGLES, ANGLES * POINTS**2 // mtsp.n**2))
    angles = customer_angles(mtsp)
    customers = mtsp.customers
    k = mtsp.vehicles
    known_tours: dict[bytes, tuple[float, Array]] = {}  # close angles share most of their parts

    def phase_1(angle: float) -> Iterator[tuple[Array, Array]]:
        """The vectors and labels of each round from a first angle."""
        if own_labels is None:
            return refinement(angles, angle, k, mean)
        return _refinement_from(angles, own_labels(angle), mean)

    def origin(angle: float, number: int) -> dict[str, float]:
        """Where a partition comes from. An angle and a round lead to the thesis's sectors."""
        if own_labels is None:
            return {"best_angle": math.degrees(angle), "best_round": number}
        return {"best_angle": in_degrees(angle)}

    def tour_parts(labels: Array) -> tuple[float, tuple[Array, ...]]:
        """Phase 2: the length of a partition's tours together, and the tours."""
        parts = []
        for j in range(k):
            in_part = labels == j
            key = np.packbits(in_part).tobytes()
            if key not in known_tours:
                members = np.append(mtsp.start, customers[in_part])
                tour, _ = hull_insertion(mtsp.coords, mtsp.distances, members)
                length = float(mtsp.distances[tour, np.roll(tour, -1)].sum())
                known_tours[key] = length, tour
            parts.append(known_tours[key])
        lengths, tours = zip(*parts)
        return sum(lengths), tours

    best_cost = math.inf
    best_tours: tuple[Array, ...] = ()
    stats = {}
    scored = 0
    seen: set[bytes] = set()
    for done, angle in enumerate(_first_angles(count, k, first_angle, run.seed), 1):
        rounds = itertools.islice(phase_1(angle), most_rounds)
        for event, number, labels in _news(rounds, seen):
            if event == score_when:
                cost, tours = tour_parts(labels)
                scored += 1
                if cost < best_cost:
                    best_cost = cost
                    best_tours = tours
                    stats = origin(angle, number)
                    run.record(done, cost)
            if run.over(done / count):
                break
        if run.over(done / count):
            break

    message = ""
    if not best_tours:
        _, best_tours = tour_parts(labels)
        message = "No partition settled, so these are the tours of the last one reached."
    stats |= {
        "iterations": done,
        "partitions": len(seen),
        "scored": scored,
        "tours": len(known_tours),
    }
    routes = [from_depot(tour, mtsp.start) for tour in best_tours]
    return Outcome(routes, stats=stats, message=message)


def _refuse_refinement_options(mean: str, score: str) -> None:
    """Say so if a user's parts are toured as they are, and an option would have no effect."""
    for option, value, default in (("mean", mean, "circular"), ("score", score, "all")):
        if value != default:
            raise ValueError(
                f"{option}={value!r} belongs to the refinement, which `partition` replaces; "
                "leave it out, or add refine=True to refine your parts"
            )


def _news(
    rounds: Iterator[tuple[Array, Array]], seen: set[bytes]
) -> Iterator[tuple[int, int, Array]]:
    """What a refinement finds, as (event, the round that made the partition, its labels).

    A partition is `_NEW` when it is first met, and `_SETTLED` when the next round leaves it as it
    is. One that was seen before ends the refinement, since all that follows from it was seen too.
    """
    previous = None
    for number, (_, labels) in enumerate(rounds):
        key = labels.tobytes()
        if key == previous:
            yield _SETTLED, number - 1, labels
        if key in seen:
            return
        seen.add(key)
        previous = key
        yield _NEW, number, labels


def _first_angles(count: int, k: int, first_angle: float | None, seed: int) -> Iterator[float]:
    """Angles spread evenly over 2π/k, in an order that covers it early if time runs out."""
    step = 2 * math.pi / k / count
    if first_angle is None:
        offset = step * np.random.default_rng(seed).random()
    else:
        offset = math.radians(validate.number("first_angle", first_angle, -360, 360))
    # Strides of the golden ratio spread best. One with no factor of `count` reaches every angle.
    stride = int(0.618 * count)
    while math.gcd(stride, count) > 1:
        stride += 1
    return (offset + step * (i * stride % count) for i in range(count))
