"""Benchmark files: in the folder named by TOPLIB_DATA, in the user's cache, or downloaded."""

import csv
import hashlib
import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from toplib.core.validate import suggestion
from toplib.datasets import chao
from toplib.datasets.download import DownloadError, download
from toplib.formats.text import write_atomically

TABLES = Path(__file__).parent / "tables"


class MissingData(ValueError):
    """A benchmark file that is neither on this machine nor to be had from the network.

    `toplib.load` and `toplib.datasets.fetch` raise it. The message says why, where to get the file
    and where to put it. It is a `ValueError`.

    Example:
        >>> from toplib import datasets
        >>> def load_or_town(name):
        ...     try:
        ...         return datasets.load(name)
        ...     except datasets.MissingData:
        ...         return datasets.load("old_town")
        >>> load_or_town("p5.2.e").name
        'p5.2.e'
    """


class Source(NamedTuple):
    """A benchmark file and its pinned addresses."""

    dataset: str
    file: str
    sha256: str
    url: str
    mirror_url: str


def table_rows(name: str) -> list[dict[str, str]]:
    """The rows of one of the package's own tables."""
    with (TABLES / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def catalogue() -> dict[str, Source]:
    """The source of each benchmark instance, by name."""
    sources = [Source(**row) for row in table_rows("sources")]
    return {Path(s.file).stem: s for s in sources if not s.file.endswith(".tour")}


def cache_folder() -> Path:
    """Where downloads are kept: TOPLIB_CACHE, or the system's cache folder for the user."""
    from platformdirs import user_cache_path

    return Path(os.environ.get("TOPLIB_CACHE") or user_cache_path("toplib")).expanduser()


def offline() -> bool:
    """Whether TOPLIB_OFFLINE forbids the network."""
    return os.environ.get("TOPLIB_OFFLINE", "").lower() not in ("", "0", "false", "no")


def find(source: Source) -> Path | None:
    """A file's place on this machine. Only the cache is hashed: users' copies vary in spelling."""
    *own, cached = (folder / source.file for folder in _folders(source))
    if own and os.path.isfile(own[0]):
        return own[0]
    if not _is_pinned(_content(cached), source):
        return None
    _share(cached.parent, cached)  # release 0.1.0 left downloads private
    return cached


def derive(source: Source) -> bytes | None:
    """A Chao file, byte for byte, if another file of its set is on this machine."""
    name = Path(source.file).stem
    if name in chao.FLEETS:
        for folder in filter(os.path.isdir, _folders(source)):
            for sibling in folder.glob(f"{name[:2]}.*.txt"):
                content = chao.rewritten(_content(sibling), name)
                if _is_pinned(content, source):
                    return content
    return None


def locate(source: Source) -> Path:
    """A file's place on this machine, after deriving or downloading it if need be."""
    if path := find(source):
        return path
    path = cache_folder() / source.dataset / source.file
    content = derive(source)
    try:
        if not content and offline():
            raise DownloadError("TOPLIB_OFFLINE is set")
        for folder in reversed(path.parents):
            if not folder.exists():
                folder.mkdir(exist_ok=True)
                _share(folder)
        if content:
            write_atomically(path, content)
        else:
            download(filter(None, (source.url, source.mirror_url)), source.sha256, path)
    except DownloadError as error:
        raise MissingData(
            f"{source.file} is not on this machine and {error}. You can also get it from "
            f"{source.url} and put it in {path.parent}, or in {source.dataset}/ under the folder "
            "that TOPLIB_DATA names."
        ) from None
    except OSError as error:
        raise MissingData(
            f"{source.file} cannot be kept in {path.parent}: {error.strerror}. Let TOPLIB_CACHE "
            "name a folder that has room and that you may write to, and TOPLIB_DATA one that you "
            "only read."
        ) from None
    _share(path.parent, path)
    return path


def fetch(names: Iterable[str], progress: Callable[[], object] | None = None) -> list[Path]:
    """Make sure that these instances' files are on this machine, downloading those that are not.

    Files go to the cache: `TOPLIB_CACHE`, or the user's cache folder. Requests go out one at a
    time, and one serves a whole set of Chao's. If a host refuses, as with HTTP 429 or 403, it is
    not asked again until its `Retry-After` has passed, or a minute if it gives none.

    Args:
        names: Benchmark instances, such as `["p4.2.k", "berlin52"]`.
        progress: A function to call, with no arguments, after each file (default `None`).

    Returns:
        The path of each file.

    Raises:
        ValueError: For a name that is no benchmark's. Nothing is then downloaded.
        MissingData: At the first file that cannot be had. Those that arrived are kept.

    Example:
        >>> from toplib import datasets
        >>> wanted = ["p5.2.e", "p6.2.f"]  # built in, so there is nothing to get
        >>> datasets.fetch(name for name in wanted if not datasets.available(name))
        []
    """
    sources = []
    for name in names:
        if name not in catalogue():
            raise ValueError(f"there is no benchmark {name!r}.{suggestion(name, catalogue())}")
        sources.append(catalogue()[name])
    paths = []
    for source in sources:
        paths.append(locate(source))
        if progress is not None:
            progress()
    return paths


def _folders(source: Source) -> list[Path]:
    """The dataset's folder under TOPLIB_DATA, if that is set, and then in the cache."""
    folders = [cache_folder() / source.dataset]
    if own := os.environ.get("TOPLIB_DATA"):
        folders.insert(0, Path(own).expanduser() / source.dataset)
    return folders


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:
        return b""


def _is_pinned(content: bytes, source: Source) -> bool:
    return hashlib.sha256(content).hexdigest() == source.sha256


def _share(*paths: Path) -> None:
    """Let everybody read these, if they are ours to change."""
    for path in paths:
        with suppress(OSError):
            mode = path.stat().st_mode
            readable = 0o555 if path.is_dir() else 0o444
            if mode & readable != readable:
                path.chmod(mode | readable)
