"""Published best-known values. They serve reports only: no algorithm imports this module."""

from functools import cache
from typing import TYPE_CHECKING, Any

from toplib.core import validate
from toplib.core.problems import MTSP, TOP, Problem
from toplib.datasets.files import TABLES, table_rows

if TYPE_CHECKING:
    import pandas as pd

_NAMES = ("chao", "dang", "tsplib", "mtsp_minmax", "toptw", "oplib")


def reference_table(name: str) -> "pd.DataFrame":
    """Best-known values of "chao", "dang", "tsplib", "mtsp_minmax", "toptw", "oplib"."""
    import pandas as pd

    return pd.read_csv(TABLES / f"best_known_{validate.choice('name', name, _NAMES)}.csv")


def best_known(instance: Problem | str) -> float | None:
    """The published best objective for a benchmark instance, or None.

    An instance that differs from the benchmark in any way but its labels has none. OPLib's
    values are given without the depot's score, which the papers count and no objective here does.
    """
    from toplib.datasets import available, load

    if isinstance(instance, str):
        return _values().get((instance, None))
    if not available(instance.name):
        return None

    original = load(instance.name)
    for_this_fleet = _values().get((instance.name, instance.vehicles))
    if isinstance(instance, TOP):
        if original.windows is not None:  # its file leaves the fleet open
            same = instance == original.replace(vehicles=instance.vehicles)
            return for_this_fleet if same else None
        return best_known(instance.name) if instance == original else None
    if not isinstance(original, MTSP) or original.n != instance.n:
        return None
    if instance == original.replace(vehicles=instance.vehicles, objective="minmax"):
        return for_this_fleet
    plain_tsp = [original.replace(vehicles=1, rounding="tsplib")]
    if original.matrix is not None or original.metric in ("att", "geo"):  # whole without rounding
        plain_tsp.append(original)
    return best_known(instance.name) if instance in plain_tsp else None


def gap(objective: Any, best: Any, maximise: bool = True) -> Any:
    """How far objectives fall short of best-known values, in per cent. Works on columns too."""
    shortfall = best - objective if maximise else objective - best
    divisor = best + (best == 0)  # 1 in place of 0, in the one form that numbers and columns share
    return 100 * shortfall / divisor


@cache
def _values() -> dict[tuple[str, int | None], float]:
    """Each value by its instance and its fleet, which is None where a table has no such column."""
    values = {}
    for name in _NAMES:
        for row in table_rows(f"best_known_{name}"):
            fleet = row.get("salesmen", row.get("vehicles"))
            value = row.get("best_known") or row["optimal_tour_length"]
            values[row["instance"], int(fleet) if fleet else None] = float(value)
    return values
