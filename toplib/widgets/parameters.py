"""Each method's controls in the explorer: a range and a line of help for every parameter."""

import math
from decimal import ROUND_UP, Context
from typing import Any

import numpy as np

from toplib.core.network import Network
from toplib.core.problems import TOP, Problem
from toplib.widgets.controls import choose, slider


def instance_controls(instance: Problem) -> dict[str, Any]:
    """Controls for an instance's own arguments, starting at its values."""
    m, customers = instance.vehicles, max(len(instance.customers), 1)
    fleet = slider("vehicles", m, 1, max(m, min(8, customers)), hint="The size of the fleet.")
    fleet.disabled = len(instance.starts) > 1  # a new vehicle would have no start
    controls = {"vehicles": fleet}
    if isinstance(instance, TOP):
        farthest = _rounded_up(_farthest(instance))
        usual = instance.tmax or farthest
        high, hint = max(3 * usual, 2 * farthest), "The limit on each route's length."
        return controls | {"tmax": slider("tmax", instance.tmax, 0.0, high, _step(usual), hint)}
    objectives = sorted(("minsum", "minmax"), key=instance.objective.__ne__)
    least, most = instance.min_stops, instance.stop_range[1]
    return controls | {
        "objective": choose("objective", objectives, "Total length, or the longest route."),
        "min_stops": slider("min_stops", least, 0, customers, hint="0 lets salesmen stay idle."),
        "max_stops": slider("max_stops", most, 1, customers, hint="The most customers on a route."),
    }


def _farthest(top: TOP) -> float:
    """The time of the longest trip to one stop and on to the end, with its waiting and service."""
    network = Network.of(top, quick=True)
    times = network.earliest + network.to_end
    return float(times[np.isfinite(times)].max(initial=0)) or 1.0


def _rounded_up(time: float) -> float:
    """The next number with two significant digits."""
    return float(Context(prec=2, rounding=ROUND_UP).create_decimal(str(tidy(time))))


def _step(tmax: float) -> float:
    """A round step for the slider; if possible, one that can lead back to `tmax`."""
    power = 10.0 ** math.floor(math.log10(tmax / 25))
    steps = [
        tidy(d * power) for d in (5, 2, 1, 0.5, 0.2, 0.1) if tmax / 500 <= d * power <= tmax / 24
    ]
    return next((step for step in steps if tidy(tmax / step).is_integer()), steps[0])


def tidy(value: Any) -> Any:
    """A slider's value without the noise of binary fractions."""
    return float(f"{value:.10g}") if isinstance(value, float) else value


def method_controls(method: str, is_top: bool) -> dict[str, Any]:
    """Controls for the keywords of `solve` that matter to a method."""

    def iterations(value: int, low: int, high: int, hint: str) -> dict[str, Any]:
        return {
            "iterations": slider("iterations", value, low, high, None, hint),
            "seed": slider("seed", 0, 0, 50, hint="Another seed, other random choices."),
        }

    def seconds(value: float) -> dict[str, Any]:
        hint = "Seconds before it gives up on a proof."
        return {"time_limit": slider("time_limit", value, 0.1, 100, None, hint)}

    match method:
        case "search":
            return iterations(40_000, 100, 10**8, "Ruins and repairs, over all chains.")
        case "backtracking":
            return seconds(0.5) | {
                "variant": choose(
                    "variant", ["fc", "cbj", "bt"], "Forward checking, backjumping, or plain."
                ),
                "combine": choose(
                    "combine", ["pruned", "exhaustive"], "How to pick m of the listed routes."
                ),
            }
        case "grasp":
            directions = ["forward", "backward", "both", "mixed", "none"]
            return iterations(1000, 1, 10**6, "Constructions, each with its local search.") | {
                "alpha": slider("alpha", 0.86, 0.0, 1.0, 0.01, "0 is random and 1 is greedy."),
                "relinking": choose("relinking", directions, "Which way the path is walked."),
                "selection": choose(
                    "selection", ["rank", "range", "coin"], "How alpha cuts the list."
                ),
            }
        case "two_phase":
            return iterations(50, 1, 5000, "First angles to try.") | {
                "refine": choose("refine", [True, False], "Whether the vectors turn."),
                "mean": choose("mean", ["circular", "arithmetic"], "How angles are averaged."),
                "score": choose("score", ["all", "settled"], "Which partitions are toured."),
            }
        case "polygon":
            return iterations(20, 1, 5000, "Draws of the bands' widths.") | {
                "band": slider(
                    "band", 0.13, 0.01, 0.5, 0.01, "A band's half-width over its length."
                ),
                "alpha": slider(
                    "alpha", 0.8, 0.05, 1.0, 0.05, "A slab's depth over that half-width."
                ),
            }
        case "mip":
            models = (
                ["set_packing", "arc", "compact", "edge", "time_indexed", "scheduled"]
                if is_top
                else ["two_index"]
            )
            return seconds(0.5) | {
                "formulation": choose("formulation", models, "The model for HiGHS.")
            }
        case "bcp":
            families: list[Any] = [("the pricing's own", True), ("none", False)]
            families += [(name, name) for name in ("min_cut", "triangle", "subset_row")]
            return seconds(0.5) | {
                "pricing": choose(
                    "pricing", ["ng", "thesis"], "Labelling, or the dynamic programme."
                ),
                "cuts": choose("cuts", families, "triangle needs thesis; subset_row needs ng."),
                "fixing": choose("fixing", [True, False], "Drop arcs by their reduced costs."),
                "incumbent": choose("incumbent", [True, False], "Start from the search's routes."),
            }
        case "evolutionary":
            return iterations(2, 1, 1000, "Generations, of one child each.") | {
                "k": slider("k", 4, 0, 20, hint="The size of the ellipsoid."),
                "from_lp": choose("from_lp", [False, True], "Seed the population from the LP."),
                "population": slider("population", 6, 2, 20, hint="Solutions that are kept."),
            }
    return seconds(0.5)
