"""Tables for reports: CSV, Markdown, LaTeX, HTML, Word and Excel. Text stays text in them all."""

import csv
import io
import math
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from toplib.core import validate
from toplib.formats import _html, _latex
from toplib.formats._table import Column, Decimals, Table, is_number, table_of
from toplib.formats._words import Words, load_words, reword
from toplib.formats.escaping import _plain, to_markdown
from toplib.formats.text import protect, write_atomically

if TYPE_CHECKING:
    import pandas as pd

TABLE_FORMATS = ("csv", "md", "tex")
_TEXT_FORMATS = (*TABLE_FORMATS, "html")
_ALL_FORMATS = (*_TEXT_FORMATS, "docx", "xlsx")


def save_table(
    frame: "pd.DataFrame",
    path: str | PathLike[str],
    *,
    caption: str | None = None,
    decimals: Decimals = None,
    decimal: str = ".",
    words: Words = None,
    width: float | None = None,
) -> None:
    """Write a table for a report, as CSV, Markdown, LaTeX, HTML, Word or Excel.

    Names stay text in every format, and are never run as formulas. Word, and LaTeX with a caption,
    fit the table to the page: texts are wrapped, the type goes down to 7 pt, a wide table is split
    with its first columns repeated, and a long one continues under a repeated header.

    Args:
        frame: The table, such as `result.to_frame()`. Its index is written too, unless that is
            whole numbers with no name. Columns such as `("BT", "pub.")` and `("BT", "ours")`, in a
            MultiIndex, share the head "BT". The best values of `Study.by_instance` are in bold.
        path: A file that ends in `.csv`, `.md`, `.tex`, `.html`, `.docx` or `.xlsx`. LaTeX needs
            the `booktabs` package. Missing folders are made. An old file is replaced, or after a
            failure left as it was.
        caption: Plain text above the table; a CSV has none. With it, `NAME.tex` holds complete
            floats with the label `tab:NAME`. Without it, that file is a bare `tabular`.
        decimals: A count of decimals for all columns but those of whole numbers, or counts by
            column or group, as in `{"gap (%)": 1, "BT": 4}`. By default a column gets the fewest
            that show it well, and a CSV keeps all. Excel stores all, and shows these.
        decimal: The decimal mark, `"."` or `","`. With a comma, a CSV has semicolons between its
            cells. Excel shows the mark of the reader's own language.
        words: Replacements for whole heads, text cells and the caption, and for "Table" and
            "continued": a dict, or a CSV or .xlsx file of two columns, or a JSON file.
        width: The width in inches of the report's text or column, for LaTeX and Word. By default
            that of LaTeX's `article`, 4.8, and 6.5 in Word.

    Raises:
        ValueError: If the suffix is none of these, or an option is wrong.
        OSError: If the file cannot be written.

    Warns:
        UserWarning: If a bare `tabular` cannot fit a page, or pdflatex cannot set a letter.

    Example:
        >>> import pathlib, tempfile
        >>> import pandas as pd
        >>> import toplib
        >>> frame = pd.DataFrame({"place": ["Museum", "Park"], "km": [1.802775, 13]})
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "trips.md")
        ...     toplib.save_table(frame, path, decimal=",", words={"place": "lugar"})
        ...     print(path.read_text(), end="")
        | lugar | km |
        | :--- | ---: |
        | Museum | 1,80 |
        | Park | 13,00 |
    """
    file = Path(path)
    content = _table_bytes(
        frame,
        file.suffix.lower().lstrip("."),
        caption=caption,
        decimals=decimals,
        decimal=decimal,
        words=words,
        width=width,
        name=file.stem,
    )
    write_atomically(path, content)


def format_table(
    frame: "pd.DataFrame",
    kind: str,
    *,
    caption: str | None = None,
    decimals: Decimals = None,
    decimal: str = ".",
    words: Words = None,
    width: float | None = None,
) -> str:
    """A table as "csv", "md", "tex" or "html", which is a `<table>` to put in a page.

    The options are those of `toplib.save_table`.
    """
    validate.choice("format", kind, _TEXT_FORMATS)
    words = load_words(words)
    table = table_of(frame, decimals, decimal, words)
    return _text(table, kind, _caption(caption, words), words, _width(width), name="")


def _table_bytes(
    frame: "pd.DataFrame",
    kind: str,
    *,
    caption: str | None = None,
    decimals: Decimals = None,
    decimal: str = ".",
    words: Words = None,
    width: float | None = None,
    name: str = "",
) -> bytes:
    """The file that `save_table` writes. Its `name` gives LaTeX's label."""
    validate.choice("format", kind, _ALL_FORMATS)
    words = load_words(words)
    table = table_of(frame, decimals, decimal, words)
    caption = _caption(caption, words)
    width = _width(width)
    if kind == "docx":
        from toplib.formats._word import table_document

        return table_document(table, caption, width, words)
    if kind == "xlsx":
        from toplib.formats._excel import workbook

        return workbook(table, caption)
    text = _text(table, kind, caption, words, width, name)
    if kind == "html":
        text = _html.html_page(text, caption or "Table")
    if kind == "csv" and not text.isascii():  # without the mark, Excel garbles accents
        text = "\ufeff" + text
    return text.encode("utf-8")


def _table_texts(frame: "pd.DataFrame") -> list[str]:
    """The heads and the text cells that `words` can replace, but for those without a letter."""
    texts = [" ".join(text.split()) for text in table_of(frame).texts()]
    return [text for text in dict.fromkeys(texts) if any(char.isalpha() for char in text)]


def _caption(caption: str | None, words: dict[str, str]) -> str:
    if not isinstance(caption, str | None):
        raise ValueError(f"caption must be a text, not {caption!r}")
    return _plain(reword(caption or "", words))


def _width(width: float | None) -> float | None:
    return None if width is None else validate.number("width, in inches,", width, 1, 20)


def _text(
    table: Table, kind: str, caption: str, words: dict[str, str], width: float | None, name: str
) -> str:
    if kind == "csv":
        return _csv(table)
    if kind == "md":
        return _markdown(table, caption)
    if kind == "html":
        return _html.html_table(table, caption)
    if caption:
        return _latex.floats_file(table, caption, f"tab:{name}" if name else "", width, words)
    return _latex.bare_tabular(table, width)


def _csv(table: Table) -> str:
    columns = [
        [protect(column.name), *(_csv_cell(value, column) for value in column.values)]
        for column in table.columns
    ]
    if columns == [[""]]:  # a frame with no columns
        return "\r\n"
    buffer = io.StringIO()
    separator = ";" if table.columns[0].decimal == "," else ","
    csv.writer(buffer, delimiter=separator, lineterminator="\r\n").writerows(zip(*columns))
    return buffer.getvalue()


def _csv_cell(value: Any, column: Column) -> str:
    if not is_number(value):
        return protect(value)
    if column.places is None or abs(value) == math.inf:
        return str(value).replace(".", column.decimal)
    return column.digits.show(value, column.decimal)


def _markdown(table: Table, caption: str) -> str:
    columns = [
        [
            to_markdown(_plain(column.name)),
            "---:" if column.right else ":---",
            *(
                f"**{to_markdown(cell)}**" if row in column.bold else to_markdown(cell)
                for row, cell in enumerate(column.cells)
            ),
        ]
        for column in table.columns
    ]
    heading = f"*{to_markdown(caption)}*\n\n" if caption else ""
    return heading + "".join(f"| {' | '.join(row)} |\n" for row in zip(*columns))
