"""Checks for the second assignment: a construction, a move and a partition."""

from functools import partial
from itertools import combinations, pairwise, product

import numpy as np

from toplib.core.checker import check, route_length
from toplib.course.checks.trials import (
    _AT_THE_LIMIT,
    _JUST_FITS,
    Call,
    Rng,
    _fresh_map,
    _without_solvers,
    lists,
    numbers,
    objective,
    require,
)
from toplib.datasets import gap, uniform
from toplib.solver import solve

MOST_GAP = 3.0  # per cent, for the student's own heuristic


@_without_solvers
def best_insertion(call: Call, rng: Rng) -> None:
    """The insertion that fits and gains most score for its detour."""
    top = _fresh_map(rng, 12)
    order = rng.permutation(np.arange(1, 11)).tolist()
    route = [0, *order[:3], 11]
    unvisited = order[3:]
    before = route_length(top, route)
    top = top.replace(tmax=before + rng.choice([0.01, 10, 25, 60]))
    rates = {}
    for point, place in product(unvisited, range(1, 5)):
        after = route_length(top, [*route[:place], point, *route[place:]])
        if after <= top.limit:
            rates[point, place] = top.scores[point] / (after - before)
    answer = call(top, route, unvisited)
    if not rates:
        require(answer is None, f"nothing fits, so return None and not {answer!r}.")
        return
    best = max(rates, key=lambda pair: rates[pair])
    require(answer is not None, f"it gave None, but point {best[0]} fits at position {best[1]}.")
    answer = tuple(numbers(answer, "a pair (point, position)"))
    require(
        len(answer) == 2 and answer[0] in unvisited,
        f"{answer} must be a pair that begins with one of {unvisited}.",
    )
    point, place = answer
    require(place in range(1, 5), f"position {place} is not between the ends of {route}.")
    longer = list(route)
    longer.insert(int(place), point)
    require(answer in rates, f"{answer} makes the route {longer}, which is not within Tmax.")
    require(
        rates[answer] >= rates[best] * (1 - 1e-9),
        f"{answer} gains {rates[answer]:.3g} for each unit of detour, "
        f"but {best} gains {rates[best]:.3g}.",
    )
    require(call(_JUST_FITS, [0, 2], [1]) is not None, f"it gave None. {_AT_THE_LIMIT}")


@_without_solvers
def best_exchange(call: Call, rng: Rng) -> None:
    """The best plan in which two customers of different routes have changed places."""
    mtsp = _fresh_map(rng, 9, "mtsp")
    parts = np.split(rng.permutation(np.arange(1, 9)), [3, 5])
    plan = [[0, *part.tolist(), 0] for part in parts] if rng.random() < 0.8 else solve(mtsp).routes
    options = [plan]
    for first, second in combinations(plan, 2):
        for a, b in product(first[1:-1], second[1:-1]):
            swap = {a: b, b: a}
            options.append([[swap.get(point, point) for point in route] for route in plan])
    answer = lists(call(mtsp, plan))
    length = objective(mtsp, answer)
    require(answer in options, f"{answer} is not {plan} with one exchange between two routes.")
    best = min(options, key=partial(check, mtsp))
    least = check(mtsp, best)
    require(
        length <= least + 1e-9, f"{answer} has length {length:.2f}, but {best} has {least:.2f}."
    )


@_without_solvers
def sweep(call: Call, rng: Rng) -> None:
    """Parts of equal size, met in turn by a ray that goes round anticlockwise."""
    k = int(rng.integers(2, 5))
    first = float(rng.integers(360))
    mtsp = _fresh_map(rng, 1 + k * int(rng.integers(2, 5)), "mtsp", vehicles=k)
    parts = lists(call(mtsp, first), "a list of lists of customers")
    require(len(parts) == k, f"there are {len(parts)} parts for {k} salesmen.")
    in_turn = [point for part in parts for point in part]
    require(
        sorted(in_turn) == list(range(1, mtsp.n)),
        f"{parts} must hold each customer once, and not the depot.",
    )
    require(len(set(map(len, parts))) == 1, f"the parts of {parts} differ in size.")
    # How far the ray turns before it meets each point, from 0 to 360 degrees.
    turns = np.angle((mtsp.coords - mtsp.coords[0]) @ [1, 1j], deg=True) - first
    turns += 360 * np.ceil(-turns / 360)
    for a, b in pairwise(in_turn):
        require(
            turns[a] <= turns[b],
            f"from {first:g}°, the ray meets customer {b} after {turns[b]:.0f}°, "
            f"and {a} only after {turns[a]:.0f}°, yet {a} comes first in {parts}. "
            "Measure in degrees, as seen from the depot, and let the angles wrap round.",
        )


@partial(_without_solvers, count=1)
def heuristic(call: Call, rng: Rng) -> None:
    """Feasible routes on twelve new maps, with a small mean gap."""
    tops = [uniform(20, int(seed), vehicles=2, tmax=110) for seed in rng.integers(10**6, size=12)]
    scores = [objective(top, call(top, rng)) for top in tops]
    best = [solve(top, iterations=3000).objective for top in tops]
    mean = float(np.mean(gap(np.array(scores), np.array(best))))
    print(f"The mean gap to toplib's search on {len(tops)} maps is {mean:.1f}%.")
    require(mean <= MOST_GAP, f"the mean gap is {mean:.1f}%, and it must be at most {MOST_GAP:g}%.")
