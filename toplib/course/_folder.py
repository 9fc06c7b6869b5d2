"""Changing several files of an export's folder as one.

The new files are first written in full to `.draft`, so a full disk changes nothing. That folder is
then renamed `.ready`, and its files are moved into place: old figures and tables out, the captions
and commands in, and last the new figures and tables. So at no moment does a file lack its caption,
or stand under another's. If a kill cuts the moves short, the next export to the folder ends them.
"""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from toplib.formats.text import write_atomically

LOCK = ".lock"


@contextmanager
def held(folder: Path) -> Iterator[None]:
    """A block in which no other export, of this process or another, touches a folder."""
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder / LOCK):
        if (folder / ".ready").exists():
            _move_in(folder)
        yield


def commit(folder: Path, contents: Mapping[str, bytes], records: Mapping[str, bytes]) -> None:
    """Write figures and tables, and the records that tell of them, to a folder that is `held`."""
    draft = folder / ".draft"
    shutil.rmtree(draft, ignore_errors=True)
    try:
        for part, files in (("contents", contents), ("records", records)):
            for name, content in files.items():
                try:
                    if (folder / name).exists():  # Excel may have locked it
                        (folder / name).open("ab").close()
                    write_atomically(draft / part / name, content)
                except OSError as error:  # name the user's file, and not the draft
                    raise OSError(error.errno, error.strerror, str(folder / name)) from None
        draft.rename(folder / ".ready")
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    _move_in(folder)


def _move_in(folder: Path) -> None:
    ready = folder / ".ready"
    contents, records = (
        [(file, folder / file.relative_to(part)) for file in part.rglob("*") if file.is_file()]
        for part in (ready / "contents", ready / "records")
    )
    for _, target in contents:
        target.unlink(missing_ok=True)
    for file, target in records + contents:
        target.parent.mkdir(parents=True, exist_ok=True)
        file.replace(target)
    shutil.rmtree(ready)
