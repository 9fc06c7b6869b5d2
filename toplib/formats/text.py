"""Bytes to lines and numbers, for every reader; safe writing, for every writer."""

import codecs
import json
import math
import os
import re
import secrets
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

MOST_ROWS = 100_000
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")


class FormatError(ValueError):
    """A file that cannot be read. The message names the file, the line and the cause."""

    def __init__(self, source: str, cause: str = "", line: int | None = None) -> None:
        place = source if line is None else f"{source}, line {line}"
        super().__init__(f"{place}: {cause}" if cause else place)


class _MissingTmax(FormatError):
    """A file with scores but no Tmax, which a caller may go on to supply."""


@dataclass(frozen=True)
class Line:
    """A line that is not blank, with its place."""

    source: str
    number: int
    text: str

    def error(self, cause: str) -> FormatError:
        """An error at this line."""
        return FormatError(self.source, cause, self.number)

    def value(self, what: str, word: str, least: float = -math.inf) -> float:
        """The number that a word on this line spells, with a decimal point or comma."""
        value = parse_number(word.replace(",", "."))
        if value is None:
            raise self.error(f"{what} is {word!r}, which is not a finite number")
        if value < least:
            raise self.error(f"{what} is {word}, but must be at least {least:g}")
        return value

    def values(
        self, names: Iterable[str], words: list[str], least: float = -math.inf
    ) -> list[float]:
        """The number that each word spells, for as many words as there are names."""
        return [self.value(name, word, least) for name, word in zip(names, words)]

    def count(self, what: str, word: str, least: int = 1) -> int:
        """The whole number that a word on this line spells."""
        value = self.value(what, word, least)
        if value != int(value):
            raise self.error(f"{what} is {word}, which is not a whole number")
        return int(value)


def parse_number(word: str) -> float | None:
    """A finite number written with a decimal point, or None."""
    word = word.strip().replace("\u2212", "-")
    return float(word) if _NUMBER.fullmatch(word) and math.isfinite(float(word)) else None


def decode(data: bytes, source: str, encoding: str | None = None) -> str:
    """Text with \\n line ends, by its byte-order mark, else as UTF-8, else as Windows-1252."""
    candidates = [encoding] if encoding else _likely_encodings(data)
    for candidate in candidates:
        try:
            text = data.decode(candidate)
        except LookupError:
            raise FormatError(source, f"encoding={candidate!r} is not an encoding") from None
        except UnicodeDecodeError as error:
            line = data[: error.start].count(b"\n") + 1
            rest = data.decode(candidate, "replace")
            if sum(not char.isascii() for char in rest) > 2 * rest.count("\ufffd"):
                raise FormatError(
                    source,
                    f"byte {data[error.start]:#x} is damaged in text that is otherwise "
                    f"{candidate}; if it is in another code page, pass encoding=",
                    line,
                ) from None
            continue
        if "\0" in text.rstrip("\0"):
            line = text[: text.index("\0")].count("\n") + 1
            raise FormatError(
                source, "a NUL character; this is not text or an .xlsx workbook", line
            )
        return re.sub(r"\r*\n|\r", "\n", text.replace("\ufeff", "").rstrip("\0\x1a"))
    cause = f"the text is not {' or '.join(candidates)}; save it as UTF-8, or pass encoding="
    raise FormatError(source, cause, line)


def _likely_encodings(data: bytes) -> list[str]:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return ["utf-32"]
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ["utf-16"]
    head = data[:400]
    if head.count(0) > len(head) / 4:  # in UTF-16, one byte of each Latin letter is zero
        return ["utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"]
    return ["utf-8", "cp1252"]


def _parse_json(text: str, source: str) -> Any:
    """What a JSON text holds."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise FormatError(source, f"this is not whole JSON: {error.msg}", error.lineno) from None


def require_rows(count: int, source: str) -> None:
    """Refuse a table that no method could solve, before the slow work of reading it."""
    if count > MOST_ROWS:
        raise FormatError(
            source,
            f"it has over {MOST_ROWS:,} rows, which is the limit; the search takes 50,000 points",
        )


def count_rows(text: str) -> int:
    """The lines that hold more than blanks and separators, counted to just past the limit."""
    return sum(1 for _ in islice(re.finditer(r"[^\s;,].*", text), MOST_ROWS + 1))


def split_lines(text: str, source: str) -> list[Line]:
    """The lines that hold more than blanks and separators, numbered from 1."""
    rows = map(str.strip, text.split("\n"))
    return [Line(source, i, row) for i, row in enumerate(rows, 1) if row.strip(" \t;,")]


def protect(cell: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{cell}" if _FORMULA.match(cell) else cell


def unprotect(cell: str) -> str:
    """Undo `protect`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def write_atomically(path: str | PathLike[str], content: str | bytes) -> None:
    """Write a whole file or leave the old one as it was."""
    target = Path(path).expanduser().resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        _write_by_draft(target, content.encode("utf-8") if isinstance(content, str) else content)
    except OSError as error:  # name the caller's file, and not the draft
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


def _write_by_draft(target: Path, content: bytes, mode: int | None = None) -> None:
    """Write a draft beside `target`, and rename it. With no `mode`, an old file's is kept."""
    draft = target.with_name(f".{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if mode:
            with suppress(OSError):  # not every file system has modes
                draft.chmod(mode)
        elif target.is_file():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
