"""Widgets in real JupyterLab. TOPLIB_SCREENSHOTS=DIR drives every notebook and keeps pictures."""

import math
import os
import re
from itertools import pairwise
from pathlib import Path

import nbformat
import pytest
from lab import CHROMIUM, Map, jupyterlab
from lesson_runs import LESSONS
from support import ROOT

import toplib
from toplib.course import copy_course

SHOTS = os.environ.get("TOPLIB_SCREENSHOTS")
NOTEBOOKS = [path.relative_to(ROOT / "notebooks").as_posix() for path in LESSONS]
NAME = "<b>$x$</b>"


@pytest.fixture(scope="module")
def open_notebook(tmp_path_factory):
    if not CHROMIUM and not os.environ.get("TOPLIB_REQUIRE_BROWSER"):
        pytest.skip("needs chromium on the PATH")
    home = tmp_path_factory.mktemp("lab")
    if SHOTS:
        copy_course(home / "course")
    with jupyterlab(home) as opener:
        yield opener


def expect(locator):
    from playwright.sync_api import expect

    expect.set_options(timeout=60_000)
    return expect(locator)


def run_all(tab):
    tab.command("notebook:run-all-cells")
    tab.ask("None")  # the kernel answers once the last cell has run
    stored = tab.page.locator(".jp-OutputArea:has-text('Live controls')")
    expect(stored).to_have_count(0)
    views = tab.page.locator("[data-mime-type='application/vnd.jupyter.widget-view+json']")
    expect(views.filter(has_text="Loading widget")).to_have_count(0)
    tab.page.locator(".toplib-panel").first.wait_for()
    return tab.page.locator(".toplib-panel").all()


def finish(tab):
    errors = tab.page.locator("[data-mime-type$='stderr']:has-text('Traceback')")
    assert errors.count() == 0 and tab.faults == []
    tab.close()


def test_the_first_lessons_widgets_by_mouse_keys_and_finger(open_notebook):
    """One test, because a second would start JupyterLab again in another worker."""
    tab, lesson = open_notebook(), nbformat.read(ROOT / "notebooks" / NOTEBOOKS[0], 4)
    first, *later = (cell.source for cell in lesson.cells if cell.cell_type == "code")
    play_the_game(Map(tab.run(first)))
    live = Map(tab.run(next(cell for cell in later if "toplib.explore(" in cell)))
    check_the_layout(live)
    live.panel.get_by_label("instance").select_option("old_town")
    live.until("frame.dots.length == 15 && frame.settled")
    for steps in (edit_by_mouse, edit_by_keys_and_finger, zoom, stop_a_long_run):
        steps(tab, live)
    turn_the_sectors(tab)
    names_stay_text_and_a_matrix_stays_put(tab)
    move_a_slider(tab.run(PLAIN_PANEL))
    if not SHOTS:  # the theme would stay for the pictures
        tab.command("apputils:change-theme", theme="JupyterLab Dark")
        live.until("frame.theme.paper == 'rgb(17, 17, 17)'")
    finish(tab)


def play_the_game(game):
    bars, text = game.panel.locator(".toplib-map-bar"), game.panel.locator(".toplib-text")
    game.click(game.at("Cathedral"))
    left = 8 - math.dist((2.6, 0.4), (3.1, 2.3)) - math.dist((3.1, 2.3), (3.8, 0.8))
    expect(bars.first).to_contain_text(f"{left:.2f} of 8 left")
    game.click(game.at("Castle"))
    expect(game.panel.locator(".toplib-map-notice")).to_contain_text("too long")
    bars.last.click()
    game.click(game.at("Museum"))
    assert game.routes == [["Station", "Cathedral", "Hotel"], ["Station", "Museum", "Hotel"]]
    game.panel.get_by_role("button", name="Compare").click()
    expect(text).to_contain_text("The optimum is 165: the solver has proved it. You are 95 behind")


def check_the_layout(live):
    """On a laptop the map is large, the controls are beside it, and all is in sight."""
    canvas, side = live.canvas.bounding_box(), live.panel.locator(".toplib-side").bounding_box()
    assert canvas["width"] > 550 and canvas["height"] > 400
    assert side["x"] > canvas["x"] + canvas["width"] and live.panel.bounding_box()["height"] < 640


def visited(tab, live):
    """The sights on the screen's routes, which must be Python's, and fit as they are drawn."""
    names = "[[explorer.instance.names[p] for p in route] for route in explorer.result.routes]"
    assert sorted(live.routes) == sorted(tab.ask(names))
    for places in live.read("frame.routes.map(route => route.dots.map(dot => [dot.x, dot.y]))"):
        assert sum(math.dist(a, b) for a, b in pairwise(places)) <= 8 + 1e-9
    return {name for route in live.routes for name in route}


def edit_by_mouse(tab, live):
    card, mouse = live.panel.locator(".toplib-card"), live.page.mouse
    assert "Castle" not in visited(tab, live)
    mouse.move(*live.at("Castle"))
    expect(card).to_have_text(re.compile(r"^CastleScore 50\sNot visited"))
    mouse.down()
    mouse.move(*live.at("Cathedral", 0, 60), steps=5)
    live.until("frame.routes.some(route => route.dots.some(dot => dot.name == 'Castle'))")
    mouse.up()  # so the routes followed while it was held
    live.settle()
    assert "Castle" in visited(tab, live)

    first = live.routes[0][1]
    places = live.read("frame.routes[0].dots.map(dot => [dot.x, dot.y])")
    mouse.move(*live.at(first))
    expect(card).to_contain_text(f"Route 0 arrives at {math.dist(*places[:2]):.2f}")

    live.click(live.at("Hotel", -50, 12))
    assert "New 1" in visited(tab, live)
    live.click(live.at("Cathedral"), button="right")
    assert "Cathedral" not in visited(tab, live) | set(tab.ask("explorer.instance.names"))
    live.click(live.at("Old Mill"))
    card.get_by_label("Score").fill("500")
    card.get_by_label("Score").press("Enter")
    live.settle()
    assert "Old Mill" in visited(tab, live)

    line = live.panel.locator(".toplib-line")
    expect(line).to_contain_text("'Old Mill': 500")
    assert eval(line.inner_text(), {"toplib": toplib}).routes == tab.ask("explorer.result.routes")
    live.press("Reset")
    assert tab.ask("explorer.result.instance == toplib.load('old_town')")
    live.press("Undo")
    assert "Old Mill" in visited(tab, live)
    live.press("Redo")


def edit_by_keys_and_finger(tab, live):
    cells = live.page.locator(".jp-Cell").count()
    live.canvas.focus()
    for key in ("n", "n", "Delete", "a", "Shift+ArrowLeft"):  # "a" is also JupyterLab's: a new cell
        live.page.keyboard.press(key)
        live.read("null")
    live.settle()
    names = tab.ask("explorer.instance.names")
    assert "Market" not in names and "New 1" in names
    assert live.page.locator(".jp-Cell").count() == cells
    live.page.keyboard.press("Escape")

    finger, (x, y) = live.page.context.new_cdp_session(live.page), live.at("Beach")
    for kind, dy in (("touchStart", 0), ("touchMove", -30), ("touchMove", -60), ("touchEnd", None)):
        touches = [] if dy is None else [{"x": x, "y": y + dy}]
        finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": touches})
    live.settle()
    assert live.at("Beach") == pytest.approx((x, y - 60), abs=1.5)
    assert tab.ask("float(explorer.instance.coords[explorer.instance.names.index('Beach'), 1])") > 1


def zoom(tab, live):
    museum, apart = live.at("Museum"), math.dist(live.at("Museum"), live.at("Hotel"))
    live.page.mouse.move(*museum)
    live.page.keyboard.down("Control")
    live.page.mouse.wheel(0, -100)
    live.page.keyboard.up("Control")
    live.until("frame.camera.zoom > 1")
    assert live.at("Museum") == pytest.approx(museum, abs=1)
    assert math.dist(live.at("Museum"), live.at("Hotel")) > 1.1 * apart


def stop_a_long_run(tab, live):
    live.panel.locator(".widget-slider:has-text('iterations') .noUi-handle").press("End")
    live.until("frame.answered && !frame.settled")  # first routes, long before the end
    live.panel.get_by_role("button", name="Stop").click()
    expect(live.panel.locator(".toplib-text")).to_contain_text("Stopped early")


def turn_the_sectors(tab):
    live = Map(tab.run("toplib.explore('appendix_b', 'two_phase')"))
    before = live.read("frame.answer.sectors")
    live.drag(live.at("0"), live.at("0", 70, 50))
    sectors = live.read("frame.answer.sectors")
    assert len(sectors) == 3 and sectors != before
    routes = live.read("frame.routes.map(route => route.dots.map(dot => [dot.x, dot.y]))")
    for sector in sectors:
        (x0, y0), *stops, _ = routes[sector["colour"]]
        angles = [math.degrees(math.atan2(y - y0, x - x0)) for x, y in stops]
        assert max((a - sector["low"]) % 360 for a in angles) <= sector["high"] - sector["low"]


def names_stay_text_and_a_matrix_stays_put(tab):
    points = {"matrix": [[0, 3, 4], [3, 0, 5], [4, 5, 0]], "names": ["S", NAME, "E"]}
    live = Map(tab.run(f"toplib.explore(toplib.TOP(None, [0, 1, 0], 1, 9, **{points}))"))
    live.page.mouse.move(*(place := live.at(NAME)))
    expect(live.panel.locator(".toplib-card strong")).to_have_text(NAME)
    live.drag(place, live.at(NAME, 20, 20))
    expect(live.panel.locator(".toplib-map-notice")).to_contain_text("cannot be dragged")
    assert live.at(NAME) == place and live.routes == [["S", NAME, "E"]]
    live.click(place, button="right")
    expect(live.panel.locator(".toplib-line")).to_contain_text(f"remove=[{NAME!r}]")
    assert live.panel.locator("b, mjx-container").count() == 0


PLAIN_PANEL = """
def circle(job, size):
    figure, ax = toplib.plots.board()
    ax.plot(0, 0, "o", markersize=30 * size)
    return toplib.widgets.View(figure, f"Size {size}")
toplib.widgets.Panel(circle, size=toplib.widgets.slider("size", 1, 1, 5))"""


def move_a_slider(panel):
    """Step a panel's first slider, and see its picture and its text change."""
    text = panel.locator(".toplib-text")
    expect(text).to_contain_text(re.compile(r"\w"))
    if is_live := panel.locator(".toplib-stage img").count() == 0:
        picture = Map(panel).panel.locator(".toplib-map")
    else:
        picture = panel.locator(".toplib-picture")
        panel.evaluate("panel => panel.scrollIntoView({block: 'start'})")
        expect(picture).to_have_attribute("src", re.compile("blob:"))
    old_picture, old_text, source = (
        picture.screenshot(),
        text.inner_text(),
        picture.get_attribute("src"),
    )
    handle = panel.locator(".noUi-handle").first
    at_end = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
    handle.press("ArrowLeft" if at_end else "ArrowRight")
    expect(text).not_to_have_text(old_text, use_inner_text=True)
    if not is_live:
        expect(picture).not_to_have_attribute("src", source)
    assert picture.screenshot() != old_picture and panel.locator("img").count() == 1 - is_live


if SHOTS:

    @pytest.mark.parametrize("name", NOTEBOOKS)
    def test_moving_a_control_changes_the_picture_and_the_numbers(open_notebook, name):
        tab = open_notebook(name)
        panels = run_all(tab)
        for number, panel in enumerate(panels):
            panel.evaluate("panel => panel.scrollIntoView({block: 'start'})")
            tab.page.screenshot(path=Path(SHOTS) / f"{Path(name).name.split('_')[0]}-{number}.png")
        for panel in panels:
            move_a_slider(panel)
        finish(tab)
