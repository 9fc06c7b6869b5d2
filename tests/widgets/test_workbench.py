import shutil

import pytest
from figure_faults import faults
from support import INPUTS, ROOT
from uploads import upload

import toplib
from toplib import plots, widgets
from toplib.course import stills


@pytest.mark.parametrize("file", ["islands.csv", "town_day.csv"])
def test_the_map_is_first_and_large_with_the_account_under_it(file, tmp_path):
    shutil.copy(ROOT / "data" / "examples" / file, tmp_path)
    with plots.style():
        panel = widgets.Workbench(tmp_path)
        assert faults(panel.view.figure) == []
    big, *small = (ax.get_position().width for ax in panel.view.figure.axes)
    assert small and big > max(0.5, 2 * max(small))
    assert panel.stage.children[1:] == (panel.picture, panel.text)
    assert f"Read {file}" in panel.text.value and panel.text not in panel.side.children


def move(panel, **values):
    for name, value in values.items():
        panel.controls[name].value = value
        assert panel.wait(120)


def bench(folder, text):
    (folder / "stops.csv").write_text(text)
    panel = widgets.Workbench(folder)
    move(panel, iterations=1000)
    return panel, panel.controls["tmax"]


@pytest.fixture
def undrawn(monkeypatch):
    for name in ("_with_sweeps", "_map_and_timeline"):
        monkeypatch.setattr(widgets.workbench, name, lambda *_: None)


def test_tmax_follows_the_speed_until_the_user_sets_it(tmp_path, undrawn):
    panel, tmax = bench(tmp_path, "name,x,y,score\nHome,0,0,0\nA,3,4,5\nB,-6,8,7\n")
    assert (tmax.value, tmax.max) == (20, 80)
    move(panel, speed=0.08)
    assert (tmax.value, tmax.max, panel.result.objective) == (250, 1000, 12)
    move(panel, end="anywhere")
    assert tmax.value == 130
    move(panel, tmax=100, speed=100)
    assert tmax.value == panel.result.instance.tmax == 100


def test_a_files_own_tmax_stays_and_the_slider_reaches_further(tmp_path, undrawn):
    panel, tmax = bench(tmp_path, "")
    panel.sources["stops.csv"] = INPUTS / "chao_clean.txt"
    move(panel, speed=0.01)
    assert tmax.value == 14
    move(panel, tmax=tmax.max)
    assert panel.result.objective == panel.result.instance.scores.sum()


def test_tmax_has_room_for_long_visits(tmp_path, undrawn):
    stops = "".join(f"P{k},0.1,0,1,60\n" for k in range(6))
    panel, tmax = bench(tmp_path, f"name,x,y,score,service time\nHome,0,0,0,0\n{stops}")
    assert panel.result.objective == 2  # one stop for each vehicle
    move(panel, vehicles=1, tmax=tmax.max)
    assert panel.result.objective == 6


STOPS = "name,x,y,score\nHome,0,0,0\nA,3,4,5\nB,-6,8,7\n"


def repeated(panel):
    return eval(panel.view.code, {"toplib": toplib})


def test_what_is_typed_is_what_is_solved(tmp_path, undrawn):
    panel, tmax = bench(tmp_path, STOPS)
    tmax.box.value = "500"  # far beyond the slider
    move(panel, speed="5/60", vehicles=25, iterations=1234)
    top = panel.result.instance
    assert (top.tmax, top.speed, top.vehicles) == (500, 5 / 60, 25)
    assert panel.controls["speed"].box.value == "5/60" and "iterations=1234" in panel.view.code
    assert repeated(panel).instance == top


def test_the_line_of_code_repeats_an_upload(tmp_path, undrawn, monkeypatch):
    monkeypatch.chdir(tmp_path)
    panel, _ = bench(tmp_path, STOPS)
    upload(panel.upload, "stops.csv", (INPUTS / "stops_clean.csv").read_bytes())
    move(panel, tmax=14)
    assert "'stops-2.csv'" in panel.view.code and (tmp_path / "stops.csv").read_text() == STOPS
    assert repeated(panel).objective == panel.result.objective == 100


def test_an_upload_that_cannot_be_written_is_solved_all_the_same(tmp_path, undrawn):
    (folder := tmp_path / "files").mkdir()
    panel = widgets.Workbench(folder)
    folder.rmdir()
    folder.write_text("a file in the folder's place")
    upload(panel.upload, "stops.csv", STOPS.encode())
    assert panel.wait(120) and panel.result.objective == 12
    assert "could not be written" in panel.settings.children[0].note.value


def test_an_edited_file_is_read_again_under_the_users_settings(tmp_path, undrawn):
    panel, _ = bench(tmp_path, STOPS.replace("score", "score,lunch").replace("5\n", "5,1\n"))
    panel._reader.columns.menus[4].value = "required"
    move(panel, tmax=50)
    assert panel.result.instance.required == (1,)
    for score, objective in (("8", 13), ("many", None), ("9", 14)):
        (tmp_path / "stops.csv").write_text(STOPS.replace("7", score))  # and without that column
        (tmp_path / "new.csv").write_text(STOPS)
        panel.refresh()
        assert panel.wait(120) and getattr(panel.result, "objective", None) == objective
    assert panel.result.instance.tmax == 50 and "new.csv" in panel.controls["file"].options


def test_a_note_goes_when_it_stops_being_true(tmp_path, undrawn):
    panel = widgets.Workbench(tmp_path)
    panel.save_routes(tmp_path)
    assert panel.note.value == "There are no routes to save."
    upload(panel.upload, "stops.csv", STOPS.encode())
    assert panel.wait(120) and panel.result and panel.note.value == ""


def test_a_warning_stands_above_the_map_until_it_is_heeded(tmp_path, undrawn):
    panel, _ = bench(tmp_path, (INPUTS / "km_and_minutes.csv").read_text())
    above = panel.stage.children[0]
    assert "Warning:" in above.value and "5/60" in above.value and "5/60" not in panel.text.value
    move(panel, speed="5 km/h", tmax="3 h 40", vehicles=1)
    assert above.value == "" and panel.result.objective == 40


def test_the_map_is_saved_without_its_charts(tmp_path):
    (tmp_path / "stops.csv").write_text(STOPS)
    panel = widgets.Workbench(tmp_path)
    panel.kind.value = "svg"
    assert "ringed" in panel.save(tmp_path).read_text("utf-8")
    move(panel, charts=False)
    alone = panel.save(tmp_path).read_text("utf-8")
    assert len(panel.view.figure.axes) == 1 and "Home" in alone and "ringed" not in alone


def test_a_tmax_that_a_program_sets_does_not_spoil_an_mtsp(tmp_path, undrawn):
    panel, _ = bench(tmp_path, (INPUTS / "mtsp_seven.csv").read_text())
    move(panel, tmax=50, vehicles=3)
    assert isinstance(panel.result.instance, toplib.MTSP) and len(panel.result.routes) == 3


@pytest.mark.parametrize("tmax", [0, 1])
@pytest.mark.parametrize(
    "rule",
    [
        {"speed": 0.08},
        {"service_times": [0, 115]},
        {"time_windows": [(0, 999), (120, 130)]},
    ],
)
def test_the_explorers_tmax_reaches_a_stop_that_takes_125(tmax, rule):
    top = toplib.TOP([(0, 0), (3, 4)], [0, 5], 1, tmax, end="start", **rule)
    assert 125 <= widgets.parameters.instance_controls(top)["tmax"].max <= 400


def test_a_stored_notebook_states_the_workbenchs_settings(tmp_path, undrawn):
    panel, _ = bench(tmp_path, "name,x,y,score\nHome,0,0,0\nA,3,4,5\nB,-6,8,7\n")
    assert "Tmax 20" in stills._settings(panel) and "None" not in stills._settings(panel)


def test_optimal_and_the_length_of_an_unused_vehicle_are_explained(tmp_path, undrawn):
    table = "name,x,y,score,opens,closes\nYard,0,0,0,22:00,06:00\nA,3,4,5,22:00,23:00\n"
    panel, _ = bench(tmp_path, table)
    assert "no plan scores more" in panel.view.text and "a wait" not in panel.view.text
    move(panel, time_zero="21:00", vehicles=2)
    assert sorted(panel.result.lengths) == [60, 70]
    assert "unused vehicle's, includes a wait of 60 until Yard opens at 22:00" in panel.view.text


@pytest.mark.parametrize(
    ("header", "words"), [("stay (min)", "15 minutes"), ("stay (h)", "15 hours"), ("stay", "15")]
)
def test_the_live_map_gives_a_visit_the_files_unit(header, words):
    instance = toplib.read(f"x,y,{header}\n0,0,0\n3,4,15\n".encode())
    assert widgets.browser._rules(instance, 1) == [f"A visit takes {words}"]
