"""A user's function in place of one step of a method, and the errors that name it."""

import inspect
import traceback
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from toplib.runtime._code import function_from, name_of
from toplib.runtime._source import inner_function, is_users_file


class Piece:
    """The function that was given for an `option`, to be called with `parameters`."""

    def __init__(self, option: str, value: object, parameters: tuple[str, ...]) -> None:
        try:
            self.function = function_from(value)
        except ValueError as error:
            raise ValueError(f"{option}: {error}") from error
        self.title = f"{option}={name_of(self.function)}"
        try:
            signature = inspect.signature(self.function, follow_wrapped=True)
        except ValueError:  # a function in C may have none
            return
        try:
            signature.bind(*parameters)
        except TypeError as error:
            wanted = ", ".join(parameters)
            raise self.error(f"must take ({wanted}), but takes {signature}") from error

    def error(self, complaint: str, place: str = "") -> ValueError:
        """An error that names the function, and a `place` in it or else its first line."""
        place = place or _place_of(self.function)
        where = f" ({place})" if place else ""
        return ValueError(f"{self.title}{where} {complaint}")

    def failure(self, error: Exception, arguments: str) -> ValueError:
        """An error for one that the function raised, with the user's line that led to it."""
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if _is_users(frame.filename)]
        place = place_in(own[-1].filename, own[-1].lineno) if own else ""
        first_line = str(error).partition("\n")[0]
        return self.error(f"failed for {arguments}: {type(error).__name__}: {first_line}", place)


def place_in(file: str, line: int | str | None) -> str:
    """A line of a file, or of a notebook's cell, whose file has no name that the user knows."""
    is_cell = file.startswith("<") or Path(file).parent.name.startswith("ipykernel_")
    return f"line {line}" if is_cell else f"{Path(file).name}, line {line}"


def _is_users(file: str) -> bool:
    is_compiled = file.startswith("<frozen") or file.endswith((".pyx", ".pxi"))
    return not is_compiled and is_users_file(file)


def _place_of(function: Callable[..., Any]) -> str:
    if isinstance(function, partial):
        return _place_of(function.func)
    if inner := inner_function(function):
        return _place_of(inner)
    code = getattr(function, "__code__", None) or getattr(type(function).__call__, "__code__", None)
    return place_in(code.co_filename, code.co_firstlineno) if code else ""
