"""Our own methods, each described once. Their modules are imported only when they run."""

import math

from toplib.core.problems import MTSP, TOP
from toplib.runtime._method import (
    EVERY_RULE,
    OTHER_END,
    PROOF_TIME,
    REQUIRED_STOPS,
    SEED,
    SERVICE_TIMES,
    WINDOWS,
    Menu,
    Method,
    Slider,
    iterations,
)

BACKTRACKING = Method(
    "backtracking",
    {TOP: "toplib.top.backtracking"},
    settings=[
        PROOF_TIME,
        Menu("variant", ["fc", "cbj", "bt"], "Forward checking, backjumping, or plain."),
        Menu("combine", ["pruned", "exhaustive"], "How to pick m of the listed routes."),
    ],
    proves_up_to=15,
    variants={TOP: [{"variant": "bt"}, {"variant": "cbj"}]},
)

GRASP = Method(
    "grasp",
    {TOP: "toplib.top.grasp"},
    settings=[
        iterations(1000, 1, 10**6, "Constructions, each with its local search."),
        SEED,
        Slider("alpha", 0.86, 0.0, 1.0, 0.01, "0 is random and 1 is greedy."),
        Menu(
            "relinking",
            ["forward", "backward", "both", "mixed", "none"],
            "Which way the path is walked.",
        ),
        Menu("selection", ["rank", "range", "coin"], "How alpha cuts the list."),
    ],
    preview=5,
    baseline=True,
)

TWO_PHASE = Method(
    "two_phase",
    {MTSP: "toplib.mtsp.two_phase"},
    plain=True,
    settings=[
        iterations(50, 1, 5000, "First angles to try."),
        SEED,
        Menu("refine", [True, False], "Whether the vectors turn."),
        Menu("mean", ["circular", "arithmetic"], "How angles are averaged."),
        Menu("score", ["all", "settled"], "Which partitions are toured."),
    ],
    preview=5,
    baseline=True,
    variants={MTSP: [{"vehicles": 20}]},
)

POLYGON = Method(
    "polygon",
    {MTSP: "toplib.mtsp.polygon"},
    plain=True,
    settings=[
        iterations(20, 1, 5000, "Draws of the bands' widths."),
        SEED,
        Slider("band", 0.13, 0.01, 0.5, 0.01, "A band's half-width over its length."),
        Slider("alpha", 0.8, 0.05, 1.0, 0.05, "A slab's depth over that half-width."),
    ],
    preview=1,
)

MIP = Method(
    "mip",
    {TOP: "toplib.top.formulations", MTSP: "toplib.mtsp.mip"},
    rules=[WINDOWS, REQUIRED_STOPS, OTHER_END, SERVICE_TIMES],
    settings=[
        PROOF_TIME,
        Menu(
            "formulation",
            ["set_packing", "arc", "compact", "edge", "time_indexed", "scheduled"],
            "The model for HiGHS.",
            TOP,
        ),
        Menu("formulation", ["two_index"], "The model for HiGHS.", MTSP),
    ],
    proves_up_to=math.inf,
    calls_search=True,
    variants={TOP: [{"formulation": "arc"}]},
)

BCP = Method(
    "bcp",
    {TOP: "toplib.top.bcp"},
    settings=[
        PROOF_TIME,
        Menu("pricing", ["ng", "thesis"], "Labelling, or the dynamic programme."),
        Menu(
            "cuts",
            [("the pricing's own", True), ("none", False)]
            + [(name, name) for name in ("min_cut", "triangle", "subset_row")],
            "triangle needs thesis; subset_row needs ng.",
        ),
        Menu("fixing", [True, False], "Drop arcs by their reduced costs."),
        Menu("incumbent", [True, False], "Start from the search's routes."),
    ],
    proves_up_to=math.inf,
    calls_search=True,
    variants={
        TOP: [
            {"vehicles": 4, "tmax": 16, "incumbent": False},  # a fractional LP, so it takes cuts
            {"pricing": "thesis", "incumbent": False},
        ]
    },
)

EVOLUTIONARY = Method(
    "evolutionary",
    {TOP: "toplib.top.evolutionary"},
    settings=[
        iterations(2, 1, 1000, "Generations, of one child each."),
        SEED,
        Slider("k", 4, 0, 20, 1, "The size of the ellipsoid."),
        Menu("from_lp", [False, True], "Seed the population from the LP."),
        Slider("population", 6, 2, 20, 1, "Solutions that are kept."),
    ],
    calls_search=True,
)

SEARCH = Method(
    "search",
    {TOP: "toplib.search.method", MTSP: "toplib.search.method"},
    rules=EVERY_RULE,
    settings=[iterations(40_000, 100, 10**8, "Ruins and repairs, over all chains."), SEED],
    preview=300,
    quadratic=False,
    resumes=True,
    baseline=True,
    variants={
        TOP: [{"time_windows": [(0, 99)] * 66}, {"tuning": {"reselect": 1}}],
        MTSP: [{"objective": "minmax"}],
    },
)

OURS = {
    method.name: method
    for method in (BACKTRACKING, GRASP, TWO_PHASE, POLYGON, MIP, BCP, EVOLUTIONARY, SEARCH)
}
PROVERS = (BACKTRACKING, BCP, MIP)  # the quickest to a proof first, where it applies


def described(name: str) -> Method:
    """The method of this name: ours, or else one that knows no rules and has no settings."""
    return OURS.get(name) or Method(name)
