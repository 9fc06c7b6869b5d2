"""Beat the solver: click routes together, and compare them with the best that can be done."""

import math
from contextlib import suppress
from functools import partial
from typing import Any

import ipywidgets as ipw
from matplotlib.figure import Figure

from toplib import datasets
from toplib.core.checker import InvalidSolution, fault, route_length
from toplib.core.checker import stops as stops_of
from toplib.core.problems import MTSP, TOLERANCE, TOP, Problem
from toplib.core.result import Result
from toplib.core.schedule import schedule
from toplib.core.validate import Routes
from toplib.plots import board, literal, plot_routes
from toplib.runtime._catalogue import PROVERS
from toplib.runtime.features import Unsupported
from toplib.solver import solve
from toplib.widgets._history import History
from toplib.widgets.browser import amount, ghost_of, routes_of
from toplib.widgets.code_line import source_of
from toplib.widgets.map_panel import MapPanel
from toplib.widgets.panel import Job, View, _values
from toplib.widgets.parameters import instance_controls, tidy
from toplib.widgets.previews import better, lead, unvisited
from toplib.widgets.sketch import Action, Sketch

MOST_VEHICLES = 12  # that anybody would click through
MOST_POINTS = 300
PROOF_SECONDS = 5
_PROVEN = ("optimal", "infeasible")


def beat_the_solver(instance: Problem | str = "old_town") -> "Game":
    """A game: click routes together on a map, and then compare them with the solver's.

    Show it by making it the last line of a notebook's cell. A click adds a point to the chosen
    route, or takes it off again. *Compare* runs the search, and then an exact method for at most
    5 seconds.

    Args:
        instance: A `TOP`, an `MTSP` or a name that `toplib.load` knows; "old_town" by default.

    Returns:
        A `toplib.widgets.Panel`, with its `controls`, `view`, `wait`, `save` and `close`, and:

        - `instance`: the instance, with the sliders' values.
        - `routes`: the player's routes, start and end included.
        - `result`: those as a checked `Result`, or None while they break a rule.
        - `best`: the solver's result, after *Compare* or `compare()`.

    Raises:
        ValueError: If the instance has over 300 points or over 12 vehicles.

    Example:
        >>> import toplib
        >>> walk = toplib.TOP([(0, 0), (4, 3), (8, 0)], [0, 20, 0], vehicles=1, tmax=12)
        >>> game = toplib.beat_the_solver(walk)
        >>> game.routes, game.result.objective
        ([[0, 2]], 0.0)
        >>> game.close()
    """
    problem = datasets.load(instance) if isinstance(instance, str) else instance
    if not isinstance(problem, Problem):
        raise ValueError("beat_the_solver needs an instance or its name")
    if problem.vehicles > MOST_VEHICLES or problem.n > MOST_POINTS:
        raise ValueError(
            f"{problem!r} is too large to play by hand: the limits are {MOST_POINTS} points and "
            f"{MOST_VEHICLES} vehicles"
        )
    return Game(problem)


class Game(MapPanel):
    """What `beat_the_solver` returns.

    Attributes:
        instance: The instance, with the values of the sliders.
        result: The player's routes, once they obey every rule; until then None.
        best: The solver's result, once it has been asked for.
    """

    def __init__(self, base: Problem) -> None:
        self.instance = base
        self.result: Result | None = None
        self.best: Result | None = None
        self._sketch = Sketch.of(base)
        self._remark = ""  # on the last click
        self._plans = History(self._empty_plan())  # a plan lists each vehicle's stops
        self._active = 0  # the vehicle that gets the next point
        self._comparing = self._revealing = self._stopped = False
        self.compare_button = self.button("Compare", self.compare)
        self.reveal_button = self.button("", self.reveal)
        self._fields = instance_controls(base)  # kept so that `close` finds them all
        names = ("tmax", "vehicles") if isinstance(base, TOP) else ("vehicles",)
        super().__init__(self._judge, **{name: self._fields[name] for name in names})
        self.compare_button.button_style = "primary"
        self.compare_button.layout.width = self.reveal_button.layout.width = "144px"
        buttons = ipw.HBox([self.compare_button, self.reveal_button])
        self.side.children = buttons, self.text, self.settings, self.toolbar, self.note

    @property
    def routes(self) -> Routes:
        """The player's routes, start and end included."""
        return [self._route(v, stops) for v, stops in enumerate(self._plans.now)]

    def compare(self) -> None:
        """Ask the solver for its objective, and keep its routes hidden."""
        if self._stopped:  # it gets another try
            self.best = None
        self._comparing = True
        self.refresh()

    def reveal(self) -> None:
        """Show the solver's routes under the player's, or hide them again."""
        self._comparing = True
        self._revealing = not self._revealing
        self.refresh()

    def act(self, action: Action) -> None:
        """Pick a point or a vehicle; or undo, redo or start again."""
        self._remark = ""
        match action["do"]:
            case "pick":
                self._pick(action["point"])
            case "vehicle" if 0 <= action["vehicle"] < self.instance.vehicles:
                self._active = action["vehicle"]
            case "reset":
                self._plans.push(self._empty_plan())
                self._active = 0
            case "undo" | "redo" as way:
                before = self._plans.now
                self._plans.step(way)
                changed = (v for v, own in enumerate(self._plans.now) if own != before[v])
                self._active = next(changed, self._active)

    def _pick(self, point: int) -> None:
        """Take a point off its route, or put it on the active one. A start or an end passes on."""
        plan = list(self._plans.now)
        name = self.instance.mention(point)
        if point not in self.instance.customers:
            self._active = (self._active + 1) % len(plan)
            return
        vehicle = next((v for v, own in enumerate(plan) if point in own), self._active)
        adding = point not in plan[vehicle]
        if adding:
            stops = [*plan[vehicle], point]
        else:
            stops = [other for other in plan[vehicle] if other != point]
        why = self._obstacle(vehicle, stops)
        if stops and why:
            self._remark = f"{'With' if adding else 'Without'} {name}, {why}."
            return
        plan[vehicle] = stops
        self._plans.push(plan)
        self._active = vehicle
        if adding:  # a full route hands over to the next that has room
            in_turn = [*range(vehicle, len(plan)), *range(vehicle)]
            self._active = next(filter(self._has_room, in_turn), vehicle)
            if self._active != vehicle:
                self._remark = f"Route {vehicle} is full. On to route {self._active}."

    def _empty_plan(self) -> Routes:
        return [[] for _ in range(self.instance.vehicles)]

    def _route(self, vehicle: int, stops: list[int]) -> list[int]:
        route = [self.instance.start_of(vehicle), *stops]
        end = self.instance.end_of(vehicle)
        return route if end is None else [*route, end]

    def _obstacle(self, vehicle: int, stops: list[int]) -> str:
        """Why a vehicle cannot make these stops, if it cannot."""
        instance = self.instance
        if isinstance(instance, MTSP) and len(stops) > instance.stop_range[1]:
            return f"route {vehicle} would have more than {instance.stop_range[1]} stops"
        route = self._route(vehicle, stops)
        words = fault(instance, route)
        if not words:
            return ""
        length = route_length(instance, route)
        # With all its roads there and all its windows kept, a route can only be too long.
        if isinstance(instance, TOP) and length < math.inf and not _is_late(instance, route):
            words = f"would be {amount(length - instance.tmax)} too long"
        return f"route {vehicle} {words}"

    def _has_room(self, vehicle: int) -> bool:
        """Whether any point could be a vehicle's next."""
        plan = self._plans.now
        free = unvisited(self.instance, plan)
        return not all(self._obstacle(vehicle, [*plan[vehicle], point]) for point in free)

    def arrange(self) -> None:
        """Fit the routes to the sliders, and post the points."""
        super().arrange()
        base = self._sketch.base
        self._changes = {
            key: tidy(value)
            for key, value in _values(self.controls).items()
            if value != getattr(base, key)
        }
        with suppress(ValueError):  # `_judge` meets the same error, and says it
            instance = base.replace(**self._changes)
            if instance != self.instance:
                self._restart(instance)
        self.reveal_button.description = "Hide its routes" if self._revealing else "Show its routes"
        steps = self._plans.possible() | {"reset": any(self._plans.now)}
        stamp = self._post(self._sketch, key=0, game=True, steps=steps)
        self._asked = self.routes, stamp | self._state_of_play()

    def _restart(self, instance: Problem) -> None:
        """A new instance is a new game. As much of the routes is kept as fits."""
        self.instance = instance
        self.best = None
        self._remark = ""
        self._comparing = self._revealing = False
        plan = self._empty_plan()
        for vehicle, stops in enumerate(self._plans.now[: len(plan)]):
            while stops and self._obstacle(vehicle, stops):
                stops = stops[:-1]
            plan[vehicle] = stops
        self._plans = History(plan)
        self._active = min(self._active, len(plan) - 1)

    def _state_of_play(self) -> dict[str, Any]:
        """The routes with what is left of their budgets, and what each next point would cost."""
        instance = self.instance
        routes = self.routes
        vehicle = self._active
        answer = routes_of(self._sketch, instance, routes, range(len(routes)))
        lengths = [route_length(instance, route) for route in routes]
        if isinstance(instance, TOP):
            for row, length in zip(answer["routes"], lengths):
                left = amount(round(max(instance.tmax - length, 0), 9))
                row["words"] = f"{left} of {instance.tmax:g} left"
                row["share"] = 1 - row["share"]
        blocked = []
        for point in unvisited(instance, routes):
            stops = [*self._plans.now[vehicle], point]
            why = self._obstacle(vehicle, stops)
            if why:
                note = f"Does not fit: {why}"
                blocked.append(point)
            else:
                extra = route_length(instance, self._route(vehicle, stops)) - lengths[vehicle]
                note = f"Adds {amount(round(extra, 9))} to route {vehicle}"
            answer["notes"][str(point)] = [note]
        return answer | {
            "active": vehicle,
            "blocked": blocked,
            "closed": instance.terminal is not None,
            "notice": self._remark,
        }

    def _judge(self, job: Job, **_: object) -> View:
        routes, answer = self._asked
        base = self._sketch.base
        instance = base.replace(**self._changes)
        # An idle vehicle of a TOP goes straight to the end, if it can.
        driven = [
            route
            for route in routes
            if stops_of(instance, route)
            or (isinstance(instance, TOP) and not fault(instance, route))
        ]
        self.result, yours = _marked(instance, driven)
        answer = answer | {"status": yours}
        if self._comparing and (self.best is None or self.best.instance != instance):
            self._deliver(answer | {"notice": "The solver is at work."})
            job.progress(0)
            self.map.ghost = {}
            found = _best(instance, job)
            self.best = None if self._stale else found
            self._stopped = job.stop.is_set()
        best = self.best if self._comparing else None
        if best and self._revealing:
            self.map.ghost = ghost_of(self._sketch, best, "Bands: the solver's routes", key=0)
        else:
            self.map.ghost = {}
        advice = _verdict(self.result, best) if best else _task(instance)
        code = f"toplib.check({source_of(base, **self._changes)}, {driven})"
        self._finished = partial(_figure, instance, routes, yours), answer
        return View(None, f"{yours}\n{advice}", code)


def _is_late(top: TOP, route: list[int]) -> bool:
    """Whether a route reaches some point after it closes."""
    return top.windows is not None and any(
        visit.arrival > top.windows[visit.point, 1] + TOLERANCE for visit in schedule(top, route)
    )


def _marked(instance: Problem, routes: Routes) -> tuple[Result | None, str]:
    """The player's routes as a result, if they are one, and how they stand."""
    missing = unvisited(instance, routes)
    if isinstance(instance, MTSP) and missing:
        return None, f"Still to visit: {len(missing)}."
    try:
        result = Result(instance, routes, method="by hand")
    except InvalidSolution as error:
        if isinstance(instance, TOP):
            return None, f"Not finished: {error}."
        return None, "Not finished: a route needs {} to {} stops.".format(*instance.stop_range)
    return result, f"Your {result.measure}: {_number(result)}."


def _best(instance: Problem, job: Job) -> Result:
    """The search's result, or an exact method's if that can say more in a few seconds."""
    found = solve(instance, stop=job.stop)
    if found.status in _PROVEN:
        return found
    for method in PROVERS:
        fits = type(instance) in method.modules and len(instance.customers) <= method.proves_up_to
        if fits and not job.stop.is_set():
            with suppress(Unsupported):
                proof = solve(instance, method.name, time_limit=PROOF_SECONDS, **job._asdict())
                return proof if proof.status in _PROVEN or better(proof, found) else found
    return found


def _task(instance: Problem) -> str:
    if isinstance(instance, TOP):
        goal = f"Collect the greatest score, with no route longer than {instance.tmax:g}."
    else:
        length = "total length" if instance.objective == "minsum" else "longest route"
        goal = f"Visit every point, and keep the {length} short."
    return f"{goal} When you can do no better, press Compare."


def _verdict(yours: Result | None, best: Result) -> str:
    """The comparison. Only a proof lets it speak of the optimum."""
    if not best.routes:
        return f"The solver found no routes. {best.message}"
    value = _number(best)
    if best.status == "optimal":
        words = f"The optimum is {value}: the solver has proved it."
        on_a_tie = "You have matched it, and nobody can do better!"
    else:
        words = f"The solver's best is {value}, but it has no proof that this is the optimum."
        on_a_tie = "You have matched it!"
    if yours is None:
        return words
    behind = lead(best, yours)
    if abs(behind) <= 1e-9 * best.objective:
        return f"{words} {on_a_tie}"
    if behind < 0:
        return f"{words} You have beaten the solver!"
    share = f", or {100 * behind / best.objective:.1f}%" if best.objective else ""
    return f"{words} You are {behind:.4g} behind{share}. Keep trying, or look at its routes."


def _number(result: Result) -> str:
    if isinstance(result.instance, TOP):
        return f"{result.objective:.10g}"
    return amount(result.objective)


def _figure(instance: Problem, routes: Routes, title: str) -> Figure:
    figure, ax = board()
    driven = [route for route in routes if stops_of(instance, route)]
    plot_routes(instance, driven, ax, legend=True).set_title(literal(title))
    return figure
