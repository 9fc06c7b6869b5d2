"""The line of Python that gives the instance on show."""

import sys
from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import Any

from toplib import datasets
from toplib.core.problems import Problem
from toplib.runtime._code import name_of


def call(function: str, *arguments: str, **keywords: object) -> str:
    """A call, as text. The arguments are code already, and the keywords are values."""
    named = [f"{key}={_written(value)}" for key, value in keywords.items()]
    return f"{function}({', '.join([*arguments, *named])})"


def _written(value: object) -> str:
    return _variable_of(value) if callable(value) else repr(value)


def _variable_of(function: Callable[..., Any]) -> str:
    """What the notebook calls a function: a name of its own there, or one within a module."""
    name = name_of(function)
    notebook = dict(vars(sys.modules["__main__"]))
    if notebook.get(name) is function:
        return name
    variables = {key: value for key, value in notebook.items() if not key.startswith("_")}
    for key, value in variables.items():
        if value is function:
            return key
    for key, value in variables.items():
        if isinstance(value, ModuleType) and vars(value).get(name) is function:
            return f"{key}.{name}"
    if isinstance(function, partial):
        return call(
            _variable_of(partial),
            *map(_written, [function.func, *function.args]),
            **function.keywords,
        )
    return name if name != "lambda" else "your_function"


def source_of(base: Problem, **changes: object) -> str:
    """An instance with changes. One that `load` does not know is called `instance`."""
    overrides = _overrides(base)
    if overrides is not None:
        return call("toplib.load", repr(base.name), **overrides | changes)
    return call("instance.replace", **changes) if changes else "instance"


def _overrides(instance: Problem) -> dict[str, Any] | None:
    """The keywords with which `load` gives this instance, if there are any such."""
    if not datasets.available(instance.name):
        return None
    original = datasets.load(instance.name)
    if type(original) is not type(instance) or original.n != instance.n:
        return None
    overrides = {
        key: value
        for key, value in instance.fields().items()
        if isinstance(value, str | int | float) and value != getattr(original, key)
    }
    same = original.replace(**overrides) == instance and original.names == instance.names
    return overrides if same else None
