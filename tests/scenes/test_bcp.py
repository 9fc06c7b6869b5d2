import re

import pytest
from figure_faults import faults
from matplotlib.colors import to_rgba

import toplib
from toplib import plots
from toplib.scenes import bcp, storyboard

S, A, B, C, D, F, E = range(7)
TINY = toplib.TOP(
    [(0, 0), (2, 4), (2, 2), (0, -2), (2, -1), (5, -4), (7, 0)],
    [0, 8, 2, 7, 9, 8, 0],
    vehicles=2,
    tmax=13,
    names=list("SABCDFE"),
    metric="ceil_2d",
    rounding="tsplib",
)


def key_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def shaded(top, ax):
    """The points that lie in a shaded region."""
    paths = [patch.get_path() for patch in ax.patches]
    return {v for v in range(top.n) if any(path.contains_point(top.coords[v]) for path in paths)}


def entering(ax):
    return [float(text.get_text()) for text in ax.texts if text.get_fontweight() == "bold"]


def test_the_violated_min_cut_is_the_one_found_by_hand():
    # Half of the walk S B A B E enters {A, B} by a half and visits B in full.
    scene = bcp.violated_min_cut(TINY)
    figure = storyboard([scene])
    assert re.findall(r"\d\.\d+", scene.caption) == ["0.50", "1.00"]
    assert shaded(TINY, figure.axes[0]) == {A, B}
    assert entering(figure.axes[0]) == [0.5]
    assert faults(figure) == []


def test_the_flows_written_on_a_crowded_map_add_up_to_its_caption():
    scene = bcp.violated_min_cut(toplib.datasets.uniform(20, seed=0, vehicles=2, tmax=130))
    entries, visits = map(float, re.findall(r"\d\.\d+", scene.caption))
    assert sum(entering(storyboard([scene]).axes[0])) == pytest.approx(entries, abs=0.02)
    assert entries < visits


def test_a_solution_without_circles_has_no_violated_min_cut():
    with pytest.raises(ValueError, match="violates no min-cut"):
        bcp.violated_min_cut(TINY.replace(tmax=11))


@pytest.mark.parametrize("points", [{A}, {A, B}, {C, D, F}, {A, D}, {A, C, F}])
def test_shading_covers_the_points_and_no_others(points):
    ax = plots.plot_instance(TINY, plots.panels()[1])
    bcp.shade(TINY, points, ax)
    assert shaded(TINY, ax) == points


def test_an_arc_and_its_reverse_are_drawn_apart_with_their_own_flows():
    ax = bcp.plot_flow(TINY, {(A, B): 0.25, (B, A): 0.75}, plots.panels()[1], labels=False)
    down, up = (line.get_xydata() for line in ax.lines)
    assert down[0].tolist() == up[-1].tolist() == [2, 4]
    assert (down[10, 0] - 2) * (up[10, 0] - 2) < 0
    assert [text.get_text() for text in ax.texts] == ["0.25", "0.75"]


def test_weighted_routes_are_named_in_the_key():
    ax = bcp.plot_weights(TINY, {(S, D, F, E): 1, (S, B, A, B, E): 0.5}, plots.panels()[1])
    assert key_of(ax) == ["SBABE × 0.5", "SDFE × 1"]


def test_a_route_keeps_its_colour_across_panels_with_one_palette():
    first, second = (S, A, E), (S, D, F, E)
    _, axes = plots.panels(1, 2)
    bcp.plot_weights(TINY, {first: 1, second: 1}, axes[0], [first, second])
    bcp.plot_weights(TINY, {second: 1}, axes[1], [first, second])
    colours = [[line.get_color() for line in ax.lines] for ax in axes]
    assert colours[0][0] != colours[0][-1] == colours[1][0]


def test_a_tree_of_decisions_explains_the_fates_that_it_shows():
    nodes = {(): (29, "branched"), ("visit A",): (27, "plan"), ("skip A",): (-1e5, "settled")}
    ax = bcp.plot_decisions(nodes, plots.panels()[1])
    boxes = [text.get_text() for text in ax.texts]
    assert boxes == ["#1: root\n≤ 29", "#2: visit A\nplan 27", "#3: skip A\nno plan"]
    assert "holds the best plan" in key_of(ax) and "still open" not in key_of(ax)


def test_only_the_best_plan_is_blue_and_closed_nodes_are_grey():
    nodes = {
        (): (29, "branched"),
        ("skip A",): (26, "plan"),
        ("visit A",): (28, "branched"),
        ("visit A", "visit B"): (27, "plan"),
        ("visit A", "skip B"): (25, "pruned"),
    }
    ax = bcp.plot_decisions(nodes, plots.panels()[1])
    white, grey, blue = map(to_rgba, ["white", "0.85", plots.line_style(0)["color"]])
    fills = [text.get_bbox_patch().get_facecolor() for text in ax.texts]
    assert fills == [white, grey, white, blue, grey]
    assert [patch.get_facecolor() for patch in ax.get_legend().get_patches()] == [white, grey, blue]


def test_a_tree_that_is_too_large_says_how_much_is_drawn():
    nodes = {("x",) * depth: (100 - depth, "branched") for depth in range(40)}
    ax = bcp.plot_decisions(nodes, plots.panels()[1])
    assert len(ax.texts) == bcp.MOST_NODES
    assert f"{bcp.MOST_NODES} of 40 nodes are drawn" in key_of(ax)


def test_the_tree_of_a_run_starts_at_the_bound_of_set_packing():
    result = toplib.solve(TINY, "bcp", cuts=False)
    ax = bcp.plot_branching(result, plots.panels()[1])
    assert ax.texts[0].get_text() == f"root\n≤ {toplib.formulate(TINY, 'set_packing').lp_bound():g}"
    assert key_of(ax)[:2] == ["split in two", "closed: holds no better plan"]


def test_a_large_tree_of_a_run_can_be_cut_short():
    ax = bcp.plot_branching(toplib.solve(TINY, "bcp", cuts=False), plots.panels()[1], most=2)
    assert len(ax.texts) == 2 and "2 of 3 nodes are drawn" in key_of(ax)


def test_a_grid_of_visits_puts_first_the_routes_that_a_subset_row_counts():
    weights = {(S, A, C, E): 0.25, (S, D, C, E): 0.5}
    ax = bcp.plot_visits(TINY, weights, (C, D, F), plots.panels()[1])
    assert [text.get_text() for text in ax.get_xticklabels()] == list("CDFA")
    assert [text.get_text() for text in ax.get_yticklabels()] == ["route 1 × 0.5", "route 2 × 0.25"]
    dots = [line for line in ax.lines if line.get_marker() == "o"]
    hollow = [(list(line.get_xdata()), line.get_mfc() == "w") for line in dots]
    assert hollow == [([0, 1], True), ([0, 1], False), ([0, 3], True)]


def test_a_small_map_gives_the_scores_of_its_routes_in_the_key():
    ax = bcp.plot_weights(TINY, {(S, D, F, E): 0.5}, plots.panels()[1], small=True)
    assert key_of(ax) == ["SDFE (17) × 0.5"]
    assert not any("(" in text.get_text() for text in ax.texts)


def test_only_a_route_that_beats_the_price_of_its_parts_shows_a_profit():
    ax = plots.panels()[1]
    bcp.plot_prices(TINY, [(S, D, F, E), (S, D, E), (S, B, E)], [8, 0, 0, 0, 1, 0], ax)
    assert [bar.get_width() for bar in ax.containers[0]] == [9, 9, 8]
    assert [text.get_text() for text in ax.texts] == ["+8"]


def test_the_replay_of_a_table_says_what_each_step_does_to_its_box():
    # Filled by hand: B is 2 from S, and A is 1 from S and from B. The end is at S.
    top = toplib.TOP([(0, 0), (1, 0), (2, 0), (0, 0)], [0, 1, 1, 0], 1, 4, names=list("SABE"))
    table = [{0: (0, (0,))}, {1: (3, (0, 1))}, {2: (8, (0, 1, 2))}, {1: (11, (0, 1, 2, 1))}, {}]
    scenes = bcp.table_steps(top, table, {0: 0, 1: 3, 2: 5}, [0, 1, 2])
    assert [scene.kind for scene in scenes] == ["first", "first", "better", "first", "best"]
    assert scenes[2].caption.endswith("3 + 5 = 8, better than the 5 there")
    assert scenes[-1].caption == "The best walk is SABAE, which gains 11"
    scenes[1].draw(ax := plots.panels()[1])
    boxes = {text.get_position(): text.get_text() for text in ax.texts if text.get_text().strip()}
    assert boxes == {(0, 0): "0", (1, 1): "3", (2, 2): "5"}
