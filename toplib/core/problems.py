"""The two problems, as immutable instances."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any

from toplib.core import rules, validate
from toplib.core.instance import Instance

__all__ = ["MTSP", "TOLERANCE", "TOP", "Instance", "Problem"]

TOLERANCE = 1e-9  # a route fits if its length is at most tmax + TOLERANCE


@dataclass(frozen=True, eq=False, repr=False)
class TOP(Instance):
    """A Team Orienteering Problem: collect the most score with routes of limited length.

    Attributes:
        scores: One a point. Those of the start and the end are never collected.
        vehicles: How many routes there may be.
        tmax: The limit on each route's length, service times included.
        end: By default "last", the last point.
        time_windows: Shape (n, 2): service must start between the two, and a vehicle may wait.
            Routes leave at time 0, and their lengths include waiting. `inf` never closes.
        required: The indices or names of customers that must be visited.

    The other arguments are those of `Instance`.
    """

    scores: Any
    vehicles: int = 1
    tmax: Any = None
    _: KW_ONLY
    end: Any = "last"
    time_windows: Any = None
    required: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("scores", validate.array("scores", self.scores, (self.n,)))
        self._set("tmax", validate.number("tmax", self.tmax))
        if self.time_windows is not None:
            self._set("time_windows", rules.windows(self.time_windows, self.n, self.mention))
        if self.required is not None:
            required = rules.points("required", self.required, self._index)
            self._set("required", tuple(sorted(set(required))) or None)

    @property
    def windows(self) -> Any:
        """Each point's opening and closing time, or None."""
        return self.time_windows

    @property
    def must_visit(self) -> list[int]:
        """The required customers. A start or an end among `required` needs no visit."""
        return [point for point in self.required or () if point not in self.starts + self.ends]

    @property
    def limit(self) -> float:
        """The greatest length that fits: `tmax` and the tolerance."""
        return self.tmax + TOLERANCE

    def __repr__(self) -> str:
        return self._describe(f"vehicles={self.vehicles}, tmax={self.tmax:g}")


@dataclass(frozen=True, eq=False, repr=False)
class MTSP(Instance):
    """A multiple travelling salesman problem: visit every customer once.

    Attributes:
        vehicles: The number of salesmen.
        min_stops, max_stops: Bounds on the customers of each route that is driven.
        objective: "minsum" for the total length, "minmax" for the longest route.
        use_all: False for *at most* `vehicles` routes. `min_stops=0` implies it.

    The other arguments are those of `Instance`; `start` is the depot.
    """

    vehicles: int = 1
    min_stops: int = 1
    max_stops: int | None = None
    objective: str = "minsum"
    _: KW_ONLY
    use_all: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("min_stops", validate.whole("min_stops", self.min_stops))
        if self.max_stops is not None:
            self._set("max_stops", validate.whole("max_stops", self.max_stops, 1))
        validate.choice("objective", self.objective, ("minsum", "minmax"))
        self._set("use_all", bool(validate.choice("use_all", self.use_all, (True, False))))
        self._check_stops()

    def _check_stops(self) -> None:
        customers = len(self.customers)
        least, most = self.stop_range
        if not customers:
            raise ValueError("every point is a start or the end, which leaves no customer")
        if self.max_stops is not None and least > self.max_stops:
            raise ValueError(f"min_stops={least} is more than max_stops={self.max_stops}")
        if self.vehicles * most < customers:
            raise ValueError(
                f"{self.vehicles} vehicles × max_stops {most} = {self.vehicles * most} stops, "
                f"fewer than the {customers} customers"
            )
        needed = self.fleet_range[0]
        if needed * least > customers:
            why = f"; fewer than {needed} cannot cover them" if self.may_idle else ""
            raise ValueError(
                f"{needed} vehicles × min_stops {least} = {needed * least} stops, "
                f"more than the {customers} customers{why}"
            )

    @property
    def may_idle(self) -> bool:
        """Whether a salesman may stay at the depot."""
        return not self.use_all or self.min_stops == 0

    @property
    def stop_range(self) -> tuple[int, int]:
        """The fewest and the most customers on a route that is driven."""
        return max(self.min_stops, 1), min(self.max_stops or self.n, len(self.customers))

    @property
    def fleet_range(self) -> tuple[int, int]:
        """The fewest and the most routes that can be driven."""
        if not self.may_idle:
            return self.vehicles, self.vehicles
        customers = len(self.customers)
        least, most = self.stop_range
        return math.ceil(customers / most), min(self.vehicles, customers // least)

    def __repr__(self) -> str:
        least, most = self.stop_range
        return self._describe(
            f"vehicles={self.vehicles}, stops {least} to {most}, {self.objective}"
        )


Problem = TOP | MTSP
