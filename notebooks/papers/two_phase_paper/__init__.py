"""The controls and the results of two_phase.ipynb, which reproduces Pacheco Valencia's thesis."""

from toplib.course.controls import Cases, Choice, Code, Number, Reading
from toplib.course.paper import Section
from two_phase_paper import (
    bounded,
    charts,
    claims,
    differences,
    example,
    geometry,
    maps,
    polygon,
    records,
    runs,
    table,
)
from two_phase_paper.thesis import APPENDIX_B

_CASES = [APPENDIX_B, *sorted(maps.MAPS.index)]
_FIGURES = {case: f"Figure {figure}: {case}" for case, figure in maps.MAPS.figure.items()}
_SCORES = {"all": "all, keeping the shortest", "settled": "settled", "unrefined": "unrefined"}

CONTROLS = {
    "example": Cases("case", _CASES, auto="the first of the cases, or Appendix B", single=True),
    "first_angle": Number("first angle (°)", 12.38, 0, 360, 0.01, hint="anticlockwise from east"),
    "only_map": Choice("figure", {None: "one for each of the cases", **_FIGURES}),
    "whose": Choice("tours", maps.WHOSE),
    "cases": Cases("cases", _CASES, auto="as in the thesis"),
    "angles": Number("first angles", None, 1, 5000, log=True, auto="500; fewer on large maps"),
    "score": Choice("partitions toured", _SCORES),
    "mean": Choice("mean of angles", runs.MEANS, hint="the thesis's is arithmetic"),
    "partition": Code("phase 1", 2, "the thesis's", hint="your function of (mtsp, degrees)"),
    "mine": Code("your method", hint="a function of yours, to run beside the two phases"),
    "mine_seconds": Number("its seconds", 1, 0.01, 60, log=True, hint="the most for each case"),
    "reading": Reading("mtsp"),
}

RESULTS = {
    "figure_2_6_to_2_9": Section(
        polygon.polygon_example,
        {
            "figure_2_6_to_2_9": polygon.figure_2_6_to_2_9,
            "figure_2_10_to_2_12": polygon.figure_2_10_to_2_12,
            "table_2_1": polygon.table_2_1,
        },
    ),
    "table_2_5": Section(
        records.quoted,
        {"table_2_5": records.table_2_5, "impossible_values": records.impossible_values},
    ),
    "impossible_record": Section(
        records.lower_bounds, {"impossible_record": records.impossible_record}
    ),
    "figure_3_2_to_3_5": Section(
        geometry.village,
        {
            "figure_3_2_to_3_5": geometry.figure_3_2_to_3_5,
            "figure_3_6_to_3_8": geometry.figure_3_6_to_3_8,
        },
    ),
    "figure_3_9_to_3_10": Section(
        example.one_angle,
        {
            "figure_3_9_to_3_10": example.figure_3_9_to_3_10,
            "figure_3_11_to_3_12": example.figure_3_11_to_3_12,
        },
        rare=["cases"],
    ),
    "table_4_1": Section(
        table.compute, {"table_4_1": table.table_4_1, "against_records": table.against_records}
    ),
    "table_4_1_bounded": Section(
        bounded.bounded_runs,
        {
            "table_4_1_bounded": bounded.table_4_1_bounded,
            "records_and_bounds": bounded.records_and_bounds,
        },
    ),
    "figure_4_1": Section(
        runs.all_runs, {"figure_4_1": charts.figure_4_1, "figure_4_2": charts.figure_4_2}
    ),
    "figure_4_3": Section(
        maps.map_runs,
        {maps.map_name(case): maps.map_of(case) for case in maps.MAPS.index},
        rare=["cases", "angles", "score", "mean", "partition"],
    ),
    "tours": Section(maps.named_runs, {"tours": maps.tours}),
    "table_b_1": Section(example.appendix_b, {"table_b_1": example.table_b_1}),
    "phase_2_alone": Section(claims.single_tours, {"phase_2_alone": claims.phase_2_alone}),
    "depot": Section(claims.moving_depot, {"depot": claims.depot}),
    "variants": Section(
        differences.stored_variants,
        {
            "variants": differences.variants,
            "why_shorter": differences.why_shorter,
            "fingerprint": differences.fingerprint,
        },
    ),
}
