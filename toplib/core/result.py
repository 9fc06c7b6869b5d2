"""What `solve` returns."""

from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from toplib.core import validate
from toplib.core._clock import time_of_day
from toplib.core.checker import InvalidSolution, check, route_length, stops
from toplib.core.problems import TOP, Problem
from toplib.core.schedule import schedule
from toplib.core.validate import Routes

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

STATUSES = ("optimal", "feasible", "infeasible", "unknown")


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Checked routes for an instance: what `toplib.solve` returns.

    Build one from routes of your own to check, print, `plot` or `save` them. Each argument is
    also an attribute.

    Args:
        instance: The `TOP` or `MTSP` that the routes are for.
        routes: For each vehicle, the indices of its points, start and end included. From `solve`,
            an unused vehicle goes straight to the end, or is left out if that trip is too long.
        status: `"optimal"` and `"infeasible"` are proofs; otherwise `"feasible"` (default), or
            `"unknown"` if no routes were found.
        bound: A proven limit on the best objective (default `None`).
        stats: The method's own counts (default: none).
        message: Why the run stopped early or visits nothing, if it did (default `""`).
        log: The rows of `history` (default: none).
        seconds: Wall-clock time, compiling excluded (default 0).
        method: The method that was given to `solve` (default `""`).
        options: The limits and options that were given to `solve` (default: none).
        seed: The seed that was given to `solve` (default `None`).

    Attributes:
        objective: The score of a TOP; the total or the longest length of an mTSP. With no
            routes it is the worst there is: 0 for a TOP, and infinity for an mTSP.
        stops: Each route's customers.
        lengths: Each route's length, service times and waiting included.
        measure: The objective's name.
        history: The method's progress, as a DataFrame.

    Raises:
        InvalidSolution: If the routes break a rule of the instance.

    Example:
        >>> import toplib
        >>> result = toplib.Result(toplib.load("old_town"), [[0, 1, 14]])
        >>> result.objective, result.status, result.stops
        (15.0, 'feasible', [[1]])
    """

    instance: Problem
    routes: Routes
    status: str = "feasible"
    bound: float | None = None
    stats: dict[str, Any] = field(default_factory=dict)
    message: str = ""
    log: list[dict[str, Any]] = field(default_factory=list)
    seconds: float = 0.0
    method: str = ""
    options: dict[str, Any] = field(default_factory=dict)
    seed: int | None = None
    objective: float = field(init=False)

    def __post_init__(self) -> None:
        validate.choice("status", self.status, STATUSES)
        if self.status in ("optimal", "feasible"):
            objective = check(self.instance, self.routes)
        elif self.routes:
            raise InvalidSolution(f"a result with status {self.status!r} cannot have routes")
        else:
            objective = 0.0 if isinstance(self.instance, TOP) else np.inf
        object.__setattr__(self, "objective", objective)
        object.__setattr__(self, "routes", [[int(p) for p in route] for route in self.routes])

    @property
    def lengths(self) -> list[float]:
        """Each route's length, in the unit of the travel times, service and waiting included."""
        return [route_length(self.instance, route) for route in self.routes]

    @property
    def stops(self) -> Routes:
        """Each route's customers: the indices of its points, less the start and the end."""
        return [stops(self.instance, route) for route in self.routes]

    @property
    def measure(self) -> str:
        """The objective's name: "score", "total length" or "longest route"."""
        if isinstance(self.instance, TOP):
            return "score"
        return "total length" if self.instance.objective == "minsum" else "longest route"

    @cached_property
    def history(self) -> "pd.DataFrame":
        """The method's progress, as a DataFrame.

        Its columns are `iteration`, `seconds`, the best `objective` so far, and the method's own.
        """
        import pandas as pd

        return pd.DataFrame(self.log or {"iteration": [], "seconds": [], "objective": []})

    def to_frame(self) -> "pd.DataFrame":
        """The routes as a table, with one row a visit, in driving order.

        Returns:
            A DataFrame with the columns `route`, `stop`, `point`, `name`, the coordinates if
            there are any, the `distance` driven so far, and a TOP's `score`. Windows, service
            times or a speed add `arrival`, `wait` and `departure`. Service times also add
            `service_time`, and windows `open` and `close`. If the instance has a `time_zero`, then
            `arrival_clock`, `begin_clock` (of the visit), `departure_clock`, `open_clock` and
            `close_clock` give times of day, as in `"09:30"`; the last is blank for never.

        Example:
            >>> import toplib
            >>> result = toplib.Result(toplib.load("old_town"), [[0, 1, 14]])
            >>> result.to_frame()[["name", "score"]]
                  name  score
            0  Station    0.0
            1   Market   15.0
            2    Hotel    0.0
        """
        import pandas as pd

        instance = self.instance
        visits = [(r, k, p) for r, route in enumerate(self.routes) for k, p in enumerate(route)]
        frame = pd.DataFrame(visits, columns=["route", "stop", "point"], dtype=int)
        points = frame["point"].to_numpy()
        frame["name"] = [instance.label(point) for point in points]
        if instance.coords is not None:
            axes = {"great_circle": ["longitude", "latitude"]}.get(instance.metric, ["x", "y"])
            frame[axes] = instance.coords[points]
        legs = instance.distance(np.roll(points, 1), points)
        frame["distance"] = np.where(frame["stop"] == 0, 0.0, legs)
        frame["distance"] = frame.groupby("route")["distance"].cumsum()
        if isinstance(instance, TOP):
            frame["score"] = np.where(
                np.isin(points, instance.customers), instance.scores[points], 0
            )
        if instance.service_times is not None:
            again = frame.duplicated(["route", "point"])  # a round trip's depot is served once
            frame["service_time"] = np.where(again, 0.0, instance.service_times[points])
        timing = (instance.windows, instance.speed, instance.service_times, instance.time_zero)
        if any(rule is not None for rule in timing):
            times = [visit[1:] for route in self.routes for visit in schedule(instance, route)]
            frame[["arrival", "wait", "departure"]] = np.reshape(times, (-1, 3))
        if instance.windows is not None:
            frame[["open", "close"]] = instance.windows[points]
        if instance.time_zero is not None:
            minutes = frame.assign(begin=frame["arrival"] + frame["wait"])
            for key in ("arrival", "begin", "departure", "open", "close"):
                if key in minutes:
                    frame[f"{key}_clock"] = [
                        time_of_day(instance.time_zero, t) for t in minutes[key]
                    ]
        return frame

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        labels: bool | None = None,
        scores: bool | None = None,
        legend: bool = True,
    ) -> "Axes":
        """Draw the routes on a map, with the objective and the status as its title.

        Args:
            ax: The matplotlib axes to draw on (default `None`: a new figure).
            labels: Whether to name the points (default `None`: if the panel has room).
            scores: Whether to write their scores (default `None`: if the panel has room).
            legend: Whether to add a key (default `True`).

        Returns:
            The axes.

        Example:
            >>> import toplib
            >>> result = toplib.Result(toplib.load("old_town"), [[0, 1, 14]])
            >>> result.plot(labels=False).get_title()
            'old_town: score 15 (feasible)'
        """
        from toplib.plots import plot_result

        return plot_result(self, ax, labels, scores, legend)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the result to a file, replacing any that is there.

        Args:
            path: Its suffix picks the format. `.json` holds everything, and `toplib.load_result`
                reads it back. `.csv` is the table of `to_frame`, `.geojson` a map of points that
                have longitudes and latitudes, and `.tour` TSPLIB's tours.

        Raises:
            ValueError: For another suffix, or a format that cannot hold this instance.

        Example:
            >>> import tempfile
            >>> import toplib
            >>> result = toplib.Result(toplib.load("old_town"), [[0, 1, 14]])
            >>> with tempfile.TemporaryDirectory() as folder:
            ...     result.save(f"{folder}/walk.json")
            ...     toplib.load_result(f"{folder}/walk.json").routes
            [[0, 1, 14]]
        """
        from toplib.formats.results import save_result

        save_result(self, path)

    def summary(self) -> str:
        """The objective and the status in one line, with the bound if there is a gap to it.

        Example:
            >>> import toplib
            >>> result = toplib.Result(toplib.load("old_town"), [[0, 1, 14]])
            >>> result.summary()
            'score 15 (feasible)'
        """
        if self.objective == np.inf:
            return f"no routes ({self.status})"
        status = self.status
        if status == "feasible" and self.bound is not None:
            status += f", bound {_shown(self.bound)}"
        return f"{self.measure} {_shown(self.objective)} ({status})"

    def report(self, most: int | None = None) -> str:
        """The instance, the summary, the routes and any message, as text.

        If the instance has a `time_zero`, a line under each route says when its visits begin.

        Args:
            most: The most points to name in each route (default `None`: all).

        Returns:
            The text. Printing a result shows it, with up to 30 points a route.

        Example:
            >>> import toplib
            >>> result = toplib.Result(toplib.load("old_town"), [[0, 1, 14]])
            >>> print(result.report())
            TOP('old_town', 15 points, vehicles=2, tmax=8)
            score 15 (feasible)
              route 0, length 2.95: Station > Market > Hotel
        """
        lines = [repr(self.instance), self.summary()]
        for r, (route, length) in enumerate(zip(self.routes, self.lengths)):
            labels = [self.instance.label(point) for point in route]
            digits = ".3g" if 0 < length < 0.1 else ".2f"
            lines.append(f"  route {r}, length {length:{digits}}: {' > '.join(_cut(labels, most))}")
            if self.instance.time_zero is not None and stops(self.instance, route):
                lines.append(f"    {', '.join(_cut(_timetable(self.instance, route), most))}")
        if self.message:
            lines.append(self.message)
        return "\n".join(lines)

    def __repr__(self) -> str:
        return self.report(most=30)


def _timetable(instance: Problem, route: list[int]) -> list[str]:
    """Each point of a route, after the time of day at which its visit begins."""
    return [
        f"{time_of_day(instance.time_zero, arrival + wait)} {instance.label(point)}"
        for point, arrival, wait, _ in schedule(instance, route)
    ]


def _cut(labels: list[str], most: int | None) -> list[str]:
    """At most so many labels, with a count in place of those before the last."""
    if not most or len(labels) <= most:
        return labels
    return [*labels[: most - 1], f"({len(labels) - most} more)", labels[-1]]


def _shown(value: float) -> str:
    """Three decimals at most, but enough digits to see a very small number."""
    return f"{value:.4g}" if abs(value) < 1 else f"{round(value, 3):.15g}"
