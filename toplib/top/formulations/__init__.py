"""`method="mip"` for the TOP: the formulations of chapter 2 of Viana's thesis, on HiGHS."""

import inspect
import math
from collections.abc import Callable, Sequence
from typing import Any

from toplib.core import validate
from toplib.core.network import Network
from toplib.core.problems import TOP
from toplib.exact.cutting_planes import optimise
from toplib.exact.highs import GaveUp, NoSolution
from toplib.exact.model import Model
from toplib.exact.proof import Proof
from toplib.runtime.features import EXACT_POINTS, Unsupported, require_size
from toplib.runtime.run import Outcome, Run
from toplib.top.backtracking.listing import list_routes
from toplib.top.formulations.flow_models import arc, compact, edge
from toplib.top.formulations.scheduled import scheduled
from toplib.top.formulations.set_packing import set_packing
from toplib.top.formulations.time_indexed import time_indexed

FORMULATIONS: dict[str, Callable[..., Model]] = {
    builder.__name__: builder
    for builder in (arc, compact, edge, time_indexed, set_packing, scheduled)
}
MOST_POINTS = EXACT_POINTS
FEW_ROUTES = 30_000


def build(top: TOP, run: Run, formulation: str | None = None, **options: Any) -> Model:
    """The model of a formulation."""
    require_size(top, "mip", MOST_POINTS)
    formulation = formulation or _suitable(top, run)
    builder = FORMULATIONS[validate.choice("formulation", formulation, FORMULATIONS)]
    if _has_rules(top) and builder is not scheduled:
        rule = "required stops" if top.must_visit else "time windows"
        raise Unsupported(
            f"formulation {formulation!r} cannot honour {rule}; use formulation='scheduled'"
        )
    unknown = options.keys() - inspect.signature(builder).parameters
    if unknown:
        raise ValueError(f"formulation {formulation!r} has no option {min(unknown)!r}")
    return builder(top, run, **options)


def _has_rules(top: TOP) -> bool:
    return top.windows is not None or bool(top.must_visit)


def _suitable(top: TOP, run: Run) -> str:
    """Set packing is by far the quickest while the routes are few."""
    if _has_rules(top):
        return "scheduled"
    listing = list_routes(Network.reachable(top), top.limit, run.subrun(share=0.2), memory_mb=8)
    return "arc" if listing.stopped_by or len(listing) > FEW_ROUTES else "set_packing"


def solve(
    top: TOP,
    run: Run,
    *,
    formulation: str | None = None,
    incumbent: bool = True,
    steps: int | None = None,
    round_times: str | None = None,
    classes: Sequence[tuple[int, float]] | None = None,
) -> Outcome:
    """Solve a formulation. `iterations` limits the rounds of solving and cutting.

    Args:
        formulation: "arc", "compact", "edge", "time_indexed", "set_packing" or "scheduled".
            Only the last honours windows and required stops, and is then the default. Otherwise
            that is set packing if there are few routes, and else the first.
        incumbent: Start from routes of "search", so that a run cut short still has good ones.
        steps, round_times: For "time_indexed": the ticks in Tmax, and "down" or "up".
        classes: For "set_packing": (vehicles, time limit) pairs. The proof is for that fleet.
    """
    require_size(top, "mip", MOST_POINTS)
    given = {"steps": steps, "round_times": round_times, "classes": classes}
    options = {key: value for key, value in given.items() if value is not None}
    proof = Proof(Network.reachable(top))
    message = "The rounds ran out before a proof."
    rounding = "none"
    formulation = formulation or _suitable(top, run)
    stats: dict[str, Any] = {"formulation": formulation}
    if validate.choice("incumbent", incumbent, (True, False)) and classes is None:
        proof.search(run, effort=500)
    try:
        model = build(top, run, formulation, **options)
        rounding = model.rounding
        optimise(model, proof, stats)
    except GaveUp as reason:
        if isinstance(reason, NoSolution) and proof.value == -math.inf:
            names = ", ".join(map(top.mention, top.must_visit))
            if names:
                message = f"No routes can visit all the required stops in time: {names}."
            else:
                message = "No routes can reach the end in time."
            return Outcome([], None, stats, message, failure="infeasible")
        message = str(reason)
    outcome = proof.outcome(stats, message)
    if formulation == "time_indexed":
        stats["rounding"] = rounding
    if rounding == "down":
        outcome.message = "The model's times were rounded down, which gives a bound."
        outcome.provable = False
    elif rounding == "up":
        outcome.message = (
            "The model's times were rounded up, which gives routes that fit, but no bound."
        )
        outcome.provable = False
        outcome.bound = None
    return outcome
