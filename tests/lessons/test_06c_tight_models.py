"""Lesson 06c: the three cheats, what cuts save, and what the text says of the race."""

import pytest
from lesson_runs import run
from matplotlib.figure import Figure


def used(flow):
    return {arc: round(value, 6) for arc, value in flow.items() if value > 1e-6}


def check_the_hamlet(lesson):
    assert [bound for bound, _, _ in lesson.rounds] == [75, 55, 47.5]
    assert [cut for _, _, cut in lesson.rounds] == [((3, 4), 3), ((3, 4), 4), None]
    halves = dict.fromkeys([(0, 1), (1, 2), (0, 4), (4, 3), (3, 2)], 0.5)
    assert used(lesson.rounds[-1][1]) == halves | {(2, 5): 1}
    assert "toplib's bound: 47.5" in lesson.printed
    assert "optimum 45.0 and bound 50.0" in lesson.printed
    assert used(lesson.timed.vals(lesson.timed_x))[4, 3, 7, 9] == 0.5  # back from D7 to C9
    assert "routes: optimum 45.0 and bound 45.0" in lesson.printed


def check_the_race(lesson):
    runs = lesson.runs
    closed = (runs.bound == runs.objective).unstack()
    assert list(closed.columns[~closed.loc["old_town"]]) == ["time_indexed"]
    town = runs.loc["old_town"]
    assert (town.bound == 165).all() and town.objective["time_indexed"] == 160
    assert dict(town.nsmallest(2, "seconds").nodes) == {"set_packing": 1, "time_indexed": 1}
    edge, arc = runs.loc["p5.2.e", "edge"], runs.loc["p5.2.e", "arc"]
    assert edge.bound < arc.bound <= arc.lp_bound < edge.lp_bound
    largest = runs.variables["p5.2.e"].nlargest(2).index
    assert set(closed.columns[closed.loc["p5.2.e"]]) == set(largest)
    assert set(largest) == set(runs.lp_bound["p5.2.e"].nsmallest(2).index)
    assert runs.variables["p5.2.e"].idxmin() == runs.objective["p5.2.e"].idxmin() == "edge"
    assert not closed.loc["p5.2.j"].any()
    ax = Figure().subplots()
    for name in ("time_indexed", "set_packing"):
        lesson.draw_run(runs.loc["p5.2.j", name], 0, ax)
    assert [text.get_text() for text in ax.texts] == ["LP not solved in time", "too large to build"]
    assert not ax.lines


def test_the_text_has_the_numbers_of_the_cells():
    lesson = run("06c_tight_models")
    check_the_hamlet(lesson)
    check_the_race(lesson)
    saved = 1 - lesson.tightened.nodes.sum() / lesson.plain.nodes.sum()
    assert saved == pytest.approx(0.7, abs=0.05) and lesson.says("about seven nodes in ten")
    excess = lesson.excess
    assert (excess.loc[["compact", "edge", "arc"]] >= 20).to_numpy().mean() > 0.5
    assert excess.loc["time_indexed"].mean() < excess.loc["arc"].mean() / 2
    assert (excess.loc["set_packing"] <= excess.min() + 1e-4).all()

    assert "B closes early: 40.0" in lesson.printed
    assert "copies and a cut: 45.0" in lesson.printed
    by_clock = lesson.after_answers["by_clock"]
    assert by_clock[25] < by_clock[20] <= by_clock[40]
