import matplotlib.pyplot as plt
import pytest
from figure_faults import faults

import toplib
from toplib import plots

DAY = toplib.TOP(
    [(0, 0), (10, 0), (0, 20), (0, 0)],
    [0, 5, 7, 0],
    vehicles=2,
    tmax=90,
    names=["Hotel", "Museum", "Park", "Station"],
    service_times=[0, 15, 5, 0],
    time_windows=[(0, 90), (20, 60), (0, 90), (0, 90)],
    required=[1],
)


@pytest.fixture(autouse=True)
def screen_style():
    with plots.style():
        yield
    plt.close("all")


def test_a_timeline_has_a_row_for_each_vehicle_and_visit():
    ax = plots.plot_timeline(toplib.Result(DAY, [[0, 1, 3], [0, 2, 3]]), time_zero=9)
    assert [label.get_text() for label in ax.get_yticklabels()] == [
        *("vehicle 0", "Hotel", "Museum (required)", "Station"),
        *("vehicle 1", "Hotel", "Park", "Station"),
    ]
    assert ax.get_xticklabels()[0].get_text() == "09:00"
    (wait,) = [line for line in ax.lines if list(line.get_ydata()) == [2, 2]]
    assert list(wait.get_xdata()) == [10, 20]  # at the museum before it opens
    assert faults(ax.figure) == []


def test_a_timeline_s_own_figure_grows_with_its_rows():
    alone = DAY.replace(vehicles=1)
    one_stop = plots.plot_timeline(toplib.Result(alone, [[0, 1, 3]]))
    two_stops = plots.plot_timeline(toplib.Result(alone, [[0, 1, 2, 3]]))
    assert one_stop.figure.get_figheight() < two_stops.figure.get_figheight()
