"""Beat the solver: click routes together, and compare them with the best that can be done."""

from contextlib import suppress
from functools import partial
from typing import Any

import ipywidgets as ipw
from matplotlib.figure import Figure

from toplib import datasets
from toplib.core.checker import InvalidSolution, fault, route_length
from toplib.core.problems import MTSP, TOP, Problem
from toplib.core.result import Result
from toplib.core.validate import Routes
from toplib.plots import board, literal, plot_routes
from toplib.runtime.features import Unsupported
from toplib.solver import methods_for, solve
from toplib.widgets.browser import amount, ghost_of, layer_of, routes_of
from toplib.widgets.code_line import source_of
from toplib.widgets.map_panel import MapPanel
from toplib.widgets.panel import Job, View
from toplib.widgets.parameters import instance_controls, tidy
from toplib.widgets.previews import better
from toplib.widgets.sketch import Action, Sketch

MOST_VEHICLES, MOST_POINTS = 12, 300  # that anybody would click through
LISTABLE = 15  # customers for which backtracking is the quickest proof
PROOF_SECONDS = 5


def beat_the_solver(instance: Problem | str = "old_town") -> "Game":
    """A map on which to click routes together, and then compare them with the solver's."""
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
        self._sketch, self._remark = Sketch.of(base), ""
        self._steps: list[Routes] = [[[] for _ in range(base.vehicles)]]  # each vehicle's stops
        self._at = self._active = 0
        self._comparing = self._revealing = self._stopped = False
        self.compare_button = self.button("Compare", self.compare)
        self.reveal_button = self.button("", self.reveal)
        self._fields = controls = instance_controls(base)  # kept so that `close` finds them all
        names = ("tmax", "vehicles") if isinstance(base, TOP) else ("vehicles",)
        super().__init__(self._judge, **{name: controls[name] for name in names})
        self.compare_button.button_style = "primary"
        self.compare_button.layout.width = self.reveal_button.layout.width = "144px"
        buttons = ipw.HBox([self.compare_button, self.reveal_button])
        self.side.children = buttons, self.text, self.settings, self.toolbar, self.note

    @property
    def routes(self) -> Routes:
        """The player's routes, start and end included."""
        return [self._route(v, stops) for v, stops in enumerate(self._steps[self._at])]

    def compare(self) -> None:
        """Ask the solver for its objective, and keep its routes hidden."""
        if self._stopped:  # it gets another try
            self.best = None
        self._comparing = True
        self.refresh()

    def reveal(self) -> None:
        """Show the solver's routes under the player's, or hide them again."""
        self._comparing, self._revealing = True, not self._revealing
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
                self._push([[] for _ in range(self.instance.vehicles)])
                self._active = 0
            case "undo" | "redo":
                before, step = self._steps[self._at], 1 if action["do"] == "redo" else -1
                self._at = min(max(self._at + step, 0), len(self._steps) - 1)
                changed = (v for v, own in enumerate(self._steps[self._at]) if own != before[v])
                self._active = next(changed, self._active)

    def _pick(self, point: int) -> None:
        """Take a point off its route, or put it on the active one. A start or an end passes on."""
        plan, name = [list(own) for own in self._steps[self._at]], self.instance.mention(point)
        if point not in self.instance.customers:
            self._active = (self._active + 1) % len(plan)
            return
        owner = next((v for v, own in enumerate(plan) if point in own), None)
        vehicle = self._active if owner is None else owner
        plan[vehicle] = [p for p in plan[vehicle] if p != point] + [point] * (owner is None)
        if plan[vehicle] and (why := self._obstacle(vehicle, plan[vehicle])):
            self._remark = f"{'With' if owner is None else 'Without'} {name}, {why}."
            return
        self._push(plan)
        self._active = vehicle
        others = [(vehicle + k) % len(plan) for k in range(len(plan))]
        if owner is None and not self._choices(vehicle):
            self._active = next((v for v in others if self._choices(v)), vehicle)
            if self._active != vehicle:
                self._remark = f"Route {vehicle} is full. On to route {self._active}."

    def _push(self, plan: Routes) -> None:
        self._at += 1
        self._steps[self._at :] = [plan]

    def _route(self, vehicle: int, stops: list[int]) -> list[int]:
        end = self.instance.end_of(vehicle)
        return [self.instance.start_of(vehicle), *stops, *([] if end is None else [end])]

    def _obstacle(self, vehicle: int, stops: list[int]) -> str:
        """Why a vehicle cannot make these stops, if it cannot."""
        instance, route = self.instance, self._route(vehicle, stops)
        if isinstance(instance, MTSP) and len(stops) > instance.stop_range[1]:
            return f"route {vehicle} would have more than {instance.stop_range[1]} stops"
        words = fault(instance, route)
        if isinstance(instance, TOP) and words.startswith("has length"):
            length = route_length(instance, route)
            return f"route {vehicle} would be {amount(length - instance.tmax)} too long"
        return words and f"route {vehicle} {words}"

    def _unvisited(self) -> list[int]:
        return sorted(set(self.instance.customers.tolist()).difference(*self._steps[self._at]))

    def _choices(self, vehicle: int) -> list[int]:
        """The points that could be a vehicle's next."""
        own = self._steps[self._at][vehicle]
        return [point for point in self._unvisited() if not self._obstacle(vehicle, [*own, point])]

    def arrange(self) -> None:
        """Fit the routes to the sliders, and post the points."""
        super().arrange()
        base = self._sketch.base
        values = {key: control.value for key, control in self.controls.items()}
        self._changes = {k: tidy(v) for k, v in values.items() if v != getattr(base, k)}
        with suppress(ValueError):  # `_judge` meets the same error, and says it
            if (instance := base.replace(**self._changes)) != self.instance:
                self._restart(instance)
        self.reveal_button.description = f"{'Hide' if self._revealing else 'Show'} its routes"
        steps = {"undo": self._at > 0, "redo": self._at < len(self._steps) - 1}
        steps |= {"reset": any(self._steps[self._at])}
        stamp = self._post(layer_of(self._sketch) | {"key": 0, "game": True, "steps": steps})
        self._asked = self.routes, stamp | self._board()

    def _restart(self, instance: Problem) -> None:
        """A new instance is a new game. As much of the routes is kept as fits."""
        old = [*self._steps[self._at], *([] for _ in range(instance.vehicles))]
        self.instance, self.best, self._remark = instance, None, ""
        self._comparing = self._revealing = False
        plan = [list(own) for own in old[: instance.vehicles]]
        for vehicle, own in enumerate(plan):
            while own and self._obstacle(vehicle, own):
                own.pop()
        self._steps, self._at, self._active = [plan], 0, min(self._active, len(plan) - 1)

    def _board(self) -> dict[str, Any]:
        """The routes with what is left of their budgets, and what each next point would cost."""
        instance, routes, vehicle = self.instance, self.routes, self._active
        answer = routes_of(self._sketch, instance, routes, range(len(routes)))
        lengths = [route_length(instance, route) for route in routes]
        if isinstance(instance, TOP):
            for row, length in zip(answer["routes"], lengths):
                left = amount(round(max(instance.tmax - length, 0), 9))
                row |= {"words": f"{left} of {instance.tmax:g} left", "share": 1 - row["share"]}
        own, blocked = self._steps[self._at][vehicle], []
        for point in self._unvisited():
            extra = route_length(instance, self._route(vehicle, [*own, point])) - lengths[vehicle]
            note = f"Adds {amount(round(extra, 9))} to route {vehicle}"
            if why := self._obstacle(vehicle, [*own, point]):
                note = f"Does not fit: {why}"
                blocked.append(point)
            answer["notes"][str(point)] = [note]
        closed = instance.terminal is not None
        about = {"active": vehicle, "blocked": blocked, "closed": closed, "notice": self._remark}
        return answer | about

    def _judge(self, job: Job, **_: Any) -> View:
        (routes, answer), instance = self._asked, self._sketch.base.replace(**self._changes)
        ends = 1 + (instance.terminal is not None)
        driven = [r for r in routes if len(r) > ends or not fault(instance, r)]
        driven = [r for r in driven if len(r) > ends or isinstance(instance, TOP)]
        self.result, yours = _marked(instance, driven)
        answer = answer | {"status": yours}
        if self._comparing and (self.best is None or self.best.instance != instance):
            self._deliver(answer | {"notice": "The solver is at work."})
            job.progress(0)
            self.map.ghost = {}
            found = _best(instance, job)
            self.best, self._stopped = None if self._stale else found, job.stop.is_set()
        best = self.best if self._comparing else None
        ghost = (
            ghost_of(self._sketch, best, "Bands: the solver's routes")
            if best and self._revealing
            else {}
        )
        self.map.ghost = ghost and ghost | {"key": 0}
        lines = [yours, _verdict(self.result, best) if best else _task(instance)]
        source = source_of(self._sketch.base, self._changes, {})
        view = View(None, "\n".join(lines), f"toplib.check({source}, {driven})")
        return self._finish(view, partial(_figure, instance, routes, yours), answer)


def _marked(instance: Problem, routes: Routes) -> tuple[Result | None, str]:
    """The player's routes as a result, if they are one, and how they stand."""
    missing = set(instance.customers.tolist()).difference(*routes)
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
    exact = ["backtracking"] * (len(instance.customers) <= LISTABLE) + ["bcp", "mip"]
    for method in exact if found.status not in ("optimal", "infeasible") else ():
        if method in methods_for(instance) and not job.stop.is_set():
            with suppress(Unsupported):
                proof = solve(instance, method, time_limit=PROOF_SECONDS, **job._asdict())
                proven = proof.status in ("optimal", "infeasible")
                return proof if proven or better(proof, found) else found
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
    proven = best.status == "optimal"
    words = f"The solver's best is {_number(best)}, but it has no proof that this is the optimum."
    words = f"The optimum is {_number(best)}: the solver has proved it." if proven else words
    if yours is None:
        return words
    behind = (best.objective - yours.objective) * (1 if isinstance(best.instance, TOP) else -1)
    if abs(behind) <= 1e-9 * best.objective:
        return f"{words} You have matched it{', and nobody can do better' * proven}!"
    if behind < 0:
        return f"{words} You have beaten the solver!"
    share = f", or {100 * behind / best.objective:.1f}%" if best.objective else ""
    return f"{words} You are {behind:.4g} behind{share}. Keep trying, or look at its routes."


def _number(result: Result) -> str:
    is_top = isinstance(result.instance, TOP)
    return f"{result.objective:.10g}" if is_top else amount(result.objective)


def _figure(instance: Problem, routes: Routes, title: str) -> Figure:
    figure, ax = board()
    driven = [route for route in routes if len(route) > 1 + (instance.terminal is not None)]
    plot_routes(instance, driven, ax, legend=True).set_title(literal(title))
    return figure
