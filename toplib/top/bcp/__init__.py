"""`method="bcp"`: branch-cut-and-price, from the abstract of Viana's thesis and the literature."""

import math
from collections.abc import Iterable

import numpy as np

from toplib.core import validate
from toplib.core.network import Network
from toplib.core.problems import TOP
from toplib.exact.proof import Proof
from toplib.runtime.features import require_size
from toplib.runtime.run import Outcome, Run
from toplib.top.bcp import _crowds
from toplib.top.bcp.relaxation import Settings
from toplib.top.bcp.rounding import round_solution
from toplib.top.bcp.tree import Tree

STATS = ("nodes", "columns")
CUTS = ("min_cut", "triangle", "subset_row")
MOST_POINTS = 500
_DEFAULT = Settings()


def solve(
    top: TOP,
    run: Run,
    *,
    cuts: str | Iterable[str] | bool | None = True,
    pricing: str | None = None,
    steps: int = _DEFAULT.steps,
    smoothing: float = _DEFAULT.smoothing,
    fixing: bool = True,
    incumbent: bool = True,
) -> Outcome:
    """Prove an optimum, or return a valid bound. `iterations` limits the nodes of the tree.

    Args:
        cuts: Any of "min_cut", "triangle" and "subset_row"; False or () for none. True picks the
            first two for the thesis's pricing, and the third for "ng".
        pricing: "ng" (labelling on real times) or "thesis" (its dynamic programme on whole times,
            which triangle cuts need). By default "ng", unless triangle cuts are asked for.
        steps: The ticks in Tmax for the thesis's pricing.
        smoothing: Accepted, but has no effect: smoothing the duals made the method no faster.
        fixing: Drop arcs by their reduced costs ("ng" only).
        incumbent: Take routes from "search", at first and again as a proof drags on.
    """
    require_size(top, "bcp", MOST_POINTS)
    settings = Settings(
        *_cuts_and_pricing(cuts, pricing),
        validate.whole("steps", validate.number("steps", steps, 1, 10_000), 1),
        validate.number("smoothing", smoothing, 0, 0.99),
        validate.choice("fixing", fixing, (True, False)),
    )
    return _prove(top, run, settings, validate.choice("incumbent", incumbent, (True, False)))


def _prove(top: TOP, run: Run, settings: Settings, incumbent: bool) -> Outcome:
    proof = Proof(Network.reachable(top))
    if incumbent:
        proof.search(run, effort=min(30 * proof.network.n, 1000))
        settings = settings._replace(search_effort=min(40 * proof.network.n, 3000))
    crowd_nodes = _merge_crowds(top, proof, run, settings, incumbent)
    tree = Tree(proof, run, settings, [], proof.routes)
    tree.nodes = crowd_nodes
    message = tree.explore(run.iterations or math.inf)
    if not tree.waiting:  # every node is settled
        proof.tighten(proof.value)
    stats = {"nodes": tree.nodes, "root_bound": max(tree.root.bound, proof.value)}
    return proof.outcome({**stats, **tree.relaxation.counts}, message)


def _merge_crowds(top: TOP, proof: Proof, run: Run, settings: Settings, incumbent: bool) -> int:
    """If a crowd is large, merge all for a bound and routes; return the nodes that this took."""
    network = proof.network
    leaders = _crowds.together(network, top.limit).argmax(axis=1)
    if proof.closed or np.bincount(leaders).max() < _crowds.LARGE:
        return 0
    crowds = [np.flatnonzero(leaders == leader) for leader in np.unique(leaders)]
    own = run.subrun(iterations=run.iterations, share=0.5)
    outcome = _prove(_crowds.merged(network, top, crowds), own, settings, incumbent)
    routes = [[int(v) for point in route for v in crowds[point]] for route in outcome.routes]
    proof.offer(round_solution(network, routes, np.ones(len(routes))))
    assert outcome.bound is not None
    proof.tighten(outcome.bound)
    return int(outcome.stats["nodes"])


def _cuts_and_pricing(cuts: object, pricing: str | None) -> tuple[tuple[str, ...], str]:
    """The families of cuts and the pricing, with each one's default made to suit the other."""
    validate.choice("pricing", pricing, (None, "ng", "thesis"))
    if cuts is True:
        cuts = CUTS[:2] if pricing == "thesis" else _DEFAULT.cuts
    elif cuts is None or cuts is False or cuts == "none":
        cuts = ()
    elif isinstance(cuts, str) or not isinstance(cuts, Iterable):
        cuts = [cuts]
    families = tuple(validate.choice("a family of cuts", cut, CUTS) for cut in cuts)
    if pricing is None:
        pricing = "thesis" if "triangle" in families else "ng"
    for family, needs in (("triangle", "thesis"), ("subset_row", "ng")):
        if family in families and pricing != needs:
            raise ValueError(f"{family} cuts need pricing={needs!r}, but this run uses {pricing!r}")
    return families, pricing
