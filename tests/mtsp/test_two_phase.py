import numpy as np
import pytest
from hypothesis import given
from support import benchmark, best_length, published, seeds

import toplib
from toplib.mtsp import partition, polygon
from toplib.mtsp.tour import convex_hull, hull_insertion

EXAMPLE = toplib.load("appendix_b")
METHODS = ("two_phase", "polygon")


def test_appendix_b():
    result = toplib.solve(EXAMPLE, "two_phase", first_angle=12.38, refine=False, iterations=1)
    assert result.stops == [
        [1, 12, 13, 9, 10, 20, 29, 19, 18, 17, 16, 14, 11],
        [3, 15, 28, 27, 30, 26, 24, 25, 6],
        [5, 23, 21, 22, 4, 8, 2, 7],
    ]
    assert result.lengths == pytest.approx([145.314, 99.746, 111.088], abs=1e-3)
    members = np.array([0, *sorted(result.stops[0])])
    assert members[convex_hull(EXAMPLE.coords[members])].tolist() == [16, 0, 10, 20, 29, 18, 17]


def test_table_4_1():
    rows = published("two_phase_table4_1").itertuples()
    ratios = [
        toplib.solve(benchmark(row.instance, vehicles=row.salesmen), "two_phase").objective
        / row.two_phase_cost
        for row in rows
    ]
    assert sum(ratio < 1 + 2e-5 for ratio in ratios) >= 20 and max(ratios) < 1.01


def test_table_2_1():
    moved = EXAMPLE.replace(coords=[(30, 40), *EXAMPLE.coords[1:]])
    lengths = moved.distances[0, polygon.polygon_corners(moved)]
    assert lengths == pytest.approx(published("two_phase_table2_1").length, abs=0.006)


@given(seeds)
def test_insertion_gives_the_tours_of_the_cubic_text(seed):
    rng = np.random.default_rng(seed)
    mtsp = toplib.MTSP(rng.integers(0, rng.choice([4, 9, 1000]), (rng.integers(2, 40), 2)))
    d, tour = mtsp.distances, convex_hull(mtsp.coords).tolist()
    while len(tour) < mtsp.n:
        edges = list(enumerate(zip(tour, tour[1:] + tour[:1])))
        waiting = set(range(mtsp.n)) - set(tour)
        _, v, i = min((-d[p, q] + d[p, v] + d[v, q], v, i) for v in waiting for i, (p, q) in edges)
        tour.insert(i + 1, v)
    assert hull_insertion(mtsp.coords, d, np.arange(mtsp.n))[0].tolist() == tour


@given(seeds)
def test_the_hull_is_that_of_qhull(seed):
    from scipy.spatial import ConvexHull

    coords = np.random.default_rng(seed).random((25, 2))
    assert set(convex_hull(coords)) == set(ConvexHull(coords).vertices)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "coords",
    [
        [(i, 2 * i) for i in range(6)],
        [(0.1 * i, 0.3 * i) for i in (2, 0, 1, 3, 4, 5)],
        [(0, 0)] * 6,
        [(0, 0), (0, 0), (1, 1), (1, 1), (-1, 0), (-1, 0)],
    ],
)
def test_degenerate_points_with_any_fleet(method, coords):
    for k in range(1, 6):
        mtsp = toplib.MTSP(coords, k)
        result = toplib.solve(mtsp, method, iterations=5)
        assert all(result.stops) and result.objective >= best_length(mtsp) - 1e-9


def test_the_circular_mean_crosses_the_cut():
    angles, labels = np.radians([179, -179]), np.array([0, 0])
    assert abs(partition.mean_angles(angles, labels, "circular")) == pytest.approx(np.pi)
    assert partition.mean_angles(angles, labels, "arithmetic") == 0


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "feature",
    [
        {"max_stops": 12},
        {"min_stops": 2},
        {"objective": "minmax"},
        {"end": "anywhere"},
        {"use_all": False},
        {"matrix": EXAMPLE.distances, "coords": None},
    ],
)
def test_features_are_refused_not_ignored(method, feature):
    with pytest.raises(ValueError, match=r"cannot honour .* use method='search'"):
        toplib.solve(EXAMPLE.replace(**feature), method)
