"""Scores of very different sizes, which no one temperature suits, taken a size at a time.

A temperature that lets large scores be traded drowns the small ones, and a price of length that
suits the large ones is more than a small one can pay. So a first stage settles the large scores.
Each later one starts from the best routes, holds on to their large scores, and is tuned to the
smaller ones.
"""

import numpy as np

from toplib.core.validate import Array

SKEW = 5  # another stage follows if the mean score is this many medians
SPREAD = 200  # or this many times the least score


def ceilings(prizes: Array) -> list[tuple[float, float]]:
    """The greatest score that each stage is tuned to, and the stage's share of the budget."""
    free = prizes[prizes > 0]  # those that no stage has settled yet
    if len(free) == 0:
        return [(0.0, 1.0)]
    tops = []
    weights = []
    while len(free):
        mean = free.mean()
        if mean > SKEW * np.median(free):
            rest = free[free < mean]
        elif mean > SPREAD * free.min():
            rest = free[free < mean / 20]
        else:
            rest = free[:0]
        tops.append(float(free.max()))
        weights.append(len(free) - len(rest) + 0.1 * len(prizes))
        free = rest
    return [(top, weight / sum(weights)) for top, weight in zip(tops, weights)]


def stage_scores(scores: Array, visited: Array, ceiling: float) -> Array:
    """Scores in which the huge ones are cut down, but still outweigh all those up to `ceiling`.

    Unless the huge ones are all equal, the choice among them stands: those not `visited` count as
    ordinary, since their cut-down values could not tell a good trade from a bad one.
    """
    free = scores[(scores > 0) & (scores <= ceiling)]
    cut_down = 2 * free.sum()
    huge = scores > cut_down
    held = huge if len(set(scores[huge])) == 1 else huge & visited
    return np.select([held, huge], [cut_down, free.mean()], scores)
