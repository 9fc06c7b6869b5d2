import math

import pytest
from gestures import send

import toplib
from toplib.core.result import Result
from toplib.widgets import game as rules

PLACES = [(0, 0), (4, 3), (4, -3), (0, 3), (8, 0)]
WALK = toplib.TOP(PLACES, [0, 20, 30, 15, 0], 1, 12, names=list("SABCE"))  # best is S C A E, for 35


def pick(game, *points):
    for point in points:
        send(game, "pick", point=point)
    return game.view.text


def test_a_player_can_fall_short_and_then_match_the_optimum():
    game = toplib.beat_the_solver(WALK)
    assert "35" not in pick(game, 2, 1) and game.routes == [[0, 2, 4]]
    assert game.map.answer["notice"] == "With A, route 0 would be 4.00 too long."
    assert game.map.answer["routes"][0]["words"] == "2.00 of 12 left"
    assert game.map.answer["blocked"] == [1, 3]
    game.compare_button.click()
    assert game.wait(60) and "The optimum is 35: the solver has proved it" in game.view.text
    assert "5 behind, or 14.3%" in game.view.text and not game.map.ghost
    assert "You have matched it" in pick(game, 2, 3, 1) and game.result.objective == 35
    assert eval(game.view.code, {"toplib": toplib, "instance": WALK}) == 35
    game.reveal_button.click()
    assert game.wait(60) and game.map.ghost["lines"] == [[[0, 0], [0, 3], [4, 3], [8, 0]]]


def test_a_full_route_hands_over_and_a_shorter_day_cuts_the_routes():
    game = toplib.beat_the_solver(WALK.replace(vehicles=2))
    pick(game, 3, 1, 2)
    assert game.routes == [[0, 3, 1, 4], [0, 2, 4]]
    send(game, "reset")
    send(game, "undo")
    game.compare()
    assert game.wait(60) and game.best.objective == game.result.objective == 65
    game.controls["tmax"].value = 11
    assert game.wait(60) and game.routes == [[0, 4], [0, 2, 4]] and game.best is None


def test_without_a_proof_the_solver_claims_no_optimum_and_can_be_beaten(monkeypatch):
    monkeypatch.setattr(rules, "solve", lambda top, *_, **__: Result(top, [[0, 2, 4]]))
    game = toplib.beat_the_solver(WALK)
    game.compare()
    words = pick(game, 3, 1)
    assert "best is 30, but it has no proof" in words and "You have beaten the solver" in words


def test_an_mtsp_counts_once_every_point_is_visited():
    game = toplib.beat_the_solver(toplib.MTSP(PLACES, 2, max_stops=2))
    assert "Still to visit: 1" in pick(game, 3, 1, 4) and game.result is None
    pick(game, 2)
    assert game.result.objective == pytest.approx(3 + 4 + 5 + 8 + 5 + 5)
    game.compare()
    assert game.wait(60) and "matched" in game.view.text


def test_windows_and_required_stops_hold():
    windows = [(0, math.inf), (0, 6), *[(0, math.inf)] * 3]
    game = toplib.beat_the_solver(WALK.replace(time_windows=windows, required=["A"]))
    assert "A is required" in pick(game, 3, 1)
    assert "reaches A at 7, after it closes at 6" in game.map.answer["notice"]


def test_a_route_that_is_late_and_too_long_is_called_late():
    windows = [(0, math.inf), (0, 6), *[(0, math.inf)] * 3]
    game = toplib.beat_the_solver(WALK.replace(time_windows=windows))
    pick(game, 2, 1)
    assert "reaches A at 11, after it closes at 6" in game.map.answer["notice"]
    pick(game, 3)
    assert game.map.answer["notice"].endswith("too long.")


@pytest.mark.parametrize("instance", [7, WALK.replace(vehicles=50)])
def test_what_cannot_be_played_is_refused(instance):
    with pytest.raises(ValueError, match=r"needs an instance|too large"):
        toplib.beat_the_solver(instance)
