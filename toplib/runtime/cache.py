"""Compiled kernels on disk: one file each, named after everything that its code depends on.

This stands in for numba's own cache. That one misses an edit to a callee in another file, makes
paths too long for Windows, ignores a folder that it cannot write to, and keeps an index that two
processes can mix up.
"""

import hashlib
import pickle
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import config
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from platformdirs import user_cache_path

from toplib.formats.text import _write_by_draft

PACKAGE = Path(__file__).parents[1]
_first_seen: dict[Path, bytes] = {}


class KernelCache(NullCache):
    """The compiled forms of one function, in the shape that a numba dispatcher expects."""

    def __init__(self, function: Callable[..., Any]) -> None:
        code, texts = function.__code__, dict[Path, bytes]()
        _read_sources(Path(code.co_filename), texts)
        if texts:  # the compiler's options count, under whatever name it was imported
            _read_sources(Path(__file__).with_name("compiler.py"), texts)
        # A file that is edited while Python runs may be in memory in either form.
        seen = [_first_seen.setdefault(path, text) + text for path, text in texts.items()]
        place = function.__module__, function.__qualname__, code.co_firstlineno
        versions = sys.implementation.cache_tag, numba.__version__, np.__version__
        self.function = function
        self.stamp = _digest(repr((place, versions)).encode(), *seen) if texts else None

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled function for these argument types, or None."""
        context.refresh()
        for path in self._paths(signature, context.codegen()):
            with suppress(Exception):  # a missing or damaged file is compiled again
                stored, parts = pickle.loads(path.read_bytes())
                if stored == signature:
                    return CompileResult._rebuild(context, *parts)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Keep a compiled function in the first folder that takes it."""
        if compiled.library.has_dynamic_globals:  # it holds addresses of this process
            return
        for path in self._paths(signature, compiled.codegen):
            with suppress(OSError):
                return _write(path, dumps((signature, compiled._reduce())))

    def _paths(self, signature: Any, codegen: Any) -> list[Path]:
        """In the installation's folder, and in the user's for one who may only read that."""
        if self.stamp is None:  # typed at a prompt, so there is no text to go by
            return []
        frozen = _frozen(self.function, (), set())
        key = repr((self.stamp, frozen, signature, codegen.magic_tuple())).encode()
        shared = Path(config.CACHE_DIR or PACKAGE / "__pycache__") / "kernels"
        own = user_cache_path("toplib") / "kernels"
        return [shared / _digest(key), own / _digest(key, bytes(shared))]


def _digest(*parts: bytes) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:20]


def _frozen(item: Any, names: tuple[str, ...], seen: set[Any]) -> Any:
    """All that numba compiles in for an object: its code, callees and constants, as plain values.

    This follows the objects in memory, so it does not matter how they were imported. Of a module
    it takes the attributes in `names`, which are those that the code at hand mentions.
    """
    item = getattr(item, "py_func", item)
    if isinstance(item, np.ndarray):
        return item.dtype, item.shape, _digest(item.tobytes())
    if isinstance(item, tuple):
        return [_frozen(part, names, seen) for part in item]
    if isinstance(item, CodeType):
        return item.co_code, item.co_names, _frozen(item.co_consts, names, seen)
    if not isinstance(item, FunctionType | ModuleType):
        return re.sub(r" at 0x\w+", "", repr(item)), getattr(item, "_fields", None)
    home = str(getattr(item, "__module__", item.__name__))
    if home.split(".")[0] in ("numba", "numpy") or (item, names) in seen:
        return home, item.__name__
    seen.add((item, names))
    if isinstance(item, ModuleType):
        return [_frozen(getattr(item, name, None), names, seen) for name in names]
    names = _names(item.__code__)
    cells = [cell.cell_contents for cell in item.__closure__ or ()]
    parts = item.__code__, item.__defaults__, *cells, *map(item.__globals__.get, names)
    return _frozen(parts, names, seen)


def _names(code: CodeType) -> tuple[str, ...]:
    """The globals and the attributes that some code mentions, in its inner functions too."""
    inner = [_names(part) for part in code.co_consts if isinstance(part, CodeType)]
    return sum(inner, code.co_names)


def _read_sources(path: Path, texts: dict[Path, bytes]) -> None:
    """Add the text of a module, and that of every module of ours that it imports."""
    if path not in texts and path.is_file():
        texts[path] = path.read_bytes()
        for module in _imported(texts[path]):
            _read_sources(module, texts)


@cache
def _imported(text: bytes) -> list[Path]:
    found, imports = [], r"^from toplib([\w.]*) import (\([^)]*\)|.*)"
    for module, names in re.findall(imports, text.decode(errors="replace"), re.MULTILINE):
        base = PACKAGE.joinpath(*module.split("."))
        found += [base, *(base / name for name in re.findall(r"\w+", names))]
    return [path for target in found if (path := target.with_suffix(".py")).is_file()]


def _write(path: Path, content: bytes) -> None:
    """Make a file appear whole, and readable by a class whatever the teacher's umask."""
    for folder in reversed([folder for folder in path.parents if not folder.exists()]):
        folder.mkdir(exist_ok=True)
        with suppress(OSError):  # not every file system has modes
            folder.chmod(folder.stat().st_mode | 0o555)
    _write_by_draft(path, content, mode=0o644)
