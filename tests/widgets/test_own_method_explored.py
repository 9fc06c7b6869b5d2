"""A user's function in the explorer."""

import sys
import threading
from functools import partial
from typing import Literal

import pytest

import toplib
from toplib import solver
from toplib.widgets import explorer as explorer_module
from toplib.widgets.parameters import method_controls


def knobs(
    top,
    *,
    rng,
    point=1,
    share=1 / 3,
    tiny=1e-4,
    flag=False,
    word="2",
    kind: Literal["a", "b"] | None = "b",
    depth=None,
    helper=len,
):
    while True:
        yield [[0, point + rng.integers(2), 14]]


@pytest.fixture
def explore():
    opened = []

    def open_one(*arguments):
        opened.append(toplib.explore(*arguments))
        return opened[-1]

    yield open_one
    for panel in opened:
        panel.close()


def turn(panel, **values):
    for key, value in values.items():
        panel.controls[f"{panel.controls['method'].value}.{key}"].value = value
    assert panel.wait(60)


def test_keywords_become_controls_and_the_line_of_code_repeats_the_run(explore, monkeypatch):
    panel = explore("old_town", [knobs, "search"])
    defaults = {"point": 1, "share": 1 / 3, "tiny": 1e-4, "flag": False, "word": "2", "kind": "b"}
    assert panel.result.options == {"iterations": 100, "depth": None} | defaults
    turn(panel, point=2, flag=True, word="7", kind="None", depth="(1, 2)", iterations=10, seed=3)
    changed = {"point": 2, "flag": True, "word": "7", "kind": None, "depth": (1, 2)}
    assert panel.result.options == {"iterations": 10} | defaults | changed
    again = eval(panel.view.code)
    assert (again.routes, again.options) == (panel.result.routes, panel.result.options)
    assert again.seed == 3 and "by the search" not in panel.map.answer["status"]


def test_the_line_of_code_uses_the_notebooks_name_or_the_file(explore, monkeypatch, tmp_path):
    mine = partial(knobs, point=2)
    monkeypatch.setattr(sys.modules["__main__"], "mine", mine, raising=False)
    assert "method=mine," in explore("old_town", mine).view.code
    file = tmp_path / "explored.py"
    file.write_text("def one(top, point=2):\n    return [[0, point, 14]]\n")
    assert eval(explore("old_town", f"{file}:one").view.code).stops[0] == [2]


@pytest.mark.parametrize(
    ("function", "controls"),
    [
        (lambda top: [], []),
        (lambda top, seed, time_limit: [], ["time_limit", "seed"]),
        (lambda top, iterations=5, workers=2: [], ["iterations"]),
        (lambda top: (yield []), ["iterations"]),
    ],
)
def test_only_the_limits_and_the_seed_that_matter_are_offered(function, controls):
    assert list(method_controls(solver._describe(function), True)) == controls


@pytest.mark.parametrize("default", [0, -3, 500, 0.0, -0.5, 1.0, 2.5, 0.9995, 1e-9, 3e7])
def test_a_slider_starts_on_its_default(default):
    method = solver._describe(lambda top, value=default: [])
    slider = method_controls(method, True)["value"]
    assert slider.value == default and type(slider.value) is type(default)


def test_a_bug_is_shown_with_its_line_and_the_explorer_goes_on(explore):
    def search(top, point=1):
        return [[0, 1 // point, 14]]

    panel = explore("old_town", [search, "search"])
    assert panel.controls["method"].options == ("search", "search (2)")
    turn(panel, point=0)
    line = search.__code__.co_firstlineno + 1
    assert f"search failed at line {line} of test_own_method_explored.py" in panel.view.text
    turn(panel, point=1)
    assert panel.result.objective == 15


def test_a_long_function_leaves_the_cell_shows_previews_and_stops(explore, monkeypatch):
    monkeypatch.setattr(explorer_module, "_FIRST_WAIT", 0.05)
    behind = threading.Event()

    def hangs(top):
        yield [[0, 1, 14]]
        if threading.current_thread() is not threading.main_thread():
            behind.set()
        while True:
            pass

    panel = explore("old_town", hangs)
    assert behind.wait(60)
    assert panel.result.objective == 15 and not panel.map.answer.get("final")
    assert not panel.stop_button.disabled
    panel.stop_button.click()
    assert panel.wait(60) and "Stopped early" in panel.view.text
    assert panel.result.objective == 15


def test_a_set_offers_its_instances(explore, monkeypatch):
    town = toplib.load("old_town")
    monkeypatch.setattr(toplib.datasets, "load", lambda name: town.replace(name=name))
    panel = explore(["p3.2", town], lambda top: [])
    assert [item.name for item in panel.instances[-2:]] == ["p3.2.t", "old_town"]
    assert len(panel.instances) == 21
