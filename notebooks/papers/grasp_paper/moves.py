"""Figures 1 to 4: the paper's sequences of points, on coordinates and scores of ours."""

from itertools import combinations, pairwise

import pandas as pd
from matplotlib.figure import Figure

from grasp_paper.sources import AFTER
from toplib import TOP
from toplib.core.checker import route_length
from toplib.course.paper import Exhibit, Job
from toplib.scenes.grasp import change, lettered_grid

Routes = list[list[int]]


def compute(job: Job) -> dict[str, Routes]:
    """The routes of each figure, beginning with the one that is changed."""
    route = [0, 1, 2, 3, 4, 0]
    guide = [0, 5, 6, 7, 8, 0]
    return {
        "swap": [route] + [_swapped(route, i, j) for i, j in combinations(range(1, 5), 2)],
        "add": [route] + [[*route[:i], 5, *route[i:]] for i in range(1, 6)],
        "overwrite": [route] + [[*route[:i], 5, *route[i + 1 :]] for i in range(1, 5)],
        "relink": [guide[:i] + route[i:] for i in range(1, 6)],
    }


def example(n: int) -> TOP:
    """The paper's example, with the points 0 to n - 1. Its route ends where it starts."""
    coords = [(2, 0), (0, 2), (6, 5), (1, 6), (6, 1), (4, 7), (2, 9), (8, 8), (9, 4)]
    scores = [0, 30, 10, 5, 20, 20, 25, 15, 10]
    return TOP(coords[:n], scores[:n], vehicles=1, tmax=29, end="start")


def swaps(found: dict[str, Routes]) -> Exhibit:
    """Figure 1."""
    top = example(5)
    routes = found["swap"]
    figure = _edits(top, routes, columns=4, ring_moved=True)
    caption = f"A route and its six swaps, which change only its length. After Figure 1 {AFTER}"
    return Exhibit(figure, caption, _measured(top, routes), "The paper's six sequences.")


def additions(found: dict[str, Routes]) -> Exhibit:
    """Figure 2."""
    top = example(6)
    routes = found["add"]
    caption = f"Customer 5 is added at each position of a route. After Figure 2 {AFTER}"
    verdict = "The paper's four sequences, and (d), which its text leaves out."
    return Exhibit(_edits(top, routes), caption, _measured(top, routes), verdict)


def overwrites(found: dict[str, Routes]) -> Exhibit:
    """Figure 3."""
    top = example(6)
    routes = found["overwrite"]
    caption = f"Customer 5 overwrites each customer of a route. After Figure 3 {AFTER}"
    verdict = "The paper's four sequences."
    return Exhibit(_edits(top, routes), caption, _measured(top, routes), verdict)


def walk(found: dict[str, Routes]) -> Exhibit:
    """Figure 4."""
    top = example(9)
    path = found["relink"]
    walker, guide = path[0], path[-1]
    scenes = [
        change(top, [walker], [walker], f"The walker: {_spelt(walker)}"),
        change(top, [guide], [guide], f"The guide: {_spelt(guide)}"),
    ]
    for step, (before, after) in enumerate(pairwise(path), start=1):
        scenes.append(change(top, [before], [after], f"Step {step}: {_spelt(after)}"))
    caption = f"""Path relinking copies the guide into the walker, one position at a time. The plan
    in (e) scores more than either of them. After Figure 4 {AFTER}"""
    return Exhibit(lettered_grid(scenes), caption, _measured(top, path), "The paper's four steps.")


def _swapped(route: list[int], i: int, j: int) -> list[int]:
    swapped = list(route)
    swapped[i], swapped[j] = route[j], route[i]
    return swapped


def _spelt(route: list[int]) -> str:
    return " ".join(str(point) for point in route)


def _measured(top: TOP, routes: Routes) -> pd.DataFrame:
    """The numbers behind a figure of routes."""
    rows = [(_spelt(route), top.scores[route].sum(), route_length(top, route)) for route in routes]
    return pd.DataFrame(rows, columns=["route", "score", "length"])


def _edits(top: TOP, routes: Routes, columns: int = 3, ring_moved: bool = False) -> Figure:
    """A board of the first route, and of each other one as an edit of it."""
    first = routes[0]
    scenes = []
    for route in routes:
        title = f"{_spelt(route)}: before" if route == first else _spelt(route)
        if route_length(top, route) > top.limit:
            title += ": too long"
        if ring_moved:
            moved = [old for old, new in zip(first, route) if old != new]
            scenes.append(change(top, [first], [route], title, ringed=moved, scores=False))
        else:
            scenes.append(change(top, [first], [route], title))
    return lettered_grid(scenes, columns)
