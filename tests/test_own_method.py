"""A user's function as a method of `solve` and of the command line."""

import json
import linecache
import random
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from types import ModuleType

import numba
import numpy as np
import pytest

import toplib
from toplib import cli, solver
from toplib.runtime import _function, _watchdog
from toplib.runtime._screen import Screen
from toplib.runtime.features import Unsupported
from toplib.runtime.run import Outcome

# Points 1, 2 and 3 score 10, 30 and 20. Point 4 is out of reach.
TOP = toplib.TOP([(0, 0), (1, 1), (2, 1), (3, 1), (2, 50), (4, 0)], [0, 10, 30, 20, 99, 0], 2, 6)
SQUARE = toplib.MTSP([(0, 0), (0, 1), (1, 1), (1, 0)], 1)


@pytest.fixture(autouse=True)
def short_grace(monkeypatch):
    for name in ("GRACE", "LAST_CALL", "LOOK_SECONDS"):
        monkeypatch.setattr(_watchdog, name, 0.02)


def line_named(message):
    number = int(str(message).split("line ")[1].split()[0])
    return linecache.getline(__file__, number).strip()


def in_turn(top):
    for point in (1, 2, 3):
        yield [[0, point, 5]]


def drawn(top, *, rng):
    while True:
        yield [[0, rng.integers(1, 4), 5]]


@pytest.mark.parametrize(
    "answer",
    [
        [[0, 2, 5]],
        ((0, 2, 5), (0, 5)),
        [[], np.array([0, 2, 5])],
        np.array([[0, 2, 5]], dtype=np.int32),
        [[np.int64(0), np.int64(2), np.int64(5)]],
        toplib.Result(TOP, [[0, 2, 5]], "optimal", bound=30),
    ],
    ids=str,
)
def test_routes_come_in_any_usual_form_and_no_claim_is_believed(answer):
    def fixed(top):
        return answer

    result = toplib.solve(TOP, fixed)
    assert result.routes == [[0, 2, 5], [0, 5]]
    assert (result.objective, result.status, result.bound) == (30, "feasible", None)
    assert result.method == "fixed" and result.seconds > 0


def test_a_claim_of_infeasibility_is_not_believed():
    result = toplib.solve(TOP, lambda top: toplib.Result(top, [], "infeasible"))
    assert (result.status, result.message) == ("unknown", "lambda gave no routes.")


def test_the_best_yield_is_kept_with_its_history():
    result = toplib.solve(TOP, in_turn)
    assert result.history[["iteration", "objective"]].values.tolist() == [[1, 10], [2, 30]]
    assert (result.objective, result.stats) == (30, {"iterations": 3})
    assert toplib.solve(TOP, in_turn, iterations=1).objective == 10

    def tours(mtsp):
        yield [[0, 2, 1, 3, 0]]
        return [[0, 1, 2, 3, 0]]

    assert toplib.solve(SQUARE, tours).objective == 4
    assert toplib.solve(SQUARE, tours, iterations=1).objective == pytest.approx(2 + 2 * 2**0.5)


def test_the_history_is_the_running_best_of_what_was_yielded():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        scores = [TOP.scores[rng.integers(1, 4)] for _ in range(5)]
        records = [[i + 1, s] for i, s in enumerate(scores) if s > max(scores[:i], default=0)]
        result = toplib.solve(TOP, drawn, seed=seed, iterations=5)
        assert [[row["iteration"], row["objective"]] for row in result.log] == records


def test_the_screen_drops_only_what_the_checker_finds_sound_and_no_better():
    rng = np.random.default_rng(0)
    dropped = 0
    for _ in range(150):
        points = rng.random((6, 2))
        matrix = np.where(rng.random((6, 6)) < 0.05, np.inf, rng.random((6, 6)))
        shared = {"speed": [None, 0.5][rng.integers(2)], "end": ["start", "last"][rng.integers(2)]}
        shared |= [{}, {"matrix": matrix}, {"service_times": rng.random(6)}][rng.integers(3)]
        top = toplib.TOP(
            points, rng.integers(1, 4, 6), 2, 2.5, required=[None, 2][rng.integers(2)], **shared
        )
        objective = ["minsum", "minmax"][rng.integers(2)]
        mtsp = toplib.MTSP(points, 2, objective=objective, min_stops=rng.integers(3), **shared)
        for instance in [top, mtsp] * 5:
            order = rng.permutation(instance.customers).tolist()[rng.integers(2) :]
            parts = np.split(order, np.sort(rng.integers(5, size=rng.integers(3))))
            routes = [[0, *part.tolist(), instance.terminal] for part in parts]
            if rng.random() < 0.3:
                routes[0][rng.integers(len(routes[0]))] = [*range(-1, 7), 1.0, True][
                    rng.integers(10)
                ]
            best = rng.integers(4, 10) if instance is top else rng.uniform(1, 4)
            if Screen(instance).drops(routes, best):
                dropped += 1
                value = toplib.check(instance, routes)
                assert value <= best if instance is top else value > best
    assert dropped > 50


def test_an_endless_generator_has_a_budget_and_is_closed(monkeypatch):
    monkeypatch.setattr(_function, "YIELDS", 12)
    closed = []

    def endless(top):
        try:
            while True:
                yield [[0, 1, 5]]
        finally:
            closed.append(True)

    result = toplib.solve(TOP, endless)
    assert result.stats["iterations"] == 12 and "Ended after 12 yields" in result.message
    assert closed == [True]
    assert toplib.solve(TOP, lambda top, iterations=30: endless(top)).stats["iterations"] == 30
    assert toplib.solve(TOP, in_turn, time_limit=0).objective == 10


def test_it_gets_what_it_names_and_its_options(tmp_path):
    seen = []

    def nosy(top, seed, *, iterations=7, time_limit=None, strength=3, helper=None):
        seen.append((seed, iterations, time_limit, strength))
        return []

    toplib.solve(TOP, nosy)
    toplib.solve(TOP, partial(nosy, strength=4), seed=2, iterations=9, time_limit=60)
    result = toplib.solve(TOP, nosy, strength=5, helper=in_turn)
    assert seen == [(0, 7, None, 3), (2, 9, 60, 4), (0, 7, None, 5)]
    result.save(tmp_path / "result.json")
    assert toplib.load_result(tmp_path / "result.json").options["helper"] == "in_turn"


@pytest.mark.parametrize(
    ("function", "options", "words"),
    [
        (lambda top, strength=1: [], {"strenght": 2}, "no option 'strenght'; it takes strength"),
        (lambda top, strength: [], {}, "needs a value for 'strength'"),
        (lambda top, time_limit: [], {}, "needs a value for 'time_limit'"),
        (lambda top, stop: [], {}, "a name that solve keeps"),
        (lambda: [], {}, "must take the instance"),
        (drawn, {"rng": 1}, "give a seed"),
        (lambda top: None, {}, "is a `return` missing"),
        (lambda top: [0, 1, 5], {}, "route 0 must be a list of point indices, not 0"),
        (lambda top: ([[0, 1, 5]], 10), {}, "give the routes alone"),
        (lambda top: np.array([[0.0, 1, 5]]), {}, "holds 0.0, which is not a point index"),
        (lambda top: sys.exit(3), {}, "SystemExit: 3"),
        (lambda top: next(iter([])), {}, "StopIteration"),
        ("ils.py", {}, "as in ils.py:my_ils"),
    ],
)
def test_a_mistake_is_named(function, options, words):
    with pytest.raises(ValueError, match=words):
        toplib.solve(TOP, function, **options)


def test_a_broken_rule_names_the_yield_even_if_its_routes_are_no_better():
    def inner():
        yield [[0, 1, 5], [0, 1, 5]]

    def careless(top):
        yield [[0, 2, 5]]
        yield from inner()

    with pytest.raises(toplib.InvalidSolution, match=r"careless, at .* visited twice") as caught:
        toplib.solve(TOP, careless)
    assert line_named(caught.value) == "yield [[0, 1, 5], [0, 1, 5]]"

    def too_far(top):
        return [[0, 4, 5]]

    with pytest.raises(toplib.InvalidSolution, match="over tmax") as caught:
        toplib.solve(TOP, too_far)
    assert line_named(caught.value) == "def too_far(top):"


def test_a_bug_names_the_users_last_line_and_keeps_its_cause():
    def pick():
        return random.choice([])

    def buggy(top):
        yield pick()

    with pytest.raises(ValueError, match=r"buggy failed at .*, in pick: IndexError") as caught:
        toplib.solve(TOP, buggy)
    assert line_named(caught.value) == "return random.choice([])"
    assert isinstance(caught.value.__cause__, IndexError)


def test_it_can_spoil_neither_the_best_routes_nor_the_instance():
    def vandal(top):
        routes = [[0, 2, 5]]
        yield routes
        routes[0][1] = 1
        yield routes
        top.starts.append(2)
        top.scores.flags.writeable = True
        top.scores[:] = 1000
        yield [[0, 3, 5]]

    result = toplib.solve(TOP, vandal)
    assert (result.stops[0], result.objective) == ([2], 30)
    assert TOP.starts == [0] and TOP.scores[3] == 20


def test_a_jitted_method_gets_arrays_and_compiles_off_the_clock():
    @numba.njit
    def jitted(top, *, first=1, last=2):
        for point in range(first, last + 1):
            yield (top.start, point, top.terminal), (top.start, top.customers[2], top.n - 1)

    began = time.perf_counter()
    result = toplib.solve(TOP, jitted, first=2)
    assert result.stops == [[2], [3]]
    assert result.seconds < (time.perf_counter() - began) / 2


def spins(top):
    while True:
        pass


def checks(top):
    while True:
        toplib.check(top, [[0, 1, 5]])


def swallows(top):
    while True:
        try:
            spins(top)
        except Exception:
            continue


def solves(top):
    while True:
        toplib.solve(top, spins)


@pytest.mark.parametrize("function", [spins, checks, swallows, solves])
@pytest.mark.parametrize("in_thread", [False, True])
def test_the_time_limit_ends_python_that_never_yields(function, in_thread):
    run = partial(toplib.solve, TOP, function, time_limit=0.01)
    with ThreadPoolExecutor(1) as pool:
        result = pool.submit(run).result() if in_thread else run()
        assert pool.submit(toplib.solve, TOP, in_turn).result().objective == 30
    assert result.status == "unknown" and "interrupted" not in result.stats
    assert result.message.startswith(f"{function.__name__} ran out of time at line")


@pytest.mark.parametrize("by_ctrl_c", [False, True])
def test_a_stop_keeps_the_best_routes_of_a_function_that_hangs(by_ctrl_c):
    stop = threading.Event()

    def hangs(top):
        yield [[0, 2, 5]]
        signal.raise_signal(signal.SIGINT) if by_ctrl_c else stop.set()
        spins(top)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = toplib.solve(TOP, hangs, stop=stop)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert result.objective == 30 and result.stats["interrupted"]


def test_a_function_may_catch_the_interrupt_and_return_its_best():
    def careful(top):
        try:
            spins(top)
        except KeyboardInterrupt:
            return [[0, 3, 5]]

    assert toplib.solve(TOP, careful, time_limit=0).objective == 20


def test_our_own_method_within_a_function_ends_with_its_run(monkeypatch):
    monkeypatch.setattr(_watchdog, "LAST_CALL", 60)

    def wrapper(top):
        toplib.solve(top, drawn, iterations=10**12)
        return toplib.solve(top, "grasp", iterations=10**12)

    result = toplib.solve(TOP, wrapper, time_limit=0.05)
    assert result.status == "feasible" and "interrupted" not in result.stats


def test_delicate_code_is_left_to_finish():
    library = {"__name__": "numba.pretend", "time": time, "steps": []}
    source = "def work():\n  for step in range(15):\n    time.sleep(0.01); steps.append(step)"
    exec(source, library)

    def compiles(top):
        library["work"]()
        spins(top)

    assert toplib.solve(TOP, compiles, time_limit=0).status == "unknown"
    assert len(library["steps"]) == 15


def test_an_interrupt_never_escapes_from_a_function_that_ends_just_then(monkeypatch):
    for name in ("GRACE", "LAST_CALL", "LOOK_SECONDS", "AGAIN"):
        monkeypatch.setattr(_watchdog, name, 0)

    def brief(top, *, rng):
        for _ in range(rng.integers(300_000)):
            pass
        return [[0, 2, 5]]

    outcomes = {toplib.solve(TOP, brief, seed=s, time_limit=0).objective for s in range(60)}
    assert outcomes <= {0, 30}


def test_a_line_added_to_the_table_of_methods_still_works(monkeypatch):
    module = ModuleType("my_module")
    module.solve = lambda top, run, *, point=2: Outcome([[0, point, 5]])
    monkeypatch.setitem(sys.modules, "my_module", module)
    monkeypatch.setitem(solver.METHODS, "mine", {toplib.TOP: "my_module"})
    assert "mine" in solver.methods_for(TOP) and "mine" not in solver.methods_for(SQUARE)
    assert toplib.solve(TOP, "mine", point=3).objective == 20
    with pytest.raises(Unsupported, match="required stops"):
        toplib.solve(TOP.replace(required=1), "mine")


def test_the_command_line_runs_a_file_and_reports_a_bug_in_one_line(tmp_path, capsys):
    file = tmp_path / "cli_ils.py"
    file.write_text("def my_ils(top, *, k=1):\n    print('hello')\n    yield [[0, 1 // k, 14]]\n")
    command = ["solve", "old_town", "--method", f"{file}:my_ils", "--json"]
    assert cli.main(command) == 0
    assert json.loads(capsys.readouterr().out)["method"] == "my_ils"
    assert cli.main([*command, "--option", "k=0"]) == 2
    _, error = capsys.readouterr().err.splitlines()
    assert error.startswith("toplib: error: my_ils failed at line 3 of cli_ils.py: ZeroDivision")
