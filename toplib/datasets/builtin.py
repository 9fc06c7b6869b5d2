"""Instances that need no file: lattices that follow a rule, small examples, and generators."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from toplib.core import validate
from toplib.core.problems import MTSP, TOP, Problem
from toplib.core.validate import Array
from toplib.datasets.chao import FLEETS
from toplib.datasets.files import table_rows


def _square(name: str, vehicles: int, tmax: float) -> TOP:
    """Chao's set 5: the 8 × 8 lattice of odd coordinates, scored by ring."""
    lattice = [(x, y) for x in range(-7, 8, 2) for y in range(-7, 8, 2)]
    scores = [0, *(5 * max(abs(x), abs(y)) for x, y in lattice), 0]
    return TOP([(-0.5, 0), *lattice, (0.5, 0)], scores, vehicles, tmax, name=name)


def _diamond(name: str, vehicles: int, tmax: float) -> TOP:
    """Chao's set 6: a diamond, crossed from bottom to top, that scores more towards its sides."""
    coords = [(x, y) for y in range(-7, 8) for x in range(abs(y) - 7, 8 - abs(y), 2)]
    scores = [3 * (7 + abs(x) - abs(y)) for x, y in coords]
    return TOP(coords, scores, vehicles, tmax, name=name)


def _appendix_b() -> MTSP:
    """The 31 points of Pacheco Valencia's Appendix B."""
    coords = [(float(row["x"]), float(row["y"])) for row in table_rows("appendix_b")]
    return MTSP(coords, vehicles=3, name="appendix_b")


def _old_town() -> TOP:
    """A made-up town: two guides walk from the station to the hotel. Distances are in km."""
    rows = table_rows("old_town")
    return TOP(
        [(float(row["x"]), float(row["y"])) for row in rows],
        [float(row["score"]) for row in rows],
        vehicles=2,
        tmax=8,
        names=[row["name"] for row in rows],
        name="old_town",
    )


BUILT_IN: dict[str, Callable[[], Problem]] = {"appendix_b": _appendix_b, "old_town": _old_town}
BUILT_IN |= {
    name: partial(build, name, *fleet)
    for family, build in (("p5", _square), ("p6", _diamond))
    for name, fleet in FLEETS.items()
    if name.startswith(family)
}


def uniform(n: int, seed: int = 0, problem: str = "top", **overrides: object) -> Problem:
    """A random instance, with points spread evenly over a square of side 100.

    Routes start and end at the centre. There are 3 vehicles. A TOP has whole scores from 1 to 100,
    and a Tmax that reaches about half the points.

    Args:
        n: The number of points, start and end included; at least 3.
        seed: The same seed gives the same instance (default 0).
        problem: `"top"` (default) or `"mtsp"`.
        **overrides: Arguments of `TOP` or `MTSP` to change, such as `vehicles` or `tmax`.

    Returns:
        A `TOP` or an `MTSP`.

    Raises:
        ValueError: For a bad argument.

    Example:
        >>> from toplib import datasets
        >>> datasets.uniform(100, seed=1)
        TOP('uniform-100-1', 100 points, vehicles=3, tmax=126.7)
    """
    rng = np.random.default_rng(validate.whole("seed", seed))
    coords = rng.uniform(0, 100, (validate.whole("n", n, 3), 2))
    return _generated(f"uniform-{n}-{seed}", coords, rng, problem, 0.32, overrides)


def clustered(
    n: int, seed: int = 0, problem: str = "top", clusters: int = 8, **overrides: object
) -> Problem:
    """A random instance, with points in clusters whose centres lie in a square of side 100.

    Routes start and end at the centre. There are 3 vehicles. A TOP has whole scores from 1 to 100,
    and a Tmax that reaches about half the points.

    Args:
        n: The number of points, start and end included; at least 3.
        seed: The same seed gives the same instance (default 0).
        problem: `"top"` (default) or `"mtsp"`.
        clusters: How many there are (default 8). Each is normal, with a standard deviation of 5.
        **overrides: Arguments of `TOP` or `MTSP` to change, such as `vehicles` or `tmax`.

    Returns:
        A `TOP` or an `MTSP`.

    Raises:
        ValueError: For a bad argument.

    Example:
        >>> from toplib import datasets
        >>> datasets.clustered(50, problem="mtsp", clusters=4, vehicles=2)
        MTSP('clustered-50-0', 50 points, vehicles=2, stops 1 to 49, minsum)
    """
    rng = np.random.default_rng(validate.whole("seed", seed))
    centres = rng.uniform(10, 90, (validate.whole("clusters", clusters, 1), 2))
    cluster_of = rng.integers(clusters, size=validate.whole("n", n, 3))
    coords = rng.normal(centres[cluster_of], 5)
    return _generated(f"clustered-{n}-{seed}", coords, rng, problem, 0.22, overrides)


def _generated(
    name: str,
    coords: Array,
    rng: np.random.Generator,
    problem: str,
    reach: float,
    overrides: dict[str, Any],
) -> Problem:
    """An instance on these points. The fleet may drive about `reach` × side × √n in all."""
    coords[0] = 50
    if validate.choice("problem", problem, ("top", "mtsp")) == "mtsp":
        return MTSP(coords, min(3, len(coords) - 1), name=name).replace(**overrides)
    coords[-1] = 50
    scores = np.pad(rng.integers(1, 101, len(coords) - 2), 1)
    vehicles = validate.whole("vehicles", overrides.get("vehicles", 3), 1)
    # A tour of n random points in a square is about 0.7 side √n long.
    tmax = round(20 + reach * 100 * len(coords) ** 0.5 / vehicles, 1)
    return TOP(coords, scores, vehicles, tmax, name=name).replace(**overrides)
