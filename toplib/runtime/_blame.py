"""Where in a user's code something happened, in words."""

import inspect
import re
import traceback
from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import CodeType
from typing import Any

from toplib.runtime._source import is_users


class FunctionError(ValueError):
    """A user's function raised an error, which is this one's cause. The message has its line."""


def unwrapped(function: Callable[..., Any]) -> Any:
    """The Python function within a partial, a decorated or jitted function, or an object."""
    inner = inspect.unwrap(function)
    if isinstance(inner, partial):
        return unwrapped(inner.func)
    if inspect.ismethod(inner):
        return unwrapped(inner.__func__)
    call = type(inner).__call__
    return unwrapped(call) if inspect.isfunction(call) else inner


def place_of_function(function: Callable[..., Any]) -> str:
    """Where a function begins, as in "line 3 of ils.py"."""
    inner = unwrapped(function)
    if not inspect.isfunction(inner):
        return "an unknown line"
    return _place(inner.__code__, inner.__code__.co_firstlineno, inner.__globals__)


def place_of_yield(generator: Any, function: Callable[..., Any]) -> str:
    """Where a generator waits; or where its function begins, if it is compiled or has ended."""
    while inspect.isgenerator(getattr(generator, "gi_yieldfrom", None)):
        generator = generator.gi_yieldfrom
    frame = getattr(generator, "gi_frame", None)
    if frame is None:
        return place_of_function(function)
    return _place(frame.f_code, frame.f_lineno, frame.f_globals)


def place_of_error(error: BaseException, function: Callable[..., Any]) -> str:
    """The last line of the user's own code that led to an error, and its helper if in one."""
    own = getattr(unwrapped(function), "__code__", None)
    place = place_of_function(function)
    for frame, line in traceback.walk_tb(error.__traceback__):
        code = frame.f_code
        if is_users(frame.f_globals) or (own and code.co_filename == own.co_filename):
            place = _place(code, line, frame.f_globals)
            if code is not own and code.co_name.isidentifier():
                place += f", in {code.co_name}"
    return place


def in_one_line(error: BaseException) -> str:
    """An error's type and message, without the colours and line breaks of numba's."""
    words = re.sub(r"\x1b\[[\d;]*m", "", str(error)).split()
    return f"{type(error).__name__}: {' '.join(words)}".removesuffix(": ")


def _place(code: CodeType, line: int, namespace: dict[str, Any]) -> str:
    where = Path(code.co_filename).name if namespace.get("__file__") else "its cell"
    return f"line {line} of {where}"
