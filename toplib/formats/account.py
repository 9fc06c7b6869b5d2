"""The account of a reading: what came from where, what was left out, and what is in doubt."""

from dataclasses import dataclass, field

import numpy as np

from toplib.core._clock import clock_time
from toplib.core.metrics import _on_globe
from toplib.core.problems import TOP, Problem
from toplib.formats import _bare_hours

TIME_UNITS = {"minutes": 60, "hours": 1, "seconds": 3600}  # how many make an hour
_KM = {"km": 1, "metres": 0.001, "miles": 1.609}
_GROUND = {
    "great_circle": "great circles on the globe",
    "geo": "TSPLIB's whole kilometres on the globe",
    "att": "TSPLIB's ATT distances on a plane",
}


@dataclass(repr=False)
class Account:
    """What `toplib.read` made of a file. It prints as a few lines of plain text.

    Attributes:
        source: The file's name, and in a workbook the sheet's.
        summary: The kind and the size of the problem, as in `"a TOP of 12 points"`.
        columns: The header of the column that gave each role, as in `{"scores": "Prize"}`.
        left_out: The headers of the columns that gave nothing.
        units: Those of `"travel"`, `"visits"` and `"opening hours"`, where the file tells, as in
            `{"travel": "km"}`.
        time_zero: The clock time at which routes leave, in hours, as the instance has it:
            9.5 is 09:30. None if the file has no clock times.
        notes: The other things that were decided.
        warnings: What may make this another problem than the one that was meant.

    Example:
        >>> import toplib
        >>> table = b'''x,y,prize,opens,closes
        ... 0,0,0,09:30,18:00
        ... 3,4,10,10:00,16:00'''
        >>> account = toplib.read(table, tmax="17:00", end="start").account
        >>> account.columns["scores"], account.time_zero
        ('prize', 9.5)
    """

    source: str = ""
    summary: str = ""
    columns: dict[str, str] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    time_zero: float | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def close(self, instance: Problem) -> None:
        """Add what follows from the instance: its kind, its ends, its ground and its units."""
        kind = "a TOP" if isinstance(instance, TOP) else "an mTSP"
        self.summary = f"{kind} of {instance.n} points"
        starts = " and ".join(map(instance.mention, instance.starts))
        ends = " and ".join(map(instance.mention, instance.ends))
        where = f"at {ends}" if ends else "anywhere"
        ground = _GROUND.get(instance.metric, "straight lines on a plane")
        if instance.matrix is not None:
            ground = "from the matrix"
        elif _on_globe(instance):
            self.units["travel"] = "km"
        elif instance.rounding:
            ground += ", rounded to whole numbers"
        unit = self.units.get("travel", "the file's own unit")
        speed = f", divided by the speed {instance.speed:.4g}" if instance.speed else ""
        self.notes = [
            f"routes leave from {starts} and end {where}",
            f"travel: {ground}, in {unit}{speed}",
            *(f"{what}: in {unit}" for what, unit in self.units.items() if what != "travel"),
            *self.notes,
        ]
        if self.time_zero is not None:
            clock = clock_time(60 * self.time_zero, wrap=False)
            self.notes.append(f"time 0 is {clock}; all times are minutes after it")
        if isinstance(instance, TOP) and instance.windows is not None:
            self.notes.append("a visit need only begin by closing time, and may end after it")
            if self.columns:  # a benchmark file means what it says
                self._check_repeats(instance)
                self._check_hours(instance)
        self._check_units(instance)
        self._check_free_travel(instance)

    def _check_hours(self, top: TOP) -> None:
        """Warn of times of day that were read as plain numbers, unless the reader has."""
        warned = any(_bare_hours.ADVICE in warning for warning in self.warnings)
        if self.time_zero is None and not warned and (doubt := _bare_hours.doubt(top, self.units)):
            self.warnings.append(doubt)

    def _check_free_travel(self, instance: Problem) -> None:
        """Warn of a matrix that was never filled in, or only for the depot."""
        if instance.matrix is None:
            return
        costly = np.isfinite(instance.matrix) & (instance.matrix > 0)
        free = instance.matrix == 0
        between = np.ix_(instance.customers, instance.customers)
        if not costly.any() and free.sum() > instance.n:
            trips = "every trip"
        elif len(instance.customers) > 2 and free[between].all():
            trips = "every trip between two customers"
        else:
            return
        self.warnings.append(f"{trips} is free, since the matrix has 0 for it; fill in its times")

    def _check_repeats(self, top: TOP) -> None:
        """Warn of one place in two rows, which is how people write a break for lunch."""
        seen: dict[tuple[object, object], int] = {}
        for point in top.customers.tolist():
            name = top.label(point).casefold()
            place = name if top.coords is None else tuple(top.coords[point])
            # The first row with this place, and with either this name or this score.
            first = min(seen.setdefault((place, mark), point) for mark in (name, top.scores[point]))
            if (top.windows[first] != top.windows[point]).any():
                self.warnings.append(
                    f"{top.mention(first)} is listed twice, with two windows, and can score twice; "
                    "if it is one place, keep one of its rows"
                )
                return

    def _check_units(self, instance: Problem) -> None:
        """Warn if travel, visits and opening hours are not in one unit."""
        times = {}
        if instance.service_times is not None and instance.service_times.any():
            times["visits"] = self.units.get("visits")
        if instance.windows is not None:
            times["opening hours"] = self.units.get("opening hours")
        travel = self.units.get("travel")
        if travel in _KM and set(times.values()) - {travel}:
            self._check_speed(instance, travel, times)
        if travel in TIME_UNITS and not instance.speed:
            times = {"travel": travel} | times
        known = {what: unit for what, unit in times.items() if unit}
        if len(set(known.values())) > 1:
            mix = " and ".join(f"{what} in {unit}" for what, unit in known.items())
            self.warnings.append(f"{mix} are taken as they are; give them in one unit")

    def _check_speed(self, instance: Problem, travel: str, times: dict[str, str | None]) -> None:
        """Warn unless a likely speed turns this unit of distance into that of the times."""
        stated = [unit for unit in times.values() if unit in TIME_UNITS]
        unit = stated[-1] if stated else "minutes"  # opening hours come last, and may be a clock's
        an_hour = round(5 / _KM[travel])  # a walker's 5 km
        on_foot = f"{an_hour} {travel} an hour"
        if unit != "hours":
            on_foot = f"{an_hour}/{TIME_UNITS[unit]} {travel} a {unit.removesuffix('s')}"
        if not stated and "visits" in times and instance.service_times.max() < 10:
            on_foot += f" if the times are minutes, and speed={an_hour} if they are hours"
        if not instance.speed:
            self.warnings.append(
                f"travel is in {travel}, and the {' and '.join(times)} count as {travel} too; pass "
                f"speed= (--speed) to turn distance into time: on foot, speed={on_foot}"
            )
            return
        km_an_hour = instance.speed * _KM[travel] * TIME_UNITS[unit]
        if stated and not 2 <= km_an_hour <= 200:
            self.warnings.append(
                f"times are in {unit}, so this speed is {km_an_hour:.3g} km an hour; on foot, "
                f"speed={on_foot}"
            )

    def lines(self) -> list[str]:
        """All but the warnings."""
        lines = [f"Read {self.source} as {self.summary}"]
        if self.columns:
            roles = ", ".join(f"{role} from {header!r}" for role, header in self.columns.items())
            lines.append(f"  columns: {roles}")
        if self.left_out:
            more = ", ..." if len(self.left_out) > 12 else ""
            lines.append(f"  left out: {', '.join(map(repr, self.left_out[:12]))}{more}")
        return lines + [f"  {note}" for note in self.notes]

    def __repr__(self) -> str:
        return "\n".join([*self.lines(), *(f"  warning: {text}" for text in self.warnings)])
