"""The restricted master problem (Viana, 2-48 to 2-52): an LP over the routes known so far."""

from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from toplib.core.network import Network
from toplib.core.validate import Array, Routes
from toplib.exact.highs import new_highs, run_small_lp
from toplib.runtime.run import Run
from toplib.top.bcp.rows import Prices, Row, as_paths

PRIMAL_SIMPLEX = 4  # new columns leave the last basis feasible


class Master:
    """Row 0 counts the vehicles, row v the visits to customer v, and then come `rows`.

    With `refunds`, a customer may be visited twice if the prize is paid back. That keeps each dual
    under its prize, and the bound stays valid. The tree does not ask for it, as it saves no time.
    """

    def __init__(
        self, network: Network, rows: list[Row], forced: Collection[int], refunds: bool = False
    ) -> None:
        self.network = network
        self.rows = rows
        self.end = network.n - 1
        self.scale = float(network.prizes.max()) or 1.0  # HiGHS's tolerances are absolute
        self.low = np.array([-np.inf] * self.end + [row.low for row in rows])
        self.high = np.array(
            [network.instance.vehicles] + [1.0] * (self.end - 1) + [row.high for row in rows]
        )
        self.low[list(forced)] = 1
        self.highs = new_highs(
            presolve="off", simplex_strategy=PRIMAL_SIMPLEX, dual_feasibility_tolerance=1e-9
        )
        self._thread = ThreadPoolExecutor(1)  # it ends when this master is dropped
        self.highs.addRows(len(self.low), self.low, self.high, 0, [], [], [])
        # Artificial columns meet the lower bounds at a high cost, so the LP is always feasible.
        unit = np.eye(len(self.low))
        artificials = unit[self.low > 0]
        self.artificials = len(artificials)
        self.fine = float(network.prizes.sum())
        self._add_columns(np.full(self.artificials, -self.fine), artificials)
        if refunds:
            self._add_columns(-network.prizes[1:-1], -unit[1 : self.end])
        self.first_route = self.highs.getNumCol()
        self.routes: Routes = []
        self._known: set[tuple[int, ...]] = set()
        self.value = 0.0
        self.duals = np.zeros(len(self.low))
        self.weights = np.zeros(0)
        self.add([[0, self.end]])

    def _add_columns(self, profits: Array, columns: Array) -> None:
        """Hand columns, one in each row of `columns`, to HiGHS in its sparse form. It minimises."""
        count = len(profits)
        which, rows = np.nonzero(columns)
        self.highs.addCols(
            count,
            -profits / self.scale,
            np.zeros(count),
            np.full(count, np.inf),
            len(rows),
            np.searchsorted(which, np.arange(count)).astype(np.int32),  # where each column starts
            rows.astype(np.int32),
            columns[which, rows],
        )

    def add(self, routes: Routes, improving: bool = False) -> int:
        """Add routes that are new and, if asked, have a positive reduced profit; count them."""
        routes = [list(key) for key in dict.fromkeys(map(tuple, routes)) if key not in self._known]
        if not routes:
            return 0
        paths = as_paths(routes, self.end)
        visits = np.zeros((len(paths), self.end + 1))
        np.add.at(visits, (np.arange(len(paths))[:, None], paths), 1)
        columns = np.column_stack([visits[:, :-1], *(row.coefficients(paths) for row in self.rows)])
        profits = visits @ self.network.prizes
        least = 1e-8 * self.scale if improving else -np.inf
        wanted = profits - columns @ self.duals > least
        self._add_columns(profits[wanted], columns[wanted])
        added = [routes[k] for k in np.flatnonzero(wanted)]
        self.routes += added
        self._known.update(map(tuple, added))
        return len(added)

    def solve(self, run: Run) -> None:
        """Set `value`, `duals`, `weights`, `losses` (reduced costs) and `shortfall`."""
        run_small_lp(self.highs, run, self._thread)
        solution = self.highs.getSolution()
        self.value = -self.scale * self.highs.getObjectiveValue()
        duals = -self.scale * np.array(solution.row_dual)
        sides = np.where(duals > 0, self.high, self.low)
        self.duals = np.where(np.isfinite(sides), duals, 0.0)  # a wrong sign is only noise
        values = np.array(solution.col_value)
        self.weights = values[self.first_route :]
        self.shortfall = values[: self.artificials].sum()
        self.losses = np.array(solution.col_dual)[self.first_route :]

    def raise_fine(self) -> None:
        """Make the artificial columns ten times dearer."""
        self.fine *= 10
        for column in range(self.artificials):
            self.highs.changeColCost(column, self.fine / self.scale)

    def prices(self, duals: Array) -> Prices:
        """What pricing sees. A customer's reduced prize is split between its two arcs."""
        half = (self.network.prizes - np.r_[0, duals[1 : self.end], 0]) / 2
        prices = Prices(half[:, None] + half)
        for row, dual in zip(self.rows, duals[self.end :].tolist()):
            if dual:
                row.charge(prices, dual)
        return prices

    def lagrangian(self, duals: Array, best_route: float) -> float:
        """The bound from any duals, given the greatest value of any route at their prices."""
        sides = np.where(duals > 0, self.high, np.where(duals < 0, self.low, 0.0))
        return float(duals[1:] @ sides[1:] + self.high[0] * max(best_route, 0.0))

    def support(self) -> tuple[Routes, Array]:
        """The routes in the LP solution, and their weights."""
        used = np.flatnonzero(self.weights > 1e-7)
        return [self.routes[k] for k in used], self.weights[used]

    def flow(self) -> Array:
        """The LP solution on the arcs, without that of unused vehicles."""
        routes, weights = self.support()
        paths = as_paths(routes, self.end)
        flow = np.zeros(self.network.travel.shape)
        np.add.at(flow, (paths[:, :-1], paths[:, 1:]), weights[:, None])
        flow[[0, -1], -1] = 0
        return flow

    def promising(self, most: int) -> Routes:
        """The routes of the LP solution, then those nearest to entering it."""
        order = np.lexsort((self.losses, self.weights <= 1e-9))
        return [self.routes[k] for k in order[:most]]

    def binding(self) -> list[Row]:
        """The rows with a dual."""
        return [
            row
            for row, dual in zip(self.rows, self.duals[self.end :])
            if abs(dual) > 1e-11 * self.scale
        ]
