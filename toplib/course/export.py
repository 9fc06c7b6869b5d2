"""Running the notebooks to write the figures and tables that they name."""

import json
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from toplib.core import validate
from toplib.course._folder import held
from toplib.course._look import Look, look_of
from toplib.course._moved import Move, moves
from toplib.course._parameters import with_settings
from toplib.course._recipe import find_recipe, read_recipe
from toplib.course._records import read_records, store
from toplib.course._writing import FIGURE_KINDS, TABLE_KINDS
from toplib.course.captions import _name_of, entries, gallery, write_captions
from toplib.course.files import _notebooks, _root_above, packaged_root
from toplib.course.runner import _execute_here, execute
from toplib.formats._words import Words
from toplib.formats.text import write_atomically


def regenerate(
    notebook: str = "",
    name: str | None = None,
    formats: Sequence[str] = (),
    style: Any = None,
    out: Path | None = None,
    report: Callable[[str], Any] = print,
    settings: Mapping[str, Any] | None = None,
    *,
    width: float | None = None,
    decimals: int | None = None,
    decimal: str = ".",
    words: Words = None,
) -> None:
    """Run the notebooks whose names begin with `notebook` and write their figures and tables.

    Each notebook's folder also gets their captions, as captions.tex and captions.md.
    With a `name`, only that one is written. `settings` override the parameters of a paper's
    notebook. The notebooks' stored outputs and the gallery are rewritten when all is left at its
    default; other styles, formats and settings go to `saved/`. `style`, `width`, `decimals`,
    `decimal` and `words` are those of `Paper.save`. Outside a course, the installed one serves.

    What has moved since an earlier release is found under its old notebook's name too. Given
    `formats`, a `style` or `out`, it is then also written at its old path.
    """
    settings = settings or {}
    look = look_of(style, width, decimals, decimal, words)
    own_root = _root_above(Path.cwd())
    root = own_root or packaged_root()
    course = _Course(root)
    wanted, moved = course.find(Path(notebook).stem, name, formats)
    standard = bool(own_root) and look.is_standard and not (formats or out or settings)
    folder = Path(out or (own_root or Path()) / ("figures" if standard else "saved")).resolve()
    if settings and folder.is_relative_to((root / "figures").resolve()):
        raise ValueError("figures/ holds the default settings only; choose another folder")
    for stem in wanted:
        with_settings(course.books[stem]["cells"], settings, stem)
    export: dict[str, Any] = {
        "folder": str(folder),
        "formats": formats or ["png", "csv"],
        "look": look._asdict(),
        "gallery": standard,
        "cwd": str(Path.cwd()),
    }
    for stem, only in wanted.items():
        began = time.perf_counter()
        course.run(stem, export | {"only": only}, keep=standard and only is None)
        write_captions(folder / stem, course.entries(stem))
        if isinstance(only, str) and not any((folder / stem).glob(f"{only}.*")):
            raise ValueError(f"{stem} did not draw {only}; it may need `toplib fetch`")
        report(f"{stem}: {time.perf_counter() - began:.0f} s, written to {folder / stem}")
    if style or not standard:
        for move in moved:
            _copy_back(move, folder, export["formats"])
        for old in dict.fromkeys(move.old_notebook for move in moved):
            write_captions(folder / old, course.entries(old))
            report(f"{old}: what has moved is also written to {folder / old}")
    if standard:
        write_atomically(folder / "README.md", gallery(list(course.paths.values())))


def _make_again(
    path: Path,
    formats: Sequence[str],
    changes: Mapping[str, Any],
    out: Path | None,
    report: Callable[[str], Any] = print,
) -> None:
    """Write an export again from its recipe, where it was.

    `formats`, and `changes` to the keywords of its look, show the same numbers in another way.
    """
    file = find_recipe(path)
    recipe = read_recipe(file)
    old = recipe.look._asdict()
    look: Look = look_of(**{"style": old.pop("styles")} | old | dict(changes))
    roots = filter(None, [_root_above(file.parent), _root_above(Path.cwd()), packaged_root()])
    course = next((c for c in map(_Course, roots) if recipe.notebook in c.paths), None)
    if course is None:
        raise ValueError(f"{file.name} needs the notebook {recipe.notebook}, and no course has it")
    folder = (out / recipe.notebook).resolve() if out else file.parents[1]
    export: dict[str, Any] = {
        "into": str(folder),
        "formats": formats or recipe.formats,
        "look": look._asdict(),
        "recipe": str(file),
        "only": recipe.name,
    }
    course.run(recipe.notebook, export, keep=False)
    files = [folder / f"{recipe.stem}.{kind}" for kind in (*export["formats"], "csv")]
    written = next((file for file in files if file.exists()), None)
    if written is None:
        raise ValueError(f"{course.paths[recipe.notebook]} did not write {files[0].name}")
    report(f"Wrote {written}")


class _Course:
    """The notebooks of a course by name, and the moves that apply to them."""

    def __init__(self, root: Path) -> None:
        self.paths = {path.stem: path for path in _notebooks(root)}
        # Plain JSON, since importing nbformat takes longer than drawing a figure.
        self.books = {stem: json.loads(path.read_bytes()) for stem, path in self.paths.items()}
        self.shown = {}
        for stem, book in self.books.items():
            shown = _shown(book)
            for name, entry in _in_the_gallery(root, stem, book).items():
                shown.setdefault(name, entry)
            self.shown[stem] = shown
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
                allowed = FIGURE_KINDS if "figure" in self.shown[stem][only] else TABLE_KINDS
                for kind in formats:
                    validate.choice(f"the format of {name}", kind, allowed)
        return wanted, moved

    def run(self, stem: str, export: dict[str, Any], keep: bool) -> None:
        """Run as much of a notebook as the export needs. `keep` stores its outputs in its file."""
        path = self.paths[stem]
        book = self.books[stem]
        only = export["only"]
        cells = book["cells"]
        if only is not None:  # later cells cannot change it
            names = [only] if isinstance(only, str) else only
            places = [self.shown[stem].get(name, {}).get("cell", len(cells)) for name in names]
            cells = cells[: max(places) + 1]
        if not keep:
            cells = [cell for cell in cells if "example" not in cell["metadata"].get("tags", ())]
        book = book | {"cells": cells}
        if self._is_paper(stem) and not keep:
            done = _execute_here(book, path.parent, export)
            if done:
                return
        import nbformat

        book = nbformat.reads(json.dumps(book), 4)
        execute(book, path.parent, export)
        if keep:
            self.shown[stem] = _shown(book)
            write_atomically(path, nbformat.writes(book) + "\n")
        else:
            for name, entry in _shown(book).items():  # its cells may have other places now
                self.shown[stem].setdefault(name, entry)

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


def _in_the_gallery(root: Path, stem: str, book: Any) -> dict[str, dict[str, Any]]:
    """What a notebook wrote when it last ran, if the outputs of some of its cells were cleared."""
    code = [cell for cell in book["cells"] if cell["cell_type"] == "code"]
    if all(cell["execution_count"] for cell in code):
        return {}
    folder = root / "figures" / stem
    if not folder.is_dir():
        folder = packaged_root() / "figures" / stem
    tables = {file.stem: {"table": file.stem} for file in sorted(folder.glob("*.csv"))}
    return tables | {file.stem: {"figure": file.stem} for file in sorted(folder.glob("*.png"))}


def _copy_back(move: Move, folder: Path, formats: Sequence[str]) -> None:
    """Put a copy of a figure or table at the path that it once had."""
    files = {}
    records = {}
    with held(folder / move.notebook):
        known = read_records(folder / move.notebook)
        for kind in formats:
            file = folder / move.notebook / f"{move.name}.{kind}"
            copy = f"{move.old_name}.{kind}"
            if file.exists():
                files[copy] = file.read_bytes()
            if record := known.get(file.name):
                latex = record.latex
                for now, was in [
                    (
                        f"{{{move.notebook}:{move.name}}}",
                        f"{{{move.old_notebook}:{move.old_name}}}",
                    ),
                    (f"\\includegraphics{{{move.name}}}", f"\\includegraphics{{{move.old_name}}}"),
                ]:
                    latex = latex.replace(now, was)
                records[copy] = record._replace(latex=latex)
    if files:
        with held(folder / move.old_notebook):
            store(folder / move.old_notebook, files, records)
