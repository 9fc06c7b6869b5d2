"""Chao's instances by rule: those of a set share their points, and differ in fleet and Tmax."""

from collections.abc import Sequence
from string import ascii_lowercase

# The length that the whole fleet may drive, for the letters a, b, c... of each set.
BUDGETS: dict[str, Sequence[int]] = {
    "p1": [*range(5, 41, 5), 46, *range(50, 71, 5), 73, 75, 80, 85],
    "p2": [15, 20, 23, 25, 27, 30, 32, 35, 38, 40, 45],
    "p3": range(15, 111, 5),
    "p4": range(50, 241, 10),
    "p5": range(5, 131, 5),
    "p6": range(15, 81, 5),
    "p7": range(20, 401, 20),
}
FLEETS = {  # the vehicles and Tmax of each instance
    f"{family}.{vehicles}.{letter}": (vehicles, round(budget / vehicles, 1))
    for family, budgets in BUDGETS.items()
    for vehicles in (2, 3, 4)
    for letter, budget in zip(ascii_lowercase, budgets)
}


def rewritten(sibling: bytes, name: str) -> bytes:
    """The file of an instance, made from that of any other in its set."""
    lines = sibling.splitlines()
    lines[1:3] = (b"m %d\ntmax %.1f" % FLEETS[name]).splitlines()
    return b"".join(line + b"\r\n" for line in lines)
