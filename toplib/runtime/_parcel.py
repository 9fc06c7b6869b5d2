"""A user's code on its way to a worker process, with all that it needs there."""

import functools
import linecache
import pickle
import secrets
import sys
import threading
from typing import Any

from toplib.runtime._fingerprint import Reach
from toplib.runtime._loading import picklers
from toplib.runtime._source import is_users

_THIS_PROCESS = secrets.token_hex()
_REGISTRY_LOCK = threading.Lock()


class Parcel:
    """Holds values with functions in them, and is pickled with their helpers and their source.

    A worker then runs this very code, though it has no such file, or has imported an older one.
    What cannot travel is an error of `open`, and so of one run.
    """

    def __init__(self, content: Any, fault: str = "") -> None:
        self._content = content
        self._fault = fault

    def open(self) -> Any:
        """What it holds."""
        if self._fault:
            raise ValueError(
                f"the function, or a variable that it uses, cannot be sent to a worker "
                f"({self._fault}); make that inside the function, or use workers=1"
            )
        return self._content

    def __reduce__(self) -> tuple:
        return self._packed

    @functools.cached_property
    def _packed(self) -> tuple:
        if self._fault:
            return Parcel, (None, self._fault)
        reach = Reach(self._content)
        files = {function.__code__.co_filename for function in reach.functions}
        sources = {file: linecache.getlines(file) for file in files}
        for by_value in (reach.modules, set()):  # a module may hold a lock or an open file
            try:
                data = _dumps((self._content, reach.imported), by_value)
            except Exception as error:
                fault = f"{type(error).__name__}: {error}"
            else:
                return _unpack, (data, sources, _THIS_PROCESS)
        return Parcel, (None, fault)


def _dumps(content: Any, names: set[str]) -> bytes:
    """Pickle the functions of some modules whole, and not by their names."""
    pickler = picklers()[0]
    with _REGISTRY_LOCK:
        names = names - pickler.list_registry_pickle_by_value() - {"__main__"}
        modules = [sys.modules[name] for name in names & sys.modules.keys()]
        modules = [module for module in modules if is_users(module)]
        for module in modules:
            pickler.register_pickle_by_value(module)
        try:
            return pickler.dumps(content)
        finally:
            for module in modules:
                pickler.unregister_pickle_by_value(module)


def _unpack(data: bytes, sources: dict[str, list[str]], sender: str) -> Parcel:
    try:
        content, imported = _loads(data)
    except Exception as error:
        return Parcel(None, f"{type(error).__name__}: {error}")
    if sender != _THIS_PROCESS:
        sys.modules.update(imported)
        for file, lines in sources.items():  # for the lines in error messages
            linecache.cache[file] = (sum(map(len, lines)), None, lines, file)
    return Parcel(content)


@functools.lru_cache(maxsize=32)
def _loads(data: bytes) -> Any:
    """Unpickle once, so that a worker compiles a jitted helper once."""
    return pickle.loads(data)
