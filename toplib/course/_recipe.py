"""The file that an export's command names: its settings, the user's files and the finished runs."""

import base64
import hashlib
import json
import os
import re
import shlex
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from toplib.core.instance import Instance
from toplib.core.version import __version__
from toplib.course._look import Look
from toplib.course._saved_code import read_back
from toplib.formats.results import _instance_entry, _instance_from, _plain
from toplib.formats.runs import Row
from toplib.formats.text import FormatError, _parse_json, decode

FORMAT = "toplib-export"
VERSION = 1
FOLDER = "settings"  # beside the exported files
FUNCTION = "toplib-function"  # the one key of a dict that stands for a function in the settings


class Recipe(NamedTuple):
    """All that it takes to write an export again."""

    notebook: str
    name: str  # of the figure or table
    stem: str  # of its files
    formats: list[str]
    look: Look
    settings: dict[str, Any]
    files: dict[str, bytes]  # the user's own, by the names that the settings give them
    runs: list[Row] | None  # those that were made; None if the result used no runner
    fingerprints: dict[str, str]  # of the benchmarks behind them
    numbers: str  # a hash of the CSV, if the same must come back

    def content(self) -> bytes:
        """The file, with an entry a line. A setting that JSON cannot hold is a TypeError."""
        entries = {"format": FORMAT, "version": VERSION, "toplib": __version__} | self._asdict()
        entries["look"] = self.look._asdict()
        entries["files"] = {k: base64.b64encode(data).decode() for k, data in self.files.items()}
        lines = [
            f" {json.dumps(key)}: {json.dumps(value, default=_spelt, sort_keys=key == 'runs')}"
            for key, value in entries.items()
        ]
        return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def digest(content: bytes) -> str:
    """A short hash."""
    return hashlib.sha256(content).hexdigest()[:8]


def command_for(file: Path) -> str:
    """The command that follows a recipe."""
    return f"toplib figures --from {quoted(file)}"


def quoted(file: Path) -> str:
    """A file's path for a command, from any folder, in a POSIX shell or in Windows' two."""
    path = file.resolve().as_posix()
    if os.name == "posix" and re.search(r'[$`"!\\]', path):
        path = shlex.quote(path)
    elif not re.fullmatch(r"[\w./:-]+", path):
        path = f'"{path}"'
    return path


def find_recipe(path: Path) -> Path:
    """A recipe's file. If its folder has been moved or mailed, it is looked for under this one."""
    tails = (Path(*path.parts[-depth:]) for depth in (2, 3, 4))
    return next((file for file in (path.expanduser(), *tails) if file.is_file()), path).resolve()


def read_recipe(path: Path) -> Recipe:
    """The recipe in a file. The user's functions in it are not loaded; see `with_its_code`."""
    try:
        text = decode(path.read_bytes(), path.name)
    except OSError as error:
        raise FormatError(str(path), f"cannot be read: {error.strerror}") from None
    saved = _parse_json(text, path.name)
    if not isinstance(saved, dict) or saved.get("format") != FORMAT:
        raise FormatError(path.name, f"this is not one of the files in an export's {FOLDER}/")
    if saved.get("version") != VERSION:
        raise FormatError(
            path.name,
            f"its format version is {saved.get('version')!r}, and this toplib reads {VERSION}; "
            "upgrade toplib",
        )
    try:
        saved = json.loads(text, object_hook=_unspelt)
        recipe = Recipe(**{key: saved[key] for key in Recipe._fields})
        for name in (recipe.notebook, recipe.name, recipe.stem):
            if Path(name).name != name:
                raise ValueError(f"{name!r} is no plain name")
        files = {name: base64.b64decode(data) for name, data in recipe.files.items()}
        return recipe._replace(look=Look(**saved["look"]), files=files)
    except KeyError as error:
        raise FormatError(path.name, f"the entry {error} is missing") from None
    except (TypeError, ValueError, AttributeError) as error:
        raise FormatError(path.name, f"it is damaged: {error}") from None


def with_its_code(value: Any, path: Path) -> Any:
    """The settings of the recipe in a file, with the functions that were saved beside it."""
    within = partial(with_its_code, path=path)
    if isinstance(value, list):
        return list(map(within, value))
    if not isinstance(value, dict):
        return value
    if FUNCTION in value:
        return read_back(str(value[FUNCTION]), path.parents[1])
    return {key: within(item) for key, item in value.items()}


def _spelt(value: Any) -> Any:
    if isinstance(value, Instance):
        return {"toplib-instance": _plain(_instance_entry(value))}  # type: ignore[arg-type]
    raise TypeError(f"a {type(value).__name__}")


def _unspelt(entry: dict[str, Any]) -> Any:
    return _instance_from(entry["toplib-instance"]) if "toplib-instance" in entry else entry
