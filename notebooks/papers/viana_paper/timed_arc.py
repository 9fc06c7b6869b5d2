"""Figure 2.1: an arc of the time-indexed model, and its copies."""

import pandas as pd
from matplotlib.axes import Axes

from toplib import plots
from toplib.course.paper import Exhibit, Job


def compute(job: Job) -> pd.DataFrame:
    """An arc of 2 units has a copy for each departure that arrives within a Tmax of 4."""
    return pd.DataFrame([{"leaves": time, "arrives": time + 2} for time in range(3)])


def draw(copies: pd.DataFrame) -> Exhibit:
    """The arc beside its copies."""
    figure, (before, after) = plots.panels(1, 2, height=0.7)
    _draw_one_arc(before)
    for leaves, arrives in zip(copies.leaves, copies.arrives):
        _draw_arrow(after, (0, leaves), (1, leaves))
        _draw_arrow(after, (1, leaves), (2, arrives))
        after.plot([0, 2], [leaves, arrives], "ko")
        after.plot(1, leaves, "o", color="0.6")
    after.set(xticks=[0, 1, 2], xticklabels=["i", "extra point w", "j"], yticks=range(5))
    after.set(title="(b) Its three copies when Tmax is 4", ylabel="time used")
    after.set(xlim=(-0.3, 2.3), ylim=(-0.5, 4.5))
    caption = (
        "An arc of 2 units becomes one copy for each time of departure. None leaves after time 2, "
        "because it would arrive after Tmax. The thesis puts a point w on each arc, to carry its "
        "travel time. After Figure 2.1 of Viana."
    )
    return Exhibit(figure, caption, copies)


def _draw_one_arc(ax: Axes) -> None:
    _draw_arrow(ax, (0, 0), (2, 0))
    ax.plot([0, 2], [0, 0], "ko")
    for place, words in enumerate(["i", "takes 2 units", "j"]):
        ax.text(place, 0.15, words, ha="center")
    ax.set(title="(a) One arc", xlim=(-0.5, 2.5), ylim=(-1, 1))
    ax.set_axis_off()


def _draw_arrow(ax: Axes, tail: tuple[float, float], head: tuple[float, float]) -> None:
    colour = plots.line_style(0)["color"]
    arrow = {"arrowstyle": "-|>", "color": colour, "shrinkA": 5, "shrinkB": 5}
    ax.annotate("", head, tail, arrowprops=arrow)
