"""A user's function in place of phase 1."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from toplib.core.problems import MTSP
from toplib.core.validate import Array
from toplib.runtime._pieces import Piece

Partition = Callable[[MTSP, float], ArrayLike] | str


def own_phase_1(partition: Partition, mtsp: MTSP) -> Callable[[float], Array]:
    """From a first angle in radians to the checked labels that a user's function gives."""
    piece = Piece("partition", partition, ("mtsp", "degrees"))

    def labels_at(angle: float) -> Array:
        degrees = in_degrees(angle)
        try:
            answer = piece.function(mtsp, degrees)
        except Exception as error:
            raise piece.failure(error, f"degrees={degrees:.15g}") from error
        if fault := _fault(answer, mtsp):
            raise piece.error(f"for degrees={degrees:.15g} {fault}")
        return np.array(answer, np.int32)

    return labels_at


def in_degrees(angle: float) -> float:
    """An angle in degrees, rounded so that a user's 30 does not come back as 29.999999999999996."""
    return round(math.degrees(angle), 10)


def _fault(answer: ArrayLike, mtsp: MTSP) -> str:
    """What is wrong with a function's answer, or else ""."""
    count = len(mtsp.customers)
    k = mtsp.vehicles
    wanted = f"it must give each of the {count} customers of mtsp.customers a part, 0 to {k - 1}"
    try:
        labels = np.asarray(answer)
    except ValueError:  # lists of unequal lengths
        labels = np.empty((0, 0))
    if labels.ndim > 1:
        return f"gave lists inside a list; {wanted}"
    if labels.ndim == 0:
        given = "None" if answer is None else f"one {type(answer).__name__}"
        return f"gave {given}, not a list or an array; {wanted}"
    if len(labels) != count:
        hint = ", and none to the depot" if len(labels) == mtsp.n else ""
        return f"gave {len(labels)} labels; {wanted}{hint}"

    parts = list(range(k))
    if labels.dtype.kind in "biuf":
        is_part = np.isin(labels, parts)
    else:
        is_part = np.array([label in parts for label in labels.tolist()])
    if not is_part.all():
        i = is_part.argmin()
        return f"put {mtsp.mention(mtsp.customers[i])} in part {labels.tolist()[i]!r}; {wanted}"
    sizes = np.bincount(labels.astype(int), minlength=k)
    if not sizes.all():
        return f"left part {sizes.argmin()} empty; each of the {k} salesmen needs a customer"
    return ""
