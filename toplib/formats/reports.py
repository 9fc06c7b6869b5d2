"""Tables for reports, as CSV, Markdown or LaTeX booktabs. Text stays text in all three."""

import csv
import io
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from toplib.core import validate
from toplib.formats.escaping import to_latex, to_markdown
from toplib.formats.text import protect, write_atomically

if TYPE_CHECKING:
    import pandas as pd

TABLE_FORMATS = ("csv", "md", "tex")


def format_table(frame: "pd.DataFrame", kind: str) -> str:
    """A table as "csv", "md" or "tex". Its index is kept if it has a name or holds text."""
    validate.choice("format", kind, TABLE_FORMATS)
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(allow_duplicates=True)
    header = [
        " ".join(str(part) for part in name if part != "") if isinstance(name, tuple) else str(name)
        for name in frame.columns
    ]
    rows = [header, *frame.astype(object).where(frame.notna(), "").to_numpy().tolist()]
    right = [dtype.kind in "iuf" for dtype in frame.dtypes]
    if kind == "csv":
        buffer = io.StringIO()
        safe = [
            [cell if isinstance(cell, Real) else protect(str(cell)) for cell in row] for row in rows
        ]
        csv.writer(buffer, lineterminator="\r\n").writerows(safe)
        return buffer.getvalue()
    if kind == "md":
        cells = [[to_markdown(_shown(cell)) for cell in row] for row in rows]
        cells.insert(1, ["---:" if numeric else ":---" for numeric in right])
        return "".join(f"| {' | '.join(row)} |\n" for row in cells)
    head, *body = [" & ".join(to_latex(_shown(cell)) for cell in row) + r" \\" for row in rows]
    begin = r"\begin{tabular}{" + "".join("r" if numeric else "l" for numeric in right) + "}"
    lines = [begin, r"\toprule", head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}"]
    return "\n".join(lines) + "\n"


def save_table(frame: "pd.DataFrame", path: str | PathLike[str]) -> None:
    """Write a table for a report, as CSV, Markdown or LaTeX.

    Names stay text: Markdown and LaTeX escape them, and in a CSV one that a spreadsheet would run
    as a formula gets a leading apostrophe. A CSV with accents is marked as UTF-8, for Excel.

    Args:
        frame: The table, such as `result.to_frame()`. Its index is written too, unless that is
            whole numbers with no name.
        path: A file that ends in `.csv`, `.md` or `.tex`. LaTeX needs the `booktabs` package.
            Missing folders are made. An old file is replaced, or after a failure left as it was.

    Raises:
        ValueError: If the suffix is none of the three.
        OSError: If the file cannot be written.

    Example:
        >>> import pathlib, tempfile
        >>> import pandas as pd
        >>> import toplib
        >>> frame = pd.DataFrame({"place": ["Museum", "Park"], "score": [10, 7]})
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "scores.md")
        ...     toplib.save_table(frame, path)
        ...     print(path.read_text(), end="")
        | place | score |
        | :--- | ---: |
        | Museum | 10 |
        | Park | 7 |
    """
    kind = Path(path).suffix.lower().lstrip(".")
    text = format_table(frame, kind)
    if kind == "csv" and not text.isascii():
        text = "\ufeff" + text
    write_atomically(path, text)


def _shown(cell: object) -> str:
    """A cell on one line. A float gets at most 12 digits, and adding 0.0 turns -0.0 into 0."""
    if isinstance(cell, float):
        return np.format_float_positional(cell + 0.0, 12, fractional=False, trim="-")
    return " ".join(str(cell).split())
