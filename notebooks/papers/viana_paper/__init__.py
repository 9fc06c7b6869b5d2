"""The controls and the results of the notebook on Viana's thesis."""

from toplib import datasets
from toplib.course.controls import Instances, Number, Reading, Ticks
from toplib.course.paper import Section
from viana_paper import (
    chao,
    crossover,
    cut_pictures,
    evolution,
    formulations,
    relaxations,
    root_gaps,
    timed_arc,
)
from viana_paper.runs import CUTS, MODELS, THESIS_MODELS

_CHAO = datasets.names("chao")
_SETS = sorted({name[:2] for name in _CHAO} | {name[:4] for name in _CHAO})  # p3, p3.2, ...
_OPTIONS = {name: f"all of {name}" for name in _SETS}
_OPTIONS |= {name: name for name in ["old_town", *_CHAO]}

CONTROLS = {
    "instances": Instances("instances", _OPTIONS, auto="our choice"),
    "formulations": Ticks("formulations", MODELS, THESIS_MODELS),
    "cuts": Ticks("cuts", CUTS, list(CUTS)),
    "time_limit": Number("limit (s)", None, 0.1, 600, log=True, auto="our limits"),
    "reading": Reading("top"),
}

RESULTS = {
    "figure_2_1": Section(timed_arc.compute, {"figure_2_1": timed_arc.draw}),
    "fractional_solutions": Section(
        relaxations.compute, {"fractional_solutions": relaxations.draw}
    ),
    "formulations": Section(formulations.compute, {"formulations": formulations.table}),
    "violated_min_cut": Section(
        cut_pictures.lp_solutions, {"violated_min_cut": cut_pictures.violated_min_cut}
    ),
    "triangle_clique": Section(
        cut_pictures.lp_solutions, {"triangle_clique": cut_pictures.triangle_clique}
    ),
    "thesis_gaps": Section(
        root_gaps.compute, {"thesis_gaps": root_gaps.chart, "root_bounds": root_gaps.table}
    ),
    "chao_proofs": Section(chao.compute, {"chao_proofs": chao.proofs, "chao_bounds": chao.bounds}),
    "crossover": Section(crossover.compute, {"crossover": crossover.draw}),
    "evolution_against_rivals": Section(
        evolution.compute,
        {
            "evolution_against_rivals": evolution.against_rivals,
            "share_of_breeding": evolution.share_of_breeding,
        },
    ),
}
