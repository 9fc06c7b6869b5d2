"""What `solve` returns."""

from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from toplib.core import validate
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
    """Checked routes for an instance. Building one runs the checker.

    Attributes:
        routes: One list of point indices a vehicle, start and end included.
        objective: The score of a TOP; the total or the longest length of an mTSP. With no
            routes it is the worst there is: 0 for a TOP, and infinity for an mTSP.
        bound: A proven limit on the best objective, or None.
        status: "optimal" (proven), "feasible", "infeasible" (proven) or "unknown".
        stats: The method's own counts.
        message: Why the method stopped early or found nothing, if it did.
        log: The rows of `history`.
        seconds: Wall-clock time, compiling excluded.
        method, options, seed: The arguments of `solve` that gave this result.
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
        """Each route's length, service times and waiting included."""
        return [route_length(self.instance, route) for route in self.routes]

    @property
    def stops(self) -> Routes:
        """Each route's customers."""
        return [stops(self.instance, route) for route in self.routes]

    @property
    def measure(self) -> str:
        """The objective's name."""
        if isinstance(self.instance, TOP):
            return "score"
        return "total length" if self.instance.objective == "minsum" else "longest route"

    @cached_property
    def history(self) -> "pd.DataFrame":
        """The method's progress: iteration, seconds, best objective, and its own columns."""
        import pandas as pd

        return pd.DataFrame(self.log or {"iteration": [], "seconds": [], "objective": []})

    def to_frame(self) -> "pd.DataFrame":
        """One row a visit, in driving order, with the distance driven so far.

        With windows, service times or a speed, it has each arrival, wait and departure too.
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
        timing = (instance.windows, instance.speed, instance.service_times)
        if any(rule is not None for rule in timing):
            times = [visit[1:] for route in self.routes for visit in schedule(instance, route)]
            frame[["arrival", "wait", "departure"]] = np.reshape(times, (-1, 3))
        if instance.windows is not None:
            frame[["open", "close"]] = instance.windows[points]
        return frame

    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """Draw the routes on a map; see `toplib.plots.plot_result`."""
        from toplib.plots import plot_result

        return plot_result(self, ax=ax, **options)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the result. The suffix picks the format: .json, .csv, .geojson or .tour."""
        from toplib.formats.results import save_result

        save_result(self, path)

    def summary(self) -> str:
        """The objective and the status, in one line."""
        if self.objective == np.inf:
            return f"no routes ({self.status})"
        status = self.status
        if status == "feasible" and self.bound is not None:
            status += f", bound {_shown(self.bound)}"
        return f"{self.measure} {_shown(self.objective)} ({status})"

    def report(self, most: int | None = None) -> str:
        """The instance, the summary and the routes as text, with up to `most` points a route."""
        lines = [repr(self.instance), self.summary()]
        for r, (route, length) in enumerate(zip(self.routes, self.lengths)):
            labels = [self.instance.label(point) for point in route]
            if most and len(labels) > most:
                labels[most - 1 : -1] = [f"({len(labels) - most} more)"]
            digits = ".3g" if 0 < length < 0.1 else ".2f"
            lines.append(f"  route {r}, length {length:{digits}}: {' > '.join(labels)}")
        if self.message:
            lines.append(self.message)
        return "\n".join(lines)

    def __repr__(self) -> str:
        return self.report(most=30)


def _shown(value: float) -> str:
    """Three decimals at most, but enough digits to see a very small number."""
    return f"{value:.4g}" if abs(value) < 1 else f"{round(value, 3):.15g}"
