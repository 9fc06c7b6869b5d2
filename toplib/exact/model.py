"""A linear model on a network, in highspy's own algebra, with cuts that are added when violated."""

import math
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from highspy.highs import highs_var

from toplib.core import validate
from toplib.core.network import Network
from toplib.core.problems import TOP
from toplib.core.validate import Array, Routes
from toplib.exact.highs import (
    INFEASIBLE,
    OPTIMAL,
    GaveUp,
    NoSolution,
    check_time,
    new_highs,
    run_in_thread,
)
from toplib.formats.text import write_atomically
from toplib.runtime.run import Run

MOST_VARIABLES = 400_000
total = highspy.Highs.qsum  # Σ


class Model:
    """An integer programme for one instance, as `toplib.formulate` returns it.

    Ask it for its `size()`, the bound of its LP relaxation (`lp_bound()`) and that LP's solution
    (`lp_arcs()`), or `write(path)` it for another solver. To solve it, call `toplib.solve` with
    `method="mip"`. Constraints that are too many to list are added as cuts when they are violated.

    Variables are indexed by nodes. Node 0 is the start, the last node is the end, and node `i` is
    the instance's point `model.network.points[i]`. A customer out of reach has no node.

    Args:
        network: The instance's nodes and travel times. `toplib.formulate` supplies all three.
        run: The seed and the time limit for building and solving.
        directed: Whether a variable is an arc (the default), or an edge for both directions.

    Attributes:
        arcs: The variable of each (tail, head, layer). A layer is a vehicle or a time.
        rows: The number of constraints, by the name of their equation.
        lp_values: The optimum of each LP solved so far: one for each round of cuts.
        values: The last LP solution. A variable's value is `values[variable.index]`.
        separate: A function that adds the cuts that a vector of values violates.
        decode: A function from whole values to routes of nodes. By default it follows `arcs`.

    Example:
        >>> import toplib
        >>> top = toplib.TOP([(0, 0), (1, 1), (2, -1), (3, 0)], [0, 5, 6, 0], vehicles=1, tmax=4)
        >>> model = toplib.formulate(top, "compact")
        >>> model.size()["variables"], round(model.lp_bound(), 2)
        (9, 6.0)
    """

    def __init__(self, network: Network, run: Run, directed: bool = True) -> None:
        self.network = network
        self.run = run
        self.directed = directed
        self.maximise = isinstance(network.instance, TOP)
        self.highs = new_highs()
        if self.maximise:
            self.highs.setMaximize()
        self.scale = unit_for(network.prizes.max())  # HiGHS's objective is ours times this

        # What a builder fills in, beside its variables and constraints.
        self.arcs: dict[tuple[int, int, int], highs_var] = {}
        self.separate: Callable[[Array], None] = lambda _: None
        self.decode: Callable[[Array], Routes] = self._follow_arcs
        self.column_routes: Routes = []  # if variables stand for routes, those routes
        self.rounding = "none"  # or "down" or "up", if the model's times are not the true ones
        self.layers = 1  # vehicles with variables of their own
        self.takes_start = False  # whether `encode` applies

        self.integer: list[bool] = []  # by variable
        self.rows: Counter[str] = Counter()
        self.nonzeros = 0
        self.values = np.zeros(0)
        self.lp_values: list[float] = []

    def variables(
        self,
        name: str,
        objective: Mapping[Any, float],
        low: float = 0,
        high: Callable[[Any], float] | float = 1,
        integer: bool = True,
    ) -> dict[Any, highs_var]:
        """Add a family of variables.

        Args:
            name: Their letter. In a file, the variable of "x" with key (1, 2) is `x_1_2`.
            objective: For each new variable, its key and its coefficient in the objective.
            low: Their lower bound; 0 by default.
            high: Their upper bound, or a function from a key to one; 1 by default.
            integer: Whether they must be whole, as by default.

        Returns:
            The variables by key. They can be added, scaled and compared to make constraints.

        Raises:
            ValueError: If the model would have over 400,000 variables.

        Example:
            >>> import toplib
            >>> model = toplib.formulate(toplib.load("old_town"), "arc")
            >>> list(model.variables("bonus", {1: 5.0, 2: 3.0}))
            [1, 2]
        """
        if len(self.integer) + len(objective) > MOST_VARIABLES:
            raise GaveUp(f"The model has over {MOST_VARIABLES:,} variables.")
        created = {}
        for count, (key, gain) in enumerate(objective.items()):
            indices = key if isinstance(key, tuple) else [key]
            label = "_".join(map(str, [name, *indices]))
            most = high(key) if callable(high) else high
            created[key] = self.highs.addVariable(low, most, float(gain) * self.scale, name=label)
            if count % 2000 == 0:
                check_time(self.run)
        self.integer += [integer] * len(objective)
        return created

    def require(self, equation: str, constraints: Iterable[Any]) -> None:
        """Add a family of constraints.

        Args:
            equation: Their name, under which `rows` counts them and a file lists them.
            constraints: Comparisons of linear expressions in the model's variables.

        Example:
            >>> import toplib
            >>> model = toplib.formulate(toplib.load("old_town"), "arc")
            >>> bonus = model.variables("bonus", {1: 5.0, 2: 3.0})
            >>> model.require("either", [bonus[1] + bonus[2] <= 1])
            >>> model.rows["either"]
            1
        """
        for constraint in constraints:
            self.rows[equation] += 1
            name = f"c{equation}_{self.rows[equation]}".replace("-", "_").replace(" ", "_")
            self.highs.addConstr(constraint, name)
            self.nonzeros += len(constraint.idxs)
            check_time(self.run)

    def size(self) -> dict[str, int]:
        """How large the model is, with the cuts that have been added so far.

        Returns:
            The numbers of "variables", "constraints" and "nonzeros".

        Example:
            >>> import toplib
            >>> top = toplib.TOP([(0, 0), (1, 1), (2, -1), (3, 0)], [0, 5, 6, 0], 1, tmax=4)
            >>> toplib.formulate(top, "compact").size()
            {'variables': 9, 'constraints': 9, 'nonzeros': 21}
        """
        return {
            "variables": len(self.integer),
            "constraints": self.rows.total(),
            "nonzeros": self.nonzeros,
        }

    def lp_bound(self, cuts: bool = True) -> float:
        """Solve the LP relaxation, in which variables need not be whole.

        Args:
            cuts: Whether to add violated cuts and solve again until there are none, as by default.
                The cuts stay in the model.

        Returns:
            The LP's optimum: a score that no TOP solution exceeds, or a length that no mTSP
            solution undercuts. With `round_times="up"` it is no bound.

        Raises:
            ValueError: If no routes obey all the rules, or HiGHS cannot solve the LP.

        Example:
            >>> import toplib
            >>> top = toplib.TOP([(0, 0), (1, 1), (2, -1), (3, 0)], [0, 5, 6, 0], 1, tmax=4)
            >>> round(toplib.formulate(top, "compact").lp_bound(), 2)
            6.0
        """
        while self.integer:
            check_time(self.run)
            returned = run_in_thread(self.highs, self.run)
            if not returned or self.highs.getModelStatus() != OPTIMAL:
                check_time(self.run)
                if self.highs.getModelStatus() == INFEASIBLE:
                    raise NoSolution("No routes obey all the rules.")
                raise GaveUp(f"HiGHS did not solve the LP: {self.highs.getModelStatus().name}.")
            self.values = np.array(self.highs.getSolution().col_value)
            self.lp_values.append(self.highs.getObjectiveValue() / self.scale)
            if not cuts or not self.cut_off(self.values):
                return self.bound
        return 0.0  # there is no variable

    def cut_off(self, values: Array) -> bool:
        """Add the cuts that a solution violates: one round of what `lp_bound` repeats.

        Args:
            values: A value for each variable, such as `model.values` after `lp_bound(cuts=False)`.

        Returns:
            Whether any cut was added.

        Example:
            >>> import toplib
            >>> top = toplib.TOP([(0, 0), (1, 1), (2, -1), (3, 0)], [0, 5, 6, 0], 1, tmax=4)
            >>> model = toplib.formulate(top, "compact")
            >>> bound = model.lp_bound(cuts=False)
            >>> model.cut_off(model.values)  # this formulation needs no cuts
            False
        """
        before = self.rows.total()
        self.separate(values)
        return self.rows.total() > before

    def flow(self, values: Array, layer: int | None = None) -> Array:
        """How much a solution drives from each node to each other.

        Args:
            values: A value for each variable, such as `model.values` after `lp_bound()`.
            layer: A vehicle, or in "time_indexed" a time of departure. By default, all together.

        Returns:
            A square matrix, indexed by [tail, head]. Node 0 starts and the last node ends.

        Example:
            >>> import toplib
            >>> top = toplib.TOP([(0, 0), (1, 1), (2, -1), (3, 0)], [0, 5, 6, 0], 1, tmax=4)
            >>> model = toplib.formulate(top, "compact")
            >>> bound = model.lp_bound()
            >>> model.flow(model.values)[0].round(2).tolist()
            [0.0, 0.0, 1.0, 0.0]
        """
        flow = np.zeros((self.network.n, self.network.n))
        for (i, j, k), variable in self.arcs.items():
            if layer in (None, k):
                flow[i, j] += values[variable.index]
        for route, value in zip(self.column_routes, values):
            flow[route[:-1], route[1:]] += value
        return flow

    def lp_arcs(self) -> dict[tuple[int, int], float]:
        """The last solution of the LP relaxation, which is solved first if it has not been.

        Returns:
            For each pair of the instance's points that is used, how much is driven between them.

        Example:
            >>> import toplib
            >>> top = toplib.TOP([(0, 0), (1, 1), (2, -1), (3, 0)], [0, 5, 6, 0], 1, tmax=4)
            >>> toplib.formulate(top, "compact").lp_arcs()
            {(0, 2): 1.0, (2, 3): 1.0}
        """
        if not self.lp_values:
            self.lp_bound()
        return self.network.weighted_arcs(self.flow(self.values))

    def _follow_arcs(self, values: Array) -> Routes:
        flow = np.rint(self.flow(values))
        return follow(flow if self.directed else flow + flow.T, self.directed)

    def _arcs_of(self, route: list[int]) -> Iterator[tuple[int, int]]:
        """The pairs of nodes under which `arcs` holds a route's legs."""
        for leg in pairwise(route):
            yield leg if self.directed else (min(leg), max(leg))

    def encode(self, routes: Routes) -> dict[int, float]:
        """Routes as values of the arc variables, for a solver to start from.

        Args:
            routes: Lists of nodes, each from node 0 to the last node.

        Returns:
            Each arc variable's value, by its index; or nothing if a leg has no variable.

        Example:
            >>> import toplib
            >>> top = toplib.TOP([(0, 0), (1, 1), (2, -1), (3, 0)], [0, 5, 6, 0], 1, tmax=4)
            >>> model = toplib.formulate(top, "compact")
            >>> model.encode([[0, 2, 3]])[model.arcs[0, 2, 0].index]
            1.0
        """
        values = {variable.index: 0.0 for variable in self.arcs.values()}
        if self.maximise:  # an unused vehicle drives straight to the end
            routes = routes + [[0, self.network.n - 1]] * (self.layers - len(routes))
        elif not self.directed:  # node 0 is both ends
            routes = [[*route[:-1], 0] for route in routes]
        for k, route in enumerate(routes):
            for i, j in self._arcs_of(route):
                variable = self.arcs.get((i, j, k % self.layers))
                if variable is None:
                    return {}
                values[variable.index] += 1
        return values

    def integer_copy(self, **options: bool | float | str) -> highspy.Highs:
        """The model with its variables made whole, and the cuts added so far, in a new solver.

        Args:
            **options: Options of HiGHS, such as `mip_rel_gap=0.01`.

        Returns:
            A silent `highspy.Highs`, ready to `run()`. Its objective is ours times `model.scale`.

        Example:
            >>> import toplib
            >>> top = toplib.TOP([(0, 0), (1, 1), (2, -1), (3, 0)], [0, 5, 6, 0], 1, tmax=4)
            >>> model = toplib.formulate(top, "compact")
            >>> model.integer_copy(mip_rel_gap=0.01).getNumCol()
            9
        """
        lp = self.highs.getLp()
        kinds = highspy.HighsVarType
        lp.integrality_ = [kinds.kInteger if whole else kinds.kContinuous for whole in self.integer]
        highs = new_highs(**options)
        highs.passModel(lp)
        return highs

    def write(self, path: str | PathLike[str]) -> None:
        """Write the integer programme to a file that other solvers read.

        The file holds only the cuts that have been added so far, so of the flow models only
        "compact" is complete on its own.

        Args:
            path: The file, whose name must end in `.lp` or `.mps`. One that exists is replaced.

        Raises:
            ValueError: If the name has another suffix.

        Example:
            >>> import pathlib, tempfile, toplib
            >>> model = toplib.formulate(toplib.load("old_town").replace(tmax=4), "compact")
            >>> with tempfile.TemporaryDirectory() as folder:
            ...     path = pathlib.Path(folder, "town.lp")
            ...     model.write(path)
            ...     print(path.exists())
            True
        """
        suffix = validate.choice("a model's suffix", Path(path).suffix.lower(), (".lp", ".mps"))
        with tempfile.TemporaryDirectory() as folder:
            draft = Path(folder) / f"model{suffix}"
            highs = self.integer_copy()
            costs = np.array(highs.getLp().col_cost_) / self.scale
            highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
            highs.writeModel(str(draft))
            write_atomically(path, draft.read_bytes())

    @property
    def bound(self) -> float:
        """The optimum of the last LP. Before any, it is infinite for a TOP and 0 for an mTSP."""
        if self.lp_values:
            return self.lp_values[-1]
        return math.inf if self.maximise else 0.0

    def __repr__(self) -> str:
        counts = ", ".join(f"({name}) × {count}" for name, count in self.rows.items())
        return f"Model({len(self.integer)} variables; constraints {counts})"


def unit_for(size: float, least: float = 4.0) -> float:
    """A factor that brings numbers of this size to where HiGHS's absolute tolerances suit them.

    It is 1 for ordinary sizes, and else a power of two, which changes no digit.
    """
    if size == 0 or least <= size <= 2**20:
        return 1.0
    return 2.0 ** (14 - math.frexp(size)[1])


def follow(flow: Array, directed: bool = True) -> Routes:
    """The routes in a matrix of whole flows, which is used up. Undirected ones may close at 0."""
    end = len(flow) - 1
    routes = []
    while flow[0, :end].max() > 0:
        route: list[int] = []
        i = 0
        while not route or i not in (0, end):
            route.append(i)
            j = int(flow[i].argmax())
            flow[i, j] -= 1
            if not directed:
                flow[j, i] -= 1
            i = j
        routes.append([*route, end])
    return routes
