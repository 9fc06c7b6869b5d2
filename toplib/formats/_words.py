"""A report's own words: a replacement for any title, label, column head or caption."""

import csv
import io
import json
import re
import unicodedata
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from toplib.formats import sheets, sources
from toplib.formats.sheets import Row
from toplib.formats.text import (
    FormatError,
    _parse_json,
    decode,
    protect,
    unprotect,
    write_atomically,
)

Words: TypeAlias = Mapping[str, str] | str | PathLike[str] | None

_HEADER = ["text", "replacement"]


def load_words(words: Words) -> dict[str, str]:
    """The replacements in a mapping or a file, without the blank ones, ready for `reword`.

    A file is a table of two columns (CSV or .xlsx), as `words_file` writes it, or a JSON object.
    """
    if words is None:
        return {}
    if isinstance(words, str | PathLike):
        return _from_file(words)
    if not isinstance(words, Mapping):
        raise ValueError(
            f"words must be a dict of texts and their replacements, or a file, not {words!r}"
        )
    for text, new in words.items():
        if not isinstance(text, str) or not isinstance(new, str | None):
            raise ValueError(f"words must replace a text by a text, not {text!r} by {new!r}")
    return {_key(text): new for text, new in words.items() if new and new.strip()}


def reword(text: str, words: Mapping[str, str]) -> str:
    """The replacement of a whole text, or else the text. `words` come from `load_words`."""
    new = words.get(_key(text), "")
    return new if new.strip() else text


def words_file(texts: Iterable[str], known: Mapping[str, str] = {}) -> bytes:
    """A CSV file that lists each text once, beside its replacement if that is `known`.

    Known words that are not among the texts come last, so that no translation is lost.
    """
    known = load_words(known)
    return _csv([_HEADER, *([text, known.get(text, "")] for text in _keys([*texts, *known]))], ",")


def add_texts(path: str | PathLike[str], texts: Iterable[str], known: Mapping[str, str]) -> None:
    """Add texts to a CSV file of words, or begin one. If none is new, nothing is written.

    The file keeps its separator, its texts, their replacements and any columns of notes.
    """
    if not Path(path).exists():
        write_atomically(path, words_file(texts, known))
        return
    source, data = sources.content(path)
    rows, separator = _split(decode(data, source), source)
    header, rows = _without_header(rows, source)
    known = load_words(known) | _from_rows(rows, len(header), source)
    listed = [[unprotect(row.text(i)) for i in range(max(row.width, 2))] for row in rows]
    old = {_key(cells[0]) for cells in listed}
    new = [[text, ""] for text in _keys([*texts, *known]) if text not in old]
    if new:
        filled = [[text, known.get(_key(text), ""), *notes] for text, _, *notes in listed + new]
        write_atomically(path, _csv([header, *filled], separator))


def _csv(rows: list[list[str]], separator: str) -> bytes:
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator).writerows(map(protect, row) for row in rows)
    return buffer.getvalue().encode("utf-8-sig")  # without the mark, Excel garbles accents


def _keys(texts: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(_key(text) for text in texts if text.strip()))


def _key(text: str) -> str:
    """A text in one spelling, whatever its line breaks and however its accents are stored."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def _from_file(path: str | PathLike[str]) -> dict[str, str]:
    source, data = sources.content(path)
    if data.startswith((b"\xd0\xcf\x11\xe0", b"PK")) and b"xl/" not in data:
        raise FormatError(source, "this is not a CSV file or an .xlsx workbook; save it as one")
    if data.startswith(b"PK"):
        rows = sheets.from_workbook(data, source, 0)[0].rows
    else:
        text = decode(data, source)
        if source.lower().endswith(".json") or re.match(r'\s*\{\s*["}]', text):
            return _from_json(text, source)
        rows, _ = _split(text, source)
    header, rows = _without_header(rows, source)
    return _from_rows(rows, len(header), source)


def _from_json(text: str, source: str) -> dict[str, str]:
    found = _parse_json(text, source)
    if not isinstance(found, dict):
        raise FormatError(source, 'it must hold one object, as in {"score": "puntos"}', 1)
    for old, new in found.items():
        if not isinstance(new, str | None):
            place = max(text.find(json.dumps(old, ensure_ascii=False)), 0)
            line = text.count("\n", 0, place) + 1
            raise FormatError(source, f"the replacement of {old!r} is {new!r}, not a text", line)
    return load_words(found)


def _split(text: str, source: str) -> tuple[list[Row], str]:
    """The rows of a CSV file, and the separator that it uses."""
    if named := re.match(r"sep=(.)\n", text):  # a line that tells Excel
        return _rows(text, named[1], source)[1:], named[1]
    if header := re.match(r'(?i)\s*"?text(?:,replacement)?"? *([\t;,])', text):
        return _rows(text, header[1], source), header[1]
    lines = re.sub(r'"[^"]*"', "", text).split("\n")
    separator = max("\t;,", key=lambda mark: sum(mark in line for line in lines))
    return _rows(text, separator, source), separator


def _rows(text: str, separator: str, source: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows = []
    number = 1
    try:
        for cells in reader:
            rows += sheets.from_rows([cells], number)
            number = reader.line_num + 1
    except csv.Error:
        cause = "a quotation mark opens a cell here, and none closes it at the cell's end"
        raise FormatError(source, cause, number) from None
    return rows


def _without_header(rows: list[Row], source: str) -> tuple[list[str], list[Row]]:
    """The header, and the rows under it. Further columns with a head hold the user's notes."""
    if rows and rows[0].text(0) == ",".join(_HEADER):
        rows = [_unpacked(row) for row in rows]
    if rows and [rows[0].text(i).lower() for i in (0, 1)] == _HEADER:
        return rows[0].cells, rows[1:]
    if rows and all(row.width == 1 for row in rows):
        cause = "each line needs a text and its replacement, with a comma or a semicolon between"
        raise FormatError(source, cause, rows[0].number)
    return _HEADER, rows


def _from_rows(rows: list[Row], width: int, source: str) -> dict[str, str]:
    words: dict[str, str] = {}
    lines: dict[str, int] = {}
    for row in rows:
        text = _key(unprotect(row.text(0)))
        new = unprotect(row.text(1))
        if cause := _fault(row, width):
            raise FormatError(source, cause, row.number)
        if new and words.setdefault(text, new) != new:
            cause = f"{text!r} already has the replacement {words[text]!r}, on line {lines[text]}"
            raise FormatError(source, cause, row.number)
        if new:
            lines.setdefault(text, row.number)
    return words


def _unpacked(row: Row) -> Row:
    """Where Excel expects semicolons, it shows a whole line of our file in its first column."""
    text, *rest = next(csv.reader([row.text(0)])) or [""]
    if len(rest) > 1:  # the text's own commas, whose quotation marks Excel dropped
        text = ",".join([text, *rest[:-1]])
    return row.with_cells([text, row.text(1) or "".join(rest[-1:]), *row.cells[2:]])


def _fault(row: Row, width: int) -> str:
    """Why a row is not a text and its replacement, or nothing if it is."""
    if row.width > width:
        return (
            f"there are {row.width} cells, not a text and its replacement; "
            "put quotation marks round a cell that holds a comma or a semicolon"
        )
    if sheets.UNSTORED in row.cells[:2]:
        return "a formula has no stored value; open the workbook in a spreadsheet and save it"
    if row.text(1) and not row.text(0):
        return f"the replacement {row.text(1)!r} has no text before it"
    return ""
