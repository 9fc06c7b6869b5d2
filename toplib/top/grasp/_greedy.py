"""A user's greedy function, as a table of the value of each node after each other.

A value depends on a prize and a distance alone, so each is worked out once, before the search. The
kernels then stay the same for every function, and a bad value is found whatever the seed.
"""

import numbers
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from toplib.core.network import ROUNDING, Network
from toplib.core.validate import Array
from toplib.runtime._pieces import Piece
from toplib.runtime._snapshot import Snapshot, jit_quietly, why_not_compiled
from toplib.runtime.run import Run

Greedy = Callable[[float, float], float] | str
UNFINISHED = "The run ended before `greedy` had valued every candidate."

BATCH = 8192  # values between two looks at the clock
GRACE = 0.25  # seconds that the table may take, even if the run is over
REPEATED = 64  # values that are worked out twice, to catch a function that draws them at random


def value_table(
    greedy: Greedy, network: Network, limit: float, run: Run, misfits: bool = False
) -> Array | None:
    """The value of node j as a candidate after node i, or None if the run ends first.

    The function is asked only about the candidates that may fit in `limit`, or also `misfits`.
    """
    piece = Piece("greedy", greedy, ("prize", "distance"))
    possible = _possible_steps(network, limit, misfits)
    prizes = np.broadcast_to(network.prizes, possible.shape)[possible]
    distances = _distances(network)[possible]
    fill = _compile(piece, prizes, distances)

    began = run.seconds
    values = np.empty(len(prizes))
    for start in range(0, len(prizes), BATCH):
        if run.remaining == 0 and run.seconds > began + GRACE:
            return None
        batch = slice(start, start + BATCH)
        values[batch] = _checked_values(piece, fill, prizes[batch], distances[batch])
    _require_repeatable(piece, fill, prizes[:REPEATED], distances[:REPEATED], values[:REPEATED])

    table = np.zeros((network.n, network.n))
    table[possible] = values
    _fit_for_roulette(table)
    return table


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


def _distances(network: Network) -> Array:
    """The distances between nodes, without the speed and the service that travel times hold."""
    top = network.instance
    if top.speed is None and top.service_times is None:
        return network.travel
    return top.distances[network.points][:, network.points]


def _fit_for_roulette(table: Array) -> None:
    """Scale values in place, so that no sum of them is infinite or 0.

    Scaling by a power of two is exact. A zero becomes too small to be drawn, except among zeros.
    """
    _, exponent = np.frexp(table.max())
    table *= 2.0 ** (1000 - max(int(exponent), 0))  # 1,000 values under 2**1000 have a finite sum
    np.maximum(table, 1e-280, out=table)


@lru_cache(maxsize=128)
def _filler(snapshot: Snapshot) -> Callable[[Array, Array, Array], None]:
    """A compiled loop that fills in a function's values, and ends at a bad one."""
    greedy = snapshot.function

    def fill(prizes: Array, distances: Array, values: Array) -> None:
        for k in range(len(values)):
            values[k] = greedy(prizes[k], distances[k])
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
        reason, place = why_not_compiled(error)
    if len(prizes):
        _try_in_python(piece, prizes[0], distances[0])
    advice = "Keep to plain functions, numbers, tuples, NumPy and math."
    raise piece.error(f"cannot be compiled by numba: {reason}. {advice}", place)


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
