import itertools
import sys

import numpy as np
import pytest
from matplotlib.patches import Circle
from support import ROOT

import toplib
from toplib import plots
from toplib.scenes.search import plot_iteration, record, replay, ruin_and_repair
from toplib.search.annealing import anneal
from toplib.search.method import Search
from toplib.search.settings import tuning_for

COORDS = [(0, 0), (4, 3), (8, 3), (4, -3), (8, -3), (12, 0), (15, 0)]
LAKE = toplib.TOP(COORDS, [0, 10, 10, 15, 15, 20, 0], 1, 18)
NORTH, BARE, SOUTH = [[0, 1, 2, 5, 6]], [[0, 5, 6]], [[0, 3, 4, 5, 6]]


def ringed_points(instance, ax):
    rings = [each for each in ax.collections if not len(each.get_facecolor())]
    places = [place for each in rings for place in each.get_offsets()]
    return {int(np.hypot(*(instance.coords - place).T).argmin()) for place in places}


def test_an_iteration_rings_what_leaves_and_what_comes_and_shades_the_ruin():
    top, axes = LAKE, plots.panels(1, 3)[1]
    plot_iteration(top, [NORTH, BARE, SOUTH], [1, 2], axes)
    assert [ringed_points(top, ax) for ax in axes] == [set(), {1, 2}, {3, 4}]
    (disc,) = (each for each in axes[0].get_children() if isinstance(each, Circle))
    inside = np.hypot(*(top.coords - disc.center).T) <= disc.radius
    assert np.flatnonzero(inside).tolist() == [1, 2]


def test_every_entry_of_an_iteration_s_key_has_a_symbol():
    figure, axes = plots.panels(1, 3)
    key = plots.key(figure, plot_iteration(LAKE, [NORTH, BARE, SOUTH], [1, 2], axes))
    assert ("None", "None") not in [(s.get_linestyle(), s.get_marker()) for s in key.get_lines()]


def test_the_shade_stops_short_of_a_customer_just_outside_the_ruin():
    top, axes = LAKE.replace(coords=[*COORDS[:3], (4, -1.1), *COORDS[4:]]), plots.panels(1, 3)[1]
    plot_iteration(top, [NORTH, BARE, SOUTH], [1, 2], axes)
    (disc,) = (each for each in axes[0].get_children() if isinstance(each, Circle))
    assert 4 < disc.radius < 4.1


def ruin(top, routes, centre):
    return BARE


def repair(shore):
    return shore


def accept(loss, temperature):
    return loss < temperature


def cross_the_lake():
    for before, after, loss, temperature in [
        (NORTH, SOUTH, -10, 30),
        (SOUTH, NORTH, 10, 5),
        (SOUTH, NORTH, 10, 20),
    ]:
        ruin(LAKE, before, centre=before[0][1])
        repair(after)
        accept(loss, temperature)


def test_a_recorded_run_is_replayed_with_its_scores_rings_and_verdicts():
    scenes = replay(LAKE, record(cross_the_lake, ruin, repair, accept), first=1)
    assert [scene.caption for scene in scenes[:4]] == [
        "Iteration 1: the score is 40. Pick a centre",
        "Iteration 1: ruin removes 2, and the score is 20",
        "Iteration 1: repair inserts 2, and the score is 50",
        "Iteration 1: a gain of 10 is accepted",
    ]
    assert [scene.kind for scene in scenes[3::4]] == ["no loss", "refused", "loss accepted"]
    for scene, ringed in zip(scenes, [set(), {1, 2}, {3, 4}]):
        scene.draw(ax := plots.panels()[1])
        assert ringed_points(LAKE, ax) == ringed
    scenes[7].beside[0](ax := plots.panels()[1])
    assert [list(line.get_ydata()) for line in ax.lines] == [[50, 50, 40], [50, 50], [50]]


def test_a_run_that_cannot_be_replayed_says_why_and_leaves_no_profiler():
    profiler = sys.getprofile()
    with pytest.raises(ValueError, match="must call ruin, repair and accept once"):
        record(lambda: repair(SOUTH), ruin, repair, accept)
    with pytest.raises(ZeroDivisionError):
        record(lambda: 1 / 0, ruin, repair, accept)
    assert sys.getprofile() is profiler
    with pytest.raises(ValueError, match="between 1 and 3"):
        replay(LAKE, record(cross_the_lake, ruin, repair, accept), first=4)


@pytest.mark.parametrize("problem", ["top", "mtsp"])
def test_a_scene_rings_as_many_customers_as_it_says(problem):
    instance = toplib.datasets.uniform(30, 1, problem)
    for scene in ruin_and_repair(instance, iterations=3):
        scene.draw(ax := plots.panels()[1])
        count = 1 if scene.caption.startswith("Pick") else int(scene.caption.split()[2])
        assert len(ringed_points(instance, ax)) == count


def accepted_solutions_that_are_too_long(changes):
    top = toplib.datasets.clustered(60, 5)
    search = Search(top, 0, tuning_for(top, changes))
    chain, heat = search.new_chain(0, founder=True)
    chain.prices.temperature, count = heat * chain.prices.unit, 0
    for _ in range(500):
        anneal(chain.space, chain.trial, chain.kept, chain.prices, chain.tuning, chain.work, 1)
        routes = [search.to_points(route) for route in chain.present()]
        lengths = [sum(top.distances[arc] for arc in itertools.pairwise(r)) for r in routes]
        count += max(lengths) > top.tmax + 1e-6
    return count


def test_the_ablation_really_switches_infeasible_solutions_off():
    runs = toplib.load_experiment(ROOT / "data" / "results" / "search_ablation.csv")
    tunings = dict(zip(runs.method, runs.tuning))
    assert accepted_solutions_that_are_too_long(tunings["everything"]) > 0
    assert accepted_solutions_that_are_too_long(tunings["hard Tmax"]) == 0
