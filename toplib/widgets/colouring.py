"""Which route gets which colour on the live map, and the two-phase method's sectors."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from toplib.core.problems import MTSP
from toplib.core.result import Result
from toplib.mtsp.partition import customer_angles, refinement
from toplib.scenes.partitions import as_round, sector_limits


def steady_colours(groups: Sequence[set[int]], before: dict[int, set[int]]) -> list[int]:
    """A colour for each group of customers: if possible, the one that most of them had before."""
    had = {point: colour for colour, group in before.items() for point in group}
    votes = [(r, had[point]) for r, group in enumerate(groups) for point in group if point in had]
    colours: dict[int, int] = {}
    for (r, colour), _ in Counter(votes).most_common():
        if r not in colours and colour not in colours.values() and colour < len(groups):
            colours[r] = colour
    free = (colour for colour in itertools.count() if colour not in colours.values())
    return [colours[r] if r in colours else next(free) for r in range(len(groups))]


def sectors_of(result: Result, colours: dict[int, int]) -> list[dict[str, Any]]:
    """The partition behind a two-phase result, in degrees. `colours` has each route's."""
    mtsp = result.instance
    stats = result.stats
    if not isinstance(mtsp, MTSP) or "best_round" not in stats or "best_angle" not in stats:
        return []
    first = math.radians(stats["best_angle"])
    mean = result.options.get("mean", "circular")
    rounds = refinement(customer_angles(mtsp), first, mtsp.vehicles, mean)
    *_, last = itertools.islice(rounds, stats["best_round"] + 1)
    vectors, parts = state = as_round(mtsp, *last)
    colour_of = {point: colours[r] for r, stops in enumerate(result.stops) for point in stops}
    return [
        {"colour": colour_of[part[0]], "low": low, "high": high, "vector": vector}
        for vector, part, (low, high) in zip(vectors, parts, sector_limits(mtsp, state))
    ]
