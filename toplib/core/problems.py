"""The two problems, as immutable instances."""

from __future__ import annotations  # so that signatures say `ArrayLike`, and not its long union

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from toplib.core import rules, validate
from toplib.core.instance import Instance
from toplib.core.validate import Array

__all__ = ["MTSP", "TOLERANCE", "TOP", "Instance", "Problem"]

TOLERANCE = 1e-9  # a route fits if its length is at most tmax + TOLERANCE


class _Required:
    """The default of an argument that must be given, though it follows one that need not be."""

    def __repr__(self) -> str:
        return "<required>"


_REQUIRED: Any = _Required()


@dataclass(frozen=True, init=False, eq=False, repr=False)
class TOP(Instance):
    """A Team Orienteering Problem: collect the most score with routes of limited length.

    Each vehicle drives from the start to the end. A customer's score is collected at most once.

    An instance never changes: `replace` makes a copy that differs. Each argument is also an
    attribute, as are `n` (the number of points), `customers` (the indices of all but the starts
    and the end) and `distances` (the full matrix).

    Args:
        coords: The n points, shape (n, 2), as (x, y). With a `matrix` they only serve to draw,
            and may be `None`.
        scores: What a visit to each point earns, shape (n,), none negative. Those of the start
            and the end are never collected.
        vehicles: How many routes there may be, up to 100,000 (default 1).
        tmax: The limit on each route's length, in the unit of the travel times. It must be
            given. A route fits if its length is at most `tmax + 1e-9`.
        matrix: Travel times from row to column, shape (n, n), in place of the distances between
            `coords` (default `None`). Neither symmetry nor the triangle inequality is assumed.
            The diagonal is taken as 0, and `inf` means no road.
        metric: How `coords` give distances: `"euclidean"` (default), in their own unit;
            `"great_circle"`, in km between (longitude, latitude) in degrees; or TSPLIB's
            `"ceil_2d"`, `"att"` and `"geo"`.
        rounding: `"tsplib"` for TSPLIB's whole planar distances, halves up. By default (`None`)
            they are not rounded.
        start: The point that routes leave from, by index or by name (default 0). A list gives
            each vehicle its own, and routes then come in the vehicles' order. No start is a
            customer.
        end: Where routes end: `"last"` (default), the last point; `"start"`, each where it
            began; `"anywhere"`; an index; or a name.
        names: A label for each point (default `None`: points go by their indices).
        name: The instance's own label, for titles and tables (default `""`).
        service_times: The time spent at each point, shape (n,) (default `None`). It counts
            towards a route's length, at the start and the end too.
        speed: Distance for each unit of time (default `None`, which is 1): `5 / 60` turns km into
            minutes on foot. `distances` stays in km, and `travel(i, j)` gives times.
        time_windows: When each point opens and closes, shape (n, 2), in the unit of `tmax`
            (default `None`). Service must start between the two, a vehicle may wait, and `inf`
            never closes. Routes leave at time 0, or when the start opens, and a route's length
            is the time at which it ends. A round trip must be back before its depot closes.
        required: The indices or names of customers that must be visited (default `None`).
        time_zero: The time of day at time 0, as `"09:30"` or in hours, as 9.5 (default `None`).
            Times are then minutes, and results also show them on the clock. Like the names it is
            only a label: it moves no window, and plays no part in `==`.

    Raises:
        ValueError: For a bad argument or a missing `tmax`. The message names the cause.

    Example:
        >>> import toplib
        >>> coords = [(0, 0), (2, 3), (5, 4), (6, -1), (1, 0)]
        >>> top = toplib.TOP(coords, scores=[0, 10, 30, 20, 0], vehicles=2, tmax=13)
        >>> top
        TOP(5 points, vehicles=2, tmax=13)
        >>> toplib.check(top, [[0, 1, 2, 4], [0, 3, 4]])
        60.0
    """

    scores: Array
    vehicles: int
    tmax: float
    time_windows: Any  # a read-only array, or None
    required: tuple[int, ...] | None

    def __init__(
        self,
        coords: ArrayLike | None,
        scores: ArrayLike,
        vehicles: int = 1,
        tmax: float = _REQUIRED,
        *,
        matrix: ArrayLike | None = None,
        metric: str = "euclidean",
        rounding: str | None = None,
        start: int | str | Iterable[int | str] = 0,
        end: int | str = "last",
        names: Iterable[str] | None = None,
        name: str = "",
        service_times: ArrayLike | None = None,
        speed: float | None = None,
        time_windows: ArrayLike | None = None,
        required: int | str | Iterable[int | str] | None = None,
        time_zero: float | str | None = None,
    ) -> None:
        self._set(vehicles=vehicles)  # checked together with `start`
        super().__init__(
            coords,
            matrix=matrix,
            metric=metric,
            rounding=rounding,
            start=start,
            end=end,
            names=names,
            name=name,
            service_times=service_times,
            speed=speed,
            time_zero=time_zero,
        )
        scores = validate.array("scores", scores, (self.n,))
        tmax = validate.number("tmax", None if tmax is _REQUIRED else tmax)
        if time_windows is not None:
            time_windows = rules.windows(time_windows, self.n, self.mention)
        if required is not None:
            points = rules.points("required", required, self._index)
            required = tuple(sorted(set(points))) or None
        self._set(scores=scores, tmax=tmax, time_windows=time_windows, required=required)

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


@dataclass(frozen=True, init=False, eq=False, repr=False)
class MTSP(Instance):
    """A multiple travelling salesman problem: visit every customer once, on the shortest routes.

    An instance never changes: `replace` makes a copy that differs. Each argument is also an
    attribute, as are `n` (the number of points), `customers` (the indices of all but the starts
    and the end) and `distances` (the full matrix).

    Args:
        coords: The n points, shape (n, 2), as (x, y). With a `matrix` they only serve to draw,
            and may be `None`.
        vehicles: The number of salesmen, up to 100,000 (default 1).
        min_stops: The fewest customers on a route that is driven (default 1). 0 lets salesmen
            stay idle.
        max_stops: The most customers on a route (default `None`: no limit).
        objective: What to minimise: `"minsum"` (default), the total length, or `"minmax"`, the
            longest route.
        matrix: Travel times from row to column, shape (n, n), in place of the distances between
            `coords` (default `None`). Neither symmetry nor the triangle inequality is assumed.
            The diagonal is taken as 0, and `inf` means no road.
        metric: How `coords` give distances: `"euclidean"` (default), in their own unit;
            `"great_circle"`, in km between (longitude, latitude) in degrees; or TSPLIB's
            `"ceil_2d"`, `"att"` and `"geo"`.
        rounding: `"tsplib"` for TSPLIB's whole planar distances, halves up. By default (`None`)
            they are not rounded.
        start: The point that routes leave from, by index or by name (default 0). A list gives
            each vehicle its own, and routes then come in the vehicles' order. No start is a
            customer.
        end: Where routes end: `"start"` (default), each where it began; `"last"`, the last
            point; `"anywhere"`; an index; or a name.
        names: A label for each point (default `None`: points go by their indices).
        name: The instance's own label, for titles and tables (default `""`).
        service_times: The time spent at each point, shape (n,) (default `None`). It counts
            towards a route's length, at the start and the end too.
        speed: Distance for each unit of time (default `None`, which is 1): `5 / 60` turns km into
            minutes on foot. `distances` stays in km, and `travel(i, j)` gives times.
        use_all: Whether every salesman must drive (default `True`). `False` means *at most*
            `vehicles` routes. An idle salesman stays where he is and costs nothing.
        time_zero: The time of day at time 0, as `"09:30"` or in hours, as 9.5 (default `None`).
            Times are then minutes, and results also show them on the clock. Like the names it is
            only a label: it moves no window, and plays no part in `==`.

    Raises:
        ValueError: For a bad argument, or limits on the stops that no routes can meet. The
            message names the cause.

    Example:
        >>> import toplib
        >>> mtsp = toplib.MTSP([(0, 0), (3, 0), (3, 4), (-2, 0)], vehicles=2, objective="minmax")
        >>> mtsp
        MTSP(4 points, vehicles=2, stops 1 to 3, minmax)
        >>> toplib.check(mtsp, [[0, 1, 2, 0], [0, 3, 0]])
        12.0
    """

    vehicles: int
    min_stops: int
    max_stops: int | None
    objective: str
    use_all: bool

    def __init__(
        self,
        coords: ArrayLike | None,
        vehicles: int = 1,
        min_stops: int = 1,
        max_stops: int | None = None,
        objective: str = "minsum",
        *,
        matrix: ArrayLike | None = None,
        metric: str = "euclidean",
        rounding: str | None = None,
        start: int | str | Iterable[int | str] = 0,
        end: int | str = "start",
        names: Iterable[str] | None = None,
        name: str = "",
        service_times: ArrayLike | None = None,
        speed: float | None = None,
        use_all: bool = True,
        time_zero: float | str | None = None,
    ) -> None:
        self._set(vehicles=vehicles)  # checked together with `start`
        super().__init__(
            coords,
            matrix=matrix,
            metric=metric,
            rounding=rounding,
            start=start,
            end=end,
            names=names,
            name=name,
            service_times=service_times,
            speed=speed,
            time_zero=time_zero,
        )
        self._set(
            min_stops=validate.whole("min_stops", min_stops),
            max_stops=None if max_stops is None else validate.whole("max_stops", max_stops, 1),
            objective=validate.choice("objective", objective, ("minsum", "minmax")),
            use_all=bool(validate.choice("use_all", use_all, (True, False))),
        )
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
