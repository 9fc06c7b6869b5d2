"""Each method's controls in the explorer: a range and a line of help for every parameter."""

import math
from decimal import ROUND_UP, Context
from typing import Any

import ipywidgets as ipw
import numpy as np

from toplib.core.network import Network
from toplib.core.problems import TOP, Problem
from toplib.widgets.controls import choose, slider


def instance_controls(instance: Problem) -> dict[str, ipw.ValueWidget]:
    """Controls for an instance's own arguments, starting at its values."""
    m = instance.vehicles
    customers = max(len(instance.customers), 1)
    fleet = slider("vehicles", m, 1, max(m, min(8, customers)), hint="The size of the fleet.")
    fleet.disabled = len(instance.starts) > 1  # a new vehicle would have no start
    if isinstance(instance, TOP):
        farthest = _rounded_up(_farthest(instance))
        usual = instance.tmax or farthest
        high = max(3 * usual, 2 * farthest)
        hint = "The limit on each route's length."
        return _by_label(fleet, slider("tmax", instance.tmax, 0.0, high, _step(usual), hint))
    objectives = ["minsum", "minmax"] if instance.objective == "minsum" else ["minmax", "minsum"]
    most = instance.stop_range[1]
    return _by_label(
        fleet,
        choose("objective", objectives, "Total length, or the longest route."),
        slider("min_stops", instance.min_stops, 0, customers, hint="0 lets salesmen stay idle."),
        slider("max_stops", most, 1, customers, hint="The most customers on a route."),
    )


def _by_label(*controls: ipw.ValueWidget) -> dict[str, ipw.ValueWidget]:
    """Each control is labelled with the keyword that it sets."""
    return {control.description: control for control in controls}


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


def tidy(value: Any, digits: int = 10) -> Any:
    """A slider's value in so many digits: by default, without the noise of binary fractions."""
    return float(f"{value:.{digits}g}") if isinstance(value, float) else value


def method_controls(method: str, is_top: bool) -> dict[str, ipw.ValueWidget]:
    """Controls for the keywords of `solve` that matter to a method."""
    match method:
        case "search":
            return _heuristic(40_000, 100, 10**8, "Ruins and repairs, over all chains.")
        case "backtracking":
            return _exact(
                choose("variant", ["fc", "cbj", "bt"], "Forward checking, backjumping, or plain."),
                choose("combine", ["pruned", "exhaustive"], "How to pick m of the listed routes."),
            )
        case "grasp":
            directions = ["forward", "backward", "both", "mixed", "none"]
            return _heuristic(
                1000,
                1,
                10**6,
                "Constructions, each with its local search.",
                slider("alpha", 0.86, 0.0, 1.0, 0.01, "0 is random and 1 is greedy."),
                choose("relinking", directions, "Which way the path is walked."),
                choose("selection", ["rank", "range", "coin"], "How alpha cuts the list."),
            )
        case "two_phase":
            return _heuristic(
                50,
                1,
                5000,
                "First angles to try.",
                choose("refine", [True, False], "Whether the vectors turn."),
                choose("mean", ["circular", "arithmetic"], "How angles are averaged."),
                choose("score", ["all", "settled"], "Which partitions are toured."),
            )
        case "polygon":
            return _heuristic(
                20,
                1,
                5000,
                "Draws of the bands' widths.",
                slider("band", 0.13, 0.01, 0.5, 0.01, "A band's half-width over its length."),
                slider("alpha", 0.8, 0.05, 1.0, 0.05, "A slab's depth over that half-width."),
            )
        case "mip":
            models = ["two_index"]
            if is_top:
                models = ["set_packing", "arc", "compact", "edge", "time_indexed", "scheduled"]
            return _exact(choose("formulation", models, "The model for HiGHS."))
        case "bcp":
            families: list[tuple[str, object]] = [("the pricing's own", True), ("none", False)]
            families += [(name, name) for name in ("min_cut", "triangle", "subset_row")]
            return _exact(
                choose("pricing", ["ng", "thesis"], "Labelling, or the dynamic programme."),
                choose("cuts", families, "triangle needs thesis; subset_row needs ng."),
                choose("fixing", [True, False], "Drop arcs by their reduced costs."),
                choose("incumbent", [True, False], "Start from the search's routes."),
            )
        case "evolutionary":
            return _heuristic(
                2,
                1,
                1000,
                "Generations, of one child each.",
                slider("k", 4, 0, 20, hint="The size of the ellipsoid."),
                choose("from_lp", [False, True], "Seed the population from the LP."),
                slider("population", 6, 2, 20, hint="Solutions that are kept."),
            )
    return _exact()


def _heuristic(
    iterations: int, fewest: int, most: int, hint: str, *own: ipw.ValueWidget
) -> dict[str, ipw.ValueWidget]:
    """A budget of iterations with its range and help, a seed, and then a method's own controls."""
    return _by_label(
        slider("iterations", iterations, fewest, most, None, hint),
        slider("seed", 0, 0, 50, hint="Another seed, other random choices."),
        *own,
    )


def _exact(*own: ipw.ValueWidget) -> dict[str, ipw.ValueWidget]:
    """A time limit, and then a method's own controls."""
    hint = "Seconds before it gives up on a proof."
    return _by_label(slider("time_limit", 0.5, 0.1, 100, None, hint), *own)
