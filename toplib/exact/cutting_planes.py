"""Solve a model whose constraints are too many to write: solve, add those violated, and repeat."""

import math
import threading
from typing import Any

import highspy
import numpy as np
from highspy.highs import HighsCallbackEvent

from toplib.core.validate import Array
from toplib.exact.highs import INFEASIBLE, OPTIMAL, GaveUp, NoSolution, check_time, run_in_thread
from toplib.exact.model import Model, total
from toplib.exact.proof import Proof


def optimise(model: Model, proof: Proof, stats: dict[str, Any]) -> None:
    """Cut at the root, then solve MIPs until one's solution violates nothing; update `proof`.

    HiGHS takes no lazy constraints, so each round is a new MIP. `iterations` limits the rounds.
    """
    run = model.run
    gives_bounds = model.rounding != "up"  # rounding up loses routes
    stats.update(nodes=0, rounds=0, **model.size())
    try:
        stats["lp_bound"] = model.lp_bound()
        stats |= model.size()
        if gives_bounds:
            proof.tighten(stats["lp_bound"])  # 0 if there is no variable
    finally:
        if gives_bounds:
            proof.tighten(model.bound)  # that of the last LP, if the cutting was stopped
    run.record(0, proof.value, bound=proof.bound)
    while model.integer and not proof.closed and stats["rounds"] < (run.iterations or math.inf):
        solutions, bound, nodes, finished = _solve_mip(model, proof if gives_bounds else None)
        stats["rounds"] += 1
        stats["nodes"] += nodes
        for values in solutions:
            proof.offer([model.network.trimmed(route) for route in model.decode(values)])
        if gives_bounds:
            proof.tighten(bound)
        run.record(stats["rounds"], proof.value, bound=proof.bound)
        if proof.closed:
            return
        check_time(run)
        if not finished:
            raise GaveUp("HiGHS stopped without solving the MIP.")
        if model.rounding != "none":  # such a model has no cuts, and its optimum proves nothing
            return
        *earlier, optimum = solutions
        for values in earlier:
            model.cut_off(values)
        if not model.cut_off(optimum) and not _cut_long_routes(model, optimum):
            if proof.offer(model.decode(optimum)):
                proof.tighten(proof.value)  # the relaxation's optimum is feasible
            return
        stats |= model.size()


def _solve_mip(model: Model, proof: Proof | None) -> tuple[list[Array], float, int, bool]:
    """HiGHS's improving solutions, its bound, its nodes, and whether it proved its optimum."""
    highs = model.integer_copy(mip_rel_gap=0.0, mip_abs_gap=0.0, random_seed=model.run.seed % 2**31)
    enough = threading.Event()
    solutions: list[Array] = []
    bound = model.bound
    nodes = 0
    if proof and proof.routes and model.takes_start:
        start = model.encode(proof.routes)
        if start:
            highs.setSolution(len(start), np.array([*start], np.int32), np.array([*start.values()]))

    def watch(event: HighsCallbackEvent) -> None:
        nonlocal bound, nodes
        nodes = event.data_out.mip_node_count
        if math.isfinite(event.data_out.mip_dual_bound):
            bound = event.data_out.mip_dual_bound / model.scale
        if proof and model.maximise and bound < proof.target:
            enough.set()

    highs.cbMipInterrupt.subscribe(watch)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: solutions.append(np.rint(event.data_out.mip_solution))
    )
    status = None
    if run_in_thread(highs, model.run, enough):
        status = highs.getModelStatus()
        if status == INFEASIBLE:
            raise NoSolution("No routes obey all the rules.")
        info = highs.getInfo()
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            solutions.append(np.rint(highs.getSolution().col_value))
            bound = info.mip_dual_bound / model.scale
            nodes = info.mip_node_count
    return solutions[-20:], bound, nodes, status == OPTIMAL


def _cut_long_routes(model: Model, values: Array) -> bool:
    """Forbid routes that fit only within HiGHS's tolerance, which is wider than the checker's."""
    long = [route for route in model.decode(values) if not model.network.fits(route)]
    for route in long:
        arcs = set(model._arcs_of(route))
        used = total(x for (i, j, _), x in model.arcs.items() if (i, j) in arcs)
        model.require("path", [used <= len(arcs) - 1])
    return bool(long)
