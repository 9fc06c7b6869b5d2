"""The controls and the results of backtracking.ipynb.

`cases.py` says what is to be timed, `stopwatch.py` times or foresees it, and `timings.py` sets the
runs beside the report's rows. The modules named in `RESULTS` draw them.
"""

from functools import partial

from backtracking_paper import (
    against_tmax,
    against_vehicles,
    checks,
    counts,
    quoted,
    tables,
    two_stages,
)
from toplib import datasets
from toplib.course.controls import Choice, Instances, Number, Reading, Span, Ticks
from toplib.course.paper import Section

_CHAO = datasets.names("chao")
_MAPS = sorted({name[:2] for name in _CHAO})
_SETS = sorted({name[:4] for name in _CHAO})

CONTROLS = {
    "instances": Instances("maps", [*_MAPS, *_SETS, *_CHAO, "old_town"], auto="the report's"),
    "tmax": Span("Tmax range", 2.5, 60, 0.5, points=5, auto="the instances' own"),
    "vehicles": Span("fleet range", 1, 8, 1, auto="the instances' own"),
    "variants": Ticks("listing by", {"bt": "BT", "cbj": "CBJ", "fc": "FC"}, ["bt", "cbj", "fc"]),
    "scoring": Choice(
        "combining",
        {"plain": "plain, as in the report", "incremental": "incremental, as in toplib"},
    ),
    "timings": Choice(
        "timings", {"stored": "stored where there are any", "fresh": "all fresh"}, rare=True
    ),
    "time_limit": Number(
        "seconds a run",
        2,
        0.01,
        100,
        step=0.01,
        log=True,
        hint="A run that is foreseen to take longer is estimated instead.",
        rare=True,
    ),
    "reading": Reading("top"),
}

RESULTS = {
    "figure_1": Section(quoted.on_dang, {"figure_1": quoted.figure_1}),
    "figure_3_counts": Section(quoted.settled_by_set, {"figure_3_counts": quoted.figure_3}),
    "table_1": Section(tables.sets, {"table_1": tables.table_1}),
    "table_2": Section(tables.listing_times, {"table_2": tables.table_2}),
    "figure_4_to_6": Section(
        against_tmax.compute, {"figure_4_to_6": against_tmax.draw}, rare=["vehicles"]
    ),
    "seconds_and_checks": Section(tables.listing_times, {"seconds_and_checks": checks.draw}),
    "figure_7_to_9": Section(
        against_vehicles.compute, {"figure_7_to_9": against_vehicles.draw}, rare=["variants"]
    ),
    "routes_and_combinations": Section(
        counts.compute,
        {
            "routes_and_combinations": counts.against_tmax,
            "combinations_against_routes": counts.against_routes,
        },
    ),
    "table_3": Section(
        tables.both_stages, {f"table_{n}": partial(tables.table_of, n) for n in range(3, 15)}
    ),
    "two_stages": Section(two_stages.compute, {"two_stages": two_stages.draw}),
}
