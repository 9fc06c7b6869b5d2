"""A user's greedy function, as a table of the value of each node after each other.

A value depends on a prize and a distance alone, so each is worked out once, before the search. The
kernels then stay the same for every function, and a bad value is found whatever the seed.
"""

import numbers
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from toplib.core.network import ROUNDING, Network
from toplib.core.validate import Array
from toplib.runtime._pieces import Piece, place_in
from toplib.runtime._snapshot import Snapshot, jit_quietly
from toplib.runtime.run import Run

Greedy = Callable[[float, float], float] | str
UNFINISHED = "The run ended before `greedy` had valued every candidate."

BATCH = 4096  # values between two looks at the clock
GRACE = 0.25  # seconds that the table may take, even if the run is over
REPEATED = 64  # values that are worked out twice, to catch a function that draws them at random


def value_table(
    greedy: Greedy, network: Network, limit: float, run: Run, misfits: bool = False
) -> Array | None:
    """The value of node j as a candidate after node i, or None if the run ends first.

    The function is asked only about the candidates that may fit in `limit`, or also `misfits`.
    """
    piece = Piece("greedy", greedy, ("prize", "distance"))
    lasts, nodes = np.nonzero(_possible_steps(network, limit, misfits))
    prizes = network.prizes[nodes]
    distances = network.instance.distances[network.points[lasts], network.points[nodes]]
    fill = _compile(piece, prizes, distances)

    began = run.seconds
    values = np.empty(len(nodes))
    for start in range(0, len(nodes), BATCH):
        if run.remaining == 0 and run.seconds > began + GRACE:
            return None
        batch = slice(start, start + BATCH)
        values[batch] = _checked_values(piece, fill, prizes[batch], distances[batch])
    _require_repeatable(piece, fill, prizes[:REPEATED], distances[:REPEATED], values[:REPEATED])

    table = np.zeros((network.n, network.n))
    table[lasts, nodes] = values
    return _fit_for_roulette(table)


def _possible_steps(network: Network, limit: float, misfits: bool) -> Array:
    """Whether customer j may be a candidate of a route whose last node is i."""
    travel = network.travel
    arrival = network.from_start[:, None]
    finish = arrival + (travel[:, -1:] if misfits else travel + travel[:, -1])
    possible = np.broadcast_to(finish <= limit * (1 + ROUNDING), travel.shape).copy()
    possible[0] |= misfits
    if not network.instance.all_roads:
        possible &= travel < network.no_road
    np.fill_diagonal(possible, False)
    possible[-1] = False
    possible[:, [0, -1]] = False
    return possible


def _fit_for_roulette(table: Array) -> Array:
    """Values in the same proportions, of which a sum is neither infinite nor 0.

    Scaling by a power of two is exact. A zero becomes too small to be drawn, except among zeros.
    """
    _, exponent = np.frexp(table.max())
    return np.maximum(np.ldexp(table, 1000 - exponent), 1e-280)


@lru_cache(maxsize=128)
def _filler(snapshot: Snapshot) -> Callable[[Array, Array, Array], None]:
    """A compiled loop that fills in a function's values, and ends at a bad one."""
    function = snapshot.function

    def fill(prizes: Array, distances: Array, values: Array) -> None:
        for k in range(len(values)):
            values[k] = function(prizes[k], distances[k])
            if not 0 <= values[k] < np.inf:
                break

    compiled = jit_quietly(fill)
    compiled(np.empty(0), np.empty(0), np.empty(0))
    return compiled


def _compile(piece: Piece, prizes: Array, distances: Array) -> Callable[..., None]:
    """The function's `_filler`. Where it has a bug, Python tells it better than numba does."""
    try:
        return _filler(Snapshot(piece.function))
    except Exception as error:
        reason, place = _reason_of(error)
    if len(prizes):
        _try_in_python(piece, prizes[0], distances[0])
    complaint = (
        f"cannot be compiled by numba: {reason}. It must be a function that uses only numbers, "
        "tuples, NumPy arrays, math, NumPy's functions and other functions of this kind."
    )
    raise piece.error(complaint, place)


def _reason_of(error: Exception) -> tuple[str, str]:
    """The sentence that matters in one of numba's long messages, and the user's line."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    text = re.sub(r"Failed in nopython mode pipeline.*", "", text)
    if call := re.match(r"\s*No implementation of function.*\s+>>> (.*)", text):
        reason = f"it has no {call[1]}"
    else:
        reason = text.strip().partition("\n")[0].rstrip(".:")
    if "File" in text and (found := re.search(r'File "(.+?)", line (\d+)', text)):
        if not found[1].endswith("_greedy.py"):
            return reason[:200], place_in(*found.groups())
    return reason[:200], ""


def _checked_values(piece: Piece, fill: Any, prizes: Array, distances: Array) -> Array:
    """The function's values, or an error about the first that is bad."""
    values = np.full(len(prizes), np.nan)  # so the first NaN shows where an error was raised
    raised = None
    try:
        fill(prizes, distances, values)
    except Exception as error:
        raised = error
    good = np.isfinite(values) & (values >= 0)
    if good.all():
        return values
    k = good.argmin()
    arguments = _arguments(prizes[k], distances[k])
    if raised is not None:
        _try_in_python(piece, prizes[k], distances[k])  # which knows the line
        raise piece.failure(raised, arguments) from raised
    raise piece.error(f"gave {values[k]:g} for {arguments}; a value must be finite and at least 0")


def _try_in_python(piece: Piece, prize: float, distance: float) -> None:
    """Raise an error if the function, as plain Python, fails or gives no number."""
    arguments = _arguments(prize, distance)
    function = getattr(piece.function, "py_func", piece.function)
    try:
        value = function(float(prize), float(distance))
    except Exception as error:
        raise piece.failure(error, arguments) from error
    if not isinstance(value, numbers.Real | np.bool_):
        raise piece.error(f"gave {value!r:.60} for {arguments}; a value must be one real number")


def _require_repeatable(
    piece: Piece, fill: Any, prizes: Array, distances: Array, values: Array
) -> None:
    """Refuse random values: each would be drawn only once, and not from the run's seed."""
    differs = _checked_values(piece, fill, prizes, distances) != values
    if differs.any():
        k = differs.argmax()
        raise piece.error(
            f"gave two values for {_arguments(prizes[k], distances[k])}; it must not be random, "
            "since GRASP makes the draws, by `alpha` and `seed`"
        )


def _arguments(prize: float, distance: float) -> str:
    return f"prize={prize:.15g}, distance={distance:.15g}"
