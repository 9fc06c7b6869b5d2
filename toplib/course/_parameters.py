"""The parameters of a paper's notebook as text: in a command, in a text box and in a caption."""

import ast
import json
import re
from collections.abc import Mapping
from functools import partial
from os import PathLike, fspath
from typing import Any

import numpy as np

from toplib.runtime._code import name_of

MOST_LISTED = 12  # items of a list, in a caption
IN_A_CELL = "<cell>:"  # before the name of a notebook's function, in settings that are written down


def from_text(text: str) -> Any:
    """A Python literal, or else the text itself."""
    try:
        return ast.literal_eval(text.strip())
    except (ValueError, SyntaxError, TypeError):
        return text


def as_text(value: Any) -> str | None:
    """Text that `from_text` reads as this value, or None if there is no such text."""
    value = plain(value)
    spellings = [str(value), repr(value)]
    if isinstance(value, list | dict):  # double quotes read better inside a shell's single ones
        spellings.insert(0, json.dumps(value, default=repr, ensure_ascii=False))
    return next((text for text in spellings if "\n" not in text and from_text(text) == value), None)


def as_code(value: Any) -> str:
    """A value as it is typed in a cell, where a function of the notebook is just its name."""
    return re.sub(rf"'{IN_A_CELL}(\w+)'", r"\1", repr(value))


def plain(value: Any) -> Any:
    """A value with lists for all sequences, text for paths, and Python's own numbers."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    return fspath(value) if isinstance(value, PathLike) else value


def understood(value: Any) -> Any:
    """A parameter's plain value. Text that spells a list or a dict, as papermill gives, is one."""
    if isinstance(value, str) and isinstance(parsed := from_text(value), list | tuple | dict):
        return plain(parsed)
    return plain(value)


def listed(value: Any) -> list[Any]:
    """A parameter as a list. Text is split at its commas, and None is empty.

    >>> listed("p1.2.a, p2.2.a"), listed(5), listed(None)
    (['p1.2.a', 'p2.2.a'], [5], [])
    """
    if isinstance(value, str):
        return [part.strip() for part in value.split(",") if part.strip()]
    if isinstance(value, list | tuple | range):
        return list(value)
    return [] if value is None else [value]


def in_words(settings: Mapping[str, Any]) -> str:
    """A sentence that states settings. One that is None leaves the choice to the paper."""
    stated = [f"{key} = {_words(value)}" for key, value in settings.items() if value is not None]
    return f"Settings: {'; '.join(stated)}." if stated else ""


def _words(value: Any) -> str:
    if isinstance(value, dict):
        pairs = ", ".join(f"{key} {_words(item)}" for key, item in value.items())
        return f"({pairs})"
    if isinstance(value, partial) and value.keywords:
        return f"{name_of(value)} {_words(value.keywords)}"
    if callable(value):
        return name_of(value)
    if not isinstance(value, list):
        return str(getattr(value, "name", value))
    if len(value) > MOST_LISTED:
        return f"{_words(value[0])}, ..., {_words(value[-1])} ({len(value)} in all)"
    return ", ".join(map(_words, value)) or "none"


def with_settings(cells: list[Any], settings: Mapping[str, Any], notebook: str) -> list[Any]:
    """A notebook's cells, with assignments added to the one that is tagged `parameters`."""
    for key, value in settings.items():
        if any(map(callable, listed(value))):
            raise ValueError(
                f"a function cannot be passed as {key}; name it, as in 'ils.py:my_ils'"
            )
    known: list[str] = []
    for cell in cells:
        if "parameters" in cell["metadata"].get("tags", ()):
            source = "".join(cell["source"])
            known = _assigned_names(source)
            cell["source"] = source + "".join(f"\n{k} = {v!r}" for k, v in settings.items())
            break
    for key in settings:
        if key not in known:
            has = f"it has {', '.join(known)}" if known else "only the papers' notebooks have any"
            raise ValueError(f"{notebook} has no parameter {key!r}; {has}")
    return cells


def _assigned_names(source: str) -> list[str]:
    return [
        node.id
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
    ]
