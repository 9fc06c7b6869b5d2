"""Files in and out. `read` recognises a format by its content."""

from pathlib import Path
from typing import Any

from toplib.formats import chao, tsplib
from toplib.formats.text import FormatError, decode, split_lines
from toplib.problems import MTSP, TOP, Problem


def read(source: Any, **overrides: Any) -> Problem:
    """Read an instance from a Chao or TSPLIB file. Keywords override the instance."""
    path = Path(source)
    lines = split_lines(decode(path.read_bytes(), path.name), path.name)
    if chao.recognises(lines):
        return TOP(**chao.parse(lines), name=path.stem).replace(**overrides)
    if tsplib.recognises(lines):
        return MTSP(**tsplib.parse(lines)).replace(**overrides)
    raise FormatError(path.name, "this is neither a Chao nor a TSPLIB file")
