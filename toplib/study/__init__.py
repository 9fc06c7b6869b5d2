"""The results section of a report, from many runs: its tables, tests and charts."""

from toplib.study._study import Study

__all__ = ["Study"]
