"""Wilcoxon's test, Holm's correction, and confidence intervals."""

import numpy as np
from scipy import stats

from toplib.core.validate import Array

MOST_EXACT = 50  # pairs; SciPy's own limit, which it lowers if there are ties


def leads(first: Array, second: Array) -> Array:
    """By how much the first gaps are smaller. Two endless gaps are level, and noise is no lead."""
    differ = first != second
    return np.subtract(second, first, out=np.zeros(len(first)), where=differ).round(9)


def wilcoxon(differences: Array) -> float:
    """The two-sided p-value of the signed-rank test. Differences of zero are dropped."""
    untied = differences[differences != 0]
    ranks = stats.rankdata(abs(untied))
    if len(untied) > MOST_EXACT:
        return float(stats.wilcoxon(np.sign(untied) * ranks).pvalue)
    # The chance of each sum of the positive ranks. They are doubled, since ties give halves.
    doubled = (2 * ranks).astype(int)
    chances = np.zeros(doubled.sum() + 1)
    chances[0] = 1
    for rank in doubled:
        chances = (chances + np.roll(chances, rank)) / 2
    smaller = min(doubled[untied > 0].sum(), doubled[untied < 0].sum())
    return min(1.0, 2 * float(chances[: smaller + 1].sum()))


def holm(p_values: Array) -> Array:
    """The p-values corrected for their number. NaN is no test, and does not count."""
    count = np.count_nonzero(~np.isnan(p_values))
    order = np.argsort(p_values)[:count]
    corrected = np.full(len(p_values), np.nan)
    corrected[order] = np.maximum.accumulate(p_values[order] * np.arange(count, 0, -1))
    return np.minimum(corrected, 1)


def margin(samples: Array) -> Array:
    """How far the 95% interval reaches on each side of the mean of some rows; NaN for one row."""
    count = len(samples)
    if count < 2:
        return np.full(samples.shape[1:], np.nan)
    with np.errstate(invalid="ignore"):  # an endless gap has no interval
        return stats.t.ppf(0.975, count - 1) * samples.std(axis=0, ddof=1) / np.sqrt(count)
