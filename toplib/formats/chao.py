"""The TOP files of Chao, Golden and Wasil: n, m and tmax, then `x y score` for each point."""

import re
from typing import Any

from toplib.formats.text import Line, parse_number

_HEADER = ("n", "m", "tmax")


def recognises(lines: list[Line]) -> bool:
    """Whether the first lines are a Chao header, with or without its labels."""
    heads = [_words(line) for line in lines[:3]]
    labelled = [len(words) == 2 and words[0].lower() in _HEADER for words in heads]
    bare = [len(words) == 1 and parse_number(words[0].replace(",", ".")) for words in heads]
    return sum(labelled) >= 2 or (len(bare) == 3 and all(bare[:2]) and len(heads[2]) == 1)


def parse(lines: list[Line]) -> dict[str, Any]:
    """The arguments of `TOP`."""
    header: dict[str, tuple[Line, str]] = {}
    for position, line in zip(_HEADER, lines):
        *label, word = _words(line)
        key = " ".join(label).lower() or position
        if key not in _HEADER or key in header:
            raise line.error(f"expected `{position}` and its value, not {line.text!r}")
        header[key] = (line, word)
    if len(header) < 3:
        raise lines[-1].error("the file ends before n, m and tmax are all given")
    (n_line, n), (m_line, m), (t_line, tmax) = (header[key] for key in _HEADER)
    rows = [_point(line) for line in lines[3:]]
    announced = n_line.count("n", n, 0)
    counts_customers = len(_words(n_line)) == 1 and len(rows) == announced + 2
    if len(rows) != announced and not counts_customers:
        raise lines[-1].error(f"{announced} points were announced and {len(rows)} found")
    return {
        "coords": [row[:2] for row in rows],
        "scores": [row[2] for row in rows],
        "vehicles": m_line.count("m", m),
        "tmax": t_line.value("tmax", tmax, 0),
    }


def _point(line: Line) -> tuple[float, float, float]:
    words = _words(line)
    if len(words) != 3:
        raise line.error(f"expected x, y and a score, but found {len(words)} values")
    return line.value("x", words[0]), line.value("y", words[1]), line.value("score", words[2], 0)


def _words(line: Line) -> list[str]:
    """Split at blanks and semicolons. Commas separate only where they cannot be decimal marks."""
    text = line.text.replace('"', "").strip(",; \t")
    if re.fullmatch(r"\d+,\d+", text):
        return [text]
    if re.search(r",\s", text) or not re.search(r"[\s;:=]", text):
        text = text.replace(",", " ")
    return re.split(r"[\s;:=]+", text) if text else [""]
