"""The experiment file: a CSV with one run a line, so that a kill can tear only the last."""

import csv
import io
import json
import os
import re
import warnings
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any

from toplib.formats.text import FormatError, decode, protect, unprotect, write_atomically

VERSION = 3  # of new rows. In 1, an mTSP with no routes has the objective 0, and not a blank.
FIRST_COLUMNS = (  # all that formats 1 and 2 have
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
ADDED_COLUMNS = ("code", "problem", "toplib")
COLUMNS = FIRST_COLUMNS + ADDED_COLUMNS
_HEADER = ",".join(COLUMNS)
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


def series_key(row: Row) -> tuple[str, ...]:
    """What identifies a run but for its seed: the call, the user's code, and the instance."""
    call = row["instance"], row["method"], to_json(row["options"]), row.get("code", "")
    return *call, row["fingerprint"]


def call_key(row: Row) -> tuple:
    """What was asked for. The instance counts only by its label."""
    return series_key(row)[:-1], row["seed"]


def read_rows(path: Path) -> list[Row]:
    """The rows of a file, less a last line that a kill cut short."""
    data = path.read_bytes()
    try:
        text = decode(data, path.name, "utf-8")
    except FormatError:  # torn inside a character
        text = decode(data[: data.rfind(b"\n") + 1], path.name, "utf-8")
    header, *lines = text.split("\n")
    if text and header.removesuffix("\r") not in (_HEADER, ",".join(FIRST_COLUMNS)):
        raise FormatError(path.name, "this is not the header of a toplib experiment file", 1)
    csv.field_size_limit(2**31 - 1)
    rows = []
    for number, line in enumerate(lines, 2):
        torn = number == len(lines) + 1  # no line end follows it
        try:
            if line.strip():
                rows.append(_parse(line))
        except (ValueError, csv.Error) as error:
            if not torn:
                raise FormatError(path.name, str(error), number) from None
    return rows


def read_with_pending(path: Path) -> list[Row]:
    """A file's rows and those that wait beside it, each run once. It needs no lock."""
    try:  # first, since its rows reach the file before it is removed
        waiting = read_rows(pending_path(path))
    except FileNotFoundError:
        return _latest(read_rows(path), [])
    return _latest(read_rows(path) if path.exists() else [], waiting)


def _latest(rows: list[Row], waiting: list[Row]) -> list[Row]:
    """The rows that no later one repeats. A run that failed may have no instance's fingerprint."""
    kept = []
    calls: set[tuple] = set()
    made: set[tuple] = set()
    for has_waited, part in ((True, waiting), (False, rows)):
        for row in reversed(part):
            call = call_key(row)
            # An older row does not say whose code made it, so a new one like it may be another run.
            run = call, row["fingerprint"], is_older(row)
            if not (call in calls if row["error"] else run in made):
                kept.append(row)
            if has_waited or not is_older(row):
                calls.add(call)
                if not row["error"]:
                    made.add(run)
    return kept[::-1]


def is_older(row: Row) -> bool:
    """Whether a row is of a format that does not record the user's code."""
    return row.get("format") in ("1", "2")


def write_rows(path: Path, rows: list[Row]) -> None:
    """Replace the file."""
    write_atomically(path, "".join([_HEADER + "\n", *map(_line, rows)]))


def append_row(path: Path, row: Row) -> None:
    """Add a row, and see that it reaches the disk."""
    if not _takes_rows(path):
        write_rows(path, [*(read_rows(path) if path.exists() else []), row])
        return
    with path.open("ab") as file:
        file.write(_line(row).encode("utf-8"))
        file.flush()
        os.fsync(file.fileno())


def _takes_rows(path: Path) -> bool:
    """Whether a file has the present header, and a last line that no kill has torn."""
    if not path.exists():
        return False
    with path.open("rb") as file:
        if file.readline() != f"{_HEADER}\n".encode():
            return False
        file.seek(-1, os.SEEK_END)
        return file.read() == b"\n"


def pending_path(path: Path) -> Path:
    """Where rows wait while another program has locked the file."""
    return path.with_name(f"{path.name}.pending")


class Journal:
    """Writes an experiment's rows as they come, beside other calls, and while Excel holds the file.

    Each step takes a lock, and none keeps it during a run. While Excel holds the file, rows go to
    `pending_path`, in the same format.

    Args:
        path: The file.
        is_dropped: Says which of its rows to remove at the start.

    Attributes:
        rows: The other rows that it held at the start.
    """

    def __init__(self, path: Path, is_dropped: Callable[[Row], bool]) -> None:
        self.path = path
        self.pending = pending_path(path)
        self._has_warned = False
        with self._lock():
            stored = self._stored()
            self.rows = [row for row in stored if not is_dropped(row)]
            # A file that needs no change stays as it is, for an older toplib to read.
            is_current = path.exists() and not self.pending.exists() and self.rows == stored
            if not is_current and not self._replace(lambda: self.rows):
                self._warn()

    def add(self, row: Row) -> None:
        """Store one more row."""
        with self._lock():
            if not self.pending.exists():
                with suppress(PermissionError):
                    append_row(self.path, row)
                    return
            append_row(self.pending, row)
            if not self._replace(self._stored):
                self._warn()

    def _stored(self) -> list[Row]:
        exists = self.path.exists() or self.pending.exists()
        return read_with_pending(self.path) if exists else []

    def _lock(self) -> AbstractContextManager:
        from filelock import FileLock

        target = self.path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        return FileLock(target.with_name(f".{target.name}.lock")).acquire(poll_interval=0.005)

    def _replace(self, rows: Callable[[], list[Row]]) -> bool:
        """Put all the rows in the file itself, and say whether it was free."""
        try:
            self.path.open("ab").close()  # finds Excel's lock at little cost
            write_rows(self.path, rows())
        except PermissionError:
            if not self.path.exists():
                raise
            return False
        self.pending.unlink(missing_ok=True)
        self._has_warned = False
        return True

    def _warn(self) -> None:
        if not self._has_warned:
            self._has_warned = True
            warnings.warn(
                f"{self.path} cannot be written; is it open in Excel? The runs go on. Their rows "
                f"wait in {self.pending.name}, and move in once it is closed: during this call or "
                "the next.",
                stacklevel=4,
            )


def _line(row: Row) -> str:
    cells = {"format": VERSION} | row
    cells |= {"options": to_json(row["options"]), "stats": _stats_text(row["stats"])}
    for key in ("instance", "method", "error"):
        cells[key] = protect(" ".join(row[key].splitlines()))
    buffer = io.StringIO()
    csv.DictWriter(buffer, COLUMNS, lineterminator="\n").writerow(cells)
    return buffer.getvalue()


def _stats_text(stats: Mapping[Any, Any]) -> str:
    """A method's counts as JSON. One that JSON cannot hold is kept as text."""
    with suppress(TypeError, ValueError):
        return to_json(stats)
    plain = {}
    for name, value in stats.items():
        try:
            plain[str(name)] = json.loads(to_json(value))
        except (TypeError, ValueError):
            plain[str(name)] = repr(value)
    return to_json(plain)


def _parse(line: str) -> Row:
    cells = next(csv.reader([line], strict=True))
    if cells[0] not in ("1", "2", "3"):
        raise ValueError(f"format {cells[0]!r} is unknown; this toplib reads 1 to {VERSION}")
    if cells[0] != "3" and len(cells) == len(FIRST_COLUMNS):
        cells += [""] * len(ADDED_COLUMNS)
    if len(cells) != len(COLUMNS):
        expected = len(COLUMNS if cells[0] == "3" else FIRST_COLUMNS)
        raise ValueError(f"expected {expected} values, but found {len(cells)}")
    row: Row = dict(zip(COLUMNS, map(unprotect, cells)))
    if cells[0] == "3" and not re.match(r"\d+\.\d+\.\d", row["toplib"]):
        raise ValueError(f"{row['toplib']!r} is no version of toplib")
    row |= {key: json.loads(row[key]) for key in _JSON}
    row |= {key: float(row[key]) if row[key] else None for key in _NUMBERS}
    return row | {"seed": int(row["seed"])}
