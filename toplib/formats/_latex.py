"""Tables and figures for LaTeX, with no package but booktabs and graphicx. Lengths are in points.

`longtable` does not work in two columns, so a long table is a run of floats that each fit a page.
"""

import inspect
import re
import traceback
import warnings
from collections.abc import Iterator, Mapping, Sequence
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from toplib.core import validate
from toplib.formats._layout import INCH, Part, Type, lay_out, unwrapped, wrap
from toplib.formats._table import Decimals, Span, Table, header_rows, table_of
from toplib.formats._words import Words, load_words, reword
from toplib.formats.escaping import _MACROS, _macros_for, _plain, _unsettable, to_latex

if TYPE_CHECKING:
    import pandas as pd

_MAKE_ROOM = r"""% Lets any number of floats follow each other with no text between them.
\providecommand{\roomforfloats}{\deadcycles=0
  \expandafter\ifx\csname @freelist\endcsname\empty\clearpage\fi}%
"""
PREAMBLE = (
    r"""% Copy these definitions and the blocks that you need, or \input this file.
% It needs \usepackage{graphicx,booktabs}, and the files of this folder beside your document.
% Shrinks #2 only if it would run off a page that is smaller than the one it was made for.
% #1 is the height to leave free.
\providecommand{\fitfloat}[2]{\sbox0{#2}%
  \ifdim\wd0>\linewidth \sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi
  \ifdim\dimexpr\ht0+\dp0\relax>\dimexpr\textheight-#1\relax
    \resizebox*{!}{\dimexpr\textheight-#1\relax}{\usebox0}\else\usebox0\fi}%
\providecommand{\fitpage}[1]{\fitfloat{0.2\textheight}{#1}}%
"""
    + _MAKE_ROOM
    + "".join(_MACROS.values())
)

ARTICLE = 4.77  # inches; the text of LaTeX's `article`
_WIDEST_TEXT = 6.5  # inches; between margins of one inch
_COLUMNS = 3.1, 3.6  # inches; the narrowest and the widest of two columns
_PAGE = 530  # `article`'s text is 541 to 598 high, by its paper and type
_RULES = 14  # the three rules of a table, with their space
_GROUP_RULE = 5
_BETWEEN_PARTS = 12
_BETWEEN_ROWS = 3  # if some take several lines
_LONGEST_CAPTION = 330
_FEWEST_ROWS = 3  # on a table's last page


class FitWarning(UserWarning):
    """A bare tabular that is larger than a page."""


class _Block(NamedTuple):
    """Some lines of LaTeX, and the height that they take on the page."""

    lines: list[str]
    height: float


def table_floats(
    frame: "pd.DataFrame",
    caption: str,
    label: str,
    *,
    width: float,
    wide: float,
    decimals: Decimals = None,
    decimal: str = ".",
    words: Words = None,
) -> str:
    """The floats of one table, for a file that begins with `PREAMBLE`.

    `width` is a column's width in inches, and `wide` that of both columns, or the same again.
    """
    words = load_words(words)
    table = table_of(frame, decimals, decimal, words)
    caption = _plain(reword(caption, words))
    _warn_of_lost_letters([caption, *table.texts()])
    width, wide = _points(width, wide)
    parts = lay_out(table, [width, wide])
    too_wide = max(part.width for part in parts) > width
    spans = wide > width and (too_wide or _caption_height(caption, width) >= _LONGEST_CAPTION)
    floats = _floats(parts, caption, label, words, wide if spans else width, spans, guarded=True)
    text = "".join(f"{each}\\roomforfloats\n" for each in floats)
    if len(floats) > 1:  # or figures that wait would be set between its pages
        return f"\\clearpage\n{text}\\clearpage\n"
    return text


def figure_float(
    file_stem: str,
    inches: float | Sequence[float],
    caption: str,
    label: str,
    *,
    width: float,
    wide: float,
    words: Words = None,
) -> str:
    """The float of a picture, for a file that begins with `PREAMBLE`.

    `inches` is the picture's width, or its width and height. The rest is as in `table_floats`.
    """
    words = load_words(words)
    caption = _plain(reword(caption, words))
    _warn_of_lost_letters([caption])
    width, wide = _points(width, wide)
    across = INCH * (inches[0] if isinstance(inches, Sequence) else inches)
    spans = wide > width and across > 1.02 * width
    free = _caption_height(caption, wide if spans else width)
    picture = f"\\fitfloat{{{free:.0f}pt}}{{\\includegraphics{{{file_stem}}}}}"
    lines = [*_renamed("Figure", words), picture, *_caption(caption, label)]
    return _float("figure", spans, lines) + "\\roomforfloats\n"


def floats_file(
    table: Table, caption: str, label: str, width: float | None, words: Mapping[str, str]
) -> str:
    """The floats of one table with the definitions that they need, for booktabs alone."""
    _warn_of_lost_letters([caption, *table.texts()])
    room = INCH * (width or ARTICLE)
    parts = lay_out(table, [room])
    # In a page of one column `table*` is `table`, so a wide table suits both kinds of page.
    spans = room > INCH * _COLUMNS[1] and max(part.width for part in parts) > INCH * _COLUMNS[0]
    narrowest = room if spans else min(room, INCH * _COLUMNS[0])
    floats = _floats(parts, caption, label, words, narrowest, spans, guarded=False)
    text = "\\roomforfloats\n".join(floats)
    return (_MAKE_ROOM if len(floats) > 1 else "") + _macros_for(text) + text


def bare_tabular(table: Table, width: float | None) -> str:
    """A tabular in the document's own type, with every text on one line."""
    _warn_of_lost_letters(table.texts())
    part = unwrapped(table, Type(10, 12))
    header = _header(part, margin="")
    rows = list(_rows(part))
    height = header.height + sum(row.height for row in rows)
    faults = []
    if part.width > INCH * (width or _WIDEST_TEXT):
        faults.append(f"{part.width / INCH:.1f} inches wide")
    if height > _PAGE:
        faults.append(f"{len(rows)} rows long")
    if faults:
        message = (
            f"This table is {' and '.join(faults)}, so LaTeX will let it run off the page. "
            "Save it with caption=, which lays it out to fit."
        )
        _warn(message, FitWarning)
    text = "\n".join(_tabular(part, header, rows, margin="").lines) + "\n"
    return _macros_for(text) + text


def _points(width: float, wide: float) -> tuple[float, float]:
    width = validate.number("width", width, 1, 100)
    return INCH * width, INCH * validate.number("wide", wide, width, 100)


def _warn_of_lost_letters(texts: list[str]) -> None:
    if message := _unsettable(texts):
        _warn(message, UserWarning)


def _warn(message: str, category: type[Warning]) -> None:
    """Warn at the line that called into this package of formats."""
    files = [frame.f_code.co_filename for frame, _ in traceback.walk_stack(inspect.currentframe())]
    ours = takewhile(lambda file: Path(file).parent == Path(__file__).parent, files)
    warnings.warn(message, category, stacklevel=len(list(ours)) + 1)


def _floats(
    parts: list[Part],
    caption: str,
    label: str,
    words: Mapping[str, str],
    width: float,
    spans: bool,
    guarded: bool,
) -> list[str]:
    """A float for each page. If `guarded`, a page that is too small shrinks the tabulars."""
    more = _plain(reword("continued", words))
    continued = [f"\\tablename~\\thetable{{}} ({to_latex(more)})\\par"]
    first = _Block(_caption(caption, label), _caption_height(caption, width))
    later = _Block(continued, _caption_height(more, width))
    type_ = parts[0].type
    settings = (
        f"\\linespread{{1}}\\fontsize{{{type_.size}}}{{{type_.line}}}\\selectfont"
        f"\\setlength{{\\tabcolsep}}{{{type_.gap / 2:g}pt}}"
    )
    floats = []
    for number, tabulars in enumerate(_pages(parts, _PAGE - first.height, _PAGE - later.height)):
        heading = later if number else first
        lines = [*_renamed("Table", words), *heading.lines, r"\vspace{4pt}", settings]
        for i, tabular in enumerate(tabulars):
            if i:
                lines.append(f"\\par\\vspace{{{_BETWEEN_PARTS - 2}pt}}")
            if guarded:
                lines += [f"\\fitfloat{{{heading.height:.0f}pt}}{{%", *tabular.lines]
                lines[-1] += "}"
            else:
                lines += tabular.lines
        floats.append(_float("table", spans, lines))
    return floats


def _pages(parts: list[Part], first: float, later: float) -> list[list[_Block]]:
    """The tabulars on each page, given the height of the first page and of the later ones."""
    pages: list[list[_Block]] = [[]]
    free = first
    for part in parts:
        header = _header(part, margin="@{}")
        rows = list(_rows(part, tallest=min(first, later) - header.height))
        while True:
            count = _count_fitting(rows, free - header.height)
            if pages[-1] and (count < len(rows) or header.height > free):
                pages.append([])
                free = later
                continue
            if count > 2 * _FEWEST_ROWS and count < len(rows):
                count = min(count, len(rows) - _FEWEST_ROWS)
            count = max(count, 1)
            tabular = _tabular(part, header, rows[:count], margin="@{}")
            pages[-1].append(tabular)
            free -= tabular.height + _BETWEEN_PARTS
            rows = rows[count:]
            if not rows:
                break
    return pages


def _count_fitting(rows: list[_Block], free: float) -> int:
    for count, row in enumerate(rows):
        free -= row.height
        if free < 0:
            return count
    return len(rows)


def _tabular(part: Part, header: _Block, rows: list[_Block], margin: str) -> _Block:
    alignments = "".join("r" if column.right else "l" for column in part.columns)
    lines = [f"\\begin{{tabular}}{{{margin}{alignments}{margin}}}", *header.lines]
    lines += [line for row in rows for line in row.lines]
    lines += [r"\bottomrule", r"\end{tabular}"]
    return _Block(lines, header.height + sum(row.height for row in rows))


def _header(part: Part, margin: str) -> _Block:
    """All above the first row. Its height includes the rule under the last."""
    *groups, heads = header_rows(part.columns)
    lines = [r"\toprule"]
    height: float = _RULES
    for row in groups:
        texts = [wrap(span.text, part.room(span.first, span.size)) for span in row]
        spanning, rules = zip(*(_group(span, text, part, margin) for span, text in zip(row, texts)))
        lines += [_line(spanning), "".join(rules)]
        height += max(map(len, texts)) * part.type.line + _GROUP_RULE
    texts = [wrap(span.text, room) for span, room in zip(heads, part.widths)]
    cells = [
        _stacked(text, "b", "r" if column.right else "l")
        for text, column in zip(texts, part.columns)
    ]
    lines += [_line(cells), r"\midrule"]
    return _Block(lines, height + max(map(len, texts)) * part.type.line)


def _group(span: Span, lines: list[str], part: Part, margin: str) -> tuple[str, str]:
    """The cell of a group's head, and the rule under it. Both reach the edge of the table."""
    if not span.text:
        return "", ""
    last = span.first + span.size
    left = margin if span.first == 0 else ""
    right = margin if last == len(part.columns) else ""
    trim = ("" if left else "l") + ("" if right else "r")
    cell = f"\\multicolumn{{{span.size}}}{{{left}c{right}}}{{{_stacked(lines, 'b', 'c')}}}"
    return cell, f"\\cmidrule({trim}){{{span.first + 1}-{last}}}"


def _rows(part: Part, tallest: float = _PAGE) -> Iterator[_Block]:
    """The rows. One that is taller than a page comes line by line, so that it can be continued."""
    columns = [
        [wrap(_signed(cell) if column.right else cell, room) for cell in column.cells]
        for column, room in zip(part.columns, part.widths)
    ]
    sides = ["r" if column.right else "l" for column in part.columns]
    wrapped = any(len(text) > 1 for column in columns for text in column)
    for number, texts in enumerate(zip(*columns)):
        count = max(map(len, texts))
        step = count if count * part.type.line + _BETWEEN_ROWS <= tallest else 1
        for start in range(0, count, step):
            cells = [_stacked(t[start : start + step], "t", side) for t, side in zip(texts, sides)]
            cells = [
                f"\\textbf{{{cell}}}" if number in column.bold else cell
                for cell, column in zip(cells, part.columns)
            ]
            row = _Block([_line(cells)], step * part.type.line)
            if wrapped and number and not start:
                space = f"\\addlinespace[{_BETWEEN_ROWS}pt]"
                row = _Block([space, *row.lines], row.height + _BETWEEN_ROWS)
            yield row


def _signed(cell: str) -> str:
    """A number with a minus sign, and not a hyphen."""
    return re.sub(r"^-(?=[\d∞])", "−", cell)


def _stacked(lines: list[str], anchor: str, side: str) -> str:
    """A cell of several lines, whose top or bottom line is level with its neighbours."""
    text = r"\\".join(to_latex(line) for line in lines)
    if len(lines) < 2:
        return text
    return f"\\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{text}\\end{{tabular}}"


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _caption(caption: str, label: str) -> list[str]:
    caption = re.sub(r"\S{26,}", _breakable, caption)
    lines = [f"\\caption{{{to_latex(caption)}}}"]
    if label:
        lines.append("\\label{" + re.sub(r"[^A-Za-z0-9_:./-]", "-", label) + "}")
    return lines


def _breakable(word: re.Match[str]) -> str:
    """A long word, such as a file's path, with places at which a line may break."""
    return "\u200b".join(re.findall(r".{1,12}?[-_/\\,:]|.{1,12}", word[0]))


def _caption_height(caption: str, width: float) -> float:
    """With the space round it, in a document of 12 pt type."""
    lines = wrap(f"Figure 100: {caption}", width / 12)
    return min(14.5 * len(lines) + 16, _LONGEST_CAPTION)


def _renamed(name: str, words: Mapping[str, str]) -> list[str]:
    """A line that renames "Table" or "Figure" in one float, if the words ask for it."""
    if name not in words:
        return []
    return [f"\\renewcommand{{\\{name.lower()}name}}{{{to_latex(words[name])}}}"]


def _float(kind: str, spans: bool, lines: list[str]) -> str:
    name = f"{kind}*" if spans else kind
    return "\n".join([f"\\begin{{{name}}}[htbp]", r"\centering", *lines, f"\\end{{{name}}}\n"])
