"""Worked assignments pass their checks; blank ones and plausible wrong answers do not."""

import re
import textwrap
from functools import cache, partial
from importlib import import_module

import matplotlib
import matplotlib.pyplot as plt
import nbformat
import pytest
from figure_faults import faults
from nbformat.v4 import new_code_cell, new_notebook
from support import ROOT

import toplib
from toplib import Notebook
from toplib.cli import main
from toplib.course.assignments import KEEP, blank
from toplib.course.captions import entries
from toplib.course.checks import Wrong, week1, week4
from toplib.course.files import WORKED

PATHS = {path.name[5]: path for path in sorted((ROOT / WORKED).glob("*.ipynb"))}
CHECKS = {"1": 4, "2": 4, "3": 4, "4": 6}
BOUND = "fractional_bound(scores[i:], times[i:], room)"
# The week, the function, an edit that a student might well make, and what the check must say.
MISTAKES = [
    ("1", "duration", "driving + sum(", "driving + 0 * sum(", "travel alone"),
    ("1", "feasible_routes", "if point not in path", "if point > path[-1]", "is missing"),
    ("1", "feasible_routes", "[*path, end]) >", "path) >", "over tmax"),
    ("1", "feasible_routes", "> top.limit", ">= top.limit", "exactly `top.limit` fits"),
    ("1", "feasible_routes", "> top.limit", ">= top.tmax", "exactly `top.limit` fits"),
    ("1", "best_pair", "len(set(calls)) == len(calls) and", "", "visited twice"),
    ("2", "best_insertion", "/ max(detour, 1e-12)", "", "for each unit of detour"),
    ("2", "best_insertion", "detour <= room and", "", "nothing fits|within Tmax"),
    ("2", "best_insertion", "detour <= room", "detour < room", "exactly `top.limit` fits"),
    ("2", "best_exchange", "[list(route) for route in plan]", "list(plan)", "changed its argument"),
    ("2", "sweep", " % 360", "", "wrap round"),
    ("2", "heuristic", "range(40)", "range(1)", "mean gap is"),
    ("3", "cooling", "(steps - 1)", "steps", "How many falls"),
    ("3", "costliest", " - d[a, b]", "", "saves"),
    ("3", "fair_insert", "max(now, own + detour), detour", "0, detour", "the longest route is"),
    ("3", "fair_insert", "max(now, own + detour), detour", "own + detour, 0", "the total is"),
    ("3", "paired_interval", "stats.t.ppf(0.975, count - 1)", "1.96", "Student's t"),
    ("3", "paired_interval", ".mean(axis=1)", ".ravel()", "count the maps"),
    ("4", "best_knapsack", "score + fractional_bound", "fractional_bound", "too soon"),
    ("4", "best_knapsack", "times[i] <= room", "times[i] < room", "exactly the room"),
    ("4", "best_knapsack", "best = explore(", "return explore(", "Try skipping"),
    (
        "4",
        "best_knapsack",
        "scores[i:], times[i:]",
        "scores[i + 1 :], times[i + 1 :]",
        "last visit",
    ),
    ("4", "best_knapsack", "room - times[i]", "room", "more than fits"),
    (
        "4",
        "best_knapsack",
        "if i == len(scores)",
        "if i == len(scores) or times[i] > room",
        "go on to",
    ),
    ("4", "best_knapsack", BOUND, "sum(scores[i:])", "names a bound"),
    ("4", "best_knapsack", BOUND, "room * scores[i] / times[i]", "names a bound"),
    ("4", "fractional_bound", "min(1, room / time)", "room >= time", "Take a part"),
    ("4", "fractional_bound", "min(1, room / time)", "room / time", "a visit twice"),
    ("4", "fractional_bound", "-visit[0] / visit[1]", "-visit[0]", "most for each minute"),
    ("4", "best_knapsack", "<= best:", "< 0:", "stopped after"),
    ("4", "subtours", "a == 0 and point", "(a, point) == arcs[0] and point", "subtour"),
    ("4", "within_fuel", "<= fuel)", "<= 10 * fuel)", "the fuel is"),
    ("4", "fair_prices", "addVariable(lb=0)", "addBinary()", "not fair"),
    ("4", "fair_prices", "for row in rows]", "for row in rows[:-1]]", "return 9 prices"),
    ("4", "fair_prices", "[model.constrDual", "[-model.constrDual", "negative"),
    ("4", "fair_prices", "<= fuel", "<= 10 * fuel", "their bill is"),
    ("4", "missing_route", " - prices[0]", "", "one vehicle"),
    ("4", "missing_route", " * length(top, route)", "", "each unit of its length"),
    ("4", "missing_route", "> 1e-6", "> -1e6", "return None"),
]
# Other ways to be right.
VARIANTS = [
    ("1", "feasible_routes", "> top.limit", "> top.tmax"),
    ("4", "best_knapsack", "-scores[i] / times[i]", "i"),
    ("4", "best_knapsack", "<= best:", "< best:"),
]
# The week, the function, and a body for it that leaves the work to a solver.
BORROWED = [
    ("1", "best_pair", "return toplib.solve(case[0]).routes"),
    ("1", "feasible_routes", "from toplib.solver import solve as mine\nmine(case[0])"),
    ("2", "best_exchange", "return getattr(toplib, 'sol' + 've')(case[0]).routes"),
    ("2", "heuristic", "return solved_elsewhere(case[0]).routes"),
    ("2", "heuristic", "try: toplib.solve(case[0])\nexcept Exception: return []"),
    ("2", "heuristic", "from toplib.top import grasp\ngrasp.solve(case[0], None)"),
    ("4", "fractional_bound", "from scipy.optimize import linprog\nlinprog(case[0])"),
    ("4", "fractional_bound", "import highspy\nhighspy.Highs()"),
    ("4", "best_knapsack", "from highspy import Highs as Mine\nMine()"),
    ("4", "best_knapsack", "from scipy import optimize\noptimize.milp(case[0])"),
]
LISTED = [[0, 1, 4, 7], [0, 6, 7], [0, 2, 3, 4, 7]]
# The examples that the tasks give in words, for a student to try by hand.
EXAMPLES = [
    ("1", "duration(day, [0, 1, 2, 4]), len(feasible_routes(day))", (15, 5)),
    ("1", "toplib.check(day, best_pair(day, feasible_routes(day)))", 65),
    ("2", "best_insertion(park, [0, 3], [1, 2])", (2, 1)),
    ("2", "toplib.check(yard, best_exchange(yard, crossing))", 24),
    ("2", "sweep(example, 0)[0][:3] + sweep(example, 0)[1][:2]", [13, 29, 1, 15, 3]),
    ("3", "costliest(street, [[0, 1, 2, 3, 0], [0, 4, 0]], 2)", [3, 2]),
    ("3", "length(street, fair_insert(street, [[0, 1, 3, 0], [0, 4, 0]], 2)[1])", 14.66),
    (
        "3",
        "paired_interval([[10, 12], [20, 24], [30, 30]], [[9, 11], [20, 20], [26, 28]])",
        (-0.48, 4.48),
    ),
    ("4", "fractional_bound([9, 14, 8, 7], [5, 10, 4, 2], 10)", 22.2),
    ("4", "best_knapsack([9, 14, 8, 7], [5, 10, 4, 2], 10)", 17),
    ("4", "sorted(*subtours(arcs))", [2, 3, 5]),
    ("4", f"[route[1] for route in within_fuel(hamlet, {LISTED}, 18)]", [6, 2]),
    ("4", f"[route[1] for route in within_fuel(hamlet, {LISTED}, 9)]", [1]),
    ("4", f"fair_prices(hamlet, {LISTED}, 9)", [0] * 7 + [0.3]),
    ("4", f"missing_route(hamlet, {LISTED}, [0] * 7 + [0.2])", LISTED[2]),
    ("4", f"missing_route(hamlet, {LISTED}, [2] + [0] * 6 + [0.2])", None),
]


@pytest.fixture(autouse=True)
def same_cases(monkeypatch):
    monkeypatch.setenv("TOPLIB_CHECK_SEED", "1")


@pytest.fixture(autouse=True)
def figures(monkeypatch):
    """The figures that a test's cells show, by name. None is turned into a PNG."""
    shown = {}
    monkeypatch.setattr(Notebook, "figure", lambda _, it, name, __: shown.update({name: it.figure}))
    with matplotlib.rc_context():
        yield shown
    plt.close("all")


def stored_figures(path):
    return {entry["figure"] for _, entry in entries(nbformat.read(path, 4))}


def code_cells(path):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


def is_check(cell):
    return cell.metadata.get("nbgrader", {}).get("grade")


@cache
def worked(week):
    """The names that a worked assignment leaves behind. Running it runs its checks."""
    names = {}
    for cell in code_cells(PATHS[week]):
        exec(cell.source, names)
    return names


@pytest.mark.parametrize("week", "1234")
def test_the_worked_version_passes(week, capsys, figures):
    worked.cache_clear()
    names = worked(week)
    assert capsys.readouterr().out.count("Passed") == CHECKS[week]
    assert set(figures) == stored_figures(PATHS[week])
    assert [fault for figure in figures.values() for fault in faults(figure)] == []
    for _, code, stated in (example for example in EXAMPLES if example[0] == week):
        assert eval(code, names) == pytest.approx(stated, abs=0.005), code
    if week == "3":  # as the answers in words say
        assert names["low"] > 0
    if week == "4":
        assert (names["found"].objective, round(min(names["bounds"].values()))) == (175, 187)
        assert names["optimum"] <= names["bill"] + 1e-6


@pytest.mark.parametrize("week", "1234")
def test_the_blank_version_is_current_and_fails_every_check(week, figures):
    path, names, failed = PATHS[week].parent.parent / PATHS[week].name, {}, 0
    assert nbformat.read(path, 4) == blank(nbformat.read(PATHS[week], 4))
    assert "SOLUTION" not in path.read_text("utf-8")
    for cell in code_cells(path):
        try:
            exec(cell.source, names)
        except (Wrong, NotImplementedError, NameError):
            failed += bool(is_check(cell))
            assert not cell.outputs  # they would come from an answer
    assert failed == CHECKS[week]
    assert set(figures) == stored_figures(path) != set()


@pytest.mark.parametrize("week", "1234")
def test_links_lead_to_core_lessons(week):
    for path in (PATHS[week], PATHS[week].parent.parent / PATHS[week].name):
        links = re.findall(r"\[(\w+)\]\(([./]+(\w+?)_\w+\.ipynb)\)", path.read_text("utf-8"))
        assert links and all(a == b and (path.parent / link).exists() for a, link, b in links)
        assert "further/" not in path.read_text("utf-8")


def test_the_output_of_a_solution_is_never_kept():
    cell = new_code_cell("# BEGIN SOLUTION\n6 * 7\n# END SOLUTION", metadata={"tags": [KEEP]})
    with pytest.raises(ValueError, match="cell 1: a solution cannot have the tag"):
        blank(new_notebook(cells=[cell]))


def check_edited(week, name, old, new):
    """Run a task's check on its worked answer, with one edit."""
    cells, names = code_cells(PATHS[week]), {}
    for cell in (cells[0], *(c for c in cells if c.metadata.get("nbgrader", {}).get("solution"))):
        if "def " not in cell.source and cell is not cells[0]:
            continue
        own = f"def {name}(" in cell.source
        assert old in cell.source or not own
        exec(cell.source.replace(old, new) if own else cell.source, names)
    getattr(names[f"week{week}"], name)(names[name])


@pytest.mark.parametrize(("week", "name", "old", "new", "message"), MISTAKES)
def test_a_plausible_mistake_is_named(week, name, old, new, message):
    with pytest.raises(Wrong, match=message):
        check_edited(week, name, old, new)


@pytest.mark.parametrize(("week", "name", "old", "new"), VARIANTS)
def test_another_right_answer_passes(week, name, old, new):
    check_edited(week, name, old, new)


@pytest.mark.parametrize(("week", "name", "body"), BORROWED)
def test_a_borrowed_solver_is_refused_under_any_name(week, name, body):
    names = {"toplib": toplib, "solved_elsewhere": partial(toplib.solve, iterations=10)}
    exec("def answer(*case):\n" + textwrap.indent(body, "    "), names)
    check = getattr(import_module(f"toplib.course.checks.week{week}"), name)
    with pytest.raises(Wrong, match="ready-made solver"):
        check(names["answer"])


def test_a_wrong_wall_is_named():
    town, wall = worked("1")["town"], worked("1")["wall"]
    for guess, message in ((wall - 1, "only"), (wall + 1, "already")):
        with pytest.raises(Wrong, match=message):
            week1.town(town, guess)
    for other in (town.replace(speed=2), town.replace(matrix=town.distances)):
        with pytest.raises(Wrong, match="x and y in minutes"):
            week1.town(other, wall)


def test_cases_are_fresh_unless_a_seed_repeats_them(monkeypatch):
    monkeypatch.delenv("TOPLIB_CHECK_SEED")

    def case(seed):
        with pytest.raises(Wrong, match=r"return a number, not None.\n.*seed=\d+"):
            week4.fractional_bound(lambda *_: None, seed)
        return str(week4.fractional_bound.case)

    assert case(5) == case(5) and len({case(None) for _ in range(4)}) > 1


def test_init_keeps_the_answers_back_unless_asked(tmp_path, monkeypatch, capsys):
    assert main(["init", str(tmp_path)]) == 0
    assert len(list(tmp_path.glob("notebooks/assignments/*"))) == 4
    monkeypatch.chdir(tmp_path)
    assert main(["assignments"]) == 2 and "--solutions" in capsys.readouterr().err
    assert main(["init", str(tmp_path), "--solutions"]) == 0
    first, *others = sorted((tmp_path / WORKED).iterdir())
    assert len(others) == 3
    first.write_text(first.read_text("utf-8").replace("END SOLUTION", "END", 1), "utf-8")
    assert main(["assignments"]) == 2 and "cell 6: each BEGIN" in capsys.readouterr().err


def test_a_teachers_edit_is_run_and_only_tagged_outputs_reach_the_students(tmp_path, monkeypatch):
    for folder in (WORKED, "data/published"):
        (tmp_path / folder).mkdir(parents=True)
    given = new_code_cell("print(2 * 3)", metadata={"tags": [KEEP]})
    task = new_code_cell("### BEGIN SOLUTION\nprint(6 * 7)\n### END SOLUTION")
    nbformat.write(new_notebook(cells=[given, task]), path := tmp_path / WORKED / "own.ipynb")
    monkeypatch.chdir(tmp_path)
    assert main(["assignments"]) == 0
    for version, printed in ((path, ["6\n", "42\n"]), (path.parents[1] / path.name, ["6\n"])):
        assert [out.text for cell in code_cells(version) for out in cell.outputs] == printed
