"""A saved map opens again as it was on the screen, and a pinned run stays with its instance."""

import pytest
from gestures import send
from matplotlib.colors import to_hex
from support import INPUTS

import toplib
from toplib import plots

TOWN = toplib.load("old_town")


def on_screen(explorer):
    return {row["colour"]: row["ids"] for row in explorer.map.answer["routes"]}


def change(explorer, **values):
    for key, value in values.items():
        explorer.controls[key].value = value
    assert explorer.wait(120)


def assert_drawn_as(ax, instance, routes):
    drawn = {to_hex(line.get_color()): line.get_xydata().tolist() for line in ax.lines}
    for colour, route in routes.items():
        assert drawn[to_hex(plots.line_style(colour)["color"])] == instance.coords[route].tolist()


def test_a_saved_map_opens_with_its_routes_and_its_clock(tmp_path):
    night = toplib.read(INPUTS / "night_after_midnight.csv", tmax="06:00", end="start")
    result = toplib.Result(night, [[0, 2, 0]])  # which is not the best
    path = tmp_path / "map.json"
    result.save(path)
    for source in (result, path, str(path), [path, night]):
        explorer = toplib.explore(source, "search")
        names = {"toplib": toplib, "result": result}
        assert on_screen(explorer) == {0: [0, 2, 0]} and "as saved" in explorer.map.answer["status"]
        assert eval(explorer.view.code, names).routes == result.routes
        assert explorer.map.layer["points"][2]["rules"] == ["Open from 02:00 to 04:00"]
        change(explorer, tmax=400)
        assert explorer.result.objective == eval(explorer.view.code, names).objective == 25
        explorer.close()


def test_what_is_no_saved_map(tmp_path):
    with pytest.raises(ValueError, match=r"no saved map.*toplib\.read"):
        toplib.explore(str(INPUTS / "stops_clean.csv"))
    with pytest.raises(ValueError, match=r"gone\.json: cannot be read"):
        toplib.explore(tmp_path / "gone.json")


@pytest.mark.parametrize("start", [0, [0, 5, 9]])
def test_what_is_saved_has_the_screens_numbers_and_colours(tmp_path, start):
    explorer = toplib.explore(TOWN.replace(vehicles=3, start=start), "search")
    change(explorer, **{"search.iterations": 1000})
    recoloured = False
    for point in (1, 2, 3, 4):
        send(explorer, "score", point=point, score=0)
        recoloured |= "drawing_order" in explorer.result.stats
        screen = on_screen(explorer)
        path = explorer.save_map(tmp_path)
        saved = toplib.load_result(path)
        assert {number: saved.routes[number] for number in screen} == screen
        for ax in (saved.plot(plots.panels()[1]), explorer.view.figure.axes[0]):
            assert_drawn_as(ax, saved.instance, screen)
        assert on_screen(toplib.explore(path, "search")) == screen
    assert recoloured


def test_a_pinned_run_stays_with_its_instance():
    explorer = toplib.explore([TOWN, TOWN.replace(scores=2 * TOWN.scores)], "search")
    explorer.pin()
    pinned = explorer.pinned
    change(explorer, instance=1)
    assert explorer.pinned is None and not explorer.map.ghost and "Pinned" not in explorer.view.text
    assert {line["run"] for line in explorer.chart.chart["lines"]} == {0}
    change(explorer, instance=0)
    assert explorer.pinned is pinned and explorer.map.ghost and "Pinned" in explorer.view.text
