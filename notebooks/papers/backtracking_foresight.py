"""For copies of release 0.2.0's notebook. The code is in backtracking_paper/foresight.py."""

from backtracking_paper.foresight import (
    PICK,
    SAMPLE_CELLS,
    TOO_MANY,
    Paths,
    Stopped,
    combinations,
    combining_megabytes,
    combining_work,
    foresee_listing,
)

__all__ = [
    "PICK",
    "SAMPLE_CELLS",
    "TOO_MANY",
    "Paths",
    "Stopped",
    "combinations",
    "combining_megabytes",
    "combining_work",
    "foresee_listing",
]
