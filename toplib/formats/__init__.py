"""Files in and out. `read` recognises a format by its content.

A reading goes one way: `sources` gives rows of cells, `tables` finds the table among them, `roles`
says what its columns are, `points` and `matrix` give the values, and `reading` makes the instance.
"""

import warnings
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import IO, Any

from toplib.core.problems import Problem
from toplib.core.validate import Routes
from toplib.formats import sources, tsplib
from toplib.formats.account import Account
from toplib.formats.reading import read_quietly
from toplib.formats.text import FormatError, decode, split_lines

__all__ = ["Account", "FormatError", "read", "read_tours"]


def read(
    source: sources._Source,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    time_zero: str | float | None = None,
    columns: Sequence[str | None] | str | None = None,
    **keywords: Any,
) -> Problem:
    """Read your own points or travel times from a file, as a problem to solve.

    The format is recognised by its content: a table of points (CSV, TSV, spaced text or .xlsx, of
    up to 100,000 rows), a matrix or a list of travel times, GPX or GeoJSON points, or a benchmark
    file (Chao, TSPLIB, OPLib, time windows). Headers such as x, y, lat, lon, name, score, duration,
    opens and closes need no keyword. Routes leave from the first row, and in a TOP they end at the
    last. Latitudes and longitudes give distances in km.

    Args:
        source: A path, an open file, a file's bytes, an entry of a `FileUpload` widget, or a
            DataFrame. A string is always a path.
        sheet: A workbook's sheet, by its name or its index from 0. By default, the only one that
            holds a table.
        encoding: Of a text file, such as `"cp1251"`. By default Unicode, or else Windows-1252.
        decimal: The decimal mark, `"."` or `","`. By default the file's numbers decide.
        time_zero: The clock time at which routes leave, such as `"09:00"`. Clock times in the table
            become minutes after it. By default it is when the start opens. With it, or with a
            clock time as `tmax`, opening hours such as 8, 8.30 and 830 are times of day too. The
            instance keeps it, in hours, as its `time_zero`.
        columns: The role of each column, as in `["name", "x", "y", None, "score"]`, where None
            leaves one out. By default the header gives the roles.
        **keywords: `x`, `y`, `lat`, `lon`, `position`, `names`, `ids`, `scores`, `service_times`,
            `open`, `close`, `time_windows`, `required`, `origin`, `destination` and `travel` name a
            column by its header, or with None ignore one. `scores=1` gives equal scores. `matrix`
            may be a second source, of travel times. The rest, such as `vehicles`, `tmax`, `speed`,
            `start` and `end`, are arguments of `TOP` or `MTSP` and override the file. A table with
            scores needs `tmax`, in the unit of travel or as a clock time such as `"17:00"`.

    Returns:
        A `TOP` if there are scores, and else an `MTSP`. Print its `account` to see what was read.
        The account has these attributes:

        - `columns`: the header that gave each role.
        - `left_out`: the headers that gave nothing.
        - `units`: those of `"travel"`, `"visits"` and `"opening hours"`, where the file tells.
        - `time_zero`: the clock time at which routes leave, in hours, or None.
        - `notes`: the other things that were decided.
        - `warnings`: whatever is in doubt. Each is also given as a `UserWarning`.

    Raises:
        ValueError: If the file cannot be read. The message names the file, the line and the cause.

    Example:
        >>> import toplib
        >>> table = b'''name,x,y,score,phone
        ... Harbour,0,0,0,555 0100
        ... Museum,2,1,10,555 0101
        ... Hotel,1,0,0,555 0102'''
        >>> top = toplib.read(table, vehicles=1, tmax=6)
        >>> top.names
        ('Harbour', 'Museum', 'Hotel')
        >>> top.account.left_out
        ['phone']
    """
    instance = read_quietly(source, sheet, encoding, decimal, time_zero, columns, **keywords)
    for text in instance.account.warnings:
        warnings.warn(f"{instance.account.source}: {text}", stacklevel=2)
    return instance


def read_tours(source: str | PathLike[str] | IO[Any] | bytes | Mapping[str, Any]) -> Routes:
    """Read a TSPLIB tour file, such as `result.save("routes.tour")` writes.

    Args:
        source: A path, an open file, a file's bytes, or an entry of a `FileUpload` widget. The
            file may be gzipped.

    Returns:
        A list of points for each tour. They count from 0, though the file counts from 1. A cycle's
        first point is not repeated at its end.

    Raises:
        ValueError: If the file cannot be read. The message names the file, the line and the cause.

    Example:
        >>> import toplib
        >>> toplib.read_tours(b'''TOUR_SECTION
        ... 1 3 2 -1
        ... 1 4 -1''')
        [[0, 2, 1], [0, 3]]
    """
    label, data = sources.content(source)
    lines = split_lines(decode(data, label), label)
    if not lines:
        raise FormatError(label, "the file is empty")
    return tsplib.parse_tours(lines)
