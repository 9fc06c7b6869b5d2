"""The LP solution of each formulation, on an instance small enough to read."""

from typing import Any, NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import toplib
from toplib import plots
from toplib.course.paper import Exhibit, Job
from toplib.scenes.fractional import flow_symbols, plot_fractional
from viana_paper.runs import MODELS, chosen

HAMLET = toplib.TOP(
    coords=[(0, 0), (2, -3), (6, -2), (4, 3), (6, 3), (8, 0)],
    scores=[0, 35, 10, 15, 25, 0],
    names=list("SABCDE"),
    vehicles=1,
    tmax=14,
    rounding="tsplib",
)


class Solution(NamedTuple):
    """An LP's bound, and the value of each arc."""

    bound: float
    arcs: dict[tuple[int, int], float]


def compute(job: Job, formulations: Any) -> dict[str, Solution]:
    """Solve each formulation's LP."""
    found = {}
    for name in chosen("formulations", formulations, MODELS):
        model = toplib.formulate(HAMLET, name)
        found[name] = Solution(model.lp_bound(), model.lp_arcs())
    return found


def draw(found: dict[str, Solution]) -> Exhibit | str:
    """A panel for each solution, and a last one for the instance."""
    if not found:
        return "No formulation is chosen."
    figure, axes = _grid_of(len(found) + 1)
    for ax, (name, (bound, arcs)) in zip(axes, found.items()):
        plot_fractional(HAMLET, arcs, ax, directed=name != "edge", labels=True)
        ax.set_title(f"{name}: bound {bound:.1f}")
    _draw_hamlet(axes[-1], like=axes[0])
    extras = {"not visited": "point", "in brackets: share visited × score": "none"}
    plots.key(figure, flow_symbols() | extras)
    caption = (
        "LP solutions for one vehicle on the instance in the last panel, whose optimum is 45. "
        "Each bound is the sum of the brackets in its panel. After chapter 2 of Viana."
    )
    verdict = "Only set packing's bound meets the optimum."
    return Exhibit(figure, caption, _arc_values(found), verdict)


def _grid_of(count: int) -> tuple[Figure, list[Axes]]:
    """A figure with this many panels, at most three in a row."""
    columns = 2 if count in (2, 4) else 3
    figure, axes = plots.panels(1 + (count - 1) // columns, columns, height=1.25)
    for ax in axes.flat[count:]:
        ax.remove()
    return figure, list(axes.flat[:count])


def _draw_hamlet(ax: Axes, like: Axes) -> None:
    d = HAMLET.distances
    end = HAMLET.n - 1
    pairs = [(i, j) for j in range(HAMLET.n) for i in range(j)]
    useful = [(i, j) for i, j in pairs if d[0, i] + d[i, j] + d[j, end] <= HAMLET.tmax]
    useful.append((2, 3))  # no route can drive it, but the arc model's LP does
    plots.plot_distances(HAMLET, plots.plot_instance(HAMLET, ax), useful)
    ax.set(title="the scores and distances; Tmax 14", xlim=like.get_xlim(), ylim=like.get_ylim())


def _arc_values(found: dict[str, Solution]) -> pd.DataFrame:
    rows = []
    for name, (bound, arcs) in found.items():
        for (i, j), value in arcs.items():
            rows.append([name, bound, HAMLET.label(i), HAMLET.label(j), value])
    return pd.DataFrame(rows, columns=["formulation", "LP bound", "from", "to", "value"]).round(6)
