"""Brute force, random small instances, and the way to the data. None of it uses an algorithm."""

import itertools
import math
import os
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import strategies as st

import toplib

ROOT = Path(__file__).parents[1]
INPUTS = ROOT / "tests" / "inputs"
seeds = st.sampled_from(range(40))  # the same cases on every machine and in every version


def published(name):
    return pd.read_csv(ROOT / "data" / "published" / f"{name}.csv")


def benchmark(name, **overrides):
    if not toplib.datasets.available(name):
        pytest.skip("needs benchmark files: set TOPLIB_DATA or run `toplib fetch`")
    return toplib.load(name, **overrides)


def data_folder(dataset):
    folder = Path(os.environ.get("TOPLIB_DATA", "missing")) / dataset
    if not folder.is_dir():
        pytest.skip(f"needs {dataset}/ in the folder that TOPLIB_DATA names")
    return folder


def small_top(seed, matrix=None, whole=False):
    """Up to 8 points, with ties, repeated points, zero scores, service times and idle vehicles."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(4, 9))
    coords = rng.integers(0, 5, (n, 2)) if rng.random() < 0.6 else rng.uniform(0, 5, (n, 2))
    scores = rng.integers(0, 6, n) * (1 if rng.random() < 0.7 else rng.random(n))
    options = {"end": rng.choice(["last", "last", "start", "anywhere"]).item()}
    if rng.random() < 0.3:
        options["service_times"] = 2 * rng.integers(0, 2, n) if whole else rng.integers(0, 3, n) / 2
    if whole or (rng.random() < 0.3 if matrix is None else matrix):
        coords, options["matrix"] = None, rng.choice([1, 1, 2, 3, 5, 12], (n, n))
    tmax = float(rng.integers(3, 12))
    return toplib.TOP(coords, scores, int(rng.integers(1, 4)), tmax, **options)


def small_mtsp(seed, objective="minsum"):
    rng = np.random.default_rng(seed)
    n, m = int(rng.integers(4, 8)), int(rng.integers(1, 4))
    options = {"end": "anywhere" if rng.random() < 0.2 else "start", "use_all": rng.random() < 0.7}
    coords = rng.integers(0, 6, (n, 2))
    if rng.random() < 0.3:
        coords, options["matrix"] = None, rng.integers(1, 20, (n, n))
    least, most = int(rng.integers(1, (n - 1) // m + 1)), int(rng.integers(-(-(n - 1) // m), n))
    return toplib.MTSP(coords, m, least, most, objective, **options)


def length(instance, stops):
    route = [instance.start, *stops] + ([] if instance.terminal is None else [instance.terminal])
    service = getattr(instance, "service_times", None)
    total = sum(instance.distances[a, b] for a, b in itertools.pairwise(route))
    return total + (0 if service is None else sum(service[p] for p in set(route)))


def sequences(instance):
    customers = instance.customers.tolist()
    sizes = range(len(customers) + 1)
    return [stops for size in sizes for stops in itertools.permutations(customers, size)]


def feasible_routes(top):
    return [stops for stops in sequences(top) if length(top, stops) <= top.tmax + 1e-9]


def best_score(top):
    sets = {frozenset(stops) for stops in feasible_routes(top)}
    unions = {frozenset()}
    for _ in range(top.vehicles):
        unions |= {union | extra for union in unions for extra in sets if not union & extra}
    return max(top.scores[list(union)].sum() for union in unions)


def best_length(mtsp):
    tours, (least, most) = {}, mtsp.stop_range
    for stops in sequences(mtsp):
        if least <= len(stops) <= most:
            tours[frozenset(stops)] = min(
                tours.get(frozenset(stops), math.inf), length(mtsp, stops)
            )
    join = max if mtsp.objective == "minmax" else lambda a, b: a + b

    @cache
    def cover(left, vehicles):
        if not left or not vehicles:
            return 0 if not left and (not vehicles or mtsp.may_idle) else math.inf
        costs = [join(c, cover(left - s, vehicles - 1)) for s, c in tours.items() if s <= left]
        return min(costs, default=math.inf)

    return cover(frozenset(mtsp.customers.tolist()), mtsp.vehicles)


def assert_proven(result):
    """An exact method's result on a small TOP is that of brute force."""
    top = result.instance
    assert result.status == ("optimal" if feasible_routes(top) else "infeasible")
    assert result.objective == pytest.approx(best_score(top))
