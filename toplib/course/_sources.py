"""From what a user gives as instances (names, sets, files, instances) to entries with labels."""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike, fspath
from pathlib import Path
from typing import Any, NamedTuple

from toplib import datasets
from toplib.core.instance import Instance
from toplib.core.problems import MTSP, TOP
from toplib.course._parameters import listed
from toplib.formats.reading import read_quietly
from toplib.formats.text import _MissingTmax

_OF_A_TOP = ("tmax", "end", "vehicles")  # keywords that a case has no use for


class Entry(NamedTuple):
    """An instance of a table or a figure.

    Attributes:
        label: What to call it. No other entry of the same list has this label.
        instance: A `TOP` or an `MTSP`, or None for a benchmark whose file is not on this machine.
        benchmark: The benchmark's name if it is that very benchmark, and else empty.
    """

    label: str
    instance: Any
    benchmark: str = ""


class Shelf:
    """Where a paper finds files and benchmarks.

    Args:
        folders: Those in which a file is looked for, in order.
        kept: The contents of files by the names they were given as. They come before any folder.
    """

    def __init__(self, folders: Iterable[Path], kept: Mapping[str, bytes]) -> None:
        self.folders = list(folders)
        self.kept = kept
        self._loaded: dict[str, Any] = {}
        self._names = set(datasets.names())

    def find(self, source: Any) -> Path | None:
        """The file that a source names, if it names one."""
        if not isinstance(source, str | PathLike):
            return None
        files = (folder / Path(source).expanduser() for folder in self.folders)
        return next((file for file in files if file.is_file()), None)

    def is_benchmark(self, name: Any) -> bool:
        """Whether `toplib.load` knows this name."""
        return isinstance(name, str) and name in self._names

    def benchmark(self, name: str, download: bool = False) -> Any:
        """A benchmark, or None if its file cannot be had."""
        if name not in self._loaded:
            if not download and self.is_benchmark(name) and not datasets.available(name):
                return None
            try:
                self._loaded[name] = datasets.load(name)
            except datasets.MissingData:
                return None
        return self._loaded[name]


class Sources:
    """Opens the instances of one computation, and notes the files that it reads.

    Attributes:
        files: The content of each, by the name that it was given as.
        warnings: The reader's doubts about each, likewise.
    """

    def __init__(self, shelf: Shelf) -> None:
        self.files: dict[str, bytes] = {}
        self.warnings: dict[str, list[str]] = {}
        self._shelf = shelf
        self._may_download = True

    def instances(self, sources: Any, reading: Mapping[str, Any] | None = None) -> list[Entry]:
        """The TOPs of names, sets such as "p3.2", files or instances, each once."""
        entries = []
        for source in self._each(sources):
            members = [] if self.is_file(source) else datasets._members(source)
            entries += [self._entry(each, reading, self.read) for each in members or [source]]
        for entry in entries:
            if isinstance(entry.instance, MTSP):
                raise ValueError(f"instances must be TOPs, and {entry.label} has no scores")
        return _told_apart(entries)

    def cases(self, cases: Any, reading: Mapping[str, Any] | None = None) -> list[Entry]:
        """The mTSPs of cases such as "eil76/4" or "stops.csv/3", each once."""
        entries = []
        for case in self._each(cases):
            source, salesmen = (case, case.vehicles) if isinstance(case, MTSP) else split_case(case)
            entries.append(_as_case(self._entry(source, reading, self._read_map), salesmen))
        return _told_apart(entries)

    def benchmarks(self, names: Iterable[str]) -> list[Entry]:
        """The paper's own instances, sets or cases, whatever files the user has."""
        entries = []
        for name in listed(names if isinstance(names, str) else list(names)):
            if "/" in name:
                name, salesmen = split_case(name)
                entries.append(_as_case(Entry(name, self._shelf.benchmark(name), name), salesmen))
                continue
            for member in datasets._members(name) or [name]:
                entries.append(Entry(member, self._shelf.benchmark(member), member))
        return _told_apart(entries)

    def read(self, source: Any, reading: Mapping[str, Any] | None, **changes: Any) -> Any:
        """The instance of a file as it is now. `changes` override the keywords of `reading`."""
        keywords = _checked(reading) | changes
        if isinstance(keywords.get("matrix"), str | PathLike):
            keywords["matrix"] = self._content(keywords["matrix"])
        try:
            instance = read_quietly(self._content(source), **keywords)
        except _MissingTmax:
            raise ValueError(
                f"{source} has scores, so it needs a Tmax. Set it among the file's controls, or as "
                "in reading={'tmax': 40}"
            ) from None
        self.warnings[fspath(source)] = instance.account.warnings
        return instance

    def _read_map(self, source: Any, reading: Mapping[str, Any] | None) -> Any:
        keywords = {k: v for k, v in _checked(reading).items() if k not in _OF_A_TOP}
        return self.read(source, keywords, scores=None)

    def _content(self, source: Any) -> dict[str, Any]:
        name = fspath(source)
        file = self._shelf.find(source)
        if name in self._shelf.kept:
            self.files[name] = self._shelf.kept[name]
        elif file:
            self.files[name] = file.read_bytes()
        else:
            raise ValueError(f"there is no file {name} in {self._shelf.folders[0].resolve()}")
        return {"name": Path(name).name, "content": self.files[name]}

    def is_file(self, source: Any) -> bool:
        """Whether a source is a file, or looks like one that is not there."""
        if not isinstance(source, str | PathLike):
            return False
        path = Path(source)
        looks_like_one = len(path.suffix) > 3 or len(path.parts) > 1
        return fspath(source) in self._shelf.kept or looks_like_one or bool(self._shelf.find(path))

    def _each(self, sources: Any) -> list[Any]:
        """A parameter as a list. The name of a file may hold commas."""
        if isinstance(sources, str) and self._shelf.find(sources):
            return [sources]
        return listed(sources)

    def _entry(self, source: Any, reading: Any, read: Callable[[Any, Any], Any]) -> Entry:
        if isinstance(source, Instance):
            return self._own(source, source.name or "unnamed")
        if not isinstance(source, str | PathLike):
            raise ValueError(f"an instance is given by its name or its file, not by {source!r}")
        if self.is_file(source):
            return self._own(read(source, reading), Path(source).name)
        name = fspath(source)
        instance = self._shelf.benchmark(name, self._may_download)
        if instance is None:  # one download that fails is enough to wait for
            self._may_download = False
        return Entry(name, instance, name)

    def _own(self, instance: Any, label: str) -> Entry:
        """An entry for a user's instance, which passes for a benchmark only if it equals it."""
        name = instance.name
        if self._shelf.is_benchmark(name):
            original = self._shelf.benchmark(name)
            if isinstance(original, MTSP) and original.n == instance.n:
                original = original.replace(vehicles=instance.vehicles)
            if instance == original:
                return Entry(name, instance, name)
            instance = instance.replace(name=f"{name} (own)")
        return Entry(f"{label} (own)" if self._shelf.is_benchmark(label) else label, instance)


def split_case(case: Any) -> tuple[str, int]:
    """The map and the number of salesmen in a case such as eil76/4."""
    source, _, salesmen = str(case).rpartition("/")
    if not source or not salesmen.isdecimal() or int(salesmen) < 1:
        raise ValueError(
            "each of the cases is a map and its salesmen, such as 'eil76/4' or 'my.csv/3', "
            f"not {case!r}"
        )
    return source, int(salesmen)


def _as_case(entry: Entry, salesmen: int) -> Entry:
    """An entry's map with some salesmen. Of a TOP, only the map is of use."""
    mtsp = entry.instance
    if isinstance(mtsp, TOP):
        kept = ("coords", "matrix", "metric", "start", "names", "name")
        mtsp = MTSP(vehicles=salesmen, **{key: getattr(mtsp, key) for key in kept})
    elif mtsp is not None:
        mtsp = mtsp.replace(vehicles=salesmen)
    return Entry(f"{entry.label}/{salesmen}", mtsp, entry.benchmark)


def _checked(reading: Any) -> dict[str, Any]:
    if not isinstance(reading, Mapping | None):
        raise ValueError(f"reading must be a dict, such as {{'tmax': 40}}, not {reading!r}")
    return dict(reading or {})


def _told_apart(entries: list[Entry]) -> list[Entry]:
    """Each entry once, with a number after a label that another instance has too."""
    found: dict[str, Entry] = {}
    for entry in entries:
        label = entry.label
        copy = 1
        while label in found and found[label].instance != entry.instance:
            copy += 1
            label = f"{entry.label} ({copy})"
        found.setdefault(label, entry._replace(label=label))
    return list(found.values())
