import gc
import shutil
import threading

import pytest
from matplotlib.figure import Figure
from support import INPUTS, ROOT
from uploads import upload

import toplib
from toplib import teaching, widgets
from toplib.scenes import backtracking, grasp, search, two_phase

TOWN = toplib.load("old_town")


def move(panel, **values):
    for name, value in values.items():
        panel.controls[name.replace("__", ".")].value = value
    assert panel.wait(120)


def test_hints_show_as_tooltips_and_under_the_explorers_controls():
    control, hint = toplib.explore(TOWN).settings.children[0].children
    state = control.get_state()
    assert "The size of the fleet." in (state.get("tooltip"), state.get("description_tooltip"))
    assert control.description == "vehicles" and "The size of the fleet." in hint.value


@pytest.mark.parametrize("name", ["old_town", "appendix_b"])
def test_every_method_draws_and_its_line_repeats_the_run(name):
    panel = toplib.explore(toplib.load(name, vehicles=3))
    for method in panel.controls["method"].options:
        move(panel, vehicles=2, method=method)
        assert panel.view.figure is not None, panel.view.text
        if "iterations" in panel.view.code:
            assert eval(panel.view.code).routes == panel.result.routes


def test_the_line_for_a_users_own_instance():
    instance = TOWN.replace(scores=TOWN.scores * 2)
    panel = toplib.explore(instance)
    move(panel, tmax=6.3)
    assert "instance.replace(tmax=6.3)" in panel.view.code
    assert eval(panel.view.code).objective == panel.result.objective


def test_gap_pin_instance_change_and_save(tmp_path):
    panel = toplib.explore(["p5.2.e", "p6.4.n"])
    assert "best known, 180: 0.00%" in panel.view.text
    panel.pin()
    move(panel, instance=1)
    assert "Pinned" not in panel.view.text and panel.result.instance == toplib.load("p6.4.n")
    move(panel, instance=0)
    assert "Pinned: score 180" in panel.view.text
    assert [panel.save(tmp_path).name for _ in range(2)] == ["figure-1.png", "figure-2.png"]


def test_an_impossible_setting_is_a_sentence():
    panel = toplib.explore("appendix_b")
    move(panel, max_stops=2)
    assert "cannot be solved: 3 vehicles × max_stops 2" in panel.text.value
    move(panel, max_stops=12)
    assert "total length" in panel.text.value


def test_stop_keeps_the_best_and_the_latest_change_wins():
    panel, running = toplib.explore("p5.2.s", "search"), threading.Event()
    panel._advance = lambda _: running.set()
    panel.controls["search.iterations"].value = 10**8
    assert running.wait(60)
    panel.stop_button.click()
    assert panel.wait(60) and "Stopped early" in panel.view.text
    panel.controls["vehicles"].value = 3
    move(panel, vehicles=4, search__iterations=1000)
    assert panel.result.instance.vehicles == 4 and "Stopped" not in panel.view.text


def test_figures_do_not_pile_up():
    panel, counts = toplib.explore(TOWN, "grasp"), []
    for seed in range(1, 5):
        move(panel, grasp__seed=seed)
        gc.collect()
        counts.append(sum(type(item) is Figure for item in gc.get_objects()))
    assert counts[-1] <= counts[0]


@pytest.mark.parametrize(
    "trace",
    [
        lambda seed: backtracking.tree(TOWN.replace(tmax=3 + seed / 2), "cbj"),
        lambda seed: grasp.iteration(TOWN, seed=seed),
        lambda seed: two_phase.phases(toplib.load("appendix_b"), 40 * seed),
        lambda seed: search.ruin_and_repair(TOWN, seed),
    ],
    ids=["backtracking", "grasp", "two_phase", "search"],
)
def test_players(trace):
    player = widgets.Player(trace, seed=widgets.slider("seed", 0, 0, 3))
    first = player.picture.value
    move(player, step=player.step.max)
    assert player.picture.value != first
    move(player, seed=1)
    assert player.view.figure is not None and player.play.max == len(trace(1)) - 1


def test_the_workbench_takes_uploads_and_saves_routes(tmp_path):
    panel = widgets.Workbench(shutil.copytree(ROOT / "data" / "examples", tmp_path / "files"))
    for file in panel.controls["file"].options:
        move(panel, file=file)
        assert panel.result.objective > 0
    for name, expected in (
        ("stops_text_in_score.csv", "line 4"),
        ("stops_spreadsheet_pt.csv", "Depot"),
    ):
        upload(panel.upload, name, (INPUTS / name).read_bytes())
        assert panel.wait(120) and expected in panel.text.value
    for content, expected in (("x,y,score\n1,2,many", "line 2"), (None, "Depot")):  # the same name
        upload(panel.upload, name, content.encode() if content else (INPUTS / name).read_bytes())
        assert panel.wait(120) and expected in panel.text.value
    move(panel, tmax=14)
    panel.save_routes(tmp_path)
    assert toplib.load_result(tmp_path / "routes-1.json").objective == 100


def test_names_stay_text_on_the_page():
    panel = widgets.Panel(lambda job: widgets.View(None, "<img src=x> $a$", "<b>"))
    assert (
        "<img" not in panel.text.value
        and "$a$" not in panel.text.value
        and "<b>" not in panel.code.value
    )


def test_the_teaching_loop_checks_a_students_code():
    with pytest.raises(toplib.InvalidSolution, match="over tmax"):
        teaching.run_construction(TOWN, lambda top, rng: [list(range(top.n))])
    with pytest.raises(ValueError, match="must return a list of routes"):
        teaching.run_construction(TOWN, lambda top, rng: None)

    def add(top, routes, rng):
        routes[0].insert(1, rng.integers(1, top.n - 1))
        return routes

    start = teaching.run_construction(TOWN, lambda top, rng: [[0, top.n - 1]])
    result = teaching.run_move(start, add, iterations=50)
    assert result.objective > 0 and result.stats["invalid"] > 0 and start.routes == [[0, 14]]
    assert len(teaching.beside(result).axes) == 3
