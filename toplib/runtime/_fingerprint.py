"""A fingerprint of a function, and of the user's own helpers and constants that it reaches.

A function counts by its syntax, so comments, docstrings, annotations and layout do not. If its
source is gone, or was edited after it was loaded, it counts by its bytecode. Libraries, and toplib,
count by name. A variable that the code itself changes, such as a cache, counts by the statement
that made it, since its value differs after every run.
"""

import ast
import copy
import dataclasses
import datetime
import enum
import functools
import hashlib
import importlib
import importlib.util
import inspect
import numbers
import pickle
import re
import sys
from collections import deque
from collections.abc import Mapping
from pathlib import PurePath
from types import FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from toplib.core.problems import Instance
from toplib.runtime import _source

_TOLD_BY_REPR = (
    *(type(None), numbers.Number, str, bytes, bytearray, range, slice, np.generic, np.dtype),
    *(PurePath, re.Pattern, datetime.date, datetime.time, datetime.timedelta),
)


def code_fingerprint(function: Any) -> str:
    """Twelve hex digits that change when the user changes what a function does."""
    return digest(Reach(function).description)


def digest(description: object) -> str:
    """Twelve hex digits for nested lists of text and numbers."""
    return hashlib.sha256(ascii(description).encode()).hexdigest()[:12]


class Reach:
    """All the user's code that a value leads to.

    Attributes:
        description: Nested lists that tell this code from any other.
        functions: The user's functions in it.
        modules: The names of the user's modules in it.
        imported: Those of the user's modules that a function imports as it runs, by name.
        attributes: Every name that follows a dot. Only these count of a user's module.
    """

    def __init__(self, root: Any) -> None:
        self.modules: set[str] = set()
        self.imported: dict[str, ModuleType] = {}
        self.attributes: set[str] = set()
        self._package = _package_of(root)
        self._changed: dict[int, Any] = {}
        self._rebound: set[tuple[int, str]] = set()
        # A later function may show that a value which was taken for a constant is none.
        learnt = None
        while learnt != self._learnt():
            learnt = self._learnt()
            self.functions: list[FunctionType] = []
            self._open: list[object] = []  # what is being described, and may hold itself
            self._numbers: dict[int, tuple[int, Any]] = {}
            self.description = self._value(root)

    def _learnt(self) -> tuple[int, ...]:
        return len(self.attributes), len(self._changed), len(self._rebound)

    def owns(self, value: Any) -> bool:
        """Whether a module, function or class is the user's, or of the root's own package."""
        if isinstance(value, FunctionType):
            namespace = value.__globals__
        elif isinstance(value, ModuleType):
            namespace = vars(value)
        elif value.__module__ in sys.modules:
            namespace = vars(sys.modules[value.__module__])
        else:
            return True
        package = str(namespace.get("__name__")).partition(".")[0]
        return package == self._package or _source.is_users(namespace)

    def is_state(self, name: str, value: Any, namespace: Mapping[str, Any]) -> bool:
        """Whether a variable is one that the code changes as it runs."""
        return id(value) in self._changed or (id(namespace), name) in self._rebound

    def _value(self, value: Any) -> Any:
        if isinstance(value, enum.Enum):
            return ["member", value.name, self._value(value.value)]
        if isinstance(value, _TOLD_BY_REPR):
            return repr(value)
        if id(value) in self._changed:
            return ["state", self._value(type(value))]
        if isinstance(value, FunctionType | type | ModuleType) and self.owns(value):
            return self._code(value)
        if id(value) in self._open:
            return "itself"
        self._open.append(id(value))
        description = self._data(value) or self._callable(value) or self._object(value)
        self._open.pop()
        return description

    def _code(self, value: Any) -> Any:
        """A user's function, class or module. Where it comes up again, it is a number."""
        if id(value) in self._numbers:
            return self._numbers[id(value)][0]
        self._numbers[id(value)] = len(self._numbers), value
        if isinstance(value, ModuleType):
            self.modules.add(value.__name__)
            names = sorted(self.attributes & vars(value).keys())
            return ["module", [self._variable(name, vars(value)) for name in names]]
        self.modules.add(value.__module__)
        return self._class(value) if isinstance(value, type) else self._function(value)

    def _function(self, function: FunctionType) -> list:
        self.functions.append(function)
        code, namespace = function.__code__, function.__globals__
        uses = _source.uses_of(code)
        self.attributes |= uses.attributes
        closure = _source.closure_of(function)
        positional = reversed(code.co_varnames[: code.co_argcount])
        defaults = dict(zip(positional, reversed(function.__defaults__ or ())))
        defaults |= function.__kwdefaults__ or {}
        outer = {name: namespace[name] for name in uses.globals if name in namespace} | closure

        self._rebound |= {(id(namespace), name) for name in uses.rebound & outer.keys()}
        for name, value in (outer | defaults).items():
            is_code = callable(value) or isinstance(value, ModuleType)
            if name in uses.changed and not is_code:
                self._changed[id(value)] = value

        variables = []
        for name in sorted(outer):
            if name not in closure:
                variables.append(self._variable(name, namespace))
            elif (id(namespace), name) in self._rebound:
                variables.append([name, "state"])
            else:
                variables.append([name, self._value(closure[name])])
        source = _source.source_of(function)
        return [
            _syntax(source.node) if source else _source.bytecode_of(code),
            [[name, self._value(defaults[name])] for name in sorted(defaults)],
            variables,
            [self._import(name, dots, namespace) for name, dots in sorted(uses.imports)],
        ]

    def _variable(self, name: str, namespace: Mapping[str, Any]) -> list:
        """A global variable, by its value, or by how it was made if its value says nothing."""
        value = namespace[name]
        if name.startswith("__") and name.endswith("__"):  # where the file is does not count
            return [name]
        if self.is_state(name, value, namespace):
            description = "state"
        else:
            description = self._value(value)
            if description != ["opaque", _library_name(type(value))]:
                return [name, description]
        if (id(namespace), name) in self._open:
            return [name]
        self._open.append((id(namespace), name))
        made = []
        for node, _ in _source.statements_for(name, namespace):
            inputs = [each for each in _source.names_in(node) if each in namespace]
            made.append([_tree(node), [self._variable(each, namespace) for each in inputs]])
        self._open.pop()
        return [name, description, made]

    def _import(self, name: str, dots: int, namespace: Mapping[str, Any]) -> Any:
        """A module that a function imports as it runs, if it is the user's."""
        try:
            name = importlib.util.resolve_name("." * dots + name, namespace.get("__package__"))
            top = name.partition(".")[0]
            if top not in sys.modules:
                spec: Any = importlib.util.find_spec(top)
                if not _source.is_users(importlib.util.module_from_spec(spec)):
                    return None
            elif not self.owns(sys.modules[top]):
                return None
            module = importlib.import_module(name)
        except (Exception, SystemExit):  # the run will report it
            return None
        self.imported |= {top: sys.modules[top], name: module}
        return self._value(module)

    def _class(self, kind: type) -> list:
        members = []
        for name, member in sorted(vars(kind).items()):
            is_automatic = name.startswith("_") and name.endswith("_")
            if not is_automatic or _is_written(member):
                members.append([name, self._value(member)])
        if dataclasses.is_dataclass(kind):
            for field in dataclasses.fields(kind):
                members.append([field.name, self._value(field.default_factory)])
        return ["class", [self._value(base) for base in kind.__bases__], members]

    def _data(self, value: Any) -> list | None:
        if isinstance(value, Instance):
            return ["instance", value.fingerprint]
        if isinstance(value, np.ndarray):
            if value.dtype.hasobject:
                return ["array", self._value(value.tolist())]
            content = hashlib.sha256(value.tobytes()).hexdigest()
            return ["array", str(value.dtype), value.shape, content]
        if isinstance(value, Mapping):
            items = [[self._value(key), self._value(item)] for key, item in value.items()]
        elif isinstance(value, set | frozenset):
            items = [self._value(item) for item in sorted(value, key=_set_order)]
        elif isinstance(value, list | tuple | deque):
            items = [self._value(item) for item in value]
        elif _library_name(type(value)) in ("pandas.DataFrame", "pandas.Series"):
            items = value.to_csv()
        else:
            return None
        return [self._value(type(value)), items]

    def _callable(self, value: Any) -> list | None:
        """A library's function, or what a library has made of a user's."""
        if isinstance(value, ModuleType):
            return ["library", value.__name__]
        if isinstance(value, functools.partial):
            keywords = dict(sorted(value.keywords.items()))
            return ["partial", self._value([value.func, value.args, keywords])]
        if isinstance(value, MethodType):
            return ["method", self._value([value.__func__, value.__self__])]
        if isinstance(value, staticmethod | classmethod):
            return [type(value).__name__, self._value(value.__func__)]
        if isinstance(value, property):
            return ["property", self._value([value.fget, value.fset])]
        if isinstance(value, functools.cached_property):
            return ["property", self._value(value.func)]
        if self.owns(type(value)):
            return None
        inner = _source.inner_function(value)
        if inner is not None and self._wraps_own(inner):
            flags = getattr(value, "targetoptions", {})
            arithmetic = [flags.get(flag) or None for flag in ("fastmath", "error_model")]
            return ["wrapped", self._value(arithmetic), self._value(inner)]
        if not callable(value):
            return None
        if isinstance(value, FunctionType) and "<locals>" in value.__qualname__:
            return ["library", _library_name(value), self._value(_source.closure_of(value))]
        if isinstance(getattr(value, "__self__", None), dict | list):  # as in `weights.get`
            return ["method", value.__name__, self._value(value.__self__)]
        if hasattr(value, "__name__"):
            return ["library", _library_name(value)]
        try:  # such as `itemgetter(1)`, or a fitted curve
            return ["pickled", hashlib.sha256(pickle.dumps(value, 5)).hexdigest()]
        except Exception:
            return None

    def _wraps_own(self, function: Any) -> bool:
        """Whether there may be code of the user's inside a function's wrappers."""
        while (inner := _source.inner_function(function)) is not None:
            function = inner
        if isinstance(function, FunctionType):
            return self.owns(function)
        return not inspect.isbuiltin(function)

    def _object(self, value: Any) -> list:
        kind = type(value)
        is_plain = isinstance(value, SimpleNamespace) or dataclasses.is_dataclass(value)
        if not (self.owns(kind) or is_plain):
            return ["opaque", _library_name(kind)]
        slots = [name for name in dir(kind) if inspect.ismemberdescriptor(getattr(kind, name, 0))]
        fields = {name: getattr(value, name, None) for name in slots if not name.startswith("__")}
        fields |= getattr(value, "__dict__", {})
        return ["object", self._value(kind), self._value(dict(sorted(fields.items())))]


def _package_of(root: Any) -> str | None:
    """The package that a function is from, which the user may have installed. Never toplib."""
    while isinstance(root, functools.partial):
        root = root.func
    package = str(getattr(root, "__module__", None)).partition(".")[0]
    is_library = package in ("toplib", "numpy", "numba") or package in sys.stdlib_module_names
    return None if is_library else package


def _library_name(value: Any) -> str:
    """A name that stays when a library moves a function to another of its modules."""
    package = str(getattr(value, "__module__", None) or "").partition(".")[0]
    return f"{package}.{value.__name__}"


def _is_written(member: Any) -> bool:
    """Whether a special method was typed by the user, and not made by `dataclass` or the like."""
    function = getattr(member, "__func__", member)
    if not isinstance(function, FunctionType):
        return _source.inner_function(function) is not None
    is_generated = function.__code__.co_qualname.startswith(("__create_fn__", "<lambda>"))
    return not is_generated and _source.is_users(function.__globals__)


def _set_order(item: Any) -> str:
    """An order that is the same in every process."""
    if isinstance(item, frozenset):
        return repr(sorted(map(_set_order, item)))
    return _source.name_of(item) if callable(item) else repr(item)


def _syntax(node: _source.Definition) -> list:
    """A function's parameters and body. Its defaults and decorators count by their values."""
    arguments = copy.copy(node.args)
    arguments.defaults, arguments.kw_defaults = [], []
    return [_tree(arguments), _tree(node.body)]


def _tree(node: Any) -> Any:
    """Syntax without docstrings and annotations, and without what a new Python leaves empty."""
    if isinstance(node, list):
        return [_tree(part) for part in node if not _is_docstring(part)]
    if isinstance(node, ast.Constant):
        return repr(node.value)
    if not isinstance(node, ast.AST):
        return node
    fields = [
        [name, _tree(part)]
        for name, part in ast.iter_fields(node)
        if name not in ("annotation", "returns") and part not in (None, [])
    ]
    return [type(node).__name__, fields]


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
