"""Published best-known values. They serve reports only: no algorithm imports this module."""

from functools import cache
from typing import TYPE_CHECKING, Any

from toplib.core import validate
from toplib.core.problems import MTSP, TOP, Problem
from toplib.core.validate import Array
from toplib.datasets.files import TABLES, table_rows

if TYPE_CHECKING:
    import pandas as pd

_NAMES = ("chao", "dang", "tsplib", "mtsp_minmax", "toptw", "oplib")


def reference_table(name: str) -> "pd.DataFrame":
    """The published best-known values of a set of benchmarks.

    Args:
        name: `"chao"`, `"dang"`, `"tsplib"`, `"mtsp_minmax"`, `"toptw"` or `"oplib"`.

    Returns:
        A DataFrame with the columns `instance` and `best_known`, which for `"tsplib"` is
        `optimal_tour_length`. The others give a `source` too. `"mtsp_minmax"` has a row for each
        number of `salesmen`, and `"toptw"` for each number of `vehicles`.

    Raises:
        ValueError: For another name.

    Example:
        >>> from toplib import datasets
        >>> table = datasets.reference_table("chao").set_index("instance")
        >>> int(table.loc["p5.2.e", "best_known"])
        180
    """
    import pandas as pd

    return pd.read_csv(TABLES / f"best_known_{validate.choice('name', name, _NAMES)}.csv")


def best_known(instance: Problem | str) -> float | None:
    """The published best objective for a benchmark instance.

    Args:
        instance: An instance, or its name. A TSPLIB name gives the optimal tour of one salesman,
            with `rounding="tsplib"`. Values for a min-max mTSP or for time windows depend on the
            fleet, so they need the instance itself.

    Returns:
        The value, or `None` if there is none. An instance that differs from the benchmark in any
        way but its labels has none. OPLib's values are given without the depot's score, which the
        papers count and no objective here does.

    Example:
        >>> import toplib
        >>> toplib.best_known("p5.2.e")
        180.0
        >>> toplib.best_known(toplib.load("p5.2.e", tmax=13)) is None
        True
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


def gap(
    objective: "float | Array | pd.Series", best: "float | Array | pd.Series", maximise: bool = True
) -> Any:
    """How far an objective falls short of the best-known value, in per cent of that value.

    Args:
        objective: A number, or an array or a column of them.
        best: The best-known value, or one for each objective. For 0, the divisor is 1.
        maximise: `True` (default) for scores, and `False` for lengths.

    Returns:
        The gap, or the gaps. One that is negative beats the best-known value.

    Example:
        >>> from toplib import datasets
        >>> datasets.gap(171, 180), datasets.gap(102, 100, maximise=False)
        (5.0, 2.0)
    """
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
