"""The time of each kernel alone, as the backtracking report's tables give it.

A small instance takes less time than one call from Python, so the kernels are repeated inside a
compiled loop. Set-up is left out, as is copying the routes from the kernel's buffer.
"""

import math
import time
from collections.abc import Callable
from functools import cache, partial

from toplib.core import validate
from toplib.core.network import Network
from toplib.core.problems import TOP
from toplib.core.validate import Array
from toplib.runtime.compiler import kernel
from toplib.runtime.features import require_size
from toplib.runtime.run import Run
from toplib.top.backtracking import MOST_COMBINATIONS, combination
from toplib.top.backtracking.combination import SCORED, Choice, combine, new_choice, score_additions
from toplib.top.backtracking.listing import list_routes
from toplib.top.backtracking.tree import (
    CHECKS,
    DEPTH,
    NODES,
    ROUTES,
    USED,
    VARIANTS,
    PathStack,
    backjump,
    backtrack,
    forward_check,
    new_tree,
)

ROUND_SECONDS = 0.002  # a round repeats its kernel for about this long
_BATCH = 2**22  # steps or scorings between returns to Python, where an interrupt is heard
_BT, _CBJ = (list(VARIANTS).index(name) for name in ("bt", "cbj"))
_CHOICE_DEPTH = combination.DEPTH


def time_kernels(top: TOP, rounds: int = 5, budget: float = 0.05) -> dict[str, float]:
    """A row of the report's Tables 3 to 14, with each variant's nodes and checks.

    Each time is the best of `rounds` rounds. A kernel that has used `budget` seconds gets no more.
    """
    row = time_combination(top, rounds, budget)
    for variant in VARIANTS:
        row |= time_listing(top, variant, rounds, budget)
    return row


def time_listing(top: TOP, variant: str, rounds: int = 5, budget: float = 0.05) -> dict[str, float]:
    """The seconds and counts of one listing: for "fc", fc_s, fc_nodes, fc_checks and routes."""
    which = list(VARIANTS).index(validate.choice("variant", variant, VARIANTS))
    require_size(top, "backtracking")
    network = Network.of(top)
    tree = new_tree(network.n)
    repeat = partial(list_again, which, network.travel, network.to_end, top.limit, tree)
    return {
        f"{variant}_s": _least_seconds(repeat, rounds, budget),
        f"{variant}_nodes": int(tree.counts[NODES]),
        f"{variant}_checks": int(tree.counts[CHECKS]),
        "routes": int(tree.counts[ROUTES]),
    }


def time_combination(top: TOP, rounds: int = 5, budget: float = 0.05) -> dict[str, float]:
    """The seconds to score every combination (combine_s), the combinations, and the best_score."""
    require_size(top, "backtracking")
    network = Network.of(top)
    listing = list_routes(network, top.limit, Run())
    if listing.stopped_by or math.comb(len(listing), top.vehicles) > MOST_COMBINATIONS:
        raise ValueError("There are too many routes or combinations to time. Lower Tmax.")
    prizes = network.prizes[listing.nodes]
    choice, _, columns = new_choice(listing.sets, prizes, top.vehicles, prune=False)
    choice.counts[_CHOICE_DEPTH] = -1
    repeat = partial(combine_again, columns, prizes, not top.triangle_inequality, choice)
    return {
        "combine_s": _least_seconds(repeat, rounds, budget),
        "combinations": int(choice.counts[SCORED]),
        "best_score": float(choice.best_score[0]),
    }


@cache
def _best_clock() -> Callable[[], float]:
    """This thread's processor time, which other programs disturb less, if it ticks finely."""
    before = now = time.thread_time()
    while now == before:
        now = time.thread_time()
    return time.thread_time if now - before < ROUND_SECONDS / 20 else time.perf_counter


def _least_seconds(repeat: Callable[[int], int], rounds: int, budget: float) -> float:
    """The time of one run in the quickest round. `repeat(runs)` returns the runs still to make."""
    rounds = validate.whole("rounds", rounds, 1)
    budget = validate.number("budget", budget, 0)
    repeat(0)  # compiles it
    clock = _best_clock()
    deadline = clock() + budget
    least = math.inf
    runs = 1
    for _ in range(rounds + 1):  # the first, of one run, tells how many runs fill a round
        began = clock()
        left = runs
        while left:
            left = repeat(left)
        least = min(least, (clock() - began) / runs)
        if runs * least > ROUND_SECONDS / 2 and clock() > deadline:
            break
        runs = math.ceil(ROUND_SECONDS / max(least, 1e-8))
    return least


@kernel
def list_again(
    variant: int, travel: Array, to_end: Array, limit: float, tree: PathStack, runs: int
) -> int:
    """List the routes `runs` times over. A long listing pauses, and returns the runs left."""
    while runs > 0:
        if tree.counts[DEPTH] < 0:  # the last run is over, so stand at the start again
            for place in (DEPTH, CHECKS, ROUTES):
                tree.counts[place] = 0
            tree.counts[NODES] = 1
            tree.tried[0] = 0
            tree.on_path[0] = True
        tree.counts[USED] = 0
        if variant == _BT:
            backtrack(travel, to_end, limit, tree, _BATCH)
        elif variant == _CBJ:
            backjump(travel, to_end, limit, tree, _BATCH)
        else:
            forward_check(travel, to_end, limit, tree, _BATCH)
        if tree.counts[DEPTH] >= 0:
            break
        runs -= 1
    return runs


@kernel
def combine_again(sets: Array, prizes: Array, disjoint: bool, choice: Choice, runs: int) -> int:
    """Score every subset `runs` times over. A long run pauses, and returns the runs left."""
    while runs > 0:
        if choice.counts[_CHOICE_DEPTH] < 0:  # the last run is over, so start again
            choice.counts[_CHOICE_DEPTH] = 0
            choice.counts[SCORED] = 0
            choice.route[0] = -1
            choice.best_score[0] = 0.0
            score_additions(choice, 0)
        combine(sets, prizes, False, disjoint, choice, _BATCH)
        if choice.counts[_CHOICE_DEPTH] >= 0:
            break
        runs -= 1
    return runs
