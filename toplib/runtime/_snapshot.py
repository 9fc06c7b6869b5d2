"""A user's function as it is at this moment, ready for numba.

numba compiles in the globals that it finds, and never looks at them again. It also refuses to call
a plain function. So we jit a copy of the function and of each helper, with globals of their own.
"""

import builtins
import inspect
import re
import sys
from collections.abc import Hashable, Mapping
from functools import partial
from pathlib import Path
from types import CellType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

from toplib.runtime._source import closure_of, inner_function, is_users, is_users_file, uses_of

_LIBRARIES = {"numba", "numpy", "scipy", *sys.stdlib_module_names}
# numba's commonest refusals, and the same in plain words.
_REASONS = {
    r"Untyped global name '(\w+)'.*<class '(?:.*\.)?(\w+)'>": r"`\1` is of type \2",
    r"The use of a reflected (list|set).* variable '(\w+)'": r"`\2` is a \1, which may change",
    r"Unknown attribute '(\w+)' of type Module\(<module '([\w.]+)'": r"it does not know \2.\1",
    r"No implementation of function.*\s+>>> (.*)": r"it does not know \1",
    r"Use of unsupported opcode \(IMPORT_NAME\)": "an import must stand outside the function",
}


class Snapshot:
    """A jitted copy of a function, not yet compiled. Equal snapshots compile to the same code."""

    def __init__(self, function: Any) -> None:
        self._contents: list[Hashable] = []  # all the code and constants, in the order met
        self._copies: dict[Hashable, Any] = {}
        self.function = self._copy(function, frozenset())
        self._key = tuple(self._contents)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Snapshot) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def _copy(self, value: Any, attributes: frozenset[str]) -> Any:
        """A value as numba needs it. Of a module, only the `attributes` are used."""
        while type(value).__module__.startswith("numba.") and inner_function(value):
            value = inner_function(value)
        if isinstance(value, FunctionType) and not _is_library(value.__globals__):
            return self._function(value, {})
        if isinstance(value, partial):
            return self._partial(value)
        if isinstance(value, ModuleType) and not _is_library(vars(value)):
            return self._module(value, attributes)
        self._contents.append(_content_of(value))
        return value.copy() if isinstance(value, np.ndarray) else value

    def _function(self, function: FunctionType, keywords: Mapping[str, Any]) -> Any:
        """A jitted copy, with `keywords` in place of some of its defaults."""
        if function in self._copies and not keywords:
            self._contents.append(list(self._copies).index(function))
            return self._copies[function]
        code = function.__code__
        self._contents.append(code)
        # numba does not know the defaults of keyword-only arguments, so they become ordinary ones.
        count = code.co_argcount + code.co_kwonlyargcount
        ordinary = code.replace(co_argcount=count, co_kwonlyargcount=0)
        namespace = {"__builtins__": builtins}
        cells = {name: CellType() for name in code.co_freevars}
        copy = FunctionType(ordinary, namespace, function.__name__, None, tuple(cells.values()))
        defaults = _defaults_of(function, keywords)
        self._contents.append(len(defaults))
        copy.__defaults__ = tuple(self._copy(value, frozenset()) for value in defaults)
        jitted = numba.njit(copy, boundscheck=True)
        if not keywords:
            self._copies[function] = jitted  # before its helpers, which may call it

        uses = uses_of(code)
        attributes = frozenset(uses.attributes)
        for name in sorted(uses.globals & function.__globals__.keys()):
            self._contents.append(name)
            namespace[name] = self._copy(function.__globals__[name], attributes)
        for name, value in closure_of(function).items():
            self._contents.append(name)
            cells[name].cell_contents = self._copy(value, attributes)
        return jitted

    def _partial(self, function: "partial[Any]") -> Any:
        inner = getattr(function.func, "py_func", function.func)
        if not isinstance(inner, FunctionType):
            self._contents.append(repr(function))
            return function
        jitted = self._function(inner, function.keywords)
        first = tuple(self._copy(value, frozenset()) for value in function.args)
        if not first:
            return jitted

        def with_first(*rest: Any) -> Any:
            return jitted(*(first + rest))

        return jit_quietly(with_first)

    def _module(self, module: ModuleType, attributes: frozenset[str]) -> ModuleType:
        if (module, attributes) not in self._copies:
            copy = self._copies[module, attributes] = ModuleType(module.__name__)
            for name in sorted(attributes & vars(module).keys()):
                self._contents.append((module.__name__, name))
                setattr(copy, name, self._copy(getattr(module, name), attributes))
        self._contents.append(module.__name__)
        return self._copies[module, attributes]


def jit_quietly(function: Any) -> Any:
    """Jit code of ours around a user's, without the notice that a method's kernels compile."""
    function.__module__ = None
    return numba.njit(function, nogil=True)


def why_not_compiled(error: Exception) -> tuple[str, str]:
    """The sentence that matters in one of numba's long messages, and the user's line if any."""
    text = re.sub(r"\x1b\[[\d;]*m|Failed in \w+ mode pipeline.*", "", str(error)).strip()
    reason = text.partition("\n")[0].partition(". ")[0].rstrip(".:")[:200]
    for pattern, plainly in _REASONS.items():
        if found := re.match(pattern, text):
            reason = found.expand(plainly)

    for file, line in re.findall(r'(?:File "|Raised from )(.+?)(?:", line | \()(\d+)', text):
        if is_users_file(file):
            is_cell = file.startswith("<") or Path(file).parent.name.startswith("ipykernel_")
            return reason, f"line {line} of {'its cell' if is_cell else Path(file).name}"
    return reason, ""


def _is_library(namespace: Mapping[str, Any]) -> bool:
    """Whether a module is one whose functions numba has its own versions of, if it has any."""
    package = str(namespace.get("__name__")).partition(".")[0]
    return package in _LIBRARIES and not is_users(namespace)


def _defaults_of(function: FunctionType, keywords: Mapping[str, Any]) -> list[Any]:
    """A default for each argument, from the first that has one. Where there is none it is None."""
    defaults = []
    for name, parameter in inspect.signature(function, follow_wrapped=False).parameters.items():
        default = keywords.get(name, parameter.default)
        if default is not parameter.empty:
            defaults.append(default)
        elif defaults and parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            defaults.append(None)
    return defaults


def _content_of(value: Any) -> Hashable:
    """What tells a constant from any other."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, tuple):
        return getattr(value, "_fields", ()), *map(_content_of, value)
    return repr(type(value)), repr(value)
