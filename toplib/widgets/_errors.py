"""An error as a few words on the page, in place of a traceback."""

import traceback
from pathlib import Path

from toplib.runtime._source import is_users_file

_TOPLIB = Path(__file__).parents[1]


def _explain(error: Exception, refusal: str, by_anybody: bool = False) -> str:
    """An error in words.

    A ValueError that toplib raised on purpose is a sentence already, and follows the words
    `refusal`. With `by_anybody`, so does one that a notebook's own code raised on purpose. Any
    other error comes with its type, and the last line of the user's own code that led to it.
    """
    steps = traceback.extract_tb(error.__traceback__)
    on_purpose = isinstance(error, ValueError) and str(steps[-1].line).startswith("raise ")
    origin = Path(steps[-1].filename)
    if on_purpose and (
        origin.is_relative_to(_TOPLIB) or (by_anybody and is_users_file(str(origin)))
    ):
        return f"{refusal}: {error}"
    place = ""
    for (frame, _), step in zip(traceback.walk_tb(error.__traceback__), steps):
        file = frame.f_globals.get("__file__")  # whole even in Cython code, and absent in a cell
        if is_users_file(file or step.filename):
            where = Path(step.filename).name if file else "its cell"
            place = f"\nIn {step.name}, line {step.lineno} of {where}: {step.line}"
    return f"These settings give no result: {type(error).__name__}: {error}{place}".rstrip(": ")
