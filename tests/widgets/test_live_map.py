"""The explorer's map, driven by the messages that a browser would send."""

import json
import threading
from itertools import pairwise

import ipywidgets as ipw
import numpy as np
import pytest
from gestures import answers_of, send
from matplotlib.figure import Figure
from support import ROOT

import toplib
from toplib.datasets import uniform
from toplib.widgets import map_panel, previews
from toplib.widgets.colouring import steady_colours

TOWN, EXAMPLES = toplib.load("old_town"), ROOT / "data" / "examples"
KINDS = {
    "a TOP": lambda: TOWN,
    "open routes": lambda: TOWN.replace(end="anywhere"),
    "an mTSP": lambda: toplib.load("appendix_b", max_stops=12),
    "an open mTSP": lambda: toplib.load("appendix_b", end="anywhere"),
    "the globe": lambda: toplib.read(EXAMPLES / "iberia.csv", vehicles=2, tmax=1300, end="start"),
    "TSPLIB's globe": lambda: toplib.MTSP(uniform(12).coords / 2, 2, metric="geo"),
    "a day's trip": lambda: trip(),
}


def trip():
    hotels = {"start": ["Station Hotel", "Harbour Hotel"], "end": "start"}
    return toplib.read(EXAMPLES / "town_day.csv", vehicles=2, tmax="17:00", speed=0.075, **hotels)


def quick(instance, iterations=3000):
    explorer = toplib.explore(instance, "search")
    explorer.controls["search.iterations"].value = iterations
    assert explorer.wait(120)
    return explorer


def repeats(explorer):
    """Whether the line of code gives the instance and the routes that are on show."""
    again = eval(explorer._view.code, {"toplib": toplib, "instance": explorer.instances[0]})
    return (again.instance, again.routes) == (explorer.instance, explorer.result.routes)


@pytest.mark.parametrize("kind", KINDS)
def test_the_map_the_instance_and_the_line_agree_after_every_edit(kind):
    explorer = quick(base := KINDS[kind](), 600)
    first, second = (explorer.map.layer["points"][k] for k in base.customers[[2, 4]])
    place, new = {axis: round((first[axis] + second[axis]) / 2, 2) for axis in "xy"}, base.n
    for do, fields in [
        ("add", {"point": new, "score": 77, **place}),
        ("remove", {"point": first["id"]}),
        ("add", {"point": new + 1, "score": 5, "x": first["x"], "y": first["y"]}),
        ("remove", {"point": new}),
        ("score", {"point": new + 1, "score": 90}),
        ("move", {"point": base.starts[0], **place}),
    ]:
        send(explorer, do, **fields)
        points, result = explorer.map.layer["points"], explorer.result
        drawn = [(point["x"], point["y"]) for point in points]
        assert np.allclose(drawn, toplib.plots.maps.positions(result.instance), atol=1e-5)
        index = {point["id"]: k for k, point in enumerate(points)}
        shown = [[index[i] for i in route["ids"]] for route in explorer.map.answer["routes"]]
        assert sorted(shown) == sorted(r for r, own in zip(result.routes, result.stops) if own)
        assert repeats(explorer)
    json.dumps([explorer.map.layer, explorer.map.answer, explorer.chart.chart], allow_nan=False)


def test_two_views_that_add_at_once_get_two_points():
    explorer = quick(TOWN, 100)
    send(explorer, "score", point=1, score=9)
    send(explorer, "add", point=15, x=1, y=1, score=7)
    send(explorer, "add", point=15, x=2, y=2, score=8, number=1)  # it has heard of neither
    send(explorer, "add", point=2**32, x=3, y=3, score=9, number=2)
    layer = explorer.map.layer
    assert len({point["id"] for point in layer["points"]}) == 18 and layer["seen"] == 2
    assert explorer.instance == toplib.edit(
        TOWN, score={1: 9}, add=[(1, 1, 7), (2, 2, 8), (3, 3, 9)]
    )


def test_undo_takes_back_a_whole_drag_and_even_a_reset():
    explorer = quick(TOWN)
    for x in (1, 2, 3):
        send(explorer, "move", point=4, x=x, y=1, gesture=0.5)
    send(explorer, "remove", point=1)
    send(explorer, "reset")
    assert explorer.instance == TOWN and "edit" not in explorer._view.code
    send(explorer, "undo")
    send(explorer, "undo")
    assert explorer.instance == toplib.edit(TOWN, move={"Castle": (3, 1)})
    send(explorer, "undo")
    assert explorer.instance == TOWN and not explorer.map.layer["steps"]["undo"]
    send(explorer, "redo")
    assert explorer.instance.coords[4].tolist() == [3, 1]


def test_routes_come_at_once_only_improve_and_need_no_matplotlib(monkeypatch):
    explorer = quick(uniform(100), 10_000)
    answers, scores = answers_of(explorer), []
    explorer.map.observe(lambda _: scores.append(explorer.result.objective), "answer")
    monkeypatch.setattr(Figure, "__init__", None)
    for x in (45, 40, 35, 30):
        del answers[:], scores[:]
        send(explorer, "move", point=0, along=[99], x=x, y=50)
        assert [each.get("final") for each in answers[-2:]] == [None, True] and len(answers) > 2
        assert all(a <= b for a, b in pairwise(scores)) and repeats(explorer)


def test_the_first_message_after_an_edit_has_the_points_and_their_routes(monkeypatch):
    explorer, sent = quick(toplib.load("appendix_b"), 600), []
    monkeypatch.setattr(map_panel, "PATIENCE", 60)
    monkeypatch.setattr(ipw.Widget, "_send", lambda _, message, **__: sent.append(message["state"]))
    send(explorer, "add", point=31, x=1, y=1)  # which also lengthens two sliders
    assert set(sent[0]) == {"layer", "answer"} and "31" in sent[0]["answer"]["notes"]
    assert sum("layer" in state for state in sent) == 1
    assert sum(state.get("max") == 31 for state in sent) == 2


def test_a_run_that_is_worse_than_its_previews_goes_on_from_them():
    top, job = uniform(100), toplib.widgets.Job(lambda _: None, threading.Event())
    good = toplib.solve(top, iterations=20_000)
    *_, last = previews.attempts(top, {"method": "search", "iterations": 100}, job, good.routes)
    assert last.result.objective >= good.objective
    assert toplib.solve(top, **last.keywords).routes == last.result.routes


def test_a_slow_answer_never_passes_for_that_of_a_later_edit(monkeypatch):
    explorer, began, go = quick(TOWN), threading.Event(), threading.Event()

    def slow(*arguments, **keywords):  # as if it were compiling
        began.set()
        go.wait(60)
        return toplib.solve(*arguments, **keywords)

    monkeypatch.setattr(previews, "solve", slow)
    answers = answers_of(explorer)
    send(explorer, "move", wait=False, point=4, x=3, y=1)
    assert began.wait(60)
    send(explorer, "remove", wait=False, point=4)
    go.set()
    assert explorer.wait(60)
    late, *fresh = answers
    assert late["turn"] < explorer.map.layer["turn"] and "final" not in late
    assert "4" in late["notes"] and not any("4" in answer["notes"] for answer in fresh)
    assert "Castle" not in explorer.result.instance.names


def test_each_instance_keeps_its_own_edits():
    explorer = quick([TOWN, "p5.2.e"])
    send(explorer, "remove", point=1)
    explorer.controls["instance"].value = 1
    send(explorer, "remove", point=2, key=0)  # it was on its way as the menu changed
    assert explorer.instance == toplib.load("p5.2.e")
    explorer.controls["instance"].value = 0
    assert explorer.wait(60) and explorer.result.instance == toplib.edit(TOWN, remove=[1])


def test_an_impossible_map_says_why_and_can_be_undone():
    explorer = quick(toplib.MTSP([(0, 0), (1, 0), (0, 1)], 2))
    send(explorer, "remove", point=1)
    assert "more than the 1 customers" in explorer.map.answer["notice"]
    assert len(explorer.map.layer["points"]) == 2 and explorer.result is None
    assert explorer.view.figure is None
    send(explorer, "undo")
    send(explorer, "add", point=3, x=1, y=1)
    explorer.controls["vehicles"].value = 1  # max_stops must have grown with the customers
    assert explorer.wait(60) and explorer.result.objective == 4


def test_a_matrix_cannot_be_dragged_but_can_lose_a_point():
    islands = toplib.read(EXAMPLES / "islands.csv", vehicles=1, tmax=120, end="start")
    explorer = quick(islands)
    send(explorer, "move", point=1, x=0, y=0)
    assert explorer.instance == islands and not explorer.map.layer["movable"]
    send(explorer, "remove", point=1)
    assert "Abbey" not in explorer.result.instance.names and repeats(explorer)


def test_arrivals_are_on_the_files_clock():
    explorer = quick(trip())
    visit = explorer.result.to_frame().iloc[1]
    hours, minutes = divmod(9 * 60 + round(visit.arrival), 60)
    assert (
        f"arrives at {hours:02}:{minutes:02}" in explorer.map.answer["notes"][str(visit.point)][0]
    )


def test_what_was_drawn_is_saved_and_pictured(tmp_path):
    explorer = quick(TOWN)
    before = explorer.picture.value
    send(explorer, "add", point=15, x=3, y=1, score=99)
    saved = toplib.load_result(explorer.save_map(tmp_path))
    assert saved.instance == explorer.instance and saved.objective > 165 + 50
    assert before[1:4] == b"PNG" and explorer.picture.value != before
    assert any("New 1" in text.get_text() for text in explorer.view.figure.axes[0].texts)


def test_the_first_lessons_chart_is_no_flat_line():
    (line,) = toplib.explore("p5.3.m").chart.chart["lines"]
    assert len({score for _, score in line["steps"]}) >= 3


def test_a_route_keeps_its_colour():
    assert steady_colours([{5, 6}, {9}, {1, 2, 7}], {0: {1, 2, 5}, 2: {6, 7}, 5: {9}})[2] == 0
    assert steady_colours([{4, 5, 1}, {2, 3}], {0: {1, 2, 3}, 1: {4, 5}}) == [1, 0]
