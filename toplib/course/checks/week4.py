"""Checks for the fourth assignment: a bound, branching on it, separation, a model, and prices."""

from functools import partial
from itertools import combinations, pairwise
from numbers import Real
from typing import Any

import numpy as np
from scipy.optimize import linprog

from toplib.core.checker import route_length
from toplib.core.problems import TOP
from toplib.core.validate import Array, Routes
from toplib.course.checks.trials import (
    _OUR_SOLVERS,
    Call,
    Check,
    Rng,
    expect,
    lists,
    numbers,
    objective,
    require,
)
from toplib.datasets import uniform

_ANY_SOLVER = _OUR_SOLVERS + r"|highspy\.|scipy\.optimize\."
_Knapsack = tuple[list[int], list[Any], float]  # scores, times and room
# Each is about the smallest knapsack that shows one mistake, once those above it are ruled out.
_FRACTIONAL_MISTAKES = [
    ([6], [6], 4, 4, "Take a part of the visit that does not fit whole."),
    ([9, 8, 1], [9, 4, 2], 4, 8, "Begin with the visit that scores most for each minute."),
]
_WHOLE_MISTAKES = [
    ([5], [3], 4, 5, "Is the last visit counted, in the bound and in the best score?"),
    ([5], [4], 4, 5, "A visit that takes exactly the room that is left fits."),
    ([30, 2], [10, 2], 5, 2, "After a visit that does not fit, go on to the next."),
    ([3, 10], [2, 10], 11, 10, "Try skipping a visit too, even if it fits."),
    (
        [20, 3, 10],
        [1, 2, 10],
        12,
        30,
        "It leaves a branch too soon: add the score so far to the bound.",
    ),
]


def _knapsack(rng: Rng, n: int, ticks: int = 1) -> tuple[list[int], list[int], int]:
    times = rng.integers(5 * ticks, 40 * ticks, n)
    scores = rng.integers(rng.choice([1, 30]), 60, n)  # like scores defeat a bound that sums them
    return scores.tolist(), times.tolist(), int(times.sum() * rng.uniform(0.2, 1.1))


def _best_whole(scores: list[int], times: list[int], room: int) -> float:
    """By a dynamic programme over the time, which shares nothing with branching."""
    best = np.zeros(room + 1)
    for score, time in zip(scores, times):
        best[time:] = np.maximum(best[time:], best[: max(room + 1 - time, 0)] + score)
    return float(best[-1])


def _judge(call: Call, case: _Knapsack, right: float, if_low: str) -> None:
    answer: Any = call(*case)
    hint = if_low
    if isinstance(answer, Real) and float(answer) > right:
        hint = "Does it take more than fits, a visit twice, or a part where it needs the whole?"
    expect(answer, right, {f"{hint} The scores, times and room were {case}.": answer})


def _rule_out(call: Call, rng: Rng, mistakes: list[Any]) -> None:
    unit = int(rng.integers(1, 20))  # so that these cases are fresh too
    for scores, times, room, right, hint in mistakes:
        _judge(call, ([unit * score for score in scores], times, room), unit * right, hint)


@partial(Check, forbidden=_ANY_SOLVER)
def fractional_bound(call: Call, rng: Rng) -> None:
    """The knapsack's LP relaxation."""
    _rule_out(call, rng, _FRACTIONAL_MISTAKES)
    scores, times, room = case = _knapsack(rng, int(rng.integers(3, 9)))
    bound = -linprog(-np.array(scores), [times], [room], bounds=(0, 1)).fun
    _judge(call, case, bound, "Go on until the room or the visits run out, and round nothing.")


@partial(Check, forbidden=_ANY_SOLVER)
def best_knapsack(call: Call, rng: Rng) -> None:
    """The knapsack's optimum, on cases that need the fractional bound."""
    _rule_out(call, rng, _WHOLE_MISTAKES)
    hint = "Is the bound that of all undecided visits, in part, and in the room that is left?"
    small = _knapsack(rng, 6)
    _judge(call, small, _best_whole(*small), hint)
    ticks = 1024  # in a minute: too many for a table of all times, and exact as floats
    scores, times, room = _knapsack(rng, 26, ticks)
    large = scores, [time / ticks for time in times], room / ticks
    _judge(call, large, _best_whole(scores, times, room), hint)


@Check
def subtours(call: Call, rng: Rng) -> None:
    """The loops among some arcs that no route from the start reaches."""
    order = rng.permutation(np.arange(1, 19)).tolist()
    sizes = rng.integers(2, 5, 4)
    groups = [order[end - size : end] for size, end in zip(sizes, np.cumsum(sizes))]
    driven = int(rng.integers(1, 3))
    loops = groups[driven : driven + rng.integers(3)]
    walks = [[0, *group, 19] for group in groups[:driven]] + [[*loop, loop[0]] for loop in loops]
    arcs = [arc for walk in walks for arc in pairwise(walk)]
    rng.shuffle(arcs)
    found = [sorted(loop) for loop in lists(call(arcs), "a list of sets of points")]
    for loop in found:
        require(
            loop in map(sorted, loops),
            f"{loop} is not one subtour. The routes are {walks[:driven]}, and the loops {loops}.",
        )
        require(found.count(loop) == 1, f"{loop} is listed more than once.")
    for loop in loops:
        require(sorted(loop) in found, f"the subtour {loop} is missing.")


def _listed(rng: Rng) -> tuple[Any, Routes]:
    top = uniform(9, int(rng.integers(10**6)), tmax=1000, vehicles=int(rng.integers(2, 4)))
    drawn = {tuple(rng.permutation(range(1, 8))[: rng.integers(1, 4)].tolist()) for _ in range(14)}
    return top, [[0, *stops, 8] for stops in sorted(drawn)]


@partial(Check, count=10)
def within_fuel(call: Call, rng: Rng) -> None:
    """The best choice among listed routes, when the fleet also shares a limit on length."""
    top, routes = _listed(rng)
    fuel = float(rng.integers(150, 500))
    chosen = lists(call(top, routes, fuel))
    require(all(route in routes for route in chosen), f"{chosen} holds a route that is not listed.")
    score = objective(top, chosen)
    used = sum(route_length(top, route) for route in chosen)
    require(used <= fuel + 1e-6, f"the routes add up to {used:.1f}, and the fuel is {fuel:g}.")
    for size in range(1, top.vehicles + 1):
        for plan in combinations(routes, size):
            stops = [point for route in plan for point in route[1:-1]]
            if len(set(stops)) == len(stops) and sum(route_length(top, r) for r in plan) <= fuel:
                other = top.scores[stops].sum()
                require(other <= score, f"it scores {score:g}, but {list(plan)} scores {other:g}.")


def _columns(top: TOP, routes: Routes) -> tuple[Array, Array]:
    """The routes' scores, and what each uses of the vehicles, of each customer and of the fuel."""
    scores = [top.scores[route].sum() for route in routes]
    uses = [[*np.isin(range(top.n - 1), route), route_length(top, route)] for route in routes]
    return np.array(scores), np.array(uses)


@partial(Check, count=10)
def fair_prices(call: Call, rng: Rng) -> None:
    """Any optimal duals of the LP over listed routes, with its row for the fuel."""
    top, routes = _listed(rng)
    owned = [top.vehicles, *[1] * len(top.customers), float(rng.integers(150, 500))]
    prices = numbers(call(top, routes, owned[-1]), "a list of prices")
    require(
        len(prices) == top.n, f"return {top.n} prices: a vehicle's, each customer's, the fuel's."
    )
    require(min(prices) > -1e-6, f"no price is negative, but one is {min(prices):g}.")
    scores, uses = _columns(top, routes)
    for route, profit in zip(routes, scores - uses @ prices):
        require(
            profit < 1e-4,
            f"the prices are not fair: {route} has a reduced profit of {profit:.4g}. "
            "Are the weights fractions with no upper limit, and the prices in the right order?",
        )
    bill = np.dot(owned, prices)
    least = -linprog(-scores, uses.T, owned).fun
    require(
        bill < least + 1e-4,
        f"the prices are fair, but their bill is {bill:.6g}, and the LP's value only {least:.6g}. "
        "Has the LP a row for the vehicles, for each customer and for the fuel?",
    )


@Check
def missing_route(call: Call, rng: Rng) -> None:
    """The route with the greatest reduced profit, or None if no route is profitable."""
    top, routes = _listed(rng)
    scores, uses = _columns(top, routes)
    prices = [0.0, *rng.random(7) * top.scores[1:-1], rng.uniform(0, 0.15)]
    # A vehicle's price leaves the best route just profitable or just not, so every term counts.
    prices[0] = max(0.0, max(scores - uses @ prices) + rng.choice([-1, 1]))
    profits = scores - uses @ prices
    best = profits.argmax()
    answer = call(top, routes, prices)
    hint = "A route pays for one vehicle, for its customers, and for each unit of its length."
    if profits[best] < 1e-6:
        require(answer is None, f"no route is profitable, so return None. {hint}")
    else:
        require(
            np.array_equal(answer, routes[best]),
            f"it gave {answer}, but {routes[best]} has the greatest reduced profit, "
            f"{profits[best]:.4g}. {hint}",
        )
