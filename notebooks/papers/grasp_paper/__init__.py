"""The controls and the results of grasp.ipynb, on the paper of Funk, Fiorese and Baldo."""

from grasp_paper import by_map, calibration, differences, moves, relinking, table
from grasp_paper.tries import DIFFERENCES, DIRECTIONS, PAPERS, RUNS, SELECTIONS
from toplib import datasets
from toplib.course.controls import Choice, Code, Instances, Number, Reading, Ticks, Typed
from toplib.course.paper import Section


def _menu() -> dict[str, str]:
    """Chao's maps, then their sets, then their instances."""
    names = datasets.names("chao")
    maps = {name[:2]: f"map {name[:2]}" for name in names}
    sets = {name[:4]: f"set {name[:4]}" for name in names}
    return maps | sets | {name: name for name in [*names, "old_town"]}


CONTROLS = {
    "instances": Instances("instances", _menu(), auto="the paper's 277"),
    "reading": Reading("top"),
    "alpha": Number(
        "alpha", PAPERS.alpha, 0, 1, 0.01, hint="1 is pure greed, but under the coin pure chance"
    ),
    "iterations": Number("iterations", PAPERS.iterations, 10, 10_000, 10),
    "runs": Number("runs of each", RUNS, 1, 100),
    "selection": Choice("candidates", SELECTIONS),
    "relinking": Choice("relinking", DIRECTIONS),
    "differences": Ticks(
        "differences", DIFFERENCES, [], hint="of the authors' program; see the last section"
    ),
    "mine": Code("your method", hint="a function of yours, to run beside GRASP"),
    "mine_seconds": Number("its seconds", 0.1, 0.01, 60, log=True, hint="the most for each run"),
    "greedy": Code("greedy value", 2, "the paper's", hint="your function of (prize, distance)"),
    "previous": Typed("compare with", hint="your previous try; or {'alpha': 0.5}", rare=True),
}

RESULTS = {
    "figure_1": Section(
        moves.compute,
        {
            "figure_1": moves.swaps,
            "figure_2": moves.additions,
            "figure_3": moves.overwrites,
            "figure_4": moves.walk,
        },
    ),
    "program_calibration": Section(
        calibration.compute,
        {
            "program_calibration": calibration.of_the_program,
            "calibration": calibration.of_the_text,
            "held_out": calibration.held_out,
            "equal_effort": calibration.equal_effort,
        },
    ),
    "table_1": Section(table.compute, {"table_1": table.draw, "table_1_by_map": by_map.draw}),
    "relinking": Section(relinking.compute, {"relinking": relinking.draw}),
    "text_and_program": Section(
        differences.compute,
        {"text_and_program": differences.counts, "cost_of_differences": differences.costs},
    ),
}
