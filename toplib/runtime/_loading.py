"""A function from text such as `ils.py:my_ils`."""

import ast
import importlib
import importlib.util
import linecache
import re
import sys
import threading
import traceback
import weakref
from collections.abc import Callable, Iterable
from contextlib import suppress
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any

from toplib.runtime._source import is_users, is_users_file

_TEXT = re.compile(r"(?P<file>.+\.py):(?P<name>[^:/\\]*)", re.IGNORECASE)
_LOCK = threading.RLock()
_LOADED: dict[Path, tuple[dict[Path, bytes], ModuleType]] = {}  # with the files that made each
_OURS: weakref.WeakSet[ModuleType] = weakref.WeakSet()  # as against those that the user imported


def is_function_text(value: object) -> bool:
    """Whether a value is text such as `ils.py:my_ils`."""
    return isinstance(value, str) and _TEXT.fullmatch(value.strip()) is not None


def function_from(
    value: object, folders: Iterable[str | PathLike[str]] = (".",)
) -> Callable[..., Any]:
    """A function as it is, or the one that text such as `ils.py:my_ils` names.

    The file is sought in each of `folders`. It may import the files beside it, and is loaded anew
    when it or one of those has changed. Whatever goes wrong is a ValueError.
    """
    if callable(value):
        return value
    match = _TEXT.fullmatch(value.strip()) if isinstance(value, str) else None
    if match is None:
        raise ValueError(f"expected a function, or text such as 'ils.py:my_ils', not {value!r}")
    file, name = match["file"], match["name"].strip()
    places = [(Path(folder) / Path(file).expanduser()).resolve() for folder in folders]
    path = next((place for place in places if place.is_file()), None)
    if path is None:
        tried = " or ".join(dict.fromkeys(str(place.parent) for place in places))
        raise ValueError(f"{value}: there is no file {Path(file).name} in {tried}")

    with _LOCK:
        module = _module(path)
    if not hasattr(module, name):
        own = [
            key
            for key, item in vars(module).items()
            if callable(item) and getattr(item, "__module__", None) == module.__name__
        ]
        defined = ", ".join(own) or "none"
        raise ValueError(f"{file} has no function {name!r}; it defines {defined}")
    function = getattr(module, name)
    if not callable(function):
        raise ValueError(f"{name} in {file} is not a function, but {type(function).__name__}")
    return function


def picklers() -> list[Any]:
    """The copies of cloudpickle that are installed: its own package's, and joblib's."""
    found = []
    for name in ("cloudpickle", "joblib.externals.cloudpickle"):
        with suppress(ImportError):
            found.append(importlib.import_module(name))
    return found


def _module(path: Path) -> ModuleType:
    try:
        contents = _with_neighbours(path)
        if path not in _LOADED or _LOADED[path][0] != contents:
            _LOADED[path] = contents, _load(path, contents)
    except (Exception, SystemExit) as error:
        raise ValueError(f"{path.name} cannot be loaded: {_fault(error)}") from error
    return _LOADED[path][1]


def _fault(error: BaseException) -> str:
    """An error, with the last line of the user's that led to it."""
    kind = type(error).__name__
    if isinstance(error, SyntaxError) and error.filename:
        return f"{kind}: {error.msg} ({Path(error.filename).name}, line {error.lineno})"
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if not frame.filename.startswith("<") and is_users_file(frame.filename):
            return f"{kind}: {error} ({Path(frame.filename).name}, line {frame.lineno})"
    return f"{kind}: {error}"


def _with_neighbours(path: Path) -> dict[Path, bytes]:
    """The contents of a file, and of those in its folder that it imports, directly or not."""
    contents: dict[Path, bytes] = {}
    waiting = [path]
    while waiting:
        file = waiting.pop()
        if file in contents:
            continue
        contents[file] = file.read_bytes()
        for name in _imported_names(contents[file]):
            if _is_free(name):
                waiting += path.parent.glob(f"{name}.py")
                waiting += (path.parent / name).rglob("*.py")
    return contents


def _imported_names(content: bytes) -> set[str]:
    names = set()
    with suppress(SyntaxError, ValueError):  # loading it will say so
        for node in ast.walk(ast.parse(content)):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                names.add(node.module)
    return {name.partition(".")[0] for name in names}


def _is_free(name: str) -> bool:
    """Whether a user's module may have a name without hiding a library."""
    if not name.isidentifier() or name == "__main__" or name in sys.stdlib_module_names:
        return False
    if sys.modules.get(name) is not None:
        return is_users(sys.modules[name])
    spec = importlib.util.find_spec(name)
    return spec is None or spec.origin is None or is_users_file(spec.origin)


def _load(path: Path, contents: dict[Path, bytes]) -> ModuleType:
    """Run a file and its neighbours afresh, and leave alone the copies that the user imported."""
    name = path.stem
    if not _is_free(name):
        name = "_user_" + re.sub(r"\W", "_", name)
    neighbours = [file.relative_to(path.parent) for file in contents if file != path]
    packages = {name} | {file.parts[0].removesuffix(".py") for file in neighbours}

    def loaded() -> list[str]:
        return [key for key in list(sys.modules) if key.partition(".")[0] in packages]

    earlier = {key: sys.modules.pop(key) for key in loaded()}
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    for file in contents:
        linecache.cache.pop(str(file), None)
        with suppress(OSError):  # a .pyc is blind to an edit that keeps the size, within a second
            Path(importlib.util.cache_from_source(str(file))).unlink()
    try:
        _execute(module, path, contents[path])
    except BaseException:
        for key in loaded():
            del sys.modules[key]
        sys.modules.update(earlier)
        raise
    for key in loaded():
        _OURS.add(sys.modules[key])
        for pickler in picklers():  # a worker may not have the file, or may have an older one
            pickler.register_pickle_by_value(sys.modules[key])
        if key in earlier and earlier[key] not in _OURS:
            sys.modules[key] = earlier[key]
    return module


def _execute(module: ModuleType, path: Path, content: bytes) -> None:
    folder = str(path.parent)
    importlib.invalidate_caches()
    sys.path.insert(0, folder)
    try:
        exec(compile(content, str(path), "exec", dont_inherit=True), vars(module))
    finally:
        sys.path.remove(folder)
    if folder not in sys.path:  # for an import inside a function
        sys.path.append(folder)
