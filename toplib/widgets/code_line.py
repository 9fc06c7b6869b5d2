"""The line of Python that gives the instance on show."""

from typing import Any

from toplib import datasets
from toplib.core.problems import Problem


def call(function: str, first: str, keywords: dict[str, Any]) -> str:
    """A call, as text."""
    arguments = [first] * bool(first) + [f"{key}={value!r}" for key, value in keywords.items()]
    return f"{function}({', '.join(arguments)})"


def source_of(base: Problem, changes: dict[str, Any], edits: dict[str, Any]) -> str:
    """An instance with changes and edits. One that `load` does not know is called `instance`."""
    if edits:
        return call("toplib.edit", source_of(base, {}, {}), edits | changes)
    if (overrides := _overrides(base)) is not None:
        return call("toplib.load", repr(base.name), overrides | changes)
    return call("instance.replace", "", changes) if changes else "instance"


def _overrides(instance: Problem) -> dict[str, Any] | None:
    """The keywords with which `load` gives this instance, if there are any such."""
    original = datasets.load(instance.name) if datasets.available(instance.name) else None
    if original is None or type(original) is not type(instance) or original.n != instance.n:
        return None
    plain = {k: v for k, v in instance.fields().items() if isinstance(v, str | int | float)}
    overrides = {key: value for key, value in plain.items() if value != getattr(original, key)}
    same = original.replace(**overrides) == instance and original.names == instance.names
    return overrides if same else None
