"""Checks for the third assignment: the parts of a min-max search, and a fair comparison."""

from typing import Any

import numpy as np

from toplib.core.checker import route_length
from toplib.core.problems import Problem
from toplib.core.validate import Routes
from toplib.course.checks.trials import Call, Check, Rng, _fresh_map, lists, numbers, require


def _plan(rng: Rng) -> tuple[Problem, Routes]:
    mtsp = _fresh_map(rng, 13, "mtsp", objective="minmax")
    parts = np.split(rng.permutation(np.arange(1, 13)), [4, 8])
    return mtsp, [[0, *part.tolist(), 0] for part in parts]


def _lengths(mtsp: Problem, plan: Routes) -> list[float]:
    return [route_length(mtsp, route) for route in plan]


@Check
def cooling(call: Call, rng: Rng) -> None:
    """Temperatures that fall by the same factor at each step."""
    hot = float(rng.integers(20, 90))
    cold = rng.integers(1, 9) / 4
    steps = int(rng.integers(3, 9))
    found = numbers(call(hot, cold, steps), "a list of temperatures")
    require(len(found) == steps, f"there are {len(found)} temperatures for {steps} steps.")
    first, *_, last = found
    require(
        np.allclose([first, last], [hot, cold]),
        f"they run from {first:.4g} to {last:.4g}, not from {hot:g} to {cold:g}. "
        "How many falls are there?",
    )
    factors = np.divide(found[1:], found[:-1])
    require(np.allclose(factors, factors[0]), f"the factors {factors.round(3)} are not all equal.")


@Check
def costliest(call: Call, rng: Rng) -> None:
    """The customers whose removal saves most, one after the other."""
    mtsp, plan = _plan(rng)
    count = int(rng.integers(1, 6))
    removed = numbers(call(mtsp, plan, count), "a list of customers")
    require(len(removed) == count, f"it gave {len(removed)} customers, not {count}.")
    hint = ""
    for point in removed:
        left: list[float] = [p for route in plan for p in route[1:-1]]
        require(point in left, f"{point} is not a customer that is still on a route.")
        without = {p: [[q for q in route if q != p] for route in plan] for p in left}
        saves = {p: sum(_lengths(mtsp, plan)) - sum(_lengths(mtsp, without[p])) for p in left}
        best = max(left, key=lambda p: saves[p])
        require(
            saves[point] >= saves[best] - 1e-9,
            f"from {plan}, removing {point} saves {saves[point]:.2f}, "
            f"but {best} saves {saves[best]:.2f}.{hint}",
        )
        plan = without[point]
        hint = " A removal changes its neighbours' savings."


@Check
def fair_insert(call: Call, rng: Rng) -> None:
    """The place that keeps the longest route shortest; of equals, the one that adds least."""
    mtsp, plan = _plan(rng)
    point = plan[rng.integers(3)].pop(1)
    options = [
        [[*route[:i], point, *route[i:]] if route is chosen else route for route in plan]
        for chosen in plan
        for i in range(1, len(chosen))
    ]
    answer = lists(call(mtsp, plan, point))
    require(answer in options, f"{answer} is not {plan} with {point} inserted between two ends.")
    for name, measure, tie in (
        ("longest route", max, ""),
        ("total", sum, " The two tie on the longest route, so the total decides."),
    ):
        values = [measure(_lengths(mtsp, each)) for each in options]
        own = values[options.index(answer)]
        least = min(values)
        best = options[values.index(least)]
        require(
            own <= least + 1e-9,
            f"in {answer} the {name} is {own:.2f}, but that of {best} is {least:.2f}.{tie}",
        )
        options = [each for each, value in zip(options, values) if value <= least + 1e-9]


@Check
def paired_interval(call: Call, rng: Rng) -> None:
    """The 95% confidence interval of the mean difference, with several runs on each map."""
    from scipy import stats

    maps = int(rng.integers(5, 12))
    shape = maps, int(rng.integers(2, 4))
    first = (rng.normal(200, 30, (maps, 1)) + rng.normal(0, 1, shape)).round(1)
    second = (first + rng.normal(2, 3, (maps, 1)) + rng.normal(0, 1, shape)).round(1)
    answer = numbers(call(first.tolist(), second.tolist()), "a pair (low, high)")
    require(len(answer) == 2, f"return a pair (low, high), not {answer}.")
    by_map = first.mean(axis=1), second.mean(axis=1)

    def reach(test: Any) -> float:
        return float(np.ptp(test.confidence_interval())) / 2

    low, high = answer
    centre = (low + high) / 2
    middle = (first - second).mean()
    require(
        np.isclose(centre, middle),
        f"its middle is {centre:.4g}, but the mean of first - second is {middle:.4g}.",
    )
    half = reach(stats.ttest_rel(*by_map))
    hints = {
        "Runs on one map are not independent: count the maps.": reach(
            stats.ttest_rel(first.ravel(), second.ravel())
        ),
        "That is not paired: take the differences first.": reach(stats.ttest_ind(*by_map)),
        "1.96 holds only for many maps: use Student's t.": 1.96 * stats.sem(by_map[0] - by_map[1]),
        "The variance divides by one less than the count.": half * np.sqrt(1 - 1 / maps),
    }
    own = (high - low) / 2
    hint = next((words for words, wrong in hints.items() if np.isclose(own, wrong)), "")
    require(
        np.isclose(own, half), f"it reaches {own:.4g} to each side, not {half:.4g}. {hint}".strip()
    )
