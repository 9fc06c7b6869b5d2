"""GRASP as the public program of Funk, Fiorese and Baldo runs it, with a switch for each change.

It is written from a description of that program (tiagofunk/Algoritmo-GRASP-TOP, commit 89bb37a),
on the steps of `toplib.top.grasp`. With every switch off it gives the routes of `toplib.solve`.
"""

import threading
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from toplib import TOP, Result
from toplib.core import validate
from toplib.core.fleet import whole_fleet
from toplib.core.instance import Instance
from toplib.core.network import Network
from toplib.core.validate import Array
from toplib.runtime.compiler import kernel, long_kernel
from toplib.runtime.features import require_rules, require_size
from toplib.runtime.rng import random_state
from toplib.runtime.run import Run
from toplib.top.grasp._greedy import UNFINISHED, Greedy, value_table
from toplib.top.grasp.construction import (
    SELECTIONS,
    Candidates,
    new_candidates,
    restrict,
    roulette,
    value_candidates,
)
from toplib.top.grasp.local_search import swap_operator
from toplib.top.grasp.plan import (
    Graph,
    Plan,
    clear,
    copy,
    fits,
    insert,
    new_graph,
    new_plan,
    overwrite,
    routes_of,
    score,
)
from toplib.top.grasp.relinking import BACKWARD, BOTH, DIRECTIONS, MIXED, NONE, relink_step

DIFFERENCES = ("collisions", "misfits", "last_position", "walk")

# The nodes of Chao's maps that share a slot in the program's table of visited nodes, from 0.
SHARED_SLOTS = {
    "p1": "2 3 22, 13 17",
    "p3": "2 4, 19 23",
    "p4": "2 37, 7 15, 8 29 81, 18 54, 25 36, 28 80 96, 41 67, 42 53, 43 48, 46 98, 47 64 69, "
    "49 78, 51 59, 58 99, 61 85, 68 77, 82 93",
    "p5": "1 44, 2 42 63, 6 20 52, 12 24, 18 25, 19 65, 22 27",
}
POINTS = {"p1": 32, "p3": 33, "p4": 100, "p5": 66}
# The fingerprint of each map's points and scores, with one vehicle and a Tmax of 1.
_MAPS = {"084f35de79ed": "p1", "0beae11a49a8": "p3", "602d9ac018e5": "p4", "4b84377c7eb9": "p5"}


class Program(NamedTuple):
    """The settings of a run, and the differences that are switched on."""

    alpha: float
    selection: int
    direction: int
    mates: Array  # 1. (n, 2): the nodes that share each node's slot, or else the node itself
    misfits: bool  # 2. a route draws among all unused customers, whether they fit or not
    last_position: bool  # 3. the add operator leaves out the position before the end
    walk: bool  # 4. the new plan always walks to the best, and takes its further nodes too


def solve(
    top: TOP,
    *,
    differences: Iterable[str] = DIFFERENCES,
    alpha: float = 0.86,
    iterations: int = 3540,
    relinking: str = "forward",
    selection: str = "coin",
    greedy: Greedy | None = None,
    seed: int = 0,
    stop: threading.Event | None = None,
) -> Result:
    """One run, with some of the `DIFFERENCES`. The other arguments are those of `toplib.solve`."""
    on = [validate.choice("a difference", each, DIFFERENCES) for each in differences]
    require_rules(top, "grasp")
    require_size(top, "grasp", 1000)
    network = Network.of(top)  # with the customers out of reach, who can be drawn as misfits
    program = Program(
        validate.number("alpha", alpha, 0, 1),
        SELECTIONS.index(validate.choice("selection", selection, SELECTIONS)),
        DIRECTIONS.index(validate.choice("relinking", relinking, DIRECTIONS)),
        slot_mates(network, "collisions" in on),
        misfits="misfits" in on,
        last_position="last_position" in on,
        walk="walk" in on,
    )
    graph = new_graph(network, top.limit)
    best, plan, *spare = (new_plan(network, min(top.vehicles, network.n)) for _ in range(6))
    candidates, rng = new_candidates(network.n), random_state(seed)
    run = Run(seed, stop=stop or threading.Event())
    iterations = validate.whole("iterations", iterations, 1)
    if greedy is not None:
        values = value_table(greedy, network, top.limit, run, program.misfits)
        if values is None:
            return Result(top, [], "unknown", stats={"interrupted": True}, message=UNFINISHED)
        graph = graph._replace(greedy=values)
    for size in run.batches(iterations):
        iterate(graph, program, best, plan, tuple(spare), candidates, rng, size)
    routes = whole_fleet(top, [network.to_points(route) for route in routes_of(best)])
    stats = {"interrupted": True} if run.stop.is_set() else {}
    status = "feasible" if routes else "unknown"
    return Result(top, routes, status, stats=stats, seconds=run.seconds, method="grasp", seed=seed)


def slot_mates(network: Network, colliding: bool) -> Array:
    """For each node, two that it cannot be on a plan with. They are known only for Chao's maps."""
    mates = np.column_stack([np.arange(network.n)] * 2)
    name = _map_of(network.instance) if colliding else ""
    if POINTS.get(name) == network.n:
        for slot in SHARED_SLOTS[name].split(","):
            nodes = [int(word) for word in slot.split()]
            for node in nodes:
                others = [other for other in nodes if other != node]
                mates[node] = others[0], others[-1]
    return mates


def _map_of(top: Instance) -> str:
    """The map with shared slots that has an instance's points, whatever its name; or else ""."""
    if not isinstance(top, TOP) or top.coords is None or top.n not in POINTS.values():
        return ""
    points = TOP(top.coords, top.scores, vehicles=1, tmax=1)
    return _MAPS.get(points.fingerprint, "")


@kernel
def seems_visited(program: Program, plan: Plan, node: int) -> bool:
    """Difference 1: a node counts as visited if any node of its slot is, a depot included."""
    return plan.used[node] | plan.used[program.mates[node, 0]] | plan.used[program.mates[node, 1]]


@kernel
def can_append(graph: Graph, plan: Plan, r: int, node: int) -> bool:
    """Whether route `r` can visit a node last, and still end in time."""
    travel, end = graph.travel, len(plan.used) - 1
    last = plan.routes[r, plan.sizes[r] - 2]
    room = graph.limit - plan.lengths[r] + travel[last, end]
    return travel[last, node] + travel[node, end] <= room


@kernel
def extend(
    graph: Graph, program: Program, plan: Plan, r: int, candidates: Candidates, rng: Array
) -> bool:
    """Draw a customer for route `r`. Difference 2: it may not fit, and then the turn is lost."""
    count = 0
    for node in range(1, len(plan.used) - 1):
        eligible = program.misfits or can_append(graph, plan, r, node)
        if eligible and not seems_visited(program, plan, node):
            candidates.nodes[count] = node
            count += 1
    if count == 0:
        return False
    value_candidates(graph, plan.routes[r, plan.sizes[r] - 2], candidates, count)
    count = restrict(candidates, count, program.alpha, program.selection, rng)
    drawn = candidates.nodes[roulette(candidates.values[:count], rng)]
    if not can_append(graph, plan, r, drawn):
        return False
    insert(graph, plan, r, plan.sizes[r] - 1, drawn)
    return True


@kernel
def construct(
    graph: Graph, program: Program, plan: Plan, candidates: Candidates, rng: Array
) -> None:
    """Algorithm 3: the routes draw in turn, until a round adds nobody."""
    clear(graph, plan)
    growing = True
    while growing:
        growing = False
        for r in range(len(plan.sizes)):
            growing |= extend(graph, program, plan, r, candidates, rng)


@kernel
def first_fit(
    graph: Graph, program: Program, plan: Plan, before: int, after: int, room: float, beat: float
) -> int:
    """The first unvisited node with a prize above `beat` that fits between two nodes, or 0."""
    travel, first = graph.travel, 0
    for node in graph.near[before]:
        if travel[before, node] > room:  # and so are all the nodes after it
            break
        wanted = (graph.prizes[node] > beat) & (travel[before, node] + travel[node, after] <= room)
        if wanted and not seems_visited(program, plan, node) and (first == 0 or node < first):
            first = node
    return first


@kernel
def add_operator(graph: Graph, program: Program, plan: Plan) -> bool:
    """Make the first insertion that fits. Difference 3: never just before the end."""
    for r in range(len(plan.sizes)):
        limit = plan.sizes[r] - 1 if program.last_position else plan.sizes[r]
        for i in range(1, limit):
            before, after = plan.routes[r, i - 1], plan.routes[r, i]
            room = graph.limit - plan.lengths[r] + graph.travel[before, after]
            node = first_fit(graph, program, plan, before, after, room, 0.0)
            if node:
                insert(graph, plan, r, i, node)
                return True
    return False


@kernel
def overwrite_operator(graph: Graph, program: Program, plan: Plan) -> bool:
    """Make the first overwrite that fits and gains."""
    travel = graph.travel
    for r in range(len(plan.sizes)):
        for i in range(1, plan.sizes[r] - 1):
            before, old, after = plan.routes[r, i - 1], plan.routes[r, i], plan.routes[r, i + 1]
            room = graph.limit - plan.lengths[r] + travel[before, old] + travel[old, after]
            node = first_fit(graph, program, plan, before, after, room, graph.prizes[old])
            if node:
                overwrite(graph, plan, r, i, node)
                return True
    return False


@kernel
def take_step(graph: Graph, program: Program, walker: Plan, guide: Plan, r: int, i: int) -> bool:
    """Copy position `i` of route `r` from the guide, or append it if the walker is too short."""
    node = guide.routes[r, i]
    if seems_visited(program, walker, node):
        return False
    if i < walker.sizes[r] - 1:
        return relink_step(graph, walker, guide, r, i)
    if not can_append(graph, walker, r, node):
        return False
    insert(graph, walker, r, walker.sizes[r] - 1, node)
    return True


@long_kernel
def walk(graph: Graph, program: Program, walker: Plan, guide: Plan, best: Plan) -> None:
    """Algorithm 5, keeping any better plan in `best`. Difference 4: on to the guide's last node."""
    for r in range(len(walker.sizes)):
        size = guide.sizes[r] if program.walk else min(walker.sizes[r], guide.sizes[r])
        for i in range(1, size - 1):
            if take_step(graph, program, walker, guide, r, i):
                if score(graph, walker) > score(graph, best):
                    copy(walker, best)
                if program.direction == MIXED and not program.walk:
                    walker, guide = guide, walker


@kernel
def relink(
    graph: Graph, program: Program, plan: Plan, elite: Plan, spare: tuple[Plan, ...]
) -> None:
    """Replace `plan` by the best plan on a path. Difference 4: it is always `plan` that walks."""
    worse, better, walker, guide = spare
    if program.walk:
        copy(plan, walker)
        walk(graph, program, walker, elite, plan)
        return
    plan_is_worse = score(graph, plan) <= score(graph, elite)
    copy(plan, worse if plan_is_worse else better)
    copy(elite, better if plan_is_worse else worse)
    if program.direction != BACKWARD:
        copy(worse, walker)
        copy(better, guide)
        walk(graph, program, walker, guide, plan)
    if program.direction in (BACKWARD, BOTH):
        walk(graph, program, better, worse, plan)


@kernel
def iterate(
    graph: Graph,
    program: Program,
    best: Plan,
    plan: Plan,
    spare: tuple[Plan, ...],
    candidates: Candidates,
    rng: Array,
    iterations: int,
) -> None:
    """Algorithm 2: construct, improve and relink, and keep the best plan in `best`."""
    for _ in range(iterations):
        construct(graph, program, plan, candidates, rng)
        rising = True
        while rising:
            swap_operator(graph, plan)
            rising = add_operator(graph, program, plan)
            rising |= overwrite_operator(graph, program, plan)
        if program.direction != NONE:
            relink(graph, program, plan, best, spare)
        if score(graph, plan) > score(graph, best) and fits(graph, plan):
            copy(plan, best)
