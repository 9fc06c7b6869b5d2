from lesson_runs import run
from pytest import approx

import toplib


def test_the_text_has_the_numbers_of_the_cells():
    lesson = run("07b_cuts")
    masters = [lesson.root, lesson.after, lesson.loose, lesson.fenced, lesson.tight]
    assert [master.value for master in masters] == approx([29, 27, 30, 29, 27])
    for line in [
        "trio C-D-F adds up to 1.5",
        "value 27 from SDFE × 1, SABE × 1\n    prices: vehicle 10, D 2, F 1, trio C-D-F 4",
        "willing: bounds 532 532 529.5 517 517 517 513 and optimum 513",
        "stubborn: bounds 443.5 and optimum 421",
        "SCDE × 0.5, SBABE × 0.5",
        "CD from minute 2 to 5\nCF from minute 2 to 8\nDF from minute 3 to 8",
        "value 27 from SAE × 0.5, SDFE × 1, SBABE × 0.5",
        "['subset_row']: ours 27, toplib 27",
        "[]: ours 30, toplib 30",
        "['min_cut']: ours 29, toplib 29",
        "'triangle']: ours 27, toplib 27",
        "['SABE', 'SBAE', 'SCDE', 'SCFE', 'SDFE']",
    ]:
        assert line in lesson.printed
    roomy = lesson.tiny.replace(tmax=20, vehicles=1)
    stages = lesson.cut_and_price(roomy, lesson.min_cuts(roomy), lesson.best_walk)
    assert len(stages) == 3 and stages[-1][0].value == approx(29)
    assert toplib.solve(roomy, "backtracking").objective == 27
    ring = lesson.ring
    assert set(ring) == {5, 10, 11, 18, 12}
    assert all(map(lesson.linked, ring, ring[1:] + ring[:1]))
    assert lesson.pairs_taken(ring) == approx(2.5)
    assert lesson.reduced_profit(lesson.tiny, (0, 2, 4, 6), lesson.rows, lesson.root.prices) == -3

    answers = lesson.after_answers
    assert answers["with_five"].value == approx(437) and lesson.says("from 443.5 to 437")
    assert [answers["unpriced"].value, answers["priced"].value] == approx([25, 26])
    assert answers["may_join"] == [False, True]
    assert answers["survivors"] == [9, 13]
