"""Refusals: a method that cannot honour a feature of an instance says so."""

from toplib.core.problems import MTSP, Problem
from toplib.runtime import _method
from toplib.runtime._catalogue import described

MATRIX_POINTS = 5000  # the most points for a method that keeps the full distance matrix
EXACT_POINTS = 500  # the most for an integer program


class Unsupported(ValueError):
    """An instance that a method cannot solve. The message names a method that can."""

    def __init__(self, method: str, feature: str = "") -> None:
        message = f"method {method!r} cannot honour {feature}; use method='search'"
        super().__init__(message if feature else method)  # unpickling passes the message alone


def require_size(instance: Problem, method: str, most: int = MATRIX_POINTS) -> None:
    """Refuse an instance with too many points."""
    if instance.n > most:
        raise Unsupported(method, f"{instance.n:,} points (its limit is {most:,})")


def require_rules(instance: Problem, method: str) -> None:
    """Refuse the rules of a trip that a method does not know. "search" knows them all."""
    is_mtsp = isinstance(instance, MTSP)
    rules = {
        _method.STARTS: len(instance.starts) > 1,
        _method.MISSING_ROADS: is_mtsp and not instance.all_roads,
        _method.WINDOWS: instance.windows is not None,
        _method.REQUIRED_STOPS: bool(getattr(instance, "must_visit", ())),
        _method.OTHER_END: is_mtsp and instance.terminal not in (None, instance.start),
        _method.SERVICE_TIMES: is_mtsp and instance.service_times is not None,
    }
    honoured = described(method).rules
    _refuse_any(method, {rule: present for rule, present in rules.items() if rule not in honoured})


def require_plain_mtsp(mtsp: MTSP, method: str) -> None:
    """Refuse all but the two-phase thesis's problem: unbounded min-sum tours in the plane."""
    require_size(mtsp, method)
    require_rules(mtsp, method)
    least, most = mtsp.stop_range
    features = {
        "asymmetric distances": not mtsp.symmetric,
        "distances that do not come from coordinates in the plane": not mtsp.planar,
        "stop limits (min_stops, max_stops)": least > 1 or most < mtsp.n - mtsp.vehicles,
        "the min-max objective": mtsp.objective == "minmax",
        "salesmen who may stay idle": mtsp.may_idle,
        "a speed": mtsp.speed not in (None, 1),
        "open routes": mtsp.terminal is None,
    }
    _refuse_any(method, features)


def _takes(method: _method.Method, instance: Problem) -> bool:
    """Whether a method solves an instance's problem, and honours its rules."""
    try:
        require_rules(instance, method.name)
        if method.plain and isinstance(instance, MTSP):
            require_plain_mtsp(instance, method.name)
    except Unsupported:
        return False
    return type(instance) in method.modules


def _refuse_any(method: str, features: dict[str, bool]) -> None:
    """Refuse the first of the features that is present."""
    for feature, present in features.items():
        if present:
            raise Unsupported(method, feature)
