"""Figures 2.6 to 2.12 and Table 2.1: the earlier polygon method of Vakhania et al."""

import numpy as np
import pandas as pd

import toplib
from toplib import plots
from toplib.course.paper import Exhibit, Job, Paper
from toplib.mtsp import polygon
from toplib.plots.keys import Symbol
from toplib.scenes.polygon import plot_band, plot_slabs
from two_phase_paper.example import appendix_b
from two_phase_paper.thesis import after, colour, grouped, visits

Edges = tuple[toplib.MTSP, pd.DataFrame]  # a map, and a row for each of its auxiliary edges


def polygon_example(job: Job, paper: Paper) -> Edges:
    """The map, and its edges from the depot to the hull, with the thesis's widths of bands."""
    appendix = appendix_b(job)
    mtsp = appendix.replace(coords=[(30, 40), *appendix.coords[1:]])
    edges = paper.published("two_phase_table2_1")
    edges.index = pd.Index(polygon.polygon_corners(mtsp), name="edge to")
    edges["our_length"] = mtsp.distances[0, edges.index]
    bands = [polygon.band_members(mtsp, corner, width) for corner, width in edges.width.items()]
    edges["our_members"] = [len(band) for band in bands]
    return mtsp, edges


def figure_2_6_to_2_9(numbers: Edges) -> Exhibit:
    """The points, their hull, the auxiliary edges and some bands."""
    mtsp, edges = numbers
    corners, shaded = list(edges.index), [16, 29, 8, 26]
    figure, axes = plots.panels(2, 2, height=0.95)
    titles = ["(a) The points", "(b) Their convex hull", "(c) The auxiliary edges"]
    titles.append("(d) The bands of four of the edges")
    for ax, title in zip(axes.flat, titles):
        plots.plot_instance(mtsp, ax, labels=True).set(title=title, xlim=(-3, 71), ylim=(6, 76))
    for ax in axes.flat[1:]:
        ax.plot(*mtsp.coords[[*corners, corners[0]]].T, "-", color=colour(0))
    for corner, width in edges.width.items():
        plot_band(mtsp, corner, 0, axes[1, 0], series=1)
        plot_band(mtsp, corner, width if corner in shaded else 0, axes[1, 1], series=1)
    symbols: dict[str, Symbol] = {"depot": "start", "customer": "point", "hull": 0}
    symbols |= {"auxiliary edge": {"color": colour(1), "lw": 0.9}, "band": axes[1, 1].patches[0]}
    plots.key(figure, symbols)
    caption = (
        "The polygon method joins the depot to each corner of the convex hull, and lays a band "
        "along each of these auxiliary edges; four are shown."
    )
    drawn = edges[["width", "our_length"]].rename(columns={"our_length": "length"})
    return Exhibit(figure, caption + after("Figures 2.6 to 2.9"), drawn.reset_index())


def figure_2_10_to_2_12(numbers: Edges) -> Exhibit:
    """The route of one sector."""
    mtsp, edges = numbers
    sector, depth = polygon.Sector(29, 18, np.array([1, 12, 13, 18, 19, 29])), 4.8
    route = polygon.sector_route(mtsp, sector, np.full(mtsp.n, depth))
    figure, (a, b, c) = plots.panels(1, 3)
    for ax, so_far in [(a, []), (b, route[: route.index(29) + 1]), (c, route)]:
        plots.plot_routes(mtsp, [so_far], ax).set(xlim=(23, 70), ylim=(32, 70))
        ax.collections[0].set_offsets(mtsp.coords[sector.members])  # only this sector's customers
        for customer in sector.members:
            plots.annotate(ax, mtsp.coords[customer], customer)
        plot_band(mtsp, 29, edges.width[29] if ax is a else 0, ax, series=1)
        plot_band(mtsp, 18, edges.width[18] if ax is a else 0, ax, series=2)
    plot_slabs(mtsp, 29, depth, range(7), -5, b, series=1)
    plot_slabs(mtsp, 18, depth, range(8), 7, c, series=2)
    a.set_title("(a) A sector and its two bands")
    b.set_title("(b) Out, through rising slabs")
    c.set_title("(c) Back, through falling slabs")
    symbols: dict[str, Symbol] = {
        "depot": "start",
        "route": 0,
        "opening edge": {"color": colour(1), "lw": 0.9},
    }
    symbols["closing edge"] = {"color": colour(2), "lw": 0.9}
    plots.key(figure, symbols | {"in boxes: the numbers of the slabs": "none"})
    caption = (
        "The route of one sector. Slabs are strips of equal depth across an edge; the salesman "
        "goes out through those of one edge and returns through those of the other."
    )
    verdict = f"The same route, with a depth of {depth}, which is our choice."
    return Exhibit(figure, caption + after("Figures 2.10 to 2.12"), visits([route]), verdict)


def table_2_1(numbers: Edges) -> Exhibit:
    """The auxiliary edges, published and ours."""
    _, edges = numbers
    columns = {
        "width": edges.width,
        "length, published": edges.length,
        "length, ours": edges.our_length,
        "customers, published": edges.members,
        "customers, ours": edges.our_members,
        "density, published": edges.density,
        "density, ours": edges.our_members / edges.our_length,
    }
    table = pd.DataFrame(columns)
    heads = {"width": ("width", "")}
    for group in ("length", "customers", "density"):
        heads |= {f"{group}, published": (group, "pub."), f"{group}, ours": (group, "ours")}
    caption = "The auxiliary edges, with the customers in their bands and their densities."
    same = sum(edges.members == edges.our_members)
    verdict = f"The same lengths, and {same} of the 12 counts; the others are one lower."
    decimals = {"width": 1, "length": 2, "density": 2}
    caption += after("Table 2.1")
    return Exhibit(grouped(table, heads), caption, table, verdict, decimals=decimals)
