import ast

import pytest
from lesson_runs import PATHS, run, run_edited, sources
from pytest import approx

STEM = "07_branch_cut_price"
SHARED = [
    "tiny",
    "routes",
    "score",
    "spell",
    "Row",
    "visits_to",
    "basic_rows",
    "Master",
    "solve_master",
    "single_routes",
    "show",
    "reduced_profit",
    "best_route",
    "Round",
    "column_generation",
]


def definitions(stem, name):
    """The text of each statement in a lesson's cells that defines this name."""
    found = []
    for cell in sources(PATHS[stem], "code"):
        for node in ast.parse(cell).body:
            targets = [ast.unparse(target) for target in getattr(node, "targets", ())]
            if name in [getattr(node, "name", None), *targets]:
                found.append(ast.get_source_segment(cell, node))
    return found


@pytest.mark.parametrize("stem", ["07b_cuts", "07c_branching", "07f_labelling"])
def test_a_further_lesson_has_the_same_master_word_for_word(stem):
    for name in SHARED:
        (ours,) = definitions(STEM, name)
        assert definitions(stem, name) == [ours]


def test_branching_has_the_same_cuts_word_for_word():
    for name in ("subset_row", "subset_rows", "load", "most_violated"):
        (ours,) = definitions("07b_cuts", name)
        assert definitions("07c_branching", name) == [ours]


def test_the_text_has_the_numbers_of_the_cells():
    lesson = run(STEM)
    spell = lesson.spell
    assert len(lesson.listed) == 13 and lesson.says("There are 13")
    assert lesson.first.prices == approx([8, 0, 0, 0, 1, 0])
    rounds = lesson.tiny_rounds
    assert [each.master.value for each in rounds] == approx([17, 25, 25, 28, 29])
    assert [spell(each.route) for each in rounds[:-1]] == ["SDFE", "SCFE", "SCDE", "SABE"]
    assert rounds[1].master.prices == approx([8, 0, 0, 0, 9, 0])
    assert rounds[2].master.prices == approx([8, 0, 0, 0, 1, 8])
    assert lesson.final.prices == approx([10, 0, 0, 2, 4, 3])
    assert list(lesson.final.weights.values()) == approx([0.5] * 4)
    assert len(lesson.columns) == 548 and "Pricing added 5," in lesson.printed
    assert lesson.bound == approx(520) and lesson.says("bound of 520")
    assert lesson.says(f"a gap of {lesson.by_arcs / 518 - 1:.0%}")
    assert lesson.best.objective == 518 and lesson.says("the optimum, 518")
    assert (
        "value 27 from SDFE × 1, SABE × 1\n    prices: vehicle 10, D 1, pairs 6" in lesson.printed
    )

    answers = lesson.after_answers
    assert answers["greatest"] == 0
    assert answers["by_fleet"] == approx({1: 17, 3: 34}) and lesson.says("values are 17 and 34")
    hasty, careful = answers["hasty"], answers["careful"]
    assert lesson.says(f"{len(hasty)} rounds in place of {len(careful)}")
    assert hasty[-1].master.value == approx(careful[-1].master.value)
    added = {spell(route) for route in answers["seen"] if len(route) > 3}
    assert added == {"SDFE", "SCFE", "SCDE", "SABE"}


def test_it_runs_with_another_tmax_seed_and_fleet():
    edits = {"tmax=13,": "tmax=16,", "seed=0": "seed=1", "vehicles=2": "vehicles=1"}
    lesson = run_edited(STEM, edits)
    assert lesson.final.value != approx(29)
    assert lesson.best.objective != 518
