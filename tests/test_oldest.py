"""A quick tour of every dependency. `make test-oldest` takes it with their oldest versions."""

import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.version import Version
from support import ROOT

import toplib
from toplib import plots, widgets


def test_the_pins_are_the_lower_bounds():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    bounds = {
        needed.name: Version(limit.version)
        for needed in map(Requirement, project["dependencies"])
        for limit in needed.specifier
        if limit.operator == ">="
    }
    _, *lines = (ROOT / "tests" / "oldest.txt").read_text().splitlines()
    pins = dict(line.split("==") for line in lines)
    assert {name: Version(version) for name, version in pins.items()} == bounds


@pytest.mark.parametrize("method", ["search", "backtracking", "mip"])
def test_a_method_finds_the_optimum(method):
    assert toplib.solve(toplib.load("p5.2.e"), method).objective == 180


def test_a_day_is_read_solved_drawn_and_saved(tmp_path):
    file = ROOT / "data" / "examples" / "town_day.csv"
    day = toplib.read(file, tmax="17:00", speed=5 / 60, end="start", vehicles=2)
    result = toplib.solve(day, iterations=2000)
    plots.save_figure(plots.plot_timeline(result, time_zero=9).figure, tmp_path / "day.pdf")
    assert (tmp_path / "day.pdf").read_bytes().startswith(b"%PDF")
    result.save(tmp_path / "day.json")
    assert toplib.load_result(tmp_path / "day.json").routes == result.routes != []


def test_a_grid_is_stored_and_a_panel_draws(tmp_path):
    toplib.experiment(["p5.2.e"], "backtracking", path=tmp_path / "runs.csv", progress=False)
    assert list(toplib.load_experiment(tmp_path / "runs.csv").objective) == [180]

    def draw(_, tmax):
        return widgets.View(plots.plot_instance(toplib.load("old_town", tmax=tmax)).figure, "town")

    panel = widgets.Panel(draw, tmax=widgets.slider("Tmax", 8, 5, 9))
    assert panel.wait(60) and panel.view.figure is not None
    panel.close()
