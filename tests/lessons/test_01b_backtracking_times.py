import math
from itertools import pairwise

from lesson_runs import run

import toplib


def test_the_text_has_the_numbers_of_the_cells():
    lesson = run("01b_backtracking_times")
    runs = lesson.book.results("backtracking").query("combine == 'pruned'")
    nodes = runs.groupby([runs.instance.str[:2], "variant"]).nodes.sum().unstack()
    share = nodes.fc / nodes.bt
    assert share.drop("p7").between(0.35, 0.6).all() and round(share["p7"], 2) == 0.02

    if hasattr(lesson, "thinned"):  # p7 needs its file
        full, thin = (
            lesson.list_routes(lesson.Network.of(top), top.limit, lesson.Run(), "bt").counts
            for top in (lesson.p7, lesson.thinned)
        )
        assert lesson.says(f"multiplies the routes by {full['routes'] / thin['routes']:.1f}")
        assert full["nodes"] > 50 * thin["nodes"] and lesson.says("nodes by over 50")

    counts = [lesson.routes_at[tmax] for tmax in (10, 12, 15, 18)]
    assert all(later > 4 * earlier for earlier, later in pairwise(counts))
    assert round(math.comb(counts[0], 4) / 1e9) == 2
    assert round(math.comb(counts[2], 4) / 1e9 / lesson.YEAR) == 1
    assert lesson.says("turns two seconds into about a year")
    assert toplib.load("p5.4.z").tmax == 32.5
    assert "reaches Tmax 12." in lesson.printed and "reaches Tmax 14." in lesson.printed

    assert "41 useful sets give 101,270" in lesson.printed and lesson.says("a hundred thousand")
    assert lesson.five_totals == [40, 50, 50] and lesson.says("We scored 3 pairs of the 21")
    assert len(lesson.grid_totals) < 101_270 / 10
    assert 10**4 < lesson.solved[15].stats["scored"] < 10**5 and lesson.says("tens of thousands")
    for result in lesson.solved.values():
        assert result.status == "optimal" and result.stats["scored"] < 10**6

    assert list(lesson.near_wall.status["Tmax 21":]) == ["optimal", "feasible"]
    assert lesson.says("from 12 to 21")
    for tmax, status in {18: "optimal", 19: "feasible"}.items():
        top = lesson.grid.replace(tmax=tmax, vehicles=2)
        assert toplib.solve(top, "backtracking", memory_mb=20).status == status
    assert lesson.says("With 20 MB the proof is lost at Tmax 19")

    answers = lesson.after_answers
    assert round(answers["factor"], 1) == 2.3 and "4 vehicles gain 2.1" in lesson.printed
    letters = toplib.TOP([(0, 0)] * 8, [0, 40, 10, 5, 15, 10, 10, 0], vehicles=2, tmax=1)
    sets = [frozenset(each) for each in ({1, 2}, {1, 3}, {4, 5}, {2, 3}, {6})]
    assert lesson.with_bound(letters, sets) == (75, [55, 75])
    assert answers["wrong"] < lesson.grid_best
