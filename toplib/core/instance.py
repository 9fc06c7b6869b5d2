"""What both problems share: points, the times between them, and where routes start and end."""

import dataclasses
import hashlib
from dataclasses import KW_ONLY, dataclass
from functools import cached_property, partial
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from toplib.core import _clock, metrics, rules, validate
from toplib.core.validate import Array

MOST_VEHICLES = 100_000  # a result lists a route for each, used or not


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """What a TOP and an MTSP share: points, the distances between them, and the routes' ends.

    `TOP` explains each field. The constructor takes loose values, and stores clean ones.

    Attributes:
        coords, matrix, service_times: Read-only float64 arrays, or None.
        start: An index; or a tuple with one for each vehicle, if they differ.
        end: "start", "last", "anywhere" or an index.
        names: A tuple of strings, or None.
        time_zero: The hour of the day at time 0, as in 9.5 for 09:30, or None.
        account: What `toplib.read` made of its file, or None. It is no argument and no part of the
            problem, so copies do not have it.
    """

    coords: Any
    _: KW_ONLY
    matrix: Any = None
    metric: str = "euclidean"
    rounding: str | None = None
    start: Any = 0
    end: Any = "start"
    names: Any = None
    name: str = ""
    service_times: Any = None
    speed: float | None = None
    time_zero: Any = None
    account: ClassVar[Any] = None

    def __post_init__(self) -> None:
        validate.choice("metric", self.metric, metrics.METRICS)
        validate.choice("rounding", self.rounding, (None, "tsplib"))
        self._set_geometry()
        if self.n < 2:
            raise ValueError(f"an instance needs at least 2 points, not {self.n}")
        if self.names is not None:
            self._set(names=tuple(str(name) for name in self.names))
            if len(self.names) != self.n:
                raise ValueError(f"there are {len(self.names)} names for {self.n} points")
        self._set(name=str(self.name))
        self._set_fleet()
        if self.end not in ("last", "start", "anywhere"):
            self._set(end=self._index("end", self.end))
        if self.service_times is not None:
            self._set(service_times=validate.array("service_times", self.service_times, (self.n,)))
        if self.speed is not None:
            self._set(speed=validate.number("speed", self.speed, 1e-100))
        if self.time_zero is not None:
            self._set(time_zero=_clock.hour(self.time_zero))

    def _set_fleet(self) -> None:
        count = validate.whole("vehicles", getattr(self, "vehicles", 1), 1)
        if count > MOST_VEHICLES:
            raise ValueError(
                f"vehicles={count:,} is over the limit of {MOST_VEHICLES:,}; "
                "one for each customer is as good as any more"
            )
        starts = rules.points("start", self.start, self._index)
        if rules.is_list(self.start) and len(starts) != count:
            raise ValueError(
                f"start lists {len(starts)} points, but vehicles={count}; give one for each vehicle"
            )
        self._set(vehicles=count, start=starts if len(set(starts)) > 1 else starts[0])

    def _set_geometry(self) -> None:
        if self.coords is None and self.matrix is None:
            raise ValueError("an instance needs coords or a matrix of travel times")
        if self.coords is not None:
            self._set(coords=validate.array("coords", self.coords, (None, 2), signed=True))
            self._check_range()
        if self.matrix is not None:
            matrix = validate.array("matrix", self.matrix, (None, None), endless=True).copy()
            self._set(matrix=matrix)
            square = (self.n, self.n)
            if matrix.shape != square:
                raise ValueError(f"matrix must have shape {square}, not {matrix.shape}")
            np.fill_diagonal(matrix, 0)
            matrix.flags.writeable = False

    def _check_range(self) -> None:
        limits = {"x": 1e100, "y": 1e100}
        if self.metric == "great_circle":
            limits = {"longitude": 360, "latitude": 90}
        beyond = np.argwhere(np.abs(self.coords) > list(limits.values()))
        if len(beyond):
            point, axis = beyond[0]
            name = list(limits)[axis]
            raise ValueError(
                f"point {point} has {name} {self.coords[point, axis]:g}, beyond ±{limits[name]:g}"
            )

    def _set(self, **fields: object) -> None:
        """Store clean values. Only constructors may, since an instance is frozen."""
        for name, value in fields.items():
            object.__setattr__(self, name, value)

    def _index(self, role: str, point: Any) -> int:
        """The index of a point given by name or by index."""
        if isinstance(point, str):
            names = self.names or ()
            if names.count(point) != 1:
                raise ValueError(
                    f"{role}={point!r} must name one point, but it names {names.count(point)}."
                    + validate.suggestion(point, set(names) - {point})
                )
            return names.index(point)
        if validate.whole(role, point, -self.n) >= self.n:
            raise ValueError(f"{role}={point} is not a point: they run from 0 to {self.n - 1}")
        return int(point) % self.n

    @property
    def n(self) -> int:
        """The number of points, start and end included."""
        return len(self.matrix if self.coords is None else self.coords)

    @property
    def terminal(self) -> Any:
        """The index of the point where routes end, or None if they end anywhere.

        Where vehicles return to starts of their own, it is the tuple of those.
        """
        return {"start": self.start, "last": self.n - 1, "anywhere": None}.get(self.end, self.end)

    def start_of(self, vehicle: int) -> int:
        """The point that a vehicle leaves from."""
        return self.start[vehicle] if isinstance(self.start, tuple) else self.start

    def end_of(self, vehicle: int) -> int | None:
        """The point where a vehicle's route ends, or None if it ends anywhere."""
        return self.start_of(vehicle) if self.end == "start" else self.terminal

    @cached_property
    def starts(self) -> list[int]:
        """The different points that routes leave from."""
        return list(dict.fromkeys(self.start)) if isinstance(self.start, tuple) else [self.start]

    @cached_property
    def ends(self) -> list[int]:
        """The different points where routes must end."""
        if self.end == "anywhere":
            return []
        return self.starts if self.end == "start" else [self.terminal]

    @property
    def unlike_vehicles(self) -> list[int]:
        """The first vehicle of each start."""
        return [self.start.index(s) for s in self.starts] if isinstance(self.start, tuple) else [0]

    @property
    def customers(self) -> Array:
        """The indices of all points but the starts and the end."""
        return np.delete(np.arange(self.n), self.starts + self.ends)

    @property
    def windows(self) -> Any:
        """Each point's opening and closing time, or None."""
        return None

    @cached_property
    def all_roads(self) -> bool:
        """Whether a road leads from every point to every other."""
        return self.matrix is None or bool(np.isfinite(self.matrix).all())

    @property
    def planar(self) -> bool:
        """Whether distances come from straight lines between the coordinates."""
        return self.matrix is None and self.metric in (*metrics.PLANAR, "att")

    @property
    def triangle_inequality(self) -> bool:
        """Whether a detour is certain never to be a short cut."""
        exact = self.metric in metrics.PLANAR and self.rounding is None
        return self.matrix is None and (exact or self.metric == "great_circle")

    @cached_property
    def symmetric(self) -> bool:
        """Whether every trip takes as long as the trip back."""
        return self.matrix is None or bool(np.array_equal(self.matrix, self.matrix.T))

    @cached_property
    def distances(self) -> Array:
        """The full matrix, built on first use. It takes 8 n² bytes; `distance` needs none."""
        if self.matrix is not None:
            return self.matrix
        points = np.arange(self.n)
        matrix = self.distance(points[:, None], points)
        matrix.flags.writeable = False
        return matrix

    def distance(self, i: ArrayLike, j: ArrayLike) -> Array:
        """Distances from points `i` to points `j`, indices that broadcast."""
        if self.matrix is not None:
            return self.matrix[i, j]
        rounded = self.rounding is not None
        apart = metrics.distance(self.coords[i], self.coords[j], self.metric, rounded)
        return np.where(np.equal(i, j), 0.0, apart)

    def travel(self, i: ArrayLike, j: ArrayLike) -> Array:
        """Travel times from points `i` to points `j`: the distances over the speed."""
        return self.distance(i, j) if self.speed is None else self.distance(i, j) / self.speed

    def mention(self, point: int) -> str:
        """A point in a sentence: its name, or "point 7"."""
        return self.names[point] if self.names else f"point {point}"

    def label(self, point: int) -> str:
        """A point's name, or its index if points have no names."""
        return self.names[point] if self.names else str(point)

    def fields(self) -> dict[str, Any]:
        """The constructor's arguments that give this instance."""
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def replace(self, **changes: object) -> Self:
        """A copy with some arguments changed. The instance itself never changes.

        Args:
            **changes: Any arguments of `TOP` or `MTSP`, whichever this is.

        Returns:
            The new instance.

        Raises:
            ValueError: For an argument that this problem does not take, or a bad value.

        Example:
            >>> import toplib
            >>> toplib.load("old_town").replace(vehicles=3, tmax=5)
            TOP('old_town', 15 points, vehicles=3, tmax=5)
        """
        fields = self.fields()
        if unknown := changes.keys() - fields:
            key = min(unknown)
            raise ValueError(
                f"{key!r} does not apply to this {type(self).__name__}, which takes "
                f"{', '.join(fields)}.{validate.suggestion(key, fields)}"
            )
        fields.update(changes)
        return type(self)(**fields)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that defines the problem; labels, clock and unset rules are left out."""
        digest = hashlib.sha256()
        for key, value in sorted(self.fields().items()):
            if value is not None and key not in ("name", "names", "time_zero"):
                data = value.tobytes() if isinstance(value, np.ndarray) else str(value).encode()
                digest.update(key.encode() + data)
        return digest.hexdigest()[:12]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __reduce__(self) -> tuple[Any, ...]:
        # Through the constructor, so that a copy's arrays are read-only too.
        return partial(type(self), **self.fields()), ()

    def _describe(self, details: str) -> str:
        name = f"{self.name!r}, " if self.name else ""
        return f"{type(self).__name__}({name}{self.n} points, {details})"
