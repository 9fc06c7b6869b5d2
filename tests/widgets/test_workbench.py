import shutil

import pytest
from figure_faults import faults
from support import INPUTS, ROOT

import toplib
from toplib import plots, widgets


@pytest.mark.parametrize("file", ["islands.csv", "town_day.csv"])
def test_the_map_is_first_and_large_with_the_account_under_it(file, tmp_path):
    shutil.copy(ROOT / "data" / "examples" / file, tmp_path)
    with plots.style():
        panel = widgets.Workbench(tmp_path)
        assert faults(panel.view.figure) == []
    big, *small = (ax.get_position().width for ax in panel.view.figure.axes)
    assert small and big > max(0.5, 2 * max(small))
    assert panel.stage.children == (panel.picture, panel.text)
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
    assert (tmax.value, tmax.max, panel.result.objective) == (250, 1000, 7)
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
