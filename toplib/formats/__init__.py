"""Files in and out. `read` recognises a format by its content.

A reading goes one way: `sources` gives rows of cells, `tables` finds the table among them, `roles`
says what its columns are, `points` and `matrix` give the values, and `reading` makes the instance.
"""

import warnings
from collections.abc import Sequence
from typing import Any

from toplib.core.problems import Problem
from toplib.core.validate import Routes
from toplib.formats import sources, tsplib
from toplib.formats.account import Account
from toplib.formats.reading import read_quietly
from toplib.formats.text import FormatError, decode, split_lines

__all__ = ["Account", "FormatError", "read", "read_tours"]


def read(
    source: Any,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    time_zero: str | None = None,
    columns: Sequence[str | None] | None = None,
    **keywords: Any,
) -> Problem:
    """Read a table of points, a matrix of times, GPX or GeoJSON points, or a benchmark file.

    The result is a TOP if there are scores, and else an MTSP. Its `account` says what was read, and
    whatever is in doubt there is also given as a warning. See docs/formats.md.

    Args:
        source: A path, an open file, bytes, an entry of a FileUpload widget, or a DataFrame.
        sheet: Which sheet of a workbook, if several hold a table.
        encoding: Of a text file that is not Unicode or Windows-1252.
        decimal: "." or ",", if the numbers leave it in doubt.
        time_zero: The clock time at which routes leave, such as "09:00". Clock times in the table,
            and one given as `tmax`, become minutes after it. By default it is when the start opens.
        columns: The role of each column of a table with no header, as in `["name", "x", "y"]`.
            None leaves a column out.
        keywords: `x`, `y`, `lat`, `lon`, `position`, `names`, `ids`, `scores`, `service_times`,
            `open`, `close`, `time_windows`, `required`, `origin`, `destination` and `travel` name a
            column, or with None ignore one. `scores=1` gives equal scores. `matrix` may be a second
            source. The rest, such as `vehicles`, `tmax`, `start` and `end`, are arguments of `TOP`
            or `MTSP` and override the file.
    """
    instance = read_quietly(source, sheet, encoding, decimal, time_zero, columns, **keywords)
    for text in instance.account.warnings:
        warnings.warn(f"{instance.account.source}: {text}", stacklevel=2)
    return instance


def read_tours(source: Any) -> Routes:
    """The tours of a TSPLIB tour file, as 0-based points. A cycle's first point is not repeated."""
    label, data = sources.content(source)
    lines = split_lines(decode(data, label), label)
    if not lines:
        raise FormatError(label, "the file is empty")
    return tsplib.parse_tours(lines)
