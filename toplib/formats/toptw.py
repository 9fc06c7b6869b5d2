"""The TOP files with time windows of Righini and Salani, and of Montemanni and Gambardella."""

from typing import Any

import numpy as np

from toplib.core import metrics
from toplib.formats.text import Line, parse_number


def recognises(lines: list[Line]) -> bool:
    """Whether the lines are `k v N t`, a short one, and a depot's row of nine numbers or more."""
    heads = [line.text.split() for line in lines[:3]]
    numeric = all(parse_number(word) is not None for words in heads for word in words)
    return (
        len(heads) == 3
        and numeric
        and len(heads[0]) == 4
        and len(heads[1]) <= 2
        and len(heads[2]) >= 9
    )


def parse(lines: list[Line]) -> dict[str, Any]:
    """The arguments of `TOP`. The file does not fix the fleet, so it has one vehicle.

    The benchmark's own maps, known by their size and their depot, get truncated distances, as in
    the literature: Solomon's to one decimal and Cordeau's to two. Any other map's are exact.
    """
    customers = lines[0].count("N", lines[0].text.split()[2])
    rows = np.array(list(map(_row, lines[2:])))
    if len(rows) != customers + 1:
        raise lines[-1].error(f"{customers} customers were announced and {len(rows) - 1} found")
    coords = rows[:, :2]
    tmax = rows[0, 5]
    notes = ["a time-window benchmark file; Tmax is the depot's closing time"]
    matrix = None
    solomon = customers == 100 and tuple(coords[0]) in ((40, 50), (35, 35))
    cordeau = customers in range(48, 289, 24) and tmax == 1000
    if solomon or cordeau:
        scale = 10 if solomon else 100
        exact = metrics.distance(coords[:, None], coords, "euclidean", rounded=False)
        matrix = np.floor(exact * scale + 1e-9) / scale
        notes.append(f"distances are truncated to 1/{scale}, as in the literature")
    return {
        "coords": coords,
        "matrix": matrix,
        "service_times": rows[:, 2],
        "scores": rows[:, 3],
        "time_windows": rows[:, 4:],
        "tmax": tmax,
        "end": "start",
        "notes": notes,
    }


def _row(line: Line) -> list[float]:
    """`i x y service score f a`, `a` further numbers, and `open close`."""
    words = line.text.split()
    if len(words) < 9 or len(words) != 9 + line.count("a", words[6], 0):
        raise line.error(
            f"expected `i x y service score f a`, a more, and `open close`, not {line.text!r}"
        )
    names = ("the service time", "the score", "the opening time", "the closing time")
    return line.values("xy", words[1:]) + line.values(names, words[3:5] + words[-2:], 0)
