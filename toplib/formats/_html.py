"""A table in HTML. Its look is in its own tags, so it needs no style sheet."""

import html

from toplib.formats._table import Column, Table, group_rows
from toplib.formats.escaping import _plain

_RULE = "1px solid"
_FRAME = f"border-collapse:collapse;border-top:{_RULE};border-bottom:{_RULE}"
_NO_MATHS = "tex2jax_ignore mathjax_ignore"  # for MathJax 2, and for 3 and later


def html_table(table: Table, caption: str) -> str:
    """A `<table>` to put in a page."""
    lines = [f'<table class="{_NO_MATHS}" style="{_FRAME};font-variant-numeric:tabular-nums">']
    if caption:
        style = "caption-side:top;text-align:left;padding:0.4em 0"
        lines.append(f'<caption style="{style}">{_escaped(caption)}</caption>')
    lines.append("<thead>")
    for row in group_rows(table.columns):
        lines.append(_row([_group(span.text, span.size) for span in row]))
    lines.append(_row([_head(column) for column in table.columns]))
    lines += ["</thead>", "<tbody>"]
    columns = [[_cell(column, row) for row in range(len(column.cells))] for column in table.columns]
    lines += [_row(list(cells)) for cells in zip(*columns)]
    lines += ["</tbody>", "</table>"]
    return "\n".join(lines) + "\n"


def html_page(fragment: str, title: str) -> str:
    """A whole page, which a browser or a word processor opens."""
    head = f'<head><meta charset="utf-8"><title>{html.escape(title)}</title></head>'
    return f"<!DOCTYPE html>\n<html>\n{head}\n<body>\n{fragment}</body>\n</html>\n"


def _row(cells: list[str]) -> str:
    return f"<tr>{''.join(cells)}</tr>"


def _group(text: str, size: int) -> str:
    if not text:
        return "<th></th>"
    # The rule is on an inner box, so that a gap parts it from the next group's.
    inner = f'<div style="border-bottom:{_RULE}">{_escaped(text)}</div>'
    return f'<th colspan="{size}" style="text-align:center;padding:2px 8px">{inner}</th>'


def _head(column: Column) -> str:
    style = f"{_alignment(column)};vertical-align:bottom;border-bottom:{_RULE}"
    return f'<th scope="col" style="{style}">{_escaped(_plain(column.head))}</th>'


def _cell(column: Column, row: int) -> str:
    text = _escaped(column.cells[row])
    if row in column.bold:
        text = f"<b>{text}</b>"
    style = _alignment(column)
    if column.right:
        style += ";white-space:nowrap"
    return f'<td style="{style}">{text}</td>'


def _alignment(column: Column) -> str:
    return f"text-align:{'right' if column.right else 'left'};padding:2px 8px"


def _escaped(text: str) -> str:
    """Text that no page takes for mathematics, whose signs only count within one element."""
    return html.escape(text).replace("$", "<span>&#36;</span>").replace("\\", "<span>&#92;</span>")
