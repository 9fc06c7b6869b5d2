"""Fitting a table to a page by layout, for LaTeX and for Word. Lengths are in points.

In the order in which they are tried: heads and long texts are wrapped, the type gets smaller, the
table takes the next width on offer, and it is split into parts that repeat its key columns.
"""

import math
import re
import unicodedata
from bisect import bisect_right
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from toplib.formats._table import Column, Table, group_rows, is_number
from toplib.formats.escaping import _plain

INCH = 72

# Widths in ems of Computer Modern at 10 pt, which is wider than most fonts that reports use.
_WIDTHS = {
    0.28: "!',.:;[]il‘’ı·",
    0.34: " -fj",
    0.40: "()Irst°",
    0.45: "cez?",
    0.50: '"$*/0123456789\\^`_ago{}~|–“”„ø',
    0.56: "JSbdhknpquvxyßđðþŋł«»",
    0.69: "EFLPZŁÞ",
    0.79: "&+<=>@ABCDGHKNOQRTUVXYwæœĐÐØŊ−≈≤≥±×",
    0.84: "#%m",
}
_EMS = {char: width for width, chars in _WIDTHS.items() for char in chars}
_SLACK = 0.2  # ems in each column, for kerning and for what the widths above miss
_BOLD = 1.16  # the width of a bold digit, as a multiple of a plain one's
_HEAD_LINES = 3
_LEAST_TEXT = 11  # ems; a column of text is not wrapped any narrower
_KEY_SHARE = 0.45  # of a part's width, at most


class Type(NamedTuple):
    """A size of type, and the gap between two columns."""

    size: int
    gap: float

    @property
    def em(self) -> float:
        """The unit of `ems`. Smaller type is cut wider for its size."""
        return self.size * {9: 1.03, 8: 1.065, 7: 1.15}.get(self.size, 1)

    @property
    def line(self) -> float:
        """The height of a line."""
        return self.size + 2


_TYPES = (Type(9, 12), Type(9, 8), Type(8, 8), Type(8, 6), Type(7, 6))
_SPLIT_TYPES = (Type(8, 8), Type(8, 6))  # the smallest type is only worth it to avoid a split


class Part(NamedTuple):
    """Columns that are set side by side, and the width of each in ems."""

    columns: list[Column]
    widths: list[float]
    type: Type

    def room(self, first: int = 0, size: int | None = None) -> float:
        """The ems that some neighbouring columns offer to one text; by default all columns."""
        widths = self.widths[first:][:size]
        return sum(widths) + (len(widths) - 1) * self.type.gap / self.type.em

    @property
    def width(self) -> float:
        """The whole width."""
        return (self.room() + _SLACK * len(self.widths)) * self.type.em


@lru_cache(maxsize=1 << 14)
def ems(text: str) -> float:
    """The width of a text, or a little more."""
    text = re.sub(r"^-(?=[\d∞])", "−", text)
    return sum(_char_width(char) for char in unicodedata.normalize("NFD", text))


def _bold_ems(column: Column) -> float:
    """The width of a column's widest bold cell."""
    return _BOLD * max((ems(column.cells[row]) for row in column.bold), default=0)


def _char_width(char: str) -> float:
    if unicodedata.combining(char):
        return 0
    if char in _EMS:
        return _EMS[char]
    return 0.7 if char.islower() else 1.03


def wrap(text: str, room: float) -> list[str]:
    """A text in lines of at most so many ems. Only a word that is longer than a line is cut."""
    room += 1e-6
    if ems(text) <= room:
        return [text]
    lines = [""]
    used = 0.0
    for word in _words(text):
        pieces = [word] if ems(word.rstrip()) <= room else re.findall(r". ?", word)
        for piece in pieces:
            if lines[-1] and used + ems(piece.rstrip()) > room:
                lines.append("")
                used = 0
            lines[-1] += piece
            used += ems(piece)
    return [line.rstrip() for line in lines]


def _words(text: str) -> list[str]:
    """The pieces between which a line may break: after a space, or a sign that joins words."""
    return re.split(r"(?<= )|(?<=\w\w[-_/])(?=[^\W\d]{2})", text)


def lay_out(table: Table, widths: Sequence[float]) -> list[Part]:
    """A table in one part that fits the first possible of these widths, or else in several."""
    needs = [_Needs.of(column) for column in table.columns]
    for width in widths:
        for type_ in _TYPES:
            if part := _fitted(needs, type_, width):
                return [part]
    splits = [_split(needs, table.keys, type_, max(widths)) for type_ in _SPLIT_TYPES]
    return min(splits, key=len)


def unwrapped(table: Table, type_: Type) -> Part:
    """A table with every text on one line."""
    widths = [
        max(_bold_ems(column), *map(ems, [_plain(column.head), *column.cells]))
        for column in table.columns
    ]
    return _under_groups(Part(table.columns, widths, type_), lines=1)


class _Needs(NamedTuple):
    """The widths of a column's head and cells: each on one line, and wrapped as far as is good."""

    column: Column
    head: float
    least_head: float
    cells: float
    least_cells: float

    @classmethod
    def of(cls, column: Column) -> "_Needs":
        head = _plain(column.head)
        cells = max(map(ems, column.cells), default=0)
        least = max(
            (
                ems(cell) if column.right or is_number(value) else _least_for_text(cell)
                for cell, value in zip(column.cells, column.values)
            ),
            default=0,
        )
        cells, least = (max(each, _bold_ems(column)) for each in (cells, least))
        return cls(column, ems(head), _least_for_head(head, _HEAD_LINES), cells, least)

    def width(self, head_cap: float, cell_cap: float) -> float:
        head = max(self.least_head, min(self.head, head_cap))
        return max(head, self.least_cells, min(self.cells, cell_cap))


def _longest_word(text: str) -> float:
    return max(ems(word.rstrip()) for word in _words(text))


def _least_for_text(text: str) -> float:
    if ems(text) <= _LEAST_TEXT:
        return ems(text)
    # A word longer than any in a language, such as an address on the web, may be cut.
    return max(_LEAST_TEXT, min(_longest_word(text), 1.5 * _LEAST_TEXT))


@lru_cache(maxsize=1024)
def _least_for_head(text: str, lines: int) -> float:
    """The least width at which a head takes so many lines. A very long one may take more."""
    if lines == 1:
        return ems(text)
    room = _longest_word(text)
    while room < _LEAST_TEXT and len(wrap(text, room)) > lines:
        room += 0.25
    return room


def _under_groups(part: Part, lines: int = 2) -> Part:
    """A part whose columns are wide enough for the heads of their groups."""
    for row in reversed(group_rows(part.columns)):
        for text, first, size in row:
            lack = _least_for_head(text, lines) - part.room(first, size)
            for i in range(first, first + size):
                part.widths[i] += max(lack, 0) / size
    return part


def _capped(needs: Sequence[_Needs], type_: Type, heads: float, cells: float) -> Part:
    columns = [need.column for need in needs]
    return _under_groups(Part(columns, [need.width(heads, cells) for need in needs], type_))


def _fitted(needs: Sequence[_Needs], type_: Type, width: float) -> Part | None:
    """These columns within a width, wrapped no more than they must be, or None."""
    if _capped(needs, type_, 0, 0).width > width:
        return None
    cells_stay_whole = _capped(needs, type_, 0, math.inf).width <= width

    def within(quarters: int) -> Part:
        cap = quarters / 4
        heads, cells = (cap, math.inf) if cells_stay_whole else (0, cap)
        return _capped(needs, type_, heads, cells)

    quarters = range(1 + int(4 * width / type_.em))
    return within(bisect_right(quarters, width, key=lambda each: within(each).width) - 1)


def _forced(needs: Sequence[_Needs], type_: Type, width: float) -> Part:
    """These columns within a width, even if their words must be cut."""
    part = _fitted(needs, type_, width) or _capped(needs, type_, 0, 0)
    while part.width > width and max(part.widths) > 1.1:
        cap = max(part.widths) * 0.98
        part = part._replace(widths=[min(each, cap) for each in part.widths])
    return part


def _split(needs: list[_Needs], keys: int, type_: Type, width: float) -> list[Part]:
    """The fewest parts, of about equal widths. A group of columns stays together if it fits."""

    def least(some: list[_Needs]) -> float:
        return _capped(some, type_, 0, 0).width

    keys = min(keys, len(needs) - 1)
    while keys > 1 and least(needs[:keys]) > _KEY_SHARE * width:
        keys -= 1
    repeated = needs[:keys]
    blocks = []
    for group, run in groupby(needs[keys:], lambda need: need.column.groups[:1]):
        members = list(run)
        if group and least(repeated + members) <= width:
            blocks.append(members)
        else:
            blocks += [[member] for member in members]

    def packed(limit: float) -> list[list[_Needs]]:
        parts = [repeated + blocks[0]]
        for block in blocks[1:]:
            if least(parts[-1] + block) <= limit:
                parts[-1] += block
            else:
                parts.append(repeated + block)
        return parts

    parts = packed(width)
    for percent in range(96, 40, -4):
        evener = packed(width * percent / 100)
        if len(evener) > len(parts):
            break
        parts = evener
    return [_forced(part, type_, width) for part in parts]
