"""The files of Chao, Golden and Wasil, and of Tsiligirides: a head, then `x y score` a line.

A TOP's head is n, m and tmax, and its routes end at the last point. An OP's is one line, Tmax and
the number of paths, and they end at the second point.
"""

import re
from typing import Any

from toplib.formats.text import Line, parse_number

_HEADER = ("n", "m", "tmax")


def recognises(lines: list[Line]) -> bool:
    """Whether the first lines are a Chao header, with or without its labels."""
    heads = list(map(_words, lines[:3]))
    labelled = sum(len(words) == 2 and words[0].lower() in _HEADER for words in heads)
    bare = list(map(len, heads)) == [1, 1, 1] and all(_numbers(heads[0] + heads[1]))
    # 10,12 is one number, unless no row of three shows that these are not all pairs.
    pairs = "," in heads[0][0] and all(len(_words(line)) < 3 for line in lines[3:4])
    return labelled >= 2 or (bare and not pairs) or _is_op(lines)


def _numbers(words: list[str]) -> list[float | None]:
    return [parse_number(word.replace(",", ".")) for word in words]


def _is_op(lines: list[Line]) -> bool:
    """Whether two numbers are followed by a start and an end that have no score."""
    head = _numbers(_op_head(lines[0]))
    rows = [_numbers(_words(line)) for line in lines[1:4]]
    scores = [row[2] for row in rows if len(row) == 3 and None not in row]
    return len(head) == 2 and all(head) and len(scores) == 3 and scores[:2] == [0, 0]


def _op_head(line: Line) -> list[str]:
    words = _words(line)
    return words[0].split(",") if len(words) == 1 else words


def parse(lines: list[Line]) -> dict[str, Any]:
    """The arguments of `TOP`, and `notes` for the account."""
    if _is_op(lines):
        head, *rows = lines
        tmax, paths = _op_head(head)
        return {
            "tmax": head.value("Tmax", tmax, 0),
            "vehicles": head.count("the paths", paths),
            "end": 1,
            "notes": [
                "an OP file: Tmax and the number of paths, then x, y and score; point 1 is the end"
            ],
            **_points(rows),
        }
    header: dict[str, tuple[Line, str]] = {}
    for position, line in zip(_HEADER, lines):
        *label, word = _words(line)
        key = " ".join(label).lower() or position
        if key not in _HEADER or key in header:
            raise line.error(f"expected `{position}` and its value, not {line.text!r}")
        header[key] = (line, word)
    if len(header) < 3:
        raise lines[-1].error("the file ends before n, m and tmax are all given")
    n_line, n = header["n"]
    m_line, m = header["m"]
    tmax_line, tmax = header["tmax"]
    fields = _points(lines[3:])
    found = len(lines) - 3
    announced = n_line.count("n", n, 0)
    counts_customers = len(_words(n_line)) == 1 and found == announced + 2
    if found != announced and not counts_customers:
        raise lines[-1].error(f"{announced} points were announced and {found} found")
    return fields | {
        "notes": ["a Chao file: n, m and tmax, then x, y and score"],
        "vehicles": m_line.count("m", m),
        "tmax": tmax_line.value("tmax", tmax, 0),
    }


def _points(lines: list[Line]) -> dict[str, Any]:
    coords = []
    scores = []
    for line in lines:
        words = _words(line)
        if len(words) != 3:
            raise line.error(f"expected x, y and a score, but found {len(words)} values")
        coords.append(line.values("xy", words))
        scores.append(line.value("score", words[2], 0))
    return {"coords": coords, "scores": scores}


def _words(line: Line) -> list[str]:
    """Split at blanks and semicolons. Commas separate only where they cannot be decimal marks."""
    text = line.text.replace('"', "").strip(",; \t")
    if re.fullmatch(r"\d+,\d+", text):
        return [text]
    if re.search(r",\s", text) or not re.search(r"[\s;:=]", text):
        text = text.replace(",", " ")
    return re.split(r"[\s;:=]+", text)
