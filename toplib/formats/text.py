"""Bytes to lines and numbers, for every reader; safe writing, for every writer."""

import codecs
import math
import os
import re
import secrets
from dataclasses import dataclass
from itertools import islice
from os import PathLike
from pathlib import Path

MOST_ROWS = 100_000
_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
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
    marked = next((name for bom, name in _BOMS.items() if data.startswith(bom)), None)
    head = data[:400]
    if encoding or marked:
        candidates = [encoding or marked or ""]
    elif head.count(0) > len(head) / 4:
        candidates = ["utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"]
    else:
        candidates = ["utf-8", "cp1252"]
    for candidate in candidates:
        try:
            text = data.decode(candidate)
        except LookupError:
            raise FormatError(source, f"encoding={candidate!r} is not an encoding") from None
        except UnicodeDecodeError as error:
            line = data[: error.start].count(b"\n") + 1
            rest = data.decode(candidate, "replace")
            if sum(not char.isascii() for char in rest) > 2 * rest.count("\ufffd"):
                cause = (
                    f"byte {data[error.start]:#x} is damaged in text that is otherwise {candidate}"
                )
                way = "if it is in another code page, pass encoding="
                raise FormatError(source, f"{cause}; {way}", line) from None
            continue
        if "\0" in text.rstrip("\0"):
            line = text[: text.index("\0")].count("\n") + 1
            raise FormatError(
                source, "a NUL character; this is not text or an .xlsx workbook", line
            )
        return re.sub(r"\r*\n|\r", "\n", text.replace("\ufeff", "").rstrip("\0\x1a"))
    cause = f"the text is not {' or '.join(candidates)}; save it as UTF-8, or pass encoding="
    raise FormatError(source, cause, line)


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
    lines = (Line(source, i, row.strip()) for i, row in enumerate(text.split("\n"), 1))
    return [line for line in lines if line.text.strip(" \t;,")]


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
    draft = target.with_name(f".{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content.encode("utf-8") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        draft.unlink(missing_ok=True)
