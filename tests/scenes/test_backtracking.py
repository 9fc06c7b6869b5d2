import math
from itertools import pairwise

import pytest
from figure_faults import faults
from matplotlib.colors import to_rgba
from matplotlib.patches import Circle, Ellipse

import toplib
from toplib import plots
from toplib.scenes.backtracking import plot_reach, three_trees, tree, watch

POINTS = [(0, 0), (1, 2), (3, 2), (1, 4.5), (4, 0)]
FIVE = toplib.TOP(POINTS, [0, 10, 10, 30, 0], vehicles=1, tmax=8, names="SABCE")


def length(path):
    return sum(math.dist(POINTS[a], POINTS[b]) for a, b in pairwise(path))


def paths_tried(path=(0,)):
    yield path
    if path[-1] != 4 and length(path) <= 8:
        for point in set(range(5)) - set(path):
            yield from paths_tried((*path, point))


def test_the_tree_shows_every_path_that_is_tried_with_its_time():
    _, ax = plots.panels()
    tree(FIVE, "bt", annotated=True)[-1].draw(ax)
    expected = [f"{'SABCE'[path[-1]]}\n{length(path):.2f}" for path in paths_tried()]
    assert sorted(text.get_text() for text in ax.texts) == sorted(expected)


def test_the_three_trees_share_a_layout_and_carry_their_key():
    figure = three_trees(FIVE)
    nodes = [
        {(t.get_position(), t.get_text()) for t in ax.texts if t.get_text()} for ax in figure.axes
    ]
    assert nodes[0] == nodes[1] == nodes[2] and len(nodes[0]) == len(list(paths_tried()))
    key = " ".join(text.get_text() for text in figure.legends[0].get_texts())
    assert all(word in key for word in ("route", "refused", "doom", "jump", "skipped"))
    assert faults(figure) == []


def test_backjumping_jumps_to_just_before_the_culprit():
    assert [scene.caption for scene in tree(FIVE, "cbj") if "jump" in scene.caption] == [
        "S > A > C > B: a dead end, so jump back to S > A",
        "S > C > A: a dead end, so jump back to S",
    ]


def test_the_culprits_of_backjumping_are_the_paths_that_forward_checking_prunes():
    def marked(ax):
        colour = to_rgba(plots.line_style(3)["color"])
        texts = [text for text in ax.texts if text.get_text()]
        return {text.get_position() for text in texts if text.get_bbox_patch().get_fc() == colour}

    first_doomed = [
        path
        for path in paths_tried()
        if path[-1] != 4 and length((*path[:-1], 4)) <= 8 < length((*path, 4))
    ]
    bt, fc, cbj = map(marked, three_trees(FIVE).axes)
    assert not bt and fc == cbj and len(fc) == len(first_doomed)


@pytest.mark.parametrize("path", [[0], [0, 1], [0, 2], [0, 1, 2], [0, 3]])
def test_the_shaded_regions_hold_the_points_that_fit(path):
    _, ax = plots.panels()
    plot_reach(FIVE, path, ax)

    def inside(kind, point):
        place = ax.transData.transform(POINTS[point])
        return any(p.contains_point(place, radius=0) for p in ax.patches if type(p) is kind)

    for point in {1, 2, 3} - set(path):
        assert inside(Circle, point) == (length([*path, point]) <= 8)
        assert inside(Ellipse, point) == (length([*path, point, 4]) <= 8)


def test_open_routes_are_drawn_with_their_times():
    _, ax = plots.panels()
    tree(FIVE.replace(end="anywhere", tmax=3), "fc", annotated=True)[-1].draw(ax)
    assert {"end\n0.00", "end\n2.24"} <= {text.get_text() for text in ax.texts}


def played(scene):
    _, axes = plots.board(2)
    for draw, ax in zip([scene.draw, *scene.beside], axes):
        draw(ax)
    return axes


@pytest.mark.parametrize(
    ("variant", "kind", "path", "culprit"),
    [
        ("bt", "reject", (0, 1, 2, 3, 4), None),
        ("bt", "record", (0, 1, 2, 4), None),
        ("fc", "prune", (0, 1, 2, 3), (0, 1, 2, 3)),
        ("cbj", "jump", (0, 1, 3, 2), (0, 1, 3)),
    ],
)
def test_a_watched_step_shows_its_legs_on_the_map_and_their_times(variant, kind, path, culprit):
    _, map_, times = played(next(each for each in watch(FIVE, variant) if each.kind == kind))
    paths = [path[:size] for size in range(2, len(path) + 1)] + [(*(culprit or ()), 4)] * bool(
        culprit
    )
    legs = [[tuple(place) for place in line.get_xydata()] for line in map_.lines]
    assert legs == [[POINTS[each[-2]], POINTS[each[-1]]] for each in paths]
    assert [bar.get_width() for bar in times.patches] == pytest.approx(list(map(length, paths)))
    assert list(times.lines[0].get_xdata()) == [8, 8]


@pytest.mark.parametrize("changes", [{"end": "anywhere", "tmax": 3}, {"tmax": 4}])
def test_open_routes_and_a_bare_tmax_can_be_watched(changes):
    top = FIVE.replace(**changes)
    last = watch(top, "cbj")[-1]
    assert last.kind == "record"
    assert [bar.get_width() for bar in played(last)[2].patches] == [0 if top.tmax == 3 else 4]
