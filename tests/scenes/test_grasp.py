import math
from itertools import pairwise

import pytest
from figure_faults import faults
from matplotlib.collections import PathCollection

import toplib
from toplib import plots
from toplib.plots.keys import symbols
from toplib.scenes.grasp import Stage, change, iteration, lettered_grid, walk

TOWN = toplib.load("old_town")
SQUARE = toplib.TOP([(0, 0), (0, 3), (4, 0), (4, 3), (8, 3)], [0, 1, 2, 4, 8], 1, 30, end="start")


def drawn(scene):
    ax = plots.panels()[1]
    scene.draw(ax)
    return ax


def edges(ax, symbol):
    """The edges that are drawn as wide as a symbol, as sets of their two places."""
    lines = [line for line in ax.lines if line.get_linewidth() == symbols()[symbol]["lw"]]
    return {frozenset(map(tuple, line.get_xydata().tolist())) for line in lines}


def rings(ax):
    dots = [each for each in ax.collections if isinstance(each, PathCollection)]
    hollow = [each for each in dots if len(each.get_facecolor()) == 0]
    return {tuple(place) for each in hollow for place in each.get_offsets().tolist()}


def test_a_swap_shows_the_edges_that_it_removes_and_makes():
    stage = Stage(SQUARE.replace(tmax=18), [[0, 1, 2, 3, 5]])
    stage.improve()
    ax = drawn(stage.scenes[0])
    assert stage.scenes[0].caption == "Swap 2 and 3"
    assert edges(ax, "ghost") == {frozenset([(0, 3), (4, 0)]), frozenset([(4, 3), (0, 0)])}
    assert edges(ax, "new") == {frozenset([(0, 3), (4, 3)]), frozenset([(4, 0), (0, 0)])}
    assert rings(ax) == {(4, 0), (4, 3)}
    assert ax.get_xlabel() == "score 7, length 14.0 (Tmax 18)"


def test_an_overwrite_rings_who_came_and_who_went():
    ax = drawn(change(SQUARE, [[0, 1, 3, 0]], [[0, 1, 4, 0]], "Overwrite"))
    assert rings(ax) == {(4, 3), (8, 3)}


def test_each_route_has_its_own_length_under_the_map():
    stage = Stage(TOWN)
    stage.construct(alpha=0.8, seed=1)
    first, second = (
        sum(math.dist(TOWN.coords[a], TOWN.coords[b]) for a, b in pairwise(route))
        for route in stage.routes
    )
    assert first + second > TOWN.tmax
    assert f"lengths {first:.1f} and {second:.1f} (Tmax 8)" in drawn(stage.scenes[-1]).get_xlabel()


@pytest.mark.parametrize("labels", [None, False, True])
def test_a_place_that_a_caption_names_is_labelled_once(labels):
    stage = Stage(TOWN, labels=labels)
    stage.construct(alpha=0.8, seed=1)
    for scene in stage.scenes[:3]:
        (name,) = [name for name in TOWN.names if f"draws {name} from" in scene.caption]
        assert sum(text.get_text().startswith(name) for text in drawn(scene).texts) == 1


@pytest.mark.parametrize(
    ("guide", "tmax", "verdict"),
    [
        (4, 30, "1 gives way to the guide's 4"),
        (4, 15, "1 stays, since the guide's 4 would break Tmax"),
        (3, 30, "1 stays, since the guide's 3 is already visited"),
        (1, 30, "both plans have 1"),
    ],
)
def test_a_relinking_step_says_what_became_of_it(guide, tmax, verdict):
    top = SQUARE.replace(tmax=tmax)
    stage = Stage(top, [[0, 1, 3, 5]])
    stage.relink(Stage(top, [[0, guide, 5]]))
    assert [scene.caption for scene in stage.scenes] == [f"Relink route 0, position 1: {verdict}"]


def test_captions_and_names_are_plain_text():
    stage = Stage(SQUARE.replace(names=["%s", "100%", "$a$", "{b}", "%d"]))
    stage.shoot("50% of %s")
    stage.construct(alpha=1, seed=0)
    assert stage.scenes[0].caption == "50% of %s"
    assert {scene.caption.split()[3] for scene in stage.scenes[1:]} == {"100%", "$a$", "{b}", "%d"}


def test_a_lettered_grid_has_one_key_and_a_lone_scene_has_its_own():
    scenes = iteration(TOWN)[:2]
    figure = lettered_grid(scenes)
    (key,) = figure.legends
    assert [ax.get_legend() for ax in figure.axes] == [None, None]
    for legend in (key, drawn(scenes[1]).get_legend()):
        words = {text.get_text() for text in legend.get_texts()}
        assert {"route 1", "on the restricted list", "new edge (thick)", "start"} <= words


def test_new_edges_have_the_colour_of_their_route_even_if_it_is_the_only_one():
    ax = drawn(change(SQUARE, [[0, 1, 3, 0]], [[0, 1, 4, 0]], "Overwrite"))
    thick = [line for line in ax.lines if line.get_linewidth() == symbols()["new"]["lw"]]
    assert [line.get_color() for line in thick] == [plots.line_style(0)["color"]] * 2


def test_a_walk_shows_the_guide_the_scores_and_the_refused_detour():
    top = toplib.TOP([*SQUARE.coords, (4, 9)], [*SQUARE.scores, 16], 1, 23, end="start")
    scenes = walk(top, [[0, 1, 3, 2, 6]], [[0, 3, 4, 5, 6]])
    assert [scene.kind for scene in scenes] == ["start", "visited", "copied", "long"]
    _, (walker, guide, chart) = plots.board(2)
    for draw, ax in zip([scenes[-1].draw, *scenes[-1].beside], [walker, guide, chart]):
        draw(ax)
    (refused,) = [line for line in walker.lines if line.get_linestyle() == ":"]
    assert refused.get_xydata().tolist() == [[8, 3], [4, 9], [0, 0]]
    assert rings(guide) == {(4, 9)}
    shown = [list(line.get_ydata()) for line in chart.lines if line.get_alpha() != 0]
    assert shown == [[1 + 4 + 2, 1 + 4 + 2, 1 + 8 + 2, 1 + 8 + 2], [4 + 8 + 16] * 2]


def test_a_walk_with_no_position_to_copy_can_be_drawn():
    (scene,) = walk(SQUARE, [[0, 5]], [[0, 1, 5]])
    figure, axes = plots.board(2)
    for draw, ax in zip([scene.draw, *scene.beside], axes):
        draw(ax)
    assert faults(figure) == []
