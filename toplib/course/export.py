"""Running the notebooks to write the figures and tables that they name."""

import json
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from toplib.core import validate
from toplib.course._moved import Move, moves
from toplib.course._parameters import with_settings
from toplib.course.captions import _name_of, _record, _records, entries, gallery, write_captions
from toplib.course.files import _notebooks, course_root
from toplib.course.runner import _execute_here, execute
from toplib.formats.reports import TABLE_FORMATS
from toplib.formats.text import write_atomically
from toplib.plots.look import FORMATS


def regenerate(
    notebook: str = "",
    name: str | None = None,
    formats: Sequence[str] = (),
    style: str | None = None,
    out: Path | None = None,
    report: Callable[[str], Any] = print,
    settings: Mapping[str, Any] | None = None,
) -> None:
    """Run the notebooks whose names begin with `notebook` and write their figures and tables.

    Each notebook's folder also gets their captions, as captions.tex and captions.md.
    With a `name`, only that one is written. `settings` override the parameters of a paper's
    notebook. The notebooks' stored outputs and the gallery are rewritten when all is left at its
    default; other styles, formats and settings go to `saved/`.

    What has moved since an earlier release is found under its old notebook's name too. Given
    `formats`, a `style` or `out`, it is then also written at its old path.
    """
    settings = settings or {}
    root = course_root()
    course = _Course(root)
    wanted, moved = course.find(Path(notebook).stem, name, formats)
    standard = not formats and style in (None, "screen") and out is None and not settings
    folder = Path(out or root / ("figures" if standard else "saved")).resolve()
    if settings and folder.is_relative_to((root / "figures").resolve()):
        raise ValueError("figures/ holds the default settings only; choose another folder")
    for stem in wanted:
        with_settings(course.books[stem]["cells"], settings, stem)
    export = {
        "folder": str(folder),
        "formats": formats or ["png", "csv"],
        "style": style or "screen",
        "cwd": str(Path.cwd()),
    }
    for stem, only in wanted.items():
        began = time.perf_counter()
        course.run(stem, export | {"only": only}, store=standard and only is None)
        write_captions(folder / stem, course.entries(stem))
        report(f"{stem}: {time.perf_counter() - began:.0f} s, written to {folder / stem}")
    if style or not standard:
        for move in moved:
            _copy_back(move, folder, export["formats"])
        for old in dict.fromkeys(move.old_notebook for move in moved):
            write_captions(folder / old, course.entries(old))
            report(f"{old}: what has moved is also written to {folder / old}")
    if standard:
        write_atomically(folder / "README.md", gallery(list(course.paths.values())))


class _Course:
    """The notebooks of a course by name, and the moves that apply to them."""

    def __init__(self, root: Path) -> None:
        self.paths = {path.stem: path for path in _notebooks(root)}
        # Plain JSON, since importing nbformat takes longer than drawing a figure.
        self.books = {stem: json.loads(path.read_bytes()) for stem, path in self.paths.items()}
        self.shown = {stem: _shown(book) for stem, book in self.books.items()}
        # In a copy of an earlier course, a notebook still shows its own.
        self.moves = [
            move
            for move in moves()
            if move.name in self.shown.get(move.notebook, ())
            and move.old_name not in self.shown.get(move.old_notebook, ())
        ]

    def find(
        self, prefix: str, name: str | None, formats: Sequence[str]
    ) -> tuple[dict[str, Any], list[Move]]:
        """The notebooks to run, each with one name, several or None for all; and what has moved."""
        chosen = [stem for stem in self.paths if stem.startswith(prefix)]
        moved = [move for move in self.moves if move.old_notebook.startswith(prefix)]
        if not chosen and not moved:
            raise ValueError(
                f"no notebook begins with {prefix!r}; there are {', '.join(self.paths)}"
            )
        wanted: dict[str, Any] = {}
        if name is None:
            for move in moved:
                wanted.setdefault(move.notebook, []).append(move.name)
            return wanted | dict.fromkeys(chosen), moved
        known = [each for stem in chosen for each in self.shown[stem]]
        known += [move.old_name for move in moved]
        validate.choice("the figure or table", name, dict.fromkeys(known))
        moved = [move for move in moved if move.old_name == name]
        owners = [stem for stem in chosen if name in self.shown[stem]]
        wanted = dict.fromkeys(owners[:1], name) | {move.notebook: move.name for move in moved}
        for stem, only in wanted.items():
            if not self._is_paper(stem):  # a paper's notebook checks this itself
                allowed = FORMATS if "figure" in self.shown[stem][only] else TABLE_FORMATS
                for kind in formats:
                    validate.choice(f"the format of {name}", kind, allowed)
        return wanted, moved

    def run(self, stem: str, export: dict[str, Any], store: bool) -> None:
        """Run as much of a notebook as the export needs. `store` keeps its outputs in its file."""
        path = self.paths[stem]
        book = self.books[stem]
        only = export["only"]
        if only is not None:  # later cells cannot change it
            names = [only] if isinstance(only, str) else only
            last = max(self.shown[stem][name]["cell"] for name in names)
            book = book | {"cells": book["cells"][: last + 1]}
        if self._is_paper(stem) and not store:
            done = _execute_here(book, path.parent, export)
            if done:
                return
        import nbformat

        book = nbformat.reads(json.dumps(book), 4)
        execute(book, path.parent, export)
        if store:
            self.shown[stem] = _shown(book)
            write_atomically(path, nbformat.writes(book) + "\n")
        else:
            self.shown[stem] |= _shown(book)

    def entries(self, stem: str) -> list[dict[str, Any]]:
        """The captions of what a notebook shows, and of what it once showed."""
        found = list(self.shown.get(stem, {}).values())
        for move in self.moves:
            if move.old_notebook == stem:
                entry = self.shown[move.notebook][move.name]
                kind = "figure" if "figure" in entry else "table"
                found.append(entry | {kind: move.old_name})
        return [entry for entry in found if "caption" in entry]

    def _is_paper(self, stem: str) -> bool:
        return self.paths[stem].parent.name == "papers"


def _shown(book: Any) -> dict[str, dict[str, Any]]:
    """A notebook's figures and tables by name, with any that its saved settings leave out."""
    found = {}
    for place, cell in enumerate(book["cells"]):
        for output in cell.get("outputs", ()):
            for name in output.get("metadata", {}).get("toplib_names", ()):
                found[name] = {"cell": place}
    for place, entry in entries(book):
        found[_name_of(entry)] = entry | {"cell": place}
    return found


def _copy_back(move: Move, folder: Path, formats: Sequence[str]) -> None:
    """Put a copy of a figure or table at the path that it once had."""
    records = _records(folder / move.notebook)
    for kind in formats:
        file = folder / move.notebook / f"{move.name}.{kind}"
        if file.exists():
            copy = folder / move.old_notebook / f"{move.old_name}.{kind}"
            write_atomically(copy, file.read_bytes())
            if file.name in records:
                _record(copy, *records[file.name])
