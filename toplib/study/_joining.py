"""The runs of several files or DataFrames, as those of one study."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from toplib.study._columns import problem_of
from toplib.study._reading import _TEXTS, Reading, read_runs


def read_all(sources: Sequence[Any], **keywords: Any) -> list[Reading]:
    """The runs of each source. The keywords are for those that they fit, and must fit one."""
    if not sources:
        raise ValueError("runs is an empty list; give at least one file or DataFrame")
    readings, misfits = [], []
    for source in sources:
        try:
            readings.append(read_runs(source, **keywords))
        except ValueError as misfit:
            misfits.append(misfit)
            try:
                readings.append(read_runs(source))
            except ValueError:
                raise misfit from None
    if len(misfits) == len(sources):
        raise misfits[-1]
    return readings


def joined(readings: list[Reading]) -> Reading:
    """One reading of all the runs, with blanks for the columns that a source lacks."""
    if len(readings) == 1:
        return readings[0]
    runs = pd.concat([each.runs for each in readings], ignore_index=True)
    runs = runs.fillna({role: "" for role in (*_TEXTS, "history") if role in runs})
    parameters = pd.concat([each.parameters for each in readings], ignore_index=True).astype(object)
    telling = {problem_of(each.head): each.head for each in readings if problem_of(each.head)}
    return readings[0]._replace(
        runs=runs,
        parameters=parameters.where(parameters.notna(), None),
        head=telling.popitem()[1] if len(telling) == 1 else "objective",
        notes=[note for each in readings for note in each.notes],
        doubts=[doubt for each in readings for doubt in each.doubts],
    )
