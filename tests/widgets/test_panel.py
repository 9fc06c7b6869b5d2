"""What a panel says about an error, and what it leaves behind."""

import subprocess
import sys
import threading

import ipywidgets as ipw
import numpy as np
import pandas as pd
import pytest

import toplib
from toplib import teaching, widgets
from toplib.course.paper import Paper
from toplib.scenes import Scene

TOWN = toplib.load("old_town")


def missing_key(*_):
    return {}[3]


def bad_number(*_):
    return int("x")


def bad_shape(*_):
    return np.stack([[1], [1, 2]])


def bad_column(*_):
    return pd.DataFrame({"a": [1]})["<b>"]


def in_a_panel(function):
    return widgets.Panel(lambda job: function()).view.text


def in_a_trace(function):
    return widgets.Player(function).view.text


def in_a_scene(function):
    return widgets.Player(lambda: [Scene("words", function)]).view.text


def in_a_construction(function):
    return widgets.Panel(lambda job: teaching.run_construction(TOWN, function)).view.text


def in_a_section(function):
    paper = Paper("buggy", {"size": 1}, size=widgets.slider("size", 1, 1, 2))
    with pytest.raises((KeyError, ValueError)):
        paper.show(lambda job: function(), table=print)
    return paper["table"]


@pytest.mark.parametrize(
    "show", [in_a_panel, in_a_trace, in_a_scene, in_a_construction, in_a_section]
)
@pytest.mark.parametrize(
    ("function", "error", "code"),
    [
        (missing_key, "KeyError: 3", "return {}[3]"),
        (bad_number, "ValueError: invalid literal", 'return int("x")'),
        (bad_shape, "ValueError: all input arrays", "return np.stack("),
        (bad_column, "KeyError: '<b>'", "return pd.DataFrame("),
    ],
)
def test_a_bug_has_its_type_and_the_students_line(show, function, error, code):
    first, second = show(function).split("\n")
    line = function.__code__.co_firstlineno + 1
    assert first.startswith(f"These settings give no result: {error}")
    assert second.startswith(f"In {function.__name__}, line {line} of test_panel.py: {code}")


def test_a_refusal_stays_a_sentence():
    def refuse():
        raise ValueError("too few points")

    with pytest.raises(ValueError) as refusal:
        TOWN.replace(tmax=-1)
    for show in (in_a_panel, in_a_section):
        assert show(lambda: TOWN.replace(tmax=-1)).partition(": ")[2] == str(refusal.value)
    assert in_a_section(refuse) == "These settings give no result: too few points"
    assert "ValueError: too few points\nIn refuse, line" in in_a_panel(refuse)


def test_a_bug_in_a_cell_has_its_line_there(tmp_path):
    cell = (
        "from toplib import widgets\ndef draw(job):\n    return {}[3]\npanel = widgets.Panel(draw)"
    )
    code = f"""
from IPython import InteractiveShell
shell = InteractiveShell.instance(ipython_dir={str(tmp_path)!r})
shell.run_cell({cell!r})
print(shell.user_ns["panel"].view.text)"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout.endswith("KeyError: 3\nIn draw, line 3 of its cell: return {}[3]\n")
    assert not done.stderr


def alive():
    """The ids of the open widgets; ipywidgets 7 lists them elsewhere."""
    module = ipw.widgets.widget
    return set(module._instances if hasattr(module, "_instances") else ipw.Widget.widgets)


def used_explorer(_):
    explorer = toplib.explore(["old_town", "p5.2.e"], ["grasp", "search", "mip"])
    explorer.controls["instance"].value = 1
    explorer.controls["method"].value = "search"
    return explorer


def blank(job, **_):
    return widgets.View(None)


@pytest.mark.parametrize(
    "make",
    [
        lambda _: widgets.Panel(blank, a=widgets.slider("a", 1, 0, 2), b=widgets.choose("b", [1])),
        lambda _: widgets.Player(lambda: []),
        lambda _: toplib.beat_the_solver("appendix_b"),
        widgets.Workbench,
        used_explorer,
    ],
    ids=["panel", "player", "game", "bench", "explorer"],
)
def test_closing_leaves_no_widget(make, tmp_path):
    before = alive()
    panel = make(tmp_path)
    panel.close()
    panel.close()
    assert panel.wait(120) and alive() <= before


def test_closing_stops_the_work_and_spares_a_shared_control():
    shared, began, calls = widgets.slider("a", 0, 0, 2), threading.Event(), []

    def compute(job, a):
        calls.append(a)
        if a:
            began.set()
            job.stop.wait()
        return widgets.View(None)

    panel, other = widgets.Panel(compute, a=shared), widgets.Panel(blank, a=shared)
    shared.value = 1
    assert began.wait(120)
    panel.close()
    shared.value = 2
    assert panel.wait(120) and calls == [0, 1] and shared.comm and shared.layout.comm
    other.close()
    assert shared.comm is None
