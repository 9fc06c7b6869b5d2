"""GRASP with path relinking, after Funk, Fiorese and Baldo.

`iterate` is the whole method: build a plan (`construction.py`), improve it (`local_search.py`), and
look between it and the best so far (`relinking.py`). `plan.py` holds the arrays that they work in.
"""

import numpy as np

from toplib.core import validate
from toplib.core.network import Network
from toplib.core.problems import TOP
from toplib.core.validate import Array
from toplib.runtime.compiler import kernel
from toplib.runtime.features import require_size
from toplib.runtime.rng import random_state
from toplib.runtime.run import Outcome, Run
from toplib.top.grasp._greedy import UNFINISHED, Greedy, value_table
from toplib.top.grasp.construction import SELECTIONS, Candidates, construct, new_candidates
from toplib.top.grasp.local_search import local_search
from toplib.top.grasp.plan import Graph, Plan, copy, fits, new_graph, new_plan, routes_of, score
from toplib.top.grasp.relinking import DIRECTIONS, NONE, relink

# The paper's calibration.
ALPHA = 0.86
ITERATIONS = 3540


def solve(
    top: TOP,
    run: Run,
    *,
    alpha: float = ALPHA,
    relinking: str | bool | None = "forward",
    selection: str = "rank",
    greedy: Greedy | None = None,
) -> Outcome:
    """Repeat construction, local search and relinking with the best plan so far.

    Args:
        alpha: 1 is greedy and 0 is random.
        relinking: "forward", "backward", "both", "mixed", or "none" (also None).
        selection: How `alpha` cuts the candidate list, in which the roulette then spins. "rank"
            keeps the best (1 - alpha) n of n customers, and "range" those in the top 1 - alpha of
            the range of values; the text allows both. "coin" is the authors' program: the whole
            list with probability `alpha`, and else the best candidate.
        greedy: A function of (prize, distance) that gives a candidate's value, in place of
            equations 9 to 11. It gets the customer's score and its distance from the route's last
            point, neither of them scaled. A value is finite and at least 0, and higher is better.
    """
    alpha = validate.number("alpha", alpha, 0, 1)
    if relinking is None or isinstance(relinking, bool):
        relinking = "forward" if relinking else "none"
    direction = DIRECTIONS.index(validate.choice("relinking", relinking, DIRECTIONS))
    rule = SELECTIONS.index(validate.choice("selection", selection, SELECTIONS))
    require_size(top, "grasp", 1000)  # beyond it, one iteration would outlast a time limit
    network = Network.reachable(top)
    graph = new_graph(network, top.limit)
    if greedy is not None:
        values = value_table(greedy, network, top.limit, run)
        if values is None:
            return Outcome([], stats={"iterations": 0, "relinking_wins": 0}, message=UNFINISHED)
        graph = graph._replace(greedy=values)
    best, plan, *spare = (new_plan(network, min(top.vehicles, network.n)) for _ in range(6))
    candidates = new_candidates(len(top.customers) + 2)
    rng = random_state(run.seed)
    wins = np.zeros(1, np.int64)

    done = 0
    record = 0.0
    for left in run.batches(run.budget(ITERATIONS)):
        while left > 0:
            made = iterate(
                graph, best, alpha, rule, direction, plan, tuple(spare), candidates, rng, wins, left
            )
            done += made
            left -= made
            reached = network.prizes[best.used].sum()
            if reached > record:
                record = reached
                run.record(done, record)
    run.record(done, record)
    stats = {"iterations": done, "relinking_wins": int(wins[0])}
    return Outcome([network.to_points(route) for route in routes_of(best)], stats=stats)


@kernel
def iterate(
    graph: Graph,
    best: Plan,
    alpha: float,
    selection: int,
    direction: int,
    plan: Plan,
    spare: tuple[Plan, ...],
    candidates: Candidates,
    rng: Array,
    wins: Array,
    most: int,
) -> int:
    """Algorithm 2, until `best` improves or `most` iterations pass; return how many were made.

    `wins` counts the improvements that only relinking found.
    """
    record = score(graph, best)
    for made in range(1, most + 1):
        construct(graph, plan, alpha, selection, candidates, rng)
        local_search(graph, plan)
        before_relinking = score(graph, plan)
        if direction != NONE:
            relink(graph, plan, best, direction, spare)
        if score(graph, plan) > record and fits(graph, plan):
            if before_relinking <= record:
                wins[0] += 1
            copy(plan, best)
            return made
    return most
