"""The user's functions in an export's folder, where its command finds them again."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from toplib.runtime._blame import unwrapped
from toplib.runtime._code import code_fingerprint, function_from, module_text
from toplib.runtime._loading import _with_neighbours

FOLDER = "code"  # beside the exported files, with a folder in it for each fingerprint


def written(function: Callable[..., Any]) -> tuple[str, dict[str, bytes]]:
    """Text that names a function within an export's folder, and the files that define it there.

    It is written out with just what it uses. If that fails, its own files are copied; and if it
    has none, a ValueError says why.
    """
    inner = f"{FOLDER}/{code_fingerprint(function)}"
    file, name = _home(function)
    if not (file and file.parent.match(inner)):  # one that was saved before stays as it is
        try:
            text, name = module_text(function)
            return f"{inner}/{name}.py:{name}", {f"{inner}/{name}.py": text.encode()}
        except ValueError:
            if file is None:
                raise
    files = {
        f"{inner}/{path.relative_to(file.parent).as_posix()}": content
        for path, content in _with_neighbours(file).items()
    }
    return f"{inner}/{file.name}:{name}", files


def read_back(text: str, folder: Path) -> Callable[..., Any]:
    """The function that `written` put in a folder. It must be the one that made the saved runs."""
    path = Path(text.rpartition(":")[0])
    if len(path.parts) != 3 or path.parts[0] != FOLDER or ".." in path.parts:
        raise ValueError(f"{path} is not in the export's folder {FOLDER}/")
    function = function_from(text, [folder])
    if code_fingerprint(function) != path.parent.name:
        raise ValueError(
            f"{path.as_posix()} is not the code that made the saved runs. Undo the edit, or make "
            "new runs by giving the function to --set"
        )
    return function


def _home(function: Callable[..., Any]) -> tuple[Path | None, str]:
    """The file that defines a function, and its name there; None for one from a cell."""
    namespace = getattr(unwrapped(function), "__globals__", {})
    names = [name for name, value in namespace.items() if value is function]
    if names and namespace.get("__file__") and namespace.get("__name__") != "__main__":
        return Path(namespace["__file__"]), names[0]
    return None, ""
