"""Writing all of a study's results to a folder, with its runs and a script that does so again."""

import pprint
import warnings
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from toplib.core import validate
from toplib.core.version import __version__
from toplib.course import _recipe
from toplib.course._exhibit import Exhibit
from toplib.course._look import Look
from toplib.course._records import read_records
from toplib.course._writing import FIGURE_KINDS, TABLE_KINDS, Order, formats_of, write_exhibit
from toplib.formats.runs import to_json
from toplib.formats.text import protect
from toplib.study._exhibits import MAKERS

_SCRIPT = '''\
"""Writes the study in the folder above again. It was first written by toplib {version}."""

from pathlib import Path

import toplib

READING = {reading}
SAVING = {saving}

here = Path(__file__).resolve().parent
study = toplib.Study({runs}, **READING)
study.save(here.parent, **SAVING)
'''


def checked_formats(formats: str | Iterable[str]) -> list[str]:
    """The formats, each once."""
    kinds = [formats] if isinstance(formats, str) else list(formats)
    known = dict.fromkeys([*FIGURE_KINDS, *TABLE_KINDS])
    return [validate.choice("a format", kind, known) for kind in dict.fromkeys(kinds)]


def sources(
    originals: list[pd.DataFrame | tuple[str, bytes]],
    reading: Mapping[str, Any],
    saving: Mapping[str, Any],
) -> dict[str, bytes]:
    """The runs, and last a script that calls `Study` and `save` on them with these keywords.

    Each is named by its content, so that an earlier command still makes what it made.
    """
    files = {}
    for each in originals:
        suffix, content = (".csv", _csv(each)) if isinstance(each, pd.DataFrame) else each
        files[f"runs.{_recipe.digest(content)}{suffix}"] = content
    paths = ", ".join(f'here / "{name}"' for name in files)
    script = _SCRIPT.format(
        version=__version__,
        runs=paths if len(files) == 1 else f"[{paths}]",
        reading=_literal(reading),
        saving=_literal(saving),
    ).encode()
    files[f"study.{_recipe.digest(script)}.py"] = script
    return {f"{_recipe.FOLDER}/{name}": content for name, content in files.items()}


def _literal(keywords: Mapping[str, Any]) -> str:
    given = {name: value for name, value in keywords.items() if value is not None}
    return pprint.pformat(given, width=90, sort_dicts=False)


def _csv(frame: pd.DataFrame) -> bytes:
    def cell(value: Any) -> Any:
        if isinstance(value, list | dict):
            return to_json(value)
        return protect(value) if isinstance(value, str) else value

    frame = frame.copy()
    for place, kind in enumerate(frame.dtypes):
        column = frame.iloc[:, place]
        if kind.kind == "O":
            frame.isetitem(place, column.astype(object).map(cell))
        elif kind.kind == "m":
            frame.isetitem(place, column.dt.total_seconds())
    return frame.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig")


def write_study(
    make: Callable[[str], Exhibit | str],
    folder: Path,
    formats: list[str],
    look: Look,
    attached: Mapping[str, bytes],
) -> tuple[list[Path], list[str]]:
    """Write what `make` gives for each name. Returns the files, and why any result is skipped."""
    command = f"python {_recipe.quoted(folder / list(attached)[-1])}"
    with look.applied():
        made = {name: make(name) for name in MAKERS}
        exhibits = {name: each for name, each in made.items() if isinstance(each, Exhibit)}
        kinds = {name: _kinds(exhibit, formats) for name, exhibit in exhibits.items()}
        files = [f"{name}.{kind}" for name in exhibits for kind in kinds[name]]
        _refuse_to_overwrite(folder, files)
        sending = attached
        for name, exhibit in exhibits.items():
            order = Order("study", name, kinds[name], look, folder, stem=name)
            write_exhibit(exhibit, order._replace(command=command, attached=sending))
            sending = {}
    _warn_of_other_runs(folder, attached)
    skipped = [each for each in made.values() if isinstance(each, str)]
    return [folder / file for file in files], skipped


def _kinds(exhibit: Exhibit, formats: list[str]) -> list[str]:
    """The formats that suit an exhibit, and its numbers. A chart always gets a picture."""
    kinds = [kind for kind in formats if kind in formats_of(exhibit) and kind != "csv"]
    if not kinds and not isinstance(exhibit.content, pd.DataFrame):
        kinds = ["pdf" if "tex" in formats else "png"]
    return [*kinds, "csv"]


def _refuse_to_overwrite(folder: Path, files: list[str]) -> None:
    recorded = read_records(folder)
    if not recorded:
        files = [*files, "captions.tex", "captions.md", "captions.docx", "commands.txt"]
    for file in files:
        if file not in recorded and (folder / file).exists():
            raise FileExistsError(
                f"{folder / file} is not from an earlier save, and would be overwritten; move it, "
                "or choose another folder"
            )


def _warn_of_other_runs(folder: Path, attached: Mapping[str, bytes]) -> None:
    """Name the files that an earlier save made from other runs, and this one did not replace."""
    runs = [Path(name).name.encode() for name in list(attached)[:-1]]
    scripts = (folder / _recipe.FOLDER).glob("study.*.py")
    others = [
        script.name for script in scripts if not all(name in script.read_bytes() for name in runs)
    ]
    stale = [
        name
        for name, record in read_records(folder).items()
        if (folder / name).exists() and any(script in record.command for script in others)
    ]
    if stale:
        warnings.warn(
            f"{folder} still holds {', '.join(stale)}, from other runs; delete them if unwanted",
            stacklevel=4,
        )
