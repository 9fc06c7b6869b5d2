from lesson_runs import run
from pytest import approx

import toplib


def test_the_text_has_the_numbers_of_the_cells():
    lesson = run("07c_branching")
    for line in [
        "The reduced profit of SAE is 100008.",
        "visit A: 27; skip A: 26, or 25 unpriced",
        "['not S→A', 'S→A']",
        "root     29  branched\nvisit A  27  plan\nskip A   26  pruned",
        "ours: 421 in 9 nodes",
        "value 17, greatest profit 8, bound 33\nvalue 25, greatest profit 7, bound 39",
        "value 29, greatest profit 0, bound 29",
    ]:
        assert line in lesson.printed
    nodes = [(round(bound, 6), fate) for bound, fate in lesson.tree.values()]
    assert [bound for bound, fate in nodes if fate == "plan"] == [407, 421]
    assert nodes[1:3] == [(407, "plan"), (440.5, "branched")]
    assert nodes[6:] == [(421, "branched"), (421, "plan"), (421, "pruned")]
    assert "→" in list(lesson.tree)[-1][-1]
    opening = toplib.solve(lesson.larger.replace(tmax=101), "bcp", cuts=False)
    assert 1 < opening.stats["nodes"] < lesson.proof.stats["nodes"] / 2

    assert lesson.bounds[-1] == approx(520) and min(lesson.bounds[:-1]) > 1.2 * 520

    answers = lesson.after_answers
    assert [master.value for master in answers["on_b"]] == approx([28, 27])
    assert answers["both"].value == approx(-99_974)
    assert lesson.says(f"from 9 nodes to {len(answers['head_start'])}")
    none, one, ten = answers["sizes"]
    assert ten == 1 and one > none
    assert lesson.says(f"the work of {none} nodes") and lesson.says(f"*larger*, with {one}.")
    assert answers["false_bound"] == 21
