"""The search's parameters, one set for each kind of problem, and the prices that steer a chain."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from toplib.core import validate
from toplib.core.problems import TOP, Problem
from toplib.search._roads import has_few_roads


class Tuning(NamedTuple):
    """Temperatures are in units of a mean prize (TOP) or of a typical arc (mTSP)."""

    hot: float = 0.8  # the first temperature of a chain that starts from nothing
    warm: float = 0.45  # that of a chain that starts from a child or a warm start
    cold: float = 0.06  # the last temperature
    chain: int = 45  # a chain's fewest iterations, for each customer
    population: int = 20  # its greatest size
    founders: float = 0.3  # the greatest share of the chains that start from nothing
    mutation: float = 0.3  # TOP: the chance that a child sends one vehicle somewhere new
    removals: int = 14  # the most customers that a ruin removes
    second_site: float = 0.2  # the chance of ruining a second place too
    rewire: float = 0.3  # the chance of a 2-opt, Or-opt or tail move before the ruin
    or_opt: float = 0.25  # the share of Or-opt among them
    flip: float = 0.5  # the chance of reversing a route before exchanging tails
    reach: int = 25  # such a move joins a customer to one of this many neighbours
    hope: float = 4.0  # it is undone at once if it costs more than this many units
    anchors: int = 4  # an insertion looks beside this many visited neighbours
    ends: int = 2  # and at the ends of this many routes
    blink: float = 0.1  # the chance of overlooking one of those neighbours
    enlist: int = 20  # TOP: the most unvisited neighbours to try
    afar: int = 4  # TOP: and the most from somewhere else
    greed: float = 4.0  # TOP: how far beyond its prize an insertion may cost
    trim: float = 0.7  # TOP: the chance of trimming routes that are too long
    strict: float = 0.15  # TOP: the chance that trimming goes on until they fit
    thrift: float = 0.25  # TOP: the price of length, as a share of the score per length
    feasible: float = 0.3  # fines move so that this share of iterations is feasible
    steer: float = 0.003  # and this fast
    excess: float = 1.3  # min-max: the fine for length over the target, for each vehicle
    undercut: float = 0.01  # min-max: the target is this share under the best longest route
    leeway: float = 8.0  # min-max: but at most this many temperatures under it
    sectors: float = 1.0  # min-max: the chance that a chain from nothing starts from sectors
    teams: float = 50  # TOP: a round's first child is the best of this many from the pool
    reselect: int = 200  # TOP: with more customers for each vehicle, a chain first picks anew


LONG = 200  # customers for each vehicle, and twice as many in all, above which routes are "long"
TUNINGS = {
    "top": Tuning(),
    # Long routes gain most by trading whole stretches, which takes more heat and larger ruins.
    "long": Tuning(
        hot=3.0,
        warm=1.5,
        cold=0.15,
        chain=25,
        mutation=0.0,
        removals=30,
        rewire=0.6,
        reach=40,
        hope=10.0,
        enlist=40,
    ),
    # Windows leave few places for a customer, so it pays to force one in and trim the route after.
    "windows": Tuning(
        hot=1.0,
        warm=0.6,
        cold=0.16,
        removals=9,
        second_site=0.0,
        rewire=0.1,
        flip=0.0,
        anchors=8,
        enlist=12,
        afar=1,
        greed=10.0,
        trim=1.0,
        strict=0.3,
        thrift=0.1,
    ),
    # Routes are pieced together across gaps, so a stretch that lacks one road must not be given up.
    "roads": Tuning(
        hot=0.6,
        warm=0.4,
        cold=0.12,
        removals=9,
        rewire=0.4,
        or_opt=0.1,
        flip=0.0,
        reach=10,
        hope=20.0,
        anchors=12,
        ends=5,
        enlist=12,
        greed=40.0,
        trim=0.5,
        strict=0.05,
        thrift=0.01,
        feasible=0.15,
        steer=0.02,
    ),
    "minsum": Tuning(chain=150, hot=1.0, warm=0.4, cold=0.03, second_site=0.1, anchors=5),
    "minmax": Tuning(
        chain=150, hot=3.0, warm=1.2, cold=0.08, removals=12, rewire=0.7, anchors=5, hope=10.0
    ),
}


class ChainPrices(NamedTuple):
    """What `route_cost` charges, and the little else that changes as a chain runs."""

    optional: bool = False  # whether customers may be left out
    minmax: bool = False
    symmetric: bool = True
    may_idle: bool = False
    least_stops: int = 0
    most_stops: int = 2**31
    limit: float = np.inf  # of a route's length: Tmax, or the target of a min-max search
    per_length: float = 1.0
    per_excess: float = 0.0  # the fine for length over the limit, and for lateness
    per_stop: float = 0.0  # the fine for each stop too few or too many
    rate: float = 1.0  # the scale of the fine that is steered
    unit: float = 1.0  # of temperature
    temperature: float = 0.0
    best: float = np.inf  # the chain's best true objective, minimised


Prices = ChainPrices  # its name in release 0.1.0


def tuning_for(instance: Problem, changes: Mapping[str, float] | None = None) -> Tuning:
    """The parameters for an instance's kind, with checked changes."""
    if not isinstance(changes, Mapping | None):
        raise ValueError(f"tuning must be a dict such as {{'hot': 0.5}}, not {changes!r}")
    checked: dict[str, Any] = {}
    for name, value in (changes or {}).items():
        validate.choice("a tuning key", name, Tuning._fields)
        if Tuning.__annotations__[name] is int:
            checked[name] = validate.whole(name, validate.number(name, value, 1, 10**6), 1)
        else:
            least = 1e-9 if name in ("hot", "warm", "cold") else 0
            most = 1 if name == "steer" else 1e6
            checked[name] = validate.number(name, value, least, most)
    return TUNINGS[_kind(instance)]._replace(**checked)


def _kind(instance: Problem) -> str:
    if not isinstance(instance, TOP):
        return instance.objective
    if instance.windows is not None:
        return "roads" if has_few_roads(instance) else "windows"
    return "long" if len(instance.customers) > LONG * max(instance.vehicles, 2) else "top"


def as_record(values: Tuning | ChainPrices) -> Any:
    """A NumPy record with the same fields, which kernels can read and change."""
    fields = np.dtype(list(type(values).__annotations__.items()), align=True)
    return np.array([tuple(values)], fields).view(np.recarray)[0]
