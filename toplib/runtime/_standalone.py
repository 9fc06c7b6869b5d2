"""A function, with all that it needs, as the text of a module."""

import ast
import functools
import keyword
import linecache
import math
import sys
import tempfile
import textwrap
from collections.abc import Mapping
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from toplib.runtime import _source
from toplib.runtime._fingerprint import Reach, code_fingerprint, digest

_WRITTEN = "_written_function"


class _Unwritable(ValueError):
    """A value has no expression."""


def module_text(function: Any) -> tuple[str, str]:
    """The text of a module that defines a function on its own, and the function's name in it.

    The module gives the same fingerprint as the function. A ValueError says why there is none.
    """
    title = _source.name_of(function)
    writer = _Writer(function)
    try:
        name = writer.root(function)
        text = writer.text()
        if _fingerprint_in(text, name) != digest(writer.reach.description):
            raise ValueError(
                "a default or a variable that it uses is not what its source gives; "
                "run its cells again, in order"
            )
    except ValueError as error:
        raise ValueError(
            f"{title} cannot be written to a file: {error}. Put it in a .py file yourself, and "
            "name it as in 'ils.py:my_ils'."
        ) from error
    return text, name


def _fingerprint_in(text: str, name: str) -> str:
    """Load a module's text, and take the fingerprint of one of its functions."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "written.py")
        path.write_text(text, "utf-8")
        module = sys.modules[_WRITTEN] = ModuleType(_WRITTEN)
        module.__file__ = str(path)
        try:
            exec(compile(text, path, "exec", dont_inherit=True), vars(module))
            return code_fingerprint(getattr(module, name))
        except Exception as error:
            raise ValueError(f"on its own it gives {type(error).__name__}: {error}") from error
        finally:
            sys.modules.pop(_WRITTEN, None)
            linecache.cache.pop(str(path), None)


class _Writer:
    """Collects statements, each after those that it needs."""

    def __init__(self, root: Any) -> None:
        self.reach = Reach(root)
        self._attributes = set(self.reach.attributes)
        sources = filter(None, map(_source.source_of, self.reach.functions))
        for source in sources:  # those in defaults and decorators too
            parts = [part for part in ast.walk(source.node) if isinstance(part, ast.Attribute)]
            self._attributes |= {part.attr for part in parts}
        self._imports: set[str] = set()
        self._blocks: list[str] = []
        self._bound: dict[str, Any] = {}
        self._waiting: list[tuple[str, Any, Mapping[str, Any]]] = []

    def root(self, function: Any) -> str:
        """Write the function and all that it reaches, and return its name."""
        if self.reach.imported:
            raise ValueError(f"it imports {min(self.reach.imported)} as it runs")
        if _defined_name(function) and self._is_own(function):
            name = self._expression(function)
        else:
            text = self._expression(function)
            self._write_waiting()
            name = _source.name_of(function)
            if keyword.iskeyword(name) or not name.isidentifier():
                name = "function"
            while name in self._bound:
                name += "_"
            self._blocks.append(f"{name} = {text}")
        self._write_waiting()
        return name

    def text(self) -> str:
        """The whole module."""
        imports = sorted(self._imports, key=lambda line: (line.startswith("from"), line))
        if "from __future__ import annotations" in imports:
            imports.sort(key=lambda line: "__future__" not in line)
        return "\n\n\n".join(filter(None, ["\n".join(imports), *self._blocks])) + "\n"

    def _write_waiting(self) -> None:
        while self._waiting:
            self._bind(*self._waiting.pop(0))

    def _is_own(self, value: Any) -> bool:
        value = _innermost(value)
        return isinstance(value, FunctionType | type | ModuleType) and self.reach.owns(value)

    def _bind(self, name: str, value: Any, namespace: Mapping[str, Any]) -> None:
        """Give a name its value."""
        if name in self._bound:
            known = self._bound[name]
            if known is not value and code_fingerprint(known) != code_fingerprint(value):
                raise ValueError(f"it uses two different things by the name {name}")
            return
        self._bound[name] = value
        if name.startswith("__") and name.endswith("__"):
            return
        if isinstance(value, ModuleType):
            self._module(name, value)
        elif self._is_own(value) and _defined_name(value) == name:
            self._define(name, value)
        elif self.reach.is_state(name, value, namespace):
            self._repeat(name, value, namespace)
        elif not self._is_own(value) and (home := _home(value)):
            alias = "" if name == value.__name__ else f" as {name}"
            self._imports.add(f"from {home} import {value.__name__}{alias}")
        else:
            try:
                self._blocks.append(f"{name} = {self._expression(value)}")
            except _Unwritable:
                self._repeat(name, value, namespace)

    def _module(self, name: str, module: ModuleType) -> None:
        if not self.reach.owns(module):
            alias = "" if name == module.__name__ else f" as {name}"
            self._imports.add(f"import {module.__name__}{alias}")
            for attribute in self._attributes:  # as after `import scipy.spatial`
                if f"{name}.{attribute}" in sys.modules and attribute in vars(module):
                    self._imports.add(f"import {name}.{attribute}")
            return
        self._imports.add("from types import ModuleType")
        lines = [f"{name} = ModuleType({module.__name__!r})"]
        for attribute in sorted(self._attributes & vars(module).keys()):
            self._bind(attribute, vars(module)[attribute], vars(module))
            lines.append(f"{name}.{attribute} = {attribute}")
        self._blocks.append("\n".join(lines))

    def _define(self, name: str, value: Any) -> None:
        """Copy a `def` or a `class`."""
        if isinstance(value, type):
            module = sys.modules.get(value.__module__)
            members = [each for each in vars(value).values() if isinstance(each, FunctionType)]
            methods = [each for each in members if each in self.reach.functions]
            namespace = methods[0].__globals__ if methods else getattr(module, "__dict__", {})
            self._repeat(name, value, namespace)
            return
        function = _innermost(value)
        node, text = self._source(function)
        header = [*node.decorator_list, node.args, *filter(None, [node.returns])]
        for part in header:
            self._bind_all(_source.names_in(part), function.__globals__)
        self._blocks.append(_segment(node, text))

    def _source(self, function: FunctionType) -> _source.Source:
        """A function's source. The variables of its body are written later, since it may recur."""
        source = _source.source_of(function)
        if source is None:
            raise ValueError(f"the source of {_source.name_of(function)} is gone, or was edited")
        self._note_annotations(function)
        namespace = function.__globals__
        for name in sorted(_source.uses_of(function.__code__).globals & namespace.keys()):
            self._waiting.append((name, namespace[name], namespace))
        self._waiting += [(*item, {}) for item in _source.closure_of(function).items()]
        return source

    def _note_annotations(self, function: FunctionType) -> None:
        if any(isinstance(each, str) for each in function.__annotations__.values()):
            self._imports.add("from __future__ import annotations")

    def _repeat(self, name: str, value: Any, namespace: Mapping[str, Any]) -> None:
        """Copy the statements that made a value."""
        statements = _source.statements_for(name, namespace)
        if not statements:
            raise ValueError(f"the statement that made {name} ({type(value).__name__}) is unknown")
        for node, text in statements:
            self._bind_all(_read_from_outside(node), namespace)
            self._blocks.append(_segment(node, text))

    def _bind_all(self, names: list[str], namespace: Mapping[str, Any]) -> None:
        for name in names:
            if name in namespace:
                self._bind(name, namespace[name], namespace)

    def _expression(self, value: Any) -> str:
        """Python for a value, after whatever that needs."""
        kind = type(value)
        if kind is float and not math.isfinite(value):
            return f'float("{value}")'
        if value is None or kind in (bool, int, float, complex, str, bytes, range):
            return repr(value)
        if kind in (list, tuple, set, frozenset):
            return self._collection(value)
        if kind is dict:
            pairs = [f"{self._expression(k)}: {self._expression(v)}" for k, v in value.items()]
            return "{" + ", ".join(pairs) + "}"
        if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biufU":
            self._bind("np", np, {})
            text = f"np.array({self._expression(value.tolist())}, {str(value.dtype)!r})"
            return text if isinstance(value, np.ndarray) else f"{text}[()]"
        if kind is functools.partial:
            return self._call(functools.partial, [value.func, *value.args], value.keywords)
        if callable(value):
            return self._callable(value)
        raise _Unwritable(f"it holds a {kind.__name__}")

    def _collection(self, value: Any) -> str:
        items = [self._expression(item) for item in value]
        if isinstance(value, list):
            return f"[{', '.join(items)}]"
        if isinstance(value, tuple):
            return f"({items[0]},)" if len(items) == 1 else f"({', '.join(items)})"
        return f"{type(value).__name__}([{', '.join(sorted(items))}])"

    def _call(self, function: Any, arguments: list[Any], keywords: Mapping[str, Any]) -> str:
        parts = [self._expression(argument) for argument in arguments]
        parts += [f"{key}={self._expression(item)}" for key, item in keywords.items()]
        return f"{self._expression(function)}({', '.join(parts)})"

    def _callable(self, value: Any) -> str:
        name = _defined_name(value) if self._is_own(value) else _home(value) and value.__name__
        if name:
            self._bind(name, value, {})
            return name
        if isinstance(value, FunctionType) and value.__code__.co_name == "<lambda>":
            node = self._source(value).node
            self._bind_all(_source.names_in(node.args), value.__globals__)
            return ast.unparse(node)
        if hasattr(value, "py_func"):
            import numba

            flags = {key: flag for key, flag in value.targetoptions.items() if flag}
            flags.pop("nopython", None)
            return self._call(numba.njit, [value.py_func], flags)
        if self._is_own(type(value)) and hasattr(value, "__dict__"):
            kind = self._expression(type(value))
            fields = self._expression(vars(value))
            if _REBUILD not in self._blocks:
                self._blocks.append(_REBUILD)
            return f"_rebuild({kind}, {fields})"
        raise _Unwritable(f"it holds a {type(value).__name__}")


_REBUILD = """def _rebuild(kind, fields):
    made = object.__new__(kind)
    vars(made).update(fields)
    return made"""


def _innermost(value: Any) -> Any:
    while (inner := _source.inner_function(value)) is not None:
        value = inner
    return value


def _defined_name(value: Any) -> str | None:
    """The name of the `def` or `class` that makes this very value, decorators included."""
    if isinstance(value, type):
        return value.__name__
    function = _innermost(value)
    if not isinstance(function, FunctionType) or function.__code__.co_name == "<lambda>":
        return None
    source = _source.source_of(function)
    if function is not value and source and not source.node.decorator_list:
        return None  # as after `fast = njit(slow)`
    return function.__code__.co_name


def _home(value: Any) -> str | None:
    """The shortest name of a library's module that offers a function or a class."""
    name = getattr(value, "__name__", None)
    owner = getattr(value, "__module__", None) or type(getattr(value, "__self__", value)).__module__
    if not isinstance(name, str):
        return None
    parts = owner.lstrip("_").split(".")
    homes = [".".join(parts[:length]) for length in range(1, len(parts) + 1)]
    for home in (*homes, owner):
        if getattr(sys.modules.get(home), name, None) is value:
            return home
    return None


def _read_from_outside(node: ast.stmt) -> list[str]:
    """The global variables that a statement reads, with those of any methods in it."""
    code = compile(ast.Module([node], []), "<statement>", "exec", dont_inherit=True)
    outside = _source.uses_of(code).globals
    return [name for name in _source.names_in(node) if name in outside]


def _segment(node: Any, text: str) -> str:
    """A statement as it was typed, comments included, and moved to the margin."""
    lines = text.split("\n")[_source.first_line(node) - 1 : node.end_lineno]
    typed = textwrap.dedent("\n".join(lines))
    try:
        if [ast.dump(each) for each in ast.parse(typed).body] == [ast.dump(node)]:
            return typed
    except SyntaxError:
        pass
    return ast.unparse(node)  # it shares a line, or holds text of several lines
