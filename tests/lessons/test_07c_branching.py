from lesson_runs import run
from pytest import approx

import toplib


def test_the_text_has_the_numbers_of_the_cells():
    lesson = run("07c_branching")
    for line in [
        "'visit A' costs 100000",
        "visit A: 27; skip A: 26, or 25 unpriced",
        "['not S→A', 'S→A']",
        "root     29  branched\nvisit A  27  plan\nskip A   26  pruned",
        "ours: 421 in 9 nodes",
        "between 17 and 33.  D costs 1, and F 0.",
        "between 25 and 39.  D costs 9, and F 0.",
        "between 25 and 39.  D costs 1, and F 8.",
        "between 29 and 29.  D costs 4, and F 3.",
    ]:
        assert line in lesson.printed
    nodes = [(round(bound, 6), fate) for bound, fate in lesson.tree.values()]
    assert [bound for bound, fate in nodes if fate == "plan"] == [407, 421]
    assert nodes[6:] == [(421, "branched"), (421, "plan"), (421, "pruned")]
    assert "→" in list(lesson.tree)[-1][-1]
    opening = toplib.solve(lesson.larger.replace(tmax=101), "bcp", cuts=False)
    assert 1 < opening.stats["nodes"] < lesson.proof.stats["nodes"] / 2

    plain, damped = lesson.plain, lesson.damped
    assert plain[-1] == approx((520, 520)) and damped[-1] == approx((520, 520))
    assert all(damped[k][1] < plain[k][1] for k in range(1, 5))
    assert len(damped) > len(plain)
    plain, damped = ([b for _, b in lesson.stabilised(lesson.top, share)] for share in (0, 0.7))
    assert all(min(damped[:k]) >= min(plain[:k]) - 1e-6 for k in range(1, len(damped)))

    runs = lesson.book.results("bcp_chao")
    last = runs.sort_values("time_limit").groupby("instance").last()
    settled = last[last.status.isin(["optimal", "infeasible"])]
    assert len(last) == 387 and last.time_limit.max() == 60
    assert len(settled) > 0.95 * len(last) and (settled.nodes > 1).mean() < 0.5

    answers = lesson.after_answers
    assert [master.value for master in answers["on_b"]] == approx([28, 27])
    assert answers["both"].value == approx(-99_974)
    assert lesson.says(f"from 9 nodes to {len(answers['head_start'])}")
    none, one, ten = answers["sizes"]
    assert ten == 1 and one > none
    assert lesson.says(f"the work of {none} nodes") and lesson.says(f"*larger*, with {one}.")
    assert answers["false_bound"] == 21
