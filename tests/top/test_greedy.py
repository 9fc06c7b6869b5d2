"""GRASP with a user's `greedy=`."""

import math
import random
import re
import statistics
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from types import ModuleType

import grasp_program
import numba
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from support import seeds, small_top

import toplib
from toplib.core.checker import fault
from toplib.core.network import Network
from toplib.runtime.rng import random_state
from toplib.runtime.run import Run
from toplib.top.grasp import _greedy, construction
from toplib.top.grasp.plan import new_graph, new_plan, routes_of

TOP = toplib.load("p5.2.k")
LINE = toplib.TOP([(0, 0), (1, 0), (3, 0), (7, 0), (0, 0)], [0, 10, 30, 20, 0], 1, 99)
POWER = 1.0
WEIGHTS = np.ones(2)
LISTED = [1.0]
NAMED = {"a": 1.0}


def ratio(prize, distance):
    return prize / (1 + distance)


def routes(greedy, **options):
    return toplib.solve(TOP, "grasp", greedy=greedy, **{"iterations": 5} | options).routes


def graph_of(top, greedy, misfits=False):
    network = Network.of(top)
    table = _greedy.value_table(greedy, network, top.limit, Run(), misfits)
    return network, new_graph(network, top.limit)._replace(greedy=table)


def assert_compiled_as_python(greedy, python=None):
    """The values of the three customers from the start, in proportion to each other."""
    table = graph_of(LINE, greedy)[1].greedy[0, 1:4]
    expected = np.array([(python or greedy)(*pair) for pair in [(10, 1), (30, 3), (20, 7)]])
    assert table / table.sum() == pytest.approx(expected / expected.sum())


@given(seeds)
def test_a_greedy_construction_takes_the_best_by_raw_prize_and_distance(seed):
    top = small_top(seed).replace(vehicles=1, speed=(None, 2)[seed % 2])
    network, graph = graph_of(top, ratio)
    plan = new_plan(network, 1)
    room = construction.new_candidates(network.n)
    construction.construct(graph, plan, 1.0, construction.RANK, room, random_state(0))

    end = [] if top.end_of(0) is None else [top.end_of(0)]
    route = [top.start]
    while True:
        left = [point for point in top.customers.tolist() if point not in route]
        fitting = [point for point in left if not fault(top, [*route, point, *end])]
        if not fitting:
            break
        route.append(max(fitting, key=lambda p: ratio(top.scores[p], top.distances[route[-1], p])))
    assert network.to_points(routes_of(plan)[0]) == route + end


def test_a_piece_counts_after_a_first_solve_and_leaves_nothing_behind():
    before = routes(None)
    assert routes(ratio) != before == routes(None)
    assert routes(ratio) == routes(ratio) != routes(ratio, seed=1)


def scaled(prize, distance, scale=1.0):
    return scale * prize


@pytest.mark.parametrize("selection", construction.SELECTIONS)
def test_only_proportions_matter_even_at_zero_and_near_overflow(selection):
    options = {"selection": selection, "alpha": 0.3}
    assert routes(lambda p, d: 0, **options) == routes(lambda p, d: True, **options)
    assert routes(scaled, **options) == routes(partial(scaled, scale=2.0**1018), **options)


def test_a_zero_is_never_drawn_beside_a_positive_value():
    values = graph_of(LINE, lambda p, d: 1e-300 * (p == 30))[1].greedy[0, 1:4]
    rng = random_state(0)
    assert {construction.roulette(values, rng) for _ in range(200)} == {1}


def effort(distance, *, least=1.0):
    return (least + WEIGHTS[0] * distance) ** POWER


def with_helper(prize, distance):
    return prize / effort(distance)


def test_a_changed_global_array_or_helper_never_runs_stale(monkeypatch):
    assert_compiled_as_python(with_helper)
    changes = {"POWER": 2.0, "WEIGHTS": np.full(2, 3.0)}
    for name, value in changes.items():
        monkeypatch.setitem(globals(), name, value)
        assert_compiled_as_python(with_helper)
    WEIGHTS[0] = 0.1
    assert_compiled_as_python(with_helper)
    monkeypatch.setitem(effort.__kwdefaults__, "least", 9.0)
    assert_compiled_as_python(with_helper)
    monkeypatch.setitem(globals(), "effort", lambda distance: math.exp(distance))
    assert_compiled_as_python(with_helper)


def test_closures_modules_and_jitted_functions_follow_their_constants():
    settings = ModuleType("settings")
    settings.offset = 1.0
    power = 1

    @numba.njit
    def jitted(prize, distance):
        return prize**power / (settings.offset + distance)

    jitted(1.0, 1.0)  # numba's own copy is stale from here on
    for power, settings.offset in [(1, 1.0), (2, 1.0), (2, 5.0)]:  # noqa: B007
        assert_compiled_as_python(jitted, jitted.py_func)


def test_partial_and_recursive_functions():
    def halved(times, prize, distance):
        return prize + distance if times == 0 else halved(times - 1, prize / 2, distance)

    assert_compiled_as_python(partial(halved, 2))


def test_an_unchanged_function_is_compiled_once():
    routes(ratio)
    compiled = _greedy._filler.cache_info().misses
    assert routes(numba.njit(ratio)) == routes(ratio)
    assert _greedy._filler.cache_info().misses == compiled


def test_an_edited_file_is_read_again(tmp_path, capsys):
    file = tmp_path / "mine.py"
    routes(None)
    capsys.readouterr()
    for body, twin in [("p / (1 + d)", ratio), ("p / (1 + 0)", scaled)]:
        file.write_text(f"def value(p, d):\n    return {body}\n")
        assert routes(f"{file}:value") == routes(twin)
    assert capsys.readouterr().err == ""


def test_threads_solve_with_different_functions_at_once():
    pieces = [ratio, None, lambda p, d: d + 3] * 3
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(partial(routes, iterations=50), pieces))
    assert together == [routes(piece, iterations=50) for piece in pieces]


def raises(prize, distance):
    if distance == 4:
        raise RuntimeError("too far")
    return prize


def forgets(prize, distance):
    if prize < 25:
        return prize


def imports(prize, distance):
    import math

    return math.sqrt(prize)


class Valuer:
    def __call__(self, prize, distance):
        return prize


@pytest.mark.parametrize(
    ("greedy", "message"),
    [
        (lambda p, d: 5 - d, "gave -2 for prize=20, distance=7; a value must be finite"),
        (lambda p, d: np.inf if d == 2 else 1, "gave inf for prize=30, distance=2;"),
        (lambda p, d: np.sqrt(25 - p), "gave nan for prize=30, distance=3;"),
        (lambda p, d: WEIGHTS[int(d)], "failed for prize=30, distance=3: IndexError"),
        (raises, "failed for prize=20, distance=4: RuntimeError: too far"),
        (forgets, "gave None for prize=30, distance=3"),
        (lambda p, d: (p, d), "gave (10.0, 1.0) for prize=10, distance=1"),
        (lambda p, d: p / dist, "NameError: name 'dist' is not defined"),  # noqa: F821
        (lambda p, d: random.random(), "gave two values for prize=10, distance=1"),
        (lambda p: p, "must take (prize, distance), but takes (p)"),
        (lambda p, d: LISTED[0], "cannot be compiled by numba: `LISTED` is a list"),
        (lambda p, d: NAMED["a"], "cannot be compiled by numba: `NAMED` is of type dict"),
        (lambda p, d: statistics.mean((p, d)), "it does not know statistics.mean"),
        (lambda p, d: pd.isna(p), "cannot be compiled by numba: "),
        (imports, "an import must stand outside the function"),
        (Valuer(), "`greedy` is of type Valuer"),
    ],
)
def test_a_fault_is_told_briefly_with_the_name_and_the_line(greedy, message):
    with pytest.raises(ValueError, match=re.escape(message)) as caught:
        toplib.solve(LINE, "grasp", greedy=greedy)
    name = getattr(greedy, "__name__", "Valuer").strip("<>")
    assert re.match(rf"greedy={name} \(line \d+ of test_greedy.py", str(caught.value))
    assert len(str(caught.value)) < 200 and "pipeline" not in str(caught.value)


def test_the_line_is_the_one_at_fault():
    for greedy, below in [(raises, 2), (imports, 1)]:
        with pytest.raises(ValueError, match=f"line {greedy.__code__.co_firstlineno + below} of"):
            toplib.solve(LINE, "grasp", greedy=greedy)


def test_what_is_no_function_is_refused():
    with pytest.raises(ValueError, match="greedy: expected a function"):
        routes(0.5)


def test_a_distance_of_zero_is_an_error_only_where_a_route_can_meet_it():
    def quotient(prize, distance):
        return prize / distance

    twins = toplib.TOP([(0, 0), (1, 0), (5, 0), (5, 0), (0, 0)], [0, 1, 2, 3, 0], 1, 10)
    with pytest.raises(ValueError, match=r"quotient .* prize=3, distance=0: ZeroDivisionError"):
        toplib.solve(twins, "grasp", greedy=quotient)
    for solve in (partial(toplib.solve, method="grasp"), grasp_program.solve):
        assert solve(twins.replace(tmax=9), greedy=quotient, iterations=20).objective == 1


def test_a_run_that_ends_before_the_values_are_known_says_so(monkeypatch):
    assert toplib.solve(TOP, "grasp", greedy=ratio, time_limit=0).objective > 0
    monkeypatch.setattr(_greedy, "GRACE", -1)
    result = toplib.solve(TOP, "grasp", greedy=ratio, time_limit=0)
    assert (result.objective, result.message) == (0, _greedy.UNFINISHED)


@given(seeds)
def test_the_authors_program_takes_the_same_piece(seed):
    options = {"iterations": 3, "seed": seed, "selection": "coin", "greedy": ratio}
    assert grasp_program.solve(TOP, differences=[], **options).routes == routes(**options)


def test_the_programs_misfits_are_valued_too():
    short = LINE.replace(tmax=7)  # the last customer is out of reach
    table = graph_of(short, ratio, misfits=True)[1].greedy
    assert table[1, 3] / table[1, 2] == pytest.approx(ratio(20, 6) / ratio(30, 2))
    with_piece = grasp_program.solve(TOP, iterations=3, greedy=ratio)
    assert with_piece.routes != grasp_program.solve(TOP, iterations=3).routes
