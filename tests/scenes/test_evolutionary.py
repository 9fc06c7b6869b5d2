from collections import Counter

import toplib
from toplib import plots
from toplib.scenes.evolutionary import crossover, plot_child, plot_family

TOP = toplib.TOP(
    coords=[(0, 0), (1, 1), (2, 2), (2, -1), (3, 1), (4, 0)],
    scores=[0, 1, 2, 3, 4, 0],
    vehicles=1,
    tmax=20,
)
FIRST, SECOND, CHILD = (
    toplib.Result(TOP, [route]) for route in ([0, 1, 2, 4, 5], [0, 1, 3, 5], [0, 1, 4, 2, 3, 5])
)


def drawn(ax):
    return Counter(line.get_label() for line in ax.lines if line.get_linestyle() != "None")


def test_each_edge_of_a_child_is_drawn_once_by_its_origin_whatever_its_direction():
    expected = {
        "in both parents": 1,  # 0-1
        "in the first only": 1,  # 2-4, reversed
        "in the second only": 1,  # 3-5
        "new": 2,  # 1-4, 2-3
        "dropped": 3,  # 1-2, 4-5, 1-3
    }
    assert drawn(plot_family([FIRST, SECOND], CHILD).axes[2]) == expected
    assert drawn(plot_family([FIRST, SECOND], CHILD, live=True).axes[0]) == expected
    crossover([FIRST, SECOND], CHILD)[3].draw(ax := plots.panels()[1])
    assert drawn(ax) == expected


def test_a_neighbour_of_one_parent_keeps_drops_and_adds_edges():
    entries = plot_child([FIRST], CHILD, ax := plots.panels()[1])
    assert drawn(ax) == {"kept": 2, "new": 3, "dropped": 2}
    assert entries.keys() == drawn(ax).keys() | {"visited", "not visited"}
