"""The line of Python that gives the instance on show."""

from typing import Any

from toplib import datasets
from toplib.core.problems import Problem


def call(function: str, *arguments: str, **keywords: object) -> str:
    """A call, as text. The arguments are code already, and the keywords are values."""
    named = [f"{key}={value!r}" for key, value in keywords.items()]
    return f"{function}({', '.join([*arguments, *named])})"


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
