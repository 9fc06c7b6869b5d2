"""A user's function in place of one step of a method, and the errors that name it."""

import inspect

from toplib.runtime._blame import FunctionError, in_one_line, place_of_error, place_of_function
from toplib.runtime._code import function_from, name_of


class Piece:
    """The function that was given for an `option`, to be called with `parameters`."""

    def __init__(self, option: str, value: object, parameters: tuple[str, ...]) -> None:
        try:
            self.function = function_from(value)
        except ValueError as error:
            raise ValueError(f"{option}: {error}") from error
        self.title = f"{option}={name_of(self.function)}"
        try:
            signature = inspect.signature(self.function)
        except ValueError:  # a function in C may have none
            return
        try:
            signature.bind(*parameters)
        except TypeError as error:
            wanted = ", ".join(parameters)
            raise self.error(f"must take ({wanted}), but takes {signature}") from error

    def error(self, complaint: str, place: str = "") -> ValueError:
        """An error that names the function, and a `place` in it or else its first line."""
        place = place or place_of_function(self.function)
        return ValueError(f"{self.title} ({place}) {complaint}")

    def failure(self, error: Exception, arguments: str) -> FunctionError:
        """An error for one that the function raised, with the user's line that led to it."""
        place = place_of_error(error, self.function)
        return FunctionError(f"{self.title} ({place}) failed for {arguments}: {in_one_line(error)}")
