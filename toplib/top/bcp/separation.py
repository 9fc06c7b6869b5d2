"""Finding the cuts that an LP solution violates. Each function returns the most violated first."""

from collections import defaultdict
from itertools import combinations, pairwise, permutations

import numpy as np

from toplib.core.validate import Array, Routes
from toplib.exact.min_cut import starved_sets
from toplib.runtime.compiler import kernel
from toplib.top.bcp.rows import ArcRow, CliqueRow, SubsetRow, as_paths

VIOLATION = 0.02
TimedArc = tuple[int, int, int]  # time, tail, head


def min_cuts(flow: Array) -> list[ArcRow]:
    """Viana's min-cut inequalities: routes enter a set as often as they visit any member of it.

    A route that circles inside the set visits more than it enters, and is cut off.
    """
    found = []
    for inside, v in starved_sets(flow[:-1, :-1], flow.sum(axis=0)[:-1]):
        inside = np.append(inside, False)
        weights = np.outer(~inside, inside).astype(np.int8)
        weights[:, v] -= 1
        weights[-1] = 0
        found.append((float((weights * flow).sum()), ArcRow("min_cut", weights, low=0)))
    return [row for slack, row in sorted(found, key=lambda pair: pair[0]) if slack < -VIOLATION]


def triangle_cliques(routes: Routes, weights: Array, ticks: Array) -> list[CliqueRow]:
    """The cuts of Pessoa, Poggi and Uchoa, on the timed arcs among three customers.

    Any two such arcs share a customer, so both can be driven only if one directly follows the
    other on to the third. Those pairs form chains; the heaviest set without one is a clique.
    """
    flow: dict[tuple[int, int], dict[int, float]] = defaultdict(lambda: defaultdict(float))
    linked = defaultdict(set)
    for route, weight in zip(routes, weights.tolist()):
        time = int(ticks[0, route[1]])
        for i, j in pairwise(route[1:-1]):
            flow[i, j][time] += weight
            linked[i].add(j)
            linked[j].add(i)
            time += int(ticks[i, j])
    triples = {tuple(sorted((v, *pair))) for v in linked for pair in combinations(linked[v], 2)}
    triples |= {(i, j) for i, j in flow if i < j}  # two customers alone can be in conflict too
    found = {}
    for nodes in sorted(triples):
        arcs = {
            (t, i, j): x for i, j in permutations(nodes, 2) for t, x in flow.get((i, j), {}).items()
        }
        following = {
            (t, i, j): (t + int(ticks[i, j]), j, k)
            for t, i, j in arcs
            for k in nodes
            if k not in (i, j)
        }
        weight, clique = _heaviest_clique(arcs, following)
        if weight > 1 + VIOLATION:
            found[tuple(clique)] = weight
    return [CliqueRow(list(clique), ticks) for clique in sorted(found, key=lambda c: -found[c])]


def _heaviest_clique(
    arcs: dict[TimedArc, float], following: dict[TimedArc, TimedArc]
) -> tuple[float, list[TimedArc]]:
    """Go along each chain, keeping the best choice so far and the best without its last arc."""
    total = 0.0
    clique: list[TimedArc] = []
    arc: TimedArc | None
    for arc in sorted(arcs.keys() - following.values()):  # the first of each chain
        best: tuple[float, list[TimedArc]] = (0.0, [])  # a weight, and its arcs
        without = best
        while arc in arcs:
            with_arc = (without[0] + arcs[arc], [*without[1], arc])
            without = best
            best = max(best, with_arc)
            arc = following.get(arc)
        total += best[0]
        clique += best[1]
    return total, sorted(clique)


@kernel
def best_thirds(visits: Array, weights: Array, load: Array, third: Array) -> None:
    """For each pair of customers, the third that gives the heaviest subset row, and its weight."""
    n = len(visits)
    for a in range(n):
        for b in range(a + 1, n):
            for c in range(b + 1, n):
                total = 0.0
                for r in range(len(weights)):
                    pairs = (visits[a, r] + visits[b, r] + visits[c, r]) >> 1  # half, rounded down
                    total += weights[r] * pairs
                if total > load[a, b]:
                    load[a, b] = total
                    third[a, b] = c


@kernel
def remember(paths: Array, members: Array, memory: Array) -> None:
    """Add to `memory` the fewest nodes of each path that keep its coefficient in a subset row."""
    for path in paths:
        first = second = -1  # the places of a pair of visits that is not written yet
        for at in range(len(path)):
            if not members[path[at]]:
                continue
            if first < 0:
                first = at
            elif second < 0:
                second = at
            else:  # of three visits, the closer pair will do
                if at - second < second - first:
                    first, second = second, at
                break
        for at in range(first, second):
            memory[path[at]] = True


def subset_rows(routes: Routes, weights: Array, n: int, most: int) -> list[SubsetRow]:
    """Up to `most` subset-row cuts, spread over the customers, each with the least memory."""
    visits = np.array([np.bincount(route, minlength=n) for route in routes], np.uint8).T
    fractional = weights < 1 - 1e-6
    nodes = 1 + np.flatnonzero(visits[1:-1, fractional].any(axis=1))[:150]
    load = np.zeros((len(nodes), len(nodes)))
    third = np.zeros(load.shape, np.int64)
    best_thirds(np.ascontiguousarray(visits[nodes]), weights, load, third)
    pairs = np.argwhere(load > 1 + 2 * VIOLATION).tolist()
    paths = as_paths(routes, n - 1)
    rows = []
    for a, b in sorted(pairs, key=lambda pair: -load[*pair])[: 15 * most]:
        row = SubsetRow(np.zeros(n, bool), np.zeros(n, bool))
        row.members[nodes[[a, b, third[a, b]]]] = True
        remember(paths, row.members, row.memory)
        row.memory |= row.members
        violation = row.coefficients(paths) @ weights - 1
        if violation > VIOLATION:
            rows.append((violation / np.count_nonzero(row.memory) ** 0.5, row))
    chosen: list[SubsetRow] = []
    uses = np.zeros(n, int)
    for _, row in sorted(rows, key=lambda pair: -pair[0]):
        if len(chosen) < most and uses[row.members].max() < 2:
            chosen.append(row)
            uses[row.members] += 1
    return chosen
