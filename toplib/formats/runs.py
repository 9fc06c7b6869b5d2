"""The experiment file: a CSV with one run a line, so that a kill can tear only the last."""

import csv
import io
import json
import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from toplib.formats.text import FormatError, decode, protect, unprotect, write_atomically

VERSION = 2  # of new rows. In 1, an mTSP with no routes had the objective 0; now it has none.
COLUMNS = (
    "format",
    "instance",
    "fingerprint",
    "method",
    "options",
    "seed",
    "objective",
    "bound",
    "status",
    "seconds",
    "cpu_seconds",
    "stats",
    "error",
)
_JSON = ("options", "stats")
_NUMBERS = ("objective", "bound", "seconds", "cpu_seconds")
Row = dict[str, Any]


def to_json(value: Any) -> str:
    """Compact JSON with sorted keys. NumPy values become plain ones."""

    def plain(item: Any) -> Any:
        if hasattr(item, "tolist"):
            return item.tolist()
        if isinstance(item, set | frozenset):
            return sorted(item)
        if isinstance(item, Mapping):
            return dict(item)
        raise ValueError(f"cannot store a {type(item).__name__}; use numbers, text and lists")

    return json.dumps(value, sort_keys=True, separators=(",", ":"), default=plain)


def read_rows(path: Path) -> list[Row]:
    """The rows of a file, less a last line that a kill cut short."""
    data = path.read_bytes()
    try:
        text = decode(data, path.name, "utf-8")
    except FormatError:  # torn inside a character
        text = decode(data[: data.rfind(b"\n") + 1], path.name, "utf-8")
    header, *lines = text.split("\n")
    if header != ",".join(COLUMNS) and text:
        raise FormatError(path.name, "this is not the header of a toplib experiment file", 1)
    csv.field_size_limit(2**31 - 1)
    rows = []
    for number, line in enumerate(lines, 2):
        torn = number == len(lines) + 1  # no line end follows it
        try:
            if line:
                rows.append(_parse(line))
        except (ValueError, csv.Error) as error:
            if not torn:
                raise FormatError(path.name, str(error), number) from None
    return rows


def write_rows(path: Path, rows: list[Row]) -> None:
    """Replace the file."""
    write_atomically(path, "".join([",".join(COLUMNS) + "\n", *map(_line, rows)]))


def append_row(path: Path, row: Row) -> None:
    """Add a row, and see that it reaches the disk."""
    with path.open("ab") as file:
        file.write(_line(row).encode("utf-8"))
        file.flush()
        os.fsync(file.fileno())


def pending_path(path: Path) -> Path:
    """Where rows wait while another program has locked the file."""
    return path.with_name(f"{path.name}.pending")


class Journal:
    """Writes an experiment's rows as they come, even while Excel holds its file.

    The rows then go to `pending_path`, in the same format, until the file is free again.
    """

    def __init__(self, path: Path, rows: list[Row]) -> None:
        self.path = path
        self.pending = pending_path(path)
        self.rows = list(rows)
        self.locked = False
        if not self.catch_up():
            self._divert()

    def add(self, row: Row) -> None:
        """Store one more row."""
        self.rows.append(row)
        if self.locked:
            append_row(self.pending, row)
            self.catch_up()
            return
        try:
            append_row(self.path, row)
        except PermissionError:
            self._divert()
            append_row(self.pending, row)

    def catch_up(self) -> bool:
        """Put every row in the file itself, unless it is locked."""
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self.path.open("ab").close()  # finds a lock at little cost
            write_rows(self.path, self.rows)
        except PermissionError:
            if not self.path.exists():
                raise
            return False
        self.pending.unlink(missing_ok=True)
        self.locked = False
        return True

    def _divert(self) -> None:
        """Send rows to the pending file from now on, after the whole rows that wait there."""
        self.locked = True
        pending = self.pending
        write_rows(pending, read_rows(pending) if pending.exists() else [])
        warnings.warn(
            f"{self.path} cannot be written; is it open in Excel? The runs go on. Their rows wait "
            f"in {pending.name}, and move in once it is closed: during this call or the next.",
            stacklevel=4,
        )


def _line(row: Row) -> str:
    cells = {"format": VERSION} | row | {key: to_json(row[key]) for key in _JSON}
    for key in ("instance", "method", "error"):
        cells[key] = protect(" ".join(row[key].splitlines()))
    buffer = io.StringIO()
    csv.DictWriter(buffer, COLUMNS, lineterminator="\n").writerow(cells)
    return buffer.getvalue()


def _parse(line: str) -> Row:
    cells = next(csv.reader([line], strict=True))
    if cells[0] not in ("1", str(VERSION)):
        raise ValueError(f"format {cells[0]!r} is unknown; this toplib reads 1 and {VERSION}")
    if len(cells) != len(COLUMNS):
        raise ValueError(f"expected {len(COLUMNS)} values, but found {len(cells)}")
    row: Row = dict(zip(COLUMNS, map(unprotect, cells)))
    row |= {key: json.loads(row[key]) for key in _JSON}
    row |= {key: float(row[key]) if row[key] else None for key in _NUMBERS}
    return row | {"seed": int(row["seed"])}
