"""The user's files in a folder, and a button that adds one."""

import itertools
import os
from collections.abc import Callable
from os import PathLike
from pathlib import Path, PureWindowsPath
from typing import Any

import ipywidgets as ipw

from toplib.formats.text import write_atomically
from toplib.widgets._boxes import display, notice, small

SUFFIXES = (".csv", ".tsv", ".xlsx", ".txt", ".tsp", ".atsp", ".oplib", ".gpx", ".geojson")


def own_files(folder: str | PathLike[str]) -> list[Path]:
    """The files of a folder that may hold an instance, by name. Hidden and lock files do not."""
    try:
        paths = sorted(Path(folder).iterdir())
    except OSError:
        return []
    return [
        path
        for path in paths
        if path.suffix.lower() in SUFFIXES
        if not path.name.startswith((".", "~$")) and path.is_file()
    ]


def from_here(path: Path) -> str:
    """A path as a line of code or a file of settings should have it: from the present folder."""
    try:
        return Path(os.path.relpath(path)).as_posix()
    except ValueError:  # on Windows, it is on another drive
        return path.as_posix()


class UploadButton(ipw.Box):
    """A button that writes an upload into a folder, and says beside it if that failed.

    Args:
        folder: Where to write. A different file of the same name is never overwritten.
        received: Called with the path of the upload.
        unwritten: Called with the name and the bytes of an upload that could not be written.

    Attributes:
        button: The `FileUpload`.
        note: What there is to say of the last upload.
    """

    def __init__(
        self,
        folder: str | PathLike[str],
        received: Callable[[Path], None],
        unwritten: Callable[[str, bytes], None] | None = None,
    ) -> None:
        self._folder = Path(folder)
        self._received = received
        self._unwritten = unwritten
        self.button = ipw.FileUpload(description="Upload a file", layout={"width": "150px"})
        self.note = ipw.HTML(layout={"display": "none", "max_width": "296px"})
        super().__init__([self.button, self.note], layout={"flex_flow": "row wrap"})
        self.button.observe(self._receive, "value")

    def say(self, words: str = "") -> None:
        """Put some HTML beside the button, or take the last away."""
        self.note.value = words
        display(self.note, words)

    def _receive(self, change: Any) -> None:
        entries = change["new"]
        if isinstance(entries, dict):  # ipywidgets 7
            entries = [entry | {"name": name} for name, entry in entries.items()]
        for entry in entries:
            name = PureWindowsPath(entry["name"]).name  # without folders, in either spelling
            self._keep(name if name.strip(". ") else "upload", bytes(entry["content"]))
        if isinstance(self.button.value, tuple):  # or the same file again would be no change
            self.button.value = ()

    def _keep(self, name: str, content: bytes) -> None:
        try:
            path = _stored(self._folder / name, content)
        except OSError as error:
            if self._unwritten:
                self._unwritten(name, content)
            cause = f"{name} could not be written to the folder {self._folder}: {error.strerror}."
            self.say(notice("error", cause))
            return
        self._received(path)
        renamed = f"The folder has another {name}, so this one is {path.name}."
        self.say("" if path.name == name else small(renamed))


def upload_button(folder: str | PathLike[str], received: Callable[[Path], None]) -> UploadButton:
    """A button that writes an upload into a folder, and calls `received` with its path."""
    return UploadButton(folder, received)


def _stored(wanted: Path, content: bytes) -> Path:
    """A file with this content: `stops.csv`, or if that holds another, `stops-2.csv` and so on."""
    path = wanted
    for number in itertools.count(2):
        if not path.exists() and not path.is_symlink():
            write_atomically(path, content)
            break
        if path.is_file() and path.read_bytes() == content:
            break
        path = wanted.with_stem(f"{wanted.stem}-{number}")
    return path
