"""Figures 3.2 to 3.8: angles, extreme points and the hull, on points of our own."""

import numpy as np
from matplotlib.axes import Axes

import toplib
from toplib import plots
from toplib.core.validate import Array
from toplib.course.paper import Exhibit, Job
from toplib.mtsp.tour import convex_hull
from toplib.plots.keys import Symbol
from toplib.scenes.partitions import plot_angle, plot_rays, plot_vector
from toplib.scenes.two_phase import EXTREME, plot_cycles, plot_extremes
from two_phase_paper.thesis import after, colour, coordinates


def village(job: Job) -> toplib.MTSP:
    """A depot and nine customers."""
    east = [(2, 4), (-1, 6), (6, 6), (5, -1), (8, 2), (4, 3)]
    west = [(-6, 1), (-5, -3), (-3, -4)]
    return toplib.MTSP([(0, 0), *east, *west])


def tip(angle: float, length: float) -> Array:
    """The end of a line that leaves (0, 0) at an angle in degrees."""
    return length * np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))])


def draw_spread(mtsp: toplib.MTSP, spread: Array, ax: Axes) -> None:
    """The lowest, highest, middle and mean of some angles."""
    for words, angle, radius in [("lowest", min(spread), 4.2), ("highest", max(spread), 3.2)]:
        plot_angle(mtsp, 0, angle, radius, ax, series=1)
        ax.plot(*zip((0, 0), tip(angle, 6.3)), "-", color=colour(1), lw=1)
        plots.annotate(ax, tip(angle, 6.3), words, color=colour(1))
    middle = (min(spread) + max(spread)) / 2
    for words, angle, shade in [("middle", middle, colour(2)), ("mean", spread.mean(), colour(0))]:
        ax.plot(*zip((0, 0), tip(angle, 10)), ":", color=shade)
        label = f"{words}, {angle:.0f}°"
        plots.annotate(ax, tip(angle, 10), label, below=words == "middle", color=shade)
    ax.set(xlim=(-2.6, 13.6), ylim=(-2.9, 9.42))


def figure_3_2_to_3_5(mtsp: toplib.MTSP) -> Exhibit:
    """The angles of customers, of a vector and of a part."""
    theta = np.degrees(np.arctan2(mtsp.coords[:, 1], mtsp.coords[:, 0]))
    figure, ((a, b), (c, d)) = plots.panels(2, 2)
    plot_rays(mtsp, [2, 3, 9], a).set_title("(a) The angles of three customers")
    for customer, radius in [(3, 4.2), (2, 2.3), (9, 1.6)]:
        plot_angle(mtsp, 0, theta[customer], radius, a, series=1)
    plot_rays(mtsp, [], b).set_title("(b) An auxiliary vector, and its direction")
    plot_vector(mtsp, 150, b, length=6.5)
    plot_angle(mtsp, 0, 150, 2, b, series=1)
    plot_rays(mtsp, [7, 9], c, False).set_title("(c) Angular differences from that vector")
    plot_vector(mtsp, 150, c, text="150°", length=6.5)
    for customer, radius in [(7, 4.5), (9, 2.5)]:
        plot_angle(mtsp, 150, theta[customer] % 360, radius, c, series=1)
    plot_rays(mtsp, [1, 3, 4, 5, 6], d).set_title("(d) The angles of the part 1, 3, 4, 5, 6")
    draw_spread(mtsp, theta[[1, 3, 4, 5, 6]], d)
    symbols: dict[str, Symbol] = {
        "depot": "start",
        "the axis of 0°": {"color": "k", "ls": "--", "lw": 1},
    }
    plots.key(figure, symbols | {"ray to a customer": {"color": "0.45", "lw": 0.7}})
    caption = (
        "Angles are measured at the depot, anticlockwise from east. An angular difference goes "
        "the short way round. The points are ours."
    )
    points = coordinates(mtsp).assign(angle=theta).iloc[1:]
    return Exhibit(figure, caption + after("Figures 3.2 to 3.5"), points.reset_index())


def figure_3_6_to_3_8(mtsp: toplib.MTSP) -> Exhibit:
    """The extreme points and the convex hull."""
    rim = [(x, y) for x in range(5) for y in range(5) if (x in (0, 4)) != (y in (0, 4))]
    ties, part = toplib.MTSP([(2, 2), *rim]), toplib.MTSP(mtsp.coords[:7])
    hull = convex_hull(part.coords).tolist()
    figure, (a, b, c) = plots.panels(1, 3)
    plots.plot_instance(ties, a).set(title="(a) Which point wins a tie", xlim=(-1, 5), ylim=(-1, 5))
    plots.plot_instance(part, b, labels=True).set_title("(b) The extreme points")
    plot_cycles(part, [hull], c, shaded=True).set_title("(c) The convex hull")
    plot_extremes(ties, range(ties.n), a, series=1)
    plot_extremes(part, range(part.n), b, series=1)
    for ax in (b, c):
        ax.set(xlim=(-2.3, 9.7), ylim=(-3.5, 8.5))
    symbols: dict[str, Symbol] = {
        "depot": "start",
        "customer": "point",
        "extreme point": EXTREME | {"mec": colour(1)},
    }
    plots.key(figure, symbols | {"hull": 0})
    caption = (
        "Of several top points the rightmost is extreme, and the same rule, turned, serves the "
        "other three sides. The extreme points are corners of the convex hull, which may have "
        "more. The points are ours."
    )
    points = coordinates(part).reset_index()
    points["corner"] = points.point.isin(hull).astype(int)
    return Exhibit(figure, caption + after("Figures 3.6 to 3.8"), points)
