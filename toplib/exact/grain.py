"""How close two objectives can be without being equal. A proof needs finer tolerances than that."""

import math
from fractions import Fraction

import numpy as np

from toplib.core.validate import Array

FINEST_STEP = 4e-6  # of the greatest score; a finer one is lost in the LP's tolerances
MOST_SUMMED = 24  # scores whose subsets' sums are worth listing


def score_step(prizes: Array) -> float:
    """The greatest number that divides all prizes, in any unit; 0 if it is too fine to use."""
    largest = float(prizes.max())
    parts = 1  # into which the largest must be cut
    for share in np.unique(prizes[prizes > 0] / (largest or 1)).tolist():
        ratio = Fraction(share).limit_denominator(int(1 / FINEST_STEP))
        parts = math.lcm(parts, ratio.denominator)
        if abs(ratio - share) > 1e-15 * share or parts * FINEST_STEP > 1:
            return 0.0
    return largest / parts


def next_score(prizes: Array, value: float) -> float:
    """The least sum of some prizes that is over `value`; `value` if they are too many to try."""
    prizes = prizes[prizes > 0]
    if len(prizes) > MOST_SUMMED:
        return value
    first, second = (_sums(half) for half in np.array_split(prizes, 2))
    over = np.searchsorted(second, value * (1 + 2e-15) - first, side="right")
    return float((first + np.append(second, np.inf)[over]).min())


def _sums(prizes: Array) -> Array:
    """The sums of all subsets, in rising order."""
    sums = np.zeros(1)
    for prize in prizes:
        sums = np.concatenate([sums, sums + prize])
    return np.sort(sums)


def time_grain(travel: Array) -> float:
    """The least real difference among the three shortest arcs of any node, and 0."""
    nearest = np.sort(travel[:-1], axis=1)[:, :5]
    gaps = np.diff(nearest, axis=1)
    return float(gaps[gaps > 1e-13 * nearest[:, 1:]].min(initial=np.inf))
