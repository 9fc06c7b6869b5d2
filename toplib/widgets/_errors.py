"""An error as a few words on the page, in place of a traceback."""

import sysconfig
import traceback
from pathlib import Path

_TOPLIB = Path(__file__).parents[1]
_PYTHON = sysconfig.get_path("stdlib")


def _is_refusal(error: Exception, by_anybody: bool = False) -> bool:
    """Whether an error is a sentence for the user: a ValueError that toplib raised on purpose.

    With `by_anybody`, so is one that a notebook's own code raised on purpose.
    """
    last = traceback.extract_tb(error.__traceback__)[-1]
    if not (isinstance(error, ValueError) and str(last.line).startswith("raise ")):
        return False
    file = Path(last.filename)
    return file.is_relative_to(_TOPLIB) or (by_anybody and _is_users(file))


def _bug_report(error: Exception) -> str:
    """An error's type and message, and the last line of the user's own code that led to it."""
    place = ""
    walk = traceback.walk_tb(error.__traceback__)
    for (frame, _), step in zip(walk, traceback.extract_tb(error.__traceback__)):
        file = frame.f_globals.get("__file__")  # whole even in Cython code, and absent in a cell
        if _is_users(Path(file or step.filename)):
            where = Path(step.filename).name if file else "its cell"
            place = f"\nIn {step.name}, line {step.lineno} of {where}: {step.line}"
    return f"These settings give no result: {type(error).__name__}: {error}{place}".rstrip(": ")


def _is_users(file: Path) -> bool:
    installed = {"site-packages", "dist-packages"}.intersection(file.parts)
    return not (installed or file.is_relative_to(_TOPLIB) or file.is_relative_to(_PYTHON))
